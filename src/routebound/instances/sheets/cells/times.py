"""Times of day, durations and windows, all in minutes."""

import datetime
import functools
import re
from typing import Any, NamedTuple

from routebound.instances.sheets.cells.numbers import amount, unit_in
from routebound.instances.sheets.cells.units import CLOCK, MINUTES_SECONDS, Unit
from routebound.instances.sheets.cells.values import DASHES, BadCell, folded, listed, shown

DAY = 1440
NOON = 720
_CLOCK = re.compile(
    r"(?P<hour>\d{1,3})(?: ?[:h] ?(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?)?"
    r" ?(?P<suffix>h|hs|hrs?|min|m|uhr|uur|wib|wita?)?\.? ?(?:(?P<half>[ap])\.? ?m?\.?)?(?: ?\(?\+(?P<days>\d)d?\)?)?"
)
_NAMED = dict.fromkeys(("noon", "midi", "mediodia"), NOON) | dict.fromkeys(("midnight", "minuit", "medianoche"), 0)
_ALL_DAY = {"24h", "24 h", "24/7", "24 horas", "24h/24", "all day", "todo el dia", "dia todo", "toute la journee"}
_ALL_DAY |= {"ganztags", "ganztagig", "tutto il giorno", "hele dag", "24 uur", "24 jam"}
_BETWEEN_WINDOWS = re.compile(r"[;/|&\n]|,(?!\d)| (?:and|y|e|et|or|o|ou|und|oder|en|of|dan|atau) ")
_WITHIN_WINDOW = re.compile(rf"[{DASHES}~→]+| (?:to|until|a|as|ate|hasta|bis|alle|tot|sampai) (?!m\b)")
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 31)


class Time(NamedTuple):
    """`form` is "clock", "am/pm", "unit" for a number with its unit, or "bare" for one without."""

    minutes: float
    form: str
    date: datetime.date | None = None

    @property
    def on_clock(self) -> bool:
        return self.form in ("clock", "am/pm")


def time_of(cell: Any, mark: str | None = None, unit: Unit | None = None) -> Time:
    if isinstance(cell, str) and re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d", cell):
        try:
            cell = datetime.datetime.fromisoformat(cell)
        except ValueError:
            raise BadCell("is not a date and time; write the time alone, as 14:30") from None
    if isinstance(cell, datetime.time | datetime.date | datetime.timedelta):
        return _time_cell(cell)
    if isinstance(cell, str) and (time := _time_text(folded(cell).strip())):
        return time
    if isinstance(cell, str) and not unit_in(cell) and not re.fullmatch(r"[-+]?[\d.,\s]+(?:[eE][-+]?\d+)?", cell):
        raise BadCell("is not a time; write it as 14:30, 2:30 pm or 14h30, or in minutes")
    value = amount(cell, mark, "time", unit)
    own = unit_in(cell) or unit
    if own == CLOCK and value.is_integer() and 100 <= value <= 2400 and value % 100 < 60:
        return Time(value // 100 * 60 + value % 100, "clock")
    if own in (CLOCK, MINUTES_SECONDS) and value:
        raise BadCell(f"is a plain number under a header that says {own.name}; write it as 8:00")
    return Time(value, "bare" if own is None else "clock" if own.name == "h" else "unit")


def duration_of(cell: Any, mark: str | None, unit: Unit | None, doubt_from: float = float("inf")) -> float:
    """From `doubt_from` minutes up, "10:00" is as likely to mean ten minutes as ten hours."""
    time = time_of(cell, mark, unit)
    if time.date:
        raise BadCell("is a date; write a duration, such as 15 min")
    if unit == CLOCK and time.minutes and shown(cell).isdigit():
        raise BadCell("is a plain number under a header that says hh:mm; write it as 1:30")
    two_parts = time.on_clock and shown(cell).count(":") == 1
    if unit == MINUTES_SECONDS and two_parts:
        return time.minutes / 60
    if ":" in shown(cell) and time.minutes >= doubt_from and unit != CLOCK:
        raise BadCell("could be hours or minutes; write it as 10 min or 10 h")
    return time.minutes


def windows_in(cell: Any, mark: str | None, unit: Unit | None) -> list[tuple[Time, Time]]:
    """The ends of each window in a cell."""
    if (items := listed(cell)) is not None:
        pairs = items if all(listed(item) is not None for item in items) else [items]
    elif (written := folded(shown(cell))) in _ALL_DAY:
        pairs = [["0:00", "24:00"]]
    else:
        written = re.sub(r"(?:(?<=[:h]\d\d)|(?<=\dh(?=,)))(?:,| +)(?=\d)", ";", written)
        parts = [
            re.sub(r"^(?:de|das|from|von|dalle|van|dari) ", "", part.strip())
            for part in _BETWEEN_WINDOWS.split(written)
        ]
        pairs = [[end.strip() for end in _WITHIN_WINDOW.split(part)] for part in parts if part]
    if any(len(pair) != 2 or "" in pair for pair in pairs):
        raise BadCell("is not a window; write it as 8:00-12:00, or 8:00-12:00; 14:00-18:00")
    return [_alike(time_of(opens, mark, unit), time_of(closes, mark, unit)) for opens, closes in pairs]


def span(opens: Time, closes: Time) -> tuple[float, float]:
    """A window in minutes. On a clock, one that closes before it opens runs past midnight."""
    start, end = opens.minutes, closes.minutes
    if opens.date and closes.date:
        end += DAY * (closes.date - opens.date).days
    elif end < start < DAY and opens.on_clock and closes.on_clock and end < NOON:
        if end and closes.form != "am/pm" and start < min(end + NOON, NOON + 60):
            raise BadCell(f"closes at {clock(end + NOON)} or after midnight; write that, or {clock(end + DAY)}")
        end += DAY
    if end < start:
        raise BadCell("closes before it opens; put the earlier time first")
    return start, end


def clock(minutes: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(minutes), 60))


