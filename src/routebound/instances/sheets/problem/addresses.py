"""Positions for the rows that have only an address."""

from routebound.instances.sheets.cells.names import loose
from routebound.instances.sheets.cells.values import is_blank, shown
from routebound.instances.sheets.columns.contact import are_rivals
from routebound.instances.sheets.columns.layout import Row
from routebound.instances.sheets.columns.matching import rival_choices
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import ADDRESS_KEYS, LABEL_KEYS, POSITION_KEYS
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.positions import rows_without_position
from routebound.maps.addresses.rows import AddressRow


def address_parts(table: Table) -> list[dict[str, str]]:
    """Each row's address, by kind of part."""
    for key in ("address", "street"):
        columns = [column for column in table.all(key) if table.filled(column)]
        if are_rivals([column.header for column in columns]):
            choices = rival_choices(table, columns[0], columns[1].position)
            said = f"{some([repr(column.header) for column in columns])} are different addresses"
            table.refuse("tie", said, choices, columns[1].position)
    return _parts(table, table.rows)


def pin_names(table: Table, rows: list[Row]) -> list[str]:
    """What each row says of its place, as `pins` knows it. Unlike an order's id, this means the same tomorrow."""
    given = [[shown(row.cells[c.position]) for c in table.all(*POSITION_KEYS)] for row in rows]
    addresses = [", ".join(parts.values()) for parts in _parts(table, rows)]
    return [", ".join(filter(None, own)) or address for own, address in zip(given, addresses, strict=True)]


def _parts(table: Table, rows: list[Row]) -> list[dict[str, str]]:
    parts: list[dict[str, str]] = [{} for _ in rows]
    for column in table.all(*ADDRESS_KEYS):
        kind = column.key.removeprefix("house_")
        for part in column.parts:
            for own, cell in zip(parts, (row.cells[part.position] for row in rows), strict=True):
                if not is_blank(cell):
                    own[kind] = f"{own[kind]}, {shown(cell)}" if kind in own else shown(cell)
    return parts


def locate_rows(table: Table, depot_rows: list[int]) -> None:
    """Give them a point. Customers that are not found are left out, but a depot or a home must be found."""
    locator = table.findings.locator
    pins = table.choices.pins
    for index, name in enumerate(pin_names(table, table.rows) if pins else ()):
        row = table.rows[index]
        names = [name, *(shown(row.cells[column.position]) for column in table.all(*LABEL_KEYS))]
        table.rows[index] = row._replace(point=next((pins[name] for name in names if name in pins), None))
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
        table.understood |= {part.position: c.key for c in table.all(*ADDRESS_KEYS) for part in c.parts}
    if tied := _tied_to(table, lost):
        rows = some([table.row_label(index) for index in sorted(tied)])
        table.findings.warn(table.grid.where, f"left out too, as part of a shipment that is not found: {rows}")
    if lost:
        table.lost = [table.rows[index] for index in sorted(lost)]
        table.set_rows([row for index, row in enumerate(table.rows) if index not in lost and index not in tied])


def _tied_to(table: Table, lost: set[int]) -> set[int]:
    """The other rows of their shipments, which are served all or not at all."""
    naming = table.all("id", "name", "pickup_from")
    sources = set(map(loose, table.texts("pickup_from")))
    # The two ends of a shipment on one row share its number.
    links: list[set[object]] = [
        sources & {loose(shown(row.cells[c.position])) for c in naming} | {row.number} for row in table.rows
    ]
    reached = set(lost)
    while True:
        names = set().union(*(links[index] for index in reached))
        if not (more := {index for index, own in enumerate(links) if own & names} - reached):
            return reached - lost
        reached |= more
