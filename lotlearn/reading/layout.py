"""Where the data lie in a grid: under which heading, above which footer, and which way round."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from lotlearn.reading import calendars, cells, words
from lotlearn.reading.cells import Cell, Grid
from lotlearn.reading.files import Unreadable

_LONGEST_PREAMBLE = 40

Row = Sequence[Cell]


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row if cell is not None]


def has_amount(row: Row) -> bool:
    return any(map(cells.is_amount, row))


def says(pattern: re.Pattern[str], cell: Cell) -> bool:
    return isinstance(cell, str) and bool(pattern.fullmatch(cells.key(cell)))


def counts_up(row: Row) -> bool:
    """Whether cells count from 0 or 1, or through years, bar the odd gap or repeat."""
    numbers = [n for n in map(cells.whole, row) if n is not None]
    if len(numbers) < max(2, len(filled(row)) - 1):
        return False
    steps = [b - a for a, b in pairwise(numbers)]
    starts_well = numbers[0] in (0, 1) or 1900 <= numbers[0] <= 2100
    return starts_well and min(steps) >= 0 and steps.count(1) >= 0.6 * len(steps)


def mostly_labels(row: Row) -> bool:
    sample = filled(row)[:200]
    return 2 * sum(map(calendars.is_label, sample)) > len(sample)


def runs_across(grid: Grid, wanted: str) -> bool:
    """Whether the periods run along a row. `wanted` is the key of the heading asked for."""
    numeric = [row for row in grid if has_amount(row)]
    amounts = max((sum(map(cells.is_amount, row)) for row in numeric[:100]), default=0)
    if amounts < 2:
        return False
    top = _period_row(grid)
    below = grid[top + 1 :] if top is not None else grid
    columns = list(zip(*filter(has_amount, below), strict=True))
    series = [row for row in numeric[:100] if sum(map(cells.is_amount, row)) > 1]
    if wanted and any(cells.key(filled(row)[0]) == wanted for row in series):
        return True
    if any(len(column) > 1 and mostly_labels(column) for column in columns):
        return False
    if top is not None:
        return bool(columns) and not (len(columns[0]) > 2 and counts_up(columns[0]))
    if len(numeric) > 1:
        return False
    above = [row for row in grid[: grid.index(numeric[0])] if len(filled(row)) >= amounts]
    return not above or (
        amounts > 2
        and says(words.PERIOD_HEADING, above[-1][0])
        and not cells.is_amount(numeric[0][0])
        and not calendars.is_label(numeric[0][0])
    )


def _period_row(grid: Grid) -> int | None:
    """The row that holds the labels of periods that run across."""
    for index, row in enumerate(grid[:_LONGEST_PREAMBLE]):
        found = filled(row)
        if len(found) < 2 or not any(map(has_amount, grid[index + 1 : index + 4])):
            continue
        labels = sum(map(calendars.is_label, found))
        amounts = [cell for cell in found if cells.is_amount(cell)]
        if labels > 1 and 2 * labels >= len(found) and not amounts:
            return index
        if len(amounts) > 1:
            named = says(words.PERIOD_HEADING, found[0])
            plain_count = len(amounts) > 2 and counts_up(amounts)
            return index if named or (plain_count and not calendars.is_label(found[0])) else None
    return None


def transposed(grid: Grid) -> tuple[Grid, list[int]]:
    """The grid turned, without titles and notes, and the file's row for each new column."""
    top = _period_row(grid)
    numeric = [i for i, row in enumerate(grid) if has_amount(row) and (top is None or i > top)]
    if top is None and numeric:
        width = sum(map(cells.is_amount, grid[numeric[0]]))
        top = next((i for i in reversed(range(numeric[0])) if len(filled(grid[i])) >= width), None)
    kept = ([] if top is None else [top]) + numeric
    return [list(row) for row in zip(*(grid[i] for i in kept), strict=True)], [i + 1 for i in kept]


