"""Which records are periods, and the place of each on one calendar."""

import datetime
import math
import re
from calendar import month_abbr
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, groupby, pairwise

from lotlearn import _checks as checks
from lotlearn.reading import calendars, cells, words
from lotlearn.reading.calendars import Length, Reading, meanings
from lotlearn.reading.cells import Cell
from lotlearn.reading.files import Unreadable
from lotlearn.reading.table import Column, Table, listed

MAX_PERIODS = 1_000_000
AS_THEY_STAND = "periods=False to take the records as they stand"
_GROUP = "group_by='month' (or 'day', 'week', 'quarter') to sum dated lines"
Label = str | int


@dataclass(frozen=True)
class Timeline:
    """Each record's place in time, and the label and first day of each place that the file has."""

    places: Sequence[int]
    labels: dict[int, Label]
    length: Length = calendars.UNKNOWN
    starts: dict[int, datetime.date] = field(default_factory=dict)

    def completed(self) -> "Timeline":
        """With the places in between, labelled as a calendar would."""
        labels, starts = dict(self.labels), dict(self.starts)
        for known, following in pairwise(sorted(self.labels)):
            for place in range(known + 1, following):
                if starts:
                    starts[place] = self.length.after(starts[known], place - known)
                labels[place] = self._label(known, place - known, following, starts.get(place))
        return replace(self, labels=labels, starts=starts)

    def _label(self, known: int, later: int, following: int, start: datetime.date | None) -> Label:
        label, bound = self.labels[known], self.labels[following]
        if start and isinstance(label, str):
            if not (day := meanings(label).get("ymd") or meanings(label).get("dmy")):
                return self.length.label(start)
            at_start = (
                day.moment is None or day.moment.toordinal() - self.starts[known].toordinal() < 4
            )
            return str(start if at_start else self.length.last_day(start))
        if month := words.MONTHS.get(cells.key(str(label))):
            return month_abbr[(month + later - 1) % 12 + 1]
        ends = [re.fullmatch(r"(.*?)(\d+)", str(text)) for text in (label, bound)]
        if ends[0] and ends[1] and int(ends[1][2]) - int(ends[0][2]) == following - known:
            number = int(ends[0][2]) + later
            return number if isinstance(label, int) else f"{ends[0][1]}{number:0{len(ends[0][2])}}"
        return f"{label} +{later}"


def on_calendar(table: Table, column: Column, demand: Column) -> list[int]:
    """The records bar subtotals such as Q1, and bar a wide table's columns that are no periods."""
    labels = column.cells
    kinds = Counter(kind for label in labels for kind in meanings(label))
    kind = max(kinds, key=kinds.__getitem__, default="")
    inside = {i for i, label in enumerate(labels) if kind in meanings(label)}
    if len(inside) in (0, 1, len(labels)):
        return [i for i, label in enumerate(labels) if not _is_total(table, label)]
    first, last = min(inside), max(inside)
    found = calendars.readings([labels[i] for i in sorted(inside)])
    places = dict(zip(sorted(inside), min(found, key=lambda r: r.disorder).places, strict=True))
    values = [
        cells.number(cell, table.decimal or ".") or cells.number(cell, ",") or 0
        for cell in demand.cells
    ]

    def is_subtotal(record: int) -> bool:
        for side in (range(record - 1, -1, -1), range(record + 1, len(labels))):
            sums = accumulate(values[i] for i in side[:400] if i in inside)
            if any(math.isclose(total, values[record]) for total in sums):
                return True
        return False

    def stays(record: int) -> bool:
        """A record that stays though it is not on the calendar will be asked about."""
        label, meant = labels[record], meanings(labels[record])
        if _is_total(table, label):
            return False
        if cells.says(words.YEAR, cells.text(label)) and is_subtotal(record):
            return False
        if {"quarter", "month"} & meant.keys() and kind != "quarter" and is_subtotal(record):
            # After the last period, a quarter may as well carry the horizon on in longer steps.
            ends = (
                "quarter" in meant
                and meanings(labels[last])[kind].number == 3 * meant["quarter"].number
            )
            return record > last and not ends and last - first + 1 == len(inside)
        if not table.across:
            return True
        if first < record < last:  # a misspelt label fills a gap
            near = [places[i] for i in (record - 1, record + 1) if i in places]
            gap = len(near) == 2 and near[1] - near[0] > 1
            return gap or bool(meant) or (label is None and demand.cells[record] is not None)
        measure, inner = calendars.parted(label)
        is_new = bool(meanings(inner)) and inner not in (labels[i] for i in inside)
        return (
            is_new
            and record in (first - 1, last + 1)
            and not words.NOT_A_QUANTITY.search(cells.key(measure))
        )

    return [record for record in range(len(labels)) if record in inside or stays(record)]


def _is_total(table: Table, label: Cell) -> bool:
    return table.across and (
        cells.says(words.TOTAL_PHRASE, label) or cells.says(words.TOTAL, label)
    )


