"""One resource, load or time, rounded down to whole levels. Every real route of a group is then a walk over them."""

import math
from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.arcs.table_arcs import TableArcs
from routebound.bounds.relaxation.breaks import Spell
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.core.tolerance import LEVEL_ROOM, NUDGE
from routebound.evaluation.scale import common_step

# An arc rises by about this many levels: fewer round too much away, and more are not worth their time.
_LEAST_RISE = 12
_MOST_TIME_RISE = 40
_MOST_LOAD_RISE = 100
# Twice the levels must save this much rounding.
_DOUBLING_COST = 0.01
# A grid aims at no more levels than this, nor at more for all customers together than the second.
_MOST_LEVELS = 2_400
_MOST_CUSTOMER_LEVELS = 20_000_000
# One that needs this many times more is too slow to be of use.
_TOO_MANY = 2
# So many units of load are tried, down to one this much finer than was asked for, as some round far less away.
_UNITS_TRIED = 24
_FINER_UNIT = 1.3
# A step loses half a level on average, and a typical step is about twice the shortest, by which levels are chosen.
_LEVELS_LOST = 0.25


class ResourceGrid(NamedTuple):
    """A walk leaves the depot at its group's `start` level, and is home by the last level.

    Each arc between customers rises by at least 1.
    """

    weight: np.ndarray  # [node]: an arc rises by its tail's weight, and by `levels_per_time` for its step
    levels_per_time: float
    toll: np.ndarray  # [row, level]: the cost of being served then; infinite where that cannot be
    toll_row: np.ndarray  # [node]; the depot has the last row to itself
    start: np.ndarray  # [group]
    timed: bool
    rounding: float  # about the share of the resource that is rounded away
    wage: float = 0.0  # for each level
    # By level, the wage since the shift began. A walk pays that of its end, less that of its start.
    wage_at_start: np.ndarray = np.zeros(1)
    wage_at_end: np.ndarray = np.zeros(1)


def load_grid(
    data: BoundData, arcs: TableArcs, groups: list[VehicleGroup], levels: float, fineness: float
) -> ResourceGrid | None:
    """The tightest load on board before each visit, or where no load binds, the number of stops.

    About so many `levels` if a visit then takes a sensible number, and then `fineness` times as many.
    """
    able = arcs.reach.able
    demands = data.demand[groups[0].day]
    rooms = np.array([group.capacity for group in groups])
    dimension = np.argmax(demands[able].sum(axis=0) / rooms.max(axis=0))
    demand = demands[:, dimension]
    capacities = rooms[:, dimension]
    if demand[able].sum() <= capacities.min():
        demand = np.ones(data.size)
        capacities = np.full(len(groups), able.sum())
    capacities = np.minimum(capacities, demand[able].sum())
    mean = demand[able].mean()
    finest = np.clip(capacities.max() / levels, mean / _MOST_LOAD_RISE, mean / _LEAST_RISE) / fineness
    finest = max(finest, capacities.max() / _most_levels(data))
    units = _load_units(finest, max(finest, mean / _LEAST_RISE), common_step(demand[able]))
    rounded = min(
        (_rounded_loads(demand, able, capacities, unit) for unit in units),
        key=lambda loads: loads.rounding + _DOUBLING_COST / fineness * math.log2(loads.tops.max() + 1),
    )
    top = rounded.tops.max()
    if top > _TOO_MANY * _most_levels(data):
        return None
    weights, row = np.unique(np.where(able, rounded.weight, top + 1), return_inverse=True)
    fits = np.arange(top + 1) + np.append(weights, 0)[:, None] <= top
    return ResourceGrid(
        weight=np.append(rounded.weight, 0).astype(np.int64),
        levels_per_time=0.0,
        toll=np.where(fits, 0.0, np.inf),
        toll_row=np.append(row, len(weights)),
        start=top - rounded.tops,
        timed=False,
        rounding=rounded.rounding,
    )


def _most_levels(data: BoundData) -> float:
    return min(_MOST_LEVELS, _MOST_CUSTOMER_LEVELS / data.size)


def _load_units(finest: float, coarsest: float, step: float) -> np.ndarray:
    """Units to try. Where all demands are multiples of a `step`, its multiples and fractions round least away."""
    units = np.geomspace(finest / _FINER_UNIT, coarsest, _UNITS_TRIED)
    if not step:
        return units
    snapped = np.where(units > step, step * np.rint(units / step), step / np.rint(step / np.minimum(units, step)))
    return np.unique(np.append(snapped, step * math.ceil(finest / step)))


