"""From a file to the table of its records."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from lotlearn import _checks as checks
from lotlearn.reading import cells, delimited, direction, files, layout, workbooks
from lotlearn.reading.files import FilePath, Unreadable
from lotlearn.reading.table import Column, Name, Table


def load(
    path: FilePath,
    column: Name | None,
    *,
    sheet: Name | None,
    where: Mapping[Name, Any] | None,
    span: Sequence[int] | None,
    across: bool | None,
    decimal: str | None,
    delimiter: str | None,
    encoding: str | None,
) -> Table:
    """The records of a file. Blank ones stay, as they may be gaps."""
    checks.choice("decimal", decimal, [".", ",", None])
    checks.choice("across", across, [True, False, None])
    if delimiter is not None and not re.fullmatch(r'[^\w"\r\n]', str(delimiter)):
        raise ValueError(f"delimiter={checks.shown(delimiter)}: must be one mark, such as ';'")
    limits = None if span is None else _checked_span(span)

    content = files.read_bytes(path)
    if workbooks.is_workbook(content):
        grid, delimiter = workbooks.read_sheet(content, sheet, column), None
    elif sheet is not None:
        raise Unreadable(f"sheet={checks.shown(sheet)}: a text file has no sheets; leave it out")
    else:
        grid, delimiter = delimited.split(files.decode(content, encoding), delimiter, decimal)

    wanted = cells.key(cells.tidy(column)) if isinstance(column, str) else ""
    wanted = "" if wanted.isdecimal() else wanted
    across = direction.runs_across(grid, wanted) if across is None else across
    positions = list(range(1, len(grid[0]) + 1)) if grid else []
    if across:
        grid, positions = direction.transposed(grid)
    heading, rows = layout.Layout(grid, wanted, "column" if across else "row").find(limits)
    names = [None] * len(positions) if heading is None else grid[heading]
    columns = [
        Column(cells.text(name), position, [grid[row][index] for row in rows])
        for index, (name, position) in enumerate(zip(names, positions, strict=True))
    ]
    columns = [column for column in columns if column.name or layout.filled(column.cells)]
    table = Table(columns, [row + 1 for row in rows], across, delimiter, decimal)
    if delimiter in (",", " "):
        _refuse_split_numbers(table)
    return table if where is None else _matching(table, where)


def _checked_span(span: Sequence[int]) -> tuple[int, int]:
    ends = [checks.whole_number("span", end, at_least=1) for end in checks.numbers("span", span)]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError(
            f"span={checks.shown(span)}: must be a first and a last row, such as (2, 13)"
        )
    return ends[0], ends[1]


def _refuse_split_numbers(table: Table) -> None:
    """An unquoted 1,200 or 12,5 pushes a cell out beyond the last heading."""
    if len(table.columns) < 2:
        return
    named = [index for index, column in enumerate(table.columns) if column.name]
    if named:
        beyond = table.columns[named[-1]].position + 1
        extra = [column for column in table.columns if column.position == beyond]
    else:
        last = table.columns[-1]
        is_ragged = len(layout.filled(last.cells)) < len(table.filled_records())
        extra = [last] if is_ragged and last.holds_amounts and len(table.columns) > 2 else []
    for record in range(len(table.lines)):
        if not any(column.cells[record] is not None for column in extra):
            continue
        row = [column.cells[record] for column in table.columns]
        for before, after in reversed([*pairwise(row)]):
            joined = f"{cells.text(before)}{table.delimiter}{cells.text(after)}"
            if before and after and cells.is_number(joined):
                raise Unreadable(
                    f"{table.line(record)} has more cells than the {'heading' if named else 'rest'}"
                    f", so {joined!r} may be one number; put such numbers in quotation marks, "
                    "or give every column a heading"
                )


def _matching(table: Table, where: Mapping[Name, Any]) -> Table:
    if not isinstance(where, Mapping):
        raise ValueError(f"where={checks.shown(where)}: must be like {{'item': 'bolt'}}")
    for name, value in where.items():
        column = table.column("where", name)
        wanted = cells.key(cells.tidy(value))
        records = [i for i, cell in enumerate(column.cells) if cells.key(cell) == wanted]
        if not records:
            known = list(dict.fromkeys(map(cells.text, layout.filled(column.cells))))[:40]
            mend = checks.suggestion(value, known)
            raise Unreadable(f"where: no record has {checks.shown(value)} under {name!r}; {mend}")
        for record in table.filled_records():
            if column.cells[record] is None and record - 1 in records[-1:]:
                raise Unreadable(
                    f"{table.place(column, record)}: the cell is blank, so the record may belong "
                    f"to {checks.shown(value)}; fill it in, or choose records with span= alone"
                )
        table = table.only(records)
    return table
