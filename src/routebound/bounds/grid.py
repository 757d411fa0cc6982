"""A group's routes relaxed to walks over a grid of one resource, load or time, that never turn straight back."""

import math
from typing import NamedTuple

import numpy as np

from routebound.bounds.fleet import merged_groups
from routebound.bounds.network import Group, common_step
from routebound.bounds.roads import Atlas, Roads

_LARGEST_TABLE = 2_500_000
# Float error may move a step up a level by _NUDGE, so limits get room for a route full of them.
_NUDGE, _ROOM = 1e-9, 1e-4


class Grid(NamedTuple):
    """A customer is visited at a level from `first` to `last`, at the cost `toll[level, customer]`.

    Walks leave the depot at level 0, are back by `top`, and rise between customers by at least one level: by the
    head's `weight` where there is one, else by the arc's step in `unit`s from the time `origin`.
    """

    first: np.ndarray
    last: np.ndarray
    top: int
    toll: np.ndarray
    weight: np.ndarray | None = None
    unit: float = 1.0

    def rises(self, roads: Roads) -> np.ndarray:
        if self.weight is not None:
            return self.weight[roads.heads]
        return np.minimum(roads.step / self.unit + _NUDGE, self.top + 1).astype(np.int32)

    def mirrored(self) -> "Grid":
        """For walking backwards, with the same rises."""
        return self._replace(first=self.top - self.last, last=self.top - self.first, toll=self.toll[::-1].copy())


def grids_of(atlas: Atlas, states: float) -> list[tuple[Group, Grid]]:
    """A grid for each merged group, with about so many states in all; empty if some group has none."""
    groups, grids = merged_groups(atlas.network), []
    for group in groups:
        makers = (_time_grid, _load_grid) if _hour_matters_most(atlas, group) else (_load_grid, _time_grid)
        grid = next(filter(None, (make(atlas, group, states / len(groups)) for make in makers)), None)
        if grid is None:
            return []
        grids.append((group, grid))
    return grids if sum(grid.toll.size for _, grid in grids) <= 2 * _LARGEST_TABLE else []


def too_light(atlas: Atlas, states: float) -> np.ndarray:
    """The customers best left out of a grid of load. Each would be rounded up to a whole level, and as one route
    could take them all, every route would get that many levels more."""
    network, groups = atlas.network, merged_groups(atlas.network)
    levels = _levels(network.size, states / len(groups))
    demand = network.demand[:, :, network.tightest_dimension].max(axis=0)
    light = demand < 0.8 * network.largest_capacity[network.tightest_dimension] / levels
    worth_it = 0.03 * levels < light.sum() < min(0.2 * network.size, 3e8 / network.size**2)
    return light & (worth_it and not _hour_matters_most(atlas, groups[0]))


def _levels(size: int, states: float) -> float:
    return min(max(states / size, 20), _LARGEST_TABLE / size / 2)


def _hour_matters_most(atlas: Atlas, group: Group) -> bool:
    """On a long day with few windows, walks in time idle in loops, and it pays more to limit their load."""
    network, hours = atlas.network, atlas.hours(group)
    span = hours.latest[np.isfinite(hours.latest)].max(initial=group.opens) - group.opens
    narrow = (hours.latest - hours.earliest < 0.4 * span)[hours.able].sum() / max(1, hours.able.sum())
    return network.problem.has_soft_windows or (not _timeless(atlas, group) and narrow > min(0.4, network.size / 2000))


