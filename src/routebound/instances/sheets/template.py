"""A problem as a workbook to fill in, which reads back as the same problem."""

import datetime
import json
import os
import re
from collections.abc import Iterable, Sequence
from importlib import resources
from typing import Any

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.keys import Kind, declared, plain_columns
from routebound.core.problem.model import awaiting_profiles
from routebound.core.problem.parts import Customer, Place, VehicleType
from routebound.instances.sheets.cells.times import DAY, clock
from routebound.instances.sheets.cells.units import LOAD_KINDS, UNITS
from routebound.instances.sheets.cells.values import cleaned, folded, is_blank, word_list
from routebound.instances.sheets.columns.choices import ROLES
from routebound.instances.sheets.columns.layout import says_total
from routebound.instances.sheets.columns.vocabulary import PARTS, TEXT_KEYS
from routebound.instances.sheets.files.workbooks import MAX_BYTES
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.problem.matrices import NO_ROAD
from routebound.instances.sheets.reader import read_tables

Rows = list[list[Any]]
Record = dict[str, Any]
_BYTES_A_CELL = 50
# Shown even when empty, as an invitation to fill them in.
_OFFERED = {"name", "demand", "opens", "closes", "count", "capacity", "frequency", "patterns"}
_OFFERED |= {"pickup", "pickup_from", "max_trips", "reload_depots"}
_OFFERED |= {key for part in PARTS.values() for key, column in plain_columns(part).items() if column.offered}


def write_template(problem: Problem, path: str | os.PathLike[str]) -> None:
    import xlsxwriter

    if problem.has_former_plan:
        raise InputError("a workbook has no place for former_visits; write JSON, or leave them to --start PLAN")
    matrices = {key: matrix for key in ("distances", "durations") if (matrix := getattr(problem, key)) is not None}
    corners = dict.fromkeys(matrices, "from / to")
    for number, (name, roads) in enumerate((problem.profiles or {}).items(), start=1):
        for key, matrix in roads:
            if matrix is not None:
                matrices[f"{key} {number}"], corners[f"{key} {number}"] = matrix, f"profile: {_text(name)}"
    if sum(matrix.size for matrix in matrices.values()) * _BYTES_A_CELL > MAX_BYTES:
        raise InputError(f"the matrices of {len(problem.places):,} places are too large for a workbook; write JSON")
    sheets = _Sheets(problem).all() | {key: _matrix(problem, matrix, corners[key]) for key, matrix in matrices.items()}
    findings = Findings()
    try:
        with awaiting_profiles(problem.profiles or ()):
            again = read_tables({role: rows for role, rows in sheets.items() if role in ROLES}, findings=findings)
    except InputError:
        again = None
    if again is None or again.warnings:
        # The problem is valid, so what looks like a slip in it is meant.
        sheets["settings"].append(["trust", "yes"])
    if findings.questions:
        sheets["settings"].append(["accept", json.dumps([question.id for question in findings.questions])])
    for key in ("load_units", "warnings", "unread"):
        if (values := getattr(problem, key)) and (again is None or getattr(again, key) != values):
            sheets["settings"].append([key, json.dumps(values, ensure_ascii=False)])
    sheets = {"instructions": _instructions()} | sheets
    with open(path, "wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for title, rows in sheets.items():
            _write_sheet(book, title, rows)


def _instructions() -> Rows:
    plain = {
        role: "\n".join(f"{key} | {column.help}" for key, column in plain_columns(part).items())
        for role, part in PARTS.items()
    }
    text = resources.files(__package__).joinpath("instructions.txt").read_text(encoding="utf-8")
    return [line.split(" | ") for line in text.format_map(plain).splitlines()]


def _write_sheet(book: Any, title: str, rows: Rows) -> None:
    sheet = book.add_worksheet(title.title())
    header = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1})
    as_time, as_text = book.add_format({"num_format": "[hh]:mm"}), book.add_format({"num_format": "@"})
    for column, label in enumerate(rows[0]):
        width = max(len(str(row[column])) for row in rows[:100] if column < len(row))
        # Text columns keep the zeros of an id such as 007.
        sheet.set_column(column, column, min(max(width + 2, 10), 120), as_text if label in TEXT_KEYS else None)
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if isinstance(cell, datetime.timedelta):
                sheet.write_number(number, column, cell / datetime.timedelta(days=1), as_time)
            elif isinstance(cell, str):
                sheet.write_string(number, column, cell, as_text if number else header)
            elif cell is not None:
                sheet.write_number(number, column, cell)
    sheet.freeze_panes(1, 1)


