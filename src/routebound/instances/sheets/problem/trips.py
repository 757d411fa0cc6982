"""The columns that name other places or count trips: a vehicle's reloads, and where a shipment is loaded."""

import re
from typing import Any

from routebound.core.problem.fields import suggestion
from routebound.core.problem.parts import Customer
from routebound.core.problem.shipments import first_shipment_fault
from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.cells.numbers import whole
from routebound.instances.sheets.cells.values import BadCell, folded, listed, shown, text
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import ORIGIN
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
    idle = [own.position for own in table.all("reload_depots", "reload_time") if table.filled(own)]
    if idle and not table.all("max_trips", "load_first", "unload_last"):
        said = f"nothing comes of {some([*map(table.title, idle)])}, as without max_trips each vehicle makes one trip"
        table.ask("trips", said, [table.ignoring(*idle)], *idle)
    return entries(values)


def split_shipments(table: Table) -> None:
    """Put a row for its start above each row that says where its load is picked up."""
    origins = [column for column in table.columns if column.key.startswith(ORIGIN)]
    moved: dict[int, int] = {}
    for origin in origins:
        key = origin.key.removeprefix(ORIGIN)
        table.understood[origin.position] = origin.key
        if table.column(key) is None:
            table.columns.append(origin._replace(key=key))
        moved[table.all(key)[0].position] = origin.position
    link = table.column(ORIGIN + "place_id")
    places = Directory((id_, None) for id_ in table.join.by_id) if table.join else Directory(())
    rows = []
    for index, row in enumerate(table.rows if origins else ()):
        start = row._replace(cells=[None] * len(row.cells), moved=moved)
        if link and (name := shown(row.cells[link.position])):
            if table.join and (place := table.join.by_id.get(places.find(name) or "")):
                start = start._replace(cells=start.cells[: table.join.offset] + place.cells, place=place.number)
            else:
                table.fault(index, link, "is not in the table of places; add it there, or correct it")
        for target, source in moved.items():
            start.cells[target] = start.cells[target] if row.cells[source] is None else row.cells[source]
        rows += [start] if any(cell is not None for cell in start.cells) else []
        rows.append(row._replace(cells=[None if moved.get(at) == at else cell for at, cell in enumerate(row.cells)]))
    if origins:
        table.set_rows(rows)


def read_shipments(table: Table, customers: dict[int, Entry], depots: list[Entry]) -> None:
    """Give `pickup_from` to the customers, which are by row. A cell may hold an id, a name, or the id of a place."""
    for index, customer in customers.items():
        if table.rows[index].moved and index + 1 in customers:
            customers[index + 1]["pickup_from"] = customer["id"]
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
