"""The paper's formulas as printed, materials included, in floats or in mpmath's arithmetic."""

import math
from types import SimpleNamespace

import mpmath

FLOATS = SimpleNamespace(number=float, exp=math.exp, log=math.log, resolution=1e-9)
EXACT = SimpleNamespace(number=mpmath.mpf, exp=mpmath.exp, log=mpmath.log, resolution=1e-30)


def listed_costs(curve, limit):
    """Eq. 12, up to the floor or for `limit` setups."""
    costs, exponent = [curve.first], curve.exponent
    while costs[-1] > curve.floor and len(costs) < limit:
        costs.append(max(curve.floor, curve.first * (len(costs) + 1) ** -exponent))
    return costs


def three_policies(problem, costs, arithmetic=FLOATS):
    """Appendix A and Tables 4 and 5: the optimal, CURS and MINS costs, net of materials.

    The last of `costs` repeats for ever and must be positive. MINS uses the problem's floor.
    """
    number, exp, log = arithmetic.number, arithmetic.exp, arithmetic.log
    D, P = number(problem.demand_rate), number(problem.unit_price)
    h, r = number(problem.holding_cost), number(problem.discount_rate)
    scale = r * r / (D * (h + P * r))

    def steady(S):
        target = S * scale
        x = min((2 * target) ** 0.5, log(2 + 2 * target))
        while True:
            growth = exp(x) - 1
            step = (growth - x - target) / growth
            x -= step
            if abs(step) <= arithmetic.resolution * x:
                return x / r

    def cycle(S, T, later):
        discount = exp(-r * T)
        return S + D * P * T + D * h / (r * r) * (r * T - 1 + discount) + discount * later

    def for_ever(S, T):
        return cycle(S, T, 0) / (1 - exp(-r * T))

    smallest = steady(problem.floor or costs[-1])
    optimal = curs = for_ever(costs[-1], steady(costs[-1]))
    mins = for_ever(costs[-1], smallest)
    for S in reversed(costs[:-1]):
        optimal = cycle(S, log(h / (h + P * r) + scale * optimal) / r, optimal)
        curs = cycle(S, steady(S), curs)
        mins = cycle(S, smallest, mins)
    values = {"optimal": optimal, "curs": curs, "mins": mins}
    return {policy: float(value - D * P / r) for policy, value in values.items()}
