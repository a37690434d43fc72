"""Chang, Chang & Chen (2004) rebuilt: its example in four variants, its tables, and its ledger."""

from lotlearn.replication.chang_chang_chen_2004.audit import cross_checks, printed_plan
from lotlearn.replication.chang_chang_chen_2004.comparisons import ledger
from lotlearn.replication.chang_chang_chen_2004.decoding import decoded_costs, departures_table
from lotlearn.replication.chang_chang_chen_2004.plots import (
    plot_genetic_runs,
    plot_readings,
    plot_table_9,
)
from lotlearn.replication.chang_chang_chen_2004.program import DEPARTURES
from lotlearn.replication.chang_chang_chen_2004.readings import across_readings, optimum
from lotlearn.replication.chang_chang_chen_2004.tables import (
    EXAMPLE,
    best_of,
    cost_table,
    cumulated,
    genetic_costs,
    genetic_runs,
    printed,
    squared_deviations,
)

__all__ = [
    "DEPARTURES",
    "EXAMPLE",
    "across_readings",
    "best_of",
    "cost_table",
    "cross_checks",
    "cumulated",
    "decoded_costs",
    "departures_table",
    "genetic_costs",
    "genetic_runs",
    "ledger",
    "optimum",
    "plot_genetic_runs",
    "plot_readings",
    "plot_table_9",
    "printed",
    "printed_plan",
    "squared_deviations",
]
