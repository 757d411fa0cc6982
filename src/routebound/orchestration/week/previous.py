"""Start a week where the last one ended."""

import math

from routebound.core.errors import InputError
from routebound.core.problem import OVERFLOW, Problem
from routebound.core.problem.parts import Customer
from routebound.core.result import Result


def carry_over(problem: Problem, previous: Result) -> Problem:
    """The ending stock replaces each customer's initial stock, and those who missed a visit become overdue.

    A customer that the previous result does not know is new, and stays as it is.
    """
    stock = _ending_stock(problem, previous)
    late = {name for name, count in (previous.missed_visits or {}).items() if count}
    late |= {customer.id for customer in previous.unserved}
    late |= {stop.id for route in previous.routes if route.day == OVERFLOW for stop in route.stops}
    _refuse_losses(problem, stock)
    return problem.replace(
        customers=[
            _carried(customer, stock.get(customer.id, customer.initial_inventory), customer.id in late)
            if customer.id in stock or customer.id in late
            else customer
            for customer in problem.customers
        ]
    )


def _ending_stock(problem: Problem, previous: Result) -> dict[str, float]:
    if not problem.days:
        raise InputError("previous: only a problem of several days continues another; add 'days' or leave it out")
    if previous.status == "unknown":
        raise InputError("previous: that result has no plan; plan its week again with a longer time limit")
    if previous.ending_inventory is None:
        raise InputError("previous: that result has no ending_inventory; give the result of `routebound plan`")
    return previous.ending_inventory


def _refuse_losses(problem: Problem, stock: dict[str, float]) -> None:
    known = {customer.id for customer in problem.customers}
    if stock and known and known.isdisjoint(stock):
        raise InputError("previous: that result shares no customer with this problem; give the week before this one")
    for name, left in stock.items():
        if not 0 <= left < math.inf:
            raise InputError(f"previous: ending_inventory of {name!r} is {left:g}; give a number, 0 or more")
        if left and name not in known:
            raise InputError(
                f"previous: {name!r} ended with stock {left:g} but is not a customer now, so that stock would be lost; "
                "add the customer, or remove it from that result's ending_inventory"
            )


def _carried(customer: Customer, stock: float, overdue: bool) -> Customer:
    if stock and any(customer.demand):
        raise InputError(
            f"previous: {customer.id!r} ended with stock {stock:g} but now has a fixed demand, so that stock would be "
            "lost; give it daily_demand instead, or remove it from that result's ending_inventory"
        )
    if (stock, overdue) == (customer.initial_inventory, customer.overdue):
        return customer
    return customer.replace(initial_inventory=stock, overdue=overdue)
