"""All that a column can mean: each key's label for people, and what its cells hold."""

import functools
from importlib import resources
from typing import NamedTuple

from routebound.core.problem.keys import Kind, declared
from routebound.instances.sheets.cells.shapes import CellShape
from routebound.instances.sheets.cells.units import LOAD_KINDS, UNITS
from routebound.instances.sheets.cells.weekdays import WEEK
from routebound.instances.sheets.columns.vocabulary import ORIGIN, ORIGIN_KEYS, PARTS

_HOLDS = {
    Kind.TIME_OF_DAY: "time",
    Kind.DURATION: "duration",
    Kind.STOP_TIME: "duration",
    Kind.DISTANCE: "distance",
    Kind.LOAD: "stock",
    Kind.WHOLE_NUMBER: "whole",
    Kind.YES_OR_NO: "flag",
    Kind.WORDS: "text",
    Kind.TEXT: "text",
}
_UNIT_KINDS = {"load": LOAD_KINDS, "distance": ["distance"], "speed": ["speed"]}
_UNIT_KINDS |= dict.fromkeys(("duration", "time", "window"), ("time",))
# What cells of each shape can hold. Numbers can hold nearly anything.
HELD_BY = {
    CellShape.CLOCK: ("time", "duration"),
    CellShape.TIMESTAMP: ("time",),
    CellShape.WINDOWS: ("window",),
    CellShape.RANGE: ("window",),
    CellShape.WEEKDAYS: ("days",),
    CellShape.POSITION: ("position",),
    CellShape.DATE: (),
}


class Meaning(NamedTuple):
    key: str
    label: str
    group: str
    holds: str

    @property
    def units(self) -> list[str]:
        kinds = _UNIT_KINDS.get(self.holds, ())
        return list(dict.fromkeys(unit.name for unit in UNITS.values() if unit.kind in kinds))


@functools.cache
def meanings_of(role: str) -> dict[str, Meaning]:
    """By the key that `--column` takes, the commoner ones first."""
    found: list[Meaning] = []
    group = ""
    for line in resources.files("routebound.instances.sheets").joinpath("meanings.txt").read_text("utf-8").splitlines():
        if " | " not in line:
            group = line
        elif not line.startswith("#"):
            tables, key, holds, label = line.split(" | ")
            found += [Meaning(key, label, group, holds)] if role[0] in tables else []
    listed = {meaning.key for meaning in found}
    for name, plain in declared(PARTS[role]).items() if role in PARTS else ():
        if plain.column and name not in listed:
            label = f"{name.replace('_', ' ').capitalize()}: {plain.column.help.partition('. ')[0].rstrip('.')}"
            holds = _HOLDS.get(plain.kind or Kind.TEXT, "money")
            found.append(Meaning(name, label, "Costs" if holds == "money" else "More rules", holds))
    for key, label, _, holds in list(found):
        if holds == "load":
            more = ("weight", "volume", "pallets", "2", "3")
            found += [Meaning(f"{key} {word}", f"{label} ({word})", "Several loads", holds) for word in more]
        if role == "customers" and key in ("opens", "closes", "windows"):
            found.append(Meaning(f"{key} 2", f"{label} (second window)", "Times", holds))
        if role == "customers" and key in ORIGIN_KEYS:
            found.append(Meaning(ORIGIN + key, f"Where it is picked up: {label.lower()}", "Shipments", holds))
    if role == "customers":
        found += [Meaning(day, f"Hours, or a tick, on {day}", "Weeks", "day") for day in WEEK]
    return {meaning.key: meaning for meaning in found}
