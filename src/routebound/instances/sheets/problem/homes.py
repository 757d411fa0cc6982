"""Where each vehicle starts and ends: at depots that it names, or at a position of its own."""

from typing import Any

from routebound.core.problem.fields import suggestion
from routebound.instances.sheets.cells.names import Directory, numbered_apart
from routebound.instances.sheets.cells.values import BadCell, text
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import POSITION_KEYS
from routebound.instances.sheets.problem.places import Entry
from routebound.instances.sheets.problem.positions import judge_positions, middle_of, point_of, read_positions


def find_depot(directory: Directory, name: str) -> str | None:
    """A depot that shares its number with a customer has been renamed, so that name is tried too."""
    return directory.find(name) or directory.find(f"depot {name}")


def has_homes(fleet: Table) -> bool:
    return any(row.point for row in fleet.rows) or any(map(fleet.filled, fleet.all(*POSITION_KEYS)))


def read_ends(table: Table, depots: list[Entry]) -> list[str | None]:
    directory = Directory((depot["id"], depot.get("name")) for depot in depots)

    def depot_in(cell: Any) -> str:
        name = text(cell)
        if not (found := find_depot(directory, name)):
            raise BadCell(f"is not a depot; {suggestion(name, [depot['id'] for depot in depots])}")
        return found

    return table.read(table.column("end_depot"), depot_in)


def read_homes(table: Table, ids: list[str], depots: list[Entry], customers: list[Entry]) -> list[str | None]:
    """Each vehicle's depot. A position where there is none yet is added to `depots`."""
    column, given = table.column("depot"), list(depots)
    positions = read_positions(table, required=False)
    judge_positions(table, positions, middle_of(customers))
    directory, by_id = Directory((depot["id"], depot.get("name")) for depot in given), {d["id"]: d for d in given}
    taken = [place["id"] for place in (*depots, *customers)]
    homes: list[str | None] = []
    for index, (name, position) in enumerate(zip(table.read(column, text), positions, strict=True)):
        home = name and find_depot(directory, name)
        if position and not home:
            here = next((depot for depot in depots if point_of(depot) == point_of(position)), None)
            if here is None:
                taken.append(numbered_apart([*taken, name or f"{ids[index]} start"])[-1])
                depots.append(here := {"id": taken[-1]} | position)
            home = here["id"]
        elif position and home and column and point_of(by_id[home]) not in (None, point_of(position)):
            own = [other.position for other in table.all(*POSITION_KEYS)]
            choices = [
                table.ignoring(*own, label="At the depots"),
                table.ignoring(column.position, label="At their own"),
            ]
            said = f"vehicles start at the depots under {column.header!r}, not at their own positions"
            table.ask("homes", said, choices, column.position)
        elif name and not home and given:
            table.fault(index, column, f"is not a depot; {suggestion(name, by_id)}")
        homes.append(home or None)
    if len(depots) > len(given):
        table.note(f"{len(depots) - len(given):,} start positions became depots")
    for index, home in enumerate(homes):
        if home is None and not given and has_homes(table):
            table.fault(index, None, 'has no start position; fill it in, or give --depot "LAT,LON"')
    if (addresses := table.all("address", "street")) and not has_homes(table) and not column:
        said = f"vehicles start at the depot, as {addresses[0].header!r} cannot be looked up without a map"
        table.ask("homes", said, [], addresses[0].position, accept="That is right")
    if len(depots) > 1:
        table.note_default("depot", homes, repr(depots[0]["id"]))
    return homes
