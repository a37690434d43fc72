"""The compiled core of the search and of the enumeration, both of which work on setup states.

In order: the moves; a backward pass, which prices states roughly by making everything as late as
possible; a dual simplex method, which prices them exactly from the last basis; the annealing walk,
whose plans may fall short of demand at a price; and the branch and bound of `enumeration`.

numba's cache does not notice edits in other files, so they all live in this one.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotlearn.plsp._compiling import kernel, part
from lotlearn.plsp.arrays import Floats, Ints

TINY = 1e-9
STAYS, ARRIVES, LEAVES = 0, 1, 2


class Plant(NamedTuple):
    """What the kernels read. Lists are rows of a matrix, each with its length beside it."""

    later_demand: Floats  # [t, j]: external demand from period t on
    net: Floats  # [j]: the total to make
    unit_cost: Floats  # [t, j]: holding cost, to the horizon, of a unit made in period t
    setup_cost: Floats  # [t, j]
    shortage_cost: Floats  # [j]
    unit_time: Floats
    setup_time: Floats
    lead_time: Ints
    longest_lead: int
    factor: Floats  # [j, i]
    parents: Ints
    parent_count: Ints
    can_make: NDArray[np.bool_]  # [j, m]
    items_of: Ints
    item_count: Ints
    machines_of: Ints
    machine_count: Ints
    capacity: Floats  # [t, m]
    share: Floats  # [t, j]
    lot_cap: Floats  # [t, j]


class Schedule(NamedTuple):
    """Setup states, and the quantities that the backward pass gives them."""

    states: Ints  # [m, t]
    slots: Ints  # [t]: the period's chances to produce, packed and sorted parents first
    slot_count: Ints
    made: Floats  # [t, j]: made from period t on
    quantity: Floats  # [t, slot], kept only until the next trial
    cost: Floats  # [t]


class Basis(NamedTuple):
    """A basic solution. Each row of the tableau has a basic variable, each column another."""

    row_variable: Ints
    row_value: Floats
    column_variable: Ints
    column_value: Floats
    reduced_cost: Floats
    place: Ints  # of each variable: its column, or -1 - its row
    lower: Floats
    upper: Floats
    cost: Floats  # one number


class Tableau(NamedTuple):
    """`matrix`, less the outer products of the first `pending[0]` rows of `left` and `right`.

    Most moves are rejected, so their pivots are kept apart and never reach the matrix.
    """

    matrix: Floats
    left: Floats
    right: Floats
    pending: Ints
    first_variable: Ints  # [j, m]: the quantity in period 0; later periods follow
    largest: Floats  # the upper bound of each quantity when its machine is set up
    first_shortage: int
    first_spare_time: int  # [m, t] follow
    stock_variable: Ints  # [t, j]: the stock at the end of the period
    cap_variable: Ints  # [t, j]: what is left of the lot cap, or -1


class Prefixes(NamedTuple):
    """The cheapest ways to serve the first t periods alone and end in each joint state s."""

    joint_states: Ints  # [s, m]
    cost: Floats  # [t, s]
    path: Ints  # [t, s]: the joint state at the start of each period
    cost_via: Floats  # [t, s, the state before]: a lower bound


@part
def _random(generator: NDArray[np.uint64]) -> float:
    """SplitMix64, so that a seed means the same on every platform."""
    generator[0] += np.uint64(0x9E3779B97F4A7C15)
    z = generator[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@part
def _below(generator: NDArray[np.uint64], count: int) -> int:
    return int(_random(generator) * count)


@part
def _run(states: Ints, m: int, t: int) -> tuple[int, int]:
    """The first and last column, around t, in which machine m keeps one state."""
    first = last = t
    while first > 1 and states[m, first - 1] == states[m, t]:
        first -= 1
    while last + 1 < states.shape[1] and states[m, last + 1] == states[m, t]:
        last += 1
    return first, last


@part
def _paint(states: Ints, m: int, first: int, last: int, item: int) -> None:
    for t in range(first, last + 1):
        states[m, t] = item


@part
def _slide(states: Ints, m: int, first: int, last: int, earlier: bool) -> None:
    """Move the changeovers between two columns by one period."""
    if earlier:
        for t in range(first, min(last + 1, states.shape[1] - 1)):
            states[m, t] = states[m, t + 1]
    else:
        for t in range(last, first - 1, -1):
            states[m, t] = states[m, t - 1]


@part
def _trade_machines(plant: Plant, states: Ints, m: int, other: int, first: int, last: int) -> None:
    """Two machines exchange their work, wherever they can."""
    for t in range(first, last + 1):
        mine, theirs = states[m, t], states[other, t]
        if min(mine, theirs) >= 0 and plant.can_make[mine, other] and plant.can_make[theirs, m]:
            states[m, t], states[other, t] = theirs, mine


@part
def _trade_items(plant: Plant, states: Ints, j: int, other: int, first: int, last: int) -> None:
    """Two items exchange their places, wherever they can."""
    for k in range(plant.machine_count[j]):
        m = plant.machines_of[j, k]
        for t in range(first, last + 1 if plant.can_make[other, m] else first):
            if states[m, t] == j or states[m, t] == other:
                states[m, t] = j + other - states[m, t]


@part
def _move(
    plant: Plant, states: Ints, generator: NDArray[np.uint64], m: int, t: int
) -> tuple[int, int]:
    """Change the states near column t of machine m. Returns the range of columns touched."""
    machines, periods = states.shape[0], states.shape[1] - 1
    first, last = _run(states, m, t)
    item = states[m, t]
    another = plant.items_of[m, _below(generator, plant.item_count[m])]
    end = min(periods, t + int(_random(generator) ** 2 * 6))
    earlier = _random(generator) < 0.5
    kind = _random(generator)
    if kind < 0.10:  # a new lot, to the end of the run or for a while
        end = last if earlier else end
        _paint(states, m, t, end, another)
        return t, end
    if kind < 0.14:  # a lot of another item instead
        _paint(states, m, first, last, another)
        return first, last
    if kind < 0.21:  # one lot fewer
        neighbour = first - 1 if earlier or last == periods else last + 1
        _paint(states, m, first, last, states[m, neighbour])
        return first, last
    if kind < 0.38:  # changeovers slide, and may make room for a new lot
        _slide(states, m, t, end, earlier)
        if kind < 0.25:
            states[m, end if earlier else t] = another
        return t, end
    if kind < 0.49:  # a state jumps the queue
        end = min(periods, end + 1)
        jumper = states[m, t if earlier else end]
        _slide(states, m, t, end, earlier)
        states[m, end if earlier else t] = jumper
        return t, end
    if kind < 0.57:  # two lots change places
        other_first, other_last = _run(states, m, min(periods, last + 1 + end - t))
        _paint(states, m, first, last, states[m, other_first])
        _paint(states, m, other_first, other_last, item)
        return first, other_last
    if kind < 0.61:  # all machines slide together, which keeps parents and components in step
        for each in range(machines):
            _slide(states, each, t, end, earlier)
        return t, end
    if item < 0:
        return t, t
    other = plant.machines_of[item, _below(generator, plant.machine_count[item])]
    if kind < 0.82:
        reach = _random(generator)
        t, end = (1, t) if reach < 0.15 else (t, periods) if reach < 0.3 else (t, end)
        if kind < 0.72:
            _trade_machines(plant, states, m, other, t, end)
        else:
            _trade_items(plant, states, item, another, t, end)
        return t, end
    # The lot moves to another machine or period, and a neighbour or another item fills the gap.
    near = min(periods, max(1, first + _below(generator, 5) - 2))
    near_end = _run(states, other, near)[1] if _random(generator) < 0.5 else near
    displaced = states[other, near]
    filler = states[m, first - 1 if earlier or last == periods else last + 1]
    if kind < 0.89:
        filler = displaced if displaced >= 0 and plant.can_make[displaced, m] else another
    _paint(states, m, first, last, filler)
    _paint(states, other, near, near_end, item)
    return min(first, near), max(last, near_end)


@part
def _can_change_over(plant: Plant, states: Ints, first: int, last: int) -> bool:
    for m in range(states.shape[0]):
        for t in range(first, last + 1):
            j = states[m, t + 1]
            if j != states[m, t] and (j < 0 or plant.setup_time[j] > plant.capacity[t, m]):
                return False
    return True


@part
def _list_slots(trial: Schedule, t: int) -> None:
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


@part
def _fill_period(plant: Plant, trial: Schedule, t: int, scratch: Floats) -> float:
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


@part
def _shortage_cost(plant: Plant, schedule: Schedule) -> float:
    total = 0.0
    for j in range(plant.net.shape[0]):
        total += (plant.net[j] - schedule.made[0, j]) * plant.shortage_cost[j]
    return total


@part
def _backward_pass(
    plant: Plant, now: Schedule, trial: Schedule, first: int, last: int, scratch: Floats
) -> tuple[float, int]:
    """Fill periods from `last` back, until the trial rejoins the current schedule before `first`.

    Returns the change in cost and the earliest period filled.
    """
    change, alike = 0.0, 0
    for t in range(last, -1, -1):
        if t >= first:
            _list_slots(trial, t)
        trial.cost[t] = _fill_period(plant, trial, t, scratch)
        change += trial.cost[t] - now.cost[t]
        differences = 0
        for j in range(trial.made.shape[1]):
            differences += trial.made[t, j] != now.made[t, j]
        alike = 0 if differences else alike + 1
        if t <= first and alike >= max(1, plant.longest_lead):
            return change, t
    return change + _shortage_cost(plant, trial) - _shortage_cost(plant, now), 0


@part
def _copy_schedule(
    source: Schedule, target: Schedule, earliest: int, first: int, last: int
) -> None:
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


@part
def _copy(source: Floats | Ints, target: Floats | Ints) -> None:
    for k in range(source.shape[0]):
        target[k] = source[k]


@part
def _copy_basis(source: Basis, target: Basis) -> None:
    _copy(source.row_variable, target.row_variable)
    _copy(source.row_value, target.row_value)
    _copy(source.column_variable, target.column_variable)
    _copy(source.column_value, target.column_value)
    _copy(source.reduced_cost, target.reduced_cost)
    _copy(source.place, target.place)
    _copy(source.lower, target.lower)
    _copy(source.upper, target.upper)
    target.cost[0] = source.cost[0]


@part
def _subtract(target: Floats, multiple: float, vector: Floats) -> None:
    if abs(multiple) > 1e-12:
        for k in range(target.shape[0]):
            target[k] -= multiple * vector[k]


@part
def _settle(tableau: Tableau) -> None:
    """Apply the pending pivots to the matrix."""
    for k in range(tableau.pending[0]):
        for r in range(tableau.matrix.shape[0]):
            _subtract(tableau.matrix[r], tableau.left[k, r], tableau.right[k])
    tableau.pending[0] = 0


@part
def _shift(tableau: Tableau, basis: Basis, c: int, step: float) -> None:
    """Move the variable of column c. Leaves that column in the first free row of `left`."""
    column = tableau.left[tableau.pending[0]]
    for r in range(column.shape[0]):
        column[r] = tableau.matrix[r, c]
    for k in range(tableau.pending[0]):
        _subtract(column, tableau.right[k, c], tableau.left[k])
    _subtract(basis.row_value, step, column)
    basis.column_value[c] += step
    basis.cost[0] += step * basis.reduced_cost[c]


@part
def _bound(tableau: Tableau, basis: Basis, variable: int, lower: float, upper: float) -> None:
    """Set a variable's bounds, and keep the basis dual feasible."""
    basis.lower[variable], basis.upper[variable] = lower, upper
    c = basis.place[variable]
    if c >= 0:
        value = upper if basis.reduced_cost[c] < -TINY and upper < math.inf else lower
        if value != basis.column_value[c]:
            _shift(tableau, basis, c, value - basis.column_value[c])
            basis.column_value[c] = value


