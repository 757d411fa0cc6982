"""Where each vehicle starts, reloads and ends: at depots that it names, or at a position of its own."""

import itertools
from typing import Any

from routebound.core.problem.fields import suggestion
from routebound.instances.sheets.cells.names import Directory, numbered_apart
from routebound.instances.sheets.cells.numbers import whole
from routebound.instances.sheets.cells.values import BadCell, folded, listed, names_in, text
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import POSITION_KEYS
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.places import Entry
from routebound.instances.sheets.problem.positions import judge_positions, middle_of, point_of, read_positions

_EVERY_DEPOT = {"any", "all", "todos", "tous", "alle", "tutti", "semua"}


class DepotDirectory(Directory):
    def __init__(self, depots: list[Entry]) -> None:
        super().__init__((depot["id"], depot.get("name")) for depot in depots)

    def find(self, written: str) -> str | None:
        """A depot that shares its number with a customer has been renamed, so that name is tried too."""
        return super().find(written) or super().find(f"depot {written}")

    def one(self, cell: Any) -> str:
        if not (found := self.find(name := text(cell))):
            raise BadCell(f"is not a depot; {suggestion(name, self.ids)}")
        return found

    def several(self, cell: Any) -> list[str] | None:
        names = [text(cell)] if listed(cell) is None and self.find(text(cell)) else names_in(cell)
        if folded(text(cell)) in _EVERY_DEPOT and not self.find(text(cell)):
            return list(self.ids) or None
        for name in itertools.filterfalse(self.find, names):
            raise BadCell(f"names {name!r}, which is not a depot; {suggestion(name, self.ids)}")
        return [str(self.find(name)) for name in names] or None


def has_homes(fleet: Table) -> bool:
    return any(row.point for row in fleet.rows) or any(map(fleet.filled, fleet.all(*POSITION_KEYS)))


def read_trips(table: Table, depots: list[Entry]) -> dict[str, list[Any]]:
    """For each vehicle, its number of trips, and the depots where they end."""
    directory = DepotDirectory(depots)
    column = table.column("max_trips")

    def trips_in(cell: Any) -> int:
        if not (trips := whole(cell, table.mark(column))):
            raise BadCell("is no trip at all; write 1 for a vehicle that never reloads")
        return trips

    idle = [own.position for own in table.all("reload_depots", "reload_time") if table.filled(own)]
    if idle and not table.all("max_trips", "load_first", "unload_last"):
        said = f"nothing comes of {some([*map(table.title, idle)])}, as without max_trips each vehicle makes one trip"
        table.ask("trips", said, [table.ignoring(*idle)], *idle)
    return {
        "max_trips": table.read(column, trips_in),
        "reload_depots": table.read(table.column("reload_depots"), directory.several),
        "end_depot": table.read(table.column("end_depot"), directory.one),
    }


def read_homes(table: Table, ids: list[str], depots: list[Entry], customers: list[Entry]) -> list[str | None]:
    """Each vehicle's depot. A position where there is none yet is added to `depots`."""
    column, given = table.column("depot"), list(depots)
    positions = read_positions(table, required=False)
    judge_positions(table, positions, middle_of(customers))
    directory, by_id = DepotDirectory(given), {d["id"]: d for d in given}
    taken = [place["id"] for place in (*depots, *customers)]
    homes: list[str | None] = []
    for index, (name, position) in enumerate(zip(table.read(column, text), positions, strict=True)):
        home = name and directory.find(name)
        if position and not home:
            here = next((depot for depot in depots if point_of(depot) == point_of(position)), None)
            if here is None:
                taken.append(numbered_apart([*taken, name or f"{ids[index]} start"])[-1])
                depots.append(here := {"id": taken[-1]} | position)
            home = here["id"]
        elif position and home and column and point_of(by_id[home]) not in (None, point_of(position)):
            at_depots = table.ignoring(*table.positions(*POSITION_KEYS), label="At the depots")
            choices = [at_depots, table.ignoring(column.position, label="At their own")]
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
