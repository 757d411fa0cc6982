"""Dates. They only tell rows apart, so 03/04/2026 is kept as it is written and never guessed at."""

import datetime
import re
from typing import Any

_DATE = re.compile(
    r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(?:\d{4}|\d\d)|\d\d?\.?[- ][^\W\d]{3,9}\.?[- ](?:\d{4}|\d\d)"
    r"|[A-Za-z]{3,9}\.? \d\d?, \d{4}|20\d\d(?:0[1-9]|1[0-2])[0-3]\d)(?:,?[ T]\d\d?:\d\d.*)?"
)
_FIRST_YEAR = 1905  # a spreadsheet keeps times as the first days of its calendar


def date_in(cell: Any) -> str | None:
    """The date of a cell, without its time of day."""
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10] if cell.year >= _FIRST_YEAR else None
    written = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else cell
    match = _DATE.fullmatch(str(written)) if isinstance(written, str | int) else None
    return match[1] if match else None


def iso_dates(written: str) -> list[str]:
    """What a date may be, as YYYY-MM-DD: with the day first, then with the month first."""
    parts = re.findall(r"\d+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", written))
    if len(parts) != 3:
        return [written, written]
    a, b, c = map(int, parts)
    orders = [(a, b, c)] * 2 if a > 31 else [(c % 2000 + 2000, b, a), (c % 2000 + 2000, a, b)]
    return [f"{year}-{month:02}-{day:02}" if month <= 12 else "" for year, month, day in orders]
