"""Which column labels the periods, and whether they are all there, once each, in order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from lotlearn import _checks as checks
from lotlearn.reading import calendars, cells, layout, words
from lotlearn.reading.files import Unreadable
from lotlearn.reading.table import Column, Table

MAX_PERIODS = 1_000_000
_AS_THEY_STAND = "periods=False to take the records as they stand"


@dataclass(frozen=True)
class Timeline:
    """Each record's label, and its place in time counted from 0."""

    labels: Sequence[str | int]
    places: Sequence[int]


def numbers_periods(table: Table, column: Column) -> bool:
    """Whether a column's numbers count periods or rows rather than demand."""
    if words.PERIOD_HEADING.fullmatch(column.key) or words.INDEX_HEADING.fullmatch(column.key):
        return True
    if layout.mostly_labels(column.cells):
        return True
    later = table.columns[table.columns.index(column) + 1 :]
    if not any(other.holds_amounts or words.DEMAND_WORD.search(other.key) for other in later):
        return False
    if words.DEMAND_WORD.search(column.key) or not layout.counts_up(column.cells):
        return False
    if not column.name or (table.across and words.ITEM_HEADING.fullmatch(column.key)):
        return True
    # Under an unknown heading, small numbers in order may be demand, the more so beside labels.
    if any(layout.mostly_labels(other.cells) for other in table.columns):
        return False
    return len(table.lines) >= 5 or any(words.DEMAND_WORD.search(other.key) for other in later)


def label_column(table: Table, demand: Column) -> Column | None:
    """The column that says most about time: dates and named periods, then counts, then text."""
    others = [c for c in table.columns if c is not demand and layout.filled(c.cells)]
    named = [c for c in others if words.PERIOD_HEADING.fullmatch(c.key)]
    timely = [c for c in others if c in named or layout.mostly_labels(c.cells)]
    timely = [c for c in timely if 2 * len(layout.filled(c.cells)) > len(table.filled_records())]
    if timely:
        return max(timely, key=lambda c: (len(set(layout.filled(c.cells))), c in named))
    for column in others:
        if numbers_periods(table, column) and layout.counts_up(column.cells):
            return column
    for column in others:
        is_text = 2 * sum(map(cells.is_amount, column.cells)) < len(layout.filled(column.cells))
        varies = len(set(layout.filled(column.cells))) > 1 or len(table.lines) == 1
        if is_text and varies and column.position < demand.position:
            return column
    return None


def timeline(table: Table, column: Column, demand: Column, dayfirst: bool | None) -> Timeline:
    column = _as_dates(table, column)
    labels = column.cells
    understood = [bool(calendars.meanings(label)) for label in labels]
    is_calendar = 2 * sum(understood) > len(labels)
    for record, label in enumerate(labels):
        if label is None or (is_calendar and not understood[record]):
            raise _stranger(table, column, record)
    years = _years(table, column)
    names = _names(column, years)
    if not is_calendar:
        order: dict[str, int] = {}
        keys = [cells.key(name) for name in map(str, names)]
        return Timeline(names, [order.setdefault(key, len(order)) for key in keys])

    found = list(calendars.readings(labels, words.calendar_unit(column.key), years))
    if dayfirst is not None and {"dmy", "mdy"} <= {kind for kind, _ in found}:
        found = [reading for reading in found if reading[0] != ("mdy" if dayfirst else "dmy")]
    if len(set(labels)) < len(labels) and table.telling_apart(labels, [table.same(column), demand]):
        found = [reading for reading in found if reading[0] != "cycle"]
    if not found:
        first = calendars.meanings(labels[0]).keys()
        odd = (i for i, label in enumerate(labels) if not first & calendars.meanings(label).keys())
        raise _stranger(table, column, next(odd, len(labels) - 1))
    scored = [(kind, _from_zero(places)) for kind, places in found]
    kind, best = min(scored, key=lambda reading: _disorder(reading[1]))
    rival = dict(scored).get({"dmy": "mdy", "mdy": "dmy"}.get(kind, ""), best)
    is_evident = _disorder(best) in ((0, 0), (0, len(best) - 1)) and _disorder(rival)[0]
    if rival != best and not is_evident:
        raise Unreadable(
            f"{table.place(column, 0)}: dates such as {names[0]!r} may have the day or the month "
            "first; pass dayfirst=True or dayfirst=False"
        )
    return Timeline(names, best)


