"""Whether a grid's periods run down or across, and its table if they run across."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from lotlearn.reading import calendars, cells, words
from lotlearn.reading.cells import Cell, Grid, Row, carried, filled, has_amount, says
from lotlearn.reading.files import Unreadable
from lotlearn.reading.layout import LONGEST_PREAMBLE, counts_up, names_periods
from lotlearn.reading.table import Column, Name, Table, listed


def period_row(grid: Grid) -> int | None:
    """The heading row with the most labels of periods, each with numbers below it."""
    scores = {}
    for index, row in enumerate(grid[:LONGEST_PREAMBLE]):
        below, amounts = grid[index + 1 : index + 200], [*filter(cells.is_amount, row)]
        places = _label_places(row, grid[index - 1] if index else [])
        if len(places) > 1 and any(cells.is_amount(other[i]) for other in below for i in places):
            scores[index] = len(places), len({row[i] for i in places})
        elif len(amounts) > 1 and not all(says(words.YEAR, cells.text(c)) for c in amounts):
            break
        if len(amounts) > 1 and index in scores and not says(words.PERIOD_HEADING, filled(row)[0]):
            break
    return max(scores, key=scores.__getitem__, default=None)


def _label_places(row: Row, above: Row) -> list[int]:
    """Where a row has labels of periods. Bare numbers must count, or stand beside a heading."""
    labels = [i for i, cell in enumerate(row) if calendars.is_label(calendars.parted(cell)[1])]
    places = [i for i, cell in enumerate(row) if cells.is_amount(cell)]
    numbers = [row[i] for i in places]
    if len(labels) > 1 or len(places) < 2 or calendars.is_label(filled(row)[0]):
        return labels
    if any(says(words.PERIOD_HEADING, cell) for cell in row[: places[0]]):
        return places
    found = calendars.readings(numbers)
    is_sequence = any(reading.disorder == (0, 0) for reading in found)
    if is_sequence and any(says(words.ITEM_HEADING, cell) for cell in row[: places[0]]):
        return places
    is_headed = bool(above) and len(set(filled([above[i] for i in places]))) == len(places)
    return places if len(places) > 2 and counts_up(numbers) and not is_headed else []


def runs_across(grid: Grid, top: int | None, wanted: str) -> bool:
    """Whether the periods run along a row. `wanted` is the key of the heading asked for."""
    numeric = [row for row in grid[0 if top is None else top + 1 :] if has_amount(row)]
    series = [row for row in numeric if top is not None or sum(map(cells.is_amount, row)) > 1]
    is_row = bool(wanted) and any(cells.key(filled(row)[0]) == wanted for row in series)
    if is_row and (not wanted.isdecimal() or (top is not None and len(wanted) > 3)):
        return True
    columns = list(zip(*numeric, strict=True))
    if top is not None:
        headings = [*map(cells.key, grid[top])]
        if wanted and not wanted.isdecimal() and wanted in headings:
            return False
        first = _label_places(grid[top], [])[0]
        for index, (key, column) in enumerate(zip(headings[:first] or [""], columns, strict=False)):
            is_timely = index == 0 or words.PERIOD_HEADING.fullmatch(key)
            counts = len(column) > 2 and counts_up(column) and not words.ITEM_HEADING.fullmatch(key)
            if is_timely and len(column) > 1 and (names_periods(key, column) or counts):
                return key == "year" and not wanted and counts_up(column)
        return True
    if len(numeric) > 1 or not series:
        return False
    amounts, corner = sum(map(cells.is_amount, numeric[0])), numeric[0][0]
    above = [row for row in grid[: grid.index(numeric[0])] if len(filled(row)) >= amounts]
    is_named = not cells.is_amount(corner) and not calendars.is_label(corner)
    return not above or (amounts > 2 and is_named and says(words.PERIOD_HEADING, above[-1][0]))


def turned(
    grid: Grid, top: int | None, wanted: str, span: Sequence[int] | None, where: Mapping[Name, Any]
) -> tuple[Table, Mapping[Name, Any]]:
    """A table with a column for each row of numbers, and the part of `where` still to apply."""
    rows = [i for i, row in enumerate(grid) if has_amount(row) and (top is None or i > top)]
    places = _label_places(grid[top], []) if top is not None else []
    numeric = [i for i in range(len(grid[0])) if any(cells.is_amount(grid[r][i]) for r in rows)]
    if top is None:
        width = sum(map(cells.is_amount, grid[rows[0]]))
        top = next((i for i in reversed(range(rows[0])) if len(filled(grid[i])) >= width), None)
    headings = [None] * len(grid[0]) if top is None else grid[top]
    if not places:  # the first column may hold the names of rows, even if they are numbers
        is_item = [says(words.ITEM_HEADING, cell) for cell in headings]
        places = [i for i in numeric if not is_item[i]] or numeric
    used = [i for i in range(len(headings)) if filled([headings[i], *(grid[r][i] for r in rows)])]
    first, last = (span[0] - 1, min(span[1] - 1, used[-1])) if span else (places[0], used[-1])
    records = [i for i in range(first, last + 1) if i in used or top is None]
    if not set(records) & set(numeric):
        raise Unreadable(f"span={tuple(span or ())}: these columns hold no numbers")

    # The columns in front describe the rows, so they can choose some and name them.
    front = [i for i in used if i < min(first, places[0]) or i not in {*places, *numeric}]
    front = [i for i in front if i < first or not calendars.is_label(headings[i])]
    described = _described(grid, headings, rows, front)
    keys = [column.key for column in described.columns]
    own = {name: value for name, value in where.items() if cells.key(name) in keys}
    described = described.matching(own)
    names = _names(described, wanted, first)
    columns = [
        Column(cells.text(name), line, [grid[line - 1][i] for i in records])
        for name, line in zip(names.cells, described.lines, strict=True)
    ]
    notes = [f"columns {first + 1} to {last + 1}, with no headings", *described.notes]
    if top is not None:
        notes[0] = notes[0].replace("with no headings", f"under the headings in row {top + 1}")
        _refuse_second_heading(grid, top, columns, places, wanted)
        corner = [c.name for c in described.columns if c.headed(words.PERIOD_HEADING)]
        columns = [*_headings(grid, top, records, (corner or [names.name])[-1]), *columns]
    if others := [c for c in described.columns if c.name and c != names and c.position <= first]:
        notes.append(
            f"Left out, as no periods: {listed((repr(c.name) for c in others), len(others))}"
        )
    labels = None if top is None else columns[0]
    table = Table(columns, [i + 1 for i in records], across=True, labels=labels, notes=notes)
    return table, {name: value for name, value in where.items() if name not in own}


def _described(grid: Grid, headings: Row, rows: list[int], front: list[int]) -> Table:
    """The columns in front. A merged cell names its item only on the first of its rows."""
    columns = []
    for index in front:
        own = [grid[row][index] for row in rows]
        is_part = [any(grid[row][i] is not None for i in front if i > index) for row in rows]
        merged = [c if part else o for o, c, part in zip(own, carried(own), is_part, strict=True)]
        columns.append(Column(cells.text(headings[index]), index + 1, merged))
    return Table(columns, [row + 1 for row in rows])


def _names(described: Table, wanted: str, first: int) -> Column:
    """The column that names the rows: that with the name asked for, or else one that tells all."""

    def merit(column: Column) -> tuple[bool, ...]:
        keys = [*map(cells.key, column.cells)]
        is_item = column.headed(words.ITEM_HEADING)
        names = is_item or not column.holds_amounts or column == described.columns[0]
        return names, bool(wanted) and wanted in keys, len(set(keys)) == len(keys), is_item

    options = [c for c in described.columns if c.position <= first or c.headed(words.ITEM_HEADING)]
    return max(options, key=merit, default=Column("", 0, [None] * len(described.lines)))


def _refuse_second_heading(
    grid: Grid, top: int, columns: list[Column], places: list[int], wanted: str
) -> None:
    """A row under a second, different row of labels must not get those of the first."""
    for column in (c for c in columns if wanted in (c.key, str(c.position))):
        for index in range(columns[0].position, column.position - 1):
            labels = [grid[index][i] for i in places]
            if sum(map(calendars.is_label, labels)) > 1 and labels != [
                grid[top][i] for i in places
            ]:
                raise Unreadable(f"row {index + 1} starts a second table; give it its own sheet")


def _headings(grid: Grid, top: int, records: list[int], corner: str) -> list[Column]:
    """The labels; their years, if a row above gives them; and their blocks, if they repeat."""
    row: list[Cell] = [grid[top][i] for i in records]
    lower: list[Cell] = [None] * len(row)
    if top + 1 < len(grid) and not has_amount(grid[top + 1]):
        lower = [grid[top + 1][i] for i in records]  # "Jan" merged over "Quantity" and "Value"
        row = [
            c if lower.count(b) > 1 and b else a
            for a, b, c in zip(row, lower, carried(row), strict=True)
        ]
    parts = [calendars.parted(cell) for cell in row]
    if not any(calendars.meanings(label) for _, label in parts):  # "Forecast 1", "Forecast 2"
        stems = [re.fullmatch(r"(\D+?)[ _.-]*(\d+)", cells.text(cell)) for cell in row]
        parts = [(s[1], s[2]) if s else ("", cell) for s, cell in zip(stems, row, strict=True)]
    totals = [says(words.TOTAL_PHRASE, cell) for cell in row]
    if all(total or not calendars.meanings(p[1]) for total, p in zip(totals, parts, strict=True)):
        totals = [False] * len(row)  # "Sum of Jan", "Sum of Feb"
    measures = Counter(measure for measure, _ in parts)
    labels = [
        label if measures[measure] > 1 and not total else cell
        for (measure, label), cell, total in zip(parts, row, totals, strict=True)
    ]
    periods = [i for i, label in enumerate(labels) if calendars.meanings(label)]
    columns = [Column(corner, top + 1, labels)]
    layers: list[Row] = [[measure for measure, _ in parts], lower]
    years: Row = [None] * len(row)
    for index in range(max(top - 2, 0), top):
        upper = [carried(grid[index])[i] for i in records]
        if periods and all(says(words.YEAR, cells.text(upper[i])) for i in periods):
            years = upper
        else:
            layers.append(upper)
    if filled(years):
        columns.append(Column("Year", -1, years))
    keys = [(years[i], labels[i]) for i in periods]
    if len(set(keys)) < len(keys):
        layers = [layer for layer in layers if len({layer[i] or "" for i in periods}) > 1]
        blocks = [" ".join(cells.text(layer[i]) for layer in layers) for i in range(len(row))]
        # With nothing else to tell them apart, only a full, unbroken round leads into the next.
        goes_on = any(r.disorder == (0, 0) for r in calendars.readings([k for _, k in keys]))
        if not layers and not (
            goes_on
            and periods[-1] - periods[0]
            == len(periods) - 1
            == records[periods[-1]] - records[periods[0]]
        ):
            blocks = [str(labels[: i + 1].count(label)) for i, label in enumerate(labels)]
        if any(blocks):
            columns.append(Column("block", -2, [block.strip() or "first" for block in blocks]))
    return columns
