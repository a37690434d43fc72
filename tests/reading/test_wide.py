"""In a table that runs across, a column is a period only on evidence."""

import random

import pytest

from lotlearn import read_demand

YEAR = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


@pytest.mark.parametrize(
    "text",
    [
        "Item,Jan,Feb,Mar,Price,Stock,Lead time,MOQ|A,10,20,35,7.5,300,2,50|B,5,6,7,2.5,100,3,20",
        "Item,Price,Stock,Lead time,MOQ,Jan,Feb,Mar|B,2.5,100,3,20,5,6,7|A,7.5,300,2,50,10,20,35",
        "Item,W0,W1,W2,MIN,MAX,Share 0,Share 1,Share 2|A,10,20,35,10,35,0.1,0.3,0.6",
        "Code,Name,Launch,Jan,Feb,Mar|7,A,2020-01-01,10,20,35|8,B,2021-05-01,5,6,7",
        "Jan,Feb,Mar,Item|10,20,35,A|5,6,7,B",
        "Item,Feb,Mar,Q1,Apr,Q2,Total|A,10,20,30,35,35,65",
        "Item,Jan,Feb,Mar,Q1,2026|A,10,20,35,65,65",
        "Item,Stock Dec,Jan,Feb,Mar,YTD Mar|A,9,10,20,35,65",
        "Item,<W1,W1,W2,W3,>W3|A,9,10,20,35,50",
        "Item,Stock Nov,Stock Dec,Jan,Feb,Mar|A,8,9,10,20,35",
        "Item,Value Jan,Value Feb,Value Mar|A,10,20,35",
        "Item,Jan,%,Feb,%,Mar,%|A,10,1,20,2,35,3",
        "Item,Past due,05/01/2026,12/01/2026,19/01/2026,Later|A,9,10,20,35,50",
        "Item,FY26 W51,FY26 W52,FY27 W01,Cost|A,10,20,35,9",
        "Item,202511,202512,202601,Price|A,10,20,35,9",
        "Item,14,15,16,Price|A,10,20,35,9",
        ",14,15,16,Total|A,10,20,35,65",
        "Item,2024,2025,2026,Growth|A,10,20,35,0.9",
        "Row Labels,202511,202512,202601,Price|A,10,20,35,9|B,5,6,7,8",
        ",MOQ,14,15,16|A,9,10,20,35",
        "Item,Forecast 1,Forecast 2,Forecast 3,Price|A,10,20,35,9",
        "Row Labels,Sum of Jan,Sum of Feb,Sum of Mar|A,10,20,35|Grand Total,10,20,35",
        ",Actual,Forecast,|Item,Jan,Feb,Mar|A,10,20,35",
        "Month,Jan,,Feb|Week,4,5,6|A,10,20,35",
        ",2025,,2025 Total,2026,2026 Total|Row Labels,Nov,Dec,,Jan,|A,10,20,30,35,35",
    ],
)
def test_only_the_periods_are_read(table, text):
    assert read_demand(table(text), "A").tolist() == [10, 20, 35]


@pytest.mark.parametrize(
    "text",
    [
        ",Quantity,,,Value,,|Item,Jan,Feb,Mar,Jan,Feb,Mar|A,10,20,35,1,2,3",
        ",Value,,,Units,,|Item,Jan,Feb,Mar,Jan,Feb,Mar|A,1,2,3,10,20,35",
        "Item,Jan,,Feb,,Mar,|,Qty,Value,Qty,Value,Qty,Value|A,10,1,20,2,35,3",
        "Item,Jan Value,Jan Qty,Feb Value,Feb Qty,Mar Value,Mar Qty|A,1,10,2,20,3,35",
        "Item,Jan,Feb,Mar,Value Jan,Value Feb,Value Mar|A,10,20,35,1,2,3",
        "Item,Jan,Feb,Mar,Jan,Feb,Mar|A,10,20,35,1,2,3",
        "Item,Jan,Feb,Mar,Jan.1,Feb.1,Mar.1|A,10,20,35,1,2,3",
        "Item,Jan,Feb,Mar,Jan €,Feb €,Mar €|A,10,20,35,1,2,3",
        "Item,Jan,Jan %,Feb,Feb %,Mar,Mar %|A,10,1,20,2,35,3",
        "Item,1,2,3,1,2,3|A,10,20,35,1,2,3",
        "Item,Jan,Feb,Mar,Q2,Q3|A,10,20,35,65,65",
        "Item,spring,summer,autumn|A,10,20,35",
        "Season,Lead time,spring,summer,autumn|A,9,10,20,35",
    ],
)
def test_a_second_block_or_no_evidence_is_asked_about(table, obeying, text):
    demand, hints = obeying(read_demand, table(text), "column='A'")
    assert demand.tolist() == [10, 20, 35] and len(hints) == 1


