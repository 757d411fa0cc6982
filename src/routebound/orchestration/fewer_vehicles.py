"""Over several days, do without a vehicle or some of its routes on purpose.

No single move could: the routes have too many customers, who tie the weeks together.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.orchestration.fewer_routes import LEAST_FIXED_SHARE, completes
from routebound.orchestration.workers.pacing import Pacer, PlanReporter
from routebound.orchestration.workers.parallel import ParallelSearch

# The share of the pacer that one try gets if it has come within a visit of success.
PATIENCE = 0.4
# However many visits are left out, a try gets this share of that.
LEAST_PATIENCE = 0.25


class SmallerFleet(NamedTuple):
    """A plan that may leave visits out, and the vehicles with which to complete it."""

    tours: list[Tour]
    fleet_size: np.ndarray


Cut = Callable[[PreparedSearch, list[Tour]], Iterator[SmallerFleet]]


def vehicles_weigh_much(parallel: ParallelSearch) -> bool:
    """Whether a complete plan of several days pays so much for its vehicles that fewer may be worth many detours."""
    prepared = parallel.prepared
    missed, cost = parallel.rank
    if missed or len(prepared.fleet.size) == 1 or prepared.kept.any():
        return False
    vehicles = prepared.data.vehicles
    in_use = _in_use(prepared, parallel.best_tours())
    horizon_cost = in_use.max(axis=0) @ vehicles["horizon_cost"]
    return horizon_cost > 0 or in_use.sum(axis=0) @ vehicles["fixed_cost"] >= LEAST_FIXED_SHARE * cost


def reduce_vehicles(parallel: ParallelSearch, pacer: Pacer, reporter: PlanReporter) -> None:
    """Make each kind of cut, the largest first, for as long as the search can complete a cheaper plan."""
    for cut in (_without_a_vehicle, _with_a_cheaper_vehicle, _without_a_weekday, _without_a_route):
        while pacer.progress < 1 and _gains_by(cut, parallel, pacer):
            reporter.report_if_due(pacer)
    tours = parallel.best_tours()
    held = _in_use(parallel.prepared, tours) if _could_not_close_routes(parallel, tours) else None
    parallel.restart(tours, fleet_size=held)


def _could_not_close_routes(parallel: ParallelSearch, tours: list[Tour]) -> bool:
    """A round starts hot enough to open routes. Over several weeks, only those that one string empties close again."""
    data = parallel.prepared.data
    longest_string = parallel.searcher.tuning["longest_string"]
    are_long = sum(len(tour.stops) for tour in tours) > longest_string * len(tours)
    return bool(data.shape.days > data.shape.week_length and data.vehicles["fixed_cost"].any() and are_long)


def _gains_by(cut: Cut, parallel: ParallelSearch, pacer: Pacer) -> bool:
    smaller = next(cut(parallel.prepared, parallel.best_tours()), None)
    if smaller is None or not _may_suffice(parallel.prepared, parallel.best_tours(), smaller.fleet_size):
        return False
    before = parallel.rank
    parallel.restart(smaller.tours, fleet_size=smaller.fleet_size)
    return completes(parallel, pacer, PATIENCE, LEAST_PATIENCE) and parallel.rank < before


def _in_use(prepared: PreparedSearch, tours: list[Tour]) -> np.ndarray:
    in_use = np.zeros_like(prepared.fleet.size)
    for tour in tours:
        in_use[tour.day, tour.vehicle] += 1
    return in_use


def _may_suffice(prepared: PreparedSearch, tours: list[Tour], fleet_size: np.ndarray) -> bool:
    """By the loads and the service times of the plan's required visits."""
    data = prepared.data
    stops = np.array([stop for tour in tours for stop in tour.stops])
    stops = stops[np.isinf(data.sites.skip_cost[stops]) & (data.sites.pickup_place[stops] < 0)]
    routes = fleet_size.sum(axis=0)
    kinds = np.flatnonzero(routes)
    vehicles = data.vehicles[kinds]
    room = (routes[kinds] * vehicles["max_trips"]) @ data.capacity[kinds]
    hours = routes[kinds] @ np.minimum(vehicles["closes"] - vehicles["opens"], vehicles["max_duration"])
    return bool((data.sites.demand[stops].sum(axis=0) <= room).all() and data.sites.service[stops].sum() <= hours)


