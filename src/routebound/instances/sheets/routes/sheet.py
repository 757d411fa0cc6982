"""A plan from a route sheet, edited or typed from scratch.

A dispatcher may move a row and leave its cells, or change its cells and leave the row. Both make the two disagree.
The times tell which happened: they still show which rows were neighbours when the sheet was written.
"""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from routebound.core.checker.legs import leg
from routebound.core.problem import Problem
from routebound.core.problem.plan import Plan, Route
from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import Findings, some
from routebound.instances.sheets.routes.lines import Label, RouteLine, lines_of, mark_blocks, route_table
from routebound.instances.sheets.routes.reloads import mark_reloads, without_idle_reloads


def read_route_sheet(source: Any, problem: Problem, on_note: Callable[[str], None] | None = None) -> Plan:
    """The routes of a table with a row for each stop. Names that the problem lacks are left for the checker."""
    findings = Findings(on_note)
    sheet = _Sheet(route_table(source, findings), problem)
    routes = [
        Route(sheet.vehicles[label.vehicle], tuple(line.id for line in calls), label.day, label.week, label.unit)
        for label, lines in sheet.grouped().items()
        # A call at the depot that is no reload ends a route and starts another.
        for at_depot, run in itertools.groupby(sheet.ordered(label, lines), lambda line: line.is_depot)
        if not at_depot
        and (calls := without_idle_reloads(sheet.table, problem, sheet.vehicles[label.vehicle], list(run)))
    ]
    findings.raise_faults()
    return Plan(tuple(routes))


def _vehicle_types(table: Table, problem: Problem, lines: list[RouteLine]) -> dict[str | None, str]:
    """The type that each name means: "van 2" is a van, and where there is one type, any name is of it."""
    directory = Directory(vehicle.id for vehicle in problem.vehicles)
    only = problem.vehicles[0].id if len(problem.vehicles) == 1 else None
    types = {}
    for name in dict.fromkeys(line.label.vehicle for line in lines):
        found = name and (directory.find(name) or directory.find(re.sub(r"[\s#_(-]*\d+\)?$", "", name)))
        types[name] = found or only or name or ""
    if renamed := [f"{name!r} as {type_!r}" for name, type_ in types.items() if name and name != type_]:
        table.note(f"vehicles read: {some(renamed)}")
    return types


