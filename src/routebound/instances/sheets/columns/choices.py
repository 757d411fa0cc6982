"""What the user has settled about the tables: which column holds a key, which to ignore, and which rows to take."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field, ValidationError

from routebound.core.errors import InputError
from routebound.core.problem.fields import suggestion
from routebound.core.problem.parts import Part
from routebound.instances.sheets.cells.values import as_list, folded, letters
from routebound.instances.sheets.columns.headers import CHOSEN, LOOSE, Column, chosen_column, column_for, unit_named
from routebound.instances.sheets.columns.vocabulary import COLUMNS, OTHER_KEYS

Role = Literal["customers", "vehicles", "depots", "places", "distances", "durations", "settings"]
ROLES: tuple[Role, ...] = get_args(Role)
# The tables that an option can be aimed at, and the role whose keys each takes.
TABLES = {"customers": "customers", "places": "customers", "depots": "depots", "vehicles": "vehicles"}
NO_COLUMN = "-"
EVERY_NUMBER = 0


def _header(value: Any) -> str:
    return " + ".join(map(str, as_list(value))) or NO_COLUMN


Several = Annotated[list[Any], BeforeValidator(as_list)]
Words = Annotated[str, BeforeValidator(_header)]
Names = Annotated[list[Words], BeforeValidator(as_list)]
Pin = Annotated[float, Field(allow_inf_nan=False, ge=-1e12, le=1e12)]


class Whereabouts(Part):
    """Where a table is: its sheet or file, its block (a number from 1, or a range), and its header's row (0: none)."""

    sheet: str | None = None
    block: Annotated[str, BeforeValidator(str), Field(pattern=r"^([1-9]\d{0,5}|([A-Z]{1,3}\d{0,7}:?){2})$")] = ""
    header: Annotated[int, Field(ge=0)] | None = None


class Choices(Part):
    """The options of the same names. Their keys and headers may start with a table, as in `vehicles.id`."""

    columns: dict[Words, Words] = Field(default_factory=dict)
    ignore: Names = Field(default_factory=list)
    where: dict[Words, Several] = Field(default_factory=dict)
    marks: dict[Literal["skip", "pickup", "depot"], dict[Words, Several]] = Field(default_factory=dict)
    tables: dict[Role, Whereabouts] = Field(default_factory=dict)
    pins: dict[str, tuple[Pin, Pin]] = Field(default_factory=dict)
    settings: dict[str, Any] = Field(default_factory=dict)
    accept: Names = Field(default_factory=list)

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


def checked_choices(**options: Any) -> Choices:
    try:
        choices = Choices(**{key: value for key, value in options.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"] if part != "[key]")
        raise InputError(f"{place}: {first['input']!r} will not do; {first['msg'].lower()}") from None
    for option in choices.columns:
        aim, key = aimed(option)
        roles = [TABLES[aim]] if aim else list(TABLES.values())
        if not any(_slot(key, role) for role in roles):
            known = dict.fromkeys(key for role in roles for key in (*COLUMNS[role], *OTHER_KEYS[role]))
            raise InputError(f"--column {option}: unknown key{f' for {aim}' if aim else ''}; {suggestion(key, known)}")
    return choices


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
    same_key = (slot.key, slot.name) == (column.key, column.name if column.key == "skill" else None)
    return column.rank != CHOSEN and same_key and same and slot.kind in (None, column.kind)


def _slot(key: str, role: str) -> Column | None:
    """Any header that the manual gives a column serves as its key: `opens 2`, `weight`, `Mon`, `service (s)`."""
    if key in COLUMNS[role]:
        return Column(key, key, 0)
    if (bare := key.partition(" (")[0]) in OTHER_KEYS[role]:
        return Column(key, bare, 0, unit_named(key.removeprefix(bare)))
    column = column_for(key, role)
    if column is None or column.rank >= LOOSE:
        return None
    key_elsewhere = any(key in COLUMNS[other] for other in TABLES.values())
    return None if key_elsewhere and column.key != "is_depot" else column
