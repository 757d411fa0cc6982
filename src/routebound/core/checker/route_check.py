"""The checker's view of one route: its schedule, its costs and the rules it breaks."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routebound.core.checker.delays import latest_starts
from routebound.core.checker.duty import best_duty, break_times
from routebound.core.checker.legs import leg
from routebound.core.checker.route_times import counted_from, duty_rules, origin_of, visited, work_of
from routebound.core.checker.schedule import Call, Duty, DutyRules, Work, lateness
from routebound.core.checker.slack import (
    clock_slack,
    is_later,
    shown_span,
    shown_time,
    slack,
    tidy,
    tidy_interval,
    tidy_time,
)
from routebound.core.checker.trips import Load, on_board, releases, trip_violations
from routebound.core.checker.verdict import Violation
from routebound.core.problem import Problem
from routebound.core.problem.cost_terms import weighted_cost
from routebound.core.problem.parts import Customer, VehicleType
from routebound.core.problem.plan import NOT_NUMBERED, Tour
from routebound.core.result import Stop, TakenBreak, TimedRoute


class RouteCheck(NamedTuple):
    """`parts` are the route's cost terms, before weights."""

    route: TimedRoute
    parts: dict[str, float]
    violations: list[Violation]


class _Times(NamedTuple):
    """A stop's times. It is `ready` once it has parked, and `latest` is the last start that the route could absorb."""

    arrival: float
    setup: float
    ready: float
    start: float
    latest: float


def check_route(stated: Problem, tour: Tour, loads: Sequence[Load]) -> RouteCheck:
    """Time and cost a non-empty tour whose stops have these loads. That of a reload is all 0."""
    problem = stated.as_planned
    vehicle = problem.vehicles[tour.vehicle]
    release, *later_releases = releases(problem, tour)
    customers = visited(problem, tour, later_releases)
    legs, violations = _legs(problem, tour)
    rules = duty_rules(problem, vehicle, release)
    violations += _release_violations(release, rules, problem.clock)
    setups = _setups(problem, tour, customers, legs)
    drives = [duration + setup for (_, duration), setup in zip(legs, [*setups, 0.0], strict=True)]
    work = work_of(problem, tour, customers, drives, rules.pay)
    origin = origin_of(work, rules)
    work, rules = counted_from(origin, work, rules)
    duty, lacks_break = best_duty(work, rules)
    breaks, ready = break_times(duty, work, origin)
    arrivals = map(_arrival, ready, setups, itertools.repeat(breaks)) if any(setups) else ready
    latest = latest_starts(duty, *(_as_stated(stated, tour, work, rules) if stated.margin else (work, rules)))
    aboard = on_board(problem, tour, loads)
    times = map(_Times, arrivals, setups, ready, map(duty.start, range(1, len(customers) + 1)), latest)
    reloads = [stop < len(problem.depots) for stop in tour.stops]
    stops = tuple(map(_stop, customers, work.calls, times, loads, aboard[1:], reloads, itertools.repeat(origin)))
    distance = math.fsum(length for length, _ in legs)
    earliness = sum(stop.early * customer.early_cost for stop, customer in zip(stops, customers, strict=True))
    tardiness = sum(stop.late * customer.late_cost for stop, customer in zip(stops, customers, strict=True))
    parts = {"distance": vehicle.distance_cost * distance, "fleet": vehicle.fixed_cost}
    parts |= {"earliness": earliness, "lateness": tardiness, "time": vehicle.time_cost * duty.duration}
    parts["overtime"] = vehicle.overtime_cost * max(duty.duration - rules.pay.regular, 0.0)
    end = problem.end_of(vehicle)
    route = TimedRoute(
        vehicle=vehicle.id,
        day=problem.day_name(tour.day),
        week=problem.week_of(tour.day),
        unit=None if tour.unit == NOT_NUMBERED else tour.unit + 1,
        depot=problem.depots[problem.depot_of(vehicle)].id,
        end_depot=None if end is None else problem.depots[end].id,
        start=tidy_time(origin + duty.start(0)),
        end=tidy_time(origin + duty.start(-1)),
        distance=tidy(distance),
        cost=tidy(weighted_cost(problem.weights, parts)),
        load=tuple(tidy(math.fsum(column)) for column in zip(*loads, strict=True)),
        on_board=aboard[0],
        stops=stops,
        breaks=tuple(TakenBreak(start=tidy_time(origin + a), end=tidy_time(origin + b)) for a, b in breaks),
    )
    violations += _stop_violations(problem, tour, customers, duty, origin)
    violations += _limit_violations(problem, tour, route, duty, origin)
    violations += trip_violations(problem, tour, aboard)
    if lacks_break:
        violations.append(_break_violation(vehicle, problem.clock))
    return RouteCheck(route, parts, violations)


