"""What cells and units say of the columns that no header explains. Each rule speaks only if it has one answer."""

import itertools
import re
from collections.abc import Iterator

from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.cells.rhythms import is_rhythm
from routebound.instances.sheets.cells.shapes import CellShape
from routebound.instances.sheets.cells.times import time_of
from routebound.instances.sheets.cells.units import LOAD_KINDS, UNITS
from routebound.instances.sheets.cells.values import attempt, folded
from routebound.instances.sheets.columns.contact import contact_key
from routebound.instances.sheets.columns.headers import BY_CELLS, HOUR_KEYS, LOAD_KEY, Column, load_kind, words_of
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import (
    ADDRESS_KEYS,
    ASIDE_WORDS,
    DELIVERY_WORDS,
    LABEL_KEYS,
    LIMIT_WORDS,
    NOT_PREFIXES,
    POSITION_KEYS,
)

_LONGEST_DURATION = 90  # minutes: a column that stays below 1:30 holds durations rather than times of day
_WIDEST_AREA = 20  # degrees that one fleet's places span


def readings_by_cells(table: Table, need_positions: bool) -> list[Column]:
    free = [position for position in table.free() if _may_be_read(table, position)]
    rules = [_hours, _loads, _deliveries, _home, _rhythm, _label, *([_coordinates] if need_positions else [])]
    return [column for rule in rules for column in rule(table, free)]


def counterpart(table: Table) -> Table | None:
    """The table whose loads go with this one's."""
    return table.neighbours.get({"customers": "vehicles", "vehicles": "customers"}.get(table.role, ""))


def kind_of_load(table: Table, position: int) -> str | None:
    """Going by the unit in the header or the cells."""
    unit = table.unit(position)
    return unit.kind if unit and unit.kind in LOAD_KINDS and table.profile(position).shape == CellShape.NUMBER else None


def _load_kinds(table: Table | None) -> set[str | None]:
    """The kinds of load that a table has, read or not."""
    if table is None:
        return set()
    named = {column.kind for column in table.readings if column.key == LOAD_KEY[table.role] and table.filled(column)}
    return named | ({kind_of_load(table, at) for at in range(len(table.labels)) if at not in table.ignored} - {None})


def is_delivery(table: Table, position: int) -> bool:
    """Numbers under "Delivery" or "Drop off (kg)", which are a load only if pickups stand beside them."""
    words = {word for word in words_of(table.labels[position]) if word not in (*UNITS, "to", "off")}
    cells, unit = table.profile(position), table.unit(position)
    is_load = cells.shape == CellShape.NUMBER and (unit.kind in LOAD_KINDS if unit else not cells.codes)
    return is_load and len(words) == 1 and words <= DELIVERY_WORDS


def holds_degrees(table: Table, position: int) -> bool:
    cells, unit = table.profile(position), table.unit(position)
    if not cells.all_are(CellShape.NUMBER) or (unit and unit.kind != "angle"):
        return False
    precise = sum(bool(re.search(r"[.,]\d\d", text)) for text in cells.texts)
    low, high = min(cells.numbers), max(cells.numbers)
    return 2 * precise >= len(cells.texts) and max(-low, high) <= 180 and high - low < _WIDEST_AREA


def _may_be_read(table: Table, position: int) -> bool:
    """Not "Actual arrival", "Lunch break" or "Tare (kg)"."""
    against = (NOT_PREFIXES | ASIDE_WORDS) - (LIMIT_WORDS if table.role == "vehicles" else set())
    return not against.intersection(words_of(table.labels[position]))


def _reading(table: Table, position: int, key: str) -> Column:
    label, unit = table.labels[position], table.unit(position) if key in LOAD_KEY.values() else None
    return Column(label, key, BY_CELLS, unit, unit and load_kind(label, unit), position=position)


def times_in(table: Table, position: int) -> list[float | None]:
    times = (attempt(time_of, row.cells[position], ".") for row in table.rows)
    return [time.minutes if time else None for time in times]


