"""The routing model of a day, a week or a cycle: each customer's choice of days, tied to one block of routes a day."""

import functools
import logging
import math
import sys
from collections.abc import Callable
from typing import Any

import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from routebound.core.problem import Problem
from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import CustomerPatterns
from routebound.models.routing.base import add_base
from routebound.models.routing.by_vehicle import add_by_vehicle
from routebound.models.routing.commodity_flow import add_commodity_flow
from routebound.models.routing.day_data import BuildOptions, ModelDay
from routebound.models.routing.names import choice_name
from routebound.models.routing.size import numbered_types, require_listed
from routebound.models.routing.units import add_unit_rules

_CRITERIA = ("distance_cost", "fleet_cost", "window_penalty")
_HEAVIEST_MISS = 10**9


class _Stopped(Exception):
    """Ends a build from inside a rule."""


# Pyomo logs whatever a rule raises as an error, and this is none.
logging.getLogger("pyomo.core").addFilter(lambda _: not isinstance(sys.exception(), _Stopped))


def routing_model(
    data: ProblemData,
    formulation: str = "tight",
    *,
    ceiling: float = math.inf,
    open_ended: bool = False,
    should_stop: Callable[[], bool] = lambda: False,
) -> Any:
    """The model of the complete plans, or None if stopped on the way. `BuildOptions` explains the options."""

    def checkpoint() -> None:
        if should_stop():
            raise _Stopped

    require_listed(data, open_ended)
    build = BuildOptions(formulation == "vehicle", ceiling, open_ended, checkpoint, numbered_types(data.problem))
    try:
        with PauseGC():
            return _built(data, build)
    except _Stopped:
        return None


def day_blocks(problem: Problem, model: Any) -> list[Any]:
    """A week has a block for each day. A single day's components are on the model itself."""
    return [model.day[name] for name in model.days] if problem.days else [model]


def is_precise(problem: Problem, model: Any) -> bool:
    """Whether the model's numbers are close enough in size for a solver's bound to be believed."""
    return all(day.precise for day in day_blocks(problem, model))


def _weighted_misses(problem: Problem, missed: Callable[[str], Any]) -> Any:
    """One missed visit outweighs all less urgent ones together, as far as a solver's numbers reach."""
    step = 1 + sum(max(problem.day_count, problem.least_visits(customer)) for customer in problem.customers)
    return sum(min(step**rank, _HEAVIEST_MISS * (1 + rank)) * missed(name) for name, rank in problem.urgency.items())


def _built(data: ProblemData, build: BuildOptions) -> Any:
    model, problem = pyo.ConcreteModel("routing"), data.problem
    choices = {
        customer.id: CustomerPatterns(*(column[own.cost <= build.ceiling] for column in own))
        for customer, own in zip(problem.customers, data.patterns, strict=True)
    }
    _add_choices(model, problem, choices, build.checkpoint)
    if problem.days:
        model.days = pyo.Set(initialize=[problem.day_label(day) for day in range(problem.day_count)])
        model.day = pyo.Block(model.days)
    for number, day in enumerate(day_blocks(problem, model)):
        net = ModelDay(data, number, list(choices.values()), build)
        add_base(day, net, functools.partial(_quantity, model, choices, number))
        (add_by_vehicle if build.each_vehicle else add_commodity_flow)(day, net)
        _tie_to_choices(model, day, choices, number)
    model.numbered_types = build.numbered_types
    model.like_units = not build.open_ended and not data.former.change_cost.any()
    add_unit_rules(model, data, day_blocks(problem, model), in_order=model.like_units)
    _add_objective(model, problem)
    return model


def _chosen(model: Any, customer: str, amounts: Any) -> Any:
    """The amount that goes with a customer's choice, given one for each of its choices."""
    pairs = zip(model.choices_of[customer], amounts.tolist(), strict=True)
    return pyo.quicksum(float(amount) * model.choose[customer, name] for name, amount in pairs if amount)


def _quantity(model: Any, choices: dict[str, CustomerPatterns], day: int, customer: str) -> Any:
    return _chosen(model, customer, choices[customer].quantity[:, day])


def _add_choices(
    model: Any, problem: Problem, choices: dict[str, CustomerPatterns], checkpoint: Callable[[], None]
) -> None:
    def names(_: Any, customer: str) -> list[str]:
        checkpoint()
        return [choice_name(visits) for visits in choices[customer].visits.tolist()]

    model.customers = pyo.Set(initialize=list(choices))
    model.choices_of = pyo.Set(model.customers, initialize=names)
    model.choices = pyo.Set(initialize=[(c, name) for c in choices for name in model.choices_of[c]], dimen=2)
    model.choose = pyo.Var(model.choices, domain=pyo.Binary)

    @model.Constraint(model.customers)  # Σp choose(i,p) = 1
    def choose_once(model: Any, customer: str) -> Any:
        checkpoint()
        return pyo.quicksum(model.choose[customer, name] for name in model.choices_of[customer]) == 1

    @model.Expression(model.customers)
    def missed(model: Any, customer: str) -> Any:
        checkpoint()
        return _chosen(model, customer, choices[customer].missing)

    @model.Constraint(model.customers)  # Σp missing(i,p) choose(i,p) <= 0
    def miss_no_visit(model: Any, customer: str) -> Any:
        return model.missed[customer] <= 0

    @model.Expression()
    def shortfall(model: Any) -> Any:
        return _weighted_misses(problem, lambda customer: model.missed[customer])

    @model.Expression()
    def choice_cost(model: Any) -> Any:
        return sum(_chosen(model, customer, options.cost) for customer, options in choices.items())


def _tie_to_choices(model: Any, day: Any, choices: dict[str, CustomerPatterns], number: int) -> None:
    day.customer_stops = pyo.Set(initialize=[stop for stop in day.stops if stop in choices])

    @day.Constraint(day.customer_stops)  # v(i) = Σ choose(i,p) over the p that hold the day
    def visit_as_chosen(day: Any, stop: str) -> Any:
        return day.visited[stop] == _chosen(model, stop, choices[stop].visits[:, number])


def _add_objective(model: Any, problem: Problem) -> None:
    if problem.days:
        for name in _CRITERIA:
            model.add_component(name, pyo.Expression(expr=sum(day.component(name) for day in model.day.values())))
    weights = problem.weights
    routing_cost = weights.distance * model.distance_cost + weights.fleet * (model.fleet_cost + model.horizon_cost)
    model.operating_cost = pyo.Expression(expr=routing_cost + model.choice_cost + model.moving_cost)
    model.total_cost = pyo.Expression(expr=model.operating_cost + weights.penalty * model.window_penalty)
    model.cost = pyo.Objective(expr=model.total_cost)
