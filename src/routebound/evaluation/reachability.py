"""Which places a vehicle type can serve at all, and between which times.

Everything comes from shortest paths and not from direct legs, so nothing needs the triangle inequality.
"""

from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from routebound.core.tolerance import relaxed_limit
from routebound.evaluation.arrays import Sites
from routebound.evaluation.travel import Travel, distances_between, drive_times, least_setups

# By rounding code, the most by which rounding shortens a leg.
ROUNDING_LOSS = (0.0, 0.5, 0.1)
# Shortest paths may read about this many legs each way. Past it, all depots share theirs.
MOST_LEGS_READ = 60_000_000


class Paths(NamedTuple):
    """By place, the way from a route's start and to its end. A real way may be `loss` shorter for each of its legs."""

    out: np.ndarray
    back: np.ndarray
    loss: float = 0.0

    def least(self) -> tuple[np.ndarray, np.ndarray]:
        """No real way is shorter than these."""
        shortcut = self.loss * len(self.out)
        return np.maximum(self.out - shortcut, 0.0), np.maximum(self.back - shortcut, 0.0)


class Reach(NamedTuple):
    """By place: limits on the start of service, and whether times and route limits let the vehicle call."""

    earliest: np.ndarray
    latest: np.ndarray
    able: np.ndarray


class Reachability:
    """A `vehicle` is anything with the fields of `Vehicle`."""

    def __init__(self, travel: Travel, depots: int, vehicles: np.ndarray, may_reload: np.ndarray) -> None:
        """`may_reload` is [type, depot]."""
        self._reloads = bool(may_reload.any())
        self._reloads_elsewhere = any(depot != vehicles[kind].start for kind, depot in np.argwhere(may_reload))
        self._travel, self._depots, self._places = travel, depots, np.arange(len(travel.points))
        ends = {(int(vehicle.start), int(vehicle.end), int(vehicle.profile)) for vehicle in vehicles}
        self._affordable = len(ends) * len(self._places) ** 2 <= MOST_LEGS_READ
        self._known: dict[tuple[Any, ...], np.ndarray] = {}

    def direct(self, vehicle: Any, timed: bool = False) -> Paths:
        """Distances, or if `timed` travel times, by single legs."""
        between = partial(drive_times, pace=vehicle.pace) if timed else distances_between
        out = between(self._travel, vehicle.start, self._places, vehicle.profile)
        return Paths(out, between(self._travel, self._places, vehicle.end, vehicle.profile))

    def shortest(self, vehicle: Any, timed: bool = False, thorough: bool = False) -> Paths:
        """The same by way of any stops. Without a matrix, only a `thorough` search looks at rounded legs."""
        travel, pace = self._travel, vehicle.pace if timed else 1.0
        if travel.metric:
            return self.direct(vehicle, timed)
        parking = self._least_setups if timed else 0.0
        if not (travel.dense or (thorough and self._affordable)):
            unrounded = Reachability(
                travel._replace(rounding=0, setup=np.empty(0)), self._depots, np.empty(0), np.empty((0, 0))
            )
            loss = pace * ROUNDING_LOSS[travel.rounding] * (1 + self._reloads)
            out, back, _ = unrounded.direct(vehicle, timed)
            return Paths(out + parking, back, loss)
        timed = timed and travel.duration is not travel.distance
        ways = []
        for depot, outward in ((vehicle.start, True), (vehicle.end, False)):
            key = ((int(depot),) if self._affordable else range(self._depots), int(vehicle.profile), timed, outward)
            if key not in self._known:
                self._known[key] = self._dijkstra(*key)
            ways.append(pace * self._known[key])
        return Paths(ways[0] + parking, ways[1])

    @cached_property
    def _least_setups(self) -> Any:
        return least_setups(self._travel)

    def of(self, vehicle: Any, sites: Sites, direct: bool = False) -> Reach:
        """With `direct`, for a route that serves the place alone. Loads and access are not looked at."""
        paths = self.direct if direct else self.shortest
        (out, back), distances = paths(vehicle, timed=True).least(), paths(vehicle).least()
        closes = relaxed_limit(sites.windows[:, :, 1])
        starts = np.maximum(sites.windows[:, :, 0], self.earliest_arrival(vehicle.opens, sites.release, out)[:, None])
        earliest = np.where(starts <= closes, starts, np.inf).min(axis=1)
        able = np.isfinite(earliest + back) & (sites.window_count > 0)
        latest = np.minimum(closes[:, -1], relaxed_limit(vehicle.closes) - sites.service - np.where(able, back, 0.0))
        able &= (earliest <= latest) & (out + sites.service + back <= relaxed_limit(vehicle.max_duration))
        able &= sum(distances) <= relaxed_limit(vehicle.max_distance)
        return Reach(np.where(able, earliest, vehicle.opens), np.where(able, latest, vehicle.opens), able)

    def earliest_arrival(self, opens: float, release: Any, out: Any) -> Any:
        """`out` is the drive from the route's start. Goods that are released late may wait at a nearer depot."""
        return np.maximum(opens + out, release + (0.0 if self._reloads_elsewhere else out))

    def _dijkstra(self, sources: Any, profile: int, timed: bool, outward: bool) -> np.ndarray:
        def legs(place: int) -> np.ndarray:
            if self._travel.dense:
                matrix = (self._travel.duration if timed else self._travel.distance)[profile]
                return matrix[place] if outward else matrix[:, place]
            return distances_between(self._travel, place, self._places)

        lengths = np.min([legs(source) for source in sources], axis=0)
        first_stop = 0 if self._reloads else self._depots
        settled = np.where(self._places < first_stop, np.inf, 0.0)
        for _ in self._places[first_stop:]:
            nearest = int(np.argmin(lengths + settled))
            if settled[nearest]:
                break
            settled[nearest] = np.inf
            np.minimum(lengths, lengths[nearest] + legs(nearest), out=lengths)
        return lengths
