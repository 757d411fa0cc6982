"""The plan for a GIS: a line for each route, and a point for each depot, stop, reload and customer left out."""

import datetime
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from routebound.core.problem import Problem
from routebound.core.problem.parts import Place
from routebound.core.result import Result
from routebound.report.cargo import trip_count
from routebound.report.figures import hours_and_minutes
from routebound.report.headline import MAP_CREDIT
from routebound.report.itinerary import Itinerary, itineraries_of, joined, left_out, road_legs
from routebound.report.table import TIME_COLUMNS, RouteSheet, load_cells

_SUMMARY_KEYS = ("name", "status", "cost", "bound", "gap", "warnings", "load_units")


def write_geojson(problem: Problem, result: Result, path: Path) -> None:
    sheet = RouteSheet(problem, result)
    features = [_point(sheet, depot, "depot") for depot in problem.depots]
    for itinerary in itineraries_of(problem, result):
        features += [_route(sheet, itinerary), *_calls(sheet, itinerary)]
    for place, certainty, reason in left_out(problem, result):
        if certainty == "optional":
            features.append(_point(sheet, place, "skipped"))
        else:
            features.append(_point(sheet, place, "unserved", reason=reason, proven=certainty.startswith("proven")))
    summary = {key: getattr(result, key) for key in _SUMMARY_KEYS} | {"estimated": problem.estimated}
    if problem.on_roads:
        summary["attribution"] = MAP_CREDIT
    collection = {"type": "FeatureCollection", **summary, "features": features}
    text = json.dumps(collection, ensure_ascii=False, allow_nan=False, default=datetime.date.isoformat)
    Path(path).write_text(text + "\n", encoding="utf-8")


def _route(sheet: RouteSheet, itinerary: Itinerary) -> dict[str, Any]:
    problem = sheet.problem
    route = itinerary.route
    totals = {"stops": len(route.visits), "departure": route.start, "arrival": route.end, "distance": route.distance}
    totals |= load_cells(problem, "load", route.load) | {"cost": route.cost}
    if "trip" in sheet.columns:
        totals["trips"] = trip_count(route)
    if any(column.startswith("on_board") for column in sheet.columns):
        totals |= load_cells(problem, "peak_load", route.peak_load)
    if legs := road_legs(problem, itinerary):
        line: list[Any] = [[lon, lat] for lat, lon in joined(legs)]
    else:
        line = [_position(problem.places[place]) for place in itinerary.path]
    properties = sheet.route_cells(itinerary) | totals | sheet.info.cells(vehicle=itinerary.vehicle)
    return _feature(problem, "LineString", line, "route", properties)


def _calls(sheet: RouteSheet, itinerary: Itinerary) -> Iterator[dict[str, Any]]:
    for call, row in zip(itinerary.calls, sheet.rows(itinerary)[1:], strict=False):
        cells = dict(zip(sheet.columns, row, strict=True)) | {"slack": call.stop.slack}
        position = _position(sheet.problem.places[call.place])
        yield _feature(sheet.problem, "Point", position, "reload" if call.stop.reload else "stop", cells)


def _point(sheet: RouteSheet, place: Place, kind: str, **why: Any) -> dict[str, Any]:
    properties = {"id": place.id, "name": place.name} | why | sheet.info.cells(place)
    return _feature(sheet.problem, "Point", _position(place), kind, properties)


def _feature(problem: Problem, shape: str, coordinates: Any, kind: str, properties: dict[str, Any]) -> dict[str, Any]:
    shown = {
        key: hours_and_minutes(value) if problem.clock and key in TIME_COLUMNS else value
        for key, value in properties.items()
        if value is not None
    }
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | shown}


def _position(place: Place) -> list[float | None]:
    return [place.x, place.y] if place.lat is None else [place.lon, place.lat]
