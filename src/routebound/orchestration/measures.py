"""The measures of a week's plan: visits, routing cost and utilisation, by day and in all."""

import math
from statistics import fmean

from routebound.core.problem import OVERFLOW, Problem
from routebound.core.result import DayMeasures, TimedRoute, WeekMeasures
from routebound.core.route_check import tidy
from routebound.core.verdict import Verdict


def week_measures(problem: Problem, verdict: Verdict) -> WeekMeasures:
    """The overflow day has a row when it has routes. It counts in the totals, but not in the mean utilisation."""
    routes: dict[str, list[TimedRoute]] = {day: [] for day in problem.days or ()}
    for route in verdict.routes:
        routes.setdefault(str(route.day), []).append(route)
    days = tuple(_day_measures(problem, day, of_day) for day, of_day in routes.items())
    shares = [day.utilisation for day in days if day.utilisation is not None and day.day != OVERFLOW]
    return WeekMeasures(
        visits=sum(day.visits for day in days),
        routing_cost=tidy(math.fsum(day.routing_cost for day in days)),
        utilisation=tidy(fmean(shares)) if shares else None,
        days=days,
    )


def _day_measures(problem: Problem, day: str, routes: list[TimedRoute]) -> DayMeasures:
    return DayMeasures(
        day=day,
        visits=sum(len(route.stops) for route in routes),
        routes=len(routes),
        routing_cost=tidy(math.fsum(route.cost for route in routes)),
        utilisation=_utilisation(problem, routes),
    )


def _utilisation(problem: Problem, routes: list[TimedRoute]) -> float | None:
    """Vehicles without a capacity have no utilisation, and are left out."""
    capacities = [problem.vehicles[problem.vehicle_number[route.vehicle]].capacity for route in routes]
    limited = [(route.load, capacity) for route, capacity in zip(routes, capacities, strict=True) if capacity]
    shares = [
        math.fsum(load[dimension] for load, _ in limited) / room
        for dimension in range(problem.dimensions)
        if (room := math.fsum(capacity[dimension] for _, capacity in limited))
    ]
    return tidy(max(shares)) if shares else None
