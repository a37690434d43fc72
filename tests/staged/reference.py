"""Slow, literal versions of the four chapters. They share no arithmetic with the package."""

import math
from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations, pairwise

from scipy.integrate import quad


def splits(total, parts=None):
    """Every list of positive whole numbers that adds up to `total`."""
    for count in range(1, total + 1) if parts is None else [parts]:
        for cuts in combinations(range(1, total), count - 1):
            yield tuple(b - a for a, b in pairwise((0, *cuts, total)))


@cache
def unit_labor(curve, place, labor_sum):
    if labor_sum == "units":
        return curve(place)
    bend = getattr(curve, "floor_reached_at", math.inf)
    return quad(curve, place, place + 1, points=[bend] if place < bend < place + 1 else None)[0]


@cache
def lot_labor(curve, place, lot, labor_sum):
    return sum(unit_labor(curve, place + unit, labor_sum) for unit in range(lot))


def lot_cost(problem, place, lot, labor_sum):
    holding = problem.holding_cost * (lot / problem.demand_rate) * (lot / 2)
    return problem.setup_cost + holding + lot_labor(problem.labor, place, lot, labor_sum)


def cost_of_lots(problem, lots, labor_sum="integral"):
    cost, place = 0, 1
    for lot in lots:
        cost += lot_cost(problem, place, lot, labor_sum)
        place = max(1, place + lot - problem.regression)
    return cost


def costs_by_recursion(problem, labor_sum="integral"):
    """Chapter II for 1, 2, ... stages, with the place in the state and lots in any order."""
    states, costs = {(0, 1): 0.0}, []
    for _ in range(problem.units):
        later = {}
        for (made, place), cost in states.items():
            for lot in range(1, problem.units - made + 1):
                state = made + lot, max(1, place + lot - problem.regression)
                trial = cost + lot_cost(problem, place, lot, labor_sum)
                later[state] = min(trial, later.get(state, math.inf))
        states = later
        costs.append(min(cost for (made, _), cost in states.items() if made == problem.units))
    return costs


@cache
def exact(number):
    return Fraction(str(number))


def expected_cost(problem, rates, rule=None, labor_sum="integral"):
    """Chapter III for a table {rate: probability}: the optimum, or the cost of `rule`."""

    @cache
    def to_go(made, place):
        if made == problem.units:
            return 0
        lots = [rule(made, place)] if rule else range(1, problem.units - made + 1)
        return min(
            sum(chance * outcome(made, place, lot, rate) for rate, chance in rates.items())
            for lot in lots
        )

    def outcome(made, place, lot, rate):
        lost = math.floor(exact(problem.regression_rate) * lot / exact(rate))
        now = problem.setup_cost + problem.holding_cost * lot**2 / (2 * rate)
        labor = lot_labor(problem.labor, place, lot, labor_sum)
        return now + labor + to_go(made + lot, max(1, place + lot - lost))

    return to_go(0, 1)


def play(plan, time_to_sell):
    """The cost of one history of a Chapter III policy."""
    problem, made, place, cost = plan.problem, 0, 1, 0
    while made < problem.units:
        lot = plan.lot_size(made, place)
        time = time_to_sell(lot)
        cost += problem.setup_cost + problem.holding_cost * time * lot / 2
        cost += lot_labor(problem.labor, place, lot, plan.labor_sum)
        made, place = made + lot, max(1, place + lot - math.floor(problem.regression_rate * time))
    return cost


def orderings(lots):
    """Every list of orders that cover whole, consecutive lots."""
    for groups in splits(len(lots)):
        yield tuple(sum(lots[a:b]) for a, b in pairwise(accumulate(groups, initial=0)))


def raw_cost(problem, lots, orders):
    cost, stock, waiting = problem.order_cost * len(orders), 0, list(orders)
    for lot in lots:
        stock = stock or waiting.pop(0)
        cost += problem.raw_holding_cost * (lot / 2 + (stock - lot))
        stock -= lot
    return cost


def best_with_raw_material(problem, labor_sum="integral"):
    return min(
        cost_of_lots(problem.production, lots, labor_sum)
        + min(raw_cost(problem, lots, orders) for orders in orderings(lots))
        for lots in splits(problem.production.units)
    )


def reference_quantities(problem, quantity):
    """B's reference quantity in this stage, and A's in the next."""
    a, b = problem.a, problem.b
    of_b = quantity * exact(b.production_rate) / exact(a.production.demand_rate)
    of_a = of_b * exact(a.production_rate) / exact(b.production.demand_rate)
    return math.floor(of_b), math.floor(of_a)


def deviation(product, lot, reference):
    over = lot - reference
    return product.surplus_cost * over if over > 0 else -product.shortage_cost * over


def cost_of_two(problem, lots_a, lots_b, quantity, labor_sum="integral"):
    cost = cost_of_lots(problem.a.production, lots_a, labor_sum)
    cost += cost_of_lots(problem.b.production, lots_b, labor_sum)
    for lot_a, lot_b in zip(lots_a, lots_b, strict=True):
        of_b, following = reference_quantities(problem, quantity)
        cost += deviation(problem.a, lot_a, quantity) + deviation(problem.b, lot_b, of_b)
        quantity = following
    return cost


def best_of_two(problem, labor_sum="integral", largest=None):
    units_a, units_b = problem.a.production.units, problem.b.production.units
    return min(
        cost_of_two(problem, lots_a, lots_b, quantity, labor_sum)
        for lots_a in splits(units_a)
        for lots_b in splits(units_b, len(lots_a))
        for quantity in range(1, (largest or units_a) + 1)
    )


def best_of_two_by_recursion(problem, labor_sum="integral"):
    """Chapter V as printed, with both products in one state."""
    a, b = problem.a.production, problem.b.production

    @cache
    def to_go(left_a, place_a, left_b, place_b, quantity):
        if not (left_a and left_b):
            return math.inf if left_a or left_b else 0
        of_b, following = reference_quantities(problem, quantity)
        return min(
            lot_cost(a, place_a, lot_a, labor_sum)
            + lot_cost(b, place_b, lot_b, labor_sum)
            + deviation(problem.a, lot_a, quantity)
            + deviation(problem.b, lot_b, of_b)
            + to_go(
                left_a - lot_a,
                max(1, place_a + lot_a - a.regression),
                left_b - lot_b,
                max(1, place_b + lot_b - b.regression),
                following,
            )
            for lot_a in range(1, left_a + 1)
            for lot_b in range(1, left_b + 1)
        )

    return min(to_go(a.units, 1, b.units, 1, quantity) for quantity in range(1, a.units + 1))
