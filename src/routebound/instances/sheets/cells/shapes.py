"""What a column's cells look like, whatever its header says."""

import datetime
import re
from collections import Counter
from enum import Enum, auto
from typing import Any, NamedTuple

from routebound.instances.sheets.cells.dates import date_in
from routebound.instances.sheets.cells.numbers import decimal_marks, signed, unit_in
from routebound.instances.sheets.cells.times import time_of, windows_in
from routebound.instances.sheets.cells.units import Unit
from routebound.instances.sheets.cells.values import attempt, is_blank, is_no, is_yes, shown
from routebound.instances.sheets.cells.weekdays import weekday

SAMPLE = 200  # cells spread over a column: enough to tell its shape, and quick on a long table
PLATE = re.compile(r"(?=(.*\d){3})(?=(.*[A-Z]){2})[A-Z\d -]{5,11}")
_ON_CLOCK = re.compile(r"(?i)\d(:\d\d| ?h| ?uhr| ?uur| ?[ap]\.? ?m)")
_POSITION = re.compile(r"(?i)(point ?)?\(?-?\d{1,3}[.,]\d{2,}[,; ]+-?\d{1,3}[.,]\d{2,}\)?")
_CODE_DIGITS = 5  # from here up, whole numbers that are all as long are postcodes or phone numbers


class CellShape(Enum):
    EMPTY = auto()
    TEXT = auto()
    NUMBER = auto()
    CLOCK = auto()
    WINDOWS = auto()
    RANGE = auto()  # "8-12": windows, perhaps
    DATE = auto()
    TIMESTAMP = auto()
    WEEKDAYS = auto()
    POSITION = auto()
    PLATE = auto()


class Profile(NamedTuple):
    """`pure`: every filled cell has the shape. `unique`: every row has a value of its own."""

    shape: CellShape
    pure: bool
    unique: bool
    texts: list[str]
    numbers: list[float]
    unit: Unit | None
    marks: set[str]  # those that some cell proves to be decimal

    def all_are(self, *shapes: CellShape) -> bool:
        return self.pure and self.shape in shapes

    @property
    def whole(self) -> bool:
        return self.all_are(CellShape.NUMBER) and all(number.is_integer() for number in self.numbers)

    @property
    def values(self) -> list[str]:
        return list(dict.fromkeys(self.texts))

    @property
    def flags(self) -> bool:
        return bool(self.texts) and all(is_yes(text) or is_no(text) for text in self.values)

    @property
    def serial(self) -> bool:
        """1, 2, 3."""
        steps = {b - a for a, b in zip(self.numbers, self.numbers[1:], strict=False)}
        return self.whole and steps == {1}

    @property
    def codes(self) -> bool:
        """Numbers that name something rather than measure it."""
        padded = any(re.match(r"0\d|\+", text) for text in self.texts)
        long = min(map(len, self.texts), default=0) >= _CODE_DIGITS and any(n % 10 for n in self.numbers)
        return self.whole and self.unit is None and (padded or long)


def profile_of(cells: list[Any]) -> Profile:
    filled = [cell for cell in cells if not is_blank(cell)]
    counts = Counter(map(shape_of, filled[:: len(filled) // SAMPLE + 1]))
    if counts[CellShape.TIMESTAMP]:
        counts[CellShape.TIMESTAMP] += counts.pop(CellShape.DATE, 0)  # those at midnight
    # Times on a third of the rows are still times, among remarks such as "any".
    telling = [
        shape for shape, count in counts.most_common() if shape != CellShape.TEXT and 3 * count >= counts.total()
    ]
    shape = CellShape.EMPTY if not filled else telling[0] if telling else CellShape.TEXT
    texts, numbers, unit = [shown(cell) for cell in filled], [], None
    marks = decimal_marks({cell for cell in filled if isinstance(cell, str) and ("." in cell or "," in cell)})
    if shape == CellShape.NUMBER:
        mark = "," if marks == {","} else "."
        numbers = [number for cell in filled if (number := attempt(signed, cell, mark)) is not None]
        unit = next(filter(None, map(unit_in, filled[:SAMPLE])), None)
    return Profile(shape, counts[shape] == counts.total(), len(set(texts)) == len(cells), texts, numbers, unit, marks)


def shape_of(cell: Any) -> CellShape:
    if date_in(cell):
        return CellShape.TIMESTAMP if re.search(r"(?<![\d:])(?!0?0:00)\d\d?:\d\d", shown(cell)) else CellShape.DATE
    if isinstance(cell, datetime.time | datetime.timedelta | datetime.date):
        return CellShape.CLOCK
    written = shown(cell)
    if attempt(signed, cell, ".") is not None:
        return CellShape.NUMBER
    if not any(map(str.isdigit, written)):
        words = [word for word in re.findall(r"[^\W\d]+", written) if len(word) > 1]
        days = sum(weekday(word) is not None for word in words)
        return CellShape.WEEKDAYS if 2 * days > len(words) and len(written) > 2 else CellShape.TEXT
    if _POSITION.fullmatch(written):
        return CellShape.POSITION
    if (time := attempt(time_of, cell, ".")) and time.on_clock and _ON_CLOCK.search(written):
        return CellShape.CLOCK
    if (windows := attempt(windows_in, cell, ".", None)) is not None:
        if _ON_CLOCK.search(written) and all(end.on_clock for ends in windows for end in ends):
            return CellShape.WINDOWS
        # Unlike phone numbers and postcodes, hours rise and are round.
        spans = [(opens.minutes, closes.minutes) for opens, closes in windows]
        if all(a < b and (b <= 24 or (b <= 2400 and a % 5 == b % 5 == 0)) for a, b in spans):
            return CellShape.RANGE
    if len(clocks := re.findall(r"\d:\d\d", written)) > 1:
        return CellShape.RANGE
    if clocks:
        return CellShape.TEXT if len(written.split()) > 3 else CellShape.TIMESTAMP
    # "ATEGO 1218" is a model.
    return CellShape.PLATE if PLATE.fullmatch(written) and not re.search("[A-Z]{4}", written) else CellShape.TEXT


def is_value(cell: Any) -> bool:
    """A number, time or date, as a header seldom is."""
    written = shown(cell)
    return any(map(str.isdigit, written)) and not any(map(str.isalpha, written))
