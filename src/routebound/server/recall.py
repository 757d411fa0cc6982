"""Layouts that were confirmed once, found again by the headers of a later day's files."""

import json
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from routebound import api
from routebound.server.store import Store, now

Inspected = dict[str, Any]


class Recalled(NamedTuple):
    """`files` are those of the earlier upload that have no successor today, such as the fleet's."""

    upload: str
    created: str
    layout: dict[str, Any]
    files: set[str]


class LayoutMemory:
    def __init__(self, store: Store) -> None:
        self._store = store

    def remember(self, upload: str, found: Inspected) -> None:
        """Only a layout that reads is worth offering again."""
        tables = {table["role"]: table for table in found["tables"]}
        if found["error"] or "customers" not in tables:
            return
        headers = {table["title"]: _table_key(table) for table in reversed(found["tables"])}
        sheets = [
            {
                "title": sheet["title"],
                "file": _file_of(sheet),
                "read": bool(sheet["roles"]),
                "orders": "customers" in sheet["roles"],
                "key": headers.get(sheet["title"]) or _header_key(next(iter(sheet["preview"]), ())),
            }
            for sheet in found["sheets"]
        ]
        row = (_table_key(tables["customers"]), json.dumps(found["layout"]), json.dumps(sheets), now(), upload)
        self._store.change("REPLACE INTO layouts SELECT ?, id, ?, ?, ? FROM uploads WHERE id = ?", *row)

    def recall(self, found: Inspected) -> Recalled | None:
        keys = {sheet["title"]: _possible_keys(sheet, found["tables"]) for sheet in found["sheets"]}
        wanted = set().union(*keys.values())
        for row in self._store.rows("SELECT * FROM layouts ORDER BY rowid DESC"):
            if row["headers"] not in wanted:
                continue
            sheets = json.loads(row["sheets"])
            successors = _successors(sheets, keys)
            replaced = {sheet["file"] for sheet in sheets if sheet["title"] in successors}
            files = {sheet["file"] for sheet in sheets if sheet["read"]} - replaced
            today = {sheet["title"]: _file_of(sheet) for sheet in found["sheets"]}
            renamed = {sheet["file"]: today[new] for sheet in sheets if (new := successors.get(sheet["title"]))}
            layout = _retitled(json.loads(row["layout"]), successors, renamed)
            if layout.keys() - {"format"} or files:
                return Recalled(row["upload"], row["created"], layout, files)
            return None
        return None


def _file_of(sheet: Inspected) -> str:
    return re.sub(r""", sheet (['"]).*\1$""", "", sheet["where"])


def _header_key(cells: Iterable[str]) -> str:
    """The order of the columns counts, as a layout may go by their letters."""
    return json.dumps([cell.strip().casefold() for cell in cells if cell.strip()])


def _shape_key(cells: Iterable[str]) -> str:
    """A table without a header is known by which of its columns hold words."""
    return "".join("a" if any(map(str.isalpha, cell)) else "0" for cell in cells if cell.strip())


def _table_key(table: Inspected) -> str:
    if table["header_row"]:
        return _header_key(column["header"] for column in table["columns"])
    return _shape_key(next(iter(column["samples"]), "") for column in table["columns"])


def _possible_keys(sheet: Inspected, tables: list[Inspected]) -> set[str]:
    """Without its layout, a sheet's header may not have been found, so any of its top rows could be it."""
    keys = {_table_key(table) for table in tables if table["title"] == sheet["title"]}
    keys |= {_header_key(row) for row in sheet["preview"] if any(row)}
    # A first row of words alone is more likely another header than the data of a table without one.
    return keys | {shape for shape in map(_shape_key, sheet["preview"][:1]) if "0" in shape}


def _successors(sheets: list[Inspected], keys: dict[str, set[str]]) -> dict[str, str]:
    """Today's title for each earlier one. Of several with the same headers, one with the same title comes first."""
    found: dict[str, str] = {}
    for sheet in sorted(sheets, key=lambda sheet: (not sheet["orders"], not sheet["read"])):
        fitting = [title for title in keys if sheet["key"] in keys[title] and title not in found.values()]
        if fitting:
            found[sheet["title"]] = sheet["title"] if sheet["title"] in fitting else fitting[0]
    return found


def _retitled(layout: dict[str, Any], titles: dict[str, str], files: dict[str, str]) -> dict[str, Any]:
    for table in layout.get("tables", {}).values():
        if "sheet" in table:
            table["sheet"] = titles.get(table["sheet"], table["sheet"])
    if "ignore" in layout:
        layout["ignore"] = [titles.get(entry, entry) for entry in layout["ignore"]]
    paths = {key: name for key in api.TABLE_FILES if isinstance(name := layout.get(key), str)}
    return layout | {key: files.get(name, name) for key, name in paths.items()}
