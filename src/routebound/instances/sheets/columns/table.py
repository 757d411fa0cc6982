"""A grid with known columns. It reads cells, and records each bad one with its place instead of stopping."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from routebound.instances.sheets.cells.numbers import amount, decimal_marks
from routebound.instances.sheets.cells.values import BadCell, is_dash, shown
from routebound.instances.sheets.columns.headers import LOOSE, Column
from routebound.instances.sheets.columns.layout import find_header, says_total, sums_up
from routebound.instances.sheets.files.grids import Grid
from routebound.instances.sheets.findings import Findings, some

T = TypeVar("T")
_COORDINATES = ("lat", "lon", "x", "y")
_LABELS = ("id", "name", "type", "plate")
_NOT_QUANTITIES = (*_LABELS, *_COORDINATES, "position", "days", "patterns", "vehicles", "depot")


class Row(NamedTuple):
    """`number` counts from 1, as a spreadsheet does."""

    number: int
    cells: list[Any]


class Table:
    def __init__(self, grid: Grid, role: str, chosen: Mapping[str, str], findings: Findings) -> None:
        self.grid, self.role, self.findings = grid, role, findings
        header = find_header(grid, role, chosen)
        self.labels, self.header_row = header.labels, header.end
        # A key that the user gave a column, or none at all, is not looked for elsewhere.
        settled = {column.key for column in header.columns if column.rank < 0} | {k for k in chosen if not chosen[k]}
        self.columns = self._without_rivals(header.columns, settled)
        self.rows = self._data_rows(header.end)
        self.understood: dict[int, str] = {}
        self._marks: dict[int, str | None] = {}

    def all(self, *keys: str) -> list[Column]:
        return [column for column in self.columns if column.key in keys]

    def column(self, key: str) -> Column | None:
        return next((column for column in self.columns if column.key == key and column.day is None), None)

    def cells(self, column: Column) -> list[Any]:
        return [row.cells[column.position] for row in self.rows]

    def filled(self, column: Column) -> bool:
        return any(cell is not None and not is_dash(cell) for cell in self.cells(column))

    def read(self, column: Column | None, parse: Callable[[Any], T], meaning: str = "") -> list[T | None]:
        """One value a row: None where the cell is blank or bad, or there is no such column."""
        values: list[T | None] = [None] * len(self.rows)
        if column is not None:
            self.understood[column.position] = meaning or column.key
            for index, cell in enumerate(self.cells(column)):
                if cell is not None and not is_dash(cell):
                    try:
                        values[index] = parse(cell)
                    except BadCell as error:
                        self.fault(index, column, str(error))
        return values

    def amounts(self, column: Column | None, kind: str | None = None) -> list[float | None]:
        """Numbers from 0 up, in the base unit of their kind."""
        if column is None:
            return [None] * len(self.rows)
        mark, unit = self.mark(column), column.unit if column.unit and column.unit.kind == kind else None
        if kind and column.unit and not unit:
            self.header_fault(column, f"{column.unit.name} is no unit of {kind}; correct the header")
        return self.read(column, lambda cell: amount(cell, mark, kind, unit), self.meaning(column))

    def meaning(self, column: Column, key: str = "") -> str:
        words = [key or column.key, column.day and f"on {column.day}", column.unit and f"in {column.unit.name}"]
        return " ".join(filter(None, words))

    def mark(self, column: Column) -> str | None:
        """The decimal mark that the column proves, else the other quantities; None if they leave it open."""
        if column.position not in self._marks:
            marks = self._marks_in([column]) or self._marks_in(
                [other for other in self.columns if other.key not in _NOT_QUANTITIES]
            )
            # Coordinates pasted from a map have a point in every country, so that alone proves little.
            located = self._marks_in(self.all(*_COORDINATES))
            commas = any("," in cell for cell in self.cells(column) if isinstance(cell, str))
            if not marks and (located == {","} or column.key in _COORDINATES):
                marks = located or ({"."} if self.grid.separator == "," else set())
            if not marks and located == {"."} and commas and self.grid.separator == ",":
                marks = located
            self._marks[column.position] = self.findings.decimal or (marks.pop() if len(marks) == 1 else None)
        return self._marks[column.position]

    def fault(self, index: int, column: Column | None, message: str) -> None:
        row = self.rows[index]
        if column is None:
            self.findings.fault(self.grid.where, f"row {row.number}: {message}", row.number)
        else:
            cell_fault(self.findings, self.grid, row.number, column.position, column.header, message)

    def doubt(self, index: int, column: Column | None, message: str) -> None:
        if not self.findings.trust:
            self.fault(index, column, message)

    def header_fault(self, column: Column, message: str) -> None:
        place = f"row {self.header_row}, column {letters(column.position)} {column.header!r}"
        self.findings.fault(self.grid.where, f"{place}: {message}", self.header_row)

    def note(self, line: str) -> None:
        self.findings.note(f"{self.grid.where}: {line}")

    def note_default(self, key: str, values: list[Any], default: str) -> None:
        blank = [str(row.number) for row, value in zip(self.rows, values, strict=True) if value is None]
        if blank:
            rows = f" in row{'s' * (len(blank) > 1)} {some(blank)}" if len(blank) < len(values) else ""
            self.note(f"no {key}{rows}: assumed {default}")

    def note_columns(self) -> None:
        meanings = [
            meaning if meaning == self.labels[position] else f"{self.labels[position]!r} as {meaning}"
            for position, meaning in sorted(self.understood.items())
        ]
        comma = " (decimal comma)" if "," in self._marks.values() else ""
        self.note(f"{len(self.rows):,} row{'s' * (len(self.rows) != 1)} of {self.role}{comma}: {', '.join(meanings)}")
        ignored = [
            repr(label) if label else f"column {letters(position)}"
            for position, label in enumerate(self.labels)
            if position not in self.understood and any(row.cells[position] is not None for row in self.rows)
        ]
        if ignored:
            self.note(f"ignored {some(ignored, 40)}")

    def _marks_in(self, columns: list[Column]) -> set[str]:
        return decimal_marks(cell for column in columns for cell in self.cells(column))

    def _without_rivals(self, columns: list[Column], chosen: set[str]) -> list[Column]:
        """Of several columns with one meaning the key itself wins, or the best label. Other ties are faults."""
        rivals = defaultdict(list)
        for column in columns:
            if column.rank < 0 or column.key not in chosen:
                rivals[column.key, column.day, column.number, column.kind].append(column)
        kept = []
        for group in rivals.values():
            best, *others = sorted(group, key=lambda column: column.rank)
            clear = not others or best.rank <= 0 < others[0].rank or best.rank < LOOSE <= others[0].rank
            if not clear and best.key not in (*_LABELS, "position"):
                fix = f"choose with --column {best.key}=HEADER, or rename one"
                self.header_fault(others[0], f"means {best.key}, and so does {best.header!r}; {fix}")
            kept.append(best)
        return sorted(kept, key=lambda column: column.position)

    def _data_rows(self, start: int) -> list[Row]:
        width = len(self.labels)
        rows: list[Row] = []
        header = self.grid.rows[start - 1] if start else None
        for number, cells in enumerate(self.grid.rows[start:], start + 1):
            if any(cell is not None for cell in cells[width:]):
                message = (
                    f"has {len(cells)} cells under {width} headers; put quotes round a cell with a separator in it"
                )
                self.findings.fault(self.grid.where, f"row {number}: {message}", number)
            elif cells != header and any(cell is not None and not is_dash(cell) for cell in cells):
                row = Row(number, cells + [None] * (width - len(cells)))
                if self._is_total(row, rows):
                    self.note(f"ignored row {number}, a totals row")
                else:
                    rows.append(row)
        return rows

    def _is_total(self, row: Row, above: list[Row]) -> bool:
        """A shop may be called Total, but then it has a position of its own."""
        if not above or self.role in ("routes", "legs"):
            return False

        def is_sum(column: Column) -> bool:
            return sums_up(row.cells[column.position], [other.cells[column.position] for other in above])

        label = next((cell for cell in row.cells if isinstance(cell, str) and any(map(str.isalpha, cell))), None)
        located = self.all(*_COORDINATES, "position")
        filled = [c for c in located if (cell := row.cells[c.position]) not in (None, label) and not is_dash(cell)]
        if says_total(label):
            return all(map(is_sum, filled))
        unnamed = all(row.cells[column.position] is None for column in self.all(*_LABELS))
        hinted = "total" in label.lower() if label else unnamed and len(above) > 1
        return hinted and bool(located) and not filled and any(map(is_sum, self.all("demand")))


def cell_fault(findings: Findings, grid: Grid, row: int, position: int, header: str, message: str) -> None:
    cells = grid.rows[row - 1]
    value = shown(cells[position]) if position < len(cells) else ""
    quoted = repr(value if len(value) <= 60 else value[:57] + "...") if value else "the empty cell"
    findings.fault(grid.where, f"row {row}, column {letters(position)} {header!r}: {quoted} {message}", row)


def letters(position: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    return (letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)
