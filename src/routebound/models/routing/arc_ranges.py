"""The arcs that one vehicle type can drive on one day, and how soon, how late and how far in it can be on each."""

from typing import Any, NamedTuple

import numpy as np

from routebound.core.tolerance import relaxed_limit
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import distances_between, drive_times

# A closing time such as 1e9 means "never", and would leave a model no precision for the hours that matter.
_WIDEST = 30


class TypeLegs(NamedTuple):
    """Node 0 is the type's depot. Both matrices are [node, node], and infinite where the type cannot drive.

    The customers are followed by a node for each reload: one for each depot and first customer of a trip. Where a
    route must end with one, there is another for each depot and last customer.
    """

    places: np.ndarray  # [node]
    reloads_for: np.ndarray  # [node]: for a reload, the place of that customer; else -1
    ends_route: np.ndarray  # [node]: whether it is a reload after the last customer
    distance: np.ndarray
    time: np.ndarray  # with the service at the origin


class Range(NamedTuple):
    """[node, node]: the least and the most that an amount can be at the origin of an arc, if that arc is driven."""

    least: np.ndarray
    most: np.ndarray


class ArcRanges(NamedTuple):
    usable: np.ndarray
    start: Range  # the start of service, or the time of leaving the depot
    driven: Range  # the distance so far
    elapsed: Range  # the time since leaving the depot


def legs_of(data: ProblemData, day: int, kind: int, least_load: np.ndarray, ceiling: float) -> TypeLegs:
    """`least_load` is [place, dimension], and infinite where there is no visit. No leg costs more than `ceiling`."""
    vehicle, capacity = data.vehicles[kind], relaxed_limit(data.capacity[kind])
    fits = (np.isfinite(least_load) & (least_load <= capacity)).all(axis=1) & data.allowed[kind]
    sites, customers, depots = data.sites[day], np.flatnonzero(fits), np.flatnonzero(data.may_reload[kind])
    has_one_trip = vehicle.max_trips < 2 or vehicle.max_stops < 2
    firsts = customers[(sites.pickup_place[customers] < 0) & bool(vehicle.load_first or not has_one_trip)]
    lasts = customers if vehicle.unload_last else customers[:0]
    places = np.concatenate([[vehicle.start], customers, np.repeat(depots, len(firsts)), np.repeat(depots, len(lasts))])
    reloads_for = np.concatenate(
        [np.full(1 + len(customers), -1), np.tile(firsts, len(depots)), np.tile(lasts, len(depots))]
    )
    is_reload = reloads_for >= 0
    ends_route = np.arange(len(places)) >= len(places) - len(depots) * len(lasts)
    from_depot = (places >= data.depots) & (sites.pickup_place[places] < 0)
    loads = np.where(from_depot[:, None], least_load[places], 0.0)
    legs = (data.travel, places[:, None], np.append(vehicle.end, places[1:]))
    profiles = (vehicle.reload_profile, vehicle.profile)
    distance = np.where(is_reload, *(distances_between(*legs, profile) for profile in profiles))
    drive = np.where(is_reload, *(drive_times(*legs, profile, vehicle.pace) for profile in profiles))
    time = np.where(is_reload, vehicle.reload_time, sites.service[places])[:, None] + drive
    barred = np.eye(len(places), dtype=bool) | (loads[:, None] + loads > capacity).any(axis=2)
    is_customer = places >= data.depots
    starts_trip = is_reload & ~ends_route
    is_own = places[is_customer, None] == reloads_for
    barred[starts_trip] = places != reloads_for[starts_trip, None]
    barred[ends_route, 1:] = True
    barred[is_customer] |= (starts_trip & (has_one_trip | is_own)) | (ends_route & ~is_own)
    barred[is_customer] |= is_customer & (vehicle.max_stops < 2)
    barred[is_customer, 0] |= bool(vehicle.unload_last)
    barred[0] |= ~starts_trip if vehicle.load_first else is_reload
    barred |= vehicle.distance_cost * np.nan_to_num(distance, posinf=0) > ceiling
    return TypeLegs(places, reloads_for, ends_route, np.where(barred, np.inf, distance), np.where(barred, np.inf, time))


def longest_route(matrix: np.ndarray) -> float:
    """No route adds up to more than the longest leg out of every node."""
    return float(np.where(np.isfinite(matrix), matrix, 0.0).max(axis=1).sum())


