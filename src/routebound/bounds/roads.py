"""Where and when a group of vehicles can drive."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routebound.bounds.network import Group, Network, forgiving
from routebound.instances.travel import distances_between

# The most by which rounding shortens a leg, and so breaks the triangle inequality.
_ROUNDING_LOSS = {"none": 0.0, "round": 0.5, "dimacs": 0.1}
_KEPT_ARCS = 6_000_000


class Reach(NamedTuple):
    """By customer, the shortest way from a depot and back to one. A real way may be `loss` shorter for each leg."""

    out: np.ndarray
    back: np.ndarray
    loss: float


class Hours(NamedTuple):
    """By customer, limits on the start of service, and whether the group can call at all."""

    earliest: np.ndarray
    latest: np.ndarray
    able: np.ndarray


class Roads(NamedTuple):
    """The arcs that a group may use, sorted by tail. `step` is the tail's service and the drive."""

    tails: np.ndarray
    heads: np.ndarray
    distance: np.ndarray
    step: np.ndarray

    def keys(self, size: int) -> np.ndarray:
        """Each arc's place in a flattened matrix of [tail, head]."""
        return self.tails.astype(np.int64) * (size + 1) + self.heads

    def only(self, kept: np.ndarray | slice) -> "Roads":
        return Roads(*(column[kept] for column in self))


class Atlas:
    """Keeps what is worked out about each group, as far as memory allows."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._reaches: dict[tuple[tuple[int, ...], bool], Reach] = {}
        self._roads: dict[int, tuple[Group, Roads]] = {}

    def reach(self, depots: tuple[int, ...], in_time: bool = False) -> Reach:
        key = (depots, in_time and self.network.problem.durations is not None)
        if key not in self._reaches:
            self._reaches[key] = _reach(self.network, *key)
        return self._reaches[key]

    def hours(self, group: Group, depots: tuple[int, ...] = ()) -> Hours:
        """With `depots`, as if the group could use any of them."""
        network, depots = self.network, depots or (group.depot,)
        way, drive = self.reach(depots), self.reach(depots, in_time=True)
        shortcut = way.loss * (network.size + 1)
        out, back = (group.pace * np.maximum(length - shortcut, 0.0) for length in (drive.out, drive.back))
        able = group.serves & np.isfinite(out + back)
        windows = network.sites[group.day].windows[network.places]
        starts = np.maximum(windows[:, :, 0], (group.opens + out)[:, None])
        earliest = np.where(starts <= forgiving(windows[:, :, 1]), starts, np.inf).min(axis=1)
        latest = np.minimum(forgiving(windows[:, -1, 1]), group.closes - network.service - np.where(able, back, 0.0))
        able &= np.isfinite(earliest) & (earliest <= latest) & (out + network.service + back <= group.max_duration)
        able &= way.out + way.back - shortcut <= group.max_distance
        return Hours(np.where(able, earliest, group.opens), np.where(able, latest, group.opens), able)

    def route(self, group: Group, stops: Sequence[int]) -> Roads:
        """The arcs of a route, whether or not it can be driven."""
        network = self.network
        nodes = np.array([network.size, *stops, network.size])
        places = np.append(network.places, group.depot)[nodes]
        drive = group.pace * network.travel.duration[places[:-1], places[1:]]
        step = np.append(0.0, network.service[nodes[1:-1]]) + drive
        return Roads(nodes[:-1], nodes[1:], network.travel.distance[places[:-1], places[1:]], step)

    def roads(self, group: Group) -> Roads:
        """Needs a matrix."""
        if id(group) in self._roads:
            return self._roads[id(group)][1]
        roads = _roads(self.network, group, self.hours(group))
        if sum(len(kept.tails) for _, kept in self._roads.values()) < _KEPT_ARCS:
            self._roads[id(group)] = (group, roads)
        return roads


def _roads(network: Network, group: Group, hours: Hours) -> Roads:
    places = np.append(network.places, group.depot)
    distance = network.travel.distance[places][:, places]
    step = group.pace * network.travel.duration[places][:, places] + np.append(network.service, 0.0)[:, None]
    able = np.append(hours.able, True)
    usable = np.isfinite(distance) & able & able[:, None]
    usable &= np.append(hours.earliest, group.opens)[:, None] + step <= np.append(hours.latest, group.closes)
    for demand, capacity in zip(network.demand[group.day].T, group.capacity, strict=True):
        if 2 * demand.max() > capacity:
            usable[:-1, :-1] &= demand + demand[:, None] <= capacity
    np.fill_diagonal(usable, False)
    tails, heads = np.nonzero(usable)
    return Roads(tails.astype(np.int32), heads.astype(np.int32), distance[usable], step[usable])


def _reach(network: Network, depots: tuple[int, ...], in_time: bool) -> Reach:
    travel, places = network.travel, network.places
    if travel.dense:
        matrix = travel.duration if in_time else travel.distance
        return Reach(_shortest_paths(matrix, depots, places), _shortest_paths(matrix.T, depots, places), 0.0)
    way = np.full(network.size, np.inf)
    for depot in depots:
        way = np.minimum(way, distances_between(travel._replace(rounding=0), np.array(depot), places) * (1 - 1e-12))
    return Reach(way, way, _ROUNDING_LOSS[network.problem.rounding])


def _shortest_paths(matrix: np.ndarray, depots: tuple[int, ...], places: np.ndarray) -> np.ndarray:
    best = matrix[list(depots), places[0] :].min(axis=0)
    settled = np.zeros(len(places))
    for _ in places:
        nearest = np.argmin(best + settled)
        settled[nearest] = np.inf
        np.minimum(best, best[nearest] + matrix[places[nearest], places[0] :], out=best)
    return best
