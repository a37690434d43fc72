"""The cooling schedule: how many rounds of annealing, how hot, and how their moves are priced."""

import math
from dataclasses import dataclass

import numpy as np

from lotlearn.plsp.methods.annealing.walk import Walk
from lotlearn.plsp.methods.arrays import Arrays, Solution
from lotlearn.plsp.methods.compiled.tableau import tableau_cells
from lotlearn.plsp.methods.deadline import Deadline
from lotlearn.plsp.methods.incumbent import Incumbent
from lotlearn.plsp.methods.milp.formulation import best_quantities, find_bound

# Cells of the simplex tableau, up to which exact pricing is cheap, affordable and possible.
_CHEAP_CELLS, _AFFORDABLE_CELLS, _POSSIBLE_CELLS = 25_000, 1_000_000, 4_000_000
_VAST = 2_000  # machines times periods
_PROBES = 3
_ROUGH_ENOUGH = 0.015  # how far the backward pass may miss the best quantities, as a share of cost
_STEPS_A_ROUND = 12
_WORK_A_CALL = 20_000_000  # moves, times the most that one can recompute
_SHARE_FOR_THE_BOUND = 0.2


@dataclass(frozen=True)
class Cooling:
    """Temperatures and the margin are in units of the best plan's cost per setup."""

    hot: float
    cold: float
    exact: bool
    margin: float = math.inf


_ROUGH = Cooling(0.33, 0.04, exact=False)
_MILD = Cooling(0.15, 0.03, exact=False)
_EXACT = Cooling(0.8, 0.13, exact=True)
_FINISH = Cooling(0.06, 0.02, exact=True, margin=0.3)


