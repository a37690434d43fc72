"""Workbooks (.xlsx, .xlsm, .xlsb, .xls, .ods), as a grid of cells for each sheet."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import Any

from lotlearn import _checks as checks
from lotlearn.reading import cells
from lotlearn.reading.cells import Grid
from lotlearn.reading.delimited import MAX_CELLS, as_grid, refuse_too_many
from lotlearn.reading.files import Unreadable

MAX_UNPACKED_BYTES = 150_000_000
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BARE = (b"\x09\x00\x04\x00\x02", b"\x09\x02\x06", b"\x09\x04\x06", b"\x09\x08")
_ERROR = "#ERROR!"
# Cheap to open, and past the limit like the sheet that it stands for.
_STAND_IN = b'<worksheet><sheetData><row><c r="XFD9999"><v>0</v></c></row></sheetData></worksheet>'
_TAG = re.compile(rb"<(?:\w+:)?(?:covered-)?(row|c|table|table-row|table-cell)(?=[\s/>])([^>]*)>")
_PLACE = re.compile(rb"""\br=["']([A-Z]*)(\d+)|-repeated=["'](\d+)""")
_NO_RESULT = re.compile(
    rb'<((?:\w+:)?)c\b(?![^>]*t="str")[^>]*?( r="\w+")?(?: (?!r=)[^>]*)?(?<!/)>\s*'
    rb"<\1f\b[^>]*(?:/>|>[^<]*</\1f>)\s*(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>"
)
_ODS_FORMULA = re.compile(
    rb'(<table:table-cell (?=[^>]*(?:table:formula=|="error"))(?:[^>"]|"[^"]*")*?)'
    rb"(/>|>(?:\s*<text:p/?>([^<]*))?)"
)
# A BOOLERR record and a FORMULA record, each up to the bytes that say "error".
_XLS_ERROR = re.compile(rb"(\x05\x02\x08\0.{6}).\x01", re.DOTALL)
_XLS_FORMULA_ERROR = re.compile(rb"(\x06\0.{8})\x02(?=.[\0-\x2b].{3}\xff\xff)", re.DOTALL)


def is_workbook(content: bytes) -> bool:
    """Told by content, since files are often misnamed."""
    return content.startswith((_ZIP, _COMPOUND, *_BARE))


def read_sheet(content: bytes, sheet: str | int | None, wanted: str) -> tuple[Grid, str]:
    """The cells and name of the sheet asked for, or else of the only visible one with numbers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if content.startswith(_BARE):
            return as_grid(_bare_rows(content)), "of Excel 4, with dates and times as numbers"
        books = [CalamineWorkbook.from_filelike(io.BytesIO(c)) for c in _copies(content)]
        sheets = [s for s in books[0].sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if sheet is not None:
            name = _named([s.name for s in sheets], sheet)
            return _grid(books, name), repr(name)
        hidden = [s.name for s in sheets if s.visible != SheetVisibleEnum.Visible]
        grids = {s.name: _grid(books, s.name) for s in sheets if s.name not in hidden}
    except (Unreadable, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can raise anything, even a Rust panic
        problem = f"this is not a workbook, or it is damaged or has a password ({error})"
        raise Unreadable(f"{problem}; save it again as .xlsx or CSV") from None

    counts = {n: sum(cells.is_amount(c) for row in grid for c in row) for n, grid in grids.items()}
    # A cover sheet may hold a year or a version.
    enough = 2 if max(counts.values(), default=0) > 1 else 1
    names = [name for name, count in counts.items() if count >= enough]
    if len(names) > 1 and wanted and not wanted.isdecimal():
        names = [n for n in names if any(wanted in map(cells.key, r) for r in grids[n])] or names
    if len(names) > 1:
        listed = ", ".join(map(repr, names))
        raise Unreadable(f"several sheets hold numbers ({listed}); pass one as sheet={names[0]!r}")
    if not names:
        mend = f"; pass sheet={hidden[0]!r} for that hidden one" if hidden else ""
        why = "formulas count once a spreadsheet program has saved their results"
        raise Unreadable(f"no sheet holds numbers ({why}){mend}")
    return grids[names[0]], repr(names[0])


def _named(names: list[str], wanted: str | int) -> str:
    by_key = {cells.key(cells.tidy(name)): name for name in names}
    by_position = {str(position): name for position, name in enumerate(names, start=1)}
    if name := (by_position | by_key).get(cells.key(cells.tidy(wanted))):
        return name
    mend = checks.suggestion(wanted, names)
    raise Unreadable(f"sheet={checks.shown(wanted)}: there is no such sheet; {mend}")


def _grid(books: list[Any], name: str) -> Grid:
    sheets = [book.get_sheet_by_name(name) for book in books]
    last_row, last_column = sheets[0].end or (0, 0)
    refuse_too_many((last_row + 1) * (last_column + 1))
    rows, *twins = (sheet.to_python(skip_empty_area=False) for sheet in sheets)
    for twin in twins:
        for row, other in zip(rows, twin, strict=True):
            row[:] = [_ERROR if a == "" != b else a for a, b in zip(row, other, strict=True)]
    return as_grid(rows)


def _copies(content: bytes) -> list[bytes]:
    """What calamine is to open, as it gives errors and unsaved results as empty cells.

    In a zipped workbook they become text. An .xls file has no room for text, so a twin has
    truth values in place of its errors.
    """
    if content.startswith(_ZIP):
        return [_repacked(content)]
    twin = _XLS_FORMULA_ERROR.sub(b"\\1\x01", _XLS_ERROR.sub(b"\\1\x01\x00", content))
    return [content] if twin == content else [content, twin]


def _repacked(content: bytes) -> bytes:
    """calamine reserves the whole rectangle of a sheet's cells, and aborts if that fails."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(copy, "w") as target:
        if sum(member.file_size for member in source.infolist()) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES / 1e6:g} MB"
            raise Unreadable(f"the workbook unpacks to more than the limit of {limit}")
        for name in dict.fromkeys(source.namelist()):
            part = source.read(name)
            if re.search(r"worksheets/[^/]*\.bin$", name):
                part = b"".join(_binary_records(part))
            elif name == "content.xml":
                refuse_too_many(_area(part))
                part = _ODS_FORMULA.sub(_ods_result, part)
            elif b"sheetData" in part and _area(part) > MAX_CELLS:
                part = _STAND_IN  # refused only if it is wanted
            elif b"sheetData" in part:
                text = rb'<\1c\2 t="str"><\1v>%s</\1v></\1c>' % cells.UNCOMPUTED.encode()
                part = _NO_RESULT.sub(text, part.replace(b' t="e"', b' t="str"'))
            target.writestr(name, part)
    return copy.getvalue()


