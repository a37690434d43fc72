"""A plan and a close bound under `Decay` with early starts, where the search has no proof.

Each round solves the timed relaxation on finer cells, and tries its best plan on the real crew.
"""

from contextlib import suppress

from lotlearn.dynamic.methods.grid import Found, Grid
from lotlearn.dynamic.methods.timed_relaxation import best_origins, refined, relax, whole_mesh
from lotlearn.dynamic.plan import feasible_plan
from lotlearn.dynamic.problem import Problem
from lotlearn.errors import InfeasibleError

# Each round's intervals of experience, and of time, at a point.
SIZES = (10, 14, 20, 28, 40, 56, 80, 112, 160, 224)
# The rounds stop at this gap, as a share of the cost other than material.
CLOSE_ENOUGH = 0.005
_MOST_CELLS = 8_000_000
# Work is counted in runs tried from a cell. The few that are worth following count as 30 more.
_MOST_WORK, _WORK_PER_CELL = 2_500_000_000, 30
# Bounds are lowered by this share, which is far more than their rounding error.
_ROUNDING = 1e-9


def tightened(problem: Problem, grid: Grid, origins: list[int], lower_bound: float) -> Found:
    """Improve on a feasible plan, and on a bound for all plans with any number of runs."""
    material = problem.material_cost * sum(problem.net_units)
    cost = feasible_plan(problem, grid.lot_sizes(origins)).cost
    bounds, work, points = None, _MOST_WORK, len(grid.shortest)
    for size in SIZES:
        if lower_bound >= (enough := cost - CLOSE_ENOUGH * (cost - material)):
            break
        mesh = refined(bounds, cost, size) if bounds else whole_mesh(problem, grid, size)
        per_sweep = (len(mesh.arcs[1]) + _WORK_PER_CELL * points) * size**2
        if per_sweep * (bounds.sweeps if bounds else 2) > work or points * size**2 > _MOST_CELLS:
            break
        bounds = relax(problem, grid, mesh, cost, enough)
        work -= per_sweep * bounds.sweeps
        if relaxed := best_origins(bounds):
            with suppress(InfeasibleError):
                if (real := feasible_plan(problem, grid.lot_sizes(relaxed)).cost) < cost:
                    origins, cost = relaxed, real
        lower_bound = max(lower_bound, min(bounds.least, cost) * (1 - _ROUNDING))
        if bounds.least >= cost:
            break
    return Found(origins, lower_bound)
