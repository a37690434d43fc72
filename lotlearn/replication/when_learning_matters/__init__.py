"""The experiments and pictures of the notebook that ties the four papers together."""

from lotlearn.replication.when_learning_matters.agreement import limits
from lotlearn.replication.when_learning_matters.plots import (
    plot_laws,
    plot_losses,
    plot_map,
    plot_uncertainty,
)
from lotlearn.replication.when_learning_matters.survival import experiment, findings
from lotlearn.replication.when_learning_matters.synthetic import DEMANDS, matched_laws, shops

__all__ = [
    "DEMANDS",
    "experiment",
    "findings",
    "limits",
    "matched_laws",
    "plot_laws",
    "plot_losses",
    "plot_map",
    "plot_uncertainty",
    "shops",
]
