"""`solve`: runs one of the three methods, and puts its answer through `evaluate`."""

import math
from contextlib import closing
from dataclasses import replace

import numpy as np

from lotlearn import _checks as checks
from lotlearn.errors import NoPlanFoundError
from lotlearn.plsp import feasibility
from lotlearn.plsp.arrays import NO_ITEM, Arrays, Solution, as_arrays
from lotlearn.plsp.clock import Clock
from lotlearn.plsp.evaluation import evaluate
from lotlearn.plsp.outcome import Outcome
from lotlearn.plsp.plan import Lot, Plan
from lotlearn.plsp.problem import Problem, check_problem
from lotlearn.plsp.records import switch

METHODS = ("search", "genetic", "mip")


def solve(
    problem: Problem,
    method: str = "search",
    seed: int = 0,
    time_limit: float | None = None,
    *,
    effort: float = 1.0,
    progress: bool = True,
) -> Plan:
    """A feasible plan, with a bound on the cost of any other. Ctrl-C returns the best so far.

    Args:
        problem: the plant.
        method: "search" finds good plans fast. "genetic" is the paper's algorithm. "mip" works
            until it has a proof, which for a large plant may be never, so give it a time limit.
        seed: without a time limit, the same seed gives the same plan.
        time_limit: seconds, not counting the first call's imports and compilation. The search
            uses all of them, unless it proves its plan optimal.
        effort: multiplies the work that the search does when it has no time limit.
        progress: whether a solve that takes over three seconds shows its best cost and bound.

    Raises:
        InfeasibleError: if no plan exists.
        NoPlanFoundError: if the method stopped without a plan, though one may exist.

    >>> from lotlearn.plsp import Item, Machine
    >>> lid = Item(machines=["press"], setup_cost=30, holding_cost=1, demand=[20, 0, 60])
    >>> plan = solve(Problem({"press": Machine(capacity=50)}, {"lid": lid}))
    >>> plan.cost, plan.optimal, plan.quantities().lid.tolist()
    (40.0, True, [20.0, 10.0, 50.0])
    """
    check_problem(problem)
    checks.choice("method", method, METHODS)
    seed = checks.whole_number("seed", seed, at_least=0)
    limit = None if time_limit is None else checks.number("time_limit", time_limit, above=0)
    effort = checks.number("effort", effort, above=0, at_most=1e6)
    with closing(Clock(limit, switch("progress", progress))) as clock:
        outcome = Outcome(as_arrays(problem))
        feasibility.check_capacity(outcome.arrays)
        with clock.interruptible():
            _run(method, outcome, seed, effort, clock)
        if outcome.best is None and outcome.bound == math.inf:
            raise feasibility.located(outcome.arrays, clock, integer=method == "mip")
    stopped = "interrupt" if clock.interrupted else "time_limit"
    stopped = "finished" if outcome.finished or outcome.proven else stopped
    if outcome.best is None:
        raise NoPlanFoundError(_no_plan(method, stopped))
    plan = evaluate(problem, lots_of(outcome.arrays, outcome.best))
    if plan.violations:
        raise NoPlanFoundError(
            f"rounding errors spoiled the plan of method={method!r} ({plan.violations[0]}); "
            "the plant's numbers may span too many orders of magnitude"
        )
    money = outcome.arrays.money
    outcome.best = outcome.best._replace(cost=plan.cost / money)
    return replace(
        plan,
        method=method,
        bound=plan.cost if outcome.proven else outcome.bound * money,
        optimal=outcome.proven,
        stopped=stopped,
        history=tuple(float(f"{cost * money:.10g}") for cost in outcome.history),
        chromosome=outcome.chromosome,
        rules=outcome.rules,
    )


def _run(method: str, outcome: Outcome, seed: int, effort: float, clock: Clock) -> None:
    if method == "genetic":
        with clock.paused():
            from lotlearn.plsp.genetic import evolve
        evolve(outcome, seed, clock)
        return
    with clock.paused():
        from lotlearn.plsp.mip import prove
        from lotlearn.plsp.search import search
    (prove if method == "mip" else search)(outcome, seed, effort, clock)


def _no_plan(method: str, stopped: str) -> str:
    why, mend = {
        "interrupt": ("was interrupted before it found a plan", "let it run longer"),
        "time_limit": ("ran out of time before it found a plan", "raise time_limit"),
        "finished": (
            "found no plan",
            "try another seed or method; only 'mip' can prove that none does",
        ),
    }[stopped]
    return f"method={method!r} {why}, though one may exist: {mend}"


def lots_of(a: Arrays, solution: Solution) -> list[Lot]:
    """A solver's answer in the plant's own names and units."""
    # Eleven digits turn 24.999999999997 into 25, and stay well inside evaluate's tolerance.
    size = np.maximum(a.due[:, -1], 1)[a.choices[0]]
    grain = 10.0 ** (11 - np.ceil(np.log10(size * a.unit[a.choices[0]])))
    quantities = np.round(np.maximum(0, solution.quantities) * a.unit[a.choices[0]] * grain) / grain
    lots = []
    for m, machine in enumerate(a.problem.machines):
        for t in range(a.shape[2]):
            before, after = solution.states[m, t : t + 2].tolist()
            for j in dict.fromkeys((before, after)):
                quantity = 0.0 if j == NO_ITEM else float(quantities[a.first_choice[j, m] + t])
                if quantity or j != before:
                    lots.append(Lot(machine, t + 1, a.names[j], quantity, j != before))
    return lots
