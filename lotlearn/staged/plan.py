"""A list of lots, and its price."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lotlearn._display import amount, as_html, as_text, counted, listed
from lotlearn.staged._common import checked_sizes, with_proof
from lotlearn.staged._labor import cumulative_labor
from lotlearn.staged.problem import Problem, checked_problem, holding, loss


@dataclass(frozen=True)
class Plan:
    """A feasible plan. `optimal_among` names the plans that it is proven to be the best of."""

    problem: Problem
    labor_sum: str
    _lots: tuple[int, ...]
    cost: float
    optimal_among: str | None = None

    @property
    def lot_sizes(self) -> list[int]:
        """In the order made, which the thesis numbers backwards: Q_n, ..., Q_1."""
        return list(self._lots)

    @property
    def stages(self) -> int:
        return len(self._lots)

    @property
    def places(self) -> list[int]:
        """The place on the curve at which each lot starts."""
        return (_experience(self.problem, np.array(self._lots)) + 1).tolist()

    @property
    def cost_parts(self) -> dict[str, float]:
        return self.table()[["setup_cost", "holding_cost", "labor_cost"]].sum().to_dict()

    def table(self) -> pd.DataFrame:
        """A row for each stage."""
        lots = np.array(self._lots)
        cumulative = cumulative_labor(self.problem.labor, self.problem.units, self.labor_sum)
        parts = _cost_parts(self.problem, lots, cumulative)
        return pd.DataFrame(
            {
                "stage": np.arange(1, self.stages + 1),
                "start_time": (np.cumsum(lots) - lots) / self.problem.demand_rate,
                "lot_size": lots,
                "place": self.places,
                **parts,
                "cost": sum(parts.values()),
            }
        )

    def summary(self) -> str:
        stages, lots = counted(self.stages, "stage"), listed(self._lots)
        line = f"Cost {amount(self.cost)} in {stages}, with lots {lots}."
        return with_proof(line, self.optimal_among)

    __repr__ = as_text
    _repr_html_ = as_html


def evaluate(problem: Problem, lot_sizes: Iterable[int], *, labor_sum: str = "integral") -> Plan:
    """Check and price a plan of your own.

    Args:
        problem: the data.
        lot_sizes: Q_n, ..., Q_1, in the order made: whole, positive, adding up to the units.
        labor_sum: "integral" takes a lot's labour as the area under the curve from its place X
            to X + Q; "units" adds up the curve at X, ..., X + Q - 1.

    Raises:
        InfeasibleError: if the lots do not add up to the units.

    >>> from lotlearn import LearningCurve
    >>> problem = Problem(5, 1, 10, 10, LearningCurve.from_exponent(2, 0.3), regression=1)
    >>> plan = evaluate(problem, [3, 2])
    >>> plan.places, round(plan.cost, 2)
    ([1, 3], 92.33)
    """
    lots = checked_sizes("lot_sizes", lot_sizes, checked_problem("problem", problem).units)
    cumulative = cumulative_labor(problem.labor, problem.units, labor_sum)
    return Plan(problem, labor_sum, lots, total_cost(problem, lots, cumulative))


def total_cost(problem: Problem, lots: tuple[int, ...], cumulative: NDArray[np.float64]) -> float:
    parts = _cost_parts(problem, np.array(lots), cumulative)
    return float(sum(part.sum() for part in parts.values()))


def _cost_parts(
    problem: Problem, lots: NDArray[np.int64], cumulative: NDArray[np.float64]
) -> dict[str, NDArray[np.float64]]:
    experience = _experience(problem, lots)
    return {
        "setup_cost": np.full(len(lots), problem.setup_cost),
        "holding_cost": holding(problem, lots.astype(float)),
        "labor_cost": cumulative[experience + lots] - cumulative[experience],
    }


def _experience(problem: Problem, lots: NDArray[np.int64]) -> NDArray[np.int64]:
    """Experience is what has been gained, net of breaks, since that running total was lowest."""
    gained = np.concatenate([[0], np.cumsum(lots[:-1] - loss(problem))])
    return gained - np.minimum.accumulate(gained)
