"""Arc preprocessing: the arcs that a group of vehicles can drive, given its loads and hours."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.addresses import interchangeable_orders
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.evaluation.reachability import Paths, Reach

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


def least_times(reach: Reach, tails: np.ndarray, heads: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Each arc's step, with the wait that even the latest start at its tail cannot avoid."""
    return np.maximum(np.append(reach.earliest, -np.inf)[heads] - np.append(reach.latest, np.inf)[tails], step)


class ArcPreprocessor:
    """Keeps what is worked out about each group, as far as memory allows."""

    def __init__(self, data: BoundData) -> None:
        self.data = data
        self._arcs: dict[int, tuple[VehicleGroup, ArcList]] = {}

    @cached_property
    def addresses(self) -> list[tuple[np.ndarray, bool]]:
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

    def barred(self, group: VehicleGroup) -> np.ndarray:
        """[tail, head]: arcs that other rules than its loads and hours forbid. Empty if there are no such rules."""
        return np.zeros((0, 0), np.bool_)

    def costs(self, group: VehicleGroup, roads: ArcList) -> np.ndarray:
        """The least that each arc adds to a route's distance cost and wage."""
        reach = self.reach(group) if group.time_cost else None
        return group.cost_of(roads.distance, least_times(reach, roads.tails, roads.heads, roads.step) if reach else 0.0)

    def arcs(self, group: VehicleGroup) -> ArcList:
        """All of them. Only now are kernels loaded, which the quick bounds do without."""
        from routebound.bounds.relaxation.group_arcs import GroupArcs

        if id(group) in self._arcs:
            return self._arcs[id(group)][1]
        roads = GroupArcs(self, [group]).usable()
        if sum(len(kept.tails) for _, kept in self._arcs.values()) < _KEPT_ARCS:
            self._arcs[id(group)] = (group, roads)
        return roads
