"""Chapter V: one crew alternates between two products, each with its own learning curve."""

from lotlearn.staged.two_products.plan import Plan, evaluate
from lotlearn.staged.two_products.plots import plot_plan
from lotlearn.staged.two_products.problem import Problem, Product
from lotlearn.staged.two_products.solver import solve

__all__ = ["Plan", "Problem", "Product", "evaluate", "plot_plan", "solve"]