class Search:
    """Improves `incumbent`, which holds the best plan whenever the search is stopped."""

    def __init__(self, incumbent: Incumbent, seed: int, deadline: Deadline) -> None:
        self.incumbent, self.seed, self.deadline = incumbent, seed, deadline
        self.arrays = a = incumbent.arrays
        self.slots, self.cells = a.capacity.size, tableau_cells(a)
        self.exact = self.cells <= _CHEAP_CELLS
        self.scale = _first_scale(a)
        self.walk = Walk(a, seed)
        with deadline.paused():
            self.walk.compile()

    def is_over(self) -> bool:
        return self.deadline.is_up() or self.incumbent.settled

    def first_plan(self) -> None:
        """Quick rough rounds, or where those are slow or fail, the paper's backward construction.

        They also show whether the backward pass will do for pricing: tight capacity misleads it.
        """
        walk, undecided = self.walk, _CHEAP_CELLS < self.cells <= _AFFORDABLE_CELLS
        for _ in range(_PROBES if undecided else int(self.slots <= _VAST)):
            walk.best = math.inf
            self._cool(_ROUGH, 100 * self.slots, 0.5 / _PROBES * self.deadline.limit)
            self._keep()
            if undecided and not self.exact and not self.deadline.is_up():
                rough = walk.best
                walk.go_to(walk.best_states)
                walk.advance(0, 0, 1e4 * self.scale, exact=True)
                self.exact = walk.best <= rough * (1 - _ROUGH_ENOUGH)
                self._keep()
        if self.incumbent.best is None and self.cells > _CHEAP_CELLS:
            with self.deadline.paused():
                from lotlearn.plsp.methods.genetic.evolution import construct
            construct(self.incumbent, self.seed, self.deadline)
            if self.incumbent.best is not None:
                self._rescale(self.incumbent.best)

    def find_bound(self) -> None:
        find_bound(self.incumbent, self.deadline, _SHARE_FOR_THE_BOUND * self.deadline.limit)

    def improve(self, effort: float, seconds: float = math.inf) -> None:
        """Counted work: unless `seconds` cut it short, a seed and an effort fix the plan."""
        if self.exact:
            moves = effort * min(1200.0 * self.slots**2, 1.1e6, 2e11 / self.cells)
        else:
            moves = effort * min(3e4 * self.slots, 4e6)
        rounds = max(1, round(moves / self._longest_round()))
        for _ in range(rounds):
            if self.is_over():
                return
            self._round(moves / rounds, seconds / rounds)

    def improve_until(self, seconds: float) -> None:
        while not self.is_over() and (left := seconds - self.deadline.elapsed) > 0:
            self.round(left)

    def round(self, seconds: float) -> None:
        """One round, as long as is useful or as `seconds` allow."""
        self._round(self._longest_round(), seconds)

    def polish(self) -> None:
        """Where the tableau is too large for our simplex method, HiGHS sets the quantities."""
        incumbent = self.incumbent
        if self.cells > _POSSIBLE_CELLS and incumbent.best is not None:
            incumbent.offer(best_quantities(self.arrays, incumbent.best.states, self.deadline))
            incumbent.history.append(incumbent.cost)

    def challenge_bound(self) -> None:
        """Look near a plan that is said to be optimal for a cheaper one, which would refute it."""
        best, walk = self.incumbent.best, self.walk
        if best is not None and self.incumbent.proven and self.cells <= _AFFORDABLE_CELLS:
            walk.go_to(best.states)
            walk.best = best.cost
            walk.advance(min(20 * self.slots, 2_000), 0, 1e4 * self.scale, exact=True)
            self._keep()

    def _longest_round(self) -> float:
        """Past this many moves, a fresh start gains more than slower cooling."""
        return (100.0 if self.exact else 400.0) * self.slots**2

    def _round(self, moves: float, seconds: float = math.inf) -> None:
        walk = self.walk
        walk.best = math.inf
        if self.exact:
            self._cool(_EXACT, moves, seconds)
        elif self.cells <= _POSSIBLE_CELLS:
            self._cool(_ROUGH, moves, 0.9 * seconds)
            self._keep()
            if walk.best < math.inf:
                walk.go_to(walk.best_states)
            self._cool(_FINISH, moves / 20, 0.1 * seconds)
        elif self.slots > _VAST and self.incumbent.best is not None:
            # There are too few moves to build a plan from nothing.
            walk.go_to(self.incumbent.best.states)
            self._cool(_MILD, moves, seconds)
        else:
            self._cool(_ROUGH, moves, seconds)
        self._keep()
        self.incumbent.history.append(self.incumbent.cost)

    def _cool(self, cooling: Cooling, moves: float, seconds: float = math.inf) -> None:
        """Cool over so many moves, or faster if that would take longer than `seconds`."""
        deadline, began, done, progress = self.deadline, self.deadline.elapsed, 0, 0.0
        penalty = cooling.hot * self.scale
        items, machines, periods = self.arrays.shape
        most = min(20_000, _WORK_A_CALL / ((items + 2 * machines) * periods))
        if cooling is _EXACT:
            most = min(most, 25 * _WORK_A_CALL / self.cells)
        step = math.ceil(min(most, moves / _STEPS_A_ROUND))
        while progress < 1 and not self.is_over():
            temperature = self.scale * cooling.hot * (cooling.cold / cooling.hot) ** progress
            feasible = self.walk.advance(
                step, temperature, penalty, cooling.exact, cooling.margin * self.scale
            )
            # Shortages are priced so that about half of the walk is feasible.
            penalty *= 1.5 if feasible < 0.5 else 0.8
            penalty = min(max(penalty, 1e-4 * self.scale), 1e4 * self.scale)
            done += step
            progress = max(done / moves, (deadline.elapsed - began) / seconds)
            deadline.news = f"search: {self.incumbent.describe(self.walk.best)}"

    def _keep(self) -> None:
        if self.walk.best < self.incumbent.cost * (1 - 1e-9) and (solution := self.walk.solution()):
            self.incumbent.offer(solution)
            self._rescale(solution)

    def _rescale(self, solution: Solution) -> None:
        a = self.arrays
        m, t = np.nonzero(solution.states[:, 1:] != solution.states[:, :-1])
        setups = math.fsum(a.setup_cost[solution.states[m, t + 1], t])
        avoidable = max(setups, solution.cost - a.just_in_time_cost)
        self.scale = avoidable / max(1, len(t)) or self.scale


def _first_scale(a: Arrays) -> float:
    """The cost of a setup, or else of holding part of a period's demand."""
    holding = a.holding_cost * a.due[:, -1] / a.shape[2]
    return float(max(a.setup_cost.mean(), holding.mean() / 4)) or 1.0
