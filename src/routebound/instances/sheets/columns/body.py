"""Which rows under a header are data, and which are totals or remarks."""

from typing import Any, NamedTuple

from routebound.instances.sheets.cells.values import is_dash
from routebound.instances.sheets.columns.headers import Column
from routebound.instances.sheets.columns.layout import Header, says_total, sums_up
from routebound.instances.sheets.columns.vocabulary import LABEL_KEYS, POSITION_KEYS
from routebound.instances.sheets.files.grids import Grid
from routebound.instances.sheets.findings import Findings

_SENTENCE_WORDS = 5  # longer than the name of a shop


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
        if any(cell is not None for cell in cells[width:]):
            message = f"has {len(cells)} cells under {width} headers; put quotes round a cell with a separator in it"
            findings.fault(grid.where, f"row {number}: {message}", number)
        elif cells != repeated and any(cell is not None and not is_dash(cell) for cell in cells):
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
        return sums_up(row.cells[column.position], [other.cells[column.position] for other in above])

    label = next((cell for cell in row.cells if isinstance(cell, str) and any(map(str.isalpha, cell))), None)
    located = [column for column in columns if column.key in (*POSITION_KEYS, "address", "street")]
    filled = [c for c in located if (cell := row.cells[c.position]) not in (None, label) and not is_dash(cell)]
    if says_total(label):
        return all(map(is_sum, filled))
    unnamed = all(row.cells[column.position] is None for column in columns if column.key in LABEL_KEYS)
    hinted = "total" in label.lower() if label else unnamed and len(above) > 1
    return hinted and bool(located) and not filled and any(is_sum(c) for c in columns if c.key == "demand")
