"""`dynamic.solve` on a year of daily demand, on larger demand, and on ten years."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks import stockpyl_baseline
from benchmarks.harness import Line, first_call, require_agreement, timed
from lotlearn import LearningCurve, dynamic


def daily_problem(periods: int, scale: int = 1) -> dynamic.Problem:
    """About 100 * `scale` units a period; a unit's time and price shrink to keep the load alike."""
    return dynamic.Problem(
        demand=(scale * np.random.default_rng(0).integers(50, 151, periods)).tolist(),
        setup_time=LearningCurve(0.25, 0.8),
        unit_time=LearningCurve(0.008 / scale**0.85, 0.9),
        setup_forgetting=0.6,
        unit_forgetting=0.4,
        labor_cost=1000,
        material_cost=50 / scale,
        carrying_rate=0.01,
    )


def _with_peaks(problem: dynamic.Problem) -> dynamic.Problem:
    demand = [units * (8 if period % 7 == 6 else 1) for period, units in enumerate(problem.units)]
    return replace(problem, demand=demand)


def _with_long_runs(problem: dynamic.Problem) -> dynamic.Problem:
    return replace(problem, carrying_rate=1e-5)


def _cost_unit_by_unit(plan: dynamic.Plan) -> float:
    problem, made, cost = plan.problem, 0, 0.0
    demanded = np.cumsum(problem.units)
    for j, lot in enumerate(plan.lot_sizes):
        unit = np.arange(1, lot + 1)
        times = problem.unit_time((1 - problem.unit_forgetting) * made + unit)
        slack = np.searchsorted(demanded, made + unit) + 1 - np.cumsum(times)
        values = problem.labor_cost * times + problem.material_cost
        cost += problem.labor_cost * problem.setup_time((1 - problem.setup_forgetting) * j + 1)
        cost += float(np.sum(values * (1 + problem.carrying_rate * (slack - slack.min()))))
        made += lot
    return cost


def measure(quick: bool = False) -> Iterator[Line]:
    periods = 20 if quick else 365
    year = daily_problem(periods)
    dynamic.solve(year)
    ours = timed(partial(dynamic.solve, year), repeats=20)
    unpruned = min(plan.cost for plan in dynamic.solve_by_runs(year).values())
    require_agreement("with and without pruning", ours.answer.cost, unpruned)

    theirs = timed(partial(stockpyl_baseline.wagner_whitin, year.units, 250, 0.5), repeats=3)
    flat = replace(year, setup_time=LearningCurve(0.25, 1), unit_time=LearningCurve(0, 1))
    net_of_material = dynamic.solve(flat).cost - flat.material_cost * sum(flat.units)
    require_agreement("with nothing learnt", net_of_material, theirs.answer)
    ratio = theirs.seconds / ours.seconds
    work = f"`dynamic.solve`, {periods} periods of about 100 units"
    result = f"{ratio:.0f} times faster"
    yield Line(work, str(ours), f"stockpyl: {theirs}", result, "100 times", ratio >= 100)

    large = timed(partial(dynamic.solve, daily_problem(periods, scale=1000)), repeats=20)
    literal = _cost_unit_by_unit(large.answer)
    require_agreement("closed forms against every unit", large.answer.cost, literal)
    ratio = large.seconds / ours.seconds
    result = f"{ratio:.2f} times the time; error {abs(large.answer.cost / literal - 1):.0e}"
    goal = "at most 2; 1e-9"
    yield Line("1,000 times the units", str(large), f"itself: {ours}", result, goal, ratio <= 2)

    kinds: dict[str, Callable[[dynamic.Problem], dynamic.Problem]] = {
        "": replace,
        ", a peak each week": _with_peaks,
        ", very long runs": _with_long_runs,
    }
    for kind, change in kinds.items():
        short = timed(partial(dynamic.solve, change(year)), repeats=20)
        long = timed(partial(dynamic.solve, change(daily_problem(10 * periods))), repeats=3)
        require_agreement(
            "ten times the periods", long.answer.cost, _cost_unit_by_unit(long.answer)
        )
        ratio = long.seconds / short.seconds
        yield Line(
            f"{10 * periods:,} periods{kind}",
            str(long),
            f"itself at {periods}: {short}",
            f"{ratio:.0f} times the time",
            "at most 150; under 1 GB",
            ratio <= 150 and long.megabytes < 1000,
        )
    code = "from benchmarks.dynamic import *; dynamic.solve(daily_problem(6))"
    yield first_call(code, compiles=True)
