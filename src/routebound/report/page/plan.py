"""The plan as one page that works offline."""

from functools import partial
from pathlib import Path

from routebound.core.problem import OVERFLOW, Problem
from routebound.core.result import Result
from routebound.report.cargo import has_pickups, has_reloads, trip_count
from routebound.report.figures import in_kilometres, load_figures, moment, span
from routebound.report.headline import bound_figure, cost_parts, headline
from routebound.report.itinerary import calendar, days_shown, itineraries_of, label, left_out
from routebound.report.page.axis import axis_over
from routebound.report.page.charts import hard_windows, overview_paths, progress, stop_paths
from routebound.report.page.map_data import map_data, route_colours, street_data
from routebound.report.page.render import render

TILE_SERVER = "https://tile.openstreetmap.org"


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
        label=label,
        loads=partial(load_figures, problem),
        moment=partial(moment, problem),
        span=partial(span, problem),
        hard_windows=partial(hard_windows, problem),
        overview_paths=partial(overview_paths, time=time),
        stop_paths=partial(stop_paths, problem, time=time),
    )
