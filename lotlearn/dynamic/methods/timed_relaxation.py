"""Lower bounds under `Decay` with early starts, on cells of experience and starting time."""

import math
from dataclasses import dataclass

import numpy as np

from lotlearn.dynamic.compiled.types import Arcs, Floats
from lotlearn.dynamic.methods.grid import Grid
from lotlearn.dynamic.methods.relaxation import all_arcs, crew_of, kept_arcs
from lotlearn.dynamic.problem import Problem, making_times, setup_costs, setup_times

# An interval is divided half as finely if its best relaxed plan is dearer by this share of the gap.
_NEAR = 0.05
_MOST_PIECES = 8
# The first cell holds all experience below this.
_LITTLE_EXPERIENCE = 0.5
# More prices for a setup are tried once pricing all alike may explain this share of the gap.
_SETUPS_MATTER, _MOST_PRICES = 0.25, 6


@dataclass(frozen=True)
class Mesh:
    """What a plan below the cutoff might use: its runs, their number, and the edges of the cells.

    `compiled.timed_relaxation` describes the cells.
    """

    arcs: Arcs
    runs: range
    levels: Floats
    starts: Floats


@dataclass(frozen=True)
class Bounds:
    """The least cost of a plan: of any, and of one with each arc, interval or number of runs."""

    mesh: Mesh
    least: float
    by_arc: Floats
    by_level: Floats
    by_start: Floats
    by_runs: Floats
    sweeps: int  # how many it took


def whole_mesh(problem: Problem, grid: Grid, size: int) -> Mesh:
    """Every plan on the grid, with `size` intervals of level and of start at each point."""
    last = len(grid.shortest)
    made, due = grid.made[:last], grid.due[:last]
    highest = np.log(np.maximum(1, problem.units_made + made))
    levels = np.linspace(math.log(_LITTLE_EXPERIENCE), highest, size, axis=1)
    levels = np.column_stack((np.full(last, -math.inf), levels))
    soonest = making_times(problem, np.full(last, problem.units_made), made)
    # Most runs start shortly before their first due date, so the intervals are shortest there.
    leads = np.expm1(np.linspace(np.log1p(np.maximum(0, due - soonest)), 0, size + 1, axis=1))
    # One layout for the arrays of every mesh, or the kernel would be compiled twice.
    levels, starts = map(np.ascontiguousarray, (levels, due[:, None] - leads))
    return Mesh(all_arcs(grid), range(1, grid.most_runs + 1), levels, starts)