def _load_grid(atlas: Atlas, group: Group, states: float) -> Grid | None:
    """Loads rounded down to about `states` states in all, but none to nothing. None where loads limit nothing."""
    network, able = atlas.network, atlas.hours(group).able
    demand = network.demand[group.day, :, network.tightest_dimension]
    capacity = min(group.capacity[network.tightest_dimension], demand[able].sum())
    if capacity == 0:
        return None
    levels = _levels(network.size, states)
    step = common_step(demand[able])
    # Among the units near the one that the states allow, take the one that rounds least away.
    unit = capacity / levels
    multiples = range(math.ceil(unit / step / 1.6), math.ceil(unit / step) + 1)[-200:] if step else ()
    units = [step * multiple for multiple in multiples] or [unit]
    options = [_rounded_loads(demand, able, capacity, unit) for unit in units]
    weight, top = max(options, key=lambda o: o[0][able].sum() / o[1] * (1 - 0.01 * o[1] / levels))
    if (top + 1) * network.size > _LARGEST_TABLE:
        return None
    first, last = np.where(able, weight, top + 1), np.full(network.size, top)
    return Grid(first, last, top, np.zeros((top + 1, network.size)), np.append(weight, 0).astype(np.int32))


def _rounded_loads(demand: np.ndarray, able: np.ndarray, capacity: float, unit: float) -> tuple[np.ndarray, int]:
    """Whole weights of 1 or more, and by the fractional knapsack, the most that a route's can add up to."""
    weight = np.maximum(np.floor(np.where(able, demand, 0.0) / unit + _NUDGE), 1).astype(np.int64)
    order = np.flatnonzero(able)[np.argsort(demand[able] / weight[able], kind="stable")]
    loads, weights = (np.cumsum(np.append(0, column[order])) for column in (demand, weight))
    return weight, max(1, int(np.interp(capacity * (1 + 1e-9), loads, weights) + _ROOM))


def _time_grid(atlas: Atlas, group: Group, states: float) -> Grid | None:
    """Times rounded down to about `states` states in all. None where time is unlimited or some steps take none."""
    network, hours, roads = atlas.network, atlas.hours(group), atlas.roads(group)
    between = roads.step[(roads.tails < network.size) & (roads.heads < network.size)]
    latest = np.minimum(hours.latest, group.opens + group.max_duration) if _timeless(atlas, group) else hours.latest
    home = roads.heads == network.size
    span = (latest[roads.tails[home]] + roads.step[home]).max(initial=latest.max()) - group.opens
    if not len(between) or not 0 < span < math.inf:
        return None
    span = min(span, group.closes - group.opens, group.max_duration if _timeless(atlas, group) else math.inf)
    unit = span * network.size / states
    unit = min(unit, between.min())
    if span * network.size > _LARGEST_TABLE * unit or span > 10_000 * unit:
        return None
    top = int(span / unit + _ROOM)
    first = np.where(hours.able, np.floor((hours.earliest - group.opens) / unit), top + 1).astype(np.int64)
    last = np.minimum(np.floor((latest - group.opens) / unit + _ROOM), top).astype(np.int64)
    starts = group.opens + unit * np.arange(top + 1)[:, None]
    return Grid(first, last, top, _time_tolls(atlas, group, starts - _ROOM * unit, starts + unit), unit=unit)


def _timeless(atlas: Atlas, group: Group) -> bool:
    """Whether no customer minds the hour, so that every route may as well leave first thing."""
    network = atlas.network
    opening = network.sites[group.day].windows[network.places, -1, 0]
    return not network.problem.has_soft_windows and bool((opening <= group.opens).all())


def _time_tolls(atlas: Atlas, group: Group, since: np.ndarray, until: np.ndarray) -> np.ndarray:
    """The least earliness and lateness within each level; infinite between windows."""
    sites, places = atlas.network.sites[group.day], atlas.network.places
    toll = np.zeros((len(since), len(places)))
    if atlas.network.problem.has_soft_windows:
        toll += sites.early_cost[places] * np.maximum(sites.preferred[places, 0] - until, 0.0)
        toll += sites.late_cost[places] * np.maximum(since - sites.preferred[places, 1], 0.0)
    windows = sites.windows[places]
    for slot in range(1, windows.shape[1]):
        toll[(since > windows[:, slot - 1, 1] + 1e-6) & (until < windows[:, slot, 0] - 1e-6)] = np.inf
    return toll
