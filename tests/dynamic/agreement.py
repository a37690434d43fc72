import pytest

from lotlearn import InfeasibleError, dynamic
from tests.dynamic.reference import brute_force


def agrees_with_brute_force(problem, lots):
    best = brute_force(problem, lots)
    if not best:
        with pytest.raises(InfeasibleError, match="lacking"):
            dynamic.solve(problem, lots=lots)
        return
    close = {"rel": 1e-10, "abs": 1e-9}
    plan = dynamic.solve(problem, lots=lots)
    assert plan.cost == pytest.approx(min(best.values()), **close)
    assert plan.optimal_among
    best.pop(0, None)
    found = dynamic.solve_by_runs(problem, lots=lots)
    assert {runs: plan.cost for runs, plan in found.items()} == pytest.approx(best, **close)
    assert all(plan.optimal_among for plan in found.values())
    for runs in range(1, max([len(problem.demand), *best]) + 2):
        if runs in best:
            assert dynamic.solve(problem, runs, lots).cost == pytest.approx(best[runs], **close)
        else:
            with pytest.raises(InfeasibleError, match=f"runs={runs}"):
                dynamic.solve(problem, runs, lots)
