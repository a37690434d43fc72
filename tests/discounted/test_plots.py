import numpy as np
import pytest
from matplotlib import pyplot

from lotlearn import LearningCurve
from lotlearn.discounted import Problem, plot_plan, plot_policies, solve

PROBLEM = Problem(2000, 10, 1.95, 0.2, LearningCurve(310, 0.8, 81.26))


def test_stock_jumps_by_each_lot_and_falls_at_the_demand_rate():
    plan = solve(PROBLEM)
    _, given = pyplot.subplots()
    assert plot_plan(plan, given, setups=5) is given
    times, stock = (np.reshape(values, (5, 3)) for values in given.lines[0].get_data())
    assert stock[:, 1] == pytest.approx(plan.first_lots(5))
    assert stock[:, 1] / (times[:, 2] - times[:, 1]) == pytest.approx(2000)
    assert [text.get_text().split()[1] for text in given.texts] == [
        "310",
        "248",
        "218",
        "198",
        "185",
    ]


def test_each_policy_is_drawn_with_its_lots_and_cost():
    ax = plot_policies(PROBLEM, setups=20)
    for line, policy in zip(ax.lines, ("optimal", "curs", "mins"), strict=True):
        assert line.get_ydata() == pytest.approx(solve(PROBLEM, policy).first_lots(20))
    assert len({line.get_linestyle() for line in ax.lines}) == 3
    assert "Optimal 7,299" in ax.get_title("left")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("setup_cost", [0, [310, 0], LearningCurve(310, 0.8)])
def test_lots_of_zero_and_infinite_costs_can_be_drawn(setup_cost):
    problem = Problem(2000, 10, 1.95, 0.2, setup_cost)
    for ax in (plot_plan(solve(problem, "mins")), plot_policies(problem)):
        ax.figure.canvas.draw()
        assert ax.get_ylim()[1] > 0
