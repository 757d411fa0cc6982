"""A table written again, with a position for each address and how sure it is."""

import csv
import datetime
import io
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from routebound.core.errors import InputError
from routebound.instances.sheets.cells.values import shown
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.files.grids import Grid
from routebound.instances.sheets.reader import addresses_in
from routebound.instances.writing import replaced_atomically
from routebound.maps.addresses.rows import GRADES, AddressRow, Locator

LOCATED_SUFFIXES = (".csv", ".xlsx")
_ADDED = ("lat", "lon", "match", "found")
_GIVEN = "the position in the table"
# A spreadsheet would run such text. A signed number or a phone number is harmless, and stays as it is.
_FORMULA = re.compile(r"[=@\t\r]|[+-](?![\d\s().,/-]*$)")
_TIME_FORMATS = {
    datetime.datetime: "yyyy-mm-dd hh:mm",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm",
    datetime.timedelta: "[h]:mm",
}


@dataclass(frozen=True)
class LocatedTable:
    """`rows` have the table's own cells by header, and `lat`, `lon`, `match` and `found`. `counts` are by `match`."""

    rows: list[dict[str, Any]] = field(repr=False)
    counts: dict[str, int]
    warnings: tuple[str, ...]
    _grid: Grid = field(repr=False)
    # All sheets of the workbook that the table came from, itself included.
    _sheets: list[Grid] = field(repr=False)

    def to_csv(self) -> str:
        """With the separator that the table came with, as its numbers may have decimal commas."""
        text = io.StringIO()
        csv.writer(text, delimiter=self._grid.separator or ",", lineterminator="\n").writerows(
            [f"'{shown(cell)}" if _FORMULA.match(shown(cell)) else shown(cell) for cell in row]
            for row in self._grid.rows
        )
        return text.getvalue()

    def save(self, path: str | os.PathLike[str]) -> None:
        """As .csv, or as .xlsx with the workbook's other sheets. Values are kept, but not formats or formulas."""
        suffix = Path(path).suffix.lower()
        if suffix not in LOCATED_SUFFIXES:
            raise InputError(f"{path}: the suffix picks the format; use one of: {', '.join(LOCATED_SUFFIXES)}")
        with replaced_atomically(path) as draft:
            if suffix == ".xlsx":
                _write_workbook(self._sheets, draft)
            else:
                text = self.to_csv()
                # Excel needs the byte order mark to read accents.
                draft.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def located_table(source: Any, locator: Locator, note: Callable[[str], None], **choices: Any) -> LocatedTable:
    """Rows that have a position keep it."""
    table, parts, positions = addresses_in(source, note, **choices)
    table.findings.raise_faults()
    lacking = [index for index, position in enumerate(positions) if "lat" not in position]
    asked = [AddressRow(table.row_label(index), parts[index]) for index in lacking]
    matches = locator.matches(table.grid.where, asked)
    locator.warn_of(table.grid.where, asked, matches, table.findings.warn, "left blank")
    labels, added = _labels(table)
    rows = [[*row.cells, *[None] * (len(labels) - len(row.cells))] for row in table.rows]
    answers = dict(zip(lacking, matches, strict=True))
    for index, cells in enumerate(rows):
        if match := answers.get(index):
            lat, lon = (round(degrees, 6) for degrees in match.point) if match.point else (None, None)
            values = [lat, lon, match.grade, match.found or None]
        else:
            earlier = [cells[added["match"]], cells[added["found"]]]
            values = [positions[index]["lat"], positions[index]["lon"]]
            values += earlier if earlier[0] in GRADES and earlier[0] != "none" else ["exact", _GIVEN]
        for key, value in zip(_ADDED, values, strict=True):
            cells[added[key]] = value
    grid = _with_rows(table, added, rows)
    counts = Counter(cells[added["match"]] for cells in rows)
    return LocatedTable(
        rows=[dict(zip(labels, cells, strict=False)) for cells in rows],
        counts={grade: counts[grade] for grade in GRADES},
        warnings=tuple(table.findings.warnings),
        _grid=grid,
        _sheets=[grid if sheet.where == grid.where else sheet for sheet in table.findings.sheets] or [grid],
    )


def _labels(table: Table) -> tuple[list[str], dict[str, int]]:
    """The headers, and where the added ones stand. Columns that the table has already are filled in."""
    labels = list(table.labels)
    own = [label.casefold() for label in labels]
    added = {key: column.position for key in ("lat", "lon") if (column := table.column(key))}
    # Without its partner, `match` or `found` is a column of the user's own.
    if {"match", "found"} <= set(own):
        added |= {key: own.index(key) for key in ("match", "found")}
    for key in _ADDED:
        position = added.setdefault(key, len(labels))
        labels[position : position + 1] = [key]
    return labels, added


def _with_rows(table: Table, added: Mapping[str, int], rows: list[list[Any]]) -> Grid:
    """The table's sheet, on which titles, remarks, totals and other tables stay where they are."""
    sheet = next((sheet for sheet in table.findings.sheets if sheet.where == table.grid.where), table.grid)
    whole = [list(cells) for cells in sheet.rows]
    for row, cells in zip(table.rows, rows, strict=True):
        whole[row.number - 1] = cells
    if not table.header_row:
        whole.insert(0, [])
    header = whole[max(0, table.header_row - 1)]
    header += [None] * (max(added.values()) + 1 - len(header))
    for key, position in added.items():
        header[position] = key
    return table.grid._replace(rows=whole)


def _write_workbook(sheets: Sequence[Grid], path: Path) -> None:
    import xlsxwriter

    options = {"nan_inf_to_errors": True, "remove_timezone": True, "in_memory": True}
    with xlsxwriter.Workbook(path, options) as workbook:
        formats = {kind: workbook.add_format({"num_format": shape}) for kind, shape in _TIME_FORMATS.items()}
        for grid in sheets:
            name = re.sub(r"[][:*?/\\']", " ", grid.title)[:31].strip()
            taken = {sheet.name.casefold() for sheet in workbook.worksheets()}
            sheet = workbook.add_worksheet(name if name and name.casefold() not in taken else None)
            for row, cells in enumerate(grid.rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, int | float | datetime.date | datetime.time | datetime.timedelta):
                        sheet.write(row, column, cell, formats.get(type(cell)))
                    elif cell is not None:
                        sheet.write_string(row, column, str(cell))
            if grid.hidden:
                sheet.hide()
