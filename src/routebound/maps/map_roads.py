"""Road distances and times from a map file, and what is said of places that its roads do not reach."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.road_sources import RoadSources
from routebound.maps.engine import RoadEngine, engine_for
from routebound.maps.geometry import Box, Point
from routebound.maps.map_file import MapFile
from routebound.maps.preparation import Note
from routebound.maps.road_table import FAR_SNAP_METRES, listed, place_names, points_of, table_doubts, with_table
from routebound.maps.streets import extent_of

PROFILE_NAMES = {
    "car": ("car", "van", "auto", "driving", "drivingcar"),
    "truck": ("truck", "lorry", "hgv", "heavy", "lkw", "camion", "drivinghgv"),
    "bicycle": ("bicycle", "bike", "cargobike", "ebike", "cycling"),
}
# A driver may park this far from a place whose own street cannot be driven to, or from.
WALK_METRES = 250
# Many doors are this far from their road, so a shorter walk is not worth a warning.
_USUAL_METRES = 50
# An extract need not fill its box, so this far from any road a place is outside it too.
OUTSIDE_METRES = 5_000
# The main network is sought from so many places, and a way onto it among ever more of the nearest road segments.
_SAMPLES = 16
_SEGMENTS = (8, 40, 200)


def map_profiles(problem: Problem, served: Iterable[str | None]) -> dict[str | None, str]:
    """The map's profile for each vehicle profile in use. Those that a server or the input has `served` are left."""
    chosen: dict[str | None, str] = {}
    for vehicle in problem.vehicles:
        if vehicle.profile in served:
            continue
        word = re.sub(r"[\W_]", "", (vehicle.profile or "car").casefold())
        if known := [profile for profile, names in PROFILE_NAMES.items() if word in names]:
            chosen[vehicle.profile] = known[0]
        elif vehicle.profile not in (problem.profiles or {}):
            raise InputError(
                f"--map: vehicle {vehicle.id!r} has the profile {vehicle.profile!r}; write car, truck or bicycle, "
                f"or give its road server with --osrm {vehicle.profile}=URL"
            )
    return chosen


def with_map_roads(
    problem: Problem, map_file: MapFile, profiles: Mapping[str | None, str], rows: Mapping[str, str], note: Note
) -> Problem:
    """The problem with the map's matrices for these `profiles`. `rows` names places in messages, by id."""
    places = points_of(problem, "--map")
    names = place_names(problem, rows)
    points = list(dict.fromkeys(places))
    number = {point: index for index, point in enumerate(points)}
    point_of = np.array([number[place] for place in places])
    extent = extent_of(map_file, note)
    _refuse_outside(map_file, extent, places, names, [extent.metres_to(place) > FAR_SNAP_METRES for place in places])
    entrances = {}
    for own_name, profile in profiles.items():
        engine = engine_for(map_file, profile, note)
        joins = _joins(engine, points)
        entrances[profile] = {point: entrance for point, (_, entrance) in joins.items()}
        joined = [entrances[profile].get(point, point) for point in points]
        table = engine.table(joined, joined).between(point_of)
        if profile == "car":
            _refuse_outside(map_file, extent, places, names, (table.snaps > OUTSIDE_METRES).tolist())
        missing = table.missing
        cut_off = _cut_off(problem, own_name, missing)
        missing[cut_off] = missing[:, cut_off] = False
        metres = [joins[place][0] if place in joins else 0 for place in places]
        walks = [f"{name} ({walk:.0f} m)" for name, walk in zip(names, metres, strict=True) if walk > _USUAL_METRES]
        doubts = _network_doubts(profile, walks, [names[place] for place in cut_off])
        note(f"{profile} roads from {map_file.path.name}, in km and minutes")
        problem = with_table(problem, table, own_name, doubts + table_doubts(names, table.snaps, missing), note)
    servers = {name: url for name, url in problem.road_sources.servers.items() if name not in profiles}
    return problem.with_road_sources(RoadSources(map_file.path.absolute(), servers, profiles, entrances))


