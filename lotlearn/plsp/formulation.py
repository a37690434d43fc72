"""The model as a mixed-integer programme, tighter than Eqs. 1 to 9 and with the same optimum.

Stock is measured as *surplus*: how far an item's production is ahead of the least that any plan
must have made by then. A machine may make an item if it starts the period set up for it or is set
up during it, ``q <= C (y[t-1] + x[t])``, and *covers* say that with neither, and no setup in the
periods that follow, the surplus must meet those periods' needs.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lotlearn.plsp.arrays import Arrays, Floats, Ints, Solution
from lotlearn.plsp.clock import Clock
from lotlearn.plsp.highs import Model, Status

_LONGEST_COVER = 40
_MOST_ROUNDS_OF_COVERS = 30
_SIMPLEX_WORK = 3e9  # iterations times columns


class Quantities(Model):
    """Quantities within `upper`, and stock, under Eqs. 2 and 3 and the lot caps."""

    def __init__(self, a: Arrays, upper: Floats) -> None:
        super().__init__()
        self.arrays = a
        items, _, periods = a.shape
        item, _, period = a.choices
        self.q = self.add_columns(np.zeros(len(item)), upper=upper)
        cost = np.outer(a.echelon_cost, np.r_[0, a.discount])
        self.surplus = self.add_columns(cost, upper=np.r_[0, np.full(periods, np.inf)])
        self.highs.changeObjectiveOffset(a.just_in_time_cost)

        rows, needs = np.arange(items * periods).reshape(items, periods), np.diff(a.due)
        made = rows[item, period], self.q, 1
        ends = (rows, self.surplus[:, :-1], 1), (rows, self.surplus[:, 1:], -1)
        self.add_rows(rows.size, made, *ends, lower=needs, upper=needs)
        if np.isfinite(a.lot_cap).any():
            self.add_rows(rows.size, made, upper=a.lot_cap)

        times = np.arange(periods + 1)
        for j in np.flatnonzero(a.factor.any(axis=1)):
            ahead, parents = (
                np.minimum(times + a.lead_time[j], periods),
                np.flatnonzero(a.factor[j]),
            )
            units = a.factor[j, parents, None]
            taken = np.r_[0, a.demand[j].cumsum()] + (units * a.due[parents][:, ahead]).sum(axis=0)
            self.add_rows(
                len(times),
                (times, self.surplus[j], 1),
                (times, self.surplus[parents][:, ahead], -units),
                lower=np.minimum(0, taken - a.initial_stock[j] - a.due[j]),
            )


def best_quantities(a: Arrays, states: Ints, clock: Clock) -> Solution | None:
    """The cheapest plan with these setup states, if there is one and time to find it."""
    model = Quantities(a, a.largest * a.allowed(states))
    item, machine, period = a.choices
    changes, arriving = states[:, 1:] != states[:, :-1], states[:, 1:]
    time = machine * a.shape[2] + period, model.q, a.unit_time[item]
    model.add_rows(a.capacity.size, time, upper=a.capacity - changes * a.setup_time[arriving])
    model.set(primal_feasibility_tolerance=1e-9)
    if model.run(clock) != Status.kOptimal:
        return None
    setups = math.fsum(a.setup_cost[arriving, np.arange(a.shape[2])][changes])
    return Solution(states, model.values()[model.q], model.highs.getObjectiveValue() + setups)


class Formulation(Quantities):
    """The whole model. It starts as its linear relaxation."""

    def __init__(self, a: Arrays) -> None:
        super().__init__(a, a.largest)
        item, machine, period = a.choices
        each, count = np.arange(len(item)), len(item)
        self.item, self.machine = np.nonzero(a.can_make)
        lower, upper = np.zeros((2, len(self.item), a.shape[2] + 1))
        upper[:, 1:] = 1
        lower[:, 0] = upper[:, 0] = a.initial_item[self.machine] == self.item
        self.y = self.add_columns(np.zeros(lower.shape), lower, upper)
        self.x = self.add_columns(a.setup_cost[self.item], upper=1)
        x, before, after = self.x.ravel(), self.y[:, :-1].ravel(), self.y[:, 1:].ravel()

        slot, slots = machine * a.shape[2] + period, a.capacity.size
        self.add_rows(slots, (slot, after, 1), upper=1)
        times = (slot, self.q, a.unit_time[item]), (slot, x, a.setup_time[item])
        self.add_rows(slots, *times, upper=a.capacity)
        self.add_rows(count, (each, x, 1), (each, after, -1), (each, before, 1), lower=0)
        self.add_rows(count, (each, x, 1), (each, after, -1), upper=0)
        self.add_rows(count, (each, x, 1), (each, before, 1), upper=1)
        time_left = np.maximum(0, a.capacity[machine, period] - a.setup_time[item])
        after_setup = np.minimum(a.largest, time_left / a.unit_time[item])
        links = (each, self.q, 1), (each, before, -a.largest), (each, x, -after_setup)
        self.add_rows(count, *links, upper=0)

    def add_covers(self, item: Ints, first: Ints, last: Ints) -> None:
        """A cover for each item over the periods from `first` to `last`."""
        due, rows = self.arrays.due, np.arange(len(item))
        row, pair = np.nonzero(item[:, None] == self.item)
        j, start, end = item[row, None], first[row, None], last[row, None]
        period = np.minimum(start + np.arange((last - first).max() + 1), end + 1)
        served = due[j, end + 1] - due[j, period]
        self.add_rows(
            len(item),
            (rows, self.surplus[item, first], 1),
            (row, self.y[pair, first[row]], served[:, 0]),
            (row[:, None], self.x[pair[:, None], np.minimum(period, end)], served),
            lower=due[item, last + 1] - due[item, first],
        )

    def relaxed_bound(self, clock: Clock, seconds: float = math.inf) -> tuple[float, bool]:
        """Add the covers that the relaxation breaks, round after round.

        Returns the last bound, which is infinite if no plan exists, and whether the model is fit
        for further use.
        """
        bound, deadline = -math.inf, clock.elapsed + seconds
        iterations = int(min(1e9, _SIMPLEX_WORK / self.highs.getNumCol()))
        for _ in range(_MOST_ROUNDS_OF_COVERS):
            self.set(simplex_iteration_limit=max(0, iterations))
            status = self.run(clock, deadline - clock.elapsed)
            if status == Status.kInfeasible:
                return math.inf, True
            if status != Status.kOptimal:
                return bound, status != Status.kInterrupt
            bound = self.highs.getObjectiveValue()
            iterations -= self.highs.getInfo().simplex_iteration_count
            broken, last = self._broken_covers(self.values())
            if not broken.any():
                break
            item, first = np.nonzero(broken)
            self.add_covers(item, first, last[broken])
        return bound, True

    def _broken_covers(self, values: Floats) -> tuple[NDArray[np.bool_], Ints]:
        """For each item and first period: whether a cover is broken, and where the worst ends."""
        items, _, periods = self.arrays.shape
        needs, times = np.diff(self.arrays.due), np.arange(periods)
        ready, setups, uncovered = np.zeros((3, items, periods))
        np.add.at(ready, self.item, values[self.y[:, :-1]])
        np.add.at(setups, self.item, values[self.x])
        last = np.zeros((items, periods), np.int64)
        for ahead in range(min(periods, _LONGEST_COVER)):
            starts = np.s_[:, : periods - ahead]
            ready[starts] += setups[:, ahead:]
            more = needs[:, ahead:] * np.maximum(0, 1 - ready[starts])
            uncovered[starts] += more
            last[starts] = np.where(more > 1e-9, times[ahead:], last[starts])
        return uncovered > values[self.surplus[:, :-1]] + 1e-4, last

    def make_integer(self) -> None:
        columns = self.y.ravel()
        self.highs.changeColsIntegrality(columns.size, columns, np.ones(columns.size, np.uint8))
        self.highs.clearSolver()
        self.set(simplex_iteration_limit=2**31 - 1, mip_rel_gap=0.0, mip_abs_gap=1e-7)

    def start_from(self, solution: Solution) -> None:
        a, values = self.arrays, np.zeros(self.highs.getNumCol())
        item, _, period = a.choices
        made = np.zeros(a.due.shape)
        np.add.at(made, (item, period + 1), solution.quantities)
        states = solution.states[self.machine] == self.item[:, None]
        values[self.q], values[self.surplus] = solution.quantities, made.cumsum(axis=1) - a.due
        values[self.y], values[self.x] = states, states[:, 1:] & ~states[:, :-1]
        self.highs.setSolution(len(values), np.arange(len(values)), values)

    def states_in(self, values: Floats) -> Ints:
        """Where the solution drops a setup for nothing, the machine keeps it, at no cost."""
        states = self.arrays.idle_states()
        for pair, t in sorted(np.argwhere(values[self.y] > 0.5).tolist(), key=lambda at: at[1]):
            states[self.machine[pair], t:] = self.item[pair]
        return states
