"""Chiu & Chen's dynamic program, for runs that start as late as their own due dates allow."""

import math
from collections.abc import Iterator

import numpy as np

from lotlearn.dynamic.methods.candidates import candidates
from lotlearn.dynamic.methods.grid import TIE, Found, Grid
from lotlearn.dynamic.problem import INSTANT, Problem, setup_costs, setup_times


def best_plans(problem: Problem, grid: Grid, counts: range | None) -> Iterator[Found]:
    """The best plan for each feasible number of runs in `counts`, or else the best of all."""
    from lotlearn.dynamic.compiled import forward

    most_runs = counts[-1] if counts else grid.most_runs
    setups = setup_times(problem, most_runs + 1)
    costs = setup_costs(problem, setups[:-1])
    graph = candidates(problem, grid, any_count=not counts)
    bounds, stops, _ = graph
    to_go = forward.least_cost_to_go(*graph, costs[-1])

    # The one-run plan is feasible, so the empty plan may be followed by any first run.
    waiting = np.full(len(stops), math.inf), np.zeros(len(stops), np.int32)
    reached = np.zeros(len(to_go), bool)
    waiting[0][bounds[0] - 1], reached[0] = 0.0, True
    scratch = np.empty((len(stops), 2), np.int32)
    history, finishes = [], []
    to_beat = math.inf
    for runs, setup_cost in enumerate(np.cumsum(costs).tolist(), start=1):
        cost, step, steps = forward.add_one_run(
            *graph, *waiting, reached, setups[runs] - INSTANT, to_go, to_beat - setup_cost, scratch
        )
        if not len(steps):
            break
        history.append(steps)
        if cost < math.inf and not counts:
            finishes, to_beat = [(runs, step)], (cost + setup_cost) * (1 - TIE)
        elif cost < math.inf and counts and runs in counts:
            finishes.append((runs, step))

    for runs, step in finishes:
        origins = []
        for steps in reversed(history[:runs]):
            origin, step = steps[step].tolist()
            origins.append(origin)
        yield Found(origins[::-1])
