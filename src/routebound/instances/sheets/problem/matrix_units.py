"""The unit of a matrix, checked against the straight lines between its places."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from routebound.core.errors import InputError
from routebound.instances.sheets.cells.units import UNITS, Unit
from routebound.instances.sheets.columns.headers import unit_named

KINDS = {"distances": "distance", "durations": "time"}
# Kilometres of road, and minutes of driving, for a kilometre as the crow flies: from 150 km/h down to a slow walk.
_PLAUSIBLE = {"distances": (0.9, 6.0), "durations": (0.4, 30.0)}
_USUAL_UNITS = {"distances": ("km", "m", "mi"), "durations": ("min", "s", "h")}
_SAMPLE = 60  # places: their pairs settle a median
_SHORTEST_KM = 0.05  # closer places say more about parking than about units
_KM_A_DEGREE = 111.2


def chosen_units(units: Any) -> dict[str, Unit]:
    if not isinstance(units, Mapping | None):
        raise InputError(f"units: {units!r} will not do; give a dict, such as {{'distances': 'm'}}")
    chosen = {}
    for key, name in (units or {}).items():
        unit = unit_named(str(name))
        if unit is None or unit.kind != KINDS.get(key):
            raise InputError(f"--unit {key}={name}: will not do; write distances=km, m or mi, or durations=min, s or h")
        chosen[key] = unit
    return chosen


def likelier_unit(key: str, matrix: np.ndarray, places: list[dict[str, Any]], unit: Unit | None) -> Unit | None:
    """The unit that fits the coordinates, if the one that the matrix was read in does not."""
    located = [number for number, place in enumerate(places) if "lat" in place]
    sample = located[:: len(located) // _SAMPLE + 1]
    lat, lon = (np.array([places[number][axis] for number in sample], dtype=float) for axis in ("lat", "lon"))
    east = ((lon[:, None] - lon + 180) % 360 - 180) * np.cos(np.radians(lat))[:, None]
    straight, given = _KM_A_DEGREE * np.hypot(lat[:, None] - lat, east), matrix[sample][:, sample]
    usable = (straight > _SHORTEST_KM) & np.isfinite(given) & (given > 0)
    if not usable.any():
        return None
    ratio, (low, high) = float(np.median(given[usable] / straight[usable])), _PLAUSIBLE[key]
    if low <= ratio <= high:
        return None
    written = ratio / (unit.size if unit else 1.0)
    return next((UNITS[name] for name in _USUAL_UNITS[key] if low <= written * UNITS[name].size <= high), None)
