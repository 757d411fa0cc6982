"""A group's routes relaxed to walks over a grid of one resource, load or time, that never turn straight back."""

import math
from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.arcs import ArcList, ArcPreprocessor
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.bounds.relaxation.fleet import merged_groups
from routebound.evaluation.scale import common_step

_LARGEST_TABLE = 2_500_000
# Float error may move a step up a level by _NUDGE, so limits get room for a route full of them.
_NUDGE, _ROOM = 1e-9, 1e-4


class ResourceGrid(NamedTuple):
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

    def rises(self, roads: ArcList) -> np.ndarray:
        if self.weight is not None:
            return self.weight[roads.heads]
        return np.minimum(roads.step / self.unit + _NUDGE, self.top + 1).astype(np.int32)

    def mirrored(self) -> "ResourceGrid":
        """For walking backwards, with the same rises."""
        return self._replace(first=self.top - self.last, last=self.top - self.first, toll=self.toll[::-1].copy())


def grids_of(preprocessor: ArcPreprocessor, states: float) -> list[tuple[VehicleGroup, ResourceGrid]]:
    """A grid for each merged group, with about so many states in all; empty if some group has none."""
    groups, grids = merged_groups(preprocessor.data), []
    for group in groups:
        makers = (_time_grid, _load_grid) if _windows_bind_most(preprocessor, group) else (_load_grid, _time_grid)
        grid = next(filter(None, (make(preprocessor, group, states / len(groups)) for make in makers)), None)
        if grid is None:
            return []
        grids.append((group, grid))
    return grids if sum(grid.toll.size for _, grid in grids) <= 2 * _LARGEST_TABLE else []


def too_light(preprocessor: ArcPreprocessor, states: float) -> np.ndarray:
    """The customers best left out of a grid of load. Each would be rounded up to a whole level, and as one route
    could take them all, every route would get that many levels more."""
    data, groups = preprocessor.data, merged_groups(preprocessor.data)
    levels = _levels(data.size, states / len(groups))
    demand = data.demand[:, :, data.tightest_dimension].max(axis=0)
    light = demand < 0.8 * data.largest_capacity[data.tightest_dimension] / levels
    worth_it = 0.03 * levels < light.sum() < min(0.2 * data.size, 3e8 / data.size**2)
    return light & (worth_it and not _windows_bind_most(preprocessor, groups[0]))


def _levels(size: int, states: float) -> float:
    return min(max(states / size, 20), _LARGEST_TABLE / size / 2)


def _windows_bind_most(preprocessor: ArcPreprocessor, group: VehicleGroup) -> bool:
    """On a long day with few windows, walks in time idle in loops, and it pays more to limit their load."""
    data, reach = preprocessor.data, preprocessor.reach(group)
    span = reach.latest[np.isfinite(reach.latest)].max(initial=group.opens) - group.opens
    narrow = (reach.latest - reach.earliest < 0.4 * span)[reach.able].sum() / max(1, reach.able.sum())
    return data.problem.has_soft_windows or (not _timeless(preprocessor, group) and narrow > min(0.4, data.size / 2000))


def _load_grid(preprocessor: ArcPreprocessor, group: VehicleGroup, states: float) -> ResourceGrid | None:
    """Loads rounded down to about `states` states in all, but none to nothing. None where loads limit nothing."""
    data, able = preprocessor.data, preprocessor.reach(group).able
    demand = data.demand[group.day, :, data.tightest_dimension]
    capacity = min(group.capacity[data.tightest_dimension], demand[able].sum())
    if capacity == 0:
        return None
    levels = _levels(data.size, states)
    step = common_step(demand[able])
    # Among the units near the one that the states allow, take the one that rounds least away.
    unit = capacity / levels
    multiples = range(math.ceil(unit / step / 1.6), math.ceil(unit / step) + 1)[-200:] if step else ()
    units = [step * multiple for multiple in multiples] or [unit]
    options = [_rounded_loads(demand, able, capacity, unit) for unit in units]
    weight, top = max(options, key=lambda o: o[0][able].sum() / o[1] * (1 - 0.01 * o[1] / levels))
    if (top + 1) * data.size > _LARGEST_TABLE:
        return None
    first, last = np.where(able, weight, top + 1), np.full(data.size, top)
    return ResourceGrid(first, last, top, np.zeros((top + 1, data.size)), np.append(weight, 0).astype(np.int32))


