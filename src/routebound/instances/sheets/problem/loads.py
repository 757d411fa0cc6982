"""Which columns of demand, pickup and capacity go together, and in what unit."""

import re
import statistics
from typing import Any, NamedTuple

from routebound.instances.sheets.cells.numbers import amount, unit_in
from routebound.instances.sheets.cells.units import LOAD_KINDS, Unit
from routebound.instances.sheets.cells.values import BadCell, listed
from routebound.instances.sheets.columns.choices import NO_COLUMN
from routebound.instances.sheets.columns.evidence import kind_of_load
from routebound.instances.sheets.columns.headers import Column, words_of
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import IDLE_WORDS
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.questions import Choice

Loads = list[list[float | None]]
HEAVIEST_TRUCK_TONNES = 60


class Side(NamedTuple):
    """A column of loads, with the unit that its header or its cells give."""

    table: Table
    column: Column
    unit: Unit | None
    kind: str | None


class LoadColumns(NamedTuple):
    """Each load dimension has one value a row, in the unit of the demand."""

    demands: Loads
    pickups: Loads
    capacities: Loads
    units: list[str]


def read_loads(customers: Table, fleet: Table) -> LoadColumns:
    demands, capacities = _sides(customers, "demand"), _sides(fleet, "capacity")
    pickups = _pickups_by_demand(_sides(customers, "pickup"), demands)
    # A kind of load that is only picked up is a dimension too.
    leads = demands + [side for side in pickups if side not in demands]
    if not leads:
        _warn_of_no_demand(customers, fleet, capacities)
        limits = [values for side in capacities for values in _values(side, side.unit)]
        return LoadColumns([], [], limits, _units([(side, side.unit) for side in capacities]))
    pairs = _paired(leads, capacities) if capacities else [(side, None) for side in leads]
    loads, units = LoadColumns([], [], [], []), []
    for lead, capacity in pairs:
        unit = lead.unit or (capacity.unit if capacity else None)
        values = _values(lead, unit)
        blank: Loads = [[None] * len(customers.rows)] * len(values)
        loads.demands.extend(values if lead in demands else blank)
        if capacity:
            loads.capacities.extend(_values(capacity, unit))
            if lead.unit and capacity.unit and lead.unit != capacity.unit:
                capacity.table.note(f"capacity converted from {capacity.unit.name} to {lead.unit.name}")
            elif not (lead.unit and capacity.unit):
                _judge_units(lead, capacity, values[-1], loads.capacities[-1])
        if lead in demands:
            values = _pickups(pickups[lead], lead, capacity, len(values)) if lead in pickups else blank
        loads.pickups.extend(values)
        units.append((lead, unit))
    return loads._replace(units=_units(units))


def _pickups_by_demand(pickups: list[Side], demands: list[Side]) -> dict[Side, Side]:
    """Each column of pickups under the demand of its kind or number, or under itself if there is none."""
    found: dict[Side, Side] = {}
    for pickup in sorted(pickups, key=lambda side: side.kind is None):
        table, column = pickup.table, pickup.column
        alike = [side for side in demands if pickup.kind and side.kind == pickup.kind]
        alike = alike or [side for side in demands if None in (side.kind, pickup.kind)]
        if column.number > 1 or any(other.column.number > 1 for other in pickups) or "1" in column.header:
            alike = [side for side in alike if side.column.number == column.number] or alike
        if len(alike) > 1 or (alike and alike[0] in found):
            names = " or ".join(repr(side.column.header) for side in alike)
            keys = [table.key_of(side.column).replace("demand", "pickup") for side in alike if side not in found]
            choices = [*(table.reading(key, column.position) for key in keys), table.ignoring(column.position)]
            said = f"{column.header!r} is ignored, as it may or may not go with {names}"
            table.ask("pickup", said, choices, column.position)
        else:
            found[alike[0] if alike else pickup] = pickup
    return found


def _pickups(pickup: Side, demand: Side, capacity: Side | None, width: int) -> Loads:
    """In the unit of their demand, and with as many dimensions."""
    table, column = pickup.table, pickup.column
    units = list(dict.fromkeys(side.unit for side in (demand, capacity) if side and side.unit))
    values = _values(pickup, units[0] if units else pickup.unit)
    if len(values) != width:
        said = f"has {len(values)} numbers a cell, and the demand {width}"
        table.header_fault(column, f"{said}; give one for each dimension")
    if pickup.unit is None and len(units) > 1:
        table.header_fault(column, f"could be in {units[0].name} or {units[1].name}; end the header with its unit")
    elif pickup.unit is None and units:
        table.note(f"{column.header!r} has no unit: assumed {units[0].name}, like the demand")
    return (values * width)[:width]


def _units(loads: list[tuple[Side, Unit | None]]) -> list[str]:
    """What outputs write after each load: its unit, and its header where the units do not tell the loads apart."""
    units = [unit.name.replace("3", "³") if unit else "" for _, unit in loads]
    for number, (side, _) in enumerate(loads):
        unclear = len(loads) > 1 and (not loads[number][1] or [u for _, u in loads].count(loads[number][1]) > 1)
        if unclear and side.column.rank != 0:
            units[number] = f"{units[number]} {re.sub(r'[(].*?[)]', '', side.column.header).strip()}".strip()
    return units if any(units) else []


