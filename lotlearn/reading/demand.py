"""Demand by period, from a spreadsheet as people save it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from lotlearn import _checks as checks
from lotlearn.reading import calendars, cells, roles, words
from lotlearn.reading import periods as timing
from lotlearn.reading.files import FilePath, Unreadable
from lotlearn.reading.loading import load
from lotlearn.reading.options import reader
from lotlearn.reading.table import Column, Name, Table, listed


@reader
def read_demand(
    path: FilePath,
    column: Name | None = None,
    *,
    group_by: str | None = None,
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
    """The demand in a text file or a workbook, in order of time, indexed by the periods' labels.

    What is ambiguous raises a ValueError that names the place and the argument that settles it.
    Rows, columns and sheets count from 1. `.attrs["account"]` says how the file was read. If
    the periods have dates, `.attrs["dates"]` maps each label to its first and last day.

    Args:
        column: the heading or position of the demand (of its row, if periods run across).
        group_by: "day", "week", "month" or "quarter" sums dated lines, net of returns.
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
    if isinstance(missing, str):
        checks.choice("missing", missing, ["skip"])
    elif missing is not None:
        missing = checks.number("missing", missing, at_least=0)
    checks.choice("group_by", group_by, [*calendars.GROUPS, None])
    checks.choice("repeated", repeated, ["sum", None])
    checks.choice("dayfirst", dayfirst, [True, False, None])

    table = load(path, column, sheet, where, span, across, decimal, delimiter, encoding)
    demand, labels = roles.of_demand(table, column, periods, is_grouped=bool(group_by))
    table.notes.append(f"The demand is in {table.named(demand)}")
    if labels and periods is None and span is None and across is None:
        _refuse_without_evidence(table, labels)
    table = table.only(_records(table, demand, labels, is_spanned=span is not None))
    demand = table.same(demand)
    labels = table.same(labels) if labels and periods is not False else None
    values = _values(table, demand, missing)
    fill = 0.0 if group_by else missing if isinstance(missing, float) else None

    if labels is None:
        if group_by:
            raise Unreadable(f"group_by={group_by!r} needs dates; pass their column as periods=")
        line = timing.Timeline(range(len(values)), {i: i + 1 for i in range(len(values))})
        table.notes.append("Took each record as the next period")
    else:
        table.notes.append(f"The periods are in {table.named(labels)}")
        if fill is None and table.whole and not _shares_periods(table, table.whole, labels):
            table = replace(table, whole=None)  # as with "actual" and then "forecast"
        line = timing.timeline(table, labels, demand, dayfirst, group_by)
        if missing != "skip":
            timing.refuse_irregular(table, line)
        if repeated is None and group_by:
            _refuse_mixed_items(table)
        elif repeated is None:
            timing.refuse_repeats(table, line, [demand, labels])
        if missing != "skip" or group_by:
            timing.refuse_gaps(table, line, allowed=fill is not None)
    if isinstance(missing, float) and group_by:
        values = [missing if value is None else value for value in values]
    series = _series(table, line if fill is None else line.completed(), values, demand, fill)
    used = [
        demand,
        labels,
        *(table.column("where", name) for name in where or () if not table.across),
    ]
    series.attrs["account"] = table.account(used, _summary(series, line.length))
    return series


def _refuse_without_evidence(table: Table, labels: Column) -> None:
    """Free text is taken for periods only down a column that does not call them items."""
    is_calendar = sum(bool(calendars.meanings(label)) for label in labels.cells) > 1
    if table.across:
        is_doubtful = not is_calendar and not labels.headed(words.PERIOD_HEADING)
    else:
        is_doubtful = labels.headed(words.ITEM_HEADING) and len(table.lines) > 1
    if is_doubtful:
        texts = [repr(cells.text(label)) for label in cells.filled(labels.cells)]
        mend = "across=True if they all are, or span= with the first and last column that is"
        mend = mend if table.across else "periods=False if each record is the next period"
        raise Unreadable(f"nothing shows that {listed(texts, len(texts))} are periods; pass {mend}")


def _shares_periods(table: Table, whole: Table, labels: Column) -> bool:
    own = set(labels.cells)
    return sum(label in own for label in whole.same(labels).cells) > len(table.lines)


def _refuse_mixed_items(table: Table) -> None:
    for column in table.headed(words.ITEM_HEADING):
        if len(set(map(cells.key, cells.filled(column.cells)))) > 1 and column != table.labels:
            mend = f"pass {table.choosing(column)}; or repeated='sum' to add them all up"
            raise Unreadable(f"the records differ in {table.named(column)}; {mend}")


