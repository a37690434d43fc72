"""The default method: rounds of simulated annealing, and a bound from the linear relaxation."""

import math
from dataclasses import dataclass

import numpy as np

from lotlearn.plsp import layout
from lotlearn.plsp.arrays import Arrays, Solution
from lotlearn.plsp.clock import Clock
from lotlearn.plsp.formulation import best_quantities, proves_infeasible, relaxed_bound
from lotlearn.plsp.outcome import Outcome
from lotlearn.plsp.walk import Walk

_ALWAYS_EXACT_CELLS = 40_000  # of the simplex tableau
_NEVER_EXACT_CELLS = 4_000_000
_VAST = 2_000  # machines times periods
_STEPS_A_ROUND = 12
_WORK_A_CALL = 20_000_000  # moves, times the most that one can recompute
_SHARE_FOR_THE_BOUND = 0.2


@dataclass(frozen=True)
class Cooling:
    """Temperatures are in units of the best plan's cost per setup."""

    hot: float
    cold: float
    exact: bool
    margin: float = math.inf


_ROUGH = Cooling(0.33, 0.04, exact=False)
_MILD = Cooling(0.15, 0.03, exact=False)
_EXACT = Cooling(0.8, 0.13, exact=True)
_FINISH = Cooling(0.06, 0.02, exact=True, margin=0.3)


class Search:
    """Improves `outcome`, which holds the best plan whenever the search is stopped."""

    def __init__(self, outcome: Outcome, seed: int, clock: Clock) -> None:
        self.outcome, self.clock = outcome, clock
        self.arrays = a = outcome.arrays
        self.seed, self.is_vast = seed, a.capacity.size > _VAST
        self.cells = layout.tableau_cells(a)
        self.walk = Walk(a, seed)
        with clock.paused():
            self.walk.compile()
        self.scale = _first_scale(a)

    def first_plan(self) -> None:
        """A quick round, or where that is slow or fails, the paper's backward construction."""
        if not self.is_vast:
            self._cool(_ROUGH, 100 * self.arrays.capacity.size, 0.5 * self.clock.limit)
            self._keep()
        if self.outcome.best is None and self.cells > _ALWAYS_EXACT_CELLS:
            with self.clock.paused():
                from lotlearn.plsp.genetic import construct
            construct(self.outcome, self.seed, self.clock)
            if self.outcome.best is not None:
                self._rescale(self.outcome.best)

    def find_bound(self) -> None:
        outcome, clock, seconds = self.outcome, self.clock, _SHARE_FOR_THE_BOUND * self.clock.limit
        clock.news = f"bounding: {outcome.describe()}"
        if not self.is_over():
            outcome.raise_bound(relaxed_bound(self.arrays, clock, seconds))
        if outcome.best is None and not self.is_over():
            outcome.raise_bound(math.inf if proves_infeasible(self.arrays, clock, seconds) else 0)

    def improve(self, effort: float, seconds: float = math.inf) -> None:
        """Counted work: the same seed and effort give the same plan."""
        moves = effort * _usual_moves(self.arrays, self.cells)
        rounds = max(1, round(moves / self._longest_round()))
        for _ in range(rounds):
            if not self.is_over():
                self._round(moves / rounds, seconds / rounds)

    def improve_until(self, deadline: float) -> None:
        while not self.is_over() and (left := deadline - self.clock.elapsed) > 0:
            self._round(self._longest_round(), left)

    def is_over(self) -> bool:
        return self.clock.is_up() or self.outcome.proven or self.outcome.bound == math.inf

    def _longest_round(self) -> float:
        """Past this many moves, a fresh start gains more than slower cooling."""
        return (
            100.0 if self.cells <= _ALWAYS_EXACT_CELLS else 400.0
        ) * self.arrays.capacity.size**2

    def _round(self, moves: float, seconds: float = math.inf) -> None:
        walk = self.walk
        walk.best = math.inf
        if self.cells <= _ALWAYS_EXACT_CELLS:
            self._cool(_EXACT, moves, seconds)
        elif self.cells <= _NEVER_EXACT_CELLS:
            self._cool(_ROUGH, moves, 0.8 * seconds)
            self._keep()
            if walk.best < math.inf:
                walk.go_to(walk.best_states)
            self._cool(_FINISH, moves / 20, 0.2 * seconds)
        else:
            if self.is_vast and self.outcome.best is not None:
                walk.go_to(self.outcome.best.states)
            self._cool(_MILD if self.is_vast else _ROUGH, moves, seconds)
        self._keep()
        self.outcome.history.append(self.outcome.cost)

    def _cool(self, cooling: Cooling, moves: float, seconds: float = math.inf) -> None:
        """Cool over so many moves, or faster if that would take longer than `seconds`."""
        clock, began, done, progress = self.clock, self.clock.elapsed, 0, 0.0
        penalty = cooling.hot * self.scale
        items, machines, periods = self.arrays.shape
        most = min(20_000, _WORK_A_CALL / ((items + 2 * machines) * periods))
        step = math.ceil(min(most, moves / _STEPS_A_ROUND))
        while progress < 1 and not clock.is_up():
            temperature = self.scale * cooling.hot * (cooling.cold / cooling.hot) ** progress
            feasible = self.walk.advance(
                step, temperature, penalty, cooling.exact, cooling.margin * self.scale
            )
            # Shortages are priced so that about half of the walk is feasible.
            penalty = min(penalty * (1.5 if feasible < 0.5 else 0.8), 1e4 * self.scale)
            done += step
            progress = max(done / moves, (clock.elapsed - began) / seconds)
            clock.news = f"search: {self.outcome.describe(self.walk.best)}"

    def _keep(self) -> None:
        if self.walk.best < self.outcome.cost * (1 - 1e-9):
            solution = self.walk.solution()
            self.outcome.offer(solution)
            self._rescale(solution)

    def _rescale(self, solution: Solution) -> None:
        a = self.arrays
        m, t = np.nonzero(solution.states[:, 1:] != solution.states[:, :-1])
        setups = math.fsum(a.setup_cost[solution.states[m, t + 1], t])
        avoidable = max(setups, solution.cost - a.just_in_time_cost)
        self.scale = avoidable / max(1, len(t)) or self.scale


def _first_scale(a: Arrays) -> float:
    """A setup, or else a period's stock of an item."""
    holding = a.holding_cost * a.due[:, -1] / a.shape[2]
    return float(max(a.setup_cost.mean(), holding.mean() / 4)) or 1.0


def _usual_moves(a: Arrays, cells: int) -> float:
    size = a.capacity.size
    return min(1200.0 * size**2, 1.1e6) if cells <= _ALWAYS_EXACT_CELLS else min(3e4 * size, 4e6)


def search(outcome: Outcome, seed: int, effort: float, clock: Clock) -> None:
    searching = Search(outcome, seed, clock)
    searching.first_plan()
    searching.find_bound()
    needs_polish = searching.cells > _NEVER_EXACT_CELLS
    if clock.limit < math.inf:
        searching.improve_until((0.9 if needs_polish else 0.99) * clock.limit)
    else:
        searching.improve(effort)
    if needs_polish and outcome.best is not None:
        outcome.offer(best_quantities(outcome.arrays, outcome.best.states, clock))
        outcome.history.append(outcome.cost)
    outcome.finished = clock.limit == math.inf and not clock.is_up()
