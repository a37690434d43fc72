"""Lower bounds under `Remembered` and `Decay`, from a relaxed problem.

The states at each point are grouped in *cells*, between `edges[point]`. A run from a cell is given
a cost that no state in the cell can beat, and may lead to any cell that such a state could reach.
Runs may overlap, as long as each leaves time for some way of making the rest.

The tables `to_go` and `so_far` are indexed by point, cell, and the number of runs so far less
`counts[point, 0]`. That number is below `counts[point, 1]`. Where a table has twice as many rows
as cells, row `cells + c` stands for any cell up to c.
"""

import math

from lotlearn._jit import compiled, inlined
from lotlearn.dynamic.compiled.runs import CARRYING, COST, END, START
from lotlearn.dynamic.compiled.states import (
    EXPERIENCE,
    cells_between,
    least_cost_of_moving,
    price_from_state,
    state_after,
)
from lotlearn.dynamic.compiled.types import (
    INSTANT,
    Arcs,
    Crew,
    Flags,
    Floats,
    Grid,
    Indexes,
    Integers,
)

_WIDEST_RANGE = 4


@inlined
def latest_of(latest: Floats, point: int, first: int, beyond: int) -> float:
    result = -math.inf
    for cell in range(first, beyond):
        result = max(result, latest[point, cell])
    return result


@compiled(_nrt=False)
def relax_runs(
    grid: Grid,
    crew: Crew,
    arcs: Arcs,
    edges: Floats,
    counts: Integers,
    setups: Floats,
    rows: Floats,
    costs: Floats,
    targets: Indexes,
    latest: Floats,
    soonest: Floats,
    penalty: Floats,
) -> None:
    """Lower `costs[arc, cell]` from infinity, and put in `targets` the range of cells it leads to.

    The next setup begins by `latest[point, cell]`, and never before `soonest[point]`. Under
    `Remembered`, a unit more of experience adds at most `penalty[point]` to the cost of the rest.
    """
    made, due, _, longest, _ = grid
    (first_time, exponent, floor, _), rates, kept, decay_rate, _, early_starts = crew
    first_arc, stops = arcs
    last, cells, labor = len(longest), edges.shape[1] - 1, rates[0]
    for point in range(last - 1, -1, -1):
        if first_arc[point] == first_arc[point + 1]:
            continue
        reach = stops[first_arc[point + 1] - 1]
        reach = longest[point] if reach == last else reach
        slow, fast = rows[0], rows[1]
        for edge in range(cells + 1):
            slow, fast, cell = fast, slow, edge - 1
            price_from_state(made, due, point, reach, edges[point, edge], crew, fast)
            if not edge:
                continue
            for arc in range(first_arc[point], first_arc[point + 1]):
                stop = stops[arc]
                k = reach if stop == last else stop
                start, end, slow_end = fast[k, START], fast[k, END], slow[k, END]
                work, slow_work, lot = end - start, slow_end - slow[k, START], made[k] - made[point]
                # A slower crew costs more in labour, but may carry its stock for less time.
                cost = fast[k, COST] - max(0.0, fast[k, CARRYING] - labor) * (slow_work - work)
                first, beyond, shift = 0, 1, 0.0
                if stop < last:
                    sooner = min(end, soonest[stop]) if early_starts else end
                    low = state_after(slow[k, EXPERIENCE], due[stop] - sooner, crew)
                    high = state_after(fast[k, EXPERIENCE], due[stop] - slow_end, crew)
                    first, beyond = cells_between(edges, stop, low, high, decay_rate * due[stop])
                    if first == beyond:
                        continue
                    if beyond - first > _WIDEST_RANGE and latest.shape[1] > cells:
                        first, beyond = cells + beyond - 1, cells + beyond
                    shift = max(0.0, end - latest_of(latest, stop, first, beyond))
                if shift == math.inf or (shift > INSTANT and not early_starts):
                    continue
                if early_starts and decay_rate:
                    shift /= 1 + exponent * decay_rate * slow_work
                    most, wait = max(shift, slow_end - soonest[stop]), due[k - 1] - slow[k, START]
                    cost += least_cost_of_moving(lot, slow_work, wait, shift, most, crew)
                elif early_starts:
                    cost += fast[k, CARRYING] * shift
                begins = start - shift - setups[counts[point, 1] - 1]
                if begins < -INSTANT * last:
                    continue
                costs[arc, cell], targets[arc, cell, 0], targets[arc, cell, 1] = cost, first, beyond
                latest[point, cell] = max(latest[point, cell], begins + INSTANT)
                begins = min(slow_end, soonest[stop] if early_starts else math.inf) - slow_work
                soonest[point] = min(soonest[point], begins - setups[counts[point, 0]])
                if not decay_rate:
                    extra = kept * penalty[stop]
                    if slow[k, CARRYING] > labor:
                        place = edges[point, cell] + 1
                        slowest = max(floor, first_time * place**-exponent)
                        fastest = max(floor, first_time * (place + lot - 1) ** -exponent)
                        steepness = slowest * (1 + exponent / place) - fastest
                        extra += (slow[k, CARRYING] - labor) * steepness
                    penalty[point] = max(penalty[point], extra)
        for cell in range(latest.shape[1] - cells):
            below = latest[point, cells + cell - 1] if cell else -math.inf
            latest[point, cells + cell] = max(below, latest[point, cell])


