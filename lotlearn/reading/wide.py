"""A table whose periods run along a row, turned so that each row of the file is a column."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from lotlearn.reading import calendars, cells, words
from lotlearn.reading.cells import Cell, Grid, Row, carried, filled, has_amount, says
from lotlearn.reading.direction import is_mixed_heading, label_places
from lotlearn.reading.files import Unreadable
from lotlearn.reading.table import Column, Name, Table, listed


def turned(
    grid: Grid, top: int | None, wanted: str, span: Sequence[int] | None, where: Mapping[Name, Any]
) -> Table:
    """Every column from the first period on is a record; those in front describe the rows."""
    places = [] if top is None else label_places(grid, top)
    if top is None:
        widths = [sum(map(cells.is_amount, row)) for row in grid]
        start = next(i for i, width in enumerate(widths) if width >= min(2, max(widths)))
        earlier = (i for i in reversed(range(start)) if not widths[i])
        has_corner = says(words.ITEM_HEADING, filled(grid[start])[0]) and any(widths[start + 1 :])
        mixed = start if has_corner or is_mixed_heading(grid, start) else None
        top = next((i for i in earlier if len(filled(grid[i])) >= widths[start]), mixed)
    below = [*enumerate(grid)][0 if top is None else top + 1 :]
    rows = [i for i, row in below if has_amount(row)]
    if wanted and not any(wanted in map(cells.key, grid[i]) for i in rows):  # an item with no sales
        rows = sorted([*rows, *(i for i, row in below if cells.key(row[0]) == wanted)])
    headings = [None] * len(grid[0]) if top is None else grid[top]
    items = [i for i, cell in enumerate(headings) if says(words.ITEM_HEADING, cell)]
    items += [0] * says(words.PERIOD_HEADING, headings[0])
    body = list(zip(*(grid[i] for i in rows), headings, strict=True))
    numeric = [i for i, column in enumerate(body) if has_amount(column[:-1])]
    used = [i for i, column in enumerate(body) if filled(column)]
    first, last = (places or [i for i in numeric if i not in items] or numeric)[0], used[-1]
    if (
        places
        and first - 1 in {*numeric} - {used[0]}
        and calendars.is_near_label(headings[first - 1])
    ):
        first -= 1  # to be asked about
    front = [i for i in used if i < first or i in items]
    if span:
        first, last = span[0] - 1, min(span[1] - 1, last)
        front = [i for i in front if i < first or i in items]
    if not any(first <= i <= last for i in numeric):
        raise Unreadable(f"span={tuple(span or ())}: these columns hold no numbers")
    records = [i for i in range(first, last + 1) if top is None or filled(body[i])]

    described = _described(grid, headings, rows, front)
    own = {k: v for k, v in where.items() if cells.key(k) in (c.key for c in described.columns)}
    described = described.matching(own)
    names = _names(described, wanted)
    columns = [
        Column(cells.text(name), line, [grid[line - 1][i] for i in records])
        for name, line in zip(names.cells, described.lines, strict=True)
    ]
    labels, above = None, "with no headings"
    if top is not None:
        _refuse_second_table(
            grid, top, places, [c for c in columns if wanted in (c.key, str(c.position))]
        )
        corner = (described.headed(words.PERIOD_HEADING) or [names])[-1].name
        columns = [*_headings(grid, top, records, corner), *columns]
        labels, above = columns[0], f"under the headings in row {top + 1}"
    notes = [f"columns {first + 1} to {last + 1}, {above}", *described.notes]
    if others := [repr(c.name) for c in described.columns if c.name and c != names]:
        notes.append(f"Left out, as no periods: {listed(others)}")
    lines = [i + 1 for i in records]
    table = Table(
        columns, lines, across=True, labels=labels, in_front=described.columns, notes=notes
    )
    texts = [cells.text(label) for label in labels.cells] if labels else []
    totals = {i for i, t in enumerate(texts) if says(words.TOTAL_PHRASE, t) or says(words.TOTAL, t)}
    if 0 < len(totals) < len(records):
        notes.append(f"Left out, as totals: {listed([repr(texts[i]) for i in sorted(totals)])}")
        table = table.only([i for i in range(len(records)) if i not in totals])
    return table.matching({name: value for name, value in where.items() if name not in own})


def _described(grid: Grid, headings: Row, rows: list[int], front: list[int]) -> Table:
    """The columns in front. A merged cell names its item only on the first of its rows."""
    columns = []
    for index in front:
        own = [grid[row][index] for row in rows]
        is_part = [any(grid[row][i] is not None for i in front if i > index) for row in rows]
        merged = [c if part else o for o, c, part in zip(own, carried(own), is_part, strict=True)]
        columns.append(Column(cells.text(headings[index]), index + 1, merged))
    return Table(columns, [row + 1 for row in rows])


def _names(described: Table, wanted: str) -> Column:
    """The column that names the rows: the one with the name asked for, or with a name for each."""

    def merit(column: Column) -> tuple[bool, ...]:
        keys = [*map(cells.key, column.cells)]
        is_item = column.headed(words.ITEM_HEADING)
        has_names = is_item or not column.holds_amounts or column == described.columns[0]
        return has_names, bool(wanted) and wanted in keys, len(set(keys)) == len(keys), is_item

    return max(described.columns, key=merit, default=Column("", 0, [None] * len(described.lines)))


def _refuse_second_table(grid: Grid, top: int, places: list[int], wanted: list[Column]) -> None:
    """A row under a second, different row of labels must not get those of the first."""
    own = [grid[top][i] for i in places]
    for index in range(top + 2, wanted[0].position if wanted else 0):
        labels = [grid[index][i] for i in places]
        is_below_data = has_amount(grid[index - 1]) or not filled(grid[index - 1])
        if sum(map(calendars.is_label, labels)) > 1 and labels != own and is_below_data:
            raise Unreadable(f"row {index + 1} starts a second table; give it its own sheet")


def _headings(grid: Grid, top: int, records: list[int], corner: str) -> list[Column]:
    """The labels; their years, if a row above gives them; and their blocks, if they repeat."""

    def part(row: Row) -> list[Cell]:
        return [row[i] for i in records]

    row, uppers = part(grid[top]), grid[max(top - 2, 0) : top]
    lower = [] if has_amount(grid[top + 1]) else part(grid[top + 1])
    recurring = {cell for cell, count in Counter(filled(lower)).items() if count > 1}
    for i in (i for i, cell in enumerate(row) if cell is None):
        if i and lower and lower[i] in recurring:
            row[i] = row[i - 1]  # "Jan" merged over "Quantity" and "Value"
        else:  # a pivot table heads its totals higher up
            row[i] = next(
                (u[records[i]] for u in uppers if says(words.TOTAL_PHRASE, u[records[i]])), None
            )
    measures, labels = _parted(row)
    periods = [i for i, label in enumerate(labels) if calendars.meanings(label)]
    layers = [measures, lower or measures[:0], *(part(carried(upper)) for upper in uppers)]
    layers = [layer for layer in layers if layer and periods]
    years = [y for y in layers if all(says(words.YEAR, cells.text(y[i])) for i in periods)][:1]
    columns = [Column(corner, top + 1, labels), *(Column("Year", -1, y) for y in years)]
    if len({tuple(c.cells[i] for c in columns) for i in periods}) == len(periods):
        return columns

    layers = [y for y in layers if y not in years and len({y[i] or "" for i in periods}) > 1]
    blocks = [
        " ".join(cells.text(y[i]) for y in layers).strip() or "first" for i in range(len(row))
    ]
    if not layers:
        # With nothing to tell blocks apart, only a full, unbroken round leads into the next.
        if len(periods) % 12 and words.calendar_unit(cells.key(corner)) == "count":
            corner = "Month"  # 1 to 12 and then 1, 2 cannot be two blocks
        found = calendars.readings([labels[i] for i in periods], cells.key(corner))
        is_unbroken = records[periods[-1]] - records[periods[0]] == len(periods) - 1
        if is_unbroken and any(reading.is_faultless for reading in found):
            return [Column(corner, top + 1, labels), *columns[1:]]
        blocks = [str(labels[: i + 1].count(label)) for i, label in enumerate(labels)]
    return [*columns, Column("block", -2, blocks)]


def _parted(row: Row) -> tuple[Row, list[Cell]]:
    """What each heading measures, and its label: "Value" and "Jan", if others say "Value" too."""
    parts, texts = [calendars.parted(cell) for cell in row], {*map(cells.text, row)}
    has_calendar = any(calendars.meanings(label) for _, label in parts)
    has_plain = any(calendars.meanings(cell) for cell in row)
    for i, cell in enumerate(row):
        if numbered := re.fullmatch(r"(.*\D)(\d+)", cells.text(cell)):
            stem = numbered[1].strip(" _")
            if not has_calendar and not says(words.NO_PERIODS, stem):  # "Forecast 1", not "Store 1"
                parts[i] = stem, numbered[2]
            elif numbered[1].endswith(".") and numbered[1][:-1] in texts:  # pandas writes "Jan.1"
                parts[i] = "second", numbered[1][:-1]
        if has_plain and says(words.TOTAL_PHRASE, cell):  # "Q1 total", but not "Sum of Jan"
            parts[i] = "", cell
    measures = [measure for measure, _ in parts]
    counts = Counter(measures)
    # "Stock Nov" and "Stock Dec" do not lead into "Jan", but "Value Jan" is a second block.
    others = {m for m in counts if words.NOT_A_QUANTITY.search(cells.key(m))}
    own = {label for measure, label in parts if measure not in others and calendars.meanings(label)}
    blocks = {measure for measure, label in parts if label in own or not own}
    shared = {m for m, count in counts.items() if count > 1} - (others - blocks)
    return measures, [p[1] if p[0] in shared else cell for p, cell in zip(parts, row, strict=True)]
