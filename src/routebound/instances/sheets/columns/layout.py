"""Where the table is in a grid: its header, and which rows below it are data."""

import math
import re
from typing import Any, NamedTuple

from routebound.instances.sheets.cells.numbers import signed
from routebound.instances.sheets.cells.shapes import PLATE, is_value
from routebound.instances.sheets.cells.units import UNITS
from routebound.instances.sheets.cells.values import attempt, folded, is_blank, shown
from routebound.instances.sheets.columns.choices import TABLES, Choices
from routebound.instances.sheets.columns.contact import contact_key
from routebound.instances.sheets.columns.headers import (
    CONTACT,
    Column,
    column_for,
    known_headers,
    readings_of,
    words_of,
)
from routebound.instances.sheets.columns.vocabulary import LABEL_KEYS, POSITION_KEYS, TOTAL_WORDS, TRIP_KEYS
from routebound.instances.sheets.files.grids import Grid, filled_cells
from routebound.instances.sheets.findings import Findings

HEADER_WITHIN_ROWS = 50
_STAND_ANYWHERE = {*TRIP_KEYS, "notes", "phone", "driver", "region", "country"}
_TOTAL = re.compile(rf"{TOTAL_WORDS}\W*(\(.*|\d+ .*)?")
_SENTENCE_WORDS = 5  # longer than the name of a shop


class Header(NamedTuple):
    """`end` counts the rows up to the first one of data. `columns` has every reading of each label."""

    end: int
    labels: list[str]
    columns: list[Column]

    @property
    def keys(self) -> set[str]:
        """Those that show what a table holds."""
        return {column.key for column in self.columns} - _STAND_ANYWHERE


def find_header(grid: Grid, table: str, choices: Choices) -> Header:
    """The first of the top rows that names the most keys, or failing that, the first that is all words."""
    top = [index for index, row in enumerate(grid.rows) if filled_cells(row)][:HEADER_WITHIN_ROWS]
    if not top or (grid.header or 0) > len(grid.rows):
        return Header(0, [], [])
    role, widest = TABLES.get(table, table), max(filled_cells(grid.rows[index]) for index in top)

    def score(index: int) -> tuple[int, bool]:
        labels = _labels(grid, index)
        telling = [column for column in _columns(labels, table, choices) if column.key not in _STAND_ANYWHERE]
        keys = len({column.key for column in {c.position: c for c in reversed(telling)}.values()})
        values = sum(is_value(label) or bool(PLATE.fullmatch(label)) for label in labels)
        wide = 2 * sum(map(bool, labels)) > widest
        # A title or a row of data may hold a word such as "Customers" or "Van" by chance.
        by_chance = keys < 3 and (keys <= 2 * values or (keys == 1 and not wide))
        return 0 if by_chance else keys, wide and not values

    index = grid.header - 1 if grid.header else max(top, key=score)
    if grid.header == 0 or (grid.header is None and table in TABLES and _is_data(_labels(grid, index))):
        labels = [""] * max(map(len, grid.rows))
        return Header(0, labels, _columns(labels, table, choices))
    if _has_subheaders(grid, index, role):
        index += 1
    labels, end = _with_groups(grid, index, role), index + 1
    below = _labels(grid, end) if end < len(grid.rows) else []
    if _are_units(below):
        below += [""] * len(labels)
        labels, end = [f"{a} ({b.strip('()[]')})" if b else a for a, b in zip(labels, below, strict=False)], end + 1
    return Header(end, labels, _columns(labels, table, choices))


def says_total(cell: Any) -> bool:
    return isinstance(cell, str) and cell[0] in "TtSsGg" and bool(_TOTAL.fullmatch(folded(cell)))


def _sums_up(cell: Any, above: list[Any]) -> bool:
    """Whether a cell is the sum of those above it, under either decimal mark."""

    def under(mark: str) -> bool:
        return math.isclose(signed(cell, mark), sum(signed(c, mark) for c in above if c is not None), rel_tol=1e-3)

    return any(attempt(under, mark) for mark in ".,")


def _labels(grid: Grid, index: int) -> list[str]:
    return [shown(cell) for cell in grid.rows[index]]


def _columns(labels: list[str], table: str, choices: Choices) -> list[Column]:
    columns = choices.chosen(labels, table)
    settled = choices.ignored(labels, table) | {part.position for c in columns for part in c.parts}
    for position, label in enumerate(labels):
        if position not in settled and any(map(str.isalpha, label)):
            readings = readings_of(label, TABLES.get(table, table))
            contact = contact_key(label, labels[position - 1] if position else "") if table in TABLES else None
            if contact and (not readings or contact == "house_number"):
                readings = (Column(label, contact, CONTACT, name=label),)
            columns += [column._replace(position=position) for column in readings]
    return columns


