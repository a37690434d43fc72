"""Compiled pricing of production runs, in time that does not grow with the number of units.

Demand is cut into *stretches* of units that share a due date. A run makes consecutive stretches.
numba's cache misses edits in other files, so these kernels call nothing outside this one.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Curve = tuple[float, float, float, float]  # first, exponent, floor, where the floor is reached
Rates = tuple[float, float, float, float]  # labor, material, carrying, share of units recalled

# From this place on the curve, three Euler-Maclaurin corrections are exact to rounding.
_SMOOTH_FROM = 64.0
_FEW_UNITS = 3
# Up to this width, against its place on the curve, a short series sums a stretch to rounding.
_NARROW = 0.04


@njit(cache=True, error_model="numpy")
def _power_sum(power: float, low: float, high: float, growth: float, at_low: float) -> float:
    """The sum of f(s), a multiple of s ** -power, over s = low + 1/2, ..., high - 1/2.

    `growth` is log(high / low) and `at_low` is f(low).
    """
    rise = math.expm1((1 - power) * growth)
    integral = low * (growth if power == 1 else rise / (1 - power))
    first = power / 24
    third = first * (power + 1) * (power + 2) * (7 / 240)
    fifth = third * (power + 3) * (power + 4) * (31 / 1176)
    near, far = 1 / low, 1 / high
    near_correction = near * (first - near**2 * (third - near**2 * fifth))
    far_correction = far * (first - far**2 * (third - far**2 * fifth))
    return at_low * (integral - near_correction + (1 + rise) * low * far * far_correction)


@njit(cache=True, error_model="numpy")
def _series(power: float, middle: float, count: int) -> tuple[float, float]:
    """Means of g(u) and -u g(u), for g = (1 + u / middle) ** -power at `count` steps around 0."""
    n2, step = float(count) ** 2, 1 / (middle * middle)
    # The even moments of u, each times its binomial coefficient but for the last factor.
    base = power * (n2 - 1) * step
    second = base * (1 / 12)
    base *= (power + 1) * (power + 2) * step
    fourth = base * (3 * n2 - 7) * (1 / (240 * 6))
    base *= (power + 3) * (power + 4) * step
    sixth = base * (3 * n2 * n2 - 18 * n2 + 31) * (1 / (1344 * 120))
    mean = 1 + second * (power + 1) / 2 + fourth * (power + 3) / 4 + sixth * (power + 5) * (1 / 6)
    return mean, middle * (second + fourth + sixth)


@njit(cache=True, error_model="numpy")
def _time_sums(curve: Curve, experience: float, count: int) -> tuple[float, float, float]:
    """Over `count` units in a row: the sums of their times, squared times and completion times."""
    first, exponent, floor, floor_from = curve
    if exponent == 0:
        floor, floor_from = first, 0.0
    sloped = int(min(float(count), max(0.0, floor_from - experience)))
    middle = experience + (count + 1) / 2
    if _FEW_UNITS < sloped == count and count * (1 + exponent) <= _NARROW * middle:
        time = first * middle**-exponent
        mean, tilt = _series(exponent, middle, count)
        mean_square, _ = _series(2 * exponent, middle, count)
        scale = count * time
        return scale * mean, scale * time * mean_square, scale * ((count + 1) / 2 * mean + tilt)
    literal = (
        sloped if sloped <= _FEW_UNITS else min(sloped, int(max(0, _SMOOTH_FROM - experience)))
    )
    total = squares = completions = 0.0
    for unit in range(1, literal + 1):
        time = first * (experience + unit) ** -exponent
        total += time
        squares += time * time
        completions += total
    smooth = sloped - literal
    if smooth > 0:
        low = experience + literal + 0.5
        high = low + smooth
        growth = math.log1p(smooth / low)
        time = first * low**-exponent
        times = _power_sum(exponent, low, high, growth, time)
        times_by_place = _power_sum(exponent - 1, low, high, growth, time * low)
        squares += _power_sum(2 * exponent, low, high, growth, time * time)
        completions += smooth * total + (high + 0.5) * times - times_by_place
        total += times
    flat = float(count - sloped)
    completions += flat * (total + floor * (flat + 1) / 2)
    return total + flat * floor, squares + flat * floor * floor, completions


@njit(cache=True)
def time_sums_of_each(curve: Curve, experience: Floats, counts: Integers) -> Floats:
    """`_time_sums` for each pair of experience and count, as three rows."""
    sums = np.empty((3, len(counts)))
    for k in range(len(counts)):
        sums[0, k], sums[1, k], sums[2, k] = _time_sums(curve, experience[k], counts[k])
    return sums


@njit(cache=True)
def _price_runs_from(
    origin: int, made: Integers, due: Integers, curve: Curve, rates: Rates, row: Floats
) -> None:
    """Put in `row[k]` the cost (setup aside), start and end of the run from cut `origin` to k."""
    labor, material, carrying, recalled = rates
    experience = recalled * made[origin]
    elapsed = squares = completions = value = value_by_due = 0.0
    start = math.inf
    for k in range(origin, len(due)):
        count = made[k + 1] - made[k]
        time, square, completion = _time_sums(curve, experience + (made[k] - made[origin]), count)
        completions += count * elapsed + completion
        squares += square
        elapsed += time
        stretch_value = labor * time + material * count
        value += stretch_value
        # Dates count from the first due date, so that late runs lose no digits.
        value_by_due += stretch_value * (due[k] - due[origin])
        start = min(start, due[k] - due[origin] - elapsed)
        value_by_completion = labor * (elapsed * elapsed + squares) / 2 + material * completions
        row[k + 1, 0] = value + carrying * (value_by_due - start * value - value_by_completion)
        row[k + 1, 1] = due[origin] + start
        row[k + 1, 2] = due[origin] + start + elapsed


@njit(cache=True)
def candidate_runs(
    made: Integers, due: Integers, curve: Curve, rates: Rates, later_setup: float, prune: bool
) -> tuple[Integers, NDArray[np.int32], Floats]:
    """Every run that a best plan might use, grouped by the cut where it begins.

    Those from cut k are at `bounds[k + 1]:bounds[k]`, shortest first; each has the cut where it
    stops and its (cost, start, end).

    With `prune`, a run is left out if splitting it in two saves more than any later setup can
    cost (none takes longer than `later_setup`), the halves fit, and the second half ends no later
    than the whole did or than any following run needs. Such a split improves every plan that
    holds the run, as the setups after it only get shorter.
    """
    last = len(due)
    bounds = np.zeros(last + 2, np.int64)
    stops = np.empty(last * (last + 1) // 2, np.int32)
    prices = np.empty((len(stops), 3))
    # Splits are tried at the next multiple of 1, 2, 4, ..., so that only those rows are kept.
    scales = int(math.log2(last)) + 1
    middles = np.full(scales, last)
    rows = np.empty((scales, last + 1, 3))
    row = np.empty((last + 1, 3))
    harmless_end = np.full(last + 1, math.inf)
    kept = scale = 0
    for origin in range(last - 1, -1, -1):
        _price_runs_from(origin, made, due, curve, rates, row)
        harmless_end[origin] = row[last, 1] - later_setup
        for stop in range(origin + 1, last + 1):
            for _ in range(scales if prune else 0):
                middle = middles[scale]
                if (
                    middle < stop
                    and row[middle, 0] + rates[0] * later_setup + rows[scale, stop, 0]
                    < row[stop, 0]
                    and row[middle, 2] + later_setup <= rows[scale, stop, 1]
                    and rows[scale, stop, 2] <= max(row[stop, 2], harmless_end[stop])
                ):
                    break
                scale = (scale + 1) % scales
            else:
                stops[kept] = stop
                for column in range(3):
                    prices[kept, column] = row[stop, column]
                kept += 1
        bounds[origin] = kept
        for level in range(scales):
            if origin % (1 << level) == 0:
                middles[level] = origin
                for stop in range(origin + 1, last + 1):
                    for column in range(3):
                        rows[level, stop, column] = row[stop, column]
    return bounds, stops[:kept], prices[:kept]
