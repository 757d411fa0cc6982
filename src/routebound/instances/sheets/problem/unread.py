"""What an unread column could mean, and a question for each that may hold a rule."""

import itertools
import re

from routebound.instances.sheets.cells.dates import date_in
from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.cells.shapes import CellShape
from routebound.instances.sheets.cells.units import LOAD_KINDS
from routebound.instances.sheets.cells.values import is_no, is_yes, shown
from routebound.instances.sheets.cells.weekdays import WEEK, weekday
from routebound.instances.sheets.columns.evidence import counterpart, holds_degrees, times_in
from routebound.instances.sheets.columns.headers import LOAD_KEYS, readings_of, words_of
from routebound.instances.sheets.columns.meanings import HELD_BY, meanings_of
from routebound.instances.sheets.columns.selection import DEPOT_MARK
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import (
    BILLING_WORDS,
    CONTACT_WORDS,
    DELIVERY_WORDS,
    IDLE_WORDS,
    LABEL_KEYS,
    ORIGIN,
    PLACE_WORDS,
    POSITION_KEYS,
)
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.questions import Choice, together

_MOST_CHOICES = 8  # the page has the full list beside them
_FEW_KINDS = 4  # of rows; a column with more values names or describes them
_FREE_TEXT = re.compile(r"@|://|(\S+ ){4}")  # an email address, a link or a sentence
_PLAIN_NUMBERS = ("load", "duration", "whole", "money", "distance", "speed", "time")
_BY_UNIT = dict.fromkeys(LOAD_KINDS, ("load",)) | {"time": ("duration", "time"), "angle": ("degrees",)}
_SHAPES = {
    CellShape.NUMBER: "numbers",
    CellShape.CLOCK: "times",
    CellShape.TIMESTAMP: "times",
    CellShape.WINDOWS: "time windows",
    CellShape.RANGE: "time windows",
    CellShape.WEEKDAYS: "weekdays",
    CellShape.POSITION: "positions",
}


def candidates(table: Table, position: int) -> list[str]:
    """The keys that its cells could hold: first those that a word of its header suggests, then those still free."""
    meanings = meanings_of(table.role)
    label = table.labels[position]
    words = words_of(label)
    holds = _could_hold(table, position)
    taken = {table.key_of(c) for c in table.columns if c.position != position and table.filled(c)}
    taken |= {key.partition(" ")[0] for key in taken}
    by_kind = [[key for key, meaning in meanings.items() if meaning.holds == kind and " " not in key] for kind in holds]
    fitting = [key for keys in by_kind for key in keys]
    hinted = [key for key in _hints(table, label) if key in fitting]
    if hinted and hinted[0] in taken and _names_a_pickup(words[0]):
        hinted.insert(0, ORIGIN + hinted[0])
    shared = {key: len({*key.split("_")} & {*words} - {"from", "to", "time"}) for key in fitting if key not in taken}
    keys = [*(f"{key} 2" for key in hinted if "2" in words), *hinted]
    keys += sorted(filter(shared.get, shared), key=shared.__getitem__, reverse=True)
    if holds == ("text",):
        keys += ["depot", "end_depot"] if _names_rows_of(table, position, "depots") else []
        keys += ["vehicles", "rep"] if _names_rows_of(table, position, "vehicles") else []
        keys += ["pickup_from", "from_address"] if _names_a_pickup(label) else []
        keys += ["rank"] if "priority" in _hints(table, label) else []
        keys += [key for key in ("skills", "name", "address", "notes") if key not in taken]
    elif holds != ("flag",):
        # The commonest of each kind come before the second commonest of any. A key that is taken may come twice.
        free = [[f"{key} 2" if key in taken else key for key in own if not key.startswith(ORIGIN)] for own in by_kind]
        keys += [key for row in itertools.zip_longest(*free) for key in row if key]
    day = [WEEK[number]] if (number := weekday(label)) is not None else []
    return [key for key in dict.fromkeys([*day, *keys]) if key in meanings][:_MOST_CHOICES]


def _hints(table: Table, label: str) -> list[str]:
    """The keys that a header, or a word of it, could name."""
    return [column.key for word in (label, *words_of(label)) for column in readings_of(word, table.role)]


