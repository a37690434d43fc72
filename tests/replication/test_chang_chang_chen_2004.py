import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lotlearn import InfeasibleError, plsp
from lotlearn.replication import chang_chang_chen_2004 as paper
from lotlearn.replication.chang_chang_chen_2004 import decoding, program, readings
from lotlearn.replication.chang_chang_chen_2004.tables import ones


@pytest.fixture(scope="module")
def ledger():
    return paper.ledger()


def test_every_printed_result_has_a_ledger_entry_and_no_input_has(ledger):
    counts = ledger.rows()["where"].value_counts()
    cells = {8: 120, 9: 180 + 48, 10: 180, 11: 60, 12: 60, 13: 12, 14: 6, 16: 50, 17: 4}
    assert {number: counts[f"Table {number}"] for number in cells} == cells
    assert "Table 15" not in counts


def test_the_ledger_claims_no_more_than_was_shown(ledger):
    assert ledger.counts()["matches"] == ledger.counts()["explained"] == 0
    rows = ledger.rows().set_index(["where", "quantity"])[["printed", "computed", "verdict"]]
    holding = "Table 13", "holding_cost, life_cycle_learning"
    assert rows.loc[holding].tolist() == [473, 446, "differs"]
    assert rows.loc["Table 13", "holding_cost, life_cycle"].tolist() == [526, 526, "consistent"]
    for item, period in program.FITTED_CELLS:
        assert rows.verdict["Table 11", f"q, {item}, period {period}"] == "not reproducible"


def test_the_rebuilt_program_gives_the_printed_lots_outside_periods_4_to_7():
    rebuilt = decoding.closest_to_tables_9_and_11()
    right = (paper.printed(11) == rebuilt.quantities()).all()
    assert right.index[right].tolist() == [1, 2, 3, 8, 9, 10]
    assert {period for *_, period in rebuilt.rules().keys() ^ ones(9)} == {4, 5, 6}


@pytest.mark.slow
def test_mending_any_departure_takes_the_program_further_from_the_tables():
    table = paper.departures_table()
    fit = table.filter(like=", of").sum(axis=1) - table.setups
    assert (fit.drop("none") < fit["none"]).all()
    assert table.index[~table["meets demand"]].tolist() == ["two_setups"]


def test_with_every_departure_mended_the_program_keeps_to_the_printed_model():
    decodings = program.Decodings("learning", without=program.DEPARTURES)
    genes, random = paper.printed(8).loc["learning"], np.random.default_rng(0)
    for _ in range(3):
        printout = decodings.best(lambda *_: random.random())
        lots = [
            (choice.machine, t, choice.item, choice.quantity)
            for t, period in enumerate(printout.periods, start=1)
            for choice in reversed(period)
        ]
        plan = plsp.evaluate(paper.EXAMPLE, lots)
        assert all("short" in fault for fault in plan.violations)
        assert all(genes.loc[lot.machine, lot.period] for lot in plan.lots if lot.setup)
        assert (printout.stock() == plan.stock().T).all(axis=None)


def test_no_sampled_decoding_lies_outside_the_range_of_holding_costs():
    decodings, random = program.Decodings("plain"), np.random.default_rng(0)
    least, most = decoding.holding_range(decodings)
    samples = [decodings.best(lambda *_: random.random()) for _ in range(20)]
    costs = {decoding.holding_cost(printout.stock()) for printout in samples}
    assert least <= min(costs) < max(costs) <= most


@pytest.mark.parametrize("seed", range(20))
def test_the_fewest_setups_are_those_of_the_best_order(seed):
    random = np.random.default_rng(seed)
    work = [random.choice(["P1", "P2", "P3"], random.integers(3), replace=False) for _ in range(7)]
    orders = itertools.product(*map(itertools.permutations, work))
    fewest = min(len(list(itertools.groupby(itertools.chain(*order)))) for order in orders)
    in_use = {("M1", item, t) for t, items in enumerate(work, start=1) for item in items}
    assert len(program.fewest_setups(in_use)) == fewest


def test_every_reading_fits_table_15_and_differs_from_the_others():
    cases = list(readings.readings().values())
    for case in cases:
        assert (paper.printed(15) == case.limited.gross_demand().T).all(axis=None)
        assert not any(item.stages for item in case.free.items.values())
        assert all(len(item.stages) == 4 for item in case.limited.items.values())
        assert cases.count(case) == 1


