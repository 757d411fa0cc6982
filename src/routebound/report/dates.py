"""Real dates for the days of a plan."""

import contextlib
import datetime
import math
from typing import Any, TypeVar

from routebound.core.checker.verdict import Verdict
from routebound.core.errors import InputError
from routebound.core.problem import OVERFLOW, Problem
from routebound.core.problem.plan import day_number
from routebound.core.result import Result
from routebound.instances.sheets.cells.values import folded
from routebound.instances.sheets.cells.weekdays import WEEK, two_letter_days, weekday

Checked = TypeVar("Checked", Result, Verdict)

_YEARS = range(1970, 3000)  # what calendars and spreadsheets all take


def date_from(value: Any) -> datetime.date | None:
    """Only the year first: 03/04/2027 is another day in another country."""
    if value is None:
        return None
    try:
        date = datetime.date.fromisoformat(value.isoformat()[:10] if isinstance(value, datetime.date) else value)
    except (TypeError, ValueError):
        date = None
    if date is None or date.year not in _YEARS:
        raise InputError(f"--from: {value!r} will not do; write the plan's first date as YYYY-MM-DD, as in 2027-01-04")
    return date


def dated(problem: Problem, result: Checked, start: Any) -> Checked:
    """The result with a date for each route but those of the overflow day. A note says what was assumed."""
    asked = date_from(start)
    if asked is None:
        return result
    dates = dates_of(problem, asked)
    routes = tuple(
        route.model_copy(
            update={"date": None if route.day == OVERFLOW else dates[day_number(problem, route.day, route.week) or 0]}
        )
        for route in result.routes
    )
    notes = [note for note in result.notes if not note.startswith("Dates: ")]
    if dates[0] != asked:
        notes.append(
            f"Dates: {asked} is a {WEEK[asked.weekday()]}, so the plan starts on {WEEK[dates[0].weekday()]} {dates[0]}."
        )
    elif problem.week_length > 1 and _weekdays(problem) is None:
        notes.append(f"Dates: the days' names are no weekdays, so they were taken as days in a row from {asked}.")
    if not problem.clock:
        notes.append('Dates: calendars get no times of day. If times are minutes from midnight, set "clock": true.')
    first: dict[str, Any] = {"from_date": dates[0]} if isinstance(result, Result) else {}
    return result.model_copy(update={"routes": routes, "notes": tuple(notes), **first})


def dates_of(problem: Problem, start: datetime.date) -> list[datetime.date]:
    """By day number. A day named for a weekday falls on the next such weekday; other days follow one another."""
    weekdays = _weekdays(problem)
    offsets: list[int] = []
    for day in range(problem.week_length):
        earliest = offsets[-1] + 1 if offsets else 0
        offsets.append(earliest + ((weekdays[day] - start.weekday() - earliest) % len(WEEK) if weekdays else 0))
    period = len(WEEK) * math.ceil((offsets[-1] - offsets[0] + 1) / len(WEEK))
    return [start + datetime.timedelta(week * period + offset) for week in range(problem.weeks) for offset in offsets]


def day_dates(problem: Problem, result: Result) -> dict[int, datetime.date]:
    """By day number; empty for a result without dates."""
    return dict(enumerate(dates_of(problem, result.from_date))) if result.from_date else {}


def _weekdays(problem: Problem) -> list[int] | None:
    """0 for Monday, if each day is named for a weekday: "Tue", "martes", "Tue 2"; or is a date."""
    with contextlib.suppress(ValueError):
        return [datetime.date.fromisoformat(name).weekday() for name in problem.days or ()] or None
    words = [folded(name).strip("0123456789 -_") for name in problem.days or ()]
    abbreviations = next(iter(two_letter_days(words)), {})
    found = [weekday(abbreviations.get(word, word)) for word in words]
    return [number for number in found if number is not None] if found and None not in found else None
