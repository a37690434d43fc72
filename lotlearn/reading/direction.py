"""Whether a grid's periods run down or across, and turning it if they run across."""

from lotlearn.reading import calendars, cells, words
from lotlearn.reading.cells import Grid
from lotlearn.reading.layout import (
    LONGEST_PREAMBLE,
    counts_up,
    filled,
    has_amount,
    mostly_labels,
    says,
)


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
    for index, row in enumerate(grid[:LONGEST_PREAMBLE]):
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