def test_the_lead_times_reading_needs_all_its_stock_and_a_looser_slack():
    free, limited = readings.readings()[readings.LEAD_TIME]
    less = {**free.items, "P1": replace(free.items["P1"], initial_stock=4.9)}
    for tighter in replace(free, items=less), replace(limited, lot_cap_slack=1.25):
        with pytest.raises(InfeasibleError):
            plsp.solve(tighter)


@pytest.mark.slow
def test_a_known_optimum_is_reused_only_for_its_own_problem():
    lid = plsp.Item(machines=["M"], setup_cost=30, holding_cost=1, demand=[20, 0, 60])
    problem = plsp.Problem({"M": plsp.Machine(capacity=50)}, {"lid": lid})
    unproven = plsp.evaluate(problem, [("M", 1, "lid", 30), ("M", 3, "lid", 50)])
    plan = paper.optimum(problem, [unproven])
    assert (plan.cost, plan.optimal) == (40, True)
    assert paper.optimum(replace(problem), [plan]) is plan
    assert paper.optimum(replace(problem, discount_rate=0.1), [plan]).cost < 40


def test_the_chart_of_readings_leaves_unproven_costs_hollow():
    row = {"free": 300, "free_bound": 300, "limited": 400, "limited_bound": 0, "learning": False}
    ax = paper.plot_readings(pd.DataFrame([row], index=["a reading"]))
    marks = [line for line in ax.lines if len(line.get_xdata()) == 1]
    hollow = {mark.get_xdata()[0]: mark.get_markerfacecolor() == "white" for mark in marks}
    assert hollow == {300: False, 400: True} | dict.fromkeys(paper.printed(13).cost, False)


def test_the_printed_plan_is_table_11_and_is_not_feasible():
    plan = paper.printed_plan()
    assert (paper.printed(11) == plan.quantities().T).all(axis=None)
    assert (plan.setups, round(plan.cost_parts["setup_cost"], 1)) == (29, 184.1)
    assert "P5 is 5 short at the end of period 6" in plan.violations
    assert "M3 cannot make P4, but is given it in period 1" in plan.violations
    assert [fault for fault in plan.violations if "overloaded" in fault] == [
        "M3 is overloaded in period 5: it needs 85 units of time and has 80"
    ]


def test_tables_13_to_17_agree_with_one_another_but_9_to_12_do_not():
    checks = paper.cross_checks()
    sound = checks.holds == checks.of
    assert sound["Table 17 follows from Table 16"]
    assert sound["Table 16's last row follows from Table 11"]
    assert checks.holds["Table 12 follows from Table 11 (Eq. 2)"] == 54
    assert checks.holds["Table 8 has a setup for each item due in period 1"] == 0


def test_the_printed_lead_time_and_lot_caps_allow_no_plan():
    waiting = {name: replace(item, lead_time=1) for name, item in paper.EXAMPLE.items.items()}
    with pytest.raises(InfeasibleError, match="lead time"):
        plsp.solve(replace(paper.EXAMPLE, items=waiting))
    with pytest.raises(InfeasibleError, match="life-cycle limits on P1"):
        plsp.solve(replace(plsp.variant(paper.EXAMPLE, "life_cycle"), lot_cap_slack=1))


@pytest.mark.slow
def test_the_plot_shows_each_run_and_the_printed_cost():
    runs = [plsp.solve(paper.EXAMPLE, "genetic", seed) for seed in range(3)]
    ax = paper.plot_genetic_runs({"plain": runs}, {"plain": paper.best_of(runs)})
    costs = [plan.cost for plan in runs]
    assert [list(line.get_xdata()) for line in ax.lines] == [costs, [min(costs)], [995]]
    assert "proven" not in " ".join(line.get_label() for line in ax.lines)


def test_genetic_costs_are_those_of_the_evaluated_plans():
    problem = replace(plsp.variant(paper.EXAMPLE, "life_cycle_learning"), discount_rate=0.05)
    evaluated = [plan.cost for plan in paper.genetic_runs(problem, 3)]
    assert paper.genetic_costs(problem, 3) == pytest.approx(evaluated)
