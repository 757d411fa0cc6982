"""What a user may tune in the routing phase."""

from dataclasses import dataclass

from routebound.core.errors import InputError

MOST_EXPONENT = 20


@dataclass(frozen=True)
class RoutingSettings:
    """The colony's defaults are the paper's. The rest are additions, each of which can be switched off."""

    ants: int = 50
    generations: int = 20
    evaporation: float = 0.3
    alpha: float = 0.5
    beta: float = 0.5
    gamma: float = 0.5
    closing_slope: float = 0.05
    opening_slope: float = 0.05

    starts: int = 5
    fewest_clusters: bool = True
    look_ahead: bool = True
    repair: bool = True
    polish: bool = True

    def __post_init__(self) -> None:
        for name in ("ants", "generations", "starts"):
            self._require(name, getattr(self, name) >= 1, "1 or more")
        for name in ("alpha", "beta", "gamma"):
            self._require(name, getattr(self, name) <= MOST_EXPONENT, f"a number from 0 to {MOST_EXPONENT}")
        self._require("evaporation", self.evaporation < 1, "a share below 1")

    def _require(self, name: str, holds: bool, wanted: str) -> None:
        if not holds:
            raise InputError(f"parameter {name!r}: {getattr(self, name)!r} will not do; give {wanted}")
