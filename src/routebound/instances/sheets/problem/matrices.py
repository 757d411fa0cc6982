"""Distances and durations matched to places by id: a square with ids on both edges, or a row for each leg."""

import difflib
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from routebound.core.problem.fields import LARGEST_NUMBER
from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.cells.numbers import amount, decimal_marks
from routebound.instances.sheets.cells.times import duration_of
from routebound.instances.sheets.cells.units import Unit
from routebound.instances.sheets.cells.values import BadCell, attempt, folded, is_blank, shown, text
from routebound.instances.sheets.columns.choices import Choices
from routebound.instances.sheets.columns.headers import unit_named
from routebound.instances.sheets.columns.layout import HEADER_WITHIN_ROWS, find_header
from routebound.instances.sheets.columns.matching import match_columns
from routebound.instances.sheets.columns.table import Table, cell_fault
from routebound.instances.sheets.files.grids import Grid, filled_cells
from routebound.instances.sheets.findings import Findings, some
from routebound.instances.sheets.problem.matrix_units import KINDS, likelier_unit
from routebound.instances.sheets.problem.places import Entry
from routebound.instances.sheets.questions import Choice

NO_ROAD = "no road"
_NO_ROAD = {NO_ROAD, "null", "none", "inf", "x"}


def leg_keys(grid: Grid) -> set[str]:
    """Which matrices a list of legs gives; none if the grid is no such list."""
    keys = find_header(grid, "legs", Choices()).keys
    return keys - {"from", "to"} if keys >= {"from", "to"} else set()


