"""Among plans of equal cost, one with less time on duty. Only changes that keep the distance are tried."""

import itertools
from collections.abc import Iterator

import numpy as np

from routebound.core.checker.route_check import check_route
from routebound.core.checker.slack import slack
from routebound.core.problem.plan import NOT_NUMBERED, Tour, in_plan_order
from routebound.core.run import Run
from routebound.core.tolerance import DUTY_RESOLUTION
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import distances_between

# The work allowed, in stops checked and in legs compared: about a tenth of a second of each.
_STOPS_CHECKED, _LEGS_COMPARED = 8_000, 5_000_000
_LONGEST_ROUTE = 500
Change = dict[int, Tour]


def shorten_duties(data: ProblemData, run: Run) -> None:
    if run.best is not None and not run.deadline.interrupted:
        ties = _Ties(data, run)
        if ties.improve():
            run.offer(ties.tours)


class _Ties:
    def __init__(self, data: ProblemData, run: Run) -> None:
        assert run.best is not None
        self._data, problem, routes = data, data.problem, run.best.verdict.routes
        self.tours = in_plan_order(run.best.tours)  # as in the verdict
        self._loads = {
            (tour.day, place): stop.load
            for tour, route in zip(self.tours, routes, strict=True)
            for place, stop in zip(tour.stops, route.stops, strict=True)
        }
        # These stay with their vehicle, whose other days a change of one day does not see.
        self._tied = {p for p in problem.customer_places if data.same_vehicle[p] or problem.customer(p).former_visits}
        self._measures = [(route.cost, route.end - route.start) for route in routes]
        # Where time follows from distance, only a route that waits or rests can gain.
        timed_apart = data.travel.duration is not data.travel.distance or len(set(data.vehicles["pace"])) > 1
        idle = [sum(stop.wait for stop in route.stops) + len(route.breaks) + timed_apart for route in routes]
        self._waiting = [number for number in np.argsort(idle, kind="stable").tolist() if idle[number] > 0]
        self._stops_left, self._legs_left = _STOPS_CHECKED, _LEGS_COMPARED

    def improve(self) -> bool:
        improved = False
        while self._waiting and self._has_room:
            number = self._waiting.pop()
            if change := next(filter(self._take_if_better, self._changes(number)), None):
                improved = True
                self._waiting += change
        return improved

    @property
    def _has_room(self) -> bool:
        return self._stops_left > 0 and self._legs_left > 0

    def _take_if_better(self, change: Change) -> bool:
        problem, measures = self._data.problem, []
        for tour in change.values():
            self._stops_left -= len(tour.stops) * (1 + 5 * bool(problem.has_soft_windows or len(self._data.breaks)))
            check = check_route(problem, tour, [self._loads[tour.day, stop] for stop in tour.stops])
            if check.violations:
                return False
            measures.append((check.route.cost, check.route.end - check.route.start))
        (cost, duty), (old_cost, old_duty) = (
            np.sum(measures, axis=0),
            np.sum([self._measures[n] for n in change], axis=0),
        )
        if cost > old_cost + slack(old_cost) / 1e3 or duty > old_duty - DUTY_RESOLUTION:
            return False
        for (number, tour), measure in zip(change.items(), measures, strict=True):
            self.tours[number], self._measures[number] = tour, measure
        return True

    def _changes(self, number: int) -> Iterator[Change]:
        """A part reversed, a stop moved, or another type of vehicle."""
        if len(self.tours[number].stops) > _LONGEST_ROUTE:
            return iter(())
        changes = itertools.chain(self._other_vehicles(number), self._reversals(number), self._moves(number))
        return itertools.takewhile(lambda _: self._has_room, changes)

    def _other_vehicles(self, number: int) -> Iterator[Change]:
        tour, vehicles = self.tours[number], self._data.vehicles
        if vehicles[tour.vehicle].horizon_cost or self._tied.intersection(tour.stops):
            return
        used = np.bincount([other.vehicle for other in self.tours if other.day == tour.day], minlength=len(vehicles))
        alike = np.all(
            [vehicles[key] == vehicles[tour.vehicle][key] for key in ("fixed_cost", "distance_cost", "horizon_cost")],
            axis=0,
        )
        for kind in np.flatnonzero(alike & (used < self._data.count[tour.day])).tolist():
            if kind != tour.vehicle:
                yield {number: tour._replace(vehicle=kind, unit=NOT_NUMBERED)}

    def _reversals(self, number: int) -> Iterator[Change]:
        tour, path = self.tours[number], self._path(number)
        stops, before, after = path[1:-1], path[:-2], path[2:]
        turned = np.cumsum(
            np.append(0.0, self._legs(number, stops[1:], stops[:-1]) - self._legs(number, stops[:-1], stops[1:]))
        )
        added = (
            self._legs(number, before[:, None], stops)
            + self._legs(number, stops[:, None], after)
            + turned
            - turned[:, None]
        )
        removed = self._legs(number, before, stops)[:, None] + self._legs(number, stops, after)
        pairs = np.argwhere(np.triu(np.abs(added - removed) <= slack(removed), 1)).tolist()
        for first, last in sorted(pairs, key=lambda pair: pair[0] - pair[1]):
            own = tour.stops
            yield {number: tour._replace(stops=own[:first] + own[first : last + 1][::-1] + own[last + 1 :])}

    def _moves(self, number: int) -> Iterator[Change]:
        tour, path = self.tours[number], self._path(number)
        stops = path[1:-1]
        saved = (
            self._legs(number, path[:-2], stops)
            + self._legs(number, stops, path[2:])
            - self._legs(number, path[:-2], path[2:])
        )
        for other, target in enumerate(self.tours if len(stops) > 1 else ()):
            if target.day != tour.day or not self._has_room:
                continue
            way = self._path(other)
            added = self._legs(other, way[:-1], stops[:, None]) + self._legs(other, stops[:, None], way[1:])
            added -= self._legs(other, way[:-1], way[1:])
            for place, leg in np.argwhere(np.abs(added - saved[:, None]) <= 1e3 * slack(added)).tolist():
                rest = tour.stops[:place] + tour.stops[place + 1 :]
                into, at = (rest, leg - (leg > place)) if other == number else (target.stops, leg)
                moved = target._replace(stops=(*into[:at], tour.stops[place], *into[at:]))
                if moved != tour and (other == number or tour.stops[place] not in self._tied):
                    yield {number: tour._replace(stops=rest), other: moved}

    def _path(self, number: int) -> np.ndarray:
        vehicle = self._data.vehicles[self.tours[number].vehicle]
        return np.array([vehicle.start, *self.tours[number].stops, vehicle.end])

    def _legs(self, number: int, origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """What they cost on this route's vehicle. A missing road is merely long."""
        vehicle = self._data.vehicles[self.tours[number].vehicle]
        lengths = distances_between(self._data.travel, origins, targets, vehicle.profile)
        self._legs_left -= 500 + lengths.size
        return vehicle.distance_cost * np.minimum(lengths, 1e15)