class _Sheets:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def all(self) -> dict[str, Rows]:
        problem = self.problem
        settings = {
            "name": _text(problem.name),
            "description": _text(problem.description),
            "days": problem.days and _names(problem.days, single=False),
            "weeks": problem.weeks if problem.weeks > 1 else None,
            "clock": "yes" if problem.clock else "no",
            "rounding": problem.rounding,
            "detour_factor": problem.detour_factor,
        } | {f"{key}_weight": weight for key, weight in problem.weights}
        settings |= {"buffer": problem.buffer} if problem.buffer is not None else {}
        settings |= {"margin": problem.margin} if problem.margin else {}
        depots = [_place(depot) | self._ends("opens", "closes", depot.window) for depot in problem.depots]
        customers = [self._customer(customer) for customer in problem.customers]
        return {
            "customers": _table(customers, problem.customers) if customers else _table(depots, problem.depots)[:1],
            "vehicles": _table([self._vehicle(vehicle) for vehicle in problem.vehicles], problem.vehicles),
            "depots": _table(depots, problem.depots),
            "settings": [["setting", "value"], *map(list, settings.items())],
        }

    def _customer(self, customer: Customer) -> Record:
        days = self.problem.days
        demand = None if customer.has_stock else (*customer.demand, *[0.0] * self.problem.dimensions)
        record = _place(customer) | self._loads("demand", demand)
        if len(customer.windows) > 1:
            record |= {"opens": None, "closes": None, "windows": self._windows(customer.windows)}
        else:
            record |= self._ends("opens", "closes", next(iter(customer.windows), None)) | {"windows": None}
        record |= self._ends("preferred_from", "preferred_to", customer.preferred)
        record |= self._plain(customer)
        record["vehicles"] = None if customer.vehicles is None else _names(customer.vehicles)
        record |= _changed(customer, "priority")
        record |= self._loads("pickup", customer.pickup if any(customer.pickup) else None)
        record["pickup_from"] = _text(customer.pickup_from)
        if days is None:
            return record
        record |= _changed(customer, "frequency", "every", "min_gap") | {"patterns": _patterns(customer.patterns)}
        by_day = customer.windows_by_day
        for day in days:
            record[f"windows: {_text(day)}"] = None if by_day is None else self._windows(by_day.get(day, ()))
        for key, values in _changed(customer, "visit_cost", "daily_demand").items():
            record[key] = values[0] if values and len(values) == 1 else values and "; ".join(map(_number, values))
        return record

    def _vehicle(self, vehicle: VehicleType) -> Record:
        return {
            "id": _text(vehicle.id),
            "count": vehicle.count,
            **self._loads("capacity", vehicle.capacity),
            "speed (km/h)" if self.problem.geographic else "speed": vehicle.speed,
            "depot": _text(vehicle.depot),
            **self._ends("shift_from", "shift_to", vehicle.shift),
            "days": None if vehicle.days is None else _names(vehicle.days),
            **self._plain(vehicle),
            "end_depot": _text(vehicle.end_depot),
            "returns": None if vehicle.returns else "no",
            "breaks": "; ".join(f"{self._windows([r.window])}, {_number(r.duration)} min" for r in vehicle.breaks)
            or None,
            **_changed(vehicle, "max_trips"),
            "reload_depots": vehicle.reload_depots and _names(vehicle.reload_depots),
        }

    def _plain(self, part: Customer | VehicleType) -> Record:
        keys = declared(type(part)).items()
        return dict(self._plain_cell(part, name, key.kind, key.column.offered) for name, key in keys if key.column)

    def _plain_cell(self, part: Any, name: str, kind: Kind | None, offered: bool) -> tuple[str, Any]:
        """The header and the cell."""
        value = getattr(part, name)
        if kind is Kind.WAGE and self._paid_by_the_hour(name):
            return name.removeprefix("time_").replace("_", " ") + " per hour", round(60 * value, 6) or None
        if value == type(part).model_fields[name].default and not (offered and value):
            return name, None
        if kind is Kind.YES_OR_NO:
            return name, "yes" if value else "no"
        writers: dict[Kind | None, Any] = {Kind.TIME_OF_DAY: self._time_cell, Kind.WORDS: _words, Kind.TEXT: _text}
        return name, writers[kind](value) if kind in writers else value

    def _paid_by_the_hour(self, key: str) -> bool:
        """On a clock, where every type's wage reads back as the same number."""
        wages = [getattr(vehicle, key) for vehicle in self.problem.vehicles]
        return self.problem.clock and all(round(60 * wage, 6) / 60 == wage for wage in wages)

    def _loads(self, key: str, values: Sequence[float] | None) -> Record:
        count = self.problem.dimensions
        headers = [f"{key} {n + 1}" if count > 1 else key for n in range(count)]
        for n, name in enumerate(map(self.problem.load_unit, range(count))):
            if (unit := UNITS.get(folded(name))) and unit.kind in LOAD_KINDS:
                headers[n] += f" ({name})"
        return {header: values[n] if values else None for n, header in enumerate(headers)}

    def _on_clock(self, minutes: float) -> bool:
        return self.problem.clock and minutes.is_integer() and minutes < 2 * DAY

    def _time(self, minutes: float) -> str:
        return clock(minutes) if self._on_clock(minutes) else _number(minutes) + " min" * self.problem.clock

    def _time_cell(self, minutes: float) -> Any:
        if self._on_clock(minutes):
            return datetime.timedelta(minutes=minutes)
        return self._time(minutes) if self.problem.clock else minutes

    def _ends(self, first: str, last: str, window: tuple[float, float] | None) -> Record:
        return {first: window and self._time_cell(window[0]), last: window and self._time_cell(window[1])}

    def _windows(self, windows: Iterable[tuple[float, float]]) -> str:
        return "; ".join(f"{self._time(opens)}-{self._time(closes)}" for opens, closes in windows) or "closed"


