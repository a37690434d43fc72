"""Chapter IV: the lots and the orders for their raw material, planned together."""

from lotlearn.staged.raw_material.plan import Plan, evaluate
from lotlearn.staged.raw_material.plots import plot_plan
from lotlearn.staged.raw_material.problem import Problem
from lotlearn.staged.raw_material.solver import solve

__all__ = ["Plan", "Problem", "evaluate", "plot_plan", "solve"]
