"""The second phase: route the days of an allocation in order."""

import hashlib
from typing import NamedTuple

import numpy as np

from routebound.core.checker import check_plan
from routebound.core.checker.visits import ledger
from routebound.core.problem.plan import Tour, plan_of
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData
from routebound.heuristics.ants.clusters import positions_of
from routebound.heuristics.ants.priorities import day_of
from routebound.heuristics.ants.routing import Failure, Router, Routing, out_of_time
from routebound.heuristics.ants.settings import RoutingSettings
from routebound.orchestration.week.overflow import Loads

SHARE_OF_TIME = 0.6


class Week(NamedTuple):
    """A plan that can be driven, and by day the clusters that failed."""

    tours: list[Tour]
    failures: list[tuple[int, Failure]]


class DayRouter:
    """Remembers its answers, so that days that are alike, and days that a round leaves alone, are routed once."""

    def __init__(self, data: ProblemData, run: Run, settings: RoutingSettings, fixed: np.ndarray) -> None:
        """`fixed` visits, by place and day, have no other day, so they get a place before those that do."""
        self.run, self.problem, self.settings = run, run.problem, settings
        self.positions = positions_of(self.problem, data.travel)
        self.days = [day_of(data, day) for day in range(self.problem.day_count + 1)]
        for day, has_no_other in zip(self.days, fixed.T, strict=False):
            day.sites.priority[has_no_other & (day.sites.priority == 1)] = 2
        self._known: dict[bytes, Routing] = {}

    def route_week(self, visits: np.ndarray) -> Week:
        """A failed visit cancels that weekday in all the customer's weeks, and all visits of an optional one."""
        problem = self.problem
        week, made = self._route_in_order(visits)
        failed = (made != visits).reshape(len(visits), problem.weeks, problem.week_length).any(axis=1)
        failed[np.isfinite(self.days[0].sites.skip_cost) & failed.any(axis=1)] = True
        cancelled = np.tile(failed, problem.weeks)
        if not made[cancelled].any():
            return week
        tours = [
            tour._replace(stops=tuple(stop for stop in tour.stops if not cancelled[stop, tour.day]))
            for tour in week.tours
        ]
        if not check_plan(self.problem, plan_of(self.problem, tours)).drivable:
            # Some route needed a cancelled visit as its short cut, or now has more stock to take.
            tours = self.route_week(visits & ~cancelled).tours
        return Week(tours, week.failures)

    def route_day(self, number: int, loads: Loads) -> Routing:
        day, customers = self.days[number], np.array(list(loads), dtype=np.int64)
        day.sites.demand[customers] = np.array(list(loads.values())).reshape(-1, self.problem.dimensions)
        varying = (day.sites.demand, day.sites.windows, day.sites.window_count, day.sites.priority)
        arrays = [customers, day.fleet_size, *(array[customers] for array in varying)]
        key = hashlib.sha256(b"|".join(array.tobytes() for array in arrays)).digest()
        if key not in self._known:
            self._known[key] = Router(day, customers, self.positions, self.settings, self.run).route()
        return self._known[key]

    def _route_in_order(self, visits: np.ndarray) -> tuple[Week, np.ndarray]:
        """Stock that a failed visit leaves behind is part of the next visit's load."""
        problem, run = self.problem, self.run
        week, made = Week([], []), np.zeros_like(visits)
        with run.phase(run.remaining * SHARE_OF_TIME):
            for day in range(problem.day_count):
                if out_of_time(run):
                    break
                loads = {
                    place: self._load(place, made[place], day) for place in np.flatnonzero(visits[:, day]).tolist()
                }
                with run.phase(run.remaining / (problem.day_count - day)):
                    routing = self.route_day(day, loads)
                made[routing.routes.stops, day] = True
                week.tours.extend(routing.tours(day))
                week.failures.extend((day, failure) for failure in routing.failures)
        return week, made

    def _load(self, place: int, made: np.ndarray, day: int) -> tuple[float, ...]:
        return ledger(self.problem, self.problem.customer(place), [*made.nonzero()[0].tolist(), day]).loads[day]
