"""Chiu & Chen's dynamic program: over whole periods (Eq. 16) or over any whole units (Eq. 15)."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lotlearn import _checks as checks
from lotlearn.dynamic.plan import Plan, check_problem, evaluate
from lotlearn.dynamic.problem import (
    INSTANT,
    Problem,
    making_times,
    period_ends,
    setup_times,
    unit_curve,
)
from lotlearn.errors import InfeasibleError

MAX_UNITS_FOR_ANY_LOTS = 5_000

_CLASSES = {
    "whole_periods": "whose lots cover whole periods",
    "any": "with lots of any whole number of units",
}
# An extra run must save more than rounding error, so that ties go to the fewest runs.
_TIE = 1e-13


def solve(problem: Problem, runs: int | None = None, lots: str = "whole_periods") -> Plan:
    """The cheapest plan, among those in which each run starts as late as its due dates allow.

    Args:
        problem: the data.
        runs: the number of production runs (n); by default, the best number.
        lots: "whole_periods" for lots that cover whole periods (Eq. 16), or "any" for lots of
            any whole number of units (Eq. 15), which can be cheaper when demand has peaks.

    Raises:
        InfeasibleError: if demand cannot be met, or not in that number of runs.

    >>> from lotlearn import LearningCurve
    >>> problem = Problem([6, 9, 11, 5, 3, 15], LearningCurve(0.25, 0.8), LearningCurve(0.05, 0.9),
    ...                   setup_forgetting=0.6, unit_forgetting=0.4,
    ...                   labor_cost=1000, material_cost=500, carrying_rate=0.05)
    >>> plan = solve(problem)
    >>> plan.lot_sizes, round(plan.cost, 2)
    ([15, 19, 15], 27421.43)
    """
    most = _check(problem, lots)
    if runs is None:
        best = next(_best_lots(problem, lots, most, any_count=True), [])
        return _optimal(problem, best, f"plans {_CLASSES[lots]}")
    runs = checks.whole_number("runs", runs, at_least=1)
    if runs > most:
        raise InfeasibleError(
            f"runs={runs}: at most {most} are possible, one for each period with demand"
        )
    found = {len(sizes): sizes for sizes in _best_lots(problem, lots, runs)}
    if runs not in found:
        raise InfeasibleError(
            f"runs={runs}: in every such plan a setup would begin before the previous run ends, "
            f"because of the peaks in periods {checks.shown(list(problem.peak_periods))}; "
            f"try runs={max(found)}"
        )
    return _optimal(problem, found[runs], f"{runs}-run plans {_CLASSES[lots]}")


def solve_by_runs(problem: Problem, *, lots: str = "whole_periods") -> dict[int, Plan]:
    """The cheapest plan for each feasible number of runs (F_n), as in the paper's Table 1.

    >>> from lotlearn import LearningCurve
    >>> problem = Problem([6, 9, 11], LearningCurve(0.25, 0.8), LearningCurve(0.05, 0.9),
    ...                   labor_cost=1000, material_cost=500, carrying_rate=0.05)
    >>> {runs: plan.lot_sizes for runs, plan in solve_by_runs(problem).items()}
    {1: [26], 2: [15, 11], 3: [6, 9, 11]}
    """
    return {
        len(sizes): _optimal(problem, sizes, f"{len(sizes)}-run plans {_CLASSES[lots]}")
        for sizes in _best_lots(problem, lots, _check(problem, lots))
    }


def _optimal(problem: Problem, lot_sizes: list[int], among: str) -> Plan:
    return replace(evaluate(problem, lot_sizes), optimal_among=among)


def _check(problem: Problem, lots: str) -> int:
    """Refuse what cannot be solved, and return the most runs that a plan can have."""
    check_problem(problem)
    checks.choice("lots", lots, _CLASSES)
    made, due = period_ends(problem)
    if lots == "any" and made[-1] > MAX_UNITS_FOR_ANY_LOTS:
        raise ValueError(
            f"lots='any' is limited to {MAX_UNITS_FOR_ANY_LOTS:,} units and demand totals "
            f"{made[-1]:,}: use lots='whole_periods'"
        )
    # One unbroken run is the fastest way to make any number of units: if it is late, all are.
    needed = problem.setup_time.first + making_times(problem, np.zeros(len(due)), made[1:])
    lacking = needed - due
    if (late := np.flatnonzero(lacking > INSTANT)).size:
        first, worst = late[0], lacking.argmax()
        message = (
            f"demand cannot be met in period {due[first]}: the setup and the {made[first + 1]:,} "
            f"units due by then take {needed[first]:.4f} periods without a break, so "
            f"{lacking[first]:.4g} periods of time are lacking"
        )
        if worst != first:
            message += f" (the lack is greatest in period {due[worst]}: {lacking[worst]:.4g})"
        raise InfeasibleError(message)
    return len(due)


def _best_lots(
    problem: Problem, lots: str, most_runs: int, any_count: bool = False
) -> Iterator[list[int]]:
    """The best lot sizes for each feasible number of runs, or with `any_count` the best of all."""
    from lotlearn.dynamic import _recurrence, _runs

    if not most_runs:
        return
    made, due = period_ends(problem)
    if lots == "any":
        made, due = np.arange(made[-1] + 1, dtype=np.int64), np.repeat(due, np.diff(made))
    labor = problem.labor_cost
    setups = setup_times(problem, most_runs + 1)
    rates = (labor, problem.material_cost, problem.carrying_rate, 1 - problem.unit_forgetting)
    graph = _runs.candidate_runs(made, due, unit_curve(problem), rates, setups[1], any_count)
    bounds, stops, _ = graph
    to_go = _recurrence.least_cost_to_go(*graph, labor * setups[most_runs - 1])

    # The one-run plan is feasible, so the empty plan may be followed by any first run.
    waiting = np.full(len(stops), math.inf), np.zeros(len(stops), np.int32)
    reached = np.zeros(len(made), bool)
    waiting[0][bounds[0] - 1], reached[0] = 0.0, True
    scratch = np.empty((len(stops), 2), np.int32)
    history, finishes = [], []
    to_beat = math.inf
    for runs, setup_cost in enumerate(np.cumsum(labor * setups[:-1]).tolist(), start=1):
        cost, step, steps = _recurrence.add_one_run(
            *graph, *waiting, reached, setups[runs] - INSTANT, to_go, to_beat - setup_cost, scratch
        )
        if not len(steps):
            break
        history.append(steps)
        if cost < math.inf:
            finishes.append((runs, step))
            if any_count:
                to_beat = (cost + setup_cost) * (1 - _TIE)

    for runs, step in finishes[-1:] if any_count else finishes:
        cuts = [len(due)]
        for steps in reversed(history[:runs]):
            cut, step = steps[step].tolist()
            cuts.append(cut)
        yield np.diff(made[cuts[::-1]]).tolist()
