"""`fit_lots` and what it returns."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lotlearn import _checks as checks
from lotlearn._display import as_html, as_text, counted
from lotlearn.curves import (
    MAX_UNIT,
    CumulativeAverageCurve,
    Floats,
    LearningCurve,
    cumulative_average_sums,
    unit_sums,
)
from lotlearn.fitting import _report as report
from lotlearn.fitting._profile import checked_confidence, estimate_scaled, exp, slack_for
from lotlearn.fitting._report import Interval, figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_LOTS = 10_000

_SUMS = {"unit": unit_sums, "cumulative_average": cumulative_average_sums}
# The slopes searched, as log2(rate). A cumulative average cannot fall as fast as 1 / n.
_STEEPEST = {"unit": -10.0, "cumulative_average": -1 + 1e-9}
_FASTEST_RISE = 10.0


@dataclass(frozen=True, eq=False)
class LotFit:
    """A curve fitted to lots. The arrays hold the lots that have a total, in order.

    Attributes:
        curve: a `LearningCurve`, or under that theory a `CumulativeAverageCurve`.
            `curve_per` gives a curve for the models under either.
        first_interval, rate_interval: confidence intervals, or None with only two lots.
            That of the rate may pass 1.
        first_units: the number of each lot's first unit.
        repetitions_made: all units up to the end of the last lot, for `units_made`.
    """

    curve: LearningCurve | CumulativeAverageCurve
    theory: str
    confidence: float
    first_interval: Interval | None
    rate_interval: Interval | None
    first_units: Floats
    lot_sizes: Floats
    totals: Floats
    repetitions_made: int

    @property
    def forgetting(self) -> None:
        """A table of lots is fitted with no forgetting."""
        return None

    @property
    def fitted(self) -> Floats:
        """The curve's total for each lot."""
        sums = _SUMS[self.theory](self.curve.exponent, self.first_units, self.lot_sizes)
        return self.curve.first * sums

    @property
    def residuals(self) -> Floats:
        """log(total / fitted): 0.05 is about 5% above the curve."""
        return np.log(self.totals) - np.log(self.fitted)

    @property
    def r_squared(self) -> float:
        """The share of the variance of log(the lot's average) that the curve explains."""
        if self.curve.rate == 1:
            return float(np.ptp(self.residuals) < 1e-12)
        return report.r_squared(self.totals / self.lot_sizes, self.residuals)

    @property
    def midpoints(self) -> Floats:
        """For each lot, the real unit number at which the curve has the lot's fitted average."""
        lots = zip(self.first_units, self.lot_sizes, strict=True)
        return np.array([self.curve.midpoint(n, n + max(0, size - 1)) for n, size in lots])

    @property
    def cautions(self) -> list[str]:
        """Reasons to trust the fit less than its intervals suggest."""
        found = report.common_cautions(self.curve.rate, self.rate_interval, self.residuals)
        if self.curve.rate == 1 and len(self.totals) > 2 and (np.diff(self.residuals) > 0).all():
            found.append("Each lot costs more per unit than the last: are these running totals?")
        if self.curve.rate < 0.6:
            found.append(
                "Such fast learning is rare: check that each total is for the whole lot, "
                "and not for one unit."
            )
        return found

    def curve_per(self, time_per_period: float) -> LearningCurve:
        """The curve in periods, for `dynamic.Problem`, given a period in the unit of the totals.

        Pass 1 to keep the unit. For a cumulative average it is `curve.unit_curve`, an
        approximation whose error the summary states.
        """
        curve = self.curve if isinstance(self.curve, LearningCurve) else self.curve.unit_curve
        return report.in_periods(curve, time_per_period)

    def forgetting_per(self, break_time_per_period: float) -> None:
        """None, so that either kind of fit can be handed to a model in the same words."""
        return None

    def summary(self) -> str:
        curve, count = self.curve, counted(len(self.totals), "lot")
        formula = f"{figures(curve.first)} × n^-{curve.exponent:.4f}"
        meaning = "for unit n" if self.theory == "unit" else "on average over the first n units"
        lines = [
            f"{self._title()}: {formula} {meaning}",
            report.goodness(count, self.r_squared, self.confidence, bool(self.rate_interval)),
        ]
        if isinstance(curve, CumulativeAverageCurve) and curve.rate < 1:
            after = min(self.repetitions_made + 1, int(MAX_UNIT))
            lines.append(
                f"For the models, unit n is taken as {figures(curve.unit_curve.first)} × "
                f"n^-{curve.exponent:.4f}. That is {curve.unit_curve_error(1, 1):.0%} too low for "
                f"unit 1, and less than {_rounded_up(curve.unit_curve_error(after, after))} too "
                f"low from unit {after:,} on."
            )
        return "\n".join(lines + self.cautions)

    def _title(self) -> str:
        return f"Learning rate {self.curve.rate:.1%}, {self.theory.replace('_', '-')} theory"

    def table(self) -> pd.DataFrame:
        """A row for each parameter, with the ends of its interval."""
        return report.estimates_table(
            [
                ("first", self.curve.first, self.first_interval),
                ("rate", self.curve.rate, self.rate_interval),
            ]
        )

    def plot(self, ax: Axes | None = None, *, label: str = "average per unit") -> Axes:
        """Each lot's average at its midpoint, above the residuals. `label` names the y axis."""
        from lotlearn.fitting._plot import plot_fit

        return plot_fit(
            ax,
            self.midpoints,
            self.totals / self.lot_sizes,
            self.fitted / self.lot_sizes,
            title=self._title(),
            xlabel="lot midpoint (cumulative units)",
            ylabel=label,
        )

    def __repr__(self) -> str:
        return as_text(report.Rounded(self.summary(), self.table()))

    def _repr_html_(self) -> str:
        return as_html(report.Rounded(self.summary(), self.table()))


