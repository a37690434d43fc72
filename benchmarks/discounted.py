"""The 480 scenarios of Rachamadugu & Schriber (1995), against the paper's recursion."""

from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Line, first_call, require_agreement, timed
from lotlearn import LearningCurve, discounted
from lotlearn.replication.rachamadugu_schriber_1995 import tables
from tests.discounted.reference import listed_costs, three_policies

_POLICIES = ("optimal", "curs", "mins")
_FIRST_CALL = (
    "from lotlearn import LearningCurve, discounted;"
    "discounted.solve(discounted.Problem(2000, 10, 1.95, 0.2, LearningCurve(310, 0.8, 31)))"
)

Design = list[tuple[float, float, float, float]]


def measure(quick: bool = False) -> Iterator[Line]:
    design = tables.design()[:24] if quick else tables.design()
    repeats = 1 if quick else 5
    ours = timed(partial(_ours, design), repeats)
    baseline = timed(partial(_papers, design))
    for arguments, costs, expected in zip(design, ours.answer, baseline.answer, strict=True):
        for policy in _POLICIES:
            require_agreement(f"{policy} on {arguments}", costs[policy], expected[policy])
    speedup = baseline.seconds / ours.seconds
    yield Line(
        f"{len(design)} discounted scenarios, three policies each",
        str(ours),
        f"the paper's recursion in plain Python, cut at {tables.SETUP_LIMIT:,} setups: {baseline}",
        f"{speedup:,.0f} times faster",
    )

    # A hundred times the demand makes cycles a tenth as long, so ten times as many setups count.
    shorter = [(rate, ratio, interest, weeks / 10) for rate, ratio, interest, weeks in design]
    larger = timed(partial(_ours, shorter), repeats)
    yield Line(
        "the same with ten times as many setups a year",
        str(larger),
        f"itself: {ours}",
        f"{larger.seconds / ours.seconds:.1f} times the time",
    )

    yield _against_itself("floor 3e13 setups away", (0.2, 31), "3e4 away", (0.2, 145), repeats)
    yield _against_itself("no floor, discount rate 1e-15", (1e-15, 0), "1e-6", (1e-6, 0), repeats)

    yield first_call(_FIRST_CALL)


def _ours(design: Design) -> list[dict[str, float]]:
    problems = (tables.scenario(*arguments) for arguments in design)
    return [{name: discounted.solve(each, name).cost for name in _POLICIES} for each in problems]


def _papers(design: Design) -> list[dict[str, float]]:
    problems = (tables.scenario(*arguments) for arguments in design)
    return [
        three_policies(each, listed_costs(each.setup_cost, tables.SETUP_LIMIT)) for each in problems
    ]


def _against_itself(
    work: str, hard: tuple[float, float], baseline: str, easy: tuple[float, float], repeats: int
) -> Line:
    """`hard` and `easy` are a discount rate and a floor, for a curve with a rate of 0.95."""

    def solve(discount_rate: float, floor: float) -> discounted.Plan:
        curve = LearningCurve(310, 0.95, floor)
        return discounted.solve(discounted.Problem(2000, 10, 1.95, discount_rate, curve))

    ours, itself = (timed(partial(solve, *case), repeats) for case in (hard, easy))
    require_agreement(work, *ours.answer.bounds)
    return Line(
        f"`discounted.solve`, {work}",
        str(ours),
        f"itself, {baseline}: {itself}",
        f"{ours.seconds / itself.seconds:.1f} times the time",
    )