def test_only_an_unbroken_year_leads_into_the_next(table):
    values = ",".join(["1"] * 12)
    assert len(read_demand(table(f"Item,{YEAR},{YEAR}|A,{values},{values}"))) == 24
    numbers = ",".join(str(month % 12 + 1) for month in range(3, 17))
    assert len(read_demand(table(f"Item,{numbers}|A,{values},1,1"), "A")) == 14
    with pytest.raises(ValueError, match="'block': '1'"):
        read_demand(table(f"Item,{YEAR},Total,{YEAR}|A,{values},12,{values}"))


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("Item,Jan,Fbe,Mar|A,1,2,3", "A", "'Fbe' is unlike"),
        ("Item,Jan,Feb,Mar (est.)|A,1,2,3", "A", r"'Mar \(est.\)' is unlike"),
        ("Item,Jan,,Mar|A,1,2,3", "A", "has no label"),
        ("Item,Jan,Feb|A,1,2|B,3,4", "Jan", "nothing shows that 'A', 'B' are periods"),
        ("Item,Jan,Feb|1,1,2|2,3,4|4,5,6", "3", "no such heading.*'1', '2', '4'"),
        ("Item,Store 1,Store 2|A,1,2", "A", "nothing shows that 'Store 1', 'Store 2' are"),
        ("Item,Jan,Feb|A,1,2||Item,Mar,Apr|B,3,4", "B", "row 4 starts a second table"),
    ],
)
def test_doubtful_periods_are_not_dropped_or_filled(table, text, column, message):
    with pytest.raises(ValueError, match=message):
        read_demand(table(text), column, missing=0)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Item,Jan,Feb,Mar|1001,10,20,35|1002,5,6,7|1003,100,200,400", 1003),
        ("Item,Jan,Feb,Mar|1,10,20,35|2,5,6,7|3,100,200,400", 3),
        ("Item,Jan,Feb,Mar|001002,5,6,7|001003,100,200,400", 1003),
        ("Month,May,Jun,Jul|1,10,20,35|2,5,6,7|3,100,200,400", 3),
        ("Year,2024,2025,2026|1,10,20,35|2,100,200,400", 2),
        ("Row Labels,440123,440377|spring,5,100|summer,7,200|autumn,9,400", 440377),
        (",bolt|2024,100|2025,200|2026,400", "bolt"),
        ("Product_Code,W0,W1,W2|P1,10,20,35|P2,100,200,400", "P2"),
        ("Week,1001,1002|14,5,100|15,7,200|16,9,400", 1002),
        (",1001,1002|Jan,5,100|Feb,7,200|Mar,9,400", 1002),
    ],
)
def test_an_item_is_named_by_its_code(table, text, code):
    for name in (code, str(code)):
        assert read_demand(table(text), name).tolist() == [100, 200, 400]


def test_where_chooses_rows_even_under_merged_cells(table):
    path = table("Item,Figure,W1,W2|A,Forecast,1,2|,Stock,9,9|B,Stock,8,8|,Forecast,4,5")
    assert read_demand(path, "Forecast", where={"Item": "B"}).tolist() == [4, 5]
    with pytest.raises(ValueError, match="several have this heading"):
        read_demand(path, "B")


