"""The plan as an Excel workbook: summary, route sheets, totals, and who is left out."""

import io
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import xlsxwriter

from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.report.cargo import has_pickups, has_reloads, trip_count
from routebound.report.figures import MINUTES_A_DAY, load_figures
from routebound.report.headline import ESTIMATES, HOW_TO_GET_ROADS, cost_parts, headline
from routebound.report.info import info_columns
from routebound.report.itinerary import Itinerary, calendar, days_shown, itineraries_of, left_out
from routebound.report.table import RESERVED_HEADERS, TIME_COLUMNS, RouteSheet, load_cells, numbered_columns

_STYLES: dict[str, dict[str, Any]] = {
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F2D3D"},
    # The text format keeps an id such as 007 whole when someone types it again.
    "text": {"num_format": "@"},
    "prose": {"text_wrap": True, "valign": "top"},
    "warning": {"text_wrap": True, "valign": "top", "font_color": "#6B4500", "bg_color": "#FFF3D1"},
    "whole": {"num_format": "#,##0"},
    "decimal": {"num_format": "#,##0.00#"},
    "clock": {"num_format": "[hh]:mm"},
    "share": {"num_format": "0.00%"},
}
_CLOCK_COLUMNS = (*TIME_COLUMNS, "leaves", "returns")
_WIDEST_COLUMN = 60


def write_workbook(problem: Problem, result: Result, path: Path) -> None:
    itineraries = itineraries_of(problem, result)
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        book = _Book(workbook, problem.clock)
        _add_summary(book, problem, result)
        _add_routes(book, problem, itineraries)
        _add_totals(book, problem, itineraries)
        if problem.days:
            _add_calendar(book, problem, days_shown(problem, result), itineraries)
        _add_left_out(book, problem, result)
    Path(path).write_bytes(buffer.getvalue())


class _Book:
    """Writes each cell by its type, so that text is never taken for a formula, a link or a number."""

    def __init__(self, workbook: Any, clock: bool) -> None:
        self.workbook = workbook
        self.clock = clock
        self.styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}

    def add_table(self, name: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> Any:
        sheet = self.workbook.add_worksheet(name)
        for column, title in enumerate(columns):
            self.write(sheet, 0, column, title, "header")
            style = "clock" if self.clock and title in _CLOCK_COLUMNS else None
            for row, cells in enumerate(rows, start=1):
                self.write(sheet, row, column, cells[column], style)
            longest = max(len(text) for text in [title, *(row[column] for row in rows)] if isinstance(text, str))
            sheet.set_column(column, column, min(_WIDEST_COLUMN, max(10, longest + 2)))
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def write(self, sheet: Any, row: int, column: int, value: Any, style: str | None = None) -> None:
        if isinstance(value, str) and value.startswith("<r>"):
            # XlsxWriter would copy such a string into the file as markup; in pieces, it is escaped.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], self.styles["text"])
        elif isinstance(value, str):
            sheet.write_string(row, column, value, self.styles["text" if style in (None, "clock") else style])
        elif value is not None:
            style = style or ("whole" if value == int(value) else "decimal")
            sheet.write_number(row, column, value / MINUTES_A_DAY if style == "clock" else value, self.styles[style])


def _add_summary(book: _Book, problem: Problem, result: Result) -> None:
    rows: list[tuple[str, Any, str | None]] = [
        *(("Warning", warning, "warning") for warning in result.warnings),
        ("In short", headline(result), "prose"),
        ("Status", result.status + (", with warnings" if result.warnings else ""), None),
        *[("Estimates", f"{ESTIMATES} {HOW_TO_GET_ROADS}", "warning")] * problem.estimated,
        ("Cost", result.cost, None),
        *((f"   {name}", part, None) for name, part in cost_parts(result)),
        ("Lower bound", result.bound, None),
        ("Gap", result.gap, "share"),
        ("Visits on time", result.on_time_share, "share"),
        ("Routes", len(result.routes), None),
        ("Customers left out", len(result.unserved), None),
        *(("Note", note, "prose") for note in result.notes),
        ("Made by", f"routebound {result.version}, method {result.method}, seed {result.seed}", None),
    ]
    sheet = book.add_table("Summary", ["Plan", result.name], [])
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, 1, _WIDEST_COLUMN)
    for row, (label, value, style) in enumerate(rows, start=1):
        book.write(sheet, row, 0, label, "prose")
        book.write(sheet, row, 1, value, style)


def _add_routes(book: _Book, problem: Problem, itineraries: list[Itinerary]) -> None:
    route_sheet = RouteSheet(problem)
    columns = route_sheet.columns
    routes = [route_sheet.rows(itinerary) for itinerary in itineraries]
    sheet = book.add_table("Routes", columns, [row for rows in routes for row in rows])
    sheet.set_h_pagebreaks([last_row + 1 for last_row in accumulate(map(len, routes[:-1]))])
    # A rule rather than a fixed fill, so that the shading follows rows that are moved.
    shaded = book.workbook.add_format({"bg_color": "#EEF2F6"})
    rule = {"type": "formula", "criteria": f"=MOD(${'B' if problem.days else 'A'}2,2)=0", "format": shaded}
    if routes:
        sheet.conditional_format(1, 0, sum(map(len, routes)), len(columns) - 1, rule)


def _add_totals(book: _Book, problem: Problem, itineraries: list[Itinerary]) -> None:
    columns = [*["day"] * bool(problem.days), "route", "vehicle", "stops", "leaves", "returns", "distance", "cost"]
    columns += numbered_columns(problem, "load") + numbered_columns(problem, "capacity")
    columns += ["carries"] * bool(problem.load_units) + ["trips"] * has_reloads(problem)
    columns += numbered_columns(problem, "peak_load") * (has_reloads(problem) or has_pickups(problem))
    info = info_columns([*columns, *RESERVED_HEADERS], vehicles=problem.vehicles)
    columns += info.headers
    rows = []
    for itinerary in itineraries:
        route, capacity, peak = itinerary.route, itinerary.vehicle.capacity, itinerary.route.peak_load
        row = {key: getattr(route, key) for key in ("day", "vehicle", "distance", "cost")}
        row |= {"route": itinerary.number, "stops": len(route.visits), "trips": trip_count(route)}
        row |= {
            "leaves": route.start,
            "returns": route.end,
            "carries": ", ".join(load_figures(problem, peak, capacity)),
        }
        for word, load in (("load", route.load), ("capacity", capacity or ()), ("peak_load", peak)):
            row |= load_cells(problem, word, load)
        row |= info.cells(vehicle=itinerary.vehicle)
        rows.append([row.get(key) for key in columns])
    book.add_table("Totals", columns, rows)


def _add_left_out(book: _Book, problem: Problem, result: Result) -> None:
    if missing := left_out(problem, result):
        columns = ["id", "name", "certainty", "reason"]
        info = info_columns(columns, problem.customers)
        rows = [[place.id, place.name, *why, *map(info.cells(place).get, info.headers)] for place, *why in missing]
        book.add_table("Left out", columns + info.headers, rows)


def _add_calendar(book: _Book, problem: Problem, days: list[str], itineraries: list[Itinerary]) -> None:
    calls = calendar(itineraries)
    rows = []
    for place, customer in zip(problem.customer_places, problem.customers, strict=True):
        routes = {day: f"route {itinerary.number}" for day, itinerary in calls.get(place, {}).items()}
        rows.append([customer.id, customer.name, *map(routes.get, days)])
    book.add_table("Calendar", ["id", "name", *days], rows)
