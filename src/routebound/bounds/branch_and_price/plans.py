"""Between the run's plans and the master's columns."""

import math
from collections.abc import Iterable
from itertools import chain, zip_longest

from routebound.bounds.branch_and_price.columns import DIRECT, RouteColumn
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
    columns = []
    for tour in plan.tours:
        if (key := (tour.vehicle, tour.day)) in numbers:
            columns.append(checked_column(data, _column(data, numbers[key], tour)))
    return [column for column in columns if column is not None]


def checked_column(data: BoundData, column: RouteColumn) -> RouteColumn | None:
    """At the checker's cost, with its share of a lease; None if it breaks a rule even with the least loads."""
    group = data.groups[column.group]
    tour = _tour(data, column)
    depots = data.source.depots
    demand = data.demand[group.day, :, : data.problem.dimensions]
    no_load = (0.0,) * data.problem.dimensions
    loads = [tuple(demand[stop - depots].tolist()) if stop >= depots else no_load for stop in tour.stops]
    check = check_route(data.problem, tour, loads)
    lease = group.horizon_cost / group.working_days
    return None if check.violations else column._replace(cost=check.route.cost + lease)


def offer_columns(data: BoundData, columns: Iterable[RouteColumn], run: Run) -> None:
    """Offer the routes as a plan if they are one. They may not be, as pricing relaxes some rules."""
    tours = [_tour(data, column) for column in columns]
    verdict = check_plan(data.problem, plan_of(data.problem, tours))
    if verdict.feasible and verdict.cost < run.cost:
        run.offer(tours)


def _column(data: BoundData, group: int, tour: Tour) -> RouteColumn:
    customers = []
    reloads = [DIRECT]
    for stop in tour.stops:
        if stop < data.source.depots:
            reloads[-1] = stop
        else:
            customers.append(stop)
            reloads.append(DIRECT)
    return RouteColumn(group, data.nodes_of(customers), 0.0, tuple(reloads))


def _tour(data: BoundData, column: RouteColumn) -> Tour:
    places = data.places[list(column.stops)].tolist()
    entries = chain.from_iterable(zip_longest(column.reloads, places, fillvalue=DIRECT))
    group = data.groups[column.group]
    return Tour(group.vehicle, tuple(stop for stop in entries if stop != DIRECT), group.day)
