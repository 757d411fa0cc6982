"""A table of roads, from the engine or a server, and how it enters a problem."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem import Problem, refuse_past_limit
from routebound.maps.geometry import Point

MAX_PLACES = 5_000
FAR_SNAP_METRES = 500
MOST_PLACES_NAMED = 30
# Between two points on one stretch of road, OSRM's rounding can give a little less than nothing.
_ROUNDING_ERROR = 50


class RoadTable(NamedTuple):
    """Metres and seconds, NaN where there is no road, and how far points are from their roads, in metres."""

    distances: np.ndarray
    durations: np.ndarray
    snaps: np.ndarray

    @property
    def missing(self) -> np.ndarray:
        return ~(np.minimum(self.distances, self.durations) >= -_ROUNDING_ERROR)

    def between(self, points: np.ndarray) -> "RoadTable":
        """A square table for these of its points, which may repeat. From a point to itself is nothing."""
        same = points[:, None] == points
        distances, durations = (np.where(same, 0, matrix[np.ix_(points, points)]) for matrix in self[:2])
        return RoadTable(distances, durations, self.snaps[points])


def points_of(problem: Problem, option: str) -> list[Point]:
    refuse_past_limit(f"places for {option}", len(problem.places), MAX_PLACES)
    points = []
    for place in problem.places:
        if place.lat is None or place.lon is None:
            raise InputError(f"{option}: place {place.id!r} has no lat and lon; give them for every place")
        points.append((place.lat, place.lon))
    return points


def place_names(problem: Problem, rows: Mapping[str, str] | None = None) -> list[str]:
    """For messages. `rows` has, by id, the row of a place that came from a table."""
    return [(rows or {}).get(place.id, repr(place.id)) for place in problem.places]


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_PLACES_NAMED:,} more" if len(names) > MOST_PLACES_NAMED else ""
    return ", ".join(names[:MOST_PLACES_NAMED]) + more


def far_places(names: Sequence[str], snaps: np.ndarray) -> list[str]:
    """The farthest first."""
    far = [place for place in np.argsort(-snaps, kind="stable") if snaps[place] > FAR_SNAP_METRES]
    return [f"{names[place]} ({snaps[place] / 1000:,.1f} km)" for place in far]


def table_doubts(names: Sequence[str], snaps: np.ndarray, missing: np.ndarray) -> list[str]:
    doubts = []
    if far := far_places(names, snaps):
        fix = "move their lat and lon to the entrance"
        doubts.append(f"far from any road, and snapped to the nearest: {listed(far)}; {fix}")
    if missing.any():
        origin, target = (names[place] for place in np.argwhere(missing)[0])
        doubts.append(f"{missing.sum():,} legs have no road, such as {origin} to {target}; see that the map joins them")
    return doubts


def with_table(
    problem: Problem, table: RoadTable, profile: str | None, doubts: Iterable[str], note: Callable[[str], None]
) -> Problem:
    """The problem with matrices in kilometres and minutes, for a `profile` or at the top level."""
    new = [doubt for doubt in doubts if doubt not in problem.warnings]
    if profile is None and (problem.distances is not None or problem.durations is not None):
        note("the roads replace the matrices of the input")
    elif profile in (problem.profiles or {}):
        note(f"the roads replace the input's matrices for {profile!r}")
    missing = table.missing

    def finished(matrix: np.ndarray, per: float) -> np.ndarray:
        return np.where(missing, np.inf, np.maximum(np.nan_to_num(matrix), 0) / per)

    roads: dict[str, Any] = {"distances": finished(table.distances, 1000), "durations": finished(table.durations, 60)}
    if profile is not None:
        roads = {"profiles": {**(problem.profiles or {}), profile: roads}}
    return problem.replace(**roads, warnings=[*problem.warnings, *new])
