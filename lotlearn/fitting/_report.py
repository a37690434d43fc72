"""What every fit says of itself: its goodness, its cautions and its table."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotlearn import _checks as checks
from lotlearn.curves import Floats, LearningCurve

Interval = tuple[float, float]


def r_squared(observed: Floats, residuals: Floats) -> float:
    logs = np.log(observed)
    return float(1 - np.mean(residuals**2) / logs.var()) if np.ptp(logs) else 1.0


def serial_correlation(residuals: Floats) -> float:
    """Between neighbours. What rounding leaves of an exact fit counts as none."""
    if np.std(residuals) <= 1e-6:
        return 0.0
    return float(residuals[1:] @ residuals[:-1] / (residuals @ residuals))


def common_cautions(
    rate: float, rate_interval: Interval | None, ordered_residuals: Floats
) -> list[str]:
    found = []
    if (rate_interval[1] if rate_interval else rate) >= 1:
        found.append("The log does not show that times fall with practice.")
    if rate_interval is None:
        return [
            *found,
            "There are too few observations to check the curve, so it has no intervals.",
        ]
    correlation = serial_correlation(ordered_residuals)
    # Independent residuals pass this about once in a hundred logs.
    if correlation > 2.33 / math.sqrt(len(ordered_residuals)):
        found.append(
            f"Neighbouring residuals are correlated ({correlation:.2f}), "
            "so the intervals are too narrow."
        )
    return found


def goodness(observations: str, r_squared: float, confidence: float, has_intervals: bool) -> str:
    level = f", {100 * confidence:g}% confidence intervals" if has_intervals else ""
    return f"{observations}, R² {r_squared:z.3f} on logarithms{level}"


def estimates_table(estimates: list[tuple[str, float, Interval | None]]) -> pd.DataFrame:
    rows = [(name, value, *(ends or (math.nan, math.nan))) for name, value, ends in estimates]
    return pd.DataFrame(rows, columns=["parameter", "estimate", "low", "high"])


def in_periods(curve: LearningCurve, time_per_period: float) -> LearningCurve:
    length = checks.number("time_per_period", time_per_period, above=0)
    return LearningCurve(curve.first / length, curve.rate, curve.floor / length)


def figures(value: float) -> str:
    """Times may be thousandths or millions, which two decimals do not suit."""
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if 999.95 <= value < 1e15 else f"{value:#.4g}" if value else "0"


@dataclass(frozen=True)
class Rounded:
    """A summary and a table for `as_text` and `as_html`, with four significant figures."""

    text: str
    numbers: pd.DataFrame

    def summary(self) -> str:
        return self.text

    def table(self) -> pd.DataFrame:
        return self.numbers.map(lambda cell: figures(cell) if isinstance(cell, float) else cell)
