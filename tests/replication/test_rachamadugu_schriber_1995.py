import math
from dataclasses import replace

import numpy as np
import pytest

from lotlearn import discounted
from lotlearn.replication import rachamadugu_schriber_1995 as paper
from lotlearn.replication.rachamadugu_schriber_1995 import diagnosis, tables
from tests.discounted.reference import listed_costs, three_policies


@pytest.fixture(scope="module")
def ledger():
    return paper.ledger()


def test_every_printed_number_has_an_entry(ledger):
    places = ledger.rows()["where"].value_counts()
    assert places["Table 3"] == 64 * 3
    assert places["Table 6"] == (10 * 6 - 5) * 2
    assert len(ledger.entries) == 192 + 110 + len(tables.read_printed("text"))


def test_what_does_not_match_is_known_and_small(ledger):
    assert ledger.counts() == {
        "matches": 316,
        "explained": 1,
        "differs": 7,
        "not reproducible": 0,
        "illegible": 5,
    }
    rows = ledger.rows("differs").query("where == 'Table 6'")
    assert (rows["printed"] - rows["computed"]).abs().between(0.1, 0.4).tolist() == [True] * 4


def test_cells_printed_as_below_a_tenth_are_so_but_for_one(ledger):
    rows = ledger.rows()
    above = rows[rows["note"].str.startswith("printed as <") & (rows["computed"] >= 0.1)]
    assert above["quantity"].tolist() == ["CURS, rate 0.95, R = 0.5"]
    assert above["computed"].max() < 0.11


def test_scenarios_follow_the_design():
    problem = paper.scenario(0.8, 0.3, 0.05, 5.4)
    carrying = problem.holding_cost + 10 * 0.05
    assert problem.holding_cost / carrying == pytest.approx(0.25)
    assert 52 * math.sqrt(2 * 310 / carrying / problem.demand_rate) == pytest.approx(5.4)
    assert problem.floor == pytest.approx(93)


def test_stars_fall_where_the_paper_prints_them():
    printed = tables.read_printed("table_6").query("curs == '*'")[tables.CELL].astype(float)
    cells = tables.cell_means(paper.experiment())
    assert cells.index[cells["starred"]].tolist() == list(printed.itertuples(index=False))
    assert paper.table_6(paper.experiment()).loc[0.95, 0.1] == "0.10 (44.66) *"


def test_worst_starred_scenario_against_the_recursion_as_printed():
    worst = paper.experiment().sort_values("mins").iloc[-1]
    problem = paper.scenario(*worst[[*tables.CELL, "discount_rate", "weeks"]])
    costs = three_policies(problem, listed_costs(problem.setup_cost, 3000))
    assert worst["starred"]
    for policy in tables.HEURISTICS:
        assert worst[policy] == pytest.approx(100 * (costs[policy] / costs["optimal"] - 1))


def test_excess_depends_only_on_discounting_over_the_first_cycle():
    """`least_misfit` rests on this."""
    one = paper.scenario(0.85, 0.2, 0.05, 8)
    other = paper.scenario(0.85, 0.2, 0.2, 2)
    other = replace(other, unit_price=0, holding_cost=4 * other.holding_cost)
    excesses = [discounted.compare_policies(p)["excess_percent"].tolist() for p in (one, other)]
    assert excesses[0] == pytest.approx(excesses[1])


def test_no_suspect_and_no_mix_gives_the_printed_cells():
    rows = paper.suspects()
    misfits = (rows.drop("printed") - rows.loc["printed"]).abs().max(axis=1)
    assert misfits.min() > diagnosis.TOLERANCE
    assert diagnosis.TOLERANCE < paper.least_misfit() < misfits["as the paper describes"]


def test_single_precision_trial_is_the_true_recursion_but_for_rounding(monkeypatch):
    monkeypatch.setattr(diagnosis, "_single", float)
    expected = discounted.excess_cost(discounted.solve(paper.LOW_FLOOR, "curs"))
    assert diagnosis._single_precision(paper.LOW_FLOOR, "curs") == pytest.approx(expected)


def test_trend_plot_shows_the_times_and_their_least_squares_curve():
    *_, points, curve = paper.plot_trends().lines
    minutes = np.array([314, 278, 237, 169, 172, 156]) / 60
    assert points.get_xdata().tolist() == list(range(1986, 1992))
    assert points.get_ydata() == pytest.approx(minutes)
    slope, intercept = np.polyfit(np.log(np.arange(1, 7)), np.log(minutes), 1)
    expected = np.exp(intercept) * (curve.get_xdata() - 1985) ** slope
    assert curve.get_ydata() == pytest.approx(expected)


def test_figures_1_and_2_show_the_same_cycle():
    plan = discounted.solve(paper.EXAMPLE)
    times, rates = paper.plot_cycle(plan).lines[0].get_data()
    cycle = 310 + 10 * plan.lot_size(1) + np.trapezoid(rates * np.exp(-0.2 * times), times)
    labels = [text.get_text() for text in paper.plot_recursion(plan).texts]
    assert f"$V(T_i)$ = {cycle:,.0f}" in labels
    assert any(label.endswith("107,114 = 107,299") for label in labels)


def test_map_marks_the_cells_where_curs_wins():
    results = paper.experiment()
    cells = tables.cell_means(results)
    texts = paper.plot_winners(results).texts
    assert [text.get_weight() == "bold" for text in texts] == (cells.curs < cells.mins).tolist()
    assert {text.get_position(): text.get_text() for text in texts}[0, 9] == "44.56 *"