def _ods_result(cell: re.Match[bytes]) -> bytes:
    """An error is shown as such, but its value is saved as empty or as 0."""
    tag, end, shown = cell.groups(b"")
    if not re.match(rb"#[A-Z]|Err:", shown) and (cell[3] is not None or b"value-type" in tag):
        return cell[0]
    text = (_ERROR if shown else cells.UNCOMPUTED).encode()
    bare = re.sub(rb' \w+:[\w-]*value[\w-]*="[^"]*"', b"", tag)
    return b'%s office:value-type="string" office:string-value="%s"%s' % (bare, text, end)


def _area(xml: bytes) -> int:
    """The rectangle from A1 to the last filled row and column of an .xlsx or .ods sheet."""
    row = column = height = width = 0
    for tag in _TAG.finditer(xml):
        letters, number, repeats = (_PLACE.findall(tag[2]) or [(b"", b"", b"")])[0]
        if tag[1] == b"table":
            row = 0
        elif tag[1].endswith(b"row"):
            row, column = int(number or row + int(repeats or 1)), 0
        else:
            named = sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))
            column = named or column + int(repeats or 1)
            is_open = tag[1] == b"c" and not tag[2].endswith(b"/")
            if b"value" in tag[2] or (is_open and not xml.startswith(b"</", tag.end())):
                height, width = max(height, int(number or row)), max(width, column)
        if height * width > MAX_CELLS:
            break
    return height * width


def _binary_records(part: bytes) -> Iterator[bytes]:
    """The records of an .xlsb sheet within the limit, with errors as text.

    Each begins with a type and a size, in groups of seven bits. Types 1 to 11 are cells that
    give their column, and 12 to 18 are cells in the next one.
    """
    start = re.compile(rb"([\x80-\xff]?[\0-\x7f])([\x80-\xff]{0,3}[\0-\x7f])")
    error = struct.pack("<I", len(_ERROR)) + _ERROR.encode("utf-16-le")
    at = row = column = height = width = 0
    while record := start.match(part, at):
        kind, head = record[1][0], part[record.end() : record.end() + 8]
        index = int.from_bytes(head[:4], "little") + 1
        row = index if kind == 0 else row
        column = index if 1 <= kind <= 11 else column + (12 <= kind <= 18)
        if 2 <= kind <= 18 and kind != 12:
            height, width = max(height, row), max(width, column)
            refuse_too_many(height * width)
        at = record.end() + sum((byte & 127) << 7 * i for i, byte in enumerate(record[2]))
        text, body = (17, head[:4] + error) if kind == 14 else (6, head + error)
        yield bytes([text, len(body)]) + body if kind in (3, 11, 14) else part[record.start() : at]


def _bare_rows(content: bytes) -> Iterator[list[Any]]:
    """The cells of a bare Excel 2 to 4 sheet, which old systems export and calamine cannot open."""
    rows: dict[int, dict[int, Any]] = {}
    stream = io.BytesIO(content)
    while len(start := stream.read(4)) == 4:
        code, size = struct.unpack("<HH", start)
        body = stream.read(size)
        if code in (0x002, 0x003, 0x004, 0x005, 0x203, 0x204, 0x205):
            row, column = struct.unpack_from("<HH", body)
            kind, data = code & 7, body[6 if code > 7 else 7 :]
            value: Any = "#N/A"
            if kind == 4:
                value = data[2 if code > 7 else 1 :].decode("cp1252")
            elif kind < 4:
                (value,) = struct.unpack("<H" if kind == 2 else "<d", data)
            rows.setdefault(row, {})[column] = value
        elif code in (0x006, 0x0BD, 0x0FD, 0x206, 0x27E, 0x406):
            raise ValueError("it is in an old format, with formulas or packed cells")
    for found in (rows.get(row, {}) for row in range(max(rows) + 1)):
        yield [found.get(column) for column in range(max(found, default=-1) + 1)]
