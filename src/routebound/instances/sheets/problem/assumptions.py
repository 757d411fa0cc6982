"""Questions about what was read on a guess, or would make a plan that nobody meant."""

import itertools
import statistics

from routebound.instances.sheets.columns.evidence import holds_degrees
from routebound.instances.sheets.columns.headers import BY_CELLS, CHOSEN, HOUR_KEYS
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import POSITION_KEYS
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.places import Entry
from routebound.instances.sheets.questions import Choice, together

_LONGEST_USUAL_SERVICE = 180  # minutes; as seconds, this is a short stop
_MOST_DEPOTS = 8  # to offer; any other can be named


def ask_of_positions(table: Table) -> None:
    """Coordinates that only their cells showed, and an x and y that look like degrees."""
    guessed = [column for column in table.all(*POSITION_KEYS) if column.rank == BY_CELLS]
    flat = [c for c in table.all("x", "y") if c.rank != CHOSEN and c.position in table.understood]
    if guessed:
        columns, reason = guessed, "from the cells alone"
    elif len(flat) == 2 and all(holds_degrees(table, c.position) for c in flat) and not table.findings.written:
        columns, reason = flat, "on a flat map, though they look like degrees"
    else:
        return
    positions = [column.position for column in columns]
    choices = [
        together(f"{table.title(lat)} is the latitude", table.reading("lat", lat), table.reading("lon", lon))
        for lat, lon in itertools.permutations(positions, 2)
    ]
    said = " and ".join(f"{table.title(column.position)} as {column.key}" for column in columns)
    table.ask("positions", f"read {said} {reason}", choices, *positions, accept="That is right")


def ask_of_rival_meanings(table: Table) -> None:
    """Of a column such as "Number" among vehicles, or "Release" beside "Due"."""
    for column in table.all("id", "count", "demand", *HOUR_KEYS):
        at = column.position
        keys = [other.key for other in table.readings if other.position == at]
        overruled = table.doubted[at].key if at in table.doubted else None
        rival = {"id": "count", "count": "id", "demand": "pickup"}.get(column.key, "release")
        if column.key in ("id", "count"):
            # Cells that overrule a header show plainly that they are ids, but not that they are counts.
            shown = overruled and (column.key == "id" or keys[0] == "count")
            unsure = rival in keys and not shown and max(table.profile(at).numbers, default=0) > 1
        else:
            # Where all is picked up and nothing delivered, the plans are the same either way.
            unsure = overruled == rival and (rival != "pickup" or len(table.all("demand", "pickup", "pickup_from")) > 1)
        if unsure and at in table.understood:
            said = f"{table.title(at)} is read as {column.key}, though it may be the {rival}"
            table.ask("guess", said, [table.reading(table.key_of(column), at), table.reading(rival, at)], at)


def ask_of_service(table: Table, rows: list[Entry]) -> None:
    """Between real places, a plain number is minutes. Most stops then take neither hours nor seconds."""
    column = table.column("service")
    times = [row["service"] for row in rows if row.get("service") and "lat" in row]
    if not column or not times or column.unit or table.unit(column.position) or table.findings.written:
        return
    usual = statistics.median(times)
    if table.profile(column.position).numbers and not 1 <= usual < _LONGEST_USUAL_SERVICE:
        units = {"min": "Minutes", "s": "Seconds", "h": "Hours"}
        choices = [table.reading(f"service ({unit})", column.position, label=units[unit]) for unit in units]
        said = f"{column.header!r} has no unit, and is read as minutes: {usual:g} at a typical stop"
        table.ask("service", said, choices, column.position)


def ask_of_skills(table: Table, customers: list[Entry], vehicles: list[Entry]) -> None:
    offered = {skill for vehicle in vehicles for skill in vehicle.get("skills", ())}
    lacking = {skill: None for c in customers for skill in c.get("skills", ()) if skill not in offered}
    if lacking:
        positions = table.positions("skills", "skill")
        said = f"no vehicle has the skill {some(list(map(repr, lacking)))}, so the stops that need it are left out"
        choices = [
            table.ignoring(c.position, label=f"{c.header!r} is no skill") for c in table.all("skills") if not c.option
        ]
        table.ask("skills", said, choices, *positions, accept="That is right")


def ask_of_depots(table: Table, depots: list[Entry], vehicles: list[Entry], chosen: bool) -> None:
    """`chosen`: the user has said where the vehicles start."""
    used = {vehicle.get("depot", depots[0]["id"]) for vehicle in vehicles} if depots else set()
    used |= {name for vehicle in vehicles for name in (vehicle.get("end_depot"), *vehicle.get("reload_depots", ()))}
    unused = [repr(depot["id"]) for depot in depots if depot["id"] not in used]
    if unused and not chosen and not table.findings.written:
        homeless = any("depot" not in vehicle for vehicle in vehicles)
        said = f"no vehicle uses the depot {some(unused)}: a vehicle has one depot, which the plan does not choose"
        choices = [
            Choice(label=f"Vehicles start at {d['id']!r}", layout={"depot": d["id"]}) for d in depots if homeless
        ]
        table.ask("unused", said, choices[:_MOST_DEPOTS], accept="That is right")
