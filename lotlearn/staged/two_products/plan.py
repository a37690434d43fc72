"""The lots of two products, and their price."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lotlearn._display import amount, as_html, as_text, counted, listed
from lotlearn.errors import InfeasibleError
from lotlearn.staged import plan as constant_demand
from lotlearn.staged._common import checked_sizes, first_minimum, with_proof
from lotlearn.staged.two_products.problem import (
    Problem,
    checked_problem,
    checked_reference,
    deviation_cost,
    references,
)


@dataclass(frozen=True)
class Plan:
    """`a` and `b` are each product's lots as a `staged.Plan`; `cost` adds surplus and shortage."""

    problem: Problem
    a: constant_demand.Plan
    b: constant_demand.Plan
    first_reference: int
    optimal_among: str | None = None

    @property
    def stages(self) -> int:
        return self.a.stages

    @property
    def cost(self) -> float:
        return float(self.table().cost.sum())

    @property
    def cost_parts(self) -> dict[str, float]:
        """Totals over both products."""
        table, of_b = self.table(), self.b.cost_parts
        return {part: cost + of_b[part] for part, cost in self.a.cost_parts.items()} | {
            "surplus_cost": float(table.deviation_cost[table.surplus > 0].sum()),
            "shortage_cost": float(table.deviation_cost[table.surplus < 0].sum()),
        }

    def summary(self) -> str:
        line = (
            f"Cost {amount(self.cost)} in {counted(self.stages, 'stage')}, with lots "
            f"{listed(self.a.lot_sizes)} of A and {listed(self.b.lot_sizes)} of B, "
            f"against a first reference of {self.first_reference}."
        )
        return with_proof(line, self.optimal_among)

    def table(self) -> pd.DataFrame:
        """A row for each lot, in the order made. A negative `surplus` is a shortage."""
        schedule = references(self.problem, self.first_reference, self.stages)
        parts = []
        for name, product, plan, reference in zip(
            "AB", (self.problem.a, self.problem.b), (self.a, self.b), schedule, strict=True
        ):
            made = plan.table()
            part = made[["stage", "lot_size", "place"]].assign(
                reference=reference,
                surplus=made.lot_size - reference,
                production_cost=made.cost,
                deviation_cost=deviation_cost(product, made.lot_size, reference),
            )
            part.insert(1, "product", name)
            parts.append(part)
        table = pd.concat(parts).sort_values("stage", kind="stable", ignore_index=True)
        if table.reference.max() < 2**53:
            table = table.astype({"reference": int, "surplus": int})
        return table.assign(cost=table.production_cost + table.deviation_cost)

    __repr__ = as_text
    _repr_html_ = as_html


def evaluate(
    problem: Problem,
    lot_sizes_a: Iterable[int],
    lot_sizes_b: Iterable[int],
    *,
    first_reference: int | None = None,
    labor_sum: str = "integral",
) -> Plan:
    """Check and price any two lists of lots.

    Args:
        problem: the data.
        lot_sizes_a: the D_i, in the order made.
        lot_sizes_b: the O_i, as many as the D_i.
        first_reference: Q_n, from 1 to 1,000,000. None takes the one, up to A's units, that suits
            these lots best.
        labor_sum: "integral" or "units", as in `staged.evaluate`.

    >>> from lotlearn import LearningCurve, staged
    >>> from lotlearn.staged.two_products import Product
    >>> product = Product(staged.Problem(5, 1, 10, 10, LearningCurve(2, 1), 1), 1, 2, 6)
    >>> plan = evaluate(Problem(product, product), [3, 2], [2, 3])
    >>> plan.first_reference, round(plan.cost, 2)
    (2, 194.0)
    """
    a, b = checked_problem(problem).a, problem.b
    lots_a = checked_sizes("lot_sizes_a", lot_sizes_a, a.production.units)
    lots_b = checked_sizes("lot_sizes_b", lot_sizes_b, b.production.units)
    if len(lots_a) != len(lots_b):
        raise InfeasibleError(
            f"lot_sizes_a has {counted(len(lots_a), 'lot')} and lot_sizes_b has {len(lots_b)}: "
            "the crew alternates, so give each the same number"
        )
    if first_reference is None:
        of_a, of_b = references(problem, np.arange(1, a.production.units + 1), len(lots_a))
        costs = deviation_cost(a, lots_a, of_a.T) + deviation_cost(b, lots_b, of_b.T)
        first_reference = first_minimum(costs.sum(axis=1)) + 1
    return Plan(
        problem,
        constant_demand.evaluate(a.production, lots_a, labor_sum=labor_sum),
        constant_demand.evaluate(b.production, lots_b, labor_sum=labor_sum),
        checked_reference("first_reference", first_reference),
    )
