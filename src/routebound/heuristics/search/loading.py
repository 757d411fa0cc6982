"""Fit any tours to the fleet, the visit patterns and the shipments, so that a search can start from them.

A set of days is a mask here, with a bit for each day.
"""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from routebound.core.problem.plan import Tour, trips_of, without_empty_trips
from routebound.heuristics.search.layout import ANY_UNIT, SearchData, WorkingSolution


class TourFitter:
    def __init__(self, data: SearchData, plan: WorkingSolution) -> None:
        self._data = data
        self._plan = plan
        self._depots = data.sites.depots
        self._best_patterns: dict[tuple[int, int], tuple[int, int]] = {}

    def fitted(self, tours: Iterable[Tour]) -> list[Tour]:
        """Give each route a vehicle and each customer the best pattern within its days; drop the visits left over."""
        customers = self._plan.customers
        masks = [0] * len(customers)
        units = [ANY_UNIT] * len(customers)
        is_tied = customers["same_vehicle"].tolist()
        driven = []
        for tour in self._with_vehicles(tours):
            stops = []
            for place in tour.stops:
                if is_tied[place] and units[place] == ANY_UNIT:
                    units[place] = tour.vehicle
                is_first_visit = not masks[place] >> tour.day & 1
                if place < self._depots or (is_first_visit and units[place] in (ANY_UNIT, tour.vehicle)):
                    masks[place] |= 1 << tour.day
                    stops.append(place)
            driven.append(tour._replace(stops=tuple(stops)))
        if self._data.shape.has_shipments:
            masks = self._whole_shipments(driven, masks)
        customers["unit"] = units
        chosen = self._choose_patterns(masks)
        return [kept for tour in driven if (kept := self._on_days(tour, chosen)).stops]

    def take_as_they_are(self, tours: list[Tour]) -> None:
        """For one day's tours that fit already. A customer's last pattern is then that of its visit."""
        customers = self._plan.customers
        stops = np.fromiter(itertools.chain.from_iterable(tour.stops for tour in tours), np.int64)
        visited = stops[stops >= self._depots]
        customers["unit"] = ANY_UNIT
        customers["pattern"] = customers["first_pattern"]
        customers["pattern"][visited] = customers["end_pattern"][visited] - 1

    def _with_vehicles(self, tours: Iterable[Tour]) -> Iterator[Tour]:
        """A tour whose type has none to spare gets the type with most."""
        spare = self._plan.spare.copy()
        for tour in tours:
            if tour.day < len(spare) and spare[tour.day].sum() > self._plan.reserve[tour.day]:
                vehicle = tour.vehicle if spare[tour.day, tour.vehicle] else int(spare[tour.day].argmax())
                spare[tour.day, vehicle] -= 1
                yield Tour(vehicle, tour.stops, tour.day)

    def _whole_shipments(self, tours: list[Tour], masks: list[int]) -> list[int]:
        """Each place's days, less those on which its shipment is not whole and in order on one trip."""
        source = self._data.sites.pickup_place[: len(masks)].tolist()
        first = self._plan.customers["first_in_shipment"].tolist()
        for tour in tours:
            for _, places in trips_of(tour.stops, self._depots):
                passed = {-1}
                for place in places:
                    if source[place] not in passed:
                        masks[place] &= ~(1 << tour.day)
                    passed.add(place)
        for place, leader in enumerate(first):
            masks[leader] &= masks[place]
        return [masks[leader] for leader in first]

    def _choose_patterns(self, masks: list[int]) -> list[int]:
        """Returns the days of each place's pattern."""
        customers = self._plan.customers[self._depots :]
        rows = zip(customers["first_pattern"].tolist(), customers["end_pattern"].tolist(), strict=True)
        chosen = [self._best_pattern(*own, mask) for own, mask in zip(rows, masks[self._depots :], strict=True)]
        customers["pattern"] = [pattern for pattern, _ in chosen]
        return masks[: self._depots] + [mask for _, mask in chosen]

    def _best_pattern(self, first: int, end: int, mask: int) -> tuple[int, int]:
        """Of these patterns, the first that keeps the most of these days and needs no other; and its days."""
        if (first, mask) not in self._best_patterns:
            best = (first, 0)
            for pattern, (start, stop) in enumerate(self._data.patterns[["first", "end"]][first:end].tolist(), first):
                days = sum(1 << day for day in self._data.pattern_days[start:stop].tolist())
                if not days & ~mask and days.bit_count() > best[1].bit_count():
                    best = (pattern, days)
                if days == mask:
                    break
            self._best_patterns[first, mask] = best
        return self._best_patterns[first, mask]

    def _on_days(self, tour: Tour, masks: list[int]) -> Tour:
        stops = tuple(place for place in tour.stops if masks[place] >> tour.day & 1)
        if self._data.shape.by_trip:
            stops = without_empty_trips(stops, self._depots, self._data.vehicles[tour.vehicle])
        return tour._replace(stops=stops)


def fewest_routes(data: SearchData, customers: np.ndarray, fleet_size: np.ndarray) -> int:
    """By what these customers must get from a depot on a single day; 0 in a week, or if the fleet is too small."""
    sites = data.sites
    required = customers[np.isinf(sites.skip_cost[customers]) & (sites.pickup_place[customers] < 0)]
    rooms = np.repeat(data.capacity * data.vehicles["max_trips"][:, None], fleet_size[0], axis=0)
    room_of_largest = np.cumsum(-np.sort(-rooms, axis=0), axis=0)
    enough = (room_of_largest >= sites.demand[required].sum(axis=0)).all(axis=1)
    return 1 + int(enough.argmax()) if len(fleet_size) == 1 and len(required) and enough.any() else 0
