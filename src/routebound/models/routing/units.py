"""What ties the days together by vehicle: leases, one vehicle for a customer, and the charge for another vehicle.

For customer i, day d and vehicle k, y(d,k,i) is `serves` and z(d,k) is `routes`. Where it matters which unit of a type
drives, each unit is a vehicle of the model.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import pyomo.core as pyo

from routebound.evaluation.data import ProblemData
from routebound.models.routing.names import choice_name, vehicle_name


def add_unit_rules(model: Any, data: ProblemData, days: list[Any], in_order: bool) -> None:
    """`in_order` lets like units be taken from the first on, which spares the solver their permutations."""
    _add_leases(model, data, days, in_order)
    _add_same_vehicle(model, data, days)
    _add_changes_of_vehicle(model, data, days)


def _add_leases(model: Any, data: ProblemData, days: list[Any], in_order: bool) -> None:
    problem = data.problem
    kind_of = {
        name: problem.vehicles[problem.vehicle_number[day.type_of[name]]] for day in days for name in day.vehicles
    }
    leased = [name for name, kind in kind_of.items() if kind.horizon_cost or kind.id in model.numbered_types]
    twins = [(one, other) for one, other in pairwise(leased) if kind_of[one] is kind_of[other]]
    model.leased = pyo.Set(initialize=leased)
    model.in_use = pyo.Var(model.leased, domain=pyo.NonNegativeIntegers, bounds=(0, int(data.count.max())))

    @model.Constraint(model.leased, range(len(days)))  # z(d,k) <= in_use(k)
    def drive_only_if_in_use(model: Any, vehicle: str, day: int) -> Any:
        if vehicle not in days[day].vehicles:
            return pyo.Constraint.Skip
        return days[day].routes[vehicle] <= model.in_use[vehicle]

    @model.Constraint(twins if in_order else [])  # in_use(k+1) <= in_use(k)
    def use_like_units_in_order(model: Any, first: str, second: str) -> Any:
        return model.in_use[second] <= model.in_use[first]

    model.horizon_cost = pyo.Expression(expr=sum(kind_of[name].horizon_cost * model.in_use[name] for name in leased))


def _add_same_vehicle(model: Any, data: ProblemData, days: list[Any]) -> None:
    problem = data.problem
    every = {customer.id: customer.every for customer in problem.customers if customer.same_vehicle}
    calls = [(i, k, d) for d, day in enumerate(days) for i in every if i in day.stops for k in day.vehicles]
    vehicles_of: dict[str, dict[str, None]] = defaultdict(dict)
    for customer, vehicle, _ in calls:
        vehicles_of[customer][vehicle] = None
    model.tied_calls = pyo.Set(initialize=calls, dimen=3)
    model.belongs = pyo.Var([(i, k) for i in vehicles_of for k in vehicles_of[i]], domain=pyo.Binary)

    @model.Constraint(list(vehicles_of))  # Σk belongs(i,k) <= 1
    def belong_to_one_vehicle(model: Any, customer: str) -> Any:
        return sum(model.belongs[customer, vehicle] for vehicle in vehicles_of[customer]) <= 1

    @model.Constraint(model.tied_calls)  # y(d,k,i) <= belongs(i,k)
    def serve_only_own_customers(model: Any, customer: str, vehicle: str, day: int) -> Any:
        return days[day].serves[vehicle, customer] <= model.belongs[customer, vehicle]

    @model.Constraint(model.tied_calls)  # y(d,k,i) = y(d + every(i) weeks,k,i)
    def repeat_with_the_same_vehicle(model: Any, customer: str, vehicle: str, day: int) -> Any:
        """Implied, but it keeps a fractional solution from sharing a customer out differently in each week."""
        later = day + every[customer] * problem.week_length
        if (customer, vehicle, later) not in model.tied_calls:
            return pyo.Constraint.Skip
        return days[day].serves[vehicle, customer] == days[later].serves[vehicle, customer]


def _add_changes_of_vehicle(model: Any, data: ProblemData, days: list[Any]) -> None:
    """Other days are charged for in the customer's choice. This is for the same days with another vehicle."""
    problem, former = data.problem, data.former
    price = {}
    kept_choice = {}
    former_vehicle = {}
    for place in former.change_cost.nonzero()[0].tolist():
        customer = problem.places[place].id
        visited = former.vehicle[place] >= 0
        if visited.any() and choice_name(visited) in model.choices_of[customer]:
            price[customer] = float(former.change_cost[place])
            kept_choice[customer] = choice_name(visited)
            for day in visited.nonzero()[0].tolist():
                kind = problem.vehicles[former.vehicle[place, day]].id
                unit = int(former.unit[place, day])
                former_vehicle[customer, day] = vehicle_name(kind, unit) if kind in model.numbered_types else kind
    model.moved = pyo.Var(list(price), domain=pyo.UnitInterval)

    @model.Constraint(list(former_vehicle))  # moved(i) >= choose(i, former days) - y(d, former vehicle, i)
    def charge_for_another_vehicle(model: Any, customer: str, day: int) -> Any:
        vehicle = former_vehicle[customer, day]
        stays = days[day].serves[vehicle, customer] if vehicle in days[day].vehicles else 0
        return model.moved[customer] >= model.choose[customer, kept_choice[customer]] - stays

    model.moving_cost = pyo.Expression(expr=sum(price[customer] * model.moved[customer] for customer in price))
