"""From grids to tables whose columns are matched and whose rows are picked."""

from typing import Any

from routebound.core.problem import LIMITS, refuse_past_limit
from routebound.core.problem.fields import suggestion
from routebound.instances.sheets.cells.values import folded
from routebound.instances.sheets.columns.choices import NO_COLUMN, Choices, aimed
from routebound.instances.sheets.columns.headers import known_headers
from routebound.instances.sheets.columns.join import join
from routebound.instances.sheets.columns.matching import match_columns
from routebound.instances.sheets.columns.roles import has_distances
from routebound.instances.sheets.columns.selection import refuse_absent_headers, select_rows
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import RHYTHM_KEYS
from routebound.instances.sheets.files.grids import Grid
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.problem.depots import marked_rows
from routebound.instances.sheets.questions import Choice

ANY_FLEET = Grid("no table of vehicles", "vehicles", [["id"], ["vehicle"]])


def matched_tables(grids: dict[str, Grid], choices: Choices, depot: Any, findings: Findings) -> dict[str, Table]:
    grids = {"vehicles": ANY_FLEET} | grids
    # In this order, as the vehicles' columns are matched against the depots' ids.
    names: list[str] = [name for name in ("customers", "places", "depots", "vehicles") if name in grids]
    tables = {name: Table(grids[name], name, choices, findings) for name in names}
    if grids["vehicles"] is ANY_FLEET and (people := _reps(tables["customers"])):
        tables["vehicles"] = Table(ANY_FLEET._replace(rows=people), "vehicles", Choices(), findings)
    absent = refuse_absent_columns(choices, tables, findings)
    if "places" in tables and not absent:
        findings.tables += tables.values()  # to be seen even if the join fails
        join(tables["customers"], tables.pop("places"))
    findings.tables[:] = [table for table in tables.values() if table.grid.where != ANY_FLEET.where]
    for table in tables.values():
        table.neighbours = tables
    for name, table in tables.items():
        match_columns(table, need_positions=name != "vehicles" and not has_distances(grids))
        if not table.columns and not table.ignored:
            example = "id, count, capacity" if name == "vehicles" else "id, lat, lon"
            fix = f"start with a row such as: {example}; or name your own with --column KEY=HEADER"
            findings.fault(table.grid.where, f"has no header that is known for {name}; {fix}")
        elif table.header_row and not known_headers(table.labels) and table.grid.header is None and _by_letter(table):
            row = table.header_row
            ways = {f"Row {row} is the header": row, "There is no header": 0}
            headers = [Choice(label=label, layout={"tables": {name: {"header": at}}}) for label, at in ways.items()]
            table.ask("header", f"row {row} is taken as the header, though none of its words is known", headers)
        elif not table.rows and name != "depots" and not findings.trust:
            findings.fault(table.grid.where, f"has no {name} below its header; add a row for each")
    customers = tables["customers"]
    if absent or not (customers.columns or customers.ignored) or not customers.rows:
        findings.raise_faults()
    refuse_absent_headers(tables)
    depot_rows = set(marked_rows(tables, depot))
    for name, table in tables.items():
        select_rows(table, depot_rows if name == "customers" else set())
        refuse_past_limit(f"{table.grid.where}: {name}", len(table.rows) - (name == "customers"), LIMITS[name])
    return tables


def _reps(table: Table) -> list[list[Any]]:
    """Without a table of people, the reps that the customers of a cycle name are the fleet."""
    keys = {column.key: column.position for column in table.readings}
    names = table.profile(keys["rep"]).values if "rep" in keys and not keys.keys().isdisjoint(RHYTHM_KEYS) else []
    return [["id", "count"], *([name, 1] for name in {folded(name): name for name in names}.values())] if names else []


def refuse_absent_columns(choices: Choices, tables: dict[str, Table], findings: Findings) -> list[str]:
    used = {column.option for table in tables.values() for column in table.readings}
    absent = [option for option, header in choices.columns.items() if header != NO_COLUMN and option not in used]
    for option in absent:
        findings.fault(f"--column {option}={choices.columns[option]}", _why_absent(option, choices, tables))
    return absent


def _by_letter(table: Table) -> bool:
    return any(table.choices.columns[c.option].lower().startswith("column ") for c in table.columns if c.option)


def _why_absent(option: str, choices: Choices, tables: dict[str, Table]) -> str:
    (aim, key), header = aimed(option), choices.columns[option]
    for name, table in tables.items():
        if aim in (None, name) and Choices(columns={option: header}).chosen(table.labels, name):
            return f"another --column has taken this header; aim each at its table, as in {name}.{key}={header}"
    takers = [table for name, table in tables.items() if Choices(columns={option: NO_COLUMN}).settled_keys([], name)]
    labels = [label for table in takers if table.grid is not ANY_FLEET for label in table.labels if label]
    if not labels:
        return f"there is no table that takes {key}; give one, or leave the option out"
    missing = next((part for part in map(str.strip, header.split("+")) if part not in labels), header)
    return f"no table that takes {key} has this header; {suggestion(missing, labels)}"
