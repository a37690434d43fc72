"""Partial plans under `Remembered` and `Decay`, priced exactly and extended a run at a time.

A *label* is a plan for the units before some point, on its latest schedule. It is a row that
describes the last run and refers to the label before. Row 0 is the empty plan, which ends at time
0. Costs leave out setups, which `to_go` holds.
"""

import math

from lotlearn._jit import compiled, inlined, part
from lotlearn.dynamic.compiled import decay, runs
from lotlearn.dynamic.compiled.relaxation import latest_of
from lotlearn.dynamic.compiled.states import (
    EXPERIENCE,
    cells_between,
    least_cost_of_moving,
    price_from_state,
    state_after,
)
from lotlearn.dynamic.compiled.types import INSTANT, Crew, Floats, Grid, Integers

COLUMNS = 13
(
    BOUND,  # no plan that begins so costs less
    REST,  # the part of the bound for the runs to come, and for all setups
    COST,
    STATE,
    RUNS,
    POINT,
    PARENT,
    END,
    SPAN,  # of the last run and its setup
    CARRYING,  # the last lot, for a period
    GAINED,  # the experience at the end
    ANCHOR,  # under Decay: the label before the last block of runs without idle time
    SAVING,  # under Decay: the most that moving the runs earlier could save
) = range(COLUMNS)

# Looking further back for a label that dominates takes more time than it saves.
_MOST_RIVALS = 200


@part(_nrt=False)
def _cost_of_ending_by(labels: Floats, label: int, time: float) -> float:
    """Under `Remembered`, what it costs to move runs earlier until the plan ends by `time`."""
    cost, shift = 0.0, labels[label, END] - time
    while label and shift > 0:
        cost += labels[label, CARRYING] * shift
        time -= labels[label, SPAN]
        label = int(labels[label, PARENT])
        shift = min(shift, labels[label, END] - time)
    return cost if shift <= INSTANT else math.inf


@part(_nrt=False)
def _move_block(
    grid: Grid,
    crew: Crew,
    setups: Floats,
    soonest: Floats,
    labels: Floats,
    new: Floats,
    stop: int,
    cuts: Integers,
    times: Floats,
    row: Floats,
) -> int:
    """Under `Decay`, move earlier the runs that the last run of `new` overlaps, and price them.

    Returns the work done, in segments scheduled.
    """
    made, due = grid[0], grid[1]
    curve, rates, _, decay_rate, _, _ = crew
    anchor = int(new[PARENT])
    first = last = int(new[RUNS]) - 1
    cuts[last], cuts[last + 1] = labels[anchor, POINT], stop
    fits, segments = False, 0
    while not fits:
        if not anchor:
            new[COST] = math.inf
            return segments
        before_block = int(labels[anchor, ANCHOR])
        while anchor != before_block:
            anchor, first = int(labels[anchor, PARENT]), first - 1
            cuts[first] = labels[anchor, POINT]
        times[first, decay.ENDS] = labels[anchor, END]
        times[first, decay.GAINED] = labels[anchor, GAINED]
        fits = decay.schedule_block(made, due, cuts, setups, curve, decay_rate, first, last, times)
        segments += stop - cuts[first]
    new[COST], new[SAVING], new[ANCHOR] = labels[anchor, COST], labels[anchor, SAVING], anchor
    for j in range(first, last + 1):
        origin, k, experience = cuts[j], cuts[j + 1], times[j + 1, decay.RECALLED]
        start, end = times[j + 1, decay.STARTS], times[j + 1, decay.ENDS]
        runs.price_runs(made, due, origin, k, experience, curve, rates, row, k, -math.inf)
        new[COST] += row[k, runs.COST] + row[k, runs.CARRYING] * (row[k, runs.START] - start)
        if j < last:
            lot, wait, most = made[k] - made[origin], due[k - 1] - start, max(0.0, end - soonest[k])
            new[SAVING] -= least_cost_of_moving(lot, end - start, wait, 0.0, most, crew)
    new[END], new[GAINED] = times[last + 1, decay.ENDS], times[last + 1, decay.GAINED]
    new[SPAN] = new[END] - times[last + 1, decay.STARTS] + setups[last]
    return segments


