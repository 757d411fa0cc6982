"""The proof for a day of a handful of customers: try every route, which is over before a solver would have loaded."""

import functools
import itertools
import math

from routebound.bounds.declarations import EXHAUSTIVE
from routebound.bounds.relaxation.data import BoundData
from routebound.core.checker.route_check import check_route
from routebound.core.checker.slack import tidy
from routebound.core.problem.plan import Tour
from routebound.core.run import Run

# Orders of all customers, times vehicle groups: about a tenth of a second in the checker.
_MOST_ORDERS = 400
# Cost, time on duty, and routes.
_Best = tuple[float, float, tuple[Tour, ...]]


def is_small_enough(data: BoundData) -> bool:
    return (
        not EXHAUSTIVE.lacks(data.source.features)
        and max(1, len(data.groups)) * math.factorial(min(data.size, 9)) <= _MOST_ORDERS
    )


def try_everything(data: BoundData, run: Run) -> None:
    """Offer the best complete plan, and report its cost as the bound; infinity if there is none."""
    problem, sites = data.problem, data.sites[0]

    @functools.cache
    def best_route(vehicle: int, places: tuple[int, ...]) -> _Best:
        tours = [Tour(vehicle, order) for order in itertools.permutations(places)]
        checks = [check_route(problem, tour, sites.demand[list(tour.stops)].tolist()) for tour in tours]
        drivable = (
            (c.route.cost, c.route.end - c.route.start, (tour,))
            for c, tour in zip(checks, tours, strict=True)
            if not c.violations
        )
        return min(drivable, default=(math.inf, 0.0, ()))

    @functools.cache
    def best_plan(places: tuple[int, ...], idle: tuple[int, ...]) -> _Best:
        """The first place is skipped, or served with some others by one of the `idle` vehicles of some group."""
        if not places:
            return 0.0, 0.0, ()
        cost, duty, tours = best_plan(places[1:], idle)
        options = [(tidy(cost + sites.skip_cost[places[0]]), duty, tours)]
        companies = [others for size in range(len(places)) for others in itertools.combinations(places[1:], size)]
        for (number, group), others in itertools.product(enumerate(data.groups), companies):
            if idle[number]:
                own_cost, own_duty, own = best_route(group.vehicle, (places[0], *others))
                left = tuple(place for place in places[1:] if place not in others)
                cost, duty, tours = best_plan(left, (*idle[:number], idle[number] - 1, *idle[number + 1 :]))
                options.append((tidy(own_cost + cost), own_duty + duty, own + tours))
        return min(options)

    cost, _, tours = best_plan(tuple(problem.customer_places), tuple(group.size for group in data.groups))
    if cost < math.inf:
        run.offer(tours)
    run.raise_bound(tidy(cost), "exhaustive")
