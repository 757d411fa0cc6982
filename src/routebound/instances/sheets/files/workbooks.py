"""The sheets of an xlsx, xls or ods file, within limits that are checked before anything is unpacked."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from routebound.core.errors import InputError

MAX_BYTES = 200_000_000
MAX_CELLS = 20_000_000
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
# The reading library gives a blank for a formula that failed or was never calculated. As text, it gets reported.
_HIDDEN_ERRORS = (
    (re.compile(rb' t="e"'), rb' t="str"'),
    (re.compile(rb'office:string-value=""([^>]*)calcext:value-type="error"'), rb"\1"),
    (
        re.compile(rb'<c (r="\w+")(?: s="\d+")?(?: t="n")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'),
        rb'<c \1 t="str"><v>#NOT CALCULATED</v></c>',
    ),
)
# The error flag of an xls record, for a constant and for a formula. Flipped, the cell reads as true or false.
_XLS_ERRORS = (
    (re.compile(rb"(?s)(\x05\x02\x08\0...\0..[\0\x07\x0f\x17\x1d\x24\x2a])\x01"), b"\\1\0"),
    (re.compile(rb"(?s)(\x06\0.{5}\0..)\x02(\0[\0\x07\x0f\x17\x1d\x24\x2a]...\xff\xff)"), b"\\1\x01\\2"),
)


def is_workbook(start: bytes) -> bool:
    return start.startswith((_ZIP, _OLE))


def sheets_of(data: bytes, file: str) -> Iterator[tuple[str, list[list[Any]], bool]]:
    """Each sheet's name, its rows from A1, and whether it is hidden."""
    import python_calamine as calamine

    try:
        book = calamine.load_workbook(io.BytesIO(_vetted(data, file) if data.startswith(_ZIP) else data))
        flipped = data if data.startswith(_ZIP) else _substituted(data, _XLS_ERRORS)
        twin = calamine.load_workbook(io.BytesIO(flipped)) if flipped != data else None
        for entry in book.sheets_metadata:
            if entry.typ == calamine.SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(entry.name)
                rows = sheet.to_python(skip_empty_area=False)
                if twin:
                    _show_errors(rows, twin.get_sheet_by_name(entry.name).to_python(skip_empty_area=False))
                _repeat_merged_text(rows, sheet.merged_cell_ranges or [])
                yield entry.name, rows, entry.visible != calamine.SheetVisibleEnum.Visible
    except calamine.PasswordError:
        raise InputError(f"{file}: is protected by a password; save a copy without one") from None
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # damage shows as errors of many kinds, and a Rust panic is no Exception
        raise InputError(f"{file}: is not a readable workbook ({error}); save it again as xlsx or CSV") from None


def _vetted(data: bytes, file: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(entry.file_size for entry in archive.infolist())) > MAX_BYTES:
            raise InputError(
                f"{file}: unpacks to {size / 1e6:,.0f} MB, more than the limit of {MAX_BYTES // 10**6} MB; "
                "remove the sheets that are not needed"
            )
        # Asking for the declared size bounds the work even where the archive understates it.
        parts = {entry.filename: archive.open(entry).read(entry.file_size + 1) for entry in archive.infolist()}
    cells = 0
    for name, content in parts.items():
        if name == "content.xml" or b"sheetData" in content:
            cells += _ods_cells(content) if name == "content.xml" else _xlsx_cells(content)
            parts[name] = _substituted(content, _HIDDEN_ERRORS)
    if cells > MAX_CELLS:
        raise InputError(
            f"{file}: spans {cells:,} cells, more than the limit of {MAX_CELLS:,}; delete what lies far from the tables"
        )
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return copy.getvalue()


def _substituted(content: bytes, changes: tuple[tuple[re.Pattern[bytes], bytes], ...]) -> bytes:
    for pattern, replacement in changes:
        content = pattern.sub(replacement, content)
    return content


def _show_errors(rows: list[list[Any]], flipped: list[list[Any]]) -> None:
    for row, other in zip(rows, flipped, strict=False):
        row[:] = ["#ERROR!" if a == "" and isinstance(b, bool) else a for a, b in zip(row, other, strict=False)]


def _xlsx_cells(sheet: bytes) -> int:
    """The area from A1 to the last filled cell, all of which the reading library allocates."""
    rows, last_column = 0, b""
    for cell in re.finditer(rb"""[<:]c\s[^>]*?\br=["']([A-Z]{1,7})(\d{1,12})["'][^>]*(?<!/)>""", sheet):
        rows = max(rows, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(last_column), last_column):
            last_column = cell[1]
    return rows * sum((letter - 64) * 26**power for power, letter in enumerate(reversed(last_column)))


def _ods_cells(content: bytes) -> int:
    total = row = column = height = width = 0
    for tag in _ODS_TAG.finditer(content):
        attributes = tag[2] or b""
        repeated = re.search(rb"""-repeated=["'](\d{1,18})""", attributes)
        step = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            total, row, height, width = total + height * width, 0, 0, 0
        elif tag[1] == b"table-row":
            row, column = row + step, 0
        else:
            column += step
            if b"value" in attributes:
                height, width = row, max(width, column)
    return total + height * width


def _repeat_merged_text(rows: list[list[Any]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A name or a time merged down several rows holds for each. A quantity does not: it would count twice."""
    for (top, left), (bottom, _) in ranges:
        if top < len(rows) and left < len(rows[top]) and not isinstance(rows[top][left], int | float):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
