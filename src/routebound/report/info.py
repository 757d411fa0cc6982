"""The `info` of places and vehicles, as further columns of a table."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from routebound.core.problem.parts import Place, VehicleType


class InfoColumns(NamedTuple):
    """The header of each key of the places' info, and of the vehicles'."""

    of_places: dict[str, str]
    of_vehicles: dict[str, str]

    @property
    def headers(self) -> list[str]:
        return [*self.of_places.values(), *self.of_vehicles.values()]

    def cells(self, place: Place | None = None, vehicle: VehicleType | None = None) -> dict[str, str]:
        cells: dict[str, str] = {}
        for part, headers in ((place, self.of_places), (vehicle, self.of_vehicles)):
            if part is not None and part.info:
                cells |= {headers[key]: text for key, text in part.info.items()}
        return cells


def info_columns(
    taken: Iterable[str], places: Sequence[Place] = (), vehicles: Sequence[VehicleType] = ()
) -> InfoColumns:
    """A key is its own header. Where that is `taken`, in any case, it says whose it is: "Phone (vehicle)"."""
    used = {header.casefold() for header in taken}

    def headers(parts: Sequence[Place | VehicleType], owner: str) -> dict[str, str]:
        found = {}
        for key in dict.fromkeys(key for part in parts for key in part.info or ()):
            header = key.strip()
            while not header or header.casefold() in used:
                header = f"{header} ({owner})".strip()
            used.add(header.casefold())
            found[key] = header
        return found

    return InfoColumns(headers(places, "info"), headers(vehicles, "vehicle"))
