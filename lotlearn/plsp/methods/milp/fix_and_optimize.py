"""Fix-and-optimize: HiGHS replans a few machines and periods, while the other setups stay fixed.

It makes changes that take many moves at once, such as trading shared capacity between lots, which
the annealing seldom finds.
"""

import math
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from lotlearn.plsp.methods.deadline import Deadline
from lotlearn.plsp.methods.incumbent import Incumbent
from lotlearn.plsp.methods.milp.formulation import Formulation, best_quantities
from lotlearn.plsp.methods.milp.highs import Status

_FIRST_SIZE = 90  # free binary variables
_CHECKS_A_STEP = 150
_FEWEST_PERIODS = 3


class FixAndOptimize:
    """Improves `incumbent`. The neighbourhoods grow while HiGHS finds them easy."""

    def __init__(self, incumbent: Incumbent, seed: int, deadline: Deadline) -> None:
        self.incumbent, self.deadline = incumbent, deadline
        self.random = np.random.Generator(np.random.PCG64(seed))
        self.size = float(_FIRST_SIZE)
        self._model: Formulation | None = None
        # From all periods of a few machines, through a mixture, to a few periods of all machines.
        self._shapes = cycle([0.0, 1.0, 0.5])
        a = incumbent.arrays
        makes = a.can_make.astype(int)
        linked = (a.factor + a.factor.T + np.eye(len(a.names)) > 0).astype(int)
        self._related = makes.T @ linked @ makes > 0

    def improve(self, patience: float, steps: float = math.inf, seconds: float = math.inf) -> bool:
        """Stop after `patience` fruitless steps in a row. Returns whether any step paid."""
        incumbent, deadline = self.incumbent, self.deadline
        until, failures, paid = deadline.elapsed + seconds, 0, False
        while failures < patience and steps > 0 and incumbent.best and not incumbent.settled:
            deadline.news = f"fix-and-optimize: {incumbent.describe()}"
            if deadline.is_up() or deadline.elapsed >= until:
                break
            gained = self._step(until - deadline.elapsed)
            failures, steps, paid = 0 if gained else failures + 1, steps - 1, paid or gained
        return paid

    def _step(self, seconds: float) -> bool:
        incumbent, start = self.incumbent, self.incumbent.best
        assert start is not None
        if self._model is None:
            self._model = Formulation(incumbent.arrays)
            self._model.add_covers()
            self._model.make_integer()
            self._model.economize()
        model = self._model
        model.fix_states(start.states, free=self._neighbourhood())
        model.start_from(start)
        status = model.run(self.deadline, seconds, checks=_CHECKS_A_STEP)
        if status is None:
            self._model = None
            return False
        self.size = self.size * 1.15 if status == Status.kOptimal else self.size / 1.3
        self.size = min(self.size, model.x.size)
        if not model.has_solution() or model.highs.getObjectiveValue() > start.cost * (1 - 1e-7):
            return False
        states = model.states_in(model.values())
        if gained := incumbent.offer(best_quantities(incumbent.arrays, states, self.deadline)):
            incumbent.history.append(incumbent.cost)
        return gained

    def _neighbourhood(self) -> NDArray[np.bool_]:
        """[m, t]: a stretch of periods, on machines that share items or supply one another."""
        a = self.incumbent.arrays
        _, machines, periods = a.shape
        options = a.can_make.sum(axis=0)
        shortest = max(_FEWEST_PERIODS, self.size / options.sum())
        longest = max(shortest, min(periods, self.size / (2 * options.mean())))
        length = min(periods, round(longest * (shortest / longest) ** next(self._shapes)))
        # A stretch may start before the horizon, or the first and last periods would be neglected.
        first = int(self.random.random() * (periods - length / 2) - length / 4)
        first = min(max(0, first), periods - length)
        chosen = np.zeros(machines, bool)
        while (
            not chosen.all() and (options[chosen].sum() + options.mean() / 2) * length < self.size
        ):
            near = self._related[chosen].any(axis=0)
            chosen[np.where(chosen, -1, near + self.random.random(machines)).argmax()] = True
        if not chosen.any():
            chosen[int(self.random.random() * machines)] = True
        free = np.zeros((machines, periods), bool)
        free[chosen, first : first + length] = True
        return free
