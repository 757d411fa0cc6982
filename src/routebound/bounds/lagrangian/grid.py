"""One resource, load or time, rounded down to whole levels. Every real route of a group is then a walk over them."""

import math
from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.arcs import ArcMatrices
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.evaluation.scale import common_step

# Float error may move an arc up a level by the first, so limits get room for a route full of them.
_NUDGE, _ROOM = 1e-9, 1e-4
# An arc rises by about this many levels: fewer round too much away, and more are not worth their time.
_LEAST_RISE, _MOST_RISE, _MOST_LOAD_RISE = 12, 40, 100
# Twice the levels must save this much rounding.
_DOUBLING_COST = 0.01
_MOST_LEVELS = 2_400


class ResourceGrid(NamedTuple):
    """A walk leaves the depot at its group's `start` level, and is home by the last level."""

    rise: np.ndarray  # [tail, head], at least 1 between customers
    toll: np.ndarray  # [node, level]: the cost of being served then; infinite where that cannot be
    start: np.ndarray  # [group]
    timed: bool
    rounding: float  # about the share of the resource that is rounded away
    wage: float = (
        0.0  # for each level, which a walk pays from the one at which it leaves to the one at which it is home
    )


def load_grid(
    data: BoundData, arcs: ArcMatrices, groups: list[VehicleGroup], levels: float, fineness: float
) -> ResourceGrid | None:
    """The tightest load on board before each visit, or where no load binds, the number of stops.

    About so many `levels` if a visit then takes a sensible number, and then `fineness` times as many.
    """
    able, capacities = arcs.reach.able, np.array([group.capacity for group in groups])
    dimension = np.argmax(data.demand[groups[0].day, able].sum(axis=0) / capacities.max(axis=0))
    demand, capacities = data.demand[groups[0].day, :, dimension], capacities[:, dimension]
    if demand[able].sum() <= capacities.min():
        demand, capacities = np.ones(data.size), np.full(len(groups), able.sum())
    capacities, mean = np.minimum(capacities, demand[able].sum()), demand[able].mean()
    finest = np.clip(capacities.max() / levels, mean / _MOST_LOAD_RISE, mean / _LEAST_RISE) / fineness
    finest = max(finest, capacities.max() / _MOST_LEVELS)
    units = _load_units(finest, max(finest, mean / _LEAST_RISE), common_step(demand[able]))
    weight, tops, rounding = min(
        (_rounded_loads(demand, able, capacities, unit) for unit in units),
        key=lambda own: own.rounding + _DOUBLING_COST / fineness * math.log2(own.tops.max() + 1),
    )
    if tops.max() > 2 * _MOST_LEVELS:
        return None
    weight, can_serve = np.append(weight, 0), np.append(able, True)[:, None]
    toll = np.where(can_serve & (np.arange(tops.max() + 1) + weight[:, None] <= tops.max()), 0.0, np.inf)
    return ResourceGrid(np.broadcast_to(weight[:, None], arcs.usable.shape), toll, tops.max() - tops, False, rounding)


def _load_units(finest: float, coarsest: float, step: float) -> np.ndarray:
    """Units to try. Where all demands are multiples of a `step`, its multiples and fractions round least away."""
    units = np.geomspace(finest / 1.3, coarsest, 24)
    if not step:
        return units
    snapped = np.where(units > step, step * np.rint(units / step), step / np.rint(step / np.minimum(units, step)))
    return np.unique(np.append(snapped, step * math.ceil(finest / step)))


class _RoundedLoads(NamedTuple):
    weight: np.ndarray  # [customer]: 1 or more
    tops: np.ndarray  # [group]: by the fractional knapsack, the most that a route's weights can add up to
    rounding: float


def _rounded_loads(demand: np.ndarray, able: np.ndarray, capacities: np.ndarray, unit: float) -> _RoundedLoads:
    weight = np.maximum(np.floor(np.where(able, demand, 0.0) / unit + _NUDGE), 1).astype(np.int32)
    order = np.flatnonzero(able)[np.argsort(demand[able] / weight[able], kind="stable")]
    loads, weights = (np.cumsum(np.append(0, column[order])) for column in (demand, weight))
    tops = (np.interp(capacities * (1 + _NUDGE), loads, weights) + _ROOM).astype(np.int64)
    kept = np.minimum(weight * unit, demand)[able].sum() / loads[-1]
    return _RoundedLoads(weight, tops, 1 - kept * np.minimum(capacities / unit / np.maximum(tops, 1), 1.0).mean())


def time_grid(
    data: BoundData, arcs: ArcMatrices, groups: list[VehicleGroup], levels: float, fineness: float
) -> ResourceGrid | None:
    """The start of service. None where time has no limit, or where some arcs take next to none."""
    group, reach, sites = groups[0], arcs.reach, data.sites[groups[0].day]
    steps = np.where(arcs.usable, arcs.step, np.inf)
    windows, home = sites.windows[data.places], arcs.usable[:-1, -1]
    # Where nothing opens late, no route gains by leaving late, and its duration limits its times.
    all_open = not data.source.soft and (windows[reach.able, -1, 0] <= group.opens).all()
    closes = min(group.closes, group.opens + group.max_duration if all_open else np.inf)
    span = min(closes, (reach.latest + steps[:-1, -1])[home].max(initial=group.opens)) - group.opens
    nearest = steps[:-1, :-1].min(axis=1, initial=np.inf)
    if not (0 < span < np.inf and np.isfinite(nearest).any()):
        return None
    mean = nearest[nearest < np.inf].mean()
    unit = min(
        max(np.clip(span / levels, mean / _MOST_RISE, mean / _LEAST_RISE) / fineness, span / _MOST_LEVELS),
        nearest.min(),
    )
    if span > 2 * _MOST_LEVELS * unit:
        return None
    starts = group.opens + unit * np.arange(int(span / unit + _ROOM) + 1)
    since, until = starts - _ROOM * unit, starts + unit * (1 + _ROOM)
    is_open = ((since <= windows[:, :, 1, None]) & (until >= windows[:, :, 0, None])).any(axis=1)
    is_open &= reach.able[:, None] & (since <= reach.latest[:, None]) & (until >= reach.earliest[:, None])
    early, late = (sites.preferred[data.places, end, None] for end in (0, 1))
    toll = sites.early_cost[data.places, None] * np.maximum(early - until, 0.0)
    toll += sites.late_cost[data.places, None] * np.maximum(since - late, 0.0)
    rise = np.minimum(steps / unit + _NUDGE, len(starts)).astype(np.int32)
    return ResourceGrid(
        rise,
        np.vstack([np.where(is_open, toll, np.inf), 0 * starts]),
        np.zeros(len(groups), int),
        True,
        unit / mean / 4,
        group.time_cost * unit,
    )
