"""The arcs of some vehicle groups together, which are listed only on demand."""

from collections.abc import Callable, Sequence

import numpy as np

from routebound.bounds.relaxation.arcs import ArcList, ArcPreprocessor
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.bounds.relaxation.fleet import best_of, grouped
from routebound.bounds.relaxation.usable_arcs import (
    ADDRESS,
    BACK,
    DISTANCE,
    IDENTICAL,
    NO_ADDRESS,
    OUT,
    RANK,
    STEP,
    ArcLimits,
    measure_arcs,
)
from routebound.evaluation.reachability import Reach
from routebound.evaluation.travel import distances_between, durations_between, setups_between


class GroupArcs:
    """For groups of one day and profile.

    A route may come to a customer from any start from which it can be served, and leave for any such end.
    """

    def __init__(self, preprocessor: ArcPreprocessor, groups: Sequence[VehicleGroup]) -> None:
        data = preprocessor.data
        group = best_of(groups)
        homes = [best_of(alike) for alike in grouped(groups, lambda member: member.ends)]
        reaches = [preprocessor.reach(home) for home in homes]
        self.size = data.size
        self.reach = reach = _widest(reaches)
        # A customer whom none can serve gets no arcs anyway.
        serving = np.array([own.able | ~reach.able for own in reaches])
        demand = data.demand[group.day]
        tight = 2 * demand.max(axis=0) > group.capacity
        self.limits = ArcLimits(
            travel=data.travel,
            profile=group.profile,
            pace=float(group.pace),
            place=data.places,
            service=data.service,
            earliest=np.append(np.where(reach.able, reach.earliest, np.inf), group.opens),
            latest=np.append(np.where(reach.able, reach.latest, -np.inf), group.closes),
            depot_arcs=_depot_arcs(data, homes, serving, group.pace),
            demand=demand[:, tight].copy(order="C"),
            capacity=group.capacity[tight],
            homes=np.packbits(serving[: 0 if serving.all() else None].T, axis=1).copy(order="C"),
            release=data.release,
            first_reload=data.customer_count,
            orders=_orders(preprocessor),
            barred=np.all([preprocessor.barred(home) for home in homes], axis=0),
        )

    def between(self, tails: np.ndarray, heads: np.ndarray) -> ArcList:
        """The distance is infinite where an arc cannot be used."""
        arcs = ArcList(tails.astype(np.int32), heads.astype(np.int32), np.empty(len(tails)), np.empty(len(tails)))
        measure_arcs(self.limits, *arcs)
        return arcs

    def usable(self) -> ArcList:
        nodes = self.size + 1
        arcs = self.between(*np.divmod(np.arange(nodes**2, dtype=np.int32), nodes))
        return arcs.only(arcs.distance < np.inf)


def _widest(reaches: list[Reach]) -> Reach:
    able = np.any([reach.able for reach in reaches], axis=0)
    earliest = np.min([np.where(reach.able, reach.earliest, np.inf) for reach in reaches], axis=0)
    latest = np.max([np.where(reach.able, reach.latest, -np.inf) for reach in reaches], axis=0)
    return Reach(np.where(able, earliest, reaches[0].earliest), np.where(able, latest, reaches[0].latest), able)


def _depot_arcs(data: BoundData, homes: list[VehicleGroup], serving: np.ndarray, pace: float) -> np.ndarray:
    """By the nearest of the homes. `serving` is [home, customer]."""
    profile = homes[0].profile
    starts, ends = np.array([home.ends for home in homes]).T[:, :, None]

    def nearest(between: Callable[..., np.ndarray], origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        return between(data.travel, origins, targets, profile).min(axis=0, where=serving, initial=np.inf)

    arcs = np.empty((2, 2, data.size))
    arcs[OUT, DISTANCE] = nearest(distances_between, starts, data.places)
    arcs[BACK, DISTANCE] = nearest(distances_between, data.places, ends)
    parking = setups_between(data.travel, 0, data.places, profile)
    arcs[OUT, STEP] = pace * nearest(durations_between, starts, data.places) + parking
    arcs[BACK, STEP] = pace * nearest(durations_between, data.places, ends) + data.service
    is_reload = np.arange(data.size) >= data.customer_count
    arcs[OUT, :, is_reload != homes[0].load_first] = np.inf
    arcs[BACK, :, is_reload != homes[0].unload_last] = np.inf
    return arcs


def _orders(preprocessor: ArcPreprocessor) -> np.ndarray:
    orders = np.full((preprocessor.data.size, 3), NO_ADDRESS, np.int32)
    for address, (members, identical) in enumerate(preprocessor.addresses):
        orders[members, ADDRESS] = address
        orders[members, RANK] = np.arange(len(members))
        orders[members, IDENTICAL] = identical
    return orders
