"""What the person who starts the server decides. No request can change any of it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from routebound import api

MEGABYTE = 1_000_000


@dataclass(frozen=True)
class ServerLimits:
    request_bytes: int = 50 * MEGABYTE
    seconds: float = 3600.0
    queued_jobs: int = 100
    # A job takes two cores: one for the search, and one for the bound.
    running_jobs: int = field(default_factory=lambda: max(1, api.usable_cores() // 2))
    workers: int = field(default_factory=api.usable_cores)
    # Past these counts the oldest are forgotten, so that the data folder does not grow for ever.
    kept_jobs: int = 1000
    kept_uploads: int = 200


@dataclass(frozen=True)
class ServerSettings:
    """`host_names` are the names that requests may address, beside those of loopback."""

    data: Path
    token: str
    limits: ServerLimits = field(default_factory=ServerLimits)
    host_names: frozenset[str] = frozenset()
    open_to_network: bool = False
    map: Path | None = None
    # Whether the map gives roads too, which needs the engine.
    drives: bool = False

    def map_options(self, roads: bool) -> dict[str, Any]:
        """The keywords of `read`. Without `roads`, the map gives only addresses and streets."""
        return {} if self.map is None else {"map": self.map, "roads": roads}
