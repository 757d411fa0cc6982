"""How an input was understood, column by column, without solving it."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from routebound.core.checker.visits import ledger
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.result import Record
from routebound.instances.sheets.cells.dates import date_in
from routebound.instances.sheets.cells.values import as_list, letters, shown
from routebound.instances.sheets.columns.blocks import blocks_of
from routebound.instances.sheets.columns.choices import TABLES
from routebound.instances.sheets.columns.headers import BY_CELLS, CHOSEN
from routebound.instances.sheets.columns.meanings import Meaning, meanings_of
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import CONTACT_WORDS, POSITION_KEYS
from routebound.instances.sheets.files.grids import Grid
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.problem.addresses import pin_names
from routebound.instances.sheets.problem.positions import read_positions
from routebound.instances.sheets.problem.unread import candidates, flag_columns
from routebound.instances.sheets.questions import Question
from routebound.instances.sheets.saved_layout import FORMAT, LAYOUT_KEYS, TABLE_FILES, layout_text
from routebound.instances.writing import replaced_atomically

_SAMPLES = 3
_MOST_VALUES = 20
_PREVIEW_ROWS = 8


class ColumnReport(Record):
    """`meaning` is None for a column that is not read. `basis` is "header", "cells" or "option".

    `reference` and `key` are what a layout's `columns` would say of it. `values` lists them all, if they are few.
    """

    column: str
    header: str
    samples: tuple[str, ...]
    meaning: str | None
    basis: str | None
    warned: bool
    reference: str = ""
    key: str | None = None
    unit: str | None = None
    unread: bool = False
    values: tuple[str, ...] = ()
    candidates: tuple[str, ...] = ()


class TableReport(Record):
    where: str
    role: str
    rows: int
    columns: tuple[ColumnReport, ...]
    title: str = ""
    header_row: int = 0


class LoadTotal(Record):
    """Over all days, for the fewest visits. A capacity of None has no limit, and any other counts every trip.

    `demand` is what leaves the depots, and `pickup` what comes back. What is `shipped` between customers frees its room
    on the way, so no total limits it.
    """

    unit: str
    demand: float
    capacity: float | None
    largest_demand: float
    largest_capacity: float | None
    pickup: float = 0.0
    shipped: float = 0.0


class Inspection(Record):
    """`error` is the message that reading would stop with. `layout` holds the choices that `save` writes."""

    tables: tuple[TableReport, ...]
    loads: tuple[LoadTotal, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    error: str | None
    layout: dict[str, Any]
    questions: tuple[Question, ...] = ()
    unread: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    sheets: tuple[dict[str, Any], ...] = ()
    points: tuple[dict[str, Any], ...] = ()
    meanings: dict[str, list[dict[str, Any]]] | None = None

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the layout, for `read(..., layout=path)`."""
        if self.error or not self.tables:
            cause = "the input cannot be read yet; settle that first" if self.error else "only tables have a layout"
            raise InputError(f"{path}: not saved, as {cause}")
        if os.path.isfile(path) and os.path.getsize(path):
            with open(path, "rb") as file:
                if FORMAT.encode() not in file.read():
                    raise InputError(f"{path}: is not a layout, and writing would destroy it; choose another path")
        with replaced_atomically(path) as draft:
            draft.write_text(layout_text(self.layout, path), encoding="utf-8")


def inspection_of(
    problem: Problem | None, findings: Findings, notes: list[str], error: str | None, options: Mapping[str, Any]
) -> Inspection:
    tables = tuple(report for table in findings.tables for report in _table_reports(table))
    points = tuple(_points(findings))
    present = {
        "customers": tables,
        "positions": problem or any(point["table"] == "customers" and point["match"] != "none" for point in points),
        "depot": problem or any(point["table"] == "depots" for point in points) or findings.depots,
        "fleet": "vehicles" in findings.roles or not findings.sheets,
    }
    return Inspection(
        tables=tables,
        loads=tuple(_load_totals(known)) if (known := problem or findings.draft) else (),
        notes=tuple(note for note in notes if not note.startswith("warning: ")),
        warnings=problem.warnings if problem else tuple(findings.warnings),
        error=error,
        layout=_layout(options, findings.tables),
        questions=tuple(findings.questions),
        unread=tuple(dict.fromkeys(c.header or c.reference for table in tables for c in table.columns if c.unread)),
        missing=tuple(name for name, found in present.items() if not found and findings.sheets),
        sheets=tuple(_sheet_report(grid, findings) for grid in findings.sheets),
        points=points,
        meanings={name: _meanings(role, findings) for name, role in TABLES.items()},
    )


def _table_reports(table: Table) -> Iterator[TableReport]:
    """A table, and the table of places that was joined to it."""
    matched = {part.position: column for column in reversed(table.columns) for part in column.parts}
    reports: dict[Table, list[ColumnReport]] = {}
    for position, label in enumerate(table.labels):
        cells = table.profile(position)
        column = matched.get(position)
        source, own = table.source(position)
        meaning = table.understood.get(position) or (column and not table.finished and table.meaning(column)) or None
        basis = {CHOSEN: "option", BY_CELLS: "cells"}.get(column.rank, "header") if column and meaning else None
        key = table.key_of(column) if column and (meaning or column.key in CONTACT_WORDS) else None
        if table.join and position in (table.join.link, table.join.place_id):
            key = "place_id" if source is table else "id"
        unit = (column and column.unit) or table.unit(position)
        if label or cells.texts:
            report = ColumnReport(
                column=letters(own),
                header=label,
                samples=tuple(cells.values[:_SAMPLES]),
                meaning=meaning,
                basis="option" if position in table.ignored else basis,
                warned=position in table.warned,
                reference=table.reference(position),
                key=key,
                unit=unit.name if unit else None,
                unread=not meaning and bool(cells.texts),
                values=tuple(cells.values) if len(cells.values) <= _MOST_VALUES else (),
                candidates=tuple(candidates(table, position)) if cells.texts else (),
            )
            reports.setdefault(source, []).append(report)
    for source, columns in reports.items():
        about = {"where": source.grid.where, "title": source.grid.title, "role": source.name}
        yield TableReport(**about, rows=len(source.rows), header_row=source.header_row, columns=tuple(columns))


