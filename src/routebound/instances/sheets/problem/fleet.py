"""Vehicle types from a table with a row for each type, or for each vehicle."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from routebound.core.problem.fields import LARGEST_NUMBER, suggestion
from routebound.core.problem.parts import VehicleType
from routebound.instances.sheets.cells.names import Directory, loose, numbered_apart
from routebound.instances.sheets.cells.numbers import unit_in, whole
from routebound.instances.sheets.cells.shapes import PLATE, CellShape
from routebound.instances.sheets.cells.values import BadCell, folded, listed, names_in, shown, text
from routebound.instances.sheets.cells.weekdays import day_list
from routebound.instances.sheets.columns.contact import contact_key
from routebound.instances.sheets.columns.headers import CHOSEN, Column, column_for, readings_of, words_of
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.duties import read_duties
from routebound.instances.sheets.problem.homes import has_homes, read_trips
from routebound.instances.sheets.problem.hours import Hours
from routebound.instances.sheets.problem.info import read_info
from routebound.instances.sheets.problem.loads import Loads
from routebound.instances.sheets.problem.places import Entry, entries, with_ticked_skills
from routebound.instances.sheets.problem.plain import read_plain

ASSUMED_KMH = 30.0
_FIRST = re.compile(r"[ #-]0*1$")
_LABELS = ("plate", "id", "name", "type")
_UNLIMITED = {"unlimited", "any", "all", "ilimitado", "illimite", "todos", "tous"}


class Roads(NamedTuple):
    """What is known about travel, which decides what a speed means."""

    geographic: bool
    kilometre_matrix: bool
    timed: bool

    @property
    def default_speed(self) -> tuple[float | None, str]:
        if self.timed or not (self.geographic or self.kilometre_matrix):
            return None, "1 unit of distance per unit of time"
        return ASSUMED_KMH if self.geographic else ASSUMED_KMH / 60, f"{ASSUMED_KMH:g} km/h"


def _names_a_person(header: str) -> bool:
    return contact_key(header) == "driver" or any(column.key == "rep" for column in readings_of(header, "customers"))


def _drop_repeated_plates(table: Table, label: Column) -> None:
    """A log of trips lists one truck many times. Its first row is kept."""
    plates = [loose(shown(cell)) for cell in table.cells(label)]
    profile = table.profile(label.position)
    numbered = label.key == "id" and label.rank > 0 and all(text[-1].isdigit() for text in profile.texts)
    single = (numbered or profile.all_are(CellShape.PLATE)) and label.key != "type" and label.rank != CHOSEN
    if label.key != "plate" and not (single and not table.all("count")):
        return
    first = {plate: index for index, plate in reversed(list(enumerate(plates)))}
    again = [index for index, plate in enumerate(plates) if plate and first[plate] != index]
    if not again:
        return
    repeated = some(list(dict.fromkeys(repr(shown(table.rows[index].cells[label.position])) for index in again)), 3)
    choices = [table.reading("name", label.position, label="Each row is a vehicle")]
    said = f"{table.title(label.position)} repeats {repeated}: each is one vehicle, as in its first row"
    table.ask("plates", said, choices, label.position, accept="That is right")
    table.set_rows([row for index, row in enumerate(table.rows) if not plates[index] or first[plates[index]] == index])


class Fleet:
    """The ids of a table of vehicles, which customers may name before the rest can be read."""

    def __init__(self, table: Table) -> None:
        self.table = table
        labels = [column for key in (*_LABELS, "driver") if (column := table.column(key))]
        labels = sorted(filter(table.filled, labels), key=lambda column: column.rank >= 0 or column.key == "driver")
        self._label = labels[0] if labels else None
        if self._label:
            _drop_repeated_plates(table, self._label)
        self._names = [name or f"vehicle {n}" for n, name in enumerate(table.read(self._label, text, "id"), start=1)]
        self.ids = numbered_apart(self._names)
        self.are_people = has_homes(table) or any(map(_names_a_person, table.labels))
        self._shifts = Hours(table).window("shift")
        self._directory = Directory(self.ids)
        self._groups: dict[str, list[str]] = defaultdict(list)
        for column in labels:
            for id_, cell in zip(self.ids, table.cells(column), strict=True):
                self._groups[folded(shown(cell))].append(id_)

    def named(self, cell: Any) -> list[str]:
        """The vehicles that a customer's cell allows, by id or by type."""
        if (items := listed(cell)) is not None:
            return [id_ for item in items for id_ in self._find(shown(item), exact=True)]
        written = text(cell)
        known = self._directory.find(written) or folded(written) in self._groups
        if not known and folded(written) in _UNLIMITED:
            return self.ids
        names = [written] if known else names_in(cell, ",;/|\n")
        return list(dict.fromkeys(id_ for name in names for id_ in self._find(name)))

    def read(
        self, capacities: Loads, homes: list[str | None], depots: list[Entry], days: Sequence[str] | None, roads: Roads
    ) -> list[Entry]:
        table = self.table
        values: dict[str, list[Any]] = {"id": self.ids, "depot": homes, "shift": self._shifts}
        values |= {"count": self._counts(), "speed": self._speeds(roads)}
        values |= read_plain(table, VehicleType) | read_duties(table)
        if any(values["overtime_cost"]) and any(values["time_cost"]):
            table.note("the cost of overtime is paid on top of the cost of time")
        values["skills"] = with_ticked_skills(table, values["skills"])
        if days:
            values["days"] = table.read(table.column("days"), lambda cell: day_list(cell, days))
        if capacities:
            values["capacity"] = [
                None if set(row) == {None} else [LARGEST_NUMBER if value is None else value for value in row]
                for row in zip(*capacities, strict=True)
            ]
        for capacity in capacities or [[None] * len(self.ids)]:
            table.note_default("capacity", capacity, "no limit")
        return entries(values | read_trips(table, depots) | {"info": read_info(table)})

    def _find(self, name: str, exact: bool = False) -> list[str]:
        if name in self.ids and (exact or self._names.count(name) < 2):
            return [name]
        found = self._groups.get(folded(name)) or self._directory.matches(name)
        if not found:
            raise BadCell(f"names {name!r}, which is not a vehicle or person; {suggestion(name, self.ids)}")
        return found

    def _counts(self) -> list[int | None]:
        table, column, label = self.table, self.table.column("count"), self._label
        if label and label.key == "id" and label.rank == 0:
            for index, id_ in enumerate(self.ids):
                if id_ != self._names[index]:
                    table.fault(index, label, "is a duplicate id; list each vehicle once, or give a count")
        mark = table.mark(column)
        counts = table.read(column, lambda cell: None if folded(shown(cell)) in _UNLIMITED else whole(cell, mark))
        if label and label.key == "plate" and column and column.rank > 0 and any(n and n > 1 for n in counts):
            choices = [table.reading("count", column.position), table.ignoring(column.position)]
            said = f"{column.header!r} is read as a count, though a plate is one vehicle"
            table.ask("count", said, choices, column.position)
        typed = bool(label and label.key == "type" and label.rank == CHOSEN)
        if (label and label.key == "plate") or (column is None and not typed and self._one_a_row(label)):
            table.note_default("count", counts, "one vehicle a row")
            return [1 if count is None else count for count in counts]
        table.note_default("count", counts, "as many vehicles as needed")
        if label and label.key != "type" and column is None and self._may_be_people():
            said = f"each of {some(list(map(repr, self.ids)), 3)} is taken as a type, with as many vehicles as needed"
            table.ask("count", said, [table.reading(key, label.position) for key in ("plate", "type")], label.position)
        return counts

    def _may_be_people(self) -> bool:
        """Not a lone row without a shift, nor rows that are all called van, truck or the like."""
        kinds = all(any(column_for(word, "vehicles") for word in words_of(name)) for name in self.ids)
        return not kinds and (len(self.ids) > 1 or any(self._shifts))

    def _one_a_row(self, label: Column | None) -> bool:
        if self.ids != self._names or all(map(PLATE.fullmatch, self.ids)) or self.are_people:
            return True
        # Alone, "Van 1" is a vehicle, but "Transit 350" is a model.
        numbered = all(id_[-1].isdigit() for id_ in self.ids) and bool(len(self.ids) > 1 or _FIRST.search(self.ids[0]))
        return numbered and (label is None or label.key != "type")

    def _speeds(self, roads: Roads) -> list[float | None]:
        """A problem's speed is in km/h between latitudes and longitudes, and otherwise per minute."""
        table, column = self.table, self.table.column("speed")
        speeds = table.amounts(column, "speed")
        for index, speed in enumerate(speeds):
            if column is None or speed is None:
                continue
            if speed == 0:
                table.fault(index, column, "is no speed; write one above 0")
            elif column.unit or unit_in(table.rows[index].cells[column.position]):
                speeds[index] = speed if roads.geographic else speed / 60
            elif roads.kilometre_matrix and not roads.timed and speed >= 5:
                table.doubt(index, column, "could be per hour or per minute; end the header with (km/h) or (km/min)")
        default, wording = roads.default_speed
        if not roads.timed:
            table.note_default("speed", speeds, wording)
        return [speed or default for speed in speeds]
