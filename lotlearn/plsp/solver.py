"""`solve`: runs one of the three methods, and puts its answer through `evaluate`."""

import math
from dataclasses import replace

import numpy as np

from lotlearn import _checks as checks
from lotlearn.errors import NoPlanFoundError
from lotlearn.plsp.evaluation import evaluate
from lotlearn.plsp.items import switch
from lotlearn.plsp.methods import diagnosis, precision
from lotlearn.plsp.methods.arrays import NO_ITEM, Arrays, Solution, as_arrays
from lotlearn.plsp.methods.deadline import Deadline
from lotlearn.plsp.methods.incumbent import Incumbent, meets
from lotlearn.plsp.plan import Lot, Plan
from lotlearn.plsp.problem import Problem, check_problem

METHODS = ("search", "genetic", "mip")
_BEYOND_SOLVERS = "The plant's numbers span more than the solvers can resolve"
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
        method: "search" finds a good plan fast, and proves it optimal where that is cheap.
            "genetic" is the paper's algorithm. "mip" works until it has a proof, which for a large
            plant may be never, so give it a time limit.
        seed: without a time limit, the same seed gives the same plan.
        time_limit: seconds, not counting the first call's imports and compilation. The search
            uses all of them, on two cores, unless it proves its plan optimal.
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
    highs_only, progress = switch("highs_only", highs_only), switch("progress", progress)
    if limit is not None:
        limit -= min(limit / 4, _SECONDS_TO_CHECK_A_SLOT * len(problem.machines) * problem.periods)
    began, a = Deadline(), as_arrays(problem)
    diagnosis.check_capacity(a)
    unresolved = precision.unresolved_amounts(a)
    # The solvers may overlook a need that is tiny beside the others. Then they try again.
    attempts = [a, precision.coarsened(a)] if unresolved else [a]
    if limit is not None:
        limit = (limit - began.elapsed) / len(attempts)
    for arrays in attempts:
        incumbent, deadline = Incumbent(arrays), Deadline(limit, progress)
        with deadline.watching():
            _run(method, incumbent, seed, effort, deadline, highs_only)
            if incumbent.best is None and incumbent.bound == math.inf and not unresolved:
                raise diagnosis.located(a, deadline)
        plan = incumbent.best and _plan_of(a, incumbent.best, as_found=arrays is a)
        if (plan and plan.feasible) or deadline.interrupted:
            break
    stopped = _why_stopped(incumbent, deadline)
    if plan is None or plan.violations:
        raise NoPlanFoundError(_no_plan(method, stopped, plan, unresolved))
    return replace(
        _with_bound(plan, a, incumbent.bound, unresolved),
        method=method,
        stopped=stopped,
        history=tuple(float(f"{cost * a.money:.10g}") for cost in incumbent.history),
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
    if method == "genetic":
        with deadline.paused():
            from lotlearn.plsp.methods.genetic.evolution import evolve
        evolve(incumbent, seed, deadline)
        return
    with deadline.paused():
        from lotlearn.plsp.methods import adaptive
    if method == "search":
        adaptive.search(incumbent, seed, effort, deadline)
    else:
        adaptive.prove(incumbent, seed, effort, deadline, highs_only)


def _plan_of(a: Arrays, solution: Solution, as_found: bool) -> Plan:
    """The solution as `evaluate` finds it. If it fails there, its quantities are set again."""
    plan = evaluate(a.problem, lots_of(a, solution))
    if as_found and plan.feasible and plan.cost <= solution.cost * a.money * (1 + 1e-7):
        return plan
    from lotlearn.plsp.methods.milp.formulation import best_quantities

    refined = best_quantities(a, solution.states, Deadline(), refine=True)
    if refined is None:
        return plan
    others = (evaluate(a.problem, lots_of(a, refined, noise)) for noise in (4e-15, 0))
    return min(*others, plan, key=lambda each: (not each.feasible, float(f"{each.cost:.9g}")))


def _with_bound(plan: Plan, a: Arrays, bound: float, unresolved: str | None) -> Plan:
    """Add the solvers' bound if it can be trusted, and otherwise one that needs no solver."""
    cost = plan.cost / a.money
    doubt = unresolved or precision.unresolved_cost(a, cost)
    if not doubt and bound > cost and not meets(cost, bound):
        doubt = "a solver gave a bound above the cost of this plan"
    if doubt:
        bound = 0.0 if a.initial_stock.any() else a.unavoidable_setup_cost
    if meets(cost, bound):
        return replace(plan, bound=plan.cost, optimal=True)
    caution = f"{_BEYOND_SOLVERS} ({doubt}), so no bound or proof of theirs is given."
    return replace(plan, bound=bound * a.money, cautions=(caution,) * bool(doubt) + plan.cautions)


def _why_stopped(incumbent: Incumbent, deadline: Deadline) -> str:
    if incumbent.solver_failed and not incumbent.proven and not deadline.interrupted:
        return "solver_error"
    if incumbent.finished or incumbent.settled:
        return "finished"
    return "interrupt" if deadline.interrupted else "time_limit"


def _no_plan(method: str, stopped: str, faulty: Plan | None, unresolved: str | None) -> str:
    why, remedy = {
        "interrupt": ("was interrupted before it found a plan", "let it run longer"),
        "time_limit": ("ran out of time before it found a plan", "raise time_limit"),
        "solver_error": ("found no plan before HiGHS stopped with an error", "try another seed"),
        "finished": (
            "found no plan",
            "try another seed or method; only 'mip' can prove that none does",
        ),
    }[stopped]
    if faulty is not None:
        why = f"found only a plan that rounding errors spoiled ({faulty.violations[0]})"
    if unresolved and stopped in ("finished", "solver_error"):
        remedy = f"{unresolved}, which is more than the solvers can resolve; round the smallest"
    return f"method={method!r} {why}, though one may exist: {remedy}"


def lots_of(a: Arrays, solution: Solution, noise: float = 1e-11) -> list[Lot]:
    """A solver's answer in the plant's own names and units.

    A quantity becomes a round number if it is within `noise`, as a share of the item's total.
    """
    unit = a.unit[a.choices[0]]
    exact, size = np.maximum(0, solution.quantities) * unit, np.maximum(a.due[a.choices[0], -1], 1)
    # 24.999999999997 becomes 25, while a third stays a third.
    grain = 10.0 ** np.maximum(0, 7 - np.ceil(np.log10(size * unit)))
    tidy = np.round(exact * grain) / grain
    quantities = np.where(abs(tidy - exact) < noise * size * unit, tidy, exact)
    lots = []
    for m, machine in enumerate(a.problem.machines):
        for t in range(a.shape[2]):
            before, after = solution.states[m, t : t + 2].tolist()
            for j in dict.fromkeys((before, after)):
                quantity = 0.0 if j == NO_ITEM else float(quantities[a.first_choice[j, m] + t])
                if quantity or j != before:
                    lots.append(Lot(machine, t + 1, a.names[j], quantity, j != before))
    return lots
