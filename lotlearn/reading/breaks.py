"""The breaks in a timing log: where they fall, and how long they last."""

import os
import re
from itertools import pairwise
from pathlib import Path

from lotlearn import _checks as checks
from lotlearn.reading import calendars, cells, evidence, files, roles, words
from lotlearn.reading.files import FilePath, Unreadable
from lotlearn.reading.loading import load
from lotlearn.reading.table import Column, Name, Table


def run_starts(table: Table, marks: Column) -> set[int]:
    """The records that come straight after a break."""
    keys = [cells.key(cell) for cell in marks.cells]
    is_flag = all(words.YES.fullmatch(key) or words.NO.fullmatch(key) for key in keys)
    if marks.headed(words.RUN_HEADING) or not (is_flag or marks.headed(words.BREAK_HEADING)):
        # A run's name may be given once, on its first unit.
        named = [(record, key) for record, key in enumerate(keys) if key]
        return {record for (_, old), (record, new) in pairwise([(0, ""), *named]) if new != old}
    flagged = [record for record, key in enumerate(keys) if not words.NO.fullmatch(key)]
    for record in flagged:
        if not words.YES.fullmatch(keys[record]) and not re.search(r"\d", keys[record]):
            problem = f"{checks.shown(marks.cells[record])} may or may not mark a break"
            raise table.fault(marks, record, problem, "write yes or no there, or pass breaks=False")
    return {record + bool(words.BREAK_FOLLOWS.search(marks.key)) for record in flagged}


def lengths(
    table: Table,
    column: Column,
    starts: set[int] | None,
    shortest: float | None,
    dayfirst: bool | None,
) -> dict[int, float]:
    """The length of the break before each record that has one. `starts` are those marked."""
    is_dated = evidence.names_periods(column.key, column.cells)
    gaps = _days_between(table, column, dayfirst) if is_dated else _written(table, column)
    how = "in days, from one record's date to the next in" if is_dated else "in"
    table.notes.append(f"The lengths of breaks are {how} {table.named(column)}")
    if shortest is not None:
        starts = (starts or set()) | {record for record, gap in gaps.items() if gap >= shortest}
    elif starts is None and is_dated:
        mend = "pass min_break= with the fewest days between two records that count as one"
        raise Unreadable(f"nothing marks the breaks; {mend}, or name a column as breaks=")
    elif starts is None:
        starts = {record for record, gap in gaps.items() if gap > 0}
    latest = gaps.get(0, 0.0)
    for record in range(1, len(table.lines)):
        if record in starts and record not in gaps:
            raise table.fault(column, record, "the break before it has no length", "fill it in")
        if record in starts:
            latest = gaps[record]
        elif not is_dated and shortest is None and gaps.get(record, 0) not in (0, latest):
            problem = "a length is given, but no break is marked"
            raise table.fault(column, record, problem, "give it on the first unit after its break")
    return {record: gaps[record] for record in starts if 0 < record < len(table.lines)}


def _written(table: Table, column: Column) -> dict[int, float]:
    shift, gaps = bool(words.BREAK_FOLLOWS.search(column.key)), {}
    for record, value in enumerate(table.numbers(column)):
        if value is not None and value >= 0:
            gaps[record + shift] = value
        elif not words.NO.fullmatch(cells.key(column.cells[record])):
            problem = f"{cells.text(column.cells[record])!r} is no length of a break"
            raise table.fault(column, record, problem, "write a number of 0 or more")
    return gaps


def _days_between(table: Table, column: Column, dayfirst: bool | None) -> dict[int, float]:
    for record in (i for i, cell in enumerate(column.cells) if not evidence.holds_dates([cell])):
        raise table.fault(column, record, "this is not a date with its year", "correct it")
    orders = calendars.moments(column.cells)
    if dayfirst is not None and {"dmy", "mdy"} <= orders.keys():
        del orders["mdy" if dayfirst else "dmy"]
    found = {
        tuple((b - a).total_seconds() / 86400 for a, b in pairwise(m)) for m in orders.values()
    }
    rising = [gaps for gaps in found if min(gaps, default=0) >= 0]
    if len(rising) != 1:
        problem = "may have the day or the month first; pass dayfirst=True or dayfirst=False"
        problem = problem if rising else "are not in order, or not written in one way; correct them"
        raise Unreadable(f"the dates in {table.named(column)} {problem}")
    return dict(enumerate(rising[0], start=1))


def is_file(breaks: object) -> bool:
    named = isinstance(breaks, str) and re.search(
        r"\.(?:[ct]sv|txt|xls[xmb]?|ods)$", breaks.lower()
    )
    return bool(named) or isinstance(breaks, os.PathLike)


def from_file(
    path: FilePath, log: FilePath, length: Name | None, decimal: str | None
) -> dict[float, float]:
    """The length of each break in a list (0 if not asked for), by the output before it."""
    beside = Path(log).parent / path
    path = beside if beside.exists() and not Path(path).exists() else path
    with files.naming(path):
        table = load(path, across=False, decimal=decimal)
        table = table.only(table.filled_records())
        (column,) = roles.given(table, break_lengths=length)
        others = [c for c in table.columns if c != column and c.holds_amounts]
        counts = [
            c for c in others if c.headed(words.LOT_UNITS) or c.headed(words.REPETITION_HEADING)
        ]
        if len(counts or others) != 1:
            raise Unreadable("head one column 'output', with the units made before each break")
        outputs = _written(table, (counts or others)[0])
        gaps = _written(table, column) if column else outputs
        if not len(outputs) == len(gaps) == len(set(outputs.values())) == len(table.lines):
            raise Unreadable("each break needs one row, with its output and its length")
    return {q: gap * bool(column) for q, gap in zip(outputs.values(), gaps.values(), strict=True)}
