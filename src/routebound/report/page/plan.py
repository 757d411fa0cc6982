"""The plan as one page that works offline."""

from functools import partial
from pathlib import Path

from routebound.core.problem import OVERFLOW, Problem
from routebound.core.result import Result
from routebound.report import driver
from routebound.report.cargo import has_loads, has_pickups, has_reloads, trip_count
from routebound.report.figures import counted, in_kilometres, load_figures, moment, span
from routebound.report.headline import ESTIMATES, HOW_TO_GET_ROADS, bound_figure, caveats, cost_parts, headline
from routebound.report.itinerary import calendar, days_shown, itineraries_of, label, left_out, route_title, tightness
from routebound.report.page.axis import axis_over
from routebound.report.page.charts import hard_windows, overview_paths, progress, stop_paths
from routebound.report.page.map_data import map_data, route_colours, street_data
from routebound.report.page.render import render

TILE_SERVER = "https://tile.openstreetmap.org"
# Browsers stop repeating a heading that takes more than a quarter of the page.
_LONGEST_RUNNING_TEXT = 700


def write_page(problem: Problem, result: Result, path: Path) -> None:
    itineraries = itineraries_of(problem, result)
    days = days_shown(problem, result)
    by_day = {day: [itinerary for itinerary in itineraries if itinerary.route.day == day] for day in days or [None]}  # type: ignore[list-item]
    colours = route_colours(itineraries)
    times = [time for route in result.routes for time in (route.start, route.end)]
    time = axis_over(times, partial(moment, problem), steps=12, clock=problem.clock)
    most_trips, pickups = max(map(trip_count, result.routes), default=1), has_pickups(problem)
    drawing = map_data(problem, result)
    streets = street_data(problem, result)
    render(
        "plan.html",
        path,
        problem=problem,
        result=result,
        headline=headline(result),
        bound=bound_figure(result),
        cost_parts=cost_parts(result),
        itineraries=itineraries,
        days=days,
        by_day=by_day,
        overflow=OVERFLOW,
        colours=colours,
        calendar=calendar(itineraries),
        left_out=left_out(problem, result),
        progress=progress(result),
        map=drawing,
        streets=streets,
        tiles=TILE_SERVER if drawing["kind"] == "earth" and not streets else None,
        time=time,
        km=" km" if in_kilometres(problem) else "",
        most_trips=most_trips,
        all_trips=sum(map(trip_count, result.routes)),
        pickups=pickups,
        on_board=pickups or has_reloads(problem),
        trip_count=trip_count,
        has_loads=has_loads(problem),
        estimates=f"{ESTIMATES} {HOW_TO_GET_ROADS}" if problem.estimated else None,
        tight_stops={one.number: sum(bool(tightness(problem, s)) for s in one.route.stops) for one in itineraries},
        **_printed_caveats(problem, result),
        label=label,
        contact=driver.contact,
        directions_link=driver.directions_link,
        phone_parts=driver.phone_parts,
        events=driver.events,
        loading_lists=partial(driver.loading_lists, problem),
        receivers=partial(driver.receivers, problem),
        stop_title=partial(driver.stop_title, problem),
        route_title=partial(route_title, problem),
        tightness=partial(tightness, problem),
        loads=partial(load_figures, problem),
        moment=partial(moment, problem),
        span=partial(span, problem),
        hard_windows=partial(hard_windows, problem),
        overview_paths=partial(overview_paths, problem, time=time),
        stop_paths=partial(stop_paths, problem, time=time),
    )


def _printed_caveats(problem: Problem, result: Result) -> dict[str, list[str]]:
    """Those in the heading of each printed page, and those that stand once, at the start of a sheet."""
    doubts = caveats(problem, result)
    if len(" ".join(doubts)) <= _LONGEST_RUNNING_TEXT:
        return {"running_caveats": doubts, "opening_caveats": []}
    pointer = f"See the {counted(len(result.warnings), 'warning')} at the start of this sheet."
    estimates = [ESTIMATES] * problem.estimated
    return {"running_caveats": [*estimates, pointer], "opening_caveats": doubts[len(estimates) :]}
