import pytest

from lotlearn import read_demand

CALENDARS = [
    "2025-11-01|2025-12-01|2026-01-01|2026-02-01",
    "2025-11-30|2025-12-31|2026-01-31|2026-02-28",
    "2025-07-01|2025-10-01|2026-01-01|2026-04-01",
    "2023-01-01|2024-01-01|2025-01-01|2026-01-01",
    "2026-01-05|2026-01-12|2026-01-19|2026-01-26",
    "2026-01-08|2026-01-09|2026-01-12|2026-01-13",
    "2026-01-09 00:00:00|2026-01-10 00:00:00|2026-01-11 00:00:00|2026-01-12 00:00:00",
    "30/01/2026|31/01/2026|01/02/2026|02/02/2026",
    "1/30/26|1/31/26|2/1/26|2/2/26",
    "30.11.2025|31.12.2025|31.01.2026|28.02.2026",
    "30 Jan 2026|31 Jan 2026|1 Feb 2026|2 Feb 2026",
    "Jan 30, 2026|Jan 31, 2026|Feb 1st, 2026|Feb 2nd, 2026",
    "30-Jan|31-Jan|1-Feb|2-Feb",
    "46023|46054|46082|46113",
    "20251101|20251201|20260101|20260201",
    "202511|202512|202601|202602",
    "2025-11|2025-12|2026-01|2026-02",
    "2025M11|2025M12|2026M01|2026M02",
    "11/2025|12/2025|01/2026|02/2026",
    "1-11|1-12|2-01|2-02",
    "Nov-25|Dec-25|Jan-26|Feb-26",
    "November|December|January|February",
    "Nov|Dez|Jan|Februar",
    "Thu|Fri|Mon|Tue",
    "2025-W51|2025-W52|2026-W01|2026-W02",
    "2026-W52|2026-W53|2027-W01|2027-W02",
    "KW 51|KW 52|KW 1|KW 2",
    "Q3 2025|Q4 2025|Q1 2026|Q2 2026",
    "2025Q3|2025Q4|2026Q1|2026Q2",
    "11|12|1|2",
    "P9|P10|P11|P12",
]


@pytest.fixture
def read(saved):
    def read(labels, order, **arguments):
        rows = "".join(f"{labels.split('|')[i]};{10 * i + 10}\n" for i in order)
        return read_demand(saved("Period;Demand\n" + rows), **arguments).tolist()

    return read


@pytest.mark.parametrize("labels", CALENDARS)
def test_periods_come_out_in_order_of_time(read, labels):
    assert read(labels, [0, 1, 2, 3]) == [10, 20, 30, 40]
    assert read(labels, [3, 2, 1, 0]) == [10, 20, 30, 40]


@pytest.mark.parametrize("labels", CALENDARS)
def test_a_missing_or_repeated_period_is_noticed(read, labels):
    with pytest.raises(ValueError, match="missing between"):
        read(labels, [0, 1, 3])
    with pytest.raises(ValueError, match="row 4 repeats the period"):
        read(labels, [0, 1, 1, 2, 3])
    assert read(labels, [0, 1, 1, 2, 3], repeated="sum") == [10, 40, 30, 40]


@pytest.mark.parametrize("labels", [c for c in CALENDARS if "W53" not in c])
def test_a_missing_period_is_filled_in_its_place(read, labels):
    assert read(labels, [0, 1, 3], missing=0) == [10, 20, 0, 40]


def test_dates_that_read_both_ways_need_no_argument_if_the_order_is_the_same(read):
    assert read("01/01/2026|01/02/2026|01/03/2026", [0, 1, 2]) == [10, 20, 30]
    assert read("01/11/2025|01/12/2025|01/01/2026", [0, 1, 2]) == [10, 20, 30]


def test_hours_of_one_day_are_periods(read):
    assert read("2026-01-05 08:00|2026-01-05 09:00|2026-01-05 10:00", [0, 1, 2]) == [10, 20, 30]


def test_a_year_column_joins_the_months(saved):
    demand = read_demand(saved("Year,Month,Demand\n2025,Nov,1\n,Dec,2\n2026,Jan,3\n,Feb,4\n"))
    assert demand.to_dict() == {"2025 Nov": 1, "2025 Dec": 2, "2026 Jan": 3, "2026 Feb": 4}
    with pytest.raises(ValueError, match="12 periods are missing"):
        read_demand(saved("Year,Month,Demand\n2024,11,1\n2024,12,2\n2026,1,3\n"))


def test_year_month_and_day_columns_make_dates(saved):
    path = saved("Year,Month,Day,Demand\n2026,1,30,5\n2026,1,31,6\n2026,2,1,7\n2026,2,2,9\n")
    assert read_demand(path).tolist() == [5, 6, 7, 9]


def test_months_may_come_round_again_but_not_for_another_item(saved):
    rows = [f"{item},{month},7\n" for item in "AB" for month in range(1, 13)]
    assert len(read_demand(saved("Month,Demand\n" + "".join(row[2:] for row in rows)))) == 24
    with pytest.raises(ValueError, match=r"where=\{'Item': 'A'\}"):
        read_demand(saved("Item,Month,Demand\n" + "".join(rows)))


