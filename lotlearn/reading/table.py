"""A file as named columns of cells, each of which knows its place for a message."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lotlearn import _checks as checks
from lotlearn.reading import cells, layout
from lotlearn.reading.cells import Cell
from lotlearn.reading.files import Unreadable

Name = str | int
# 1.2026 and 31.12. are dates as often as numbers.
_DATE_LIKE = re.compile(r"\d\d?\.(?:\d\d?\.?|(?:19|20)\d\d)?")


@dataclass(frozen=True, eq=False)
class Column:
    """`position` counts from 1 in the file. `name` is empty where there is no heading."""

    name: str
    position: int
    cells: Sequence[Cell]

    @property
    def key(self) -> str:
        return cells.key(self.name)

    @property
    def holds_amounts(self) -> bool:
        return layout.has_amount(self.cells)


@dataclass(frozen=True)
class Table:
    """`lines` are the file's rows that hold the records (its columns, if `across`)."""

    columns: Sequence[Column]
    lines: Sequence[int]
    across: bool
    delimiter: str | None
    decimal: str | None

    def line(self, record: int) -> str:
        return f"{'column' if self.across else 'row'} {self.lines[record]}"

    def place(self, column: Column, record: int) -> str:
        return f"{self.line(record)}, {'row' if self.across else 'column'} {self.called(column)}"

    def called(self, column: Column) -> str:
        """What to pass to get this column."""
        unique = column.name and sum(other.key == column.key for other in self.columns) == 1
        return repr(column.name if unique else column.position)

    def listed(self, columns: Sequence[Column]) -> str:
        return ", ".join(map(self.called, columns[:40])) + (", ..." if len(columns) > 40 else "")

    def column(self, argument: str, name: Name) -> Column:
        """The column with this heading, or else at this position."""
        if isinstance(name, bool) or (not isinstance(name, str) and not hasattr(name, "__index__")):
            raise ValueError(f"{argument}={checks.shown(name)}: must be a heading or a position")
        cell = cells.tidy(str(name))
        found = [column for column in self.columns if column.name and column.key == cells.key(cell)]
        if len(found) > 1:
            raise Unreadable(
                f"{argument}={name!r}: several columns have this heading; pass the position of "
                f"one ({self.listed(found)}), such as {argument}={found[0].position}"
            )
        found = found or [c for c in self.columns if c.position == cells.whole(cell)]
        if not found:
            mend = checks.suggestion(name, [c.name or c.position for c in self.columns[:40]])
            raise Unreadable(f"{argument}={name!r}: no such heading or position (from 1); {mend}")
        return found[0]

    def only(self, records: Sequence[int]) -> "Table":
        columns = [replace(c, cells=[c.cells[i] for i in records]) for c in self.columns]
        return replace(self, columns=columns, lines=[self.lines[i] for i in records])

    def same(self, column: Column) -> Column:
        """This table's part of a column of the table that it was cut from."""
        return next(other for other in self.columns if other.position == column.position)

    def filled_records(self) -> list[int]:
        rows = zip(*(column.cells for column in self.columns), strict=True)
        return [record for record, row in enumerate(rows) if layout.filled(row)]

    def choose(self, candidates: Sequence[Column], what: str) -> Column:
        """The only candidate for the argument `column`."""
        if not candidates:
            raise Unreadable(
                f"found no column of numbers for the {what} among {self.listed(self.columns)}; "
                "pass column= with its heading"
            )
        if len(candidates) > 1:
            example = next((c for c in candidates if c.key == what), candidates[-1])
            raise Unreadable(
                f"several {'rows' if self.across else 'columns'} hold numbers "
                f"({self.listed(candidates)}); pass the one with the {what}, such as "
                f"column={self.called(example)}"
                + (", or across=True if the periods run along the row" * (len(self.lines) == 1))
            )
        return candidates[0]

    def numbers(self, column: Column) -> list[float | None]:
        """The numbers of a column, all in one spelling; None where a cell holds none."""
        decimal = self.decimal or self._decimal_mark(column)
        values = [cells.number(cell, decimal) for cell in column.cells]
        for record, (cell, value) in enumerate(zip(column.cells, values, strict=True)):
            if value is None and cells.is_number(cell):
                why = f"decimal={decimal!r} says so" if self.decimal else "other cells show"
                raise Unreadable(
                    f"{self.place(column, record)}: {cell!r} is no number if the decimal mark is "
                    f"{decimal!r}, as {why}; write all the numbers in one way"
                )
        return values

    def refuse_gap(self, column: Column, record: int, mend: str, missing: Any) -> None:
        """Refuse a cell without a number, unless it has no digits and `missing` says what to do."""
        cell = column.cells[record]
        if cell == cells.UNCOMPUTED:
            problem = "this formula has no saved result; open and save the file in a spreadsheet"
        elif re.search(r"\d", cells.text(cell)) and not cells.text(cell).startswith("#"):
            problem = (
                f"{checks.shown(cells.text(cell))} is not a number; leave the number alone there"
            )
        elif missing is None:
            found = (
                "the cell is blank"
                if cell in (None, '""')
                else f"{checks.shown(cell)} is not a number"
            )
            problem = f"{found}; correct it, or pass {mend}"
        else:
            return
        raise Unreadable(f"{self.place(column, record)}: {problem}")

    def ends_in_sum(self, column: Column, parts: int) -> bool:
        """Whether the last number is the sum of those before it, at least `parts` of them."""
        *earlier, final = self.numbers(column)
        values = [value for value in earlier if value]
        return len(values) >= parts and math.isclose(sum(values), final or 0, rel_tol=1e-9)

    def refuse_bare_total(self, column: Column) -> None:
        if self.ends_in_sum(column, parts=3):
            first, last = self.lines[0], self.lines[-1]
            before = self.lines[self.filled_records()[-2]]
            raise Unreadable(
                f"{self.place(column, -1)}: {cells.text(column.cells[-1])} is the sum of the rest, "
                f"so it may be a total; pass span={(first, before)} to leave it out, or "
                f"span={(first, last)} to keep it"
            )

    def telling_apart(self, keys: Sequence[Any], used: Sequence[Column]) -> str | None:
        """A `where` that picks one series, if some column tells repeated keys apart."""
        for column in sorted(self.columns, key=lambda column: column.holds_amounts):
            groups = set(column.cells)
            if column in used or None in groups or not 1 < len(groups) <= len(keys) / 2:
                continue
            if len(set(zip(keys, column.cells, strict=True))) == len(keys):
                return f"where={{{self.called(column)}: {cells.text(column.cells[0])!r}}}"
        return None

    def _decimal_mark(self, column: Column) -> str:
        if mark := _shown_mark(column.cells):
            return mark
        doubtful = [
            (record, cell)
            for record, cell in enumerate(column.cells)
            if isinstance(cell, str) and cells.number(cell, ".") != cells.number(cell, ",")
        ]
        if not doubtful:
            return "."
        others = {
            _shown_mark([c for c in other.cells if not layout.says(_DATE_LIKE, c)])
            for other in self.columns
            if all(cell is None or cells.is_number(cell) for cell in other.cells)
        }
        if len(marks := [mark for mark in others if mark]) == 1:
            return marks[0]
        if not any("," in cell for _, cell in doubtful):
            has_plain = any(cells.whole(cell) for cell in column.cells)
            # No program writes both 900 and 1.200 for decimals.
            padded = has_plain and any(cell.endswith("0") for _, cell in doubtful)
            ungrouped = sum(_is_ungrouped(other.cells) for other in self.columns) > 1
            if (self.delimiter == "," and not padded) or (ungrouped and not has_plain):
                return "."
        record, cell = doubtful[0]
        raise Unreadable(
            f"{self.place(column, record)}: nothing shows whether {cell!r} is "
            f"{cells.number(cell, '.'):g} or {cells.number(cell, ','):g}; "
            "pass decimal='.' for the first or decimal=',' for the second"
        )


def _shown_mark(column: Sequence[Cell]) -> str | None:
    """The decimal mark of the first cell that can be read in one way only."""
    for cell in column:
        point, comma = (cells.number(cell, mark) is not None for mark in ".,")
        if point != comma:
            return "." if point else ","
    return None


def _is_ungrouped(column: Sequence[Cell]) -> bool:
    """Large amounts without thousands separators. Codes and dates have one length instead."""
    lengths = {len(cell) for cell in column if isinstance(cell, str) and cell.isdecimal()}
    return len(lengths) > 1 and max(lengths) > 4
