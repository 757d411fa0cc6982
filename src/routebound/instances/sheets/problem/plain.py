"""The plain columns: those that their key's declared kind says how to read."""

import re
from collections.abc import Collection
from typing import Any

from routebound.core.problem.keys import Kind, declared
from routebound.core.problem.parts import Part
from routebound.instances.sheets.cells.numbers import amount, whole
from routebound.instances.sheets.cells.units import TIME_UNITS, UNITS
from routebound.instances.sheets.cells.values import BadCell, shown, text, word_list, yes_or_no
from routebound.instances.sheets.columns.headers import CHOSEN, Column, words_of
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.problem.hours import Hours

_LONGEST_LIKELY_STOP = 5 * 60
_HOURLY = {"hourly", "hora", "heure", "horaire", "orario", "stunde", "stundenlohn", "stundensatz"}
_HOURLY |= {"uur", "uurloon", "uurtarief"}
_PARSERS = {Kind.YES_OR_NO: yes_or_no, Kind.WORDS: word_list, Kind.TEXT: text}
_PRICED_PER = {Kind.COST_PER_TIME: "time", Kind.COST_PER_DISTANCE: "distance"}


def read_plain(table: Table, part: type[Part], without: Collection[str] = ()) -> dict[str, list[Any]]:
    """By key, one value a row. Read the windows first: a time of day takes its date from them."""
    keys = declared(part).items()
    return {name: _values(table, name, key.kind) for name, key in keys if key.column and name not in without}


def _values(table: Table, name: str, kind: Kind | None) -> list[Any]:
    column = table.column(name)
    if column is None:
        return [None] * len(table.rows)
    match kind:
        case Kind.TIME_OF_DAY:
            return Hours(table).moments(column)
        case Kind.DURATION:
            return Hours(table).durations(name)
        case Kind.STOP_TIME:
            return Hours(table).durations(name, _LONGEST_LIKELY_STOP)
        case Kind.DISTANCE:
            return table.amounts(column, "distance")
        case Kind.WAGE:
            return _wages(table, column)
        case Kind.WHOLE_NUMBER:
            return table.read(column, lambda cell: whole(cell, table.mark(column)))
    if kind in _PARSERS:
        return table.read(column, _PARSERS[kind])
    per = column.unit.size if kind in _PRICED_PER and column.unit and column.unit.kind == _PRICED_PER[kind] else 1.0
    return [value and value / per for value in table.amounts(column)]


def _wages(table: Table, column: Column) -> list[float | None]:
    """Per minute. The header or the cell may say per hour."""
    per = _minutes_paid_for(column)
    mark = table.mark(column)

    def parse(cell: Any) -> float:
        if rate := re.fullmatch(rf"(.+?) ?(?:/|per |por |par ) ?({TIME_UNITS}|hora|heure)", shown(cell)):
            return amount(rate[1], mark) / (UNITS[rate[2]].size if rate[2] in UNITS else 60.0)
        if per is None:
            raise BadCell("could be per hour or per minute; end the header with per hour or per minute")
        return amount(cell, mark) / per

    return table.read(column, parse, f"{column.key} per {'hour' if per == 60 else 'minute'}")


def _minutes_paid_for(column: Column) -> float | None:
    """Only the key's own name needs no unit."""
    words = words_of(column.header)
    units = [*(UNITS.get(word) for word in words), column.unit]
    if sizes := [unit.size for unit in units if unit and unit.kind == "time"]:
        return sizes[-1]
    if _HOURLY.intersection(words):
        return 60.0
    return 1.0 if {*words} - {*UNITS} == {*column.key.split("_")} or column.rank == CHOSEN else None
