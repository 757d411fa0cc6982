"""A problem from its tables."""

import contextlib
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.fields import first_fault
from routebound.core.problem.parts import Customer, VehicleType
from routebound.instances.sheets.cells.units import Unit
from routebound.instances.sheets.cells.weekdays import horizon
from routebound.instances.sheets.columns.choices import Choices
from routebound.instances.sheets.columns.roles import has_distances
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import POSITION_KEYS
from routebound.instances.sheets.files.grids import Grid
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.problem.addresses import locate_rows
from routebound.instances.sheets.problem.assumptions import (
    ask_of_depots,
    ask_of_positions,
    ask_of_rival_meanings,
    ask_of_service,
    ask_of_skills,
)
from routebound.instances.sheets.problem.cycles import cycle_length, keep_to_one_person
from routebound.instances.sheets.problem.depots import gather_depots, marked_rows
from routebound.instances.sheets.problem.fleet import Fleet, Roads
from routebound.instances.sheets.problem.homes import read_homes
from routebound.instances.sheets.problem.hours import Hours
from routebound.instances.sheets.problem.info import read_info
from routebound.instances.sheets.problem.loads import read_loads
from routebound.instances.sheets.problem.matrices import MatrixReader
from routebound.instances.sheets.problem.nights import with_nights_aligned
from routebound.instances.sheets.problem.places import Entry, read_needs, read_places
from routebound.instances.sheets.problem.positions import judge_positions, middle_of
from routebound.instances.sheets.problem.settings import read_settings
from routebound.instances.sheets.problem.shipments import read_shipments, split_shipments
from routebound.instances.sheets.problem.tables import matched_tables
from routebound.instances.sheets.problem.unread import ask_of_unread
from routebound.instances.sheets.problem.week import inferred_days, spell_out_days


def assemble(
    grids: dict[str, Grid],
    choices: Choices,
    depot: Any,
    days: Any,
    units: Mapping[str, Unit],
    name: str,
    findings: Findings,
) -> Problem:
    top: dict[str, Any] = {"name": name} | read_settings(grids.get("settings"), choices.settings, findings)
    for key in units.keys() - {role.partition(": ")[0] for role in grids}:
        fix = f"give one with --{key} FILE, or leave the option out"
        raise InputError(f"--unit {key}: there is no table of {key}; {fix}")
    tables = matched_tables(grids, choices, depot, findings)
    split_shipments(tables["customers"])
    for role, used in tables.items():
        locate_rows(used, marked_rows(tables, depot) if role == "customers" else [])
    table, fleet = tables["customers"], Fleet(tables["vehicles"])
    for used in tables.values():
        spell_out_days(used)
    top["days"] = _days(days, top.get("days"), tables)

    loads = read_loads(table, fleet.table)
    places = read_places(table, need_positions=not has_distances(grids))
    needs = read_needs(table, loads, top["days"], fleet.named)
    judge_positions(table, places, middle_of(places))
    rows = [place | need for place, need in zip(places, needs, strict=True)]
    if top["days"]:
        top["weeks"] = cycle_length(table, rows, top.get("weeks"))
        keep_to_one_person(table, rows, fleet.are_people and top["weeks"] > 1)
    depots, customer_rows = gather_depots(tables, rows, depot, not has_distances(grids))
    findings.depots = depots
    homes = read_homes(fleet.table, fleet.ids, depots, [rows[index] for index in customer_rows])
    read_shipments(table, {index: rows[index] for index in customer_rows}, depots)
    everywhere = depots + [rows[index] for index in customer_rows]

    matrices = [key for key in ("distances", "durations") if key in grids]
    readers = {key: MatrixReader(grids[key], key, everywhere, units.get(key), findings) for key in matrices}
    top |= {key: reader.read() for key, reader in readers.items()}
    on_earth = any("lat" in place for place in everywhere)
    in_km = "distances" in readers and bool(readers["distances"].unit or findings.clock or on_earth)
    roads = Roads(on_earth and "distances" not in readers, in_km, "durations" in readers or findings.roads_follow)
    fleet_rows = fleet.read(loads.capacities, homes, depots, top["days"], roads)
    vehicles = [_part(VehicleType, fleet.table, index, entry) for index, entry in enumerate(fleet_rows)]
    for role in sorted(role for role in grids if ": " in role):
        key, profile = role.split(": ", 1)
        matrix = MatrixReader(grids[role], key, everywhere, units.get(key), findings).read()
        top.setdefault("profiles", {}).setdefault(profile, {})[key] = matrix
    for used in tables.values():
        Hours(used).judge(in_minutes=on_earth or findings.clock)
    for row, info in zip(rows, read_info(table), strict=True):
        row["info"] = info
    for place in everywhere:
        place.pop("place", None)
        if "row" in place:
            place["info"] = rows[place.pop("row")]["info"]
    customers = [_part(Customer, table, index, rows[index]) for index in customer_rows]
    for used in findings.tables:
        used.note_columns()
        ask_of_positions(used)
        ask_of_rival_meanings(used)
        ask_of_unread(used)
        used.finished = True
    ask_of_service(table, rows)
    ask_of_skills(table, rows, fleet_rows)
    ask_of_depots(tables.get("depots", table), depots, fleet_rows, chosen=depot is not None)
    top.setdefault("load_units", loads.units)
    if len(findings.faults) == 1 and not depots:
        with contextlib.suppress(InputError):
            anywhere = {key: rows[0][key] for key in POSITION_KEYS if key in rows[0]} | {"id": "no depot yet"}
            findings.draft = Problem(**top, depots=[anywhere], vehicles=vehicles, customers=customers)
    findings.raise_faults()

    top["clock"] = top.get("clock", False) or findings.clock
    unread = [used.heading(position) for used in findings.tables for position in used.unread()]
    top["unread"] = list(dict.fromkeys([*top.get("unread", ()), *unread]))
    try:
        problem = Problem(**top, depots=depots, vehicles=vehicles, customers=customers)
    except InputError as error:
        raise InputError(f"{table.grid.where}: {error}") from None
    if problem.geographic and not findings.roads_follow:
        findings.note(f"distances: assumed {problem.detour_factor:g} times the straight line, in km; times in minutes")
    # The times of a workbook that routebound wrote are on one time line unless someone edits them.
    if findings.overnight or (findings.clock and not findings.written):
        problem = with_nights_aligned(problem, findings)
    return problem.replace(warnings=[*problem.warnings, *findings.warnings]) if findings.warnings else problem


def _days(option: Any, setting: tuple[str, ...] | None, tables: dict[str, Table]) -> tuple[str, ...] | None:
    if option is not None:
        # The command line passes "Mon-Fri" or "5" as a list of one.
        return horizon(option[0] if isinstance(option, list | tuple) and len(option) == 1 else option)
    if setting is None and (setting := inferred_days(tables["customers"], tables["vehicles"])):
        tables["customers"].note(f"no days given: assumed {', '.join(setting)}")
    return setting


def _part(kind: Any, table: Table, index: int, entry: Entry) -> Any:
    """None, and a fault, where the cells of a row do not go together."""
    if entry.get("windows_by_day") is not None and entry.get("windows"):
        table.fault(index, None, "has both hours for every day and hours by day; keep one of the two")
    try:
        return kind(**entry)
    except ValidationError as error:
        # A bad cell reads as a blank, which would be reported a second time here.
        if (table.grid.where, table.rows[index].number) not in table.findings.faulty_rows:
            table.fault(index, None, first_fault(error, entry, {}))
        return None
