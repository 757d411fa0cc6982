"""A result's routes call by call, from the depot and back: what every sheet and map is drawn from."""

from typing import NamedTuple

from routebound.core.checker.legs import leg
from routebound.core.problem import Problem
from routebound.core.problem.parts import Place, VehicleType
from routebound.core.result import Result, Stop, TimedRoute


class Visit(NamedTuple):
    """`distance` is that of the leg that ends here."""

    place: int
    stop: Stop
    distance: float


class Itinerary(NamedTuple):
    """`number` counts from 1 through the whole plan, as the checker's messages do."""

    number: int
    route: TimedRoute
    vehicle: VehicleType
    depot: int
    visits: list[Visit]
    distance_home: float

    @property
    def path(self) -> list[int]:
        return [self.depot, *(visit.place for visit in self.visits), self.depot]


def itineraries(problem: Problem, result: Result) -> list[Itinerary]:
    return [_itinerary(problem, number, route) for number, route in enumerate(result.routes, start=1)]


def _itinerary(problem: Problem, number: int, route: TimedRoute) -> Itinerary:
    vehicle = problem.vehicles[problem.vehicle_number[route.vehicle]]
    depot = problem.depot_of(vehicle)
    places = [problem.place_number[stop.id] for stop in route.stops]
    legs = [leg(problem, vehicle, *ends)[0] for ends in zip([depot, *places], [*places, depot], strict=True)]
    return Itinerary(number, route, vehicle, depot, list(map(Visit, places, route.stops, legs)), legs[-1])


def left_out(problem: Problem, result: Result) -> list[tuple[Place, str, str]]:
    """Each customer who misses a visit, how certain that is ("proven", "not proven" or "optional"), and why."""

    def place(name: str) -> Place:
        return problem.places[problem.place_number[name]]

    proven = "proven for the input as read" if result.warnings else "proven"
    required = [(place(one.id), proven if one.proven else "not proven", one.reason) for one in result.unserved]
    return required + [(place(name), "optional", "skipped, at its skip cost") for name in result.skipped]


def calendar(trips: list[Itinerary]) -> dict[int, dict[str | None, Itinerary]]:
    """For each visited place, the route that calls on each day."""
    calls: dict[int, dict[str | None, Itinerary]] = {}
    for trip in trips:
        for visit in trip.visits:
            calls.setdefault(visit.place, {})[trip.route.day] = trip
    return calls


def days_shown(problem: Problem, result: Result) -> list[str]:
    """The days of a week, then the overflow day if it has routes."""
    return list(dict.fromkeys([*(problem.days or ()), *(route.day for route in result.routes if route.day)]))