def test_other_columns_may_stand_anywhere_and_outnumber_the_periods(table):
    draw = random.Random(3)
    others = ["Price", "Stock", "MOQ", "Lead time", "Min", "Max", "ABC 2", "Weight kg", "Total"]
    for _ in range(60):
        form = draw.choice(["W{}", "2026-{:02}", "Period {}", "2026-03-1{}", "FY27 P{:02}"])
        periods = [form.format(n) for n in range(1, draw.randint(3, 7))]
        extra, cut = draw.sample(others, draw.randint(0, 9)), draw.randint(0, 9)
        headings = [*extra[:cut], *periods, *extra[cut:]]
        rows = {item: {h: draw.randint(0, 99) for h in headings} for item in ("1001", "1002")}
        lines = [["Item", *headings], *([k, *map(str, row.values())] for k, row in rows.items())]
        demand = read_demand(table("|".join(map(",".join, lines))), "1002")
        assert demand.to_dict() == {period: rows["1002"][period] for period in periods}


def test_the_account_names_what_was_left_out(table):
    account = read_demand(table("Item,Cost,Jan,Feb,MOQ|A,1,2,3,4|B,5,6,7,8"), "A").attrs["account"]
    assert all(word in account for word in ("'Cost'", "'MOQ'", "'B'", "2 months, 'Jan' to 'Feb'"))


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (",spring,summer|P1,1,2|P2,3,4", 2),
        ("Period,spring,summer|1001,1,2|1002,3,4", 2),
        ("Week,14,15|P1,1,2|P2,3,4", 2),
        ("Period,P1,P2|P1,1,2|P2,3,4", "P1"),
    ],
)
def test_a_choice_that_fits_a_row_and_a_column_is_asked_about(table, text, column):
    with pytest.raises(ValueError, match=r"across=False.*across=True"):
        read_demand(table(text), column)
    assert read_demand(table(text), column, across=True).tolist() == [1, 2]
    assert read_demand(table(text), column, across=False).tolist() == [1, 3]


@pytest.mark.parametrize(
    "text",
    [
        "Season,Demand,Price|spring,1,2|summer,3,4",
        "Period,North,South|P1,1,2|P2,3,4",
        "Period,2025,2026|P1,1,2|P2,3,4",
        "Day,Jan,Feb|1,1,2|2,3,4",
        "Row Labels,P1,P2|202512,1,2|202601,3,4",
        "North,South,East|500,1,2|620,3,4",
        "Year,P1,P2|2010,1,2|2011,3,4",
        "Month,P1,P2|9,1,2|10,3,4|Total,4,6",
    ],
)
def test_a_position_is_enough_where_the_direction_shows(table, text):
    assert read_demand(table(text), 2).tolist() == [1, 3]


@pytest.mark.parametrize("labels", ["Janury,Feb,Mar", "Feb,Mar,Aprl", "M,M+1,M+2", "Lug,Ago,Set"])
def test_a_near_label_at_an_end_is_not_dropped(table, labels):
    path = table(f"Item,{labels}|A,1,2,4")
    with pytest.raises(ValueError, match="is unlike the other periods"):
        read_demand(path)
    assert read_demand(path, periods=False).tolist() == [1, 2, 4]


def test_one_month_of_several_items_is_no_series(table):
    with pytest.raises(ValueError, match="nothing shows that 'bolt', 'nut' are periods"):
        read_demand(table(",Jan,Feb|bolt,1,2|nut,3,4"), "Feb")


@pytest.mark.parametrize("heading", ["Period", "Season"])
def test_free_text_under_a_heading_for_periods_runs_down(table, heading):
    demand = read_demand(table(f"{heading},bolt,nut|spring,1,2|summer,3,4"), 2)
    assert demand.to_dict() == {"spring": 1, "summer": 3}


def test_numbered_items_beside_numbered_periods_are_asked_about(table):
    path = table("Period,1,2,3|1,10,20,35|2,5,6,7")
    with pytest.raises(ValueError, match=r"across=False.*across=True"):
        read_demand(path, "2")
    assert read_demand(path, "2", across=True).tolist() == [5, 6, 7]
    assert read_demand(path, "2", across=False).tolist() == [20, 6]


