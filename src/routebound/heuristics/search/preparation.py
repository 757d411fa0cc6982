"""The search's own tables, from a ProblemData."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from routebound.core.tolerance import SINGLE_PRECISION_ERROR, heuristic_time
from routebound.evaluation.arrays import RouteData, Sites
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import nearest_customers
from routebound.heuristics.search.absence import absence_price, priority_weights
from routebound.heuristics.search.layout import ANY_UNIT, CustomerState, NodeRules, SearchData
from routebound.heuristics.search.neighbours import ADJACENT, by_neighbourhood, near_in_time, short_legs
from routebound.heuristics.search.pattern_tables import PatternTables, pattern_tables
from routebound.heuristics.search.shape import shape_of
from routebound.heuristics.search.trip_tables import link_shipments, with_reloads
from routebound.heuristics.search.units import SearchFleet, search_fleet

# A search starts with at most so many units of a type, and gets more if it needs them.
FIRST_UNITS = 16
# Keeps a single-precision distance from coming out above the true one.
_ROUNDED_DOWN = 1 - SINGLE_PRECISION_ERROR


class PreparedSearch(NamedTuple):
    """A problem ready for any number of searchers. They number the places and the vehicles in their own way."""

    data: SearchData
    evaluator: RouteData
    original: np.ndarray  # [place]: its number in the problem
    customers: np.ndarray  # [place] of CustomerState
    fleet: SearchFleet
    longest_leg: float
    longest_real_leg: float  # the same without stand-ins
    spacing: float  # the length of a short leg
    kept: np.ndarray  # [place]: whether it must stay where the first plan has it
    most_routes: int | None  # on any day


def prepare_search(
    source: ProblemData,
    renumber: bool = True,
    kept: Collection[int] = (),
    most_routes: int | None = None,
    most_units: int = FIRST_UNITS,
) -> PreparedSearch:
    adjacent = nearest_customers(source.travel, source.depots, ADJACENT)
    order = by_neighbourhood(adjacent, source.depots) if renumber else np.arange(source.places)
    number = np.argsort(order)
    adjacent = number.astype(np.uint32)[adjacent[order]]
    fleet = search_fleet(source, most_units)
    day = _evaluator(source, order, fleet)
    near = near_in_time(day, adjacent, source.days)
    day = with_reloads(day, source)
    patterns = pattern_tables(source, order, kept)
    shortest_trip, cheapest_trip = (trips[order] for trips in _round_trips(source))
    outbound = (day.travel.distance.min(axis=0) * _ROUNDED_DOWN).astype(np.float32)
    # A larger unit could not take over the customers who are tied to a route's own.
    can_replace = _can_replace(day) & (not fleet.by_unit)
    totals = (day.sites.demand + day.sites.pickup).sum(axis=0)
    legs = short_legs(source, day.travel, adjacent)
    data = SearchData(
        shape=shape_of(source, day, fleet, legs, mixed=bool(can_replace.any()), keeps=len(kept) > 0),
        travel=day.travel,
        inbound=outbound if np.array_equal(outbound, outbound.T) else outbound.T.copy(),
        outbound=outbound,
        points=(day.travel.points - day.travel.points[0]) * (day.travel.radius or 1.0) * _ROUNDED_DOWN,
        sites=day.sites,
        stops=_stops(day.sites, cheapest_trip, _least_trip_cost(source, shortest_trip)),
        vehicles=day.vehicles,
        capacity=day.capacity,
        load_weight=(totals[0] or 1.0) / np.where(totals > 0, totals, 1.0),
        allowed=day.allowed,
        depot_windows=day.depot_windows,
        can_replace=can_replace,
        patterns=patterns.patterns,
        pattern_days=patterns.days,
        pattern_loads=patterns.loads,
        former_units=_former_units(source, order, fleet),
        near=near,
        adjacent=adjacent,
    )
    longest_real = source.scale.distance.longest
    longest = float(day.travel.distance.max(where=day.travel.distance < np.inf, initial=longest_real))
    customers = _customers(source, order, data, patterns)
    customers["depot_distance"] = shortest_trip
    customers["absence"] = customers["priority"] * absence_price(source, data, longest)
    is_kept = np.isin(order, list(kept))
    return PreparedSearch(data, day, order, customers, fleet, longest, longest_real, legs.length, is_kept, most_routes)


def _evaluator(source: ProblemData, order: np.ndarray, fleet: SearchFleet) -> RouteData:
    """With the search's places and vehicle types, and the rows of all days, one day after the other."""
    columns = zip(*(day[1:] for day in source.sites[: source.days]), strict=True)
    sites = Sites(source.depots, *(np.concatenate([day[order] for day in column]) for column in columns))
    place = np.tile(np.arange(source.places), source.days)
    first_of_day = np.arange(len(place)) - place
    pickup_rows = np.where(sites.pickup_place < 0, -1, first_of_day + np.argsort(order)[sites.pickup_place])
    day = source.route_data()
    return day._replace(
        travel=source.travel.between(order),
        sites=sites._replace(place=place, pickup_place=pickup_rows),
        first_reload=len(place),
        vehicles=day.vehicles[fleet.vehicle],
        fleet_size=np.ascontiguousarray(fleet.size[0]),  # any other layout would compile the kernels again
        capacity=day.capacity[fleet.vehicle],
        allowed=day.allowed[fleet.vehicle].take(order, axis=1),
        may_reload=day.may_reload[fleet.vehicle],
    )


