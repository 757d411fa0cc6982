"""How large a problem's routing model is, without building it or importing Pyomo."""

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.features import (
    AS_PUBLISHED_WEEK,
    CYCLE_RULES,
    Feature,
    Support,
    features_of,
    named,
)
from routebound.core.problem.fields import suggestion
from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import Coverage, most_sets

FORMULATIONS = ("tight", "vehicle")
# Half a gigabyte and many seconds in Pyomo, and far beyond what a solver proves.
MAX_MODEL_SIZE = 100_000
# A model that is only handed over has no deadline to keep.
MAX_HANDED_OVER_SIZE = 250_000
_BY_VEHICLE = Support(AS_PUBLISHED_WEEK.handles | CYCLE_RULES | {Feature.CHANGE_COST})


def numbered_types(problem: Problem) -> frozenset[str]:
    """The ids of the types whose units the model must tell apart. A lease alone needs only their number."""
    particular = [c for c in problem.customers if c.same_vehicle and problem.day_count > 1]
    former = {visit.vehicle for c in problem.customers if c.change_cost for visit in c.former_visits}
    several = (vehicle for vehicle in problem.vehicles if vehicle.count != 1)
    return frozenset(v.id for v in several if v.id in former or any(map(v.may_call, particular)))


def model_size(problem: Problem, formulation: str = "tight") -> int:
    """Arc variables before pruning, and in a week one more for each set of days a customer might choose."""
    customers = len(problem.customers)
    size = most_sets(problem) * sum(customer.every for customer in problem.customers) if problem.days else 0
    numbered = numbered_types(problem)
    for vehicle in problem.vehicles:
        count = customers if vehicle.count is None else min(vehicle.count, customers)
        days = sum(problem.runs_on(vehicle, day) for day in range(problem.day_count))
        stops = customers * (1 + len(problem.reload_depots_of(vehicle)))
        copies = count if formulation == "vehicle" or vehicle.id in numbered else min(count, 1)
        size += days * copies * stops * (customers + 1) * (1 + len(vehicle.breaks))
    # A shipment's flow has no binaries, but takes about a tenth of their work to build.
    size += problem.day_count * len(problem.pickup_place) * customers**2 // 10
    return size


def require_listed(data: ProblemData, open_ended: bool) -> None:
    """The model chooses among the listed patterns, so a proof needs enough of them, and a user's rows need all."""
    enough = data.coverage == Coverage.ALL if open_ended else data.patterns_suffice
    if not enough.all():
        name = data.problem.customers[int(enough.argmin())].id
        raise InputError(
            f"the routing model lists each customer's sets of visit days, and over {data.days} days {name!r} has too "
            "many; use the method 'auto', or give it patterns"
        )


def require_buildable(problem: Problem, formulation: str, limit: int = MAX_MODEL_SIZE) -> None:
    if formulation not in FORMULATIONS:
        raise InputError(f"there is no routing formulation {formulation!r}; {suggestion(formulation, FORMULATIONS)}")
    if formulation == "vehicle" and (lacking := _BY_VEHICLE.lacks(features_of(problem))):
        raise InputError(f"the formulation 'vehicle' cannot handle {named(lacking)}; use 'tight'")
    size = model_size(problem, formulation)
    if size > limit:
        raise InputError(
            f"the {formulation} model would have up to {size:,} binary variables, more than the limit of "
            f"{limit:,}; use the method 'auto', or fewer customers"
        )
