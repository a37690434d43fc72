"""Which records are periods: those whose labels share a calendar with their neighbours."""

import math
from bisect import bisect
from itertools import accumulate

from lotlearn.reading import calendars, cells, words
from lotlearn.reading.calendars import meanings
from lotlearn.reading.cells import says
from lotlearn.reading.direction import EITHER_WAY
from lotlearn.reading.evidence import Evidence, weigh
from lotlearn.reading.files import Unreadable
from lotlearn.reading.table import Column, Table, listed


def refuse_either_way(table: Table, demand: Column) -> None:
    """Under names and beside names, a position means a row as well as it does a column."""
    front, *rest = table.columns
    series = [column for column in rest if column.name and column.holds_amounts]
    is_row = demand.position in table.lines or demand == front
    if demand == table.labels:
        raise Unreadable(EITHER_WAY)
    if table.across or len(series) < 2 or not is_row:
        return
    if any(words.DEMAND_WORD.search(c.key) or c.holds_periods for c in rest):
        return
    if front.holds_amounts:
        is_corner = not front.name or front.headed(words.LABEL_HEADING)
        has_codes = is_corner and (cells.is_code(front.cells[0]) or demand == front)
        has_names = has_codes or front.headed(words.NO_PERIODS)
    else:
        is_named = front.headed(words.PERIOD_HEADING) or front.headed(words.OWN_PERIODS)
        has_names = weigh(front.cells) < Evidence.CALENDAR and not is_named
    if has_names:
        raise Unreadable(EITHER_WAY)


def refuse_none(table: Table, demand: Column, labels: Column) -> None:
    """Free text labels periods under a word for them, or down a column that is not of items."""
    if table.across:
        is_calendar = sum(bool(meanings(label)) for label in labels.cells) > 1
        is_named = labels.headed(words.PERIOD_HEADING) or labels.headed(words.OWN_PERIODS)
        likely = [i for i, c in enumerate(labels.cells) if not says(words.ITEM_DETAIL, c)]
        has_details = 0 < len(likely) < len(labels.cells)
        is_evident = is_calendar or (is_named and not has_details)
        mend = "across=True if they all are, or span= with the first and last column that is"
        if has_details and likely[-1] - likely[0] < len(likely):
            mend = f"{table.span(likely[0], likely[-1])} if those are, or across=True if all are"
    else:
        is_calendar = calendars.usual_kind(labels.cells) not in ("", "count")  # P1 may be an item
        is_one_month = demand.key in words.MONTHS and not labels.holds_periods
        has_items = labels.headed(words.NO_PERIODS) or is_one_month
        is_evident = is_calendar or not has_items or len(table.lines) == 1
        mend = "periods=False if each record is the next period"
    if not is_evident:
        texts = [repr(cells.text(label)) for label in cells.filled(labels.cells)]
        raise Unreadable(f"nothing shows that {listed(texts)} are periods; pass {mend}")


def refuse_strangers(table: Table) -> None:
    """In a wide table of times or lots, a column beside the sequence may be one more of them."""
    labels = table.same(table.labels).cells if table.labels else []
    inside = [i for i, label in enumerate(labels) if meanings(label)]
    if 1 < len(inside) < len(labels):
        others = listed([repr(cells.text(c)) for c in labels if not meanings(c)])
        mends = [f"{table.span(inside[0], inside[-1])} for the sequence alone"]
        mends = [*mends * (inside[-1] - inside[0] < len(inside)), f"{table.span(0, -1)} for all"]
        raise Unreadable(f"the other headings are unlike {others}; pass {', or '.join(mends)}")


def periods_only(table: Table, demand: Column, labels: Column | None, is_spanned: bool) -> Table:
    """The table without spacing, totals, and a wide table's other columns."""
    if not is_spanned and not demand.name:
        _refuse_doubtful_top(table, demand, is_labelled=labels is not None)
    if labels is None:  # a blank row cannot then be told from a blank period
        if not is_spanned:
            table.refuse_bare_total(demand)
        return table
    table = table.only(table.filled_records())
    texts = table.same(labels).cells
    left_out = set() if is_spanned and table.across else _off_calendar(table, demand, labels)
    records = [i for i in range(len(texts)) if i not in left_out]
    if not is_spanned and not meanings(texts[records[-1]]):
        kept = table.only(records)
        if texts[records[-1]] is None and kept.ends_in_sum(kept.same(demand), parts=2):
            left_out.add(records.pop())
        else:
            kept.refuse_bare_total(kept.same(demand))
    if left_out:
        names = [
            repr(cells.text(texts[i])) if texts[i] else table.line(i) for i in sorted(left_out)
        ]
        table.notes.append(f"Left out, as totals or no periods: {listed(names)}")
    return table.only(records)