def flag_columns(table: Table | None) -> list[int]:
    """The yes/no columns that are, or could be, a skill."""
    positions = [*table.unread(), *table.positions("skill")] if table else []
    return [at for at in positions if table and table.profile(at).flags and at not in table.ignored]


def ask_of_unread(table: Table) -> None:
    settled = {*table.ignored, *table.passed_over, *table.warned, *table.positions("info", *CONTACT_WORDS)}
    for position in range(len(table.labels)):
        cells = table.profile(position)
        if not cells.texts or position in settled:
            continue
        if table.understood.get(position) == DEPOT_MARK:
            _ask_of_kinds(table, position)
        if position in table.understood:
            continue
        dated = table.rows if cells.shape in (CellShape.DATE, CellShape.TIMESTAMP) else []
        if len(dates := list(dict.fromkeys(filter(None, (date_in(row.cells[position]) for row in dated))))) > 1:
            choices = [table.picking(position, date) for date in dates[:_MOST_CHOICES]]
            said = f"{table.title(position)} holds {len(dates):,} dates ({some(dates, 3)}), which the plan ignores"
            table.ask("dates", said, [*choices, table.ignoring(position, label="Plan all rows")], position)
        elif position in table.positions(*LOAD_KEYS):
            lacking = "no demand" if table.role == "vehicles" else "no capacity"
            said = f"{table.title(position)} holds loads with {lacking} to match, which the plan ignores"
            table.ask("unmatched", said, [], position, accept="It limits nothing")
        elif not _ask_of_kinds(table, position) and (holds := _suspect(table, position)):
            choices = [table.reading(key, position) for key in candidates(table, position)]
            for column in table.all(*LOAD_KEYS[:2]) if "load" in _could_hold(table, position) else ():
                label = f"Add it to {column.header!r}"
                choices.append(table.reading(table.key_of(column), column.position, position, label=label))
            limits = "; a depot's stock and capacity are not modelled" * (table.role == "depots" and holds == "numbers")
            said = f"{table.title(position)} holds {holds}, which the plan ignores{limits}"
            rest = table.ignoring(position, label="Something that routebound does not model: keep it as info")
            table.ask("unread", said, [*choices, rest], position)


def _could_hold(table: Table, position: int) -> tuple[str, ...]:
    cells = table.profile(position)
    unit = table.unit(position)
    if cells.shape != CellShape.NUMBER:
        return HELD_BY.get(cells.shape, ("flag",) if cells.flags else ("text",))
    if "/" in table.labels[position] and unit and unit.kind != "speed":
        return ("money",)
    if unit:
        return _BY_UNIT.get(unit.kind, (unit.kind,))
    paired = any(holds_degrees(table, at) for at in (position - 1, position + 1) if at in table.free())
    return ("degrees",) * (paired and holds_degrees(table, position)) + _PLAIN_NUMBERS


def _suspect(table: Table, position: int) -> str | None:
    """What the column holds, if that may be a rule."""
    cells = table.profile(position)
    matched = [column for column in table.columns if column.position == position]
    doubted = position in table.doubted and table.doubted[position].key not in (*LABEL_KEYS, "rep")
    if any(column.day or column.key in LABEL_KEYS for column in matched):
        return None  # a day that is not planned, or a second name
    for name in ("depots", "vehicles"):
        if name != table.role and _names_rows_of(table, position, name):
            return f"the ids of {name}"
    if cells.shape == CellShape.NUMBER:
        words = words_of(table.labels[position])
        numbering = cells.serial and cells.numbers[0] <= 1 and position == 0
        # As in "Zone no".
        naming = len(words) > 1 and cells.whole and any(c.key == "id" for c in readings_of(words[-1], "depots"))
        idle = not table.unit(position) and (cells.codes or numbering or naming)
        idle = (idle or not IDLE_WORDS.isdisjoint(words)) and not doubted and not matched
        return "numbers" if any(cells.numbers) and not idle else None
    if cells.shape in (CellShape.CLOCK, CellShape.TIMESTAMP) and _repeats_read_times(table, position):
        return None
    if cells.shape == CellShape.WEEKDAYS and matched:
        return None  # the days that a vehicle runs, in a plan for one day
    if weekday(table.labels[position]) is not None and sum(weekday(label) is not None for label in table.labels) > 2:
        return "something for a weekday"
    # As in "Required equipment". A short word is a key by chance too often.
    hints = _hints(table, " ".join(word for word in words_of(table.labels[position]) if len(word) > 2))
    doubted |= any(key not in (*LABEL_KEYS, *POSITION_KEYS, "rep") for key in hints) and not matched
    return _SHAPES.get(cells.shape, "words" if doubted and cells.shape != CellShape.DATE else None)


