"""A result's routes call by call, from the depot and back: what every sheet and map is drawn from."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from routebound.core.checker.legs import leg
from routebound.core.checker.verdict import Verdict
from routebound.core.problem import ANY_TIME, OVERFLOW, Problem
from routebound.core.problem.parts import Place, VehicleType
from routebound.core.problem.plan import day_number
from routebound.core.result import Result, Stop, TakenBreak, TimedRoute
from routebound.orchestration.reasons.groups import ReasonGroup, like_reasons
from routebound.report.cargo import Load, picked_up, trip_numbers


class ItineraryStop(NamedTuple):
    """A visit or a reload. `distance` and `breaks` are those of the leg that ends here.

    `number` counts the visits up to here, so a reload has that of the visit before it.
    """

    place: int
    stop: Stop
    number: int
    trip: int
    picked_up: Load
    distance: float
    breaks: list[TakenBreak]


class Itinerary(NamedTuple):
    """`number` counts from 1 through the whole plan, as the checker's messages do. An open route has no `end`.

    `day` is the day's number in the horizon. `who` is the vehicle's type, and in a cycle also its unit.
    """

    number: int
    route: TimedRoute
    vehicle: VehicleType
    depot: int
    calls: list[ItineraryStop]
    end: int | None
    distance_home: float
    breaks_home: list[TakenBreak]
    day: int
    who: str

    @property
    def visits(self) -> list[ItineraryStop]:
        return [call for call in self.calls if not call.stop.reload]

    @property
    def path(self) -> list[int]:
        return [self.depot, *(call.place for call in self.calls), *([] if self.end is None else [self.end])]


def itineraries_of(problem: Problem, plan: Result | Verdict) -> list[Itinerary]:
    return [itinerary_of(problem, number, route) for number, route in enumerate(plan.routes, start=1)]


def itinerary_of(problem: Problem, number: int, route: TimedRoute) -> Itinerary:
    vehicle = problem.vehicles[problem.vehicle_number[route.vehicle]]
    depot, end = problem.depot_of(vehicle), problem.end_of(vehicle)
    places = [problem.place_number[stop.id] for stop in route.stops]
    legs = [leg(problem, vehicle, *ends)[0] for ends in zip([depot, *places], [*places, end], strict=True)]
    breaks: list[list[TakenBreak]] = [[] for _ in legs]
    for rest in route.breaks:
        breaks[sum(stop.start <= rest.start for stop in route.stops)].append(rest)
    numbers = accumulate(int(not stop.reload) for stop in route.stops)
    calls = list(
        map(ItineraryStop, places, route.stops, numbers, trip_numbers(route), picked_up(problem, route), legs, breaks)
    )
    day = day_number(problem, route.day, route.week) or 0
    who = unit_name(problem, route.vehicle, route.unit if problem.is_cycle else None)
    return Itinerary(number, route, vehicle, depot, calls, end, legs[-1], breaks[-1], day, who)


def unit_name(problem: Problem, vehicle: str, unit: int | None) -> str:
    """As in "van 2", or only the type's id if it has one vehicle. A former plan may name a type that is gone."""
    number = problem.vehicle_number.get(vehicle)
    alone = unit == 1 and (number is None or problem.vehicles[number].count == 1)
    return vehicle if unit is None or alone else f"{vehicle} {unit}"


def label(place: Place) -> str:
    return place.name or place.id


def route_title(problem: Problem, itinerary: Itinerary) -> str:
    title = [f"Route {itinerary.number}: {itinerary.who}", problem.day_label(itinerary.day), itinerary.route.date]
    return ", ".join(map(str, filter(None, title))) + " (not a real day)" * (itinerary.route.day == OVERFLOW)


def road_legs(problem: Problem, itinerary: Itinerary) -> list[list[tuple[float, float]]] | None:
    """The latitudes and longitudes along each leg. None where the roads' shapes are not known."""
    if not problem.on_roads:
        return None
    from routebound.maps.shapes import leg_shapes

    return leg_shapes(problem, itinerary.vehicle.id, itinerary.path)


def joined(legs: list[list[tuple[float, float]]]) -> list[tuple[float, float]]:
    """One line. Each leg begins where the one before it ends."""
    return [legs[0][0], *(point for leg in legs for point in leg[1:])]


def hard_windows(problem: Problem, itinerary: Itinerary, call: ItineraryStop) -> tuple[tuple[float, float], ...]:
    """None where any time will do. A reload has its depot's."""
    if call.stop.reload:
        return (window,) if (window := problem.depots[call.place].window) else ()
    windows = problem.windows_on(problem.customer(call.place), itinerary.day)
    return () if windows == ANY_TIME else windows


def left_out(problem: Problem, result: Result) -> list[tuple[Place, str, str]]:
    """Each customer who misses a visit, how certain that is ("proven", "not proven" or "optional"), and why."""
    alone = [ReasonGroup((one.id,), one.reason, one.proven) for one in result.unserved]
    return [(one, certainty, why) for places, certainty, why in _explained(problem, result, alone) for one in places]


def left_out_together(problem: Problem, result: Result) -> list[tuple[list[Place], str, str]]:
    """As `left_out`, with like reasons as one."""
    return _explained(problem, result, like_reasons(result.unserved))


def _explained(problem: Problem, result: Result, groups: list[ReasonGroup]) -> list[tuple[list[Place], str, str]]:
    def places(ids: Sequence[str]) -> list[Place]:
        return [problem.places[problem.place_number[name]] for name in ids]

    proven = "proven for the input as read" if result.warnings else "proven"
    required = [(places(group.ids), proven if group.proven else "not proven", group.reason) for group in groups]
    return required + [(places(result.skipped), "optional", "skipped, at its skip cost")] * bool(result.skipped)


def calendar(itineraries: list[Itinerary]) -> dict[int, dict[int, Itinerary]]:
    """For each visited place, the route that calls on each day."""
    calls: dict[int, dict[int, Itinerary]] = {}
    for itinerary in itineraries:
        for visit in itinerary.visits:
            calls.setdefault(visit.place, {})[itinerary.day] = itinerary
    return calls


def routes_by_day(problem: Problem, itineraries: list[Itinerary]) -> dict[int, list[Itinerary]]:
    """Every real day, and then the overflow day if it has routes."""
    by_day: dict[int, list[Itinerary]] = {day: [] for day in range(problem.day_count)}
    for itinerary in itineraries:
        by_day.setdefault(itinerary.day, []).append(itinerary)
    return by_day
