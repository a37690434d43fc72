from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotlearn import InfeasibleError, LearningCurve, classic, dynamic
from lotlearn.forgetting import Decay, Remembered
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


SHOP = replace(
    EXAMPLE,
    initial_stock=8,
    safety_stock=1,
    units_made=100,
    setups_made=5,
    cost_per_setup=300,
    holding_cost=4,
)


def test_the_rules_assume_the_costs_that_this_crew_has_now():
    setup_cost = 300 + 1000 * EXAMPLE.setup_time(0.4 * 5 + 1)
    holding_cost = 4 + 0.05 * (500 + 1000 * EXAMPLE.unit_time(0.6 * 100 + 1))
    shop = replace(SHOP, demand=[*range(1, 30)] * 3, early_starts=True)
    lots = dynamic.compare_rules(shop)["lot_sizes"]
    for rule in (classic.wagner_whitin, classic.least_unit_cost, classic.period_order_quantity):
        plan = rule(shop.demand, setup_cost, holding_cost, initial_stock=8, safety_stock=1)
        assert lots[plan.rule] == list(plan.lot_sizes)


def test_early_starts_let_the_crew_carry_out_every_rule():
    table = dynamic.compare_rules(replace(PEAKED, early_starts=True))
    assert len(table) == 8 and table["feasible"].all() and (table["saving"] >= -1e-7).all()
    assert "early_starts=True" in dynamic.compare_rules(PEAKED)["note"]["Lot-for-lot"]


def test_the_rules_lots_are_raised_to_what_the_shop_allows():
    table = dynamic.compare_rules(replace(EXAMPLE, min_lot=12, lot_multiple=5, early_starts=True))
    assert table["lot_sizes"]["Lot-for-lot"] == [15, 15, 15, 15]
    assert table["feasible"].all() and (table["saving"] >= -1e-7).all()


def test_a_fixed_lot_is_repeated_and_may_leave_stock():
    row = dynamic.compare_rules(EXAMPLE, lot_sizes=20).loc["Your plan"]
    assert row["lot_sizes"] == [20, 20, 20]
    assert row["cost"] == dynamic.evaluate(EXAMPLE, [20, 20, 20]).cost
    with pytest.raises(ValueError, match="needs 6,000 runs"):
        dynamic.compare_rules(replace(EXAMPLE, demand=[6000]), lot_sizes=1)


def test_without_learning_the_controllable_cost_is_that_of_setups_and_carrying():
    flat = replace(SHOP, unit_time=0.01)
    row = dynamic.compare_rules(flat).loc["Lot-for-lot"]
    plan = dynamic.evaluate(flat, row["lot_sizes"])
    controllable = plan.cost - plan.cost_parts["production_cost"]
    assert row["controllable_cost"] == pytest.approx(controllable)
    assert row["saving_percent_of_controllable"] == pytest.approx(
        100 * row["saving"] / controllable
    )


@pytest.mark.parametrize("law", [0.4, Remembered(0.4), Decay(2)])
def test_no_plan_makes_its_units_for_less_than_the_unavoidable_cost(law):
    shop = replace(SHOP, unit_forgetting=law)
    for row in dynamic.compare_rules(shop).itertuples():
        making = dynamic.evaluate(shop, row.lot_sizes).cost_parts["production_cost"]
        assert 500 * 42 < row.cost - row.controllable_cost <= making + 1e-9


def test_stock_that_meets_all_demand_leaves_nothing_to_save():
    table = dynamic.compare_rules(replace(EXAMPLE, initial_stock=100), lot_sizes=10)
    assert table.index[0] == "Optimum"
    assert not table[["cost", "saving_percent_of_controllable"]].to_numpy().any()
