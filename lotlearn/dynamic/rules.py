"""What the textbook rules cost when the crew does learn and forget."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from lotlearn import _checks as checks
from lotlearn import classic, style
from lotlearn._display import amount
from lotlearn.dynamic.plan import check_problem, evaluate
from lotlearn.dynamic.problem import Problem
from lotlearn.dynamic.solver import solve
from lotlearn.errors import InfeasibleError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RULES = (
    classic.wagner_whitin,
    classic.silver_meal,
    classic.part_period_balancing,
    classic.nearest_eoq,
    classic.lot_for_lot,
)


def compare_rules(
    problem: Problem,
    *,
    lot_sizes: Sequence[float] | None = None,
    setup_cost: float | Sequence[float] | None = None,
    holding_cost: float | Sequence[float] | None = None,
) -> pd.DataFrame:
    """Each textbook rule's plan, priced with learning and forgetting, below the optimum.

    The rules choose their lots from fixed costs. Unless given, those are the costs of the first
    setup and of carrying the first unit, which is all that a planner who ignores learning has.

    Args:
        problem: the true model.
        lot_sizes: a plan of your own, which gets the last row.
        setup_cost: the cost of a setup that the rules assume (K).
        holding_cost: the cost per unit and period that the rules assume (h).

    Returns:
        A table indexed by `rule`, with `feasible`, `runs`, `cost`, `saving` (what the optimum
        saves on that plan), `saving_percent` (of that plan's cost), `lot_sizes`, and a `note`
        that says why a plan is infeasible. Such a plan has no cost or saving.

    >>> from lotlearn import LearningCurve
    >>> problem = Problem([6, 9, 11, 5, 3, 15], LearningCurve(0.25, 0.8), LearningCurve(0.05, 0.9),
    ...                   setup_forgetting=0.6, unit_forgetting=0.4,
    ...                   labor_cost=1000, material_cost=500, carrying_rate=0.05)
    >>> compare_rules(problem)["saving"].round(2)["Lot-for-lot"].item()
    160.23
    """
    check_problem(problem)
    if setup_cost is None:
        setup_cost = problem.labor_cost * problem.setup_time.first
    if holding_cost is None:
        unit_value = problem.material_cost + problem.labor_cost * problem.unit_time.first
        holding_cost = problem.carrying_rate * unit_value
    textbook = [rule(problem.units, setup_cost, holding_cost) for rule in _RULES]
    best = solve(problem)
    plans: dict[str, Sequence[float]] = {"Optimum": best.lot_sizes}
    plans |= {plan.rule: plan.lot_sizes for plan in textbook}
    if lot_sizes is not None:
        plans["Your plan"] = checks.numbers("lot_sizes", lot_sizes, at_least=0)

    rows = []
    for lots in plans.values():
        try:
            cost, note = evaluate(problem, lots).cost, ""
        except InfeasibleError as error:
            cost, note = math.nan, str(error)
        sizes = [int(size) for size in lots if size]
        saving = cost - best.cost
        percent = 100 * saving / cost if cost else 0.0
        rows.append((not note, len(sizes), cost, saving, percent, sizes, note))
    columns = ["feasible", "runs", "cost", "saving", "saving_percent", "lot_sizes", "note"]
    return pd.DataFrame(rows, index=pd.Index(plans, name="rule"), columns=columns)


def plot_rules(comparison: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """What the optimum saves on each plan, from the result of `compare_rules`."""
    checks.instance("comparison", comparison, pd.DataFrame, "compare_rules(problem)")
    rules = comparison.drop(index="Optimum", errors="ignore")
    savings = rules["saving"].fillna(0)
    labels = [
        f"{amount(row.saving)} ({row.saving_percent:z.1f}%)" if row.feasible else "infeasible"
        for row in rules.itertuples()
    ]
    with style.axes(ax, size=(9, 3.8)) as ax:
        bars = ax.barh([style.literal(rule) for rule in rules.index], savings, color=style.BLUE)
        for text, feasible in zip(
            ax.bar_label(bars, labels, padding=5), rules["feasible"], strict=True
        ):
            if not feasible:
                text.set(color=style.RED, fontstyle="italic")
        reach = savings.abs().max() or 1
        left = savings.min() - 0.4 * reach if savings.min() < -1e-6 * reach else 0
        ax.set_xlim(left, max(savings.max(), 0) + 0.4 * reach)
        ax.invert_yaxis()
        ax.grid(axis="y", visible=False)
        ax.set(xlabel="cost above the optimum (money)", title="What the optimum saves on each rule")
    return ax
