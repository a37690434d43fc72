"""Which lines may be added up: no totals, no cancelled orders, and one series at a time."""

from collections.abc import Sequence
from itertools import accumulate

from lotlearn.reading import cells, words
from lotlearn.reading.table import Column, Table, listed

ADD_UP = "; or repeated='sum' to add them all up"


def without_subtotals(table: Table, demand: Column) -> Table:
    """The lines, less those that are called a total and are one."""
    named = {record for column in table.columns for record in column.saying(words.TOTAL_PHRASE)}
    if len(named) in (0, len(table.lines)):
        return table
    values = [value or 0 for value in table.numbers(demand)]
    so_far = [*accumulate(0 if i in named else value for i, value in enumerate(values))]
    # A total covers the lines back to an earlier total, or on to a later one.
    ends = {0, *(round(so_far[i], 6) for i in (*named, -1))}
    sums = {i for i in named if any(round(so_far[i] + s * values[i], 6) in ends for s in (-1, 1))}
    if 2 * len(sums) <= len(named):  # as for an item "Total Care"
        return table
    table.notes.append(f"Left out, as totals: {listed([*map(table.line, sorted(sums))])}")
    return table.only([i for i in range(len(values)) if i not in sums])


def refuse_unlike_lines(table: Table, places: Sequence[int], values: list[float | None]) -> None:
    """`places` are the periods that the lines would be summed in."""
    table.refuse_several_items(table.items(), ADD_UP)
    for column in (c for c in table.columns if c not in table.filters):
        # A cancelled line, or a return without its minus sign, would count as an order.
        if void := [i for i in column.saying(words.NOT_AN_ORDER) if (values[i] or 0) > 0]:
            rest = sorted(map(cells.text, {*column.cells} - {column.cells[i] for i in void}))
            where = f"pass where={{{table.called(column)}: {rest}}}"
            problem = f"{column.cells[void[0]]!r} may be no demand"
            mend = "make returns negative; to leave such lines out, "
            mend += where if 0 < len(rest) < 9 else "remove them"
            raise table.fault(column, void[0], problem, mend + ADD_UP)
        # A forecast may follow the actuals, but not stand beside them.
        is_version = all(cells.says(words.VERSION, cell) for cell in column.cells)
        if is_version and len({*zip(places, column.cells, strict=True)}) > len({*places}):
            table.refuse_several_items([column], ADD_UP)
