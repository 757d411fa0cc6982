"""What it costs to keep each customer to one vehicle: the same problem, planned again without that rule."""

from collections import defaultdict

from routebound.core.errors import InputError
from routebound.core.problem import OVERFLOW, Problem
from routebound.core.result import AnyVehiclePlan, Result
from routebound.core.run import Run
from routebound.orchestration.runner import execute


def with_any_vehicle(problem: Problem) -> Problem:
    return problem.replace(customers=[customer.replace(same_vehicle=False) for customer in problem.customers])


def execute_and_compare(method: str, run: Run) -> Result:
    """Each plan gets half of the time, or all the iterations. The second starts from the first, so it is no worse."""
    if not any(customer.same_vehicle for customer in run.problem.customers):
        raise InputError("--compare-any-vehicle: no customer has same_vehicle, so there is nothing to compare")
    with run.phase(run.remaining / 2):
        result = execute(method, run)
    if run.best is None or run.deadline.interrupted:
        return result.model_copy(update={"notes": (*result.notes, "No plan without same_vehicle was sought.")})
    free = run.child(with_any_vehicle(run.problem), start=result.plan, gap=run.options.gap)
    free.offer(run.best.tours)
    other = execute(method, free)
    compared = AnyVehiclePlan(
        status=other.status,
        cost=other.cost or 0.0,
        bound=other.bound,
        missed_visits=sum((other.missed_visits or {}).values()),
        shared_customers=_shared_customers(run.problem, other),
    )
    return result.model_copy(update={"any_vehicle": compared, "seconds": other.seconds})


def _shared_customers(problem: Problem, result: Result) -> int:
    vehicles = defaultdict(set)
    for route in result.routes:
        for visit in route.visits if route.day != OVERFLOW else ():
            vehicles[visit.id].add((route.vehicle, route.unit))
    return sum(customer.same_vehicle and len(vehicles[customer.id]) > 1 for customer in problem.customers)
