"""Road distances, times and shapes from the user's own OSRM server."""

import dataclasses
import functools
import itertools
import json
import re
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import httpx
import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.fields import suggestion
from routebound.maps.geometry import Point
from routebound.maps.road_table import RoadTable, far_places, listed, place_names, points_of, table_doubts, with_table
from routebound.maps.servers import NoAnswer, WebService

# OSRM's default limit is 100 by 100 cells, and 200 coordinates keep the URL well under the 8 kB that proxies allow.
BLOCK = 100
# After a server gave no answer, the other routes of a plan do not wait for it again.
_SILENT_SECONDS = 60
_silent_until: dict[str, float] = {}


class _TooBig(Exception):
    """The server takes fewer cells, or a shorter URL."""


def servers_by_profile(osrm: Any) -> dict[str | None, str]:
    """From an address, PROFILE=ADDRESS, a list of those, or a dict. None stands for the types without a profile."""
    if isinstance(osrm, Mapping):
        return dict(osrm)
    servers: dict[str | None, str] = {}
    for given in osrm if isinstance(osrm, list | tuple) else [osrm]:
        named = re.fullmatch(r"([^=:/]+)=(.*)", given) if isinstance(given, str) else None
        profile, url = (named[1].strip(), named[2].strip()) if named else (None, given)
        if profile in servers:
            raise InputError(
                f"--osrm: {profile or 'the server for vehicles without a profile'!r} is given twice; keep one"
            )
        servers[profile] = url
    return servers


def with_roads(
    problem: Problem,
    url: str,
    on_note: Callable[[str], None] | None = None,
    profile: str | None = None,
    rows: Mapping[str, str] | None = None,
) -> Problem:
    """The problem with the server's matrices, for a `profile` or at the top level.

    `url` may end in /table/v1/NAME. `rows` names places in messages, by id.
    """
    note = on_note or (lambda line: None)
    used = {vehicle.profile for vehicle in problem.vehicles if vehicle.profile}
    if profile is not None and profile not in used:
        fix = suggestion(profile, sorted(used)) if used else "give some vehicles that `profile`"
        raise InputError(f"--osrm: no vehicle has the profile {profile!r}; {fix}")
    # Sorted, so that the same places in another order find their blocks in the cache.
    points, point_of = np.unique([_written(point) for point in points_of(problem, "--osrm")], return_inverse=True)
    server = _Server(url)
    with server.client:
        table = _whole_table(server, points.tolist()).between(point_of)
    source = f"roads for {profile!r} from {server.name}" if profile else f"roads from {server.name}"
    note(f"{source}, in km and minutes: {server.asked} requests, {server.cached} blocks from the cache")
    names = place_names(problem, rows)
    far = far_places(names, table.snaps)
    if len(far) == len(names) and not np.nan_to_num(table.distances).any():
        raise InputError(
            f"--osrm: every place is far from the server's roads: {listed(far)}; "
            "see that its map covers them, and that lat and lon are not swapped"
        )
    problem = with_table(problem, table, profile, table_doubts(names, table.snaps, table.missing), note)
    servers = {**problem.road_sources.servers, profile: url}
    return problem.with_road_sources(dataclasses.replace(problem.road_sources, servers=servers))


def route_shapes(url: str, points: Sequence[Point]) -> list[list[Point]]:
    """The road of each leg between these points, from the server's route service."""
    server = _Server(url)
    with server.client:
        try:
            if time.monotonic() >= _silent_until.get(url, 0):
                parts = [points[start : start + BLOCK] for start in range(0, len(points) - 1, BLOCK - 1)]
                return [leg for part in parts for leg in server.legs(part)]
        except (NoAnswer, _TooBig):
            _silent_until[url] = time.monotonic() + _SILENT_SECONDS
    raise InputError(f"{server.name}: gave no route")


def _written(point: Point) -> str:
    return f"{point[1]:.6f},{point[0]:.6f}"


