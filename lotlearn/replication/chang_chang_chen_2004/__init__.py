"""Chang, Chang & Chen (2004) rebuilt: its example in four variants, its tables, and its ledger."""

from lotlearn.replication.chang_chang_chen_2004.audit import cross_checks, printed_plan
from lotlearn.replication.chang_chang_chen_2004.comparisons import ledger
from lotlearn.replication.chang_chang_chen_2004.plots import plot_genetic_runs
from lotlearn.replication.chang_chang_chen_2004.tables import (
    EXAMPLE,
    best_of,
    cost_table,
    cumulated,
    genetic_runs,
    printed,
    squared_deviations,
)

__all__ = [
    "EXAMPLE",
    "best_of",
    "cost_table",
    "cross_checks",
    "cumulated",
    "genetic_runs",
    "ledger",
    "plot_genetic_runs",
    "printed",
    "printed_plan",
    "squared_deviations",
]
