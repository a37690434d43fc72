"""The recurrence for early starts, from the last run to the first.

It works on the output of `runs.candidate_runs`. A *label* is a plan for the units from some point
on, given how many runs come before it. It has a cost and the time when its first setup begins,
and is dominated by a label that is no dearer and begins no earlier.
"""

import math

from lotlearn._jit import compiled, inlined
from lotlearn.dynamic.compiled.runs import CARRYING, COST, END, START
from lotlearn.dynamic.compiled.types import INSTANT, Floats, Indexes, Integers

# A label: its cost, when its setup begins, where its first run stops, and the label that follows.
_COST, _BEGINS, STOP, NEXT = range(4)


@compiled(_nrt=False)
def least_cost_so_far(
    bounds: Integers,
    stops: Indexes,
    prices: Floats,
    setups: Floats,
    setup_costs: Floats,
    deadline: Floats,
    latest_end: Floats,
    so_far: Floats,
) -> None:
    """Lower `so_far[point, runs]` from infinity to a bound on reaching `point` in so many runs.

    Runs may overlap, but each must end by the `deadline` of its stop, after which the units that
    remain could not be made in time. No run that stops at a point ends after its `latest_end`.
    """
    last = len(bounds) - 2
    most = len(setups)
    deadline[last] = math.inf
    for point in range(last - 1, -1, -1):
        deadline[point] = -math.inf
        for run in range(bounds[point + 1], bounds[point]):
            shift = max(0.0, prices[run, END] - deadline[stops[run]])
            deadline[point] = max(deadline[point], prices[run, START] - shift - setups[most - 1])
    so_far[0, 0] = 0.0
    for point in range(last):
        low, high = 0, min(point + 1, most)
        while low < high and so_far[point, low] == math.inf:
            low += 1
        while low < high and so_far[point, high - 1] == math.inf:
            high -= 1
        before, costs = so_far[point, low:high], setup_costs[low:high]
        for run in range(bounds[point + 1], bounds[point]):
            stop = stops[run]
            shift = max(0.0, prices[run, END] - deadline[stop])
            cost = prices[run, COST] + prices[run, CARRYING] * shift
            latest_end[stop] = max(latest_end[stop], prices[run, END])
            after = so_far[stop, low + 1 : high + 1]
            for j in range(high - low):
                total = before[j] + costs[j] + cost
                after[j] = total if total < after[j] else after[j]


@inlined
def _append(
    front: Floats, size: int, cost: float, begins: float, stop: float, following: float
) -> int:
    """Add a label that begins no later than those in `front`, unless they dominate it."""
    if size and cost >= front[size - 1, _COST]:
        return size
    if size and begins >= front[size - 1, _BEGINS]:
        size -= 1
    front[size, _COST], front[size, _BEGINS] = cost, begins
    front[size, STOP], front[size, NEXT] = stop, following
    return size + 1


@inlined
def _append_row(front: Floats, size: int, source: Floats, row: int) -> int:
    cost, begins = source[row, _COST], source[row, _BEGINS]
    return _append(front, size, cost, begins, source[row, STOP], source[row, NEXT])


@compiled(_nrt=False)
def best_plan_within(
    bounds: Integers,
    stops: Indexes,
    prices: Floats,
    setups: Floats,
    setup_costs: Floats,
    latest_end: Floats,
    earliest_end: Floats,
    so_far: Floats,
    fewest_runs: int,
    cutoff: float,
    widest: int,
    labels: Floats,
    spans: Indexes,
    counts: Integers,
    fronts: Floats,
) -> tuple[int, float, float]:
    """Find the best plan among those that cost at most `cutoff`.

    `labels[spans[point, j] : spans[point, j + 1]]` are those that follow j runs, latest first,
    for j from `counts[point, 0]` to below `counts[point, 1]`. At most `widest` are kept for each.

    Returns the plan's first label, or -1 if there is none, or -2 if `labels` is full; then lower
    bounds on the plans that were dropped for their cost, and on those dropped for want of room.
    """
    last = len(bounds) - 2
    most = len(setups)
    dropped = thinned = math.inf
    labels[0, _COST], labels[0, _BEGINS] = 0.0, math.inf
    counts[last, 0], counts[last, 1] = fewest_runs, most + 1
    used = 1
    front, merged = fronts[0], fronts[1]
    for point in range(last - 1, -1, -1):
        low, high = most, 0
        for run in range(bounds[point + 1], bounds[point]):
            if counts[stops[run], 0] < counts[stops[run], 1]:
                low = min(low, max(0, counts[stops[run], 0] - 1))
                high = max(high, counts[stops[run], 1] - 1)
        counts[point, 0], counts[point, 1] = most, 0
        for j in range(low, min(high, point + 1)):
            spans[point, j] = spans[point, j + 1] = used
            before = so_far[point, j]
            if before == math.inf:
                continue
            size = 0
            for run in range(bounds[point + 1], bounds[point]):
                stop = stops[run]
                if not counts[stop, 0] <= j + 1 < counts[stop, 1]:
                    continue
                first, beyond = (
                    (0, 1) if stop == last else (int(spans[stop, j + 1]), int(spans[stop, j + 2]))
                )
                if first == beyond:
                    continue
                own = prices[run, COST] + setup_costs[j]
                if before + own + labels[beyond - 1, _COST] > cutoff:
                    dropped = min(dropped, before + own + labels[beyond - 1, _COST])
                    continue
                taken = filled = 0
                for label in range(first, beyond):
                    shift = max(0.0, prices[run, END] - labels[label, _BEGINS])
                    begins = prices[run, START] - shift - setups[j]
                    if begins < earliest_end[point] - INSTANT:
                        break
                    # To begin later than any run before it can end gains nothing.
                    begins = min(begins, latest_end[point])
                    cost = own + prices[run, CARRYING] * shift + labels[label, _COST]
                    if before + cost > cutoff:
                        dropped = min(dropped, before + cost)
                        continue
                    while taken < size and front[taken, _BEGINS] >= begins:
                        filled = _append_row(merged, filled, front, taken)
                        taken += 1
                    filled = _append(merged, filled, cost, begins, stop, label)
                if not filled:
                    continue
                for row in range(taken, size):
                    filled = _append_row(merged, filled, front, row)
                front, merged, size = merged, front, filled
                if size > widest:
                    # Thin evenly, keeping the latest and the cheapest.
                    thinned = min(thinned, before + front[size - 1, _COST])
                    filled = 0
                    for k in range(widest):
                        filled = _append_row(merged, filled, front, k * (size - 1) // (widest - 1))
                    front, merged, size = merged, front, filled
            if used + size > len(labels):
                return -2, dropped, thinned
            for row in range(size):
                for column in range(4):
                    labels[used, column] = front[row, column]
                used += 1
            spans[point, j + 1] = used
            if size:
                counts[point, 0], counts[point, 1] = min(counts[point, 0], j), j + 1
    return (used - 1 if counts[0, 1] else -1), dropped, thinned
