"""Road distances and times from the table service of the user's own OSRM server."""

import contextlib
import hashlib
import itertools
import json
import os
import re
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import httpx
import numpy as np

from routebound.core.cache import cache_folder
from routebound.core.errors import InputError
from routebound.core.problem import Problem, refuse_past_limit
from routebound.core.problem.fields import suggestion

MAX_PLACES = 5_000
# OSRM's default limit is 100 by 100 cells, and 200 coordinates keep the URL well under the 8 kB that proxies allow.
BLOCK = 100
RETRY_PAUSES = (0.5, 1.0, 2.0)
FAR_SNAP_METRES = 500
CACHE_DAYS = 30
# Between two points on one stretch of road, OSRM's rounding can give a little less than nothing.
_ROUNDING_ERROR = 50
_TIMEOUT = httpx.Timeout(60, connect=5)


class _Block(NamedTuple):
    """Metres and seconds, NaN where there is no road, and how far each origin, then each target, is from its road."""

    distances: np.ndarray
    durations: np.ndarray
    snaps: np.ndarray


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
    problem: Problem, url: str, on_note: Callable[[str], None] | None = None, profile: str | None = None
) -> Problem:
    """The problem with matrices in kilometres and minutes, for a `profile` or at the top level.

    `url` may end in /table/v1/NAME.
    """
    note = on_note or (lambda line: None)
    used = {vehicle.profile for vehicle in problem.vehicles if vehicle.profile}
    if profile is not None and profile not in used:
        fix = suggestion(profile, sorted(used)) if used else "give some vehicles that `profile`"
        raise InputError(f"--osrm: no vehicle has the profile {profile!r}; {fix}")
    refuse_past_limit("places for --osrm", len(problem.places), MAX_PLACES)
    for place in problem.places:
        if place.lat is None:
            raise InputError(f"--osrm: place {place.id!r} has no lat and lon; give them for every place")
    spots = [f"{place.lon:.6f},{place.lat:.6f}" for place in problem.places]
    # Sorted, so that the same places in another order find their blocks in the cache.
    points, point_of = np.unique(spots, return_inverse=True)
    server = _Server(url)
    with server.client:
        table = _whole_table(server, points.tolist())
    distances, durations = (matrix[np.ix_(point_of, point_of)] for matrix in table[:2])
    missing = ~(np.minimum(distances, durations) >= -_ROUNDING_ERROR)
    np.fill_diagonal(missing, False)
    source = f"roads for {profile!r} from {server.name}" if profile else f"roads from {server.name}"
    note(f"{source}, in km and minutes: {server.asked} requests, {server.cached} blocks from the cache")
    warnings = list(_doubts(problem, table.snaps[point_of], missing, distances))
    for warning in warnings:
        note(f"warning: {warning}")
    if profile is None and (problem.distances is not None or problem.durations is not None):
        note("the roads replace the matrices of the input")

    def finished(matrix: np.ndarray, per: float) -> np.ndarray:
        return np.where(missing, np.inf, np.maximum(np.nan_to_num(matrix), 0) / per)

    roads: dict[str, Any] = {"distances": finished(distances, 1000), "durations": finished(durations, 60)}
    if profile is not None:
        roads = {"profiles": {**(problem.profiles or {}), profile: roads}}
    return problem.replace(**roads, warnings=list(dict.fromkeys([*problem.warnings, *warnings])))


def _whole_table(server: "_Server", points: list[str]) -> _Block:
    count, size = len(points), BLOCK
    table = _Block(np.zeros((count, count)), np.zeros((count, count)), np.zeros(count))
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


