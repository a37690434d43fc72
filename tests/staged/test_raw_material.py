from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lotlearn import InfeasibleError, staged
from lotlearn.staged import raw_material
from tests.staged import reference
from tests.staged.cases import APPENDIX_B, SHOP, labor_sums, prices, problems


@given(st.builds(raw_material.Problem, problems(8), prices, prices), labor_sums)
def test_the_optimum_agrees_with_brute_force(problem, labor_sum):
    plan = raw_material.solve(problem, labor_sum=labor_sum)
    assert plan.cost == approx(reference.best_with_raw_material(problem, labor_sum), rel=1e-9)


@pytest.mark.slow
@given(problems(40), labor_sums)
def test_free_raw_material_leaves_chapter_two(production, labor_sum):
    plan = raw_material.solve(raw_material.Problem(production, 0, 0), labor_sum=labor_sum)
    assert plan.cost == approx(staged.solve(production, labor_sum=labor_sum).cost, rel=1e-9)


def test_evaluate_prices_every_way_of_ordering():
    problem, lots = raw_material.Problem(SHOP, 30, 2), (3, 8, 4, 5)
    for orders in reference.orderings(lots):
        expected = reference.cost_of_lots(SHOP, lots) + reference.raw_cost(problem, lots, orders)
        assert raw_material.evaluate(problem, lots, orders).cost == approx(expected)


def test_the_table_follows_the_raw_stock():
    plan = raw_material.evaluate(raw_material.Problem(SHOP, 30, 2), [3, 8, 4, 5], [11, 9])
    assert plan.table().order_size.tolist() == [11, 0, 9, 0]
    assert plan.table().raw_stock.tolist() == [11, 8, 9, 5]
    assert repr(plan).splitlines()[0].endswith("4 stages, with lots 3, 8, 4, 5 and orders 11, 9.")
    assert plan.cost_parts["order_cost"] == 60
    assert sum(plan.cost_parts.values()) == approx(plan.cost)


def test_bad_input_is_refused():
    problem = raw_material.Problem(APPENDIX_B, 8, 3)
    with pytest.raises(InfeasibleError, match="runs out in stage 2, 1 short"):
        raw_material.evaluate(problem, [2, 2, 1], [3, 2])
    with pytest.raises(InfeasibleError, match=r"order_sizes=\[2, 2\]: they add up to 4"):
        raw_material.evaluate(problem, [2, 2, 1], [2, 2])
    with pytest.raises(ValueError, match="limit of the raw-material model is 400"):
        raw_material.Problem(replace(SHOP, units=401), 8, 3)
    with pytest.raises(ValueError, match="order_cost=-1"):
        raw_material.Problem(SHOP, -1, 3)
    with pytest.raises(ValueError, match="production=5"):
        raw_material.Problem(5, 8, 3)
    with pytest.raises(ValueError, match=r"must be a raw_material\.Problem"):
        raw_material.solve(SHOP)