def _is_data(labels: list[str]) -> bool:
    return sum(map(is_value, labels)) > 1 and known_headers(labels) < 2


def _are_units(labels: list[str]) -> bool:
    words = [words_of(label) for label in labels if label]
    return any(w and w[0] in UNITS for w in words) and not any(word.isdigit() for w in words for word in w)


def _has_subheaders(grid: Grid, index: int, role: str) -> bool:
    """Whether the row below splits a merged header, as "From" and "To" do under "Window"."""
    pairs = list(zip(_labels(grid, index), _labels(grid, index + 1), strict=False)) if grid.rows[index + 1 :] else []
    lower = [below for _, below in pairs if below]
    merged = any(below and not label and column_for(below, role) for label, below in pairs)
    return merged and len(lower) > 1 and not any(character.isdigit() for below in lower for character in below)


def _with_groups(grid: Grid, index: int, role: str) -> list[str]:
    """The labels joined to a row of group names above them: "From" under "Preferred" is "Preferred From"."""
    labels = _labels(grid, index)
    above = _labels(grid, index - 1) if index else []
    if not any(above[1:]):
        return labels
    joined, group = [], ""
    for label, over in zip(labels, above + [""] * len(labels), strict=False):
        group = over or group
        alone, both = column_for(label, role), column_for(f"{group} {label}", role)
        adds_meaning = both and (alone is None or both[3:] != alone[3:] or both.key.startswith("preferred_"))
        joined.append(f"{group} {label}" if label and adds_meaning else label or over)
    return joined


class Row(NamedTuple):
    """`number` counts from 1, as a spreadsheet does. After a join, `place` is the row's number among the places.

    `point` is where its address was found, or where the user pinned it. A row that was made for the start of a
    shipment has `moved`: for each position, the one that its cell came from.
    """

    number: int
    cells: list[Any]
    place: int = 0
    point: tuple[float, float] | None = None
    moved: dict[int, int] | None = None


def data_rows(grid: Grid, header: Header, findings: Findings, only_data: bool) -> list[Row]:
    width = len(header.labels)
    repeated = grid.rows[header.end - 1] if header.end else None
    rows: list[Row] = []
    for number, cells in enumerate(grid.rows[header.end :], header.end + 1):
        if filled_cells(cells[width:]):
            message = f"has {len(cells)} cells under {width} headers; put quotes round a cell with a separator in it"
            findings.fault(grid.where, f"row {number}: {message}", number)
        elif cells != repeated and any(not is_blank(cell) for cell in cells):
            row = Row(number, cells + [None] * (width - len(cells)))
            if rows and not only_data and _is_total(row, rows, header.columns):
                findings.note(f"{grid.where}: ignored row {number}, a totals row")
            else:
                rows.append(row)
    end = len(rows) if only_data else _start_of_remarks(rows, header.columns)
    for row in rows[end:]:
        findings.note(f"{grid.where}: ignored row {row.number}, a remark under the table")
    return rows[:end]


def _start_of_remarks(rows: list[Row], columns: list[Column]) -> int:
    """Remarks are rows of one cell of text at the end, below a gap. A lone name may be a customer, and stays."""

    def filled(row: Row) -> dict[int, Any]:
        return {position: cell for position, cell in enumerate(row.cells) if cell is not None}

    start = len(rows)
    while start and len(cells := filled(rows[start - 1])) == 1 and any(map(str.isalpha, str(*cells.values()))):
        start -= 1
    labels = {column.position for column in columns if column.key in LABEL_KEYS}
    addresses = {column.position for column in columns if column.key in ("address", "street")}
    for index in range(start, len(rows)) if start else ():
        [(position, cell)] = filled(rows[index]).items()
        unlike_data = len(str(cell).split()) >= _SENTENCE_WORDS or position not in labels
        remark = ":" in str(cell) or str(cell).startswith("*") or (unlike_data and position not in addresses)
        if rows[index].number > rows[index - 1].number + 1 and remark:
            return index
    return len(rows)


def _is_total(row: Row, above: list[Row], columns: list[Column]) -> bool:
    """A shop may be called Total, but then it has a position or an address."""

    def is_sum(column: Column) -> bool:
        return _sums_up(row.cells[column.position], [other.cells[column.position] for other in above])

    label = next((cell for cell in row.cells if isinstance(cell, str) and any(map(str.isalpha, cell))), None)
    located = [column for column in columns if column.key in (*POSITION_KEYS, "address", "street")]
    filled = [c for c in located if (cell := row.cells[c.position]) not in (None, label) and not is_blank(cell)]
    if says_total(label):
        return all(map(is_sum, filled))
    unnamed = all(row.cells[column.position] is None for column in columns if column.key in LABEL_KEYS)
    hinted = "total" in label.lower() if label else unnamed and len(above) > 1
    return hinted and bool(located) and not filled and any(is_sum(c) for c in columns if c.key == "demand")