@part
def _dual_simplex(tableau: Tableau, basis: Basis, cutoff: float) -> int:
    """1 at the optimum; 0 if there is none below `cutoff`; -1 if the pivots need settling."""
    while basis.cost[0] <= cutoff:
        r, worst = -1, TINY
        for each in range(basis.row_value.shape[0]):
            variable, value = basis.row_variable[each], basis.row_value[each]
            excess = max(basis.lower[variable] - value, value - basis.upper[variable])
            if excess > worst:
                r, worst = each, excess
        if r < 0:
            return 1
        count, leaving = tableau.pending[0], basis.row_variable[r]
        if count + 1 == tableau.left.shape[0]:
            return -1
        row = tableau.right[count]
        for each in range(row.shape[0]):
            row[each] = tableau.matrix[r, each]
        for k in range(count):
            _subtract(row, tableau.left[k, r], tableau.right[k])
        too_low = basis.row_value[r] < basis.lower[leaving]
        goal, sign = (basis.lower[leaving], -1.0) if too_low else (basis.upper[leaving], 1.0)
        c, least = -1, math.inf
        for each in range(row.shape[0]):
            if abs(row[each]) > 1e-7:
                variable, value = basis.column_variable[each], basis.column_value[each]
                rises = sign * row[each] > 0
                if value != (basis.upper[variable] if rises else basis.lower[variable]):
                    ratio = (abs(basis.reduced_cost[each]) + TINY) / abs(row[each])
                    if ratio < least:
                        c, least = each, ratio
        if c < 0:
            return 0
        pivot, entering = row[c], basis.column_variable[c]
        _shift(tableau, basis, c, (basis.row_value[r] - goal) / pivot)
        tableau.left[count, r] -= 1.0
        row[c] += 1.0
        for each in range(row.shape[0]):
            row[each] *= 1 / pivot
        _subtract(basis.reduced_cost, basis.reduced_cost[c], row)
        basis.row_variable[r], basis.row_value[r] = entering, basis.column_value[c]
        basis.column_variable[c], basis.column_value[c] = leaving, goal
        basis.place[entering], basis.place[leaving] = -1 - r, c
        tableau.pending[0] += 1
    return 0


