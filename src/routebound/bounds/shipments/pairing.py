"""What follows from shipments for a group of vehicles: narrower hours, and arcs that no route can use.

The tests of arcs are those of Dumas, Desrosiers and Soumis (1991), with shortest paths in place of direct legs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.core.tolerance import LAST_DIGITS, relaxed_limit
from routebound.evaluation.data import ProblemData
from routebound.evaluation.reachability import Reach
from routebound.evaluation.travel import drive_times

# What fits in memory: a group keeps up to a dozen matrices.
_MOST_GROUP_ARCS = 5_000_000
# Where a detour may be a shortcut, every one is tried. So many take a second or two, which cannot be cut short.
_MOST_DETOURS = 300_000_000


class Pairing(NamedTuple):
    """The shipments that a bound may rely on, by customer number. In each, a stop comes after its pickup."""

    shipments: list[list[int]]
    pickup: np.ndarray  # [customer]: where its demand is loaded, or -1
    load: np.ndarray  # [customer, dimension]: that demand

    @property
    def shipment_of(self) -> np.ndarray:
        """By customer, the first stop of its shipment, or itself."""
        first = np.arange(len(self.pickup))
        for stops in self.shipments:
            first[stops] = stops[0]
        return first

    @property
    def collected(self) -> np.ndarray:
        """[customer, dimension]: what is loaded there."""
        loads = np.zeros_like(self.load)
        np.add.at(loads, self.pickup[self.pickup >= 0], self.load[self.pickup >= 0])
        return loads

    def without(self, left_out: np.ndarray) -> "Pairing":
        """Without the shipments of these customers."""
        kept = ~np.isin(self.shipment_of, self.shipment_of[left_out])
        shipments = [stops for stops in self.shipments if kept[stops[0]]]
        return Pairing(shipments, np.where(kept, self.pickup, -1), self.load * kept[:, None])


def pairing_of(source: ProblemData) -> Pairing:
    sites = source.sites[0]
    kept = [places for places in source.problem.shipments if _needs_the_same_days(source, places)]
    deliveries = [place for places in kept for place in places[1:]]
    pickup = np.full(source.places, -1)
    pickup[deliveries] = sites.pickup_place[deliveries] - source.depots
    load = np.where(pickup[:, None] >= 0, sites.demand, 0.0)
    shipments = [[place - source.depots for place in places] for places in kept]
    return Pairing(shipments, pickup[source.customers], load[source.customers])


def _needs_the_same_days(source: ProblemData, places: Sequence[int]) -> bool:
    """Otherwise one end may force visits on another that it does not need, and the bounds list no such days."""
    ends = [source.problem.customer(place) for place in places]
    is_plain = not any(end.patterns or end.has_stock or end.former_visits for end in ends)
    return not source.problem.days or (is_plain and len({(end.frequency, end.every) for end in ends}) == 1)


class PairedRoads(NamedTuple):
    """Matrices are [tail, head], with the depot last. A `step` is the tail's service and the drive."""

    usable: np.ndarray
    distance: np.ndarray
    step: np.ndarray
    shortest: np.ndarray  # the least time by way of any stops
    reach: Reach
    never_waits: bool  # whether a route can always leave as the shift begins, and go on without a pause


def can_pair(data: BoundData) -> bool:
    """Whether there is the memory, and the time, for the paired roads of all groups."""
    arcs = len(data.groups) * data.size**2
    return data.travel.dense and arcs <= _MOST_GROUP_ARCS and (data.travel.metric or arcs * data.size <= _MOST_DETOURS)


def paired_roads(data: BoundData, group: VehicleGroup, reach: Reach, pairing: Pairing) -> PairedRoads:
    tails = np.append(data.places, group.start)[:, None]
    heads = np.append(data.places, group.end)
    distance = data.travel.distance[group.profile][tails, heads]
    step = np.append(data.service, 0.0)[:, None] + drive_times(data.travel, tails, heads, group.profile, group.pace)
    shortest = step if data.travel.metric else _shortest_paths(step)
    room = group.capacity[: pairing.load.shape[1]]
    never_waits = _never_waits(data, group, reach, pairing, shortest)
    if never_waits and group.max_duration < np.inf:
        # Its duration then limits its times.
        latest = relaxed_limit(group.opens + group.max_duration) - shortest[:-1, -1]
        able = reach.able & (reach.earliest <= latest)
        reach = Reach(reach.earliest, np.where(able, np.minimum(reach.latest, latest), reach.earliest), able)
    reach = _narrowed(reach, pairing, shortest, room)
    able = np.append(reach.able, True)
    usable = np.isfinite(distance) & able & able[:, None]
    usable[:-1, :-1] &= _are_in_time(reach, pairing, step[:-1, :-1], shortest[:-1, :-1]) & _fit(pairing, room)
    deliveries = np.flatnonzero(pairing.pickup >= 0)
    usable[deliveries, pairing.pickup[deliveries]] = False
    usable[-1, deliveries] = False
    usable[pairing.pickup[deliveries], -1] = False
    np.fill_diagonal(usable, False)
    return PairedRoads(usable, distance, step, shortest, reach, never_waits)


