"""The runs to choose from, under the paper's law of forgetting."""

import math

from lotlearn.dynamic.compiled.types import Floats, Indexes, Integers
from lotlearn.dynamic.methods.grid import Grid
from lotlearn.dynamic.problem import Problem, setup_costs, setup_times, unit_curve, unit_rates
from lotlearn.forgetting import Decay, Remembered


def fixed_share(problem: Problem) -> float | None:
    """The share in Eq. 4 that gives this problem's unit times, or None if no share does."""
    law, curve = problem.unit_forgetting, problem.unit_time
    if not isinstance(law, Remembered | Decay):
        return law
    if curve.rate == 1 or curve.floor == curve.first:
        return 0.0
    if isinstance(law, Remembered):
        return law.share if law.share in (0, 1) else None
    # A break lasts at least as long as a setup, which may be enough to forget everything.
    shortest_setup = float(setup_times(problem, len(problem.demand))[-1])
    left = law.after_break(problem.units_made + sum(problem.net_units), shortest_setup)
    return 1.0 if 1 + left == 1 else None


def experience_at_points(problem: Problem, grid: Grid) -> Floats:
    """The experience of a run that begins at each point (Eq. 4)."""
    share = fixed_share(problem)
    assert share is not None
    return (1 - share) * (problem.units_made + grid.made)


def candidates(problem: Problem, grid: Grid, any_count: bool) -> tuple[Integers, Indexes, Floats]:
    """`candidate_runs`. Runs that are better split can go only if the number of runs is free."""
    from lotlearn.dynamic.compiled.runs import candidate_runs

    setups = setup_times(problem, 2)
    return candidate_runs(
        grid.arrays,
        experience_at_points(problem, grid),
        unit_curve(problem),
        unit_rates(problem),
        setups[1],
        setup_costs(problem, setups)[1] if any_count else math.inf,
        problem.early_starts,
    )
