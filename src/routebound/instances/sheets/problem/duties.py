"""The columns about a driver's day: its breaks, and the way that a route ends."""

import re
from typing import Any

from routebound.instances.sheets.cells.times import DAY, Time, clock, duration_of, span, windows_in
from routebound.instances.sheets.cells.units import TIME_UNITS
from routebound.instances.sheets.cells.values import BadCell, attempt, folded, is_no, listed, shown, yes_or_no
from routebound.instances.sheets.columns.headers import Column
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.problem.hours import Hours

_DURATION = rf"\d+(?:[.,]\d+)? ?(?:{TIME_UNITS}|')"
_BREAK_FORMS = (
    re.compile(rf"(?P<window>.*?\d.*?)(?:, ?| \(?|\()(?:for )?(?P<duration>{_DURATION})\)?"),
    re.compile(rf"(?P<duration>{_DURATION})(?:, ?| )(?:between |entre |zwischen |from |de )?(?P<window>\d.*)"),
    re.compile(r"(?P<window>.*?\d.*?), (?P<duration>\d+(?:\.\d+)?)"),
)
_LONGEST_BREAK = 4 * 60  # a longer range only says when a break may start
_HOW_TO_WRITE = "write it as 12:00-14:00, 30 min, with a semicolon before the next break"


def read_duties(table: Table) -> dict[str, list[Any]]:
    returns, open_routes = (table.read(table.column(key), yes_or_no) for key in ("returns", "open_route"))
    returns = [back if is_open is None else not is_open for back, is_open in zip(returns, open_routes, strict=True)]
    return {"returns": returns, "breaks": _breaks(table, Hours(table))}


def _breaks(table: Table, hours: Hours) -> list[list[dict[str, Any]] | None]:
    """From one cell, or from a window and a duration in columns of their own."""
    column, lengths = table.column("breaks"), hours.durations("break_duration")
    ends = hours.window("break", ("break_window", "break_from", "break_to"))
    in_cell = table.read(column, lambda cell: _breaks_in(cell, table, column))
    found: list[list[dict[str, Any]] | None] = []
    for index, (own, window, length) in enumerate(zip(in_cell, ends, lengths, strict=True)):
        parts = own if own is not None else [(window, length)] if window or length else []
        breaks = [_break(table, its_window or window, duration or length) for its_window, duration in parts]
        lacking = [key for rest in breaks for key, value in rest.items() if not value]
        if lacking:
            where = column if own else table.all("break_duration", "break_from", "break_to")[0]
            table.fault(index, where, f"is a break without a {lacking[0]}; {_HOW_TO_WRITE}")
        found.append(None if lacking or not breaks else breaks)
    return found


def _break(table: Table, window: Any, duration: float | None) -> dict[str, Any]:
    """A range that the duration fills, or that has none, is the break itself. So is a start alone."""
    if isinstance(window, tuple):
        opens, closes = window
        start_alone = table.column("break_from") and not table.column("break_to") and closes >= DAY
        fills = duration == closes - opens and not table.findings.written
        if start_alone or fills or (not duration and closes < opens + _LONGEST_BREAK):
            duration = duration if start_alone else closes - opens
            window = (opens, opens)
            table.note(f"a break starts at {clock(opens)} sharp; to let it move, {_HOW_TO_WRITE}")
    return {"window": window, "duration": duration}


def _breaks_in(cell: Any, table: Table, column: Column | None) -> list[tuple[Any, float | None]]:
    """Each break's window and duration, where the cell gives them."""
    if (items := listed(cell)) is not None:
        if not all(isinstance(item, dict) and item.keys() == {"window", "duration"} for item in items):
            raise BadCell(f"is not a list of breaks; {_HOW_TO_WRITE}")
        return [(item["window"], item["duration"]) for item in items]
    unit, found = column and column.unit, list[tuple[Any, float | None]]()
    for part in () if is_no(cell) or folded(shown(cell)) == "none" else re.split(r"[;|\n]", folded(shown(cell))):
        part = re.sub(r"^[^\d]*", "", part).strip()
        if re.fullmatch(rf"{_DURATION}|[\d.,]+", part):
            found.append((None, duration_of(part.replace("'", " min"), None, unit)))
            continue
        forms = (pattern.fullmatch(part) for pattern in _BREAK_FORMS)
        form = next((match for match in forms if match and _window(match["window"])), None)
        if not (ends := _window(form["window"] if form else part)):
            raise BadCell(f"is not a break; {_HOW_TO_WRITE}")
        table.findings.clock |= ends[0].on_clock
        found.append((span(*ends), duration_of(form["duration"].replace("'", " min"), None, unit) if form else None))
    return found


def _window(written: str) -> tuple[Time, Time] | None:
    windows = attempt(windows_in, re.sub(r" (?:and|y|e|et|und) ", "-", written.strip(" ,")), ".", None)
    return windows[0] if windows and len(windows) == 1 else None
