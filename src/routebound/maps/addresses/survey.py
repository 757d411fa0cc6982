"""Read what a map says of addresses: houses, named streets, towns and boundaries."""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from routebound.maps.geometry import Point, in_space
from routebound.maps.map_file import line_of, objects_in, with_progress
from routebound.maps.preparation import Advance

_STREET_KEYS = ("addr:street", "addr:place")
# Where streets have no names, a number counts within the first of these that it has.
_BLOCK_KEYS = ("addr:quarter", "addr:neighbourhood")
_TOWN_KEYS = ("addr:city", "addr:town", "addr:village", "addr:municipality")
_DISTRICT_KEYS = ("addr:suburb", "addr:hamlet", "addr:district", "addr:subdistrict", "addr:place", *_BLOCK_KEYS)
_REGION_KEYS = ("addr:state", "addr:province", "addr:county", "addr:country")
_NUMBER_KEYS = ("addr:housenumber", "addr:streetnumber", "addr:conscriptionnumber")
_OTHER_NAME_KEYS = ("alt_name", "official_name", "short_name", "loc_name", "int_name")
_WANTED_KEYS = (*_NUMBER_KEYS, "addr:housename", "addr:interpolation", "place", "highway")
_NOT_STREETS = ("bus_stop", "platform", "proposed", "construction", "elevator", "corridor", "steps")
_STEPS = {"odd": 2, "even": 2, "all": 1}
_MOST_INTERPOLATED = 2_000
# Between known numbers that are further apart, an interpolated one is only a guess.
_SURE_INTERPOLATION_METRES = 500
_STREET_SAMPLE_METRES = 150


class SpotKind(IntEnum):
    HOUSE = 0
    ESTIMATE = 1  # interpolated over a long way
    STREET = 2


class Tagged(NamedTuple):
    """Where a spot's own tags put it."""

    town: str = ""
    districts: tuple[str, ...] = ()
    regions: tuple[str, ...] = ()
    state: str = ""
    postcode: str = ""


class SurveyedSpot(NamedTuple):
    """A house, or a point on a street. `label` is the name of the building, or of a business in it."""

    street: str
    number: str
    label: str
    point: Point
    kind: SpotKind
    tagged: Tagged


class Settlement(NamedTuple):
    """`kind` is the map's `place`, such as "village"."""

    name: str
    kind: str
    point: Point


class Boundary(NamedTuple):
    """`edges` is None where the extract cuts it. `level` is the map's `admin_level`: 2 for a country."""

    name: str
    level: int
    postcode: str
    edges: np.ndarray | None


@dataclass
class MapSurvey:
    spots: list[SurveyedSpot] = field(default_factory=list)
    settlements: list[Settlement] = field(default_factory=list)
    boundaries: list[Boundary] = field(default_factory=list)
    other_street_names: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    other_place_names: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))


def survey_of(source: Path, advance: Advance) -> MapSurvey:
    return _Surveyor(source).survey(advance)


