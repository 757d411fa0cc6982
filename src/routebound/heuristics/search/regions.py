"""Divide a plan into regions that share no route and no vehicle, so that each can be improved alone."""

from typing import NamedTuple

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.evaluation.travel import distances_between
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.jit.rng import uniforms

# With fewer routes on a day, a region's customers have too few others to move to.
FEWEST_ROUTES = 3


class Region(NamedTuple):
    """Over several days, a customer whose visits lie in two regions is in both."""

    tours: list[Tour]
    places: np.ndarray  # in order, with all the depots
    fleet_size: np.ndarray  # [day, type]
    most_routes: int | None


def most_regions(prepared: PreparedSearch, whole: Region) -> int:
    """As many as leave each enough routes. A limit on each day's routes can be shared out only for a single day."""
    shape = prepared.data.shape
    tours = whole.tours
    if shape.days > 1 and whole.most_routes is not None:
        return 1
    vehicles = len({tour.vehicle for tour in tours}) if shape.by_unit else len(tours) // shape.days
    return max(1, vehicles // FEWEST_ROUTES)


def split_into_regions(prepared: PreparedSearch, whole: Region, count: int, rng: np.ndarray) -> list[Region]:
    """Regions of about as many visits each, and other ones at each call. `count` is at most `most_regions`."""
    shape = prepared.data.shape
    tours = whole.tours
    # All of a unit's routes stay together, which makes a cycle's regions territories.
    group_of_tour = np.array([tour.vehicle for tour in tours]) if shape.by_unit else np.arange(len(tours))
    places, groups = _visits_by_group(prepared, tours, group_of_tour)
    region_of_group = np.zeros(groups.max() + 1, np.int64)
    members = _bisected(prepared, places, groups, count, rng)
    for number, own in enumerate(members):
        region_of_group[groups[own]] = number
    parts: list[list[Tour]] = [[] for _ in members]
    used = np.zeros((count, *whole.fleet_size.shape), np.int64)
    for tour, number in zip(tours, region_of_group[group_of_tour].tolist(), strict=True):
        parts[number].append(tour)
        used[number, tour.day, tour.vehicle] += 1
    sizes = _fleet_sizes(prepared, whole.fleet_size, used, rng)
    most_routes = _route_limits(whole.most_routes, used, rng)
    return [
        Region(parts[number], np.union1d(np.arange(shape.depots), places[own]), sizes[number], most_routes[number])
        for number, own in enumerate(members)
    ]


def _visits_by_group(
    prepared: PreparedSearch, tours: list[Tour], group_of_tour: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each visit's place and group. A customer or a shipment that is on no route is a group of its own."""
    shape = prepared.data.shape
    stops = np.concatenate([tour.stops for tour in tours])
    groups = np.repeat(group_of_tour, [len(tour.stops) for tour in tours])
    is_visit = stops >= shape.depots
    unvisited = np.setdiff1d(np.arange(shape.depots, shape.places), stops)
    own_groups = groups.max() + 1 + prepared.customers["first_in_shipment"][unvisited]
    return np.append(stops[is_visit], unvisited), np.append(groups[is_visit], own_groups)


def _bisected(
    prepared: PreparedSearch, places: np.ndarray, groups: np.ndarray, count: int, rng: np.ndarray
) -> list[np.ndarray]:
    """The visits of each region. Each cut runs across the way between two random visits, which needs no coordinates."""
    if count == 1:
        return [np.arange(len(places))]
    one, other = (
        np.minimum(distances_between(prepared.data.travel, pole, places), prepared.longest_real_leg)
        for pole in places[(uniforms(rng, 2) * len(places)).astype(np.int64)]
    )
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    order = np.argsort(np.bincount(group, one**2 - other**2) / sizes, kind="stable")
    first_count = count // 2
    middles = np.cumsum(sizes[order]) - sizes[order] / 2
    cut = np.searchsorted(middles, len(places) * first_count / count)
    # Each region must get a group.
    is_first = np.isin(group, order[: np.clip(cut, first_count, len(order) - (count - first_count))])
    sides = ((np.flatnonzero(is_first), first_count), (np.flatnonzero(~is_first), count - first_count))
    return [side[own] for side, share in sides for own in _bisected(prepared, places[side], groups[side], share, rng)]


def _fleet_sizes(prepared: PreparedSearch, fleet_size: np.ndarray, used: np.ndarray, rng: np.ndarray) -> np.ndarray:
    """[region, day, type], as is `used`."""
    count = len(used)
    if prepared.data.shape.by_unit:
        drives = used.any(axis=1)
        by_chance = (uniforms(rng, drives.shape[1]) * count).astype(np.int64)
        owner = np.where(drives.any(axis=0), drives.argmax(axis=0), by_chance)
        return fleet_size * (owner == np.arange(count)[:, None, None])
    in_use = used.sum(axis=0)
    # A lease is paid by the busiest day of all regions together, so each may fill only what is paid for already.
    available = np.where(prepared.data.vehicles["horizon_cost"] > 0, in_use.max(axis=0), fleet_size)
    return used + _shared_out(np.minimum(available, fleet_size) - in_use, count, rng)


def _route_limits(most_routes: int | None, used: np.ndarray, rng: np.ndarray) -> list[int | None]:
    if most_routes is None:
        return [None] * len(used)
    routes = used.sum(axis=(1, 2))
    return (routes + _shared_out(np.array(most_routes - routes.sum()), len(used), rng)).tolist()


def _shared_out(spare: np.ndarray, count: int, rng: np.ndarray) -> np.ndarray:
    """Evenly among so many regions, along a new first axis. Chance decides who gets the odd ones."""
    turns = np.argsort(uniforms(rng, count * spare.size).reshape(count, *spare.shape), axis=0)
    return (spare + turns) // count
