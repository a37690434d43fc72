"""Whether a grid's periods run down a column or along a row."""

from lotlearn.reading import calendars, cells, words
from lotlearn.reading.cells import Grid, Row, filled, has_amount, says
from lotlearn.reading.files import Unreadable
from lotlearn.reading.layout import LONGEST_PREAMBLE, counts_up, names_periods, steps_by_one

EITHER_WAY = (
    "the periods may run down or across; "
    "pass across=False if column= means a column, or across=True if it means a row"
)


def period_row(grid: Grid) -> int | None:
    """Of the rows above the data, the one with the most labels of periods over numbers."""
    scores = {}
    for index, row in enumerate(grid[:LONGEST_PREAMBLE]):
        places = label_places(row, grid[index - 1] if index else [])
        below = (other[i] for other in grid[index + 1 : index + 200] for i in places)
        if len(places) > 1 and any(map(cells.is_amount, below)):
            scores[index] = len(places), len({row[i] for i in places})
        amounts = [c for c in row if cells.is_amount(c) and not says(words.YEAR, cells.text(c))]
        if len(amounts) > 1 and not (
            index in scores and says(words.PERIOD_HEADING, filled(row)[0])
        ):
            break
    return max(scores, key=scores.__getitem__, default=None)


def label_places(row: Row, above: Row = ()) -> list[int]:
    """Where a row has labels of periods. Bare numbers must count, or follow a word for periods."""
    labels = [i for i, cell in enumerate(row) if calendars.is_label(calendars.parted(cell)[1])]
    places = [i for i, cell in enumerate(row) if cells.is_amount(cell)]
    if len(labels) > 1 or len(places) < 2 or calendars.is_label(filled(row)[0]):
        return labels
    numbers, front = [row[i] for i in places], row[: places[0]]
    if cells.is_code(numbers[0]):
        return []
    if any(says(words.PERIOD_HEADING, cell) for cell in front):
        return places
    is_headed = bool(above) and len(set(filled([above[i] for i in places]))) == len(places)
    found = (reading for unit in ("", "month") for reading in calendars.readings(numbers, unit))
    is_sequence = any(reading.is_faultless for reading in found)
    has_blank_corner = len(places) > 2 and front and not filled(front) and not is_headed
    if is_sequence and (has_blank_corner or any(says(words.ITEM_HEADING, c) for c in front)):
        return places
    return places if len(places) > 2 and counts_up(numbers) and not is_headed else []


def runs_across(grid: Grid, top: int | None, wanted: str) -> bool:
    """`top` is the `period_row`, and `wanted` the key of the heading asked for."""
    numeric = [row for row in grid[0 if top is None else top + 1 :] if has_amount(row)]
    series = [row for row in numeric if top is not None or sum(map(cells.is_amount, row)) > 1]
    # A small number may as well be a position, so it settles nothing.
    is_name = bool(wanted) and not (wanted.isdecimal() and (top is None or len(wanted) < 4))
    names_row = is_name and any(cells.key(filled(row)[0]) == wanted for row in series)
    names_column = is_name and top is not None and wanted in map(cells.key, grid[top])
    if names_row != names_column:
        return names_row
    if top is not None:
        return not _has_period_column(grid[top], numeric, wanted)
    if len(numeric) > 1 or not series:
        return False
    # One row of numbers is a series, unless headings make it a record.
    amounts, corner = sum(map(cells.is_amount, numeric[0])), numeric[0][0]
    earlier = grid[: grid.index(numeric[0])]
    above = [r for r in earlier if len(filled(r)) >= max(2, amounts - (r[0] is None))]
    is_named = not cells.is_amount(corner) and not calendars.is_label(corner)
    return not above or (amounts > 2 and is_named and says(words.PERIOD_HEADING, above[-1][0]))


def _has_period_column(headings: Row, rows: Grid, wanted: str) -> bool:
    """Whether a column in front has as good a claim to hold the periods as the headings have."""
    first = label_places(headings)[0]
    is_weak = "count" in calendars.meanings(headings[first])  # P1 or 1 may name an item
    columns = [(cells.key(h), c) for h, *c in zip(headings, *rows, strict=True) if filled(c)]
    for index, (key, column) in enumerate(columns[: max(first, 1)]):
        is_named = bool(words.PERIOD_HEADING.fullmatch(key))
        if len(rows) < 2 or words.CODE_HEADING.fullmatch(key) or (index and not is_named):
            continue
        if names_periods(key, column):
            if "count" not in calendars.meanings(filled(column)[0]):
                return True
            fits_both = wanted.isdecimal() or wanted in map(cells.key, filled(column))
            if is_weak and fits_both and _may_count(headings[first], key):
                raise Unreadable(EITHER_WAY)
            return is_weak
        if len(rows) > 2 and counts_up(column) and (is_named or is_weak):
            return key != "year" or bool(wanted)
        numbers = [*filter(cells.is_amount, column)]
        if is_weak and calendars.is_label(headings[first]) and steps_by_one(numbers):
            return _may_count(numbers[0], key)
    return False


def _may_count(first: cells.Cell, corner: str) -> bool:
    """Numbers that start high are codes, unless they are called years."""
    return (cells.whole(first) or 0) < 400 or corner == "year"
