"""Addresses of table rows to positions, with one warning for each kind of doubt."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, get_args

from routebound.core.errors import InputError

# By kind: "address" (free text), "street", "number", "postcode", "town", "region" and "country".
Parts = Mapping[str, str]
Grade = Literal["exact", "close", "street", "none"]
GRADES: tuple[Grade, ...] = get_args(Grade)
Warn = Callable[[str, str], None]
# Every row that is not found is named. Of the doubtful ones, which stay in the plan, only so many are.
_MOST_DOUBTS_NAMED = 50
_EXAMPLES = 5
_COVER = "See that the map covers these places, and that the address columns are the right ones"


class AddressRow(NamedTuple):
    """`label` names the row in messages."""

    label: str
    parts: Parts


class AddressMatch(NamedTuple):
    """`found` is the map's own wording. `doubt` says why a user should look, or why nothing was found.

    The only doubt of an `exact` or `close` match is that other towns have its street too.
    """

    grade: Grade
    point: tuple[float, float] | None = None
    found: str = ""
    doubt: str = ""


def no_match(reason: str) -> AddressMatch:
    return AddressMatch("none", doubt=reason)


class Locator:
    """`search` answers a list of addresses, and `source` names it in messages. `answers` keeps all that it said."""

    def __init__(
        self, search: Callable[[Sequence[Parts]], list[AddressMatch]], source: str, note: Callable[[str], None]
    ) -> None:
        self._search = search
        self._source = source
        self._note = note
        self.answers: list[tuple[AddressRow, AddressMatch]] = []

    def matches(self, where: str, rows: Sequence[AddressRow]) -> list[AddressMatch]:
        asked = list(dict.fromkeys(tuple(row.parts.items()) for row in rows if row.parts))
        answered = dict(zip(asked, self._search([dict(parts) for parts in asked]), strict=True)) if asked else {}
        matches = [answered.get(tuple(row.parts.items())) or no_match("has no address") for row in rows]
        self.answers += zip(rows, matches, strict=True)
        grades = [match.grade for match in matches]
        tally = [f"{grades.count(grade):,} {grade}" for grade in GRADES if grade in grades]
        if tally:
            self._note(f"{where}: addresses from {self._source}: {', '.join(tally)}")
        return matches

    def positions(
        self, where: str, rows: Sequence[AddressRow], warn: Warn, essential: bool = False, others: bool = False
    ) -> list[tuple[float, float] | None]:
        """None for a row that is not found, which the caller leaves out. An `essential` row must be found.

        So must at least one row, unless the table has `others` that came with a position.
        """
        matches = self.matches(where, rows)
        lost = sum(match.point is None for match in matches)
        if lost and essential:
            raise InputError(f"{where}: not found in {self._source}: {_unfound(rows, matches)}. {_fix(lost)}")
        if lost and lost == len(rows) and not others:
            examples = _unfound(rows[:_EXAMPLES], matches[:_EXAMPLES])
            raise InputError(f"{where}: no address is found in {self._source}, such as {examples}. {_COVER}")
        self.warn_of(where, rows, matches, warn, "left out of the plan")
        return [match.point for match in matches]

    def warn_of(
        self, where: str, rows: Sequence[AddressRow], matches: Sequence[AddressMatch], warn: Warn, fate: str
    ) -> None:
        """`fate` is what becomes of the rows that are not found."""
        if lost := sum(match.point is None for match in matches):
            fix = _COVER if lost == len(rows) > _EXAMPLES else _fix(lost)
            warn(where, f"{_addresses(lost)} not found, and {fate}: {_unfound(rows, matches)}. {fix}")
        pairs = list(zip(rows, matches, strict=True))
        if doubtful := [
            f"{_named(r)} is placed at {m.found!r}, but {m.doubt}" for r, m in pairs if m.grade == "street"
        ]:
            listed = _listed(doubtful, _MOST_DOUBTS_NAMED)
            warn(where, f"{_addresses(len(doubtful))} in doubt: {listed}. {_fix(len(doubtful))}")
        if townless := [row.label for row, match in pairs if match.doubt and match.grade in ("exact", "close")]:
            why = "on a street that several towns have, and placed in the only one where the map has that number"
            listed = _listed(townless, _MOST_DOUBTS_NAMED, ", ")
            warn(where, f"{_addresses(len(townless))} {why}: {listed}. Add the town to be sure")


def _unfound(rows: Sequence[AddressRow], matches: Sequence[AddressMatch]) -> str:
    """Rows with the same reason share it."""
    by_reason: dict[str, list[str]] = {}
    for row, match in zip(rows, matches, strict=True):
        if not match.point:
            by_reason.setdefault(match.doubt, []).append(_named(row))
    return "; ".join(f"{', '.join(names)}{': each' * (len(names) > 1)} {why}" for why, names in by_reason.items())


def _named(row: AddressRow) -> str:
    return f"{row.label} {', '.join(row.parts.values())!r}" if row.parts else row.label


def _addresses(count: int) -> str:
    return "1 address is" if count == 1 else f"{count:,} addresses are"


def _fix(count: int) -> str:
    return f"Correct {'it' if count == 1 else 'them'}, or give lat and lon"


def _listed(lines: list[str], most: int, between: str = "; ") -> str:
    more = [f"and {len(lines) - most:,} more"] if len(lines) > most else []
    return between.join(lines[:most] + more)
