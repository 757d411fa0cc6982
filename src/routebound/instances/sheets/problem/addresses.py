"""Positions for the rows that have only an address."""

from routebound.core.errors import InputError
from routebound.instances.sheets.cells.names import loose
from routebound.instances.sheets.cells.values import is_dash, shown
from routebound.instances.sheets.columns.contact import are_rivals
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import ADDRESS_KEYS
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.positions import rows_without_position
from routebound.maps.addresses.rows import AddressRow


def address_parts(table: Table) -> list[dict[str, str]]:
    """Each row's address, by kind of part."""
    for key in ("address", "street"):
        if are_rivals(headers := [column.header for column in table.all(key) if table.filled(column)]):
            raise InputError(f"{table.grid.where}: {some(headers)} are several addresses; give --column {key}=HEADER")
    parts: list[dict[str, str]] = [{} for _ in table.rows]
    for column in table.all(*ADDRESS_KEYS):
        kind = column.key.removeprefix("house_")
        for part in (column, *column.addends):
            for own, cell in zip(parts, table.cells(part), strict=True):
                if not is_dash(shown(cell)):
                    own[kind] = f"{own[kind]}, {shown(cell)}" if kind in own else shown(cell)
    return parts


def locate_rows(table: Table, depot_rows: list[int]) -> None:
    """Give them a point. Customers that are not found are left out, but a depot or a home must be found."""
    locator = table.findings.locator
    lacking = rows_without_position(table)
    needed = ("address", "street") if table.role == "vehicles" else ("address", "street", "postcode", "town")
    if locator is None or not lacking or not table.all(*needed):
        return
    parts = address_parts(table)
    if table.role == "vehicles":
        at_depot = {index for column in table.all("depot") for index, cell in enumerate(table.cells(column)) if cell}
        lacking = [index for index in lacking if parts[index] and index not in at_depot]
    essential = [index for index in lacking if table.role != "customers" or index in depot_rows]
    lost: set[int] = set()
    for indices in filter(None, (essential, sorted({*lacking} - {*essential}))):
        asked = [AddressRow(table.row_label(index), parts[index]) for index in indices]
        others = len(lacking) < len(table.rows)
        points = locator.positions(table.grid.where, asked, table.findings.warn, indices is essential, others)
        for index, point in zip(indices, points, strict=True):
            table.rows[index] = table.rows[index]._replace(point=point)
            lost |= set() if point else {index}
        table.understood |= {part.position: c.key for c in table.all(*ADDRESS_KEYS) for part in (c, *c.addends)}
    if tied := _tied_to(table, lost):
        rows = some([table.row_label(index) for index in sorted(tied)])
        table.warn(f"left out too, as part of a shipment whose address is not found: {rows}")
    if lost:
        table.set_rows([row for index, row in enumerate(table.rows) if index not in lost and index not in tied])


def _tied_to(table: Table, lost: set[int]) -> set[int]:
    """The other rows of their shipments, which are served all or not at all."""
    naming = table.all("id", "name", "pickup_from")
    if not table.all("pickup_from"):
        return set()
    sources = set(map(loose, table.profile(table.all("pickup_from")[0].position).texts))
    links = [sources & {loose(shown(row.cells[column.position])) for column in naming} for row in table.rows]
    reached = set(lost)
    while True:
        names = set().union(*(links[index] for index in reached))
        if not (more := {index for index, own in enumerate(links) if own & names} - reached):
            return reached - lost
        reached |= more
