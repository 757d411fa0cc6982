"""Which sheet or file holds what."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from routebound.core.errors import InputError
from routebound.core.problem.fields import suggestion
from routebound.instances.sheets.columns.headers import role_named
from routebound.instances.sheets.columns.layout import find_header
from routebound.instances.sheets.files.grids import Grid, grids_of, is_columns
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.problem.matrices import leg_keys

ROLES = ("customers", "vehicles", "depots", "distances", "durations", "settings")
_LOCATING = {"lat", "lon", "x", "y", "position"}


def assign_sheet_roles(
    source: Any, apart: Mapping[str, Any], chosen: Mapping[str, str], findings: Findings
) -> dict[str, Grid]:
    """The grid for each role. `apart` holds the tables that were given on their own, which come first."""
    if isinstance(source, Mapping) and ("customers" in source or not is_columns(source)):
        for key in source.keys() - set(ROLES):
            raise InputError(f"{key!r} is not one of the tables; {suggestion(str(key), ROLES)}")
        apart, source = {key: table for key, table in source.items() if table is not None} | dict(apart), None
    cast = {role: _only(role, grids_of(table, role, findings.note), chosen) for role, table in apart.items()}
    grids = [] if source is None else grids_of(source, "customers", findings.note)
    if len(grids) == 1:
        cast["customers"] = grids[0]
    else:
        for role, found in _candidates(grids, chosen).items():
            if role in ROLES and role not in cast:
                cast[role] = _single(role, found)
        for grid in grids:
            if all(grid.where != used.where for used in cast.values()) and role_named(grid.title) != "instructions":
                findings.note(f"{grid.where}: ignored")
    if "customers" not in cast:
        fix = "name a sheet or file Customers, with a header such as: id, lat, lon, demand"
        raise InputError(f"{'the tables' if source is None else source}: found no table of customers; {fix}")
    for given, other in (("distances", "durations"), ("durations", "distances")):
        if given in cast and other in leg_keys(cast[given]):
            cast.setdefault(other, cast[given])
    return cast


def _only(role: str, grids: list[Grid], chosen: Mapping[str, str]) -> Grid:
    found = grids if len(grids) == 1 else _candidates(grids, chosen).get(role)
    found = found or [grid for grid in grids if grid.rows and role_named(grid.title) is None]
    if not found:
        raise InputError(
            f"{grids[0].where if grids else role}: found no table of {role}; name its sheet {role.title()}"
        )
    return _single(role, found)


def _single(role: str, grids: list[Grid]) -> Grid:
    if len(grids) > 1:
        places = "; ".join(grid.where for grid in grids)
        raise InputError(f"more than one table could be the {role} ({places}); name just one of them {role.title()}")
    return grids[0]


def _candidates(grids: list[Grid], chosen: Mapping[str, str]) -> dict[str, list[Grid]]:
    """For each role, the grids with the best claim: by exact name, by a word of the name, or by their headers."""
    claims: dict[str, dict[int, list[Grid]]] = defaultdict(lambda: defaultdict(list))
    for grid in grids:
        if not any(cell is not None for row in grid.rows for cell in row):
            continue
        named, (shaped, strength) = role_named(grid.title), _role_by_headers(grid, chosen)
        # "Delivery times" with positions in it lists customers, and so may a sheet called "Routes".
        misnamed = named in ("durations", "routes") and strength == 2 and grid.title.lower() != "durations"
        if named and not misnamed:
            claims[named][0 if grid.title.lower() == named else 1].append(grid)
        elif shaped and not grid.hidden:
            claims[shaped][strength + 2 * misnamed].append(grid)
    return {role: ranked[min(ranked)] for role, ranked in claims.items()}


def _role_by_headers(grid: Grid, chosen: Mapping[str, str]) -> tuple[str | None, int]:
    customers, vehicles = (find_header(grid, role, chosen).keys for role in ("customers", "vehicles"))
    if len(customers) > 1 and customers & _LOCATING:
        return "customers", 2
    if legs := leg_keys(grid):
        return min(legs), 3
    if len(vehicles) > len(customers) and len(vehicles) > 1 and vehicles & {"capacity", "plate", "count"}:
        return "vehicles", 3
    return ("customers", 3) if len(customers) > 1 and "demand" in customers else (None, 0)
