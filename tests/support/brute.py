"""The best plan by trying everything, with routes costed by the checker."""

import functools
import itertools
import math
from typing import NamedTuple

from routebound.core.checker.route_check import check_route
from routebound.core.checker.visits import gap_shortfall, ledger, missing_visits
from routebound.core.problem.features import LOAD_RULES, features_of
from routebound.core.problem.plan import Tour


class Optimum(NamedTuple):
    """Fewest required visits missed, the most urgent first, then least cost."""

    missed: int
    cost: float
    tours: tuple


def cheapest_route(problem, day, vehicle, visits):
    """The cost and the tour of the best order of these (place, load) pairs; infinity and None if there is none."""
    in_any_order = {"access", "skills", "closed", "vehicle_day", "stops"}
    in_any_order |= set() if features_of(problem) & LOAD_RULES else {"capacity"}
    best = (math.inf, None)
    loads = dict(visits)
    for stops in _routes(problem, problem.vehicles[vehicle], loads):
        tour = Tour(vehicle, stops, day)
        check = check_route(problem, tour, [loads.get(stop, (0.0,) * problem.dimensions) for stop in stops])
        if any(violation.kind in in_any_order for violation in check.violations):
            break
        if not check.violations and check.route.cost < best[0]:
            best = (check.route.cost, tour)
    return best


def brute_force(problem):
    """Quick up to about 6 customers in a day, or 3 customers over 3 days. Cycles are in brute_cycles.py."""
    best_route = functools.cache(functools.partial(cheapest_route, problem))

    @functools.cache
    def best_day(day, visits, counts):
        if not visits:
            return 0.0, ()
        best = (math.inf, ())
        for size, (vehicle, count) in itertools.product(range(len(visits)), enumerate(counts)):
            for others in itertools.combinations(visits[1:], size) if count else ():
                cost, tour = best_route(day, vehicle, (visits[0], *others))
                if cost < best[0]:
                    left = tuple(visit for visit in visits[1:] if visit not in others)
                    rest, tours = best_day(day, left, (*counts[:vehicle], count - 1, *counts[vehicle + 1 :]))
                    best = min(best, (cost + rest, (tour, *tours)), key=lambda option: option[0])
        return best

    fleet = tuple(len(problem.customers) if v.count is None else v.count for v in problem.vehicles)
    best, least_shortfall = Optimum(10**9, math.inf, ()), math.inf
    weights = [100 ** problem.urgency[customer.id] for customer in problem.customers]
    for options in itertools.product(*(_options(problem, customer) for customer in problem.customers)):
        missed, cost, tours = sum(option[0] for option in options), sum(option[1] for option in options), ()
        shortfall = sum(option[0] * weight for option, weight in zip(options, weights, strict=True))
        days_of = dict(zip(problem.customer_places, (set(option[2]) for option in options), strict=True))
        if shortfall > least_shortfall or any(days_of[a] != days_of[b] for a, b in problem.pickup_place.items()):
            continue
        for day in range(problem.day_count):
            visits = tuple((p, o[2][day]) for p, o in zip(problem.customer_places, options, strict=True) if day in o[2])
            routing, of_day = best_day(day, visits, fleet)
            cost, tours = cost + routing, tours + of_day
        if cost < math.inf and (shortfall, cost) < (least_shortfall, best.cost):
            best, least_shortfall = Optimum(missed, cost, tours), shortfall
    return best


def _routes(problem, vehicle, places):
    depots = problem.reload_depots_of(vehicle)
    beginnings = [(depot,) for depot in depots] if vehicle.load_first else [()]
    endings = [(depot,) for depot in depots] if vehicle.unload_last else [()]
    for beginning, stops, ending in itertools.product(beginnings, _orders(places, depots, vehicle.max_trips), endings):
        yield beginning + stops + ending


def _orders(places, reload_depots, max_trips):
    for first, *others in itertools.permutations(places):
        for reloads in itertools.product((None, *reload_depots), repeat=len(others)):
            if len(others) - reloads.count(None) < max_trips:
                yield first, *(stop for pair in zip(reloads, others, strict=True) for stop in pair if stop is not None)


def _options(problem, customer):
    options = []
    for size in range(problem.day_count, -1, -1):
        for days in itertools.combinations(range(problem.day_count), size):
            missing, book = missing_visits(problem, customer, days), ledger(problem, customer, days)
            cost = book.visits + book.shortage + book.excess + book.holding
            if customer.skip_cost is not None and not days:
                options.append((0, cost + customer.skip_cost, {}))
            elif missing is None or gap_shortfall(problem, customer, days):
                continue
            elif customer.skip_cost is None or not missing:
                options.append((missing, cost, book.loads))
    return options