def _sheet_report(grid: Grid, findings: Findings) -> dict[str, Any]:
    return {
        "where": grid.where,
        "title": grid.title,
        "roles": [role for role, used in findings.roles.items() if used.where == grid.where],
        "rows": len(grid.rows),
        "preview": [list(map(shown, row[:_MOST_VALUES])) for row in grid.rows[:_PREVIEW_ROWS]],
        "blocks": list(map(str, blocks_of(grid))),
    }


def _meanings(role: str, findings: Findings) -> list[dict[str, Any]]:
    """Each yes/no column of the fleet is a skill, which a column of the customers may ask for."""
    fleets = [table for table in findings.tables if table.role == "vehicles" and role != "depots"]
    skills = [table.heading(position) for table in fleets for position in flag_columns(table)]
    verb = "Has" if role == "vehicles" else "Needs"
    ticks = [Meaning(f"skill: {name}", f"{verb} {name!r} (yes or no)", "Rules", "flag") for name in skills]
    meanings = [*meanings_of(role).values(), *ticks]
    return [{"key": m.key, "label": m.label, "group": m.group, "units": m.units} for m in meanings]


def _points(findings: Findings) -> Iterator[dict[str, Any]]:
    """The rows that have a position or an address, however far reading got, and any depot that is no row."""
    answers = findings.locator.answers if findings.locator else []
    matches = {", ".join(row.parts.values()): match for row, match in answers}
    grades = {address: match.grade for address, match in matches.items()}
    seen = set()
    for table in findings.tables:
        positions = [*read_positions(table, required=False), *[{}] * len(table.lost)]
        table.set_rows([*table.rows, *table.lost])
        for index, (position, pin) in enumerate(zip(positions, pin_names(table, table.rows), strict=True)):
            match = "pin" if table.rows[index].point and pin not in grades else grades.get(pin)
            kind = "customers" if table.role == "customers" and index not in table.depot_rows else "depots"
            if position or match:
                seen.add((kind, *position.values()))
                name = table.row_name(index) or str(index + 1)
                about = {"id": name, "name": name, "table": kind, "row": table.row_number(index), "pin": pin or name}
                if pin in matches:
                    about |= {"found": matches[pin].found, "doubt": matches[pin].doubt}
                yield about | position | {"address": pin if pin in grades else None, "match": match}
        table.set_rows(table.rows[: len(table.rows) - len(table.lost)])
    for depot in findings.depots:
        position = {key: depot[key] for key in POSITION_KEYS if key in depot}
        if position and ("depots", *position.values()) not in seen:
            about = {"id": depot["id"], "name": depot["id"], "table": "depots"}
            yield about | dict.fromkeys(("row", "pin", "match")) | position


def _load_totals(problem: Problem) -> Iterator[LoadTotal]:
    days = range(problem.day_count)
    fleet = [(v, v.max_trips * sum(problem.runs_on(v, day) for day in days)) for v in problem.vehicles if v.count != 0]
    for dimension in range(problem.dimensions):
        loads, totals = [], dict.fromkeys(("demand", "pickup", "shipped"), 0.0)
        for customer in problem.customers:
            last = ledger(problem, customer, [days[-1]]).loads[days[-1]] if customer.has_stock else customer.demand
            demand, pickup = (load[dimension] if dimension < len(load) else 0.0 for load in (last, customer.pickup))
            loads += [demand, pickup]
            visits = min(map(len, customer.patterns)) if customer.patterns else customer.frequency
            totals["shipped" if customer.pickup_from else "demand"] += demand * (1 if customer.has_stock else visits)
            totals["pickup"] += pickup * visits
        sizes = [(v.capacity[dimension] if v.capacity else math.inf, (v.count or math.inf) * n) for v, n in fleet if n]
        room, largest = sum(size * trips for size, trips in sizes if size), max((size for size, _ in sizes), default=0)
        yield LoadTotal(
            unit=problem.load_unit(dimension),
            **{key: round(total, 9) for key, total in totals.items()},
            capacity=room if room < math.inf else None,
            largest_demand=max(loads, default=0),
            largest_capacity=largest if largest < math.inf else None,
        )


def _layout(options: Mapping[str, Any], tables: list[Table]) -> dict[str, Any]:
    """The user's choices, and what the cells showed beyond doubt. A date is left out: tomorrow's is another."""
    columns = dict(options.get("columns", {}))
    for table in tables:
        for column in table.columns:
            if column.rank == BY_CELLS and column.position not in table.warned:
                columns |= table.reading(table.key_of(column), column.position).layout["columns"]
    where = {name: own for name, own in options.get("where", {}).items() if not any(map(date_in, as_list(own)))}
    layout = {key: options.get(key) for key in LAYOUT_KEYS} | {"columns": columns, "where": where}
    layout |= {key: [layout[key]] for key in ("ignore", "accept") if isinstance(layout[key], str)}
    # A table is kept as its path, or as the rows of a form.
    layout |= {key: None for key in TABLE_FILES if not isinstance(layout[key], str | os.PathLike | list)}
    text = json.dumps(layout, default=lambda value: list(value) if isinstance(value, Iterable) else str(value))
    return {"format": FORMAT} | {key: value for key, value in json.loads(text).items() if value not in (None, {}, [])}
