"""`solve`: runs one of the three methods, and puts its answer through `evaluate`."""

import math
from dataclasses import replace
from importlib import import_module

import numpy as np

from lotlearn import _checks as checks
from lotlearn.errors import NoPlanFoundError
from lotlearn.plsp.evaluation import evaluate
from lotlearn.plsp.items import switch
from lotlearn.plsp.methods import diagnosis
from lotlearn.plsp.methods.arrays import NO_ITEM, Arrays, Solution, as_arrays
from lotlearn.plsp.methods.deadline import Deadline
from lotlearn.plsp.methods.incumbent import Incumbent
from lotlearn.plsp.plan import Lot, Plan
from lotlearn.plsp.problem import Problem, check_problem

METHODS = ("search", "genetic", "mip")
_MODULES = {
    "search": "annealing.cooling",
    "genetic": "genetic.evolution",
    "mip": "exact.branch_and_cut",
}
_SECONDS_TO_CHECK_A_SLOT = 1e-4  # kept back from a time limit, for evaluate


def solve(
    problem: Problem,
    method: str = "search",
    seed: int = 0,
    time_limit: float | None = None,
    *,
    effort: float = 1.0,
    highs_only: bool = False,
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
        highs_only: keeps "mip" from first enumerating the setup states of a plant with few
            machines. That is slower, and gives an independent proof.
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
    highs_only = switch("highs_only", highs_only)
    if limit is not None:
        limit -= min(limit / 4, _SECONDS_TO_CHECK_A_SLOT * len(problem.machines) * problem.periods)
    deadline = Deadline(limit, switch("progress", progress))
    with deadline.watching():
        incumbent = Incumbent(as_arrays(problem))
        diagnosis.check_capacity(incumbent.arrays)
        _run(method, incumbent, seed, effort, deadline, highs_only)
        if incumbent.best is None and incumbent.bound == math.inf:
            raise diagnosis.located(incumbent.arrays, deadline)
    stopped = "interrupt" if deadline.interrupted else "time_limit"
    stopped = "finished" if incumbent.finished or incumbent.proven else stopped
    if incumbent.best is None:
        raise NoPlanFoundError(_no_plan(method, stopped))
    plan = evaluate(problem, lots_of(incumbent.arrays, incumbent.best))
    if plan.violations:
        raise NoPlanFoundError(
            f"rounding errors spoiled the plan of method={method!r} ({plan.violations[0]}); "
            "the plant's numbers may span too many orders of magnitude"
        )
    money = incumbent.arrays.money
    incumbent.best = incumbent.best._replace(cost=plan.cost / money)
    # A bound above a feasible plan could only come from rounding errors, and is worth nothing.
    bound = incumbent.bound * money if incumbent.bound <= incumbent.cost else 0.0
    return replace(
        plan,
        method=method,
        bound=plan.cost if incumbent.proven else bound,
        optimal=incumbent.proven,
        stopped=stopped,
        history=tuple(float(f"{cost * money:.10g}") for cost in incumbent.history),
        chromosome=incumbent.chromosome,
        rules=incumbent.rules,
    )


def _run(
    method: str,
    incumbent: Incumbent,
    seed: int,
    effort: float,
    deadline: Deadline,
    highs_only: bool,
) -> None:
    """Each method is imported when asked for, as numba and highspy are slow to load."""
    with deadline.paused():
        module = import_module(f"lotlearn.plsp.methods.{_MODULES[method]}")
    if method == "genetic":
        module.evolve(incumbent, seed, deadline)
    elif method == "search":
        module.search(incumbent, seed, effort, deadline)
    else:
        module.prove(incumbent, seed, effort, deadline, highs_only)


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
    unit = a.unit[a.choices[0]]
    exact, size = np.maximum(0, solution.quantities) * unit, np.maximum(a.due[a.choices[0], -1], 1)
    # 24.999999999997 becomes 25, while a third stays a third.
    grain = 10.0 ** (7 - np.ceil(np.log10(size * unit)))
    tidy = np.round(exact * grain) / grain
    quantities = np.where(abs(tidy - exact) < 1e-11 * size * unit, tidy, exact)
    lots = []
    for m, machine in enumerate(a.problem.machines):
        for t in range(a.shape[2]):
            before, after = solution.states[m, t : t + 2].tolist()
            for j in dict.fromkeys((before, after)):
                quantity = 0.0 if j == NO_ITEM else float(quantities[a.first_choice[j, m] + t])
                if quantity or j != before:
                    lots.append(Lot(machine, t + 1, a.names[j], quantity, j != before))
    return lots