def test_a_table_and_its_transpose_give_the_same_demand(table):
    draw = random.Random(4)
    calendars = {
        "Month": ["Nov,Dec,Jan,Feb", "202511,202512,202601,202602", "Nov-25,Dec-25,Jan-26,Feb-26"],
        "Week": ["W7,W8,W9,W10", "2026-01-05,2026-01-12,2026-01-19,2026-01-26"],
        "Year": ["2023,2024,2025,2026"],
    }
    for _ in range(120):
        unit = draw.choice([*calendars])
        labels = draw.choice(calendars[unit]).split(",")[: draw.randint(2, 4)]
        items = draw.choice(["bolt,nut", "1001,1002", "440123,512004", "P1,P2"]).split(",")
        rows = [[item, *(draw.randint(20, 399) for _ in labels)] for item in items]
        expected = rows[1][1:]
        if draw.random() < 0.5:
            labels, rows = [*labels, "Total"], [[*row, sum(row[1:])] for row in rows]
        grid = [[draw.choice([unit, "Row Labels"]), *labels], *rows]
        for lines in (grid, zip(*grid, strict=True)):
            text = "|".join(",".join(map(str, line)) for line in lines)
            assert read_demand(table(text), items[1]).tolist() == expected, text


@pytest.mark.parametrize(
    "headings",
    ["Period,M1,M2", "Period,D1,D2", "t,W1,W2", "Month,Q1,Q2", "Trial,Day 1,Day 2"],
)
def test_a_few_headings_like_periods_do_not_turn_a_numbered_table(table, headings):
    assert read_demand(table(f"{headings}|1,10,5|2,20,4|3,35,6"), 2).tolist() == [10, 20, 35]


def test_an_index_outweighs_a_column_that_is_only_headed_as_dates(table):
    path = table(",cost,date,t1,t2|1,10,68.58,14,46|2,20,67.67,10,73|3,35,67.92,10,85")
    assert read_demand(path, 2).tolist() == [10, 20, 35]


@pytest.mark.parametrize(
    ("text", "row"),
    [
        (",M1,M2|1,10,5|2,20,4|3,35,6", [10, 5]),
        ("Week,W1,W2|1,10,5|2,20,4|3,35,6", [10, 5]),
        ("Period,M1,M2,M3,M4|1,10,5,1,1|2,20,4,1,1|3,35,6,1,1", [10, 5, 1, 1]),
        (",P1,P2,P3,P4|1,10,5,1,1|2,20,4,1,1|3,35,6,1,1", [10, 5, 1, 1]),
    ],
)
def test_letter_labels_beside_a_count_are_asked_about_if_the_signs_disagree(table, text, row):
    with pytest.raises(ValueError, match=r"across=False.*across=True"):
        read_demand(table(text), 2)
    assert read_demand(table(text), 2, across=False).tolist() == [10, 20, 35]
    assert read_demand(table(text), 1, across=True).tolist() == row


def test_a_position_among_unnamed_rows_is_not_taken_for_a_row(table, obeying):
    path = table("Price,Sales,T1,T2|7,10,4,5|3,20,3,4|9,35,5,6")
    demand, hints = obeying(read_demand, path, "column=2")
    assert (demand.tolist(), hints) == ([10, 20, 35], ["across=False"])


def test_a_month_of_last_year_at_the_end_is_offered_to_be_left_out(table, obeying):
    demand, hints = obeying(read_demand, table("Item,Jan-26,Feb-26,Mar-26,Jan-25|A,10,20,35,9"))
    assert (demand.tolist(), hints) == ([10, 20, 35], ["span=(2, 4)"])


@pytest.mark.parametrize("labels", ["jan,feb,mar,apr,maj", "jul,ago,set,out,nov"])
def test_months_of_an_unknown_language_are_not_dropped_or_filled(table, labels):
    path = table(f"Item,{labels}|A,1,2,4,8,17")
    with pytest.raises(ValueError, match=r"is unlike the other periods.*periods=False"):
        read_demand(path)
    assert read_demand(path, periods=False).tolist() == [1, 2, 4, 8, 17]


@pytest.mark.parametrize("row", ["A,,,", "A,-,-,-"])
def test_an_item_with_no_sales_can_be_named(table, row):
    path = table(f"Item,Jan,Feb,Mar|{row}|B,1,2,4")
    assert read_demand(path, "A", missing=0).to_dict() == {"Jan": 0, "Feb": 0, "Mar": 0}
    with pytest.raises(ValueError, match="row 'A' holds no numbers"):
        read_demand(path, "A")


def test_the_column_of_periods_may_follow_headings_like_periods(table):
    assert read_demand(table("M2,M1,Period|5,10,1|4,20,2|6,35,3"), 2).tolist() == [10, 20, 35]
