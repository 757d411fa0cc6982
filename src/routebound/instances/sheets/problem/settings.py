"""The optional Settings sheet: a key and its value on each row."""

from collections.abc import Callable
from typing import Any

from routebound.core.problem.fields import suggestion
from routebound.core.problem.parts import Weights
from routebound.instances.sheets.cells.numbers import small, whole
from routebound.instances.sheets.cells.times import duration_of
from routebound.instances.sheets.cells.values import BadCell, listed, names_in, shown, text, yes_or_no
from routebound.instances.sheets.cells.weekdays import horizon
from routebound.instances.sheets.columns.headers import words_of
from routebound.instances.sheets.columns.table import cell_fault
from routebound.instances.sheets.files.grids import Grid, grids_of
from routebound.instances.sheets.findings import Findings


def _mark(cell: Any) -> str:
    if cell not in (".", ","):
        raise BadCell("is not a decimal mark; write a point or a comma")
    return str(cell)


def _texts(cell: Any) -> list[str]:
    """A blank stays: it is the unit of a load that has none."""
    return [part.strip() for part in shown(cell).split(",")] if listed(cell) is None else names_in(cell)


_PARSERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("format", "name", "description", "rounding"), text),
    **dict.fromkeys(("clock", "trust"), yes_or_no),
    **dict.fromkeys(("detour_factor", *(f"{key}_weight" for key in Weights.model_fields)), small),
    **dict.fromkeys(("buffer", "margin"), lambda cell: duration_of(cell, None, None)),
    "days": horizon,
    **dict.fromkeys(("load_units", "warnings", "unread", "accept"), _texts),
    "weeks": lambda cell: whole(cell, None),
    "decimal": _mark,
}


def read_settings(sheet: Grid | None, chosen: dict[str, Any], findings: Findings) -> dict[str, Any]:
    """The problem's top keys. `trust`, `decimal` and `accept` steer the reading, and go to `findings`."""
    settings = _settings_in(sheet, findings) if sheet else {}
    # A workbook that routebound wrote states `clock`.
    findings.written = "clock" in settings
    settings |= _settings_in(grids_of(list(chosen.items()), "--setting", findings.note)[0], findings) if chosen else {}
    findings.trust = settings.pop("trust", False)
    findings.decimal = settings.pop("decimal", None)
    findings.accepted.update(settings.pop("accept", ()))
    weights = {key: settings.pop(f"{key}_weight") for key in Weights.model_fields if f"{key}_weight" in settings}
    return settings | {"weights": weights}


def _settings_in(grid: Grid, findings: Findings) -> dict[str, Any]:
    settings = {}
    for number, row in enumerate(grid.rows, start=1):
        filled = [position for position, cell in enumerate(row) if cell is not None]
        if not filled or filled[0] + 1 not in filled:
            continue
        key = "_".join(words_of(shown(row[filled[0]])))
        try:
            if key in _PARSERS:
                settings[key] = _PARSERS[key](row[filled[1]])
            elif key not in ("setting", "key"):
                cell_fault(findings, grid, number, filled[0], "setting", f"is unknown; {suggestion(key, _PARSERS)}")
        except BadCell as error:
            cell_fault(findings, grid, number, filled[1], key, str(error))
    return settings
