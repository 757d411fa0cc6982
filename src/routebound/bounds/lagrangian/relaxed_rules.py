"""The rules that a table's levels do not keep, as costs on its arcs."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.arcs import ArcMatrices
from routebound.bounds.relaxation.data import BoundData, VehicleGroup


class SideLimit(NamedTuple):
    """A route pays a dual for each unit by which it passes its group's limit, and earns it for each one left."""

    use: np.ndarray  # broadcasts to [tail, head]
    limits: np.ndarray  # [group]


def pair_penalties(data: BoundData, arcs: ArcMatrices, group: VehicleGroup) -> np.ndarray:
    """[tail, head]: the least that the tail's earliness and the head's lateness cost together."""
    sites = data.sites[group.day]
    early, late = (np.append(cost[data.places], 0.0) for cost in (sites.early_cost, sites.late_cost))
    wanted_from, wanted_to = np.append(sites.preferred[data.places], [[0.0, np.inf]], axis=0).T
    soonest = np.append(arcs.reach.earliest, group.opens)
    step = np.where(arcs.usable, arcs.step, 0.0)
    certain = np.maximum(soonest[:, None] + step - wanted_to, 0.0)
    overlap = np.maximum(np.maximum(wanted_from, soonest)[:, None] + step - wanted_to, 0.0)
    return late * certain + np.minimum(early[:, None], late) * (overlap - certain)


def side_limits(data: BoundData, arcs: ArcMatrices, groups: list[VehicleGroup]) -> list[SideLimit]:
    """Each limit that can bind, in units of about what a visit uses."""
    group, able, sides = groups[0], arcs.reach.able, []
    for demand, limits in zip(data.demand[group.day].T, np.array([own.capacity for own in groups]).T, strict=True):
        if (total := demand[able].sum()) > limits.min():
            sides.append((np.append(demand, 0.0), np.minimum(limits, total), demand[able].mean()))
    for use, limit in (
        (arcs.distance, group.max_distance),
        (arcs.step, min(group.max_duration, group.closes - group.opens)),
    ):
        if limit < np.inf:
            shortest = np.where(arcs.usable, use, limit)[:-1].min(axis=1)[able]
            sides.append(
                (
                    np.where(arcs.usable, np.minimum(use, limit), 0.0),
                    np.full(len(groups), limit),
                    max(shortest.mean(), limit / data.size),
                )
            )
    return [SideLimit((use / unit).astype(np.float32), limits / unit) for use, limits, unit in sides]
