"""A plan that a person has changed: where a moved stop fits best, and how the plan then stands."""

import dataclasses
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from routebound.core.checker import check_plan
from routebound.core.checker.route_check import RouteCheck, check_route
from routebound.core.checker.verdict import Violation
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.plan import Plan, Route, Tour, day_number
from routebound.core.result import Result
from routebound.core.tolerance import relative_gap
from routebound.orchestration.best_position import best_position
from routebound.orchestration.interim_results import result_of_verdict


class Placement(NamedTuple):
    """A visit to add, on any unlocked route of that day which fits the other fields. `route` counts from 1."""

    stop: str
    day: str | None = None
    week: int = 1
    route: int | None = None
    vehicle: str | None = None
    unit: int | None = None


class EditedPlan(NamedTuple):
    """`violations` are those that keep the plan from being driven. Visits left out are the result's `unserved`."""

    result: Result
    violations: tuple[Violation, ...]
    edited: bool


def edited_plan(
    problem: Problem, plan: Plan, lock: Collection[int], placements: Iterable[Placement]
) -> tuple[Plan, list[int]]:
    """The plan with these visits added and without routes that visit nobody, and its locked routes' new numbers."""
    routes = list(plan.routes)
    for route in routes:
        _require_known(problem, route)
    for placement in placements:
        _place(problem, routes, lock, placement)
    depots = {depot.id for depot in problem.depots}
    used = [number for number, route in enumerate(routes, start=1) if set(route.stops) - depots]
    locked = [new for new, old in enumerate(used, start=1) if old in lock]
    return Plan(tuple(routes[number - 1] for number in used)), locked


def judged_edit(problem: Problem, plan: Plan, solved: Result | None, timed: dict[Any, RouteCheck]) -> EditedPlan:
    """`solved` is the result that the plan was made from. Its bound holds for any complete plan.

    `timed` keeps this problem's routes from one edit to the next, so that only those that changed are timed again.
    """
    earlier = dict(timed)
    timed.clear()

    def remembered(problem: Problem, tour: Tour, loads: Sequence[tuple[float, ...]]) -> RouteCheck:
        key = (tour, tuple(loads))
        check = timed[key] = earlier.get(key) or check_route(problem, tour, loads)
        return check

    verdict = check_plan(problem, plan, remembered)
    if solved is not None and verdict.routes == solved.routes:
        return EditedPlan(solved, (), edited=False)
    result = result_of_verdict(problem, verdict)
    if solved is not None:
        reasons = {one.id: one for one in solved.unserved if one.proven}
        result = result.model_copy(update={"unserved": tuple(reasons.get(one.id, one) for one in result.unserved)})
        if verdict.feasible and solved.bound is not None:
            bound = min(solved.bound, verdict.cost)
            proof = {"bound": bound, "gap": relative_gap(verdict.cost, bound), "bound_method": solved.bound_method}
            result = result.model_copy(update=proof)
    return EditedPlan(result, tuple(one for one in verdict.violations if one.kind != "unserved"), edited=True)


def _require_known(problem: Problem, route: Route) -> None:
    if route.vehicle not in problem.vehicle_number:
        raise InputError(f"the problem has no vehicle {route.vehicle!r}")
    if day_number(problem, route.day, route.week) is None:
        raise InputError(f"the problem has no day {route.day!r} in week {route.week}")
    for stop in route.stops:
        if stop not in problem.place_number:
            raise InputError(f"the problem has no customer {stop!r}")


def _place(problem: Problem, routes: list[Route], lock: Collection[int], placement: Placement) -> None:
    _require_known(problem, Route(problem.vehicles[0].id, (placement.stop,), placement.day, placement.week))
    options = dict(_options(problem, routes, lock, placement))
    if not options:
        raise InputError(f"no unlocked route and no free vehicle can take {placement.stop!r} there; unlock a route")
    tours = {index: _tour(problem, route) for index, route in options.items()}
    index, position = best_position(problem, tours, problem.place_number[placement.stop])
    stops = options[index].stops
    routes += [] if index < len(routes) else [options[index]]
    changed = dataclasses.replace(options[index], stops=(*stops[:position], placement.stop, *stops[position:]))
    routes[min(index, len(routes) - 1)] = changed


def _options(
    problem: Problem, routes: list[Route], lock: Collection[int], placement: Placement
) -> Iterator[tuple[int, Route]]:
    """Routes by their index. A vehicle that is free that day has an empty one, with an index past the plan's."""
    of_day = {n: route for n, route in enumerate(routes) if (route.day, route.week) == (placement.day, placement.week)}
    for index, route in of_day.items():
        fits = placement.vehicle in (None, route.vehicle) and placement.unit in (None, route.unit)
        if fits and placement.route in (None, index + 1) and index + 1 not in lock:
            yield index, route
    if placement.route is not None:
        return
    day = day_number(problem, placement.day, placement.week) or 0
    for index, vehicle in enumerate(problem.vehicles, start=len(routes)):
        busy = [route.unit for route in of_day.values() if route.vehicle == vehicle.id]
        free = problem.runs_on(vehicle, day) and (vehicle.count is None or len(busy) < vehicle.count)
        if placement.unit is not None:
            free = placement.unit not in busy
        if free and placement.vehicle in (None, vehicle.id):
            yield index, Route(vehicle.id, (), placement.day, placement.week, placement.unit)


def _tour(problem: Problem, route: Route) -> Tour:
    stops = tuple(problem.place_number[stop] for stop in route.stops)
    return Tour(problem.vehicle_number[route.vehicle], stops, day_number(problem, route.day, route.week) or 0)
