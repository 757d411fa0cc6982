"""The columns that name other places or count trips: a vehicle's reloads, and where a shipment is loaded."""

import re
from typing import Any

from routebound.core.problem.fields import suggestion
from routebound.core.problem.parts import Customer
from routebound.core.problem.shipments import first_shipment_fault
from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.cells.numbers import whole
from routebound.instances.sheets.cells.values import BadCell, folded, listed, shown, text
from routebound.instances.sheets.columns.advice import ignore_option
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.homes import find_depot
from routebound.instances.sheets.problem.places import Entry, entries

_EVERY_DEPOT = {"any", "all", "todos", "tous", "alle", "tutti", "semua"}


def read_trips(table: Table, depots: list[Entry]) -> list[Entry]:
    """For each vehicle, its number of trips and where it reloads."""
    column, ids = table.column("max_trips"), [depot["id"] for depot in depots]
    mark = table.mark(column) if column else None
    directory = Directory((depot["id"], depot.get("name")) for depot in depots)

    def trips_in(cell: Any) -> int:
        if not (trips := whole(cell, mark)):
            raise BadCell("is no trip at all; write 1 for a vehicle that never reloads")
        return trips

    def depots_in(cell: Any) -> list[str] | None:
        if (items := listed(cell)) is not None:
            names = list(map(shown, items))
        elif find_depot(directory, written := text(cell)):
            names = [written]
        elif folded(written) in _EVERY_DEPOT:
            names = ids
        else:
            names = [name for part in re.split(r"[,;/|+\n]", written) if (name := part.strip())]
        for name in names:
            if not find_depot(directory, name):
                raise BadCell(f"names {name!r}, which is not a depot; {suggestion(name, ids)}")
        return [str(find_depot(directory, name)) for name in names] or None

    values: dict[str, list[Any]] = {
        "max_trips": table.read(column, trips_in),
        "reload_depots": table.read(table.column("reload_depots"), depots_in),
    }
    if column is None and (idle := [c.position for c in table.all("reload_depots", "reload_time") if table.filled(c)]):
        fix = f"add a column named max_trips, or confirm with {' '.join(ignore_option(table, at) for at in idle)}"
        table.warn(f"each vehicle makes one trip, so nothing comes of {some([*map(table.title, idle)])}; {fix}", *idle)
    return entries(values)


def read_shipments(table: Table, customers: dict[int, Entry], depots: list[Entry]) -> None:
    """Give `pickup_from` to the customers, which are by row. A cell may hold an id, a name, or the id of a place."""
    if (column := table.column("pickup_from")) is None:
        return
    everywhere = [*customers.values(), *depots]
    directory = Directory((place["id"], place.get(key)) for place in everywhere for key in ("name", "place"))

    def source_in(cell: Any) -> str:
        matches = directory.matches(written := text(cell))
        if len(matches) > 1:
            raise BadCell(f"could be {' or '.join(map(repr, matches[:5]))}; write the id")
        if not matches:
            raise BadCell(f"is not a customer; {suggestion(written, [place['id'] for place in customers.values()])}")
        return matches[0]

    sources = table.read(column, source_in)
    for index, customer in customers.items():
        if sources[index] is not None:
            customer["pickup_from"] = sources[index]
    links = [Customer.model_construct(id=c["id"], pickup_from=c.get("pickup_from")) for c in customers.values()]
    if fault := first_shipment_fault(links, [depot["id"] for depot in depots]):
        number, message = fault
        table.fault(list(customers)[number], column, f"will not do: {message.replace('names the', 'it names the')}")
