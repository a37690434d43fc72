"""Slow and literal: every unit priced by itself, every plan tried."""

import itertools
import math
from dataclasses import replace

from lotlearn import LearningCurve, dynamic

EXAMPLE = dynamic.Problem(
    demand=[6, 9, 11, 5, 3, 15],
    setup_time=LearningCurve(0.25, 0.8),
    unit_time=LearningCurve(0.05, 0.9),
    setup_forgetting=0.6,
    unit_forgetting=0.4,
    labor_cost=1000,
    material_cost=500,
    carrying_rate=0.05,
)


def example(**changes):
    return replace(EXAMPLE, **changes)


def on_curve(curve, place):
    return max(curve.floor, curve.first * place ** math.log2(curve.rate))


def due_dates(problem):
    return [period for period, units in enumerate(problem.units, 1) for _ in range(units)]


def price_run(problem, made, dues):
    """(start, end, PC, WC, HC) of the run that makes units with these due dates."""
    recalled = (1 - problem.unit_forgetting) * made
    times = [on_curve(problem.unit_time, recalled + x) for x in range(1, len(dues) + 1)]
    elapsed = list(itertools.accumulate(times))
    start = min(due - spent for due, spent in zip(dues, elapsed, strict=True))
    end = start + elapsed[-1]
    production = during = after = 0
    for time, spent, due in zip(times, elapsed, dues, strict=True):
        value = problem.labor_cost * time + problem.material_cost
        production += value
        during += problem.carrying_rate * value * (min(due, end) - start - spent)
        after += problem.carrying_rate * value * max(0, due - end)
    return start, end, production, during, after


def setup_time(problem, j):
    return on_curve(problem.setup_time, (1 - problem.setup_forgetting) * (j - 1) + 1)


def price(problem, lots):
    """[SC, PC, WC, HC] of a plan, or None if it is infeasible."""
    dues, made, free_from, parts = due_dates(problem), 0, 0, [0, 0, 0, 0]
    for j, lot in enumerate(lots, 1):
        start, end, *costs = price_run(problem, made, dues[made : made + lot])
        if start - setup_time(problem, j) < free_from - 1e-9:
            return None
        costs = [problem.labor_cost * setup_time(problem, j), *costs]
        parts = [part + cost for part, cost in zip(parts, costs, strict=True)]
        made, free_from = made + lot, end
    return parts


def all_plans(problem, lots):
    total = sum(problem.units)
    ends = range(total) if lots == "any" else itertools.accumulate(problem.units)
    inner = sorted(set(ends) - {0, total})
    for count in range(sum(units > 0 for units in problem.units)):
        for cuts in itertools.combinations(inner, count):
            yield [high - low for low, high in itertools.pairwise([0, *cuts, total])]


def brute_force(problem, lots):
    """The least cost for each feasible number of runs."""
    best = {}
    for plan in all_plans(problem, lots):
        if (parts := price(problem, plan)) is not None:
            best[len(plan)] = min(sum(parts), best.get(len(plan), math.inf))
    return best


def plain_recurrence(problem):
    """Eq. 16 with nothing pruned; a state is (runs so far, last run). For longer horizons."""
    dues = due_dates(problem)
    cuts = sorted({0, *itertools.accumulate(problem.units)})
    runs = {
        (low, high): price_run(problem, low, dues[low:high])
        for low, high in itertools.combinations(cuts, 2)
    }
    layer, best = {0: [(0, 0)]}, math.inf
    for j in range(1, len(cuts)):
        setup, following = setup_time(problem, j), {}
        for (low, high), (start, end, *costs) in runs.items():
            before = [cost for cost, free in layer.get(low, ()) if free <= start - setup + 1e-9]
            if before:
                cost = min(before) + problem.labor_cost * setup + sum(costs)
                following.setdefault(high, []).append((cost, end))
        layer = following
        best = min([best, *(cost for cost, _ in layer.get(cuts[-1], ()))])
    return best
