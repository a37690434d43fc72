"""`classic.wagner_whitin` on a year of daily demand, and on ten years."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import stockpyl_baseline
from benchmarks.harness import Line, first_call, require_agreement, timed
from lotlearn import classic

SETUP_COST, HOLDING_COST = 250, 0.5


def _plain_recursion(demand: list[int]) -> float:
    """Wagner and Whitin's own O(n²) recursion, for a horizon that stockpyl would take long on."""
    best, ending_here = 0.0, np.empty(0)
    for period, amount in enumerate(demand):
        ending_here = np.append(ending_here, best + SETUP_COST)
        ending_here += HOLDING_COST * amount * np.arange(period, -1, -1)
        best = ending_here.min()
    return best


def measure(quick: bool = False) -> Iterator[Line]:
    periods = 20 if quick else 365
    decade = np.random.default_rng(0).integers(50, 151, 10 * periods).tolist()
    year = decade[:periods]
    costs = SETUP_COST, HOLDING_COST
    stockpyl_baseline.wagner_whitin(year[:2], *costs)

    ours = timed(partial(classic.wagner_whitin, year, *costs), repeats=50)
    theirs = timed(partial(stockpyl_baseline.wagner_whitin, year, *costs), repeats=3)
    require_agreement("Wagner-Whitin", ours.answer.cost, theirs.answer)
    ratio = theirs.seconds / ours.seconds
    work = f"`classic.wagner_whitin`, {periods} periods"
    result = f"{ratio:,.0f} times faster"
    yield Line(work, str(ours), f"stockpyl: {theirs}", result)

    long = timed(partial(classic.wagner_whitin, decade, *costs), repeats=10)
    require_agreement("ten times the periods", long.answer.cost, _plain_recursion(decade))
    result = f"{long.seconds / ours.seconds:.0f} times the time"
    yield Line(f"{10 * periods:,} periods", str(long), f"itself at {periods}: {ours}", result)
    yield first_call("from lotlearn import classic; classic.wagner_whitin([6, 9], 250, 0.5)")
