"""`compare_laws`: which laws of forgetting a log leaves standing."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotlearn._display import as_html, as_text
from lotlearn.fitting import _report as report
from lotlearn.fitting._breaks import LAWS
from lotlearn.fitting._profile import checked_confidence, slack_for
from lotlearn.fitting.fit import CurveFit, checked_log, fit_log, fit_without_forgetting

# Residuals below this are the rounding of an exact fit, and no evidence.
_EXACT = 1e-6


@dataclass(frozen=True, eq=False)
class LawComparison:
    """One log, fitted under each law.

    Attributes:
        fits: a `CurveFit` for "none", "all_units", "remembered" and, if the breaks' lengths
            were given, "decay".
        plausible: the laws that the log does not rule out, the closest fit first.
        correlation: that of neighbouring residuals, which weakens the evidence and is allowed for.
    """

    fits: dict[str, CurveFit]
    plausible: tuple[str, ...]
    confidence: float
    correlation: float

    def summary(self) -> str:
        names = [repr(law) for law in self.plausible]
        level = f"At {100 * self.confidence:g}% confidence,"
        if len(names) == 1:
            lines = [f"{level} the log rules out every law tried but {names[0]}."]
        else:
            lines = [f"{level} the log cannot tell {', '.join(names[:-1])} and {names[-1]} apart."]
        shown = "does not show" if "none" in self.plausible else "shows"
        lines.append(f"It {shown} that the crew forgets.")
        if self.correlation >= 0.1:
            lines.append(
                f"Neighbouring residuals are correlated ({self.correlation:.2f}). The comparison "
                "allows for that, and each fit's own intervals do not."
            )
        if "decay" not in self.fits:
            lines.append("The law 'decay' was not tried, as it needs break_lengths.")
        return "\n".join(lines)

    def table(self) -> pd.DataFrame:
        """A row for each law, with its estimates and its sum of squared errors in logarithms."""
        rows = [
            fit.table().set_index("parameter")["estimate"].to_dict()
            | {"law": law, "sum_of_squares": _squares(fit), "plausible": law in self.plausible}
            for law, fit in self.fits.items()
        ]
        table = pd.DataFrame(rows)
        estimates = [name for name in table if name not in ("law", "sum_of_squares", "plausible")]
        return table[["law", *estimates, "sum_of_squares", "plausible"]]

    def __repr__(self) -> str:
        return as_text(report.Rounded(self.summary(), self.table()))

    def _repr_html_(self) -> str:
        return as_html(report.Rounded(self.summary(), self.table()))


def compare_laws(
    repetitions: Iterable[float],
    times: Iterable[float],
    *,
    breaks: Iterable[float],
    break_lengths: Iterable[float] | None = None,
    floor: bool | float = False,
    confidence: float = 0.95,
) -> LawComparison:
    """Fit a log under each law of forgetting, and say which laws it cannot tell apart.

    The arguments are those of `fit_curve`. A law is ruled out if its sum of squares exceeds the
    least by more than an F test with one degree of freedom allows. To first order, one rival then
    rules out the true law with a probability of at most ``(1 - confidence) / 2``, however near
    or far it is. With a correlation r between neighbouring residuals, the margin is multiplied
    by ``(1 + r) / (1 - r)``.

    >>> times = [10, 8, 7.1, 8.2, 7.0, 6.5, 7.5, 6.6, 6.1]
    >>> compare_laws(range(1, 10), times, breaks=[3, 6]).plausible
    ('all_units', 'remembered')
    """
    if breaks is None:
        breaks = []
    log, observed, floor = checked_log(repetitions, times, floor, breaks, break_lengths)
    level = checked_confidence(confidence)
    if not log:
        raise ValueError(
            "breaks holds no break after the first unit, so there is no forgetting to compare: "
            "give the cumulative output at each break, or use fit_curve"
        )
    fits = {"none": fit_without_forgetting(log.repetitions, observed, floor, level)}
    for law in LAWS:
        if law != "decay" or (log.lengths is not None and log.lengths.any()):
            fits[law] = fit_log(log, observed, floor, law, level)

    ranked = sorted(fits, key=lambda law: _squares(fits[law]))
    best = fits[ranked[0]]
    ordered = best.residuals[np.argsort(best.repetitions, kind="stable")]
    correlation = max(0.0, report.serial_correlation(ordered))
    freedom = len(observed) - 3 - (floor is True)
    margin = (slack_for(level, freedom) - 1) * (1 + correlation) / (1 - correlation)
    most = _squares(best) * (1 + margin) + len(observed) * _EXACT**2
    plausible = [
        law
        for law in ranked
        if freedom < 1 or _squares(fits[law]) <= most or _not_estimated(fits[law])
    ]
    return LawComparison(fits, tuple(plausible), level, correlation)


def _squares(fit: CurveFit) -> float:
    return float(fit.residuals @ fit.residuals)


def _not_estimated(fit: CurveFit) -> bool:
    """Such a fit fell back on no forgetting, so its errors are no evidence against its law."""
    return not fit.separable and np.array_equal(fit.experience, fit.repetitions)
