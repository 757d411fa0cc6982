"""A route's stops and its vehicle's hours as the schedule sees them, counted from an origin near the route's times."""

import math
from collections.abc import Sequence

from routebound.core.checker.schedule import ALWAYS, Call, DutyRules, Pay, Rest, Work
from routebound.core.checker.trips import riders
from routebound.core.problem import ANY_TIME, Problem
from routebound.core.problem.parts import Customer, Depot, VehicleType
from routebound.core.problem.plan import Tour

# Times below this, a week of minutes, have digits enough as they are.
_SMALL_TIME = 1e4


def visited(problem: Problem, tour: Tour, releases: Sequence[float]) -> list[Customer]:
    """A reload is timed as a customer whose window opens once the depot is open and its trip's goods are released."""
    service = problem.vehicles[tour.vehicle].reload_time
    depots = len(problem.depots)
    later_trips = iter(releases)

    def reload(depot: Depot) -> Customer:
        opens, closes = depot.window or ANY_TIME[0]
        return Customer.model_construct(
            id=depot.id, service=service, windows=((max(opens, next(later_trips)), closes),)
        )

    return [reload(problem.depots[stop]) if stop < depots else problem.customer(stop) for stop in tour.stops]


def duty_rules(problem: Problem, vehicle: VehicleType, release: float = 0.0) -> DutyRules:
    """`release` is when the goods that it leaves with are ready."""
    opens, closes = problem.hours_of(vehicle)
    last_departure, earliest_end = problem.depot_limits(vehicle)
    regular = math.inf if vehicle.regular_duration is None else vehicle.regular_duration
    return DutyRules(
        opens=max(opens, min(release, last_departure)),
        last_departure=last_departure,
        earliest_end=earliest_end,
        closes=closes,
        max_duration=math.inf if vehicle.max_duration is None else vehicle.max_duration,
        pay=Pay(problem.weights.fleet * vehicle.time_cost, regular, problem.weights.fleet * vehicle.overtime_cost),
        breaks=tuple(Rest(number, rest.duration, *rest.window) for number, rest in enumerate(vehicle.breaks)),
    )


def work_of(problem: Problem, tour: Tour, customers: Sequence[Customer], drives: Sequence[float], pay: Pay) -> Work:
    # Where time is free, the windows' penalties decide the times whatever their weight is.
    weight = problem.weights.penalty if pay.rate or pay.overtime else 1.0
    buffer = problem.wanted_buffer
    calls = []
    busy = 0.0
    for customer, drive in zip(customers, drives, strict=False):
        windows = problem.windows_on(customer, tour.day) or ANY_TIME
        early_cost = weight * customer.early_cost
        late_cost = weight * customer.late_cost
        calls.append(Call(busy + drive, windows, customer.preferred or ALWAYS, early_cost, late_cost, buffer))
        busy += drive + customer.service
    return Work(calls, drives, busy + drives[-1], riders(problem, tour) if problem.pickup_place else ())


def origin_of(work: Work, rules: DutyRules) -> float:
    """The last opening that the route may wait for, unless something closes before that."""
    opening = max(rules.opens, rules.earliest_end, *(max(call.windows[0][0], call.preferred[0]) for call in work.calls))
    if opening < _SMALL_TIME:
        return 0.0
    closings = (min(call.windows[-1][1], call.preferred[1]) for call in work.calls)
    return float(math.floor(max(rules.opens, min(opening, rules.last_departure, rules.closes, *closings))))


def counted_from(origin: float, work: Work, rules: DutyRules) -> tuple[Work, DutyRules]:
    if not origin:
        return work, rules

    def moved(window: tuple[float, float]) -> tuple[float, float]:
        return window[0] - origin, window[1] - origin

    calls = [call._replace(windows=[*map(moved, call.windows)], preferred=moved(call.preferred)) for call in work.calls]
    return work._replace(calls=calls), rules._replace(
        opens=rules.opens - origin,
        last_departure=rules.last_departure - origin,
        earliest_end=rules.earliest_end - origin,
        closes=rules.closes - origin,
        breaks=tuple(rest._replace(opens=rest.opens - origin, closes=rest.closes - origin) for rest in rules.breaks),
        origin=origin,
    )
