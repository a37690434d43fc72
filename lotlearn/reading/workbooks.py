"""Excel workbooks, as a grid of cells for each sheet."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from lotlearn import _checks as checks
from lotlearn.reading import cells
from lotlearn.reading.cells import Grid
from lotlearn.reading.delimited import as_grid
from lotlearn.reading.files import Unreadable

MAX_UNPACKED_BYTES = 150_000_000
_ZIP = b"PK\x03\x04"
# A compound document, or a bare worksheet stream as some programs export it.
_XLS = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00\x02", b"\x09\x02\x06", b"\x09\x04\x06", b"\x09\x08")


@dataclass(frozen=True)
class _Sheet:
    name: str
    visible: bool
    read: Callable[[], Grid]


def is_workbook(content: bytes) -> bool:
    """Told by content, since files are often misnamed."""
    return content.startswith((_ZIP, *_XLS))


def read_sheet(content: bytes, sheet: str | int | None, heading: str | int | None) -> Grid:
    """The sheet asked for, or else the only visible one with numbers (under `heading`)."""
    with _damage_explained():
        sheets = _xlsx_sheets(content) if content.startswith(_ZIP) else _xls_sheets(content)
        if sheet is not None:
            return _named(sheets, sheet).read()
        grids = {sheet.name: sheet.read() for sheet in sheets if sheet.visible}
    counts = {
        name: sum(cells.is_amount(cell) for row in grid for cell in row)
        for name, grid in grids.items()
    }
    # A cover sheet may hold a year or a version.
    enough = 2 if max(counts.values(), default=0) > 1 else 1
    names = [name for name, count in counts.items() if count >= enough]
    if len(names) > 1 and isinstance(heading, str):
        wanted = cells.key(cells.tidy(heading))
        names = [
            name for name in names if any(cells.key(c) == wanted for r in grids[name] for c in r)
        ] or names
    if len(names) > 1:
        raise Unreadable(
            f"several sheets hold numbers ({', '.join(map(repr, names))}); "
            f"pass one, such as sheet={names[0]!r}"
        )
    if not names:
        hidden = [f"; pass sheet={s.name!r} for that hidden one" for s in sheets if not s.visible]
        raise Unreadable(
            "no sheet holds numbers (formulas count once a spreadsheet program has saved their "
            f"results){''.join(hidden[:1])}"
        )
    return grids[names[0]]


def _named(sheets: list[_Sheet], wanted: str | int) -> _Sheet:
    for sheet in sheets:
        if cells.key(cells.tidy(sheet.name)) == cells.key(cells.tidy(wanted)):
            return sheet
    position = cells.whole(cells.tidy(wanted))
    if position and position <= len(sheets):
        return sheets[position - 1]
    mend = checks.suggestion(wanted, [sheet.name for sheet in sheets])
    raise Unreadable(f"sheet={checks.shown(wanted)}: there is no such sheet; {mend}")


@contextmanager
def _damage_explained() -> Iterator[None]:
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it leaves out.
        warnings.filterwarnings("ignore", module="openpyxl")
        try:
            yield
        except (Unreadable, ImportError):
            raise
        except Exception as error:  # a damaged file can raise nearly anything in these libraries
            raise Unreadable(
                f"this is not an Excel workbook, or it is damaged or has a password ({error}); "
                "save it again as .xlsx or CSV"
            ) from None


def _xlsx_sheets(content: bytes) -> list[_Sheet]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise Unreadable(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB"
            )
    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)

    def read(sheet: Any) -> Grid:
        formulas: set[tuple[int, int]] = set()

        def typed(cell: Any) -> Any:
            if cell.data_type == "f":
                formulas.add((cell.row, cell.column))
            return cell.value

        def computed(cell: Any) -> Any:
            never_computed = cell.value is None and cell.data_type == "n"
            if never_computed and (getattr(cell, "row", 0), getattr(cell, "column", 0)) in formulas:
                return cells.UNCOMPUTED
            return cell.value

        grid = _xlsx_grid(sheet, typed)
        if not formulas:
            return grid
        return _xlsx_grid(load(io.BytesIO(content), data_only=True)[sheet.title], computed)

    return [
        _Sheet(sheet.title, sheet.sheet_state == "visible", partial(read, sheet))
        for sheet in load(io.BytesIO(content)).worksheets
    ]


def _xlsx_grid(sheet: Any, value: Callable[[Any], Any]) -> Grid:
    # Some programs state the size of a sheet wrongly, which would cut it short.
    sheet.reset_dimensions()
    return as_grid([value(cell) for cell in row] for row in sheet.iter_rows())


def _xls_sheets(content: bytes) -> list[_Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def read(sheet: Any) -> Grid:
        return as_grid([value(cell) for cell in row] for row in sheet.get_rows())

    return [_Sheet(s.name, not s.visibility, partial(read, s)) for s in book.sheets()]
