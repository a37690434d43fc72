"""Lower bounds under `Decay` with early starts, from a relaxed problem that keeps track of time.

A run's state is its *level*, the logarithm of the experience that it begins with, and the time at
which its production starts. The states at each point are grouped in rectangular *cells*, between
`levels[point]` and between `starts[point]`. A run from a cell is given a cost that no state in the
cell can beat, and may lead to any cell that such a state could reach.

On the latest schedule, a run is followed by idle time only if it is *critical*: one of its units is
finished just on its due date. The relaxed problem keeps this rule.

The tables `to_go` and `so_far` are indexed by point, level and start.
"""

import math

from lotlearn._jit import compiled, inlined, part
from lotlearn.dynamic.compiled.runs import CARRYING, COST, END, START, price_runs
from lotlearn.dynamic.compiled.types import INSTANT, Arcs, Crew, Floats, Grid

# Every range of times and levels is widened by this, for rounding and for overlaps of an instant.
_MARGIN = 10 * INSTANT

Cells = tuple[Floats, Floats, Floats, Floats]  # levels, starts, to_go, so_far
Range = tuple[float, float]


@inlined
def _overlapping(edges: Floats, point: int, low: float, high: float, first: int) -> tuple[int, int]:
    """The range of this point's intervals that meet `low` to `high`. `first` is a guess."""
    low, high, size = low - _MARGIN, high + _MARGIN, edges.shape[1] - 1
    while first and edges[point, first] >= low:
        first -= 1
    while first < size and edges[point, first + 1] < low:
        first += 1
    beyond = first
    while beyond < size and edges[point, beyond] <= high:
        beyond += 1
    return first, beyond


@inlined
def _enter(
    cells: Cells, point: int, rows: tuple[int, int], columns: tuple[int, int], spent: float
) -> float:
    """The least `to_go` in a rectangle of cells, whose `so_far` is lowered to `spent`."""
    _, _, to_go, so_far = cells
    least = math.inf
    for row in range(rows[0], rows[1]):
        for column in range(columns[0], columns[1]):
            least = min(least, to_go[point, row, column])
            if spent < math.inf:
                so_far[point, row, column] = min(so_far[point, row, column], spent)
    return least


@part(_nrt=False)
def _enter_after_idling(
    cells: Cells, point: int, gained: Range, ends: Range, setup: float, rate: float, spent: float
) -> float:
    """`_enter` for all cells that a break of at least `setup` can lead to."""
    levels, starts, _, _ = cells
    least, row = math.inf, levels.shape[1] - 1
    for column in range(starts.shape[1] - 1):
        longest = starts[point, column + 1] - ends[0] + _MARGIN
        if longest < setup:
            continue
        shortest = max(setup, starts[point, column] - ends[1]) - _MARGIN
        low, high = gained[0] - rate * longest, gained[1] - rate * shortest
        row, beyond = _overlapping(levels, point, low, high, row)
        if not beyond:
            break
        least = min(least, _enter(cells, point, (row, beyond), (column, column + 1), spent))
    return least


