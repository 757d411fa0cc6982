"""Customers and depots from their tables."""

from collections.abc import Callable, Sequence
from typing import Any

from routebound.core.problem.parts import PERIODIC_KEYS, Customer
from routebound.instances.sheets.cells.names import numbered_apart
from routebound.instances.sheets.cells.priorities import priority_of
from routebound.instances.sheets.cells.values import shown, text
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.hours import Hours
from routebound.instances.sheets.problem.loads import LoadColumns
from routebound.instances.sheets.problem.plain import read_plain
from routebound.instances.sheets.problem.positions import read_positions
from routebound.instances.sheets.problem.week import read_week

Entry = dict[str, Any]


def entries(values: dict[str, list[Any]]) -> list[Entry]:
    """Rows from columns, without the blanks."""
    rows = zip(*values.values(), strict=True)
    return [{key: value for key, value in zip(values, row, strict=True) if value is not None} for row in rows]


def read_places(table: Table, need_positions: bool) -> list[Entry]:
    """The id, name and position of each row, and for an order, the id of its `place`."""
    positions = read_positions(table, need_positions)
    id_column, name_column = table.column("id"), table.column("name")
    if not id_column and not name_column:
        # "Location" may be all that names a place.
        spots = [c for c in table.all("address") if c.name == "position"] + table.all("position") * (not any(positions))
        name_column = next(iter(spots), None)
    given = table.read(id_column, text)
    names = table.read(name_column, text, "name" if id_column else "id")
    if not id_column and not name_column:
        table.note("no id or name: numbered from 1")
    homes = [shown(row.cells[table.join.place_id]) if table.join else None for row in table.rows]
    given = [id_ or (home if id_column else None) for id_, home in zip(given, homes, strict=True)]
    prefix = "depot " if table.role == "depots" else ""
    labels = [id_ or name or f"{prefix}{n}" for n, (id_, name) in enumerate(zip(given, names, strict=True), start=1)]
    ids = numbered_apart(labels)
    first: dict[str, int] = {}
    for index, label in enumerate(labels):
        earlier = first.setdefault(label, index)
        # A customer's code on two orders to one address is two stops. Anything else is a slip.
        if earlier != index and id_column and given[index]:
            same_address = (homes[index] or positions[index]) and (homes[index], positions[index]) == (
                homes[earlier],
                positions[earlier],
            )
            if id_column.rank == 0 or not same_address:
                table.fault(index, id_column, f"is a duplicate id, as in row {table.rows[earlier].number}; change one")
    if repeats := [repr(id_) for id_, label in zip(ids, labels, strict=True) if id_ != label]:
        table.note(f"one name on several rows makes several stops: {some(repeats)}")
    prefix = "" if table.role == "customers" else f"{table.grid.where}, "
    table.findings.row_of |= {id_: f"{prefix}row {table.row_number(n)} ({id_!r})" for n, id_ in enumerate(ids)}
    if not id_column:
        names = [name if name != id_ else None for name, id_ in zip(names, ids, strict=True)]
    return [
        entry | position
        for entry, position in zip(entries({"id": ids, "name": names, "place": homes}), positions, strict=True)
    ]


def read_needs(
    table: Table, hours: Hours, loads: LoadColumns, days: Sequence[str] | None, vehicles: Callable[[Any], list[str]]
) -> list[Entry]:
    """What each customer asks for."""
    values: dict[str, list[Any]] = {
        "windows": hours.windows(),
        "preferred": hours.window("preferred window", ("preferred", "preferred_from", "preferred_to")),
        "vehicles": table.read(table.column("vehicles"), vehicles),
        "priority": table.read(table.column("priority"), priority_of),
    }
    if any(values["priority"]):
        table.note("when not all fit, the highest priority is served first: 2 before 1, and a blank is 0")
    values |= read_plain(hours, Customer, without=() if days else PERIODIC_KEYS)
    for key, columns in (("demand", loads.demands), ("pickup", loads.pickups)):
        if columns:
            values[key] = [[value or 0.0 for value in row] if any(row) else None for row in zip(*columns, strict=True)]
    if days:
        values |= read_week(table, hours, days)
    if not any(values.get("daily_demand", ())):
        for demand in loads.demands or [[None] * len(table.rows)]:
            table.note_default("demand", demand, "0")
    table.note_default("service time", values["service"], "0")
    return entries(values)
