"""The dynamic program for runs that may start early, under the paper's law of forgetting."""

import math
from collections.abc import Iterator

import numpy as np

from lotlearn.dynamic.methods.candidates import candidates, experience_at_points
from lotlearn.dynamic.methods.grid import TIE, Found, Grid
from lotlearn.dynamic.problem import Problem, making_times, setup_costs, setup_times
from lotlearn.errors import NoPlanFoundError

MAX_LABELS = 20_000_000
_WIDEST = 50_000


def best_plans(problem: Problem, grid: Grid, counts: range | None) -> Iterator[Found]:
    """The best plan for each feasible number of runs in `counts`, or else the best of all."""
    from lotlearn.dynamic.compiled import backward

    graph = candidates(problem, grid, any_count=not counts)
    last, most_runs = len(grid.shortest), counts[-1] if counts else grid.most_runs
    setups = setup_times(problem, most_runs)
    costs = setup_costs(problem, setups)
    so_far, latest_end = np.full((last + 1, most_runs + 1), math.inf), np.zeros(last + 1)
    backward.least_cost_so_far(*graph, setups, costs, np.empty(last + 1), latest_end, so_far)
    experience = np.full(last, experience_at_points(problem, grid)[0])
    earliest_end = setups[0] + making_times(problem, experience, grid.made[:last])
    earliest_end[0] = 0.0
    labels = np.empty((1 << 16, 4))
    scratch = (
        np.empty((last + 1, most_runs + 2), np.int32),
        np.empty((last + 1, 2), np.int64),
        np.empty((2, 2 * _WIDEST, 4)),
    )

    def best_plan(fewest: int, most: int) -> Found | None:
        """Raise a cutoff from the lower bound until a plan comes within it."""
        nonlocal labels
        bound = float(so_far[last, fewest : most + 1].min())
        with_tie_break = costs[:most] + max(TIE * bound, 1e-200)
        margin = 1e-3 * max(0, bound - problem.material_cost * grid.made[last]) / most
        cutoff, widest = bound * (1 + 2 * TIE * most) + margin, _WIDEST
        dropped = bound
        while dropped < math.inf:
            label, dropped, thinned = backward.best_plan_within(
                *graph,
                *(setups[:most], with_tie_break, latest_end, earliest_end, so_far),
                *(fewest, cutoff, widest, labels, *scratch),
            )
            if label == -2 and len(labels) < MAX_LABELS:
                labels = np.empty((min(MAX_LABELS, 16 * len(labels)), 4))
            elif label == -2 and widest > 2:
                widest = max(2, widest // 8)
            elif label == -2:
                raise NoPlanFoundError("the problem is too large for early starts: shorten it")
            elif label == -1:
                bound, margin = max(bound, min(dropped, thinned)), 4 * margin
                cutoff = max(dropped, cutoff * (1 + 1e-9)) + margin
            else:
                proven = thinned >= labels[label, 0]
                origins = [0]
                while (stop := int(labels[label, backward.STOP])) < last:
                    origins.append(stop)
                    label = int(labels[label, backward.NEXT])
                return Found(
                    origins, None if proven else max(bound, thinned) * (1 - 2 * TIE * most)
                )
        return None

    for fewest, most in [(runs, runs) for runs in counts] if counts else [(1, most_runs)]:
        if found := best_plan(fewest, most):
            yield found
