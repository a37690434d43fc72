"""The picture of a fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from lotlearn import style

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

        strip = ax.inset_axes((0, -0.45, 1, 0.38), sharex=ax)
        strip.axhline(0, color=style.RED, linewidth=1.2)
        strip.plot(n, 100 * np.expm1(fit.residuals[order]), **dots)
        strip.set(xlabel="repetition (cumulative count)", ylabel="residual (%)")
        # Logarithms straighten a plain curve, but would crowd the later breaks together.
        if fit.forgetting is None:
            ax.set(xscale="log", yscale="log")
            for axis, values in ((ax.xaxis, n), (ax.yaxis, fit.times)):
                if values.max() < 10 * values.min():
                    axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
                elif values.max() < 2000 * values.min():
                    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
                axis.set_minor_locator(ticker.NullLocator())
        ax.tick_params(labelbottom=False)
    return ax
