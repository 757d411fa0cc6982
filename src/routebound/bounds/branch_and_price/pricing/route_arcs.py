"""The arcs of a group's routes: direct ones, and beside them those that go by way of a reload."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.columns import DIRECT
from routebound.bounds.branch_and_price.pricing.arc_rules import AT_HEAD, AT_TAIL, LAST_LOADING, LEAD
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.core.tolerance import relaxed_limit
from routebound.evaluation.travel import drive_times


class RouteArcs(NamedTuple):
    """Sorted by tail. `step` is the tail's service and all the way to the head, and `via` the depot of its reload.

    `hours` is as in a `PricingGraph`, and may have no rows.
    """

    tails: np.ndarray
    heads: np.ndarray
    distance: np.ndarray
    step: np.ndarray
    via: np.ndarray
    hours: np.ndarray

    def only(self, kept: np.ndarray) -> "RouteArcs":
        return RouteArcs(*(column[kept] if len(column) else column for column in self))

    def cells(self, size: int) -> np.ndarray:
        """Each arc's place in a flattened matrix of [whether it reloads, tail, head]."""
        return ((self.via != DIRECT) * (size + 1) + self.tails.astype(np.int64)) * (size + 1) + self.heads


def route_arcs(preprocessor: ArcPreprocessor, group: VehicleGroup, with_hours: bool) -> RouteArcs:
    data = preprocessor.data
    vehicle = data.source.vehicles[group.vehicle]
    roads = preprocessor.arcs(group)
    hours = _any_hours(len(roads.tails) * with_hours)
    if with_hours:
        leaving = roads.tails == data.size
        hours[leaving, LEAD] = roads.step[leaving]
        hours[leaving, LAST_LOADING] = relaxed_limit(vehicle.last_departure)
    arcs = RouteArcs(roads.tails, roads.heads, roads.distance, roads.step, np.full(len(roads.tails), DIRECT), hours)
    if vehicle.max_reloads:
        barred = (arcs.tails == data.size) * vehicle.load_first + (arcs.heads == data.size) * vehicle.unload_last
        parts = [arcs.only(barred == 0), *_reload_arcs(preprocessor, group, with_hours)]
        arcs = RouteArcs(*map(np.concatenate, zip(*parts, strict=True)))
        arcs = arcs.only(np.lexsort((arcs.heads, arcs.tails)))
    if with_hours:
        leaving = arcs.tails == data.size
        ending = arcs.heads == data.size
        arcs.hours[leaving, AT_TAIL] = np.minimum(arcs.hours[leaving, AT_TAIL], relaxed_limit(vehicle.last_departure))
        arcs.hours[ending, AT_HEAD] = np.minimum(arcs.hours[ending, AT_HEAD], -vehicle.earliest_end)
    return arcs


def _any_hours(count: int) -> np.ndarray:
    hours = np.full((count, 4), np.inf)
    hours[:, LEAD] = -np.inf
    return hours


def _reload_arcs(preprocessor: ArcPreprocessor, group: VehicleGroup, with_hours: bool) -> list[RouteArcs]:
    """For each reload depot, its arcs but for those on which another depot is as good in every way."""
    data = preprocessor.data
    vehicle = data.source.vehicles[group.vehicle]
    reach = preprocessor.reach(group)
    wanted = np.zeros((data.size + 1, data.size + 1), dtype=np.bool_)
    wanted[:-1, :-1] = reach.able & reach.able[:, None] & (vehicle.max_trips > 1)
    wanted[-1, :-1] = reach.able & bool(vehicle.load_first)
    wanted[:-1, -1] = reach.able & bool(vehicle.unload_last)
    np.fill_diagonal(wanted, False)
    tails, heads = (ends.astype(np.int32) for ends in np.nonzero(wanted))
    earliest = np.append(reach.earliest, group.opens)[tails]
    latest = np.append(reach.latest, group.closes)[heads]
    found: list[RouteArcs] = []
    kept: list[np.ndarray] = []
    for depot in np.flatnonzero(data.source.may_reload[group.vehicle]).tolist():
        arcs = _by_way_of(preprocessor, group, depot, tails, heads, with_hours)
        useful = np.isfinite(arcs.distance + arcs.step) & (earliest + arcs.step <= latest)
        for rival, rival_useful in zip(found, kept, strict=True):
            useful &= ~(rival_useful & _as_good(rival, arcs))
            rival_useful &= ~(useful & _as_good(arcs, rival))
        found.append(arcs)
        kept.append(useful)
    return list(map(RouteArcs.only, found, kept))


def _by_way_of(
    preprocessor: ArcPreprocessor,
    group: VehicleGroup,
    depot: int,
    tails: np.ndarray,
    heads: np.ndarray,
    with_hours: bool,
) -> RouteArcs:
    data = preprocessor.data
    travel = data.travel
    vehicle = data.source.vehicles[group.vehicle]
    origins = np.append(data.places, group.start)[tails]
    targets = np.append(data.places, group.end)[heads]
    distance = travel.distance[vehicle.reload_profile, origins, depot] + travel.distance[group.profile, depot, targets]
    before = np.append(data.service, 0.0)[tails] + drive_times(
        travel, origins, depot, vehicle.reload_profile, group.pace
    )
    after = vehicle.reload_time + drive_times(travel, depot, targets, group.profile, group.pace)
    hours = _any_hours(len(tails) * with_hours)
    if with_hours:
        opens, closes = data.source.depot_windows[depot]
        # An arc without a road is dropped, so its hours need only be numbers.
        hours[:, AT_TAIL] = relaxed_limit(closes) - np.where(np.isfinite(before), before, 0.0)
        hours[:, AT_HEAD] = -opens - after
        hours[:, LEAD] = np.where(heads < data.size, after, -np.inf)
        hours[:, LAST_LOADING] = relaxed_limit(closes)
    return RouteArcs(tails, heads, distance, before + after, np.full(len(tails), depot), hours)


def _as_good(one: RouteArcs, other: RouteArcs) -> np.ndarray:
    good = (one.distance <= other.distance) & (one.step <= other.step)
    if len(one.hours):
        good &= (one.hours >= other.hours)[:, [AT_TAIL, AT_HEAD, LAST_LOADING]].all(axis=1)
        good &= one.hours[:, LEAD] <= other.hours[:, LEAD]
    return good
