"""Steps 3 and 4 of the genetic algorithm, compiled: from a chromosome to a plan and its cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotlearn._jit import compiled, inlined
from lotlearn.plsp.methods.arrays import Floats, Ints

TINY = 1e-9


class Plant(NamedTuple):
    later_demand: Floats  # [j, t]: external demand from period t on
    later_gross: Floats  # [j, t]: the same with what parents' demand implies (Table 15)
    net: Floats  # Nr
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
    made: Floats  # [j, t]: made from period t on
    free: Floats  # [m, t]: time left
    promised: Floats  # [j]: what the machines already chosen can make in the period
    score: Floats  # [j]


@inlined
def _produce(plant: Plant, draft: Draft, t: int, chosen: int) -> None:
    """Top up period t, parents first. The first `chosen` machines have their starting state."""
    made, periods = draft.made, draft.free.shape[1]
    for j in range(made.shape[0]):
        for m in range(draft.free.shape[0]):
            if draft.states[m, t + 1] == j or (m < chosen and draft.states[m, t] == j):
                owed = plant.later_demand[j, t]
                for parent in range(j):
                    owed += (
                        plant.factor[j, parent] * made[parent, min(t + plant.lead_time[j], periods)]
                    )
                quantity = min(
                    min(owed, plant.net[j], made[j, t + 1] + plant.lot_cap[j, t]) - made[j, t],
                    plant.rate[j, m, t] - draft.quantity[j, m, t],
                    draft.free[m, t] / plant.unit_time[j],
                )
                if quantity > 0:
                    draft.quantity[j, m, t] += quantity
                    draft.free[m, t] -= quantity * plant.unit_time[j]
                    made[j, t] += quantity


@inlined
def _keep_best(score: Floats) -> int:
    """Strike out, as -1, all but the highest scores. Returns how many are left."""
    highest, left = 0.0, 0
    for value in score:
        highest = max(highest, value)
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
    for j in range(score.shape[0]):
        served = draft.made[j, t + 1] + draft.promised[j]
        wanted = plant.can_make[j, m] and min(plant.later_gross[j, t], plant.net[j]) > served + TINY
        overdue = max(0.0, plant.later_gross[j, t + 1] - served)
        score[j] = plant.holding_cost[j] * overdue if wanted else -1.0
    left, rule = _keep_best(score), 1
    if left == 0:
        return following, 0
    while left > 1 and rule < 4:
        rule += 1
        for j in range(score.shape[0]):
            if score[j] >= 0:
                score[j] = (
                    int(j == following)
                    if rule == 2
                    else plant.depth[j]
                    if rule == 3
                    else plant.path[j]
                )
        left = _keep_best(score)
    skip = int(chance * left)
    for j in range(score.shape[0]):
        if score[j] >= 0:
            if skip == 0:
                return j, rule if left == 1 else 5
            skip -= 1
    return following, 0


@inlined
def _construct(plant: Plant, draft: Draft, genes: NDArray[np.bool_], chances: Floats) -> None:
    machines, periods = genes.shape
    draft.quantity[:] = 0.0
    draft.made[:] = 0.0
    for t in range(periods - 1, -1, -1):
        draft.promised[:] = 0.0
        for m in range(machines):
            first_setup = 0
            while first_setup < periods and not genes[m, first_setup]:
                first_setup += 1
            if t < first_setup:
                item, rule = plant.initial_item[m], 0
            elif t == periods - 1 or genes[m, t + 1] or draft.states[m, t + 2] < 0:
                item, rule = _choose(plant, draft, m, t, chances[m, t])
            else:
                item, rule = draft.states[m, t + 2], 0
            draft.states[m, t + 1], draft.rules[m, t] = item, rule
            # Until the state before is known, time is held back for a setup that may come.
            held = plant.setup_time[item] if item >= 0 and genes[m, t] else 0.0
            draft.free[m, t] = plant.capacity[m, t] - held
            if t + 1 < periods:
                if item >= 0 and item == draft.states[m, t + 2] and genes[m, t + 1]:
                    draft.free[m, t + 1] += plant.setup_time[item]
                _produce(plant, draft, t + 1, m + 1)
            if item >= 0:
                room = max(0.0, draft.free[m, t]) / plant.unit_time[item]
                draft.promised[item] += min(plant.rate[item, m, t], room)
        for j in range(draft.made.shape[0]):
            draft.made[j, t] = draft.made[j, t + 1]
        _produce(plant, draft, t, 0)
    for m in range(machines):
        item = draft.states[m, 0] = plant.initial_item[m]
        if item >= 0 and item == draft.states[m, 1] and genes[m, 0]:
            draft.free[m, 0] += plant.setup_time[item]
        for t in range(periods):
            if draft.states[m, t + 1] < 0:
                draft.states[m, t + 1] = draft.states[m, t]
    _produce(plant, draft, 0, machines)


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
    for k in range(genes.shape[0]):
        _construct(plant, draft, genes[k], chances[k])
        cost = lack = 0.0
        for j in range(plant.net.shape[0]):
            if draft.made[j, 0] < plant.net[j] * (1 - TINY):
                lack += (plant.net[j] - draft.made[j, 0]) * plant.unit_time[j]
        for t in range(genes.shape[2]):
            for j in range(plant.net.shape[0]):
                cost += (draft.made[j, t] - draft.made[j, t + 1]) * plant.unit_cost[j, t]
            for m in range(genes.shape[1]):
                if draft.states[m, t] != draft.states[m, t + 1]:
                    cost += plant.setup_cost[draft.states[m, t + 1], t]
                if draft.free[m, t] < -TINY:
                    lack -= draft.free[m, t]
        costs[k], lacking[k] = cost, lack
