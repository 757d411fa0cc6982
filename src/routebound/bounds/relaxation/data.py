"""A day or a week as the bounds see it. Customers are numbered from 0, and number `size` stands for the depot."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from routebound.core.tolerance import SUM_ERROR, relaxed_limit, relaxed_windows
from routebound.evaluation.arrays import Sites
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import Travel

# Past this many patterns times days, a week's table would take too much memory.
_MOST_PATTERN_CELLS = 12_000_000


class VehicleGroup(NamedTuple):
    """The vehicles of one type on one day. From `fixed_cost` on, it is a `Vehicle` with relaxed limits."""

    vehicle: int
    day: int
    size: int
    capacity: np.ndarray  # [dimension]
    serves: np.ndarray  # [customer]: whether it may call, and can carry the load
    fixed_cost: float
    distance_cost: float
    pace: float
    opens: float
    closes: float
    max_distance: float
    max_duration: float
    max_stops: float
    time_cost: float
    regular_duration: float
    overtime_cost: float
    start: int
    end: int
    profile: int

    def cost_of(self, distance: Any, time: Any) -> Any:
        """At the plain rates. Both must be finite."""
        return (
            self.distance_cost * distance + self.time_cost * time if self.time_cost else self.distance_cost * distance
        )


class VisitPatterns(NamedTuple):
    """Every customer's ways to be served in full, or skipped, one to a row and sorted by `customer`.

    `visits` and `quantity` are [row, day], the latter in the first load dimension. `cost` is all but routing.
    """

    customer: np.ndarray
    visits: np.ndarray
    quantity: np.ndarray
    cost: np.ndarray


class BoundData:
    """`demand` is [day, customer, dimension]: where stock makes a load depend on the other visits, the least.

    In a week, `sites` and `demand` have one more day, which is as lenient as any.
    """

    def __init__(self, source: ProblemData) -> None:
        self.source, self.problem, self.travel = source, source.problem, source.travel
        self.places, self.size, self.days = source.customers, len(source.customers), source.days
        self.sites = [day._replace(preferred=relaxed_windows(day.preferred)) for day in source.sites]
        self.service = self.sites[0].service[self.places]
        self.patterns = _week_patterns(source) if self.problem.days else _day_patterns(self.sites[0])
        self.demand = np.array([sites.demand[self.places] for sites in self.sites[: self.days]])
        quantities = np.where(self.patterns.visits, self.patterns.quantity, np.inf)
        least = np.array([self.least(column) for column in quantities.T])
        self.demand[:, :, 0] = np.where(np.isfinite(least), least, 0.0)
        if self.problem.days:
            self.demand = np.concatenate([self.demand, self.demand[:1]])
            self.demand[-1, :, 0] = np.where(np.isfinite(least).any(axis=0), least.min(axis=0), 0.0)
        self.groups = [group for day in range(self.days) for group in self._groups(day, np.isfinite(least[day]))]

    def least(self, values: np.ndarray) -> np.ndarray:
        """For each customer, the least of a value given by pattern; infinite if it has no row."""
        least = np.full(self.size, np.inf)
        np.minimum.at(least, self.patterns.customer, values)
        return least

    def nodes_of(self, stops: Iterable[int]) -> tuple[int, ...]:
        return tuple(stop - len(self.problem.depots) for stop in stops)

    @cached_property
    def lenient_travel(self) -> Travel:
        return self.travel.shortest_of_all()

    def rate_of(self, group: VehicleGroup) -> float:
        """The least that a unit of distance costs, with the wage where driving time follows from it."""
        return group.distance_cost + group.time_cost * group.pace * (self.travel.duration is self.travel.distance)

    @cached_property
    def pattern_loads(self) -> np.ndarray:
        """[row, dimension]: all that a pattern has carried over the horizon."""
        loads = self.patterns.visits.sum(axis=1)[:, None] * self.demand[0, self.patterns.customer]
        loads[:, 0] = self.patterns.quantity.sum(axis=1)
        return loads

    @cached_property
    def required_load(self) -> np.ndarray:
        """[customer, dimension]: the least carried over the horizon."""
        return np.column_stack([self.least(column) for column in self.pattern_loads.T])

    @cached_property
    def required_visits(self) -> np.ndarray:
        return self.least(self.patterns.visits.sum(axis=1))

    @cached_property
    def largest_capacity(self) -> np.ndarray:
        return np.max([np.zeros(self.problem.dimensions), *(group.capacity for group in self.groups)], axis=0)

    @cached_property
    def tightest_dimension(self) -> int:
        """The load dimension that fills the most vehicles."""
        return int(np.argmax(self.demand[: self.days].sum(axis=(0, 1)) / np.maximum(self.largest_capacity, 1e-9)))

    @cached_property
    def fewest_routes(self) -> float:
        """Routes over the horizon, by load and by visits; infinite if the fleet is too small."""
        fewest = self.required_visits.max(initial=0.0)
        sizes = [group.size for group in self.groups]
        if fewest > sum(sizes):
            return math.inf
        rooms = np.array([(*group.capacity, group.max_stops) for group in self.groups]).reshape(
            len(sizes), self.problem.dimensions + 1
        )
        for room, load in zip(rooms.T, (*self.required_load.sum(axis=0), self.required_visits.sum()), strict=True):
            if load > 0:
                capacities = np.repeat(room, sizes)
                enough = np.flatnonzero(np.cumsum(np.sort(capacities)[::-1]) >= load * (1 - SUM_ERROR))
                fewest = max(fewest, enough[0] + 1 if len(enough) else math.inf)
        return float(fewest)

    @cached_property
    def ceiling(self) -> float:
        """More than any plan can cost."""
        fixed_costs = self.days * self.size * max((group.fixed_cost for group in self.groups), default=0.0)
        return 1 + self.source.uncounted_ceiling + 1.01 * float(fixed_costs - self.least(-self.patterns.cost).sum())

    @cached_property
    def reversible(self) -> bool:
        """Whether most routes cost the same either way round. Needs a matrix."""
        timeless = not self.problem.has_soft_windows and not any(day.windows[:, :, 0].any() for day in self.sites)
        return (
            timeless
            and all(group.start == group.end for group in self.groups)
            and np.array_equal(self.travel.distance, self.travel.distance.transpose(0, 2, 1))
        )

    def _groups(self, day: int, wanted: np.ndarray) -> list[VehicleGroup]:
        source, groups = self.source, []
        wanted = wanted & (self.sites[day].window_count[self.places] > 0)
        for kind in np.flatnonzero(source.count[day]).tolist():
            capacity = relaxed_limit(source.capacity[kind])
            serves = wanted & source.allowed[kind, self.places] & (self.demand[day] <= capacity).all(axis=1)
            own = {name: source.vehicles[kind][name].item() for name in VehicleGroup._fields[5:]}
            own |= {limit: relaxed_limit(own[limit]) for limit in ("closes", "max_distance", "max_duration")}
            if size := int(min(source.count[day, kind], serves.sum())):
                groups.append(VehicleGroup(kind, day, size, capacity, serves, **own))
        return groups


def _day_patterns(sites: Sites) -> VisitPatterns:
    skip_cost, demand = sites.skip_cost[sites.depots :], sites.demand[sites.depots :, 0]
    customer, skipped = np.nonzero(np.column_stack([np.ones(len(demand)), np.isfinite(skip_cost)]))
    visits = (skipped == 0)[:, None]
    return VisitPatterns(customer, visits, visits * demand[customer, None], np.where(skipped, skip_cost[customer], 0.0))


def _week_patterns(source: ProblemData) -> VisitPatterns:
    problem, days, by_customer, metric = source.problem, source.days, source.patterns, source.travel.metric
    rows = []
    for customer, own in zip(problem.customers, by_customer, strict=True):
        full = own.missing == 0
        if metric and not customer.has_stock and customer.patterns is None:
            # Where no detour is a shortcut, a visit more than is asked for never lowers a cost.
            full &= own.visits.sum(axis=1) <= customer.frequency
        rows.append(full)
    if sum(full.sum() for full in rows) * days > _MOST_PATTERN_CELLS:
        # Too many to hold, so bound the cost without routes: each customer's cheapest pattern, as if it made no visit.
        cost = np.array([own.cost[full].min(initial=np.inf) for own, full in zip(by_customer, rows, strict=True)])
        return VisitPatterns(
            np.arange(len(rows)), np.zeros((len(rows), days), dtype=np.bool_), np.zeros((len(rows), days)), cost
        )
    parts = [(np.empty(0, dtype=np.int64), np.empty((0, days), dtype=np.bool_), np.empty((0, days)), np.empty(0))]
    for number, (own, full) in enumerate(zip(by_customer, rows, strict=True)):
        parts.append((np.full(full.sum(), number), own.visits[full], own.quantity[full], own.cost[full]))
    return VisitPatterns(*map(np.concatenate, zip(*parts, strict=True)))
