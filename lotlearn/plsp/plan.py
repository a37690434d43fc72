"""A plan: its lots, and the quantities, stock and setup states that follow from them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lotlearn._display import amount, as_html, as_text, counted
from lotlearn.plsp.problem import Problem

_MOST_LISTED = 12
# Relative errors. Floating point excuses the first, which at the limit of 1e12 is 0.01 of a unit.
# The second, as from a figure typed with nine digits, is excused only if it is also negligible.
_ARITHMETIC, _TYPED = 1e-14, 1e-8
_WHY_STOPPED = {
    "time_limit": " Time ran out.",
    "interrupt": " It was interrupted.",
    "solver_error": " HiGHS stopped with an error.",
}


@dataclass(frozen=True)
class Lot:
    """What a machine does with an item in a period. A setup may come with a quantity of 0."""

    machine: str
    period: int  # from 1
    item: str
    quantity: float  # q
    setup: bool  # x


COLUMNS = [column.name for column in fields(Lot)]


@dataclass(frozen=True)
class Plan:
    """A plan with its cost. One from `solve` is feasible, and says what is known of its quality.

    Attributes:
        cost_parts: the present worth of setups (Eq. 21) and of holding stock (Eq. 22).
        violations: each broken constraint, in words.
        bound: no plan costs less than this. None for a plan of your own.
        optimal: whether the bound proves that no plan is cheaper.
        stopped: why the method stopped: "finished", "time_limit", "interrupt" or "solver_error".
        history: the best cost after each generation, round of the search or new plan of HiGHS.
        chromosome: for the genetic algorithm, each machine's genes.
        rules: for the genetic algorithm, the rule (1 to 5) behind each choice of a machine's
            item for the end of a period, by (machine, period).
        cautions: what to know before relying on the plan, in words.
    """

    problem: Problem
    lots: tuple[Lot, ...]
    cost_parts: Mapping[str, float]
    violations: tuple[str, ...]
    method: str | None = None
    bound: float | None = None
    optimal: bool = False
    stopped: str | None = None
    history: tuple[float, ...] = ()
    chromosome: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    rules: Mapping[tuple[str, int], int] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()

    @property
    def cost(self) -> float:
        return math.fsum(self.cost_parts.values())

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def setups(self) -> int:
        return sum(lot.setup for lot in self.lots)

    @property
    def gap(self) -> float | None:
        """The most, as a share of its cost, by which the plan can be beaten."""
        if self.bound is None:
            return None
        return 1 - self.bound / self.cost if self.cost else 0.0

    def table(self) -> pd.DataFrame:
        """A row for each lot, by machine, in the order of work."""
        table = pd.DataFrame(map(astuple, self.lots), columns=COLUMNS)
        return table.astype({"period": int, "quantity": float, "setup": bool})

    def quantities(self) -> pd.DataFrame:
        """What all machines make of each item (q), a row a period."""
        return made_by(self.problem, self.lots)

    def stock(self) -> pd.DataFrame:
        """The stock of each item at the end of each period (I); negative in a shortage."""
        return stock_after(self.problem, self.quantities())

    def states(self) -> pd.DataFrame:
        """The item that each machine is set up for at the end of each period (y), or ""."""
        periods, states = self.problem.periods, {}
        for name, machine in self.problem.machines.items():
            states[name] = np.full(periods, machine.initial_item or "", dtype=object)
        for lot in self.lots:
            if lot.setup:
                states[lot.machine][lot.period - 1 :] = lot.item
        return pd.DataFrame(states, index=pd.RangeIndex(1, periods + 1, name="period"))

    def summary(self) -> str:
        setups, holding = (amount(part) for part in self.cost_parts.values())
        count = counted(self.setups, "setup")
        lines = [f"Cost {amount(self.cost)}: {setups} for {count} and {holding} for holding stock."]
        if self.optimal:
            lines.append("Proven optimal.")
        elif self.bound is not None:
            lines.append(
                f"Not proven optimal; no plan costs less than {amount(self.bound)}."
                + _WHY_STOPPED.get(self.stopped or "", "")
            )
        lines.extend(self.cautions)
        if self.violations:
            lines.append("Not feasible:")
            lines.extend(f"- {violation}" for violation in self.violations[:_MOST_LISTED])
            if len(self.violations) > _MOST_LISTED:
                lines.append(f"- and {len(self.violations) - _MOST_LISTED:,} more, in .violations")
        return "\n".join(lines)

    __repr__ = as_text
    _repr_html_ = as_html


def made_by(problem: Problem, lots: Iterable[Lot]) -> pd.DataFrame:
    made = {name: np.zeros(problem.periods) for name in problem.items}
    for lot in lots:
        made[lot.item][lot.period - 1] += lot.quantity
    return pd.DataFrame(made, index=pd.RangeIndex(1, problem.periods + 1, name="period"))


def used_by_parents(problem: Problem, made: pd.DataFrame) -> dict[str, Any]:
    """What parents take of each item in each period."""
    used = {name: np.zeros(problem.periods) for name in problem.items}
    for name, item in problem.items.items():
        for part, factor in item.components.items():
            used[part] += factor * made[name].to_numpy()
    return used


def stock_after(problem: Problem, made: pd.DataFrame) -> pd.DataFrame:
    """Eq. 2. What is only rounding error becomes 0."""
    used, rounding, stock = used_by_parents(problem, made), rounding_errors(problem, made), {}
    for name, item in problem.items.items():
        flows = np.c_[made[name], -used[name], np.negative(item.demand or ())]
        level = running_total(np.r_[item.initial_stock, flows.flat])[3::3]
        stock[name] = np.where(abs(level) > rounding[name], level, 0.0)
    return pd.DataFrame(stock, index=made.index)


def running_total(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Cumulative sums along the last axis, with each addition's rounding error put back."""
    totals = values.cumsum(axis=-1)
    before = np.concatenate([np.zeros_like(totals[..., :1]), totals[..., :-1]], axis=-1)
    added = totals - before
    return totals + ((before - (totals - added)) + (values - added)).cumsum(axis=-1)


def rounding_errors(problem: Problem, made: pd.DataFrame) -> pd.DataFrame:
    """How far each item's stock may be off at the end of each period, and count as exact."""
    used, gross, errors = used_by_parents(problem, made), problem.gross_demand(), {}
    for name, item in problem.items.items():
        taken, demand = (used[name] + item.demand).cumsum(), gross[name].to_numpy()
        negligible = min(1e-6, 1e-3 * demand[demand > 0].min(initial=1))
        errors[name] = np.maximum(_ARITHMETIC * taken, min(negligible, _TYPED * taken[-1]))
    return pd.DataFrame(errors, index=made.index)


def rounding_error(size: float, negligible: float = 1e-6) -> float:
    """How far an amount may pass a limit of this size, and count as within it."""
    return max(_ARITHMETIC * size, min(negligible, _TYPED * size))
