"""Numbers with either decimal mark. "1.200" has two readings, and only evidence picks one."""

import functools
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from routebound.core.problem.fields import LARGEST_NUMBER
from routebound.instances.sheets.cells.units import UNITS, Unit
from routebound.instances.sheets.cells.values import DASHES, BadCell, TwoReadings, folded

_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_SIGNS = str.maketrans(dict.fromkeys(DASHES, "-") | {"\u2019": "'"} | dict.fromkeys("$€£"))


@functools.lru_cache(maxsize=65536)
def _readings(written: str) -> tuple[dict[str, float], Unit | None]:
    """The value under each decimal mark that fits, and the unit that follows it."""
    plain = unicodedata.normalize("NFKC", written[:100]).lower().removeprefix("r$").translate(_SIGNS).strip()
    unit = None
    if suffix := re.fullmatch(r"(.*\d) ?([^\W\d][^\W\d/]*3?(?:/\w+)?)\.?", plain):
        unit = UNITS.get(folded(suffix[2]).replace("/", ""))
        plain = suffix[1] if unit else plain
    values = {
        mark: float(re.sub(rf"[^-+e\d{mark}]", "", plain).replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(plain)
    }
    return values, unit


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that some cell proves to be decimal."""
    readings = (_readings(cell)[0] for cell in cells if isinstance(cell, str))
    return {next(iter(values)) for values in readings if len(values) == 1}


def unit_in(cell: Any) -> Unit | None:
    return _readings(cell)[1] if isinstance(cell, str) else None


def signed(cell: Any, mark: str | None) -> float:
    """The number in a cell, whatever unit follows it. `mark` decides where there are two readings."""
    if isinstance(cell, str):
        values = _readings(cell)[0]
        if len(set(values.values())) > 1 and mark is None:
            low, high = sorted(values.values())
            raise TwoReadings(f"could be {low:g} or {high:g}; write {high:g}, or add a decimal place: {low:.4f}")
        cell = values.get(mark or ".", next(iter(values.values()), None))
    if isinstance(cell, bool) or not isinstance(cell, float | int):
        raise BadCell("is not a number; write one, or leave the cell empty")
    if not abs(cell) <= LARGEST_NUMBER:
        raise BadCell(f"is not a finite number up to {LARGEST_NUMBER:g}; write a smaller one")
    return float(cell)


def amount(cell: Any, mark: str | None, kind: str | None = None, unit: Unit | None = None, per: float = 1.0) -> float:
    """A number from 0 up. If the cell or `unit` gives a unit of this kind, it is converted to units of size `per`."""
    value, own = signed(cell, mark), unit_in(cell)
    if value < 0:
        raise BadCell("is negative; write 0 or more")
    if own and own.kind != (kind or "money"):
        raise BadCell(f"is in {own.name}, which does not fit this column; write the number alone")
    unit = own or unit
    return value if unit is None or unit.size == per else float(f"{value * unit.size / per:.14g}")


def whole(cell: Any, mark: str | None) -> int:
    value = amount(cell, mark)
    if not value.is_integer():
        raise BadCell("is not a whole number; round it")
    return int(value)


def small(cell: Any) -> float:
    """A number that never has thousands, so that either mark is decimal."""
    return signed(cell, "," if isinstance(cell, str) and "," in cell else ".")
