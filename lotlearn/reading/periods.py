"""Which column labels the periods, and whether they are all there, once each, in order."""

from collections.abc import Sequence
from dataclasses import dataclass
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
    # Under an unknown heading, a few small numbers in order may be chance.
    is_sure = not column.name or len(table.lines) >= 5 or table.across
    return is_sure or any(words.DEMAND_WORD.search(other.key) for other in later)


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
    labels = column.cells
    understood = [bool(calendars.meanings(label)) for label in labels]
    is_calendar = 2 * sum(understood) > len(labels)
    for record, label in enumerate(labels):
        if label is None or (is_calendar and not understood[record]):
            raise _stranger(table, column, record)
    years = _years(table, column, demand)
    names = _names(column, years)
    if not is_calendar:
        order: dict[str, int] = {}
        keys = [cells.key(name) for name in map(str, names)]
        return Timeline(names, [order.setdefault(key, len(order)) for key in keys])

    found = list(calendars.readings(labels, years))
    if dayfirst is not None and {"dmy", "mdy"} <= {kind for kind, _ in found}:
        found = [reading for reading in found if reading[0] != ("mdy" if dayfirst else "dmy")]
    if len(set(labels)) < len(labels) and table.telling_apart(labels, [column, demand]):
        found = [reading for reading in found if reading[0] != "cycle"]
    if not found:
        first = calendars.meanings(labels[0]).keys()
        odd = (i for i, label in enumerate(labels) if not first & calendars.meanings(label).keys())
        raise _stranger(table, column, next(odd, len(labels) - 1))
    scored = [(kind, _from_zero(places)) for kind, places in found]
    kind, best = min(scored, key=lambda reading: _disorder(reading[1]))
    rival = dict(scored).get({"dmy": "mdy", "mdy": "dmy"}.get(kind, ""), best)
    if rival != best and (_disorder(best)[0] or _disorder(rival) == _disorder(best)):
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


def _years(table: Table, column: Column, demand: Column) -> list[int] | None:
    """The year of each record, if a column gives it. A merged cell gives it once for several."""
    if not all(set(calendars.meanings(c)) & {"count", "month"} for c in column.cells):
        return None
    for other in table.columns:
        if other in (column, demand) or not words.YEAR_HEADING.fullmatch(other.key):
            continue
        years: list[int] = []
        for cell in other.cells:
            year = years[-1] if cell is None and years else cells.whole(cell)
            if year is None:
                return None
            years.append(year)
        # A fiscal year runs on through January.
        numbers = [next(iter(calendars.meanings(cell).values())).number for cell in column.cells]
        steps = pairwise(zip(years, numbers, strict=True))
        if not any(y0 == y1 and n1 == 1 and n0 in (12, 52, 53) for (y0, n0), (y1, n1) in steps):
            return years
    return None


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
