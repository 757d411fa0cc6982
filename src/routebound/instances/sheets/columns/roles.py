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
from routebound.instances.sheets.columns.blocks import cropped, stacked_blocks
from routebound.instances.sheets.columns.choices import ROLES, TABLES, Choices, Role, Whereabouts
from routebound.instances.sheets.columns.headers import role_named, unit_marked
from routebound.instances.sheets.columns.join import links
from routebound.instances.sheets.columns.layout import find_header
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import POSITION_KEYS, TRIP_KEYS
from routebound.instances.sheets.files.grids import Grid, filled_cells, grids_of, is_columns
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.problem.matrices import leg_keys
from routebound.instances.sheets.questions import Choice

_SAID = {"customers": "the stops", "vehicles": "the fleet", "depots": "the depots", "places": "the orders' places"}
_TABLE_WIDTH = 3  # narrower rows above a table are a title, or remarks such as "Date: Monday"


def assign_sheet_roles(source: Any, apart: Mapping[str, Any], chosen: Choices, findings: Findings) -> dict[str, Grid]:
    """The grid for each role. `apart` holds the tables that were given on their own, which come first."""
    findings.accepted |= set(chosen.accept)
    if isinstance(source, Mapping) and ("customers" in source or not is_columns(source)):
        for key in source.keys() - set(ROLES):
            raise InputError(f"{key!r} is not one of the tables; {suggestion(str(key), ROLES)}")
        apart, source = {key: table for key, table in source.items() if table is not None} | dict(apart), None
    grids = [] if source is None else grids_of(source, "customers", findings.note)
    findings.sheets += grids
    cast = findings.roles
    for role in ROLES:
        own = grids_of(apart[role], role, findings.note) if role in apart else grids
        findings.sheets += own if role in apart else []
        if grid := _chosen_sheet(role, own, chosen, findings) or (role in apart and _only(role, own, chosen, findings)):
            cast[role] = grid
    if len(grids) == 1:
        cast["customers"] = grids[0]
    elif grids:
        _cast_the_rest([grid for grid in grids if grid not in cast.values()], chosen, findings)
    if "customers" not in cast:
        where = "the tables" if source is None else str(source)
        choices = [_choice("customers", grid) for grid in grids]
        said = "found no table of customers, with a header such as: id, lat, lon, demand"
        raise InputError(f"{where}: {findings.ask(where, 'customers', said, choices, blocking=True)}")
    for role, whereabouts in chosen.tables.items():
        if whereabouts.block:
            cast.setdefault(role, cast["customers"])
    grids_by_role = {role: _framed(role, grid, chosen, findings) for role, grid in cast.items()}
    for given, other in (("distances", "durations"), ("durations", "distances")):
        if given in cast and other in leg_keys(cast[given]):
            grids_by_role.setdefault(other, grids_by_role[given])
    return grids_by_role


def _chosen_sheet(role: Role, grids: list[Grid], chosen: Choices, findings: Findings) -> Grid | None:
    """Tomorrow's file may have another name, and is then looked for like any other."""
    if (title := chosen.tables.get(role, Whereabouts()).sheet) is None:
        return None
    grid = next((grid for grid in grids if folded(title) in (folded(grid.title), folded(grid.where))), None)
    if grid is None:
        findings.note(f"no sheet or file is named {title!r}: looked for the {role} in the others")
    return grid


def _cast_the_rest(grids: list[Grid], chosen: Choices, findings: Findings) -> None:
    cast = findings.roles
    grids = [grid for grid in grids if folded(grid.title) not in map(folded, chosen.ignore)]
    cast |= {role: grid for grid in grids if (role := _profile_role(grid))}
    claims = _claims([grid for grid in grids if not _profile_role(grid)], chosen)
    if "customers" not in cast:
        cast |= _orders_and_places(claims["customers"], chosen) | cast
    for role, ranked in claims.items():
        if role in ROLES and role not in cast and ranked:
            cast[role] = _single(role, ranked[min(ranked)], findings)
    for grid in grids if "customers" in cast else ():
        if all(grid.where != used.where for used in cast.values()) and role_named(grid.title) != "instructions":
            _pass_over(grid, cast, chosen, findings)


