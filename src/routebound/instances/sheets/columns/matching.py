"""One matching of columns to keys. Headers and cells propose readings, cells veto some, and the best ranks win."""

import re
from collections.abc import Sequence
from typing import Any

from routebound.instances.sheets.columns.choices import TABLES, covers
from routebound.instances.sheets.columns.evidence import readings_by_cells
from routebound.instances.sheets.columns.headers import CHOSEN, CONTACT, LOAD_KEYS, LOOSE, Column
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vetoes import is_ruled_out, stands_beside_the_rest
from routebound.instances.sheets.columns.vocabulary import CONTACT_WORDS, LABEL_KEYS, ORIGIN, ORIGIN_KEYS, TRIP_KEYS
from routebound.instances.sheets.questions import Choice, together


def match_columns(table: Table, need_positions: bool = False) -> None:
    """Set the table's columns. The cells speak second, for the columns and keys that the headers leave free."""
    offered = _unsettled(table, table.readings)
    fitting = [column for column in offered if table.name not in TABLES or not is_ruled_out(table, column)]
    later = [column for column in fitting if column.key in TRIP_KEYS and column.rank != CHOSEN]
    readings = [column for column in fitting if column not in later]
    _settle(table, readings, need_positions)
    if more := [column for column in later if stands_beside_the_rest(table, column)]:
        _settle(table, readings := readings + more, need_positions)
    table.doubted = {column.position: column for column in reversed(offered) if column not in readings}
    _refuse_ties(table, readings)
    for column in table.all("position") if not table.all("address", "street") else ():
        cells = table.profile(column.position)
        if cells.texts and all(re.search(r"(?i)(?!point)\b[^\W\d]{3}", text) for text in cells.texts):
            table.columns[table.columns.index(column)] = column._replace(key="address", name="position")


def _settle(table: Table, readings: list[Column], need_positions: bool) -> None:
    table.columns = _best([column for column in readings if column.rank != CONTACT])
    if table.name in TABLES:
        table.columns = _best(readings + _unsettled(table, readings_by_cells(table, need_positions)))


def _unsettled(table: Table, readings: Sequence[Column]) -> list[Column]:
    """Without the readings whose key the user has settled. Their columns raise no doubt either."""
    barred = [column for column in readings if any(covers(slot, column) for slot in table.settled_keys)]
    table.passed_over |= {column.position for column in barred}
    return [column for column in readings if column not in barred]


def _slot(column: Column) -> tuple[Any, ...]:
    return column.key, column.day, column.number, column.kind, column.name


def _best(readings: list[Column]) -> list[Column]:
    """Each column gets one key, and each key one column."""
    kept: dict[tuple[Any, ...], Column] = {}
    taken = set()
    for column in sorted(readings, key=lambda column: (column.rank, column.position)):
        if column.position not in taken and _slot(column) not in kept:
            kept[_slot(column)] = column
            taken.add(column.position)
    return sorted(kept.values(), key=lambda column: column.position)


def _refuse_ties(table: Table, readings: list[Column]) -> None:
    """The key itself beats its other names, and any name beats a loose ending. Of labels, the best will do."""
    winners = {_slot(column): column for column in table.columns}
    taken = {column.position for column in table.columns}
    for column in readings:
        best = winners[_slot(column)] if column.position not in taken else None
        if best is None or best.key in (*LABEL_KEYS, *CONTACT_WORDS, *TRIP_KEYS, "position") or table.name == "routes":
            continue
        if not (best.rank <= 0 < column.rank or best.rank < LOOSE <= column.rank):
            choices = rival_choices(table, best, column.position)
            said = f"means {best.key}, and so does {best.header!r}"
            table.header_fault(column, table.ask("tie", said, choices, column.position, blocking=True))


def rival_choices(table: Table, column: Column, rival: int) -> list[Choice]:
    """For two columns that could hold one key: either, their sum, or one for each end of a shipment."""
    key = table.key_of(column)
    both = (column.position, rival)
    choices = [table.reading(key, at, label=f"Read {table.title(at)}") for at in both]
    if column.key in LOAD_KEYS:
        choices.append(table.reading(key, *both, label="Add them up"))
    for origin, target in (both, both[::-1]) if key in ORIGIN_KEYS and table.role == "customers" else ():
        label = f"A shipment from {table.title(origin)} to {table.title(target)}"
        choices.append(together(label, table.reading(ORIGIN + key, origin), table.reading(key, target)))
    return choices
