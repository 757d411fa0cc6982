"""A first plan for a large day by savings (Clarke and Wright 1964), which lays out long routes better than insertion.

It heeds loads, the span of the windows, and limits on a route. The search repairs whatever else its routes break.
"""

from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.evaluation.route_cost import limit_excess
from routebound.evaluation.segments import Segment, end_segment, merge, start_segment
from routebound.evaluation.travel import distances_between, drive_times
from routebound.heuristics.search.preparation import PreparedSearch

# A customer is joined only to one of so many near ones, which keeps the list of pairs linear in size.
NEIGHBOURS = 40
# The clock is read after so many pairs.
PAIRS_PER_BATCH = 50_000
# Stands in for a missing road or an unlimited capacity, so that prices can still be compared.
_UNLIMITED = 1e15


class _Chain(NamedTuple):
    """A route's customers, without its depots."""

    stops: list[int]
    load: list[float]
    segment: Segment


def savings_tours(prepared: PreparedSearch, should_stop: Callable[[], bool]) -> list[Tour]:
    """Each vehicle type joins the customers whom it serves most cheaply for their load. The longest come first."""
    data = prepared.data
    places = np.arange(data.sites.depots, len(prepared.original))
    least = np.full(len(places), np.inf)
    kinds = np.full(len(places), -1)
    for kind, vehicle in enumerate(data.vehicles):
        trip = distances_between(data.travel, vehicle.start, places, vehicle.profile)
        trip = trip + distances_between(data.travel, places, vehicle.end, vehicle.profile)
        cost = vehicle.fixed_cost + vehicle.distance_cost * np.minimum(trip, _UNLIMITED)
        price = cost / min(data.capacity[kind, 0], _UNLIMITED)
        able = data.allowed[kind, places] & (data.sites.demand[places] <= data.capacity[kind]).all(axis=1)
        better = able & (price < least) & (prepared.fleet.size[0, kind] > 0)
        least[better] = price[better]
        kinds[better] = kind
    tours = [
        Tour(kind, stops)
        for kind in np.unique(kinds[kinds >= 0]).tolist()
        for stops in _Merger(prepared, kind, places[kinds == kind]).routes(should_stop)
    ]
    return sorted(tours, key=lambda tour: -len(tour.stops))


class _Merger:
    """A chain is known by its two end customers, at each of which `_chains` has it."""

    def __init__(self, prepared: PreparedSearch, kind: int, places: np.ndarray) -> None:
        data = prepared.data
        self._data = data
        self._places = places
        self._capacity = data.capacity[kind].tolist()
        # Plain numbers are much quicker to read than a record's fields.
        fields = dict(zip(data.vehicles.dtype.names or (), data.vehicles[kind].tolist(), strict=True))
        self._vehicle: Any = SimpleNamespace(**fields)
        every = np.arange(len(prepared.original))
        self._out, self._drive_out = (own.tolist() for own in self._legs(self._vehicle.start, every))
        self._back, self._drive_back = (own.tolist() for own in self._legs(every, self._vehicle.end))
        is_symmetric = data.inbound is data.outbound and self._vehicle.start == self._vehicle.end
        self._reversible = is_symmetric and not data.shape.timed
        rules = data.stops[places][["service", "opens", "closes"]].tolist()
        loads = data.sites.demand[places].tolist()
        self._chains = {
            place: _Chain([place], load, Segment(0.0, service, opens + service, closes))
            for place, load, (service, opens, closes) in zip(places.tolist(), loads, rules, strict=True)
        }

    def routes(self, should_stop: Callable[[], bool]) -> Iterator[tuple[int, ...]]:
        near = self._data.near[self._places, :NEIGHBOURS]
        lasts = np.repeat(self._places, near.shape[1])
        firsts = near.ravel()
        lengths, drives = self._legs(lasts, firsts)
        saved = np.array(self._back)[lasts] + np.array(self._out)[firsts] - np.nan_to_num(lengths)
        order = np.argsort(-saved, kind="stable")[: np.count_nonzero(saved >= 0)]
        for batch in np.array_split(order, 1 + len(order) // PAIRS_PER_BATCH):
            columns = (own[batch].tolist() for own in (lasts, firsts, lengths, drives))
            for last, first, length, drive in zip(*columns, strict=True):
                if last in self._chains and first in self._chains:
                    self._join(last, first, length, drive)
            if should_stop():
                break
        return (tuple(chain.stops) for end, chain in self._chains.items() if end == chain.stops[0])

    def _legs(self, origins: Any, targets: Any) -> tuple[np.ndarray, np.ndarray]:
        legs = (self._data.travel, origins, targets, self._vehicle.profile)
        return distances_between(*legs), drive_times(*legs, self._vehicle.pace)

    def _join(self, last: int, first: int, length: float, drive: float) -> None:
        before = self._chains[last]
        after = self._chains[first]
        is_in_order = before.stops[-1] == last and after.stops[0] == first
        if before is after or not (self._reversible or is_in_order):
            return
        load = [one + other for one, other in zip(before.load, after.load, strict=True)]
        if any(own > room for own, room in zip(load, self._capacity, strict=True)):
            return
        if before.segment.ready + drive > after.segment.due:
            return
        start = before.stops if before.stops[-1] == last else before.stops[::-1]
        end = after.stops if after.stops[0] == first else after.stops[::-1]
        joined = _Chain(start + end, load, merge(before.segment, length, drive, after.segment))
        if self._can_be_driven(joined):
            del self._chains[last], self._chains[first]
            self._chains[start[0]] = self._chains[end[-1]] = joined

    def _can_be_driven(self, chain: _Chain) -> bool:
        vehicle = self._vehicle
        first = chain.stops[0]
        last = chain.stops[-1]
        if vehicle.opens + self._drive_out[first] > chain.segment.due:
            return False
        whole = merge(start_segment(vehicle, vehicle.opens), self._out[first], self._drive_out[first], chain.segment)
        whole = merge(whole, self._back[last], self._drive_back[last], end_segment(vehicle))
        return whole.ready <= vehicle.closes and limit_excess(vehicle, whole, len(chain.stops), 0) == 0
