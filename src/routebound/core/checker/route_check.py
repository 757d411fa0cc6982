"""The checker's view of one route: its schedule, its costs and the rules it breaks."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routebound.core.checker.duty import Duty, DutyRules, Work, best_duty, break_times
from routebound.core.checker.legs import leg
from routebound.core.checker.schedule import Call, Pay, lateness
from routebound.core.checker.slack import clock_slack, is_later, shown, slack, tidy, tidy_time
from routebound.core.checker.trips import Load, on_board, releases, trip_violations
from routebound.core.checker.verdict import Violation
from routebound.core.problem import ANY_TIME, Problem
from routebound.core.problem.cost_terms import weighted_cost
from routebound.core.problem.parts import Customer, Depot, VehicleType
from routebound.core.problem.plan import NOT_NUMBERED, Tour
from routebound.core.result import Stop, TakenBreak, TimedRoute


class RouteCheck(NamedTuple):
    """`parts` are the route's cost terms, before weights."""

    route: TimedRoute
    parts: dict[str, float]
    violations: list[Violation]


def check_route(problem: Problem, tour: Tour, loads: Sequence[Load]) -> RouteCheck:
    """Time and cost a non-empty tour whose stops have these loads. That of a reload is all 0."""
    vehicle = problem.vehicles[tour.vehicle]
    ready = releases(problem, tour)
    customers = _visited(problem, tour, ready)
    legs, violations = _legs(problem, tour)
    rules, penalty_weight = _duty_rules(problem, vehicle)
    if is_later(ready[0], rules.last_departure):
        message = (
            f"its first trip's goods are ready at {shown(ready[0])}, but it must leave by {shown(rules.last_departure)}"
        )
        violations.append(Violation(kind="release", message=message, size=tidy(ready[0] - rules.last_departure)))
    rules = rules._replace(opens=max(rules.opens, min(ready[0], rules.last_departure)))
    work = _work(problem, tour, customers, [duration for _, duration in legs], penalty_weight)
    duty, lacks_break = best_duty(work, rules)
    breaks, arrivals = break_times(duty, work)
    calls, paces, duration = duty.calls[1:-1], duty.paces[1:-1], duty.busy + duty.waiting
    aboard, reloads = on_board(problem, tour, loads), [stop < len(problem.depots) for stop in tour.stops]
    stops = tuple(map(_stop, customers, calls, arrivals, paces, loads, aboard[1:], reloads))
    distance = math.fsum(length for length, _ in legs)
    earliness = sum(stop.early * customer.early_cost for stop, customer in zip(stops, customers, strict=True))
    tardiness = sum(stop.late * customer.late_cost for stop, customer in zip(stops, customers, strict=True))
    parts = {"distance": vehicle.distance_cost * distance, "fleet": vehicle.fixed_cost}
    parts |= {"earliness": earliness, "lateness": tardiness, "time": vehicle.time_cost * duration}
    parts["overtime"] = vehicle.overtime_cost * max(duration - rules.pay.regular, 0.0)
    end = problem.end_of(vehicle)
    route = TimedRoute(
        vehicle=vehicle.id,
        day=problem.day_name(tour.day),
        week=problem.week_of(tour.day),
        unit=None if tour.unit == NOT_NUMBERED else tour.unit + 1,
        depot=problem.depots[problem.depot_of(vehicle)].id,
        end_depot=None if end is None else problem.depots[end].id,
        start=tidy_time(duty.start(0)),
        end=tidy_time(duty.start(-1)),
        distance=tidy(distance),
        cost=tidy(weighted_cost(problem.weights, parts)),
        load=tuple(tidy(math.fsum(column)) for column in zip(*loads, strict=True)),
        on_board=aboard[0],
        stops=stops,
        breaks=tuple(TakenBreak(start=tidy_time(start), end=tidy_time(end)) for start, end in breaks),
    )
    violations += _stop_violations(problem, tour, customers, calls, paces)
    violations += _limit_violations(problem, tour, route, duty)
    violations += trip_violations(problem, tour, aboard)
    if lacks_break:
        violations.append(_break_violation(vehicle))
    return RouteCheck(route, parts, violations)


def _visited(problem: Problem, tour: Tour, ready: list[float]) -> list[Customer]:
    """A reload is timed as a customer whose window opens once the depot is open and the trip's goods are ready."""
    service, later_trips = problem.vehicles[tour.vehicle].reload_time, iter(ready[1:])

    def reload(depot: Depot) -> Customer:
        opens, closes = depot.window or ANY_TIME[0]
        return Customer.model_construct(
            id=depot.id, service=service, windows=((max(opens, next(later_trips)), closes),)
        )

    depots = problem.depots
    return [reload(depots[stop]) if stop < len(depots) else problem.customer(stop) for stop in tour.stops]


def _duty_rules(problem: Problem, vehicle: VehicleType) -> tuple[DutyRules, float]:
    """Also the weight of the windows' penalties beside the pay. Where time is free, they count whatever theirs is."""
    weights, (opens, closes) = problem.weights, problem.hours_of(vehicle)
    regular, longest = (math.inf if own is None else own for own in (vehicle.regular_duration, vehicle.max_duration))
    pay = Pay(weights.fleet * vehicle.time_cost, regular, weights.fleet * vehicle.overtime_cost)
    rules = DutyRules(opens, *problem.depot_limits(vehicle), closes, longest, pay, vehicle.breaks)
    return rules, weights.penalty if pay.rate or pay.overtime else 1.0


