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

FORMAT = "routebound-layout/1"
TABLE_FILES = ("vehicles", "depots", "places", "distances", "durations")
_KINDS: dict[str, Any] = dict.fromkeys(TABLE_FILES, str) | dict.fromkeys(("columns", "where", "units"), dict)
_KINDS |= {"ignore": list, "depot": str | int | list, "days": str | int | list, "format": str}


def with_layout(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are given, on top of those of their `layout`."""
    given = {key: value for key, value in options.items() if value is not None}
    saved = load_layout(given.pop("layout")) if "layout" in given else {}
    for key in saved.keys() & given.keys():
        if isinstance(saved[key], dict) and isinstance(given[key], Mapping):
            # A choice made now replaces the saved one, whichever table that was aimed at.
            kept = {name: value for name, value in saved[key].items() if name.partition(".")[2] not in given[key]}
            given[key] = kept | dict(given[key])
        elif key == "ignore":
            given[key] = [*saved[key], *([given[key]] if isinstance(given[key], str) else given[key])]
    return saved | given


def load_layout(source: Any) -> dict[str, Any]:
    """From a dict, or from a file. The tables that a file names are found from its own folder."""
    in_file = isinstance(source, str | os.PathLike)
    try:
        data = parse_json(text_of(Path(source))) if in_file else source
        if not isinstance(data, Mapping) or data.get("format") != FORMAT:
            raise InputError("is not a layout; make one with: routebound inspect FILE --save layout.json")
        for key, value in data.items():
            if key not in _KINDS:
                raise InputError(f"{key}: unknown key; {suggestion(key, _KINDS)}")
            if not isinstance(value, _KINDS[key]):
                raise InputError(f"{key}: {value!r} will not do; save the layout again with routebound inspect")
    except InputError as error:
        raise InputError(f"{source if in_file else 'layout'}: {error}") from None
    folder = Path(source).parent if in_file else Path()
    return {key: str(folder / value) if key in TABLE_FILES else value for key, value in data.items() if key != "format"}


def layout_text(layout: Mapping[str, Any], path: str | os.PathLike[str]) -> str:
    folder = Path(path).absolute().parent
    files = {key: Path(os.path.relpath(layout[key], folder)).as_posix() for key in TABLE_FILES if key in layout}
    return json.dumps(dict(layout) | files, indent=1, ensure_ascii=False) + "\n"