def _warn_of_no_demand(customers: Table, fleet: Table, capacities: list[Side]) -> None:
    stock = any(map(customers.filled, customers.all("daily_demand", "initial_inventory")))
    settled = any(slot.key == "demand" for slot in customers.settled_keys)
    if capacities and customers.rows and not stock and not settled:
        numbers = [at for at in customers.free() if customers.profile(at).numbers and not customers.profile(at).codes]
        varied = [at for at in numbers if kind_of_load(customers, at) or len(customers.profile(at).values) > 1]
        varied = [at for at in varied if IDLE_WORDS.isdisjoint(words_of(customers.labels[at]))]
        choices = [customers.reading("demand", at, label=f"{customers.title(at)} is the load") for at in varied]
        choices.append(Choice(label="The stops have no load", layout={"columns": {"customers.demand": NO_COLUMN}}))
        positions = [side.column.position for side in capacities]
        titles = some([fleet.title(at) for at in positions])
        said = f"nothing counts against {titles}, as no column of the customers is read as demand"
        fleet.ask("demand", said, choices, *positions)


def _sides(table: Table, key: str) -> list[Side]:
    return [_side(table, column) for column in table.all(key) if any(map(table.filled, column.parts))]


def _side(table: Table, column: Column) -> Side:
    units = (unit for part in column.parts for unit in (part.unit, *map(unit_in, table.cells(part))))
    unit = next((unit for unit in units if unit and unit.kind in LOAD_KINDS), None)
    return Side(table, column, unit, unit.kind if unit else column.kind)


def _paired(demands: list[Side], capacities: list[Side]) -> list[tuple[Side, Side]]:
    numbered = all(len({side.column.number for side in sides}) == len(sides) > 1 for sides in (demands, capacities))

    def alike(demand: Side, capacity: Side) -> bool:
        if numbered and None in (demand.kind, capacity.kind):
            return demand.column.number == capacity.column.number
        if demand.kind and all(sum(side.kind == demand.kind for side in own) == 1 for own in (demands, capacities)):
            return demand.kind == capacity.kind
        # A plain "quantity" beside a weight is not surely what a plain "capacity" limits.
        sure = demand.kind or demand.column.rank <= 0 or all(side.kind is None for side in demands)
        return bool(sure) and (demand.kind, demand.column.number) == (capacity.kind, capacity.column.number)

    pairs = [(demand, capacity) for demand in demands for capacity in capacities if alike(demand, capacity)]
    demands_left = [side for side in demands if all(side is not pair[0] for pair in pairs)]
    capacities_left = [side for side in capacities if all(side is not pair[1] for pair in pairs)]
    if demands_left and capacities_left:
        vague = any(side.kind is None for side in demands_left + capacities_left)
        if vague and len(demands_left) == len(capacities_left) == 1:
            pairs.append((demands_left[0], capacities_left[0]))
        elif vague or not pairs:
            capacity, names = capacities_left[0], " or ".join(repr(side.column.header) for side in demands_left)
            choices = [d.table.reading("demand", d.column.position, label=d.column.header) for d in demands_left]
            said = f"may or may not be the limit on {names}, as the headers do not end with the same unit"
            said = capacity.table.ask("limit", said, choices, capacity.column.position, blocking=True)
            capacity.table.header_fault(capacity.column, said)
    return sorted(pairs, key=lambda pair: pair[0].column.position)


def _values(side: Side, target: Unit | None) -> Loads:
    """Usually one dimension, but a cell from Python may hold a list."""
    table, column = side.table, side.column
    if column.addends:

        def addend(part: Column) -> list[float | None]:
            own = _side(table, part._replace(addends=()))
            if own.unit and own.kind != side.kind:
                table.header_fault(part, f"is in {own.unit.name}, which cannot be added to {side.kind}; leave it out")
            return _values(own, target)[0]

        return [table.summed(column, addend)]
    mark, per = table.mark(column), target.size if target else 1.0
    mixed = column.unit is None and len(set(filter(None, map(unit_in, table.cells(column))))) > 1

    def parse(cell: Any) -> list[float]:
        if mixed and not unit_in(cell):
            raise BadCell("has no unit in a column of several units; add it")
        return [amount(item, mark, side.kind, side.unit, per) for item in listed(cell) or [cell]]

    key = f"{column.key} {column.number}" if any(other.number > 1 for other in table.all(column.key)) else column.key
    rows = table.read(column, parse, key + (f" in {side.unit.name}" if side.unit else ""))
    width = max((len(row) for row in rows if row), default=1)
    for index, row in enumerate(rows):
        if row and len(row) < width and any(row):
            table.fault(index, column, f"has {len(row)} of the {width} numbers needed; give one for each dimension")
    return [[row[n] if row and n < len(row) else None for row in rows] for n in range(width)]


def _judge_units(demand: Side, capacity: Side, needs: list[float | None], room: list[float | None]) -> None:
    """Where a side has no unit both are taken to have the same, unless tonnes against kilograms is as likely."""
    loads, limits = [value for value in needs if value], [value for value in room if value]
    if not loads or not limits:
        return
    unit, largest = demand.unit or capacity.unit, max(limits)
    unclear = statistics.median(loads) > 10 * largest
    if unit and unit.name == "t":
        unclear |= largest > HEAVIEST_TRUCK_TONNES or max(loads) > largest
    elif unit and unit.name == "kg" and demand.unit:
        unclear |= largest <= HEAVIEST_TRUCK_TONNES and (largest < max(10, *loads) or not largest.is_integer())
    elif unit and unit.name == "kg":
        unclear |= max(loads) * 1000 <= largest
    vague, other, values = (demand, capacity, needs) if capacity.unit else (capacity, demand, room)
    if unclear:
        index = values.index(max(filter(None, values)))
        against = f"{other.column.header!r} up to {max(limits if vague is demand else loads):g}"
        fix = "end both headers with their unit, such as (kg) or (t)"
        vague.table.doubt(index, vague.column, f"has no unit, against {against}: tonnes or kilograms? {fix}")
    elif unit:
        vague.table.note(f"{vague.column.header!r} has no unit: assumed {unit.name}, like {other.column.header!r}")
