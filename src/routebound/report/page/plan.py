"""The plan as one page that works offline."""

from functools import partial
from pathlib import Path
from typing import Any

from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.report import driver, people
from routebound.report.cargo import has_loads, has_pickups, has_reloads, trip_count
from routebound.report.dates import day_dates
from routebound.report.figures import counted, in_kilometres, load_figures, moment, span
from routebound.report.headline import (
    ESTIMATES,
    HOW_TO_GET_ROADS,
    bound_figure,
    caveats,
    cost_parts,
    headline,
    same_vehicle_price,
)
from routebound.report.itinerary import (
    Itinerary,
    calendar,
    hard_windows,
    itineraries_of,
    label,
    left_out_together,
    route_title,
    routes_by_day,
)
from routebound.report.page.axis import axis_over
from routebound.report.page.charts import overview_paths, progress, stop_paths
from routebound.report.page.map_data import map_data, route_colour, route_colours, street_data
from routebound.report.page.render import render
from routebound.report.page.territories import territory_data
from routebound.report.tight_stops import tight_marks, time_to_spare

TILE_SERVER = "https://tile.openstreetmap.org"
# Browsers stop repeating a heading that takes more than a quarter of the page.
_LONGEST_RUNNING_TEXT = 700


def write_page(problem: Problem, result: Result, path: Path) -> None:
    itineraries = itineraries_of(problem, result)
    drawing = map_data(problem, result)
    streets = street_data(problem, result)
    render(
        "plan.html",
        path,
        problem=problem,
        result=result,
        itineraries=itineraries,
        map=drawing,
        streets=streets,
        tiles=TILE_SERVER if drawing["kind"] == "earth" and not streets else None,
        **_wording(problem),
        **_summary(problem, result),
        **_routes(problem, result, itineraries),
        **_sheets(problem),
        **_printed_caveats(problem, result),
        **_cycle(problem, itineraries, drawing["points"]),
    )


def _wording(problem: Problem) -> dict[str, Any]:
    return {
        "km": " km" if in_kilometres(problem) else "",
        "label": label,
        "loads": partial(load_figures, problem),
        "moment": partial(moment, problem),
        "span": partial(span, problem),
        "route_title": partial(route_title, problem),
        "stop_title": partial(driver.stop_title, problem),
    }


def _summary(problem: Problem, result: Result) -> dict[str, Any]:
    return {
        "headline": headline(result),
        "same_vehicle_price": same_vehicle_price(result),
        "estimates": f"{ESTIMATES} {HOW_TO_GET_ROADS}" if problem.estimated else None,
        "bound": bound_figure(result),
        "cost_parts": cost_parts(result),
        "left_out": left_out_together(problem, result),
        "changes": people.change_rows(problem, result.changes),
        "progress": progress(result),
    }


def _routes(problem: Problem, result: Result, itineraries: list[Itinerary]) -> dict[str, Any]:
    times = [time for route in result.routes for time in (route.start, route.end)]
    time = axis_over(times, partial(moment, problem), steps=12, clock=problem.clock)
    return {
        "by_day": routes_by_day(problem, itineraries),
        "dates": day_dates(problem, result),
        "calendar": calendar(itineraries),
        "colours": route_colours(problem, itineraries),
        "trip_count": trip_count,
        "most_trips": max(map(trip_count, result.routes), default=1),
        "any_reload": any(stop.reload for route in result.routes for stop in route.stops),
        "all_trips": sum(map(trip_count, result.routes)),
        "tight_stops": {one.number: sum(map(bool, tight_marks(problem, one))) for one in itineraries},
        "time": time,
        "overview_paths": partial(overview_paths, problem, time=time),
        "stop_paths": partial(stop_paths, problem, time=time),
    }


def _sheets(problem: Problem) -> dict[str, Any]:
    return {
        "has_loads": has_loads(problem),
        "pickups": has_pickups(problem),
        "on_board": has_pickups(problem) or has_reloads(problem),
        "contact": driver.contact,
        "directions_link": driver.directions_link,
        "phone_parts": driver.phone_parts,
        "events": driver.events,
        "loading_lists": partial(driver.loading_lists, problem),
        "receivers": partial(driver.receivers, problem),
        "tight_marks": partial(tight_marks, problem),
        "time_to_spare": partial(time_to_spare, problem),
        "hard_windows": partial(hard_windows, problem),
    }


def _cycle(problem: Problem, itineraries: list[Itinerary], points: list[list[float]]) -> dict[str, Any]:
    if not (people.is_planned_by_person(problem) and itineraries):
        return {"people": []}
    everybody = people.people_of(problem, itineraries)
    return {
        "people": everybody,
        "person_colour": route_colour,
        "territories": territory_data(everybody, points),
        "customers": people.customer_list(problem, itineraries),
        "hours": [people.hours_by_week(problem, person) for person in everybody],
        "hours_title": people.hours_title(problem),
        "hours_figure": partial(people.hours_figure, problem),
    }


def _printed_caveats(problem: Problem, result: Result) -> dict[str, list[str]]:
    """Those in the heading of each printed page, and those that stand once, at the start of a sheet."""
    doubts = caveats(problem, result)
    if len(" ".join(doubts)) <= _LONGEST_RUNNING_TEXT:
        return {"running_caveats": doubts, "opening_caveats": []}
    pointer = f"See the {counted(len(result.warnings), 'warning')} at the start of this sheet."
    estimates = [ESTIMATES] * problem.estimated
    return {"running_caveats": [*estimates, pointer], "opening_caveats": doubts[len(estimates) :]}