def relax(problem: Problem, grid: Grid, mesh: Mesh, cutoff: float, enough: float) -> Bounds:
    """Bound the plans that cost less than `cutoff`.

    The relaxed problem does not count its runs. It puts one price on every setup, and the bound for
    each number of runs is corrected by what those setups really cost. Any price gives a bound.
    No more prices are tried once the bound is `enough`.
    """
    from lotlearn.dynamic.compiled.timed_relaxation import sweep

    last, runs = len(grid.shortest), np.array(mesh.runs)
    times = setup_times(problem, runs[-1] + 1)
    setups = np.column_stack(
        (times[np.minimum(np.arange(last + 1), runs[-1])], np.full(last + 1, times[1]))
    )
    setups[0] = times[0]
    all_setups = np.cumsum(setup_costs(problem, times))[runs - 1]
    to_go, so_far = np.full((2, last, mesh.levels.shape[1] - 1, mesh.starts.shape[1] - 1), math.inf)
    by_arc = np.full(len(mesh.arcs[1]), math.inf)
    scratch = np.empty((2, len(grid.made), 4)), np.zeros(last + 1)
    given = grid.arrays, crew_of(problem), mesh.arcs, (mesh.levels, mesh.starts, to_go, so_far)

    # Setups get cheaper, so their total lies above its chord, whose slope is the best one price.
    price = float(all_setups[-1] - all_setups[0]) / max(1, len(runs) - 1)
    corrections = all_setups - price * runs
    correction = corrections.min()
    for forwards in (False, True):
        least = sweep(*given, setups, price, cutoff - correction, forwards, *scratch, by_arc)
    to_go += so_far
    by_level, by_start = to_go.min(axis=2) + correction, to_go.min(axis=1) + correction
    by_runs, best_prices = least + corrections, np.full(len(runs), price)
    used = np.abs(runs - len(_cheapest_path(mesh.arcs, by_arc))).argmin()
    sweeps = 2
    while sweeps <= _MOST_PRICES:
        weakest = int(by_runs.argmin())
        least = by_runs[weakest]
        if least >= enough or by_runs[used] - least < _SETUPS_MATTER * (cutoff - least):
            break
        # A high price lifts the bounds for few runs, and a low price those for many.
        higher = best_prices[weakest - 1] if weakest else 2 * best_prices[0]
        lower = best_prices[weakest + 1] if weakest + 1 < len(runs) else 0.0
        price = float(higher + lower) / 2
        to_go.fill(math.inf)
        at_price = sweep(*given, setups, price, cutoff, False, *scratch, by_arc)
        at_price += all_setups - price * runs
        best_prices[at_price > by_runs] = price
        by_runs, sweeps = np.maximum(by_runs, at_price), sweeps + 1
    least = min(cutoff, float(by_runs.min()))
    return Bounds(mesh, least, by_arc + correction, by_level, by_start, by_runs, sweeps)


def best_origins(bounds: Bounds) -> list[int]:
    """Where the runs of the best relaxed plan begin. A real crew may not manage that plan."""
    return _cheapest_path(bounds.mesh.arcs, bounds.by_arc)


def _cheapest_path(arcs: Arcs, by_arc: Floats) -> list[int]:
    (first_arc, stops), origins, point = arcs, [], 0
    while point < len(first_arc) - 1:
        costs = by_arc[first_arc[point] : first_arc[point + 1]]
        if not np.any(costs < math.inf):
            return []
        origins.append(point)
        point = int(stops[first_arc[point] + costs.argmin()])
    return origins


def refined(bounds: Bounds, cutoff: float, size: int) -> Mesh:
    """What the bounds leave to plans below `cutoff`, divided into `size` intervals each way."""
    mesh, gap = bounds.mesh, cutoff - bounds.least
    runs = np.array(mesh.runs)[bounds.by_runs < cutoff]
    levels, starts = (
        np.array([_divided(*point, cutoff, gap, size) for point in zip(*each, strict=True)])
        for each in ((mesh.levels, bounds.by_level), (mesh.starts, bounds.by_start))
    )
    arcs = kept_arcs(mesh.arcs, bounds.by_arc < cutoff)
    return Mesh(arcs, range(runs[0], runs[-1] + 1), levels, starts)


def _divided(edges: Floats, costs: Floats, cutoff: float, gap: float, size: int) -> Floats:
    """Drop the useless intervals at each end, and divide the widest and most promising.

    None are merged, or the relaxed plans would move to where the cells had become coarse.
    """
    useful = np.flatnonzero(costs < cutoff)
    if not len(useful):
        return np.full(size + 1, edges[-1])
    costs, lowest = costs[useful[0] : useful[-1] + 1], edges[useful[0]]
    edges = edges[useful[0] : useful[-1] + 2].copy()
    if lowest == -math.inf:
        edges[0] = edges[1] - 2
    need = np.diff(edges) / (_NEAR + (costs - costs.min()) / gap) * (costs < cutoff)
    claims = np.outer(need, 1 / np.arange(1, _MOST_PIECES)).ravel()
    granted = np.argsort(-claims, kind="stable")[: size - len(need)] // (_MOST_PIECES - 1)
    places = np.append(0, np.cumsum(1 + np.bincount(granted, minlength=len(need))))
    return np.append(lowest, np.interp(np.arange(1, size + 1), places, edges))
