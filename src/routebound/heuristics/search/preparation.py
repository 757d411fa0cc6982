"""The search's own tables, from a ProblemData."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from routebound.core.tolerance import SINGLE_PRECISION_ERROR, heuristic_time
from routebound.evaluation.arrays import RouteData, Sites
from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import CustomerPatterns
from routebound.evaluation.travel import distances_between, durations_between, nearest_customers
from routebound.heuristics.search.layout import CustomerState, NodeRules, Pattern, SearchData, Shape
from routebound.heuristics.search.numbering import by_neighbourhood
from routebound.heuristics.search.trip_tables import link_shipments, shared_patterns, with_reloads

# How many near customers a ruin may reach, how many set the numbering, and how many the length of a short leg.
ADJACENT, NUMBERED_BY, SPACED_BY = 160, 9, 10
# A missed visit counts as at least so many of the next lower priority, while the highest stays within the second.
PRIORITY_STEP, MOST_PRIORITY = 100, 10**9
# What a unit of waiting counts as, in travel time, when neighbours are ranked (Vidal et al. 2013).
WAITING_WEIGHT = 0.2
# Keeps a single-precision distance from coming out above the true one.
_ROUNDED_DOWN = 1 - SINGLE_PRECISION_ERROR
# An estimate adds up two such distances, each of them rounded twice and then lowered.
_ROUNDINGS_IN_AN_ESTIMATE = 5


class PreparedSearch(NamedTuple):
    """A problem ready for any number of searchers. They number the places in their own order."""

    data: SearchData
    evaluator: RouteData
    original: np.ndarray  # [place]: its number in the problem
    customers: np.ndarray  # [place] of CustomerState
    fleet_size: np.ndarray  # [day, type]
    longest_leg: float
    longest_real_leg: float  # the same without stand-ins
    spacing: float  # the length of a short leg
    kept: np.ndarray  # [place]: whether it must stay where the first plan has it
    most_routes: int | None  # on any day


def prepare_search(
    source: ProblemData, renumber: bool = True, kept: Collection[int] = (), most_routes: int | None = None
) -> PreparedSearch:
    adjacent = nearest_customers(source.travel, source.depots, ADJACENT)
    order = by_neighbourhood(adjacent[:, :NUMBERED_BY], source.depots) if renumber else np.arange(source.places)
    number = np.argsort(order)
    adjacent = number.astype(np.uint32)[adjacent[order]]
    by_day = zip(*(day[1:] for day in source.sites[: source.days]), strict=True)
    sites = Sites(source.depots, *(np.concatenate([day[order] for day in column]) for column in by_day))
    place = np.tile(np.arange(source.places), source.days)
    pickup_rows = np.where(sites.pickup_place < 0, -1, number[sites.pickup_place] + np.arange(len(place)) - place)
    sites = sites._replace(place=place, pickup_place=pickup_rows)
    travel, allowed = source.travel.between(order), source.allowed.take(order, axis=1)
    day = source.route_data()._replace(travel=travel, sites=sites, allowed=allowed, first_reload=len(place))
    near = _near(day, adjacent, source.days)
    day = with_reloads(day, source)
    travel, sites, allowed = day.travel, day.sites, day.allowed
    patterns = _patterns(source, order, kept)
    shortest_trip, cheapest_trip = (trips[order] for trips in _round_trips(source))
    outbound = (travel.distance.min(axis=0) * _ROUNDED_DOWN).astype(np.float32)
    can_replace = _can_replace(day)
    totals = (sites.demand + sites.pickup).sum(axis=0)
    data = SearchData(
        shape=_shape(source, day, can_replace),
        travel=travel,
        inbound=outbound if np.array_equal(outbound, outbound.T) else outbound.T.copy(),
        outbound=outbound,
        points=(travel.points - travel.points[0]) * (travel.radius or 1.0) * _ROUNDED_DOWN,
        sites=sites,
        stops=_stops(sites, cheapest_trip, _least_trip_cost(source, shortest_trip)),
        vehicles=day.vehicles,
        capacity=day.capacity,
        load_weight=(totals[0] or 1.0) / np.where(totals > 0, totals, 1.0),
        allowed=allowed,
        depot_windows=day.depot_windows,
        can_replace=can_replace,
        patterns=_pattern_table(patterns),
        quantities=np.vstack([own.quantity for own in patterns]) if sites.has_stock.any() else np.empty((0, 0)),
        near=near,
        adjacent=adjacent,
    )
    real = source.scale.distance
    longest = float(travel.distance.max(where=travel.distance < np.inf, initial=real.longest))
    customers = _customers(sites, patterns, shortest_trip, source.days)
    link_shipments(customers, [number[list(own)] for own in source.problem.shipments], np.isinf(sites.skip_cost))
    customers["absence"] = customers["priority"] * _absence_price(source, data, longest)
    legs = distances_between(travel, np.arange(source.places)[:, None], adjacent[:, : SPACED_BY + 1])
    data.shape[0].shared_addresses = (legs[source.depots :, 1:] == 0).sum() / max(1, legs[source.depots :, 1:].size)
    spacing = _spacing(legs, real.stand_in) or _spacing(
        distances_between(travel, adjacent[:, :1], adjacent), real.stand_in
    )
    times = durations_between(travel, np.arange(source.places)[:, None], adjacent[:, : SPACED_BY + 1])
    real_legs = (legs < real.stand_in) & (times < source.scale.duration.stand_in)
    data.shape[0].time_per_distance = times[real_legs].sum() / (legs[real_legs].sum() or 1.0)
    data.shape[0].keeps, fleet_size = len(kept) > 0, source.count[: source.days]
    return PreparedSearch(
        data, day, order, customers, fleet_size, longest, real.longest, spacing, np.isin(order, list(kept)), most_routes
    )


def _spacing(legs: np.ndarray, stand_in: float) -> float:
    """Legs within one address do not count."""
    real = legs[(legs > 0) & (legs < stand_in)]
    return float(real.mean()) if len(real) else 0.0


def _shape(source: ProblemData, day: RouteData, can_replace: np.ndarray) -> np.ndarray:
    table = Shape.zeros(1)
    shape = table[0]
    vehicles = day.vehicles
    shape.depots = source.depots
    shape.places = source.places
    shape.days = source.days
    shape.first_reload = day.first_reload
    shape.first_head = len(day.sites.place)
    # A move may hold a few emptied routes open while it starts others.
    shape.slots = max(1, np.minimum(source.count[: source.days].sum(axis=1), 2 * source.places).sum())
    shape.has_shipments = bool(source.problem.shipments)
    shape.by_trip = not day.only_delivers
    shape.paid = source.paid
    _choose_timing(shape, day)
    shape.own_times = day.travel.duration is not day.travel.distance or np.isinf(day.travel.distance).any()
    shape.mixed = can_replace.any()
    shape.missing_arc_rate = (vehicles["distance_cost"] + vehicles["time_cost"] * vehicles["pace"]).max() or 1.0
    shape.largest_load = day.capacity[:, 0].max()
    longest_leg_cost = source.scale.distance.longest * vehicles["distance_cost"].max()
    shape.estimate_error = _ROUNDINGS_IN_AN_ESTIMATE * SINGLE_PRECISION_ERROR * longest_leg_cost
    return table


def _choose_timing(shape: np.record, day: RouteData) -> None:
    """The quickest way of timing a route that is exact for these rules."""
    sites = day.sites
    vehicles = day.vehicles
    reload_windows = day.depot_windows[day.may_reload.any(axis=0)]
    has_later_windows = sites.windows.shape[1] > 1
    may_wait = sites.windows[:, :, 0].any() or vehicles["earliest_end"].any()
    may_wait |= sites.release.any() or reload_windows[:, 0].any()
    waits_count = may_wait and (shape["paid"] or np.isfinite(vehicles["max_duration"]).any())
    may_be_late = np.isfinite(sites.windows[:, :, 1]).any() or np.isfinite(vehicles["closes"]).any()
    may_be_late |= not sites.window_count.all()
    shape["exact_timing"] = day.soft or len(day.breaks) > 0 or (waits_count and has_later_windows)
    shape["needs_schedule"] = shape["exact_timing"] or waits_count or (sites.release.any() and has_later_windows)
    shape["timed"] = shape["needs_schedule"] or may_be_late or shape["by_trip"]


def _stops(sites: Sites, least_solo_cost: np.ndarray, least_trip_cost: np.ndarray) -> np.ndarray:
    stops = NodeRules.zeros(len(sites.service))
    stops["opens"], stops["closes"] = sites.windows[:, 0, 0], heuristic_time(sites.windows[:, -1, 1])
    stops["service"], stops["windows"] = sites.service, sites.window_count
    stops["least_solo_cost"], stops["least_trip_cost"] = least_solo_cost[sites.place], least_trip_cost[sites.place]
    return stops


def _least_trip_cost(source: ProblemData, shortest_trip: np.ndarray) -> np.ndarray:
    """With one depot, a new trip is a round trip. With several it may lie on the way."""
    return shortest_trip * source.vehicles["distance_cost"].min() * (source.depots == 1)


def _can_replace(day: RouteData) -> np.ndarray:
    """Any field of a vehicle that is not named here must be equal."""
    # A faster vehicle could wait longer, and would be paid otherwise.
    paid = day.vehicles["time_cost"].any() or day.vehicles["overtime_cost"].any()
    higher, lower = (
        ("closes", "max_distance", "max_duration", "max_stops", "max_trips"),
        ["opens"] if paid else ["opens", "pace"],
    )
    can_replace = ~np.eye(len(day.vehicles), dtype=np.bool_)
    for name in set(day.vehicles.dtype.names or ()) - {"fixed_cost", "distance_cost"}:
        compare = np.less_equal if name in higher else np.greater_equal if name in lower else np.equal
        can_replace &= compare(day.vehicles[name][:, None], day.vehicles[name])
    restricted = day.allowed[:, ~day.allowed.all(axis=0)].astype(np.float32)
    return can_replace & (restricted @ (1 - restricted).T == 0)


def _round_trips(source: ProblemData) -> tuple[np.ndarray, np.ndarray]:
    """For each place, the shortest route to it alone, and the cheapest. A missing road counts as 0."""
    shortest, cheapest = np.full((2, source.places), np.inf)
    for vehicle in source.vehicles:
        out, back, _ = source.reachability.direct(vehicle)
        trip = np.nan_to_num(out + back, posinf=0)
        shortest, cheapest = (
            np.minimum(shortest, trip),
            np.minimum(cheapest, vehicle.fixed_cost + vehicle.distance_cost * trip),
        )
    return shortest, cheapest


def _patterns(source: ProblemData, order: np.ndarray, kept: Collection[int]) -> list[CustomerPatterns]:
    shared: dict[int, CustomerPatterns] = {}
    for places in source.problem.shipments:
        shared |= zip(
            places, shared_patterns([source.patterns[place - source.depots] for place in places]), strict=True
        )
    return [
        shared.get(place) or _worth_trying(source, place, place in kept) for place in order[source.depots :].tolist()
    ]


def _worth_trying(source: ProblemData, place: int, kept: bool) -> CustomerPatterns:
    """No visit first, then by visits missed. Extra visits pay only with stock, or as a short cut in a matrix."""
    patterns, problem = source.patterns[place - source.depots], source.problem
    if len(patterns.cost) <= 2:
        return patterns
    order = 1 + np.argsort(patterns.missing[1:], kind="stable")
    if not source.sites[0].has_stock[place] and not problem.has_matrices and not kept:
        masks = _day_masks(patterns.visits)
        complete = masks[1:][patterns.missing[1:] == 0]
        one_day_fewer = masks[order, None] ^ (patterns.visits[order] << np.arange(source.days))
        order = order[~(np.isin(one_day_fewer, complete) & patterns.visits[order]).any(axis=1)]
    return CustomerPatterns(*(column[[0, *order]] for column in patterns))


def _day_masks(visits: np.ndarray) -> np.ndarray:
    return visits @ (1 << np.arange(visits.shape[1]))


def _pattern_table(patterns: list[CustomerPatterns]) -> np.ndarray:
    visits, _, cost, missing = map(np.concatenate, zip(*patterns, strict=True))
    table = Pattern.zeros(len(cost))
    table["days"], table["cost"], table["missing"] = _day_masks(visits), cost, missing
    return table


def _customers(sites: Sites, patterns: list[CustomerPatterns], shortest_trip: np.ndarray, days: int) -> np.ndarray:
    table = CustomerState.zeros(len(shortest_trip))
    table["depot_distance"], table["has_stock"] = shortest_trip, sites.has_stock[: len(table)]
    customers, counts = table[sites.depots :], np.array([len(own.cost) for own in patterns])
    customers["end_pattern"] = np.cumsum(counts)
    customers["pattern"] = customers["first_pattern"] = customers["end_pattern"] - counts
    customers["priority"] = _priority_weights(sites.priority[sites.depots : len(table)], days)
    customers["has_options"] = [np.count_nonzero(own.missing == 0) != 1 for own in patterns]
    return table


def _priority_weights(urgency: np.ndarray, days: int) -> np.ndarray:
    """A missed visit outweighs all less urgent ones together. With too many priorities for that, it outweighs some."""
    _, ranks, counts = np.unique(urgency, return_inverse=True, return_counts=True)
    weights = [1.0]
    for count in counts[:-1].tolist():
        weights.append(min(weights[-1] * max(PRIORITY_STEP, 1 + days * count), 1e18))
    if weights[-1] > MOST_PRIORITY:
        weights = (np.geomspace(1, MOST_PRIORITY, len(weights)) + np.arange(len(weights))).tolist()
    return np.array(weights)[ranks]


def _absence_price(source: ProblemData, data: SearchData, longest_leg: float) -> float:
    """Well above what serving one more visit can cost."""
    vehicles, sites = data.vehicles, data.sites
    price = (
        vehicles["fixed_cost"].max() + 4 * data.shape[0].missing_arc_rate * longest_leg + data.patterns["cost"].max()
    )
    if source.soft or source.paid:
        times = np.concatenate(
            [
                sites.windows.ravel(),
                sites.preferred.ravel(),
                vehicles["opens"],
                vehicles["earliest_end"],
                source.breaks["opens"],
                sites.release,
                source.depot_windows[:, 0],
            ]
        )
        longest_drive = source.scale.duration.longest * vehicles["pace"].max()
        span = (
            times[np.isfinite(times)].max()
            + 10 * (longest_drive + sites.service.max() + vehicles["reload_time"].max())
            + source.breaks["duration"].sum()
        )
        price += 10 * span * max(sites.early_cost.max(), sites.late_cost.max())
        price += span * (vehicles["time_cost"] + vehicles["overtime_cost"]).max()
    return 100 * source.days * max(map(len, source.problem.shipments), default=1) * (price or 1.0)


def _near(day: RouteData, adjacent: np.ndarray, days: int) -> np.ndarray:
    """The adjacent customers, with those whose windows suit being served just before or after coming first."""
    places, sites, pace = np.arange(len(adjacent))[:, None], day.sites, day.vehicles["pace"].min()
    opens = sites.windows[:, 0, 0].reshape(days, -1).min(axis=0)
    closes = sites.windows[:, -1, 1].reshape(days, -1).max(axis=0)

    def remoteness(origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        drive = np.nan_to_num(durations_between(day.travel, origins, targets) * pace, posinf=1e30)
        wait = opens[targets] - (closes[origins] + sites.service[origins] + drive)
        late = opens[origins] + sites.service[origins] + drive - closes[targets]
        return drive + WAITING_WEIGHT * np.maximum(wait, 0) + np.maximum(late, 0)

    score = np.minimum(remoteness(places, adjacent), remoteness(adjacent, places))
    score[adjacent == places] = np.inf
    return np.take_along_axis(adjacent, np.argsort(score, axis=1, kind="stable"), axis=1)
