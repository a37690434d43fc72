"""The notebook asserts its own figures. These check what it takes on trust from its helpers."""

import numpy as np
import pandas as pd
import pytest

from lotlearn import _bundle, classic, dynamic, read_results
from lotlearn.forgetting import Decay, Remembered
from lotlearn.replication import chiu_chen_2005 as paper
from lotlearn.replication import when_learning_matters as study
from lotlearn.running.execute import execute
from lotlearn.sweeps.grid import load_grid

LAWS = ["all_units", "remembered", "decay"]


def test_matched_laws_take_the_same_share_at_a_typical_first_break():
    share, remembered, decay = study.matched_laws(0.3, typical_break=2.5).values()
    assert (share, remembered) == (0.3, Remembered(0.3))
    assert decay.after_break(100, 2.5) == pytest.approx(70)


@pytest.mark.parametrize(("units_made", "remembered"), [(0, 0), (50, 25), (1000, 40)])
def test_every_shop_has_the_same_past_and_present_costs(units_made, remembered):
    shop = study.shops(0.3, 0.7, units_made)
    assert shop["decay"].unit_forgetting == Decay(2)
    expected = [units_made, units_made, remembered, remembered]
    assert [p.units_made for p in shop.values()] == pytest.approx(expected)
    for p in shop.values():
        unit_labor = p.labor_cost * p.unit_time(p.units_made + 1)
        assert (unit_labor, p.material_cost) == pytest.approx((30, 70))
        assert dynamic.evaluate(p, [100]).schedule[0].setup_cost == pytest.approx(200)


@pytest.mark.parametrize("demand", study.DEMANDS)
def test_a_textbook_lot_covers_three_or_four_periods(demand):
    assert sum(demand) == 100
    assert 3 <= len(demand) / len(classic.wagner_whitin(demand, 200, 5).lot_sizes) <= 4


@pytest.mark.slow
def test_under_the_papers_law_the_experiment_is_the_papers():
    results, original = study.experiment(), paper.experiment()
    ours = results[results["law"] == "all_units"].drop(columns="law").reset_index(drop=True)
    pd.testing.assert_frame_equal(ours, original[ours.columns])


def test_the_picture_of_the_laws_shows_each_runs_experience():
    demand = [20] * 5 + [0] * 5 + [20] * 3
    shop = study.shops(0.6, 0.8, 0, demand)
    ax = study.plot_laws({law: dynamic.evaluate(shop[law], demand) for law in LAWS})
    all_units, remembered, decay = (line.get_ydata()[::2] for line in ax.lines)
    assert all_units == pytest.approx(10 * np.arange(8))
    assert remembered == pytest.approx(20 * (1 - 0.5 ** np.arange(8)))
    assert (np.diff(decay[:5], 2) < 0).all() and decay[5] < 0.15 * (decay[4] + 20)


def test_the_other_pictures_show_their_numbers():
    ax = study.plot_losses({"a": 1.234, "b": np.nan})
    assert [text.get_text() for text in ax.texts] == ["1.23%", "cannot be carried out"]

    names = ["units_made", "rate", "labor_share"]
    cells = pd.MultiIndex.from_product([[0, 100], [0.8, 0.9], [0.1, 0.5]], names=names)
    figure = study.plot_map(pd.DataFrame({"a": np.arange(8.0), "b": np.arange(8.0, 16)}, cells))
    assert [float(text.get_text()) for ax in figure.axes for text in ax.texts] == list(range(16))

    figure = study.plot_uncertainty(pd.DataFrame({"a": [1, 2], "b": [-3, 40]}, index=[10, 10]))
    assert figure.axes[1].lines[0].get_ydata().tolist() == [-3, 40]
    assert figure.axes[1].get_ylim()[1] > 40


@pytest.mark.slow
def test_a_plan_that_cannot_be_carried_out_has_no_loss(tmp_path):
    """The textbook makes each period's demand in that period, and there is no time to set up."""
    grid = load_grid(_bundle.ROOT / "examples" / "grids" / "when_learning_matters.yaml")
    (tmp_path / "light.ipynb").write_text(grid.template.text, encoding="utf-8")
    busy = {"demand": [20, 45, 45], "first_setup_time": 0.5, "carrying_rate": 1}
    flat = {"setup_learning_rate": 1, "unit_learning_rate": 1}
    execute(tmp_path / "light.ipynb", tmp_path / "out.ipynb", busy | flat)
    row = read_results(tmp_path / "out.ipynb").iloc[0]
    assert pd.isna(row["loss_wagner_whitin"]) and row["loss_wrong_law"] == 0 and row["proven"]
