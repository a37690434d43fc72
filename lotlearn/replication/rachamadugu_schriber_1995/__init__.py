"""Rachamadugu & Schriber (1995) rebuilt: its examples, its experiment, and its ledger."""

from lotlearn.replication.rachamadugu_schriber_1995.comparisons import example_trials, ledger
from lotlearn.replication.rachamadugu_schriber_1995.diagnosis import (
    least_misfit,
    suspects,
    table_6_trials,
)
from lotlearn.replication.rachamadugu_schriber_1995.plots import (
    plot_cycle,
    plot_recursion,
    plot_trends,
    plot_winners,
)
from lotlearn.replication.rachamadugu_schriber_1995.tables import (
    AFTER_INVESTING,
    BEFORE_INVESTING,
    EXAMPLE,
    LOW_FLOOR,
    excess_costs,
    experiment,
    scenario,
    table_1,
    table_3,
    table_6,
    trends,
)

__all__ = [
    "AFTER_INVESTING",
    "BEFORE_INVESTING",
    "EXAMPLE",
    "LOW_FLOOR",
    "example_trials",
    "excess_costs",
    "experiment",
    "least_misfit",
    "ledger",
    "plot_cycle",
    "plot_recursion",
    "plot_trends",
    "plot_winners",
    "scenario",
    "suspects",
    "table_1",
    "table_3",
    "table_6",
    "table_6_trials",
    "trends",
]
