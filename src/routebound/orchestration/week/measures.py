"""The measures of a week's plan: visits, routing cost and utilisation, by day and in all."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

from routebound.core.checker.slack import tidy
from routebound.core.checker.verdict import Verdict
from routebound.core.problem import Problem
from routebound.core.problem.plan import day_number
from routebound.core.result import DayMeasures, TimedRoute, WeekMeasures


def week_measures(problem: Problem, verdict: Verdict) -> WeekMeasures:
    """The overflow day has a row when it has routes. It counts in the totals, but not in the mean utilisations."""
    routes: dict[int, list[TimedRoute]] = {day: [] for day in range(problem.day_count)}
    for route in verdict.routes:
        routes.setdefault(day_number(problem, route.day, route.week) or 0, []).append(route)
    days = tuple(_day_measures(problem, day, of_day) for day, of_day in routes.items())
    return WeekMeasures(
        visits=sum(day.visits for day in days),
        routing_cost=tidy(math.fsum(day.routing_cost for day in days)),
        utilisation=_mean(day.utilisation for day in days[: problem.day_count]),
        fleet_utilisation=_mean(day.fleet_utilisation for day in days[: problem.day_count]),
        days=days,
    )


def _day_measures(problem: Problem, day: int, routes: list[TimedRoute]) -> DayMeasures:
    """A route counts at its fullest. Those of vehicles without a capacity have no utilisation, and are left out."""
    capacities = [problem.vehicles[problem.vehicle_number[route.vehicle]].capacity for route in routes]
    loads = [route.peak_load for route, capacity in zip(routes, capacities, strict=True) if capacity]
    fleet = [vehicle for vehicle in problem.vehicles if vehicle.count != 0 and problem.runs_on(vehicle, day)]
    rooms = [[v.count * room for room in v.capacity] for v in fleet if v.count and v.capacity]
    return DayMeasures(
        day=str(problem.day_name(day)),
        week=problem.week_of(day),
        visits=sum(len(route.visits) for route in routes),
        routes=len(routes),
        routing_cost=tidy(math.fsum(route.cost for route in routes)),
        utilisation=_fullest(loads, [capacity for capacity in capacities if capacity]),
        fleet_utilisation=_fullest(loads, rooms) if len(rooms) == len(fleet) else None,
    )


def _fullest(loads: Sequence[Sequence[float]], rooms: Sequence[Sequence[float]]) -> float | None:
    """All the loads over all the room, in the dimension where that share is largest."""
    totals = enumerate(map(math.fsum, zip(*rooms, strict=True)))
    shares = [math.fsum(load[dimension] for load in loads) / room for dimension, room in totals if room]
    return tidy(max(shares)) if shares else None


def _mean(shares: Iterable[float | None]) -> float | None:
    known = [share for share in shares if share is not None]
    return tidy(fmean(known)) if known else None
