"""`fit_curve` and what it returns."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lotlearn import _checks as checks
from lotlearn._display import as_html, as_text
from lotlearn.curves import LearningCurve
from lotlearn.fitting._profile import Floats, estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_OBSERVATIONS = 1_000_000
_EXTREME = 1e100

Interval = tuple[float, float]


@dataclass(frozen=True, eq=False)
class CurveFit:
    """A fitted curve. The arrays are in the order of the log.

    Attributes:
        curve: ready for any of the models.
        forgetting: the share of experience that a break takes away; None without breaks.
        first_interval, rate_interval: confidence intervals. That of the rate may pass 1.
        floor_interval, forgetting_interval: the same, or None where they were not estimated.
        experience: each repetition's number less the forgotten ones, so that
            ``fitted == curve(experience)``.
    """

    curve: LearningCurve
    forgetting: float | None
    confidence: float
    first_interval: Interval
    rate_interval: Interval
    floor_interval: Interval | None
    forgetting_interval: Interval | None
    repetitions: Floats
    experience: Floats
    times: Floats

    @property
    def fitted(self) -> Floats:
        return self.curve(self.experience)

    @property
    def residuals(self) -> Floats:
        """log(time / fitted): 0.05 is about 5% above the curve."""
        return np.log(self.times) - np.log(self.fitted)

    @property
    def r_squared(self) -> float:
        """The share of the variance of log(time) that the curve explains."""
        logs = np.log(self.times)
        return float(1 - np.mean(self.residuals**2) / logs.var()) if np.ptp(logs) else 1.0

    @property
    def cautions(self) -> list[str]:
        """Reasons to trust the fit less than its intervals suggest."""
        found = []
        if self.rate_interval[1] >= 1:
            found.append("The log does not show that times fall with practice.")
        if self.floor_interval and self.floor_interval[0] == 0:
            found.append("The log does not show that a floor was reached.")
        if self.forgetting_interval == (0, 1):
            found.append("The log does not show how much is forgotten.")
        ordered = self.residuals[np.argsort(self.repetitions, kind="stable")]
        if np.std(ordered) > 1e-6:
            correlation = ordered[1:] @ ordered[:-1] / (ordered @ ordered)
            # Independent residuals pass this about once in a hundred logs.
            if correlation > 2.33 / math.sqrt(len(ordered)):
                found.append(
                    f"Neighbouring residuals are correlated ({correlation:.2f}), "
                    "so the intervals are too narrow."
                )
        return found

    def curve_per(self, time_per_period: float) -> LearningCurve:
        """The curve in periods, for `dynamic.Problem`, given a period in the log's unit."""
        length = checks.number("time_per_period", time_per_period, above=0)
        return LearningCurve(self.curve.first / length, self.curve.rate, self.curve.floor / length)

    def summary(self) -> str:
        curve = self.curve
        floor = f", down to {_figures(curve.floor)}" if curve.floor else ""
        forgetting = "" if self.forgetting is None else f", forgetting {self.forgetting:.1%}"
        return "\n".join(
            [
                f"Learning rate {curve.rate:.1%}{forgetting}: "
                f"{_figures(curve.first)} × n^-{curve.exponent:.4f}{floor}",
                f"{len(self.times):,} observations, R² {self.r_squared:z.3f} on logarithms, "
                f"{100 * self.confidence:g}% confidence intervals",
                *self.cautions,
            ]
        )

    def table(self) -> pd.DataFrame:
        """A row for each estimated parameter, with the ends of its interval."""
        estimates = [
            ("first", self.curve.first, self.first_interval),
            ("rate", self.curve.rate, self.rate_interval),
            ("floor", self.curve.floor, self.floor_interval),
            ("forgetting", self.forgetting, self.forgetting_interval),
        ]
        rows = [(name, value, *interval) for name, value, interval in estimates if interval]
        return pd.DataFrame(rows, columns=["parameter", "estimate", "low", "high"])

    def plot(self, ax: Axes | None = None, *, label: str = "time") -> Axes:
        """The log and the curve, with the residuals in a strip below. `label` names the y axis."""
        from lotlearn.fitting._plot import plot_fit

        return plot_fit(self, ax, label)

    def __repr__(self) -> str:
        return as_text(_Rounded(self))

    def _repr_html_(self) -> str:
        return as_html(_Rounded(self))


@dataclass(frozen=True)
class _Rounded:
    """Times may be thousandths or millions, which two decimals do not suit."""

    fit: CurveFit

    def summary(self) -> str:
        return self.fit.summary()

    def table(self) -> pd.DataFrame:
        return self.fit.table().set_index("parameter").map(_figures).reset_index()


def _figures(value: float) -> str:
    return f"{value:,.0f}" if 999.95 <= value < 1e15 else f"{value:#.4g}" if value else "0"


