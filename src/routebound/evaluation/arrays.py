"""The layout of a problem's arrays. Costs have their weights in them, and no limit is infinity.

Places are numbered depots first, then customers.
"""

from typing import Any, NamedTuple

import numpy as np

from routebound.evaluation.travel import Travel
from routebound.jit.records import Struct


class Vehicle(Struct):
    """A vehicle type."""

    fixed_cost: float
    distance_cost: float
    pace: float  # travel time for each unit of `Travel.duration`
    opens: float  # the earliest departure
    closes: float  # the latest end
    max_distance: float
    max_duration: float
    max_stops: float
    time_cost: float
    regular_duration: float
    overtime_cost: float
    last_departure: float  # this and the next bind only where a route ends elsewhere
    earliest_end: float
    first_break: int  # its rows of `RouteData.breaks`, which types with the same breaks share
    end_break: int
    start: int  # the place where its routes start
    end: int  # and where they end; for an open route, any depot
    profile: int  # which of the travel matrices it drives on
    reload_profile: int  # and on a leg to a reload, which an open route's own matrix gives as 0
    max_trips: int  # at most one for each customer
    max_reloads: int  # between its trips, and at its ends
    load_first: int
    unload_last: int
    reload_time: float
    horizon_cost: float  # paid once for each of its units that drives on any day


class BreakRule(Struct):
    duration: float
    opens: float
    closes: float


class Sites(NamedTuple):
    """A row for each place on one day; the search stacks all days. A depot's row asks for nothing.

    `windows[row, :window_count[row]]` are sorted and disjoint, and a count of 0 means closed. Later slots repeat the
    last window, so `windows[row, 0, 0]` and `windows[row, -1, 1]` span them all.
    """

    depots: int
    place: np.ndarray  # [row]
    demand: np.ndarray  # [row, dimension], without stock, whose load depends on the visit pattern
    has_stock: np.ndarray  # [row]
    service: np.ndarray  # [row]
    windows: np.ndarray  # [row, slot, 2]
    window_count: np.ndarray  # [row]
    preferred: np.ndarray  # [row, 2]
    early_cost: np.ndarray  # [row]
    late_cost: np.ndarray  # [row]
    skip_cost: np.ndarray  # [row], infinite where a visit is required
    priority: np.ndarray  # [row]: when not all fit, the highest is served first
    release: np.ndarray  # [row]
    pickup: np.ndarray  # [row, dimension]
    pickup_place: np.ndarray  # [row]: the row at which its demand is loaded, or -1 for a depot

    def with_reload_rows(self, count: int) -> "Sites":
        """With so many more rows like a depot's."""
        if not count:
            return self
        rows = np.append(np.arange(len(self.place)), np.zeros(count, dtype=np.int64))
        return Sites(self.depots, *(column[rows] for column in self[1:]))


class RouteData(NamedTuple):
    """What evaluating a route reads, with the heuristics' slack in its limits, and one thread's working memory."""

    travel: Travel
    sites: Sites
    vehicles: np.ndarray  # [type] of Vehicle
    breaks: np.ndarray  # of BreakRule
    fleet_size: np.ndarray  # [type]: the vehicles that run that day
    capacity: np.ndarray  # [type, dimension]
    allowed: np.ndarray  # [type, place]: whether it may call
    may_reload: np.ndarray  # [type, depot]
    depot_windows: np.ndarray  # [depot, 2]
    soft: bool  # whether any window is soft
    times_cost: bool  # whether a route's cost depends on its times
    only_delivers: bool  # whether each route is one trip, on which the load only falls
    first_reload: int  # the rows of `sites` from here on are filled in for the reloads of the route being timed
    work: np.ndarray  # [1]: stops looked at, by which a kernel knows when to hand control back
    trial: np.ndarray  # [stop]: room for a route that is being tried
    rows: np.ndarray  # [stop]: the rows of `sites` of the route being timed
    loaded: np.ndarray  # [stop]: what is loaded there for later stops
    detours: np.ndarray  # [stop]: see insertion.py
    offsets: np.ndarray  # [stop]: see timing.py
    scratch: np.ndarray  # see penalties.py
    needed: np.ndarray  # [break, 4]: see timing.py

    def for_another_thread(self) -> "RouteData":
        memory = ("work", "trial", "rows", "loaded", "detours", "offsets", "scratch", "needed")
        own: dict[str, Any] = {key: np.zeros(getattr(self, key).shape, getattr(self, key).dtype) for key in memory}
        if self.first_reload < len(self.sites.place):
            filled_in = ("place", "service", "windows", "window_count")
            own["sites"] = self.sites._replace(**{key: getattr(self.sites, key).copy() for key in filled_in})
        return self._replace(**own)