def _least_used_leases(prepared: PreparedSearch, tours: list[Tour]) -> Iterator[tuple[int, list[Tour], np.ndarray]]:
    """For each type with a horizon cost: its shortest route on each of its busiest days, and the fleet without that.

    Those that make the fewest visits for their cost come first. No other type may grow.
    """
    horizon_cost = prepared.data.vehicles["horizon_cost"]
    in_use = _in_use(prepared, tours)
    busiest = in_use.max(axis=0)
    shortest: dict[int, dict[int, Tour]] = {kind: {} for kind in np.flatnonzero(busiest * horizon_cost).tolist()}
    for tour in sorted(tours, key=lambda tour: len(tour.stops)):
        if tour.vehicle in shortest and in_use[tour.day, tour.vehicle] == busiest[tour.vehicle]:
            shortest[tour.vehicle].setdefault(tour.day, tour)
    visits = {kind: sum(len(tour.stops) for tour in by_day.values()) for kind, by_day in shortest.items()}
    for kind in sorted(shortest, key=lambda kind: visits[kind] / horizon_cost[kind]):
        allowed = busiest - (np.arange(len(busiest)) == kind)
        fleet_size = np.where(horizon_cost > 0, np.minimum(prepared.fleet.size, allowed), prepared.fleet.size)
        yield kind, list(shortest[kind].values()), fleet_size


def _without_a_vehicle(prepared: PreparedSearch, tours: list[Tour]) -> Iterator[SmallerFleet]:
    for _, dropped, fleet_size in _least_used_leases(prepared, tours):
        yield SmallerFleet([tour for tour in tours if tour not in dropped], fleet_size)


def _with_a_cheaper_vehicle(prepared: PreparedSearch, tours: list[Tour]) -> Iterator[SmallerFleet]:
    """A vehicle's routes go to one of the next cheaper lease, which they may overload at first."""
    horizon_cost = prepared.data.vehicles["horizon_cost"]
    for kind, dropped, fleet_size in _least_used_leases(prepared, tours):
        is_spare = (fleet_size < prepared.fleet.size).any(axis=0)
        cheaper = np.flatnonzero(is_spare & (horizon_cost < horizon_cost[kind]))
        if len(cheaper):
            other = int(cheaper[horizon_cost[cheaper].argmax()])
            fleet_size[:, other] = np.minimum(fleet_size[:, other] + 1, prepared.fleet.size[:, other])
            kept = [tour for tour in tours if tour not in dropped]
            yield SmallerFleet(kept + [tour._replace(vehicle=other) for tour in dropped], fleet_size)


def _without_a_weekday(prepared: PreparedSearch, tours: list[Tour]) -> Iterator[SmallerFleet]:
    """A type's shortest route on one day of each week."""
    week_length = prepared.data.shape.week_length
    shortest: dict[tuple[int, int], dict[int, Tour]] = {}
    for tour in sorted(tours, key=lambda tour: len(tour.stops)):
        shortest.setdefault((tour.vehicle, tour.day % week_length), {}).setdefault(tour.day, tour)
    groups = [list(by_day.values()) for by_day in shortest.values() if len(by_day) > 1]
    for dropped in sorted(groups, key=lambda group: np.mean([len(tour.stops) for tour in group])):
        yield _without(prepared, tours, dropped)


def _without_a_route(prepared: PreparedSearch, tours: list[Tour]) -> Iterator[SmallerFleet]:
    for dropped in sorted(tours, key=lambda tour: len(tour.stops)):
        yield _without(prepared, tours, [dropped])


def _without(prepared: PreparedSearch, tours: list[Tour], dropped: list[Tour]) -> SmallerFleet:
    kept = [tour for tour in tours if tour not in dropped]
    return SmallerFleet(kept, _in_use(prepared, kept))