def fit_curve(
    repetitions: Iterable[float],
    times: Iterable[float],
    *,
    floor: bool | float = False,
    breaks: Iterable[float] | None = None,
    confidence: float = 0.95,
) -> CurveFit:
    """Fit ``max(floor, first * (n - forgetting * Q) ** -exponent)`` by least squares on logarithms.

    Q is the output at the last break before repetition n, as in Eq. 4 of Chiu and Chen (2005).
    The intervals take the errors to be independent, and proportional to the time.

    Args:
        repetitions: n, the cumulative number of each unit timed, from 1, in any order.
        times: the time or cost of that one unit, not a cumulative average.
        floor: True to estimate a floor, or its value if that is known.
        breaks: the cumulative output at each break, to estimate the forgetting rate (f_p).
            For setups (f_s, Eq. 3) a break follows every one: pass ``range(count)``.
        confidence: the level of the intervals.

    >>> fit = fit_curve([1, 2, 4, 8], [100, 82, 63, 52])
    >>> round(fit.curve.rate, 3), [round(end, 3) for end in fit.rate_interval]
    (0.8, [0.768, 0.835])
    """
    from scipy.special import stdtrit

    n, observed = _observations(repetitions, times)
    earlier = _output_before(n, breaks)
    if not 0 < (confidence := checks.fraction("confidence", confidence)) < 1:
        raise ValueError(f"confidence={confidence:g}: must be above 0 and below 1, such as 0.95")
    floor = _checked_floor(floor, observed)
    forgets = bool(earlier.any())
    unknowns = 2 + (floor is True) + forgets
    if len(n) <= unknowns or len(np.unique(np.log(n))) < unknowns:
        raise ValueError(
            f"repetitions={checks.shown(n)}: {unknowns} parameters and their intervals need at "
            f"least {unknowns + 1} times, from at least {unknowns} different repetitions"
        )

    freedom = len(n) - unknowns
    slack = 1 + stdtrit(freedom, (1 + confidence) / 2) ** 2 / freedom
    found = estimate(n, earlier, observed, floor, slack)
    best = found.best

    def interval(name: str, scale: float = 1.0) -> Interval:
        return _exp(found.low[name] * scale), _exp(found.high[name] * scale)

    first, rate = _exp(best["log_first"]), _exp(best["slope"] * math.log(2))
    lowest = _exp(best["log_floor"]) if floor is True else float(floor)
    if rate >= 1 or np.ptp(observed) == 0:
        # A curve cannot rise, and the best one that does not is flat.
        first, rate, lowest = _exp(np.log(observed).mean()), 1.0, 0.0 if floor is True else lowest
        best = best | {"forgetting": 0.0}
    if rate == 0 or math.isinf(first):
        raise ValueError(
            f"repetitions={checks.shown(n)}: too close together to tell the first unit's time; "
            "count them from the crew's first unit, which is 1"
        )
    return CurveFit(
        curve=LearningCurve(max(first, lowest), rate, lowest),
        forgetting=best["forgetting"] if forgets else None,
        confidence=confidence,
        first_interval=interval("log_first"),
        rate_interval=interval("slope", math.log(2)),
        floor_interval=interval("log_floor") if floor is True else None,
        forgetting_interval=(
            (found.low["forgetting"], found.high["forgetting"]) if forgets else None
        ),
        repetitions=n,
        experience=n - best["forgetting"] * earlier,
        times=observed,
    )


def _exp(value: float) -> float:
    return math.exp(value) if value < 700 else math.inf


def _observations(repetitions: Iterable[float], times: Iterable[float]) -> tuple[Floats, Floats]:
    n = np.array(checks.numbers("repetitions", repetitions, max_length=MAX_OBSERVATIONS))
    observed = np.array(checks.numbers("times", times, max_length=MAX_OBSERVATIONS))
    if len(n) != len(observed):
        raise ValueError(
            f"repetitions has {len(n)} values and times has {len(observed)}: give one of each "
            "for every unit timed"
        )
    mends = {
        "repetitions": "the first repetition is 1, so add 1 to a count that starts at 0",
        "times": "leave out units that were not timed",
    }
    for (name, mend), values in zip(mends.items(), (n, observed), strict=True):
        if values.min() <= 0:
            raise ValueError(f"{name}[{values.argmin()}]={values.min():g}: must be above 0; {mend}")
        checks.number(f"{name}[{values.argmax()}]", values.max(), at_most=_EXTREME)
    return n, observed


def _output_before(n: Floats, breaks: Iterable[float] | None) -> Floats:
    """For each repetition, the output at the last break before it."""
    if breaks is None or (hasattr(breaks, "__len__") and not np.size(np.asarray(breaks, object))):
        return np.zeros(len(n))
    given = checks.numbers("breaks", breaks, at_least=0, max_length=MAX_OBSERVATIONS)
    points = np.unique([0, *given])
    earlier = points[np.searchsorted(points, n) - 1]
    # A column of flags or run numbers would pass for early breaks, and give a wrong answer.
    if len(set(given)) < len(given) == len(n) and sorted(given) != sorted(earlier):
        raise ValueError(
            f"breaks={checks.shown(given)}: looks like marks or run numbers; give the cumulative "
            "output at each break, such as [20, 45], or the last_break column of read_timings"
        )
    if len(points) > 1 and not earlier.any():
        raise ValueError(
            f"breaks={checks.shown(points[1:])}: no time was logged after a break; give the "
            "cumulative output at each break, or leave breaks out"
        )
    return earlier


def _checked_floor(floor: bool | float | None, times: Floats) -> bool | float:
    if floor is None or isinstance(floor, bool | np.bool_):
        return bool(floor)
    if isinstance(floor, str):
        raise ValueError(f"floor={floor!r}: must be True to estimate it, or a number")
    value = checks.number("floor", floor, at_least=0)
    if value and math.log(value) >= np.log(times).mean():
        raise ValueError(
            f"floor={value:g}: must be below the typical time, {_exp(np.log(times).mean()):g}; "
            "give it in the unit of the times, or pass floor=True to estimate it"
        )
    return value or False
