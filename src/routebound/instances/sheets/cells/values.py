"""What any cell can be: blank, text, a list, a yes or a no."""

import functools
import json
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeVar

_SPREADSHEET_ERROR = re.compile(
    r"#(N/A|ERROR!|N/D|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|CALC!|¡\w+!|NOT CALCULATED)"
)
_YES = {"yes", "y", "true", "x", "1", "si", "sim", "oui", "verdadero", "verdadeiro", "vrai", "ja", "ya", "✓", "✔"}
_NO = {"no", "n", "false", "0", "nao", "non", "falso", "faux", "nein", "nee", "tidak"}
T = TypeVar("T")
DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2015\u2212"


class BadCell(ValueError):
    """Why a cell cannot be used, and the fix. The table adds where it is."""


class TwoReadings(BadCell):
    """A number that depends on the decimal mark."""


def attempt(parse: Callable[..., T], *arguments: Any) -> T | None:
    """What `parse` makes of a cell, or None where the cell is bad."""
    try:
        return parse(*arguments)
    except BadCell:
        return None


def cleaned(value: Any) -> Any:
    """Text without padding, and None for every kind of blank."""
    if isinstance(value, str):
        if not value.isascii():
            value = unicodedata.normalize("NFC", value).replace("\xa0", " ").strip("\ufeff\u200b")
        return value.replace("\0", "").strip() or None
    if isinstance(value, float):
        return None if value != value else float(value)
    if isinstance(value, Decimal):
        return cleaned(float(value))
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    return cleaned(value.tolist()) if hasattr(value, "tolist") else value


def is_blank(value: Any) -> bool:
    """Nothing, or only a dash."""
    return value is None or (isinstance(value, str) and not value.strip(DASHES))


def shown(value: Any) -> str:
    """A cell as its owner sees it: the number 7.0 is 7."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def text(value: Any) -> str:
    """A name. Double quotes keep it to the letter, spaces and all."""
    if isinstance(value, str):
        if _SPREADSHEET_ERROR.fullmatch(value):
            raise BadCell("is a spreadsheet error; repair the formula")
        if value.startswith('"') and isinstance(quoted := _json(value), str):
            return quoted
    return shown(value)


def listed(value: Any) -> list[Any] | None:
    """The items of a list from Python, or of one written as JSON; None for any other cell."""
    if isinstance(value, str) and value.startswith("["):
        value = _json(value)
    return list(value) if isinstance(value, list | tuple) else None


def names_in(value: Any, separators: str = ",;/|+\n") -> list[str]:
    """The names in a cell that lists them with separators between them, or as a list."""
    if (items := listed(value)) is not None:
        return list(map(shown, items))
    return [name for part in re.split(f"[{separators}]", text(value)) if (name := part.strip())]


def word_list(value: Any) -> list[str]:
    """Words with commas or the like between them, in lower case. A JSON list keeps them to the letter."""
    if listed(value) is not None:
        return names_in(value)
    return list(dict.fromkeys(word for word in map(str.casefold, names_in(value)) if word != "none"))


def yes_or_no(value: Any) -> bool:
    if not is_yes(value) and not is_no(value):
        raise BadCell("is neither yes nor no; write one of them")
    return is_yes(value)


def is_yes(value: Any) -> bool:
    return folded(shown(value)) in _YES


def is_no(value: Any) -> bool:
    return folded(shown(value)) in _NO


def letters(position: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    return (letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


@functools.lru_cache(maxsize=4096)
def folded(words: str) -> str:
    """In lower case and without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", words) if not unicodedata.combining(c)).casefold()


def _json(source: str) -> Any:
    try:
        return json.loads(source)
    except (ValueError, RecursionError):
        return None


def as_list(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple | set) else [value]
