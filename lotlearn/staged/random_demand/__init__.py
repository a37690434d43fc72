"""Chapter III: demand is random, and the longer a lot takes to sell, the more the crew forgets."""

from lotlearn.staged.random_demand.demand import PoissonDemand
from lotlearn.staged.random_demand.plan import Plan, evaluate
from lotlearn.staged.random_demand.plots import plot_history, plot_plan
from lotlearn.staged.random_demand.problem import Problem
from lotlearn.staged.random_demand.simulation import history, simulate
from lotlearn.staged.random_demand.solver import solve

__all__ = [
    "Plan",
    "PoissonDemand",
    "Problem",
    "evaluate",
    "history",
    "plot_history",
    "plot_plan",
    "simulate",
    "solve",
]
