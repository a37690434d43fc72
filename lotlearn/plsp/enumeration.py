"""An exact method for plants with few machines, whose capacity keeps stock low.

Tight capacity is what makes the linear relaxation weak, and it is also what this method needs.
It finds the cheapest way to serve the first period alone, then the first two, and so on, for each
joint state of the machines. Each is a branch and bound that decides periods from the last to the
first, while anything can be made for free in the periods still open.

The bound: take from any plan the units that are in stock at the end of period t, with all that
went into them. No stock rises, and what is left of the first t periods serves them alone. So those
periods cost at least the optimum already found for them, besides the holding cost of that stock.
If the later periods need no such stock, the bound is reached and the branch is finished.
"""

import itertools
import math

import numpy as np

from lotlearn.plsp import _kernels as kernels
from lotlearn.plsp import layout
from lotlearn.plsp.arrays import NO_ITEM, Arrays, Floats, Ints
from lotlearn.plsp.clock import Clock

_MAX_TRANSITIONS = 3_000_000
_MAX_TABLEAU_CELLS = 200_000
_PROGRAMMES_A_PREFIX = 100_000
_PROGRAMMES_IN_ALL = 10_000_000
_PIVOTS_A_PERIOD = 100


def applies(a: Arrays) -> bool:
    """Initial stock and lead times would tie the periods together in ways that it cannot price."""
    states = math.prod(len(options) for options in _options(a))
    return (
        not a.initial_stock.any()
        and not a.lead_time[a.factor.any(axis=1)].any()
        and states**2 * a.shape[2] <= _MAX_TRANSITIONS
        and layout.tableau_cells(a) <= _MAX_TABLEAU_CELLS
    )


def cheapest_states(a: Arrays, to_beat: float, clock: Clock) -> tuple[float, Ints | None]:
    """A lower bound, and the optimal states if they cost less than `to_beat`.

    The bound is the optimum, unless the work grew past its limits or the time was up.
    """
    to_beat *= 1 - 1e-9
    periods, plant = a.shape[2], layout.plant_of(a)
    joint = np.array(list(itertools.product(*_options(a))), dtype=np.int64)
    prefixes = kernels.Prefixes(
        joint_states=joint,
        cost=np.full((periods + 1, len(joint)), to_beat),
        path=np.zeros((periods + 1, len(joint), periods + 1), np.int64),
        cost_via=np.zeros((periods + 1, len(joint), len(joint))),
    )
    prefixes.cost[0] = np.where((joint == a.initial_item).all(axis=1), 0, np.inf)
    order = np.zeros(prefixes.cost_via.shape, np.int64)
    tableau, root = _free_periods(a)
    stack = kernels.Basis(*(np.tile(part, (periods + 1, 1)) for part in root))
    trail, solved = np.zeros((3, periods + 1), np.int64), 0
    with clock.paused():
        kernels.cheapest_prefix(plant, tableau, stack, prefixes, order, trail, 0, 0, 0)
    for horizon in range(1, periods + 1):
        via = prefixes.cost_via[horizon]
        via[:] = prefixes.cost[horizon - 1] + _changeover_costs(a, joint, horizon - 1)
        order[horizon] = np.argsort(via, axis=1, kind="stable")
        for goal in range(len(joint)):
            count = kernels.cheapest_prefix(
                plant, tableau, stack, prefixes, order, trail, horizon, goal, _PROGRAMMES_A_PREFIX
            )
            solved += count
            if count < 0 or solved > _PROGRAMMES_IN_ALL or clock.is_up():
                return float(prefixes.cost[horizon - 1].min()), None
        np.maximum(via, prefixes.cost[horizon, :, None], out=via)
        order[horizon] = np.argsort(via, axis=1, kind="stable")
    goal = int(prefixes.cost[-1].argmin())
    least = float(prefixes.cost[-1, goal])
    return least, joint[prefixes.path[-1, goal]].T.copy() if least < to_beat else None


def _options(a: Arrays) -> list[list[int]]:
    """What each machine can be set up for. It never pays to give a setup up for nothing."""
    useful = a.can_make & (a.due[:, -1:] > 0)
    return [
        sorted({int(first), *np.flatnonzero(useful[:, m])})
        for m, first in enumerate(a.initial_item)
    ]


def _changeover_costs(a: Arrays, joint: Ints, t: int) -> Floats:
    """[the state after period t, the state before it]"""
    arriving = np.where(joint == NO_ITEM, np.inf, a.setup_cost[joint, t])
    return np.where(joint[:, None] != joint, arriving[:, None], 0).sum(axis=2)


def _free_periods(a: Arrays) -> tuple[kernels.Tableau, kernels.Basis]:
    """The optimum, which costs nothing, with no limit on machine time or lots."""
    programme, (item, _, period), none = layout.Programme(a), a.choices, np.zeros(len(a.names))
    costs, upper = np.r_[a.unit_cost[item, period], none], np.r_[a.most[item, period], none]
    basis = programme.slack_basis(costs, upper, a.idle_cost)
    basis.lower[programme.first_spare_time :][: a.capacity.size] = -np.inf
    basis.lower[programme.cap_variable[programme.cap_variable >= 0]] = -np.inf
    tableau = programme.tableau(_PIVOTS_A_PERIOD * a.shape[2])
    if not kernels.optimize(tableau, basis):
        raise ArithmeticError("the simplex method failed on a plant without limits")
    return tableau, basis
