"""What a route carries: its trips, and what it picks up."""

from collections.abc import Iterable
from itertools import accumulate

from routebound.core.checker.slack import tidy
from routebound.core.problem import Problem
from routebound.core.result import TimedRoute

Load = tuple[float, ...]


def has_reloads(problem: Problem) -> bool:
    return any(vehicle.most_reloads for vehicle in problem.vehicles)


def has_pickups(problem: Problem) -> bool:
    return bool(problem.pickup_place) or any(any(customer.pickup) for customer in problem.customers)


def trip_numbers(route: TimedRoute) -> list[int]:
    """For each stop, from 1. A reload belongs to the trip that it loads; one that opens or ends a route adds none."""
    last = len(route.stops) - 1
    starts_trip = (stop.reload and 0 < at < last for at, stop in enumerate(route.stops))
    return list(accumulate(starts_trip, initial=1))[1:]


def trip_count(route: TimedRoute) -> int:
    return max(trip_numbers(route), default=1)


def has_loads(problem: Problem) -> bool:
    return any(any(customer.demand) or customer.has_stock for customer in problem.customers)


def picked_up(problem: Problem, route: TimedRoute) -> list[Load]:
    """For each stop, its `pickup` and the shipments that are loaded there. Empty where there is nothing."""
    loads: list[list[Load]] = []
    passed: dict[str, list[Load]] = {}
    for stop in route.stops:
        loads.append([])
        if stop.reload:
            passed.clear()
            continue
        customer = problem.customer(problem.place_number[stop.id])
        if customer.pickup_from in passed and any(stop.load):
            passed[str(customer.pickup_from)].append(stop.load)
        if any(customer.pickup):
            loads[-1].append(customer.pickup)
        passed[stop.id] = loads[-1]
    return [total(parts) for parts in loads]


def total(loads: Iterable[Load]) -> Load:
    return tuple(tidy(sum(column)) for column in zip(*loads, strict=True))
