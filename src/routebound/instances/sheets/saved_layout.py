"""A layout file: the options that settle how a dispatcher's tables are read, kept for the next run."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from routebound.core.errors import InputError
from routebound.core.problem.fields import suggestion
from routebound.instances.formats.native import parse_json
from routebound.instances.formats.text import text_of
from routebound.instances.sheets.cells.values import as_list

FORMAT = "routebound-layout/1"
TABLE_FILES = ("vehicles", "depots", "places", "distances", "durations")
_KINDS: dict[str, Any] = dict.fromkeys(TABLE_FILES, str | list) | dict.fromkeys(("depot", "days"), str | int | list)
_KINDS |= dict.fromkeys(("columns", "where", "units", "marks", "tables", "pins", "settings"), dict)
_KINDS |= dict.fromkeys(("ignore", "accept"), list)
LAYOUT_KEYS = tuple(_KINDS)


def with_layout(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are given, on top of those of their `layout`."""
    given = {key: value for key, value in options.items() if value is not None}
    saved = load_layout(given.pop("layout")) if "layout" in given else {}
    for key in saved.keys() & given.keys():
        if key in ("marks", "tables", "ignore", "accept"):
            given[key] = _merged(saved[key], given[key])
        elif isinstance(saved[key], dict) and isinstance(given[key], Mapping):
            # A choice made now replaces the saved one, whichever table that was aimed at.
            kept = {name: value for name, value in saved[key].items() if name.partition(".")[2] not in given[key]}
            given[key] = kept | dict(given[key])
    return saved | given


def _merged(saved: Any, given: Any) -> Any:
    if isinstance(saved, dict) and isinstance(given, Mapping):
        return saved | {key: _merged(saved.get(key), value) for key, value in given.items()}
    return [*saved, *as_list(given)] if isinstance(saved, list) else given


def load_layout(source: Any) -> dict[str, Any]:
    """From a dict, or from a file. The tables that a file names are found from its own folder."""
    in_file = isinstance(source, str | os.PathLike)
    try:
        data = parse_json(text_of(Path(source))) if in_file else source
        if not isinstance(data, Mapping) or data.get("format") != FORMAT:
            raise InputError("is not a layout; make one with: routebound inspect FILE --save layout.json")
        options = {key: value for key, value in data.items() if key != "format"}
        for key, value in options.items():
            if key not in _KINDS:
                raise InputError(f"{key}: unknown key; {suggestion(key, _KINDS)}")
            if not isinstance(value, _KINDS[key]):
                raise InputError(f"{key}: {value!r} will not do; save the layout again with routebound inspect")
    except InputError as error:
        raise InputError(f"{source if in_file else 'layout'}: {error}") from None
    folder = Path(source).parent if in_file else Path()
    return options | {key: str(folder / path) for key, path in _paths(options).items()}


def layout_text(layout: Mapping[str, Any], path: str | os.PathLike[str]) -> str:
    folder = Path(path).absolute().parent
    files = {key: Path(os.path.relpath(file, folder)).as_posix() for key, file in _paths(layout).items()}
    return json.dumps(dict(layout) | files, indent=1, ensure_ascii=False) + "\n"


def _paths(layout: Mapping[str, Any]) -> dict[str, str]:
    """A table may also be a list of rows."""
    return {key: layout[key] for key in TABLE_FILES if isinstance(layout.get(key), str)}
