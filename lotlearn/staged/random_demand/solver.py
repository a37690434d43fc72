"""Chapter III solved exactly, by a recursion over (units made, place on the curve).

The expectation is taken over the distribution of the loss. The thesis expands it in binomial
terms instead, which needs a whole exponent.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from lotlearn.staged._common import ROUND_OFF
from lotlearn.staged._labor import cumulative_labor
from lotlearn.staged.random_demand.plan import Plan, evaluate
from lotlearn.staged.random_demand.problem import (
    Problem,
    checked_problem,
    loss_chances,
    setup_and_holding,
)

# Smaller blocks save arithmetic, but each one waits for its threads on a busy machine.
_BLOCK = 256


def solve(problem: Problem, *, labor_sum: str = "integral") -> Plan:
    """The policy of least expected cost. The number of stages is left to the policy.

    >>> from lotlearn import LearningCurve
    >>> problem = Problem(4, {1: 0.5, 2: 0.5}, 10, 10, LearningCurve(12, 0.5), regression_rate=1)
    >>> plan = solve(problem, labor_sum="units")
    >>> plan.lot_size(made=0, place=1), round(plan.cost, 2)
    (2, 82.0)
    """
    units = checked_problem(problem).units
    cumulative = cumulative_labor(problem.labor, units, labor_sum)
    fixed, losses = setup_and_holding(problem), loss_chances(problem)
    # Products of chances this small would be subnormal, which processors are slow at.
    losses[losses < 1e-100] = 0
    to_go = np.full((units + 1, units + 1), np.inf)
    to_go[units] = 0
    lots = np.zeros((units, units), dtype=np.int16)
    for made in range(units, 0, -1):
        # Every lot that ends at `made` is priced now; larger lots come first, and win ties.
        expected = _after_the_break(to_go[made, : made + 1], losses)
        for lot in range(1, made + 1):
            start = made - lot
            labor = cumulative[lot : made + 1] - cumulative[: start + 1]
            trial = fixed[lot] + labor + expected[lot, lot:]
            best = to_go[start, : start + 1]
            cheaper = trial < best * (1 - ROUND_OFF)
            np.copyto(best, trial, where=cheaper)
            np.copyto(lots[start, : start + 1], lot, where=cheaper)
    plan = evaluate(problem, _Tabulated(lots), labor_sum=labor_sum)
    return replace(plan, optimal_among="all policies")


def _after_the_break(
    to_go: NDArray[np.float64], losses: NDArray[np.float64]
) -> NDArray[np.float64]:
    """At [q, e], the expected cost to go when a lot of q has ended at experience e >= q."""
    size = len(to_go)
    # Measured from the cost at place 1, a fall to place 1 or beyond adds nothing to the sum.
    saving = np.concatenate([np.zeros(size - 1), to_go - to_go[0]])
    after_losing = sliding_window_view(saving, size)[::-1]
    expected = np.zeros((size, size))
    # Neither a lot nor a loss that matters exceeds e, so blocks skip much of the product.
    for low in range(0, size, _BLOCK):
        high = min(size, low + _BLOCK)
        block = np.ascontiguousarray(after_losing[:high, low:high])
        expected[:high, low:high] = losses[:high, :high] @ block
    return to_go[0] + expected


@dataclass(frozen=True, eq=False)
class _Tabulated:
    lots: NDArray[np.int16]

    def __call__(self, made: int, place: int) -> int:
        return self.lots.item(made, place - 1)
