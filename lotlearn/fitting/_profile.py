"""Least squares on logarithms, with profile intervals.

Given the strength of forgetting and the knee (where the floor begins), the model is a straight
line. So those two are scanned, and the rest has a closed form: the best line, and how far each of
its parameters can move before the sum of squares passes a threshold. For lots, the slope is
scanned.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lotlearn import _checks as checks
from lotlearn.curves import Floats

# A candidate is a row: its sum of squares, the parameters, then their variances per unit of noise.
PARAMETERS = ("log_first", "slope", "log_floor", "forgetting")
_SQUARES, _VALUES, _VARIANCES = 0, slice(1, 5), slice(5, 9)
_ZOOM_POINTS = 21
_RESOLUTION = 1e-9
_CELLS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Estimate:
    best: dict[str, float]
    low: dict[str, float]
    high: dict[str, float]

    def interval(self, name: str, scale: float = 1.0) -> tuple[float, float]:
        """The ends of ``exp(scale * parameter)``."""
        return exp(self.low[name] * scale), exp(self.high[name] * scale)

    def centred_on(self, best: dict[str, float]) -> "Estimate":
        """Another best value, with the intervals widened to hold it."""
        low = {name: min(value, self.low[name]) for name, value in best.items()}
        high = {name: max(value, self.high[name]) for name, value in best.items()}
        return Estimate(best, low, high)


def exp(value: float) -> float:
    return math.exp(value) if value < 700 else math.inf


def checked_confidence(confidence: float) -> float:
    if not 0 < (level := checks.fraction("confidence", confidence)) < 1:
        raise ValueError(f"confidence={level:g}: must be above 0 and below 1, such as 0.95")
    return level


def slack_for(confidence: float, freedom: int) -> float:
    """The factor on the least sum of squares at which an interval ends, by the F test."""
    from scipy.special import stdtrit

    return float(1 + stdtrit(freedom, (1 + confidence) / 2) ** 2 / freedom) if freedom > 0 else 1.0


def estimate(
    experience: Floats | Callable[[Floats], Floats],
    times: Floats,
    floor: bool | float,
    slack: float,
) -> Estimate:
    """`experience` is known, or gives a row for each strength of forgetting from 0 to 1."""
    logs = np.log(times)
    if not callable(experience):
        return _extremes(_candidates(np.log(experience), logs, floor, slack), slack)
    found: list[Floats] = []

    def squares_at(strengths: Floats) -> Floats:
        places = np.log(experience(strengths))
        if floor is False:
            found.append(_straight(places, logs))
            found[-1][:, _VALUES.stop - 1] = strengths
            return found[-1][:, _SQUARES]
        for strength, x in zip(strengths, places, strict=True):
            rows = _candidates(x, logs, floor, slack)
            rows[:, _VALUES.stop - 1] = strength
            found.append(rows[rows[:, _SQUARES] <= rows[:, _SQUARES].min() * slack])
        return np.array([rows[:, _SQUARES].min() for rows in found[-len(strengths) :]])

    _scan(_in_batches(squares_at, len(logs)), slack, points=41)
    return _extremes(np.concatenate(found), slack)


def estimate_scaled(
    shapes: Callable[[Floats], Floats], slopes: tuple[float, float], observed: Floats, slack: float
) -> Estimate:
    """Fit ``first * shape``, where `shapes` gives a row for each slope between the two given."""
    logs, found = np.log(observed), []
    low, high = np.arctan(slopes)

    def squares_at(positions: Floats) -> Floats:
        tried = np.tan(low + positions * (high - low))
        gaps = logs - np.log(shapes(tried))
        values: list[Floats | float] = [gaps.mean(1), tried, -math.inf]
        found.append(_rows(len(logs) * gaps.var(1), values, [1 / len(logs), 0.0, 0.0]))
        return found[-1][:, _SQUARES]

    _scan(_in_batches(squares_at, len(logs)), slack, points=81)
    return _extremes(np.concatenate(found), slack)


def _in_batches(squares_at: Callable[[Floats], Floats], width: int) -> Callable[[Floats], Floats]:
    """Many positions at once for a short log, to save time; few for a long one, to save memory."""
    size = max(1, _CELLS_AT_ONCE // width)
    return lambda positions: np.concatenate(
        [squares_at(positions[k : k + size]) for k in range(0, len(positions), size)]
    )


def _extremes(rows: Floats, slack: float) -> Estimate:
    best = rows[np.argmin(rows[:, _SQUARES])]
    threshold = best[_SQUARES] * slack
    rows = rows[rows[:, _SQUARES] <= threshold]
    margins = np.sqrt((threshold - rows[:, [_SQUARES]]) * rows[:, _VARIANCES])
    ends = best[_VALUES], (rows[:, _VALUES] - margins).min(0), (rows[:, _VALUES] + margins).max(0)
    return Estimate(*(dict(zip(PARAMETERS, map(float, end), strict=True)) for end in ends))


def _scan(squares_at: Callable[[Floats], Floats], slack: float, points: int) -> None:
    """Try positions from 0 to 1, closing in on the best one and on the ends of its interval."""
    positions = np.linspace(0, 1, points)
    squares = squares_at(positions)

    def refine(left: int, right: int) -> float:
        nonlocal positions, squares
        low, high = positions[max(left, 0)], positions[min(right, len(positions) - 1)]
        if high > low:
            new = np.linspace(low, high, _ZOOM_POINTS + 1)[1:-1]
            positions, first = np.unique(np.concatenate([positions, new]), return_index=True)
            squares = np.concatenate([squares, squares_at(new)])[first]
        return high - low

    def accepted() -> NDArray[np.intp]:
        return np.flatnonzero(squares <= squares.min() * slack)

    while refine(int(squares.argmin()) - 1, int(squares.argmin()) + 1) > _RESOLUTION:
        pass
    refine(accepted()[0] - 1, accepted()[-1] + 1)
    for _ in range(2):
        refine(accepted()[0] - 1, accepted()[0])
        refine(accepted()[-1], accepted()[-1] + 1)


def _candidates(x: Floats, y: Floats, floor: bool | float, slack: float) -> Floats:
    if floor is False:
        return _straight(x, y)
    hinge = _Hinge(x, y)
    distinct = np.unique(x)
    lowest, highest = distinct[min(1, len(distinct) - 1)], distinct[-1]
    found = [_straight(x, y)] if floor is True else []

    def squares_at(positions: Floats) -> Floats:
        if floor is True:
            found.append(hinge.free(lowest + positions * (highest - lowest)))
        else:
            # A given floor may be reached far beyond the log.
            knees = lowest + (highest - distinct[0] + 1e-9) * positions / (1 + 1e-9 - positions)
            found.append(hinge.resting_on(math.log(floor), knees))
        return found[-1][:, _SQUARES]

    _scan(squares_at, slack, points=201)
    return np.concatenate(found)


def _rows(squares: Floats, values: list[Floats | float], variances: list[Floats | float]) -> Floats:
    rows = np.empty((len(squares), _VARIANCES.stop))
    for place, column in enumerate([np.maximum(squares, 0), *values, 0.0, *variances, 0.0]):
        rows[:, place] = column
    return rows


def _straight(places: Floats, y: Floats) -> Floats:
    """The regression of y on each row of `places`."""
    x = np.atleast_2d(places)
    centre = x.mean(1)
    dx, dy = x - centre[:, None], y - y.mean()
    spread = np.maximum(np.einsum("ij,ij->i", dx, dx), 1e-100)
    slope = dx @ dy / spread
    residuals = dy - slope[:, None] * dx
    return _rows(
        np.einsum("ij,ij->i", residuals, residuals),
        [y.mean() - slope * centre, slope, -math.inf],
        [1 / len(y) + centre**2 / spread, 1 / spread, 0.0],
    )


class _Hinge:
    """Regressions of y on z = min(x, knee) - knee, for many knees from running sums."""

    def __init__(self, x: Floats, y: Floats) -> None:
        order = np.argsort(x, kind="stable")
        self.x, self.mean, self.count = x[order], y.mean(), len(x)
        dx, dy = self.x - self.x[0], y[order] - self.mean
        self.yy = dy @ dy
        self.running = np.pad(np.cumsum([dx, dx * dx, dy, dx * dy], axis=1), ((0, 0), (1, 0)))

    def _sums(self, knees: Floats) -> tuple[Floats, Floats, Floats]:
        """The sums of z, of z squared, and of z times the centred y."""
        below = np.searchsorted(self.x, knees)
        x, xx, y, xy = self.running[:, below]
        k = knees - self.x[0]
        return x - below * k, np.maximum(xx - 2 * k * x + below * k * k, 1e-100), xy - k * y

    def free(self, knees: Floats) -> Floats:
        z, zz, zy = self._sums(knees)
        centre = z / self.count
        spread = np.maximum(zz - z * centre, 1e-100)
        slope = zy / spread
        return _rows(
            self.yy - slope * zy,
            [self.mean - slope * (centre + knees), slope, self.mean - slope * centre],
            [
                1 / self.count + (centre + knees) ** 2 / spread,
                1 / spread,
                1 / self.count + centre**2 / spread,
            ],
        )

    def resting_on(self, log_floor: float, knees: Floats) -> Floats:
        z, zz, zy = self._sums(knees)
        height = self.mean - log_floor
        slope = (zy + height * z) / zz
        return _rows(
            self.yy + self.count * height**2 - slope**2 * zz,
            [log_floor - slope * knees, slope, log_floor],
            [knees**2 / zz, 1 / zz, 0.0],
        )
