"""Re-planning around locked routes, which come out as they went in."""

import dataclasses
from collections.abc import Collection

from routebound.core.checker import check_plan
from routebound.core.errors import InputError
from routebound.core.problem import OVERFLOW, Problem
from routebound.core.problem.plan import Plan, Route, tours_of
from routebound.core.result import Result
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData
from routebound.orchestration.locked_fleet import LockedFleet
from routebound.orchestration.results import result_of
from routebound.orchestration.runner import execute


def locked_routes(problem: Problem, plan: Plan | None, numbers: Collection[int]) -> tuple[dict[int, Route], set[int]]:
    """The plan's routes with their units, and the locked ones. Both count from 1, as the checker's messages do.

    In a cycle, locking a route locks all those of its vehicle.
    """
    if plan is None:
        raise InputError("lock: there is no plan whose routes could be locked; give one as start")
    verdict = check_plan(problem, plan)
    if len(verdict.routes) < len(plan.routes):
        raise InputError("lock: the plan has a route that is empty or that this problem does not know; leave it out")
    routes = {
        number: dataclasses.replace(route, unit=timed.unit)
        for number, (route, timed) in enumerate(zip(plan.routes, verdict.routes, strict=True), start=1)
        if route.day != OVERFLOW
    }
    for number in set(numbers) - routes.keys():
        raise InputError(f"lock: the plan has no route {number} on a real day; routes count from 1")
    vehicles = {(routes[number].vehicle, routes[number].unit) for number in numbers if problem.is_cycle}
    locked = {n for n, route in routes.items() if n in numbers or (route.vehicle, route.unit) in vehicles}
    for violation in verdict.violations:
        if violation.route in locked:
            raise InputError(f"{violation.message}. A locked route must keep every rule: mend it, or unlock it")
    for violation in check_plan(problem, Plan(tuple(routes[number] for number in locked))).violations:
        if violation.kind in ("fleet", "duplicate", "unit", "same_vehicle", "gap"):
            raise InputError(f"the locked routes do not go together: {violation.message}; unlock one")
    return routes, locked


def execute_around(run: Run, routes: dict[int, Route], locked: set[int]) -> Result:
    """The search, which may not change the locked routes."""
    problem = run.problem
    fleet = LockedFleet(problem, routes, locked)
    depots = {depot.id for depot in problem.depots}
    kept = []
    # The search leaves kept customers alone, so their visits on other days stay too.
    for number, route in routes.items():
        stops = tuple(stop for stop in route.stops if stop in fleet.pinned or stop in depots)
        if set(stops) - depots:
            kept.append(fleet.to_inner(number, stops))
    inner = run.child(fleet.problem, start=Plan(tuple(kept)), keep=True)
    passed_on = None

    def pass_on(_: Run) -> None:
        nonlocal passed_on
        if inner.best is not None and inner.best is not passed_on:
            passed_on = inner.best
            run.leg_cost = inner.leg_cost
            found = [
                fleet.to_outer(Route(r.vehicle, tuple(stop.id for stop in r.stops), r.day, r.week, r.unit))
                for r in inner.best.verdict.routes
            ]
            if {routes[number] for number in locked} <= set(found):
                run.offer(tours_of(problem, Plan(tuple(found))))

    inner.listeners.append(pass_on)
    execute("search", inner)
    if run.best is None:
        raise InputError("no plan was found around the locked routes; unlock some, or allow more time")
    run.options = dataclasses.replace(run.options, keep=True)
    run.note("The locked routes are as they were. Any bound is for all plans, so the gap includes what the locks cost.")
    return result_of(ProblemData(problem), run, "search")
