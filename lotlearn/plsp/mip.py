"""The exact method: a warm start from the search, enumeration where it applies, then HiGHS."""

import math
from typing import Any

import numpy as np

from lotlearn.plsp import enumeration
from lotlearn.plsp.arrays import Floats
from lotlearn.plsp.clock import Clock
from lotlearn.plsp.formulation import Formulation, best_quantities
from lotlearn.plsp.highs import Status
from lotlearn.plsp.outcome import Outcome
from lotlearn.plsp.search import Search

_EFFORT_FOR_THE_START = 0.2


def prove(outcome: Outcome, seed: int, effort: float, clock: Clock, highs_only: bool) -> None:
    searching = Search(outcome, seed, clock)
    searching.first_plan()
    searching.find_bound()
    searching.improve(_EFFORT_FOR_THE_START * effort, seconds=0.3 * clock.limit)
    if not (searching.is_over() or highs_only) and enumeration.applies(outcome.arrays):
        enumerate_states(outcome, clock)
    if not searching.is_over():
        branch_and_cut(outcome, seed, clock)


def enumerate_states(outcome: Outcome, clock: Clock) -> None:
    clock.news = f"enumeration: {outcome.describe()}"
    bound, states = enumeration.cheapest_states(outcome.arrays, outcome.cost, clock)
    if states is not None:
        outcome.offer(best_quantities(outcome.arrays, states, Clock()))
        outcome.history.append(outcome.cost)
    outcome.raise_bound(bound)


def branch_and_cut(outcome: Outcome, seed: int, clock: Clock) -> None:
    a, model = outcome.arrays, Formulation(outcome.arrays)
    model.add_covers()
    model.make_integer()
    model.set(random_seed=seed % 2**31)
    if outcome.best is not None:
        model.start_from(outcome.best)
    found: list[tuple[float, Floats]] = []
    bounds = [outcome.bound]

    def note_plan(event: Any) -> None:
        news = event.data_out
        found.append((news.objective_function_value, np.array(news.mip_solution)))

    def note_bound(event: Any) -> None:
        bounds[0] = max(bounds[0], event.data_out.mip_dual_bound)
        cost = found[-1][0] if found else math.inf
        clock.news = f"HiGHS: {outcome.describe(cost, bounds[0])}"

    model.highs.cbMipImprovingSolution.subscribe(note_plan)
    model.highs.cbMipInterrupt.subscribe(note_bound)
    status = model.run(clock)
    if status == Status.kOptimal:
        found.append((model.highs.getObjectiveValue(), model.values()))
        bounds[0] = model.highs.getInfo().mip_dual_bound
    elif status == Status.kInfeasible and outcome.best is None:
        bounds[0] = math.inf
    outcome.finished = status not in (None, Status.kInterrupt, Status.kTimeLimit)
    better = [plan for plan in found if plan[0] < outcome.cost * (1 - 1e-9)]
    if better:
        # Solving again for the quantities removes what leaks through integrality tolerances.
        outcome.offer(best_quantities(a, model.states_in(better[-1][1]), Clock()))
        outcome.history.extend(dict.fromkeys(cost for cost, _ in better))
    outcome.raise_bound(bounds[0])