def _hours(table: Table, free: list[int]) -> Iterator[Column]:
    """One column of ranges is the windows. Two of clock times, in order on every row, are opening and closing."""
    known = {column.key: column.position for column in table.all(*HOUR_KEYS)}
    ranges = [at for at in free if table.profile(at).shape == CellShape.WINDOWS]
    clocks = [at for at in free if table.profile(at).all_are(CellShape.CLOCK)]
    clocks = [at for at in clocks if not 0 < max(filter(None, times_in(table, at)), default=0) <= _LONGEST_DURATION]
    if not known and len(ranges) == 1 and table.profile(ranges[0]).pure:
        yield _reading(table, ranges[0], "windows")
    elif not ranges and "windows" not in known and len(clocks) + len(table.all(*HOUR_KEYS)) == 2 and clocks:
        opens, closes = known.get("opens", clocks[0]), known.get("closes", clocks[-1])
        rows = zip(times_in(table, opens), times_in(table, closes), strict=True)
        lengths = [end - start for start, end in rows if start is not None and end is not None]
        if lengths and min(lengths) >= 0 < max(lengths):
            yield from (_reading(table, opens, "opens"), _reading(table, closes, "closes"))


def _loads(table: Table, free: list[int]) -> Iterator[Column]:
    """A column in kg is a load if the other table has one too."""
    for kind in _load_kinds(counterpart(table)) - {None}:
        loads = table.all(LOAD_KEY[table.role])
        # A load without a unit may be this very kind.
        taken = any((column.kind or kind_of_load(table, column.position)) in (kind, None) for column in loads)
        found = [position for position in free if kind_of_load(table, position) == kind]
        if len(found) == 1 and table.profile(found[0]).pure and not taken:
            yield _reading(table, found[0], LOAD_KEY[table.role])


def _deliveries(table: Table, free: list[int]) -> Iterator[Column]:
    if table.all("pickup") and not table.all("demand"):
        yield from (_reading(table, position, "demand") for position in free if is_delivery(table, position))


def _home(table: Table, free: list[int]) -> Iterator[Column]:
    """The depots' ids among vehicles. Numbers match by chance, so they need the same header too."""
    depots = table.neighbours.get("depots")
    if table.role != "vehicles" or depots is None:
        return
    found = set()
    for position, label in itertools.product(free, depots.all("id", "name")):
        cells, ids = table.profile(position), Directory(depots.profile(label.position).texts)
        telling = cells.shape != CellShape.NUMBER or folded(table.labels[position]) == folded(label.header)
        if telling and cells.texts and all(map(ids.find, cells.texts)):
            found.add(position)
    if len(found) == 1:
        yield _reading(table, found.pop(), "depot")


def _rhythm(table: Table, free: list[int]) -> Iterator[Column]:
    worded = [at for at in free if table.role == "customers" and not table.profile(at).numbers]
    if len(found := [at for at in worded if all(map(is_rhythm, table.profile(at).values))]) == 1:
        yield _reading(table, found[0], "frequency")


def _label(table: Table, free: list[int]) -> Iterator[Column]:
    """Plates, or a first column that tells the rows apart."""
    named = table.all(*LABEL_KEYS) if table.role == "vehicles" else table.all("id", "name")
    plates = [at for at in free if table.role == "vehicles" and table.profile(at).all_are(CellShape.PLATE)]
    if len(plates) == 1 and not named:
        yield _reading(table, plates[0], "name")
    first = next((at for at in range(len(table.labels)) if table.profile(at).texts), None)
    if first not in free or (named and table.role != "depots"):
        return
    cells, words = table.profile(first), set(words_of(table.labels[first]))
    parts = [column.key for column in table.readings if column.key in ("address", "street")]
    part = contact_key(table.labels[first])
    if part in parts or (parts and part in ADDRESS_KEYS and not table.all(*POSITION_KEYS)):
        return
    worded = cells.shape in (CellShape.TEXT, CellShape.PLATE)
    if cells.unique and not plates and ("id" in words or ((worded or cells.codes) and not named)):
        yield _reading(table, first, "name" if table.role == "vehicles" else "id")


def _coordinates(table: Table, free: list[int]) -> Iterator[Column]:
    """Two neighbouring columns of degrees, the latitude first unless it cannot be one."""
    if table.all("lat", "lon", "x", "y") or any(
        table.profile(at).shape != CellShape.TEXT for at in table.positions("position")
    ):
        return
    cells = [at for at in free if table.profile(at).all_are(CellShape.POSITION)]
    angles = [at for at in free if holds_degrees(table, at)]
    pairs = [(at, at + 1) for at in angles if at + 1 in angles]
    if len(cells) == 1:
        yield _reading(table, cells[0], "position")
    elif len(pairs) == 1:
        lat, lon = sorted(pairs[0], key=lambda at: max(map(abs, table.profile(at).numbers)) > 90)
        yield from (_reading(table, lat, "lat"), _reading(table, lon, "lon"))