def _table(records: list[Record], parts: Sequence[Place | VehicleType]) -> Rows:
    """`info` goes last, under headers that no rule can take for its own."""
    for key in dict.fromkeys(key for part in parts for key in part.info or ()):
        for record, part in zip(records, parts, strict=True):
            value = (part.info or {}).get(key)
            record[f"info: {_text(key) or json.dumps(key)}"] = json.dumps(value) if value == "" else _text(value)
    used = [
        key
        for key in records[0]
        if re.split(r" [(\d]", key)[0] in _OFFERED or any(record[key] is not None for record in records)
    ]
    return [list(used), *([record[key] for key in used] for record in records)]


def _matrix(problem: Problem, matrix: np.ndarray, corner: str) -> Rows:
    ids = [_text(place.id) for place in problem.places]
    cells = [[NO_ROAD if cell == np.inf else cell for cell in row] for row in matrix.tolist()]
    return [[corner, *ids], *([id_, *row] for id_, row in zip(ids, cells, strict=True))]


def _place(place: Place) -> Record:
    return {"id": _text(place.id), "name": _text(place.name)} | _changed(place, "lat", "lon", "x", "y")


def _changed(part: Any, *keys: str) -> Record:
    """The values of these keys, and None for those that have their default."""
    fields = type(part).model_fields
    return {key: None if getattr(part, key) == fields[key].default else getattr(part, key) for key in keys}


def _number(value: float) -> str:
    """Never with three decimals, which could be read as thousands."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", np.format_float_positional(value, trim="-"))


def _text(value: str | None) -> str | None:
    """In quotes where the reader would otherwise trim it, or take it for something else."""
    if not value:
        return None
    plain = cleaned(value) == value and value.isprintable() and value[0] not in '"#<' and "_x" not in value
    return (
        value if plain and not is_blank(value) and not says_total(value) else json.dumps(value).replace("_", r"\u005f")
    )


def _names(names: Sequence[str], single: bool = True) -> str:
    """A plain list where that reads back the same, else JSON. A `single` number would be a count of days."""
    simple = len(names) > (not single) and all(re.fullmatch(r"[^\W_]+", name, re.ASCII) for name in names)
    return ", ".join(names) if simple and not any(map(says_total, names)) else json.dumps(list(names))


def _words(words: Sequence[str]) -> str:
    plain = ", ".join(words)
    return plain if _text(plain) == plain and word_list(plain) == list(words) else json.dumps(words)


def _patterns(patterns: Sequence[Sequence[str]] | None) -> str | None:
    if patterns is None:
        return None
    options = [_names(pattern) for pattern in patterns]
    return json.dumps(patterns) if any(option.startswith("[") for option in options) else " | ".join(options)
