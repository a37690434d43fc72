from dataclasses import replace

import pytest

from lotlearn import InfeasibleError, plsp
from lotlearn.replication import chang_chang_chen_2004 as paper


@pytest.fixture(scope="module")
def ledger():
    return paper.ledger()


def test_every_printed_cell_has_a_ledger_entry(ledger):
    counts = ledger.rows()["where"].value_counts()
    cells = {8: 120, 9: 180 + 48, 10: 180, 11: 60, 12: 60, 13: 12, 14: 18, 15: 60, 16: 50, 17: 4}
    assert {number: counts[f"Table {number}"] for number in cells} == cells
    assert ledger.counts()["differs"] == 0


def test_the_ledger_sets_the_optima_beside_the_printed_costs(ledger):
    rows = ledger.rows().set_index(["where", "quantity"]).loc["Table 13"]
    assert rows.loc["cost, plain", ["printed", "computed"]].tolist() == [995, 335]
    assert round(rows.loc["cost, learning", "computed"], 3) == 263.913
    assert rows.loc["holding_cost, life_cycle_learning", "computed"] == 446
    assert rows.loc["cost, life_cycle", "computed"] > 335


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


def test_the_plot_shows_each_run_and_the_printed_cost():
    runs = [plsp.solve(paper.EXAMPLE, "genetic", seed) for seed in range(3)]
    ax = paper.plot_genetic_runs({"plain": runs}, {"plain": paper.best_of(runs)})
    costs = [plan.cost for plan in runs]
    assert [list(line.get_xdata()) for line in ax.lines] == [costs, [min(costs)], [995]]
    assert "proven" not in " ".join(line.get_label() for line in ax.lines)
