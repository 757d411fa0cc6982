"""Depots come from a table of their own, from marked rows among the customers, or from an option."""

from typing import Any

from routebound.instances.sheets.cells.names import Directory, numbered_apart
from routebound.instances.sheets.cells.values import BadCell, cleaned, shown
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.hours import Hours
from routebound.instances.sheets.problem.places import Entry, depot_rows, read_places
from routebound.instances.sheets.problem.positions import is_pair, judge_positions, middle_of, pair, slip_in

_PLACE_KEYS = ("id", "name", "lat", "lon", "x", "y")


def gather_depots(
    tables: dict[str, Table], rows: list[Entry], hours: Hours | None, option: Any, need_positions: bool
) -> tuple[list[Entry], list[int]]:
    """The depots, and which of the rows remain as customers."""
    table = tables["customers"]
    depots = _listed(hours, rows, need_positions) if hours else []
    named = None
    if isinstance(option, str) and not is_pair(option):
        named = Directory((row["id"], row.get("name")) for row in rows).find(option)
    if named is not None:
        marked = [index for index, row in enumerate(rows) if row["id"] == named]
    else:
        marked = depot_rows(table, rows, other_depots=bool(depots) or option is not None)
    ids = {depot["id"] for depot in depots}
    for index, row in enumerate(rows):
        if row["id"] in ids and index not in marked:
            table.fault(index, table.column("id") or table.column("name"), "is also the id of a depot; change one")
    depots += [_from_row(table, index, rows[index]) for index in marked if rows[index]["id"] not in ids]
    if marked:
        table.note("the depot is " + some([f"row {table.rows[n].number} ({rows[n]['id']!r})" for n in marked]))
    if len(marked) > 1 and not tables["vehicles"].column("depot"):
        for index in marked:
            table.doubt(index, None, "is one of several depots; keep one, or give the vehicles a depot column")
    if option is not None and named is None:
        depots = _at_option(table, rows, depots, option)
    elif not depots:
        fix = 'give --depot "LAT,LON" or the id of a row, add a table of depots, or write depot in a column named type'
        table.findings.fault(table.grid.where, f"there is no depot; {fix}")
    return depots, sorted(set(range(len(rows))) - set(marked))


def _listed(hours: Hours, customers: list[Entry], need_positions: bool) -> list[Entry]:
    depots = read_places(hours.table, need_positions)
    judge_positions(hours.table, depots, middle_of(customers))
    return [depot | {"window": window} for depot, window in zip(depots, hours.window("window"), strict=True)]


def _from_row(table: Table, index: int, row: Entry) -> Entry:
    if "demand" in row:
        table.doubt(index, table.all("demand")[0], "is a demand on a row marked as a depot; clear it, or the mark")
    windows = row.get("windows") or [None]
    if len(windows) > 1 or row.get("windows_by_day"):
        table.fault(index, None, "is a depot, which has one window for all days; keep one")
    return {key: row[key] for key in _PLACE_KEYS if key in row} | {"window": windows[0]}


def _at_option(table: Table, rows: list[Entry], depots: list[Entry], option: Any) -> list[Entry]:
    """A new depot, or the only one moved."""
    findings, where = table.findings, f"--depot {shown(option)!r}"
    try:
        point = pair(cleaned(option))
    except BadCell as error:
        findings.fault(where, f"{error}, or the id of a row")
        return depots
    keys = ("x", "y") if any("x" in row for row in rows) else ("lat", "lon")
    if keys[0] == "lat" and (abs(point[0]) > 90 or abs(point[1]) > 180):
        findings.fault(where, "is not on Earth; write the latitude first, up to 90, then the longitude")
    elif keys[0] == "lat" and not findings.trust and (slip := slip_in(point, middle_of(rows))):
        findings.fault(where, slip)
    if len(depots) > 1:
        findings.fault(where, f"the tables have {len(depots)} depots already; leave the option out")
    elif depots:
        findings.note(f"{where}: replaces the position of {depots[0]['id']!r}")
    depot = depots[0] if depots else {"id": numbered_apart([*(row["id"] for row in rows), "depot"])[-1]}
    return [{key: depot[key] for key in ("id", "name", "window") if key in depot} | dict(zip(keys, point, strict=True))]
