"""Days of the week in eight languages, and lists of them."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from routebound.instances.sheets.cells.values import DASHES, BadCell, folded, listed, shown

WEEK = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_NAMES = (
    "monday lunes segunda lundi mon lun seg mo lu 2a montag lunedi maandag senin",
    "tuesday martes terca mardi tue tues mar ter tu ma 3a dienstag martedi dinsdag selasa",
    "wednesday miercoles quarta mercredi wed mie mier qua mer we mi me 4a mittwoch mercoledi woensdag rabu wo",
    "thursday jueves quinta jeudi thu thur thurs jue qui jeu th ju je 5a donnerstag giovedi gio donderdag kamis",
    "friday viernes sexta vendredi fri vie sex ven fr vi ve 6a freitag venerdi vrijdag jumat vr",
    "saturday sabado samedi sat sab sam sa samstag sonnabend sabato zaterdag sabtu za",
    "sunday domingo dimanche sun dom dim su do di sonntag domenica zondag minggu so zo",
)
# German, Dutch, Spanish and French give "ma", "di" and "do" to different days, so a column is read as a whole.
_TWO_LETTERS = ("lu ma mi ju vi sa do", "lu ma me je ve sa di", "mo di mi do fr sa so", "ma di wo do vr za zo")
_NUMBER_OF = {name: number for number, names in enumerate(_NAMES) for name in names.split()}
_EVERY_DAY = {"daily", "every day", "all", "diario", "todos", "todos los dias", "todos os dias", "tous les jours"}
_LIST = re.compile(r"[,;/+&|\n]| (?:and|y|e|et|und|en|dan) ", re.IGNORECASE)
_RANGE = re.compile(rf"[{DASHES}]| (?:to|a|à|al|au|bis|tot|sampai) ", re.IGNORECASE)
_CHOICE = re.compile(r"[;|\n]| (?:or|o|ou) ", re.IGNORECASE)


def weekday(name: str) -> int | None:
    """0 for Monday; None for a word that is no weekday."""
    word = re.sub(r"[- ]feira$|\.$", "", folded(name).strip())
    return _NUMBER_OF.get(word, _NUMBER_OF.get(word.removesuffix("s")) if len(word) > 5 else None)


def two_letter_days(words: Iterable[str]) -> list[dict[str, str]]:
    """What these abbreviations mean, in each language that has them all. Deliveries on Sunday are the least likely."""
    short = {word for word in words if len(word) == 2 and weekday(word) is not None}
    languages = (dict(zip(names.split(), WEEK, strict=True)) for names in _TWO_LETTERS)
    meanings = [{word: days[word] for word in short} for days in languages if short and short <= days.keys()]
    return sorted(meanings, key=lambda days: WEEK[-1] in days.values())


def day_named(name: str, days: Sequence[str]) -> str:
    """The one of `days` that this name means."""
    if name in days:
        return name
    number = weekday(name)
    same = [day for day in days if folded(day) == folded(name) or (number is not None and weekday(day) == number)]
    if len(same) != 1:
        raise BadCell(f"{name!r} is not one of the days; use {', '.join(days)}")
    return same[0]


def day_list(cell: Any, days: Sequence[str]) -> list[str]:
    """Reads "Mon/Thu", "Jeudi, Lundi" and "Mon-Fri", and answers in the order of `days`."""
    if (items := listed(cell)) is not None:
        named = {day_named(shown(item), days) for item in items}
    elif shown(cell) in days:
        named = {shown(cell)}
    elif folded(shown(cell)) in _EVERY_DAY:
        named = set(days)
    else:
        named = {day for part in _LIST.split(shown(cell)) if part.strip() for day in _span(part.strip(), days)}
    return [day for day in days if day in named]


def day_patterns(cell: Any, days: Sequence[str]) -> list[list[str]]:
    """Reads "Mon/Thu or Tue/Fri"."""
    return [day_list(option, days) for option in listed(cell) or map(str.strip, _CHOICE.split(shown(cell))) if option]


def offers_choice(cell: Any) -> bool:
    return bool(re.search(r"\|| (?:or|o|ou) ", shown(cell), re.IGNORECASE))


def horizon(days: Any) -> tuple[str, ...]:
    """The day names for a count, a range such as "Mon-Sat", or a list."""
    if (items := listed(days)) is not None:
        return tuple(map(shown, items))
    written = shown(days).strip()
    if re.fullmatch(r"[0-9]{1,3}", written):
        return WEEK[: int(written)] if int(written) <= len(WEEK) else tuple(str(n + 1) for n in range(int(written)))
    ends = _RANGE.split(written)
    if len(ends) == 2 and all(weekday(end) is not None for end in ends):
        return tuple(_span(written, WEEK))
    return tuple(part.strip() for part in _LIST.split(written) if part.strip())


def _span(part: str, days: Sequence[str]) -> list[str]:
    if part in days:
        return [part]
    ends = _RANGE.split(re.sub(r"(?i)-feira|^(?:de|du|from) ", "", part))
    if len(ends) != 2:
        return [day_named(word, days) for end in ends for word in ([end] if end in days else end.split())]
    first, last = (days.index(day_named(end.strip(), days)) for end in ends)
    return [days[(first + step) % len(days)] for step in range((last - first) % len(days) + 1)]
