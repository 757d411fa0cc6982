"""A plan from a route sheet, edited or typed from scratch.

A dispatcher may move a row and leave its cells, or change its cells and leave the row. Both make the two disagree.
The times tell which happened: they still show which rows were neighbours when the sheet was written.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from routebound.core.errors import InputError
from routebound.core.legs import leg
from routebound.core.plan import Plan, Route
from routebound.core.problem import OVERFLOW, Problem
from routebound.instances.sheets.cells import BadCell, text
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.grids import grids_of
from routebound.instances.sheets.headers import role_named
from routebound.instances.sheets.layout import find_header, says_total
from routebound.instances.sheets.names import Directory
from routebound.instances.sheets.numbers import signed
from routebound.instances.sheets.table import Table
from routebound.instances.sheets.times import DAY, time_of
from routebound.instances.sheets.weekdays import day_named


class Label(NamedTuple):
    """What a row says about its route."""

    day: str | None
    route: str | None
    vehicle: str | None


@dataclass(eq=False)
class Line:
    """A row of the sheet. `block` is the label of the two depot rows between which it stands."""

    index: int
    label: Label
    id: str
    is_depot: bool
    stop: float | None
    arrival: float | None
    departure: float | None
    block: Label | None = None


def read_route_sheet(source: Any, problem: Problem, on_note: Callable[[str], None] | None = None) -> Plan:
    """The routes of a table with a row for each stop. Names that the problem lacks are left for the checker."""
    findings = Findings(on_note)
    sheet = _Sheet(_route_table(source, findings), problem)
    routes = [
        Route(sheet.vehicle(label), stops, label.day)
        for label, lines in sheet.grouped().items()
        for stops in _trips(sheet.ordered(label, lines))
    ]
    findings.raise_faults()
    return Plan(tuple(routes))


def _route_table(source: Any, findings: Findings) -> Table:
    grids = grids_of(source, "routes", findings.note)
    fitting = []
    for grid in grids:
        keys = find_header(grid, "routes", {}).keys
        if keys & {"route", "vehicle"} and keys & {"id", "name", "stop"}:
            fitting.append(grid)
    fitting = [grid for grid in fitting if role_named(grid.title) == "routes"] or fitting
    if len(fitting) != 1:
        where = grids[0].where if grids else source
        fix = "keep one table, on a sheet named Routes, with the columns vehicle (or route) and id"
        raise InputError(f"{where}: found {len(fitting) or 'no'} route sheets; {fix}")
    return Table(fitting[0], "routes", {}, findings)


def _trips(lines: list[Line]) -> list[tuple[str, ...]]:
    """A call at the depot ends a route and starts another."""
    trips: list[list[str]] = [[]]
    for line in lines:
        if line.is_depot:
            trips.append([])
        else:
            trips[-1].append(line.id)
    return [tuple(trip) for trip in trips if trip]


def _unescaped(cell: Any) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return re.sub(r"^'(?=[-=+@\t\r])", "", text(cell))


def _minutes(cell: Any) -> float | None:
    try:
        return time_of(cell, "," if "," in str(cell) else ".").minutes
    except BadCell:
        return None  # the times are only evidence, and are worked out afresh


class _Sheet:
    def __init__(self, table: Table, problem: Problem) -> None:
        self.table, self.problem = table, problem
        self._places = Directory((place.id, place.name) for place in problem.places)
        self._vehicles = Directory((vehicle.id, None) for vehicle in problem.vehicles)
        self.lines = self._lines()
        self._mark_blocks()
        self._by_stop: dict[float | None, list[Line]] = defaultdict(list)
        for line in self.lines:
            self._by_stop[line.stop].append(line)

    def vehicle(self, label: Label) -> str:
        """The type that a label means: "van 2" is a van, and where there is one type a blank is that."""
        if label.vehicle is None:
            return self.problem.vehicles[0].id
        unnumbered = re.sub(r"[\s#_(-]*\d+\)?$", "", label.vehicle)
        found = self._vehicles.find(label.vehicle) or self._vehicles.find(unnumbered)
        return found or (
            self.problem.vehicles[0].id if len(self.problem.vehicles) == 1 and not unnumbered else label.vehicle
        )

    def grouped(self) -> dict[Label, list[Line]]:
        blocks = list(dict.fromkeys(line.block for line in self.lines if line.block))
        groups: dict[Label, list[Line]] = defaultdict(list)
        for line in self.lines:
            groups[self._route_of(line, blocks)].append(line)
        for label, lines in groups.items():
            if label.vehicle is None and len(self.problem.vehicles) > 1:
                self.table.fault(lines[0].index, self.table.column("vehicle"), "names no vehicle; say which one drives")
            if label.day is None and self.problem.days:
                self.table.fault(lines[0].index, self.table.column("day"), "names no day; a week's routes need one")
        return groups

    def ordered(self, label: Label, lines: list[Line]) -> list[Line]:
        """By stop number, unless only the rows were moved. A row without a number follows the one above it."""
        stops = [line for line in lines if not line.is_depot]
        numbered = [line for line in stops if line.stop is not None]
        numbers = [line.stop or 0 for line in numbered]
        in_place = all(line.block == label for line in stops)
        if not numbered or (numbers == sorted(numbers) and in_place):
            return lines
        restarts = [line for line in lines if line.is_depot][2:]
        if restarts and not any(line.block for line in stops if line.arrival is not None):
            return lines
        together = in_place or not any(line.is_depot for line in self.lines)
        if together and self._is_unbroken(lines) and all(map(self._old_neighbours, numbered)):
            self.table.note(f"rows from {self.table.rows[stops[0].index].number} were moved: followed their order")
            return lines
        order, number = {}, -math.inf
        for line in stops:
            number = line.stop if line.stop is not None else number if line.block == label or together else math.inf
            # Of two rows with one number, the one that was given it goes first.
            order[line] = (number, line.stop is None, line.block == label and bool(self._old_neighbours(line)))
        return sorted(stops, key=order.__getitem__)

    def _is_unbroken(self, lines: list[Line]) -> bool:
        return lines[0].block is not None or lines[-1].index - lines[0].index < len(lines)

    def _lines(self) -> list[Line]:
        table, problem = self.table, self.problem
        column = table.column
        labels = [table.read(column(key), _unescaped) for key in ("route", "vehicle")]
        days = table.read(column("day") if problem.days else None, self._day)
        named = column("id") or column("name")
        ids = table.read(column("id") if named else column("stop"), _unescaped)
        names = table.read(column("name"), _unescaped)
        stops = table.read(column("stop") if named else None, lambda cell: signed(cell, "."))
        arrivals, departures = (table.read(column(key), _minutes) for key in ("arrival", "departure"))
        lines: list[Line] = []
        label = Label(None, None, None)
        for index, (day, route, vehicle) in enumerate(zip(days, *labels, strict=True)):
            # A blank repeats the row above, as far as the row does not start another route.
            same_route, same_vehicle = route in (None, label.route), vehicle in (None, label.vehicle)
            known = (
                next((line.label.vehicle for line in lines if line.label.route == route), None)
                if not vehicle and not same_route
                else None
            )
            label = Label(
                day or label.day,
                route or (label.route if same_vehicle else None),
                vehicle or known or label.vehicle,
            )
            if (id_ := self._place(index, ids[index], names[index])) is not None:
                is_depot = problem.place_number.get(id_, math.inf) < len(problem.depots)
                lines.append(Line(index, label, id_, is_depot, stops[index], arrivals[index], departures[index]))
        return lines

    def _day(self, cell: Any) -> str:
        try:
            return day_named(_unescaped(cell), [*(self.problem.days or ()), OVERFLOW])
        except BadCell:
            return _unescaped(cell)

    def _place(self, index: int, id_: str | None, name: str | None) -> str | None:
        if (written := id_ or name) is None:
            return None
        matches = self._places.matches(written)
        if len(matches) > 1:
            column = self.table.column("id" if id_ else "name")
            self.table.fault(index, column, f"could be {' or '.join(map(repr, matches[:5]))}; write the id")
        return matches[0] if matches else None if says_total(written) else written

    def _mark_blocks(self) -> None:
        """Leaves the blocks unmarked in a sheet that was sorted, where depot rows no longer frame the routes."""
        depots = [position for position, line in enumerate(self.lines) if line.is_depot]
        while len(depots) > 1:
            first, last = depots[:2]
            label = self.lines[first].label
            framed = label == self.lines[last].label
            inside = self.lines[first : last + 1]
            if framed and (2 * sum(line.label[:2] == label[:2] for line in inside) >= len(inside)):
                for line in inside:
                    line.block = label
            del depots[: 2 if framed else 1]

    def _route_of(self, line: Line, blocks: list[Label]) -> Label:
        label, block = line.label, line.block
        if label == block or not blocks:
            return label
        if block and label in blocks and self._was_moved(line):
            self.table.note(f"row {self.table.rows[line.index].number} was moved: it joins the route around it")
            return block
        if label in blocks:
            return label
        # One cell was changed and the others were left: the changed one says where the stop goes.
        by_route = block is None or label.route != block.route
        same = [
            b
            for b in blocks
            if b.day == label.day and (b.route == label.route if by_route else b.vehicle == label.vehicle)
        ]
        if (
            block
            and not by_route
            and all(other.label == label for other in self.lines if other.block == block and not other.is_depot)
        ):
            return label
        if len(same) > 1:
            self.table.fault(line.index, self.table.column("route"), "does not go with its vehicle and day; correct it")
        return same[0] if same else label

    def _was_moved(self, line: Line) -> bool:
        """Whether the row, or the run of rows it came with, used to be next to a row of the route that it names."""
        run, queue = {line}, [line]
        while queue:
            for other in self._old_neighbours(queue.pop()):
                if other.label == line.label and other not in run:
                    if other.block == line.label:
                        return True
                    run.add(other)
                    queue.append(other)
        return False

    def _old_neighbours(self, line: Line) -> list[Line]:
        """The rows whose stop numbers and times both put them right before or after this one."""
        if line.stop is None:
            return []
        before = self._by_stop.get(line.stop - 1, []) + (self._by_stop.get(None, []) if line.stop == 1 else [])
        return [other for other in before if self._follows(other, line)] + [
            other for other in self._by_stop.get(line.stop + 1, []) if self._follows(line, other)
        ]

    def _follows(self, first: Line, second: Line) -> bool:
        problem = self.problem
        places = [problem.place_number.get(line.id) for line in (first, second)]
        if first.departure is None or second.arrival is None or places[0] is None or places[1] is None:
            return False
        vehicle = problem.vehicles[problem.vehicle_number.get(self.vehicle(first.label), 0)]
        error = abs(second.arrival - first.departure - leg(problem, vehicle, places[0], places[1])[1])
        return min(error, abs(error - DAY)) <= 1.001 if problem.clock else error <= 0.011