@part
def _restate(
    plant: Plant, tableau: Tableau, basis: Basis, old: Ints, new: Ints, first: int, last: int
) -> None:
    """Turn the linear programme of the states `old` into that of `new`."""
    periods = old.shape[1] - 1
    for m in range(old.shape[0]):
        for t in range(first, last + 1):
            if old[m, t] == new[m, t] and old[m, t + 1] == new[m, t + 1]:
                continue
            for j in (old[m, t], old[m, t + 1], new[m, t], new[m, t + 1]):
                if j >= 0:
                    variable = tableau.first_variable[j, m] + t
                    allowed = j == new[m, t] or j == new[m, t + 1]
                    upper = tableau.largest[variable] if allowed else 0.0
                    if upper != basis.upper[variable]:
                        _bound(tableau, basis, variable, 0.0, upper)
            setup_time = 0.0
            if old[m, t] != old[m, t + 1]:
                basis.cost[0] -= plant.setup_cost[t, old[m, t + 1]]
            if new[m, t] != new[m, t + 1]:
                basis.cost[0] += plant.setup_cost[t, new[m, t + 1]]
                setup_time = plant.setup_time[new[m, t + 1]]
            _bound(tableau, basis, tableau.first_spare_time + m * periods + t, setup_time, math.inf)


