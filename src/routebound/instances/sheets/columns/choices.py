"""What the user has settled about the tables: which column holds a key, which to ignore, and which rows to take."""

import re
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from routebound.core.errors import InputError
from routebound.core.problem.fields import suggestion
from routebound.instances.sheets.cells.values import folded, letters
from routebound.instances.sheets.columns.headers import CHOSEN, LOOSE, Column, chosen_column, column_for
from routebound.instances.sheets.columns.vocabulary import COLUMNS, OTHER_KEYS

# The tables that an option can be aimed at, and the role whose keys each takes.
TABLES = {"customers": "customers", "places": "customers", "depots": "depots", "vehicles": "vehicles"}
NO_COLUMN = "-"
EVERY_NUMBER = 0


class Choices(NamedTuple):
    """The options of the same names. Their keys and headers may start with a table, as in `vehicles.id`."""

    columns: Mapping[str, str] = {}
    ignore: tuple[str, ...] = ()
    where: Mapping[str, Any] = {}

    def chosen(self, labels: list[str], table: str) -> list[Column]:
        """The columns that the user named among these headers."""
        found: dict[int, Column] = {}
        for option, slot in self._slots(table):
            header = self.columns[option]
            for parts in ([header], header.split(" + "), header.split("+")):
                positions = [position for part in parts if (position := position_of(part, labels)) is not None]
                if len(set(positions)) == len(parts):
                    first, *rest = (chosen_column(labels[at], slot)._replace(position=at) for at in positions)
                    found.setdefault(first.position, first._replace(addends=tuple(rest), option=option))
                    break
        return list(found.values())

    def settled_keys(self, chosen: list[Column], table: str) -> list[Column]:
        """The keys that were given a column or none at all, and so are not looked for elsewhere."""
        used = {column.option for column in chosen}
        return [
            slot if option in used or (slot.number, slot.day) != (1, None) else slot._replace(number=EVERY_NUMBER)
            for option, slot in self._slots(table)
            if option in used or self.columns[option] == NO_COLUMN
        ]

    def ignored(self, labels: list[str], table: str) -> set[int]:
        headers = [header for aim, header in map(aimed, self.ignore) if aim in (None, table)]
        return {position for header in headers if (position := position_of(header, labels)) is not None}

    def _slots(self, table: str) -> list[tuple[str, Column]]:
        """Where two keys name one header, it goes to the one aimed here, or else the one that fewer tables take."""
        slots = []
        for option in self.columns:
            aim, key = aimed(option)
            if aim in (None, table) and table in TABLES and (slot := _slot(key, TABLES[table])):
                takers = sum(_slot(key, role) is not None for role in TABLES.values())
                slots.append(((aim is None, slot.key != key, takers), option, slot))
        return [(option, slot) for _, option, slot in sorted(slots, key=lambda entry: entry[0])]


def checked_choices(columns: Any, ignore: Any, where: Any) -> Choices:
    for name, value in (("columns", columns), ("where", where)):
        if not isinstance(value, Mapping | None):
            raise InputError(f"{name}: {value!r} will not do; give a dict")
    if not isinstance(ignore, str | list | tuple | set | None):
        raise InputError(f"ignore: {ignore!r} will not do; give a list of headers")
    headers = {
        str(key): " + ".join(map(str, header)) if isinstance(header, list | tuple) else str(header) or NO_COLUMN
        for key, header in (columns or {}).items()
    }
    for option in headers:
        aim, key = aimed(option)
        roles = [TABLES[aim]] if aim else list(TABLES.values())
        if not any(_slot(key, role) for role in roles):
            known = dict.fromkeys(key for role in roles for key in (*COLUMNS[role], *OTHER_KEYS[role]))
            raise InputError(f"--column {option}: unknown key{f' for {aim}' if aim else ''}; {suggestion(key, known)}")
    ignored = (ignore,) if isinstance(ignore, str) else tuple(map(str, ignore or ()))
    return Choices(headers, ignored, {str(header): value for header, value in (where or {}).items()})


def aimed(name: str) -> tuple[str | None, str]:
    """The table that a key or header starts with, if any, and the rest."""
    table, dot, rest = name.partition(".")
    return (table, rest) if dot and table in TABLES else (None, name)


def position_of(header: str, labels: list[str]) -> int | None:
    """A column goes by its header, with or without the unit, or as "column C"."""
    wanted, plain = folded(header).strip(), [folded(label) for label in labels]
    by_letter = (f"column {letters(position).lower()}" for position in range(len(labels)))
    for names in (plain, (label.partition(" (")[0] for label in plain), by_letter):
        for position, name in enumerate(names):
            if name and name == wanted:
                return position
    return None


def covers(slot: Column, column: Column) -> bool:
    """Whether a settled key is the one that this column would hold."""
    same = slot.number == EVERY_NUMBER or (slot.day, slot.number) == (column.day, column.number)
    return column.rank != CHOSEN and slot.key == column.key and same and slot.kind in (None, column.kind)


def as_typed(flag: str, value: str) -> str:
    """An option that can be pasted into a shell."""
    quoted = shlex.quote(value)
    return f"{flag} " + (quoted if quoted == value or re.search(r'["$`!\\]', value) else f'"{value}"')


def _slot(key: str, role: str) -> Column | None:
    """Any header that the manual gives a column serves as its key: `opens 2`, `weight`, `Mon`, `service (s)`."""
    if key in COLUMNS[role] or key in OTHER_KEYS[role]:
        return Column(key, key, 0)
    column = column_for(key, role)
    if column is None or column.rank >= LOOSE:
        return None
    key_elsewhere = any(key in COLUMNS[other] for other in TABLES.values())
    return None if key_elsewhere and column.key != "is_depot" else column
