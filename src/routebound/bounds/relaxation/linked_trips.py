"""The trips of vehicles that reload, for levels of load. Each is priced as a route, and rows join them into routes.

A route's first trip pays the whole fixed cost, and each later one the reload before it. Only their numbers and
their hours are tied: that one vehicle's trips follow each other in time is lost.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.data import BoundData, TripRole, VehicleGroup
from routebound.bounds.relaxation.fleet import grouped
from routebound.bounds.relaxation.single_trips import empty_run
from routebound.core.tolerance import relaxed_limit
from routebound.evaluation.data import ProblemData

# Each start and end of a trip has a table of its own, so a vehicle type may have at most so many reload depots.
_MOST_RELOAD_DEPOTS = 4


def can_link_trips(source: ProblemData) -> bool:
    return bool(0 < source.may_reload.sum(axis=1).max() <= _MOST_RELOAD_DEPOTS)


class _Start(NamedTuple):
    depot: int
    cost: float
    overhead: float
    opens: float
    is_first: bool


class _End(NamedTuple):
    depot: int
    cost: float
    overhead: float
    closes: float
    profile: int
    may_be_last: bool
    may_reload: bool


class LinkedTrips(BoundData):
    """A group is the trips of one vehicle type with one start and one end. `source` has no pickups and no shipments."""

    def __init__(self, source: ProblemData) -> None:
        super().__init__(source)
        self.release = self.sites[0].release[self.places]
        whole = [group._replace(max_trips=int(source.vehicles[group.vehicle].max_trips)) for group in self.groups]
        self.fewest_vehicles = self.fewest_routes_of(whole)
        self.groups = [trips for group in self.groups for trips in self._trips(group)]

    def fleet_links(self, groups: Sequence[VehicleGroup]) -> Iterator[tuple[np.ndarray, float]]:
        firsts = np.array([group.role is None or group.role.is_first for group in groups], dtype=float)
        if not firsts.all() and self.fewest_vehicles < math.inf:
            yield firsts, self.fewest_vehicles
        for own in grouped([group for group in groups if group.role], lambda group: (group.vehicle, group.day)):
            is_member = np.array([any(group is member for member in own) for group in groups])
            own_firsts = firsts * is_member
            if own_firsts.sum() > 1:
                # Each group of first trips has all the type's vehicles, so together they must not have more.
                yield -own_firsts, -groups[int(own_firsts.argmax())].size
            for weights in self._links([group.role for group in own if group.role]):
                if weights.min() < 0:
                    row = np.zeros(len(groups))
                    row[is_member] = weights / np.abs(weights).max()
                    yield row, 0.0

    def _links(self, roles: list[TripRole]) -> Iterator[np.ndarray]:
        """Among one type's trips on one day. A route has few later trips, it ends, and it reloads where it is."""
        kind = roles[0].kind
        firsts = np.array([role.is_first for role in roles], dtype=float)
        goes_on = np.array([role.before_reload is not None for role in roles])
        yield (self.source.vehicles[kind].max_trips - 1) * firsts * goes_on - (1 - firsts)
        yield np.array([role.may_be_last for role in roles]) - firsts
        for depot in np.flatnonzero(self.source.may_reload[kind]):
            yield np.array([(role.before_reload == depot) * 1.0 - (role.after_reload == depot) for role in roles])

    def _trips(self, group: VehicleGroup) -> Iterator[VehicleGroup]:
        if not self.source.may_reload[group.vehicle].any():
            yield group
            return
        later_trips = int(self.source.vehicles[group.vehicle].max_trips) - 1
        most_later = min(group.size * later_trips, int(group.serves.sum()) * group.working_days)
        for start, end in itertools.product(self._starts(group), self._ends(group)):
            if start.cost + end.cost < math.inf and start.opens <= end.closes:
                yield group._replace(
                    size=group.size if start.is_first else most_later,
                    fixed_cost=start.cost + end.cost,
                    horizon_cost=0.0,
                    opens=start.opens,
                    closes=end.closes,
                    start=start.depot,
                    end=end.depot,
                    profile=end.profile,
                    role=TripRole(
                        kind=group.vehicle,
                        after_reload=None if start.is_first else start.depot,
                        before_reload=end.depot if end.may_reload else None,
                        may_be_last=end.may_be_last,
                        overhead=start.overhead + end.overhead,
                        route_limits=group.work_limits(with_breaks=True),
                    ),
                )

    def _starts(self, group: VehicleGroup) -> Iterator[_Start]:
        """Trips from one depot get the same hours, so that they can share a table."""
        source = self.source
        vehicle = source.vehicles[group.vehicle]
        way_out = source.reachability.shortest(group._replace(profile=vehicle.reload_profile), timed=True).least()[0]
        if not vehicle.load_first:
            yield _Start(group.start, group.fixed_cost, 0.0, group.opens, is_first=True)
        for depot in np.flatnonzero(source.may_reload[group.vehicle]).tolist():
            opens = group.opens
            if vehicle.load_first or depot != group.start:
                opens = float(max(opens + way_out[depot], source.depot_windows[depot, 0]) + vehicle.reload_time)
                opens = -relaxed_limit(-opens) if opens < math.inf else opens
            if vehicle.load_first:
                run = empty_run(source, group.vehicle, group.start, depot, to_reload=True)
                yield _Start(depot, group.fixed_cost + run.cost, run.time, opens, is_first=True)
            if vehicle.max_trips > 1 and opens < math.inf:
                reload_time = float(vehicle.reload_time)
                yield _Start(depot, group.time_cost * reload_time, reload_time, opens, is_first=False)

    def _ends(self, group: VehicleGroup) -> Iterator[_End]:
        """One end stands for both where a route may reload just as it would end."""
        source = self.source
        vehicle = source.vehicles[group.vehicle]
        profile = int(vehicle.reload_profile)
        reloads = np.flatnonzero(source.may_reload[group.vehicle]).tolist()
        if not vehicle.unload_last:
            may_reload = vehicle.max_trips > 1 and group.end in reloads and profile == group.profile
            yield _End(group.end, 0.0, 0.0, group.closes, group.profile, may_be_last=True, may_reload=may_reload)
            reloads = [depot for depot in reloads if not may_reload or depot != group.end]
        for depot in reloads:
            closes = relaxed_limit(float(min(group.closes - vehicle.reload_time, source.depot_windows[depot, 1])))
            if vehicle.unload_last:
                run = empty_run(source, group.vehicle, depot, group.end, to_reload=False)
                yield _End(depot, run.cost, run.time, closes, profile, may_be_last=True, may_reload=False)
            if vehicle.max_trips > 1:
                yield _End(depot, 0.0, 0.0, closes, profile, may_be_last=False, may_reload=True)