def _alike(opens: Time, closes: Time) -> tuple[Time, Time]:
    """In "8-12h" and "2-5 pm" one end tells how to read the other."""
    if opens.on_clock != closes.on_clock:
        opens, closes = (
            Time(end.minutes * 60, "clock") if end.form == "bare" and end.minutes in range(25) else end
            for end in (opens, closes)
        )
    if opens.form == "clock" and closes.form == "am/pm" and opens.minutes + NOON < closes.minutes:
        if opens.minutes >= 6 * 60:
            raise BadCell("could open in the morning or the evening; write am or pm after both times")
        opens = Time(opens.minutes + NOON, "am/pm")
    return opens, closes


def _time_cell(cell: datetime.time | datetime.date | datetime.timedelta) -> Time:
    if isinstance(cell, datetime.timedelta):
        if cell.days < 0:
            raise BadCell("is negative; write 0:00 or later")
        return Time(round(cell.total_seconds()) / 60, "clock")
    minutes = 0.0
    if isinstance(cell, datetime.time | datetime.datetime):
        minutes = round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, datetime.time):
        return Time(minutes, "clock")
    date = datetime.date(cell.year, cell.month, cell.day)
    # A spreadsheet keeps 24:00 and later as the first days of its calendar.
    if (days := (date - _EXCEL_DAY_ZERO).days) <= 2:
        return Time(minutes + DAY * max(days, 0), "clock")
    if not isinstance(cell, datetime.datetime) or date.year < 1905:
        raise BadCell("is a date, not a time; format the cell as text and type it again")
    return Time(minutes, "clock", date)


@functools.lru_cache(maxsize=4096)
def _time_text(written: str) -> Time | None:
    if written in _NAMED:
        return Time(_NAMED[written], "am/pm")
    match = _CLOCK.fullmatch(re.sub(r"^(0\d)(\d\d)$|^(\d\d?)\.(\d\d)(?= ?[ap])", r"\1\3:\2\4", written))
    if not match or not (match["minute"] or match["half"]):
        return None
    hour, minute, second = int(match["hour"]), int(match["minute"] or 0), float(match["second"] or 0)
    if minute > 59 or second >= 60 or hour > (12 if match["half"] else 47):
        raise BadCell("is not a time on the clock; write it as 14:30 or 2:30 pm")
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return Time(DAY * int(match["days"] or 0) + hour * 60 + minute + second / 60, "am/pm" if match["half"] else "clock")
