"""A problem from its tables."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from routebound.core.errors import InputError
from routebound.core.problem import LIMITS, Problem, refuse_past_limit
from routebound.core.problem.fields import first_fault, suggestion
from routebound.core.problem.parts import Customer
from routebound.instances.sheets.cells.values import folded
from routebound.instances.sheets.cells.weekdays import horizon
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import COLUMNS
from routebound.instances.sheets.files.grids import Grid
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.problem.depots import gather_depots
from routebound.instances.sheets.problem.fleet import Fleet, Roads
from routebound.instances.sheets.problem.hours import Hours
from routebound.instances.sheets.problem.loads import read_loads
from routebound.instances.sheets.problem.matrices import MatrixReader
from routebound.instances.sheets.problem.nights import with_nights_aligned
from routebound.instances.sheets.problem.places import Entry, read_needs, read_places
from routebound.instances.sheets.problem.positions import judge_positions, middle_of
from routebound.instances.sheets.problem.settings import read_settings
from routebound.instances.sheets.problem.week import inferred_days

_TABLES = ("customers", "depots", "vehicles")
_ANY_FLEET = Grid("no table of vehicles", "vehicles", [["id"], ["vehicle"]])
_SAME_AS = {"window": "windows", "shift": "windows"}


def chosen_keys(columns: Mapping[str, str]) -> dict[str, str]:
    """The user's own headers, by the keys of the vocabulary. A dash gives the key no column."""
    known = dict.fromkeys(key for role in _TABLES for key in COLUMNS[role])
    for key in columns:
        if key not in known and key not in _SAME_AS:
            raise InputError(f"--column {key}: unknown key; {suggestion(key, known)}")
    return {_SAME_AS.get(key, key): "" if header == "-" else str(header) for key, header in columns.items()}


def assemble(
    grids: dict[str, Grid], chosen: dict[str, str], depot: Any, days: Any, name: str, findings: Findings
) -> Problem:
    top: dict[str, Any] = {"name": name} | (read_settings(grids["settings"], findings) if "settings" in grids else {})
    tables = _tables({"vehicles": _ANY_FLEET} | grids, chosen, findings)
    table, fleet = tables["customers"], Fleet(tables["vehicles"])
    hours = {role: Hours(tables[role]) for role in ("customers", "depots") if role in tables}
    top["days"] = _days(days, top.get("days"), tables)

    demands, capacities = read_loads(table, fleet.table)
    places = read_places(table, need_positions="distances" not in grids)
    needs = read_needs(table, hours["customers"], demands, top["days"], fleet.named)
    judge_positions(table, places, middle_of(places))
    rows = [place | need for place, need in zip(places, needs, strict=True)]
    depots, customer_rows = gather_depots(tables, rows, hours.get("depots"), depot, "distances" not in grids)
    everywhere = depots + [rows[index] for index in customer_rows]

    readers = {k: MatrixReader(grids[k], k, everywhere, findings) for k in ("distances", "durations") if k in grids}
    top |= {key: reader.read() for key, reader in readers.items()}
    on_earth = any("lat" in place for place in everywhere)
    in_km = "distances" in readers and bool(readers["distances"].unit or findings.clock or on_earth)
    roads = Roads(on_earth and "distances" not in readers, in_km, "durations" in readers)
    vehicles = fleet.read(capacities, depots, top["days"], roads)
    for times in (*hours.values(), fleet.hours):
        times.judge(in_minutes=on_earth or findings.clock)
    customers = [_customer(table, index, rows[index]) for index in customer_rows]
    for used in tables.values():
        if used.grid is not _ANY_FLEET:
            used.note_columns()
    findings.raise_faults()

    top["clock"] = top.get("clock", False) or findings.clock
    try:
        problem = Problem(**top, depots=depots, vehicles=vehicles, customers=customers)
    except InputError as error:
        raise InputError(f"{table.grid.where}: {error}") from None
    if problem.geographic:
        findings.note(f"distances: assumed {problem.detour_factor:g} times the straight line, in km; times in minutes")
    return with_nights_aligned(problem, findings)


def _tables(grids: dict[str, Grid], chosen: dict[str, str], findings: Findings) -> dict[str, Table]:
    tables = {role: Table(grids[role], role, chosen, findings) for role in _TABLES if role in grids}
    for role, table in tables.items():
        refuse_past_limit(f"{table.grid.where}: {role}", len(table.rows) - (role == "customers"), LIMITS[role])
        if not table.columns:
            example = "id, count, capacity" if role == "vehicles" else "id, lat, lon"
            fix = f"start with a row such as: {example}; or name your own with --column KEY=HEADER"
            findings.fault(table.grid.where, f"has no header that is known for {role}; {fix}")
        elif not table.rows and role != "depots" and not findings.trust:
            findings.fault(table.grid.where, f"has no {role} below its header; add a row for each")
    named = {column.key for table in tables.values() for column in table.columns if column.rank < 0}
    absent = [key for key, header in chosen.items() if header and key not in named]
    for key in absent:
        labels = [label for table in tables.values() for label in table.labels if label]
        close = suggestion(folded(chosen[key]), labels)
        findings.fault(f"--column {key}={chosen[key]}", f"no table that takes {key} has this header; {close}")
    if absent or not all(table.columns for table in tables.values()) or not tables["customers"].rows:
        findings.raise_faults()
    return tables


def _days(option: Any, setting: tuple[str, ...] | None, tables: dict[str, Table]) -> tuple[str, ...] | None:
    if option is not None:
        # The command line passes "Mon-Fri" or "5" as a list of one.
        return horizon(option[0] if isinstance(option, list | tuple) and len(option) == 1 else option)
    if setting is None and (setting := inferred_days(tables["customers"], tables["vehicles"])):
        tables["customers"].note(f"no days given: assumed {', '.join(setting)}")
    return setting


def _customer(table: Table, index: int, entry: Entry) -> Customer | None:
    """None, and a fault, where the cells of a row do not go together."""
    if entry.get("windows_by_day") is not None and entry.get("windows"):
        table.fault(index, None, "has both hours for every day and hours by day; keep one of the two")
    try:
        return Customer(**entry)
    except ValidationError as error:
        # A bad cell reads as a blank, which would be reported a second time here.
        if (table.grid.where, table.rows[index].number) not in table.findings.faulty_rows:
            table.fault(index, None, first_fault(error, entry, {}))
        return None
