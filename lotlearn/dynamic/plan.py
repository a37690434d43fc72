"""A plan, its schedule and its four cost parts (Eqs. 3 to 14)."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields

import numpy as np
import pandas as pd

from lotlearn import _checks as checks
from lotlearn._display import amount, as_html, as_text, counted, listed
from lotlearn.dynamic.problem import (
    INSTANT,
    MAX_PERIODS,
    Problem,
    period_ends,
    setup_times,
    unit_curve,
)
from lotlearn.errors import InfeasibleError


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


@dataclass(frozen=True)
class Plan:
    """A feasible plan. `optimal_among` names the plans that it is proven to be the best of."""

    problem: Problem
    schedule: tuple[Run, ...]
    optimal_among: str | None = None

    @property
    def cost(self) -> float:
        return math.fsum(run.cost for run in self.schedule)

    @property
    def lot_sizes(self) -> list[int]:
        return [run.lot_size for run in self.schedule]

    @property
    def runs(self) -> int:
        return len(self.schedule)

    @property
    def cost_parts(self) -> dict[str, float]:
        """The totals of SC, PC, WC and HC."""
        parts = ("setup_cost", "production_cost", "carrying_during", "carrying_after")
        return {part: math.fsum(getattr(run, part) for run in self.schedule) for part in parts}

    def table(self) -> pd.DataFrame:
        """A row for each run."""
        rows = [(j, *astuple(run), run.cost) for j, run in enumerate(self.schedule, start=1)]
        return pd.DataFrame(rows, columns=["run", *(field.name for field in fields(Run)), "cost"])

    def summary(self) -> str:
        if not self.schedule:
            return "Cost 0.00: there is no demand, so nothing is made."
        count = counted(self.runs, "run")
        lines = [f"Cost {amount(self.cost)} in {count}, with lots {listed(self.lot_sizes)}."]
        if self.optimal_among:
            lines.append(f"Optimal among {self.optimal_among}.")
        if self.problem.units != self.problem.demand:
            lines.append(
                "Demand is fractional and units are whole, so cumulative demand is rounded up: "
                f"{sum(self.lot_sizes):,} units are made for {sum(self.problem.demand):,.10g}."
            )
        if peaks := self.problem.peak_periods:
            lines.append(
                "The paper's assumption that a period's demand can be made inside it does not hold "
                f"in period{'s' if len(peaks) > 1 else ''} {listed(peaks)}. "
                "Each run starts as late as all its due dates allow."
            )
        return "\n".join(lines)

    __repr__ = as_text
    _repr_html_ = as_html


def evaluate(problem: Problem, lot_sizes: Sequence[float]) -> Plan:
    """Schedule, check and price a plan of your own.

    Each run starts as late as its due dates allow (Eqs. 7 and 8). Each unit is carried from its
    completion to its due date, at the carrying rate times its own cost (Eqs. 10 and 12).

    Args:
        problem: the data.
        lot_sizes: whole units in each run, in order (q_j). Zeros are skipped.

    Raises:
        InfeasibleError: if the lots do not add up to demand, or a setup would begin before time 0
            or before the previous run ends (Eq. 14).

    >>> from lotlearn import LearningCurve
    >>> problem = Problem([6, 9], LearningCurve(0.25, 0.8), LearningCurve(0.05, 0.9),
    ...                   labor_cost=1000, material_cost=500, carrying_rate=0.05)
    >>> round(evaluate(problem, [15]).cost, 2)
    8533.44
    """
    check_problem(problem)
    lots = _checked_lots(problem, lot_sizes)
    schedule = _schedule(problem, lots) if lots else ()
    free_from = 0.0
    for j, run in enumerate(schedule, start=1):
        if run.setup_start < free_from - INSTANT:
            obstacle = "time 0" if j == 1 else f"run {j - 1} ends at time {free_from:.4f}"
            raise InfeasibleError(
                f"run {j}, first due in period {run.period}, must start its setup at time "
                f"{run.setup_start:.4f}, before {obstacle}: "
                f"{free_from - run.setup_start:.4g} periods of time are lacking"
            )
        free_from = run.end
    return Plan(problem, schedule)


def check_problem(problem: Problem) -> None:
    checks.instance("problem", problem, Problem, "dynamic.Problem(demand=[6, 9, 11], ...)")


def _checked_lots(problem: Problem, lot_sizes: Sequence[float]) -> list[int]:
    if isinstance(lot_sizes, list | tuple) and not lot_sizes:
        lot_sizes = [0]
    sizes = checks.numbers("lot_sizes", lot_sizes, at_least=0, max_length=MAX_PERIODS)
    lots = [checks.whole_number(f"lot_sizes[{j}]", size) for j, size in enumerate(sizes) if size]
    made, needed = sum(lots), sum(problem.units)
    if made < needed:
        period = np.searchsorted(np.cumsum(problem.units), made, side="right") + 1
        raise InfeasibleError(
            f"lot_sizes add up to {made:,} units and demand to {needed:,}: "
            f"stock runs out in period {period}"
        )
    if made > needed:
        raise InfeasibleError(
            f"lot_sizes add up to {made:,} units and demand to {needed:,}: "
            f"no stock may be left at the end, so make {made - needed:,} fewer"
        )
    return lots


def _schedule(problem: Problem, lots: list[int]) -> tuple[Run, ...]:
    from lotlearn.dynamic import _runs

    # A stretch is the units of one run that share a due date.
    period_cuts, periods = period_ends(problem)
    lot_cuts = np.cumsum([0, *lots], dtype=np.int64)
    cuts = np.union1d(period_cuts, lot_cuts)
    before, counts = cuts[:-1], np.diff(cuts)
    due = periods[np.searchsorted(period_cuts, before, side="right") - 1]
    run_of = np.searchsorted(lot_cuts, before, side="right") - 1
    firsts = np.searchsorted(cuts, lot_cuts[:-1])

    experience = before - problem.unit_forgetting * lot_cuts[run_of]
    times, squares, completions = _runs.time_sums_of_each(unit_curve(problem), experience, counts)
    worked = np.cumsum(times) - times
    worked -= worked[firsts][run_of]
    starts = np.minimum.reduceat(due - worked - times, firsts)
    durations = np.add.reduceat(times, firsts)

    labor, material = problem.labor_cost, problem.material_cost
    values = labor * times + material * counts
    value_by_completion = labor * (times**2 + squares) / 2 + material * completions
    carried = values * (due - starts[run_of] - worked) - value_by_completion
    carried_after = values * np.maximum(0, due - (starts + durations)[run_of])
    setups = setup_times(problem, len(lots))
    columns = (
        due[firsts],
        np.diff(lot_cuts),
        starts - setups,
        setups,
        starts,
        durations,
        labor * setups,
        np.add.reduceat(values, firsts),
        problem.carrying_rate * np.maximum(0, np.add.reduceat(carried - carried_after, firsts)),
        problem.carrying_rate * np.add.reduceat(carried_after, firsts),
    )
    return tuple(map(Run, *(column.tolist() for column in columns)))
