"""The rules that a table's levels do not keep, as costs on its arcs."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.arcs import ArcMatrices
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.core.problem.fields import LARGEST_NUMBER
from routebound.core.tolerance import NEGLIGIBLE

# An arc counts for no more than its limit and so many visits, so that a stand-in does not swamp the others.
_LONGEST_USE = 100


class SideLimit(NamedTuple):
    """A route pays a dual for each unit by which it passes its group's limit, and earns it for each one left."""

    use: np.ndarray  # broadcasts to [tail, head]
    limits: np.ndarray  # [group]
    dearest: float  # the most that a unit past the limit can cost; infinite for a hard limit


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
    group = groups[0]
    able = arcs.reach.able
    sides = []

    def add(use: np.ndarray, limits: np.ndarray, unit: float, price: float = np.inf) -> None:
        sides.append(SideLimit((use / unit).astype(np.float32), limits / unit, price * unit))

    rooms = np.array([(*member.capacity, member.max_stops) for member in groups]).T
    for demand, limits in zip((*data.demand[group.day].T, np.ones(data.size)), rooms, strict=True):
        if (total := demand[able].sum()) > limits.min():
            add(np.append(demand, 0.0), np.minimum(limits, total), demand[able].mean())
    for use, limit, price in (
        (arcs.distance, group.max_distance, np.inf),
        (arcs.step, min(group.max_duration, group.closes - group.opens), np.inf),
        (arcs.step, group.regular_duration, group.overtime_cost),
    ):
        if limit < np.inf:
            shortest = np.where(arcs.usable, use, np.inf)[:-1].min(axis=1)[able]
            unit = max(float(np.median(shortest.clip(max=LARGEST_NUMBER))), limit / data.size, NEGLIGIBLE)
            capped = np.where(arcs.usable, np.minimum(use, limit + _LONGEST_USE * unit), 0.0)
            add(capped, np.full(len(groups), limit), unit, price)
    return sides
