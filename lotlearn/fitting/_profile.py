"""Least squares on logarithms, with profile intervals.

Given the forgetting rate and the knee (where the floor begins), the model is a straight line.
So those two are scanned, and the rest has a closed form: the best line, and how far each of its
parameters can move before the sum of squares passes a threshold.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A candidate is a row: its sum of squares, the parameters, then their variances per unit of noise.
PARAMETERS = ("log_first", "slope", "log_floor", "forgetting")
_SQUARES, _VALUES, _VARIANCES = 0, slice(1, 5), slice(5, 9)
_ZOOM_POINTS = 21
_RESOLUTION = 1e-9


@dataclass(frozen=True)
class Estimate:
    best: dict[str, float]
    low: dict[str, float]
    high: dict[str, float]


def estimate(
    repetitions: Floats, earlier: Floats, times: Floats, floor: bool | float, slack: float
) -> Estimate:
    """`slack` is the factor on the least sum of squares at which the intervals end."""
    logs = np.log(times)

    def at(forgetting: float) -> Floats:
        rows = _candidates(np.log(repetitions - forgetting * earlier), logs, floor, slack)
        rows[:, _VALUES.stop - 1] = forgetting
        return rows

    if earlier.any():
        # Times react to the logarithm of what is retained, so scan finely near total forgetting.
        reach = math.log1p(earlier.max())

        def best_at(positions: Floats) -> Floats:
            for position in positions:
                rows = at(min(1.0, max(0.0, 1 - math.expm1(position * reach) / math.expm1(reach))))
                found.append(rows[rows[:, _SQUARES] <= rows[:, _SQUARES].min() * slack])
            return np.array([rows[:, _SQUARES].min() for rows in found[-len(positions) :]])

        found: list[Floats] = []
        _scan(best_at, slack, points=41)
        rows = np.concatenate(found)
    else:
        rows = at(0.0)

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
    columns = np.broadcast_arrays(np.maximum(squares, 0), *values, 0.0, *variances, 0.0)
    return np.column_stack(columns)


def _straight(x: Floats, y: Floats) -> Floats:
    dx, dy = x - x.mean(), y - y.mean()
    spread = max(dx @ dx, 1e-100)
    slope = dx @ dy / spread
    residuals = dy - slope * dx
    return _rows(
        np.array([residuals @ residuals]),
        [y.mean() - slope * x.mean(), slope, -math.inf],
        [1 / len(x) + x.mean() ** 2 / spread, 1 / spread, 0.0],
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
