"""The rows of a route sheet, before it is decided which route each belongs to."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from routebound.core.errors import InputError
from routebound.core.problem import OVERFLOW, Problem
from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.cells.numbers import small, whole
from routebound.instances.sheets.cells.times import time_of
from routebound.instances.sheets.cells.values import attempt, folded, shown, text
from routebound.instances.sheets.cells.weekdays import day_named
from routebound.instances.sheets.columns.choices import Choices
from routebound.instances.sheets.columns.headers import role_named
from routebound.instances.sheets.columns.layout import find_header, says_total
from routebound.instances.sheets.columns.matching import match_columns
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import RELOAD_WORDS
from routebound.instances.sheets.files.grids import grids_of
from routebound.instances.sheets.findings import Findings

# A sheet with exactly these headers is one that routebound wrote.
_OWN_HEADERS = {"route", "vehicle", "stop", "id", "name", "arrival", "departure"}


class Label(NamedTuple):
    """What a row says about its route."""

    day: str | None
    route: str | None
    vehicle: str | None
    week: int = 1
    unit: int | None = None


@dataclass(eq=False)
class RouteLine:
    """A row of the sheet. `block` is the label of the two depot rows between which it stands.

    A reload is moved and numbered like a customer, so `is_depot` is only for the rows where a route starts or ends.
    """

    index: int
    label: Label
    id: str
    is_depot: bool
    stop: float | None
    arrival: float | None
    departure: float | None
    activity: str | None = None
    block: Label | None = None
    is_reload: bool = False


def route_table(source: Any, findings: Findings) -> Table:
    grids = grids_of(source, "routes", findings.note)
    headers = ((grid, find_header(grid, "routes", Choices()).keys) for grid in grids)
    fitting = [grid for grid, keys in headers if keys & {"route", "vehicle"} and keys & {"id", "name", "stop"}]
    fitting = [grid for grid in fitting if role_named(grid.title) == "routes"] or fitting
    if len(fitting) != 1:
        where = grids[0].where if len(grids) == 1 else source
        fix = "keep one table, on a sheet named Routes, with the columns vehicle (or route) and id"
        raise InputError(f"{where}: found {len(fitting) or 'no'} route sheets; {fix}")
    table = Table(fitting[0], "routes", Choices(), findings)
    if _OWN_HEADERS.issubset(table.labels):
        # Its other columns are the places' info, where "Tour" or "Client" means something else.
        table.readings = [column for column in table.readings if column.header == column.key]
    match_columns(table)
    return table


def lines_of(table: Table, problem: Problem) -> list[RouteLine]:
    """The rows that name a place, and those that only say reload, which have no id yet."""
    # Where nothing else names the customer, "stop" does.
    named = table.column("id") or table.column("name")
    ids = _ids(table, problem, "id" if named else "stop")
    stops = table.read(table.column("stop") if named else None, small)
    arrivals, departures = (table.read(table.column(key), _minutes) for key in ("arrival", "departure"))
    activities = table.read(table.column("activity"), _activity)
    lines = []
    for index, (id_, label) in enumerate(zip(ids, _labels(table, problem), strict=True)):
        activity = activities[index]
        if id_ is not None and id_ not in problem.place_number and _activity(id_) == "reload":
            id_, activity = None, "reload"
        if id_ is not None or activity == "reload":
            is_depot = id_ is None or problem.place_number.get(id_, math.inf) < len(problem.depots)
            times = arrivals[index], departures[index]
            lines.append(RouteLine(index, label, id_ or "", is_depot, stops[index], *times, activity))
    return lines


def _activity(cell: Any) -> str:
    word = folded(shown(cell))
    return "reload" if word in RELOAD_WORDS else word


def _ids(table: Table, problem: Problem, key: str) -> Iterator[str | None]:
    places = Directory((place.id, place.name) for place in problem.places)
    columns = table.column(key), table.column("name")
    for index, (id_, name) in enumerate(zip(*(table.read(column, _unescaped) for column in columns), strict=True)):
        written = id_ or name
        matches = places.matches(written) if written else []
        if len(matches) > 1:
            choices = " or ".join(map(repr, matches[:5]))
            table.fault(index, columns[0 if id_ else 1], f"could be {choices}; write the id")
        yield matches[0] if matches else None if says_total(written) else written


def _labels(table: Table, problem: Problem) -> Iterator[Label]:
    """A blank repeats the row above, unless the row starts another route."""

    def day_of(cell: Any) -> str:
        return attempt(day_named, _unescaped(cell), [*(problem.days or ()), OVERFLOW]) or _unescaped(cell)

    days = table.read(table.column("day") if problem.days else None, day_of)
    routes, vehicles = (table.read(table.column(key), _unescaped) for key in ("route", "vehicle"))
    weeks = table.read(table.column("week") if problem.weeks > 1 else None, lambda cell: whole(cell, None))
    # In older sheets, "unit" is that of the load.
    unit_column = table.column("unit") if problem.is_cycle else None
    units = table.read(unit_column, lambda cell: shown(cell).isdigit() and int(cell))
    label = Label(None, None, None)
    by_route: dict[str | None, Label] = {}
    for day, route, vehicle, week, unit in zip(days, routes, vehicles, weeks, units, strict=True):
        like = by_route.get(route, label) if route and route != label.route else label
        same_route = vehicle in (None, like.vehicle) and day in (None, like.day) and week in (None, like.week)
        unit = unit or (like.unit if same_route and route in (None, like.route) else None)
        route = route or (like.route if same_route else None)
        label = Label(day or like.day, route, vehicle or like.vehicle, week or like.week, unit)
        by_route.setdefault(route, label)
        yield label


def mark_blocks(lines: list[RouteLine]) -> None:
    opening = None
    for position, line in enumerate(lines):
        if line.is_depot and opening is not None and lines[opening].label == line.label:
            for inside in lines[opening : position + 1]:
                inside.block = line.label
            opening = None
        elif line.is_depot:
            opening = position


def _unescaped(cell: Any) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return re.sub(r"^'(?=[-=+@\t\r])", "", text(cell))


def _minutes(cell: Any) -> float | None:
    """A bad time is no fault: the times are only evidence, and are worked out afresh."""
    time = attempt(time_of, cell, "," if "," in str(cell) else ".")
    return time.minutes if time else None
