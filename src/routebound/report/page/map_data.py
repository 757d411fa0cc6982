"""The plain data that a map is drawn from, on the saved page and on the served one."""

import colorsys
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from routebound.core.checker.verdict import Verdict
from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.report.cargo import trip_count
from routebound.report.figures import moment
from routebound.report.itinerary import Itinerary, ItineraryStop, itineraries_of, label, road_legs
from routebound.report.page.positions import beside, positions
from routebound.report.people import is_planned_by_person, people_of
from routebound.report.tight_stops import tight_marks

_PALETTE = (
    *("#2166c4", "#c64f06", "#17854b", "#b5308f", "#0b7f92", "#947000"),
    *("#6741d9", "#8a5a3c", "#508309", "#cf3a69", "#1b3a6b", "#66727f"),
)
_GOLDEN_TURN = 0.381966
# A route's number is white on its colour. Up to this luminance, that has the contrast of 4.5 that WCAG asks for.
_MOST_LUMINANCE = 0.175
_GAMMA = 2.2
_CHANNEL_WEIGHTS = (0.2126, 0.7152, 0.0722)
_STEPS_A_DEGREE = 100_000  # a step is about a metre


def map_data(problem: Problem, plan: Result | Verdict | None = None, *, shapes: bool = True) -> dict[str, Any]:
    """The places and the routes. Without `shapes` all legs are straight, and no road engine is asked."""
    kind, points = positions(problem)
    itineraries = [] if plan is None else itineraries_of(problem, plan)
    colours = route_colours(problem, itineraries)
    unserved = plan.unserved if isinstance(plan, Result) else ()
    routes = [
        {
            "number": itinerary.number,
            "vehicle": itinerary.who,
            "day": problem.day_label(itinerary.day) or None,
            "colour": colours[itinerary.number],
            "path": itinerary.path,
            "trips": trip_count(itinerary.route),
            "calls": list(map(partial(_call_data, problem), itinerary.calls, tight_marks(problem, itinerary))),
            "legs": _legs(problem, itinerary) if shapes else None,
        }
        for itinerary in itineraries
    ]
    return {
        "kind": kind,
        "credit": problem.on_roads,
        "points": points,
        "labels": [label(place) for place in problem.places],
        "depots": len(problem.depots),
        "unserved": [[problem.place_number[one.id], one.reason] for one in unserved],
        "routes": routes,
    }


def street_data(problem: Problem, plan: Result | Verdict | None = None) -> list[tuple[str, str, list[int]]]:
    """The kind, name and line of each street around the places and the plan's roads. Empty without a map file."""
    if problem.map_file is None:
        return []
    from routebound.maps.streets import streets_around

    itineraries = [] if plan is None else itineraries_of(problem, plan)
    driven = [point for itinerary in itineraries for leg in road_legs(problem, itinerary) or () for point in leg]
    return [(street.kind, street.name, _steps(problem, street.points)) for street in streets_around(problem, driven)]


def route_colours(problem: Problem, itineraries: Sequence[Itinerary]) -> dict[int, str]:
    """By route number. Each day starts the palette again, but in a cycle a person keeps one colour."""
    earlier: Counter[int] = Counter()
    colours = {}
    for itinerary in itineraries:
        colours[itinerary.number] = route_colour(earlier[itinerary.day])
        earlier[itinerary.day] += 1
    for person in people_of(problem, itineraries) if is_planned_by_person(problem) else ():
        colours |= {itinerary.number: route_colour(person.number - 1) for itinerary in person.routes.values()}
    return colours


def route_colour(index: int) -> str:
    """Past the palette, each hue is as far as it can be from those before it."""
    if index < len(_PALETTE):
        return _PALETTE[index]
    channels = np.array(colorsys.hls_to_rgb(index * _GOLDEN_TURN % 1, (0.28, 0.34, 0.41)[index % 3], 0.66))
    luminance = channels**_GAMMA @ _CHANNEL_WEIGHTS
    channels *= min(1.0, _MOST_LUMINANCE / luminance) ** (1 / _GAMMA)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def _call_data(problem: Problem, call: ItineraryStop, tight: str | None) -> dict[str, Any]:
    """A reload has no `stop`."""
    return {
        "place": call.place,
        "stop": None if call.stop.reload else call.number,
        "trip": call.trip,
        "start": moment(problem, call.stop.start),
        "tight": tight,
    }


def _legs(problem: Problem, itinerary: Itinerary) -> list[list[int]] | None:
    legs = road_legs(problem, itinerary)
    return None if legs is None else [_steps(problem, leg) for leg in legs]


def _steps(problem: Problem, line: Sequence[tuple[float, float]]) -> list[int]:
    """Latitudes and longitudes in turn, each as whole steps from the one before: a third of the text."""
    points = beside(np.array(line, dtype=float), problem.depots[0].lon or 0.0)
    return np.diff(np.rint(points * _STEPS_A_DEGREE).astype(int), axis=0, prepend=0).ravel().tolist()