class Layout:
    """Finds the heading row and the data rows of a grid whose records run down."""

    def __init__(self, grid: Grid, wanted: str, noun: str) -> None:
        self.grid, self.wanted, self.noun = grid, wanted, noun
        self.numeric = [index for index, row in enumerate(grid) if has_amount(row)]
        if not self.numeric:
            raise Unreadable("found no numbers" + self._nearest_miss())
        # The lower rows show what data look like, whatever stands above them.
        sample = [grid[index] for index in self.numeric[len(self.numeric) // 3 :][:200]]
        self.width = Counter(len(filled(row)) for row in sample).most_common(1)[0][0]
        columns = list(enumerate(zip(*sample, strict=True)))
        self.amount_columns = [i for i, column in columns if has_amount(column)]
        self.label_columns = [i for i, column in columns if mostly_labels(column)]
        self.has_labels = bool(self.label_columns) or (
            self.width > 1
            and any(map(counts_up, zip(*(grid[i] for i in self.numeric[:200]), strict=True)))
        )

    def find(self, span: tuple[int, int] | None) -> tuple[int | None, list[int]]:
        """The index of the heading, if any, and those of the data, blank rows included."""
        if span:
            first, last = span[0] - 1, min(span[1], len(self.grid)) - 1
            if not any(first <= index <= last for index in self.numeric):
                raise Unreadable(f"span={span}: these {self.noun}s hold no numbers")
            above = [i for i in range(first) if self._may_head(i)]
            known = [i for i in above if self._is_known_heading(self.grid[i])]
            heading = max(known or above, default=None)
        else:
            last = self._last()
            heading, first = self._top(last)
        rows = range(first, last + 1)
        totals = {index for index in rows if self._is_total(self.grid[index])}
        if len(totals) == sum(has_amount(self.grid[index]) for index in rows):
            totals = set()  # a series that is itself called "Total"
        kept = [index for index in rows if index not in totals]
        while not span and not filled(self.grid[kept[-1]]):
            kept.pop()
        return heading, kept

    def _nearest_miss(self) -> str:
        for row in self.grid[1:]:
            for cell in row:
                if cell == cells.UNCOMPUTED or says(words.SPOILT_NUMBER, cell):
                    return f"; a cell must hold a number alone, unlike {cell!r}"
        return ""

    def _is_spoilt_data(self, row: Row) -> bool:
        """A row without numbers that is a record all the same: "March, n/a"."""
        if any(calendars.is_label(row[i]) for i in self.label_columns):
            return True
        if self._is_units(row):
            return False
        return any(
            says(words.NO_VALUE, row[i]) or says(words.SPOILT_NUMBER, row[i])
            for i in self.amount_columns
            if row[i] not in ("x", "X") or len(filled(row)) == 1
        )

    def _is_units(self, row: Row) -> bool:
        """As in "-, pcs" under the heading. Dashes alone are units only where a label is due."""
        values = filled([row[i] for i in self.amount_columns])
        if self.has_labels and set(filled(row)) == {"-"}:
            return True
        units = sum(says(words.UNIT, cell) for cell in values)
        return units > 0 and units + values.count("-") == len(values)

    def _is_known_heading(self, row: Row) -> bool:
        keys = [cells.key(cell) for cell in filled(row)]
        return self.wanted in keys or any(words.HEADING_WORD.search(key) for key in keys)

    def _covers_amounts(self, row: Row) -> bool:
        return any(row[i] is not None for i in self.amount_columns)

    def _is_numeric_heading(self, row: Row) -> bool:
        """As in "Month, 2025, 2026", or the ",0" that pandas writes above a nameless series."""
        if (
            row[0] is None
            and row[1:]
            and [cells.whole(c) for c in row[1:]] == [*range(len(row) - 1)]
        ):
            return 0 in self.amount_columns or 0 in self.label_columns
        return len(filled(row)) >= self.width and says(words.PERIOD_HEADING, filled(row)[0])

    def _may_head(self, index: int) -> bool:
        row = self.grid[index]
        if has_amount(row):
            is_headed = index > 0 and len(filled(self.grid[index - 1])) >= max(2, self.width)
            is_top = index == self.numeric[0] != self.numeric[-1] and not is_headed
            return is_top and self._is_numeric_heading(row)
        return bool(filled(row)) and not self._is_spoilt_data(row)

    def _first_numeric(self) -> int:
        """The first row with numbers, after export details such as "Plant, 12"."""
        first = self.numeric[0]
        for index in range(first, min(self.numeric[-1], _LONGEST_PREAMBLE)):
            row = self.grid[index]
            if has_amount(row):
                found = filled(row)
                is_lone = len(found) == 1 < self.width
                if not is_lone and (cells.is_amount(found[0]) or calendars.is_label(found[0])):
                    break
                if index > first and len(found) == self.width > 2:
                    break
            elif (
                len(filled(row)) >= self.width
                and self._may_head(index)
                and self._is_known_heading(row)
                and (
                    self.label_columns
                    or not filled(self.grid[index - 1])
                    or all(map(_is_bare, row))
                )
            ):
                return next(i for i in self.numeric if i > index)
        return first

    def _top(self, last: int) -> tuple[int | None, int]:
        first = self._first_numeric()
        if self._may_head(first):
            return first, first + 1
        above = [index for index in range(first) if filled(self.grid[index])]
        while above and not has_amount(self.grid[above[-1]]) and not self._may_head(above[-1]):
            first = above.pop()
        if not above:
            return None, first
        heading = above.pop()
        row = self.grid[heading]
        if above and len(filled(upper := self.grid[above[-1]])) >= len(filled(row)):
            values = filled([row[i] for i in self.amount_columns])
            is_wanted = self.wanted in map(cells.key, filled(row))
            if above[-1] == heading - 1 and self._covers_amounts(upper) and not is_wanted:
                if self._is_units(row) and not any(
                    says(words.PERIOD_HEADING, cell) for cell in row
                ):
                    return above[-1], first
                if not (values and self._is_known_heading(row)):
                    raise Unreadable(
                        f"{self.noun} {heading + 1} ({_quoted(row)}) may be a heading or a record "
                        f"without a number; pass span={(first + 1, last + 1)} to start below it, "
                        "or correct it"
                    )
        if len(filled(row)) == 1 and (self.width > 1 or says(words.NOTE, filled(row)[0])):
            is_title = len(self.amount_columns) > 1 or not self._covers_amounts(row)
            return (None if is_title else heading), first
        return heading, heading + 1

    def _last(self) -> int:
        last = self.numeric[-1]
        for index in range(last + 1, len(self.grid)):
            row = self.grid[index]
            if not filled(row) or says(words.TOTAL_PHRASE, filled(row)[0]):
                continue
            is_note = any(says(words.NOTE, cell) for cell in filled(row)[:1])
            if self._is_spoilt_data(row) or (index == last + 1 and not is_note):
                last = index
        return last

    def _is_total(self, row: Row) -> bool:
        if not has_amount(row):
            return False
        first = filled(row)[0]
        keyed = (row[i] for i in (*self.label_columns, *self.amount_columns))
        is_named = says(words.TOTAL_PHRASE, first) or any(
            says(words.TOTAL, cell) for cell in (first, *keyed) if not cells.is_amount(cell)
        )
        return is_named and not any(map(calendars.is_label, row))


def _is_bare(cell: Cell) -> bool:
    """A heading that is nothing but a word for a period or for demand."""
    return cell is None or says(words.PERIOD_HEADING, cell) or says(words.DEMAND_WORD, cell)


def _quoted(row: Row) -> str:
    return ", ".join(repr(cells.text(cell)[:30]) for cell in filled(row)[:4])
