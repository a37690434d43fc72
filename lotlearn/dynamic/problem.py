"""The data of Chiu & Chen's model, and what follows from the data alone."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lotlearn import _checks as checks
from lotlearn.curves import LearningCurve

MAX_PERIODS = 5_000
MAX_UNITS = 10**12
MAX_COST = 1e15

# Times closer than this, in periods, are the same instant: a period filled to the brim is feasible.
INSTANT = 1e-9
# So that 0.1 + 0.2 + 0.7 calls for one unit, not two.
_NEGLIGIBLE_DEMAND = 1e-6


@dataclass(frozen=True)
class Problem:
    """One product, demand by period, and a crew that learns and forgets. Times are in periods.

    Args:
        demand: units due at the end of each period (d_i).
        setup_time: time of the nth setup without forgetting (S_1 and r_s, Eq. 1).
        unit_time: time of the nth unit without forgetting (t_11 and r_p, Eq. 2).
        setup_forgetting: share of setup experience that a new run does not recall (f_s, Eq. 3).
        unit_forgetting: share of units made that a new run does not recall (f_p, Eq. 4).
        labor_cost: cost of one period of the crew's time (C_o).
        material_cost: material and overhead per unit (C_m).
        carrying_rate: share of a unit's own cost charged per period in stock (C_h).

    >>> curve = LearningCurve(0.1, 0.9)
    >>> costs = {"labor_cost": 1000, "material_cost": 500, "carrying_rate": 0.05}
    >>> Problem([1.5, 0, 2.25], curve, curve, **costs).units
    (2, 0, 2)
    """

    demand: Sequence[float]
    setup_time: LearningCurve
    unit_time: LearningCurve
    _: KW_ONLY
    setup_forgetting: float = 0.0
    unit_forgetting: float = 0.0
    labor_cost: float
    material_cost: float
    carrying_rate: float

    def __post_init__(self) -> None:
        demand = checks.numbers("demand", self.demand, at_least=0, max_length=MAX_PERIODS)
        if sum(demand) > MAX_UNITS:
            raise ValueError(
                f"demand totals {sum(demand):.3g} units and the limit is {MAX_UNITS:.0e}: "
                "count it in larger units"
            )
        object.__setattr__(self, "demand", demand)
        for name in ("setup_time", "unit_time"):
            checks.instance(name, getattr(self, name), LearningCurve, "LearningCurve(0.25, 0.8)")
        for name in ("setup_forgetting", "unit_forgetting"):
            object.__setattr__(self, name, checks.fraction(name, getattr(self, name)))
        for name in ("labor_cost", "material_cost", "carrying_rate"):
            value = checks.number(name, getattr(self, name), at_least=0, at_most=MAX_COST)
            object.__setattr__(self, name, value)

    @cached_property
    def units(self) -> tuple[int, ...]:
        """Whole units due in each period: cumulative demand, rounded up."""
        fractions, wholes = np.modf(self.demand)
        due = np.cumsum(wholes) + np.ceil(np.cumsum(fractions) - _NEGLIGIBLE_DEMAND)
        return tuple(np.diff(due, prepend=0).astype(np.int64).tolist())

    @cached_property
    def peak_periods(self) -> tuple[int, ...]:
        """The periods that break the paper's Assumption 3.

        A run started for such a period, with no stock, could not be set up and make that
        period's demand inside it.
        """
        made, due = period_ends(self)
        setups = setup_times(self, 2)[np.minimum(np.arange(len(due)), 1)]
        work = making_times(self, (1 - self.unit_forgetting) * made[:-1], np.diff(made))
        return tuple(due[setups + work > 1 + INSTANT].tolist())


def period_ends(problem: Problem) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Cumulative units, from 0, through each period that has demand; and those periods."""
    units = np.array(problem.units, dtype=np.int64)
    busy = np.flatnonzero(units)
    return np.concatenate(([0], np.cumsum(units[busy]))), busy + 1


def setup_times(problem: Problem, runs: int) -> NDArray[np.float64]:
    """The time of each of the first `runs` setups (Eq. 3)."""
    return problem.setup_time((1 - problem.setup_forgetting) * np.arange(runs) + 1)


def unit_curve(problem: Problem) -> tuple[float, float, float, float]:
    """The curve of unit times, in the form that compiled code takes."""
    curve = problem.unit_time
    return curve.first, curve.exponent, curve.floor, curve.floor_reached_at


def making_times(
    problem: Problem, experience: NDArray[np.floating], counts: NDArray[np.int64]
) -> NDArray[np.float64]:
    """The time to make each count of units without a break, from the experience beside it."""
    from lotlearn.dynamic import _runs

    return _runs.time_sums_of_each(unit_curve(problem), experience.astype(float), counts)[0]