def timeline(
    table: Table, column: Column, demand: Column, dayfirst: bool | None, group_by: str | None
) -> Timeline:
    """The records on the calendar of their labels, or on one of days, weeks, months or quarters."""
    own = _dated(table, column)
    understood = [bool(meanings(label)) for label, _ in own]
    is_calendar = 2 * sum(understood) > len(own)
    for record, (label, _) in enumerate(own):
        if label is None or (is_calendar and not understood[record]):
            raise _stranger(table, column, record)
    if not is_calendar and not group_by:
        order: dict[str, int] = {}
        places = [order.setdefault(cells.key(label), len(order)) for label, _ in own]
        table.notes.append("The labels are on no calendar, so they keep the order of the file")
        return Timeline(places, dict(zip(places[::-1], _names(own)[::-1], strict=True)))

    entries = _horizon(table, column, own)
    labels, years = [label for label, _ in entries], [year for _, year in entries if year]
    headings = " ".join(c.key for c in (column, *_beside(table, column, "year")))
    found = calendars.readings(
        labels, column.key, years, is_fiscal=bool(words.FISCAL.search(headings))
    )
    if len(set(labels)) < len(labels) and table.telling_apart(labels, [column, demand]):
        found = [reading for reading in found if reading.kind != "cycle"]
    if is_calendar and not found:
        kinds = Counter(kind for label, _ in own for kind in meanings(label))
        usual = max(kinds, key=kinds.__getitem__)
        odd = (i for i, (label, _) in enumerate(own) if usual not in meanings(label))
        raise _stranger(table, column, next(odd, len(own) - 1))
    if group_by:
        found = [grouped for reading in found if (grouped := reading.grouped(group_by))]
        if not found:
            problem = (
                f"labels such as {cells.text(own[0][0])!r} do not each fall in a known {group_by}"
            )
            raise table.fault(column, 0, problem, "leave out group_by, or pass dates as periods=")
    best = _best(table, column, found, dayfirst, is_grouped=bool(group_by))
    places = _from_zero(best.places)
    names = [*map(best.length.label, best.starts)] if group_by else _names(entries)
    if best.kind == "cycle" and len(set(labels)) < len(set(places)):
        table.notes.append("Where the labels start again, time goes on")
    by_entry = dict(zip(entries, places, strict=True))
    return Timeline(
        places if entries is own else [by_entry[entry] for entry in own],
        dict(zip(places[::-1], names[::-1], strict=True)),
        best.length,
        dict(zip(places, best.starts, strict=False)),
    )


def _from_zero(places: list[int]) -> list[int]:
    earliest = min(places)
    return [place - earliest for place in places]


def _best(
    table: Table, column: Column, found: list[Reading], dayfirst: bool | None, is_grouped: bool
) -> Reading:
    """The most orderly reading. Day and month are told apart only where one order is faultless."""
    by_kind = {reading.kind: reading for reading in found}
    if dayfirst is not None and {"dmy", "mdy"} <= by_kind.keys():
        found.remove(by_kind.pop("mdy" if dayfirst else "dmy"))
    best = min(
        found,
        key=lambda reading: (reading.disorder, reading.kind == "serial" or not reading.starts),
    )
    rival = by_kind.get({"dmy": "mdy", "mdy": "dmy"}.get(best.kind, ""), best)
    if (rival.places, rival.starts) == (best.places, best.starts):
        return best
    if not is_grouped and _from_zero(rival.places) == _from_zero(best.places):
        table.notes.append("The day or the month may come first; dayfirst= gives the periods dates")
        return replace(best, length=calendars.UNKNOWN, starts=[])
    if (
        not is_grouped
        and best.disorder in ((0, 0), (0, len(best.places) - 1))
        and rival.disorder[0]
    ):
        table.notes.append(f"Took the {'day' if best.kind == 'dmy' else 'month'} to come first")
        return best
    problem = f"dates such as {cells.text(column.cells[0])!r} may have the day or the month first"
    raise table.fault(column, 0, problem, "pass dayfirst=True or dayfirst=False")


Entry = tuple[Cell, int | None]  # a label, and its year if another column gives that


def _horizon(table: Table, column: Column, own: list[Entry]) -> list[Entry]:
    """The labels of every item, so that each has the same periods; or else `own`."""
    kinds = set.intersection(*({*meanings(label)} for label, _ in own))
    is_dated = any(
        meanings(own[0][0])[kind].moment or meanings(own[0][0])[kind].year for kind in kinds
    )
    if not table.whole or (not is_dated and len(set(own)) < len([*groupby(own)])):
        return own  # labels that come round again have no place but their order
    column = table.whole.same(column)
    whole = table.whole.only(
        [
            i
            for i, cell in enumerate(column.cells)
            if kinds & meanings(cell).keys() or cells.whole(cell)
        ]
    )
    entries = list(dict.fromkeys(_dated(whole, whole.same(column))))
    is_one_calendar = kinds.intersection(*(meanings(label) for label, _ in entries))
    return entries if is_one_calendar and set(own) <= set(entries) else own