def _repeats_read_times(table: Table, position: int) -> bool:
    read = {(index, time.minutes) for index, _, time in table.times}
    times = enumerate(times_in(table, position))
    return all((index, time) in read for index, time in times if table.rows[index].cells[position] is not None)


def _names_rows_of(table: Table, position: int, name: str) -> bool:
    """Numbers do so by chance, unless they tell a vehicle which of several depots is its own."""
    other = table.neighbours.get(name)
    if other is None or (name == "depots" and len(other.rows) < 2 and table.role != "vehicles"):
        return False
    names = Directory(other.texts(*LABEL_KEYS, "driver"))
    cells = table.profile(position)
    telling = cells.shape != CellShape.NUMBER or (table.role == "vehicles" and len(other.rows) > 1)
    return telling and all(map(names.matches, cells.values))


def _ask_of_kinds(table: Table, position: int) -> bool:
    """A column that sorts the rows into a few kinds may say which are pickups, are left out, or need a skill."""
    cells = table.profile(position)
    rows = [row for index, row in enumerate(table.rows) if index not in table.depot_rows]
    values = list(dict.fromkeys(shown(row.cells[position]) for row in rows))
    keys = [column.key for column in table.columns if column.position == position]
    other = counterpart(table)
    words = set(words_of(table.labels[position]))
    ways = any(_names_a_pickup(v) or DELIVERY_WORDS.intersection(words_of(v)) for v in values[:_FEW_KINDS])
    if cells.flags and weekday(table.labels[position]) is None and (len(values) > 1 or cells.shape == CellShape.TEXT):
        telling = any(map(is_yes, values)) and (len(values) > 1 or bool(flag_columns(other)))
    elif (
        cells.shape != CellShape.TEXT
        or any(_names_rows_of(table, position, n) for n in ("depots", "vehicles"))
        or "rep" in _hints(table, table.labels[position])
        or any(map(_FREE_TEXT.search, values))
    ):
        return False
    elif table.role == "vehicles":
        telling = 1 < len(values) <= _FEW_KINDS and not keys
    else:
        repeats = len(cells.values) < len(cells.texts) or (len(cells.values) == 1 and len(rows) > 2)
        # "Customer type" says who they are, not what is done there.
        segments = "type" in keys and words & PLACE_WORDS and position not in table.understood
        sorts = ways or ((repeats or "type" in keys) and not segments)
        telling = 1 < len(values) <= _FEW_KINDS and sorts and "name" not in keys
    if not telling or (words & BILLING_WORDS and table.role == "customers" and not ways):
        return False
    choices = _skill_choices(table, position, other) if cells.flags and other else []
    keys = [key for key in candidates(table, position) if key not in (*LABEL_KEYS, "address", "notes")]
    choices += [table.reading(key, position) for key in keys]
    pickups = list(filter(_names_a_pickup, values)) or [v for v in values if v and not is_no(v) and len(values) == 2]
    choices += [table.marking("pickup", position, value) for value in pickups if table.role == "customers"]
    choices += [table.marking("skip", position, value) for value in values if len(values) > 1]
    holds = "yes or no" if cells.flags else some([repr(value) for value in values if value])
    said = f"{table.title(position)} holds {holds}, which the plan ignores: it treats all rows alike"
    table.ask("kinds", said, choices, position, accept="It makes no difference to the plan")
    return True


def _names_a_pickup(text: str) -> bool:
    return any(column.key.startswith("pickup") for column in readings_of(text, "customers"))


def _skill_choices(table: Table, position: int, other: Table) -> list[Choice]:
    choices = []
    for theirs in flag_columns(other):
        (needs, need), (has, means) = sorted([(table, position), (other, theirs)], key=lambda side: side[0].role)
        key = f"skill: {has.heading(means)}"
        label = f"A stop with {needs.title(need)} needs a vehicle with {has.title(means)}"
        choices.append(together(label, needs.reading(key, need), has.reading(key, means)))
    return choices
