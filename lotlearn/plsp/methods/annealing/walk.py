"""One annealing walk, kept between calls of the kernel."""

import math
from copy import deepcopy
from functools import cached_property

import numpy as np

from lotlearn.plsp.methods.arrays import Arrays, Ints, Solution
from lotlearn.plsp.methods.compiled.anneal import anneal
from lotlearn.plsp.methods.compiled.data import Basis, Tableau, idle_schedule, plant_of
from lotlearn.plsp.methods.compiled.simplex import optimize
from lotlearn.plsp.methods.compiled.tableau import Programme, no_programme

_PENDING_PIVOTS = 60


class Walk:
    """`best` is the cost of `best_states`, the cheapest feasible plan seen so far."""

    def __init__(self, arrays: Arrays, seed: int) -> None:
        self.arrays, self.plant = arrays, plant_of(arrays)
        self.now, self.trial = idle_schedule(arrays), idle_schedule(arrays)
        self.best_states, self.best, self.best_is_exact = arrays.idle_states(), math.inf, False
        self._generator = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        self._scratch = np.zeros((2, arrays.shape[1]))
        self._idle_cost = arrays.idle_cost

    def compile(self) -> None:
        """Compile the kernels, or load them from numba's cache."""
        optimize(*no_programme())
        self.advance(0, 0, 0, exact=False)

    def go_to(self, states: Ints) -> None:
        self.now.states[:] = self.trial.states[:] = states

    def advance(
        self, moves: int, temperature: float, penalty: float, exact: bool, margin: float = math.inf
    ) -> float:
        """Try `moves` moves, and return the share of the walk that was feasible.

        `penalty` is the price of the machine time that a shortage stands for. Exact pricing skips
        a move whose rough price misses by more than `margin`.
        """
        plant = self.plant
        plant.shortage_cost[:] = plant.unit_cost.max(axis=0) + penalty * plant.unit_time
        tableau, basis = self._optimal_basis() if exact else no_programme()
        best, feasible = anneal(
            plant, self.now, self.trial, self._scratch,
            tableau, basis, deepcopy(basis),
            self.best_states, self.best, self._generator,
            self._idle_cost, int(moves), float(temperature), float(margin),
        )  # fmt: skip
        if best < self.best:
            self.best, self.best_is_exact = best, tableau.matrix.size > 0
        return feasible

    def solution(self) -> Solution | None:
        """The best plan, unless only rounding made it feasible. It moves the walk there."""
        a, states = self.arrays, self.best_states.copy()
        self.go_to(states)
        if self.best_is_exact:
            tableau, basis = self._optimal_basis(may_fall_short=False)
            if not tableau.matrix.size:
                return None
            values = np.r_[basis.column_value, basis.row_value[::-1]]
            return Solution(states, values[basis.place[: len(a.largest)]], float(basis.cost[0]))
        self.advance(0, 0, 0, exact=False)
        t, slot = np.nonzero(np.arange(2 * a.shape[1]) < self.trial.slot_count[:, None])
        packed = self.trial.slots[t, slot]
        quantities = np.zeros(len(a.largest))
        quantities[a.first_choice[packed >> 16, packed & 16383] + t] = self.trial.quantity[t, slot]
        return Solution(states, quantities, self.best)

    @cached_property
    def _programme(self) -> Programme:
        return Programme(self.arrays)

    def _optimal_basis(self, may_fall_short: bool = True) -> tuple[Tableau, Basis]:
        """Solve the current states afresh, which sheds the rounding errors of earlier pivots."""
        a, plant, states = self.arrays, self.plant, self.now.states
        item, _, period = a.choices
        m, t = np.nonzero(states[:, 1:] != states[:, :-1])
        arriving = states[m, t + 1]
        basis = self._programme.slack_basis(
            costs=np.r_[plant.unit_cost[period, item], plant.shortage_cost * may_fall_short],
            upper=np.r_[a.largest * a.allowed(states), plant.net * may_fall_short],
            fixed_cost=math.fsum([self._idle_cost, *a.setup_cost[arriving, t]]),
        )
        tableau = self._programme.tableau(_PENDING_PIVOTS)
        basis.lower[tableau.first_spare_time + m * a.shape[2] + t] = a.setup_time[arriving]
        return (tableau, basis) if optimize(tableau, basis) else no_programme()
