import numpy as np
import pytest
from matplotlib import pyplot

from lotlearn import LearningCurve, dynamic
from lotlearn.forgetting import Decay, Remembered
from tests.dynamic.reference import EXAMPLE, example


def test_the_area_under_the_stock_line_is_what_carrying_charges_for():
    plan = dynamic.evaluate(example(labor_cost=0, material_cost=1, carrying_rate=1), [17, 17, 15])
    time, stock = dynamic.plot_plan(plan).lines[0].get_data()
    carried = plan.cost_parts["carrying_during"] + plan.cost_parts["carrying_after"]
    assert np.sum(stock[:-1] * np.diff(time)) == pytest.approx(carried, abs=1e-3)
    assert stock.min() == stock[-1] == 0


@pytest.mark.parametrize("demand", [[0, 0], [10**6, 0, 3 * 10**6, 10**5]])
def test_empty_and_huge_plans_are_drawn_on_the_axes_given(demand):
    plan = dynamic.solve(example(demand=demand, unit_time=LearningCurve(1e-6, 0.9)))
    _, ax = pyplot.subplots()
    assert dynamic.plot_plan(plan, ax) is ax
    stock = ax.lines[0].get_ydata()
    assert len(stock) < 1000
    assert stock.min() == 0


def test_cost_by_runs_marks_the_cheapest():
    plans = dynamic.solve_by_runs(EXAMPLE)
    curve, star = dynamic.plot_cost_by_runs(plans).lines
    assert list(curve.get_ydata()) == [plan.cost for plan in plans.values()]
    assert list(star.get_xdata()) == [3]


@pytest.mark.parametrize("law", [0.4, Remembered(0.4), Decay(2)])
def test_the_stock_line_runs_from_the_initial_stock_to_what_is_left(law):
    shop = {"initial_stock": 9, "safety_stock": 2, "units_made": 50, "unit_forgetting": law}
    plan = dynamic.evaluate(example(**shop), [20, 30])
    time, stock = dynamic.plot_plan(plan).lines[0].get_data()
    assert (stock[0], stock.min(), stock[-1]) == (9, 2, 10)
    assert time[np.flatnonzero(np.diff(stock) > 0)[-1] + 1] == pytest.approx(plan.schedule[-1].end)