def _stops(sites: Sites, least_solo_cost: np.ndarray, least_trip_cost: np.ndarray) -> np.ndarray:
    stops = NodeRules.zeros(len(sites.service))
    stops["opens"] = sites.windows[:, 0, 0]
    stops["closes"] = heuristic_time(sites.windows[:, -1, 1])
    stops["service"] = sites.service
    stops["windows"] = sites.window_count
    stops["least_solo_cost"] = least_solo_cost[sites.place]
    stops["least_trip_cost"] = least_trip_cost[sites.place]
    return stops


def _least_trip_cost(source: ProblemData, shortest_trip: np.ndarray) -> np.ndarray:
    """With one depot, a new trip is a round trip. With several it may lie on the way."""
    return shortest_trip * source.vehicles["distance_cost"].min() * (source.depots == 1)


def _can_replace(day: RouteData) -> np.ndarray:
    """Any field of a vehicle that is not named here must be equal."""
    prices = {"fixed_cost", "distance_cost", "horizon_cost"}
    may_be_higher = {"closes", "max_distance", "max_duration", "max_stops", "max_trips", "max_reloads"}
    # A faster vehicle could wait longer, and would be paid otherwise.
    is_paid = day.vehicles["time_cost"].any() or day.vehicles["overtime_cost"].any()
    may_be_lower = {"opens"} if is_paid else {"opens", "pace"}
    can_replace = ~np.eye(len(day.vehicles), dtype=np.bool_)
    for name in set(day.vehicles.dtype.names or ()) - prices:
        compare = np.less_equal if name in may_be_higher else np.greater_equal if name in may_be_lower else np.equal
        can_replace &= compare(day.vehicles[name][:, None], day.vehicles[name])
    restricted = day.allowed[:, ~day.allowed.all(axis=0)].astype(np.float32)
    return can_replace & (restricted @ (1 - restricted).T == 0)


def _round_trips(source: ProblemData) -> tuple[np.ndarray, np.ndarray]:
    """For each place, the shortest route to it alone, and the cheapest. A missing road counts as 0."""
    shortest = np.full(source.places, np.inf)
    cheapest = np.full(source.places, np.inf)
    for vehicle in source.vehicles:
        out, back, _ = source.reachability.direct(vehicle)
        trip = np.nan_to_num(out + back, posinf=0)
        shortest = np.minimum(shortest, trip)
        cheapest = np.minimum(cheapest, vehicle.fixed_cost + vehicle.distance_cost * trip)
    return shortest, cheapest


def _former_units(source: ProblemData, order: np.ndarray, fleet: SearchFleet) -> np.ndarray:
    former = source.former
    if not former.change_cost.any():
        return np.zeros(0, np.int64)
    return fleet.types_of(former.vehicle[order].T.ravel(), former.unit[order].T.ravel())


def _customers(source: ProblemData, order: np.ndarray, data: SearchData, patterns: PatternTables) -> np.ndarray:
    table = CustomerState.zeros(source.places)
    sites = data.sites
    table["has_stock"] = sites.has_stock[: source.places]
    table["pattern"] = table["first_pattern"] = patterns.first
    table["end_pattern"] = patterns.end
    table["former_pattern"] = patterns.former
    table["change_cost"] = source.former.change_cost[order]
    table["unit"] = ANY_UNIT
    table["priority"][source.depots :] = priority_weights(sites.priority[source.depots : source.places], source.days)
    # A customer with a single visit has one face whoever calls.
    repeats = np.cumsum(np.append(0, data.patterns["end"] - data.patterns["first"] > 1))
    table["same_vehicle"] = source.same_vehicle[order] & (repeats[patterns.end] > repeats[patterns.first])
    number = np.argsort(order)
    link_shipments(table, [number[list(own)] for own in source.problem.shipments], np.isinf(sites.skip_cost))
    table["has_options"] = patterns.has_options | table["same_vehicle"] | (patterns.former >= 0)
    return table