def _break_violation(vehicle: VehicleType) -> Violation:
    wanted = " and ".join(
        f"{rest.duration:g} starting between {shown(rest.window[0])} and {shown(rest.window[1])}"
        for rest in vehicle.breaks
    )
    message = f"no schedule has room for the break{'s' * (len(vehicle.breaks) > 1)} of {vehicle.id!r}: {wanted}"
    return Violation(kind="break", message=message, size=1)


def _legs(problem: Problem, tour: Tour) -> tuple[list[tuple[float, float]], list[Violation]]:
    """A leg with no road is a violation, and counts as zero so that the rest can still be checked."""
    vehicle = problem.vehicles[tour.vehicle]
    legs, violations = [], []
    for origin, target in zip(
        (problem.depot_of(vehicle), *tour.stops), (*tour.stops, problem.end_of(vehicle)), strict=True
    ):
        legs.append(leg(problem, vehicle, origin, target))
        if target is not None and legs[-1][0] == math.inf:
            legs[-1] = (0.0, 0.0)
            message = f"there is no road from {problem.places[origin].id!r} to {problem.places[target].id!r}"
            violations.append(Violation(kind="no_road", message=message, size=1))
    return legs, violations


def _work(problem: Problem, tour: Tour, customers: list[Customer], drives: list[float], weight: float) -> Work:
    calls, busy = [], 0.0
    for customer, drive in zip(customers, drives, strict=False):
        windows = problem.windows_on(customer, tour.day) or ANY_TIME
        preferred = customer.preferred or ANY_TIME[0]
        calls.append(Call(busy + drive, windows, preferred, weight * customer.early_cost, weight * customer.late_cost))
        busy += drive + customer.service
    return Work(calls, drives, busy + drives[-1])


def _stop(customer: Customer, call: Call, arrival: float, pace: float, load: Load, aboard: Load, reload: bool) -> Stop:
    start = pace + call.offset
    return Stop(
        id=customer.id,
        arrival=tidy_time(arrival),
        wait=max(0.0, round(start - arrival, 9 if start < 1e6 else 5)),
        start=tidy_time(start),
        departure=tidy_time(start + customer.service),
        load=load,
        on_board=aboard,
        reload=reload,
        early=tidy(call.preferred[0] - start) if is_later(call.preferred[0], start) else 0.0,
        late=tidy(start - call.preferred[1]) if is_later(start, call.preferred[1]) else 0.0,
    )


def _stop_violations(
    problem: Problem, tour: Tour, customers: list[Customer], calls: list[Call], paces: list[float]
) -> Iterator[Violation]:
    vehicle, skills = problem.vehicles[tour.vehicle].id, problem.vehicles[tour.vehicle].skills
    for customer, call, pace in zip(customers, calls, paces, strict=True):
        name = customer.id
        if customer.vehicles is not None and vehicle not in customer.vehicles:
            yield Violation(kind="access", message=f"{vehicle!r} may not call at {name!r}", size=1, customer=name)
        if lacking := [skill for skill in customer.skills if skill not in skills]:
            message = (
                f"{vehicle!r} lacks the skill{'s' * (len(lacking) > 1)} {', '.join(map(repr, lacking))} for {name!r}"
            )
            yield Violation(kind="skills", message=message, size=len(lacking), customer=name)
        if customer.windows_by_day is not None and not problem.windows_on(customer, tour.day):
            message = f"{name!r} is closed on {problem.day_name(tour.day)}"
            yield Violation(kind="closed", message=message, size=1, customer=name)
        if late := lateness(call, pace):
            reached, closes = shown(pace + call.offset), shown(call.windows[-1][1])
            event = "is reached" if problem.place_number[name] >= len(problem.depots) else "can start the reload"
            message = f"{name!r} {event} at {reached}, {late:g} after it closes at {closes}"
            yield Violation(kind="window", message=message, size=tidy(late), customer=name)


def _limit_violations(problem: Problem, tour: Tour, route: TimedRoute, duty: Duty) -> Iterator[Violation]:
    vehicle, end, busy, waiting = problem.vehicles[tour.vehicle], duty.start(-1), duty.busy, duty.waiting
    if not problem.runs_on(vehicle, tour.day):
        yield Violation(kind="vehicle_day", message=f"{vehicle.id!r} does not run on {route.day}", size=1)
    # The schedule may use all of a limit's slack, so these have half as much again. Waiting is a difference of times.
    measures = [
        (
            "shift",
            "return time" if vehicle.returns else "end time",
            end,
            problem.hours_of(vehicle)[1],
            clock_slack(end) * 1.5,
        ),
        ("distance", "distance", route.distance, vehicle.max_distance, 0.0),
        ("duration", "duration", busy + waiting, vehicle.max_duration, min(waiting, clock_slack(end))),
        ("stops", "number of stops", len(route.visits), vehicle.max_stops, 0.0),
    ]
    for kind, label, value, limit, forgiven in measures:
        if limit is not None and value > limit + forgiven + (0.0 if kind == "shift" else 1.5 * slack(limit)):
            message = f"{label} {shown(value)} is {value - limit:g} over the limit of {shown(limit)} for {vehicle.id!r}"
            yield Violation(kind=kind, message=message, size=round(value - limit, 9))
