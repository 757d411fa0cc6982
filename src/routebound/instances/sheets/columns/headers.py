"""What a header means: its key, and the unit, day or number that comes with it."""

import functools
import re
from typing import Any, NamedTuple

from routebound.instances.sheets.cells.units import LOAD_KINDS, UNITS, Unit
from routebound.instances.sheets.cells.values import folded, text
from routebound.instances.sheets.cells.weekdays import WEEK, weekday
from routebound.instances.sheets.columns.vocabulary import (
    COLUMNS,
    COUNTING_WORDS,
    LABEL_KEYS,
    LOAD_WORDS,
    NOT_PREFIXES,
    PREFIXES,
    SMALL_WORDS,
    TITLES,
    TRIP_KEYS,
)

# The ranks of a reading. Between 0, the key itself, and PREFIXED lie its other names in the vocabulary's order.
CHOSEN = -1  # by the user
PREFIXED = 1000  # a name after a word such as "customer"
BY_UNIT = 2000  # little but a unit or a weekday
NUMBERED = 3000  # a name with a number that its key does not take
LOOSE = 5000  # a name among words that are not known
BY_CELLS = 20_000
CONTACT = 30_000  # what is left may be an address, a phone number or a note
LOAD_KEYS = ("demand", "pickup", "capacity")
LOAD_KEY = {"customers": "demand", "vehicles": "capacity"}
HOUR_KEYS = ("windows", "opens", "closes")
_DAY_KEYS = (*HOUR_KEYS, "windows_by_day", "visit_cost", "daily_demand")
_REWRITES = {r"km ?/ ?hr?\b|km_h\b": "kmh", "km/min": "kmmin", r"\bm/s\b": "mps", r"h?h:mm(:ss)?": "hhmm"}
_REWRITES |= {"mm:ss": "mmss", r"\bn[°o]\.?(?= |$)": "no", "^#$": "no"}
# The morning's hours are the first window, and the afternoon's the second.
_REWRITES |= {r"\b(am|morning|manana|manha|matin)\b": "1", r"\b(pm|afternoon|tarde|apres.midi)\b": "2"}


class Column(NamedTuple):
    """One reading of a column; the lowest `rank` is the best. `addends` are summed with it, as `option` asked."""

    header: str
    key: str
    rank: int
    unit: Unit | None = None
    kind: str | None = None
    day: str | None = None
    number: int = 1
    position: int = -1
    addends: tuple[Any, ...] = ()
    option: str | None = None
    name: str | None = None  # what follows the colon in "info: Phone"

    @property
    def parts(self) -> tuple["Column", ...]:
        return self, *self.addends


def words_of(header: str) -> list[str]:
    plain = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:200]))
    for pattern, word in _REWRITES.items():
        plain = re.sub(pattern, f" {word} ", plain)
    return re.findall(r"(?<![a-z])(?:m3|м3|ft3|wgs84)|[^\W\d_]+|[0-9]+", plain.replace("-feira", ""))


def unit_named(header: str) -> Unit | None:
    return next((UNITS[word] for word in reversed(words_of(header)) if word in UNITS), None)


def unit_marked(header: str) -> Unit | None:
    """For a header that is not known: a unit in brackets, or a word too long to be one by chance."""
    bracketed = " ".join(re.findall(r"[(\[\uff08](.*?)[)\]\uff09]", header[:200]))
    return unit_named(bracketed) or unit_named(" ".join(word for word in words_of(header) if len(word) > 1))


def role_named(title: str) -> str | None:
    """What a sheet or file holds, going by its name."""
    words = set(words_of(title))
    return next((role for role, names in TITLES.items() if words.intersection(names.split())), None)


def column_for(header: str, role: str) -> Column | None:
    return next(iter(readings_of(header, role)), None)


@functools.lru_cache(maxsize=4096)
def readings_of(header: str, role: str) -> tuple[Column, ...]:
    """All that a header may mean, the likeliest first."""
    if exact := re.fullmatch(r"(\w+): (.+)", header, re.DOTALL):
        name = text(exact[2]) if exact[2].startswith('"') else exact[2]
        if exact[1] in _DAY_KEYS and role == "customers":
            return (Column(header, exact[1].removesuffix("_by_day"), 0, day=name),)
        if exact[1] == "info" or (exact[1] == "skill" and role != "depots"):
            return (Column(header, exact[1], 0, name=name),)
    words = words_of(re.sub(r"[(\[].*?[)\]]", " ", header[:200])) or words_of(header)
    without_marks = [word for word in words if not word.isdigit() and _day_in([word]) is None]
    without_units = [word for word in without_marks if word not in UNITS]
    without_last_unit = without_marks[:-1] if without_marks and without_marks[-1] in UNITS else without_marks
    named = _named(header, role, [words, without_marks, without_last_unit, without_units])
    unit, load = unit_named(header), LOAD_KEY.get(role)
    # "Number of pallets" counts them, but "Pallet number" names one.
    counted = {word for word in without_units if word in COUNTING_WORDS and words[0] not in UNITS}
    is_load = len(header) > 1 and {*without_units} <= PREFIXES | SMALL_WORDS | counted
    is_load &= all(c and c.key in (*LABEL_KEYS, "count") for c in named)
    if load and unit and unit.kind in LOAD_KINDS and is_load:
        counts = [c for c in named if c and c.key == "count" and unit.kind == "units"]
        labels = [c._replace(rank=c.rank + LOOSE) for c in named if c and c.key != "count"]
        named = [*counts, _described(header, load, BY_UNIT, [], role), *labels]
    elif not named and role == "customers" and _day_in(words) and not without_units:
        named = [_described(header, "windows", BY_UNIT, [], role)]
    elif named and all(column is None or column.key in TRIP_KEYS for column in named):
        # "Pickup weight (kg)" is the demand where the table has no other load.
        named.append(_among_other_words(header, without_units, role))
    return tuple(filter(None, named or [_among_other_words(header, without_units, role)]))


