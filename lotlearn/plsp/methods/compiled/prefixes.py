"""The branch and bound of `exact.enumeration`."""

import math

from lotlearn._jit import compiled, inlined
from lotlearn.plsp.methods.arrays import Ints
from lotlearn.plsp.methods.compiled.data import TINY, Basis, Plant, Prefixes, Tableau
from lotlearn.plsp.methods.compiled.simplex import copy_basis, dual_simplex, set_bounds, value_of


@inlined
def _level(stack: Basis, t: int) -> Basis:
    return Basis(
        stack.row_variable[t],
        stack.row_value[t],
        stack.column_variable[t],
        stack.column_value[t],
        stack.reduced_cost[t],
        stack.place[t],
        stack.lower[t],
        stack.upper[t],
        stack.cost[t],
    )


@inlined
def _decide(
    plant: Plant, tableau: Tableau, basis: Basis, t: int, before: Ints, after: Ints
) -> None:
    """Bind period t, in which anything could be made for free, to one change of joint state."""
    for m in range(before.shape[0]):
        setup_time = 0.0
        if before[m] != after[m]:
            basis.cost[0] += plant.setup_cost[t, after[m]]
            setup_time = plant.setup_time[after[m]]
        spare_time = tableau.first_spare_time + m * plant.capacity.shape[0] + t
        basis.lower[spare_time] = setup_time
        for k in range(plant.item_count[m]):
            j = plant.items_of[m, k]
            variable = tableau.first_variable[j, m] + t
            allowed = j == before[m] or j == after[m]
            set_bounds(tableau, basis, variable, 0.0, tableau.largest[variable] if allowed else 0.0)
    for variable in tableau.cap_variable[t]:
        if variable >= 0:
            basis.lower[variable] = 0.0


@compiled(nogil=True, _nrt=False)
def cheapest_prefix(
    plant: Plant,
    tableau: Tableau,
    stack: Basis,
    prefixes: Prefixes,
    order: Ints,
    trail: Ints,
    horizon: int,
    goal: int,
    budget: int,
    descend: bool,
) -> int:
    """Lower `prefixes.cost[horizon, goal]` to its optimum, by branch and bound backwards in time.

    `stack` holds a basis for each period; that at `horizon` is optimal with every period free.
    `order[t, s]` sorts the states before s by `cost_via`. Without `descend`, only `cost_via` of
    the last period is worked out. Returns the linear programmes solved, or -1 past `budget`.
    """
    states, best, solved = prefixes.joint_states, prefixes.cost[horizon, goal], 0
    state, tried, pivots = trail[0], trail[1], trail[2]
    t, state[horizon], tried[horizon], pivots[horizon] = horizon, goal, 0, 0
    while 0 < t <= horizon:
        parent, after = _level(stack, t), state[t]
        before = order[t, after, tried[t]] if tried[t] < states.shape[0] else -1
        if before < 0 or parent.cost[0] + prefixes.cost_via[t, after, before] >= best - TINY:
            t += 1
            continue
        tried[t] += 1
        solved += 1
        child, earlier = _level(stack, t - 1), prefixes.cost[t - 1, before]
        tableau.pending[0] = pivots[t]
        copy_basis(parent, child)
        _decide(plant, tableau, child, t - 1, states[before], states[after])
        status = dual_simplex(tableau, child, best - earlier - TINY)
        if status < 0 or solved > budget:
            return -1
        if t == horizon:
            prefixes.cost_via[t, after, before] = (
                child.cost[0] + earlier if status or descend else math.inf
            )
        if status == 0 or not descend:
            continue
        state[t - 1], inherited = before, 0.0
        for j in range(plant.net.shape[0] if t > 1 else 0):
            inherited += value_of(child, tableau.stock_variable[t - 2, j])
        if inherited > TINY:
            t -= 1
            tried[t], pivots[t] = 0, tableau.pending[0]
            continue
        # These periods need nothing from earlier ones, whose optimum is known.
        best = prefixes.cost[horizon, goal] = child.cost[0] + earlier
        for u in range(horizon + 1):
            known = prefixes.path[t - 1, before, u]
            prefixes.path[horizon, goal, u] = known if u < t - 1 else state[u]
    return solved
