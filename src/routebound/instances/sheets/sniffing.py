"""Whether a source is a table at all, going by a quick look at it."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from routebound.core.problem.parts import Customer, Depot, VehicleType
from routebound.instances.sheets.columns.choices import ROLES
from routebound.instances.sheets.columns.headers import column_for, known_headers
from routebound.instances.sheets.columns.layout import HEADER_WITHIN_ROWS
from routebound.instances.sheets.files.delimited import marked_encoding
from routebound.instances.sheets.files.grids import is_columns, is_frame
from routebound.instances.sheets.files.workbooks import is_workbook

_JSON = re.compile(r'\s*(\{|\[\s*[\[{\]"\d])')
_BENCHMARK = re.compile(r"(?m)^\s*(\w+_SECTION|DIMENSION\s*:|Route\s*#?\s*\d+\s*:|VEHICLE\s+NUMBER\s+CAPACITY\s+\d)")
_JSON_KEYS = {"customers": Customer.model_fields, "depots": Depot.model_fields, "vehicles": VehicleType.model_fields}


def is_table(source: Any) -> bool:
    """True for workbooks, delimited text, folders, rows, DataFrames, and a dict of those."""
    if isinstance(source, str | os.PathLike):
        return _is_table_file(Path(source))
    if isinstance(source, Mapping):
        if "customers" not in source:
            return "routes" not in source and is_columns(source)
        return source.keys() <= set(ROLES) and not _is_json_problem(source)
    return is_frame(source) or isinstance(source, list | tuple | Iterator)


def _is_table_file(path: Path) -> bool:
    try:
        if not path.is_file():
            return path.is_dir()
        with path.open("rb") as file:
            start = file.read(16_384)
    except (OSError, ValueError):
        return False
    if is_workbook(start):
        return True
    content = start.decode(marked_encoding(start), "replace")
    if _JSON.match(content) or _BENCHMARK.search(content):
        return False
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods"):
        return bool(re.search(r"[^\d\s.+-]", content)) or not content.strip()
    return any(known_headers(re.split(r"[,;\t|]", line)) > 1 for line in content.splitlines()[:HEADER_WITHIN_ROWS])


def _is_json_problem(source: Mapping[str, Any]) -> bool:
    """Dicts under all three keys are the JSON format, unless they hold what only a table can."""
    for role, fields in _JSON_KEYS.items():
        rows = source.get(role)
        if not isinstance(rows, list | tuple) or any(isinstance(row, list | tuple) for row in rows):
            return False
        cells = [cell for row in rows if isinstance(row, Mapping) for cell in row.items()]
        if any(key not in fields and column_for(str(key), role) for key in {key for key, _ in cells}):
            return False
        if any(key in ("x", "lat") and isinstance(value, str) for key, value in cells):
            return False
    return True
