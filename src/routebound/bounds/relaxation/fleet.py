"""How many routes each group can run, and the least that they can add to a bound."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.core.tolerance import LOAD_SUM_ERROR

_ROUNDED_SIZES = 8
# Rounding gains nothing with a unit under this share of the load, or where it leaves under this share of a unit over.
_SMALLEST_UNIT = 1e-4
_SMALLEST_REST = 1e-3
# A bound's work grows with the groups, and past this many, similar ones are priced together.
GROUPS_PER_DAY = 12
_LOWER_IS_BETTER = ("fixed_cost", "horizon_cost", "distance_cost", "time_cost", "overtime_cost", "pace", "opens")
_HIGHER_IS_BETTER = ("closes", "max_distance", "max_duration", "max_stops", "regular_duration")


class RouteCounts(NamedTuple):
    """The fewest and most routes of each group and then, in the last place, of all together."""

    fewest: np.ndarray
    most: np.ndarray


class FleetRows(NamedTuple):
    """`weights @ routes by group >= needed`. The first rows, which `covers` counts, say that the fleet must carry the
    load in whole vehicles, and that trips join into routes; the rest repeat the `limits`."""

    weights: np.ndarray
    needed: np.ndarray
    covers: int
    limits: RouteCounts


def fleet_rows(data: BoundData, groups: Sequence[VehicleGroup]) -> FleetRows:
    sizes = np.array([group.size for group in groups], dtype=float)
    most = min(sizes.sum(), -data.least(-data.patterns.visits.sum(axis=1)).sum())
    limits = RouteCounts(np.append(0 * sizes, data.fewest_routes), np.append(sizes, most))
    covers = [*_covers(data, groups), *data.fleet_links(groups)]
    weights = np.vstack([*(row for row, _ in covers), np.ones(len(groups)), -np.eye(len(groups))])
    return FleetRows(
        weights, np.array([*(need for _, need in covers), data.fewest_routes, *-sizes]), len(covers), limits
    )


def _covers(data: BoundData, groups: Sequence[VehicleGroup]) -> Iterator[tuple[np.ndarray, float]]:
    """`capacities @ routes >= load`, and its mixed-integer roundings with each capacity as the unit."""
    for dimension, load in enumerate(data.required_load.sum(axis=0) * (1 - LOAD_SUM_ERROR)):
        room = np.minimum([group.max_trips * group.capacity[dimension] for group in groups], load)
        if room.min() < room.max():
            yield room / room.max(), load / room.max()
            for unit in np.unique(room[room > _SMALLEST_UNIT * load])[-_ROUNDED_SIZES:]:
                if (rest := load / unit % 1) > _SMALLEST_REST:
                    row = np.floor(room / unit) + np.minimum(room / unit % 1 / rest, 1.0)
                    yield row / row.max(), math.ceil(load / unit) / row.max()


def fleet_term(fleet: FleetRows, prices: np.ndarray, route_cost: np.ndarray) -> float:
    """The least that routes add to a bound if each costs its group's `route_cost`, which may be infinite.

    The covers count at their `prices`, which must not be negative. The limits are kept exactly, by a greedy choice.
    """
    covers = slice(fleet.covers)
    least = least_fleet_cost(fleet.limits, route_cost - prices[covers] @ fleet.weights[covers])
    return float(prices[covers] @ fleet.needed[covers]) + least


def least_fleet_cost(limits: RouteCounts, route_cost: np.ndarray) -> float:
    counts = limits.fewest[:-1].copy()
    for group in np.argsort(route_cost, kind="stable"):
        wanted = (limits.most if route_cost[group] < 0 else limits.fewest)[-1] - counts.sum()
        counts[group] += max(0.0, min(wanted, limits.most[group] - counts[group]))
    if not limits.fewest[-1] <= counts.sum() <= limits.most[-1]:
        return math.inf
    return float(counts[counts > 0] @ route_cost[counts > 0])


def split_counts(limits: RouteCounts, row: int, count: float) -> tuple[RouteCounts, RouteCounts]:
    """The two parts that a fractional count lies between."""
    fewest, most = (limit.copy() for limit in limits)
    fewest[row] = np.ceil(count)
    most[row] = np.floor(count)
    return RouteCounts(limits.fewest, most), RouteCounts(fewest, limits.most)


def merged_groups(groups: Sequence[VehicleGroup], most: int = GROUPS_PER_DAY) -> list[VehicleGroup]:
    """Groups that are alike as one, and at most about `most` a day, by giving similar ones the best of each other."""

    def likeness(group: VehicleGroup) -> Hashable:
        costs = (group.fixed_cost, group.horizon_cost)
        loads = (*group.capacity, group.serves.tobytes())
        return group.day, loads, costs, group.driving, group.ends, group.reloading, group.role

    distinct = [best_of(alike) for alike in grouped(groups, likeness)]
    merged = []
    for of_day in grouped(distinct, lambda group: group.day):
        for local in grouped(of_day, lambda group: (group.ends, group.profile, group.reloading, group.role)):
            local.sort(key=lambda group: (*group.capacity, group.fixed_cost, group.distance_cost, group.opens))
            parts = np.array_split(range(len(local)), min(len(local), math.ceil(most * len(local) / len(of_day))))
            merged += [best_of(local[part[0] : part[-1] + 1]) for part in parts]
    return merged


def grouped(groups: Sequence[VehicleGroup], key: Callable[[VehicleGroup], Hashable]) -> list[list[VehicleGroup]]:
    found: dict[Hashable, list[VehicleGroup]] = {}
    for group in groups:
        found.setdefault(key(group), []).append(group)
    return list(found.values())


def best_of(groups: Sequence[VehicleGroup]) -> VehicleGroup:
    """A group that can do all that any of these can, as cheaply.

    It keeps the first one's day, depots, profile and rules of reloads.
    """
    if len(groups) == 1:
        return groups[0]
    lowest = {key: min(getattr(g, key) for g in groups) for key in _LOWER_IS_BETTER}
    highest = {key: max(getattr(g, key) for g in groups) for key in _HIGHER_IS_BETTER}
    if len({group.working_days for group in groups}) > 1:
        lowest["horizon_cost"] = 0.0  # their routes no longer say how many vehicles run
    return groups[0]._replace(
        size=sum(group.size for group in groups),
        capacity=np.max([group.capacity for group in groups], axis=0),
        serves=np.any([group.serves for group in groups], axis=0),
        breaks=tuple(own for own in groups[0].breaks if all(own in group.breaks for group in groups)),
        **lowest | highest,
    )
