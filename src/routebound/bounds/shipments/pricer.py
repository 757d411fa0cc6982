"""The cheapest routes of a group under prices, with as much of the pairing as there is time for.

A shipment that is tracked is held open from its pickup to its deliveries. The stops of the others may be made in any
order and by any route, which can only lower the bound.
"""

import math
from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.bounds.shipments.labels import DONE, DURATION, NONE, TOO_LONG, Network, Pruning, pick_varied
from routebound.bounds.shipments.limits import DISTANCE, route_limits, shortcuts
from routebound.bounds.shipments.network import mirrored, plain_network, with_arcs, with_memory, with_tracked
from routebound.bounds.shipments.pairing import PairedRoads, Pairing
from routebound.bounds.shipments.store import Labelling, Labellings
from routebound.core.tolerance import NEGLIGIBLE, NUDGE, TINY

# A walk starts out remembering the nearest stops. Its memory is one word, in which the stop itself takes a bit.
_FIRST_NEIGHBOURS = 4
_MOST_NEIGHBOURS = 62
# The levels of time in a table of completion bounds, and in a beam.
_COMPLETION_LEVELS = 256
_BEAM_LEVELS = 24
# Completion bounds may take this share of a pricing's time.
_COMPLETION_SHARE = 0.5
# Of so many of the cheapest walks, those are kept that have this share of stops that are new.
_WALKS_RANKED = 3_000
_NEW_SHARE = 0.15
# About what a guess takes beside its labelling: at least, and for each arc.
_SECONDS_PER_GUESS = 1e-3
_SECONDS_PER_ARC = 3e-8


class Beam(NamedTuple):
    """A guess keeps so many labels for each stop and level of time, and tries so many arcs out of each stop."""

    width: int
    arcs: int


# Each is tried once the one before finds no more.
BEAMS = (Beam(1, 12), Beam(3, 25), Beam(12, 60))


class CostedWalk(NamedTuple):
    stops: tuple[int, ...]
    cost: float


class PricedWalks(NamedTuple):
    """After an exact pricing, no route has a reduced cost under `least`."""

    least: float
    walks: list[CostedWalk]


