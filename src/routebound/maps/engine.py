"""The road engine: OSRM, from the package `osrm-bindings`, run inside this process on a prepared map."""

import functools
import importlib.metadata
import importlib.util
import os
import re
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from routebound.core.errors import InputError
from routebound.maps.geometry import Point
from routebound.maps.map_file import MapFile
from routebound.maps.preparation import Advance, Note, discarded
from routebound.maps.road_table import RoadTable

_OWN_PROFILES = Path(__file__).parent / "profiles"
# Raised whenever a profile or an option of the build changes, so that older caches are not read.
_BUILD = 1
# A table is asked for in blocks of so many cells, which bounds the memory and lets Ctrl-C through.
_BLOCK_CELLS = 500_000
# What the programs print as they go, and the share of the work that is done by then. Contraction gives per cents.
_MILESTONES = {"Parse ways": 0.05, "Parsing finished": 0.45, "Generating guidance": 0.55, "Building r-tree": 0.65}
_CONTRACTION_FROM = 0.7


def engine_lacking() -> str | None:
    """Why there is no engine here, in one line."""
    if sys.version_info < (3, 12):
        here = f"{sys.version_info.major}.{sys.version_info.minor}"
        return f"roads from a map need Python 3.12 or later, and this is {here}; install 'routebound[maps]' there"
    if importlib.util.find_spec("osrm") is None or not (_home() / "bin").is_dir():
        return "roads from a map need the extra `maps`; run: pip install 'routebound[maps]'"
    return None


def engine_for(map_file: MapFile, profile: str, note: Note) -> "RoadEngine":
    name = f"{profile}-{_BUILD}-osrm-{_engine_version()}"
    build = functools.partial(_build, map_file, profile)
    return _loaded(map_file.part(name, f"the {profile} roads", build, note))


@functools.cache
def _engine_version() -> str:
    return importlib.metadata.version("osrm-bindings").replace(".", "-")


class RoadEngine:
    """Points are latitude first, as everywhere but in OSRM."""

    def __init__(self, folder: Path) -> None:
        import osrm

        self._osrm = osrm
        try:
            self._engine = osrm.OSRM(storage_config=str(folder / "map.osrm"), algorithm="CH", use_shared_memory=False)
        except RuntimeError as error:
            raise discarded(folder, error) from None

    def table(self, origins: Sequence[Point], targets: Sequence[Point]) -> RoadTable:
        """`snaps` are the origins'."""
        step = max(1, _BLOCK_CELLS // len(targets))
        blocks = [self._block(origins[start : start + step], targets) for start in range(0, len(origins), step)]
        return RoadTable(*map(np.concatenate, zip(*blocks, strict=True)))

    def nearest(self, point: Point, count: int) -> list[tuple[float, Point]]:
        """The nearest point on each of the nearest road segments, with its distance in metres."""
        request = self._osrm.NearestParameters(coordinates=[point[::-1]], generate_hints=False)
        request.number_of_results = count
        return [(found["distance"], _point(found["location"])) for found in self._engine.Nearest(request)["waypoints"]]

    def shape(self, origin: Point, target: Point) -> list[Point]:
        """Empty where there is no road."""
        request = self._osrm.RouteParameters(
            coordinates=[origin[::-1], target[::-1]], overview="full", geometries="geojson", generate_hints=False
        )
        try:
            route = self._engine.Route(request)["routes"][0]
        except RuntimeError:
            return []
        return [_point(pair) for pair in route["geometry"]["coordinates"]]

    def _block(self, origins: Sequence[Point], targets: Sequence[Point]) -> RoadTable:
        points = [point[::-1] for point in (*origins, *targets)]
        request = self._osrm.TableParameters(
            coordinates=points,
            sources=range(len(origins)),
            destinations=range(len(origins), len(points)),
            annotations=["distance", "duration"],
            generate_hints=False,
        )
        reply = self._engine.Table(request)
        distances, durations = (
            np.array([list(row) for row in reply[key]], float) for key in ("distances", "durations")
        )
        return RoadTable(distances, durations, np.array([source["distance"] for source in reply["sources"]]))


@functools.lru_cache(maxsize=6)
def _loaded(folder: Path) -> RoadEngine:
    return RoadEngine(folder)


def _point(pair: Any) -> Point:
    lon, lat = pair
    return lat, lon


def _home() -> Path:
    package = importlib.util.find_spec("osrm")
    return Path(package.origin).parent if package and package.origin else Path()


def _build(map_file: MapFile, profile: str, source: Path, folder: Path, advance: Advance) -> None:
    # OSRM would move a place off a small piece of road to the main one, however far and without a word.
    extract = ["extract", "-p", _OWN_PROFILES / f"{profile}.lua", "--small-component-size", "1", "-o", "map.osrm"]
    for tool, *arguments in ([*extract, source.absolute()], ["contract", "map.osrm"]):
        code, said = _run(str(tool), arguments, folder, advance)
        if "no edges remaining" in said:
            raise map_file.refusal(f"has no road that a {profile} may use")
        if code:
            cause = "it was killed, probably for lack of memory" if code == -9 else said[-200:] or f"exit {code}"
            fix = "see that the disk has room, or cut a smaller extract"
            raise InputError(f"{map_file.path}: osrm-{tool} cannot prepare its roads ({cause}); {fix}")


def _run(tool: str, arguments: list[Any], folder: Path, advance: Advance) -> tuple[int, str]:
    """The exit code, and the last lines of its log."""
    home = _home()
    profiles = home / "share" / "profiles"
    # On Windows the wheel keeps the programs' libraries in a folder beside the package.
    search_path = f"{home.parent / 'osrm_bindings.libs'}{os.pathsep}{os.environ.get('PATH', '')}"
    variables = {"OSRM_PROFILES": str(profiles), "LUA_PATH": str(profiles / "?.lua"), "PATH": search_path}
    last: deque[str] = deque(maxlen=3)
    done = _CONTRACTION_FROM if tool == "contract" else 0.0
    with subprocess.Popen(
        [home / "bin" / f"osrm-{tool}", *arguments],
        cwd=folder,
        env=os.environ | variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            for line in process.stdout or ():
                last.append(re.sub(r"\x1b\[\d*m|\[[^]]*\] ", "", line).strip())
                done = max(done, *(share * (phrase in line) for phrase, share in _MILESTONES.items()))
                if tool == "contract" and (percent := re.match(r" *(\d+)%", line)):
                    done = max(done, _CONTRACTION_FROM + (1 - _CONTRACTION_FROM) * int(percent[1]) / 100)
                advance(done)
        except BaseException:
            process.kill()
            process.wait()
            raise
    return process.returncode, " ".join(last)
