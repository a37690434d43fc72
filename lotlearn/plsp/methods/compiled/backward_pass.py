"""Prices setup states approximately, by making everything as late as possible."""

from lotlearn._jit import inlined
from lotlearn.plsp.methods.arrays import Floats
from lotlearn.plsp.methods.compiled.data import Plant, Schedule

STAYS, ARRIVES, LEAVES = 0, 1, 2


@inlined
def list_slots(trial: Schedule, t: int) -> None:
    slots, count = trial.slots, 0
    for m in range(trial.states.shape[0]):
        before, after = trial.states[m, t], trial.states[m, t + 1]
        for side in range(1 if before == after else 2):
            item = before if side else after
            if item >= 0:
                role = STAYS if before == after else ARRIVES + side
                packed, place = item << 16 | role << 14 | m, count
                while place and slots[t, place - 1] > packed:
                    slots[t, place] = slots[t, place - 1]
                    place -= 1
                slots[t, place] = packed
                count += 1
    trial.slot_count[t] = count


@inlined
def fill_period(plant: Plant, trial: Schedule, t: int, scratch: Floats) -> float:
    """Make what is still owed from period t on, as far as the period allows. Returns its cost.

    An item that arrives on a machine has no earlier chance there, while the one that leaves has.
    So if the first pass starves an arrival, a second holds time back for it.
    """
    states, made, periods = trial.states, trial.made, trial.cost.shape[0]
    free, held = scratch[0], scratch[1]
    for m in range(states.shape[0]):
        held[m] = 0.0
    for _ in range(2):
        cost, starved = 0.0, False
        for j in range(made.shape[1]):
            made[t, j] = made[t + 1, j]
        for m in range(states.shape[0]):
            free[m], j = plant.capacity[t, m], states[m, t + 1]
            if j != states[m, t]:
                free[m] -= plant.setup_time[j]
                cost += plant.setup_cost[t, j]
        for slot in range(trial.slot_count[t]):
            packed = trial.slots[t, slot]
            j, role, m = packed >> 16, packed >> 14 & 3, packed & 16383
            target, used_from = plant.later_demand[t, j], min(t + plant.lead_time[j], periods)
            for k in range(plant.parent_count[j]):
                parent = plant.parents[j, k]
                target += plant.factor[j, parent] * made[used_from, parent]
            target = min(target, plant.net[j], made[t + 1, j] + plant.lot_cap[t, j])
            wanted = (target - made[t, j]) * plant.unit_time[j]
            allowed = min(wanted, plant.share[t, j] * plant.capacity[t, m])
            time = max(0.0, min(allowed, free[m] - (held[m] if role == LEAVES else 0.0)))
            quantity = trial.quantity[t, slot] = time / plant.unit_time[j]
            made[t, j] = target if time == wanted else made[t, j] + quantity
            free[m] -= time
            cost += quantity * plant.unit_cost[t, j]
            leaver = states[m, t]
            if role == ARRIVES and time < allowed and 0 <= leaver < j:
                relief = plant.factor[j, leaver] * plant.unit_time[j] / plant.unit_time[leaver]
                held[m] = time + (allowed - time) / (1 + relief)
                starved = starved or made[t, leaver] > made[t + 1, leaver]
        if not starved:
            break
    return cost


@inlined
def shortage_cost(plant: Plant, schedule: Schedule) -> float:
    total = 0.0
    for j in range(plant.net.shape[0]):
        total += (plant.net[j] - schedule.made[0, j]) * plant.shortage_cost[j]
    return total


@inlined
def backward_pass(
    plant: Plant, now: Schedule, trial: Schedule, first: int, last: int, scratch: Floats
) -> tuple[float, int]:
    """Fill periods from `last` back, until the trial rejoins the current schedule before `first`.

    Returns the change in cost and the earliest period filled.
    """
    change, alike = 0.0, 0
    for t in range(last, -1, -1):
        if t >= first:
            list_slots(trial, t)
        trial.cost[t] = fill_period(plant, trial, t, scratch)
        change += trial.cost[t] - now.cost[t]
        differences = 0
        for j in range(trial.made.shape[1]):
            differences += trial.made[t, j] != now.made[t, j]
        alike = 0 if differences else alike + 1
        if t <= first and alike >= max(1, plant.longest_lead):
            return change, t
    return change + shortage_cost(plant, trial) - shortage_cost(plant, now), 0


@inlined
def copy_schedule(source: Schedule, target: Schedule, earliest: int, first: int, last: int) -> None:
    for t in range(earliest, last + 1):
        target.cost[t] = source.cost[t]
        for j in range(source.made.shape[1]):
            target.made[t, j] = source.made[t, j]
    for t in range(first, last + 1):
        for m in range(source.states.shape[0]):
            target.states[m, t + 1] = source.states[m, t + 1]
        target.slot_count[t] = source.slot_count[t]
        for slot in range(source.slot_count[t]):
            target.slots[t, slot] = source.slots[t, slot]
