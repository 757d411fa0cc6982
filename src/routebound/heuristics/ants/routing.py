"""Route one day: cluster, send the ants, repair; with more clusters until they work."""

import math
import sys
from typing import NamedTuple

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.evaluation.arrays import RouteData
from routebound.heuristics.ants.clusters import fewest_vehicles, first_centroids, k_means, with_vehicles
from routebound.heuristics.ants.colony import route_cluster
from routebound.heuristics.ants.repairs import polished, with_ejections, with_insertions, without_losses
from routebound.heuristics.ants.routes import PackedRoutes, each_route, left_out, no_routes, rank_of, with_route
from routebound.heuristics.ants.settings import RoutingSettings
from routebound.jit.rng import random_state

# Loading scikit-learn cannot be interrupted.
SECONDS_TO_LOAD = 2.0
# What checking a plan and explaining it takes afterwards, for each customer and day.
SECONDS_TO_FINISH = 25e-6


def out_of_time(run: Run) -> bool:
    """Whether the whole run must wrap up, whatever its phase."""
    return run.deadline.remaining <= SECONDS_TO_FINISH * len(run.problem.customers) * run.problem.day_count


class Failure(NamedTuple):
    """A cluster that cannot be routed: all its customers, and those of them that no route took."""

    members: np.ndarray
    left_out: np.ndarray


class Routing(NamedTuple):
    routes: PackedRoutes
    failures: list[Failure]
    rank: tuple[float, float]

    def tours(self, day: int) -> list[Tour]:
        return [Tour(vehicle, tuple(stops.tolist()), day) for vehicle, stops in each_route(self.routes)]


class Router:
    """Routes these customers of a day, given each place's position. The same input and seed give the same routes."""

    def __init__(
        self, day: RouteData, customers: np.ndarray, positions: np.ndarray, settings: RoutingSettings, run: Run
    ) -> None:
        self.day, self.customers, self.points = day, customers, positions[customers]
        self.settings, self.run = settings, run
        self.rng = random_state(run.options.seed)
        self.most_clusters = min(int(day.fleet_size.sum()), len(customers))

    def route(self) -> Routing:
        nothing = no_routes(self.day)
        if self.most_clusters == 0 or out_of_time(self.run):
            return self._routing(nothing, [self.customers])
        if "sklearn.cluster" not in sys.modules and self.run.deadline.remaining < SECONDS_TO_LOAD:
            self.run.note("There was no time to load k-means, so these routes come from cheapest insertion.")
            return self._routing(self._repaired(nothing, repair=True), [self.customers])
        count, best = self._enough_clusters()
        for start in range(1, self.settings.starts):
            if self.run.done:
                break
            # Every other start has one cluster more, as the fewest routes are not always the cheapest.
            again = self._attempt(min(count + start % 2, self.most_clusters), at_extremes=False)
            best = min(best, again, key=lambda routing: routing.rank)
        return best

    def _enough_clusters(self) -> tuple[int, Routing]:
        """Add clusters while routes are missing, or while the repairs had to open routes of their own."""
        count = fewest_vehicles(self.day, self.customers) if self.settings.fewest_clusters else self.most_clusters
        tried = [(count, self._attempt(count))]
        while count < self.most_clusters and not self.run.done:
            last = tried[-1][1]
            wanted = len(last.routes.vehicle) if self.settings.repair else count + self._routes_missing(last)
            if wanted <= count:
                break
            count = min(self.most_clusters, (count + wanted + 1) // 2)
            tried.append((count, self._attempt(count)))
        return min(tried, key=lambda pair: pair[1].rank)

    def _routes_missing(self, routing: Routing) -> int:
        out = left_out(routing.routes, self.customers)
        share = np.isinf(self.day.sites.skip_cost[out]).sum() / len(self.customers)
        return math.ceil(share * max(1, len(routing.routes.vehicle)))

    def _attempt(self, count: int, at_extremes: bool = True) -> Routing:
        day, run, routes = self.day, self.run, no_routes(self.day)
        clusters = k_means(self.customers, self.points, first_centroids(self.points, count, self.rng, at_extremes))
        with run.phase(run.remaining / 2):
            for vehicle, members in with_vehicles(day, clusters):
                stops = route_cluster(day, vehicle, members, self.settings, self.rng, lambda: run.done)
                routes = with_route(day, routes, len(routes.vehicle), vehicle, stops)
        return self._routing(self._repaired(routes, self.settings.repair), clusters)

    def _repaired(self, routes: PackedRoutes, repair: bool) -> PackedRoutes:
        day, run, customers = self.day, self.run, self.customers

        def stop() -> bool:
            return run.done or out_of_time(run)

        def deadline() -> bool:
            """Serving everyone may take the time of later days, which then make do with fewer ants."""
            return out_of_time(run)

        routes = without_losses(day, routes, stop)
        if repair:
            routes = with_insertions(day, routes, customers, deadline)
        if self.settings.polish:
            routes = polished(day, routes, stop)
        if repair:
            repaired = with_insertions(day, with_ejections(day, routes, customers, stop), customers, stop)
            if self.settings.polish and repaired is not routes:
                repaired = polished(day, repaired, stop)
            routes = repaired
        return without_losses(day, routes, stop)

    def _routing(self, routes: PackedRoutes, clusters: list[np.ndarray]) -> Routing:
        out = set(left_out(routes, self.customers).tolist())
        failures = [Failure(c, np.array([place for place in c.tolist() if place in out], dtype=int)) for c in clusters]
        rank = rank_of(self.day, routes, self.customers)
        return Routing(routes, [failure for failure in failures if len(failure.left_out)], rank)