class _Surveyor:
    def __init__(self, source: Path) -> None:
        self._source = source
        self._survey = MapSurvey()
        self._shared: dict[Tagged, Tagged] = {}
        # Relations are read first, as they give tags to their members.
        self._outlines: list[tuple[dict[str, str], list[int]]] = []
        self._street_of: dict[tuple[str, int], str] = {}
        self._numbered_nodes: dict[int, int] = {}

    def survey(self, advance: Advance) -> MapSurvey:
        self._read_relations()
        objects = osmium.FileProcessor(self._source, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        objects.with_filter(osmium.filter.KeyFilter(*_WANTED_KEYS, "boundary"))
        for found in with_progress(objects, self._source, advance):
            if found.is_node():
                self._read_node(found)
            else:
                self._read_way(found)
        self._read_outlines(objects.node_location_storage)
        return self._survey

    def _read_relations(self) -> None:
        for relation in objects_in(self._source, osmium.osm.RELATION):
            tags = dict(relation.tags)
            if tags.get("type") in ("associatedStreet", "street") and "name" in tags:
                self._street_of |= {(member.type, member.ref): tags["name"] for member in relation.members}
            elif _is_boundary(tags) or "addr:housenumber" in tags:
                outline = [m.ref for m in relation.members if m.type == "w" and m.role in ("outer", "inner", "")]
                self._outlines.append((tags, outline))

    def _read_node(self, node: Any) -> None:
        tags = dict(node.tags)
        if not node.location.valid():
            return
        point = (node.lat, node.lon)
        if "place" in tags:
            self._add_settlement(tags, point)
        if self._add_house(tags, point, self._street_of.get(("n", node.id), "")):
            self._numbered_nodes[node.id] = len(self._survey.spots) - 1

    def _read_way(self, way: Any) -> None:
        if "highway" in way.tags and "name" not in way.tags and "addr:housenumber" not in way.tags:
            return
        tags = dict(way.tags)
        pieces = line_of(way)
        if not pieces:
            return
        if "addr:interpolation" in tags and "addr:housenumber" not in tags:
            self._interpolate(way, tags)
            return
        middle = _middle(pieces)
        self._add_house(tags, middle, self._street_of.get(("w", way.id), ""))
        if "name" in tags and tags.get("highway") not in (None, *_NOT_STREETS):
            self._add_street(tags, [point for piece in pieces for point in _samples(piece)])
        elif _is_boundary(tags) and way.is_closed():
            self._add_boundary(tags, pieces)
        elif "place" in tags:
            self._add_settlement(tags, middle)

    def _read_outlines(self, locations: Any) -> None:
        wanted = {way for _, outline in self._outlines for way in outline}
        if not wanted:
            return
        placer = osmium.NodeLocationsForWays(locations)
        placer.ignore_errors()
        ways = osmium.FileProcessor(self._source, osmium.osm.WAY)
        ways.with_filter(osmium.filter.IdFilter(wanted)).with_filter(placer)
        lines = {way.id: line_of(way) for way in ways}
        for tags, outline in self._outlines:
            pieces = [piece for way in dict.fromkeys(outline) for piece in lines.get(way, ())]
            if _is_boundary(tags):
                self._add_boundary(tags, pieces)
            elif pieces:
                self._add_house(tags, _middle(pieces), "")

    def _add_house(self, tags: Mapping[str, str], point: Point, street_of_relation: str) -> bool:
        number = ";".join(dict.fromkeys(tags[key] for key in _NUMBER_KEYS if key in tags))
        if not number and "addr:housename" not in tags:
            return False
        street = _first(tags, _STREET_KEYS) or street_of_relation
        if not street:
            street = " ".join(tags[key] for key in _BLOCK_KEYS if key in tags)
            number = "-".join(filter(None, [tags.get("addr:block_number"), number]))
        street = street or _first(tags, ("addr:hamlet", "addr:village"))
        for key in tags:
            if key.startswith("addr:street:") and len(key) <= len("addr:street:xyz"):
                self._survey.other_street_names[street].add(tags[key])
        label = ";".join(tags[key] for key in ("addr:housename", "name") if key in tags)
        spot = SurveyedSpot(sys.intern(street), sys.intern(number), label, point, SpotKind.HOUSE, self._tagged(tags))
        self._survey.spots.append(spot)
        return True

    def _add_street(self, tags: Mapping[str, str], points: list[Point]) -> None:
        name = sys.intern(tags["name"])
        tagged = self._tagged(tags)
        self._survey.spots += [SurveyedSpot(name, "", "", point, SpotKind.STREET, tagged) for point in points]
        if others := set(_other_names(tags)):
            self._survey.other_street_names[name] |= others

    def _add_settlement(self, tags: Mapping[str, str], point: Point) -> None:
        if "name" in tags and tags["place"] == "square":
            self._add_street(tags, [point])
        elif "name" in tags:
            self._survey.settlements.append(Settlement(tags["name"], tags["place"], point))
            self._survey.other_place_names[tags["name"]].update(_other_names(tags))

    def _add_boundary(self, tags: Mapping[str, str], pieces: list[np.ndarray]) -> None:
        # Rings are whole when an even number of pieces meet at every end.
        ends = Counter(tuple(piece[end]) for piece in pieces for end in (0, -1))
        segments = [np.stack([piece[:-1], piece[1:]], axis=1) for piece in pieces if len(piece) > 1]
        whole = segments and not any(count % 2 for count in ends.values())
        level = tags.get("admin_level", "")
        name = tags.get("name", "") if level.isdecimal() else ""
        edges = np.concatenate(segments) if whole else None
        self._survey.boundaries.append(Boundary(name, int(level) if name else 0, tags.get("postal_code", ""), edges))
        self._survey.other_place_names[name].update(_other_names(tags))

    def _interpolate(self, way: Any, tags: Mapping[str, str]) -> None:
        """The houses that a line stands for, between those of its nodes that have a number."""
        rule = tags["addr:interpolation"]
        step = _STEPS.get(rule) or (int(rule) if rule.isdecimal() else 0)
        spots = self._survey.spots
        line: list[Point] = []
        last: SurveyedSpot | None = None
        for node in way.nodes:
            line += [(node.lat, node.lon)] if node.location.valid() else []
            if (index := self._numbered_nodes.get(node.ref)) is None:
                continue
            if not spots[index].street:
                spots[index] = spots[index]._replace(street=_first(tags, _STREET_KEYS), tagged=self._tagged(tags))
            if last and step and last.number.isdecimal() and spots[index].number.isdecimal():
                spots += _between(last, int(spots[index].number), step, np.array(line))
            last = spots[index]
            line = line[-1:]

    def _tagged(self, tags: Mapping[str, str]) -> Tagged:
        tagged = Tagged(
            _first(tags, _TOWN_KEYS),
            tuple(tags[key] for key in _DISTRICT_KEYS if key in tags),
            tuple(tags[key] for key in _REGION_KEYS if key in tags),
            tags.get("addr:state", ""),
            _first(tags, ("addr:postcode", "postal_code")),
        )
        return self._shared.setdefault(tagged, tagged)


def _first(tags: Mapping[str, str], keys: tuple[str, ...]) -> str:
    return next((tags[key] for key in keys if key in tags), "")


def _is_boundary(tags: Mapping[str, str]) -> bool:
    return tags.get("boundary") in ("administrative", "postal_code") and ("name" in tags or "postal_code" in tags)


def _other_names(tags: Mapping[str, str]) -> Iterator[str]:
    for key, value in tags.items():
        language = key.removeprefix("name:").partition("-")[0]
        if key in _OTHER_NAME_KEYS or (key.startswith("name:") and len(language) <= 3):
            yield from (name for name in value.split(";") if name != tags.get("name"))


def _middle(pieces: list[np.ndarray]) -> Point:
    points = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
    lat, lon = ((points.min(axis=0) + points.max(axis=0)) / 2).tolist()
    return lat, lon


def _lengths(line: np.ndarray) -> np.ndarray:
    """Metres from the start to each point."""
    return np.concatenate([[0], np.linalg.norm(np.diff(in_space(line), axis=0), axis=1).cumsum()])


def _along(line: np.ndarray, lengths: np.ndarray, shares: np.ndarray) -> list[Point]:
    lats, lons = (np.interp(shares * lengths[-1], lengths, axis).tolist() for axis in line.T)
    return list(zip(lats, lons, strict=True))


def _samples(line: np.ndarray) -> list[Point]:
    lengths = _lengths(line)
    count = 1 + int(lengths[-1] / _STREET_SAMPLE_METRES)
    return _along(line, lengths, (np.arange(count) + 0.5) / count)


def _between(first: SurveyedSpot, last_number: int, step: int, line: np.ndarray) -> list[SurveyedSpot]:
    start = int(first.number)
    if not 0 < abs(last_number - start) <= _MOST_INTERPOLATED:
        return []
    numbers = np.arange(start, last_number, step if last_number > start else -step)[1:]
    lengths = _lengths(line)
    kind = SpotKind.HOUSE if lengths[-1] <= _SURE_INTERPOLATION_METRES else SpotKind.ESTIMATE
    points = _along(line, lengths, (numbers - start) / (last_number - start))
    return [
        first._replace(number=str(number), label="", point=point, kind=kind)
        for number, point in zip(numbers, points, strict=True)
    ]
