"""Customers and depots from their tables."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

from routebound.core.problem.parts import PERIODIC_KEYS, Customer
from routebound.instances.sheets.cells.names import numbered_apart
from routebound.instances.sheets.cells.priorities import priority_of
from routebound.instances.sheets.cells.values import shown, text, yes_or_no
from routebound.instances.sheets.columns.headers import CHOSEN
from routebound.instances.sheets.columns.selection import marked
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
    numbers = itertools.accumulate(not row.moved for row in table.rows)
    labels = [id_ or name or f"{prefix}{n:d}" for n, id_, name in zip(numbers, given, names, strict=True)]
    orders = {label for label, row in zip(labels, table.rows, strict=True) if row.number}
    for index, row in enumerate(table.rows):
        if row.moved:
            labels[index] = f"{labels[index + 1]} pickup"
            given[index] = None
        elif not row.number and labels[index] in orders:
            labels[index] = f"depot {labels[index]}"  # orders and places may both count from 1
    ids = numbered_apart(labels)
    first: dict[str, int] = {}
    for index, label in enumerate(labels):
        earlier = first.setdefault(label, index)
        # A customer's code on two orders to one address is two stops. Anything else is a slip.
        if earlier != index and id_column and given[index]:
            same_address = (homes[index], positions[index]) == (homes[earlier], positions[earlier])
            if id_column.rank == 0 or not (same_address and (homes[index] or positions[index])):
                table.fault(index, id_column, f"is a duplicate id, as in row {table.rows[earlier].number}; change one")
    if repeats := [repr(id_) for id_, label in zip(ids, labels, strict=True) if id_ != label]:
        table.note(f"one name on several rows makes several stops: {some(repeats)}")
    prefix = "" if table.role == "customers" else f"{table.grid.where}, "
    table.findings.row_of |= {id_: f"{prefix}row {table.row_number(n)} ({id_!r})" for n, id_ in enumerate(ids)}
    if not id_column:
        names = [name if name != id_ else None for name, id_ in zip(names, ids, strict=True)]
    named = entries({"id": ids, "name": names, "place": homes})
    return [entry | position for entry, position in zip(named, positions, strict=True)]


def with_ticked_skills(table: Table, skills: list[Any]) -> list[Any]:
    """A yes under "skill: cold" adds the skill "cold"."""
    for column in table.all("skill"):
        ticks = table.read(column, yes_or_no, f"skill: {column.name}")
        name = str(column.name).casefold()
        skills = [[*(own or ()), name] if tick else own for own, tick in zip(skills, ticks, strict=True)]
    return skills


def _priorities(table: Table) -> list[int | None]:
    if rank := table.column("rank"):
        # 1, 2, 10 or P1, P2 or A, B: the shorter comes first, and then the alphabet decides.
        ranks = table.read(rank, lambda cell: (len(shown(cell)), shown(cell).upper()), "priority, the lowest first")
        levels = sorted({own for own in ranks if own}, reverse=True)
        return [levels.index(own) + 1 if own else None for own in ranks]
    column = table.column("priority")
    numbers = set(table.profile(column.position).numbers) if column else set()
    if column and column.rank != CHOSEN and len(numbers) > 1 and numbers != {0, 1} and not table.findings.written:
        said = f"when not all fit, {max(numbers):g} under {column.header!r} is served before {min(numbers):g}"
        choices = [table.reading(key, column.position) for key in ("priority", "rank")]
        table.ask("priority", said, choices, column.position)
    return table.read(column, priority_of)


def read_needs(
    table: Table, loads: LoadColumns, days: Sequence[str] | None, vehicles: Callable[[Any], list[str]]
) -> list[Entry]:
    """What each customer asks for."""
    values: dict[str, list[Any]] = {
        "windows": Hours(table).windows(),
        "preferred": Hours(table).window("preferred window", ("preferred", "preferred_from", "preferred_to")),
        "vehicles": table.read(table.column("vehicles"), vehicles, by_name=True),
        "priority": _priorities(table),
    }
    values |= read_plain(table, Customer, without=() if days else PERIODIC_KEYS)
    for key, columns in (("demand", loads.demands), ("pickup", loads.pickups)):
        if columns:
            values[key] = [[value or 0.0 for value in row] if any(row) else None for row in zip(*columns, strict=True)]
    pickups = marked(table, "pickup")
    for index in pickups if loads.demands else ():
        both = [load for key in ("demand", "pickup") if (load := values[key][index])]
        values["pickup"][index] = [*map(sum, zip(*both, strict=True))] or None
        values["demand"][index] = None
    values["skills"] = with_ticked_skills(table, values["skills"])
    if rep := table.column("rep"):
        named = table.read(rep, vehicles, by_name=True)
        values["vehicles"] = [own or allowed for own, allowed in zip(named, values["vehicles"], strict=True)]
    if days:
        values |= read_week(table, days)
    if not any(values.get("daily_demand", ())):
        for demand in loads.demands or [[None] * len(table.rows)]:
            table.note_default("demand", demand, "0")
    table.note_default("service time", values["service"], "0")
    return entries(values)
