"""Which records are periods: those whose labels share a calendar with their neighbours."""

import math
from itertools import accumulate

from lotlearn.reading import calendars, cells, words
from lotlearn.reading.calendars import meanings
from lotlearn.reading.cells import says
from lotlearn.reading.files import Unreadable
from lotlearn.reading.table import Column, Table, listed


def refuse_none(table: Table, labels: Column) -> None:
    """Free text labels periods under a word for them, or down a column that is not of items."""
    if table.across:
        is_calendar = sum(bool(meanings(label)) for label in labels.cells) > 1
        is_evident = is_calendar or any(
            map(labels.headed, (words.PERIOD_HEADING, words.OWN_PERIODS))
        )
        mend = "across=True if they all are, or span= with the first and last column that is"
    else:
        is_calendar = calendars.usual_kind(labels.cells) not in ("", "count")  # P1 may be an item
        is_evident = is_calendar or not labels.headed(words.NO_PERIODS) or len(table.lines) == 1
        mend = "periods=False if each record is the next period"
    if not is_evident:
        texts = [repr(cells.text(label)) for label in cells.filled(labels.cells)]
        raise Unreadable(f"nothing shows that {listed(texts)} are periods; pass {mend}")


def periods_only(table: Table, demand: Column, labels: Column | None, is_spanned: bool) -> Table:
    """The table without spacing, totals, and a wide table's other columns."""
    if labels is None:  # a blank row cannot then be told from a blank period
        if not is_spanned:
            _refuse_year_on_top(table, demand)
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

    def is_subtotal(record: int) -> bool:
        """A month, quarter or year that is the sum of the periods before it, or after it."""
        meant = meanings(labels[record])
        is_year = says(words.YEAR, cells.text(labels[record]))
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
            fills_gap = places.get(record + 1, -math.inf) - places.get(record - 1, math.inf) > 1
            is_unlabelled = labels[record] is None and amounts[record] is not None
            return fills_gap or is_unlabelled or bool(meanings(labels[record]))
        is_new = bool(meanings(inner)) and inner not in (labels[i] for i in inside)
        is_other = words.NOT_A_QUANTITY.search(cells.key(measure))
        return record in (first - 1, last + 1) and is_new and not is_other

    strangers = (record for record in range(len(labels)) if record not in places)
    return {i for i in strangers if is_subtotal(i) or (table.across and not may_be_period(i))}


def _refuse_year_on_top(table: Table, demand: Column) -> None:
    first, *rest = (value or 0 for value in table.numbers(demand))
    if not demand.name and first in range(1990, 2060) and len(rest) > 1 and first > 5 * max(rest):
        start, second, *_, end = table.lines
        mend = f"pass span={(second, end)} if it is, or span={(start, end)} if it is demand"
        raise table.fault(demand, 0, f"{first:g} may be a year as the heading", mend)
