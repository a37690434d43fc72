"""Lower bounds under `Remembered` and `Decay`, and the part of the search that they leave open."""

import math
from dataclasses import dataclass

import numpy as np

from lotlearn.dynamic.compiled.types import Arcs, Crew, Flags, Floats, Indexes, Integers
from lotlearn.dynamic.methods.grid import Grid
from lotlearn.dynamic.problem import (
    Problem,
    decay_rate,
    making_times,
    setup_costs,
    setup_times,
    unit_curve,
    unit_rates,
)
from lotlearn.forgetting import Decay, Remembered

# Under Decay, one cell holds all the states that leave less than about this much experience.
_NEGLIGIBLE_EXPERIENCE = 0.05


@dataclass(frozen=True)
class Region:
    """What a plan that is cheaper than the best so far might use.

    `states` holds the lowest and highest state at each point, and `counts` the range of the
    number of runs before it.
    """

    arcs: Arcs
    states: Floats
    counts: Integers

    @property
    def count_span(self) -> int:
        return int(np.diff(self.counts).max())


@dataclass(frozen=True)
class Bounds:
    """The relaxed problem on a region. `compiled.relaxation` describes the arrays."""

    region: Region
    edges: Floats
    costs: Floats
    targets: Indexes
    latest: Floats
    soonest: Floats
    penalty: Floats
    to_go: Floats


def crew_of(problem: Problem) -> Crew:
    law = problem.unit_forgetting
    kept = 1 - law.share if isinstance(law, Remembered) else 1.0
    rate = decay_rate(law) if isinstance(law, Decay) else 0.0
    curve, rates = unit_curve(problem), unit_rates(problem)
    return curve, rates, kept, rate, problem.units_made, problem.early_starts


def all_arcs(grid: Grid) -> Arcs:
    """Every run on the grid. Those that complete a plan are given the last point as their stop."""
    last = len(grid.shortest)
    stop, shortest = np.arange(last + 1), np.minimum(grid.shortest, last)[:, None]
    allowed = (stop == shortest) | ((stop > shortest) & grid.ends_a_lot[: last + 1])
    allowed &= grid.longest[:, None] > 0
    return np.append(0, np.cumsum(allowed.sum(axis=1))), np.nonzero(allowed)[1].copy()


def kept_arcs(arcs: Arcs, kept: Flags) -> Arcs:
    first_arc, stops = arcs
    return np.append(0, np.cumsum(kept))[first_arc], stops[kept]


def whole_region(problem: Problem, grid: Grid, fewest: int, most: int) -> Region:
    """Every plan on the grid with `fewest` to `most` runs."""
    last = len(grid.shortest)
    stop = np.arange(last + 1)
    counts = np.column_stack(
        (np.maximum(stop > 0, fewest - last + stop), np.minimum(stop + 1, most))
    )
    counts[last] = fewest, most + 1

    _, _, kept, rate, units_made, _ = crew_of(problem)
    all_units = units_made + grid.made[:last]
    if rate:
        highest = np.log(all_units, out=np.full(last, -math.inf), where=all_units > 0)
        highest[0] -= rate * grid.due[0]
        lowest = np.append(highest[0], np.full(last - 1, -math.inf))
    else:
        # The crew recalls most after one long run, and least after a break at every point.
        highest, lowest = kept * all_units, np.full(last, kept * units_made)
        for point, count in enumerate(np.diff(grid.made[:last]).tolist()):
            lowest[point + 1] = kept * (lowest[point] + count)
    return Region(all_arcs(grid), np.column_stack((lowest, highest)), counts)


def relax(problem: Problem, grid: Grid, region: Region, cells: int) -> Bounds:
    """Bound the cost from every point to the end, with so many cells at each."""
    from lotlearn.dynamic.compiled import relaxation

    last, arcs, counts = len(grid.shortest), region.arcs, region.counts
    edges = _edges(problem, grid, region.states, cells)
    setups = setup_times(problem, counts[last, 1])
    rows = cells * (2 if isinstance(problem.unit_forgetting, Decay) and problem.early_starts else 1)
    costs = np.full((len(arcs[1]), cells), math.inf)
    targets = np.zeros((*costs.shape, 2), np.int32)
    latest, soonest = np.full((last, rows), -math.inf), np.full(last + 1, math.inf)
    penalty, scratch = np.zeros(last + 1), np.empty((2, len(grid.made), 5))
    relaxation.relax_runs(
        *(grid.arrays, crew_of(problem), arcs, edges, counts, setups, scratch),
        *(costs, targets, latest, soonest, penalty),
    )
    to_go = np.full((last + 1, rows, region.count_span), math.inf)
    all_setups = np.cumsum(setup_costs(problem, setups))[counts[last, 0] - 1 : -1]
    to_go[last, 0, : len(all_setups)] = all_setups
    relaxation.bound_the_rest(arcs, costs, targets, counts, to_go)
    return Bounds(region, edges, costs, targets, latest, soonest, penalty, to_go)


def _edges(problem: Problem, grid: Grid, states: Floats, cells: int) -> Floats:
    """Divide each point's states evenly in the logarithm of experience."""
    lowest, highest = states.T
    steps = np.linspace(0, 1, cells + 1)
    if isinstance(law := problem.unit_forgetting, Decay):
        lead = making_times(problem, np.zeros(len(states)), np.diff(grid.made)[: len(states)])
        negligible = math.log(_NEGLIGIBLE_EXPERIENCE) - decay_rate(law) * lead
        high = np.where(highest > -math.inf, highest, negligible)
        low = np.where(lowest > -math.inf, lowest, np.minimum(negligible, high - 1))
        edges = np.minimum(highest[:, None], low[:, None] + np.outer(high - low, steps))
    else:
        low, high = np.log1p(states.T)
        edges = np.expm1(low[:, None] + np.outer(high - low, steps))
    edges[:, 0], edges[:, -1] = lowest, highest
    return edges


def narrowed(bounds: Bounds, cutoff: float) -> Region:
    """The part of the region that the bounds leave to plans that cost less than `cutoff`."""
    from lotlearn.dynamic.compiled import relaxation

    (_, stops), counts = bounds.region.arcs, bounds.region.counts
    so_far = np.full_like(bounds.to_go, math.inf)
    so_far[0, 0, 0] = 0.0
    arcs = np.zeros(len(stops), bool)
    cells = np.zeros((len(counts), bounds.costs.shape[1]), bool)
    numbers = np.zeros((len(counts), so_far.shape[2]), bool)
    relaxation.mark_useful(
        *(bounds.region.arcs, bounds.costs, bounds.targets, counts, bounds.to_go, cutoff),
        *(so_far, arcs, cells, numbers),
    )
    return Region(
        kept_arcs(bounds.region.arcs, arcs),
        np.take_along_axis(bounds.edges, _marked_range(cells[:-1]), axis=1),
        counts[:, :1] + _marked_range(numbers),
    )


def _marked_range(marks: np.ndarray) -> Integers:
    """For each row, the first marked place and the one after the last; an empty range if none."""
    beyond = (marks.shape[1] - marks[:, ::-1].argmax(axis=1)) * marks.any(axis=1)
    return np.column_stack((marks.argmax(axis=1), beyond))
