"""The four models against one another and the textbook, in the limits where they must agree."""

from dataclasses import replace

import pandas as pd

from lotlearn import classic, discounted, dynamic, plsp, staged
from lotlearn.curves import LearningCurve
from lotlearn.forgetting import Decay, Law, Remembered
from lotlearn.replication.chiu_chen_2005 import EXAMPLE

Row = tuple[str, str, float, str, float]

_DEMAND = (6, 9, 11, 5, 3, 15)
_SETUP, _HOLDING = 200, 16
_NEARLY_ZERO = 1e-9


def limits() -> pd.DataFrame:
    """A row for each limit: two models, and the number on which they must agree."""
    rows = [*_wagner_whitin(), *_order_quantity(), _total_forgetting(), *_laws()]
    return pd.DataFrame(rows, columns=["limit", "model", "gives", "against", "which gives"])


def _wagner_whitin() -> list[Row]:
    textbook = classic.wagner_whitin(_DEMAND, _SETUP, _HOLDING).cost
    instant = _money_only(_DEMAND)
    # A machine keeps its setup while idle. So each period is followed by a short one, which a
    # free dummy item fills, and each of the two is charged half the holding cost.
    product = {"demand": [due for units in _DEMAND for due in (units, 0)], "setup_cost": _SETUP}
    dummy = {"demand": [0, 1] * len(_DEMAND), "setup_cost": 0}
    plant = plsp.Problem.from_dict(
        {
            "machines": {"line": {"capacity": [sum(_DEMAND), 1] * len(_DEMAND)}},
            "items": {
                "product": product | {"holding_cost": _HOLDING / 2, "machines": ["line"]},
                "dummy": dummy | {"holding_cost": 10 * _SETUP, "machines": ["line"]},
            },
        }
    )
    costs = {
        "no learning, instant production": ("dynamic", dynamic.solve(instant).cost),
        "one product, a setup for each lot": (
            "plsp",
            plsp.solve(plant, method="mip", highs_only=True).cost,
        ),
    }
    return [(f"{limit}: cost", *found, "Wagner-Whitin", textbook) for limit, found in costs.items()]


def _order_quantity() -> list[Row]:
    textbook = classic.economic_order_quantity(1, _SETUP, _HOLDING)
    flat = staged.Problem(30, 1, _SETUP, _HOLDING, LearningCurve(1, 1), regression=0)
    falling = LearningCurve(2 * _SETUP, 0.8, floor=_SETUP)
    patient = discounted.Problem(1, 0, _HOLDING, _NEARLY_ZERO, falling)
    long_run = replace(
        _money_only([1] * 100),
        setup_time=LearningCurve(2 * _SETUP * _NEARLY_ZERO, 0.8, _SETUP * _NEARLY_ZERO),
        cost_per_setup=0,
    )
    return [
        ("no learning: lot", "staged", staged.solve(flat).lot_sizes[0], "EOQ", textbook),
        (
            "setups learnt down to a floor, no interest: first lot",
            "discounted",
            discounted.solve(patient).lot_size(1),
            "EOQ at the floor",
            textbook,
        ),
        (
            "the same, over a long horizon: first lot",
            "dynamic",
            dynamic.solve(long_run).lot_sizes[0],
            "EOQ at the floor",
            textbook,
        ),
    ]


def _total_forgetting() -> Row:
    units, first, rate = 30, 300, 0.8
    in_stages = staged.Problem(units, 1, _SETUP, _HOLDING, LearningCurve(first, rate), units)
    in_periods = replace(
        _money_only([1] * units),
        unit_time=LearningCurve(first * _NEARLY_ZERO, rate),
        unit_forgetting=1,
    )
    # Steady sales keep each unit half a period longer than a delivery when its lot is made.
    cost = dynamic.solve(in_periods).cost + units * _HOLDING / 2
    other = staged.solve(in_stages, labor_sum="units").cost
    return "level demand, every break takes all: cost", "dynamic", cost, "staged", other


def _laws() -> list[Row]:
    def cost(law: Law) -> float:
        return dynamic.solve(replace(EXAMPLE, unit_forgetting=law)).cost

    none, everything = cost(0), cost(1)
    return [
        ("no share is lost: cost", "Remembered", cost(Remembered(0)), "f = 0", none),
        ("a very long half-life: cost", "Decay", cost(Decay(1 / _NEARLY_ZERO)), "f = 0", none),
        ("the whole share is lost: cost", "Remembered", cost(Remembered(1)), "f = 1", everything),
        ("a very short half-life: cost", "Decay", cost(Decay(_NEARLY_ZERO)), "f = 1", everything),
    ]


def _money_only(demand: list[int] | tuple[int, ...]) -> dynamic.Problem:
    """Work takes no time. A time of x * _NEARLY_ZERO costs x, and is still as good as instant."""
    return dynamic.Problem(
        demand,
        setup_time=0,
        unit_time=0,
        labor_cost=1 / _NEARLY_ZERO,
        material_cost=0,
        carrying_rate=0,
        cost_per_setup=_SETUP,
        holding_cost=_HOLDING,
    )
