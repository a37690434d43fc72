"""The search for what makes a few cells of Table 6 differ from their recomputation."""

import math
import struct
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lotlearn import discounted
from lotlearn.discounted.problem import costs_between
from lotlearn.replication.rachamadugu_schriber_1995 import tables

TOLERANCE = 0.1

_SINGLE = struct.Struct("f")


def suspects() -> pd.DataFrame:
    """The cells that differ, a column each: as printed, then as each possible cause gives them."""
    printed = tables.printed_table_6()["printed"]
    ours = tables.cell_means(tables.experiment())[list(tables.HEURISTICS)].stack()
    cells = [cell for cell, value in printed.items() if abs(ours[cell] - value) > TOLERANCE]
    causes: dict[str, Callable[[discounted.Problem, str], float]] = {
        "as the paper describes": _excess,
        "lots from the square-root formula": _square_root_lots,
        "lots cut to whole units": _whole_lots,
        "a year of 50 weeks": _shorter_year,
        "the floor forced at setup 2,000": _early_floor,
        "Table 5 as misprinted": _misprinted_table_5,
        "single-precision arithmetic": _single_precision,
    }
    rows = {"printed": printed[cells].tolist()}
    for name, excess in causes.items():
        rows[name] = [_cell_mean(excess, *cell) for cell in cells]
    labels = [f"{policy.upper()} at {rate:g}, R = {ratio:g}" for rate, ratio, policy in cells]
    return pd.DataFrame.from_dict(rows, orient="index", columns=labels)


def least_misfit() -> float:
    """How near any mix of scenarios can come to the worst-fitting cell of the printed Table 6.

    Within a cell, excess cost depends only on the discount rate times the first interval. So a
    linear program over weights on a grid of that product, from 0.0001 to 0.5, stands for any
    choice of demand, price, holding cost and discount rate that is the same from cell to cell.
    """
    from scipy.optimize import linprog

    products = np.geomspace(1e-4, 0.5, 40)
    printed = tables.printed_table_6()
    excess = np.array(
        [
            [_excess(tables.scenario(rate, ratio, product, 52), policy) for product in products]
            for rate, ratio, policy in printed.index
        ]
    )
    values, two_sided = printed["printed"].to_numpy(), ~printed["below"].to_numpy()
    sides = np.vstack([excess, -excess[two_sided]])
    # The last variable is the largest misfit.
    found = linprog(
        c=np.append(np.zeros(len(products)), 1),
        A_ub=np.column_stack([sides, -np.ones(len(sides))]),
        b_ub=np.append(values, -values[two_sided]),
        A_eq=[np.append(np.ones(len(products)), 0)],
        b_eq=[1],
    )
    return float(found.fun)


def _cell_mean(
    excess: Callable[[discounted.Problem, str], float], rate: float, ratio: float, policy: str
) -> float:
    problems = [tables.scenario(rate, ratio, *setting) for setting in tables.SETTINGS]
    return float(np.mean([excess(problem, policy) for problem in problems]))


def _excess(problem: discounted.Problem, policy: str) -> float:
    return discounted.excess_cost(discounted.solve(problem, policy))


def _setup_costs(problem: discounted.Problem) -> NDArray[np.float64]:
    """S_1 to S_N."""
    return costs_between(problem, 1, (problem.floor_setup or 1) + 1)


def _lots(problem: discounted.Problem, policy: str) -> NDArray[np.float64]:
    return discounted.solve(problem, policy).first_lots(problem.floor_setup or 1)


def _square_root_lots(problem: discounted.Problem, policy: str) -> float:
    costs = _setup_costs(problem) if policy == "curs" else np.array([problem.floor])
    carrying = problem.holding_cost + problem.unit_price * problem.discount_rate
    lots = np.sqrt(2 * costs * problem.demand_rate / carrying)
    return discounted.excess_cost(discounted.evaluate(problem, lots))


def _whole_lots(problem: discounted.Problem, policy: str) -> float:
    return discounted.excess_cost(discounted.evaluate(problem, np.floor(_lots(problem, policy))))


def _shorter_year(problem: discounted.Problem, policy: str) -> float:
    return _excess(replace(problem, demand_rate=problem.demand_rate * (50 / 52) ** 2), policy)


def _early_floor(problem: discounted.Problem, policy: str) -> float:
    costs = (*_setup_costs(problem)[:1999], problem.floor)
    return _excess(replace(problem, setup_cost=costs), policy)


def _misprinted_table_5(problem: discounted.Problem, policy: str) -> float:
    """Step 3 recurs on the value of CURS, so only the first lot is that of MINS."""
    lots = _lots(problem, "curs")
    lots[0] = discounted.solve(problem, policy).lot_size(1)
    return discounted.excess_cost(discounted.evaluate(problem, lots))


def _single(value: float) -> float:
    return _SINGLE.unpack(_SINGLE.pack(value))[0]


def _single_precision(problem: discounted.Problem, policy: str) -> float:
    """Eqs. A.4 to A.6 as printed, with every operation on a cost rounded to 24 bits."""
    D, P = problem.demand_rate, problem.unit_price
    h, r = problem.holding_cost, problem.discount_rate

    def cycle(S: float, T: float, later: float) -> float:
        discount = _single(math.exp(-r * T))
        storage = _single(D * h / r**2 * _single(_single(r * T - 1) + discount))
        now = _single(_single(S + _single(D * P * T)) + storage)
        return _single(now + _single(discount * later))

    costs = _setup_costs(problem).tolist()
    intervals = [_single(lot / D) for lot in _lots(problem, policy).tolist()]
    S, T = costs.pop(), intervals.pop()
    optimal = heuristic = _single(cycle(S, T, 0) / (1 - _single(math.exp(-r * T))))
    for S, T in zip(reversed(costs), reversed(intervals), strict=True):
        best = _single(math.log(h / (h + P * r) + optimal / problem.cost_scale) / r)
        optimal, heuristic = cycle(S, best, optimal), cycle(S, T, heuristic)
    return 100 * (heuristic - optimal) / (optimal - problem.material_npv)
