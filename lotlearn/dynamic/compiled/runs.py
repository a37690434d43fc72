"""The price of a run, and the runs worth trying under the paper's law of forgetting."""

import math

import numpy as np

from lotlearn._jit import compiled, inlined, part
from lotlearn.dynamic.compiled.sums import time_sums
from lotlearn.dynamic.compiled.types import Curve, Floats, Grid, Indexes, Integers, Rates

# A run's price: its cost without the setup, when production starts and ends if it starts as late
# as it can, and what carrying its whole lot costs a period.
COST, START, END, CARRYING = range(4)


@part(_nrt=False)
def price_runs(
    made: Integers,
    due: Integers,
    origin: int,
    longest: int,
    experience: float,
    curve: Curve,
    rates: Rates,
    row: Floats,
    shortest: int,
    earliest: float,
) -> int:
    """Put in `row[stop]` the price of the run from `origin` to each stop in a range.

    It ends early at a run, other than the `shortest`, whose last unit would be late from a
    start at `earliest`. Returns the first stop not priced.
    """
    labor, material, carrying, holding = rates
    elapsed = squares = completions = value = charge_by_due = 0.0
    start = math.inf
    # Carrying a unit costs this a period, and `carrying * labor` for each period spent making it.
    per_unit = carrying * material + holding
    for k in range(origin, longest):
        count = made[k + 1] - made[k]
        time, square, completion = time_sums(curve, experience + (made[k] - made[origin]), count)
        completions += count * elapsed + completion
        squares += square
        elapsed += time
        value += labor * time + material * count
        # Dates count from the first due date, so that late runs lose no digits.
        charge_by_due += (carrying * labor * time + per_unit * count) * (due[k] - due[origin])
        start = min(start, due[k] - due[origin] - elapsed)
        if k + 1 < shortest:
            continue
        if k + 1 > shortest and due[k] - elapsed < earliest:
            return k + 1
        charge = carrying * labor * elapsed + per_unit * (made[k + 1] - made[origin])
        by_completion = carrying * labor * (elapsed**2 + squares) / 2 + per_unit * completions
        row[k + 1, COST] = value + (charge_by_due - start * charge - by_completion)
        row[k + 1, START] = due[origin] + start
        row[k + 1, END] = due[origin] + start + elapsed
        row[k + 1, CARRYING] = charge
    return longest + 1


@inlined
def _copy(source: Floats, row: int, target: Floats, place: int) -> None:
    for column in range(4):
        target[place, column] = source[row, column]


@compiled()
def candidate_runs(
    grid: Grid,
    experience: Floats,
    curve: Curve,
    rates: Rates,
    later_setup: float,
    later_setup_cost: float,
    early_starts: bool,
) -> tuple[Integers, Indexes, Floats]:
    """Every run that a best plan might use, grouped by its origin.

    Those from point k are at `bounds[k + 1]:bounds[k]`, shortest first; each has its stop and its
    price. All runs that complete a plan are given the same stop, the last.

    A run is left out if splitting it in two saves more than `later_setup_cost`, the halves leave
    `later_setup` between them, and the second half is in the way of no following run. If no setup
    but the first is dearer or longer than those, such a split improves every plan that holds the
    run, as the setups after it only get shorter. An infinite `later_setup_cost` keeps every run.
    """
    made, due, shortest, longest, ends_a_lot = grid
    last = len(shortest)
    bounds = np.zeros(last + 2, np.int64)
    stops = np.empty(last * (last + 1) // 2, np.int32)
    prices = np.empty((len(stops), 4))
    # Splits are tried at the next origin that is a multiple of 1, 2, 4, ... in the count of
    # origins, so that only those rows are kept.
    scales = int(math.log2(last)) + 1
    middles = np.empty(scales, np.int64)
    for level in range(scales):
        middles[level] = last
    rows = np.empty((scales, last + 1, CARRYING))
    row = np.empty((len(made), 4))
    # No setup of a run from this point begins sooner.
    harmless_end = np.empty(last + 1)
    harmless_end[last] = math.inf
    kept = scale = origins = 0
    for origin in range(last):
        origins += longest[origin] > 0
    for origin in range(last - 1, -1, -1):
        bounds[origin] = kept
        if not longest[origin]:
            continue
        first, whole = min(shortest[origin], last), longest[origin]
        price_runs(
            made, due, origin, whole, experience[origin], curve, rates, row, first, -math.inf
        )
        _copy(row, whole, row, last)
        soonest = row[last, START]
        for stop in range(origin + 1, last + 1):
            if stop < first or not (ends_a_lot[stop] or stop == first):
                row[stop, COST] = math.inf
                continue
            free_until = harmless_end[stop]
            if early_starts:
                soonest = min(soonest, free_until - (row[stop, END] - row[stop, START]))
            else:
                free_until = max(free_until, row[stop, END])
            for _ in range(scales if later_setup_cost < math.inf else 0):
                middle = middles[scale]
                if (
                    middle < stop
                    and row[middle, COST] + later_setup_cost + rows[scale, stop, COST]
                    < row[stop, COST]
                    and row[middle, END] + later_setup <= rows[scale, stop, START]
                    and rows[scale, stop, END] <= free_until
                ):
                    break
                scale = (scale + 1) % scales
            else:
                stops[kept] = stop
                _copy(row, stop, prices, kept)
                kept += 1
        bounds[origin] = kept
        harmless_end[origin] = soonest - later_setup
        origins -= 1
        for level in range(scales):
            if origins % (1 << level) == 0:
                middles[level] = origin
                for stop in range(origin + 1, last + 1):
                    for column in range(CARRYING):
                        rows[level, stop, column] = row[stop, column]
    return bounds, stops[:kept], prices[:kept]