class _Sheet:
    def __init__(self, table: Table, problem: Problem) -> None:
        self.table, self.problem = table, problem
        self.lines = lines_of(table, problem)
        self.vehicles = _vehicle_types(table, problem, self.lines)
        mark_reloads(table, problem, self.lines, self.vehicles)
        mark_blocks(self.lines)
        self._blocks = dict.fromkeys(line.block for line in self.lines if line.block)
        self._by_stop: dict[float | None, list[RouteLine]] = defaultdict(list)
        for line in self.lines:
            self._by_stop[line.stop].append(line)

    def grouped(self) -> dict[Label, list[RouteLine]]:
        groups: dict[Label, list[RouteLine]] = defaultdict(list)
        position = 0
        for _, same in itertools.groupby(self.lines, lambda line: (line.label, line.block)):
            run = list(same)
            groups[self._route_of(run, position)] += run
            position += len(run)
        for label, lines in groups.items():
            if not self.vehicles[label.vehicle]:
                self.table.fault(lines[0].index, self.table.column("vehicle"), "names no vehicle; say which one drives")
            if label.day is None and self.problem.days:
                self.table.fault(lines[0].index, self.table.column("day"), "names no day; a week's routes need one")
        return groups

    def ordered(self, label: Label, lines: list[RouteLine]) -> list[RouteLine]:
        """By stop number, unless only the rows were moved. A row without a number follows the one above it."""
        stops = [line for line in lines if not line.is_depot]
        if len(lines) - len(stops) > 2 or all(line.stop is None for line in lines):
            return lines
        unbroken = stops and stops[-1].index - stops[0].index < len(stops)
        # An open route has no second depot row to make it a block.
        is_open = unbroken and label not in self._blocks and lines[0].is_depot and lines[0].index + 1 == stops[0].index
        together = all(line.block == label for line in stops) or (unbroken and not self._blocks) or is_open
        numbers, number = {}, -math.inf
        for line in stops:
            if line.stop is not None:
                number = line.stop
            numbers[line] = number if line.stop is not None or together or line.block == label else math.inf
        if together and sorted(stops, key=numbers.__getitem__) == stops:
            return stops
        kept = {line for line in stops if line.stop is None or self._old_neighbours(line)}
        where = f"the route in row {self._row(lines[0])}"
        if together and len(kept) == len(stops):
            self.table.note(f"{where} has rows that were moved: followed the order of the rows")
            return stops
        if stops:
            self.table.note(f"{where} has rows out of order: followed the stop numbers")
        # Of two rows with one number, the one that was given it goes first.
        return sorted(stops, key=lambda line: (numbers[line], line in kept and line.block == label))

    def _route_of(self, run: list[RouteLine], position: int) -> Label:
        """The route for neighbouring rows that say the same. `position` is that of the first among the lines."""
        label, block = run[0].label, run[0].block
        if label == block or not self._blocks:
            return label
        if block is None:
            return label if label in self._blocks else self._meant(run[0], by_route=label.route is not None)
        before, after = self.lines[position - 1], self.lines[position + len(run)]
        if label in self._blocks:
            stayed = self._follows(before, run[0]) and self._follows(run[-1], after)
            if stayed or not any(other.block == label for line in run for other in self._old_neighbours(line)):
                return label
            self.table.note(f"row {self._row(run[0])} was moved: it joins the route around it")
            return block
        whole_route = before.is_depot and after.is_depot and label.route == block.route
        return label if whole_route else self._meant(run[0], by_route=label.route not in (None, block.route))

    def _meant(self, line: RouteLine, by_route: bool) -> Label:
        """The route that a row goes to when one of its cells was changed and the others were left."""
        label = line.label
        if by_route:
            same = [block for block in self._blocks if block.route == label.route]
            same = [block for block in same if (block.day, block.week) == (label.day, label.week)] or same
        else:
            same = [block for block in self._blocks if block._replace(route=None) == label._replace(route=None)]
        if len(same) > 1:
            fix = f"write {some([str(block.route) for block in same])}, or a new number"
            self.table.fault(line.index, self.table.column("route"), f"does not go with the vehicle and day; {fix}")
        return same[0] if same else label

    def _old_neighbours(self, line: RouteLine) -> list[RouteLine]:
        """The rows whose stop numbers and times both put them right before or after this one."""
        if line.stop is None:
            return []
        return [
            other
            for step in (-1, -0.5, 0.5, 1)
            for other in self._by_stop.get(line.stop + step, [])
            # A reload's number lies halfway between those of its neighbours.
            if (abs(step) == 1 or line.is_reload or other.is_reload)
            and (self._follows(other, line) if step < 0 else self._follows(line, other))
        ]

    def _follows(self, first: RouteLine, second: RouteLine) -> bool:
        problem = self.problem
        origin, target = (problem.place_number.get(line.id) for line in (first, second))
        if first.departure is None or second.arrival is None or origin is None or target is None:
            return False
        # Either row may have been given another vehicle since.
        names = {self.vehicles[label.vehicle] for label in (first.label, second.label, first.block or first.label)}
        vehicles = [problem.vehicles[problem.vehicle_number.get(name, 0)] for name in names]
        drives = (
            leg(problem, vehicle, origin, target)[1] + pause
            for vehicle in vehicles
            for pause in (0.0, *(rest.duration for rest in vehicle.breaks))
        )
        rounding = 1.001 if problem.clock else 0.011
        return any(abs(second.arrival - first.departure - drive) <= rounding for drive in drives)

    def _row(self, line: RouteLine) -> int:
        return self.table.rows[line.index].number
