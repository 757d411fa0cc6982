"""Where a stop that a person has moved fits best, by the checker's judgement and at once."""

import math
from collections.abc import Mapping

from routebound.core.checker.legs import leg
from routebound.core.checker.route_check import RouteCheck, check_route
from routebound.core.checker.visits import ledger
from routebound.core.problem import Problem
from routebound.core.problem.plan import Tour
from routebound.core.result import Stop

# The likeliest positions are timed in full until this many stops have been: about a twentieth of a second.
_TIMED_STOPS = 500
# Timing a route costs as much again as so many stops.
_STOPS_A_ROUTE = 6
_LEAST_POSITIONS = 3


def best_position(problem: Problem, tours: Mapping[int, Tour], place: int) -> tuple[int, int]:
    """The key of a tour, and the position in it that adds the fewest broken rules, then the least excess and cost."""
    detours = {key: _detours(problem, tour, place) for key, tour in tours.items()}

    def promise(key: int) -> tuple[bool, bool, float]:
        """An empty route is a long detour, but may be the only one that keeps the rules."""
        return _is_too_full(problem, tours[key], place), bool(tours[key].stops), min(detours[key])

    tried = []
    timed = 0
    for key in sorted(tours, key=promise):
        tour = tours[key]
        before = _checked(problem, tour) if tour.stops else None
        stops = before.route.stops if before else ()
        ranked = sorted((_is_untimely(problem, tour, stops, at, place), far, at) for at, far in enumerate(detours[key]))
        effort = len(tour.stops) + _STOPS_A_ROUTE
        for _, _, at in ranked[: max(_LEAST_POSITIONS, _TIMED_STOPS // len(tours) // effort)]:
            after = _checked(problem, tour._replace(stops=(*tour.stops[:at], place, *tour.stops[at:])))
            tried.append(([new - old for new, old in zip(_harm(after), _harm(before), strict=True)], key, at))
            timed += effort
        if timed > _TIMED_STOPS:
            break
    return min(tried)[1:]


def _detours(problem: Problem, tour: Tour, place: int) -> list[float]:
    vehicle = problem.vehicles[tour.vehicle]
    detours = []
    for start, end in zip(
        [problem.depot_of(vehicle), *tour.stops], [*tour.stops, problem.end_of(vehicle)], strict=True
    ):
        around = leg(problem, vehicle, start, place)[0] + leg(problem, vehicle, place, end)[0]
        direct = leg(problem, vehicle, start, end)[0]
        detours.append(around - direct if math.isfinite(direct) else around)
    return detours


def _is_too_full(problem: Problem, tour: Tour, place: int) -> bool:
    """Only a guess, as is the next: both just order the positions."""
    vehicle = problem.vehicles[tour.vehicle]
    demands = [problem.customer(stop).demand for stop in (*tour.stops, place) if stop >= len(problem.depots)]
    loads = map(sum, zip(*(demand for demand in demands if any(demand)), strict=True))
    return any(load > most * vehicle.max_trips for load, most in zip(loads, vehicle.capacity or (), strict=False))


def _is_untimely(problem: Problem, tour: Tour, stops: tuple[Stop, ...], at: int, place: int) -> bool:
    """Whether no window lies between the stop before, as it is timed now, and the latest start of the one after."""
    if place < len(problem.depots):
        return False
    earliest = stops[at - 1].departure if at else 0.0
    slack = stops[at].slack if at < len(stops) else None
    latest = math.inf if slack is None else stops[at].start + slack
    windows = problem.windows_on(problem.customer(place), tour.day)
    return not any(opens <= latest and closes >= earliest for opens, closes in windows)


def _checked(problem: Problem, tour: Tour) -> RouteCheck:
    """A stock's load is taken as if this were its only visit. The checker then judges the whole plan."""
    no_load = (0.0,) * problem.dimensions
    loads = [
        no_load if stop < len(problem.depots) else ledger(problem, problem.customer(stop), [tour.day]).loads[tour.day]
        for stop in tour.stops
    ]
    return check_route(problem, tour, loads)


def _harm(check: RouteCheck | None) -> tuple[float, ...]:
    if check is None:
        return 0, 0.0, 0.0
    return len(check.violations), math.fsum(violation.size for violation in check.violations), check.route.cost