@compiled(_nrt=False)
def extend(
    grid: Grid,
    crew: Crew,
    setups: Floats,
    edges: Floats,
    counts: Integers,
    latest: Floats,
    soonest: Floats,
    to_go: Floats,
    cutoff: float,
    stops: Integers,
    labels: Floats,
    parents: tuple[int, int],
    children: Floats,
    sizes: Integers,
    scratch: tuple[Floats, Integers, Floats],
) -> int:
    """Add a run to each of a range of labels at one point, for each of the `stops`.

    Those whose bound is below `cutoff` go to `children[i, : sizes[i]]` for `stops[i]`. Returns
    the number of segments that had to be scheduled again.
    """
    made, due, _, longest, _ = grid
    curve, _, _, decay_rate, _, early_starts = crew
    rows, cuts, times = scratch
    row, last, point = rows[0], len(longest), int(labels[parents[0], POINT])
    reach = longest[point] if stops[-1] == last else stops[-1]
    moved = 0
    for parent in range(parents[0], parents[1]):
        price_from_state(made, due, point, reach, labels[parent, STATE], crew, row)
        j = int(labels[parent, RUNS])
        for i in range(len(stops)):
            stop = stops[i]
            if not counts[stop, 0] <= j + 1 < counts[stop, 1]:
                continue
            k, new = reach if stop == last else stop, children[i, sizes[i]]
            begins = row[k, runs.START] - setups[j]
            new[COST], new[SAVING] = (
                labels[parent, COST] + row[k, runs.COST],
                labels[parent, SAVING],
            )
            new[RUNS], new[POINT], new[PARENT], new[ANCHOR] = j + 1, stop, parent, parent
            new[END], new[SPAN] = row[k, runs.END], row[k, runs.END] - begins
            new[CARRYING], new[GAINED] = row[k, runs.CARRYING], row[k, EXPERIENCE]
            if early_starts and not decay_rate:
                new[COST] += _cost_of_ending_by(labels, parent, begins)
            elif begins < labels[parent, END] - INSTANT:
                if not early_starts:
                    continue
                moved += _move_block(
                    grid, crew, setups, soonest, labels, new, k, cuts, times, rows[1]
                )
            first, beyond, moving = 0, 1, 0.0
            if stop < last:
                new[STATE] = state_after(new[GAINED], due[stop] - new[END], crew)
                most = max(0.0, new[END] - soonest[stop]) if early_starts else 0.0
                low, scale = new[STATE] - decay_rate * most, decay_rate * due[stop]
                first, beyond = cells_between(edges, stop, low, new[STATE], scale)
                shift = max(0.0, new[END] - latest_of(latest, stop, first, beyond))
                if shift == math.inf or (shift > INSTANT and not early_starts):
                    continue
                if early_starts and decay_rate:
                    lot, work = made[k] - made[point], new[SPAN] - setups[j]
                    wait = due[k - 1] - new[END] + work
                    shift /= 1 + curve[1] * decay_rate * work
                    moving = least_cost_of_moving(lot, work, wait, shift, max(shift, most), crew)
                    moving -= new[SAVING]
                    new[SAVING] -= least_cost_of_moving(lot, work, wait, 0.0, most, crew)
                elif early_starts and shift:
                    moving = new[CARRYING] * shift + (
                        _cost_of_ending_by(labels, parent, begins - shift)
                        - _cost_of_ending_by(labels, parent, begins)
                    )
            new[REST] = math.inf
            for cell in range(first, beyond):
                new[REST] = min(new[REST], to_go[stop, cell, j + 1 - counts[stop, 0]])
            new[BOUND] = new[COST] + moving + new[REST]
            sizes[i] += new[BOUND] < cutoff
    return moved


@inlined
def _moves_for_less(
    labels: Floats, one: Floats, other: Floats, lead: float, soonest: float, room: float
) -> bool:
    """Whether `one`, cheaper by `lead`, stays so as both plans are made to end earlier.

    Each run that has to move adds to a plan's cost for each period. Times before `soonest` do not
    matter, nor those at which `other` has spent its `room`.
    """
    time = max(one[END], other[END])
    one_next, other_next = one[END], other[END]  # when the next run has to move
    one_slope = other_slope = one_span = other_span = 0.0
    while True:
        turn = max(one_next, other_next, soonest)
        if other_slope * (time - turn) > room:
            return lead + (other_slope - one_slope) * (room / other_slope) >= 0
        lead += (other_slope - one_slope) * (time - turn)
        room -= other_slope * (time - turn)
        time = turn
        if lead < 0 or time <= soonest:
            return lead >= 0
        if other_next >= one_next:
            if not other[RUNS]:
                return True
            other_slope, other_span = other_slope + other[CARRYING], other_span + other[SPAN]
            other = labels[int(other[PARENT])]
            other_next = min(time, other[END] + other_span)
        else:
            if not one[RUNS]:
                return False
            one_slope, one_span = one_slope + one[CARRYING], one_span + one[SPAN]
            one = labels[int(one[PARENT])]
            one_next = min(time, one[END] + one_span)


@compiled(_nrt=False)
def keep_undominated(
    labels: Floats,
    arrivals: Floats,
    order: Integers,
    penalty: float,
    soonest: float,
    cutoff: float,
    early_starts: bool,
) -> int:
    """Under `Remembered`, move to the front of `order` the arrivals that no other dominates.

    `order` sorts them by runs and then by cost plus `penalty` times state. Returns their number.
    """
    kept = 0
    for index in order:
        new, dominated = arrivals[index], False
        for place in range(kept - 1, max(-1, kept - _MOST_RIVALS), -1):
            rival = arrivals[order[place]]
            if rival[RUNS] != new[RUNS]:
                break
            if rival[STATE] < new[STATE]:
                continue
            if early_starts:
                lead = new[COST] - rival[COST] - penalty * (rival[STATE] - new[STATE])
                room = cutoff - new[COST] - new[REST]
                dominated = _moves_for_less(labels, rival, new, lead, soonest, room)
            else:
                dominated = rival[END] <= max(new[END], soonest)
            if dominated:
                break
        if not dominated:
            order[kept] = index
            kept += 1
    return kept
