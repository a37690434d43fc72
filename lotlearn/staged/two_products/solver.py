"""Chapter V solved exactly, one product at a time.

The thesis carries both products' places in one state. They are tied only by the number of stages
and the first reference quantity, so each product gets its own recursion for every such pair.
Pairs whose lower bound is above the best cost so far are skipped.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lotlearn.staged._common import ROUND_OFF, first_minimum
from lotlearn.staged._labor import cumulative_labor
from lotlearn.staged.problem import loss, setup_and_holding
from lotlearn.staged.two_products.bounds import (
    larger_references,
    lower_bounds,
    production_costs,
)
from lotlearn.staged.two_products.plan import Plan, evaluate
from lotlearn.staged.two_products.problem import (
    Problem,
    Product,
    checked_problem,
    checked_reference,
    deviation_cost,
    references,
)

Floats = NDArray[np.float64]


def solve(
    problem: Problem, *, labor_sum: str = "integral", max_first_reference: int | None = None
) -> Plan:
    """The optimal plan: f_n(1, 1, Q_n) of Chapter V, at the best n and Q_n.

    Args:
        problem: the data.
        labor_sum: "integral" or "units", as in `staged.evaluate`.
        max_first_reference: the largest Q_n to try, up to 1,000,000; None is A's units. The thesis
            sets no limit, so `optimal_among` names this one unless no larger Q_n can be cheaper.

    >>> from lotlearn import LearningCurve, staged
    >>> product = Product(staged.Problem(6, 1, 10, 10, LearningCurve(2, 0.8), 1), 1, 2, 6)
    >>> plan = solve(Problem(product, product))
    >>> plan.a.lot_sizes, plan.b.lot_sizes, plan.first_reference
    ([2, 2, 2], [2, 2, 2], 2)
    """
    a, b = checked_problem(problem).a, problem.b
    largest = a.production.units
    if max_first_reference is not None:
        largest = checked_reference("max_first_reference", max_first_reference)
    with np.errstate(over="ignore"):
        production = production_costs(problem, labor_sum)
        cost, stages, first = _best_reference(problem, production, largest, labor_sum)
        of_a, of_b = references(problem, first, stages)
        lots_a, lots_b = _best_lots(a, of_a, labor_sum), _best_lots(b, of_b, labor_sum)
        beyond = lower_bounds(problem, production, np.array([largest + 1]), or_larger=True).min()
    among = "plans that make both products in every stage"
    if beyond < cost * (1 - ROUND_OFF):
        among += f", with a first reference of at most {largest:,}"
    plan = evaluate(problem, lots_a, lots_b, first_reference=first, labor_sum=labor_sum)
    return replace(plan, optimal_among=among)


def _best_reference(
    problem: Problem, production: Floats, largest: int, labor_sum: str
) -> tuple[float, int, int]:
    """The least cost, with its number of stages and its first quantity."""
    units = problem.a.production.units
    firsts = np.append(np.arange(1, min(largest, units) + 1), larger_references(problem, largest))
    bounds = lower_bounds(problem, production, firsts)
    # A tie goes to the fewest stages, and then the least quantity. Those above A's units must win.
    bounds *= np.where(firsts <= units, 1 - 4 * ROUND_OFF, 1 + ROUND_OFF)
    costs = np.full_like(bounds, np.inf)
    waiting = np.argsort(bounds.min(axis=0), kind="stable")
    # Small problems are quickest in one batch; large ones gain more by skipping what they can.
    size = max(10, 10_000 // max(units, problem.b.production.units) ** 2)
    while waiting.size:
        batch, waiting = waiting[:size], waiting[size:]
        stages = np.flatnonzero(bounds[:, batch].min(axis=1) <= costs.min())[-1] + 1
        of_a, of_b = references(problem, firsts[batch], stages)
        costs[:stages, batch] = _least_costs(problem.a, of_a, labor_sum)
        costs[:stages, batch] += _least_costs(problem.b, of_b, labor_sum)
        waiting = waiting[bounds[:, waiting].min(axis=0) <= costs.min()]
    last, column = divmod(first_minimum(costs), len(firsts))
    return float(costs[last, column]), last + 1, int(firsts[column])


def _least_costs(product: Product, schedules: Floats, labor_sum: str) -> Floats:
    """One product's least cost, by number of stages and by reference schedule."""
    layers = _forward(product, schedules, labor_sum)
    return np.array([so_far[-1].min(axis=0) for so_far in layers])[1:]


def _forward(product: Product, schedules: Floats, labor_sum: str) -> Iterator[Floats]:
    """After 0, 1, ... stages, the least cost so far at [units made, experience, schedule]."""
    production = product.production
    units, lost = production.units, loss(production)
    cumulative = cumulative_labor(production.labor, units, labor_sum)
    fixed = setup_and_holding(production)
    so_far = np.full((units + 1, units + 1, schedules.shape[1]), np.inf)
    so_far[0, 0] = 0
    yield so_far
    for done, reference in enumerate(schedules):
        ended = np.full_like(so_far, np.inf)
        # The fewest places that can have been lost: single units first, then one long lot.
        spent = (done - 1) * min(lost, 1) + lost if done else units
        for lot in range(1, units - done + 1):
            span = max(0, units - lot - spent) + 1
            labor = cumulative[lot : lot + span] - cumulative[:span]
            price = labor[:, None] + (fixed[lot] + deviation_cost(product, lot, reference))
            target = ended[done + lot :, lot : lot + span]
            np.minimum(target, so_far[done : units + 1 - lot, :span] + price, out=target)
        so_far = np.full_like(ended, np.inf)
        so_far[:, : units + 1 - lost] = ended[:, lost:]
        so_far[:, 0] = ended[:, : lost + 1].min(axis=1)
        yield so_far


def _best_lots(product: Product, schedule: Floats, labor_sum: str) -> list[int]:
    """The lots that cost least against one reference schedule, read from the last to the first."""
    production = product.production
    cumulative = cumulative_labor(production.labor, production.units, labor_sum)
    fixed = setup_and_holding(production)
    layers = [so_far[:, :, 0] for so_far in _forward(product, schedule[:, None], labor_sum)]
    lots: list[int] = []
    made, reached = production.units, first_minimum(layers.pop()[-1])
    for reference, so_far in zip(schedule[::-1], layers[::-1], strict=True):
        start, experience = np.nonzero(np.isfinite(so_far[:made]))
        # Reversed, so that a tie goes to the smaller lot here and the larger one earlier.
        start, experience, lot = start[::-1], experience[::-1], made - start[::-1]
        labor = cumulative[experience + lot] - cumulative[experience]
        costs = so_far[start, experience] + fixed[lot] + labor
        costs += deviation_cost(product, lot, reference)
        arrives = np.maximum(0, experience + lot - loss(production)) == reached
        best = first_minimum(np.where(arrives, costs, np.inf))
        lots.insert(0, int(lot[best]))
        made, reached = start[best], experience[best]
    return lots
