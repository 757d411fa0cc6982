"""The streets, rails and shores around a plan, for a page to draw with no network."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.maps.geometry import Box, Point, thinned

if TYPE_CHECKING:
    from routebound.maps.map_file import MapFile
    from routebound.maps.preparation import Advance, Note

CREDIT = "© OpenStreetMap contributors"
MOST_POINTS = 60_000
# In the order in which they are kept when there are too many.
KINDS = ("major", "water", "rail", "minor", "path")
_MAJOR = ("motorway", "trunk", "primary", "secondary", "tertiary")
_MINOR = ("residential", "unclassified", "living_street", "service", "road", "pedestrian")
_KIND_BY_TAG = {
    **{("highway", f"{road}{link}"): "major" for road in _MAJOR for link in ("", "_link")},
    **{("highway", road): "minor" for road in _MINOR},
    **{("highway", road): "path" for road in ("track", "cycleway", "footway", "path")},
    **{("railway", line): "rail" for line in ("rail", "light_rail", "narrow_gauge")},
    **dict.fromkeys([("waterway", "river"), ("waterway", "canal"), ("natural", "water")], "water"),
    ("natural", "coastline"): "water",
}
_ROAD_KINDS = tuple(KINDS.index(kind) for kind in ("major", "minor", "path"))
_LEAST_MARGIN_METRES = 500
_MARGIN_SHARE = 0.25
# Detail finer than the plan's diagonal over this number is dropped: it shows only after five steps of zoom.
_RESOLUTION = 4_000
_FINEST_METRES = 3
# Raised whenever what is stored changes, so that older caches are not read.
_PART = "streets-1"


class Street(NamedTuple):
    kind: str
    name: str
    points: list[Point]


def streets_around(problem: Problem, points: Iterable[Point] = ()) -> list[Street]:
    """What the problem's map has around its places and these points. Without a map, nothing."""
    known = [(place.lat, place.lon) for place in problem.places if place.lat is not None and place.lon is not None]
    if problem.map_file is None or not known:
        return []
    try:
        return streets_near(problem.map_file, [*known, *points])
    except InputError:  # the map has gone since it was read, which must not cost the user the plan
        return []


def streets_near(map_source: Any, points: Iterable[Point]) -> list[Street]:
    """What the map at this path has around these points."""
    from routebound.maps.database import opened_database
    from routebound.maps.map_file import open_map

    map_file = open_map(map_source)
    box = Box.around(points)
    box = box.widened(max(_LEAST_MARGIN_METRES, _MARGIN_SHARE * box.diagonal))
    detail = max(_FINEST_METRES, box.diagonal / _RESOLUTION)
    query = """SELECT kind, name, points FROM lines WHERE north >= ? AND east >= ? AND south <= ? AND west <= ?
        ORDER BY kind, name = '', abs(south - ?) + abs(west - ?)"""
    streets: list[Street] = []
    room = MOST_POINTS
    with opened_database(_street_folder(map_file, lambda line: None)) as database:
        for kind, name, packed in database.execute(query, (*box, *box.middle)):
            line = thinned(np.frombuffer(packed).reshape(-1, 2), detail)
            room -= len(line)
            if room < 0:
                break
            streets.append(Street(KINDS[kind], name, [(lat, lon) for lat, lon in line.round(5).tolist()]))
    return streets


def extent_of(map_file: "MapFile", note: "Note") -> Box:
    """The box around the map's roads. This reads the whole map once, so it also proves the file sound."""
    from routebound.maps.database import opened_database

    with opened_database(_street_folder(map_file, note)) as database:
        return Box(*database.execute("SELECT * FROM extent").fetchone())


def _street_folder(map_file: "MapFile", note: "Note") -> Path:
    from routebound.maps.database import new_database

    def build(source: Path, folder: Path, advance: "Advance") -> None:
        with new_database(folder) as database:
            database.execute("CREATE TABLE lines (kind, name, south, west, north, east, points)")
            database.executemany("INSERT INTO lines VALUES (?, ?, ?, ?, ?, ?, ?)", _lines(source, advance))
            extent = f"SELECT min(south), min(west), max(north), max(east) FROM lines WHERE kind IN {_ROAD_KINDS}"
            if database.execute(extent).fetchone()[0] is None:
                raise map_file.refusal("has no roads, or is cut short")
            database.execute(f"CREATE TABLE extent AS {extent}")

    return map_file.part(_PART, "the streets", build, note)


def _lines(source: Path, advance: "Advance") -> Iterator[tuple[object, ...]]:
    import osmium

    from routebound.maps.map_file import line_of, with_progress

    ways = osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)).with_filter(osmium.filter.TagFilter(*_KIND_BY_TAG))
    keys = dict.fromkeys(key for key, _ in _KIND_BY_TAG)
    for way in with_progress(ways, source, advance):
        kind = next(kind for key in keys if (kind := _KIND_BY_TAG.get((key, way.tags.get(key)))))
        for line in line_of(way):
            if len(line) > 1:
                box = (*line.min(axis=0).tolist(), *line.max(axis=0).tolist())
                yield KINDS.index(kind), way.tags.get("name", ""), *box, line.tobytes()
