"""The scheduling model: the search and the proof, beside the usual formulations in HiGHS."""

import math
from collections.abc import Iterator
from functools import partial

import lotlearn
from benchmarks import plsp_baselines as baselines
from benchmarks.harness import Line, Timed, first_call, require_agreement, timed
from benchmarks.plsp_plants import synthetic, tight
from lotlearn import plsp

# The cheapest plans known before this package, and the saving on each that is the goal.
TO_BEAT = {"small": (5_879, 0.0), "medium": (15_186, 0.1), "large": (71_980, 0.3)}

_FIRST_CALL = """
import lotlearn
problem = lotlearn.read_plant(lotlearn.example_file("paper.json"))
lotlearn.plsp.solve(problem, effort=0.001, progress=False)
"""

solve = partial(plsp.solve, progress=False)


def measure(quick: bool = False) -> Iterator[Line]:
    example = _plant("paper")
    solve(example, "mip")
    # Baselines are capped, in seconds, so that the whole suite takes about twelve minutes.
    scale, seeds = (0.005, 1) if quick else (1, 10)
    yield from _search_and_proof("the paper's example", example, seeds, 70 * scale, 200 * scale)
    yield from _search_and_proof("a fresh plant like it", tight(100), seeds, 70 * scale, 20 * scale)
    for name in list(TO_BEAT)[: 1 if quick else None]:
        yield _in_equal_time(f"{name}.json", _plant(name), 60 * scale, TO_BEAT[name])
    yield _in_equal_time("a fresh plant like medium", synthetic(12, 4, 24, seed=100), 15 * scale)
    yield _growth(items=3 if quick else 12, machines=2 if quick else 4, effort=0.2 * scale)
    yield first_call(_FIRST_CALL, compiles=not quick)


def _plant(name: str) -> plsp.Problem:
    return lotlearn.read_plant(lotlearn.example_file(f"{name}.json"))


def _baseline(
    problem: plsp.Problem, ours: plsp.Plan, start_up: bool, cap: float, target: float = -1
) -> Timed[baselines.Result]:
    """Building the model is not timed. Neither side may have a plan below the other's bound."""
    theirs = timed(partial(baselines.run, baselines.model(problem, start_up), cap, target))
    for cost, bound in (ours.cost, theirs.answer.bound), (theirs.answer.cost, ours.bound or 0):
        if cost < bound:
            require_agreement("a cost and a bound", cost, bound, 1e-6)
    return theirs


def _ratio(ours: float, theirs: float, reached: bool) -> str:
    return f"{'' if reached else 'at least '}{theirs / ours:,.1f} times"


def _search_and_proof(
    name: str, problem: plsp.Problem, seeds: int, search_cap: float, proof_cap: float
) -> Iterator[Line]:
    proof = timed(partial(solve, problem, "mip"))
    least = proof.answer.cost

    searches = [timed(partial(solve, problem, seed=seed)) for seed in range(seeds)]
    hits = sum(search.answer.cost <= least + 1e-6 for search in searches)
    slowest = max(searches, key=lambda search: search.seconds)
    textbook = _baseline(problem, proof.answer, False, search_cap, target=least)
    reached = textbook.answer.cost <= least + 1e-4
    yield Line(
        f"search on {name}, slowest of {seeds} seeds",
        f"{slowest}: {least:,.5g} from {hits} of {seeds}",
        f"textbook formulation, {textbook}: {textbook.answer}",
        _ratio(slowest.seconds, textbook.seconds, reached) + " sooner",
        "the optimum from every seed, 10 times sooner",
        hits == seeds and textbook.seconds >= 10 * slowest.seconds,
    )

    start_up = _baseline(problem, proof.answer, True, proof_cap)
    yield Line(
        f"proof on {name}",
        f"{proof}: {least:,.5g} {'proven' if proof.answer.optimal else 'not proven'}",
        f"start-up formulation, {start_up}: {start_up.answer}",
        _ratio(proof.seconds, start_up.seconds, start_up.answer.proven) + " faster",
        "4 times faster",
        proof.answer.optimal and start_up.seconds >= 4 * proof.seconds,
    )


def _in_equal_time(
    name: str, problem: plsp.Problem, seconds: float, to_beat: tuple[float, float] | None = None
) -> Line:
    ours = timed(partial(solve, problem, time_limit=seconds))
    plan, start_up = ours.answer, _baseline(problem, ours.answer, True, seconds)
    earlier, saving = to_beat or (start_up.answer.cost, 0)
    goal = f"{saving:.0%} cheaper" if saving else "no worse"
    return Line(
        f"search on {name}, {seconds:g} s",
        f"{ours}: {plan.cost:,.0f}, bound {plan.bound:,.0f}",
        f"start-up formulation, {start_up}: {start_up.answer}",
        f"{1 - plan.cost / earlier:z.1%} cheaper than {earlier:,.0f}" if earlier < math.inf else "",
        goal if to_beat else "",
        plan.cost <= earlier * (1 - saving) + 1e-6 if to_beat else None,
    )


def _growth(items: int, machines: int, effort: float) -> Line:
    small, large = (
        timed(partial(solve, synthetic(k * items, k * machines, 24, seed=1), effort=effort))
        for k in (1, 10)
    )
    return Line(
        f"search at effort {effort:g} with {10 * items} items and {10 * machines} machines",
        f"{large}: gap {large.answer.gap:.0%}",
        f"{items} and {machines}, {small}: gap {small.answer.gap:.0%}",
        f"{large.seconds / small.seconds:.1f} times the time",
    )
