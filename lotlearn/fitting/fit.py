"""`fit_curve` and what it returns."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lotlearn import _checks as checks
from lotlearn._display import as_html, as_text
from lotlearn.curves import Floats, LearningCurve
from lotlearn.fitting import _report as report
from lotlearn.fitting._breaks import MAX_OBSERVATIONS, Breaks, checked_breaks, checked_law
from lotlearn.fitting._profile import Estimate, checked_confidence, estimate, exp, slack_for
from lotlearn.fitting._report import Interval, figures
from lotlearn.forgetting import Decay, Law, Remembered

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_EXTREME = 1e100
# No crew learns this fast. A fit gets here by trading ever faster learning for ever more
# forgetting, when the log cannot tell the two apart.
_ABSURD_RATE = 0.1


@dataclass(frozen=True, eq=False)
class CurveFit:
    """A fitted curve. The arrays are in the order of the log.

    Attributes:
        curve: ready for any of the models.
        forgetting: what `dynamic.Problem` takes. It is a share, a `Remembered` or a `Decay`, by
            the law fitted, and None without breaks. Decay that is not there is the share 0.
        first_interval, rate_interval: confidence intervals. That of the rate may pass 1.
            None if the log is too short to give any.
        floor_interval, forgetting_interval: the same, or None where they were not estimated.
            Under the law "decay", the second is for the half-life.
        experience: each repetition's number less the forgotten ones, so that
            ``fitted == curve(experience)``.
        separable: False if the log cannot tell learning from forgetting.
    """

    curve: LearningCurve
    forgetting: Law | None
    confidence: float
    first_interval: Interval | None
    rate_interval: Interval | None
    floor_interval: Interval | None
    forgetting_interval: Interval | None
    repetitions: Floats
    experience: Floats
    times: Floats
    law: str = "all_units"
    separable: bool = True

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
        return report.r_squared(self.times, self.residuals)

    @property
    def repetitions_made(self) -> int:
        """For `units_made` or `setups_made`: the number of the log's last repetition.

        Under `Remembered` and `Decay` a model starts from the crew's experience, not its output,
        so there the repetitions forgotten during the log are taken off.
        """
        counts = self.repetitions if self.law == "all_units" else self.experience
        return round(counts[self.repetitions.argmax()])

    @property
    def cautions(self) -> list[str]:
        """Reasons to trust the fit less than its intervals suggest."""
        ordered = self.residuals[np.argsort(self.repetitions, kind="stable")]
        found = report.common_cautions(self.curve.rate, self.rate_interval, ordered)
        if self.floor_interval and self.floor_interval[0] == 0:
            found.append("The log does not show that a floor was reached.")
        if self.forgetting_interval == (0, math.inf if self.law == "decay" else 1):
            found.append("The log does not show how much is forgotten.")
        if not self.separable:
            unforgetting = np.array_equal(self.experience, self.repetitions)
            found.append(
                "The log cannot tell learning from forgetting"
                + (", so the curve is fitted with no forgetting." if unforgetting else ".")
                + " Do not rely on it far beyond the log."
            )
        return found

    def curve_per(self, time_per_period: float) -> LearningCurve:
        """The curve in periods, for `dynamic.Problem`, given a period in the unit of the times."""
        return report.in_periods(self.curve, time_per_period)

    def forgetting_per(self, break_time_per_period: float) -> Law | None:
        """`forgetting` for `dynamic.Problem`, given a period in the unit of the breaks' lengths.

        With breaks in calendar days and periods of a week, pass 7. Only a `Decay` has a unit.
        """
        length = checks.number("break_time_per_period", break_time_per_period, above=0)
        if isinstance(self.forgetting, Decay):
            return Decay(self.forgetting.half_life / length)
        return self.forgetting

    def summary(self) -> str:
        curve, count = self.curve, f"{len(self.times):,} observations"
        floor = f", down to {figures(curve.floor)}" if curve.floor else ""
        lines = [
            f"{self._title()}: {figures(curve.first)} × n^-{curve.exponent:.4f}{floor}",
            report.goodness(count, self.r_squared, self.confidence, bool(self.rate_interval)),
        ]
        if isinstance(self.forgetting, Decay):
            lines.append(
                "The half-life is in the unit of the breaks' lengths; "
                "forgetting_per turns it into periods."
            )
        return "\n".join(lines + self.cautions)

    def _title(self) -> str:
        title = f"Learning rate {self.curve.rate:.1%}"
        if isinstance(self.forgetting, Decay):
            return f"{title}, half-life of experience {figures(self.forgetting.half_life)}"
        if isinstance(self.forgetting, Remembered):
            return f"{title}, forgetting {self.forgetting.share:.1%} of what is remembered"
        return title if self.forgetting is None else f"{title}, forgetting {self.forgetting:.1%}"

    def table(self) -> pd.DataFrame:
        """A row for each estimated parameter, with the ends of its interval."""
        rows = [
            ("first", self.curve.first, self.first_interval),
            ("rate", self.curve.rate, self.rate_interval),
        ]
        if self.floor_interval:
            rows.append(("floor", self.curve.floor, self.floor_interval))
        if self.forgetting is not None:
            name = "half_life" if self.law == "decay" else "forgetting"
            rows.append((name, _parameter(self.law, self.forgetting), self.forgetting_interval))
        return report.estimates_table(rows)

    def plot(self, ax: Axes | None = None, *, label: str = "time") -> Axes:
        """The log and the curve, with the residuals in a strip below. `label` names the y axis."""
        from lotlearn.fitting._plot import plot_fit

        return plot_fit(
            ax,
            self.repetitions,
            self.times,
            self.fitted,
            title=self._title(),
            xlabel="repetition (cumulative count)",
            ylabel=label,
            has_breaks=self.forgetting is not None,
        )

    def __repr__(self) -> str:
        return as_text(report.Rounded(self.summary(), self.table()))

    def _repr_html_(self) -> str:
        return as_html(report.Rounded(self.summary(), self.table()))


def fit_curve(
    repetitions: Iterable[float],
    times: Iterable[float],
    *,
    floor: bool | float = False,
    breaks: Iterable[float] | None = None,
    break_lengths: Iterable[float] | None = None,
    law: str | type[Remembered] | type[Decay] = "all_units",
    confidence: float = 0.95,
) -> CurveFit:
    """Fit ``max(floor, first * experience ** -exponent)`` by least squares on logarithms.

    A repetition's experience is its number, less what the breaks before it took away.
    The intervals take the errors to be independent, and proportional to the time.

    Args:
        repetitions: n, the cumulative number of each unit timed, from 1, in any order.
        times: the time or cost of that one unit. For lots or averages, use `fit_lots`.
        floor: True to estimate a floor, or its value if that is known.
        breaks: the cumulative output at each break, to estimate the forgetting rate (f_p).
            For setups (f_s, Eq. 3) a break follows every one: pass ``range(count)``.
        break_lengths: the length of each of `breaks`, in any one unit. "decay" needs them.
        law: what a break takes. "all_units" is a share of all units made, as in Eq. 4 of Chiu
            and Chen (2005). "remembered" and "decay" are the laws in `lotlearn.forgetting`.
        confidence: the level of the intervals.

    >>> fit = fit_curve([1, 2, 4, 8], [100, 82, 63, 52])
    >>> round(fit.curve.rate, 3), [round(end, 3) for end in fit.rate_interval]
    (0.8, [0.768, 0.835])
    """
    log, observed, floor = checked_log(repetitions, times, floor, breaks, break_lengths)
    return fit_log(log, observed, floor, checked_law(law, log), checked_confidence(confidence))


def fit_log(log: Breaks, times: Floats, floor: bool | float, law: str, level: float) -> CurveFit:
    if not log:
        return fit_without_forgetting(log.repetitions, times, floor, level)
    freedom = len(times) - 3 - (floor is True)
    if freedom < 1 or len(np.unique(np.log(log.repetitions))) < 3 + (floor is True):
        plain = fit_without_forgetting(log.repetitions, times, floor, level)
        nothing = _as_law(law, math.inf if law == "decay" else 0.0)
        return replace(_without_intervals(plain), forgetting=nothing, law=law, separable=False)

    def experience(strengths: Floats) -> Floats:
        return log.experience(law, log.parameters_at(law, strengths))

    found = estimate(experience, times, floor, slack_for(level, freedom))
    separable = found.interval("slope", math.log(2))[0] >= _ABSURD_RATE
    if found.best["slope"] < math.log2(_ABSURD_RATE) or math.isinf(exp(found.best["log_first"])):
        found = found.centred_on(estimate(log.repetitions, times, floor, 1.0).best)
    curve = _curve(found, log.repetitions, times, floor)
    strengths = np.array([end["forgetting"] for end in (found.best, found.low, found.high)])
    if curve.rate == 1:
        strengths[0] = 0.0
    best, least, most = log.parameters_at(law, strengths).tolist()
    if law == "decay":
        least, most = most if strengths[2] < 1 else 0.0, least
    return CurveFit(
        curve,
        _as_law(law, best),
        level,
        *_curve_intervals(found, floor),
        forgetting_interval=(least, most),
        repetitions=log.repetitions,
        experience=experience(strengths[:1])[0] if strengths[0] else log.repetitions,
        times=times,
        law=law,
        separable=separable,
    )


def fit_without_forgetting(n: Floats, times: Floats, floor: bool | float, level: float) -> CurveFit:
    unknowns = 2 + (floor is True)
    if len(np.unique(np.log(n))) < unknowns:
        raise ValueError(
            f"repetitions={checks.shown(n)}: {unknowns} parameters need times from at least "
            f"{unknowns} different repetitions"
        )
    found = estimate(n, times, floor, slack_for(level, len(n) - unknowns))
    curve, intervals = _curve(found, n, times, floor), _curve_intervals(found, floor)
    fit = CurveFit(curve, None, level, *intervals, None, n, n, times)
    return fit if len(n) > unknowns else _without_intervals(fit)


def _without_intervals(fit: CurveFit) -> CurveFit:
    return replace(fit, first_interval=None, rate_interval=None, floor_interval=None)


def _curve(found: Estimate, n: Floats, times: Floats, floor: bool | float) -> LearningCurve:
    first, rate = exp(found.best["log_first"]), exp(found.best["slope"] * math.log(2))
    lowest = exp(found.best["log_floor"]) if floor is True else float(floor)
    if rate >= 1 or np.ptp(times) == 0:
        # A curve cannot rise, and the best one that does not is flat.
        first, rate, lowest = exp(np.log(times).mean()), 1.0, 0.0 if floor is True else lowest
    if rate == 0 or math.isinf(first):
        raise ValueError(
            f"repetitions={checks.shown(n)}: too close together to tell the first unit's time; "
            "time units that are further apart, and number them from the crew's first unit"
        )
    return LearningCurve(max(first, lowest), rate, lowest)


def _curve_intervals(
    found: Estimate, floor: bool | float
) -> tuple[Interval, Interval, Interval | None]:
    lowest = found.interval("log_floor") if floor is True else None
    return found.interval("log_first"), found.interval("slope", math.log(2)), lowest


def _as_law(law: str, parameter: float) -> Law:
    if law == "decay":
        return Decay(parameter) if parameter < math.inf else 0.0
    return Remembered(parameter) if law == "remembered" else parameter


def _parameter(law: str, forgetting: Law) -> float:
    """The law's one number: a share, or a half-life."""
    if isinstance(forgetting, Decay):
        return forgetting.half_life
    if isinstance(forgetting, Remembered):
        return forgetting.share
    return math.inf if law == "decay" else forgetting


def checked_log(
    repetitions: Iterable[float],
    times: Iterable[float],
    floor: bool | float,
    breaks: Iterable[float] | None,
    break_lengths: Iterable[float] | None,
) -> tuple[Breaks, Floats, bool | float]:
    n, observed = _observations(repetitions, times)
    return checked_breaks(n, breaks, break_lengths), observed, _checked_floor(floor, observed)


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


def _checked_floor(floor: bool | float | None, times: Floats) -> bool | float:
    if floor is None or isinstance(floor, bool | np.bool_):
        return bool(floor)
    if isinstance(floor, str):
        raise ValueError(f"floor={floor!r}: must be True to estimate it, or a number")
    value = checks.number("floor", floor, at_least=0)
    if value and math.log(value) >= np.log(times).mean():
        raise ValueError(
            f"floor={value:g}: must be below the typical time, {exp(np.log(times).mean()):g}; "
            "give it in the unit of the times, or pass floor=True to estimate it"
        )
    return value or False
