"""A policy, which chooses each lot from the state reached, and its expected cost."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lotlearn import _checks as checks
from lotlearn._display import amount, as_html, as_text
from lotlearn.errors import InfeasibleError
from lotlearn.staged._common import checked_sizes, with_proof
from lotlearn.staged._labor import cumulative_labor
from lotlearn.staged.random_demand.problem import (
    Problem,
    checked_problem,
    loss_chances,
    setup_and_holding,
)

Rule = Callable[[int, int], int]


@dataclass(frozen=True, eq=False)
class Plan:
    """A policy and its expected `cost`. `optimal_among` names those that it is the best of."""

    problem: Problem
    labor_sum: str
    cost: float
    _rule: Rule
    # Both are indexed by [units made, place - 1], and are 0 where the policy never goes.
    _lots: NDArray[np.int64]
    _chances: NDArray[np.float64]
    optimal_among: str | None = None

    @property
    def expected_stages(self) -> float:
        return float(self._chances.sum())

    @property
    def cost_parts(self) -> dict[str, float]:
        """The expected totals."""
        problem = self.problem
        setups = problem.setup_cost * self.expected_stages
        fixed = float((self._chances * setup_and_holding(problem)[self._lots]).sum())
        holding, labor = max(0, fixed - setups), max(0, self.cost - fixed)
        return {"setup_cost": setups, "holding_cost": holding, "labor_cost": labor}

    def lot_size(self, made: int, place: int) -> int:
        """The next lot, when `made` units are made and the crew stands at `place` (from 1)."""
        made = checks.whole_number("made", made, at_least=0, at_most=self.problem.units - 1)
        place = checks.whole_number("place", place, at_least=1, at_most=made + 1)
        return _ask(self._rule, made, place, self.problem.units)

    def summary(self) -> str:
        line = (
            f"Expected cost {amount(self.cost)} in {self.expected_stages:.2f} stages on average, "
            f"with a first lot of {self.lot_size(0, 1):,}."
        )
        return with_proof(line, self.optimal_among)

    def table(self) -> pd.DataFrame:
        """A row for each state in which a lot may start, with the chance that one does."""
        made, experience = np.nonzero(self._lots)
        return pd.DataFrame(
            {
                "made": made,
                "place": experience + 1,
                "probability": self._chances[made, experience],
                "lot_size": self._lots[made, experience],
            }
        )

    __repr__ = as_text
    _repr_html_ = as_html


def evaluate(
    problem: Problem, policy: Iterable[int] | Rule | Plan, *, labor_sum: str = "integral"
) -> Plan:
    """The exact expected cost of any policy.

    Args:
        problem: the data.
        policy: a list of lots, kept to whatever happens; a function (made, place) -> lot size;
            or a `Plan`, perhaps one made for another demand.
        labor_sum: "integral" or "units", as in `staged.evaluate`.

    >>> from lotlearn import LearningCurve
    >>> problem = Problem(4, {1: 0.5, 2: 0.5}, 10, 10, LearningCurve(12, 0.5), regression_rate=1)
    >>> round(evaluate(problem, [2, 2], labor_sum="units").cost, 2)
    82.0
    """
    units = checked_problem(problem).units
    rule = _as_rule(policy, units)
    cumulative = cumulative_labor(problem.labor, units, labor_sum)
    fixed, losses = setup_and_holding(problem), loss_chances(problem)
    lots = np.zeros((units, units), dtype=np.int64)
    chances = np.zeros((units, units))
    chances[0, 0], cost = 1.0, 0.0
    for made in range(units):
        reached = np.flatnonzero(chances[made])
        sizes = np.array([_ask(rule, made, e + 1, units) for e in reached.tolist()], dtype=int)
        lots[made, reached] = sizes
        labor = cumulative[reached + sizes] - cumulative[reached]
        cost += float(chances[made, reached] @ (fixed[sizes] + labor))
        for lot in np.unique(sizes[made + sizes < units]):
            starts = reached[sizes == lot]
            ends = np.zeros(made + lot + 1)
            ends[starts + lot] = chances[made, starts]
            # Entry units + e of this convolution is the chance of falling to experience e.
            after = np.convolve(ends, losses[lot, ::-1])
            chances[made + lot, 0] += after[: units + 1].sum()
            chances[made + lot, 1 : len(ends)] += after[units + 1 :]
    return Plan(problem, labor_sum, cost, rule, lots, chances)


def checked_plan(plan: Plan) -> Plan:
    return checks.instance("plan", plan, Plan, "random_demand.solve(problem)")


def _as_rule(policy: Iterable[int] | Rule | Plan, units: int) -> Rule:
    if isinstance(policy, Plan):
        if policy.problem.units != units:
            raise ValueError(
                f"policy is a plan for {policy.problem.units:,} units: it needs units={units:,}"
            )
        return policy._rule
    if callable(policy):
        return policy
    sizes = checked_sizes("policy", policy, units)
    return _FixedLots(dict(zip(accumulate(sizes, initial=0), sizes, strict=False)))


@dataclass(frozen=True)
class _FixedLots:
    lot_after: dict[int, int]

    def __call__(self, made: int, place: int) -> int:
        if made not in self.lot_after:
            starts = checks.shown(list(self.lot_after))
            raise ValueError(f"made={made}: this list of lots starts one only at {starts}")
        return self.lot_after[made]


def _ask(rule: Rule, made: int, place: int, units: int) -> int:
    lot = rule(made, place)
    if type(lot) is not int:
        lot = checks.whole_number(f"policy(made={made}, place={place})", lot)
    if not 1 <= lot <= units - made:
        raise InfeasibleError(
            f"policy(made={made}, place={place}) gave {lot}: a lot must be from 1 to the "
            f"{units - made:,} left to make"
        )
    return lot
