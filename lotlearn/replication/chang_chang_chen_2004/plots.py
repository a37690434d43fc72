"""The genetic algorithm's runs, beside the printed costs and the best plans."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from lotlearn import plsp, style
from lotlearn.replication.chang_chang_chen_2004.tables import printed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_genetic_runs(
    runs: Mapping[str, Sequence[plsp.Plan]], best: Mapping[str, plsp.Plan], ax: Axes | None = None
) -> Axes:
    """For each variant: a dot for each of `runs`, its `best` plan, and its cost in Table 13."""
    names, rows = list(runs), np.arange(len(runs))
    costs = np.array([[plan.cost for plan in runs[name]] for name in names])
    proven = all(best[name].optimal for name in names)
    marks = {
        "proven optimum" if proven else "best plan": (
            [best[n].cost for n in names],
            "*",
            18,
            style.GREEN,
        ),
        "printed": (printed(13).cost[names].tolist(), "s", 10, style.RED),
    }
    with style.axes(ax) as ax:
        spread = rows[:, None] + np.linspace(-0.25, 0.25, costs.shape[1])
        label = f"our {costs.shape[1]} genetic runs"
        ax.plot(costs.ravel(), spread.ravel(), "o", markersize=5, color=style.BLUE, label=label)
        for label, (values, marker, size, color) in marks.items():
            ax.plot(values, rows, marker, markersize=size, color=color, label=label)
            for value, row in zip(values, rows, strict=True):
                ax.text(value, row - 0.22, f"{value:.0f}", ha="center", fontsize=12)
        ax.set_yticks(
            rows, [name.replace("_", " ").replace("cycle l", "cycle,\nl") for name in names]
        )
        ax.set(xlabel="total cost (money)", ylabel="variant", ylim=(len(names) - 0.5, -0.6))
        ax.set_xlim(left=0)
        ax.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1), handletextpad=0.2)
    return ax
