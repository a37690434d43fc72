"""The search under `Remembered` and `Decay`, where a run's speed depends on all runs before it.

Each round bounds the cost of finishing from every point, and then extends the most promising
partial plans. If all the others are ruled out by their bounds, the best plan is proven. If not,
the next round has finer bounds on what remains, and keeps more plans. Work is counted rather than
timed, so the result is the same on every machine.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lotlearn.dynamic.compiled.types import Floats
from lotlearn.dynamic.methods.grid import TIE, Found, Grid
from lotlearn.dynamic.methods.refinement import tightened
from lotlearn.dynamic.methods.relaxation import Bounds, crew_of, narrowed, relax, whole_region
from lotlearn.dynamic.plan import evaluate
from lotlearn.dynamic.problem import Problem, setup_times
from lotlearn.errors import NoPlanFoundError
from lotlearn.forgetting import Decay

# Each round's limits: cells at a point, partial plans kept at a point, and runs added to them.
ROUNDS = (
    (12, 32, 100_000),
    (64, 64, 200_000),
    (256, 256, 500_000),
    (512, 2_000, 1_000_000),
    (1_024, 50_000, 4_000_000),
)
# Limits on a round's relaxed problem, which large problems meet first.
_MOST_PRICES = 2_000_000
_MOST_BOUNDS = 8_000_000
# The search gives up once a round leaves this share of the gap open, if the gap is a wide share of
# the cost other than material. With few points, keeping more plans may still close it.
_STALLED, _WIDE_GAP, _FEW_POINTS = 0.7, 0.03, 24
# A plan is proven if no other can be cheaper by more than this share, which is rounding error.
_ROUNDING = 1e-12


def best_plans(problem: Problem, grid: Grid, counts: range | None) -> Iterator[Found]:
    """The best plan for each feasible number of runs in `counts`, or else the best of all."""
    for fewest, most in [(runs, runs) for runs in counts] if counts else [(1, grid.most_runs)]:
        if found := _best_plan(problem, grid, fewest, most):
            yield found


def _best_plan(problem: Problem, grid: Grid, fewest: int, most: int) -> Found | None:
    best, cutoff, lower_bound = None, math.inf, 0.0
    region = whole_region(problem, grid, fewest, most)
    material = problem.material_cost * sum(problem.net_units)
    for most_cells, most_width, work in ROUNDS:
        arcs, states = len(region.arcs[1]), len(region.counts) * region.count_span
        cells = max(2, min(most_cells, _MOST_PRICES // arcs, _MOST_BOUNDS // states))
        width = max(2, min(most_width, work // arcs))
        gap = cutoff - lower_bound
        bounds = relax(problem, grid, region, cells)
        origins, cost, unexplored = _search(problem, grid, bounds, cutoff, width, work)
        if origins:
            best, cutoff = origins, cost * (1 - _ROUNDING)
        lower_bound = max(lower_bound, unexplored, bounds.to_go[0, 0, 0])
        if lower_bound >= cutoff:
            return Found(best) if best else None
        stalled = cutoff - lower_bound > max(_STALLED * gap, _WIDE_GAP * (cutoff - material))
        if best and stalled and len(grid.shortest) > _FEW_POINTS:
            break
        region = narrowed(bounds, cutoff)
        del bounds
        if not len(region.arcs[1]):
            return Found(best) if best else None
    if problem.early_starts:
        # Plans with late starts are feasible here too, and their search has far better bounds.
        with suppress(NoPlanFoundError):
            late = _best_plan(replace(problem, early_starts=False), grid, fewest, most)
            if late and evaluate(problem, grid.lot_sizes(late.origins)).cost < cutoff:
                best = late.origins
    if not best:
        raise NoPlanFoundError(
            f"runs={most}: the search found no such plan, though one may exist; try fewer runs"
        )
    if isinstance(problem.unit_forgetting, Decay) and problem.early_starts and fewest < most:
        return tightened(problem, grid, best, lower_bound)
    return Found(best, lower_bound)


def _search(
    problem: Problem, grid: Grid, bounds: Bounds, cutoff: float, width: int, work: int
) -> tuple[list[int], float, float]:
    """Extend partial plans from point to point, keeping at most `width` at each.

    Fewer are kept where rescheduling them would take more than a point's share of `work`.
    Returns the origins and the cost of the best plan below `cutoff`, if any, and the least bound
    of the partial plans for which there was no room.
    """
    from lotlearn.dynamic.compiled import labels as kernels
    from lotlearn.dynamic.compiled.labels import BOUND, COST, GAINED, PARENT, POINT, RUNS, STATE

    (first_arc, stops), counts = bounds.region.arcs, bounds.region.counts
    last, crew, setups = len(grid.shortest), crew_of(problem), setup_times(problem, counts[-1, 1])
    given = grid.arrays, crew, setups, bounds.edges, counts, bounds.latest, bounds.soonest
    scratch = (
        np.empty((2, len(grid.made), 5)),
        np.empty(last + 2, np.int64),
        np.empty((last + 2, 4)),
    )
    labels = np.empty((width * np.count_nonzero(np.diff(first_arc)), kernels.COLUMNS))
    empty_plan = np.zeros((1, kernels.COLUMNS))
    empty_plan[0, STATE], empty_plan[0, GAINED] = bounds.edges[0, 0], problem.units_made
    waiting: dict[int, list[Floats]] = {0: [empty_plan]}
    used, unexplored, room = 0, math.inf, width
    for point in range(last):
        ahead = stops[first_arc[point] : first_arc[point + 1]]
        if point not in waiting or not len(ahead):
            continue
        arrivals = np.concatenate(waiting.pop(point))
        if isinstance(problem.unit_forgetting, Decay):
            kept = np.arange(len(arrivals))
        else:
            penalty = bounds.penalty[point]
            kept = np.lexsort((arrivals[:, COST] + penalty * arrivals[:, STATE], arrivals[:, RUNS]))
            rules = penalty, bounds.soonest[point], cutoff, problem.early_starts
            kept = kept[: kernels.keep_undominated(labels, arrivals, kept, *rules)]
        if len(kept) > room:
            kept = kept[np.argsort(arrivals[kept, BOUND], kind="stable")]
            unexplored = min(unexplored, arrivals[kept[room], BOUND])
            kept = kept[:room]
        parents = used, used + len(kept)
        labels[used : parents[1]], used = arrivals[kept], parents[1]
        children = np.empty((len(ahead), len(kept), kernels.COLUMNS))
        sizes = np.zeros(len(ahead), np.int64)
        moved = kernels.extend(
            *given, bounds.to_go, cutoff, ahead, labels, parents, children, sizes, scratch
        )
        work -= moved
        affordable = len(kept) * work // (moved * (last - point)) if moved else 2 * room
        room = max(2, min(width, affordable))
        for stop, size, new in zip(ahead.tolist(), sizes.tolist(), children, strict=True):
            if size:
                waiting.setdefault(stop, []).append(new[:size].copy())

    if last not in waiting:
        return [], math.inf, unexplored
    plans = np.concatenate(waiting[last])
    label = plans[np.argmin(plans[:, BOUND] * (1 + TIE * plans[:, RUNS]))]
    origins, cost = [], label[BOUND]
    while label[RUNS]:
        label = labels[int(label[PARENT])]
        origins.append(int(label[POINT]))
    return origins[::-1], cost, unexplored
