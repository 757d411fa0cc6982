"""What a header means: its key, and the unit, day or number that comes with it."""

import functools
import re
from typing import NamedTuple

from routebound.instances.sheets.cells.units import LOAD_KINDS, UNITS, Unit
from routebound.instances.sheets.cells.values import folded, text
from routebound.instances.sheets.cells.weekdays import WEEK, weekday
from routebound.instances.sheets.columns.vocabulary import (
    COLUMNS,
    LOAD_WORDS,
    NOT_PREFIXES,
    PREFIXES,
    SMALL_WORDS,
    TITLES,
)

LOOSE = 5000  # the rank of a header that is only known by its ending
LOAD_KEYS = ("demand", "capacity")
_HOUR_KEYS = ("windows", "opens", "closes")
_DAY_KEYS = (*_HOUR_KEYS, "windows_by_day", "visit_cost", "daily_demand")
_REWRITES = {r"km ?/ ?hr?\b|km_h\b": "kmh", "km/min": "kmmin", r"\bm/s\b": "mps", r"h?h:mm(:ss)?": "hhmm"}
_REWRITES |= {"mm:ss": "mmss", r"\bn[°o]\.?(?= |$)": "no", "^#$": "no"}
# The morning's hours are the first window, and the afternoon's the second.
_REWRITES |= {r"\b(am|morning|manana|manha|matin)\b": "1", r"\b(pm|afternoon|tarde|apres.midi)\b": "2"}


class Column(NamedTuple):
    """`rank` is 0 for the key itself and grows with the distance from it; -1 is the user's own choice."""

    header: str
    key: str
    rank: int
    unit: Unit | None = None
    kind: str | None = None
    day: str | None = None
    number: int = 1
    position: int = -1


def words_of(header: str) -> list[str]:
    plain = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:200]))
    for pattern, word in _REWRITES.items():
        plain = re.sub(pattern, f" {word} ", plain)
    return re.findall(r"(?<![a-z])(?:m3|ft3|wgs84)|[^\W\d_]+|[0-9]+", plain.replace("-feira", ""))


def unit_named(header: str) -> Unit | None:
    return next((UNITS[word] for word in reversed(words_of(header)) if word in UNITS), None)


def role_named(title: str) -> str | None:
    """What a sheet or file holds, going by its name."""
    words = set(words_of(title))
    return next((role for role, names in TITLES.items() if words.intersection(names.split())), None)


@functools.lru_cache(maxsize=4096)
def column_for(header: str, role: str) -> Column | None:
    if (exact := re.fullmatch(r"(\w+): (.+)", header, re.DOTALL)) and exact[1] in _DAY_KEYS and role == "customers":
        return Column(
            header, exact[1].removesuffix("_by_day"), 0, day=text(exact[2]) if exact[2].startswith('"') else exact[2]
        )
    words = words_of(re.sub(r"[(\[].*?[)\]]", " ", header[:200])) or words_of(header)
    without_marks = [word for word in words if not word.isdigit() and _day_in([word]) is None]
    without_units = [word for word in without_marks if word not in UNITS]
    for step, kept in enumerate((words, without_marks, _without_last_unit(without_marks), without_units)):
        for bare in (kept, _without_first_prefix(kept), [word for word in kept if word not in PREFIXES]):
            if found := _names(role).get(_bag(bare)):
                key, rank = found
                return _described(header, key, rank + (1000 if bare != kept else 0), bare if step else words, role)
    if set(without_units) <= PREFIXES | SMALL_WORDS:
        unit = unit_named(header)
        if unit and unit.kind in LOAD_KINDS and role in ("customers", "vehicles") and len(header) > 1:
            return _described(header, "demand" if role == "customers" else "capacity", 2000, [], role)
    if role == "customers" and _day_in(words) and not without_units:
        return _described(header, "windows", 2000, [], role)
    return _after_any_prefix(header, without_units, role)


def known_headers(cells: list[str]) -> int:
    """How many of these cells are headers, in the kind of table where most are."""
    words = [cell for cell in cells[:100] if any(map(str.isalpha, cell))]
    return max(
        sum(column_for(cell, role) is not None for cell in words) for role in ("customers", "vehicles", "routes")
    )


def chosen_column(header: str, key: str) -> Column:
    """The column that the user named for a key. The header still gives the unit."""
    unit = unit_named(header)
    return Column(header, key, -1, unit, _load_kind(header, unit) if key in LOAD_KEYS else None)


def _after_any_prefix(header: str, words: list[str], role: str) -> Column | None:
    """An ending that can mean only one thing needs no known prefix: DEST_LATITUDE, SHIPMENT_WEIGHT_KG."""
    if role not in ("customers", "depots") or len(words) > 4 or NOT_PREFIXES.intersection(words):
        return None
    for start in range(1, len(words)):
        ending = _bag(words[start:])
        key = _names(role).get(ending, ("", 0))[0]
        column = _described(header, key, LOOSE, words, role)
        telling = key in ("lat", "lon") or (len(ending) > 1 and key in (*_HOUR_KEYS, "service"))
        if column and (telling or (key == "demand" and column.unit and column.kind)):
            return column
    return None


def _described(header: str, key: str, rank: int, matched: list[str], role: str) -> Column | None:
    rest = words_of(header)
    for word in matched:
        # In "max km" the unit is part of the name; in "min gap" and "window min" it is no unit.
        if word in rest and (word == "min" or word not in UNITS):
            rest.remove(word)
    unit = next((UNITS[word] for word in reversed(rest) if word in UNITS), None)
    if key in (*_HOUR_KEYS, "preferred") and set(rest) & {"hours", "horas", "heures"} and "(" not in header:
        unit = None
    day = _day_in(rest)
    numbers = [int(word) for word in rest if word.isdigit()]
    if day and not (role == "customers" and key in _DAY_KEYS):
        return None
    if key == "windows_by_day" and day:
        key = "windows"
    if numbers and key not in (*_HOUR_KEYS, *LOAD_KEYS):
        rank += 3000
    number = numbers[0] if numbers and key in (*_HOUR_KEYS, *LOAD_KEYS) else 1
    return Column(header, key, rank, unit, _load_kind(header, unit) if key in LOAD_KEYS else None, day, number)


def _load_kind(header: str, unit: Unit | None) -> str | None:
    if unit and unit.kind in LOAD_KINDS:
        return unit.kind
    return next((LOAD_WORDS[word] for word in words_of(header) if word in LOAD_WORDS), None)


def _day_in(words: list[str]) -> str | None:
    return next((WEEK[day] for word in words if len(word) > 2 and (day := weekday(word)) is not None), None)


def _without_last_unit(words: list[str]) -> list[str]:
    return words[:-1] if words and words[-1] in UNITS else words


def _without_first_prefix(words: list[str]) -> list[str]:
    return words[1:] if words and words[0] in PREFIXES else words


def _bag(words: list[str]) -> frozenset[str]:
    return frozenset(words) - SMALL_WORDS or frozenset(words)


@functools.cache
def _names(role: str) -> dict[frozenset[str], tuple[str, int]]:
    names = {_bag(key.split("_")): (key, 0) for key in COLUMNS[role]}
    for key, phrases in COLUMNS[role].items():
        for rank, phrase in enumerate(phrases.split(","), start=1):
            if phrase.strip():
                names.setdefault(_bag(phrase.split()), (key, rank))
    return names
