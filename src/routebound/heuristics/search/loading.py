"""Fit any tours to the fleet, the visit patterns and the shipments, so that a search can start from them."""

from collections.abc import Iterable, Iterator

import numpy as np

from routebound.core.problem.plan import Tour, trips_of, without_empty_trips
from routebound.heuristics.search.layout import SearchData, WorkingSolution


def fitted_tours(data: SearchData, plan: WorkingSolution, tours: Iterable[Tour]) -> list[Tour]:
    """Give each route a vehicle and each customer the best pattern within its days; drop the visits left over."""
    spare, depots, by_trip = plan.spare.copy(), data.sites.depots, data.shape[0]["by_trip"]
    masks, driven = [0] * len(plan.customers), []
    for vehicle, stops, day, _ in tours:
        if day < len(spare) and spare[day].sum() > plan.reserve[day]:
            vehicle = vehicle if spare[day, vehicle] else int(spare[day].argmax())
            spare[day, vehicle] -= 1
            driven.append(Tour(vehicle, tuple(_first_visits(stops, depots, masks, day)), day))
    chosen = _choose_patterns(data, plan, _whole_shipments(data, plan, driven, masks) if by_trip else np.array(masks))
    kept = [t._replace(stops=tuple(p for p in t.stops if p < depots or chosen[p] >> t.day & 1)) for t in driven]
    if by_trip:
        kept = [tour._replace(stops=without_empty_trips(tour.stops, depots)) for tour in kept]
    return [tour for tour in kept if tour.stops]


def _first_visits(stops: Iterable[int], depots: int, masks: list[int], day: int) -> Iterator[int]:
    """The reloads, and the customers who have no visit on the day yet. `masks` has a bit for each day of a visit."""
    for place in stops:
        if place < depots or not masks[place] >> day & 1:
            masks[place] |= 1 << day
            yield place


def _whole_shipments(data: SearchData, plan: WorkingSolution, tours: list[Tour], masks: list[int]) -> np.ndarray:
    """Each place's days, less those on which its shipment is not whole and in order on one trip."""
    source, first, days = data.sites.pickup_place.tolist(), plan.customers["first_in_shipment"], np.array(masks)
    for tour in tours:
        for _, places in trips_of(tour.stops, data.sites.depots):
            passed = {-1}
            for place in places:
                days[place] &= ~((source[place] not in passed) << tour.day)
                passed.add(place)
    np.bitwise_and.at(days, first, days.copy())
    return days[first]


def _choose_patterns(data: SearchData, plan: WorkingSolution, masks: np.ndarray) -> list[int]:
    """Returns the days of each place's pattern."""
    patterns, customers = data.patterns, plan.customers[data.sites.depots :]
    owner = data.sites.depots + np.repeat(
        np.arange(len(customers)), customers["end_pattern"] - customers["first_pattern"]
    )
    days_kept = np.where(patterns["days"] & ~masks[owner], -1, np.bitwise_count(patterns["days"]).astype(int))
    customers["pattern"] = np.lexsort((-days_kept, owner))[customers["first_pattern"]]
    return patterns["days"][plan.customers["pattern"]].tolist()


def fewest_routes(data: SearchData, customers: np.ndarray, fleet_size: np.ndarray) -> int:
    """By what these customers must get from a depot on a single day; 0 in a week, or if the fleet is too small."""
    required = customers[np.isinf(data.sites.skip_cost[customers]) & (data.sites.pickup_place[customers] < 0)]
    rooms = np.repeat(data.capacity * data.vehicles["max_trips"][:, None], fleet_size[0], axis=0)
    enough = (np.cumsum(-np.sort(-rooms, axis=0), axis=0) >= data.sites.demand[required].sum(axis=0)).all(axis=1)
    return 1 + int(enough.argmax()) if len(fleet_size) == 1 and len(required) and enough.any() else 0
