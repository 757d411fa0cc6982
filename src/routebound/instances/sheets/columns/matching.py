"""One matching of columns to keys. Headers and cells propose readings, cells veto some, and the best ranks win."""

import re
from collections.abc import Sequence
from typing import Any

from routebound.instances.sheets.columns.advice import column_option, key_of
from routebound.instances.sheets.columns.choices import TABLES, covers
from routebound.instances.sheets.columns.evidence import readings_by_cells
from routebound.instances.sheets.columns.headers import CHOSEN, CONTACT, LOAD_KEYS, LOOSE, Column
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.trip_vetoes import admitted
from routebound.instances.sheets.columns.trip_vocabulary import TRIP_KEYS
from routebound.instances.sheets.columns.vetoes import veto
from routebound.instances.sheets.columns.vocabulary import CONTACT_WORDS, LABEL_KEYS


def match_columns(table: Table, need_positions: bool = False) -> None:
    """Set the table's columns. The cells speak second, for the columns and keys that the headers leave free."""
    readings, doubtful = [], []
    for column in _unsettled(table, table.readings):
        if column.key in TRIP_KEYS and column.rank != CHOSEN:
            doubtful.append(column)
        elif table.name in TABLES and (reason := veto(table, column)):
            table.vetoed[column.position] = column, reason
        else:
            readings.append(column)
    _settle(table, readings, need_positions)
    if more := admitted(table, doubtful):
        _settle(table, readings := readings + more, need_positions)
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
        if best is None or best.key in (*LABEL_KEYS, "position", *CONTACT_WORDS):
            continue
        if not (best.rank <= 0 < column.rank or best.rank < LOOSE <= column.rank):
            key = key_of(table, best)
            fix = f"choose with {column_option(table, key, best.position)}"
            if best.key in LOAD_KEYS:
                fix += f", add them up with {column_option(table, key, best.position, column.position)}"
            table.header_fault(column, f"means {best.key}, and so does {best.header!r}; {fix}, or rename one")
