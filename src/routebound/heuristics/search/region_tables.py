"""Cut the search's tables down to one region, so that a worker gets, and keeps in memory, no more than it needs.

A region numbers its places anew, in their old order. Vehicle types keep their numbers.
"""

import numpy as np

from routebound.evaluation.arrays import RouteData, Sites
from routebound.heuristics.search.layout import Pattern, SearchData, Shape
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.heuristics.search.regions import Region
from routebound.heuristics.search.tuning import Tuning

# So many lists of neighbours stay in the processor's cache while they are renumbered.
_ROWS_AT_A_TIME = 256


def visit_nodes(shape: Shape, places: np.ndarray) -> np.ndarray:
    """The nodes of these places, one day after the other."""
    return (np.arange(shape.days)[:, None] * shape.places + places).ravel()


def numbers_within(chosen: np.ndarray, count: int) -> np.ndarray:
    """For each of so many places or nodes, its number among the chosen.

    The others get 0. That is a depot's, which the search passes over wherever it looks for a customer or a leg.
    """
    numbers = np.zeros(count, np.uint32)
    numbers[chosen] = np.arange(len(chosen))
    return numbers


def tables_of_region(whole: PreparedSearch, region: Region, patterns: np.ndarray) -> PreparedSearch:
    """`patterns` are those that the whole plan gives each place."""
    data = whole.data
    places = region.places
    shape = _shape(data.shape, region)
    number = numbers_within(places, data.shape.places)
    nodes = visit_nodes(data.shape, places)
    rows = np.append(nodes, data.shape.first_reload + np.arange(shape.first_head - shape.first_reload))
    # With reloads, the depots' copies follow the places.
    ends = np.append(places, np.arange(data.shape.places, len(data.travel.points)))
    outbound = data.outbound.take(ends, axis=0).take(ends, axis=1) if data.travel.dense else data.outbound
    vehicles = data.vehicles.copy()
    # A region's vehicles are leased already, unless it has whole units.
    vehicles["horizon_cost"] *= shape.by_unit
    own = data._replace(
        shape=shape,
        travel=data.travel.between(ends),
        inbound=outbound if data.inbound is data.outbound else outbound.T.copy(),
        outbound=outbound,
        points=data.points[ends],
        sites=_sites(data.sites, rows, number),
        stops=data.stops[rows],
        vehicles=vehicles,
        allowed=data.allowed.take(ends, axis=1),
        former_units=data.former_units[nodes] if len(data.former_units) else data.former_units,
        near=_neighbours(data.near[:, : Tuning.neighbours_scanned], places, number),
        adjacent=_neighbours(data.adjacent, places, number),
    )
    customers = whole.customers[places]
    for link in ("first_in_shipment", "next_in_shipment"):
        customers[link] = _relinked(customers[link], number)
    if shape.days > 1:
        own = _with_visits_held(own, customers, patterns[places], _visited_days(shape, region, number))
    return whole._replace(
        data=_with_own_patterns(own, customers),
        evaluator=_evaluator(whole.evaluator, own),
        original=whole.original[places],
        customers=customers,
        fleet=whole.fleet._replace(size=region.fleet_size),
        kept=whole.kept[places],
        most_routes=region.most_routes,
    )


def _shape(whole: Shape, region: Region) -> Shape:
    places = len(region.places)
    first_reload = whole.days * places
    # A visit has a reload on each side at most.
    reloads = min(whole.first_head - whole.first_reload, whole.depots + 2 * first_reload + 1)
    slots_a_day = np.clip(region.fleet_size.sum(axis=1).max(), 1, 2 * places)
    return whole._replace(
        places=places, first_reload=first_reload, first_head=first_reload + reloads, slots=int(whole.days * slots_a_day)
    )


def _neighbours(whole: np.ndarray, places: np.ndarray, number: np.ndarray) -> np.ndarray:
    own = np.empty((len(places), whole.shape[1]), whole.dtype)
    for first in range(0, len(places), _ROWS_AT_A_TIME):
        rows = slice(first, first + _ROWS_AT_A_TIME)
        number.take(whole[places[rows]], out=own[rows], mode="wrap")
    return own


