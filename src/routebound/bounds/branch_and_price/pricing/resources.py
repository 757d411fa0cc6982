"""What limits a group's routes, as the clock and the resources of its labels."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.columns import DIRECT
from routebound.bounds.branch_and_price.pricing.arc_rules import LEAD
from routebound.bounds.branch_and_price.pricing.route_arcs import RouteArcs, route_arcs
from routebound.bounds.relaxation.arcs import ArcPreprocessor, least_times
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.core.tolerance import relaxed_limit

# A path may have so many arcs for each customer before some resource must stop it.
LONGEST_PATH = 20
# A route that is full within this share of the day is too short for time to be its clock.
_SHORT_ROUTE = 0.5
# The arcs of all groups that are kept from one pricing to the next.
_KEPT_ARCS = 3_000_000


class Resource(NamedTuple):
    """An arc uses half the `amount` of each end, so that the mirror image is alike, and some of its length and step.

    A `per_trip` resource starts afresh at a reload.
    """

    limit: float
    amount: np.ndarray
    per_distance: float = 0.0
    per_step: float = 0.0
    per_reload: float = 0.0
    per_trip: bool = False

    def use(self, arcs: RouteArcs) -> np.ndarray:
        use = (self.amount[arcs.tails] + self.amount[arcs.heads]) / 2
        use += self.per_distance * arcs.distance + self.per_step * arcs.step + self.per_reload * (arcs.via != DIRECT)
        return np.where(arcs.via == DIRECT, use, -np.inf) if self.per_trip else use


class ResourceModel:
    """The clock is time where windows can bind, and else the tightest limit on a whole route. It is the load too where
    that fills a route in under half the day, as a midpoint in time would leave most routes whole on one side.
    `windows` are those of the clock, and `hours` those of time.

    Other `resources` slow exact labelling down, so it heeds only the `active` ones: those that its best route was
    seen to exceed, and those that a sum over a route's arcs cannot tell. `peaks` pairs the deliveries and the pickups
    that share a load dimension. `work` is the time on duty without waits and breaks.
    """

    def __init__(self, preprocessor: ArcPreprocessor, group: VehicleGroup) -> None:
        self.group = group
        self._preprocessor = preprocessor
        self._data = data = preprocessor.data
        self._able = preprocessor.reach(group).able
        self._sites = data.sites[group.day]
        self._kept: RouteArcs | None = None
        self.vehicle = data.source.vehicles[group.vehicle]
        self.breaks = data.source.breaks[self.vehicle.first_break : self.vehicle.end_break]
        self._read_times()
        self.peaks: list[tuple[Resource, Resource]] = []
        self.resources: list[Resource] = []
        self.active: list[Resource] = []
        totals = self._add_loads()
        lengths = self._add_lengths()
        self.clock_is_time = self.timed
        self._choose_clock([*lengths, *totals] if self.vehicle.max_trips > 1 else [*totals, *lengths])
        self._activate()

    @property
    def arcs(self) -> RouteArcs:
        if self._kept is not None:
            return self._kept
        arcs = route_arcs(self._preprocessor, self.group, self._has_arc_hours)
        if self.waiting_counts and not len(self.breaks):
            # A wait that an arc cannot avoid then shows in its cost. A break could hide in that wait.
            reach = self._preprocessor.reach(self.group)
            arcs = arcs._replace(step=least_times(reach, arcs.tails, arcs.heads, arcs.step))
        if len(arcs.tails) * len(self._data.groups) < _KEPT_ARCS:
            self._kept = arcs
        return arcs

    @property
    def everything(self) -> list[Resource]:
        return list({id(resource): resource for resource in self.active + self.resources}.values())

    @property
    def lists_exactly(self) -> bool:
        """Whether a forward path that starts each service as soon as it can shows all of a route's rules and costs."""
        has_gaps = self.waiting_counts and self.hours.shape[1] > 1
        return not (self._data.source.soft or len(self.breaks) or self.is_one_sided or has_gaps)

    @property
    def is_one_sided(self) -> bool:
        """Whether only backward labels heed releases, and so must go all the way."""
        return self.clock_is_time and bool(self.release.any())

    @cached_property
    def lead(self) -> np.ndarray:
        """By node, the least time from a loading to it."""
        lead = np.full(self._data.size + 1, np.inf)
        if self.release.any():
            arcs = self.arcs
            loading = (arcs.tails == self._data.size) | (arcs.via != DIRECT)
            loading &= arcs.heads < self._data.size
            np.minimum.at(lead, arcs.heads[loading], (arcs.hours[:, LEAD] if len(arcs.hours) else arcs.step)[loading])
            direct = arcs.only(~loading & (arcs.heads < self._data.size))
            while (lead[direct.tails] + direct.step < lead[direct.heads]).any():
                np.minimum.at(lead, direct.heads, lead[direct.tails] + direct.step)
        # The margin covers the float error of a sum that labels add up in another order.
        return np.where(lead < np.inf, -relaxed_limit(-np.nan_to_num(lead, posinf=0.0)), 0.0)

    def exceeded(self, routes: RouteArcs, starts: np.ndarray) -> list[tuple[Resource, np.ndarray]]:
        """For each resource not yet active, which routes use too much. Their arcs lie end to end, from `starts`."""
        found = []
        for resource in self.resources:
            if not is_among(resource, self.active):
                used = np.add.reduceat(resource.use(routes), starts)
                if resource is self.work and self.may_wait:
                    used += self._waiting(routes, starts)
                found.append((resource, used > resource.limit))
        return found

    def _waiting(self, routes: RouteArcs, starts: np.ndarray) -> np.ndarray:
        """By route, a wait that no departure avoids."""
        clock = np.cumsum(routes.step)
        opens = np.maximum.reduceat(self.hours[routes.heads, 0, 0] - clock, starts)
        closes = np.minimum.reduceat(self.hours[routes.heads, -1, 1] - clock, starts)
        return np.maximum(opens - closes, 0.0)

    def _read_times(self) -> None:
        group = self.group
        sites = self._sites
        places = self._data.places
        windows = sites.windows[places[self._able]]
        depots = self._data.source.depot_windows[self._data.source.may_reload[group.vehicle]]
        release = np.where(self._able & (sites.release[places] > group.opens), sites.release[places], 0.0)
        self.release = np.append(release, 0.0)
        self._counts_hours = counts_hours = bool(
            group.time_cost or group.overtime_cost or group.max_duration < group.closes - group.opens
        )
        held_back = release.any() or (depots[:, 0] > group.opens).any()
        held_back |= counts_hours and self.vehicle.earliest_end > group.opens
        depot_closes = (relaxed_limit(depots[:, 1]) < group.closes).any()
        self.may_wait = bool(held_back or (windows[:, -1, 0] > group.opens).any() or sites.early_cost.any())
        hurried = depot_closes or sites.late_cost.any() or (relaxed_limit(windows[:, -1, 1]) < group.closes).any()
        self.timed = bool(self.may_wait or hurried)
        self.waiting_counts = counts_hours and self.may_wait
        leaves_early = self.may_wait and relaxed_limit(self.vehicle.last_departure) < group.closes
        self._has_arc_hours = bool(held_back or depot_closes or leaves_early)

    def _add_loads(self) -> list[Resource]:
        """Returns the limits that follow for the load of a whole route, the tightest first."""
        data = self._data
        trips = int(self.vehicle.max_trips)
        totals = []
        for dimension, limit in enumerate(relaxed_limit(data.source.capacity[self.group.vehicle])):
            delivered = np.append(data.demand[self.group.day, :, dimension], 0.0)
            collected = np.append(self._sites.pickup[data.places, dimension], 0.0)
            if np.maximum(delivered, collected)[:-1][self._able].sum() <= limit:
                continue
            amounts = [amount for amount in (delivered, collected) if amount.any()]
            loads = [Resource(limit, amount, per_trip=trips > 1) for amount in amounts]
            self.resources += loads
            if len(loads) == 2:
                self.peaks.append((loads[0], loads[1]))
            if trips > 1 or len(loads) == 2:
                self.active += loads
                loads = [Resource(trips * limit, amount) for amount in amounts]
            totals += [load for load in loads if load.amount[:-1][self._able].sum() > load.limit]
        self.resources.sort(key=_slackness)
        return sorted(totals, key=_slackness)

    def _add_lengths(self) -> list[Resource]:
        """Returns those that grow along every arc."""
        group = self.group
        size = self._data.size
        nothing = np.zeros(size + 1)
        self._stop_count = Resource(size + 0.5, np.append(np.ones(size), 0.0))
        shift = group.closes - group.opens
        duration = group.max_duration if group.max_duration < shift else np.inf if self.timed else shift
        self.work = Resource(duration, nothing, per_step=1.0)
        lengths = [
            self.work,
            Resource(group.max_distance, nothing, per_distance=1.0),
            Resource(group.max_stops + 0.5, self._stop_count.amount),
        ]
        lengths = [length for length in lengths if length.limit < np.inf]
        self.resources += lengths
        if 1 < self.vehicle.max_trips < self._able.sum():
            self.resources.append(Resource(self.vehicle.max_reloads + 0.5, nothing, per_reload=1.0))
        return lengths

    def _choose_clock(self, options: list[Resource]) -> None:
        group = self.group
        sites = self._sites
        size = self._data.size
        self.soft = np.tile([-np.inf, np.inf, 0.0, 0.0], (size + 1, 1))
        self.hours = self._time_windows(self.arcs) if self.timed else np.empty((0, 1, 2))
        if self.timed and options and self._fills_up_early(options[0]):
            self.clock_is_time = self._has_arc_hours = False
            self._kept = None
        if self.clock_is_time:
            self.soft[:size] = np.column_stack([sites.preferred, sites.early_cost, sites.late_cost])[self._data.places]
            self.windows = self.hours
            self.clock = Resource(self.windows[-1, 0, 1] - group.opens, np.zeros(size + 1), per_step=1.0)
        else:
            self.clock = next(iter(options), self._stop_count)
            self.resources = [resource for resource in self.resources if resource is not self.clock]
            self.windows = np.stack([self.clock.amount / 2, self.clock.limit - self.clock.amount / 2], axis=1)[:, None]

    def _fills_up_early(self, load: Resource) -> bool:
        """Only where time can be a plain resource: it costs nothing, and each stop of the one trip has one window."""
        is_plain = not (self._counts_hours or self._data.source.soft or self.vehicle.max_reloads)
        if not (is_plain and self.hours.shape[1] == 1 and load.amount[:-1][self._able].any()):
            return False
        arcs = self.arcs
        nearest = np.full(self._data.size + 1, np.inf)
        np.minimum.at(nearest, arcs.tails, arcs.step)
        stops = load.limit / load.amount[:-1][self._able].mean()
        closes = self._sites.windows[self._data.places[self._able], 0, 1]
        day = min(self.hours[-1, 0, 1], closes.max()) - self.group.opens
        return bool(stops * np.median(nearest[:-1][self._able]) < _SHORT_ROUTE * day)

    def _activate(self) -> None:
        group = self.group
        size = self._data.size
        arcs = self.arcs
        is_paid = group.overtime_cost or (len(self.breaks) and group.time_cost)
        has_hidden_time = len(self.breaks) or self._has_arc_hours or self.hours.shape[1] > 1
        if is_paid or (has_hidden_time and self.work.limit < np.inf):
            self.active.append(self.work)

        # A cycle that uses next to nothing could go round for ever, so some resource must bound a route's length.
        between = arcs.only((arcs.tails < size) & (arcs.heads < size))
        options = [self.clock, *self.resources, self._stop_count]
        stopper = next(o for o in options if o.use(between).min(initial=np.inf) * LONGEST_PATH * size > o.limit)
        if not is_among(stopper, [self.clock, *self.active]):
            self.active.append(stopper)

    def _time_windows(self, arcs: RouteArcs) -> np.ndarray:
        """[node, slot, 2], all finite: no route need wait once everything has opened, and no break is due any more."""
        group = self.group
        sites = self._sites
        source = self._data.source
        windows = sites.windows[self._data.places]
        longest = np.zeros(self._data.size + 1)
        np.maximum.at(longest, arcs.tails, arcs.step)
        settled = max(
            group.opens,
            windows[:, :, 0].max(),
            sites.preferred[:, 0].max(),
            self.release.max(),
            self.vehicle.earliest_end,
            source.depot_windows[source.may_reload[group.vehicle], 0].max(initial=0.0),
            (self.breaks["opens"] + self.breaks["duration"]).max(initial=0.0),
        )
        closes = min(group.closes, float(relaxed_limit(settled + longest.sum() + self.breaks["duration"].sum())))
        latest = np.minimum(self._preprocessor.reach(group).latest, closes)
        opening = np.maximum(windows[:, :, 0], group.opens)
        closing = np.minimum(relaxed_limit(windows[:, :, 1]), latest[:, None])
        depot = np.broadcast_to([group.opens, closes], (1, *windows.shape[1:]))
        return np.concatenate([np.stack([opening, closing], axis=2), depot])


def is_among(resource: Resource, resources: list[Resource]) -> bool:
    return any(resource is other for other in resources)


def _slackness(load: Resource) -> float:
    return -load.amount.sum() / load.limit
