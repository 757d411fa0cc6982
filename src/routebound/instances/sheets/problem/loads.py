"""Which column of demand goes with which column of capacity, and in what unit."""

import re
import statistics
from typing import Any, NamedTuple

from routebound.instances.sheets.cells.numbers import amount, unit_in
from routebound.instances.sheets.cells.units import LOAD_KINDS, Unit
from routebound.instances.sheets.cells.values import BadCell, listed
from routebound.instances.sheets.columns.advice import column_option
from routebound.instances.sheets.columns.evidence import kind_of_load
from routebound.instances.sheets.columns.headers import Column
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import some

Loads = list[list[float | None]]
HEAVIEST_TRUCK_TONNES = 60


class Side(NamedTuple):
    """A column of loads, with the unit that its header or its cells give."""

    table: Table
    column: Column
    unit: Unit | None
    kind: str | None


def read_loads(customers: Table, fleet: Table) -> tuple[Loads, Loads, list[str]]:
    """Demands, capacities and units. Each load dimension has one value a row, in the unit of the demand."""
    demands, capacities = _sides(customers, "demand"), _sides(fleet, "capacity")
    if not demands or not capacities:
        _warn_of_no_demand(customers, fleet, capacities)
        return _alone(demands), _alone(capacities), _units([(side, side.unit) for side in demands or capacities])
    needs: Loads = []
    room: Loads = []
    pairs = _paired(demands, capacities)
    for demand, capacity in pairs:
        unit = demand.unit or capacity.unit
        needs += _values(demand, unit)
        room += _values(capacity, unit)
        if demand.unit and capacity.unit and demand.unit != capacity.unit:
            capacity.table.note(f"capacity converted from {capacity.unit.name} to {demand.unit.name}")
        elif not (demand.unit and capacity.unit):
            _judge_units(demand, capacity, needs[-1], room[-1])
    return needs, room, _units([(demand, demand.unit or capacity.unit) for demand, capacity in pairs])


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
        positions = [side.column.position for side in capacities]
        numbers = [at for at in customers.free() if customers.profile(at).numbers and not customers.profile(at).codes]
        loads = [at for at in numbers if kind_of_load(customers, at)] or numbers[:1]
        name = f"give {column_option(customers, 'demand', *loads)}" if loads else "add a column named demand"
        titles = some([fleet.title(at) for at in positions])
        said = f"nothing counts against {titles}, as no column of the customers is read as demand"
        fleet.warn(f"{said}; {name}, or confirm with --column demand=-", *positions)


def _sides(table: Table, key: str) -> list[Side]:
    columns = [column for column in table.all(key) if any(map(table.filled, (column, *column.addends)))]
    return [_side(table, column) for column in columns]


def _side(table: Table, column: Column) -> Side:
    units = (unit for part in (column, *column.addends) for unit in (part.unit, *map(unit_in, table.cells(part))))
    unit = next((unit for unit in units if unit and unit.kind in LOAD_KINDS), None)
    return Side(table, column, unit, unit.kind if unit else column.kind)


def _alone(sides: list[Side]) -> Loads:
    return [values for side in sides for values in _values(side, side.unit)]


def _paired(demands: list[Side], capacities: list[Side]) -> list[tuple[Side, Side]]:
    numbered = all(len({side.column.number for side in sides}) == len(sides) > 1 for sides in (demands, capacities))

    def alike(demand: Side, capacity: Side) -> bool:
        if numbered and None in (demand.kind, capacity.kind):
            return demand.column.number == capacity.column.number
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
            fix = "end both headers with the same unit, such as (kg), or choose with --column demand=HEADER"
            capacity.table.header_fault(capacity.column, f"may or may not be the limit on {names}; {fix}")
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
