"""Spradlin's four models: each beside a literal recursion, at its target size, and at its limit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from benchmarks.harness import Line, first_call, require_agreement, timed
from lotlearn import LearningCurve, staged
from lotlearn.staged import random_demand, raw_material, two_products

RATES = {0.5: 0.25, 1: 0.5, 2: 0.25}


def shop(units: int) -> staged.Problem:
    return staged.Problem(units, 1, 50, 10, LearningCurve(200, 0.8), regression=2)


def _uncertain(units: int, demand_rate: Any) -> random_demand.Problem:
    return random_demand.Problem(units, demand_rate, 50, 10, shop(1).labor, regression_rate=0.5)


def _lognormal(units: int) -> random_demand.Problem:
    from scipy import stats

    return _uncertain(units, stats.lognorm(0.6))


def _supplied(units: int) -> raw_material.Problem:
    return raw_material.Problem(shop(units), order_cost=60, raw_holding_cost=8)


def _pair(units: int) -> two_products.Problem:
    other = staged.Problem(units, 1, 25, 10, LearningCurve(80, 0.9), regression=1)
    a, b = (two_products.Product(each, 1, 5, 15) for each in (shop(units), other))
    return two_products.Problem(a, b)


@dataclass(frozen=True)
class _Model:
    name: str
    solve: Callable[[Any], Any]
    # A size that the literal method can afford, the problem for it, and that method.
    units: int
    small: Callable[[int], Any]
    method: str
    literal: Callable[[Any], float]
    # The problem at any size, and the sizes timed.
    sized: Callable[[int], Any]
    sizes: tuple[int, ...]


def _models(quick: bool) -> list[_Model]:
    # Imported by name, since the tests are not type-checked.
    reference = import_module("tests.staged.reference")
    two, three, four, five = (8, 7, 6, 5) if quick else (80, 100, 12, 14)
    return [
        _Model(
            "`staged.solve`",
            staged.solve,
            two,
            shop,
            "literal recursion",
            lambda problem: min(reference.costs_by_recursion(problem)),
            shop,
            (500, 5000),
        ),
        _Model(
            "`random_demand.solve`",
            random_demand.solve,
            three,
            partial(_uncertain, demand_rate=RATES),
            "literal recursion, three rates",
            partial(reference.expected_cost, rates=RATES),
            _lognormal,
            (100, 1000),
        ),
        _Model(
            "`raw_material.solve`",
            raw_material.solve,
            four,
            _supplied,
            "brute force",
            reference.best_with_raw_material,
            _supplied,
            (40, 400),
        ),
        _Model(
            "`two_products.solve`",
            two_products.solve,
            five,
            _pair,
            "the printed recursion",
            reference.best_of_two_by_recursion,
            _pair,
            (20, 100),
        ),
    ]


def measure(quick: bool = False) -> Iterator[Line]:
    for model in _models(quick):
        small = model.small(model.units)
        model.solve(small)
        ours = timed(partial(model.solve, small), repeats=5)
        theirs = timed(partial(model.literal, small))
        require_agreement(model.name, ours.answer.cost, theirs.answer)
        result = f"{theirs.seconds / ours.seconds:,.0f} times faster"
        work = f"{model.name}, {model.units} units"
        yield Line(work, str(ours), f"{model.method}: {theirs}", result)

        size, limit = (units // 20 if quick else units for units in model.sizes)
        kind = ", lognormal demand" if model.sized is _lognormal else ""
        target = timed(partial(model.solve, model.sized(size)), repeats=3)
        yield Line(f"{model.name}, {size} units{kind}", str(target))

        large = timed(partial(model.solve, model.sized(limit)))
        result = f"{large.seconds / target.seconds:,.0f} times the time"
        work = f"the same at its limit, {limit:,} units"
        yield Line(work, str(large), f"itself at {size}: {target}", result)
    yield first_call("from benchmarks.staged import *; staged.solve(shop(5))")
