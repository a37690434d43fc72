"""Whether demand can be met at all, and what would help if it cannot."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lotlearn.dynamic.compiled.types import INSTANT, Floats, Integers
from lotlearn.dynamic.problem import (
    MAX_UNITS,
    Problem,
    making_times,
    period_ends,
    period_name,
    setup_times,
    smallest_lot,
)
from lotlearn.errors import InfeasibleError
from lotlearn.forgetting import Decay, Remembered


def require_feasible(problem: Problem) -> None:
    """Raise `InfeasibleError`, with remedies that are checked to work, unless a plan exists."""
    made, due, needed = _one_run(problem)
    lacking = needed - due
    if not (late := np.flatnonzero(lacking > INSTANT)).size:
        return
    first, worst = late[0], lacking.argmax()
    message = (
        f"demand cannot be met in period {period_name(problem, due[first])}: the setup and the "
        f"{made[first + 1]:,} units due by then take {needed[first]:.4f} periods without a break, "
        f"so {lacking[first]:.4g} periods of time are lacking"
    )
    if worst != first:
        name = period_name(problem, due[worst])
        message += f" (the lack is greatest in period {name}: {lacking[worst]:.4g})"
    if remedies := _remedies(problem):
        message += f". There is a plan with {', or with '.join(remedies)}"
    if not problem.early_starts:
        message += ". Here early_starts=True is not enough, as this run already begins at time 0"
    raise InfeasibleError(message)


def _one_run(problem: Problem) -> tuple[Integers, Integers, Floats]:
    """`period_ends`, and when one unbroken run from time 0 has made the units of each.

    Under every law that is the fastest way to make any number of units: if it is late, all are.
    """
    need = sum(problem.net_units)
    made, due = period_ends(problem, smallest_lot(problem, need) if need else 0)
    law, setup = problem.unit_forgetting, float(setup_times(problem, 1)[0])
    first_break = law if isinstance(law, Remembered | Decay) else Remembered(law)
    experience = np.full(len(due), first_break.after_break(problem.units_made, setup))
    return made, due, setup + making_times(problem, experience, made[1:])


def _is_feasible(problem: Problem) -> bool:
    _, due, needed = _one_run(problem)
    return bool(np.all(needed - due <= INSTANT))


def _remedies(problem: Problem) -> list[str]:
    enough = min(MAX_UNITS, math.ceil(sum(problem.demand) + problem.safety_stock))
    stock = _least(lambda units: _is_feasible(replace(problem, initial_stock=units)), enough)
    made = _least(lambda units: _is_feasible(replace(problem, units_made=units)), MAX_UNITS)
    remedies = [] if stock is None else [f"initial_stock={stock}"]
    if made is not None:
        remedies.append(f"a crew as experienced as units_made={made}")
    if _is_feasible(replace(problem, safety_stock=0)):
        remedies.append("safety_stock=0")
    if _is_feasible(replace(problem, min_lot=1, lot_multiple=1)):
        remedies.append("min_lot=1 and lot_multiple=1")
    return remedies


def _least(works: Callable[[int], bool], most: int) -> int | None:
    """The least whole number up to `most` that works, given that 0 does not."""
    if not works(most):
        return None
    fails = 0
    while most - fails > 1:
        middle = (fails + most) // 2
        fails, most = (fails, middle) if works(middle) else (middle, most)
    return most
