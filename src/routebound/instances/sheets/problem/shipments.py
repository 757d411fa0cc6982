"""Shipments: the row where a load is picked up, or the columns that say so on its own row."""

from typing import Any

from routebound.core.problem.fields import suggestion
from routebound.core.problem.parts import Customer
from routebound.core.problem.shipments import first_shipment_fault
from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.cells.values import BadCell, shown, text
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import ORIGIN
from routebound.instances.sheets.problem.places import Entry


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
    places = Directory(table.join.by_id) if table.join else Directory(())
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
