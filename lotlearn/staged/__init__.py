"""Lots made in stages, by a crew that slips back along its learning curve after each break.

Spradlin, B. C. (1965). PhD thesis, Oklahoma State University.

`Problem`, `solve` and `evaluate` are the thesis's Chapter II, with constant demand. Chapters III
to V have the same three names in `random_demand`, `raw_material` and `two_products`.
"""

from lotlearn.staged import random_demand, raw_material, two_products
from lotlearn.staged.plan import Plan, evaluate
from lotlearn.staged.plots import plot_cost_by_stages, plot_plan
from lotlearn.staged.problem import Problem
from lotlearn.staged.solver import solve, solve_by_stages

__all__ = [
    "Plan",
    "Problem",
    "evaluate",
    "plot_cost_by_stages",
    "plot_plan",
    "random_demand",
    "raw_material",
    "solve",
    "solve_by_stages",
    "two_products",
]
