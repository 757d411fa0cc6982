"""Which depot rows of a route sheet are reloads, and which start or end a route."""

from collections import defaultdict
from collections.abc import Mapping

from routebound.core.problem import Problem
from routebound.core.problem.parts import VehicleType
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.routes.lines import Label, RouteLine


def mark_reloads(table: Table, problem: Problem, lines: list[RouteLine], types: Mapping[str | None, str]) -> None:
    """A depot row is a reload if it says so, or if its vehicle may reload and it is not the route's start or end."""
    depot_rows: dict[Label, list[RouteLine]] = defaultdict(list)
    for line in lines:
        if line.is_depot:
            depot_rows[line.label].append(line)
    timed = bool(table.column("arrival") and table.column("departure"))
    for label, rows in depot_rows.items():
        vehicle = problem.vehicles[problem.vehicle_number.get(types[label.vehicle], 0)]
        unsaid = [line for line in rows if line.activity != "reload"]
        starts = [line for line in unsaid if _starts(line, timed)]
        ends = [line for line in unsaid if _ends(line, timed)]
        terminals = starts[:1] + ends[-1:] if vehicle.most_reloads else unsaid
        for line in rows:
            if line not in terminals:
                line.is_depot, line.is_reload = False, True
                line.id = line.id or _reload_depot(table, problem, vehicle, line)
                if line in starts or line in ends:
                    line.stop = None  # a copy of the first or last row, whose number is not meant


def without_idle_reloads(table: Table, problem: Problem, kind: str, lines: list[RouteLine]) -> list[RouteLine]:
    """Moving a trip's last customer away leaves its reload behind, and a typed route may list its depot at each end."""
    vehicle = problem.vehicles[problem.vehicle_number.get(kind, 0)]
    allowed = {problem.depots[depot].id for depot in problem.reload_depots_of(vehicle)}
    visits = [position for position, line in enumerate(lines) if not line.is_reload]
    needed = {position - 1 for position in visits[1:]}
    meant = [position for position, line in enumerate(lines) if line.activity == "reload" or line.id in allowed]
    if visits and vehicle.load_first:
        needed.update([position for position in meant if position < visits[0]][-1:])
    if visits and vehicle.unload_last:
        needed.update([position for position in meant if position > visits[-1]][:1])
    kept = []
    for position, line in enumerate(lines):
        if not line.is_reload or position in needed:
            kept.append(line)
        elif line.activity == "reload" or (visits and visits[0] < position < len(lines) - 1):
            table.note(f"the reload in row {table.row_number(line.index)} is not between two customers: left out")
    return kept


def _starts(line: RouteLine, timed: bool) -> bool:
    only_leaves = timed and line.arrival is None and line.departure is not None
    return line.activity == "start" or line.stop == 0 or only_leaves


def _ends(line: RouteLine, timed: bool) -> bool:
    return line.activity == "end" or (timed and line.arrival is not None and line.departure is None)


def _reload_depot(table: Table, problem: Problem, vehicle: VehicleType, line: RouteLine) -> str:
    """For a row that names no place."""
    names = [problem.depots[at].id for at in problem.reload_depots_of(vehicle) or [problem.depot_of(vehicle)]]
    if len(names) > 1:
        table.fault(line.index, None, f"is a reload, but does not say where; write one of {some([*map(repr, names)])}")
    return names[0]
