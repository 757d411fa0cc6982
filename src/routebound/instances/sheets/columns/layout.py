"""Where the table is in a grid: its header, and which rows below it are data."""

import math
import re
from typing import Any, NamedTuple

from routebound.instances.sheets.cells.numbers import signed
from routebound.instances.sheets.cells.shapes import PLATE, is_value
from routebound.instances.sheets.cells.units import UNITS
from routebound.instances.sheets.cells.values import BadCell, folded, shown
from routebound.instances.sheets.columns.choices import TABLES, Choices
from routebound.instances.sheets.columns.contact import contact_key
from routebound.instances.sheets.columns.headers import (
    CONTACT,
    Column,
    column_for,
    known_headers,
    readings_of,
    words_of,
)
from routebound.instances.sheets.columns.trip_vocabulary import TRIP_KEYS
from routebound.instances.sheets.columns.vocabulary import TOTAL_WORDS
from routebound.instances.sheets.files.grids import Grid

HEADER_WITHIN_ROWS = 50
_STAND_ANYWHERE = {*TRIP_KEYS, "notes", "phone", "driver", "region", "country"}
_TOTAL = re.compile(rf"{TOTAL_WORDS}\W*(\(.*|\d+ .*)?")


class Header(NamedTuple):
    """`end` counts the rows up to the first one of data. `columns` has every reading of each label."""

    end: int
    labels: list[str]
    columns: list[Column]

    @property
    def keys(self) -> set[str]:
        """Those that show what a table holds."""
        return {column.key for column in self.columns} - _STAND_ANYWHERE


def find_header(grid: Grid, table: str, choices: Choices) -> Header:
    """The first of the top rows that names the most keys, or failing that, the first that is all words."""
    top = [index for index, row in enumerate(grid.rows) if any(cell is not None for cell in row)][:HEADER_WITHIN_ROWS]
    if not top or (grid.header or 0) > len(grid.rows):
        return Header(0, [], [])
    role, widest = TABLES.get(table, table), max(sum(cell is not None for cell in grid.rows[index]) for index in top)

    def score(index: int) -> tuple[int, bool]:
        labels = _labels(grid, index)
        telling = [column for column in _columns(labels, table, choices) if column.key not in _STAND_ANYWHERE]
        keys = len({column.key for column in {c.position: c for c in reversed(telling)}.values()})
        values, wide = (
            sum(is_value(label) or bool(PLATE.fullmatch(label)) for label in labels),
            2 * sum(map(bool, labels)) > widest,
        )
        # A title or a row of data may hold a word such as "Customers" or "Van" by chance.
        by_chance = keys < 3 and (keys <= 2 * values or (keys == 1 and not wide))
        return 0 if by_chance else keys, wide and not values

    index = grid.header - 1 if grid.header else max(top, key=score)
    if grid.header == 0 or (grid.header is None and table in TABLES and _is_data(_labels(grid, index))):
        labels = [""] * max(map(len, grid.rows))
        return Header(0, labels, _columns(labels, table, choices))
    if _has_subheaders(grid, index, role):
        index += 1
    labels, end = _with_groups(grid, index, role), index + 1
    below = _labels(grid, end) if end < len(grid.rows) else []
    if _are_units(below):
        below += [""] * len(labels)
        labels, end = [f"{a} ({b.strip('()[]')})" if b else a for a, b in zip(labels, below, strict=False)], end + 1
    return Header(end, labels, _columns(labels, table, choices))


def says_total(cell: Any) -> bool:
    return isinstance(cell, str) and cell[0] in "TtSsGg" and bool(_TOTAL.fullmatch(folded(cell)))


def sums_up(cell: Any, above: list[Any]) -> bool:
    """Whether a cell is the sum of those above it, under either decimal mark."""
    for mark in ".,":
        try:
            if math.isclose(signed(cell, mark), sum(signed(c, mark) for c in above if c is not None), rel_tol=1e-3):
                return True
        except BadCell:
            continue
    return False


def _labels(grid: Grid, index: int) -> list[str]:
    return [shown(cell) for cell in grid.rows[index]]


def _columns(labels: list[str], table: str, choices: Choices) -> list[Column]:
    columns = choices.chosen(labels, table)
    settled = choices.ignored(labels, table) | {part.position for c in columns for part in (c, *c.addends)}
    for position, label in enumerate(labels):
        if position not in settled and any(map(str.isalpha, label)):
            readings = readings_of(label, TABLES.get(table, table))
            contact = contact_key(label, labels[position - 1] if position else "") if table in TABLES else None
            if contact and (not readings or contact == "house_number"):
                readings = (Column(label, contact, CONTACT, name=label),)
            columns += [column._replace(position=position) for column in readings]
    return columns


def _is_data(labels: list[str]) -> bool:
    return sum(map(is_value, labels)) > 1 and known_headers(labels) < 2


def _are_units(labels: list[str]) -> bool:
    words = [words_of(label) for label in labels if label]
    return any(w and w[0] in UNITS for w in words) and not any(word.isdigit() for w in words for word in w)


def _has_subheaders(grid: Grid, index: int, role: str) -> bool:
    """Whether the row below splits a merged header, as "From" and "To" do under "Window"."""
    pairs = list(zip(_labels(grid, index), _labels(grid, index + 1), strict=False)) if grid.rows[index + 1 :] else []
    lower = [below for _, below in pairs if below]
    merged = any(below and not label and column_for(below, role) for label, below in pairs)
    return merged and len(lower) > 1 and not any(character.isdigit() for below in lower for character in below)


def _with_groups(grid: Grid, index: int, role: str) -> list[str]:
    """The labels joined to a row of group names above them: "From" under "Preferred" is "Preferred From"."""
    labels = _labels(grid, index)
    above = _labels(grid, index - 1) if index else []
    if not any(above[1:]):
        return labels
    joined, group = [], ""
    for label, over in zip(labels, above + [""] * len(labels), strict=False):
        group = over or group
        alone, both = column_for(label, role), column_for(f"{group} {label}", role)
        adds_meaning = both and (alone is None or both[3:] != alone[3:] or both.key.startswith("preferred_"))
        joined.append(f"{group} {label}" if label and adds_meaning else label or over)
    return joined
