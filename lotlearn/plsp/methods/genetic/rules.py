"""Steps 3 and 4 of the genetic algorithm, compiled: from a chromosome to a plan and its cost.

The plan is built from the last period to the first. An item's requirement is its external demand
plus what the lots already scheduled for its parents use. Lots follow requirements. The rules weigh
either those or gross demand, as the paper does not say which.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotlearn._jit import compiled, inlined
from lotlearn.plsp.methods.arrays import Floats, Ints

TINY = 1e-9


class Plant(NamedTuple):
    demand: Floats  # [j, t]: external
    by_gross: bool  # whether the rules weigh gross demand, or else requirements
    gross: Floats  # [j, t]: from period t on, with what parents' demand implies (Table 15)
    usable: Floats  # [j, t]: the most that is worth making from period t on; Nr when t is 0
    factor: Floats
    can_make: NDArray[np.bool_]
    initial_item: Ints
    capacity: Floats
    rate: Floats
    lot_cap: Floats
    unit_time: Floats
    setup_time: Floats
    lead_time: Ints
    holding_cost: Floats
    setup_cost: Floats
    unit_cost: Floats
    depth: Ints
    path: Ints


class Draft(NamedTuple):
    """The plan under construction."""

    states: Ints  # [m, t]
    rules: Ints  # [m, t]: which rule chose the state, or 0
    quantity: Floats  # [j, m, t]
    required: Floats  # [j, t]: in period t, and from t on once the walk has reached it
    made: Floats  # [j, t]: from period t on
    free: Floats  # [m, t]: time left
    promised: Floats  # [j]: what the machines already chosen can make in the period
    score: Floats  # [j]


@inlined
def _produce(plant: Plant, draft: Draft, t: int, chosen: int) -> None:
    """Top up period t, parents first. The first `chosen` machines have their starting state."""
    made, required = draft.made, draft.required
    for j in range(made.shape[0]):
        before = made[j, t]
        if required[j, t] <= before:
            continue
        target = min(required[j, t], plant.usable[j, 0], made[j, t + 1] + plant.lot_cap[j, t])
        for m in range(draft.free.shape[0]):
            if draft.states[m, t + 1] == j or (m < chosen and draft.states[m, t] == j):
                quantity = min(
                    target - made[j, t],
                    plant.rate[j, m, t] - draft.quantity[j, m, t],
                    draft.free[m, t] / plant.unit_time[j],
                )
                if quantity > 0:
                    draft.quantity[j, m, t] += quantity
                    draft.free[m, t] -= quantity * plant.unit_time[j]
                    made[j, t] += quantity
        if made[j, t] > before:
            for part in range(j + 1, made.shape[0]):
                ready = t - plant.lead_time[part]
                if ready >= 0:
                    required[part, ready] += plant.factor[part, j] * (made[j, t] - before)


@inlined
def _keep_best(score: Floats) -> int:
    """Strike out, as -1, all but the highest scores. Returns how many are left."""
    highest, left = 0.0, 0
    for j in range(score.shape[0]):
        highest = max(highest, score[j])
    for j in range(score.shape[0]):
        if score[j] < highest * (1 - TINY):
            score[j] = -1.0
        left += score[j] >= 0
    return left


@inlined
def _choose(plant: Plant, draft: Draft, m: int, t: int, chance: float) -> tuple[int, int]:
    """The item for machine m at the end of period t, and the rule that settled it (Eqs. 24-29)."""
    score, periods = draft.score, draft.free.shape[1]
    following = draft.states[m, t + 2] if t + 1 < periods else -1
    # If no requirement is open, a component will do whose parent has yet to be scheduled.
    for failing in range(1 if plant.by_gross else 2):
        for j in range(score.shape[0]):
            served, net = draft.made[j, t + 1] + draft.promised[j], plant.usable[j, 0]
            if plant.by_gross:
                later, wanted = plant.gross[j, t + 1], plant.gross[j, t]
            else:
                later = min(draft.required[j, t + 1], net)
                wanted = plant.usable[j, t] if failing else later + draft.required[j, t]
            if plant.can_make[j, m] and min(wanted, net) > served + TINY:
                overdue = later - served
                score[j] = plant.holding_cost[j] * overdue if overdue > TINY else 0.0
            else:
                score[j] = -1.0
        left, rule = _keep_best(score), 1
        if left:
            break
    while left > 1 and rule < 4:
        rule += 1
        for j in range(score.shape[0]):
            if score[j] < 0:
                continue
            if rule == 2:
                score[j] = 1.0 if j == following else 0.0
            else:
                score[j] = plant.depth[j] if rule == 3 else plant.path[j]
        left = _keep_best(score)
    skip = int(chance * left)
    for j in range(score.shape[0]):
        if score[j] >= 0:
            if skip == 0:
                return j, rule if left == 1 else 5
            skip -= 1
    return following, 0


@inlined
def _set_state(
    plant: Plant, draft: Draft, genes: NDArray[np.bool_], m: int, t: int, chance: float
) -> None:
    """Fix what machine m is set up for at the end of period t, which is -1 before the first."""
    periods, first_setup = genes.shape[1], 0
    while first_setup <= t and not genes[m, first_setup]:
        first_setup += 1
    if t < first_setup:
        item, rule = plant.initial_item[m], 0
    elif t == periods - 1 or genes[m, t + 1] or draft.states[m, t + 2] < 0:
        item, rule = _choose(plant, draft, m, t, chance)
    else:
        item, rule = draft.states[m, t + 2], 0
    draft.states[m, t + 1] = item
    if item >= 0 and t + 1 < periods and item == draft.states[m, t + 2] and genes[m, t + 1]:
        draft.free[m, t + 1] += plant.setup_time[item]
    if t >= 0:
        draft.rules[m, t], draft.free[m, t] = rule, plant.capacity[m, t]
        if item >= 0:
            # Until the state before is known, time is held back for a setup that may come.
            draft.free[m, t] -= plant.setup_time[item] if genes[m, t] else 0.0
            room = max(0.0, draft.free[m, t]) / plant.unit_time[item]
            draft.promised[item] += min(plant.rate[item, m, t], room)


@inlined
def _construct(plant: Plant, draft: Draft, genes: NDArray[np.bool_], chances: Floats) -> None:
    items, machines, periods = draft.quantity.shape
    for j in range(items):
        for t in range(periods):
            draft.required[j, t] = plant.demand[j, t]
            for m in range(machines):
                draft.quantity[j, m, t] = 0.0
    for t in range(periods - 1, -2, -1):
        for j in range(items):
            draft.promised[j] = 0.0
        # Each state at the end of period t opens period t + 1 to its item. The last step starts
        # on period t itself. One call of _produce serves both, as each call is compiled anew.
        for step in range(machines + 1):
            if step < machines:
                _set_state(plant, draft, genes, step, t, chances[step, t])
                period, chosen = t + 1, step + 1
            else:
                for j in range(items if t >= 0 else 0):
                    draft.made[j, t] = draft.made[j, t + 1]
                    draft.required[j, t] += draft.required[j, t + 1]
                period, chosen = t, 0
            if 0 <= period < periods:
                _produce(plant, draft, period, chosen)
    for m in range(machines):
        for t in range(periods):
            if draft.states[m, t + 1] < 0:
                draft.states[m, t + 1] = draft.states[m, t]


@compiled(nogil=True, _nrt=False)
def decode(
    plant: Plant,
    draft: Draft,
    genes: NDArray[np.bool_],
    chances: Floats,
    costs: Floats,
    lacking: Floats,
) -> None:
    """Give each chromosome its cost and the machine time that it lacks. `draft` keeps the last."""
    items, machines, periods = draft.quantity.shape
    for k in range(genes.shape[0]):
        _construct(plant, draft, genes[k], chances[k])
        cost = lack = 0.0
        for j in range(items):
            if draft.made[j, 0] < plant.usable[j, 0] * (1 - TINY):
                lack += (plant.usable[j, 0] - draft.made[j, 0]) * plant.unit_time[j]
        for t in range(periods):
            for j in range(items):
                cost += (draft.made[j, t] - draft.made[j, t + 1]) * plant.unit_cost[j, t]
            for m in range(machines):
                if draft.states[m, t] != draft.states[m, t + 1]:
                    cost += plant.setup_cost[draft.states[m, t + 1], t]
                if draft.free[m, t] < -TINY:
                    lack -= draft.free[m, t]
        costs[k], lacking[k] = cost, lack
