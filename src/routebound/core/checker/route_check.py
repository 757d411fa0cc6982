"""The checker's view of one route: its schedule, its costs and the rules it breaks."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routebound.core.checker.legs import leg
from routebound.core.checker.schedule import Call, lateness, pace_times
from routebound.core.checker.slack import clock_slack, is_later, slack, tidy, tidy_time
from routebound.core.checker.verdict import Violation
from routebound.core.problem import ANY_TIME, Problem
from routebound.core.problem.cost_terms import weighted_cost
from routebound.core.problem.parts import Customer
from routebound.core.problem.plan import Tour
from routebound.core.result import Stop, TimedRoute


class RouteCheck(NamedTuple):
    """`parts` are the route's cost terms, before weights."""

    route: TimedRoute
    parts: dict[str, float]
    violations: list[Violation]


def check_route(problem: Problem, tour: Tour, loads: Sequence[tuple[float, ...]]) -> RouteCheck:
    """Time and cost a non-empty tour whose stops have these loads."""
    vehicle = problem.vehicles[tour.vehicle]
    customers = [problem.customer(stop) for stop in tour.stops]
    legs, violations = _legs(problem, tour)
    calls, busy = _calls(problem, tour, customers, [duration for _, duration in legs])
    opens, closes = problem.hours_of(vehicle)
    max_duration = math.inf if vehicle.max_duration is None else vehicle.max_duration
    paces = pace_times(calls, opens, closes + clock_slack(closes) - busy, max_duration + slack(max_duration) - busy)
    stops = tuple(map(_stop, customers, calls, [paces[0], *paces], paces, loads))
    distance = math.fsum(length for length, _ in legs)
    earliness = sum(stop.early * customer.early_cost for stop, customer in zip(stops, customers, strict=True))
    tardiness = sum(stop.late * customer.late_cost for stop, customer in zip(stops, customers, strict=True))
    parts = {"distance": vehicle.distance_cost * distance, "fleet": vehicle.fixed_cost}
    parts |= {"earliness": earliness, "lateness": tardiness}
    route = TimedRoute(
        vehicle=vehicle.id,
        day=problem.day_name(tour.day),
        depot=problem.depots[problem.depot_of(vehicle)].id,
        start=tidy_time(paces[0]),
        end=tidy_time(paces[-1] + busy),
        distance=tidy(distance),
        cost=tidy(weighted_cost(problem.weights, parts)),
        load=tuple(tidy(math.fsum(column)) for column in zip(*loads, strict=True)),
        stops=stops,
    )
    violations += _stop_violations(problem, tour, customers, calls, paces)
    violations += _limit_violations(problem, tour, route, paces[-1] + busy, busy, paces[-1] - paces[0])
    return RouteCheck(route, parts, violations)


def _shown(number: float) -> str:
    """Six digits would make all epoch times look alike."""
    return f"{number:g}" if number < 1e5 else f"{number:.1f}".removesuffix(".0")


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
        arrival=tidy_time(pace_before + call.offset),
        wait=round(pace - pace_before, 9 if start < 1e6 else 5),
        start=tidy_time(start),
        departure=tidy_time(start + customer.service),
        load=load,
        early=tidy(call.preferred[0] - start) if is_later(call.preferred[0], start) else 0.0,
        late=tidy(start - call.preferred[1]) if is_later(start, call.preferred[1]) else 0.0,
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
            reached, closes = _shown(pace + call.offset), _shown(call.windows[-1][1])
            message = f"{name!r} is reached at {reached}, {late:g} after it closes at {closes}"
            yield Violation(kind="window", message=message, size=tidy(late), customer=name)


def _limit_violations(
    problem: Problem, tour: Tour, route: TimedRoute, end: float, busy: float, waiting: float
) -> Iterator[Violation]:
    vehicle = problem.vehicles[tour.vehicle]
    if not problem.runs_on(vehicle, tour.day):
        yield Violation(kind="vehicle_day", message=f"{vehicle.id!r} does not run on {route.day}", size=1)
    # The schedule may use all of a limit's slack, so these have half as much again. Waiting is a difference of times.
    measures = [
        ("shift", "return time", end, problem.hours_of(vehicle)[1], clock_slack(end) * 1.5),
        ("distance", "distance", route.distance, vehicle.max_distance, 0.0),
        ("duration", "duration", busy + waiting, vehicle.max_duration, min(waiting, clock_slack(end))),
    ]
    for dimension, capacity in enumerate(vehicle.capacity or ()):
        label = f"load in dimension {dimension + 1}" if problem.dimensions > 1 else "load"
        measures.append(("capacity", label, route.load[dimension], capacity, 0.0))
    for kind, label, value, limit, forgiven in measures:
        if limit is not None and value > limit + forgiven + (0.0 if kind == "shift" else 1.5 * slack(limit)):
            message = (
                f"{label} {_shown(value)} is {value - limit:g} over the limit of {_shown(limit)} for {vehicle.id!r}"
            )
            yield Violation(kind=kind, message=message, size=round(value - limit, 9))
