"""Arc preprocessing: the arcs that a group of vehicles can drive, given its loads and hours."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.addresses import interchangeable_orders
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.bounds.relaxation.fleet import best_of, grouped
from routebound.evaluation.reachability import Paths, Reach
from routebound.evaluation.travel import drive_times, setups_between

# Arcs take 24 bytes each.
_KEPT_ARCS = 6_000_000


class ArcList(NamedTuple):
    """The arcs that a group may use, sorted by tail. `step` is the tail's service and the drive."""

    tails: np.ndarray
    heads: np.ndarray
    distance: np.ndarray
    step: np.ndarray

    def keys(self, size: int) -> np.ndarray:
        """Each arc's place in a flattened matrix of [tail, head]."""
        return self.tails.astype(np.int64) * (size + 1) + self.heads

    def only(self, kept: np.ndarray | slice) -> "ArcList":
        return ArcList(*(column[kept] for column in self))


class ArcMatrices(NamedTuple):
    """The same as [tail, head], with the depot last."""

    usable: np.ndarray
    distance: np.ndarray
    step: np.ndarray
    reach: Reach


def least_times(reach: Reach, tails: np.ndarray, heads: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Each arc's step, with the wait that even the latest start at its tail cannot avoid."""
    return np.maximum(np.append(reach.earliest, -np.inf)[heads] - np.append(reach.latest, np.inf)[tails], step)


class ArcPreprocessor:
    """Keeps what is worked out about each group, as far as memory allows."""

    def __init__(self, data: BoundData) -> None:
        self.data = data
        self._arcs: dict[int, tuple[VehicleGroup, ArcList]] = {}

    @cached_property
    def _addresses(self) -> list[tuple[np.ndarray, bool]]:
        return interchangeable_orders(self.data.source)

    def paths(self, group: VehicleGroup) -> Paths:
        """By customer, the shortest distances from the group's start and to its end."""
        out, back, loss = self.data.source.reachability.shortest(group)
        return Paths(out[self.data.places], back[self.data.places], loss)

    def reach(self, group: VehicleGroup) -> Reach:
        """By customer, with loads and access."""
        data = self.data
        earliest, latest, able = (
            part[data.places] for part in data.source.reachability.of(group, data.sites[group.day])
        )
        able &= group.serves
        return Reach(np.where(able, earliest, group.opens), np.where(able, latest, group.opens), able)

    def costs(self, group: VehicleGroup, roads: ArcList) -> np.ndarray:
        """The least that each arc adds to a route's distance cost and wage."""
        reach = self.reach(group) if group.time_cost else None
        return group.cost_of(roads.distance, least_times(reach, roads.tails, roads.heads, roads.step) if reach else 0.0)

    def route(self, group: VehicleGroup, stops: Sequence[int]) -> ArcList:
        """The arcs of a route, whether or not it can be driven."""
        data = self.data
        nodes = np.array([data.size, *stops, data.size])
        places = np.array([group.start, *data.places[nodes[1:-1]], group.end])
        drive = drive_times(data.travel, places[:-1], places[1:], group.profile, group.pace)
        step = np.append(0.0, data.service[nodes[1:-1]]) + drive
        return ArcList(nodes[:-1], nodes[1:], data.travel.distance[group.profile, places[:-1], places[1:]], step)

    def arcs(self, group: VehicleGroup) -> ArcList:
        """Needs a matrix."""
        if id(group) in self._arcs:
            return self._arcs[id(group)][1]
        usable, distance, step, _ = self.matrices([group])
        tails, heads = (ends.astype(np.int32) for ends in np.nonzero(usable))
        roads = ArcList(tails, heads, distance[usable], step[usable])
        if sum(len(kept.tails) for _, kept in self._arcs.values()) < _KEPT_ARCS:
            self._arcs[id(group)] = (group, roads)
        return roads

    def matrices(self, groups: Sequence[VehicleGroup]) -> ArcMatrices:
        """For groups of one day and profile together.

        A route may come to a customer from any start from which it can be served, and leave for any such end.
        """
        data = self.data
        group = best_of(groups)
        homes = [best_of(alike) for alike in grouped(groups, lambda member: member.ends)]
        reaches = [self.reach(home) for home in homes]
        reach = _widest(reaches)
        # A customer whom none can serve gets no arcs anyway.
        serving = np.array([own.able | ~reach.able for own in reaches])
        distance, duration = (
            _between(matrix[group.profile], data.places, homes, serving)
            for matrix in (data.travel.distance, data.travel.duration)
        )
        step = group.pace * duration + np.append(data.service, 0.0)[:, None]
        step[:, :-1] += setups_between(data.travel, np.append(data.places, 0)[:, None], data.places, group.profile)
        able = np.append(reach.able, True)
        usable = np.isfinite(distance) & able & able[:, None]
        usable &= np.append(reach.earliest, group.opens)[:, None] + step <= np.append(reach.latest, group.closes)
        for demand, capacity in zip(data.demand[group.day].T, group.capacity, strict=True):
            if 2 * demand.max() > capacity:
                usable[:-1, :-1] &= demand + demand[:, None] <= capacity
        if not serving.all():
            by_home = serving.astype(np.float32)
            usable[:-1, :-1] &= by_home.T @ by_home > 0
        np.fill_diagonal(usable, False)
        for members, identical in self._addresses:
            order = np.arange(len(members))
            usable[np.ix_(members, members)] &= order == order[:, None] + 1 if identical else order > order[:, None]
        return ArcMatrices(usable, distance, step, reach)


def _widest(reaches: list[Reach]) -> Reach:
    able = np.any([reach.able for reach in reaches], axis=0)
    earliest = np.min([np.where(reach.able, reach.earliest, np.inf) for reach in reaches], axis=0)
    latest = np.max([np.where(reach.able, reach.latest, -np.inf) for reach in reaches], axis=0)
    return Reach(np.where(able, earliest, reaches[0].earliest), np.where(able, latest, reaches[0].latest), able)


def _between(matrix: np.ndarray, places: np.ndarray, homes: list[VehicleGroup], serving: np.ndarray) -> np.ndarray:
    """[tail, head], with the nearest of the homes last. `serving` is [home, customer]."""
    nodes = np.append(places, 0)
    legs = matrix.take(nodes, 0).take(nodes, 1)
    out = matrix[[home.start for home in homes]][:, places]
    back = matrix[:, [home.end for home in homes]][places].T
    legs[-1, :-1] = out.min(axis=0, where=serving, initial=np.inf)
    legs[:-1, -1] = back.min(axis=0, where=serving, initial=np.inf)
    return legs
