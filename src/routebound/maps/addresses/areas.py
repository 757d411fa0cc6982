"""The town, districts and postcode of each spot. Most houses have no such tags, so their surroundings must tell."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from routebound.maps.addresses.survey import Boundary, MapSurvey, Settlement, Tagged
from routebound.maps.geometry import in_space, inside

# The distance to a settlement's middle is divided by its size, as a city spreads further than a village.
_TOWN_SIZES = {"city": 2.0, "town": 1.3, "village": 1.0}
_TOWN_REACH_METRES = 6_000
_SUBURB_SIZES = dict.fromkeys(("suburb", "borough"), 1.0)
_SUBURB_REACH_METRES = 2_500
_QUARTER_SIZES = dict.fromkeys(("quarter", "neighbourhood", "hamlet", "locality", "isolated_dwelling", "farm"), 1.0)
_QUARTER_REACH_METRES = 800
REGION_KINDS = ("country", "state", "province", "region", "county")
# A house takes a neighbour's tags from this near. Where nothing else tells the town, it takes them from further off.
_NEIGHBOUR_METRES = 200
_FAR_NEIGHBOUR_METRES = 2_000
# The map's `admin_level`: up to the first, a boundary is a region, and up to the second, a municipality.
LAST_REGION_LEVEL = 6
_LAST_TOWN_LEVEL = 8


class Area(NamedTuple):
    """`town` is the one to show. `places` are all the towns and districts that it lies in."""

    town: str
    places: tuple[str, ...]
    regions: tuple[str, ...]
    state: str
    postcodes: tuple[str, ...]


class _Surroundings(NamedTuple):
    tagged: Tagged
    boundaries: tuple[int, ...]
    # The numbers of the nearest settlements, or -1.
    settlement: int
    suburb: int
    quarter: int
    neighbours_town: str
    far_neighbours_town: str
    neighbours_postcode: str


def areas_of(survey: MapSurvey) -> Iterator[Area]:
    """One for each spot."""
    if not survey.spots:
        return
    points = np.array([spot.point for spot in survey.spots])
    located = in_space(points)
    tags = [spot.tagged for spot in survey.spots]
    towns = [tagged.town for tagged in tags]
    surroundings = zip(
        tags,
        _enclosing(points, survey.boundaries),
        _nearest_settlement(located, survey.settlements, _TOWN_SIZES, _TOWN_REACH_METRES),
        _nearest_settlement(located, survey.settlements, _SUBURB_SIZES, _SUBURB_REACH_METRES),
        _nearest_settlement(located, survey.settlements, _QUARTER_SIZES, _QUARTER_REACH_METRES),
        *_nearest_value(located, towns, (_NEIGHBOUR_METRES, _FAR_NEIGHBOUR_METRES)),
        *_nearest_value(located, [tagged.postcode for tagged in tags], (_NEIGHBOUR_METRES,)),
        strict=True,
    )
    judge = _Judge(survey, set(towns))
    known: dict[tuple[object, ...], Area] = {}
    for around in surroundings:
        if around not in known:
            known[around] = judge.area(_Surroundings(*around))
        yield known[around]


class _Judge:
    """Tags come first, then boundaries, then neighbours' tags, and last the nearest settlement."""

    def __init__(self, survey: MapSurvey, postal_towns: set[str]) -> None:
        self._boundaries = survey.boundaries
        self._postal_towns = postal_towns
        self._settlements = survey.settlements
        self._settlement_names = {settlement.name for settlement in survey.settlements}
        middles = np.array([settlement.point for settlement in survey.settlements]).reshape(-1, 2)
        self._settlement_boundaries = _enclosing(middles, survey.boundaries)
        self._bounded = {b.name for b in survey.boundaries if b.edges is not None and b.level > LAST_REGION_LEVEL}

    def area(self, around: _Surroundings) -> Area:
        tagged = around.tagged
        boundaries = [self._boundaries[index] for index in around.boundaries]
        within = [boundary.name for boundary in boundaries if boundary.level > LAST_REGION_LEVEL]
        municipality = self._municipality(around.boundaries)

        def possible(name: str) -> str:
            return name if name in within or name not in self._bounded else ""

        def nearest(number: int) -> str:
            """Across a municipality's boundary, the nearest settlement says nothing."""
            same_side = number >= 0 and self._municipality(self._settlement_boundaries[number]) == municipality
            return possible(self._settlements[number].name) if same_side else ""

        postal = tagged.town or possible(around.neighbours_town)
        settlement = nearest(around.settlement)
        # A village may belong to the town in the tags, unless it stands in tags itself.
        if postal and (settlement in self._postal_towns or postal not in self._settlement_names):
            settlement = ""
        town = postal or municipality or settlement or possible(around.far_neighbours_town)
        places = [town, settlement, nearest(around.suburb), nearest(around.quarter), *tagged.districts, *within]
        regions = [*tagged.regions, *(b.name for b in boundaries if b.level <= LAST_REGION_LEVEL)]
        postcodes = tagged.postcode or ";".join(filter(None, (b.postcode for b in boundaries)))
        postcodes = postcodes or around.neighbours_postcode
        return Area(town, _distinct(places), _distinct(regions), tagged.state, _distinct(re.split("[;,]", postcodes)))

    def _municipality(self, enclosing: tuple[int, ...]) -> str:
        boundaries = (self._boundaries[index] for index in enclosing)
        towns = [(b.level, b.name) for b in boundaries if LAST_REGION_LEVEL < b.level <= _LAST_TOWN_LEVEL]
        return max(towns)[1] if towns else ""


def _distinct(names: list[str]) -> tuple[str, ...]:
    return tuple(sorted({name.strip() for name in names} - {""}))


def _enclosing(points: np.ndarray, boundaries: Sequence[Boundary]) -> list[tuple[int, ...]]:
    order = np.argsort(points[:, 0])
    by_latitude = points[order]
    groups: list[tuple[int, ...]] = [()]
    group_of = np.zeros(len(points), dtype=int)
    for number, boundary in enumerate(boundaries):
        if boundary.edges is not None:
            enclosed = order[inside(by_latitude, boundary.edges)]
            split, renumbered = np.unique(group_of[enclosed], return_inverse=True)
            group_of[enclosed] = len(groups) + renumbered
            groups += [(*groups[group], number) for group in split]
    return [groups[group] for group in group_of]


def _nearest(located: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from scipy.spatial import KDTree

    return KDTree(others).query(located)


def _nearest_settlement(
    located: np.ndarray, settlements: Sequence[Settlement], sizes: dict[str, float], reach: float
) -> list[int]:
    numbers = np.full(len(located), -1)
    least = np.full(len(located), float(reach))
    for kind, size in sizes.items():
        if own := [number for number, settlement in enumerate(settlements) if settlement.kind == kind]:
            metres, index = _nearest(located, in_space(np.array([settlements[number].point for number in own])))
            nearer = metres / size < least
            least[nearer] = metres[nearer] / size
            numbers[nearer] = np.array(own)[index[nearer]]
    return numbers.tolist()


def _nearest_value(located: np.ndarray, values: list[str], reaches: tuple[float, ...]) -> list[np.ndarray]:
    """For each reach, and each spot, the value of the nearest spot within it that has one."""
    known = np.array(values, dtype=object)
    having = np.flatnonzero(known != "")
    if not len(having):
        return [known for _ in reaches]
    metres, index = _nearest(located, located[having])
    return [np.where(metres <= reach, known[having[index]], "") for reach in reaches]
