"""A plan: its lots, and the quantities, stock and setup states that follow from them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from lotlearn._display import amount, as_html, as_text, counted
from lotlearn.plsp.problem import Problem

_MOST_LISTED = 12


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
        stopped: why the method stopped: "finished", "time_limit" or "interrupt".
        history: the best cost after each generation, round of the search or new plan of HiGHS.
        chromosome: for the genetic algorithm, each machine's genes.
        rules: for the genetic algorithm, the rule (1 to 5) behind each choice of a machine's
            item for the end of a period, by (machine, period).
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
            why = {"time_limit": " Time ran out.", "interrupt": " It was interrupted."}
            lines.append(
                f"Not proven optimal; no plan costs less than {amount(self.bound)}."
                + why.get(self.stopped or "", "")
            )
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
    used, stock = used_by_parents(problem, made), {}
    for name, item in problem.items.items():
        taken = used[name] + item.demand
        level = item.initial_stock + (made[name].to_numpy() - taken).cumsum()
        stock[name] = np.where(abs(level) > rounding_error(taken.sum()), level, 0.0)
    return pd.DataFrame(stock, index=made.index)


def rounding_error(size: float) -> float:
    return 1e-8 * size