@part(_nrt=False)
def _relax_run(
    cells: Cells,
    crew: Crew,
    point: int,
    row: int,
    stop: int,
    lot: int,
    slow: Floats,
    fast: Floats,
    setups: Floats,
    setup_cost: float,
    least_rest: float,
    cutoff: float,
    forwards: bool,
) -> float:
    """Follow one run from a row of cells, given its prices for their slowest and fastest crews.

    Backwards this lowers `to_go` at `point`. Forwards it lowers `so_far` at `stop`, and returns
    the least cost of a relaxed plan that uses the run.
    """
    levels, starts, to_go, so_far = cells
    labor, rate, is_last = crew[1][0], crew[3], stop == len(levels)
    work, slow_work = fast[END] - fast[START], slow[END] - slow[START]
    # A slower crew costs more in labour, but may carry its stock for less time.
    at_latest = setup_cost + fast[COST] - max(0.0, fast[CARRYING] - labor) * (slow_work - work)
    shortest, longest = setups[stop, 0], setups[stop, 1]
    gained, ends, rows, columns = (math.nan, math.nan), (fast[END], slow[END]), (0, 0), (0, 0)
    after_idling, critical, through = math.nan, math.inf, math.inf
    for column in range(starts.shape[1] - 1):
        if starts[point, column] > fast[START] + _MARGIN:
            break
        start = min(starts[point, column + 1], fast[START])
        cost = at_latest + fast[CARRYING] * (fast[START] - start)
        spent = so_far[point, row, column] + cost if forwards else math.inf
        # Most runs are of no use even if they lead to the best cell.
        if forwards:
            through_cell = so_far[point, row, column] + to_go[point, row, column]
            if max(through_cell, spent + least_rest) >= cutoff:
                continue
        elif cost + least_rest >= to_go[point, row, column]:
            continue
        if math.isnan(gained[0]) and not is_last:
            low, high = levels[point, row], levels[point, row + 1]
            gained = math.log(math.exp(low) + lot), math.log(math.exp(high) + lot)
            low = gained[0] - rate * (longest + _MARGIN)
            rows = _overlapping(levels, stop, low, gained[1] - rate * (shortest - _MARGIN), row)
        rest = math.inf
        if rows[0] < rows[1]:
            low = starts[point, column] + work + shortest
            high = min(start + slow_work, slow[END]) + longest
            columns = _overlapping(starts, stop, low, high, columns[0])
            rest = _enter(cells, stop, rows, columns, spent)
        if start >= slow[START] - _MARGIN:
            if is_last:
                after_idling = 0.0
            elif math.isnan(after_idling):
                after_idling = _enter_after_idling(
                    cells, stop, gained, ends, shortest, rate, math.inf
                )
            rest, critical = min(rest, after_idling), min(critical, spent)
        to_go[point, row, column] = min(to_go[point, row, column], cost + rest)
        through = min(through, spent + rest)
    if not is_last and critical + after_idling < cutoff:
        _enter_after_idling(cells, stop, gained, ends, shortest, rate, critical)
    return through


@compiled(_nrt=False)
def sweep(
    grid: Grid,
    crew: Crew,
    arcs: Arcs,
    cells: Cells,
    setups: Floats,
    setup_cost: float,
    cutoff: float,
    forwards: bool,
    prices: Floats,
    least: Floats,
    through: Floats,
) -> float:
    """Lower `to_go` from infinity; or after that, forwards, `so_far` and `through`.

    `setups[point]` holds the shortest and the longest time of a setup there. `least[point]`, 0 at
    first, gets the least `to_go`. `through[arc]` is the least cost of a relaxed plan with that run.
    The forward tables are bounds only for plans that cost less than `cutoff`. Returns the least
    cost of all relaxed plans.
    """
    made, due, _, longest, _ = grid
    curve, rates, _, rate, units_made, _ = crew
    (first_arc, stops), levels, last = arcs, cells[0], len(longest)
    initial = math.log(units_made), math.log(units_made)
    if forwards:
        _enter_after_idling(cells, 0, initial, (0.0, 0.0), setups[0, 0], rate, 0.0)
    for step in range(last):
        point = step if forwards else last - 1 - step
        if first_arc[point] == first_arc[point + 1]:
            least[point] = math.inf
            continue
        reach = stops[first_arc[point + 1] - 1]
        reach = longest[point] if reach == last else reach
        slow, fast = prices[0], prices[1]
        for edge in range(levels.shape[1]):
            slow, fast, experience = fast, slow, math.exp(levels[point, edge])
            price_runs(
                made, due, point, reach, experience, curve, rates, fast, point + 1, -math.inf
            )
            for arc in range(first_arc[point], first_arc[point + 1] if edge else 0):
                stop = stops[arc]
                k = reach if stop == last else stop
                cost = _relax_run(
                    cells,
                    crew,
                    point,
                    edge - 1,
                    stop,
                    made[k] - made[point],
                    slow[k],
                    fast[k],
                    setups,
                    setup_cost,
                    least[stop],
                    cutoff,
                    forwards,
                )
                through[arc] = min(through[arc], cost)
        everywhere = (0, levels.shape[1] - 1), (0, cells[1].shape[1] - 1)
        least[point] = _enter(cells, point, everywhere[0], everywhere[1], math.inf)
    return _enter_after_idling(cells, 0, initial, (0.0, 0.0), setups[0, 0], rate, math.inf)