def _refuse_outside(
    map_file: MapFile, extent: Box, places: Sequence[Point], names: Sequence[str], outside: Sequence[bool]
) -> None:
    swapped: list[str] = []
    beyond: list[str] = []
    for place in np.flatnonzero(outside).tolist():
        lat, lon = places[place]
        fits_swapped = extent.metres_to((lon, lat)) <= FAR_SNAP_METRES < extent.metres_to((lat, lon))
        (swapped if fits_swapped else beyond).append(f"{names[place]} at {lat:g}, {lon:g}")
    covered = f"lat {extent.south:.2f} to {extent.north:.2f}, lon {extent.west:.2f} to {extent.east:.2f}"
    faults = []
    if swapped:
        faults.append(f"lat and lon look swapped in {listed(swapped)}; put the latitude first, or under lat")
    if len(beyond) == len(places):
        faults.append(f"covers {covered}, and none of the places, such as {beyond[0]}; give the map of their region")
    elif beyond:
        faults.append(f"outside this map ({covered}): {listed(beyond)}; correct or delete them, or give a larger map")
    if faults:
        raise InputError("\n".join(f"{map_file.path}: {fault}" for fault in faults))


def _joins(engine: RoadEngine, points: Sequence[Point]) -> dict[Point, tuple[float, Point]]:
    """For points whose nearest road is cut off from the main network: the metres to a road that is not, and where.

    The main network is the one that joins the most points both ways. Maps are full of yards behind gates, and of
    one-way streets that end at the edge of the extract.
    """
    samples = points[:: max(1, len(points) // _SAMPLES)]
    joined = _joined(engine, samples, points)
    hub = int(joined.sum(axis=1).argmax())
    strays = [point for point, on_network in zip(points, joined[hub], strict=True) if not on_network]
    joins = {}
    for count in _SEGMENTS:
        nearby = {stray: [road for road in engine.nearest(stray, count) if road[0] <= WALK_METRES] for stray in strays}
        candidates = list({point: None for roads in nearby.values() for _, point in roads})
        usable = set(compress(candidates, _joined(engine, [samples[hub]], candidates)[0])) if candidates else set()
        for stray, roads in nearby.items():
            if found := [road for road in roads if road[1] in usable]:
                joins[stray] = found[0]
        strays = [stray for stray, roads in nearby.items() if stray not in joins and len(roads) == count]
    return joins


def _joined(engine: RoadEngine, few: Sequence[Point], many: Sequence[Point]) -> np.ndarray:
    return ~engine.table(few, many).missing & ~engine.table(many, few).missing.T


def _cut_off(problem: Problem, profile: str | None, missing: np.ndarray) -> list[int]:
    """The customers that no vehicle of this profile can both reach and leave."""
    reached = np.zeros(len(missing), dtype=bool)
    for vehicle in problem.vehicles:
        if vehicle.profile == profile:
            end = problem.end_of(vehicle)
            reached |= ~missing[problem.depot_of(vehicle)] & (True if end is None else ~missing[:, end])
    cut_off = [place for place in problem.customer_places if not reached[place]]
    if cut_off and len(cut_off) == len(problem.customers) and all(v.profile == profile for v in problem.vehicles):
        depot = problem.depots[problem.depot_of(problem.vehicles[0])]
        raise InputError(
            f"--map: no road joins the depot {depot.id!r}, at {depot.lat:g}, {depot.lon:g}, to any customer and back; "
            "move it to a road that these vehicles may use, or give a larger map"
        )
    return cut_off


def _network_doubts(profile: str, walks: Sequence[str], cut_off: Sequence[str]) -> list[str]:
    doubts = []
    if walks:
        doubts.append(
            f"a {profile} cannot drive both to and from the street of these places, so it stops at the nearest road "
            f"that it can: {listed(walks)}; allow for the walk, or give a larger map"
        )
    if cut_off:
        doubts.append(
            f"cut off from the depot's roads, so no {profile} can call: {listed(cut_off)}; "
            "move their lat and lon to a through road, or give a larger map"
        )
    return doubts
