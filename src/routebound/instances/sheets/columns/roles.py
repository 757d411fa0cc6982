"""Which sheet or file holds what."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from routebound.core.errors import InputError
from routebound.core.problem.fields import suggestion
from routebound.instances.sheets.cells.shapes import is_value
from routebound.instances.sheets.cells.units import LOAD_KINDS
from routebound.instances.sheets.cells.values import folded, text
from routebound.instances.sheets.columns.choices import Choices, as_typed
from routebound.instances.sheets.columns.headers import role_named, unit_marked
from routebound.instances.sheets.columns.join import links
from routebound.instances.sheets.columns.layout import find_header
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.trip_vocabulary import TRIP_KEYS
from routebound.instances.sheets.columns.vocabulary import POSITION_KEYS
from routebound.instances.sheets.files.grids import Grid, grids_of, is_columns
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.problem.matrices import leg_keys

ROLES = ("customers", "vehicles", "depots", "places", "distances", "durations", "settings")


def assign_sheet_roles(source: Any, apart: Mapping[str, Any], chosen: Choices, findings: Findings) -> dict[str, Grid]:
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
        grids = [grid for grid in grids if folded(grid.title) not in map(folded, chosen.ignore)]
        cast |= {role: grid for grid in grids if (role := _profile_role(grid))}
        claims = _claims([grid for grid in grids if not _profile_role(grid)], chosen)
        cast = _orders_and_places(claims["customers"], chosen) | cast
        for role, ranked in claims.items():
            if role in ROLES and role not in cast and ranked:
                cast[role] = _single(role, ranked[min(ranked)])
        for grid in grids:
            if all(grid.where != used.where for used in cast.values()) and role_named(grid.title) != "instructions":
                _pass_over(grid, cast, chosen, findings)
    if "customers" not in cast:
        fix = "name a sheet or file Customers, with a header such as: id, lat, lon, demand"
        raise InputError(f"{'the tables' if source is None else source}: found no table of customers; {fix}")
    for given, other in (("distances", "durations"), ("durations", "distances")):
        if given in cast and other in leg_keys(cast[given]):
            cast.setdefault(other, cast[given])
    return cast


def has_distances(grids: Mapping[str, Grid]) -> bool:
    return any(role.startswith("distances") for role in grids)


def _profile_role(grid: Grid) -> str | None:
    """ "distances: heavy" for a matrix that says "profile heavy" in its name, or else in its first cell."""
    key, corner = role_named(grid.title), grid.rows[0][0] if grid.rows and grid.rows[0] else None
    for label in (corner, grid.title) if key in ("distances", "durations") else ():
        if isinstance(label, str) and (named := re.search(r"(?is)(?<![a-z])profile[ _:-]+(.+)", label)):
            return f"{key}: {text(named[1].strip())}"
    return None


def _only(role: str, grids: list[Grid], chosen: Choices) -> Grid:
    ranked = {0: grids} if len(grids) == 1 else _claims(grids, chosen)["customers" if role == "places" else role]
    found = ranked[min(ranked)] if ranked else []
    found = found or [grid for grid in grids if grid.rows and role_named(grid.title) is None]
    if not found:
        raise InputError(
            f"{grids[0].where if grids else role}: found no table of {role}; name its sheet {role.title()}"
        )
    return _single(role, found)


def _orders_and_places(claims: dict[int, list[Grid]], chosen: Choices) -> dict[str, Grid]:
    """Of the tables that could be the customers, one without positions that names the rows of one with them."""
    grids = [grid for strength in sorted(claims) for grid in claims[strength]]
    keys = [find_header(grid, "customers", chosen).keys for grid in grids]
    located = [n for n, own in enumerate(keys) if len(own & {*POSITION_KEYS}) > 1 or "position" in own]
    located = located or [n for n, own in enumerate(keys) if own & {"address", "street"}]
    orders = [n for n in range(len(grids)) if n not in located]
    # Customers with loads of their own are a whole list, and the other table may be their history.
    if len(orders) != 1 or not located or ("demand" in keys[located[0]] and located[0] < orders[0]):
        return {}
    found = {"customers": grids[orders[0]], "places": grids[located[0]]}
    return found if links(*(Table(grid, name, chosen, Findings()) for name, grid in found.items())) else {}


def _pass_over(grid: Grid, cast: dict[str, Grid], chosen: Choices, findings: Findings) -> None:
    """A table of figures may be the missing fleet, and one with loads may be more orders. A plan is neither."""
    header = find_header(grid, "routes", chosen)
    loads = any(unit.kind in LOAD_KINDS for unit in map(unit_marked, header.labels) if unit)
    loads |= "demand" in find_header(grid, "customers", chosen).keys
    figures = any(is_value(cell) for row in grid.rows[header.end :] for cell in row)
    is_plan = role_named(grid.title) == "routes" or header.keys >= {"route", "vehicle"}
    replaced = role_named(grid.title) in cast.keys() - {"customers"}
    if figures and (loads or "vehicles" not in cast) and not (grid.hidden or is_plan or replaced):
        fix = "name it Vehicles, " if "vehicles" not in cast else "move its rows to the table that was read, "
        findings.warn(grid.where, f"this table is not read; {fix}or confirm with {as_typed('--ignore', grid.title)}")
    else:
        findings.note(f"{grid.where}: ignored")


def _single(role: str, grids: list[Grid]) -> Grid:
    if len(grids) > 1:
        places = "; ".join(grid.where for grid in grids)
        raise InputError(f"more than one table could be the {role} ({places}); name just one of them {role.title()}")
    return grids[0]


def _claims(grids: list[Grid], chosen: Choices) -> dict[str, dict[int, list[Grid]]]:
    """For each role, the grids by the rank of their claim: by exact name, by a word of the name, or by headers."""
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
    return claims


def _is_fleet(grid: Grid, chosen: Choices) -> bool:
    """Vehicles may have positions too, but customers have no plate and no capacity."""
    theirs = {c.position for c in find_header(grid, "customers", chosen).columns if c.key not in TRIP_KEYS}
    own = {c.key for c in find_header(grid, "vehicles", chosen).columns if c.position not in theirs}
    return "capacity" in own and "demand" not in find_header(grid, "customers", chosen).keys and len(own) > 1


def _role_by_headers(grid: Grid, chosen: Choices) -> tuple[str | None, int]:
    customers, vehicles = (find_header(grid, role, chosen).keys for role in ("customers", "vehicles"))
    if len(customers) > 1 and customers & {*POSITION_KEYS, "address", "street"} and not _is_fleet(grid, chosen):
        return "customers", 2
    if legs := leg_keys(grid):
        return min(legs), 3
    if len(vehicles) > len(customers) and len(vehicles) > 1 and vehicles & {"capacity", "plate", "count"}:
        return "vehicles", 3
    return ("customers", 3) if len(customers) > 1 and "demand" in customers else (None, 0)
