"""The roads that a route drives, for the page, GeoJSON and GPX."""

import functools
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.maps.geometry import Point

# Each output asks for the same routes again.
_ROUTES_KEPT = 2_000


def leg_shapes(problem: Problem, vehicle_id: str, path: Sequence[int]) -> list[list[Point]] | None:
    """A line for each leg between these place numbers, from the place to its road, and on to the next place.

    None where the vehicle's travel has no roads behind it, or their source has gone.
    """
    vehicle = problem.vehicles[problem.vehicle_number[vehicle_id]]
    sources = problem.road_sources
    places = [problem.places[place] for place in path]
    points = tuple((place.lat, place.lon) for place in places if place.lat is not None and place.lon is not None)
    if problem.roads_of(vehicle).distances is None or len(points) < len(path):
        return None
    try:
        if vehicle.profile in sources.servers:
            roads = _from_server(sources.servers[vehicle.profile], points)
        elif sources.map_file and (profile := sources.from_map.get(vehicle.profile)):
            entrances = tuple(sources.entrances[profile].get(point, point) for point in points)
            roads = _from_map(sources.map_file, profile, entrances)
        else:
            return None
    except InputError:
        return None
    legs = zip(pairwise(points), roads, strict=True)
    return [[start, *road, end] if start != end else [start, end] for (start, end), road in legs]


@functools.lru_cache(maxsize=_ROUTES_KEPT)
def _from_server(url: str, points: tuple[Point, ...]) -> list[list[Point]]:
    from routebound.maps.osrm import route_shapes

    return route_shapes(url, points)


def _from_map(path: Path, profile: str, points: tuple[Point, ...]) -> list[list[Point]]:
    from routebound.maps.engine import engine_for
    from routebound.maps.map_file import open_map

    return _from_engine(engine_for(open_map(path), profile, lambda line: None), points)


@functools.lru_cache(maxsize=_ROUTES_KEPT)
def _from_engine(engine: Any, points: tuple[Point, ...]) -> list[list[Point]]:
    return [engine.shape(start, end) for start, end in pairwise(points)]