def test_a_short_count_that_starts_again_is_a_repeat(saved):
    with pytest.raises(ValueError, match="row 6 repeats"):
        read_demand(saved("Period,Demand\n1,5\n2,6\n3,7\n4,8\n1,9\n"))


def test_a_year_of_months_newest_first_keeps_its_start(read):
    months = "Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|Jan|Feb|Mar"
    assert read(months, range(11, -1, -1)) == [*range(10, 130, 10)]


@pytest.mark.parametrize(
    "text",
    [
        "Row Labels,Qty|2025,3|Nov,1|Dec,2|2026,7|Jan,3|Feb,4|Grand Total,10",
        "Month,Qty|Feb,1|Mar,2|Q1,3|Apr,3|May,4|Q2,7",
        "Date,A,,Date,Qty|2026-01-04,9,,2026-03-01,1|2026-01-03,9,,2026-04-01,2|"
        "2026-01-02,9,,2026-05-01,3|2026-01-01,9,,2026-06-01,4",
    ],
)
def test_subtotals_and_a_table_alongside_stay_out(table, text):
    assert read_demand(table(text), "Qty").tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("labels", ["2009/10|2010/11|2011/12", "t-3|t-2|t-1", "T-1|T-2|T-3"])
def test_split_years_and_countdowns_keep_their_order(read, labels):
    assert read(labels, [0, 1, 2], missing=0) == [10, 20, 30]


def test_the_account_says_if_the_order_was_changed(table):
    assert "in order of time" in read_demand(table("Feb,1|Jan,2")).attrs["account"]
    assert "in order of time" not in read_demand(table("Jan,1|Feb,2")).attrs["account"]


@pytest.mark.parametrize(
    "labels",
    [
        ("4Q25", "1Q26", "2Q26"),
        ("25Q4", "26Q1", "26Q2"),
        ("2025年12月", "2026年1月", "2026年2月"),
        ("Week of 2026-01-05", "Week of 2026-01-12", "Week of 2026-01-19"),
        ("w/c 5 Jan 2026", "w/c 12 Jan 2026", "w/c 19 Jan 2026"),
        ("2026-01-05/2026-01-11", "2026-01-12/2026-01-18", "2026-01-19/2026-01-25"),
        ("2026-01-05 10:00:00 UTC", "2026-01-06 10:00:00 UTC", "2026-01-07 10:00:00 UTC"),
        ("2026-01-05 10:00:00+01", "2026-01-06 10:00:00+01", "2026-01-07 10:00:00+01"),
        ("2026-01-05 11:00 AM", "2026-01-05 12:00 PM", "2026-01-05 1:00 PM"),
        ("Mon 5 Jan 2026", "Tue 6 Jan 2026", "Wed 7 Jan 2026"),
        ("2026-01-24", "2026-02-21", "2026-03-28"),
        ("FY26 Nov", "FY26 Dec", "FY26 Jan"),
    ],
)
def test_decorated_labels_are_put_in_order_of_time(table, labels):
    first, second, third = labels
    demand = read_demand(table(f"When,Qty|{third},35|{second},20|{first},10"))
    assert list(demand.items()) == [(first, 10), (second, 20), (third, 35)]
    wide = read_demand(table(f"Item,{third},{second},{first},Price|A,35,20,10,2"))
    assert wide.tolist() == [10, 20, 35]


@pytest.mark.parametrize("dates", [("01-01", "04-01", "06-01"), ("01-31", "04-30", "06-30")])
def test_starts_or_ends_of_months_are_monthly_however_sparse(table, dates):
    path = table("Date,Qty|2026-{},10|2026-{},20|2026-{},35".format(*dates))
    assert read_demand(path, missing=0).tolist() == [10, 0, 0, 20, 0, 35]


def test_a_fiscal_year_runs_on_through_january(table):
    path = table("Year,Month,Qty|2026,11,10|2026,12,20|2026,1,35")
    assert read_demand(path).tolist() == [10, 20, 35]


@pytest.mark.parametrize("totals", [("", ""), (30, 35)])
def test_a_year_may_head_its_months_unless_the_years_run_the_other_way(table, totals):
    old, new = f"2025,{totals[0]}|Nov,10|Dec,20", f"2026,{totals[1]}|Jan,35"
    assert read_demand(table(f"Month,Qty|{old}|{new}"), missing=0).tolist() == [10, 20, 35]
    rising = "2026,3|Nov,1|Dec,2|2025,7|Jan,3|Feb,4"
    with pytest.raises(ValueError, match="'2026' is unlike the other periods"):
        read_demand(table(f"Month,Qty|{rising}"))


def test_numbered_years_and_months_of_a_pivot_table_are_not_all_periods(table):
    path = table("Row Labels,Sum of Qty|2025,30|11,10|12,20|2026,35|1,35")
    with pytest.raises(ValueError, match="periods are missing") as refusal:
        read_demand(path, "Sum of Qty")
    assert "missing=0" not in str(refusal.value)