def horizon_of(data: ProblemData, day: int, legs: dict[int, TypeLegs], wide: bool) -> tuple[float, float]:
    """Finite times that hold a best schedule of every route. A `wide` one covers the stated hours too.

    No route needs to wait past the last opening, nor to leave more than its own length before the first closing.
    """
    if not legs:
        return 0.0, 0.0
    sites, vehicles = data.sites[day], data.vehicles[list(legs)]
    breaks = data.breaks
    longest = max(longest_route(of_kind.time) for of_kind in legs.values()) + breaks["duration"].sum()
    last_opening = max(sites.windows[:, :, 0].max(), sites.preferred[:, 0].max(), vehicles["opens"].max())
    last_opening = max(
        last_opening, vehicles["earliest_end"].max(), (breaks["opens"] + breaks["duration"]).max(initial=0)
    )
    reload_windows = data.depot_windows[data.may_reload.any(axis=0)]
    last_opening = max(last_opening, sites.release.max(), reload_windows[:, 0].max(initial=0))
    closes = np.concatenate(
        [
            reload_windows[:, 1],
            sites.windows[:, :, 1].ravel(),
            sites.preferred[:, 1],
            vehicles["closes"],
            vehicles["last_departure"],
            breaks["closes"],
        ]
    )
    begin, end = min(last_opening, closes.min()) - longest, last_opening + longest
    if wide:
        room = _WIDEST * (end - max(begin, 0.0))
        last_closing = closes[np.isfinite(closes)].max(initial=last_opening)
        begin, end = begin - room, min(max(last_closing + longest, end), end + room)
    return float(max(vehicles["opens"].min(), begin)), float(min(vehicles["closes"].max(), end))


def arc_ranges(data: ProblemData, day: int, vehicle: Any, legs: TypeLegs) -> ArcRanges:
    """`vehicle` is a `Vehicle` with finite hours and limits."""
    reachability, customers = data.reachability, legs.places[1:]
    reach, service = reachability.of(vehicle, data.sites[day]), data.sites[day].service

    is_reload = legs.reloads_for >= 0

    def by_node(at_depot: Any, by_place: np.ndarray) -> np.ndarray:
        return np.where(is_reload, at_depot, np.append(at_depot, by_place[customers]))

    def accumulated(steps: np.ndarray, so_far: np.ndarray, to_go: np.ndarray, limit: float) -> Range:
        least = np.broadcast_to(by_node(0.0, so_far)[:, None], steps.shape)
        return Range(least, relaxed_limit(limit) - steps - by_node(0.0, to_go))

    earliest, latest = by_node(vehicle.opens, reach.earliest), by_node(relaxed_limit(vehicle.closes), reach.latest)
    opens, closes = data.depot_windows[legs.places[is_reload]].T
    release = data.sites[day].release[legs.reloads_for[is_reload]] * ~legs.ends_route[is_reload]
    earliest[is_reload] = np.maximum(vehicle.opens, np.maximum(opens, release))
    latest[is_reload] = relaxed_limit(np.minimum(vehicle.closes, closes))
    least = np.repeat(earliest[:, None], len(earliest), axis=1)
    # Nothing is gained by waiting at the first stop, as the vehicle can leave later.
    if vehicle.first_break == vehicle.end_break:
        least[0] = np.maximum(least[0], np.minimum(earliest - legs.time[0], vehicle.last_departure))
    start = Range(least, np.minimum(latest[:, None], latest - legs.time))
    start.most[0] = np.minimum(start.most[0], relaxed_limit(vehicle.last_departure))
    with_waiting = legs.time.copy()
    with_waiting[1:, 1:] = np.maximum(legs.time[1:, 1:], earliest[1:] - latest[1:, None])
    out, back = reachability.shortest(vehicle, timed=True).least()
    elapsed = accumulated(with_waiting, out, service + back, vehicle.max_duration)
    driven = accumulated(legs.distance, *reachability.shortest(vehicle).least(), vehicle.max_distance)
    able = by_node(True, reach.able)
    usable = np.all([span.least <= span.most for span in (start, driven, elapsed)], axis=0) & able & able[:, None]
    return ArcRanges(usable, start, driven, elapsed)
