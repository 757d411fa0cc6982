"""The workbook's sheets for a cycle: the customer list, each person's calendar and hours, and what changed."""

import datetime
from itertools import accumulate, pairwise, zip_longest

from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.report.book import Book
from routebound.report.dates import day_dates
from routebound.report.figures import in_minutes, moment
from routebound.report.info import info_columns
from routebound.report.itinerary import Itinerary, label
from routebound.report.people import Person, change_rows, customer_list, hours_by_week, people_of

_DAY_WIDTH = 30  # characters


def add_cycle_sheets(book: Book, problem: Problem, result: Result, itineraries: list[Itinerary]) -> None:
    people = people_of(problem, itineraries)
    _add_customers(book, problem, result, itineraries)
    _add_calendars(book, problem, result, [person for person in people if person.routes])
    _add_hours(book, problem, people)


def add_changes(book: Book, problem: Problem, result: Result) -> None:
    if result.changes is not None:
        book.add_table("Changes", ["id", "name", "changed", "before", "now"], change_rows(problem, result.changes))


def _add_customers(book: Book, problem: Problem, result: Result, itineraries: list[Itinerary]) -> None:
    columns = ["id", "name", "person", "weekday", "weeks", "visits", *["first visit"] * bool(result.from_date)]
    info = info_columns(columns, problem.customers)
    rows = []
    for customer, rhythm, routes in customer_list(problem, itineraries):
        cells = [customer.id, customer.name, *rhythm, len(routes), routes[0].route.date if routes else None]
        rows.append([*cells[: len(columns)], *map(info.cells(customer).get, info.headers)])
    sheet = book.add_table("Customer list", columns + info.headers, rows)
    sheet.autofilter(0, 0, len(rows), len(columns) + len(info.headers) - 1)


def _add_calendars(book: Book, problem: Problem, result: Result, people: list[Person]) -> None:
    """A column for each weekday. Each week of a person has a row of titles, and under it a row for each stop."""
    dates = day_dates(problem, result)
    calendars = []
    for person in people:
        rows = []
        for week in range(problem.weeks):
            days = range(week * problem.week_length, (week + 1) * problem.week_length)
            columns = [_day_cells(problem, person.routes.get(day), dates.get(day)) for day in days]
            rows += [[person.name, week + 1, *cells] for cells in zip_longest(*columns)]
        calendars.append(rows)
    rows = [row for calendar in calendars for row in calendar]
    sheet = book.add_table("Calendars", ["person", "week", *(problem.days or ())], rows)
    for at, (above, row) in enumerate(pairwise([[], *rows]), start=1):
        if above[:2] != row[:2]:
            for column, cell in enumerate(row):
                book.write(sheet, at, column, cell, "subheader")
    sheet.set_column(2, 1 + problem.week_length, _DAY_WIDTH)
    sheet.set_h_pagebreaks([last_row + 1 for last_row in accumulate(map(len, calendars[:-1]))])
    sheet.autofilter(0, 0, len(rows), 1)


def _day_cells(problem: Problem, itinerary: Itinerary | None, date: datetime.date | None) -> list[str]:
    title = "no visits" if itinerary is None else f"route {itinerary.number}"
    cells = [f"{date}, {title}" if date else title]
    for visit in itinerary.visits if itinerary else ():
        order = moment(problem, visit.stop.start) if problem.clock else f"{visit.number}."
        cells.append(f"{order} {label(problem.places[visit.place])}")
    return cells


def _add_hours(book: Book, problem: Problem, people: list[Person]) -> None:
    word = "hours" if in_minutes(problem) else "time"
    columns = ["person", "vehicle", "unit", "customers", "visits", "routes", "distance"]
    columns += [*(f"{word}, week {week + 1}" for week in range(problem.weeks)), f"{word} in all"]
    rows = []
    for person in people:
        hours = hours_by_week(problem, person)
        counts = [len(person.places), person.visits, len(person.routes), round(person.distance, 2)]
        rows.append([person.name, person.vehicle, person.unit, *counts, *(round(h, 2) for h in [*hours, sum(hours)])])
    book.add_table("Hours", columns, rows)
