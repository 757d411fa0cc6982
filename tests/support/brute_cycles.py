"""The best cycle by trying everything. Only a single route is costed by the checker; the rules of cycles are restated.

Each customer takes its days, and each visit a vehicle. The days are then joined by what they share: the leased units
in use, and the customers who lose their former vehicle.
"""

import functools
import itertools
import math
from collections import defaultdict

from routebound.core.checker.visits import ledger
from support.brute import Optimum, cheapest_route


def brute_force_cycle(problem):
    """Quick up to about 4 customers over 4 days, with 3 vehicles."""
    best_route = functools.cache(functools.partial(cheapest_route, problem))
    units = [(kind, unit) for kind, v in enumerate(problem.vehicles) for unit in range(_units_of(problem, v))]
    calendars = [sorted(_calendars(problem, c), key=lambda option: option[0]) for c in problem.customers]
    weights = [1000 ** problem.urgency[customer.id] for customer in problem.customers]
    tied = [n for n, c in enumerate(problem.customers) if c.same_vehicle]
    charged = [n for n, c in enumerate(problem.customers) if c.change_cost]

    @functools.cache
    def day_plans(day, visits, fixed):
        """By the units used and the charged customers who lose their vehicle: the least cost, and its tours."""
        plans = {}
        for drivers in itertools.product(*([own] if own else units for own in fixed)):
            routes = defaultdict(list)
            for driver, visit in zip(drivers, visits, strict=True):
                routes[driver].append(visit)
            found = {driver: best_route(day, driver[0], tuple(own)) for driver, own in routes.items()}
            cost = sum(cost for cost, _ in found.values())
            pairs = zip(visits, drivers, strict=True)
            moved = frozenset(p for (p, _), driver in pairs if _is_another(problem, p, day, driver))
            key = (frozenset(driver for driver in routes if problem.vehicles[driver[0]].horizon_cost), moved)
            if cost < plans.get(key, (math.inf,))[0]:
                plans[key] = (cost, tuple(tour._replace(unit=driver[1]) for driver, (_, tour) in found.items()))
        return plans

    def routed(chosen, owners):
        other_days = frozenset(
            first + n for n in charged if _has_other_days(problem, problem.customers[n], chosen[n][2])
        )
        plans = {(frozenset(), other_days): (0.0, ())}
        for day in range(problem.day_count):
            present = [n for n, option in enumerate(chosen) if day in option[2]]
            visits = tuple((first + n, chosen[n][2][day]) for n in present)
            joined = {}
            today = day_plans(day, visits, tuple(owners.get(n) for n in present))
            for ((used, moved), (cost, tours)), ((more, others), (added, own)) in itertools.product(
                plans.items(), today.items()
            ):
                key = (used | more, moved | others)
                if cost + added < joined.get(key, (math.inf,))[0]:
                    joined[key] = (cost + added, tours + own)
            plans = joined
        for (used, moved), (cost, tours) in plans.items():
            leases = problem.weights.fleet * sum(problem.vehicles[kind].horizon_cost for kind, _ in used)
            yield cost + leases + sum(problem.customer(place).change_cost for place in moved), tours

    first = len(problem.depots)
    best = Optimum(10**9, math.inf, ())
    least_shortfall = math.inf
    for chosen in itertools.product(*calendars):
        shortfall = sum(option[0] * weight for option, weight in zip(chosen, weights, strict=True))
        apart = any(chosen[a - first][2].keys() != chosen[b - first][2].keys() for a, b in problem.pickup_place.items())
        if shortfall > least_shortfall or apart:
            continue
        repeated = [n for n in tied if len(chosen[n][2]) > 1]
        for owners in itertools.product(units, repeat=len(repeated)):
            for routing, tours in routed(chosen, dict(zip(repeated, owners, strict=True))):
                cost = routing + sum(option[1] for option in chosen)
                if (shortfall, cost) < (least_shortfall, best.cost):
                    best = Optimum(sum(option[0] for option in chosen), cost, tours)
                    least_shortfall = shortfall
    return best


def _units_of(problem, vehicle):
    former = max((visit.unit for customer in problem.customers for visit in customer.former_visits), default=0)
    return max(len(problem.customers), former) if vehicle.count is None else vehicle.count


def _calendars(problem, customer):
    """Each choice of days, as the visits that it lacks, its cost, and its loads by day."""
    names = problem.days or [None]
    for size in range(len(names) + 1):
        for weekdays in itertools.combinations(range(len(names)), size):
            lacking = _lacking(customer, [names[day] for day in weekdays])
            gaps = [min(b - a, len(names) - b + a) for a, b in itertools.combinations(weekdays, 2)]
            if lacking is None or min(gaps, default=math.inf) < customer.min_gap:
                continue
            for start in range(customer.every if size else 1):
                weeks = range(start, problem.weeks, customer.every)
                book = ledger(problem, customer, [week * len(names) + day for week in weeks for day in weekdays])
                cost = book.visits + book.shortage + book.excess + book.holding
                if customer.skip_cost is not None and not size:
                    yield 0, cost + customer.skip_cost, {}
                elif customer.skip_cost is None or not lacking:
                    yield lacking * len(weeks), cost, book.loads


def _lacking(customer, names):
    if customer.patterns is None:
        return max(0, customer.frequency - len(names))
    return min((len(pattern) - len(names) for pattern in customer.patterns if set(names) <= set(pattern)), default=None)


def _when(problem, day):
    names = problem.days or [None]
    return day // len(names) + 1, names[day % len(names)]


def _has_other_days(problem, customer, days):
    former = {(visit.week, visit.day) for visit in customer.former_visits}
    return bool(days or customer.skip_cost is not None) and former != {_when(problem, day) for day in days}


def _is_another(problem, place, day, driver):
    now = (*_when(problem, day), problem.vehicles[driver[0]].id, driver[1] + 1)
    former = [(visit.week, visit.day, visit.vehicle, visit.unit) for visit in problem.customer(place).former_visits]
    return bool(problem.customer(place).change_cost) and now not in former
