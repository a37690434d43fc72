import re

import pytest

from lotlearn import plsp

read = plsp.Problem.from_dict
LOTS = [
    ("press", 1, "lid", 20),
    ("press", 3, "lid", 40),
    ("bench", 2, "box", 10),
    ("bench", 3, "box", 20),
]


def test_a_plan_is_priced_as_by_hand(plant):
    plan = plsp.evaluate(read(plant), LOTS)
    assert plan.feasible
    assert plan.cost_parts == {"setup_cost": 25 + 40, "holding_cost": 20}
    assert plan.stock().lid.tolist() == [20, 0, 0]
    assert plan.states().bench.tolist() == ["", "box", "box"]
    assert list(plan.table()) == ["machine", "period", "item", "quantity", "setup"]
    assert plan.table().setup.tolist() == [True, False, True, False]
    assert (plan.bound, plan.gap, plan.optimal) == (None, None, False)


@pytest.mark.parametrize(("floor", "box_setup"), [(0, 32), (35, 35), (99, 40)])
def test_learning_its_floor_and_discounting(plant, floor, box_setup):
    plant |= {"setup_learning_rate": 0.8, "setup_floor": floor, "discount_rate": 0.1}
    cost = plsp.evaluate(read(plant), LOTS).cost
    assert cost == pytest.approx((25 + 20) / 1.1 + box_setup / 1.1**2)


def test_any_form_and_order_of_rows_gives_the_same_plan(plant):
    problem = read(plant)
    plan = plsp.evaluate(problem, LOTS)
    table = plan.table()
    for lots in plan, table, table[::-1], table.drop(columns="setup"), table.to_dict("records"):
        assert plsp.evaluate(problem, lots) == plan


def test_the_item_carried_over_is_made_first(plant):
    lots = [("press", 1, "lid", 40), ("press", 2, "box", 30), ("press", 2, "lid", 20)]
    plan = plsp.evaluate(read(plant), lots)
    assert (plan.feasible, plan.setups) == (True, 2)


def test_an_empty_plan_is_priced_and_shown(plant):
    plan = plsp.evaluate(read(plant), [])
    assert plan.cost == 0
    assert "Not feasible:\n- box is 10 short at the end of period 2" in repr(plan)


@pytest.mark.parametrize(
    ("lots", "violations"),
    [
        (
            [*LOTS, ("bench", 1, "lid", 1)],
            ["bench cannot make lid, but is given it in period 1"],
        ),
        (
            [*LOTS, ("press", 2, "box", 1, False), ("press", 2, "lid", 2)],
            ["press makes box in period 2 without being set up for it"],
        ),
        (
            [("press", 1, "box", 0), *LOTS],
            [
                "press is set up 2 times in period 1 (for box, lid), "
                "and only one setup a period is allowed"
            ],
        ),
        (
            [*LOTS, ("press", 3, "lid", 10.5)],
            ["press is overloaded in period 3: it needs 50.5 units of time and has 50"],
        ),
        (
            LOTS[1:],
            ["lid is 20 short at the end of period 2", "lid is 20 short at the end of period 3"],
        ),
    ],
)
def test_a_broken_rule_of_the_basic_model_is_listed(plant, lots, violations):
    assert list(plsp.evaluate(read(plant), lots).violations) == violations


@pytest.mark.parametrize(
    ("item", "settings", "violation"),
    [
        ({"setup_time": 31}, {}, "press is overloaded in period 1: it needs 51 units"),
        (
            {"lead_time": 1},
            {},
            "lead time of 1 needs 40 in stock at the end of period 2, and there are 0",
        ),
        (
            {"lead_time": 2, "initial_stock": 19},
            {},
            "needs 20 in stock at the start, and there are 19",
        ),
        (
            {"stages": [[1, 2], [3, 3]]},
            {"capacity_weights": False},
            "lid passes its lot cap in period 1: 20 are made, and stage 1 allows 10",
        ),
        (
            {"stages": [[1, 1], [2, 3]]},
            {"lot_caps": False},
            "lid passes its share of press in period 1: "
            "it takes 20 units of time, and stage 1 allows 0",
        ),
    ],
)
def test_a_broken_rule_of_an_optional_feature_is_listed(plant, item, settings, violation):
    plant["items"]["lid"] |= item
    assert violation in plsp.evaluate(read(plant | settings), LOTS).violations[0]


@pytest.mark.parametrize(
    ("lots", "message"),
    [
        (5, "lots=5: must be a table or a list of rows"),
        ([("press", 1, "lid")], "lots[0]=('press', 1, 'lid'): must have a machine"),
        ([("pres", 1, "lid", 1)], "lots[0]: unknown machine 'pres'; did you mean 'press'?"),
        ([("press", 0, "lid", 1)], "lots[0]: period=0: must be at least 1"),
        ([("press", 1, "lid", -1)], "lots[0]: quantity=-1: must be at least 0"),
        ([("press", 1, "lid", 1, "yes")], "lots[0]: setup='yes': must be true or false"),
        (
            [{"machine": "press", "period": 1, "item": "lid", "quantity": 1, "setups": 1}],
            "did you mean 'setup'?",
        ),
    ],
)
def test_a_malformed_row_is_named(plant, lots, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        plsp.evaluate(read(plant), lots)


def test_names_stay_text_in_html(plant):
    plant["items"]["<b>"] = {**plant["items"]["lid"], "demand": [1, 0, 0]}
    problem = read(plant)
    assert "<b>" not in problem._repr_html_() + plsp.evaluate(problem, LOTS)._repr_html_()