class PairedPricer:
    """It tracks the first `tracked` of the shipments that it can serve, of which there are `shipments`."""

    def __init__(
        self, data: BoundData, group: VehicleGroup, roads: PairedRoads, pairing: Pairing, labellings: Labellings
    ) -> None:
        self._group = group
        self._roads = roads
        self._pairing = pairing
        self._plain = plain_network(data, group, roads, pairing)
        self._ranked = _by_worth(pairing, roads, self._plain)
        self.shipments = self.tracked = len(self._ranked)
        self._shortcuts = shortcuts(roads, pairing, data.travel.metric)
        self._resources = route_limits(data, group, roads)
        self._binding: list[int] = []
        self._allowed = np.ones_like(roads.usable)
        self._cycles = np.zeros((data.size + 1, data.size), np.bool_)
        self._most_walks = 10 + data.size // 4
        self._weights = _weights(self._plain)
        self._closeness = _closeness(self._plain, group)
        self._guessing = labellings.guessing
        self._backward = labellings.backward
        self._forward = labellings.forward
        self.work = 0  # of the last exact pricing
        self.can_track_fewer = True
        self._rebuild()

    def track(self, count: int) -> None:
        self.tracked = count
        self._rebuild()

    def restrict(self, allowed: np.ndarray) -> None:
        """To these arcs, as [tail, head]."""
        if not np.array_equal(allowed, self._allowed):
            self._allowed = allowed
            self._rebuild()

    def guess(self, prices: np.ndarray, below: float, beam: Beam, budget: Budget) -> list[CostedWalk]:
        """Some routes with a reduced cost under `below`."""
        budget.spend(_SECONDS_PER_GUESS + _SECONDS_PER_ARC * self._cost.size)
        network = self._priced(prices)
        listed = self._listed
        if beam.arcs < len(prices):
            score = np.where(listed, self._closeness - self.shared_out(prices), np.inf)
            listed = listed & (score <= np.partition(score, beam.arcs, axis=1)[:, beam.arcs, None])
            listed[-1] = self._listed[-1]
        pruning = self._pruning(below, np.full((len(listed), _BEAM_LEVELS), -np.inf), beam.width)
        self._guessing.run(with_arcs(network, listed), pruning, budget, math.inf)
        return self._found(self._guessing, prices, below).walks

    def price(self, prices: np.ndarray, below: float, budget: Budget, seconds: float) -> PricedWalks | None:
        """Exactly. None if that takes more than so many seconds of counted work, or too much memory."""
        completion = self._completion(prices, budget, _COMPLETION_SHARE * seconds)
        while True:
            status = self._forward.run(self._priced(prices), self._pruning(below, completion, 0), budget, seconds)
            if status == DONE:
                self.work = self._forward.work + self._backward.work
                return self._found(self._forward, prices, below)
            if status != TOO_LONG or not self._remember(self._forward.walk(self._forward.store.progress[0].last_label)):
                return None
            self._rebuild()

    def tighten(self, walks: list[tuple[int, ...]]) -> bool:
        """Rule out these walks' cycles, and keep from now on the limits that they pass. Says whether any had either."""
        remembered = [self._remember(stops) for stops in walks]
        passed = {resource for stops in walks for resource in self._passed(stops)}.difference(self._binding)
        self._binding += sorted(passed)
        self._rebuild()
        return any(remembered) or bool(passed)

    def allows(self, stops: tuple[int, ...]) -> bool:
        """Whether an earlier walk keeps to the pairing, memory and limits of now, and owes no overtime."""
        network = self._network
        is_open: set[int] = set()
        last_seen: dict[int, int] = {}
        for position, stop in enumerate(stops):
            if stop in last_seen and (network.bit_of[stops[last_seen[stop] : position], stop] != NONE).all():
                return False
            last_seen[stop] = position
            fresh = self._opened_at[stop]
            if (self._is_tracked[stop] and stop not in is_open) or not is_open.isdisjoint(fresh):
                return False
            is_open.discard(stop)
            is_open.update(fresh)
        return not is_open and not (self._binding and set(self._passed(stops)).intersection(self._binding))

    def _rebuild(self) -> None:
        roads = self._roads
        size = len(self._pairing.pickup)
        self._is_tracked = np.zeros(size, np.bool_)
        self._shipment_of = np.arange(size)
        self.is_paired = np.zeros(size, np.bool_)
        for stops in self._ranked[: self.tracked]:
            self.is_paired[stops] = True
            self._is_tracked[stops[1:]] = True
            self._shipment_of[stops] = stops[0]
        usable = roads.usable & self._allowed
        self._cost = np.where(usable, self._plain.cost, np.inf)
        self._listed = usable[:, :-1] & ~self._is_tracked
        network = with_arcs(with_tracked(self._plain, self._pairing, self._is_tracked), self._listed)
        self._opened_at = [own.tolist() for own in np.split(network.deliveries, network.first_delivery[1:-1])]
        # A tracked delivery cannot be repeated unless its pickup is.
        network = with_memory(network, (self._nearest(~self._is_tracked) | self._cycles) & ~self._is_tracked)
        self._network = self._with_limits(network)
        self._mirror = with_memory(mirrored(self._plain), self._nearest(np.ones(size, np.bool_)) | self._cycles)
        self._mirror = with_arcs(self._mirror, usable.T[:, :-1])

    def _with_limits(self, network: Network) -> Network:
        # The way round a delivery may be barred.
        saved = self._shortcuts if self._allowed.all() else np.full_like(self._shortcuts, np.inf)
        if DISTANCE in self._binding:
            saved = np.where(saved > 0, np.inf, 0.0)
        shortcut = np.multiply(saved, self._group.distance_cost, out=saved.copy(), where=saved < np.inf)
        network = network._replace(shortcut=shortcut)
        if not self._binding:
            return network
        kept = [self._resources[number] for number in sorted({DURATION, *self._binding})]
        uses = np.array([np.broadcast_to(resource.use, network.cost.shape) for resource in kept])
        return network._replace(uses=uses, limits=np.array([resource.limit for resource in kept]))

    def _nearest(self, among: np.ndarray) -> np.ndarray:
        """[node, customer]. Those that a walk could soonest be back at."""
        shortest = self._roads.shortest
        reach = self._roads.reach
        there_and_back = (shortest + shortest.T)[:, :-1]
        may_return = reach.earliest + there_and_back <= reach.latest
        there_and_back = np.where(among & reach.able & may_return, there_and_back, np.inf)
        np.fill_diagonal(there_and_back, np.inf)
        nearest = np.zeros(there_and_back.shape, np.bool_)
        np.put_along_axis(nearest, np.argsort(there_and_back, kind="stable")[:, :_FIRST_NEIGHBOURS], True, axis=1)
        return nearest & (there_and_back < np.inf)

    def _remember(self, stops: tuple[int, ...]) -> bool:
        grown = False
        last_seen: dict[int, int] = {}
        for position, stop in enumerate(stops):
            if stop in last_seen and not self._is_tracked[stop]:
                between = list(stops[last_seen[stop] + 1 : position])
                has_room = self._cycles[between].sum(axis=1).max(initial=0) < _MOST_NEIGHBOURS - _FIRST_NEIGHBOURS
                if has_room and not self._cycles[between, stop].all():
                    self._cycles[between, stop] = grown = True
            last_seen[stop] = position
        return grown

    def _passed(self, stops: tuple[int, ...]) -> list[int]:
        """The resources of which a walk uses more than is free."""
        depot = len(self._pairing.pickup)
        arcs = ((depot, *stops), (*stops, depot))
        shape = self._plain.cost.shape
        used = (np.broadcast_to(resource.use, shape)[arcs].sum() for resource in self._resources)
        return [number for number, amount in enumerate(used) if amount > self._resources[number].free]

    def shared_out(self, prices: np.ndarray) -> np.ndarray:
        """Only the sum of a tracked shipment's prices counts, so each stop gets a share by what it likely costs."""
        shipment = self._shipment_of
        return np.bincount(shipment, prices)[shipment] * self._weights / np.bincount(shipment, self._weights)[shipment]

    def _priced(self, prices: np.ndarray) -> Network:
        shares = self.shared_out(prices)
        prepaid = np.where(self._is_tracked, shares, 0.0)
        paid = shares - prepaid
        np.add.at(paid, self._pairing.pickup[self._is_tracked], prepaid[self._is_tracked])
        return self._network._replace(cost=self._cost - np.append(paid, 0.0), prepaid=np.append(prepaid, 0.0))

    def _pruning(self, below: float, completion: np.ndarray, width: int) -> Pruning:
        below -= self._group.fixed_cost
        cells = (*completion.shape, width)
        return Pruning(
            below=float(below),
            opens=self._group.opens,
            levels_per_time=completion.shape[1] / self._span,
            completion=completion,
            time_value=max(0.0, -below) / self._span,
            beam_scores=np.empty(cells),
            beam_labels=np.empty(cells, np.int32),
        )

    @property
    def _span(self) -> float:
        return max(self._plain.latest[-1] - self._group.opens, NEGLIGIBLE)

    def _completion(self, prices: np.ndarray, budget: Budget, seconds: float) -> np.ndarray:
        """[node, level]: from the walks home that track no shipment, if there is time to find them all."""
        mirror = self._mirror._replace(cost=self._mirror.cost - np.append(self.shared_out(prices), 0.0)[:, None])
        nodes = len(mirror.latest)
        unpruned = self._pruning(math.inf, np.full((nodes, 1), -np.inf), 0)._replace(levels_per_time=0.0)
        status = self._backward.run(mirror, unpruned, budget, seconds)
        # These walks track nothing, so where they are too many it does not help to track next to no shipments.
        self.can_track_fewer = self.tracked > (0 if status in (DONE, TOO_LONG) else self.shipments // 2)
        if status != DONE:
            return np.full((nodes, _COMPLETION_LEVELS), -np.inf)
        labels = self._backward.labels
        levels = (-labels["time"] - self._group.opens) * (_COMPLETION_LEVELS / self._span) + NUDGE
        table = np.full((nodes, _COMPLETION_LEVELS), np.inf)
        np.minimum.at(table, (labels["node"], levels.clip(0, _COMPLETION_LEVELS - 1).astype(np.int64)), labels["cost"])
        return np.minimum.accumulate(table[:, ::-1], axis=1)[:, ::-1].copy()

    def _found(self, labelling: Labelling, prices: np.ndarray, below: float) -> PricedWalks:
        totals = labelling.store.totals[: len(labelling.labels)] + self._group.fixed_cost
        ranked = np.flatnonzero(totals < below)
        ranked = ranked[np.argsort(totals[ranked], kind="stable")[:_WALKS_RANKED]]
        count = pick_varied(
            labelling.store.labels, ranked, np.zeros(len(prices), np.int64), _NEW_SHARE, self._most_walks
        )
        walks = {labelling.walk(number): totals[number] for number in ranked[:count][::-1]}
        found = [CostedWalk(stops, float(total + prices[list(stops)].sum())) for stops, total in walks.items()]
        return PricedWalks(float(totals.min(initial=below)), found)


def _by_worth(pairing: Pairing, roads: PairedRoads, network: Network) -> list[list[int]]:
    """A long ride says much about a route, and one that can be open for long multiplies the labels of many stops."""

    def worth(stops: list[int]) -> float:
        ride = roads.shortest[stops[0], stops[1:]].max()
        return ride / (network.latest[stops].max() - roads.reach.earliest[stops[0]] + TINY) / (len(stops) - 1)

    return sorted((stops for stops in pairing.shipments if roads.reach.able[stops[0]]), key=worth, reverse=True)


def _closeness(network: Network, group: VehicleGroup) -> np.ndarray:
    """[tail, customer]: an arc's cost, with a route's fixed cost and wage for the time that it likely takes."""
    step = network.step.clip(max=network.latest[-1])
    waiting = (network.windows[:, 0, 0] - network.latest[:, None] - step).clip(min=0)
    rate = group.fixed_cost / max(network.latest[-1] - group.opens, NEGLIGIBLE)
    return (network.cost + rate * (step + waiting) + group.time_cost * waiting)[:, :-1]


def _weights(network: Network) -> np.ndarray:
    """By customer, about how long a visit takes: its service, and a short drive there and on."""
    drive = network.step - network.service[:, None]
    near = min(3, len(drive) - 1)
    legs = np.partition(drive, near, axis=0)[near] + np.partition(drive, near, axis=1)[:, near]
    finite = np.isfinite(legs)
    weights = np.where(finite, legs, legs[finite].max(initial=0.0)).clip(min=0) / 2 + network.service
    return weights[:-1] + NEGLIGIBLE * (1 + weights.max())
