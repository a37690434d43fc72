"""The view by period, and the user's labels and dates."""

import itertools
import pickle
import random
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from lotlearn import InfeasibleError, classic, dynamic
from tests.dynamic.reference import EXAMPLE, example, schedule, setup_time
from tests.dynamic.strategies import LAWS, busy_problem

MONTHS = pd.period_range("2026-01", periods=6, freq="M")


def monthly(amounts=EXAMPLE.demand):
    demand = pd.Series(amounts, index=MONTHS.strftime("%b"))
    days = zip(MONTHS.start_time.astype(str), MONTHS.end_time.strftime("%F"), strict=True)
    demand.attrs["dates"] = dict(zip(demand.index, days, strict=True))
    return demand


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("seed", range(4))
def test_the_view_by_period_follows_every_unit(law, seed):
    problem = busy_problem(random.Random(seed), 6, law, initial_stock=4.5)
    problem = replace(problem, demand=[0] * 9 + list(problem.demand), safety_stock=2)
    plan = dynamic.solve(problem)
    finished, busy = [], []
    for j, (start, times, _) in enumerate(schedule(problem, plan.lot_sizes), 1):
        finished += [start + spent for spent in itertools.accumulate(times)]
        busy.append((start - setup_time(problem, j), finished[-1]))
    stock = problem.initial_stock
    for row in plan.by_period().itertuples():
        assert row.output == sum(row.period - 1 < time - 1e-9 <= row.period for time in finished)
        stock += row.output - row.demand
        assert row.closing_stock == stock >= 2
        load = sum(max(0, min(end, row.period) - max(start, row.period - 1)) for start, end in busy)
        assert row.crew_load == pytest.approx(load, abs=1e-9)


def test_a_plan_with_no_runs_has_a_view_by_period():
    plan = dynamic.solve(example(demand=monthly(), initial_stock=50))
    assert plan.by_period()["closing_stock"].tolist() == [44, 35, 24, 19, 16, 1]
    assert plan.table().empty


def test_plain_demand_adds_no_columns():
    plan = dynamic.solve(EXAMPLE)
    assert list(plan.table())[:4] == ["run", "period", "lot_size", "setup_start"]
    assert list(plan.by_period()) == ["period", "demand", "output", "closing_stock", "crew_load"]


def test_tables_show_labels_and_dates():
    plan = dynamic.solve(example(demand=monthly()))
    table = plan.table()
    assert table["label"].tolist() == ["Jan", "Mar", "Jun"]
    # The setups begin at times 0.495, 2.410 and 5.341; the last run ends with the horizon.
    assert table["start_date"].tolist() == [date(2026, 1, 16), date(2026, 3, 13), date(2026, 6, 11)]
    assert table["end_date"].iloc[-1] == date(2026, 6, 30)
    february = plan.by_period().loc[1, ["label", "first_day", "last_day"]].tolist()
    assert february == ["Feb", date(2026, 2, 1), date(2026, 2, 28)]


def test_labels_go_wherever_the_demand_goes():
    problem = example(demand=monthly().iloc[2:])
    for copy in (replace(problem, labor_cost=1), pickle.loads(pickle.dumps(problem))):
        assert copy.labels == ("Mar", "Apr", "May", "Jun")
        assert copy.dates[0] == (date(2026, 3, 1), date(2026, 3, 31))
    assert replace(problem, demand=[1, 2, 3, 4]).labels is None


def test_labels_pass_between_the_models_but_not_past_the_limit():
    plan = classic.lot_for_lot(example(demand=monthly()).demand, 1, 1)
    assert example(demand=plan.demand).labels == plan.labels == tuple(monthly().index)
    too_long = classic.lot_for_lot(pd.Series(0, index=["day"] * 5001), 1, 1)
    with pytest.raises(ValueError, match="more than 5,000 values"):
        example(demand=too_long.demand)


@pytest.mark.parametrize(
    ("index", "labels"),
    [
        (None, None),
        (pd.Index([1, 2], name="period"), None),
        ([2025, 2026], ("2025", "2026")),
        (pd.RangeIndex(40, 42, name="week"), ("40", "41")),
        (pd.to_datetime(["2026-01-05", "2026-01-12"]), ("2026-01-05", "2026-01-12")),
        (MONTHS[:2], ("2026-01", "2026-02")),
    ],
)
def test_labels_from_each_kind_of_index(index, labels):
    assert example(demand=pd.Series([3, 4], index=index)).labels == labels


def test_dates_come_from_periods_and_must_be_dates():
    assert example(demand=pd.Series(1, index=MONTHS)).dates == example(demand=monthly()).dates
    demand = monthly()
    demand.attrs["dates"]["Feb"] = "soon"
    with pytest.raises(ValueError, match=r"\['Feb'\]='soon': must be the period's first and last"):
        example(demand=demand)


def test_messages_and_plots_name_the_period():
    with pytest.raises(InfeasibleError, match=r"period 2 \(Feb\)"):
        dynamic.solve(example(demand=monthly([1, 90, 1, 1, 1, 1])))
    with pytest.raises(InfeasibleError, match=r"runs out in period 4 \(Apr\)"):
        dynamic.evaluate(example(demand=monthly()), [26])
    plan = dynamic.solve(example(demand=monthly([4, 6, 40, 3, 2, 1]).rename({"Jan": "$<b>$"})))
    assert "period 3 (Mar)" in plan.summary()
    assert "<b>" not in plan._repr_html_()
    ticks = [tick.get_text() for tick in dynamic.plot_plan(plan).get_xticklabels()]
    assert ticks[:2] == [r"\$<b>\$", "Feb"]
