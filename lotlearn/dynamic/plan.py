"""A plan, its tables, and the check of a plan of your own."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields, replace
from typing import cast

import numpy as np
import pandas as pd

from lotlearn import _checks as checks
from lotlearn._display import amount, as_html, as_text, counted, listed
from lotlearn._periods import Demand, day_at, period_columns
from lotlearn.dynamic.problem import (
    INSTANT,
    MAX_PERIODS,
    MAX_UNITS,
    Problem,
    check_problem,
    period_name,
    smallest_lot,
)
from lotlearn.dynamic.schedule import Run, experience_of_runs, finished_by, latest_schedule
from lotlearn.errors import InfeasibleError

LATE_STARTS = "as late as its own due dates allow (early_starts=False)"


@dataclass(frozen=True)
class Plan:
    """A feasible plan.

    `optimal_among` names the plans that it is proven to be the best of, and is None without a
    proof. A plan from `solve` has a `lower_bound` either way: none of the plans that
    `searched_among` names costs less.
    """

    problem: Problem
    schedule: tuple[Run, ...]
    optimal_among: str | None = None
    lower_bound: float | None = None
    searched_among: str | None = None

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

    @property
    def experience(self) -> list[float]:
        """The experience, in units, that each run begins with."""
        return experience_of_runs(self.problem, self.lot_sizes).tolist()

    @property
    def left_over(self) -> int:
        """The units made beyond what demand and the safety stock need."""
        return sum(self.lot_sizes) - sum(self.problem.net_units)

    def table(self) -> pd.DataFrame:
        """A row for each run.

        Where the demand has labels, `label` names the period in which the run's first unit is
        due. Where it has dates, the setup begins on `start_date` and the run ends on `end_date`.
        """
        rows = [(j, *astuple(run), run.cost) for j, run in enumerate(self.schedule, start=1)]
        table = pd.DataFrame(rows, columns=["run", *(field.name for field in fields(Run)), "cost"])
        if labels := self.problem.labels:
            table["label"] = [labels[run.period - 1] for run in self.schedule]
        if dates := self.problem.dates:
            starts = [day_at(dates, run.setup_start + INSTANT) for run in self.schedule]
            ends = [day_at(dates, run.end - INSTANT) for run in self.schedule]
            table["start_date"], table["end_date"] = list(map(min, starts, ends)), ends
        return table

    def by_period(self) -> pd.DataFrame:
        """A row for each period, with its label and dates where the demand has them.

        `output` counts the units finished in the period. `closing_stock` is what remains after
        its demand, the safety stock included. `crew_load` is the share of the period that is
        spent on setups and production.
        """
        problem = self.problem
        periods = np.arange(1, len(problem.demand) + 1)
        finished = finished_by(problem, self.schedule, periods.astype(float) + INSTANT)
        load = np.zeros(len(periods))
        for run in self.schedule:
            busy = slice(max(0, math.floor(run.setup_start)), math.ceil(run.end))
            load[busy] += np.minimum(periods[busy], run.end)
            load[busy] -= np.maximum(periods[busy] - 1, run.setup_start)
        stock = problem.initial_stock + finished - np.cumsum(problem.demand)
        table = pd.DataFrame({"period": periods, **period_columns(cast(Demand, problem.demand))})
        return table.assign(
            demand=list(problem.demand),
            output=np.diff(finished, prepend=0),
            closing_stock=np.maximum(problem.safety_stock, stock.round(9)),
            crew_load=load.round(12).clip(0, 1),
        )

    def summary(self) -> str:
        problem = self.problem
        if not self.schedule:
            cause = "the initial stock is enough" if any(problem.units) else "there is no demand"
            return f"Cost 0.00: {cause}, so nothing is made."
        count = counted(self.runs, "run")
        lines = [f"Cost {amount(self.cost)} in {count}, with lots {listed(self.lot_sizes)}."]
        if self.optimal_among:
            lines.append(f"Optimal among {self.optimal_among}.")
        elif self.lower_bound is not None:
            lines.append(
                f"This is the best plan found, without proof. Among {self.searched_among}, none "
                f"costs less than {amount(self.lower_bound)}, so at most "
                f"{amount(self.cost - self.lower_bound)} more could be saved."
            )
        if problem.units != problem.demand:
            needed = sum(problem.demand) + problem.safety_stock - problem.initial_stock
            lines.append(
                "Demand is fractional and units are whole, so cumulative demand is rounded up: "
                f"{sum(problem.net_units):,} units are made for {max(0, needed):,.10g}."
            )
        if self.left_over:
            lines.append(
                f"Left over, and carried to the end of the last period: "
                f"{counted(self.left_over, 'unit')}."
            )
        if problem.initial_stock or problem.safety_stock:
            lines.append("The cost leaves out carrying the initial stock and the safety stock.")
        if peaks := [period_name(problem, period) for period in problem.peak_periods]:
            room = ", or earlier to make room for the next" if problem.early_starts else ""
            lines.append(
                "The paper's assumption that a period's demand can be made inside it does not hold "
                f"in period{'s' if len(peaks) > 1 else ''} {listed(peaks)}. "
                f"Each run starts as late as all its due dates allow{room}."
            )
        return "\n".join(lines)

    __repr__ = as_text
    _repr_html_ = as_html


def evaluate(problem: Problem, lot_sizes: Sequence[float]) -> Plan:
    """Schedule, check and price a plan of your own.

    Each run starts as late as its due dates allow (Eqs. 7 and 8), or with `early_starts` as late
    as those and the next run allow. Each unit is carried from its completion to its due date
    (Eqs. 10 and 12). Units left over are due at the end of the last period.

    Args:
        problem: the data.
        lot_sizes: whole units in each run, in order (q_j). Zeros are skipped.

    Raises:
        InfeasibleError: if the lots fall short of demand or break `min_lot` or `lot_multiple`, or
            if a setup would begin before time 0 or before the previous run ends (Eq. 14).

    >>> from lotlearn import LearningCurve
    >>> problem = Problem([6, 9], LearningCurve(0.25, 0.8), LearningCurve(0.05, 0.9),
    ...                   labor_cost=1000, material_cost=500, carrying_rate=0.05)
    >>> round(evaluate(problem, [15]).cost, 2)
    8533.44
    """
    check_problem(problem)
    return feasible_plan(problem, _checked_lots(problem, lot_sizes))


def feasible_plan(problem: Problem, lots: list[int]) -> Plan:
    """`evaluate`, for lots that are known to be allowed and to be enough."""
    schedule = latest_schedule(problem, lots)
    if clash := _first_clash(problem, schedule):
        raise InfeasibleError(f"{clash}. {_remedy(problem, lots)}")
    return Plan(problem, schedule)


def _first_clash(problem: Problem, schedule: tuple[Run, ...]) -> str | None:
    free_from = 0.0
    for j, run in enumerate(schedule, start=1):
        if run.setup_start < free_from - INSTANT:
            obstacle = "time 0" if j == 1 else f"run {j - 1} ends at time {free_from:.4f}"
            return (
                f"run {j}, first due in period {period_name(problem, run.period)}, must start its "
                f"setup at time {run.setup_start:.4f}, before {obstacle}: "
                f"{free_from - run.setup_start:.4g} periods of time are lacking"
            )
        free_from = run.end
    return None


def _remedy(problem: Problem, lots: list[int]) -> str:
    others = "try fewer runs, more initial_stock or a more experienced crew (units_made)"
    if problem.early_starts:
        return f"The crew cannot make these lots in time even without a pause; {others}"
    early = replace(problem, early_starts=True)
    if _first_clash(early, latest_schedule(early, lots)):
        return f"Each run starts {LATE_STARTS}, but early starts would not be enough; {others}"
    return f"Each run starts {LATE_STARTS}; with early_starts=True these lots are feasible"


def _checked_lots(problem: Problem, lot_sizes: Sequence[float]) -> list[int]:
    if isinstance(lot_sizes, list | tuple) and not lot_sizes:
        lot_sizes = [0]
    sizes = checks.numbers("lot_sizes", lot_sizes, at_least=0, max_length=MAX_PERIODS)
    lots = []
    for j, size in enumerate(sizes):
        if not size:
            continue
        lots.append(lot := checks.whole_number(f"lot_sizes[{j}]", size, at_most=4 * MAX_UNITS))
        if lot != (allowed := smallest_lot(problem, lot)):
            raise InfeasibleError(
                f"lot_sizes[{j}]={lot}: not allowed with min_lot={problem.min_lot} and "
                f"lot_multiple={problem.lot_multiple}; the next lot that is allowed is {allowed:,}"
            )
    made, needed = sum(lots), sum(problem.net_units)
    if made < needed:
        period = int(np.searchsorted(np.cumsum(problem.net_units), made, side="right")) + 1
        demand = "demand" if problem.net_units == problem.units else "demand, net of stock,"
        fault = "falls below safety_stock" if problem.safety_stock else "runs out"
        raise InfeasibleError(
            f"lot_sizes add up to {made:,} units and {demand} to {needed:,}: "
            f"stock {fault} in period {period_name(problem, period)}"
        )
    return lots