def _rounded_loads(demand: np.ndarray, able: np.ndarray, capacity: float, unit: float) -> tuple[np.ndarray, int]:
    """Whole weights of 1 or more, and by the fractional knapsack, the most that a route's can add up to."""
    weight = np.maximum(np.floor(np.where(able, demand, 0.0) / unit + _NUDGE), 1).astype(np.int64)
    order = np.flatnonzero(able)[np.argsort(demand[able] / weight[able], kind="stable")]
    loads, weights = (np.cumsum(np.append(0, column[order])) for column in (demand, weight))
    return weight, max(1, int(np.interp(capacity * (1 + 1e-9), loads, weights) + _ROOM))


def _time_grid(preprocessor: ArcPreprocessor, group: VehicleGroup, states: float) -> ResourceGrid | None:
    """Times rounded down to about `states` states in all. None where time is unlimited or some steps take none."""
    data, reach, roads = preprocessor.data, preprocessor.reach(group), preprocessor.arcs(group)
    between = roads.step[(roads.tails < data.size) & (roads.heads < data.size)]
    latest = (
        np.minimum(reach.latest, group.opens + group.max_duration) if _timeless(preprocessor, group) else reach.latest
    )
    home = roads.heads == data.size
    span = (latest[roads.tails[home]] + roads.step[home]).max(initial=latest.max()) - group.opens
    if not len(between) or not 0 < span < math.inf:
        return None
    span = min(span, group.closes - group.opens, group.max_duration if _timeless(preprocessor, group) else math.inf)
    unit = span * data.size / states
    unit = min(unit, between.min())
    if span * data.size > _LARGEST_TABLE * unit or span > 10_000 * unit:
        return None
    top = int(span / unit + _ROOM)
    first = np.where(reach.able, np.floor((reach.earliest - group.opens) / unit), top + 1).astype(np.int64)
    last = np.minimum(np.floor((latest - group.opens) / unit + _ROOM), top).astype(np.int64)
    starts = group.opens + unit * np.arange(top + 1)[:, None]
    return ResourceGrid(
        first, last, top, _time_tolls(preprocessor, group, starts - _ROOM * unit, starts + unit), unit=unit
    )


def _timeless(preprocessor: ArcPreprocessor, group: VehicleGroup) -> bool:
    """Whether all windows are open from the shift's start, so that no route gains by leaving later."""
    data = preprocessor.data
    opening = data.sites[group.day].windows[data.places, -1, 0]
    return not data.problem.has_soft_windows and bool((opening <= group.opens).all())


def _time_tolls(preprocessor: ArcPreprocessor, group: VehicleGroup, since: np.ndarray, until: np.ndarray) -> np.ndarray:
    """The least earliness and lateness within each level; infinite between windows."""
    sites, places = preprocessor.data.sites[group.day], preprocessor.data.places
    toll = np.zeros((len(since), len(places)))
    if preprocessor.data.problem.has_soft_windows:
        toll += sites.early_cost[places] * np.maximum(sites.preferred[places, 0] - until, 0.0)
        toll += sites.late_cost[places] * np.maximum(since - sites.preferred[places, 1], 0.0)
    windows = sites.windows[places]
    for slot in range(1, windows.shape[1]):
        toll[(since > windows[:, slot - 1, 1] + 1e-6) & (until < windows[:, slot, 0] - 1e-6)] = np.inf
    return toll