def refuse_repeats(table: Table, line: Timeline, used: Sequence[Column]) -> None:
    seen: dict[int, int] = {}
    for record, place in enumerate(line.places):
        if seen.setdefault(place, record) != record:
            where = table.telling_apart(line.places, used)
            raise Unreadable(
                f"{table.line(record)} repeats the period {checks.shown(line.labels[record])} of "
                f"{table.line(seen[place])}; pass {f'{where} for one series, ' if where else ''}"
                f"repeated='sum' to add them up, or {_AS_THEY_STAND}"
            )


def refuse_gaps(table: Table, line: Timeline, allowed: bool) -> None:
    """Gaps that are `allowed` must still fit the limit."""
    too_long = max(line.places) >= MAX_PERIODS
    if allowed and not too_long:
        return
    order = sorted(range(len(line.places)), key=line.places.__getitem__)
    for before, after in pairwise(order):
        if (lacking := line.places[after] - line.places[before] - 1) > 0:
            fill = "" if too_long else "missing=0 if there was no demand, or "
            raise Unreadable(
                f"{lacking:,} period{'s are' if lacking > 1 else ' is'} missing between "
                f"{checks.shown(line.labels[before])} ({table.line(before)}) and "
                f"{checks.shown(line.labels[after])} ({table.line(after)}); "
                f"pass {fill}{_AS_THEY_STAND}"
            )


def _from_zero(places: list[int]) -> list[int]:
    earliest = min(places)
    return [place - earliest for place in places]


def _disorder(places: list[int]) -> tuple[int, int]:
    """Periods missing or repeated, then steps back in time."""
    distinct = len(set(places))
    faults = (max(places) + 1 - distinct) + (len(places) - distinct)
    return faults, sum(b < a for a, b in pairwise(places))


def _beside(table: Table, column: Column, unit: str) -> list[str] | None:
    """The year or month of each record, from another column. A merged cell gives it only once."""
    for other in table.columns:
        if other.position != column.position and words.calendar_unit(other.key) == unit:
            given = [cells.text(cell) for cell in other.cells]
            for record in range(1, len(given)):
                given[record] = given[record] or given[record - 1]
            return given
    return None


def _as_dates(table: Table, column: Column) -> Column:
    """Columns of years, months and days as one column of dates."""
    day = next((c for c in table.columns if words.calendar_unit(c.key) == "day"), column)
    years, months = _beside(table, day, "year"), _beside(table, day, "month")
    if not (years and months and words.calendar_unit(day.key) == "day"):
        return column
    dates = [f"{y}-{m}-{cells.text(d)}" for y, m, d in zip(years, months, day.cells, strict=True)]
    return replace(day, cells=dates) if all(map(calendars.meanings, dates)) else column


def _years(table: Table, column: Column) -> list[int] | None:
    """The year of each record, if its label lacks one and another column gives it."""
    given = _beside(table, column, "year")
    if not given:
        return None
    stamps = [next(iter(calendars.meanings(cell).values()), None) for cell in column.cells]
    numbers = [s.number for s in stamps if s and s.year is None and s.moment is None]
    years = [year for year in map(cells.whole, given) if year is not None]
    if not len(years) == len(numbers) == len(stamps):
        return None
    # A fiscal year runs on through January.
    steps = pairwise(zip(years, numbers, strict=True))
    is_fiscal = any(y0 == y1 and n1 == 1 and n0 in (12, 52, 53) for (y0, n0), (y1, n1) in steps)
    return None if is_fiscal else years


def _names(column: Column, years: list[int] | None) -> list[str | int]:
    if years:
        return [f"{year} {cells.text(c)}" for year, c in zip(years, column.cells, strict=True)]
    numbers = [number for number in map(cells.whole, column.cells) if number is not None]
    return [*numbers] if len(numbers) == len(column.cells) else [*map(cells.text, column.cells)]


def _stranger(table: Table, column: Column, record: int) -> Unreadable:
    label = column.cells[record]
    found = (
        "the period has no label"
        if label is None
        else f"{checks.shown(cells.text(label))} is unlike the other periods"
    )
    mend = "correct it, or pass "
    if len(table.lines) > 1:
        first, last = (1, -1) if record == 0 else (0, record - 1)
        side = "start after" if record == 0 else "stop before"
        mend += f"span={(table.lines[first], table.lines[last])} to {side} it, or "
    return Unreadable(f"{table.place(column, record)}: {found}; {mend}{_AS_THEY_STAND}")