class _RoundedLoads(NamedTuple):
    weight: np.ndarray  # [customer]: 1 or more
    tops: np.ndarray  # [group]: by the fractional knapsack, the most that a route's weights can add up to
    rounding: float


def _rounded_loads(demand: np.ndarray, able: np.ndarray, capacities: np.ndarray, unit: float) -> _RoundedLoads:
    weight = np.maximum(np.floor(np.where(able, demand, 0.0) / unit + NUDGE), 1).astype(np.int32)
    order = np.flatnonzero(able)[np.argsort(demand[able] / weight[able], kind="stable")]
    loads, weights = (np.cumsum(np.append(0, column[order])) for column in (demand, weight))
    tops = (np.interp(capacities * (1 + NUDGE), loads, weights) + LEVEL_ROOM).astype(np.int64)
    kept = np.minimum(weight * unit, demand)[able].sum() / loads[-1]
    return _RoundedLoads(weight, tops, 1 - kept * np.minimum(capacities / unit / np.maximum(tops, 1), 1.0).mean())


def time_grid(
    data: BoundData, arcs: TableArcs, groups: list[VehicleGroup], levels: float, fineness: float
) -> ResourceGrid | None:
    """The start of service, by the working clock. None where time has no limit, or some arcs take next to none."""
    group = groups[0]
    reach = arcs.reach
    clock = group.clock
    windows = data.sites[group.day].windows[data.places]
    home = arcs.home.distance < np.inf
    # Where nothing opens late, no route gains by leaving late, and its duration limits its times.
    all_open = not (data.source.soft or group.breaks) and (windows[reach.able, -1, 0] <= group.opens).all()
    closes = min(group.closes, group.opens + group.max_duration if all_open else np.inf)
    span = min(closes, (reach.latest + arcs.home.step)[home].max(initial=group.opens)) - group.opens
    nearest = arcs.quickest.step
    if not (0 < span < np.inf and np.isfinite(nearest).any()):
        return None
    mean = nearest[nearest < np.inf].mean()
    unit = np.clip(span / levels, mean / _MOST_TIME_RISE, mean / _LEAST_RISE) / fineness
    # Each arc between customers must rise by a level.
    unit = min(max(unit, span / _most_levels(data)), nearest.min())
    if span > _TOO_MANY * _most_levels(data) * unit:
        return None
    starts = group.opens + unit * np.arange(int(span / unit + LEVEL_ROOM) + 1)
    since = starts - LEVEL_ROOM * unit
    until = starts + unit * (1 + LEVEL_ROOM)
    toll = np.min([_time_tolls(data, arcs, group.day, since, until, spell) for spell in clock.spells], axis=0)
    ends = clock.earliest_end(since)
    return ResourceGrid(
        weight=np.zeros(data.size + 1, np.int64),
        levels_per_time=1 / unit,
        toll=np.vstack([toll, np.where(ends <= group.closes, 0.0, np.inf)]),
        toll_row=np.arange(data.size + 1),
        start=np.zeros(len(groups), int),
        timed=True,
        rounding=unit / mean * _LEVELS_LOST,
        wage=group.time_cost * unit,
        wage_at_start=group.time_cost * (clock.latest_departure(until) - group.opens),
        wage_at_end=group.time_cost * (ends - group.opens),
    )


def _time_tolls(
    data: BoundData, arcs: TableArcs, day: int, since: np.ndarray, until: np.ndarray, spell: Spell
) -> np.ndarray:
    """[customer, level]: the cost of a service that starts between these working times and lies within the spell."""
    sites = data.sites[day]
    reach = arcs.reach
    windows = sites.windows[data.places]
    since = since + spell.rest
    until = until + spell.rest
    soonest = np.maximum(reach.earliest, spell.since)
    latest = np.minimum(reach.latest, spell.until - data.service)
    is_open = ((since <= windows[:, :, 1, None]) & (until >= windows[:, :, 0, None])).any(axis=1)
    is_open &= (reach.able & (soonest <= latest))[:, None] & (since <= latest[:, None]) & (until >= soonest[:, None])
    wanted_from, wanted_to = (sites.preferred[data.places, end, None] for end in (0, 1))
    toll = sites.early_cost[data.places, None] * np.maximum(wanted_from - until, 0.0)
    toll += sites.late_cost[data.places, None] * np.maximum(since - wanted_to, 0.0)
    return np.where(is_open, toll, np.inf)
