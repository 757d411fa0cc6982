"""Where one vehicle type can go on one day, and how soon, how late and how far in it can be at each stop.

Every limit comes from shortest paths and not from direct legs, so none needs the triangle inequality.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from routebound.core.tolerance import slack
from routebound.instances.arrays import Fleet, Sites
from routebound.instances.travel import Travel, distances_between, durations_between

# A closing time such as 1e9 means "never", and would leave a model no precision for the hours that matter.
_WIDEST = 30


class Legs(NamedTuple):
    """By node: the type's depot is node 0, and `places` gives each node's place. `time` includes service at the origin.

    Both matrices are infinite where the type cannot drive.
    """

    places: np.ndarray
    distance: np.ndarray
    time: np.ndarray


class Range(NamedTuple):
    """The least and the most that an amount can be at the origin of each arc, if that arc is driven."""

    least: np.ndarray
    most: np.ndarray


class Reach(NamedTuple):
    """`start` is the start of service, or the time of leaving the depot; `elapsed` counts from leaving the depot."""

    usable: np.ndarray
    start: Range
    driven: Range
    elapsed: Range


def forgiven(limit: np.ndarray) -> np.ndarray:
    return limit + 2 * slack(limit)


def widened(windows: np.ndarray) -> np.ndarray:
    """Windows, [from, to] on the last axis, with all that the checker forgives at both ends."""
    return windows + 2 * slack(windows) * [-1, 1]


def legs_of(sites: Sites, fleet: Fleet, travel: Travel, kind: int, least_load: np.ndarray) -> Legs:
    """`least_load` is [place, dimension], and infinite for places that get no visit that day."""
    capacity = forgiven(fleet.capacity[kind])
    fits = (np.isfinite(least_load) & (least_load <= capacity)).all(axis=1)
    places = np.concatenate([[fleet.depot[kind]], np.flatnonzero(fits & fleet.allowed[kind])])
    loads = least_load[places]
    loads[0] = 0.0
    distance = distances_between(travel, places[:, None], places)
    time = sites.service[places, None] + fleet.pace[kind] * durations_between(travel, places[:, None], places)
    barred = np.eye(len(places), dtype=bool) | (loads[:, None] + loads > capacity).any(axis=2)
    return without(Legs(places, distance, time), barred)


def without(legs: Legs, barred: np.ndarray) -> Legs:
    return Legs(legs.places, np.where(barred, np.inf, legs.distance), np.where(barred, np.inf, legs.time))


def longest_route(matrix: np.ndarray) -> float:
    """No route adds up to more than the longest leg out of every node."""
    return float(np.where(np.isfinite(matrix), matrix, 0.0).max(axis=1).sum())


def horizon_of(sites: Sites, fleet: Fleet, legs: dict[int, Legs], wide: bool) -> tuple[float, float]:
    """Finite times that hold a best schedule of every route. A `wide` one covers the stated hours too.

    No route needs to wait past the last opening, nor to leave more than its own length before the first closing.
    """
    if not legs:
        return 0.0, 0.0
    kinds = list(legs)
    longest = max(longest_route(of_kind.time) for of_kind in legs.values())
    openings = [sites.windows[:, :, 0].ravel(), sites.preferred[sites.early_cost > 0, 0], fleet.opens[kinds]]
    closings = [sites.windows[:, :, 1].ravel(), sites.preferred[sites.late_cost > 0, 1], fleet.closes[kinds]]
    last_opening, closes = np.concatenate(openings).max(), np.concatenate(closings)
    begin, end = min(last_opening, closes.min()) - longest, last_opening + longest
    if wide:
        room = _WIDEST * (end - max(begin, 0.0))
        last_closing = closes[np.isfinite(closes)].max(initial=last_opening)
        begin, end = begin - room, min(max(last_closing + longest, end), end + room)
    return float(max(fleet.opens[kinds].min(), begin)), float(min(fleet.closes[kinds].max(), end))


def reach_of(legs: Legs, sites: Sites, fleet: Fleet, kind: int, hours: tuple[float, float]) -> Reach:
    """`hours` are the finite times between which the type's routes run."""
    earliest, latest = _start_limits(legs, sites, hours)
    latest_arrival = np.concatenate([[forgiven(np.array(hours[1]))], latest[1:]])
    least = np.repeat(earliest[:, None], len(earliest), axis=1)
    with np.errstate(invalid="ignore"):
        # Nothing is gained by waiting at the first stop, as the vehicle can leave later.
        least[0] = np.fmax(least[0], earliest - legs.time[0])
    start = Range(least, np.minimum(latest[:, None], latest_arrival - legs.time))
    driven = _accumulated(legs.distance, min(fleet.max_distance[kind], longest_route(legs.distance)))
    with_waiting = legs.time.copy()
    with_waiting[1:, 1:] = np.maximum(legs.time[1:, 1:], earliest[1:] - latest[1:, None])
    elapsed = _accumulated(with_waiting, min(fleet.max_duration[kind], hours[1] - hours[0]))
    usable = np.all([span.least <= span.most for span in (start, driven, elapsed)], axis=0)
    return Reach(usable, start, driven, elapsed)


def _start_limits(legs: Legs, sites: Sites, hours: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
    windows = widened(sites.windows[legs.places])
    opens, closes = windows[:, :, 0], windows[:, :, 1]

    def next_open(times: np.ndarray) -> np.ndarray:
        return np.where(times[:, None] <= closes, np.maximum(times[:, None], opens), np.inf).min(axis=1)

    def last_open(negated: np.ndarray) -> np.ndarray:
        return np.where(-negated[:, None] >= opens, np.maximum(negated[:, None], -closes), np.inf).min(axis=1)

    # The latest starts are the earliest ones of the route driven backwards, in negated time.
    return _shortest(legs.time, hours[0], next_open), -_shortest(legs.time.T, -forgiven(np.array(hours[1])), last_open)


def _accumulated(steps: np.ndarray, limit: float) -> Range:
    so_far, to_go = _shortest(steps, 0.0), _shortest(steps.T, 0.0)
    return Range(np.broadcast_to(so_far[:, None], steps.shape), forgiven(np.array(limit)) - steps - to_go)


def _shortest(
    steps: np.ndarray, at_depot: float | np.ndarray, adjust: Callable[[np.ndarray], np.ndarray] = np.asarray
) -> np.ndarray:
    """Bellman-Ford from node 0. `adjust` may raise the value at each node, as waiting for a window does."""
    values = np.full(len(steps), np.inf)
    values[0] = at_depot
    while True:
        better = adjust((values[:, None] + steps).min(axis=0))
        if not (better[1:] < values[1:]).any():
            return values
        values[1:] = np.minimum(values, better)[1:]