def _whole_table(server: "_Server", points: list[str]) -> RoadTable:
    count, size = len(points), BLOCK
    table = RoadTable(np.zeros((count, count)), np.zeros((count, count)), np.zeros(count))
    while count > 1:
        try:
            parts = [slice(start, start + size) for start in range(0, count, size)]
            for rows, columns in itertools.product(parts, parts):
                block = server.block(points[rows], points[columns])
                table.distances[rows, columns], table.durations[rows, columns], snaps = block
                # A place may be snapped to another road in each request, so the farthest counts.
                for part, own in zip((rows, columns), np.split(snaps, [len(points[rows])]), strict=True):
                    table.snaps[part] = np.maximum(table.snaps[part], own)
            break
        except _TooBig:
            if (size := min(size, count) // 2) == 0:
                raise InputError(f"{server.name}: refuses even the smallest table; raise --max-table-size") from None
    return table


class _Server(WebService):
    def __init__(self, url: str) -> None:
        super().__init__(url, "--osrm", "http://localhost:5000", "osrm")
        path = self.address.path.rstrip("/")
        self._address = self.address.copy_with(path=path if "/table/v1/" in path else f"{path}/table/v1/driving")

    def block(self, origins: list[str], targets: list[str]) -> RoadTable:
        """Its `snaps` are each origin's, then each target's."""
        parse = functools.partial(self._parsed, shape=(len(origins), len(targets)))
        try:
            return self.answer(self._url(origins, targets), parse)
        except NoAnswer as trouble:
            fix = "see that an OSRM server runs at that address"
            raise InputError(f"{self.name}: gave no table ({trouble}); {fix}") from None

    def legs(self, points: Sequence[Point]) -> list[list[Point]]:
        # A table lets a vehicle turn round at a stop, so the shapes must too.
        query = [self._address.query.decode(), "overview=full&geometries=geojson&continue_straight=false"]
        path = f"{self._address.path.replace('/table/v1/', '/route/v1/')}/{';'.join(map(_written, points))}"
        url = self._address.copy_with(path=path, query="&".join(filter(None, query)).encode())
        return self.answer(url, functools.partial(self._parsed_legs, points=points))

    def accepts(self, reply: httpx.Response) -> bool:
        if reply.status_code in (413, 414) or (reply.status_code == 400 and b"TooBig" in reply.content):
            raise _TooBig
        return reply.status_code in (200, 400)

    def _url(self, origins: list[str], targets: list[str]) -> httpx.URL:
        # The service wants at least two coordinates, even for a block of one cell.
        same = origins == targets and len(origins) > 1
        points = origins if same else origins + targets
        query = [self._address.query.decode(), "annotations=distance,duration&generate_hints=false"]
        if not same:
            query.append("sources=" + ";".join(map(str, range(len(origins)))))
            query.append("destinations=" + ";".join(map(str, range(len(origins), len(points)))))
        path = f"{self._address.path}/{';'.join(points)}"
        return self._address.copy_with(path=path, query="&".join(filter(None, query)).encode())

    def _parsed(self, content: bytes, shape: tuple[int, int]) -> RoadTable:
        try:
            reply: Any = json.loads(content)
            if (code := reply["code"]) == "Ok":
                matrices = [np.array(reply[key], dtype=float).reshape(shape) for key in ("distances", "durations")]
                ends = zip(("sources", "destinations"), shape, strict=True)
                snaps = [point.get("distance") or 0 for key, count in ends for point in reply.get(key) or [{}] * count]
                return RoadTable(matrices[0], matrices[1], np.array(snaps, dtype=float).reshape(sum(shape)))
        except (ValueError, TypeError, KeyError, AttributeError):
            fix = "see that it is an OSRM server whose table service gives both"
            raise InputError(f"{self.name}: its answer is not a table of distances and durations; {fix}") from None
        said = f"{code}: {reply.get('message', 'no message')}"[:200]
        raise InputError(f"{self.name}: answered {said!r}; see that its map covers every place")

    def _parsed_legs(self, content: bytes, points: Sequence[Point]) -> list[list[Point]]:
        """The route comes as one line, which is cut where it first passes each stop."""
        try:
            reply: Any = json.loads(content)
            line = np.array(reply["routes"][0]["geometry"]["coordinates"], dtype=float)[:, 1::-1]
            stops = [stop["location"][::-1] for stop in reply.get("waypoints", ())] or points
            cuts = [0]
            for stop in stops[1:-1]:
                cuts.append(cuts[-1] + int(np.abs(line[cuts[-1] :] - stop).sum(axis=1).argmin()))
            if len(stops) == len(points) and np.isfinite(line).all():
                pieces = (line[start : end + 1] for start, end in itertools.pairwise([*cuts, len(line)]))
                return [[(lat, lon) for lat, lon in piece.tolist()] for piece in pieces]
        except (ValueError, TypeError, LookupError, AttributeError):
            pass
        raise InputError(f"{self.name}: its answer is not a route")