def _doubts(problem: Problem, snaps: np.ndarray, missing: np.ndarray, distances: np.ndarray) -> Iterator[str]:
    far = [place for place in np.argsort(-snaps, kind="stable") if snaps[place] > FAR_SNAP_METRES]
    listed = ", ".join(f"{problem.places[place].id!r} ({snaps[place] / 1000:,.1f} km)" for place in far[:10])
    listed += f" and {len(far) - 10:,} more" if len(far) > 10 else ""
    if len(far) == len(snaps) and not np.nan_to_num(distances).any():
        raise InputError(
            f"--osrm: every place is far from the server's roads: {listed}; "
            "see that its map covers them, and that lat and lon are not swapped"
        )
    if far:
        yield f"far from any road, and snapped to the nearest: {listed}; move their lat and lon to the entrance"
    if missing.any():
        origin, target = (problem.places[place].id for place in np.argwhere(missing)[0])
        yield f"{missing.sum():,} legs have no road, such as {origin!r} to {target!r}; see that the map joins them"


class _Server:
    def __init__(self, url: str) -> None:
        try:
            address = httpx.URL(url)
        except (httpx.InvalidURL, TypeError):
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise InputError("--osrm: that is not the address of a server; write it as http://localhost:5000")
        path = address.path.rstrip("/")
        self._address = address.copy_with(path=path if "/table/v1/" in path else f"{path}/table/v1/driving")
        # A password or a key in the address stays out of messages.
        self.name = f"{address.scheme}://{address.netloc.decode()}"
        self.client = httpx.Client(timeout=_TIMEOUT, trust_env=address.host not in ("localhost", "127.0.0.1", "::1"))
        self.asked = self.cached = 0
        self._folder = cache_folder("osrm")

    def block(self, origins: list[str], targets: list[str]) -> _Block:
        url = self._url(origins, targets)
        file = self._folder and self._folder / f"{hashlib.sha256(str(url).encode()).hexdigest()}.json"
        shape = len(origins), len(targets)
        with contextlib.suppress(OSError, InputError):
            if file and time.time() - file.stat().st_mtime < CACHE_DAYS * 86_400:
                block = self._parsed(file.read_bytes(), shape)
                self.cached += 1
                return block
        content = self._fetch(url)
        block = self._parsed(content, shape)
        if file:
            _keep(file, content)
        return block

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

    def _fetch(self, url: httpx.URL) -> bytes:
        for pause in (0, *RETRY_PAUSES):
            time.sleep(pause)
            self.asked += 1
            try:
                reply = self.client.get(url)
            except httpx.HTTPError as error:
                trouble = str(error) or type(error).__name__
                continue
            if reply.status_code in (413, 414) or (reply.status_code == 400 and b"TooBig" in reply.content):
                raise _TooBig
            trouble = f"HTTP {reply.status_code}"
            if reply.status_code in (200, 400):
                return reply.content
            if reply.status_code < 500 and reply.status_code not in (408, 429):
                break
        raise InputError(f"{self.name}: gave no table ({trouble}); see that an OSRM server runs at that address")

    def _parsed(self, content: bytes, shape: tuple[int, int]) -> _Block:
        try:
            reply: Any = json.loads(content)
            if (code := reply["code"]) == "Ok":
                matrices = [np.array(reply[key], dtype=float).reshape(shape) for key in ("distances", "durations")]
                ends = zip(("sources", "destinations"), shape, strict=True)
                snaps = [point.get("distance") or 0 for key, count in ends for point in reply.get(key) or [{}] * count]
                return _Block(matrices[0], matrices[1], np.array(snaps, dtype=float).reshape(sum(shape)))
        except (ValueError, TypeError, KeyError, AttributeError):
            fix = "see that it is an OSRM server whose table service gives both"
            raise InputError(f"{self.name}: its answer is not a table of distances and durations; {fix}") from None
        said = f"{code}: {reply.get('message', 'no message')}"[:200]
        raise InputError(f"{self.name}: answered {said!r}; see that its map covers every place")


def _keep(file: Path, content: bytes) -> None:
    """Whole or not at all, and a full disk only loses the cache."""
    draft = file.with_suffix(f".{os.getpid()}")
    with contextlib.suppress(OSError):
        try:
            draft.write_bytes(content)
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
