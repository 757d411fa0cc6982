"""Cordeau's periodic problems, without windows (type 1) and with them (type 5)."""

import re
from itertools import islice
from typing import Any

from routebound.core.errors import InputError
from routebound.core.problem import LIMITS, Problem, refuse_past_limit
from routebound.instances.formats.text import Line, lines_of

PERIODIC, MULTI_DEPOT, PERIODIC_WITH_WINDOWS = 1, 2, 5
_LEADING = 7  # number, x, y, service, demand, frequency, count of patterns


def is_cordeau(head: str) -> bool:
    first = next(lines_of(head), None)
    return first is not None and bool(re.fullmatch(r"\d(\s+\d+){3}", first.text))


def parse_cordeau(text: str) -> Problem:
    lines = lines_of(text)
    header = next(lines)
    kind, per_day, size, day_count = map(int, header.numbers())
    refuse_past_limit("customers", size, LIMITS["customers"])
    refuse_past_limit("days", header.whole(float(day_count), "the number of days", 1), LIMITS["days"])
    limits, rows = list(islice(lines, day_count)), list(islice(lines, size + 1))
    # A published periodic file is labelled multi-depot. A real one starts at customer 1, not at depot 0.
    if kind == MULTI_DEPOT and rows and rows[0].text.split()[0] == "0" and len(rows[0].text.split()) == _LEADING + 2:
        kind = PERIODIC_WITH_WINDOWS
    if kind not in (PERIODIC, PERIODIC_WITH_WINDOWS):
        raise header.error(f"Cordeau type {kind} is not supported; only the periodic types 1 and 5 are")
    if len(rows) <= size:
        raise InputError(f"has {max(0, len(rows) - 1)} of its {size} customers; the file may be truncated")
    if extra := next(lines, None):
        raise extra.error(f"is past the {size} customers that line {header.number} announces; correct that number")
    days = [str(day) for day in range(1, day_count + 1)]
    timed = kind == PERIODIC_WITH_WINDOWS
    return Problem(
        days=days,
        depots=[_depot(rows[0], timed)],
        vehicles=_vehicles(limits, days, per_day),
        customers=[_customer(row, days, timed) for row in rows[1:]],
    )


def _vehicles(limits: list[Line], days: list[str], per_day: int) -> list[dict[str, Any]]:
    """One type for each distinct pair of limits, running on the days that have it."""
    days_by_limits: dict[tuple[float, ...], list[str]] = {}
    for line, day in zip(limits, days, strict=True):
        days_by_limits.setdefault(tuple(line.numbers(2, "a day's longest duration and its capacity")), []).append(day)
    return [
        {
            "id": str(1 + number * max(1, per_day)),
            "count": per_day,
            "capacity": capacity or None,
            "max_duration": duration or None,
            "days": None if runs == days else runs,
        }
        for number, ((duration, capacity), runs) in enumerate(days_by_limits.items())
    ]


def _fields(line: Line, timed: bool) -> list[float]:
    values = line.numbers()
    patterns = line.whole(values[_LEADING - 1], "the number of patterns") if len(values) >= _LEADING else 0
    meaning = "number, x, y, service, demand, frequency, k, k patterns" + (", opens, closes" if timed else "")
    return line.numbers(_LEADING + patterns + 2 * timed, meaning)


def _depot(line: Line, timed: bool) -> dict[str, Any]:
    values = _fields(line, timed)
    if values[0] or values[3] or values[4]:
        raise line.error("must be the depot: number 0, with no service time or demand")
    return {"id": "0", "x": values[1], "y": values[2], "window": values[-2:] if timed else None}


def _customer(line: Line, days: list[str], timed: bool) -> dict[str, Any]:
    values = _fields(line, timed)
    number, x, y, service, demand, frequency, count = values[:_LEADING]
    codes = [line.whole(code, "a day pattern", 1, 2 ** len(days) - 1) for code in values[_LEADING:][: int(count)]]
    patterns = [[day for day, bit in zip(days, f"{code:0{len(days)}b}", strict=True) if bit == "1"] for code in codes]
    return {
        "id": str(line.whole(number, "the customer's number", 1)),
        "x": x,
        "y": y,
        "service": service,
        "demand": demand,
        "frequency": max(1, frequency) if patterns else frequency,  # a published file has 0 beside its patterns
        "patterns": patterns or None,
        "windows": [values[-2:]] if timed else [],
    }