def _shortest_paths(step: np.ndarray) -> np.ndarray:
    shortest = step.copy()
    for stop in range(len(step) - 1):
        np.minimum(shortest, shortest[:, stop, None] + shortest[stop], out=shortest)
    return shortest


def _never_waits(data: BoundData, group: VehicleGroup, reach: Reach, pairing: Pairing, shortest: np.ndarray) -> bool:
    soonest = group.opens + shortest[-1, :-1]
    for delivery in (stop for stops in pairing.shipments for stop in stops[1:]):
        pickup = pairing.pickup[delivery]
        soonest[delivery] = max(soonest[delivery], soonest[pickup] + shortest[pickup, delivery])
    opens = np.maximum(data.sites[group.day].windows[data.places, -1, 0], reach.earliest)
    return not (data.source.soft or group.breaks) and bool((opens <= soonest * (1 + LAST_DIGITS))[reach.able].all())


def _narrowed(reach: Reach, pairing: Pairing, shortest: np.ndarray, room: np.ndarray) -> Reach:
    """A vehicle that cannot make one stop of a shipment makes none."""
    earliest = reach.earliest.copy()
    latest = reach.latest.copy()
    able = reach.able & (pairing.collected <= room).all(axis=1)
    for stops in pairing.shipments:
        rides = [(pairing.pickup[stop], stop) for stop in stops[1:]]
        if not (able[stops].all() and all(shortest[ride] < np.inf for ride in rides)):
            able[stops] = False
            continue
        for pickup, delivery in rides:
            earliest[delivery] = max(earliest[delivery], earliest[pickup] + shortest[pickup, delivery])
        for pickup, delivery in reversed(rides):
            latest[pickup] = min(latest[pickup], relaxed_limit(latest[delivery]) - shortest[pickup, delivery])
        able[stops] = (earliest[stops] <= latest[stops]).all()
    return Reach(np.where(able, earliest, reach.earliest), np.where(able, latest, reach.latest), able)


def _are_in_time(reach: Reach, pairing: Pairing, step: np.ndarray, shortest: np.ndarray) -> np.ndarray:
    """[tail, head]: whether the two can follow each other, after both their pickups and before both their deliveries.

    Of several deliveries from one place, that which closes first is looked at.
    """
    earliest, latest, _ = reach
    delivery = np.full(len(step), -1)
    for stop in np.argsort(-latest, kind="stable"):
        if pairing.pickup[stop] >= 0:
            delivery[pairing.pickup[stop]] = stop
    shipment = pairing.shipment_of
    apart = shipment[:, None] != shipment
    with np.errstate(invalid="ignore"):
        at_tail = _soonest_after_both(earliest, latest, shortest, pairing.pickup, apart)
        # Backwards in time, deliveries come first.
        at_head = -_soonest_after_both(-latest, -earliest, shortest.T, delivery, apart).T
        return np.maximum(at_tail + step, earliest) <= relaxed_limit(np.where(at_head > -np.inf, at_head, -1.0))


def _soonest_after_both(
    earliest: np.ndarray, latest: np.ndarray, shortest: np.ndarray, before: np.ndarray, apart: np.ndarray
) -> np.ndarray:
    """[stop, other]: its soonest start after the stops that come `before` both, or infinity if that is too late."""

    def then(time: np.ndarray, origin: np.ndarray, target: np.ndarray) -> np.ndarray:
        start = np.maximum(time + shortest[origin, target], earliest[target])
        return np.where(start <= relaxed_limit(latest[target]), start, np.inf)

    stop = np.arange(len(before))[:, None]
    own = before[:, None]
    after_theirs = then(earliest[before], before, stop)
    after_both = np.minimum(
        then(then(earliest[own], own, before), before, stop), then(then(earliest[before], before, own), own, stop)
    )
    return np.where(apart & (before >= 0), np.where(own >= 0, after_both, after_theirs), earliest[:, None])


def _fit(pairing: Pairing, room: np.ndarray) -> np.ndarray:
    """[tail, head]: whether the goods of both fit before, between and after them."""
    shipment = pairing.shipment_of
    fit = np.ones((len(shipment), len(shipment)), np.bool_)
    for delivered, collected, capacity in zip(pairing.load.T, pairing.collected.T, room, strict=True):
        fit &= np.maximum(delivered, collected)[:, None] + delivered <= capacity
        fit &= collected[:, None] + collected <= capacity
    return fit | (shipment[:, None] == shipment)
