"""A log of how long each unit took, with the breaks in production if it marks them."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from lotlearn import _checks as checks
from lotlearn.reading import calendars, cells, files, layout, words
from lotlearn.reading.files import FilePath, Unreadable
from lotlearn.reading.loading import load
from lotlearn.reading.options import merged
from lotlearn.reading.table import Column, Name, Table


def read_timings(
    path: FilePath,
    column: Name | None = None,
    *,
    repetition: Name | bool | None = None,
    breaks: Name | bool | None = None,
    count_from: int | None = None,
    missing: str | None = None,
    repeated: str | None = None,
    clock: str | None = None,
    sheet: Name | None = None,
    where: Mapping[Name, Any] | None = None,
    span: Sequence[int] | None = None,
    across: bool | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    options: str | None = None,
) -> pd.DataFrame:
    """A timing log as the columns `repetition`, `time` and `last_break`, ready for `fit_curve`.

    `last_break` is the cumulative output at the last break before each unit, or 0. The
    arguments from `sheet` on are those of `read_demand`.

    Args:
        column: the heading or position of the times (or costs).
        repetition: the column of cumulative unit numbers; False numbers the records instead.
        breaks: a column that names each unit's run, or that marks the first unit after each
            break (the last before it, under the heading "break after"); False ignores breaks.
        count_from: 0 if the log calls its first unit 0.
        missing: "skip" leaves out units without a time; they still count as experience.
        repeated: "keep" accepts several times for one repetition.
        clock: "hours", "minutes" or "seconds", the unit to turn times such as 0:05:30 into.

    >>> from lotlearn import example_file
    >>> log = read_timings(example_file("synthetic_unit_times.csv"))
    >>> len(log), log["last_break"].unique().tolist()
    (120, [0.0, 1000.0, 2500.0, 4000.0, 5000.0])
    """
    if options is not None:
        return read_timings(**merged(read_timings, locals()))
    checks.choice("count_from", count_from, [0, 1, None])
    checks.choice("missing", missing, ["skip", None])
    checks.choice("repeated", repeated, ["keep", None])
    checks.choice("clock", clock, ["hours", "minutes", "seconds", None])

    with files.naming(path):
        table = load(
            path,
            column,
            sheet=sheet,
            where=where,
            span=span,
            across=across,
            decimal=decimal,
            delimiter=delimiter,
            encoding=encoding,
        )
        table, pauses = _without_spacing(table)
        time, count, marks = _roles(table, column, repetition, breaks)
        if not count and span is None:
            table.refuse_bare_total(time)
        if repetition is not False and _is_newest_first(table, count):
            table = table.only(range(len(table.lines))[::-1])
            pauses = {len(table.lines) - record for record in pauses}
            time, count, marks = (
                table.same(time),
                count and table.same(count),
                marks and table.same(marks),
            )
        starts = set() if breaks is False else pauses | _run_starts(table, marks)
        times = _times(table, time, clock, missing)
        numbers, last_breaks = _numbered(table, count, starts, count_from)
        if count and repeated is None:
            _refuse_repeats(table, numbers, [time, count])
    log = pd.DataFrame(
        {"repetition": numbers, "time": times, "last_break": last_breaks}, dtype=float
    )
    return log.dropna().sort_values("repetition", kind="stable", ignore_index=True)


def _without_spacing(table: Table) -> tuple[Table, set[int]]:
    """The table without blank rows and rows that say "break", and the records after the latter."""
    kept: list[int] = []
    pauses = set()
    for record in range(len(table.lines)):
        row = layout.filled([column.cells[record] for column in table.columns])
        if any(layout.says(words.BREAK_ROW, cell) for cell in row) and not layout.has_amount(row):
            pauses.add(len(kept))
        elif row or len(table.columns) == 1:
            kept.append(record)
    return table.only(kept), pauses


def _roles(
    table: Table, column: Name | None, repetition: Name | bool | None, breaks: Name | bool | None
) -> tuple[Column, Column | None, Column | None]:
    """The columns of the times, the repetitions and the breaks."""
    given = {"column": column, "repetition": repetition, "breaks": breaks}
    roles = {
        argument: table.column(argument, name)
        for argument, name in given.items()
        if name is not None and (name is not False or argument == "column")
    }
    if len(set(roles.values())) < len(roles):
        raise Unreadable(f"{', '.join(roles)}: each must name a different column")
    time, count, marks = map(roles.get, given)
    free = [c for c in table.columns if c not in roles.values()]

    counts = [c for c in free if c.holds_amounts and words.REPETITION_HEADING.fullmatch(c.key)]
    runs = [c for c in free if words.RUN_HEADING.fullmatch(c.key) and layout.filled(c.cells)]
    flags = [c for c in free if words.BREAK_HEADING.fullmatch(c.key)]
    numeric = [
        c
        for c in free
        if c.holds_amounts
        and c not in (*counts, *runs, *flags)
        and not (words.PERIOD_HEADING.fullmatch(c.key) and not words.TIME_WORD.search(c.key))
    ]
    rows = [c for c in numeric[: None if time else -1] if _counts_records(c)]
    numeric = [c for c in numeric if c not in rows]
    if time is None:
        rising = [c for c in numeric if words.OUTPUT_HEADING.fullmatch(c.key)]
        time = table.choose([c for c in numeric if c not in rising], "times")
    numeric = [c for c in numeric if c is not time]

    if repetition is None:
        # "Units" may as well be the size of a lot; a cumulative count rises down the log.
        counts = counts or [c for c in numeric if _is_cumulative(table, c)]
        # A row index that starts at 0 says no more than the order of the records.
        counts = counts or [c for c in rows if not _is_row_index(c)][:1]
        if len(counts) > 1 or (numeric and not counts and not rows):
            raise Unreadable(
                f"cannot tell which of {table.listed(counts or numeric)} numbers the units; pass "
                f"one, such as repetition={table.called((counts or numeric)[0])}, or "
                "repetition=False if each record is the next unit"
            )
        count = counts[0] if counts else None
    if breaks is None:
        if len(found := flags + runs) > 1:
            raise Unreadable(
                f"{table.listed(found)} may each mark the breaks; pass one, such as "
                f"breaks={table.called(found[0])}, or breaks=False"
            )
        marks = found[0] if found else None
    return time, count, marks


def _counts_records(column: Column) -> bool:
    numbers = [number for number in map(cells.whole, column.cells) if number is not None]
    rises = len(numbers) == len(column.cells) > 1 and numbers == sorted(set(numbers))
    starts_low = cells.whole(column.cells[0]) in (0, 1) and not words.TIME_WORD.search(column.key)
    return starts_low and (rises or layout.counts_up(column.cells))


def _is_row_index(column: Column) -> bool:
    return [*map(cells.whole, column.cells)] == [*range(len(column.cells))]


def _is_cumulative(table: Table, column: Column) -> bool:
    if column.name and not words.OUTPUT_HEADING.fullmatch(column.key):
        return False
    values = pd.Series(table.numbers(column), dtype=float).dropna()
    if values.nunique() < max(2 if values.min() <= 1 else 8, 0.9 * len(values)):
        return False
    return bool(np.corrcoef(values.rank(), np.arange(len(values)))[0, 1] > 0.95)


def _run_starts(table: Table, marks: Column | None) -> set[int]:
    """The records that come straight after a break."""
    if marks is None:
        return set()
    keys = [cells.key(cell) for cell in marks.cells]
    is_flag = all(words.YES.fullmatch(key) or words.NO.fullmatch(key) for key in keys)
    if words.RUN_HEADING.fullmatch(marks.key) or not (
        is_flag or words.BREAK_HEADING.fullmatch(marks.key)
    ):
        # A run's name may be given once, on its first unit.
        named = [(record, key) for record, key in enumerate(keys) if key]
        starts = {record for (_, old), (record, new) in pairwise(named) if new != old}
        return starts | {record for record, _ in named[:1]}
    flagged = [record for record, key in enumerate(keys) if not words.NO.fullmatch(key)]
    for record in flagged:
        if not words.YES.fullmatch(keys[record]) and not re.search(r"\d", keys[record]):
            raise Unreadable(
                f"{table.place(marks, record)}: {checks.shown(marks.cells[record])} may or may not "
                "mark a break; write yes or no there, or pass breaks=False"
            )
    after = bool(words.BREAK_FOLLOWS.fullmatch(marks.key))
    return {record + after for record in flagged}


def _times(
    table: Table, time: Column, clock: str | None, missing: str | None
) -> list[float | None]:
    values = table.numbers(time)
    has_plain_numbers = any(value is not None for value in values)
    for record, cell in enumerate(time.cells):
        if cells.is_clock(cell):
            if clock is None:
                raise Unreadable(
                    f"{table.place(time, record)}: {cells.text(cell)!r} is a clock reading"
                    f"{' among plain numbers' * has_plain_numbers}; pass its unit as "
                    "clock='hours', 'minutes' or 'seconds'"
                )
            values[record] = cells.duration(cell, clock)
        value = values[record]
        if value is None:
            table.refuse_gap(time, record, "missing='skip' to leave that unit out", missing)
        elif value <= 0:
            if missing is None or value < 0:
                mend = ", or pass missing='skip' if it was not timed" if value == 0 else ""
                raise Unreadable(
                    f"{table.place(time, record)}: a time must be above 0, not {value:g}; "
                    f"correct it{mend}"
                )
            values[record] = None
    if not any(values):
        raise Unreadable(f"column {table.called(time)} holds no times; pass another as column=")
    return values


def _numbered(
    table: Table, count: Column | None, starts: set[int], count_from: int | None
) -> tuple[list[float], list[float]]:
    """Each record's cumulative number, and the output at the last break before it."""
    numbers = _counts(table, count, count_from) if count else [*range(1, len(table.lines) + 1)]
    cuts = sorted({0, len(numbers)} | {start for start in starts if start < len(numbers)})
    runs = [numbers[start:end] for start, end in pairwise(cuts)]
    restarts = all(min(run) == 1 for run in runs)
    cumulative: list[float] = []
    last_breaks: list[float] = []
    made = 0.0
    for start, run in zip(cuts, runs, strict=False):
        if not restarts and min(run) <= made:
            raise Unreadable(
                f"{table.line(start)} starts a run whose units do not follow those of the run "
                "before; sort the log, pick one series with where=, or pass breaks=False"
            )
        offset = made if restarts else 0
        cumulative += [offset + number for number in run]
        last_breaks += [made if restarts else (max(made, min(run) - 1) if start else 0)] * len(run)
        made = offset + max(run)
    return cumulative, last_breaks