def _off_calendar(table: Table, demand: Column, column: Column) -> set[int]:
    """The records that are clearly no periods. Other strangers stay, to be asked about."""
    labels, amounts = table.same(column).cells, table.same(demand).cells
    kind = calendars.usual_kind(labels)
    inside = [i for i, label in enumerate(labels) if kind in meanings(label)]
    if len(inside) in (0, 1, len(labels)):
        return set()
    first, last = inside[0], inside[-1]
    best = min(calendars.readings([labels[i] for i in inside]), key=lambda r: r.disorder)
    places = dict(zip(inside, best.places, strict=True))
    values = table.numbers(table.same(demand))
    years = {i: cells.key(c) for i, c in enumerate(labels) if says(words.YEAR, cells.text(c))}
    in_order = sorted(years.values(), reverse=best.places[0] > best.places[-1])
    # Months without their years cannot show that the newest year comes first.
    needs_years = not best.starts and [*years.values()] != in_order

    def is_subtotal(record: int) -> bool:
        """A month, quarter or year that is the sum of the periods before it, or after it."""
        meant = meanings(labels[record])
        is_year = record in years
        if is_year and (values[record] is None or needs_years):
            return not needs_years  # a year alone heads the periods below it
        if not is_year and not ({"quarter", "month"} & meant.keys() and kind != "quarter"):
            return False
        # After the last period, a quarter may as well carry the horizon on in longer steps.
        closes = (
            "quarter" in meant
            and 3 * meant["quarter"].number == meanings(labels[last])[kind].number
        )
        if record > last and last - first < len(inside) and not is_year and not closes:
            return False
        sides = range(record - 1, -1, -1)[:400], range(record + 1, len(labels))[:400]
        sums = (accumulate(values[i] or 0 for i in side if i in places) for side in sides)
        return any(math.isclose(total, values[record] or 0) for side in sums for total in side)

    def may_be_period(record: int) -> bool:
        """In a wide table: a misspelt label in a gap, or one such as "Mar (est.)" at an end."""
        measure, inner = calendars.parted(labels[record])
        if first < record < last:
            after = bisect(inside, record)
            fills_gap = abs(places[inside[after]] - places[inside[after - 1]]) > 1
            is_unlabelled = labels[record] is None and amounts[record] is not None
            return fills_gap or is_unlabelled or bool(meanings(labels[record]))
        is_alike = bool(meanings(inner)) or calendars.is_near_label(inner)
        is_new = is_alike and inner not in (labels[i] for i in inside)
        is_other = words.NOT_A_QUANTITY.search(cells.key(measure))
        return record in (first - 1, last + 1) and is_new and not is_other

    strangers = (record for record in range(len(labels)) if record not in places)
    return {i for i in strangers if is_subtotal(i) or (table.across and not may_be_period(i))}


def _refuse_doubtful_top(table: Table, demand: Column, is_labelled: bool) -> None:
    """With no headings, the first records may be details of an export, or numbers as headings."""
    front, start = table.columns[0].cells, 0
    if not table.across and table.columns[0] != demand:
        blank = sorted({*range(1, len(front))} - {*table.filled_records()})
        if len(blank) == 1 and not any(map(meanings, front[: blank[0]])):
            start = blank[0] + 1  # "Plant, 12" and a blank row
        if front[start:].count(None) == 1 and front[start] is None and demand.cells[start]:
            start += 1  # an empty corner
        elif not is_labelled and [*map(cells.is_word, front)] == [True] + [False] * len(front[1:]):
            start = 1  # a word above numbers
    if not start and not meanings(front[0] if is_labelled else None):
        first, *rest = (value or 0 for value in table.numbers(demand))
        is_year = first in range(1990, 2060) and not is_labelled
        if len(rest) > 1 and (is_year or (is_labelled and first > 1000)):  # a year, or a code
            start = int(first > (5 if is_year else 100) * max(rest))
    if 0 < start < len(front):
        problem = "this may be a heading or a detail of the export"
        mend = f"pass {table.span(start, -1)} if it is, or {table.span(0, -1)} if it is demand"
        raise table.fault(demand, 0, problem, mend)