@inlined
def _lower(target: Floats, source: Floats, cost: float) -> None:
    for j in range(len(target)):
        total = source[j] + cost
        target[j] = total if total < target[j] else target[j]


@inlined
def _shared_counts(counts: Integers, point: int, stop: int) -> tuple[int, int, int]:
    """The numbers of runs that suit an arc: where they begin at each of its ends, and how many."""
    low = max(counts[point, 0], counts[stop, 0] - 1)
    high = min(counts[point, 1], counts[stop, 1] - 1)
    return low - counts[point, 0], low + 1 - counts[stop, 0], max(0, high - low)


@compiled(_nrt=False)
def bound_the_rest(
    arcs: Arcs, costs: Floats, targets: Indexes, counts: Integers, to_go: Floats
) -> None:
    """Lower `to_go` from infinity, given its last point. There it holds the cost of all setups."""
    first_arc, stops = arcs
    cells = costs.shape[1]
    for point in range(len(counts) - 2, -1, -1):
        for arc in range(first_arc[point], first_arc[point + 1]):
            stop = stops[arc]
            here, there, size = _shared_counts(counts, point, stop)
            for cell in range(cells if size else 0):
                before = to_go[point, cell, here : here + size]
                for target in range(targets[arc, cell, 0], targets[arc, cell, 1]):
                    _lower(before, to_go[stop, target, there : there + size], costs[arc, cell])
        for cell in range(to_go.shape[1] - cells):
            _lower(to_go[point, cells + cell], to_go[point, cell], 0.0)
            if cell:
                _lower(to_go[point, cells + cell], to_go[point, cells + cell - 1], 0.0)


@compiled(_nrt=False)
def mark_useful(
    arcs: Arcs,
    costs: Floats,
    targets: Indexes,
    counts: Integers,
    to_go: Floats,
    cutoff: float,
    so_far: Floats,
    useful_arcs: Flags,
    useful_cells: Flags,
    useful_counts: Flags,
) -> None:
    """Mark what lies on a relaxed plan that costs less than `cutoff`, given `so_far` at point 0."""
    first_arc, stops = arcs
    cells = costs.shape[1]
    for point in range(len(counts)):
        for cell in range(so_far.shape[1] - cells - 1, -1, -1):
            _lower(so_far[point, cell], so_far[point, cells + cell], 0.0)
            if cell:
                _lower(so_far[point, cells + cell - 1], so_far[point, cells + cell], 0.0)
        for cell in range(cells):
            for j in range(counts[point, 1] - counts[point, 0]):
                if so_far[point, cell, j] + to_go[point, cell, j] < cutoff:
                    useful_cells[point, cell] = useful_counts[point, j] = True
        if point == len(counts) - 1:
            break
        for arc in range(first_arc[point], first_arc[point + 1]):
            stop = stops[arc]
            here, there, size = _shared_counts(counts, point, stop)
            for cell in range(cells if size else 0):
                if not useful_cells[point, cell]:
                    continue
                before, room = so_far[point, cell, here : here + size], cutoff - costs[arc, cell]
                for target in range(targets[arc, cell, 0], targets[arc, cell, 1]):
                    after, within = to_go[stop, target, there : there + size], 0
                    for j in range(size):
                        within += before[j] + after[j] < room
                    if within:
                        useful_arcs[arc] = True
                        _lower(so_far[stop, target, there : there + size], before, costs[arc, cell])
