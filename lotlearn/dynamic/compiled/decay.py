"""The latest schedule under `Decay`, where a run's start and its speed depend on each other.

A later start leaves less experience, so every unit is finished later still. The time to spare
before a due date thus falls by at least a period for each period of delay, and has one root.
"""

import math

from lotlearn._jit import compiled, part
from lotlearn.dynamic.compiled.sums import time_sums
from lotlearn.dynamic.compiled.types import INSTANT, Curve, Floats, Integers

# A row of a schedule: the experience when a run begins, when its production starts and ends, and
# the experience by then.
RECALLED, STARTS, ENDS, GAINED = range(4)

_PRECISION = 1e-14
_MOST_STEPS = 200


@part(_nrt=False)
def next_start(
    late: float, late_spare: float, early: float, early_spare: float, step: int
) -> float:
    """The next start to try for a root of the time to spare, or NaN if `early` is close enough.

    `early` is NaN until a start with time to spare is known.
    """
    if math.isnan(early):
        return late + late_spare - _PRECISION * max(1.0, abs(late))
    precision = _PRECISION * max(1.0, abs(early))
    if min(early_spare, late - early) <= 4 * precision or step >= _MOST_STEPS:
        return math.nan
    # False position, aimed a little to each side in turn, and bisection where that is slow.
    share = 0.5 if step > 8 and step % 2 else early_spare / (early_spare - late_spare)
    start = early + share * (late - early) + (precision if step % 2 else -precision)
    return min(max(start, early + precision), late - precision)


@part(_nrt=False)
def _run_back_to_back(
    made: Integers,
    due: Integers,
    cuts: Integers,
    setups: Floats,
    curve: Curve,
    decay_rate: float,
    first: int,
    last: int,
    start: float,
    times: Floats,
) -> float:
    """Schedule runs `first` to `last` without idle time, and return the least time to spare."""
    spare = math.inf
    for j in range(first, last + 1):
        origin = cuts[j]
        experience = times[j, GAINED] * math.exp(-decay_rate * max(0.0, start - times[j, ENDS]))
        elapsed = 0.0
        for k in range(origin, cuts[j + 1]):
            count = made[k + 1] - made[k]
            elapsed += time_sums(curve, experience + (made[k] - made[origin]), count)[0]
            spare = min(spare, due[k] - start - elapsed)
        times[j + 1, RECALLED], times[j + 1, STARTS] = experience, start
        times[j + 1, ENDS] = start + elapsed
        times[j + 1, GAINED] = experience + (made[cuts[j + 1]] - made[origin])
        if j < last:
            start += elapsed + setups[j + 1]
    return spare


@part(_nrt=False)
def schedule_block(
    made: Integers,
    due: Integers,
    cuts: Integers,
    setups: Floats,
    curve: Curve,
    decay_rate: float,
    first: int,
    last: int,
    times: Floats,
) -> bool:
    """Schedule runs `first` to `last` without idle time, as late as their due dates allow.

    Run j, counted from 0, makes the segments from `cuts[j]` to `cuts[j + 1]` and is written to
    `times[j + 1]`. Returns whether the block begins after the run in `times[first]` has ended.
    """
    start = late = float(due[cuts[first]])
    early = early_spare = math.nan
    late_spare, step = 0.0, 0
    while not math.isnan(start):
        spare = _run_back_to_back(
            made, due, cuts, setups, curve, decay_rate, first, last, start, times
        )
        if spare >= 0:
            early, early_spare = start, spare
        else:
            late, late_spare = start, spare
        step += 1
        start = next_start(late, late_spare, early, early_spare, step)
    if times[first + 1, STARTS] != early:
        _run_back_to_back(made, due, cuts, setups, curve, decay_rate, first, last, early, times)
    return early - setups[first] >= times[first, ENDS] - INSTANT


@compiled(_nrt=False)
def latest_schedule(
    made: Integers,
    due: Integers,
    cuts: Integers,
    setups: Floats,
    curve: Curve,
    decay_rate: float,
    early_starts: bool,
    times: Floats,
) -> None:
    """Fill in `times` after its first row, which describes time 0.

    With early starts, runs that would overlap move as one block.
    """
    for last in range(len(cuts) - 1):
        first = last
        while not schedule_block(made, due, cuts, setups, curve, decay_rate, first, last, times):
            if not (early_starts and first):
                break
            # The run before joins the block, and so do those that it follows without idle time.
            first -= 1
            while first and times[first + 1, STARTS] <= times[first, ENDS] + setups[first]:
                first -= 1
