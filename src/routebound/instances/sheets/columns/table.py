"""A grid with known columns. It reads cells, and records each bad one with its place instead of stopping."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, NoReturn

from routebound.core.errors import InputError
from routebound.instances.sheets.cells.numbers import amount
from routebound.instances.sheets.cells.shapes import Profile, profile_of
from routebound.instances.sheets.cells.times import Time
from routebound.instances.sheets.cells.units import Unit
from routebound.instances.sheets.cells.values import BadCell, T, TwoReadings, is_blank, letters, shown
from routebound.instances.sheets.cells.weekdays import WEEK
from routebound.instances.sheets.columns.choices import TABLES, Choices, aimed, position_of
from routebound.instances.sheets.columns.headers import BY_CELLS, Column, unit_marked
from routebound.instances.sheets.columns.layout import Row, data_rows, find_header
from routebound.instances.sheets.columns.meanings import meanings_of
from routebound.instances.sheets.columns.vocabulary import CONTACT_WORDS, LABEL_KEYS, POSITION_KEYS, TEXT_KEYS
from routebound.instances.sheets.files.grids import Grid
from routebound.instances.sheets.findings import Findings, some
from routebound.instances.sheets.questions import Choice

_COORDINATES = ("lat", "lon", "x", "y")
_NOT_QUANTITIES = {*LABEL_KEYS, *POSITION_KEYS, *TEXT_KEYS, *CONTACT_WORDS, "place_id", "info"}
_MARKS = [
    Choice(label="A point: 1.5 is one and a half", layout={"settings": {"decimal": "."}}),
    Choice(label="A comma: 1,5 is one and a half", layout={"settings": {"decimal": ","}}),
]
TRUST = Choice(label="They are right as they stand", layout={"settings": {"trust": "yes"}})


class Join(NamedTuple):
    """The columns of `places` start at position `offset`. Column `link` of the orders names their column `place_id`."""

    places: "Table"
    offset: int
    link: int
    place_id: int
    by_id: dict[str, Row]


class Table:
    """`readings` are all that the headers may mean, and `columns` those that `match_columns` has kept."""

    def __init__(self, grid: Grid, name: str, choices: Choices, findings: Findings) -> None:
        self.grid, self.name, self.role, self.findings = grid, name, TABLES.get(name, name), findings
        self.choices = choices
        header = find_header(grid, name, choices)
        self.labels, self.header_row, self.readings = header.labels, header.end, header.columns
        self.settled_keys = choices.settled_keys(header.columns, name)
        self.columns: list[Column] = []
        self.neighbours: Mapping[str, Table] = {}
        self.join: Join | None = None
        self.finished = False
        self.depot_rows: set[int] = set()
        self.lost: list[Row] = []  # those whose address was not found
        self.times: list[tuple[int, Column, Time]] = []  # the times of day read so far, with their rows
        # What became of each column, by position.
        self.understood: dict[int, str] = {}
        self.doubted: dict[int, Column] = {}
        self.ignored = choices.ignored(header.labels, name)
        self.passed_over: set[int] = set()
        self.warned: set[int] = set()
        self._marks: dict[int, str | None] = {}
        self.set_rows(data_rows(grid, header, findings, only_data=name not in TABLES))

    def set_rows(self, rows: list[Row]) -> None:
        self.rows = rows
        self._profiles: dict[int, Profile] = {}

    def profile(self, position: int) -> Profile:
        if position not in self._profiles:
            self._profiles[position] = profile_of([row.cells[position] for row in self.rows])
        return self._profiles[position]

    def unit(self, position: int) -> Unit | None:
        return unit_marked(self.labels[position]) or self.profile(position).unit

    def free(self) -> list[int]:
        """The filled columns that have no key, and of which the user has said nothing."""
        taken = {part.position for column in self.columns for part in column.parts}
        taken |= {*self.ignored, *self.passed_over, *self.understood}
        return [at for at in range(len(self.labels)) if at not in taken and self.profile(at).texts]

    def source(self, position: int) -> tuple["Table", int]:
        """The table that a column came from, and its position there."""
        joined = self.join and position >= self.join.offset
        return (self.join.places, position - self.join.offset) if self.join and joined else (self, position)

    def title(self, position: int) -> str:
        return repr(self.labels[position]) if self.labels[position] else f"column {letters(self.source(position)[1])}"

    def heading(self, position: int) -> str:
        return self.labels[position] or self.title(position)

    def unread(self) -> list[int]:
        """The filled columns that no rule has read."""
        read = {*self.understood, *self.positions("info")}
        return [at for at in range(len(self.labels)) if at not in read and self.profile(at).texts]

    def row_name(self, index: int) -> str:
        names = (shown(self.rows[index].cells[c.position]) for key in LABEL_KEYS for c in self.all(key))
        return next(filter(None, names), "")

    def row_label(self, index: int) -> str:
        return f"row {self.row_number(index)}" + (f" ({name!r})" if (name := self.row_name(index)) else "")

    def row_number(self, index: int) -> int:
        return self.rows[index].number or self.rows[index].place

    def all(self, *keys: str) -> list[Column]:
        return [column for column in self.columns if column.key in keys]

    def positions(self, *keys: str) -> list[int]:
        return [column.position for column in self.all(*keys)]

    def texts(self, *keys: str) -> list[str]:
        return [text for position in self.positions(*keys) for text in self.profile(position).texts]

    def column(self, key: str) -> Column | None:
        return next((column for column in self.columns if column.key == key and column.day is None), None)

    def cells(self, column: Column) -> list[Any]:
        return [row.cells[column.position] for row in self.rows]

    def filled(self, column: Column) -> bool:
        return any(not is_blank(cell) for cell in self.cells(column))

    def read(
        self, column: Column | None, parse: Callable[[Any], T], meaning: str = "", by_name: bool = False
    ) -> list[T | None]:
        """One value a row: None where the cell is blank or bad. A fault names the row's customer too if `by_name`."""
        values: list[T | None] = [None] * len(self.rows)
        if column is not None:
            self.understood[column.position] = meaning or column.key
            for index, cell in enumerate(self.cells(column)):
                if not is_blank(cell):
                    try:
                        values[index] = parse(cell)
                    except BadCell as error:
                        self.fault(index, column, f"for {self.row_name(index)!r} " * by_name + str(error))
                        if isinstance(error, TwoReadings):
                            self.ask("decimal", "which mark is the decimal one?", _MARKS, blocking=True)
        return values

    def amounts(self, column: Column | None, kind: str | None = None) -> list[float | None]:
        """Numbers from 0 up, in the base unit of their kind."""

        def read(part: Column) -> list[float | None]:
            mark, unit = self.mark(part), part.unit if part.unit and part.unit.kind == kind else None
            if kind and part.unit and not unit:
                self.header_fault(part, f"{part.unit.name} is no unit of {kind}; correct the header")
            return self.read(part, lambda cell: amount(cell, mark, kind, unit), self.meaning(part))

        return self.summed(column, read)

    def summed(self, column: Column | None, read: Callable[[Column], list[float | None]]) -> list[float | None]:
        """A column plus its addends. A row is blank only if all of them are."""
        if column is None or not column.addends:
            return read(column) if column else [None] * len(self.rows)
        rows = zip(*map(read, column.parts), strict=True)
        return [None if set(row) == {None} else float(f"{sum(filter(None, row)):.14g}") for row in rows]

    def meaning(self, column: Column, key: str = "") -> str:
        day = column.day and f"on {column.day}"
        unit = column.unit and f"in {column.unit.name}"
        return " ".join(filter(None, (key or column.key, str(column.number) if column.number > 1 else "", day, unit)))

    def mark(self, column: Column | None) -> str | None:
        """The decimal mark that the column proves, else the other quantities; None if they leave it open."""
        if column is None:
            return None
        if column.position not in self._marks:
            quantities = [other for other in self.columns if other.key not in _NOT_QUANTITIES]
            marks = self._marks_in([column]) or self._marks_in(quantities)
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
        if row.point and column and column.key in POSITION_KEYS:
            return  # its own position is not used
        if column is None:
            grid = self.join.places.grid if self.join and not row.number else self.grid
            self.findings.fault(grid.where, f"row {self.row_number(index)}: {message}", self.row_number(index))
        else:
            source, position = self.source((row.moved or {}).get(column.position, column.position))
            number = row.number if source is self else row.place
            cell_fault(self.findings, source.grid, number, position, column.header, message)
            self.findings.faulty_rows.add((self.grid.where, row.number))

    def doubt(self, index: int, column: Column | None, message: str) -> None:
        if not self.findings.trust:
            self.fault(index, column, message)
            self.ask("trust", "some values look like slips", [TRUST], blocking=True)

    def header_fault(self, column: Column, message: str) -> None:
        source, position = self.source(column.position)
        place = f"row {source.header_row}, column {letters(position)} {column.header!r}"
        self.findings.fault(source.grid.where, f"{place}: {message}", source.header_row)

    def ask(self, topic: str, text: str, choices: list[Choice], *positions: int, **manner: Any) -> str:
        """As `Findings.ask`, about these columns."""
        source = self.source(min(positions, default=0))[0]
        headers = tuple(map(self.heading, positions))
        id_ = "-".join([source.name, topic, *headers[:1]])
        self.warned.update(() if id_ in self.findings.accepted else positions)
        return self.findings.ask(source.grid.where, id_, text, choices, table=source.name, columns=headers, **manner)

    def refuse(self, topic: str, text: str, choices: list[Choice], *positions: int) -> NoReturn:
        raise InputError(f"{self.grid.where}: {self.ask(topic, text, choices, *positions, blocking=True)}")

    def reference(self, position: int) -> str:
        """A column's header, or its letter where the header would not find it or cannot be typed."""
        source, own = self.source(position)
        label = self.labels[position]
        typable = label.isprintable() and "=" not in label and not label.startswith("-") and aimed(label)[0] is None
        return label if typable and position_of(label, source.labels) == own else f"column {letters(own)}"

    def address(self, position: int) -> str:
        """As an option names it: "vehicles.Status"."""
        return f"{self.source(position)[0].name}.{self.reference(position)}"

    def key_of(self, column: Column) -> str:
        """The key that names this column and no other."""
        if column.option:
            return aimed(column.option)[1].partition(" (")[0]
        if column.day or column.key in ("skill", "info"):
            plain = column.key == "windows" and column.day in WEEK
            return str(column.day) if plain else f"{column.key}: {column.day or column.name}"
        kinds = {other.kind for other in self.all(column.key)}
        words = column.key, len(kinds) > 1 and column.kind, column.number > 1 and str(column.number)
        return " ".join(word for word in words if isinstance(word, str))

    def reading(self, key: str, *positions: int, label: str = "") -> Choice:
        """The choice to read a column, or the sum of several, as this key."""
        meaning = meanings_of(self.role).get(key.partition(" (")[0])
        option = f"{self.source(positions[0])[0].name}.{key}"
        layout = {"columns": {option: " + ".join(map(self.reference, positions))}}
        return Choice(label=label or (meaning.label if meaning else key), layout=layout)

    def ignoring(self, *positions: int, label: str = "No rule: keep it as info") -> Choice:
        return Choice(label=label, layout={"ignore": list(map(self.address, positions))})

    def picking(self, position: int, value: str) -> Choice:
        return Choice(label=f"Plan only {value}", layout={"where": {self.address(position): value}})

    def marking(self, mark: str, position: int, value: str) -> Choice:
        said = {"skip": "left out", "pickup": "pickups", "depot": "depots"}[mark]
        layout = {"marks": {mark: {self.address(position): [value]}}}
        return Choice(label=f"Rows with {repr(value) if value else 'a blank'} are {said}", layout=layout)

    def note(self, line: str) -> None:
        self.findings.note(f"{self.grid.where}: {line}")

    def note_default(self, key: str, values: list[Any], default: str) -> None:
        blank = [str(self.row_number(index)) for index, value in enumerate(values) if value is None]
        if blank:
            rows = f" in row{'s' * (len(blank) > 1)} {some(blank)}" if len(blank) < len(values) else ""
            self.note(f"no {key}{rows}: assumed {default}")

    def note_columns(self) -> None:
        for column in self.columns:
            if column.position in self.understood and any(c.position not in self.understood for c in column.addends):
                self.header_fault(column, f"is {column.key}, which cannot be a sum; name one column")
        by_cells = {column.position: " (by its cells)" for column in self.columns if column.rank == BY_CELLS}
        meanings = [
            meaning
            if meaning == self.labels[position]
            else f"{self.title(position)} as {meaning}{by_cells.get(position, '')}"
            for position, meaning in sorted(self.understood.items())
        ]
        comma = " (decimal comma)" if "," in self._marks.values() else ""
        self.note(f"{len(self.rows):,} row{'s' * (len(self.rows) != 1)} of {self.role}{comma}: {', '.join(meanings)}")
        if unread := self.unread():
            self.note(f"kept as info: {some([*map(self.title, unread)], 40)}")

    def _marks_in(self, columns: list[Column]) -> set[str]:
        return set().union(*(self.profile(column.position).marks for column in columns))


def cell_fault(findings: Findings, grid: Grid, row: int, position: int, header: str, message: str) -> None:
    cells = grid.rows[row - 1]
    value = shown(cells[position]) if position < len(cells) else ""
    quoted = repr(value if len(value) <= 60 else value[:57] + "...") if value else "the empty cell"
    findings.fault(grid.where, f"row {row}, column {letters(position)} {header!r}: {quoted} {message}", row)
