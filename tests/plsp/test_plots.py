import numpy as np
import pytest

from lotlearn import plsp


def test_bars_take_their_share_of_the_period(plant):
    lots = [("press", 1, "lid", 40), ("press", 2, "lid", 20), ("press", 2, "box", 25)]
    ax = plsp.plot_plan(plsp.evaluate(plsp.Problem.from_dict(plant), lots))
    bands, bars = (
        np.array(
            [(path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in drawn.get_paths()]
        )
        for drawn in ax.collections[:2]
    )
    assert bands == pytest.approx(np.array([(0.5, 1.95), (1.95, 3.5)]))
    assert bars == pytest.approx(np.array([(0.6, 1.4), (1.525, 1.925), (1.975, 2.475)]))
    assert ax.lines[0].get_xdata() == pytest.approx([0.5, 1.95])
    assert [text.get_text() for text in ax.texts] == ["lid\n40", "lid\n20", "box\n25"]
    assert ax.get_title("left") == "Cost 170.00, not feasible"


def test_the_structure_has_an_arrow_with_its_factor(plant):
    ax = plsp.plot_structure(plsp.Problem.from_dict(plant))
    assert {text.get_text(): text.get_position()[1] for text in ax.texts if text.get_text()} == {
        "box": 1,
        "2": 1.5,
        "lid": 2,
    }


def test_stages_show_demand_and_caps(example):
    ax = plsp.plot_stages(plsp.variant(example("paper"), "life_cycle"), "P1")
    assert [bar.get_height() for bar in ax.containers[0]] == [5, 10, 15, 25, 35, 40, 30, 20, 0, 0]
    caps, edges, _ = ax.patches[-1].get_data()
    assert list(caps) == [1.25 * mean for mean in (7.5, 20, 37.5, 25)]
    assert list(edges) == [0.5, 2.5, 4.5, 6.5, 8.5]
    with pytest.raises(ValueError, match="'P1' has no stages"):
        plsp.plot_stages(example("paper"), "P1")


@pytest.mark.parametrize("demand", [0, 5])
def test_names_stay_text(demand):
    name = r"$\oops$"
    item = plsp.Item(
        machines=[name], setup_cost=1, holding_cost=1, demand=[demand], stages=[(1, 1)]
    )
    problem = plsp.Problem({name: plsp.Machine(capacity=9)}, {name: item})
    plan = plsp.solve(problem)
    for ax in plsp.plot_plan(plan), plsp.plot_structure(problem), plsp.plot_stages(problem, name):
        ax.figure.canvas.draw()
        assert ax.get_ylabel()
