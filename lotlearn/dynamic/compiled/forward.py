"""The forward recurrence of Eqs. 15 and 16, one run at a time.

It works on the output of `runs.candidate_runs`. With peaks, the cheapest way to reach a point may
end too late for the next run. So a partial plan waits at the longest next run that it leaves time
for, and is offered to that run and to all shorter ones, which start no earlier.
"""

import math

import numpy as np

from lotlearn._jit import compiled
from lotlearn.dynamic.compiled.runs import COST, END, START
from lotlearn.dynamic.compiled.types import Flags, Floats, Indexes, Integers


@compiled()
def least_cost_to_go(bounds: Integers, stops: Indexes, prices: Floats, setup: float) -> Floats:
    """A lower bound from each point to the end: every setup costs `setup`, and runs may overlap."""
    last = len(bounds) - 2
    to_go = np.full(last + 1, math.inf)
    to_go[last] = 0.0
    for point in range(last - 1, -1, -1):
        for run in range(bounds[point + 1], bounds[point]):
            to_go[point] = min(to_go[point], setup + prices[run, COST] + to_go[stops[run]])
    return to_go


@compiled()
def add_one_run(
    bounds: Integers,
    stops: Indexes,
    prices: Floats,
    waiting_cost: Floats,
    waiting_parent: Indexes,
    reached: Flags,
    next_setup: float,
    to_go: Floats,
    cutoff: float,
    scratch: Indexes,
) -> tuple[float, int, Indexes]:
    """Extend every waiting partial plan by one run, in place. Costs leave out setups.

    Returns the cost of the best plan that this run completes, its step, and all the steps taken:
    rows of (the point where this run begins, the step of the run before).
    """
    last = len(bounds) - 2
    best, best_step, steps = math.inf, -1, 0
    # Downwards, so that what this pass leaves waiting is not picked up until the next.
    for point in range(last - 1, -1, -1):
        if not reached[point]:
            continue
        reached[point] = False
        so_far = math.inf
        for run in range(bounds[point] - 1, bounds[point + 1] - 1, -1):
            if waiting_cost[run] < so_far:
                so_far = waiting_cost[run]
                scratch[steps, 0], scratch[steps, 1] = point, waiting_parent[run]
                steps += 1
            waiting_cost[run] = math.inf
            cost, stop = so_far + prices[run, COST], stops[run]
            if not cost + to_go[stop] < cutoff:
                continue
            if stop == last:
                if cost <= best:
                    best, best_step = cost, steps - 1
                continue
            ready = prices[run, END] + next_setup
            shortest, slot = bounds[stop + 1], bounds[stop] - 1
            if prices[slot, START] < ready:
                too_early, slot = slot, shortest - 1
                while too_early - slot > 1:
                    middle = (slot + too_early) // 2
                    if prices[middle, START] < ready:
                        too_early = middle
                    else:
                        slot = middle
            if slot >= shortest and cost <= waiting_cost[slot]:
                waiting_cost[slot], waiting_parent[slot] = cost, steps - 1
                reached[stop] = True
    return best, best_step, scratch[:steps].copy()
