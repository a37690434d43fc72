"""Spradlin (1965) rebuilt: the example worked by hand, the four printouts, and the ledger."""

from lotlearn.replication.spradlin_1965.causes import candidate_causes
from lotlearn.replication.spradlin_1965.comparisons import ledger
from lotlearn.replication.spradlin_1965.horizons import reused_tables
from lotlearn.replication.spradlin_1965.plots import (
    plot_curve,
    plot_ordering,
    plot_printout,
    plot_structures,
)
from lotlearn.replication.spradlin_1965.printouts import optima, printout, quirks
from lotlearn.replication.spradlin_1965.tables import EXAMPLES, appendix_b, trials

__all__ = [
    "EXAMPLES",
    "appendix_b",
    "candidate_causes",
    "ledger",
    "optima",
    "plot_curve",
    "plot_ordering",
    "plot_printout",
    "plot_structures",
    "printout",
    "quirks",
    "reused_tables",
    "trials",
]