def _records(table: Table, demand: Column, labels: Column | None, is_spanned: bool) -> list[int]:
    """The records that are periods: without spacing, totals, or a wide table's other columns."""
    # Without labels, a blank row cannot be told from a blank period.
    every = records = table.filled_records() if labels else list(range(len(table.lines)))
    if not is_spanned and not labels and not demand.name:
        _refuse_year_on_top(table, demand)
    if labels:
        part = table.only(every)
        if not is_spanned or not table.across:
            records = [
                every[i] for i in timing.on_calendar(part, part.same(labels), part.same(demand))
            ]
        else:
            records = [i for i in every if not cells.says(words.TOTAL_PHRASE, labels.cells[i])]
    part = table.only(records := records or every)
    if not is_spanned and not (labels and calendars.meanings(labels.cells[records[-1]])):
        if labels and labels.cells[records[-1]] is None and part.ends_in_sum(part.same(demand), 2):
            records = records[:-1]
        else:
            part.refuse_bare_total(part.same(demand))
    if labels and (rest := sorted(set(every) - set(records))):
        texts = (
            repr(cells.text(labels.cells[i])) if labels.cells[i] else table.line(i) for i in rest
        )
        table.notes.append(f"Left out, as totals or no periods: {listed(texts, len(rest))}")
    return records


def _refuse_year_on_top(table: Table, demand: Column) -> None:
    first, *rest = (value or 0 for value in table.numbers(demand))
    if first in range(1990, 2060) and len(rest) > 1 and first > 5 * max(rest):
        start, second, *_, end = table.lines
        mend = f"pass span={(second, end)} if it is, or span={(start, end)} if it is demand"
        raise table.fault(demand, 0, f"{first:g} may be a year as the heading", mend)


def _values(table: Table, demand: Column, missing: float | str | None) -> list[float | None]:
    values = table.numbers(demand)
    if all(value is None for value in values) and not (table.whole and missing == 0):
        found = [
            f", only cells such as {checks.shown(cells.text(c))}"
            for c in cells.filled(demand.cells)[:1]
        ]
        problem = f"{table.named(demand)} holds no numbers{''.join(found)}"
        raise Unreadable(f"{problem}; correct it, or pass another as column=")
    mend = "missing=0 for no demand, or missing='skip' if it is not a period"
    for record in (record for record, value in enumerate(values) if value is None):
        table.refuse_gap(demand, record, mend, missing)
    return values


def _series(
    table: Table,
    line: timing.Timeline,
    values: list[float | None],
    demand: Column,
    fill: float | None,
) -> pd.Series:
    """The net demand of each period, with notes of what was summed, filled and left out."""
    amounts: dict[int, list[float]] = {}
    for place, value in zip(line.places, values, strict=True):
        if value is not None:
            amounts.setdefault(place, []).append(value)
    net = {place: math.fsum(parts) for place, parts in amounts.items()}
    for place in (place for place, total in net.items() if total < 1e-12 * max(amounts[place])):
        if net[place] < -1e-12 * max(*amounts[place], 0):
            record = next(
                i for i, v in enumerate(values) if line.places[i] == place and (v or 0) < 0
            )
            problem = f"the net demand of {line.labels[place]!r} is negative ({net[place]:.15g})"
            group = (
                ", or pass a longer period as group_by="
                if line.starts and line.length.months < 3
                else ""
            )
            raise table.fault(demand, record, problem, f"take returns off another period{group}")
        net[place] = 0.0
    if (count := sum(map(len, amounts.values()))) > len(amounts):
        returns = sum(value < 0 for value in values if value)
        table.notes.append(
            f"Summed {count:,} records by {line.length.name}"
            + f", net of {returns:,} below 0" * (returns > 0)
        )
    if (blank := values.count(None)) and len(values) > len(set(line.places)):
        table.notes.append(f"Records without a number: {blank:,}")
    if empty := [repr(line.labels[place]) for place in sorted(line.labels.keys() - net.keys())]:
        done = "Left out, for want of a number" if fill is None else f"Filled with {fill:g}"
        table.notes.append(f"{done}: {listed(empty, len(empty))}")
    places = sorted(net if fill is None else line.labels)
    index = pd.Index([line.labels[place] for place in places], name="period")
    series = pd.Series([net.get(p, fill) for p in places], index, float, demand.name or "demand")
    if line.starts and index.is_unique:
        starts = {line.labels[place]: line.starts[place] for place in places}
        series.attrs["dates"] = {
            k: (str(d), str(line.length.last_day(d))) for k, d in starts.items()
        }
    return series


def _summary(series: pd.Series, length: calendars.Length) -> str:
    first, last = series.index[[0, -1]].tolist()
    ends = f"{first!r} to {last!r}"
    if dates := series.attrs.get("dates"):
        ends += f" ({dates[first][0]} to {dates[last][1]})" * (length.days != 1)
    count = f"{len(series):,} {length.name}{'s' * (len(series) > 1)}"
    return f"Result: {count}, {ends}, with a total demand of {series.sum():,.12g}"