def _rounded_up(share: float) -> str:
    return f"{(math.floor(share * 10_000) + 1) / 10_000:.2%}"


def fit_lots(
    lot_sizes: Iterable[float],
    totals: Iterable[float],
    theory: str = "unit",
    *,
    units_made: float = 0,
    confidence: float = 0.95,
) -> LotFit:
    """Fit a learning curve to the totals of consecutive lots, by least squares on logarithms.

    Each total is compared with the curve's exact sum over the lot, so no midpoint is guessed.
    The intervals take the lots' errors to be independent, and proportional to their totals.

    Args:
        lot_sizes: the units in each lot, in the order made.
        totals: the cost or time of each whole lot. A lot with NaN or None counts only as
            experience.
        theory: "unit" (Crawford), in which unit n takes ``first * n ** -exponent``, or
            "cumulative_average" (Wright), in which the first n units take that on average.
        units_made: the units made before the first lot.
        confidence: the level of the intervals.

    >>> fit = fit_lots([10, 20, 40], [631.5, 770.4, 1145.2])
    >>> round(fit.curve.first), round(fit.curve.rate, 3), fit.repetitions_made
    (100, 0.8, 70)
    """
    checks.choice("theory", theory, _SUMS)
    level = checked_confidence(confidence)
    before = checks.number("units_made", units_made, at_least=0, at_most=MAX_UNIT)
    all_sizes, all_totals = _checked_lots(lot_sizes, totals, before)
    made = before + np.concatenate([[0], np.cumsum(all_sizes)])
    known = ~np.isnan(all_totals)
    starts, sizes, observed = made[:-1][known] + 1, all_sizes[known], all_totals[known]

    found = estimate_scaled(
        lambda slopes: _SUMS[theory](-slopes[:, None], starts, sizes),
        (_STEEPEST[theory], _FASTEST_RISE),
        observed,
        slack_for(level, len(sizes) - 2),
    )
    first, slope = exp(found.best["log_first"]), found.best["slope"]
    if slope < _STEEPEST[theory] + 1e-6:
        raise ValueError(
            f"totals={checks.shown(all_totals)}: they fall faster than theory={theory!r} allows; "
            "check that each is for the whole lot and not for one unit, and check units_made"
        )
    if slope > -1e-8:
        # A curve cannot rise, and the best one that does not is flat.
        first, slope = exp(np.log(observed / sizes).mean()), 0.0
    first_ends, rate_ends = found.interval("log_first"), found.interval("slope", math.log(2))
    # An interval that reaches the end of the search is open on that side.
    if found.low["slope"] < _STEEPEST[theory] + 1e-6:
        rate_ends = 0.0 if theory == "unit" else 0.5, rate_ends[1]
        if theory == "unit" or starts[0] > 1:
            first_ends = first_ends[0], math.inf
    if found.high["slope"] > _FASTEST_RISE - 1e-6:
        first_ends, rate_ends = (0.0, first_ends[1]), (rate_ends[0], math.inf)
    return LotFit(
        curve=(LearningCurve if theory == "unit" else CumulativeAverageCurve)(first, 2**slope),
        theory=theory,
        confidence=level,
        first_interval=first_ends if len(sizes) > 2 else None,
        rate_interval=rate_ends if len(sizes) > 2 else None,
        first_units=starts,
        lot_sizes=sizes,
        totals=observed,
        repetitions_made=round(made[-1]),
    )


def _checked_lots(lot_sizes: Iterable[float], totals: Any, before: float) -> tuple[Floats, Floats]:
    sizes = np.array(checks.numbers("lot_sizes", lot_sizes, at_least=0, max_length=MAX_LOTS))
    unknown: list[bool] = []

    def with_gaps_filled() -> Iterable[Any]:
        for total in totals:
            unknown.append(bool(pd.api.types.is_scalar(total) and pd.isna(total)))
            yield 1.0 if unknown[-1] else total

    is_list = pd.api.types.is_list_like(totals, allow_sets=False) and not isinstance(totals, dict)
    given = with_gaps_filled() if is_list and getattr(totals, "ndim", 1) == 1 else totals
    values = np.array(checks.numbers("totals", given, at_least=0, max_length=MAX_LOTS))
    values[unknown] = math.nan
    if len(sizes) != len(values):
        raise ValueError(
            f"lot_sizes has {len(sizes):,} values and totals has {len(values):,}: give one of "
            "each for every lot, with None for a total that is not known"
        )
    for lot in np.flatnonzero(~np.isnan(values)):
        if not values[lot] or not sizes[lot]:
            raise ValueError(
                f"lot_sizes[{lot}]={sizes[lot]:g} and totals[{lot}]={values[lot]:g}: both must be "
                "above 0; give None for a total that is not known"
            )
        checks.number(f"lot_sizes[{lot}]", sizes[lot], at_least=1e-6)
        checks.number(f"totals[{lot}]", values[lot], at_most=1e100)
    if before + sizes.sum() > MAX_UNIT:
        raise ValueError(
            f"lot_sizes and units_made come to {before + sizes.sum():.3g} units and the limit is "
            f"{MAX_UNIT:.0e}: count them in larger units"
        )
    if len(values) - sum(unknown) < 2:
        raise ValueError(f"totals={checks.shown(values)}: a curve needs the totals of two lots")
    return sizes, values
