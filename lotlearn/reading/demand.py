"""Demand by period, from a spreadsheet as people save it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from lotlearn import _checks as checks
from lotlearn.reading import calendars, cells, files, words
from lotlearn.reading import periods as timing
from lotlearn.reading.files import FilePath, Unreadable
from lotlearn.reading.loading import load
from lotlearn.reading.options import merged
from lotlearn.reading.table import Column, Name, Table


def read_demand(
    path: FilePath,
    column: Name | None = None,
    *,
    periods: Name | bool | None = None,
    missing: float | str | None = None,
    repeated: str | None = None,
    dayfirst: bool | None = None,
    sheet: Name | None = None,
    where: Mapping[Name, Any] | None = None,
    span: Sequence[int] | None = None,
    across: bool | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    options: str | None = None,
) -> pd.Series:
    """The demand in a CSV, TSV or Excel file, in order of time, indexed by the periods' labels.

    Most files need only `path`. What is ambiguous raises a ValueError that names the place
    and the argument that settles it. Rows, columns and sheets count from 1.

    Args:
        column: the heading or position of the demand (of its row, if periods run across).
        periods: the column that labels the periods; False takes records as they stand.
        missing: the demand of blank, wordy or absent periods; or "skip" to leave them out.
        repeated: "sum" adds up the records of one period.
        dayfirst: whether 01/02/2026 is in February.
        sheet: the name or position of the worksheet.
        where: keeps the records with these values, as in ``{"item": "bolt"}``.
        span: the first and last row of data (column, if periods run across).
        across: whether periods run along a row.
        decimal: the decimal mark, "." or ",".
        delimiter: the mark between the cells of a text file.
        encoding: the code page of a text file.
        options: any of the above as text, as in ``"decimal=',', missing=0"``.

    >>> from lotlearn import example_file
    >>> demand = read_demand(example_file("synthetic_demand.csv"))
    >>> len(demand), demand.index[0]
    (24, '2026-01')
    """
    if options is not None:
        return read_demand(**merged(read_demand, locals()))
    if isinstance(missing, str):
        checks.choice("missing", missing, ["skip"])
    elif missing is not None:
        missing = checks.number("missing", missing, at_least=0)
    checks.choice("repeated", repeated, ["sum", None])
    checks.choice("dayfirst", dayfirst, [True, False, None])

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
        demand, labels = _roles(table, column, periods)
        table = table.only(_records(table, demand, labels, is_spanned=span is not None))
        demand, labels = table.same(demand), labels and table.same(labels)
        values = _values(table, demand, missing)
        if labels is None or periods is False:
            line = timing.Timeline(range(1, len(values) + 1), range(len(values)))
        else:
            line = timing.timeline(table, labels, demand, dayfirst)
            if repeated is None:
                timing.refuse_repeats(table, line, [demand, labels])
            if missing != "skip":
                timing.refuse_gaps(table, line, allowed=missing is not None)
        return _series(line, values, missing).rename(demand.name or "demand")


def _roles(
    table: Table, column: Name | None, periods: Name | bool | None
) -> tuple[Column, Column | None]:
    """The columns of the demand and of the periods' labels."""
    labels = None if periods is None or periods is False else table.column("periods", periods)
    if column is not None:
        demand = table.column("column", column)
    else:
        candidates = [
            c
            for c in table.columns
            if c is not labels
            and (c.holds_amounts or words.DEMAND_WORD.fullmatch(c.key))
            and not timing.numbers_periods(table, c)
        ]
        if len(candidates) == 2 and words.TOTAL.fullmatch(candidates[1].key):
            # The total of one series is that series.
            candidates = candidates[: 1 + (candidates[0].cells != candidates[1].cells)]
        demand = table.choose(candidates, "demand")
    if labels is demand:
        raise Unreadable(f"periods={periods!r}: that is the column of the demand; name another")
    return demand, labels or timing.label_column(table, demand)


def _records(table: Table, demand: Column, labels: Column | None, is_spanned: bool) -> list[int]:
    """The records that are periods: without spacing, and without a total that lacks a label."""
    # Without labels, a blank row cannot be told from a blank period.
    records = table.filled_records() if labels else list(range(len(table.lines)))
    last = records[-1]
    if not is_spanned and not labels and not demand.name:
        _refuse_year_on_top(table, demand)
    if is_spanned or (labels and calendars.meanings(labels.cells[last])):
        return records
    if labels and labels.cells[last] is None and table.ends_in_sum(demand, parts=2):
        return records[:-1]
    table.refuse_bare_total(demand)
    return records


def _refuse_year_on_top(table: Table, demand: Column) -> None:
    first, *rest = (value or 0 for value in table.numbers(demand))
    if first in range(1990, 2060) and len(rest) > 1 and first > 5 * max(rest):
        start, second, *_, end = table.lines
        raise Unreadable(
            f"{table.place(demand, 0)}: {first:g} may be a year as the heading; pass "
            f"span={(second, end)} if it is, or span={(start, end)} if it is demand"
        )


def _values(table: Table, demand: Column, missing: float | str | None) -> list[float | None]:
    values = table.numbers(demand)
    numeric = [record for record, value in enumerate(values) if value is not None]
    if not numeric:
        found = next((cell for cell in demand.cells if cell is not None), None)
        example = "" if found is None else f", only cells such as {checks.shown(cells.text(found))}"
        raise Unreadable(
            f"column {table.called(demand)} holds no numbers{example}; correct it, or pass "
            "another as column="
        )
    for record, value in enumerate(values):
        if value is None:
            mend = "missing=0 for no demand, or missing='skip' if it is not a period"
            table.refuse_gap(demand, record, mend, missing)
        elif value < 0:
            raise Unreadable(
                f"{table.place(demand, record)}: demand cannot be negative ({value:.15g}); "
                "take returns off the demand of another period"
            )
    return values


def _series(
    line: timing.Timeline, values: list[float | None], missing: float | str | None
) -> pd.Series:
    names: dict[int, str | int] = {}
    amounts: dict[int, list[float]] = {}
    for label, place, value in zip(line.labels, line.places, values, strict=True):
        names.setdefault(place, label)
        if value is not None:
            amounts.setdefault(place, []).append(value)
    if missing is not None and not isinstance(missing, str):
        latest = 0
        for place in range(max(names) + 1):
            amounts.setdefault(place, [missing])
            if place in names:
                latest = place
            else:
                name, later = names[latest], place - latest
                names[place] = name + later if isinstance(name, int) else f"{name} +{later}"
    places = sorted(amounts)
    index = pd.Index([names[place] for place in places], name="period")
    return pd.Series([math.fsum(amounts[place]) for place in places], index=index, dtype=float)
