"""The way in for spreadsheets: problems and route sheets from files, folders, rows and DataFrames."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.instances.sheets.columns.choices import checked_choices
from routebound.instances.sheets.columns.matching import match_columns
from routebound.instances.sheets.columns.roles import assign_sheet_roles
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.problem.addresses import address_parts
from routebound.instances.sheets.problem.assembly import assemble
from routebound.instances.sheets.problem.matrix_units import chosen_units
from routebound.instances.sheets.problem.positions import read_positions
from routebound.instances.sheets.problem.tables import refuse_absent_columns
from routebound.instances.sheets.routes.sheet import read_route_sheet
from routebound.instances.sheets.saved_layout import TABLE_FILES
from routebound.instances.sheets.sniffing import is_table

__all__ = ["addresses_in", "is_table", "read_route_sheet", "read_tables"]


def read_tables(
    source: Any,
    *,
    depot: Any = None,
    units: Mapping[str, str] | None = None,
    days: Any = None,
    on_note: Callable[[str], None] | None = None,
    findings: Findings | None = None,
    **options: Any,
) -> Problem:
    """The problem in a table of customers, or in a workbook, folder or dict of tables. The options are a layout's.

    `on_note` hears how the tables were understood, or `findings` keep it. All bad cells are listed in one InputError.
    """
    findings = findings or Findings(on_note)
    apart = {role: table for role in TABLE_FILES if (table := options.pop(role, None)) is not None}
    chosen = checked_choices(**options)
    grids = assign_sheet_roles(source, apart, chosen, findings)
    name = Path(source).stem if isinstance(source, str | os.PathLike) else ""
    return assemble(grids, chosen, depot, days, chosen_units(units), name, findings)


def addresses_in(
    source: Any, on_note: Callable[[str], None] | None = None, **options: Any
) -> tuple[Table, list[dict[str, str]], list[dict[str, float]]]:
    """The customers' table, with each row's address by kind of part, and the position that it has already."""
    findings = Findings(on_note)
    chosen = checked_choices(**options)
    grids = assign_sheet_roles(source, {}, chosen, findings)
    table = Table(grids.get("places", grids["customers"]), "customers", chosen, findings)
    refuse_absent_columns(chosen, {"customers": table}, findings)
    findings.raise_faults()
    match_columns(table)
    if not table.all("address", "street", "postcode", "town"):
        fix = "name it with --column address=HEADER, or its parts with street=, house_number=, postcode= and town="
        raise InputError(f"{table.grid.where}: has no column that is known as an address; {fix}")
    return table, address_parts(table), read_positions(table, required=False)
