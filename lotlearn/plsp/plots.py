"""Pictures of plants and plans."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from lotlearn import _checks as checks
from lotlearn import style
from lotlearn._display import amount
from lotlearn.plsp.life_cycle import stage_table
from lotlearn.plsp.plan import Lot, Plan
from lotlearn.plsp.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STAGE_NAMES = ("introduction", "growth", "maturity", "decline")
_MOST_LABELS = 400
_BAR = 0.78
_TINTS = (style.SKY, style.ORANGE, style.GREEN, style.YELLOW, style.PURPLE, style.RED, style.BLUE)


def plot_plan(plan: Plan, ax: Axes | None = None) -> Axes:
    """A Gantt chart. A bar's length is the share of its period's capacity that the lot takes."""
    problem = plan.problem
    rows = {name: row for row, name in enumerate(problem.machines)}
    width, height = min(16, max(10, 0.6 * problem.periods)), min(14, 1.8 + 0.75 * len(rows))
    spans = list(lot_spans(plan))
    with style.axes(ax, size=(width, height)) as ax:
        bars = [(lot, start, length) for lot, start, length in spans if length > 0]
        for (machine, item), group in groupby(bars, lambda bar: (bar[0].machine, bar[0].item)):
            ax.broken_barh(
                [(start, length) for _, start, length in group],
                (rows[machine] - _BAR / 2, _BAR),
                facecolor=(_tint(problem, item), 0.6),
                edgecolor="white",
            )
        _label_lots(ax, bars, rows, problem.periods)
        setups = np.reshape([(at, rows[lot.machine]) for lot, at, _ in spans if lot.setup], (-1, 2))
        ax.vlines(setups[:, 0], setups[:, 1] - _BAR / 2, setups[:, 1] + _BAR / 2, "black", lw=1.2)
        tops = setups[:, 0], setups[:, 1] - _BAR / 2 - 0.03
        ax.plot(*tops, "v", color="black", markersize=7, label="setup", clip_on=False)
        ax.set_yticks(list(rows.values()), map(style.literal, rows))
        ax.set(xlim=(0.5, problem.periods + 0.5), ylim=(len(rows) - 0.5, -0.55))
        ax.locator_params(axis="x", integer=True, nbins=18, min_n_ticks=1)
        ax.tick_params(length=0)
        ax.grid(False)
        edges = np.arange(1, problem.periods) + 0.5
        ax.vlines(edges, -0.55, len(rows) - 0.5, "#D0D0D0", lw=0.8, zorder=0)
        ax.set(xlabel="period (bars show item and units made)", ylabel="machine")
        verdict = ", proven optimal" if plan.optimal else "" if plan.feasible else ", not feasible"
        ax.set_title(f"Cost {amount(plan.cost)}{verdict}")
        ax.legend(loc="lower right", bbox_to_anchor=(1, 0.97), handletextpad=0)
    return ax


def lot_spans(plan: Plan) -> Iterator[tuple[Lot, float, float]]:
    """Each lot with its start and length, where period t runs from t - 0.5 to t + 0.5.

    A lot with a setup ends with its period, next to the rest of its run.
    """
    problem = plan.problem
    for (machine, period), group in groupby(plan.lots, lambda lot: (lot.machine, lot.period)):
        lots = list(group)
        items = [problem.items[lot.item] for lot in lots]
        times = [
            item.unit_time * lot.quantity + item.setup_time * lot.setup
            for item, lot in zip(items, lots, strict=True)
        ]
        whole = max(problem.capacity(machine, period), sum(times)) or 1
        start, idle = period - 0.5, 1 - sum(times) / whole
        for lot, time in zip(lots, times, strict=True):
            if lot.setup and lot is lots[-1]:
                start += idle
            yield lot, start, time / whole
            start += time / whole


def _label_lots(
    ax: Axes, bars: list[tuple[Lot, float, float]], rows: dict[str, int], periods: int
) -> None:
    """Label every lot if there is room, or else each run of one item once."""
    inches = ax.figure.bbox.width / ax.figure.dpi * 0.9 / periods
    labels = [
        (lot, at, size, f"{lot.quantity:,.0f}" if lot.quantity >= 1 else f"{lot.quantity:.1g}")
        for lot, at, size in bars
    ]
    if inches < 0.7:
        runs = groupby(bars, lambda bar: (bar[0].machine, bar[0].item))
        labels = [(*max(run, key=lambda bar: bar[2]), "") for _, run in runs]
    for lot, start, length, units in labels if len(labels) <= _MOST_LABELS else ():
        name = style.literal(lot.item)
        fits = length * inches > 0.1 * max(len(name), len(units))
        ax.text(
            start + length / 2,
            rows[lot.machine],
            (("\n" if fits else ": ").join((name, units)) if units else name),
            rotation=0 if fits else 90,
            fontsize=11 if fits else 9,
            ha="center",
            va="center",
        )


def _tint(problem: Problem, item: str) -> str:
    return _TINTS[list(problem.items).index(item) % len(_TINTS)]


def plot_structure(problem: Problem, ax: Axes | None = None) -> Axes:
    """The bill of materials: an arrow from each component to its parent, with the units needed."""
    level = dict.fromkeys(problem.items, 0)
    for name in problem.parents_first():
        for part in problem.items[name].components:
            level[part] = max(level[part], level[name] + 1)
    counts, placed, spot = Counter(level.values()), Counter[int](), {}
    for name, row in level.items():
        spot[name] = (placed[row] + 0.5) / counts[row], row + 1
        placed[row] += 1
    with style.axes(ax, size=(9, min(12, 0.8 + 1.1 * len(counts)))) as ax:
        for name, item in problem.items.items():
            box = {"boxstyle": "round,pad=0.4", "facecolor": (_tint(problem, name), 0.6)}
            ax.text(*spot[name], style.literal(name), ha="center", va="center", bbox=box)
            for part, factor in item.components.items():
                arrow = {"arrowstyle": "-|>", "color": style.GREY, "shrinkA": 20, "shrinkB": 20}
                ax.annotate("", spot[name], spot[part], arrowprops=arrow)
                middle = np.mean([spot[name], spot[part]], axis=0)
                white = {"facecolor": "white", "edgecolor": "none", "pad": 1}
                ax.text(*middle, f"{factor:g}", ha="center", va="center", fontsize=11, bbox=white)
        ax.set(xlim=(0, 1), ylim=(len(counts) + 0.3, 0.7), xticks=[], ylabel="depth (levels)")
        ax.set_yticks(range(1, len(counts) + 1))
        ax.grid(False)
        ax.spines["bottom"].set_visible(False)
    return ax


def plot_stages(problem: Problem, item: str, ax: Axes | None = None) -> Axes:
    """An item's gross demand, with its life-cycle stages and their lot caps."""
    checks.choice("item", item, problem.items)
    stages = stage_table(problem)
    stages, demand = stages[stages["item"] == item], problem.gross_demand()[item]
    if stages.empty:
        raise ValueError(f"item={item!r} has no stages: try variant(problem, 'life_cycle')")
    names: Sequence[str] = [f"stage {number}" for number in stages.stage]
    with style.axes(ax) as ax:
        ax.bar(demand.index, demand, color=style.SKY, width=0.7, label="gross demand")
        edges = np.r_[stages["first"].iloc[0] - 1, stages["last"]] + 0.5
        if problem.lot_caps:
            ax.stairs(
                stages.lot_cap, edges, baseline=None, color=style.RED, lw=2.2, label="lot cap"
            )
        for edge in edges:
            ax.axvline(edge, color=style.GREY, linestyle=":", linewidth=1.2)
        middles = (edges[:-1] + edges[1:]) / 2
        for name, middle in zip(_STAGE_NAMES if len(names) == 4 else names, middles, strict=True):
            ax.text(middle, 0.9, name, transform=ax.get_xaxis_transform(), ha="center", fontsize=12)
        ax.set(xlim=(0.4, problem.periods + 0.6), ylim=(0, 1.2 * ax.get_ylim()[1]))
        ax.locator_params(axis="x", integer=True, nbins=18)
        ax.grid(False, axis="x")
        ax.set(xlabel="period", ylabel="units a period", title=style.literal(item))
        ax.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 0.95))
    return ax
