"""`ProblemData`: the one description of a problem that methods read."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from routebound.core.problem import ANY_TIME, Problem
from routebound.core.problem.cost_terms import COST_TERMS, weight_of
from routebound.core.problem.features import LOAD_RULES, Feature, features_of
from routebound.core.problem.parts import Break
from routebound.core.tolerance import STEP_ROOM, SUM_ERROR, heuristic_limit, heuristic_time
from routebound.evaluation.arrays import BreakRule, RouteData, Sites, Vehicle
from routebound.evaluation.former import FormerPlan, former_plan
from routebound.evaluation.patterns import (
    CustomerPatterns,
    ListedPatterns,
    least_pattern_cost,
    list_suffices,
    patterns_by_customer,
)
from routebound.evaluation.reachability import Reachability
from routebound.evaluation.scale import CostMap, Scale, common_step, scale_of
from routebound.evaluation.travel import Travel, longest_drive, profiles_of, travel_of


class ProblemData:
    """A problem as the arrays of arrays.py, built once a run. In a week, `sites` and `count` end with the overflow day.

    `cost_map` turns this problem's costs into the user's, where conditioning has changed them.
    """

    def __init__(self, problem: Problem, travel: Travel | None = None, cost_map: CostMap | None = None) -> None:
        self.problem = problem = problem.as_planned
        self.cost_map = cost_map or CostMap()
        self.depots, self.places, self.days = len(problem.depots), len(problem.places), problem.day_count
        self.weeks = problem.weeks
        self.week_length = problem.week_length
        self.customers = np.arange(self.depots, self.places)
        self.every = np.array([1] * self.depots + [customer.every for customer in problem.customers])  # [place]
        self.same_vehicle = np.isin(np.arange(self.places), problem.same_vehicle_places)  # [place]
        self.travel = travel_of(problem) if travel is None else travel
        days = range(self.days + bool(problem.days))
        self.sites = _sites(problem, days)
        self.vehicles, self.breaks = _vehicles(problem)
        self.capacity = np.array([v.capacity or (np.inf,) * problem.dimensions for v in problem.vehicles], dtype=float)
        self.allowed = _allowed(problem)
        self.may_reload = _may_reload(problem)  # [type, depot]
        self.depot_windows = np.array([depot.window or ANY_TIME[0] for depot in problem.depots], dtype=float)
        # No plan needs more vehicles of a type than there are customers, unless to keep a former unit's number.
        most = max([len(problem.customers), *(visit.unit for c in problem.customers for visit in c.former_visits)])
        counts = [min(_or_infinite(vehicle.count), most) for vehicle in problem.vehicles]
        running = [[problem.runs_on(vehicle, day) for vehicle in problem.vehicles] for day in days]
        self.count = np.where(running & (self.vehicles["opens"] <= self.vehicles["closes"]), counts, 0).astype(np.int64)
        self.soft = bool(self.sites[0].early_cost.any() or self.sites[0].late_cost.any())
        self.paid = bool(self.vehicles["time_cost"].any() or self.vehicles["overtime_cost"].any())
        self.reachability = Reachability(self.travel, self.depots, self.vehicles, self.may_reload)

    @cached_property
    def features(self) -> frozenset[Feature]:
        return features_of(self.problem)

    @cached_property
    def patterns(self) -> list[CustomerPatterns]:
        """By customer. Unless `patterns_suffice` says so, no bound or proof may take them for all there are."""
        return [own.patterns for own in self._listed]

    @cached_property
    def _listed(self) -> list[ListedPatterns]:
        return patterns_by_customer(self.problem)

    @cached_property
    def coverage(self) -> np.ndarray:
        """By customer, its `Coverage`."""
        return np.array([own.coverage for own in self._listed], dtype=np.int64)

    @cached_property
    def patterns_suffice(self) -> np.ndarray:
        """By customer, whether a best complete plan gives it a listed pattern."""
        listed = zip(self.problem.customer_places, self._listed, strict=True)
        metric = self.travel.metric
        return np.array([list_suffices(self.problem, place, own.coverage, metric) for place, own in listed], np.bool_)

    @cached_property
    def least_visits(self) -> np.ndarray:
        """By customer, if it is served."""
        return np.array([self.problem.least_visits(customer) for customer in self.problem.customers], dtype=np.int64)

    @cached_property
    def least_pattern_cost(self) -> np.ndarray:
        """By customer: no more than it costs in any complete plan, whether its pattern is listed or not."""
        listed = zip(self.problem.customers, self._listed, strict=True)
        return np.array([least_pattern_cost(self.problem, customer, own) for customer, own in listed], dtype=float)

    @cached_property
    def former(self) -> FormerPlan:
        return former_plan(self.problem)

    @cached_property
    def scale(self) -> Scale:
        return scale_of(self.problem, self.travel)

    @cached_property
    def slowest_leg(self) -> float:
        """No vehicle takes longer over any leg that has a road."""
        duration = self.travel.duration
        longest = duration.max(where=duration < np.inf, initial=self.scale.duration.longest)
        return longest_drive(self.travel, longest, self.vehicles["pace"].max())

    @cached_property
    def uncounted_ceiling(self) -> float:
        """More than any plan pays for the cost terms that are not `counted`, even with a route for each visit."""
        sites, vehicles, size = self.sites[0], self.vehicles, len(self.customers)
        distance = self.travel.distance
        longest = distance.max(where=distance < np.inf, initial=self.scale.distance.longest)
        last_start = max(
            vehicles["opens"].max(),
            vehicles["earliest_end"].max(),
            self.breaks["opens"].max(initial=0.0),
            sites.preferred[:, 0].max(),
            sites.release.max(),
            self.depot_windows[self.may_reload.any(axis=0), 0].max(initial=0.0),
            *(day.windows[:, :, 0].max() for day in self.sites),
        )
        horizon = last_start + self.slowest_leg * (size + 1) + sites.service.sum()
        horizon += self.breaks["duration"].sum()
        horizon += (vehicles["max_reloads"] * (vehicles["reload_time"] + self.slowest_leg)).max()
        legs_a_visit = 2 + (vehicles["max_reloads"] - vehicles["max_trips"] + 1).max()
        a_day = (
            legs_a_visit * size * vehicles["distance_cost"].max() * longest
            + horizon * np.maximum(sites.early_cost, sites.late_cost).sum()
            + horizon * size * (vehicles["time_cost"] + vehicles["overtime_cost"]).max()
        )
        for customer in self.problem.customers if self.problem.days else ():
            most = customer.demand[0] + customer.initial_inventory + self.days * max(customer.daily_demand or (0,))
            a_day += customer.shortage_cost * (customer.desired_quantity or 0) + most * (
                customer.excess_cost + customer.holding_cost
            )
        return 1.01 * self.days * float(a_day)

    @cached_property
    def cost_step(self) -> float:
        """A number that divides the cost of every plan, or 0 if none is known."""
        problem, distance, unit = self.problem, self.travel.distance, self.cost_map.unit
        length = {"round": 1.0, "dimacs": 0.1}.get(problem.rounding, 0.0)
        if not length and all(problem.roads_of(vehicle).distances is not None for vehicle in problem.vehicles):
            length = common_step(distance[distance < np.inf])
        if not length or self.soft or self.paid:
            return 0.0
        if problem.days and not self.patterns_suffice.all():
            return 0.0
        skips = self.sites[0].skip_cost
        others = [own.cost for own in self.patterns] if problem.days else [skips[skips < np.inf]]
        costs = np.concatenate([self.vehicles["distance_cost"] * length, self.former.change_cost, *others])
        costs = np.concatenate([costs, self.vehicles["fixed_cost"], self.vehicles["horizon_cost"]])
        return common_step(costs * unit) / unit

    def safe_bound(self, bound: float) -> float:
        """A computed bound, lowered past float error and then raised to the next cost that a plan can have."""
        if not math.isfinite(bound):
            return bound
        bound, step = bound - SUM_ERROR * abs(bound), self.cost_step
        return max(bound, math.ceil(bound / step - STEP_ROOM) * step) if step else bound

    def route_data(self, day: int = 0) -> RouteData:
        vehicles = self.vehicles.copy()
        for limit in ("max_distance", "max_duration"):
            vehicles[limit] = heuristic_limit(vehicles[limit])
        breaks = self.breaks.copy()
        depot_windows = self.depot_windows.copy()
        for times in (vehicles["closes"], vehicles["last_departure"], breaks["closes"], depot_windows[:, 1]):
            times[:] = heuristic_time(times)
        reloads = int(vehicles["max_reloads"].max()) + 2 if self.may_reload.any() else 0
        sites = self.sites[day].with_reload_rows(reloads)
        # A route that is being tried may have a reload beside each customer, however few are allowed.
        stops = 2 * self.places + 2
        timed_stops = self.places + reloads + 1
        # An optimum lies at a window's end, or one of two durations before or after one, after any number of breaks.
        most = int((vehicles["end_break"] - vehicles["first_break"]).max())
        times = 5 * (most + 1) * (2 * (sites.windows.shape[1] + 1 + most) * (timed_stops if self.soft else 1) + 4)
        return RouteData(
            travel=self.travel,
            sites=sites,
            vehicles=vehicles,
            breaks=breaks,
            fleet_size=self.count[day],
            capacity=heuristic_limit(self.capacity),
            allowed=self.allowed,
            may_reload=self.may_reload,
            depot_windows=depot_windows,
            soft=self.soft,
            times_cost=self.soft or self.paid,
            only_delivers=not self.features & LOAD_RULES,
            first_reload=self.places,
            work=np.zeros(1, dtype=np.int64),
            trial=np.zeros(stops, dtype=np.int64),
            rows=np.zeros(stops, dtype=np.int64),
            loaded=np.zeros(stops),
            detours=np.zeros(stops),
            offsets=np.zeros(stops),
            scratch=np.empty((3 + 2 * (most + 1), times)),
            needed=np.zeros((most + 1, 4)),
        )


def _sites(problem: Problem, days: range) -> list[Sites]:
    depots, customers, weights = len(problem.depots), problem.customers, problem.weights

    def column(values: Iterable[object], at_depot: object = 0.0) -> np.ndarray:
        return np.array([at_depot] * depots + list(values), dtype=float)

    # Each day has the sites of the first day with the same hours.
    differ = any(customer.windows_by_day is not None for customer in customers)
    like = [(problem.weekday(day) if day < problem.day_count else day) if differ else 0 for day in days]
    distinct_days = sorted(set(like))
    windows = [[ANY_TIME] * depots + [problem.windows_on(c, day) for c in customers] for day in distinct_days]
    slots, no_load = max(len(spans) for of_day in windows for spans in of_day), (0.0,) * problem.dimensions
    every_day = Sites(
        depots=depots,
        place=np.arange(len(problem.places)),
        demand=column((c.demand if any(c.demand) else no_load for c in customers), no_load),
        has_stock=column(c.has_stock for c in customers) > 0,
        service=column(c.service for c in customers),
        windows=np.empty(0),
        window_count=np.empty(0),
        preferred=column((c.preferred or ANY_TIME[0] for c in customers), ANY_TIME[0]),
        early_cost=weight_of(weights, "earliness") * column(c.early_cost for c in customers),
        late_cost=weight_of(weights, "lateness") * column(c.late_cost for c in customers),
        skip_cost=column((_or_infinite(c.skip_cost) for c in customers), np.inf),
        priority=column(problem.urgency[c.id] for c in customers),
        release=column(c.release for c in customers),
        pickup=column((c.pickup if any(c.pickup) else no_load for c in customers), no_load),
        pickup_place=np.array([problem.pickup_place.get(place, -1) for place in range(len(problem.places))]),
    )
    distinct = [
        every_day._replace(
            windows=np.array([(spans + spans[-1:] * slots)[:slots] or ANY_TIME * slots for spans in of_day], float),
            window_count=np.array([len(spans) for spans in of_day], dtype=np.int64),
        )
        for of_day in windows
    ]
    return [distinct[distinct_days.index(day)] for day in like]


def _vehicles(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The vehicle types, and their breaks."""
    table, profiles = Vehicle.zeros(len(problem.vehicles)), list(profiles_of(problem))
    first_break: dict[tuple[Break, ...], int] = {}
    for row, vehicle in zip(table, problem.vehicles, strict=True):
        for term, kind in COST_TERMS.items():
            if kind.owners == "vehicles":
                row[kind.key] = weight_of(problem.weights, term) * getattr(vehicle, kind.key)
        for limit in ("max_distance", "max_duration", "max_stops"):
            row[limit] = _or_infinite(getattr(vehicle, limit))
        row.regular_duration = vehicle.regular_duration if row.overtime_cost else np.inf
        row.pace, row.profile = problem.pace_of(vehicle), profiles.index((vehicle.profile, vehicle.returns))
        row.max_trips, row.reload_time = min(vehicle.max_trips, max(1, len(problem.customers))), vehicle.reload_time
        row.load_first = vehicle.load_first
        row.unload_last = vehicle.unload_last
        row.max_reloads = vehicle.most_reloads - (vehicle.max_trips - row.max_trips)
        row.reload_profile = profiles.index((vehicle.profile, True)) if vehicle.most_reloads else row.profile
        row.opens, row.closes = problem.hours_of(vehicle)
        row.last_departure, row.earliest_end = problem.depot_limits(vehicle)
        row.start, end = problem.depot_of(vehicle), problem.end_of(vehicle)
        row.end = row.start if end is None else end
        row.first_break = first_break.setdefault(vehicle.breaks, sum(map(len, first_break)))
        row.end_break = row.first_break + len(vehicle.breaks)
    return table, np.array([(rest.duration, *rest.window) for own in first_break for rest in own], BreakRule.dtype)


def _allowed(problem: Problem) -> np.ndarray:
    allowed = np.ones((len(problem.vehicles), len(problem.places)), dtype=np.bool_)
    for place, customer in zip(problem.customer_places, problem.customers, strict=True):
        if customer.vehicles is not None or customer.skills:
            allowed[:, place] = [vehicle.may_call(customer) for vehicle in problem.vehicles]
    return allowed


def _may_reload(problem: Problem) -> np.ndarray:
    may_reload = np.zeros((len(problem.vehicles), len(problem.depots)), dtype=np.bool_)
    for row, vehicle in zip(may_reload, problem.vehicles, strict=True):
        row[list(problem.reload_depots_of(vehicle))] = True
    return may_reload


def _or_infinite(value: float | None) -> float:
    return np.inf if value is None else value
