"""How the methods are combined: `search`, the default, and `prove`, for `method="mip"`."""

import math
from concurrent.futures import ThreadPoolExecutor

from lotlearn.plsp.methods.annealing.cooling import Search
from lotlearn.plsp.methods.deadline import Deadline
from lotlearn.plsp.methods.exact import enumeration
from lotlearn.plsp.methods.exact.branch_and_cut import branch_and_cut
from lotlearn.plsp.methods.incumbent import Incumbent
from lotlearn.plsp.methods.milp import time_windows
from lotlearn.plsp.methods.milp.fix_and_optimize import FixAndOptimize
from lotlearn.plsp.methods.milp.formulation import find_bound
from lotlearn.plsp.methods.milp.multicommodity import Multicommodity, solved_relaxation

# Choices of item, machine and period, up to which a plant is tiny, small, or within HiGHS's reach.
_TINY, _SMALL, _WITHIN_REACH = 60, 400, 5_000
_FIRST_EFFORT = 0.2
_LEAST_EFFORT_FOR_HIGHS = 0.25  # Below it, one call would take longer than all of the annealing.
_CLOSE_ENOUGH = 0.01
_NARROW_GAP, _WIDE_GAP, _TOO_WIDE_FOR_HIGHS = 0.04, 0.15, 0.25
_POOR_ANNEALING = 0.02  # If HiGHS beats a short annealing by this share, a long one is left out.
# Work at an effort of 1.
_PROGRAMMES_TO_TRY, _PROGRAMMES_IF_TIGHT = 100_000, 2_000_000
_CHECKS, _CHECKS_IF_NARROW, _CHECKS_IF_TINY = 100, 350, 2_000
_FIXING_STEPS, _FIXING_PATIENCE = 40, 3
_PROGRAMMES_A_SECOND = 150_000
_CONDITIONAL_SLOWDOWN = 4  # how much longer the conditional multi-commodity bound may take
_DEPTH = 4  # periods for which the multi-commodity bound follows a need
_PROVABLE_GAP = 0.02
_TRIAL_SHARE = 0.15  # of the time left, in which branch and cut must show progress


def search(incumbent: Incumbent, seed: int, effort: float, deadline: Deadline) -> None:
    """Annealing, then fix-and-optimize while it pays, and a proof wherever one is cheap."""
    annealing = Search(incumbent, seed, deadline)
    annealing.first_plan()
    if deadline.limit < math.inf:
        _search_until_deadline(annealing)
    else:
        _search_with_counted_work(annealing, effort)
        incumbent.finished = not deadline.is_up()
    annealing.challenge_bound()


def prove(
    incumbent: Incumbent, seed: int, effort: float, deadline: Deadline, highs_only: bool
) -> None:
    """A short annealing, enumeration where it applies, then branch and cut until the end."""
    annealing = Search(incumbent, seed, deadline)
    annealing.first_plan()
    annealing.find_bound()
    annealing.improve(_FIRST_EFFORT * effort, seconds=0.3 * deadline.limit)
    if not (annealing.is_over() or highs_only) and enumeration.applies(incumbent.arrays):
        enumeration.enumerate_states(incumbent, deadline)
    if not annealing.is_over():
        branch_and_cut(incumbent, seed, deadline)
    incumbent.finished = not deadline.is_up()
    annealing.challenge_bound()


def _search_with_counted_work(annealing: Search, effort: float) -> None:
    """Every step is limited by a count and never by the time, so a seed fixes the plan."""
    incumbent, seed, deadline = annealing.incumbent, annealing.seed, annealing.deadline
    size, fixing = len(incumbent.arrays.largest), FixAndOptimize(incumbent, seed, deadline)
    thorough = effort >= _LEAST_EFFORT_FOR_HIGHS

    def fix_and_optimize() -> None:
        # Where the first steps gain nothing, the annealing has done its job.
        steps = int(effort * _FIXING_STEPS) if thorough else 0
        if fixing.improve(_FIXING_PATIENCE, min(steps, _FIXING_PATIENCE)):
            fixing.improve(4 * _FIXING_PATIENCE * max(1, effort), steps)

    annealing.find_bound()
    if size <= _SMALL:
        annealing.improve(_FIRST_EFFORT * effort)
        if_tight = _PROGRAMMES_IF_TIGHT if thorough else _PROGRAMMES_TO_TRY
        _try_enumeration(annealing, effort * _PROGRAMMES_TO_TRY, effort * if_tight)
        annealed = incumbent.cost
        # HiGHS may prove the plan, or find one too unlike it for the other methods to reach.
        promising = incumbent.best is None or (thorough and incumbent.gap <= _TOO_WIDE_FOR_HIGHS)
        if (promising or size <= _TINY) and not annealing.is_over():
            hopeful = incumbent.best is None or incumbent.gap <= _NARROW_GAP
            checks = _CHECKS_IF_TINY if size <= _TINY else _CHECKS_IF_NARROW if hopeful else _CHECKS
            branch_and_cut(incumbent, seed, deadline, effort * checks)
        if incumbent.gap <= _CLOSE_ENOUGH and effort <= 1:
            return
        fix_and_optimize()
        if incumbent.cost < annealed * (1 - _POOR_ANNEALING) < math.inf:
            return
    before = incumbent.cost
    annealing.improve(effort)
    annealing.polish()
    if size <= _WITHIN_REACH and incumbent.cost < before:
        fix_and_optimize()


