"""The plan as an Excel workbook: summary, route sheets, totals, and who is left out."""

import io
from itertools import accumulate
from pathlib import Path
from typing import Any

import xlsxwriter

from routebound.core.bound_words import bound_words
from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.report.book import WIDEST_COLUMN, Book
from routebound.report.cargo import has_pickups, has_reloads, trip_count
from routebound.report.cycle_sheets import add_changes, add_cycle_sheets
from routebound.report.dates import day_dates
from routebound.report.figures import load_figures, span
from routebound.report.headline import ESTIMATES, HOW_TO_GET_ROADS, cost_parts, headline, same_vehicle_price
from routebound.report.info import info_columns
from routebound.report.itinerary import Itinerary, calendar, itineraries_of, left_out, routes_by_day
from routebound.report.people import is_planned_by_person
from routebound.report.table import RESERVED_HEADERS, RouteSheet, load_cells, numbered_columns


def write_workbook(problem: Problem, result: Result, path: Path) -> None:
    itineraries = itineraries_of(problem, result)
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        book = Book(workbook, problem.clock)
        _add_summary(book, problem, result)
        route_sheet = RouteSheet(problem, result)
        _add_routes(book, route_sheet, itineraries)
        _add_totals(book, route_sheet, itineraries)
        if is_planned_by_person(problem):
            add_cycle_sheets(book, problem, result, itineraries)
        elif problem.days:
            _add_calendar(book, problem, result, itineraries)
        add_changes(book, problem, result)
        _add_left_out(book, problem, result)
    Path(path).write_bytes(buffer.getvalue())


def _add_summary(book: Book, problem: Problem, result: Result) -> None:
    rows: list[tuple[str, Any, str | None]] = [
        *(("Warning", warning, "warning") for warning in result.warnings),
        ("In short", headline(result), "prose"),
        ("Status", result.status + (", with warnings" if result.warnings else ""), None),
        *[("Estimates", f"{ESTIMATES} {HOW_TO_GET_ROADS}", "warning")] * problem.estimated,
        *[("Columns not read", ", ".join(problem.unread), "prose")] * bool(problem.unread),
        *[("Margin", span(problem, problem.margin), None)] * bool(problem.margin),
        ("Cost", result.cost, None),
        *((f"   {name}", part, None) for name, part in cost_parts(result)),
        ("Lower bound", result.bound, None),
        *[("Bound method", bound_words(result.bound_method), None)] * bool(result.bound_method),
        ("Gap", result.gap, "share"),
        ("Visits on time", result.on_time_share, "share"),
        ("Routes", len(result.routes), None),
        ("Customers left out", len(result.unserved), None),
        *([] if result.changes is None else [("Customers changed", len(result.changes), None)]),
        *([("Any vehicle", price, "prose")] if (price := same_vehicle_price(result)) else []),
        *(("Note", note, "prose") for note in result.notes),
        ("Made by", f"routebound {result.version}, method {result.method}, seed {result.seed}", None),
    ]
    sheet = book.add_table("Summary", ["Plan", result.name], [])
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, 1, WIDEST_COLUMN)
    for row, (label, value, style) in enumerate(rows, start=1):
        book.write(sheet, row, 0, label, "prose")
        book.write(sheet, row, 1, value, style)


def _add_routes(book: Book, route_sheet: RouteSheet, itineraries: list[Itinerary]) -> None:
    problem = route_sheet.problem
    columns = route_sheet.columns
    routes = [route_sheet.rows(itinerary) for itinerary in itineraries]
    sheet = book.add_table("Routes", columns, [row for rows in routes for row in rows])
    sheet.set_h_pagebreaks([last_row + 1 for last_row in accumulate(map(len, routes[:-1]))])
    # A rule rather than a fixed fill, so that the shading follows rows that are moved.
    shaded = book.workbook.add_format({"bg_color": "#EEF2F6"})
    rule = {"type": "formula", "criteria": f"=MOD(${'B' if problem.days else 'A'}2,2)=0", "format": shaded}
    if routes:
        sheet.conditional_format(1, 0, sum(map(len, routes)), len(columns) - 1, rule)


def _add_totals(book: Book, route_sheet: RouteSheet, itineraries: list[Itinerary]) -> None:
    problem = route_sheet.problem
    columns = [*["day"] * bool(problem.days), "route", "vehicle", "stops", "leaves", "returns", "distance", "cost"]
    columns += numbered_columns(problem, "load") + numbered_columns(problem, "capacity")
    columns += ["carries"] * bool(problem.load_units) + ["trips"] * has_reloads(problem)
    columns += numbered_columns(problem, "peak_load") * (has_reloads(problem) or has_pickups(problem))
    columns += route_sheet.cycle_columns
    info = info_columns([*columns, *RESERVED_HEADERS], vehicles=problem.vehicles)
    columns += info.headers
    rows = []
    for itinerary in itineraries:
        route, capacity, peak = itinerary.route, itinerary.vehicle.capacity, itinerary.route.peak_load
        row = route_sheet.route_cells(itinerary) | {"distance": route.distance, "cost": route.cost}
        row |= {"stops": len(route.visits), "trips": trip_count(route)}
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


def _add_left_out(book: Book, problem: Problem, result: Result) -> None:
    if missing := left_out(problem, result):
        columns = ["id", "name", "certainty", "reason"]
        info = info_columns(columns, problem.customers)
        rows = [[place.id, place.name, *why, *map(info.cells(place).get, info.headers)] for place, *why in missing]
        book.add_table("Left out", columns + info.headers, rows)


def _add_calendar(book: Book, problem: Problem, result: Result, itineraries: list[Itinerary]) -> None:
    days = routes_by_day(problem, itineraries)
    dates = day_dates(problem, result)
    titles = [f"{problem.day_label(day)} {dates.get(day, '')}".strip() for day in days]
    calls = calendar(itineraries)
    rows = []
    for place, customer in zip(problem.customer_places, problem.customers, strict=True):
        routes = {day: f"route {itinerary.number}" for day, itinerary in calls.get(place, {}).items()}
        rows.append([customer.id, customer.name, *map(routes.get, days)])
    book.add_table("Calendar", ["id", "name", *titles], rows)
