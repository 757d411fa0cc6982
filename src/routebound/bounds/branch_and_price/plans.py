"""Between the run's plans and the master's columns."""

import math
from collections.abc import Iterable

from routebound.bounds.branch_and_price.columns import RouteColumn
from routebound.bounds.relaxation.data import BoundData
from routebound.core.checker import check_plan
from routebound.core.checker.route_check import check_route
from routebound.core.problem.plan import Tour, plan_of
from routebound.core.run import Incumbent, Run
from routebound.core.tolerance import proof_tolerance


def cutoff(data: BoundData, run: Run) -> float:
    """With the run's plan in hand, only plans that cost less than the cutoff are still of interest."""
    cost = run.cost
    if cost == math.inf:
        return data.ceiling
    return cost - max(0.999 * data.source.cost_step, proof_tolerance(cost, run.leg_cost) / 4)


def columns_of(data: BoundData, plan: Incumbent) -> list[RouteColumn]:
    numbers = {(group.vehicle, group.day): number for number, group in enumerate(data.groups)}
    routes = [(numbers.get((tour.vehicle, tour.day)), data.nodes_of(tour.stops)) for tour in plan.tours]
    columns = (checked_column(data, group, stops) for group, stops in routes if group is not None)
    return [column for column in columns if column is not None]


def checked_column(data: BoundData, group: int, stops: tuple[int, ...]) -> RouteColumn | None:
    """At the checker's cost, with its share of a lease; None if it breaks a rule even with the least loads."""
    loads = data.demand[data.groups[group].day, list(stops)].tolist()
    check = check_route(data.problem, _tour(data, group, stops), loads)
    lease = data.groups[group].horizon_cost / data.groups[group].working_days
    return None if check.violations else RouteColumn(group, stops, check.route.cost + lease)


def offer_columns(data: BoundData, columns: Iterable[RouteColumn], run: Run) -> None:
    """Offer the routes as a plan if they are one. They may not be, as pricing relaxes some rules."""
    tours = [_tour(data, column.group, column.stops) for column in columns]
    verdict = check_plan(data.problem, plan_of(data.problem, tours))
    if verdict.feasible and verdict.cost < run.cost:
        run.offer(tours)


def _tour(data: BoundData, group: int, stops: tuple[int, ...]) -> Tour:
    return Tour(data.groups[group].vehicle, tuple(data.places[list(stops)].tolist()), data.groups[group].day)