def _search_until_deadline(annealing: Search) -> None:
    """This thread looks for plans, while a second one works on the bound."""
    incumbent, deadline = annealing.incumbent, annealing.deadline
    if enumerable := enumeration.applies(incumbent.arrays):
        annealing.find_bound()
        annealing.improve(_FIRST_EFFORT, seconds=0.15 * deadline.limit)
        affordable = 0.6 * deadline.left * _PROGRAMMES_A_SECOND
        _try_enumeration(annealing, min(affordable / 6, _PROGRAMMES_TO_TRY), affordable)
    with ThreadPoolExecutor(1) as second_core:
        bounding = second_core.submit(_bound, incumbent, annealing.seed, deadline)
        try:
            _find_plans(annealing, started=enumerable)
        finally:
            with deadline.ended():
                bounding.result()


def _find_plans(annealing: Search, started: bool) -> None:
    incumbent, deadline = annealing.incumbent, annealing.deadline
    if len(incumbent.arrays.largest) > _WITHIN_REACH:
        annealing.improve_until(0.9 * deadline.limit)
        annealing.polish()
        annealing.improve_until(deadline.limit)
        return
    fixing = FixAndOptimize(incumbent, annealing.seed, deadline)
    if not started:
        annealing.improve(_FIRST_EFFORT, seconds=0.05 * deadline.limit)
    pays = fixing.improve(_FIXING_PATIENCE, seconds=0.1 * deadline.limit)
    if pays:
        fixing.improve(3 * _FIXING_PATIENCE, seconds=0.1 * deadline.limit)
    while not annealing.is_over():
        before, began = incumbent.cost, deadline.elapsed
        annealing.round(seconds=(0.8 if pays else 0.95) * deadline.left)
        # Whichever method last found a plan gets most of the time.
        spent = deadline.elapsed - began
        if incumbent.cost < before:
            annealing.polish()
            fixing.improve(math.inf, seconds=spent / 4)
        else:
            fixing.improve(_FIXING_PATIENCE, seconds=2 * spent)


def _bound(incumbent: Incumbent, seed: int, deadline: Deadline) -> None:
    """Ever stronger bounds, until the plan is proven or the time is up."""

    def is_open() -> bool:
        within_reach = len(incumbent.arrays.largest) <= _WITHIN_REACH
        return within_reach and not incumbent.settled and not deadline.is_up()

    find_bound(incumbent, deadline, 0.8 * deadline.left)
    relaxation = _multicommodity(incumbent, deadline) if is_open() else None
    lengths = [] if relaxation is None else time_windows.lengths(incumbent.arrays)
    # Only branch and cut on the whole plant is likely to end in a proof, so it has the first try.
    is_hopeful = len(incumbent.arrays.largest) <= _SMALL or incumbent.gap <= _PROVABLE_GAP
    if lengths and (is_hopeful or incumbent.best is None) and is_open():
        branch_and_cut(incumbent, seed, deadline, trial=_TRIAL_SHARE * deadline.left)
    for length in lengths:
        if relaxation is not None and is_open():
            time_windows.raise_bound(incumbent, relaxation, length, deadline)
    if is_open():
        branch_and_cut(incumbent, seed, deadline)


def _multicommodity(incumbent: Incumbent, deadline: Deadline) -> Multicommodity | None:
    """Bound by the plain model, then by a conditional one if time allows. Returns the tighter."""
    a, began = incumbent.arrays, deadline.elapsed
    plain = solved_relaxation(a, deadline, _DEPTH, False, 0.9 * deadline.left)
    if plain is None:
        return None
    if (bound := plain.safe_bound()) < 0.99 * incumbent.bound:
        return None  # HiGHS failed, and its row prices are of no use.
    incumbent.raise_bound(bound)
    needed = _CONDITIONAL_SLOWDOWN * (deadline.elapsed - began)
    if incumbent.settled or needed > deadline.left:
        return plain
    depth = _DEPTH + 1 if needed < deadline.left / 4 else _DEPTH - 1
    conditional = solved_relaxation(a, deadline, depth, True, 0.9 * deadline.left)
    if conditional is None or (tighter := conditional.safe_bound()) < bound:
        return plain
    incumbent.raise_bound(tighter)
    return conditional


def _try_enumeration(annealing: Search, programmes: float, if_tight: float) -> None:
    """A wide gap is the sign of tight capacity, under which enumeration is likely to finish."""
    incumbent = annealing.incumbent
    if not annealing.is_over() and enumeration.applies(incumbent.arrays):
        budget = if_tight if incumbent.gap > _WIDE_GAP else programmes
        enumeration.enumerate_states(incumbent, annealing.deadline, budget)
