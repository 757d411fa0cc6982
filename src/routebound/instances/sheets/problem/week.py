"""The columns that make a problem periodic."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

from routebound.core.problem.parts import PERIODIC_KEYS
from routebound.instances.sheets.cells.numbers import amount, whole
from routebound.instances.sheets.cells.times import span, windows_in
from routebound.instances.sheets.cells.values import BadCell, attempt, is_yes, listed, shown
from routebound.instances.sheets.cells.weekdays import (
    WEEK,
    day_list,
    day_named,
    day_patterns,
    offers_choice,
    two_letter_days,
    weekday,
)
from routebound.instances.sheets.columns.headers import CHOSEN, HOUR_KEYS, Column, words_of
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import RHYTHM_KEYS
from routebound.instances.sheets.problem.cycles import read_rhythms
from routebound.instances.sheets.problem.hours import Hours, Window

_DAY_LISTS = ("days", "open_days", "patterns")


def spell_out_days(table: Table) -> None:
    """Replace two-letter days, which only a whole column shows the language of."""
    for column in table.all(*_DAY_LISTS):
        meanings = two_letter_days(word for cell in table.profile(column.position).texts for word in words_of(cell))
        if not meanings:
            continue
        if column.rank != CHOSEN and any(other != meanings[0] for other in meanings):
            read = ", ".join(f"{word!r} as {day}" for word, day in sorted(meanings[0].items()))
            said = f"{column.header!r} could be in several languages: read {read}"
            right = table.reading(column.key, column.position, label="That is right")
            table.ask("days", said, [right], column.position)
        if any(WEEK[weekday(word) or 0] != day for word, day in meanings[0].items()):
            for row in table.rows:
                if isinstance(cell := row.cells[column.position], str):
                    parts = re.split(r"(\w+)", cell)
                    row.cells[column.position] = "".join(meanings[0].get(part.lower(), part) for part in parts)


def inferred_days(customers: Table, fleet: Table | None) -> tuple[str, ...] | None:
    """The span of the weekday columns, else Monday to Friday; longer if a cell names a later day. None for one day."""
    headed = [column.day for column in customers.columns if column.day]
    if not headed and not any(map(customers.filled, customers.all(*PERIODIC_KEYS, *RHYTHM_KEYS, *_DAY_LISTS))):
        return None
    if any(weekday(day) is None for day in headed):
        return tuple(dict.fromkeys(headed))
    named = headed or ["Mon", "Fri"]
    for table in filter(None, (customers, fleet)):
        for column in table.all(*_DAY_LISTS, "windows_by_day"):
            named += [word for cell in set(map(shown, table.cells(column))) for word in words_of(cell) if word != "do"]
    numbers = [number for name in named if (number := weekday(name)) is not None]
    return WEEK[min(numbers) : max(numbers) + 1]


def read_week(table: Table, days: Sequence[str]) -> dict[str, list[Any]]:
    """The periodic keys that are not plain, each with one value a row."""
    values = read_rhythms(table, days) | {"min_gap": table.read(table.column("min_gap"), _from_one)}
    values |= {key: _by_day(table, key, days) for key in ("visit_cost", "daily_demand")}
    values["windows_by_day"] = _windows_by_day(table, days)
    values["patterns"] = _patterns(table, days, values)
    return values


def _from_one(cell: Any) -> int:
    if (number := whole(cell, ".")) < 1:
        raise BadCell("is less than 1; write 1 or more")
    return number


def _day_columns(table: Table, days: Sequence[str], *keys: str) -> list[tuple[Column, str]]:
    """With the day that each is for. Those of other days stay unread."""
    return [(c, day) for c in table.all(*keys) if c.day and (day := attempt(day_named, c.day, days))]


def _by_day(table: Table, key: str, days: Sequence[str]) -> list[Any]:
    """One number, a list, or a column for each day."""
    column = table.column(key)
    mark = table.mark(column)
    values: list[Any] = table.read(column, lambda cell: [amount(n, mark) for n in listed(cell) or _split(cell)])
    daily = {day: table.amounts(c) for c, day in _day_columns(table, days, key)}
    for index, usual in enumerate(values):
        if usual and len(usual) not in (1, len(days)):
            table.fault(index, column, f"has {len(usual)} numbers; give one, or one for each of the {len(days)} days")
        own = [daily[day][index] if day in daily else None for day in days]
        if any(value is not None for value in own):
            values[index] = [(usual or [0.0])[0] if value is None else value for value in own]
    return values


def _split(cell: Any) -> list[Any]:
    return [part.strip() for part in cell.split(";")] if isinstance(cell, str) else [cell]


def _windows_by_day(table: Table, days: Sequence[str]) -> list[Any]:
    def from_python(cell: Any) -> dict[str, list[Window]]:
        if not isinstance(cell, dict):
            raise BadCell("is not hours by day; use a column for each day, headed Mon, Tue and so on")
        return {day_named(day, days): [span(*ends) for ends in windows_in(w, ".", None)] for day, w in cell.items()}

    values = table.read(table.column("windows_by_day"), from_python)
    headed = {c.day: day for c, day in _day_columns(table, days, *HOUR_KEYS)}
    for written, day in headed.items():
        for index, windows in enumerate(Hours(table).windows(day=written)):
            if windows is not None:
                values[index] = (values[index] or {}) | ({day: windows} if windows else {})
    for index, row in enumerate(table.rows):
        cells = [row.cells[column.position] for column in table.columns if column.day in headed]
        if values[index] is not None and any(map(is_yes, cells)):
            if values[index]:
                table.fault(index, None, "has hours under some days and a tick under others; write hours under each")
            values[index] = None  # yes and no under the weekdays say when to visit, not when it is open
    return list(values)


def _patterns(table: Table, days: Sequence[str], values: dict[str, list[Any]]) -> list[Any]:
    """Listed days are the visits, unless there are more of them than the frequency: then they are the choice."""

    def options(cell: Any) -> list[list[str]]:
        return day_patterns(cell, days) if offers_choice(cell) else [day_list(cell, days)]

    patterns = table.read(table.column("patterns"), lambda cell: day_patterns(cell, days))
    visit_days = table.read(table.column("days"), options, "days to visit")
    open_days = table.read(table.column("open_days"), options, "days to choose from")
    ticks = _day_columns(table, days, "windows")
    for index, row in enumerate(table.rows):
        ticked = [day for column, day in ticks if is_yes(row.cells[column.position])]
        stated = [source for source in (patterns[index], visit_days[index], [ticked] if ticked else None) if source]
        allowed = [day for day in days if any(day in choice for choice in open_days[index] or [list(days)])]
        if len(stated) > 1:
            table.fault(index, None, "gives its visit days in two ways; keep one")
        if patterns[index]:
            choices = patterns[index] or []
        elif stated or open_days[index]:
            frequency, gap = values["frequency"][index], values["min_gap"][index] or 1
            lists = stated[0] if stated else [allowed]
            choices = [p for own in lists for p in _spaced(own, frequency or (len(own) if stated else 1), gap, days)]
            values["frequency"][index] = values["min_gap"][index] = None
        else:
            continue
        patterns[index] = [choice for choice in choices if set(choice) <= set(allowed)]
        if not patterns[index]:
            column = table.column("open_days") or table.column("days")
            table.fault(index, column, "leaves too few days for the visits; add days, or lower frequency or min_gap")
    return list(patterns)


def _spaced(choice: list[str], visits: int, gap: int, days: Sequence[str]) -> Iterator[list[str]]:
    """The sets of so many of these days that keep the gap, round the end of the week too."""
    for numbers in itertools.combinations(sorted(map(days.index, choice)), visits):
        if visits < 2 or all(b - a >= gap for a, b in itertools.pairwise([*numbers, numbers[0] + len(days)])):
            yield [days[number] for number in numbers]