def _sites(whole: Sites, rows: np.ndarray, number: np.ndarray) -> Sites:
    sites = Sites(whole.depots, *(column[rows] for column in whole[1:]))
    return sites._replace(
        place=_relinked(sites.place, number),
        pickup_place=_relinked(sites.pickup_place, numbers_within(rows, len(whole.place))),
    )


def _relinked(links: np.ndarray, number: np.ndarray) -> np.ndarray:
    return np.where(links < 0, links, number[links])


def _evaluator(whole: RouteData, data: SearchData) -> RouteData:
    """Each searcher makes its own working memory, so here only the sizes count."""
    stops = 2 * data.shape.places + 2
    room = {key: getattr(whole, key)[:stops] for key in ("trial", "rows", "loaded", "detours", "offsets")}
    return whole._replace(
        travel=data.travel,
        sites=data.sites,
        vehicles=data.vehicles,
        allowed=data.allowed,
        first_reload=data.shape.first_reload,
        scratch=np.broadcast_to(0.0, whole.scratch.shape),
        **room,
    )


def _visited_days(shape: Shape, region: Region, number: np.ndarray) -> np.ndarray:
    """[place, day], by the region's routes."""
    visited = np.zeros((shape.places, shape.days), np.bool_)
    for tour in region.tours:
        visited[number[list(tour.stops)], tour.day] = True
    visited[: shape.depots] = False
    return visited


def _with_visits_held(data: SearchData, customers: np.ndarray, chosen: np.ndarray, visited: np.ndarray) -> SearchData:
    """A customer with visits in other regions must keep its days. It gets two patterns: none, and its visits here."""
    leaders = customers["first_in_shipment"]
    chosen = customers["first_pattern"] + (chosen - customers["first_pattern"])[leaders]
    current = data.patterns[chosen]
    counts = visited.sum(axis=1)
    held = np.flatnonzero((counts > 0) & (counts < current["end"] - current["first"]))
    entries = [
        entry
        for place in held.tolist()
        for entry in range(current["first"][place], current["end"][place])
        if visited[place, data.pattern_days[entry]]
    ]
    table = Pattern.zeros(len(data.patterns) + 2 * len(held))
    table[: len(data.patterns)] = data.patterns
    absent = len(data.patterns) + 2 * np.arange(len(held))
    present = absent + 1
    table["end"][present] = len(data.pattern_days) + np.cumsum(counts[held])
    table["first"][present] = table["first"][absent] = table["end"][absent] = table["end"][present] - counts[held]
    table["missing"][absent] = counts[held] * (leaders[held] == held)
    customers["former_pattern"][held] = np.where(customers["former_pattern"][held] == chosen[held], present, -1)
    customers["first_pattern"][held] = absent
    customers["end_pattern"][held] = present + 1
    customers["has_options"][held] = customers["former_pattern"][held] >= 0
    return data._replace(
        patterns=table,
        pattern_days=np.append(data.pattern_days, data.pattern_days[entries]),
        pattern_loads=np.append(data.pattern_loads, data.pattern_loads[entries]),
    )


def _with_own_patterns(data: SearchData, customers: np.ndarray) -> SearchData:
    """Only the patterns of these customers, who are pointed to their new rows."""
    own = customers[data.shape.depots :]
    size = len(data.patterns) + 1
    users = np.bincount(own["first_pattern"], minlength=size) - np.bincount(own["end_pattern"], minlength=size)
    is_used = np.cumsum(users)[:-1] > 0
    row = np.append(0, np.cumsum(is_used))
    for pointer in ("first_pattern", "end_pattern", "former_pattern"):
        own[pointer] = _relinked(own[pointer], row)
    own["pattern"] = own["first_pattern"]
    visits = data.patterns["end"] - data.patterns["first"]
    table = data.patterns[is_used]
    table["end"] = np.cumsum(visits[is_used])
    table["first"] = table["end"] - visits[is_used]
    entries = np.repeat(is_used, visits)
    return data._replace(
        patterns=table, pattern_days=data.pattern_days[entries], pattern_loads=data.pattern_loads[entries]
    )
