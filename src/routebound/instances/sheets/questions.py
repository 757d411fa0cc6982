"""A doubt about the tables, with the choices that settle it. The command line words it as a warning."""

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from routebound.core.result import Record

_FLAGS = {"columns": "--column", "units": "--unit", "settings": "--setting"}


class Choice(Record):
    """`layout` is what to merge into the layout."""

    label: str
    layout: dict[str, Any]


class Question(Record):
    """Reading stops at one that is `blocking`. `warning` is its wording on the command line."""

    id: str
    text: str
    where: str
    table: str | None
    columns: tuple[str, ...]
    blocking: bool
    warning: str
    choices: tuple[Choice, ...]


def together(label: str, *choices: Choice) -> Choice:
    """One choice that reads several columns."""
    columns = {key: header for choice in choices for key, header in choice.layout["columns"].items()}
    return Choice(label=label, layout={"columns": columns})


def worded(choices: list[Choice]) -> str:
    """The options for each choice. Several keys for one column are listed together."""
    keys: dict[tuple[str, str], list[str]] = {}
    ways: list[tuple[Choice, tuple[str, str] | None]] = []
    for choice in choices:
        column = None
        if choice.layout.keys() == {"columns"} and len(choice.layout["columns"]) == 1:
            [(option, header)] = choice.layout["columns"].items()
            table, _, key = option.partition(".")
            keys.setdefault(column := (table, header), []).append(key)
        ways.append((choice, column))
    lines = [
        f"{as_typed('--column', f'{column[0]}.KEY={column[1]}')} (KEY is one of: {', '.join(keys[column])})"
        if column and len(keys[column]) > 2
        else f"{' '.join(as_options(choice.layout))} ({choice.label[0].lower()}{choice.label[1:]})"
        for choice, column in ways
    ]
    return " or ".join(dict.fromkeys(lines))


def as_options(layout: Mapping[str, Any]) -> Iterator[str]:
    for key, value in layout.items():
        if key in _FLAGS or key == "where":
            yield from (as_typed(_FLAGS.get(key, "--where"), f"{name}={own}") for name, own in value.items())
        elif key == "tables":
            for table, own in value.items():
                yield from (as_typed("--table", f"{table}.{part}={own[part]}") for part in own)
        elif key == "marks":
            for mark, columns in value.items():
                for header, cells in columns.items():
                    yield from (as_typed("--mark", f"{mark}:{header}={cell}") for cell in cells)
        else:
            yield from (as_typed(f"--{key}", item) for item in (value if isinstance(value, list) else [value]))


def as_typed(flag: str, value: str) -> str:
    """An option that can be pasted into a shell."""
    quoted = shlex.quote(value)
    return f"{flag} " + (quoted if quoted == value or re.search(r'["$`!\\]', value) else f'"{value}"')
