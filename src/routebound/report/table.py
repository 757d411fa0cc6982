"""The route sheet, one row a stop, and its CSV form."""

import csv
import io
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from routebound.core.problem import Problem
from routebound.core.result import Result, TakenBreak
from routebound.report.cargo import has_pickups, has_reloads, trip_count
from routebound.report.figures import hours_and_minutes
from routebound.report.info import info_columns
from routebound.report.itinerary import Itinerary, ItineraryStop, itineraries_of

TIME_COLUMNS = ("arrival", "wait", "start", "departure")
# Headers that only some sheets have, or only GeoJSON. No column of `info` may pass for one of them.
RESERVED_HEADERS = (
    *("day", "week", "unit", "date", "trip", "activity", "break_before", "pickup", "on_board"),
    *("kind", "stops", "trips", "cost", "peak_load", "slack", "setup", "reason", "proven"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class RouteSheet:
    """The columns of a problem's route sheet, and the rows of any route under them."""

    def __init__(self, problem: Problem, result: Result) -> None:
        self.problem = problem
        self.cycle_columns = ["week", "unit"] * problem.is_cycle + ["date"] * bool(result.from_date)
        own = _own_columns(problem) + self.cycle_columns
        self.info = info_columns([*own, *RESERVED_HEADERS], problem.places, problem.vehicles)
        self.columns = own + self.info.headers

    def route_cells(self, itinerary: Itinerary) -> dict[str, Any]:
        """What says which route it is."""
        cells = {"day": itinerary.route.day, "route": itinerary.number, "vehicle": itinerary.vehicle.id}
        return cells | {column: getattr(itinerary.route, column) for column in self.cycle_columns}

    def rows(self, itinerary: Itinerary) -> list[list[Any]]:
        """The depot, the calls, and the depot where it ends, if any. Loads and distances add up to the route's."""
        rows = []
        for number, cells in zip(itinerary.path, _schedule(self.problem, itinerary), strict=True):
            place = self.problem.places[number]
            cells |= self.route_cells(itinerary) | {"id": place.id, "name": place.name}
            cells |= self.info.cells(place, itinerary.vehicle)
            rows.append([cells.get(column) for column in self.columns])
        return rows


def write_table(problem: Problem, result: Result, path: Path) -> None:
    sheet = RouteSheet(problem, result)
    rows = (row for itinerary in itineraries_of(problem, result) for row in sheet.rows(itinerary))
    write_csv(path, [sheet.columns, *(list(map(partial(_cell, problem), sheet.columns, row)) for row in rows)])


def numbered_columns(problem: Problem, word: str) -> list[str]:
    """One column for each load dimension."""
    return [word] if problem.dimensions == 1 else [f"{word}_{k + 1}" for k in range(problem.dimensions)]


def units_by_column(problem: Problem) -> dict[str, str]:
    """Units have columns of their own, so that programs find the loads under the same headers with or without them."""
    columns = numbered_columns(problem, "unit") if problem.load_units else []
    if columns == ["unit"] and problem.is_cycle:  # there that is the vehicle's
        columns = ["load_unit"]
    return {column: problem.load_unit(dimension) for dimension, column in enumerate(columns)}


def load_cells(problem: Problem, word: str, load: Sequence[float]) -> dict[str, Any]:
    return dict(zip(numbered_columns(problem, word), load, strict=False))


def _own_columns(problem: Problem) -> list[str]:
    """The columns of a rule come last, and only with that rule, so that programs find the others in their places."""
    day = ["day"] if problem.days else []
    reloads, pickups = has_reloads(problem), has_pickups(problem)
    return [
        *day,
        "route",
        "vehicle",
        "stop",
        "id",
        "name",
        *TIME_COLUMNS,
        *numbered_columns(problem, "load"),
        "distance",
        *units_by_column(problem),
        *["break_before"] * any(vehicle.breaks for vehicle in problem.vehicles),
        *["trip", "activity"] * reloads,
        *numbered_columns(problem, "pickup") * pickups,
        *numbered_columns(problem, "on_board") * (reloads or pickups),
        *["setup"] * any(customer.setup for customer in problem.customers),
    ]


def _schedule(problem: Problem, itinerary: Itinerary) -> list[dict[str, Any]]:
    route = itinerary.route
    start = {"stop": 0, "trip": 1, "activity": "start", "departure": route.start}
    rows = [start | load_cells(problem, "on_board", route.on_board), *(_call(problem, c) for c in itinerary.calls)]
    if itinerary.end is not None:
        end = {"stop": len(route.visits) + 1, "trip": trip_count(route), "activity": "end", "arrival": route.end}
        rows.append(end | _leg(problem, itinerary.distance_home, itinerary.breaks_home))
    return rows


def _call(problem: Problem, call: ItineraryStop) -> dict[str, Any]:
    """A reload after stop 2 is 2.5: it keeps its place in a sorted sheet, and takes no customer's number."""
    stop = call.stop
    row: dict[str, Any] = {"stop": call.number + 0.5, "activity": "reload"}
    if not stop.reload:
        row = {"stop": call.number, "activity": "visit", "setup": stop.setup} | load_cells(problem, "load", stop.load)
    row |= {"trip": call.trip} | {key: getattr(stop, key) for key in TIME_COLUMNS} | units_by_column(problem)
    row |= load_cells(problem, "pickup", call.picked_up) | load_cells(problem, "on_board", stop.on_board)
    return row | _leg(problem, call.distance, call.breaks)


def _leg(problem: Problem, distance: float, breaks: list[TakenBreak]) -> dict[str, Any]:
    spans = ("-".join(str(_cell(problem, "start", time)) for time in (rest.start, rest.end)) for rest in breaks)
    return {"distance": distance, "break_before": "; ".join(spans) or None}


def write_csv(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    buffer = io.StringIO()
    for row in rows:
        csv.writer(buffer).writerow(
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell for cell in row
        )
    text = buffer.getvalue()
    # Excel needs the byte order mark to read accents; scripts are better off without one.
    Path(path).write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def _cell(problem: Problem, column: str, value: Any) -> Any:
    if not isinstance(value, float):
        return value
    if problem.clock and column in TIME_COLUMNS:
        return hours_and_minutes(value)
    return int(value) if value.is_integer() else round(value, 6)
