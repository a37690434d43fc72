from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotlearn import InfeasibleError, LearningCurve, classic, dynamic
from tests.dynamic.reference import EXAMPLE

PEAKED = replace(EXAMPLE, demand=[4, 6, 40, 3, 2, 30])


def test_the_papers_table_1_prices_the_optimum_and_lot_for_lot():
    table = dynamic.compare_rules(EXAMPLE, lot_sizes=[49])
    costs = table["cost"][["Optimum", "Lot-for-lot", "Your plan"]]
    assert costs.tolist() == pytest.approx([27_421.43, 27_581.66, 29_061.57], abs=0.01)
    assert table["saving_percent"]["Your plan"] == pytest.approx(
        100 * 1640.14 / 29_061.57, abs=1e-3
    )
    assert table["runs"][costs.index].tolist() == [3, 6, 1]


def test_the_rules_assume_the_first_setup_and_unit_unless_told_otherwise():
    lots = dynamic.compare_rules(EXAMPLE)["lot_sizes"]
    assert lots["Silver-Meal"] == list(classic.silver_meal(EXAMPLE.demand, 250, 27.5).lot_sizes)
    assert dynamic.compare_rules(EXAMPLE, holding_cost=0)["lot_sizes"]["Wagner-Whitin"] == [49]
    assert dynamic.compare_rules(EXAMPLE, setup_cost=0)["runs"]["Wagner-Whitin"] == 6


@given(st.lists(st.floats(0, 12), min_size=1, max_size=8))
def test_no_rule_beats_the_optimum(demand):
    table = dynamic.compare_rules(replace(EXAMPLE, demand=demand))
    assert table["feasible"].all() and (table["saving"] >= -1e-7).all()


@given(st.lists(st.integers(0, 40), min_size=1, max_size=8))
def test_wagner_whitin_loses_nothing_where_its_assumptions_hold(demand):
    flat = replace(
        EXAMPLE, demand=demand, setup_time=LearningCurve(0.25, 1), unit_time=LearningCurve(0, 1)
    )
    assert dynamic.compare_rules(flat)["saving"]["Wagner-Whitin"] == pytest.approx(0, abs=1e-7)


def test_infeasible_plans_are_marked_and_explained():
    table = dynamic.compare_rules(PEAKED, lot_sizes=[4, 6])
    for rule, reason in (("Lot-for-lot", "lacking"), ("Your plan", "stock runs out")):
        assert not table["feasible"][rule] and reason in table["note"][rule]
        assert table.loc[rule, ["cost", "saving", "saving_percent"]].isna().all()
    with pytest.raises(InfeasibleError):
        dynamic.compare_rules(replace(EXAMPLE, demand=[30, 5]))


def test_the_plot_shows_each_saving_and_says_which_rules_fail():
    table = dynamic.compare_rules(PEAKED, lot_sizes=[85])
    ax = dynamic.plot_rules(table)
    assert [bar.get_width() for bar in ax.patches] == table["saving"][1:].fillna(0).tolist()
    assert [label.get_text() for label in ax.get_yticklabels()] == list(table.index[1:])
    assert [text.get_text() != "infeasible" for text in ax.texts] == list(table["feasible"][1:])