class MatrixReader:
    """Reads one matrix. Until the end, NaN stands for a cell that the table does not give."""

    def __init__(self, grid: Grid, key: str, stops: list[Entry], unit: Unit | None, findings: Findings) -> None:
        self.grid, self.key, self.findings, self._chosen_unit = grid, key, findings, unit
        # Orders that go to one place share its row.
        self._stops: list[str] = [stop.get("place") or stop["id"] for stop in stops]
        places = dict(zip(self._stops, stops, strict=True))
        self._places = list(places.values())
        self._strangers: list[str] = []
        self.ids = list(places)
        self._numbers = {id_: number for number, id_ in enumerate(self.ids)}
        self._directory = Directory((id_, place.get("name")) for id_, place in places.items())
        self._matrix = np.full((len(places), len(places)), np.nan)
        self.unit = self._unit_in(grid.title)

    def read(self) -> np.ndarray:
        matrix = self._in_likely_unit(self._completed())
        order = [self._numbers[id_] for id_ in self._stops]
        return matrix if len(order) == len(matrix) else matrix[np.ix_(order, order)]

    def _in_likely_unit(self, matrix: np.ndarray) -> np.ndarray:
        """Beside clock times the other columns are in minutes, so that a matrix without a unit can be converted."""
        trusted = self._chosen_unit or self.findings.trust
        if trusted or not (likely := likelier_unit(self.key, matrix, self._places, self.unit)):
            return matrix
        taken = self.unit.name if self.unit else "km" if self.key == "distances" else "min"
        convert = self.unit is None and self.findings.clock
        said = f"beside the coordinates these {self.key} look like {likely.name}, not {taken}, and were read as "
        choices = [Choice(label=f"In {name}", layout={"units": {self.key: name}}) for name in (likely.name, taken)]
        self.findings.ask(self.grid.where, f"{self.key}-unit", said + (likely.name if convert else taken), choices)
        return matrix * likely.size if convert else matrix

    def _completed(self) -> np.ndarray:
        seen = self._read_legs() if self.key in leg_keys(self.grid) else self._read_square()
        if missing := [id_ for number, id_ in enumerate(self.ids) if number not in seen]:
            close = difflib.get_close_matches(missing[0], self._strangers, n=1)
            fix = f"if {close[0]!r} is {missing[0]!r}, spell them alike" if close else "add them, by id"
            names = some(list(map(repr, missing)))
            self.findings.fault(self.grid.where, f"has no {self.key} from and to {names}; {fix}")
        matrix = self._matrix
        np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal(), posinf=np.inf))
        blank = np.isnan(matrix)
        self._note(f"{self.key} between {len(self.ids):,} places" + (f", in {self.unit.name}" if self.unit else ""))
        # Three places on a one-way ring also give each pair in one direction only.
        if len(matrix) > 3 and (blank != blank.T).sum() == matrix.size - len(matrix):
            self._note("each pair is given once: assumed the same both ways")
            return np.where(blank, matrix.T, matrix)
        if blank.any():
            self._note(f"{blank.sum():,} pairs are blank or not listed: assumed no road")
        return np.where(blank, np.inf, matrix)

    def _note(self, line: str) -> None:
        self.findings.note(f"{self.grid.where}: {line}")

    def _unit_in(self, label: str) -> Unit | None:
        unit = self._chosen_unit or unit_named(label)
        return unit if unit and unit.kind == KINDS[self.key] else None

    def _place(self, cell: Any) -> int | None:
        return None if cell is None else self._numbers.get(self._directory.find(attempt(text, cell) or "") or "")

    def _parser(self, mark: str | None) -> Callable[[Any], float]:
        size = self.unit.size if self.unit else 1.0
        plain = re.compile(rf"(?:0|[1-9]\d*)(?:[{mark}]\d+)?" if mark else r"0|[1-9]\d*")

        def parse(cell: Any) -> float:
            # Most of a million cells are plain, and take the short way.
            if type(cell) is str and plain.fullmatch(cell):
                cell = float(cell.replace(",", "."))
            if type(cell) is float and size == 1 and 0 <= cell <= LARGEST_NUMBER:
                return cell
            if is_blank(cell):
                return math.nan
            if cell == math.inf or (isinstance(cell, str) and folded(cell) in _NO_ROAD):
                return math.inf
            if self.key == "durations":
                return duration_of(cell, mark, self.unit)
            return amount(cell, mark, "distance", self.unit)

        return parse

    def _read_legs(self) -> set[int]:
        table = Table(self.grid, "legs", Choices(), self.findings)
        match_columns(table)
        column = table.all(self.key)[0]
        self.unit = self._unit_in(column.header) or self.unit
        ends = [table.read(table.column(end), self._place) for end in ("from", "to")]
        values = table.read(column, self._parser(table.mark(column)))
        for index, (origin, target, value) in enumerate(zip(*ends, values, strict=True)):
            if origin is not None and target is not None and value is not None:
                if not np.isnan(earlier := self._matrix[origin, target]) and earlier != value:
                    table.fault(index, column, "differs from an earlier row for the same leg; keep one")
                self._matrix[origin, target] = value
        return {place for places in ends for place in places if place is not None}

    def _read_square(self) -> set[int]:
        rows = self.grid.rows
        filled = [number for number, row in enumerate(rows, start=1) if filled_cells(row)]
        if not filled:
            return set()
        if self.grid.where == self.key and (order := self._unlabelled_order()):
            first = len(rows) - len(order) + 1
            return self._fill({p: first + n for n, p in enumerate(order)}, {p: n for n, p in enumerate(order)})
        top = max(filled[:HEADER_WITHIN_ROWS], key=lambda number: self._is_header(rows[number - 1]))
        body = [number for number in filled if number > top]
        left = min((next(n for n, c in enumerate(rows[row - 1]) if c is not None) for row in body), default=0)
        corner = " ".join(shown(rows[n - 1][left]) for n in filled if n <= top and rows[n - 1][left:])
        self.unit = self._unit_in(corner) or self.unit
        origins = self._edge([(number, rows[number - 1][left]) for number in body], "row")
        targets = self._edge([(n, cell) for n, cell in enumerate(rows[top - 1]) if n > left], "column")
        return self._fill(origins, targets)

    def _unlabelled_order(self) -> list[int] | None:
        """For an array from Python without ids down the side: the order of its header, else of the JSON format."""
        rows, places = self.grid.rows, list(range(len(self.ids)))
        if any(len(row) != len(places) or isinstance(row[0], str) for row in rows[1:]):
            return None
        if len(rows) == len(places) + 1:
            named = [place for cell in rows[0] if (place := self._place(cell)) is not None]
            return named if sorted(named) == places else places if rows[0] == places else None
        return places if len(rows) == len(places) and not any(isinstance(cell, str) for cell in rows[0]) else None

    def _is_header(self, row: list[Any]) -> bool:
        """Whether a row names half of the places. The first that does is the header: later ones do so by chance."""
        return 2 * len({self._place(cell) for cell in row} - {None}) >= max(len(self.ids), min(4, 2 * len(self.ids)))

    def _edge(self, labels: list[tuple[int, Any]], edge: str) -> dict[int, int]:
        """For each place, the row or column that carries its id."""
        found: dict[int, int] = {}
        unknown = []
        for position, label in labels:
            if (place := self._place(label)) is None:
                unknown += [] if label is None else [shown(label)]
            elif found.setdefault(place, position) != position:
                self.findings.fault(self.grid.where, f"has more than one {edge} for {self.ids[place]!r}; keep one")
        self._strangers += unknown
        if unknown:
            self._note(f"ignored the {edge}s of {some(list(map(repr, unknown)))}, which are not among the places")
        return found

    def _fill(self, origins: dict[int, int], targets: dict[int, int]) -> set[int]:
        rows = self.grid.rows
        sample = (rows[number - 1][min(targets.values(), default=0) :] for number in list(origins.values())[:50])
        marks = decimal_marks(cell for cells in sample for cell in cells)
        parse = self._parser(self.findings.decimal or (marks.pop() if len(marks) == 1 else None))
        for origin, number in origins.items():
            row, values = rows[number - 1], self._matrix[origin]
            for target, position in targets.items():
                if position < len(row) and (cell := row[position]) is not None:
                    try:
                        values[target] = parse(cell)
                    except BadCell as error:
                        cell_fault(self.findings, self.grid, number, position, self.ids[target], str(error))
        return origins.keys() & targets.keys()
