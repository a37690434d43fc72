from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot
from pytest import approx

from lotlearn import LearningCurve, staged
from lotlearn.staged import random_demand, raw_material, two_products
from tests.staged.cases import APPENDIX_B, SHOP

UNCERTAIN = random_demand.Problem(20, [0.4, 1, 2], 50, 10, SHOP.labor, regression_rate=0.5)


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


@pytest.mark.parametrize("labor_sum", ["integral", "units"])
def test_the_area_under_the_plotted_curve_is_the_labour_bill(labor_sum):
    plan = staged.evaluate(replace(SHOP, regression=3), [2, 9, 5, 4], labor_sum=labor_sum)
    ax = staged.plot_plan(plan)
    x, y = ax.lines[0].get_data()
    assert np.trapezoid(y, x) == approx(plan.cost_parts["labor_cost"], rel=1e-3)
    assert [text.get_text() for text in ax.texts] == ["2", "9", "5", "4"]


def test_the_cheapest_number_of_stages_is_starred():
    plans = staged.solve_by_stages(APPENDIX_B)
    curve, star = staged.plot_cost_by_stages(plans).lines
    assert list(curve.get_ydata()) == [plan.cost for plan in plans.values()]
    assert star.get_xydata().tolist() == [[3, plans[3].cost]]


def test_the_policy_map_shows_the_policy():
    plan = random_demand.solve(UNCERTAIN)
    ax = random_demand.plot_plan(plan)
    assert len(ax.texts) > 20
    for text in ax.texts:
        assert int(text.get_text()) == plan.lot_size(*text.get_position())


def test_a_history_is_labelled_with_its_losses():
    plan = random_demand.solve(UNCERTAIN)
    ax = random_demand.plot_history(plan, seed=2)
    labels = [text.get_text() for text in ax.texts if text.get_text().startswith("M")]
    assert labels == [f"M = {m}" for m in random_demand.history(plan, seed=2).places_lost[:-1]]


def test_raw_stock_jumps_at_each_order():
    plan = raw_material.evaluate(raw_material.Problem(SHOP, 30, 2), [3, 8, 9], [11, 9])
    ax = raw_material.plot_plan(plan)
    assert list(ax.lines[0].get_ydata()) == [11, 8, 8, 0, 9, 0]
    assert lines(ax)["order"].tolist() == [[0.5, 11], [2.5, 9]]


def test_each_lot_ends_at_its_surplus_or_shortage():
    product = two_products.Product(replace(SHOP, units=8, demand_rate=2), 2, 5, 15)
    problem = two_products.Problem(product, product)
    plan = two_products.evaluate(problem, [5, 3], [4, 4], first_reference=4)
    ax = two_products.plot_plan(plan)
    drawn = lines(ax)
    assert drawn["surplus"].tolist() == [[2, 1]]
    assert drawn["shortage"].tolist() == [[6, -1]]
    made = [line.get_xydata()[:2].tolist() for line in ax.lines if line.get_linestyle() == ":"]
    assert made[:2] == [[[-2, 0], [0, 5]], [[0, 0], [2, 4]]]
    assert drawn["B"][:3].tolist() == [[2, 0], [2, 4], [4, 0]]


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("units", "first"), [(1, 0), (60, 200)])
def test_every_picture_copes_with_extremes_on_the_axes_given(units, first):
    shop = replace(SHOP, units=units, labor=LearningCurve(first, 0.8))
    uncertain = random_demand.solve(replace(UNCERTAIN, units=units, labor=shop.labor))
    product = two_products.Product(shop, 0.01, 5, 15)
    for plot, result in [
        (staged.plot_plan, staged.solve(shop)),
        (staged.plot_cost_by_stages, staged.solve_by_stages(shop)),
        (random_demand.plot_plan, uncertain),
        (random_demand.plot_history, uncertain),
        (raw_material.plot_plan, raw_material.solve(raw_material.Problem(shop, 30, 2))),
        (two_products.plot_plan, two_products.solve(two_products.Problem(product, product))),
    ]:
        ax = pyplot.figure().add_subplot()
        assert plot(result, ax) is ax
        assert ax.get_xlabel() and ax.get_ylabel()
        with pytest.raises(ValueError, match="solve"):
            plot(shop)
