"""A map's addresses in a database. Names are held in memory, and a street's houses are read when it is asked for."""

import functools
import json
import sqlite3
from collections import defaultdict
from typing import NamedTuple

from routebound.maps.addresses.areas import LAST_REGION_LEVEL, REGION_KINDS, Area, areas_of
from routebound.maps.addresses.house_numbers import Fit, known_numbers
from routebound.maps.addresses.place_names import PlaceIndex, Scope, languages_of
from routebound.maps.addresses.street_names import NameIndex
from routebound.maps.addresses.survey import MapSurvey, SpotKind
from routebound.maps.geometry import Box, Point

_SCHEMA = """
CREATE TABLE names (street, name, other);
CREATE TABLE areas (id INTEGER PRIMARY KEY, area);
CREATE TABLE spots (street, area, number, label, lat, lon, kind);
CREATE TABLE places (scope, name, others, box);
"""
# A city's outskirts may lie nearer to a village, and still have the city's name.
_CITY_METRES = 15_000
_STREETS_KEPT = 20_000


class Spot(NamedTuple):
    """A house, or a point on a street."""

    street: str
    number: str
    label: str
    point: Point
    kind: SpotKind
    area: Area


class Stretch(NamedTuple):
    """The spots of one street name in one area, and its houses by the numbers that they answer to."""

    area: Area
    middle: Point
    spots: list[Spot]
    houses: dict[str, list[tuple[Fit, Spot]]]


def store(survey: MapSurvey, database: sqlite3.Connection) -> None:
    database.executescript(_SCHEMA)
    streets: dict[str, int] = {}
    areas: dict[Area, int] = {}
    spots = (
        (
            streets.setdefault(s.street, len(streets)),
            areas.setdefault(area, len(areas)),
            s.number,
            s.label,
            *s.point,
            s.kind.value,
        )
        for s, area in zip(survey.spots, areas_of(survey), strict=True)
        if s.street
    )
    database.executemany("INSERT INTO spots VALUES (?, ?, ?, ?, ?, ?, ?)", spots)
    database.execute("CREATE INDEX by_street ON spots (street)")
    database.executemany("INSERT INTO areas VALUES (?, ?)", ((id_, json.dumps(area)) for area, id_ in areas.items()))
    for name, street in streets.items():
        others = sorted({*survey.other_street_names.get(name, ()), *languages_of(name)})
        names = [(street, name, False), *((street, other, True) for other in others)]
        database.executemany("INSERT INTO names VALUES (?, ?, ?)", names)
    for (scope, name), corners in _corners(survey, list(areas), database).items():
        others = sorted(survey.other_place_names.get(name, ()))
        box = Box.around(corners) if corners else None
        database.execute(
            "INSERT INTO places VALUES (?, ?, ?, ?)", (scope.value, name, json.dumps(others), json.dumps(box))
        )


def _corners(
    survey: MapSurvey, areas: list[Area], database: sqlite3.Connection
) -> dict[tuple[Scope, str], list[Point]]:
    """Every place that the map names, with points that span it."""
    corners: dict[tuple[Scope, str], list[Point]] = defaultdict(list)
    boxes = database.execute("SELECT area, min(lat), min(lon), max(lat), max(lon) FROM spots GROUP BY area")
    for number, south, west, north, east in boxes:
        area = areas[number]
        for scope, names in zip(Scope, (area.places, area.regions, area.postcodes), strict=True):
            for name in names:
                corners[scope, name] += [(south, west), (north, east)]
    for name, kind, point in survey.settlements:
        box = Box.around([point]).widened(_CITY_METRES * (kind == "city"))
        if kind in REGION_KINDS:
            corners[Scope.REGION, name] += []
        else:
            corners[Scope.TOWN, name] += [(box.south, box.west), (box.north, box.east)]
    for boundary in survey.boundaries:
        if boundary.name:
            corners[Scope.TOWN if boundary.level > LAST_REGION_LEVEL else Scope.REGION, boundary.name] += []
    return corners


class Gazetteer:
    """`database` may be replaced by another connection to the same content."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database
        names = database.execute("SELECT street, name, other FROM names").fetchall()
        self._own_names = {street: name for street, name, other in names if not other}
        self.streets = NameIndex(names)
        self.places = PlaceIndex(
            (Scope(scope), name, json.loads(others), None if box == "null" else Box(*json.loads(box)))
            for scope, name, others, box in database.execute("SELECT * FROM places")
        )
        self.stretches = functools.lru_cache(maxsize=_STREETS_KEPT)(self._stretches)
        self._area = functools.cache(self._read_area)

    def _stretches(self, street: int) -> list[Stretch]:
        by_area: dict[int, list[Spot]] = defaultdict(list)
        rows = self.database.execute("SELECT area, number, label, lat, lon, kind FROM spots WHERE street = ?", [street])
        for area, number, label, lat, lon, kind in rows.fetchall():
            by_area[area].append(Spot(self._own_names[street], number, label, (lat, lon), kind, self._area(area)))
        return [_stretch(spots) for spots in by_area.values()]

    def _read_area(self, number: int) -> Area:
        [text] = self.database.execute("SELECT area FROM areas WHERE id = ?", [number]).fetchone()
        return Area._make(tuple(part) if isinstance(part, list) else part for part in json.loads(text))


def _stretch(spots: list[Spot]) -> Stretch:
    houses: dict[str, list[tuple[Fit, Spot]]] = {}
    for spot in spots:
        for key, fit in known_numbers(spot.number).items() if spot.number else ():
            houses.setdefault(key, []).append((fit, spot))
    return Stretch(spots[0].area, Box.around(spot.point for spot in spots).middle, spots, houses)
