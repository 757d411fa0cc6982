"""Short routes in whole numbers, timed by trying every minute. This shares nothing with the checker."""

import functools
import math
import random
from typing import NamedTuple

from routebound.core.problem import Problem

HORIZON = 26


def line_of_customers(seed):
    """Whole numbers throughout, so that some best timing is in whole numbers too."""
    rng = random.Random(seed)
    customers, soft = [], rng.random() < 0.6
    for k in range(rng.randint(1, 4)):
        ends = sorted(rng.choices(range(HORIZON), k=rng.choice([0, 0, 2, 4, 6])))
        customers.append({"id": f"c{k}", "x": 2 * k + 2, "y": 0, "service": rng.randint(0, 2)})
        customers[-1]["windows"] = list(zip(ends[::2], ends[1::2], strict=True))
        if soft:
            customers[-1]["preferred"] = sorted(rng.choices(range(HORIZON), k=2))
            customers[-1] |= {"early_cost": rng.choice([0, 1, 2.5]), "late_cost": rng.choice([0, 1, 3])}
    van = {
        "id": "van",
        "distance_cost": 0,
        "shift": [1, HORIZON + 10],
        "max_duration": rng.choice([None, None, 12, 16, 21]),
    }
    van |= rng.choice([{}, {"returns": False}, {"end_depot": "yard"}]) | {"time_cost": rng.choice([0, 0, 0.5, 2])}
    van |= rng.choice([{}, {"regular_duration": rng.randint(4, 18), "overtime_cost": rng.choice([1, 4])}])
    van["breaks"], opens = [], rng.randint(0, 12)
    for _ in range(rng.choice([0, 1, 1, 2, 3])):
        van["breaks"].append({"duration": rng.randint(1, 4), "window": [opens, opens + rng.randint(0, 6)]})
        opens += van["breaks"][-1]["duration"] + rng.randint(0, 5)
    depots = [{"id": "d", "x": 0, "y": 0, "window": [0, rng.choice([6, 40, 40]) if "end_depot" in van else 40]}]
    depots.append({"id": "yard", "x": 9, "y": 0, "window": [rng.randint(0, 22), 40]})
    return Problem(depots=depots, customers=customers, vehicles=[van])


class Outcome(NamedTuple):
    """In the order in which they count."""

    cost: float
    lacking_buffer: float = 0
    duration: float = 0


NO_SCHEDULE = Outcome(math.inf)


def driver_of(problem):
    """A function for the best rest of the day. At each minute the driver drives, waits, rests or starts a service."""
    van, customers = problem.vehicles[0], problem.customers
    end = problem.depots[1] if van.end_depot else problem.depots[0] if van.returns else None
    last_drive = abs(end.x - customers[-1].x) if end else 0

    @functools.cache
    def onward(left, now, stop, driven, rested):
        if now > van.shift[1] or now - left > (van.max_duration or math.inf):
            return NO_SCHEDULE
        done = stop == len(customers)
        there = driven == (last_drive if done else 2)
        options = []
        if done and there and (end is None or now >= end.window[0]):
            skipped = [rest for number, rest in enumerate(van.breaks) if number not in rested]
            if all(now <= rest.window[1] or left >= rest.window[0] + rest.duration for rest in skipped):
                overtime = max(now - left - van.regular_duration, 0) if van.overtime_cost else 0
                options.append(Outcome(van.time_cost * (now - left) + van.overtime_cost * overtime, 0, now - left))
        if done and end is None:
            return min(options, default=NO_SCHEDULE)
        options += [onward(left, now + 1, stop, driven + step, rested) for step in {0, not there}]
        for number, rest in enumerate(van.breaks):
            if number > max(rested, default=-1) and rest.window[0] <= now <= rest.window[1]:
                options.append(onward(left, now + rest.duration, stop, driven, (*rested, number)))
        if there and not done and (lack := lacking_buffer(problem, customer := customers[stop], now)) is not None:
            wanted = customer.preferred or (0, 0)
            penalty = customer.early_cost * max(wanted[0] - now, 0) + customer.late_cost * max(now - wanted[1], 0)
            later = onward(left, now + customer.service, stop + 1, 0, rested)
            options.append(Outcome(later.cost + penalty, later.lacking_buffer + lack, later.duration))
        return min(options)

    return onward


def lacking_buffer(problem, customer, start):
    """None outside its windows."""
    lacks = (max(start + problem.wanted_buffer - b, 0) for a, b in problem.windows_on(customer, 0) if a <= start <= b)
    return next(lacks, None)


def best_by_the_minute(problem):
    onward = driver_of(problem)
    return min(onward(left, left, 0, 0, ()) for left in range(1, int(problem.depots[0].window[1]) + 1))


def assert_breaks_are_in_place(problem, route):
    needed = [
        r for r in problem.vehicles[0].breaks if route.end > r.window[1] and route.start < r.window[0] + r.duration
    ]
    assert len(route.breaks) == len(needed)
    free_from = route.start
    for rule, taken in zip(needed, route.breaks, strict=True):
        assert max(free_from, rule.window[0]) <= taken.start <= rule.window[1]
        assert taken.end == taken.start + rule.duration <= route.end
        assert all(taken.end <= stop.start or taken.start >= stop.departure for stop in route.stops)
        free_from = taken.end
    assert all(stop.arrival <= stop.start for stop in route.stops)
