"""Re-planning: the part of a plan that can stay as it is, now that the problem has changed."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, islice

from routebound.core.checker import check_plan
from routebound.core.checker.route_check import check_route
from routebound.core.checker.verdict import Verdict, Violation
from routebound.core.checker.visits import gap_shortfall
from routebound.core.problem import Problem
from routebound.core.problem.plan import (
    NOT_NUMBERED,
    Plan,
    Tour,
    day_number,
    in_plan_order,
    plan_of,
    trips_of,
    unit_number,
    with_end_reloads,
    without_empty_trips,
)
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData
from routebound.orchestration.week.editor import Change, Effect, WeekEditor, days_visited

# All those of 14 days. A longer week has too many to try.
_MOST_COMBINATIONS = 3_500


def kept_part(data: ProblemData, plan: Plan, run: Run) -> Plan:
    """The plan without the stops that no longer fit, which the run's notes name.

    In a week, a kept customer who now needs more visits gets them here, as the search leaves kept customers alone.
    """
    problem, dropped = data.problem, dict[str, str]()
    tours = list(_known_tours(data, plan, dropped))
    while True:
        tours = in_plan_order(tours)
        verdict = check_plan(problem, plan_of(problem, tours))
        if not (removals := _removals(data, tours, verdict)):
            break
        for number, places, why in removals:
            tours[number] = _without(data, tours[number], places)
            dropped |= {_named(data, place, tours[number].day): why for place in places if place >= data.depots}
    if dropped:
        listed = "; ".join(f"{stop} ({why})" for stop, why in dropped.items())
        run.note(f"These kept stops no longer fit, and are placed afresh if they can be: {listed}.")
    return plan_of(problem, _completed(data, tours, verdict, run) if problem.days else tours)


def _without(data: ProblemData, tour: Tour, places: tuple[int, ...]) -> Tour:
    """It keeps or gets the reloads that its vehicle must have at its ends, where they do least harm."""
    problem = data.problem
    others = (stop for stop in tour.stops if stop not in places)
    rest = tour._replace(stops=without_empty_trips(others, data.depots, problem.vehicles[tour.vehicle]))
    options = list(with_end_reloads(problem, rest)) if rest.stops else [rest]

    def harm(option: Tour) -> tuple[int, float]:
        check = check_route(problem, option, [(0.0,) * problem.dimensions] * len(option.stops))
        return len(check.violations), check.route.cost

    return min(options, key=harm) if len(options) > 1 else options[0]


def _named(data: ProblemData, place: int, day: int) -> str:
    return repr(data.problem.places[place].id) + data.problem.on_day(day)


def _known_tours(data: ProblemData, plan: Plan, dropped: dict[str, str]) -> Iterator[Tour]:
    """Customers who are gone are simply left out, and one who is listed twice on a day stays where it comes first.

    A route whose unit is gone, or is taken that day, is left to the checker to number.
    """
    taken = set[tuple[int, int, int]]()
    problem, seen = data.problem, set[tuple[int, int | None]]()
    for route in plan.routes:
        day, stops = day_number(problem, route.day, route.week), []
        for place in (problem.place_number.get(stop, -1) for stop in route.stops):
            if place >= data.depots and (place, day) not in seen:
                seen.add((place, day))
                stops.append(place)
            elif 0 <= place < data.depots:
                stops.append(place)
        visited = [place for place in stops if place >= data.depots]
        if day is None:
            lacking = f"day {route.day!r}" if day_number(problem, route.day) is None else f"week {route.week}"
            dropped |= {repr(problem.places[place].id): f"there is no {lacking}" for place in visited}
        elif route.vehicle not in problem.vehicle_number:
            dropped |= {_named(data, place, day): f"there is no vehicle {route.vehicle!r}" for place in visited}
        elif day < data.days:
            kind = problem.vehicle_number[route.vehicle]
            unit = unit_number(problem, route)
            unit = NOT_NUMBERED if (kind, unit, day) in taken else unit
            taken.add((kind, unit, day))
            yield _without(data, Tour(kind, tuple(stops), day, unit), ())


def _removals(data: ProblemData, tours: list[Tour], verdict: Verdict) -> list[tuple[int, tuple[int, ...], str]]:
    """By route number, stops to take out and why: one from each faulty route, else for one fault of the whole plan."""
    problem, faults = data.problem, dict[int, Violation]()
    for violation in verdict.violations:
        if violation.route is not None:
            faults.setdefault(violation.route - 1, violation)
    if faults:
        return [
            (number, _culprits(data, tours[number], verdict, number, fault), fault.message.partition(": ")[2])
            for number, fault in faults.items()
        ]
    if of_cycles := [own for own in verdict.violations if own.kind in ("rhythm", "same_vehicle")]:
        visited = days_visited(tours)
        unsound = {problem.place_number[str(own.customer)]: own for own in of_cycles}
        gone = {place: _days_to_give_up(problem, place, visited[place], own) for place, own in unsound.items()}
        return [
            (number, (stop,), unsound[stop].message)
            for number, tour in enumerate(tours)
            for stop in tour.stops
            if tour.day in gone.get(stop, ())
        ]
    for violation in verdict.violations:
        if violation.kind == "fleet":
            used = Counter((tour.day, tour.vehicle) for tour in tours)
            surplus = [n for n, t in enumerate(tours) if used[t.day, t.vehicle] > data.count[t.day, t.vehicle]]
            number = min(surplus, key=lambda number: len(tours[number].stops))
            return [(number, tours[number].stops, violation.message)]
        if violation.kind != "unserved":
            place = problem.place_number[str(violation.customer)]
            return [(max(n for n, tour in enumerate(tours) if place in tour.stops), (place,), violation.message)]
    return []


def _days_to_give_up(problem: Problem, place: int, days: list[int], fault: Violation) -> set[int]:
    """All its visits, but for those that make up a whole rhythm, as half of the weekly ones do for a fortnightly."""
    customer = problem.customer(place)
    for first_week in range(customer.every if fault.kind == "rhythm" else 0):
        series = (_repeats(problem, customer.every, first_week, weekday) for weekday in range(problem.week_length))
        if whole := [day for own in series if set(own) <= set(days) for day in own]:
            return set(days) - set(whole)
    return set(days)


def _repeats(problem: Problem, every: int, first_week: int, weekday: int) -> range:
    """A weekday in every so-manyth week. `first_week` counts from 0."""
    return range(first_week * problem.week_length + weekday, problem.day_count, every * problem.week_length)


def _culprits(data: ProblemData, tour: Tour, verdict: Verdict, number: int, fault: Violation) -> tuple[int, ...]:
    """The one stop without which the route breaks the rules least; of equals, the one named, or the least urgent."""
    problem = data.problem
    loads = dict.fromkeys(range(data.depots), (0.0,) * problem.dimensions)
    loads |= {place: stop.load for place, stop in zip(tour.stops, verdict.routes[number].stops, strict=True)}
    trips = [places for _, places in trips_of(tour.stops, data.depots) if places]
    if fault.kind == "vehicle_day" or sum(map(len, trips)) == 1:
        return tour.stops

    if fault.kind in ("trips", "reload"):
        return tuple(trips[-1])

    def left_wrong(place: int) -> tuple[float, ...]:
        customer, rest = problem.customer(place), _without(data, tour, (place,))
        check = check_route(problem, rest, [loads[stop] for stop in rest.stops])
        size = math.fsum(violation.size for violation in check.violations)
        return (
            len(check.violations),
            size,
            customer.id != fault.customer,
            problem.urgency[customer.id],
            check.route.cost,
        )

    if fault.kind in ("access", "skills", "closed", "shipment"):
        return (problem.place_number[str(fault.customer)],)
    return (min((place for place in tour.stops if place >= data.depots), key=left_wrong),)


def _completed(data: ProblemData, tours: list[Tour], verdict: Verdict, run: Run) -> list[Tour]:
    editor, visited = WeekEditor(data.problem, data.travel, tours, lambda: False), days_visited(tours)
    for name, missing in verdict.missed_visits.items():
        place = data.problem.place_number[name]
        options: list[tuple[Effect, int, Change]] = []
        for more in _further_days(data.problem, place, visited[place], missing):
            if editor.spent or run.done:
                break
            change = editor.revisit(place, [*visited[place], *more])
            # A visit that it has must not move to another route.
            if change and all(tour.day in more for tour in change.added) and (effect := editor.effect(change)):
                options.append((effect, len(options), change))
        if options:
            editor.apply(min(options)[2])
    return editor.tours


def _further_days(problem: Problem, place: int, days: list[int], missing: int) -> Iterator[list[int]]:
    """For a customer who has visits, the ways to add whole weekdays in its weeks, the most first."""
    if not days:
        return
    customer = problem.customer(place)
    first_week = problem.week_of(min(days)) - 1
    series = [_repeats(problem, customer.every, first_week, weekday) for weekday in range(problem.week_length)]
    free = [own for own in series if own[0] not in days]
    for count in range(missing // len(series[0]), 0, -1):
        drawn = islice(combinations(free, count), _MOST_COMBINATIONS)
        ways = ([day for own in chosen for day in own] for chosen in drawn)
        yield from (more for more in ways if not gap_shortfall(problem, customer, [*days, *more]))