def _is_newest_first(table: Table, count: Column | None) -> bool:
    if count:
        return all(old and new and old > new for old, new in pairwise(table.numbers(count)))
    # Without unit numbers the order of the records is all there is, so it must follow the dates.
    for column in table.columns:
        dates = [cell for cell in column.cells if cell is not None]
        if not dates or not all(map(calendars.is_label, dates)):
            continue
        orders = [places for _, places in calendars.readings(dates, "count", None)]
        if not orders or any(places == sorted(places) for places in orders):
            return False
        if any(places == sorted(places, reverse=True) for places in orders):
            return True
        raise Unreadable(
            f"the records are not in order of {table.called(column)}; sort them, or pass "
            "repetition=False if each record is the next unit all the same"
        )
    return False


def _counts(table: Table, count: Column, count_from: int | None) -> list[float]:
    numbers = []
    for record, value in enumerate(table.numbers(count)):
        if value is not None and (number := value + (count_from == 0)) > 0:
            numbers.append(number)
            continue
        place, cell = table.place(count, record), count.cells[record]
        if value == 0:
            raise Unreadable(f"{place}: the first unit is 1; pass count_from=0 if it is 0 here")
        found = "the cell is blank" if cell is None else f"{checks.shown(cell)} is no unit number"
        mend = "repetition=False if each record is the next unit"
        if 0 < record == len(table.lines) - 1:
            mend = f"span={(table.lines[0], table.lines[-2])} to stop before it"
        raise Unreadable(f"{place}: {found}; correct it, or pass {mend}")
    return numbers


def _refuse_repeats(table: Table, numbers: Sequence[float], used: Sequence[Column]) -> None:
    seen: dict[float, int] = {}
    for record, number in enumerate(numbers):
        if seen.setdefault(number, record) != record:
            where = table.telling_apart(numbers, used)
            raise Unreadable(
                f"{table.line(record)} repeats the unit number of {table.line(seen[number])}; pass "
                f"{f'{where} for one series, ' if where else ''}repeated='keep' to fit them "
                "together, or repetition=False if each record is the next unit"
            )
