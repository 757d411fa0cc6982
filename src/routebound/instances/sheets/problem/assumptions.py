"""Questions about what was read on a guess, or would make a plan that nobody meant."""

from routebound.instances.sheets.columns.headers import BY_CELLS, HOUR_KEYS
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.places import Entry
from routebound.instances.sheets.questions import Choice, together

_MOST_DEPOTS = 8  # to offer; any other can be named


def ask_of_guesses(table: Table) -> None:
    if guessed := [column.position for column in table.all("lat", "lon") if column.rank == BY_CELLS]:
        choices = [
            together(f"{table.title(lat)} is the latitude", table.reading("lat", lat), table.reading("lon", lon))
            for lat, lon in ((guessed, guessed[::-1]) if len(guessed) == 2 else ())
        ]
        said = " and ".join(f"{table.title(c.position)} as {c.key}" for c in table.all("lat", "lon"))
        table.ask("guess", f"read {said} from the cells alone", choices, *guessed, accept=None if choices else "Right")
    for column in table.all("id", "count", "demand", "position", *HOUR_KEYS):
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
        elif column.key == "position" and column.rank == BY_CELLS:
            table.ask(
                "guess", f"read {table.title(at)} as lat, lon from the cells alone", [], at, accept="That is right"
            )


def ask_of_skills(table: Table, customers: list[Entry], vehicles: list[Entry]) -> None:
    offered = {skill for vehicle in vehicles for skill in vehicle.get("skills", ())}
    lacking = {skill: None for c in customers for skill in c.get("skills", ()) if skill not in offered}
    if lacking:
        positions = [column.position for column in table.all("skills", "skill")]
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