def _setups(problem: Problem, tour: Tour, customers: list[Customer], legs: list[tuple[float, float]]) -> list[float]:
    """For each stop, the time to park. It counts as a part of the drive there, which a break may interrupt."""
    setups = [customer.setup for customer in customers]
    for position in range(1, len(setups) if any(setups) else 0):
        if tour.stops[position - 1] >= len(problem.depots) and legs[position][0] == 0:
            setups[position] = 0.0
    return setups


def _arrival(ready: float, setup: float, breaks: list[tuple[float, float]]) -> float:
    arrival = ready - setup
    for start, end in reversed(breaks):
        if is_later(ready, start) and is_later(end, arrival):
            arrival -= end - start
    return arrival


def _as_stated(problem: Problem, tour: Tour, work: Work, rules: DutyRules) -> tuple[Work, DutyRules]:
    """The same work and rules with the real windows, which have no margin."""
    real_work = work_of(problem, tour, visited(problem, tour, releases(problem, tour)[1:]), work.drives, rules.pay)
    return counted_from(rules.origin, real_work, duty_rules(problem, problem.vehicles[tour.vehicle]))


def _release_violations(release: float, rules: DutyRules, clock: bool) -> Iterator[Violation]:
    if is_later(release, latest := rules.last_departure):
        ready = shown_time(release, clock)
        message = f"its first trip's goods are ready at {ready}, but it must leave by {shown_time(latest, clock)}"
        yield Violation(kind="release", message=message, size=tidy(release - latest))


def _break_violation(vehicle: VehicleType, clock: bool) -> Violation:
    wanted = " and ".join(
        f"{shown_span(rest.duration, clock)} starting between "
        f"{shown_time(rest.window[0], clock)} and {shown_time(rest.window[1], clock)}"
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


def _stop(customer: Customer, call: Call, times: _Times, load: Load, aboard: Load, reload: bool, origin: float) -> Stop:
    arrival, setup, ready, start, latest = times
    wanted_from, wanted_by = call.preferred
    shown_start = tidy_time(origin + start)
    return Stop(
        id=customer.id,
        arrival=shown_start if arrival == start else tidy_time(origin + arrival),
        wait=tidy_interval(start - ready, shown_start),
        start=shown_start,
        departure=tidy_time(origin + start + customer.service),
        load=load,
        on_board=aboard,
        reload=reload,
        early=tidy(wanted_from - start) if start < wanted_from and is_later(wanted_from, start) else 0.0,
        late=tidy(start - wanted_by) if start > wanted_by and is_later(start, wanted_by) else 0.0,
        slack=None if latest == math.inf else tidy_interval(latest - start, origin + latest),
        setup=setup,
    )


def _stop_violations(
    problem: Problem, tour: Tour, customers: list[Customer], duty: Duty, origin: float
) -> Iterator[Violation]:
    vehicle = problem.vehicles[tour.vehicle].id
    skills = problem.vehicles[tour.vehicle].skills
    for customer, call, pace in zip(customers, duty.calls[1:], duty.paces[1:], strict=False):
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
        if late := lateness(call, pace, origin):
            reached = shown_time(origin + pace + call.offset, problem.clock)
            closes = shown_time(origin + call.windows[-1][1], problem.clock)
            event = "is reached" if problem.place_number[name] >= len(problem.depots) else "can start the reload"
            message = f"{name!r} {event} at {reached}, {shown_span(late, problem.clock)} after it closes at {closes}"
            yield Violation(kind="window", message=message, size=tidy(late), customer=name)


def _limit_violations(
    problem: Problem, tour: Tour, route: TimedRoute, duty: Duty, origin: float
) -> Iterator[Violation]:
    vehicle = problem.vehicles[tour.vehicle]
    end = origin + duty.start(-1)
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
        ("duration", "duration", duty.duration, vehicle.max_duration, min(duty.waiting, clock_slack(end))),
        ("stops", "number of stops", len(route.visits), vehicle.max_stops, 0.0),
    ]
    for kind, label, value, limit, forgiven in measures:
        if limit is not None and value > limit + forgiven + (0.0 if kind == "shift" else 1.5 * slack(limit)):
            reached, allowed = (shown_time(number, problem.clock and kind == "shift") for number in (value, limit))
            excess = shown_span(value - limit, problem.clock and kind in ("shift", "duration"))
            message = f"{label} {reached} is {excess} over the limit of {allowed} for {vehicle.id!r}"
            yield Violation(kind=kind, message=message, size=round(value - limit, 9))
