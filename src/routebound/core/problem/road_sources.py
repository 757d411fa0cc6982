"""Where a problem's roads came from, so that outputs can draw them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class RoadSources:
    """Never saved with the problem: a path means nothing elsewhere, and a server's address may hold a password.

    The mappings are by vehicle profile, where None stands for the types without one. `servers` has addresses, and
    `from_map` the map's own profile, such as "truck". `entrances` has the points at which the map's roads are
    joined, by that profile and a place's position, wherever that is not the nearest road.
    """

    map_file: Path | None = None
    servers: Mapping[str | None, str] = field(default_factory=dict, repr=False)
    from_map: Mapping[str | None, str] = field(default_factory=dict)
    entrances: Mapping[str, Mapping[tuple[float, float], tuple[float, float]]] = field(default_factory=dict)
