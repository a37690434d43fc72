"""The learning curve that all four models share."""

import math
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotlearn import _checks as checks

__all__ = ["LearningCurve"]


@dataclass(frozen=True)
class LearningCurve:
    """The cost or time of the nth repetition: ``max(floor, first * n ** -exponent)``.

    Args:
        first: cost or time of the first repetition.
        rate: what each doubling of experience multiplies it by; 1 means no learning.
        floor: the value below which it never falls.

    >>> curve = LearningCurve(first=100, rate=0.8, floor=60)
    >>> [round(curve(n), 1) for n in (1, 2, 4, 8)]
    [100.0, 80.0, 64.0, 60.0]
    """

    first: float
    rate: float
    floor: float = 0.0

    def __post_init__(self) -> None:
        first = checks.number("first", self.first, at_least=0)
        floor = checks.number("floor", self.floor, at_least=0)
        if floor > first:
            raise ValueError(f"floor={floor:g}: must not be above first={first:g}")
        object.__setattr__(self, "first", first)
        object.__setattr__(self, "rate", checks.fraction("rate", self.rate, allow_zero=False))
        object.__setattr__(self, "floor", floor)

    @classmethod
    def from_exponent(cls, first: float, exponent: float, floor: float = 0.0) -> "LearningCurve":
        """The curve ``first * n ** -exponent``.

        >>> LearningCurve.from_exponent(first=2, exponent=1).rate
        0.5
        """
        value = checks.number("exponent", exponent, at_most=1000)
        if value < 0:
            raise ValueError(
                f"exponent={value:g}: must be at least 0, as the curve is first * n ** -exponent; "
                f"did you mean {-value:g}?"
            )
        return cls(first, 2.0**-value, floor)

    @property
    def exponent(self) -> float:
        """The b of ``first * n ** -b``."""
        return abs(math.log2(self.rate))

    @property
    def floor_reached_at(self) -> float:
        """The real n at which the power law meets the floor; infinite if it never does."""
        if self.floor == self.first:
            return 1.0
        if self.floor == 0 or self.rate == 1:
            return math.inf
        try:
            return float((self.first / self.floor) ** (1 / self.exponent))
        except OverflowError:
            return math.inf

    @overload
    def __call__(self, n: float) -> float: ...
    @overload
    def __call__(self, n: ArrayLike) -> NDArray[np.float64]: ...
    def __call__(self, n: ArrayLike) -> float | NDArray[np.float64]:
        """The value at repetition `n`, which may be fractional or an array."""
        place = np.asarray(n, dtype=float)
        if not np.all(place > 0):
            raise ValueError(f"n={checks.shown(n)}: must be above 0; the first repetition is 1")
        value = np.maximum(self.floor, self.first * place**-self.exponent)
        return float(value) if value.ndim == 0 else value
