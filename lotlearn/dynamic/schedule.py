"""When each run of a plan takes place, and its four cost parts (Eqs. 3 to 14)."""

from dataclasses import dataclass

import numpy as np

from lotlearn.dynamic.compiled.types import Floats, Integers
from lotlearn.dynamic.problem import (
    Problem,
    making_times,
    period_ends,
    recalled,
    setup_costs,
    setup_times,
    unit_curve,
)


@dataclass(frozen=True)
class Run:
    """One production run. Period i lasts from time i - 1 to time i."""

    period: int  # when its first unit is due
    lot_size: int  # q_j
    setup_start: float  # A_j
    setup_time: float  # S_j
    production_start: float  # B_j
    production_time: float  # P_j
    setup_cost: float  # SC_j
    production_cost: float  # PC_j
    carrying_during: float  # WC_j, until the run ends
    carrying_after: float  # HC_j

    @property
    def end(self) -> float:
        return self.production_start + self.production_time

    @property
    def cost(self) -> float:
        """TC_j, Eq. 13."""
        return self.setup_cost + self.production_cost + self.carrying_during + self.carrying_after


def latest_schedule(problem: Problem, lots: list[int]) -> tuple[Run, ...]:
    """The runs of these lots, each as late as it may be. They may overlap, or precede time 0."""
    from lotlearn.dynamic.compiled import sums

    if not lots:
        return ()
    made, due, cuts = _segments(problem, lots)
    counts, firsts = np.diff(made), cuts[:-1]
    run_of = np.repeat(np.arange(len(lots)), np.diff(cuts))
    at_start = recalled(problem, made, due, cuts, problem.early_starts)
    experience = at_start[run_of] + (made[:-1] - made[firsts][run_of])
    times, squares, completions = sums.time_sums_of_each(unit_curve(problem), experience, counts)
    worked = np.cumsum(times) - times
    worked -= worked[firsts][run_of]
    starts = np.minimum.reduceat(due - worked - times, firsts)
    durations = np.add.reduceat(times, firsts)
    setups = setup_times(problem, len(lots))
    if problem.early_starts:
        for j in range(len(lots) - 2, -1, -1):
            starts[j] = min(starts[j], starts[j + 1] - setups[j + 1] - durations[j])

    # What a period in stock costs, for each period that went into a unit and for the unit itself.
    per_time = problem.carrying_rate * problem.labor_cost
    per_unit = problem.carrying_rate * problem.material_cost + problem.holding_cost
    charges = per_time * times + per_unit * counts
    by_completion = per_time * (times**2 + squares) / 2 + per_unit * completions
    carried = charges * (due - starts[run_of] - worked) - by_completion
    carried_after = charges * np.maximum(0, due - (starts + durations)[run_of])
    columns = (
        due[firsts],
        np.array(lots),
        starts - setups,
        setups,
        starts,
        durations,
        setup_costs(problem, setups),
        np.add.reduceat(problem.labor_cost * times + problem.material_cost * counts, firsts),
        np.maximum(0, np.add.reduceat(carried - carried_after, firsts)),
        np.add.reduceat(carried_after, firsts),
    )
    return tuple(map(Run, *(column.tolist() for column in columns)))


def experience_of_runs(problem: Problem, lots: list[int]) -> Floats:
    """The experience that each run begins with."""
    return recalled(problem, *_segments(problem, lots), problem.early_starts)


def _segments(problem: Problem, lots: list[int]) -> tuple[Integers, Integers, Integers]:
    """Divide the units wherever a run or a due date changes.

    Returns the units before each division, the due date after it, and those where runs meet.
    """
    period_cuts, periods = period_ends(problem, sum(lots))
    lot_cuts = np.cumsum([0, *lots], dtype=np.int64)
    made = np.union1d(period_cuts, lot_cuts)
    due = periods[np.searchsorted(period_cuts, made[:-1], side="right") - 1]
    return made, due, np.searchsorted(made, lot_cuts)


def finished_by(problem: Problem, schedule: tuple[Run, ...], times: Floats) -> Integers:
    """How many units are complete at each of these times."""
    if not schedule:
        return np.zeros(len(times), np.int64)
    lots = [run.lot_size for run in schedule]
    starts = np.array([run.production_start for run in schedule])
    current = np.maximum(0, np.searchsorted(starts, times, side="right") - 1)
    experience = experience_of_runs(problem, lots)[current]
    done, undone = np.zeros(len(times), np.int64), np.array(lots)[current] + 1
    while np.any(undone - done > 1):
        middle = (done + undone) // 2
        in_time = starts[current] + making_times(problem, experience, middle) <= times
        done, undone = np.where(in_time, middle, done), np.where(in_time, undone, middle)
    return np.cumsum([0, *lots])[current] + done
