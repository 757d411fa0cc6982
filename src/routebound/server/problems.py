"""Problems as they were read. A job keeps its own, whatever later happens to its files, its layout or the map."""

import functools
import io
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from routebound import api
from routebound.server.store import Store

# An edit is recosted at once only if its problem is at hand.
_IN_MEMORY = 4
_MATRICES = ("distances", "durations")


def problem_from(data: Mapping[str, Any], **reading: Any) -> api.Problem:
    """Only the JSON format. Without `format`, the library would take a dict of strings for the paths of tables."""
    return api.read({"format": "routebound/1", **data}, **reading)


class KeptProblems:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.get = functools.lru_cache(_IN_MEMORY)(lambda key: unpacked(self.stored(key)))
        self.timed_routes: Callable[[str], dict[Any, Any]] = functools.lru_cache(_IN_MEMORY)(lambda key: {})

    def stored(self, key: str) -> bytes:
        return self._store.one("problem", "SELECT content FROM problems WHERE id = ?", key)["content"]


def packed(problem: api.Problem) -> bytes:
    """The JSON format, with each matrix as an array beside it: as text, they would take seconds to write."""
    arrays: dict[str, Any] = {}

    def names_of_matrices(roads: Any) -> dict[str, str]:
        names = {}
        for key in _MATRICES:
            if (matrix := getattr(roads, key)) is not None:
                names[key] = f"matrix{len(arrays)}"
                arrays[names[key]] = matrix
        return names

    data = problem.model_dump(mode="json", exclude_defaults=True, exclude={*_MATRICES, "profiles"})
    data |= names_of_matrices(problem)
    if problem.profiles:
        data["profiles"] = {name: names_of_matrices(roads) for name, roads in problem.profiles.items()}
    text = json.dumps([data, _plain_sources(problem.road_sources)])
    archive = io.BytesIO()
    np.savez(archive, problem=np.frombuffer(text.encode(), np.uint8), **arrays)
    return archive.getvalue()


def unpacked(content: bytes) -> api.Problem:
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        data, sources = json.loads(arrays["problem"].tobytes())
        for roads in (data, *data.get("profiles", {}).values()):
            roads |= {key: arrays[roads[key]] for key in _MATRICES if key in roads}
    problem = api.Problem(**data)
    # Without its map, a problem still has its matrices, and only its drawings lack the roads.
    if sources is None or not Path(sources["map_file"]).is_file():
        return problem
    entrances = {name: {tuple(a): tuple(b) for a, b in pairs} for name, pairs in sources["entrances"].items()}
    roads = api.RoadSources(Path(sources["map_file"]), from_map=dict(sources["from_map"]), entrances=entrances)
    return problem.with_road_sources(roads)


def _plain_sources(sources: Any) -> dict[str, Any] | None:
    return sources.map_file and {
        "map_file": str(sources.map_file),
        "from_map": list(sources.from_map.items()),
        "entrances": {name: list(points.items()) for name, points in sources.entrances.items()},
    }