def _named(header: str, role: str, spellings: list[list[str]]) -> list[Column | None]:
    """The readings of the first of these ever barer spellings that is in the vocabulary."""
    for step, kept in enumerate(spellings):
        without_first_prefix = kept[1:] if kept and kept[0] in PREFIXES else kept
        for bare in (kept, without_first_prefix, [word for word in kept if word not in PREFIXES]):
            if found := _names(role).get(_bag(bare)):
                matched = bare if step else spellings[0]
                prefixed = PREFIXED * (bare != kept)
                return [_described(header, key, rank + prefixed, matched, role) for key, rank in found.items()]
    return []


def known_headers(cells: list[str]) -> int:
    """How many of these cells are headers, in the kind of table where most are."""
    words = [cell for cell in cells[:100] if any(map(str.isalpha, cell))]
    roles = ("customers", "vehicles", "routes")
    return max(sum(column_for(cell, role) is not None for cell in words) for role in roles)


def chosen_column(header: str, slot: Column) -> Column:
    """The column that the user named for a key. Unless the key has a unit, the header gives it."""
    unit = slot.unit or (unit_named if column_for(header, "customers") else unit_marked)(header)
    kind = slot.kind or load_kind(header, unit) if slot.key in LOAD_KEYS else None
    return slot._replace(header=header, rank=CHOSEN, unit=unit, kind=kind)


def _among_other_words(header: str, words: list[str], role: str) -> Column | None:
    """Words that can mean only one thing need no known prefix: DEST_LATITUDE, Latitud Local, SHIPMENT_WEIGHT_KG."""
    if role not in ("customers", "depots") or len(words) > 4 or NOT_PREFIXES.intersection(words):
        return None
    # At the front, "long" is more often an adjective.
    front = [words[:1]] if words[1:] and words[0] != "long" else []
    for part in [*(words[start:] for start in range(1, len(words))), *front]:
        key = next(iter(_names(role).get(_bag(part), ())), "")
        column = _described(header, key, LOOSE, words, role)
        telling = key in ("lat", "lon") or (len(_bag(part)) > 1 and key in (*HOUR_KEYS, "service"))
        if column and (telling or (key == "demand" and column.unit and column.kind and part not in front)):
            return column
    return None


def _described(header: str, key: str, rank: int, matched: list[str], role: str) -> Column | None:
    rest = words_of(header)
    for word in matched:
        # In "max km" the unit is part of the name; in "min gap" and "window min" it is no unit.
        if word in rest and (word == "min" or word not in UNITS):
            rest.remove(word)
    unit = next((UNITS[word] for word in reversed(rest) if word in UNITS), None)
    if key in (*HOUR_KEYS, "preferred") and set(rest) & {"hours", "horas", "heures"} and "(" not in header:
        unit = None
    day = _day_in(rest)
    numbers = [int(word) for word in rest if word.isdigit()]
    if day and not (role == "customers" and key in _DAY_KEYS):
        return None
    if key == "windows_by_day" and day:
        key = "windows"
    if numbers and key not in (*HOUR_KEYS, *LOAD_KEYS):
        rank += NUMBERED
    number = numbers[0] if numbers and key in (*HOUR_KEYS, *LOAD_KEYS) else 1
    return Column(header, key, rank, unit, load_kind(header, unit) if key in LOAD_KEYS else None, day, number)


def load_kind(header: str, unit: Unit | None) -> str | None:
    if unit and unit.kind in LOAD_KINDS:
        return unit.kind
    return next((LOAD_WORDS[word] for word in words_of(header) if word in LOAD_WORDS), None)


def _day_in(words: list[str]) -> str | None:
    return next((WEEK[day] for word in words if len(word) > 2 and (day := weekday(word)) is not None), None)


def _bag(words: list[str]) -> frozenset[str]:
    return frozenset(words) - SMALL_WORDS or frozenset(words)


@functools.cache
def _names(role: str) -> dict[frozenset[str], dict[str, int]]:
    """For each name, its keys and their ranks. A key's own name means nothing else."""
    names: dict[frozenset[str], dict[str, int]] = {}
    for key, phrases in COLUMNS[role].items():
        for rank, phrase in enumerate(filter(str.strip, phrases.split(",")), start=1):
            names.setdefault(_bag(phrase.split()), {}).setdefault(key, rank)
    names = {bag: dict(sorted(keys.items(), key=lambda item: item[1])) for bag, keys in names.items()}
    return names | {_bag(key.split("_")): {key: 0} for key in COLUMNS[role]}
