"""The picture of a fit."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from lotlearn import style
from lotlearn.fitting._profile import Floats

if TYPE_CHECKING:
    from lotlearn.fitting.fit import CurveFit


def plot_fit(fit: CurveFit, ax: Axes | None, label: str) -> Axes:
    order = np.argsort(fit.repetitions, kind="stable")
    n = fit.repetitions[order]
    size = 5 if len(n) <= 200 else 2.5
    dots: dict[str, Any] = {
        "linestyle": "none",
        "marker": "o",
        "markersize": size,
        "color": style.BLUE,
    }
    with style.axes(ax, size=(9, 6)) as ax:
        ax.plot(n, fit.times[order], label="logged", **dots)
        ax.plot(n, fit.fitted[order], color=style.RED, label="fitted")
        forgetting = "" if fit.forgetting is None else f", forgetting {fit.forgetting:.0%}"
        ax.set_title(f"Learning rate {fit.curve.rate:.1%}{forgetting}")
        ax.set_ylabel(style.literal(label))
        ax.legend(loc="upper right")

        strip = _strip_below(ax)
        strip.axhline(0, color=style.RED, linewidth=1.2)
        strip.plot(n, 100 * np.expm1(fit.residuals[order]), **dots)
        strip.set(xlabel="repetition (cumulative count)", ylabel="residual (%)")
        _logarithmic(ax.set_yscale, ax.yaxis, fit.times)
        # Logarithms straighten a plain curve, but would crowd the later breaks together.
        if fit.forgetting is None:
            _logarithmic(ax.set_xscale, ax.xaxis, n)
        ax.tick_params(labelbottom=False)
    return ax


def _strip_below(ax: Axes) -> Axes:
    place = ax.get_subplotspec()
    if place is None:
        return ax.inset_axes((0, -0.45, 1, 0.38), sharex=ax)
    rows = place.subgridspec(2, 1, height_ratios=(5, 2))
    ax.set_subplotspec(rows[0])
    return ax.figure.add_subplot(rows[1], sharex=ax)


def _logarithmic(set_scale: Callable[[str], None], axis: Axis, values: Floats) -> None:
    """A logarithmic axis with plain numbers on it."""
    set_scale("log")
    if values.max() < 10 * values.min():
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    elif values.max() < 2000 * values.min():
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
    axis.set_minor_locator(ticker.NullLocator())
