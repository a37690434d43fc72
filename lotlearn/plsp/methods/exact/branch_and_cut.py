"""The exact method: a warm start from the search, enumeration where it applies, then HiGHS."""

import math
from typing import Any

import numpy as np

from lotlearn.plsp.methods.annealing.cooling import Search
from lotlearn.plsp.methods.arrays import Floats
from lotlearn.plsp.methods.deadline import Deadline
from lotlearn.plsp.methods.exact import enumeration
from lotlearn.plsp.methods.incumbent import Incumbent
from lotlearn.plsp.methods.milp.formulation import Formulation, best_quantities
from lotlearn.plsp.methods.milp.highs import Status

_EFFORT_FOR_THE_START = 0.2


def prove(
    incumbent: Incumbent, seed: int, effort: float, deadline: Deadline, highs_only: bool
) -> None:
    searching = Search(incumbent, seed, deadline)
    searching.first_plan()
    searching.find_bound()
    searching.improve(_EFFORT_FOR_THE_START * effort, seconds=0.3 * deadline.limit)
    if not (searching.is_over() or highs_only) and enumeration.applies(incumbent.arrays):
        enumerate_states(incumbent, deadline)
    if not searching.is_over():
        branch_and_cut(incumbent, seed, deadline)


def enumerate_states(incumbent: Incumbent, deadline: Deadline) -> None:
    deadline.news = f"enumeration: {incumbent.describe()}"
    bound, states = enumeration.cheapest_states(incumbent.arrays, incumbent.cost, deadline)
    if states is not None:
        incumbent.offer(best_quantities(incumbent.arrays, states, Deadline()))
        incumbent.history.append(incumbent.cost)
    incumbent.raise_bound(bound)


def branch_and_cut(incumbent: Incumbent, seed: int, deadline: Deadline) -> None:
    a, model = incumbent.arrays, Formulation(incumbent.arrays)
    model.add_covers()
    model.make_integer()
    model.set(random_seed=seed % 2**31)
    if incumbent.best is not None:
        model.start_from(incumbent.best)
    found: list[tuple[float, Floats]] = []
    bounds = [incumbent.bound]

    def note_plan(event: Any) -> None:
        news = event.data_out
        found.append((news.objective_function_value, np.array(news.mip_solution)))

    def note_bound(event: Any) -> None:
        bounds[0] = max(bounds[0], event.data_out.mip_dual_bound)
        cost = found[-1][0] if found else math.inf
        deadline.news = f"HiGHS: {incumbent.describe(cost, bounds[0])}"

    model.highs.cbMipImprovingSolution.subscribe(note_plan)
    model.highs.cbMipInterrupt.subscribe(note_bound)
    status = model.run(deadline)
    if status == Status.kOptimal:
        found.append((model.highs.getObjectiveValue(), model.values()))
        bounds[0] = model.highs.getInfo().mip_dual_bound
    elif status == Status.kInfeasible and incumbent.best is None:
        bounds[0] = math.inf
    incumbent.finished = status not in (None, Status.kInterrupt, Status.kTimeLimit)
    better = [plan for plan in found if plan[0] < incumbent.cost * (1 - 1e-9)]
    if better:
        # Solving again for the quantities removes what leaks through integrality tolerances.
        incumbent.offer(best_quantities(a, model.states_in(better[-1][1]), Deadline()))
        incumbent.history.extend(dict.fromkeys(cost for cost, _ in better))
    incumbent.raise_bound(bounds[0])