def _beside(table: Table, column: Column, unit: str) -> list[Column]:
    return [c for c in table.columns if c != column and words.calendar_unit(c.key) == unit][:1]


def _dated(table: Table, column: Column) -> list[Entry]:
    """Each record's label, joined with the columns of years and months (merged cells or not)."""
    day = next((c for c in table.columns if words.calendar_unit(c.key) == "day"), None)
    parts = [
        cells.carried(c.cells) for u in ("year", "month") for c in _beside(table, day or column, u)
    ]
    if day and len(parts) == 2:
        dates = ["-".join(map(cells.text, date)) for date in zip(*parts, day.cells, strict=True)]
        if all(map(meanings, dates)):
            return [(date, None) for date in dates]
    given = [cell for c in _beside(table, column, "year") for cell in cells.carried(c.cells)]
    years = [int(found[0]) for cell in given if (found := re.search(r"\d+", cells.text(cell)))]
    stamps = [next(iter(meanings(cell).values()), None) for cell in column.cells]
    numbers = [s.number for s in stamps if s and s.year is None and s.moment is None]
    steps = pairwise(zip(years, numbers, strict=False))
    # A fiscal year runs on through January. Order lines may jump about within one year.
    wraps = [y0 == y1 and n1 == 1 and n0 in (12, 52, 53) for (y0, n0), (y1, n1) in steps]
    if len(years) == len(numbers) == len(stamps) and not any(wraps):
        return list(zip(column.cells, years, strict=True))
    return [(cell, None) for cell in column.cells]


def _names(entries: list[Entry]) -> list[Label]:
    numbers = [n for label, year in entries if not year and (n := cells.whole(label)) is not None]
    texts = [f"{year or ''} {cells.text(label)}".lstrip() for label, year in entries]
    return [*numbers] if len(numbers) == len(entries) else [*texts]


def refuse_repeats(table: Table, line: Timeline, used: Sequence[Column]) -> None:
    seen: dict[int, int] = {}
    for record, place in enumerate(line.places):
        if seen.setdefault(place, record) != record:
            period = f"the period {checks.shown(line.labels[place])} of {table.line(seen[place])}"
            group = f"{_GROUP}, " if line.starts and line.length.days == 1 else ""
            raise Unreadable(
                f"{table.line(record)} repeats {period}; pass "
                f"{table.telling_apart(line.places, used)}{group}repeated='sum' to add them up, or {AS_THEY_STAND}"
            )


def refuse_irregular(table: Table, line: Timeline) -> None:
    if line.length == calendars.IRREGULAR:
        items = [c for c in table.headed(words.ITEM_HEADING) if len(set(cells.filled(c.cells))) > 1]
        group = _GROUP + "".join(f", with {table.choosing(c)}" for c in items[:1])
        raise Unreadable(
            "the dates keep to no one length of period, so some may be missing between them; "
            f"pass {group if line.starts else AS_THEY_STAND}"
        )


def refuse_gaps(table: Table, line: Timeline, allowed: bool) -> None:
    """Gaps that are `allowed` must still fit the limit."""
    too_long = max(line.labels) >= MAX_PERIODS
    if allowed and not too_long:
        return
    records = dict(zip(line.places, range(len(line.places)), strict=True))
    for before, after in pairwise(sorted(records)):
        if (lacking := after - before - 1) > 0:
            ends = [f"{line.labels[p]!r} ({table.line(records[p])})" for p in (before, after)]
            fill = "" if too_long else "missing=0 if there was no demand, or "
            group = f"{_GROUP}, " if line.starts and line.length.days == 1 else ""
            raise Unreadable(
                f"{lacking:,} period{'s are' if lacking > 1 else ' is'} missing between "
                f"{' and '.join(ends)}; pass {group}{fill}{AS_THEY_STAND}"
            )
    if absent := [
        repr(line.labels[place]) for place in sorted(line.labels.keys() - records.keys())
    ]:
        fill = "" if too_long else "missing=0 if there was no demand, or "
        problem = f"the file has periods that this item lacks ({listed(absent, len(absent))})"
        raise Unreadable(f"{problem}; pass {fill}missing='skip' to leave them out")


def _stranger(table: Table, column: Column, record: int) -> Unreadable:
    label = column.cells[record]
    problem = f"{checks.shown(cells.text(label))} is unlike the other periods"
    mend = "correct it, or pass "
    usual = meanings(column.cells[record - 1]).keys()
    goes_on = any(usual & meanings(cell).keys() for cell in column.cells[record + 1 :])
    is_heading = not cells.has_amount([c.cells[record] for c in table.columns])
    if len(table.lines) > 1 and (record == 0 or is_heading or not goes_on):
        first, last = (1, -1) if record == 0 else (0, record - 1)
        side = "start after" if record == 0 else "stop before"
        mend += f"span={(table.lines[first], table.lines[last])} to {side} it, or "
    problem = "the period has no label" if label is None else problem
    return table.fault(column, record, problem, mend + AS_THEY_STAND)
