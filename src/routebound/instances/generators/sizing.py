"""Size a generated fleet by building a full plan for it, so that one is known to exist."""

import itertools
import math
from collections import Counter

import numpy as np

from routebound.core.checker.visits import ledger
from routebound.core.problem import Problem
from routebound.core.problem.plan import Tour
from routebound.evaluation.arrays import Sites
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import distances_between, travel_of

# A route chooses among this many waiting customers, which keeps the work linear.
POOL = 200


def with_enough_vehicles(problem: Problem, spare: float = 0.0) -> Problem:
    """Raise every type's count to the most that `simple_plan` uses of one type in a day, plus a spare share."""
    most = max(Counter((tour.vehicle, tour.day) for tour in simple_plan(problem)).values())
    count = math.ceil(most * (1 + spare))
    return problem.replace(vehicles=[v.replace(count=max(count, v.count or 0)) for v in problem.vehicles])


def simple_plan(problem: Problem) -> list[Tour]:
    """A full plan that takes the vehicle types in turn, whatever their counts.

    It knows only the rules that the families use, and needs every visit to be possible alone.
    """
    data = ProblemData(problem, travel_of(problem, dense_limit=0))
    places = sorted(problem.customer_places, key=lambda place: _bearing(problem, place))
    loads = {place: ledger(problem, problem.customer(place), _visit_days(problem, place)).loads for place in places}
    tours = []
    for day in range(problem.day_count):
        sites = data.sites[day]._replace(demand=data.sites[day].demand.copy())
        waiting = np.array([place for place in places if day in loads[place]], dtype=np.int64)
        for place in waiting:
            sites.demand[place] = loads[place][day]
        turns = itertools.cycle(np.argsort(-data.capacity[:, 0], kind="stable").tolist())
        while len(waiting):
            vehicle = next(turns)
            if stops := _route(data, sites, vehicle, waiting[:POOL]):
                tours.append(Tour(vehicle, tuple(stops), day))
                waiting = waiting[~np.isin(waiting, stops)]
    return tours


def _bearing(problem: Problem, place: int) -> float:
    depot, other = (complex(p.x or p.lon or 0, p.y or p.lat or 0) for p in (problem.depots[0], problem.places[place]))
    return float(np.angle(other - depot))


def _visit_days(problem: Problem, place: int) -> list[int]:
    """Evenly spaced open days, from a first day that differs by customer."""
    customer = problem.customer(place)
    days = [day for day in range(problem.day_count) if problem.windows_on(customer, day)]
    step = len(days) // customer.frequency
    return sorted(days[(place + visit * step) % len(days)] for visit in range(customer.frequency))


def _route(data: ProblemData, sites: Sites, kind: int, pool: np.ndarray) -> list[int]:
    """Go next to whoever can be served soonest, and among those favour the ones about to close."""
    travel, vehicle, room = data.travel, data.vehicles[kind], data.capacity[kind].copy()
    here, time, reach, pace = vehicle.start, vehicle.opens, vehicle.max_distance, vehicle.pace
    home, service, demand = distances_between(travel, pool, here), sites.service[pool], sites.demand[pool]
    opens, closes = sites.windows[pool, :, 0], sites.windows[pool, :, 1]
    waiting, stops = np.ones(len(pool), dtype=np.bool_), list[int]()
    while True:
        leg = distances_between(travel, here, pool)
        arrival = (time + pace * leg)[:, None]
        start = np.where(arrival <= closes, np.maximum(arrival, opens), np.inf).min(axis=1)
        fits = waiting & (demand <= room).all(axis=1) & (leg + home <= reach) & np.isfinite(start)
        fits &= start + service + pace * home <= vehicle.closes
        if not fits.any():
            return stops
        pick = np.where(fits, start + 0.05 * np.minimum(closes[:, -1], vehicle.closes), np.inf).argmin()
        here, time, reach = pool[pick], start[pick] + service[pick], reach - leg[pick]
        room -= demand[pick]
        waiting[pick] = False
        stops.append(int(here))
