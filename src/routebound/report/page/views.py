"""A problem and a plan as the served page shows them: plain data, in the saved page's words and figures."""

import functools
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from routebound.core.checker.verdict import Violation
from routebound.core.errors import InputError
from routebound.core.problem import OVERFLOW, Problem
from routebound.core.problem.parts import Customer
from routebound.core.problem.plan import day_number
from routebound.core.problem.road_sources import RoadSources
from routebound.core.result import Result, TimedRoute
from routebound.report.driver import contact
from routebound.report.figures import counted, figure, in_kilometres, load_figures, lower_figure, moment, share
from routebound.report.headline import bound_figure, cost_parts, headline
from routebound.report.itinerary import label, left_out
from routebound.report.outputs import RESULT_SUFFIXES, require_suited
from routebound.report.page.map_data import map_data, street_data
from routebound.report.page.render import map_assets

# A chart a few hundred pixels wide shows no more moments than this.
_MOST_MOMENTS = 200


@functools.cache
def shared_assets() -> dict[str, str]:
    return map_assets() | {"base.css": resources.files(__package__).joinpath("assets", "base.css").read_text("utf-8")}


def suited_suffixes(problem: Problem) -> list[str]:
    def suits(suffix: str) -> bool:
        try:
            require_suited([f"plan{suffix}"], problem)
        except InputError:
            return False
        return True

    return [suffix for suffix in RESULT_SUFFIXES if suits(suffix)]


def places_view(problem: Problem) -> dict[str, Any]:
    return map_data(problem)


def streets_view(map_file: Path | None, corners: Sequence[tuple[float, float]]) -> list[Any]:
    """The streets around some points, before there is a problem that holds them."""
    depots = [{"id": str(number), "lat": lat, "lon": lon} for number, (lat, lon) in enumerate(corners)]
    frame = Problem(depots=depots, vehicles=[{"id": "any"}], customers=[])
    return street_data(frame.with_road_sources(RoadSources(map_file)))


def outline_view(problem: Problem) -> dict[str, Any]:
    """All that stays the same from plan to plan. A week's last day is the overflow day."""
    days = range(problem.day_count + bool(problem.days))
    return {
        "name": problem.name,
        "map": map_data(problem),
        "streets": street_data(problem),
        "estimated": problem.estimated,
        "warnings": problem.warnings,
        "unread": problem.unread,
        "ids": [place.id for place in problem.places],
        "needs": [""] * len(problem.depots) + [_needs(problem, customer) for customer in problem.customers],
        "hours_by_day": [None] * len(problem.depots) + [_hours_by_day(problem, one) for one in problem.customers],
        "every": [1] * len(problem.depots) + [customer.every for customer in problem.customers],
        "same_vehicle": [False] * len(problem.depots) + [customer.same_vehicle for customer in problem.customers],
        "cycle": problem.is_cycle,
        "units_matter": problem.units_matter,
        "weeks": problem.weeks,
        "days": [{"day": problem.day_name(day), "week": problem.week_of(day)} for day in days],
        "overflow": OVERFLOW,
        "vehicles": [{"id": vehicle.id, "count": vehicle.count, "days": vehicle.days} for vehicle in problem.vehicles],
    }


def plan_view(problem: Problem, result: Result, violations: Sequence[Violation], finished: bool) -> dict[str, Any]:
    """Until the plan is `finished` its legs are straight, as their shapes would take time from the search."""
    drawn = map_data(problem, result, shapes=finished)
    broken = f"This plan costs {figure(result.cost or 0.0)}, but it cannot be driven as it is."
    step = len(result.history) // _MOST_MOMENTS + 1
    return {
        "status": "broken" if violations else result.status,
        "headline": broken if violations else headline(result),
        "cost": result.cost,
        "figures": _figures(problem, result),
        "cost_parts": [(name, figure(amount)) for name, amount in cost_parts(result)],
        "history": [(one.seconds, one.cost, one.bound) for one in result.history[::-step][::-1]],
        "routes": list(map(functools.partial(_route, problem), drawn["routes"], result.routes)),
        "unserved": drawn["unserved"],
        "left_out": [(problem.place_number[place.id], sure, why) for place, sure, why in left_out(problem, result)],
        "violations": [_violation(problem, violation) for violation in violations],
        "notes": result.notes,
    }


def _violation(problem: Problem, violation: Violation) -> dict[str, Any]:
    """The page knows a customer by its name."""
    message = violation.message
    if violation.customer in problem.place_number:
        name = label(problem.places[problem.place_number[violation.customer]])
        message = message.replace(repr(violation.customer), repr(name), 1)
    return violation.model_dump() | {"message": message}


def _figures(problem: Problem, result: Result) -> dict[str, str | None]:
    gap = result.served_gap if result.gap is None else result.gap
    return {
        "cost": None if result.cost is None else figure(result.cost),
        "bound": None if result.bound is None else bound_figure(result),
        "served_bound": None if result.served_bound is None else lower_figure(result.served_bound),
        "gap": None if gap is None else share(gap, upwards=True),
        "distance": _distance(problem, sum(route.distance for route in result.routes)),
    }


def _route(problem: Problem, drawn: dict[str, Any], route: TimedRoute) -> dict[str, Any]:
    """The map's route, with what the list shows and what an edit sends back."""
    vehicle = problem.vehicles[problem.vehicle_number[route.vehicle]]
    peak = route.peak_load
    capacity = vehicle.capacity or ()
    shares = [load / most if most else float(load > 0) for load, most in zip(peak, capacity, strict=False)]
    hours = _period(problem, route.start, route.end)
    return drawn | {
        "who": drawn["vehicle"],
        "vehicle": route.vehicle,
        "day": route.day,
        "week": route.week,
        "unit": route.unit,
        "day_number": day_number(problem, route.day, route.week),
        "summary": " · ".join([counted(len(route.visits), "stop"), _distance(problem, route.distance), hours]),
        "loads": list(zip(load_figures(problem, peak, capacity), shares, strict=False)) if any(peak) else [],
    }


def _distance(problem: Problem, distance: float) -> str:
    return figure(round(distance, 1)) + " km" * in_kilometres(problem)


def _period(problem: Problem, start: float, end: float) -> str:
    return f"{moment(problem, start)}\N{EN DASH}{moment(problem, end)}"


def _hours_by_day(problem: Problem, customer: Customer) -> dict[str, str] | None:
    """A day that is left out is closed."""
    if customer.windows_by_day is None:
        return None
    by_day = customer.windows_by_day.items()
    return {day: " · ".join(_period(problem, *window) for window in windows) for day, windows in by_day if windows}


def _needs(problem: Problem, customer: Customer) -> str:
    """Its address, windows, loads and skills, in a line."""
    parts = [address] if (address := contact(customer).address) and address != label(customer) else []
    parts += [_period(problem, *window) for window in customer.windows]
    if any(customer.demand):
        parts += load_figures(problem, customer.demand)
    if any(customer.pickup):
        parts += [f"collect {load}" for load in load_figures(problem, customer.pickup)]
    return " · ".join([*parts, *customer.skills])