def _framed(role: Any, grid: Grid, chosen: Choices, findings: Findings) -> Grid:
    """The block that holds the table. Any other rows that look like one are a question."""
    whereabouts = chosen.tables.get(role, Whereabouts())
    grid = grid._replace(header=whereabouts.header)
    if whereabouts.block:
        return cropped(grid, whereabouts.block)
    if role not in TABLES or whereabouts.header is not None:
        return grid
    blocks = stacked_blocks(grid)
    parts = [cropped(grid, str(block)) for block in blocks] if len(blocks) > 1 else [grid]
    best = max(range(len(parts)), key=lambda number: len(find_header(parts[number], role, chosen).keys))
    start = find_header(parts[best], role, chosen).end
    taken = {int(own.block) - 1 for own in chosen.tables.values() if own.block.isdigit()}
    others = [block for number, block in enumerate(blocks) if number not in {best, *taken}]
    above = [n for n, row in enumerate(parts[best].rows[: max(start - 1, 0)]) if any(map(is_value, row))]
    skipped = sorted([*above, *(index for block in others for index in block.rows)])
    if len(wide := [n + 1 for n in skipped if filled_cells(grid.rows[n]) >= _TABLE_WIDTH or n >= start]) > 1:
        choices = [Choice(label=f"Read from row {wide[0]}", layout={"tables": {role: {"header": wide[0] - 1}}})]
        if others:
            choices = [_choice(role, grid, number + 1, str(block)) for number, block in enumerate(blocks)]
            free = [other for other in ("vehicles", "depots") if other not in findings.roles and role == "customers"]
            choices += [_choice(other, grid, blocks.index(b) + 1, str(b)) for other in free for b in others]
        said = f"rows {wide[0]} to {wide[-1]} are not read, as the {role} are taken from row {start + 1} on"
        findings.ask(grid.where, f"{role}-rows", said, choices, accept=None if others else "They are no data")
    elif skipped:
        findings.note(f"{grid.where}: ignored what stands above the table, up to row {skipped[-1] + 1}")
    return parts[best]


def _choice(role: str, grid: Grid, block: int = 0, cells: str = "") -> Choice:
    whereabouts = {"block": block} if block else {"sheet": grid.title}
    label = f"Read {_SAID.get(role, role)} from {cells or repr(grid.title)}"
    return Choice(label=label, layout={"tables": {role: whereabouts}})


def has_distances(grids: Mapping[str, Grid]) -> bool:
    return any(role.startswith("distances") for role in grids)


def _profile_role(grid: Grid) -> str | None:
    """ "distances: heavy" for a matrix that says "profile heavy" in its name, or else in its first cell."""
    key, corner = role_named(grid.title), grid.rows[0][0] if grid.rows and grid.rows[0] else None
    for label in (corner, grid.title) if key in ("distances", "durations") else ():
        if isinstance(label, str) and (named := re.search(r"(?is)(?<![a-z])profile[ _:-]+(.+)", label)):
            return f"{key}: {text(named[1].strip())}"
    return None


def _only(role: str, grids: list[Grid], chosen: Choices, findings: Findings) -> Grid:
    ranked = {0: grids} if len(grids) == 1 else _claims(grids, chosen)["customers" if role == "places" else role]
    found = ranked[min(ranked)] if ranked else []
    found = found or [grid for grid in grids if grid.rows and role_named(grid.title) is None]
    if not found:
        where = grids[0].where if grids else role
        raise InputError(f"{where}: found no table of {role}; name its sheet {role.title()}")
    return _single(role, found, findings)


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
    located = "depots" not in cast and not find_header(grid, "depots", chosen).keys.isdisjoint(POSITION_KEYS)
    figures = any(is_value(cell) for row in grid.rows[header.end :] for cell in row)
    is_plan = role_named(grid.title) == "routes" or header.keys >= {"route", "vehicle"}
    replaced = role_named(grid.title) in cast.keys() - {"customers"}
    if figures and (loads or located or "vehicles" not in cast) and not (grid.hidden or is_plan or replaced):
        choices = [_choice(role, grid) for role in _SAID if role not in cast or role == "customers"]
        choices.append(Choice(label="It does not matter", layout={"ignore": [grid.title]}))
        findings.ask(grid.where, f"sheet-{grid.title}", "this table is not read", choices)
    else:
        findings.note(f"{grid.where}: ignored")


def _single(role: str, grids: list[Grid], findings: Findings) -> Grid:
    if len(grids) > 1:
        said = f"more than one table could be the {role} ({'; '.join(grid.where for grid in grids)})"
        raise InputError(findings.ask(role, role, said, [_choice(role, grid) for grid in grids], blocking=True))
    return grids[0]


def _claims(grids: list[Grid], chosen: Choices) -> dict[str, dict[int, list[Grid]]]:
    """For each role, the grids by the rank of their claim: by exact name, by a word of the name, or by headers."""
    claims: dict[str, dict[int, list[Grid]]] = defaultdict(lambda: defaultdict(list))
    for grid in (grid for grid in grids if any(map(filled_cells, grid.rows))):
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