@part
def _value(basis: Basis, variable: int) -> float:
    place = basis.place[variable]
    return basis.column_value[place] if place >= 0 else basis.row_value[-1 - place]


@part
def _is_short(plant: Plant, schedule: Schedule, tableau: Tableau, basis: Basis) -> bool:
    worst, exact = 0.0, tableau.matrix.shape[0] > 0
    for j in range(plant.net.shape[0]):
        rough = plant.net[j] - schedule.made[0, j]
        worst = max(worst, _value(basis, tableau.first_shortage + j) if exact else rough)
    return worst > TINY


@kernel
def anneal(
    plant: Plant,
    now: Schedule,
    trial: Schedule,
    scratch: Floats,
    tableau: Tableau,
    basis: Basis,
    trial_basis: Basis,
    best_states: Ints,
    best: float,
    generator: NDArray[np.uint64],
    idle_cost: float,
    moves: int,
    temperature: float,
    margin: float,
) -> tuple[float, float]:
    """Walk from `now`, and keep in `best_states` any feasible plan cheaper than `best`.

    With a tableau, a move is priced exactly unless its rough price misses by over `margin`.
    `basis` must come optimal for `now.states`. Returns the best cost, and the share
    of the walk that was feasible.
    """
    machines, periods = now.states.shape[0], now.states.shape[1] - 1
    exact = tableau.matrix.shape[0] > 0
    cost = idle_cost
    for t in range(periods - 1, -1, -1):
        _list_slots(trial, t)
        trial.cost[t] = _fill_period(plant, trial, t, scratch)
        cost += trial.cost[t]
    _copy_schedule(trial, now, 0, 0, periods - 1)
    cost = basis.cost[0] if exact else cost + _shortage_cost(plant, now)
    short = _is_short(plant, now, tableau, basis)
    feasible_moves = 0
    for move in range(moves + 1):
        if not short:
            feasible_moves += 1
            if cost < best - TINY * abs(cost):
                best = cost
                for m in range(machines):
                    for t in range(periods + 1):
                        best_states[m, t] = now.states[m, t]
        m, t = _below(generator, machines), 1 + _below(generator, periods)
        if move == moves or plant.item_count[m] == 0:
            continue
        low, high = _move(plant, trial.states, generator, m, t)
        first, last = periods, -1
        for column in range(low, high + 1):
            for m in range(machines):
                if trial.states[m, column] != now.states[m, column]:
                    first, last = min(first, column - 1), min(column, periods - 1)
        if last < 0:
            continue
        threshold = -temperature * math.log(1 - _random(generator))
        change, earliest = 0.0, last + 1
        accepted = _can_change_over(plant, trial.states, first, last)
        if accepted and not (exact and margin == math.inf):
            change, earliest = _backward_pass(plant, now, trial, first, last, scratch)
            accepted = change <= threshold + (margin if exact else 0.0)
        if accepted and exact:
            _copy_basis(basis, trial_basis)
            _restate(plant, tableau, trial_basis, now.states, trial.states, first, last)
            accepted = _dual_simplex(tableau, trial_basis, cost + threshold) == 1
            if accepted:
                _settle(tableau)
                _copy_basis(trial_basis, basis)
                change = basis.cost[0] - cost
            tableau.pending[0] = 0
        if accepted:
            _copy_schedule(trial, now, earliest, first, last)
            cost += change
            short = _is_short(plant, now, tableau, basis)
        else:
            _copy_schedule(now, trial, earliest, first, last)
    return best, feasible_moves / (moves + 1)


@kernel
def optimize(tableau: Tableau, basis: Basis) -> bool:
    """Take a dual feasible basis to the optimum. False if there is none."""
    status = -1
    for _ in range(basis.place.shape[0]):
        if status < 0:
            status = _dual_simplex(tableau, basis, math.inf)
            _settle(tableau)
    return status == 1


@part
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


@part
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
            _bound(tableau, basis, variable, 0.0, tableau.largest[variable] if allowed else 0.0)
    for variable in tableau.cap_variable[t]:
        if variable >= 0:
            basis.lower[variable] = 0.0


@kernel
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
        _copy_basis(parent, child)
        _decide(plant, tableau, child, t - 1, states[before], states[after])
        status = _dual_simplex(tableau, child, best - earlier - TINY)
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
            inherited += _value(child, tableau.stock_variable[t - 2, j])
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
