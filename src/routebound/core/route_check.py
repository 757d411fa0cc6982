"""The checker's view of one route: its schedule, its costs and the rules it breaks."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routebound.core.legs import leg
from routebound.core.parts import Customer
from routebound.core.plan import Tour
from routebound.core.problem import ANY_TIME, Problem
from routebound.core.result import Stop, TimedRoute
from routebound.core.schedule import Call, lateness, pace_times
from routebound.core.tolerance import exceeds, slack
from routebound.core.verdict import Violation


class RouteCheck(NamedTuple):
    route: TimedRoute
    earliness: float
    lateness: float
    violations: list[Violation]


def check_route(problem: Problem, tour: Tour, loads: Sequence[tuple[float, ...]]) -> RouteCheck:
    """Time and cost a non-empty tour whose stops have these loads."""
    vehicle = problem.vehicles[tour.vehicle]
    customers = [problem.customer(stop) for stop in tour.stops]
    legs, violations = _legs(problem, tour)
    calls, busy = _calls(problem, tour, customers, [duration for _, duration in legs])
    opens, closes = problem.hours_of(vehicle)
    max_duration = math.inf if vehicle.max_duration is None else vehicle.max_duration
    paces = pace_times(calls, opens, closes + slack(closes) - busy, max_duration + slack(max_duration) - busy)
    stops = tuple(map(_stop, customers, calls, [paces[0], *paces], paces, loads))
    distance = math.fsum(length for length, _ in legs)
    earliness = sum(stop.early * customer.early_cost for stop, customer in zip(stops, customers, strict=True))
    tardiness = sum(stop.late * customer.late_cost for stop, customer in zip(stops, customers, strict=True))
    weights = problem.weights
    route = TimedRoute(
        vehicle=vehicle.id,
        day=problem.day_name(tour.day),
        depot=problem.depots[problem.depot_of(vehicle)].id,
        start=tidy(paces[0]),
        end=tidy(paces[-1] + busy),
        distance=tidy(distance),
        cost=tidy(
            weights.distance * vehicle.distance_cost * distance
            + weights.fleet * vehicle.fixed_cost
            + weights.penalty * (earliness + tardiness)
        ),
        load=tuple(tidy(math.fsum(column)) for column in zip(*loads, strict=True)),
        stops=stops,
    )
    violations += _stop_violations(problem, tour, customers, calls, paces)
    violations += _limit_violations(problem, tour, route, paces[-1] + busy, paces[-1] - paces[0] + busy)
    return RouteCheck(route, earliness, tardiness, violations)


def tidy(number: float) -> float:
    """Without float dust: 0.30000000000000004 becomes 0.3."""
    return float(f"{number:.14g}")


def _legs(problem: Problem, tour: Tour) -> tuple[list[tuple[float, float]], list[Violation]]:
    """A leg with no road is a violation, and counts as zero so that the rest can still be checked."""
    vehicle = problem.vehicles[tour.vehicle]
    depot = problem.depot_of(vehicle)
    legs, violations = [], []
    for origin, target in zip((depot, *tour.stops), (*tour.stops, depot), strict=True):
        legs.append(leg(problem, vehicle, origin, target))
        if legs[-1][0] == math.inf:
            legs[-1] = (0.0, 0.0)
            message = f"there is no road from {problem.places[origin].id!r} to {problem.places[target].id!r}"
            violations.append(Violation(kind="no_road", message=message, size=1))
    return legs, violations


def _calls(problem: Problem, tour: Tour, customers: list[Customer], drives: list[float]) -> tuple[list[Call], float]:
    calls, busy = [], 0.0
    for customer, drive in zip(customers, drives, strict=False):
        windows = problem.windows_on(customer, tour.day) or ANY_TIME
        preferred = customer.preferred or ANY_TIME[0]
        calls.append(Call(busy + drive, windows, preferred, customer.early_cost, customer.late_cost))
        busy += drive + customer.service
    return calls, busy + drives[-1]


def _stop(customer: Customer, call: Call, pace_before: float, pace: float, load: tuple[float, ...]) -> Stop:
    start = pace + call.offset
    return Stop(
        id=customer.id,
        arrival=tidy(pace_before + call.offset),
        wait=round(pace - pace_before, 9),
        start=tidy(start),
        departure=tidy(start + customer.service),
        load=load,
        early=tidy(call.preferred[0] - start) if exceeds(call.preferred[0], start) else 0.0,
        late=tidy(start - call.preferred[1]) if exceeds(start, call.preferred[1]) else 0.0,
    )


def _stop_violations(
    problem: Problem, tour: Tour, customers: list[Customer], calls: list[Call], paces: list[float]
) -> Iterator[Violation]:
    vehicle = problem.vehicles[tour.vehicle].id
    for customer, call, pace in zip(customers, calls, paces, strict=True):
        name = customer.id
        if customer.vehicles is not None and vehicle not in customer.vehicles:
            yield Violation(kind="access", message=f"{vehicle!r} may not call at {name!r}", size=1, customer=name)
        if customer.windows_by_day is not None and not problem.windows_on(customer, tour.day):
            message = f"{name!r} is closed on {problem.day_name(tour.day)}"
            yield Violation(kind="closed", message=message, size=1, customer=name)
        if late := lateness(call, pace):
            message = (
                f"{name!r} is reached at {pace + call.offset:g}, {late:g} after it closes at {call.windows[-1][1]:g}"
            )
            yield Violation(kind="window", message=message, size=tidy(late), customer=name)


def _limit_violations(
    problem: Problem, tour: Tour, route: TimedRoute, end: float, duration: float
) -> Iterator[Violation]:
    vehicle = problem.vehicles[tour.vehicle]
    if not problem.runs_on(vehicle, tour.day):
        yield Violation(kind="vehicle_day", message=f"{vehicle.id!r} does not run on {route.day}", size=1)
    measures = [
        ("shift", "return time", end, problem.hours_of(vehicle)[1]),
        ("distance", "distance", route.distance, vehicle.max_distance),
        ("duration", "duration", duration, vehicle.max_duration),
    ]
    for dimension, capacity in enumerate(vehicle.capacity or ()):
        label = f"load in dimension {dimension + 1}" if problem.dimensions > 1 else "load"
        measures.append(("capacity", label, route.load[dimension], capacity))
    for kind, label, value, limit in measures:
        # The schedule may use all of a time limit's slack, so that rounding must not count against it.
        if limit is not None and exceeds(value - slack(limit) / 2, limit):
            message = f"{label} {value:g} is {value - limit:g} over the limit of {limit:g} for {vehicle.id!r}"
            yield Violation(kind=kind, message=message, size=round(value - limit, 9))
