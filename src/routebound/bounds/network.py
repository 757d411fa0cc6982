"""A day or a week as the bounds see it. Customers are numbered from 0, and number `size` stands for the depot."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routebound.core.problem import Problem
from routebound.core.tolerance import slack
from routebound.instances.arrays import Sites, fleet_of, sites_of
from routebound.instances.choices import choices_of
from routebound.instances.travel import DENSE_LIMIT, travel_of

_LARGEST_MENU = 12_000_000


def forgiving(limit: np.ndarray | float) -> np.ndarray:
    """A limit with more room than the checker gives, so that no plan it accepts is cut off."""
    return np.asarray(limit + 4 * slack(limit))


class Group(NamedTuple):
    """The vehicles of one type on one day. Limits are forgiving; `serves` is by customer."""

    vehicle: int
    day: int
    size: int
    capacity: np.ndarray
    fixed_cost: float
    distance_cost: float
    pace: float
    depot: int
    opens: float
    closes: float
    max_distance: float
    max_duration: float
    serves: np.ndarray


class Menu(NamedTuple):
    """Every customer's ways to be served in full, or skipped, one to a row and sorted by `customer`.

    `visits` and `quantity` are [row, day], the latter in the first load dimension. `cost` is all but routing.
    """

    customer: np.ndarray
    visits: np.ndarray
    quantity: np.ndarray
    cost: np.ndarray


class Network:
    """`demand` is [day, customer, dimension]: where stock makes a load depend on the other visits, the least."""

    def __init__(self, problem: Problem, dense_limit: int = DENSE_LIMIT) -> None:
        self.problem = problem
        self.size = len(problem.customers)
        self.days = problem.day_count
        self.places = np.array(problem.customer_places, dtype=np.int64)
        self.travel = travel_of(problem, dense_limit)
        self.sites: list[Sites] = [sites_of(problem, day) for day in range(self.days)]
        self.service = self.sites[0].service[self.places]
        self.menu = _week_menu(problem) if problem.days else _day_menu(self.sites[0])
        self.demand = np.array([sites.demand[self.places] for sites in self.sites])
        quantities = np.where(self.menu.visits, self.menu.quantity, np.inf)
        least = np.array([self.least(column) for column in quantities.T])
        self.demand[:, :, 0] = np.where(np.isfinite(least), least, 0.0)
        self.groups = [group for day in range(self.days) for group in self._groups(day, np.isfinite(least[day]))]
        self.depots = tuple(sorted({group.depot for group in self.groups}))

    def least(self, values: np.ndarray) -> np.ndarray:
        """For each customer, the least of a value given by row of the menu; infinite if it has no row."""
        least = np.full(self.size, np.inf)
        np.minimum.at(least, self.menu.customer, values)
        return least

    def nodes_of(self, stops: Iterable[int]) -> tuple[int, ...]:
        return tuple(stop - len(self.problem.depots) for stop in stops)

    @cached_property
    def menu_loads(self) -> np.ndarray:
        """[row, dimension]: all that a choice has carried over the horizon."""
        loads = self.menu.visits.sum(axis=1)[:, None] * self.demand[0, self.menu.customer]
        loads[:, 0] = self.menu.quantity.sum(axis=1)
        return loads

    @cached_property
    def required_load(self) -> np.ndarray:
        """[customer, dimension]: the least carried over the horizon."""
        return np.column_stack([self.least(column) for column in self.menu_loads.T])

    @cached_property
    def required_visits(self) -> np.ndarray:
        return self.least(self.menu.visits.sum(axis=1))

    @cached_property
    def largest_capacity(self) -> np.ndarray:
        return np.max([np.zeros(self.problem.dimensions), *(group.capacity for group in self.groups)], axis=0)

    @cached_property
    def tightest_dimension(self) -> int:
        """The load dimension that fills the most vehicles."""
        return int(np.argmax(self.demand.sum(axis=(0, 1)) / np.maximum(self.largest_capacity, 1e-9)))

    @cached_property
    def fewest_routes(self) -> float:
        """Routes over the horizon, by load and by visits; infinite if the fleet is too small."""
        fewest = self.required_visits.max(initial=0.0)
        sizes = [group.size for group in self.groups]
        if fewest > sum(sizes):
            return math.inf
        for dimension, load in enumerate(self.required_load.sum(axis=0)):
            if load > 0:
                capacities = np.repeat([group.capacity[dimension] for group in self.groups], sizes)
                enough = np.flatnonzero(np.cumsum(np.sort(capacities)[::-1]) >= load * (1 - 1e-10))
                fewest = max(fewest, enough[0] + 1 if len(enough) else math.inf)
        return float(fewest)

    @cached_property
    def cost_step(self) -> float:
        """A number that divides the cost of every plan, or 0 if none is known."""
        if self.problem.has_soft_windows:
            return 0.0
        unit = {"round": 1.0, "dimacs": 0.1}.get(self.problem.rounding, 0.0)
        if not unit and self.problem.distances is not None:
            unit = common_step(self.travel.distance[np.isfinite(self.travel.distance)])
        rates = [cost for group in self.groups for cost in (group.distance_cost * unit, group.fixed_cost)]
        return common_step(np.concatenate([rates, self.menu.cost])) if unit else 0.0

    @cached_property
    def ceiling(self) -> float:
        """More than any plan can cost, even if each visit had a route to itself. Needs a matrix."""
        sites, distance, duration = self.sites[0], self.travel.distance, self.travel.duration
        longest, slowest = (matrix[np.isfinite(matrix)].max() for matrix in (distance, duration))
        visit = max((group.fixed_cost + 2 * group.distance_cost * longest for group in self.groups), default=0.0)
        times = [day.windows[:, :, 0].max() for day in self.sites] + [sites.preferred[:, 0].max()]
        drives = [group.opens + group.pace * slowest * (self.size + 1) for group in self.groups]
        horizon = max(times) + max(drives, default=0.0) + self.service.sum()
        penalties = horizon * np.maximum(sites.early_cost, sites.late_cost).sum()
        return 1 + 1.01 * float(self.days * (self.size * visit + penalties) - self.least(-self.menu.cost).sum())

    @cached_property
    def reversible(self) -> bool:
        """Whether most routes cost the same either way round. Needs a matrix."""
        timeless = not self.problem.has_soft_windows and not any(day.windows[:, :, 0].any() for day in self.sites)
        return timeless and np.array_equal(self.travel.distance, self.travel.distance.T)

    def safe(self, bound: float) -> float:
        """A computed bound, lowered past float error and then raised to the next cost that a plan can have."""
        if not math.isfinite(bound):
            return bound
        bound -= 1e-9 * abs(bound)
        step = self.cost_step
        return max(bound, round(math.ceil(bound / step - 1e-4) * step, 6)) if step else bound

    def _groups(self, day: int, wanted: np.ndarray) -> list[Group]:
        fleet, groups = fleet_of(self.problem, day), []
        wanted = wanted & (self.sites[day].window_count[self.places] > 0)
        for kind in np.flatnonzero(fleet.size):
            capacity = forgiving(fleet.capacity[kind])
            serves = wanted & fleet.allowed[kind, self.places] & (self.demand[day] <= capacity).all(axis=1)
            limits = (fleet.closes[kind], fleet.max_distance[kind], fleet.max_duration[kind])
            closes, max_distance, max_duration = (float(forgiving(limit)) for limit in limits)
            group = Group(
                vehicle=int(kind),
                day=day,
                size=int(min(fleet.size[kind], serves.sum())),
                capacity=capacity,
                fixed_cost=float(fleet.fixed_cost[kind]),
                distance_cost=float(fleet.distance_cost[kind]),
                pace=float(fleet.pace[kind]),
                depot=int(fleet.depot[kind]),
                opens=float(fleet.opens[kind]),
                closes=closes,
                max_distance=max_distance,
                max_duration=max_duration,
                serves=serves,
            )
            if group.size:
                groups.append(group)
        return groups


def common_step(values: np.ndarray) -> float:
    """The largest number of up to three decimals that divides all the values, or 0."""
    for scale in (1, 10, 100, 1000):
        scaled = values * scale
        whole = np.rint(scaled)
        if (np.abs(scaled - whole) <= 1e-14 * np.abs(whole)).all():
            return float(np.gcd.reduce(whole.astype(np.int64), initial=0)) / scale if (whole < 2**53).all() else 0.0
    return 0.0


def _day_menu(sites: Sites) -> Menu:
    skip_cost, demand = sites.skip_cost[sites.depots :], sites.demand[sites.depots :, 0]
    customer, skipped = np.nonzero(np.column_stack([np.ones(len(demand)), np.isfinite(skip_cost)]))
    visits = (skipped == 0)[:, None]
    return Menu(customer, visits, visits * demand[customer, None], np.where(skipped, skip_cost[customer], 0.0))


def _week_menu(problem: Problem) -> Menu:
    days, all_choices = problem.day_count, choices_of(problem)
    metric = problem.distances is None and problem.durations is None and problem.rounding == "none"
    rows = []
    for customer, choices in zip(problem.customers, all_choices, strict=True):
        full = choices.missing == 0
        if metric and not customer.has_stock and customer.patterns is None:
            # Where no detour is a shortcut, a visit more than is asked for never lowers a cost.
            full &= choices.visits.sum(axis=1) <= customer.frequency
        rows.append(full)
    if sum(full.sum() for full in rows) * days > _LARGEST_MENU:
        # Too many to hold, so bound the cost without routes: each customer's cheapest choice, as if it made no visit.
        cost = np.array(
            [choices.cost[full].min(initial=np.inf) for choices, full in zip(all_choices, rows, strict=True)]
        )
        return Menu(
            np.arange(len(rows)), np.zeros((len(rows), days), dtype=np.bool_), np.zeros((len(rows), days)), cost
        )
    parts = [(np.empty(0, dtype=np.int64), np.empty((0, days), dtype=np.bool_), np.empty((0, days)), np.empty(0))]
    for number, (choices, full) in enumerate(zip(all_choices, rows, strict=True)):
        parts.append((np.full(full.sum(), number), choices.visits[full], choices.quantity[full], choices.cost[full]))
    return Menu(*map(np.concatenate, zip(*parts, strict=True)))
