"""Between the run's plans and the master's columns."""

import math
from collections.abc import Iterable

from routebound.bounds.columns import Column
from routebound.bounds.network import Network
from routebound.core.checker import check_plan
from routebound.core.plan import Tour, plan_of
from routebound.core.route_check import check_route
from routebound.core.run import Incumbent, Run
from routebound.core.tolerance import PROOF_GAP


def cutoff(network: Network, cost: float) -> float:
    """With a plan of this cost in hand, only plans that cost less than the cutoff are still of interest."""
    if cost == math.inf:
        return network.ceiling
    return cost - max(0.999 * network.cost_step, 0.4 * PROOF_GAP * cost, 5e-10)


def columns_of(network: Network, plan: Incumbent) -> list[Column]:
    numbers = {(group.vehicle, group.day): number for number, group in enumerate(network.groups)}
    routes = [(numbers.get((tour.vehicle, tour.day)), network.nodes_of(tour.stops)) for tour in plan.tours]
    columns = (checked_column(network, group, stops) for group, stops in routes if group is not None)
    return [column for column in columns if column is not None]


def checked_column(network: Network, group: int, stops: tuple[int, ...]) -> Column | None:
    """The route at the checker's cost; None if it breaks a rule even with the least loads."""
    loads = network.demand[network.groups[group].day, list(stops)].tolist()
    check = check_route(network.problem, _tour(network, group, stops), loads)
    return None if check.violations else Column(group, stops, check.route.cost)


def offer_columns(network: Network, columns: Iterable[Column], run: Run) -> None:
    """Offer the routes as a plan if they are one. They may not be, as pricing relaxes some rules."""
    tours = [_tour(network, column.group, column.stops) for column in columns]
    verdict = check_plan(network.problem, plan_of(network.problem, tours))
    if verdict.feasible and verdict.cost < run.cost:
        run.offer(tours)


def _tour(network: Network, group: int, stops: tuple[int, ...]) -> Tour:
    return Tour(network.groups[group].vehicle, tuple(network.places[list(stops)].tolist()), network.groups[group].day)
