"""The three policies against the paper's equations, solved by other means."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import minimize

from lotlearn import LearningCurve
from lotlearn.discounted import (
    Problem,
    appraise,
    compare_policies,
    evaluate,
    excess_cost,
    order_quantity,
    solve,
)
from tests.discounted.reference import listed_costs, three_policies

POLICIES = ("optimal", "curs", "mins")


def example(setup_cost, **changes):
    data = {"demand_rate": 2000, "unit_price": 10, "holding_cost": 1.95, "discount_rate": 0.2}
    return Problem(**{**data, **changes}, setup_cost=setup_cost)


PAPER = example(LearningCurve(310, 0.8, 81.26))

curves = st.builds(
    lambda first, rate, share: LearningCurve(first, rate, first * share),
    st.floats(1, 1e4),
    st.floats(0.3, 1),
    st.just(0.0) | st.floats(0.01, 1),
)
lists = st.lists(st.just(0.0) | st.floats(0.01, 1e5), min_size=1, max_size=12).map(
    lambda costs: sorted(costs, reverse=True)
)
problems = st.builds(
    Problem, st.floats(1, 1e5), st.floats(0, 100), st.floats(0.01, 10), st.floats(0.01, 2),
    curves | lists,
)  # fmt: skip


def npv_by_quadrature(problem, lots):
    """Eq. 3 with Eq. 2 integrated numerically. The last cycle repeats."""
    D, P, h, r = 2000, 10, 1.95, 0.2
    total, start = 0.0, 0.0
    for setup, (S, lot) in enumerate(zip(problem.setup_cost, lots, strict=True), start=1):
        T = lot / D
        storage, _ = quad(lambda t, T=T: D * h * (T - t) * math.exp(-r * t), 0, T)
        repeats = 1 / -math.expm1(-r * T) if setup == len(lots) else 1
        total += math.exp(-r * start) * (S + D * P * T + storage) * repeats
        start += T
    return total


def test_evaluate_agrees_with_quadrature():
    problem, lots = example([900, 500, 450, 100]), [700, 0, 30_000, 250]
    assert evaluate(problem, lots).npv == pytest.approx(npv_by_quadrature(problem, lots), rel=1e-12)


def test_optimum_agrees_with_direct_minimisation():
    problem = example([9000, 5000, 4500, 2000, 300, 100])
    found = minimize(
        lambda lots: npv_by_quadrature(problem, 100 * lots) - problem.material_npv,
        np.full(6, 5.0),
        bounds=[(0.1, None)] * 6,
        jac="3-point",
        tol=1e-14,
    )
    plan = solve(problem)
    assert plan.cost == pytest.approx(found.fun, rel=1e-9)
    assert plan.first_lots(6) == pytest.approx(100 * found.x, rel=1e-4)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("rate", [0.5, 0.8, 0.95])
def test_agrees_with_the_recursion_as_printed(policy, rate):
    problem = example(LearningCurve(310, rate, 31))
    expected = three_policies(problem, listed_costs(problem.setup_cost, 4000))[policy]
    assert solve(problem, policy).cost == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("setup_cost", [1e-3, 157, 159, 310, 1e6, 1e30])
def test_order_quantity_solves_equation_7(setup_cost):
    x = 0.2 * order_quantity(PAPER, setup_cost) / 2000
    assert math.expm1(x) - x == pytest.approx(setup_cost * 0.04 / 7900, rel=1e-11, abs=0)


def test_order_quantity_tends_to_the_square_root_formula():
    problem = example(310, discount_rate=1e-14)
    assert order_quantity(problem, 310) == pytest.approx(math.sqrt(2 * 310 * 2000 / 1.95))
    assert order_quantity(problem, 0) == 0


@pytest.mark.parametrize("policy", POLICIES)
def test_cost_is_that_of_evaluate(policy):
    plan = solve(PAPER, policy)
    assert evaluate(PAPER, plan.first_lots(65)).cost == pytest.approx(plan.cost, rel=1e-13)


@pytest.mark.slow
@given(problems)
def test_proposition_b1_optimal_lots_never_grow(problem):
    lots = solve(problem).first_lots(30)
    assert np.all(lots[1:] <= lots[:-1] * (1 + 1e-9))


@pytest.mark.slow
@given(problems)
def test_proposition_c1_optimal_lots_lie_between_mins_and_curs(problem):
    optimal, curs, mins = (solve(problem, policy).first_lots(30) for policy in POLICIES)
    assert np.all(optimal <= curs * (1 + 1e-9))
    assert np.all(mins <= optimal * (1 + 1e-9))


@pytest.mark.slow
@given(problems)
def test_curs_costs_between_once_and_twice_the_optimum(problem):
    least = solve(problem).cost
    assert least * (1 - 1e-9) <= solve(problem, "curs").cost <= 2 * least * (1 + 1e-9)


@pytest.mark.slow
@given(problems, st.lists(st.floats(0.5, 2), min_size=1, max_size=20))
def test_no_other_lots_are_cheaper(problem, factors):
    best = solve(problem)
    other = evaluate(problem, best.first_lots(len(factors)) * factors)
    assert other.cost >= best.bounds[0]


def test_first_setup_cost_is_sunk():
    cheap, dear = solve(example([300, 200, 100])), solve(example([900, 200, 100]))
    assert dear.first_lots(4) == pytest.approx(cheap.first_lots(4))
    assert dear.cost - cheap.cost == pytest.approx(600)


def test_free_setups_after_the_first_follow_equation_c5():
    problem = example([310, 0])
    curs = solve(problem, "curs")
    x = 0.2 * curs.lot_size(1) / 2000
    assert solve(problem).cost == pytest.approx(310)
    assert solve(problem).lot_size(1) == curs.lot_size(2) == 0
    assert 1 + excess_cost(curs) / 100 == pytest.approx(
        (2 * math.cosh(x) - 2) / (math.expm1(x) - x)
    )


def test_mins_pays_for_every_setup_at_once_when_the_floor_is_zero():
    assert solve(example([310] * 7 + [0]), "mins").cost == pytest.approx(7 * 310)
    assert solve(example(LearningCurve(6, 0.25)), "mins").cost == pytest.approx(math.pi**2)


@pytest.mark.parametrize("rate", [0.5, 0.8, 1])
def test_mins_costs_infinity_when_those_setups_have_no_finite_sum(rate):
    plan = solve(example(LearningCurve(310, rate)), "mins")
    assert plan.cost == plan.npv == excess_cost(plan) == math.inf
    assert np.isinf(plan.table()["cost_to_go"]).all()
    assert "infinite" in repr(plan)


def test_last_lot_of_zero_above_a_positive_floor_costs_infinity():
    assert evaluate(PAPER, [1e9, 0]).cost == math.inf


@pytest.mark.parametrize("setup_cost", [0, [0, 0], LearningCurve(0, 0.8)])
def test_free_setups_cost_nothing(setup_cost):
    table = compare_policies(example(setup_cost))
    assert (table[["first_lot", "cost", "excess_percent"]] == 0).all(axis=None)
    assert excess_cost(evaluate(example(setup_cost), [5])) == math.inf


def test_without_learning_only_mins_believes_in_the_floor():
    problem, steady = example(LearningCurve(310, 1, 31)), example(310)
    assert solve(problem).cost == solve(problem, "curs").cost == solve(steady).cost
    small_lots = evaluate(steady, [order_quantity(steady, 31)])
    assert solve(problem, "mins").cost == pytest.approx(small_lots.cost)


@pytest.mark.parametrize("policy", POLICIES)
def test_table_rows_follow_equation_a4(policy):
    plan = solve(PAPER, policy)
    rows = plan.table(70)
    T, F = rows["interval"].to_numpy(), rows["npv_to_go"].to_numpy()
    V = rows["setup_cost"] + 20_000 * T + 3900 / 0.04 * (0.2 * T - 1 + np.exp(-0.2 * T))
    assert F[:-1] == pytest.approx(V[:-1] + np.exp(-0.2 * T[:-1]) * F[1:], rel=1e-12)
    assert F[0] == pytest.approx(plan.npv, rel=1e-12)
    assert np.diff(rows["start_time"]) == pytest.approx(T[:-1])
    assert [plan.lot_size(i) for i in range(1, 71)] == pytest.approx(rows["lot_size"].tolist())


def test_break_even_outlay_leaves_no_gain():
    better = example(LearningCurve(310, 0.7, 31))
    saving = solve(PAPER).cost - solve(better).cost
    assert appraise(PAPER, better).break_even_outlay == pytest.approx(saving)
    assert appraise(PAPER, better, outlay=saving - 1).worthwhile
    assert appraise(PAPER, better, outlay=saving + 1).net_gain == pytest.approx(-1)
    assert repr(appraise(PAPER, better, outlay=saving + 1)).startswith("Not worthwhile")


def test_appraisal_counts_a_change_of_price():
    cheaper = example(PAPER.setup_cost, unit_price=9)
    saving = solve(PAPER).npv - solve(cheaper).npv
    assert appraise(PAPER, cheaper).break_even_outlay == pytest.approx(saving)
