"""The allocation model: on which days, and by which vehicle, each customer is visited. It knows nothing of roads.

Customers are numbered by place and days from 0; day `problem.day_count` is the fictitious day. Numbers in brackets are
those of the equations in docs/two-phase.md.
"""

from collections import defaultdict
from itertools import accumulate
from typing import Any, NamedTuple

import pyomo.core as pyo

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.features import WITH_RHYTHMS, features_of, named
from routebound.core.problem.parts import Customer
from routebound.core.tolerance import exceeds

BEFORE_FIRST_DAY = -1
SECONDS_PER_ENTRY = 25e-6


class Carrier(NamedTuple):
    """One vehicle of a type, numbered from 1, or with number 0 all the type's vehicles as a pool."""

    vehicle: int
    number: int


def allocation_model(problem: Problem, *, collect_all: bool = False, pooled: bool = False) -> Any:
    """Minimise `cost` plus `steering`, leaving out no more than `allowance`.

    `left_out` weighs missed visits and is 0 for a complete week. Where that is infeasible, `least_left_out` is the
    objective that finds the allowance. `collect_all` imposes (10). `pooled` adds up the capacity of each type's
    vehicles, which makes the model far smaller but leaves their packing unchecked.
    """
    if lacking := WITH_RHYTHMS.lacks(features_of(problem)):
        raise InputError(f"the allocation model cannot handle {named(lacking)}; use the method 'auto' or 'mip'")
    model = pyo.ConcreteModel(name=problem.name or "allocation")
    _declare_sets(model, problem, pooled)
    _add_visits(model, problem, collect_all)
    _add_calendar(model, problem)
    _add_rhythms(model, problem)
    _add_stock(model, problem, collect_all)
    _add_vehicles(model, problem)
    _add_objectives(model, problem)
    return model


def seconds_to_build(problem: Problem, pooled: bool) -> float:
    """A rough estimate: building cannot be interrupted, so callers ask first."""
    days, stocked = problem.day_count + 1, sum(customer.has_stock for customer in problem.customers)
    calls = (len(problem.customers) + stocked) * days * (len(_carriers(problem, pooled)) + 1)
    return SECONDS_PER_ENTRY * (calls + stocked * days**2)


def _carriers(problem: Problem, pooled: bool) -> list[Carrier]:
    """A type with a vehicle for every customer, or with no capacity, has nothing to pack and is always a pool."""
    carriers = []
    for number, vehicle in enumerate(problem.vehicles):
        opens, closes = problem.hours_of(vehicle)
        if vehicle.count == 0 or opens > closes:
            continue
        if pooled or vehicle.count is None or vehicle.capacity is None or vehicle.count >= len(problem.customers):
            carriers.append(Carrier(number, 0))
        else:
            carriers += [Carrier(number, copy + 1) for copy in range(vehicle.count)]
    return carriers


def _declare_sets(model: Any, problem: Problem, pooled: bool) -> None:
    def customers(having: Any) -> Any:
        return pyo.Set(initialize=[i for i in problem.customer_places if having(problem.customer(i))])

    model.customers = customers(lambda _: True)
    model.optional = customers(lambda customer: customer.skip_cost is not None)
    model.required = customers(lambda customer: customer.skip_cost is None)
    model.stocked = customers(lambda customer: customer.has_stock)
    model.patterned = customers(lambda customer: customer.patterns is not None)
    model.real_days = pyo.Set(initialize=range(problem.day_count))
    model.days = pyo.Set(initialize=range(problem.day_count + 1))
    carriers = _carriers(problem, pooled)
    model.calls = pyo.Set(
        dimen=4,
        initialize=[
            (i, k, *carrier)
            for i, customer in zip(problem.customer_places, problem.customers, strict=True)
            for k in model.days
            if problem.windows_on(customer, k)
            for carrier in carriers
            if _may_call(problem, customer, k, carrier)
        ],
    )


def _may_call(problem: Problem, customer: Customer, day: int, carrier: Carrier) -> bool:
    vehicle = problem.vehicles[carrier.vehicle]
    return (
        vehicle.may_call(customer)
        and problem.runs_on(vehicle, day)
        and not any(map(exceeds, customer.demand, vehicle.capacity or ()))
    )


def _add_visits(model: Any, problem: Problem, collect_all: bool) -> None:
    model.visit = pyo.Var(model.customers, model.days, domain=pyo.Binary)
    model.skip = pyo.Var(model.optional, domain=pyo.Binary)
    model.missed = pyo.Var(model.required, domain=pyo.NonNegativeIntegers)
    model.made_up = pyo.Var(model.required, domain=pyo.UnitInterval)
    last = problem.day_count

    @model.Constraint(model.optional, model.days)  # visit(i,k) + skip(i) <= 1
    def skipped_means_no_visit(m: Any, i: int, k: int) -> Any:
        return m.visit[i, k] + m.skip[i] <= 1

    @model.Constraint(model.required)  # made_up(i) <= missed(i)
    def only_a_missed_visit_is_made_up(m: Any, i: int) -> Any:
        return m.made_up[i] <= m.missed[i]

    @model.Constraint(model.customers)  # visit(i,last) = made_up(i); >= with collect_all
    def fictitious_day_takes_what_is_left(m: Any, i: int) -> Any:
        made_up = m.made_up[i] if i in m.required else 0
        return m.visit[i, last] >= made_up if collect_all and i in m.stocked else m.visit[i, last] == made_up


def _add_calendar(model: Any, problem: Problem) -> None:
    patterns = {i: problem.customer(i).patterns or () for i in model.patterned}
    model.follows = pyo.Var([(i, p) for i in patterns for p in range(len(patterns[i]))], domain=pyo.Binary)

    @model.Constraint(model.patterned)  # Σp follows(i,p) = 1 - skip(i)
    def one_pattern(m: Any, i: int) -> Any:
        return sum(m.follows[i, p] for p in range(len(patterns[i]))) == _served(m, i)

    @model.Constraint(model.patterned, model.real_days)  # visit(i,k) <= Σ follows(i,p) over the p that hold k
    def visits_keep_to_the_pattern(m: Any, i: int, k: int) -> Any:
        return m.visit[i, k] <= sum(
            m.follows[i, p] for p, days in enumerate(patterns[i]) if problem.day_name(k) in days
        )

    @model.Constraint(model.customers)  # Σk visit(i,k) + missed(i) >= weeks(i) frequency(i) (1 - skip(i))
    def frequency(m: Any, i: int) -> Any:  # (2), (3)
        if i in patterns:
            needed = sum(len(days) * m.follows[i, p] for p, days in enumerate(patterns[i]))
        else:
            needed = problem.customer(i).frequency * _served(m, i)
        made = sum(m.visit[i, k] for k in m.real_days)
        own_weeks = problem.weeks // problem.customer(i).every
        return made + (m.missed[i] if i in m.required else 0) >= own_weeks * needed

    # Σ visit(i,h) <= 1 over the min_gap(i) days h from k, round the end of its week
    @model.Constraint([i for i in model.customers if problem.customer(i).min_gap > 1], model.real_days)
    def gap(m: Any, i: int, k: int) -> Any:
        span = min(problem.customer(i).min_gap, problem.week_length)
        week_start = k - problem.weekday(k)
        return sum(m.visit[i, week_start + problem.weekday(k + step)] for step in range(span)) <= 1


def _add_rhythms(model: Any, problem: Problem) -> None:
    """`first_week[i, w]` says that a customer's visits begin in week w, counted from 0."""
    every = {i: problem.customer(i).every for i in model.customers}
    period = {i: every[i] * problem.week_length for i in model.customers}
    model.rare = pyo.Set(initialize=[i for i in model.customers if every[i] > 1])
    model.first_week = pyo.Var([(i, w) for i in model.rare for w in range(every[i])], domain=pyo.Binary)

    @model.Constraint(model.rare)  # Σw first_week(i,w) = 1
    def one_first_week(m: Any, i: int) -> Any:
        return sum(m.first_week[i, w] for w in range(every[i])) == 1

    @model.Constraint([(i, k) for i in model.rare for k in range(period[i])])  # visit(i,k) <= first_week(i,week(k))
    def visits_begin_in_the_first_week(m: Any, i: int, k: int) -> Any:
        return m.visit[i, k] <= m.first_week[i, k // problem.week_length]

    # visit(i,k) = visit(i,k - every(i) weeks)
    @model.Constraint([(i, k) for i in model.customers for k in range(period[i], problem.day_count)])
    def visits_repeat(m: Any, i: int, k: int) -> Any:
        return m.visit[i, k] == m.visit[i, k - period[i]]


def _add_stock(model: Any, problem: Problem, collect_all: bool) -> None:
    """`since[i, s, k]` says that the visit on day k is the next after the one on day s.

    It fixes each visit's quantity, so (6) needs no large constant and each customer's own relaxation is tight.
    """
    last, end = problem.day_count, problem.day_count + 1
    grown = {i: _grown(problem, problem.customer(i)) for i in model.stocked}
    spans = [(s, k) for k in range(end + 1) for s in range(BEFORE_FIRST_DAY, k)]
    model.since = pyo.Var(model.stocked, spans, domain=pyo.UnitInterval)
    model.quantity = pyo.Var(model.stocked, model.days, domain=pyo.NonNegativeReals)
    model.stock = pyo.Var(model.stocked, model.days, domain=pyo.NonNegativeReals)
    for i in model.stocked:
        largest = max(((v.capacity or (float("inf"),))[0] for v in problem.vehicles), default=0.0)
        for s, k in spans:
            if k < end and exceeds(grown[i][k] - grown[i][s], largest):
                model.since[i, s, k].setub(0)

    @model.Constraint(model.stocked, model.days)  # Σs since(i,s,k) = visit(i,k)
    def visit_has_one_before(m: Any, i: int, k: int) -> Any:
        return sum(m.since[i, s, k] for s in range(BEFORE_FIRST_DAY, k)) == m.visit[i, k]

    @model.Constraint(model.stocked, range(BEFORE_FIRST_DAY, end))  # Σk since(i,s,k) = visit(i,s)
    def visit_has_one_after(m: Any, i: int, s: int) -> Any:
        return sum(m.since[i, s, k] for k in range(s + 1, end + 1)) == (m.visit[i, s] if s >= 0 else 1)

    @model.Constraint(model.stocked, model.days)  # quantity(i,k) = Σs (grown(i,k) - grown(i,s)) since(i,s,k)
    def visit_takes_all(m: Any, i: int, k: int) -> Any:  # (6)
        return m.quantity[i, k] == _expected(m, i, k, grown[i], lambda taken: taken)

    @model.Constraint(model.stocked, model.days)  # stock(i,k) = stock(i,k-1) + growth(i,k) - quantity(i,k)
    def stock_balance(m: Any, i: int, k: int) -> Any:  # (4), (5)
        before = m.stock[i, k - 1] if k else 0
        return before + grown[i][k] - grown[i][k - 1] - m.quantity[i, k] == m.stock[i, k]

    @model.Constraint(model.stocked if collect_all else [])  # Σk quantity(i,k) = grown(i,last) (1 - skip(i))
    def all_is_collected(m: Any, i: int) -> Any:  # (10)
        return sum(m.quantity[i, k] for k in m.days) == grown[i][last] * _served(m, i)

    _add_deviations(model, problem, grown)


def _add_deviations(model: Any, problem: Problem, grown: dict[int, dict[int, float]]) -> None:
    model.particular = pyo.Set(
        initialize=[i for i in model.customers if problem.customer(i).desired_quantity is not None]
    )
    model.shortage = pyo.Var(model.particular, model.real_days, domain=pyo.NonNegativeReals)
    model.excess = pyo.Var(model.particular, model.real_days, domain=pyo.NonNegativeReals)

    # excess(i,k) - shortage(i,k) = quantity(i,k) - desired(i) visit(i,k)
    @model.Constraint(model.particular, model.real_days)
    def deviation(m: Any, i: int, k: int) -> Any:  # (8)
        customer = problem.customer(i)
        taken = m.quantity[i, k] if i in m.stocked else customer.demand[0] * m.visit[i, k]
        return m.excess[i, k] - m.shortage[i, k] == taken - customer.desired_quantity * m.visit[i, k]

    # shortage(i,k) >= Σs (desired(i) - grown(i,k) + grown(i,s))+ since(i,s,k)
    @model.Constraint([i for i in model.particular if i in model.stocked], model.real_days)
    def shortage_does_not_average_out(m: Any, i: int, k: int) -> Any:
        desired = problem.customer(i).desired_quantity
        return m.shortage[i, k] >= _expected(m, i, k, grown[i], lambda taken: max(0.0, desired - taken))


def _add_vehicles(model: Any, problem: Problem) -> None:
    stock_calls = [call for call in model.calls if call[0] in model.stocked]
    model.assign = pyo.Var(model.calls, domain=pyo.Binary)
    model.carried = pyo.Var(stock_calls, domain=pyo.NonNegativeReals)
    of_visit, of_carrier = defaultdict(list), defaultdict(list)
    for call in model.calls:
        of_visit[call[:2]].append(call)
        of_carrier[call[1:]].append(call)
    grown = {i: _grown(problem, problem.customer(i)) for i in model.stocked}

    @model.Constraint(model.customers, model.days)  # visit(i,k) = Σv assign(i,k,v)
    def one_vehicle_a_visit(m: Any, i: int, k: int) -> Any:  # (12)
        return m.visit[i, k] == sum(m.assign[call] for call in of_visit[i, k])

    @model.Constraint(model.stocked, model.days)  # quantity(i,k) = Σv carried(i,k,v)
    def quantity_is_carried(m: Any, i: int, k: int) -> Any:
        return m.quantity[i, k] == sum(m.carried[call] for call in of_visit[i, k])

    @model.Constraint(stock_calls)  # carried(i,k,v) <= most(i,k,v) assign(i,k,v)
    def only_the_assigned_vehicle_carries(m: Any, i: int, k: int, v: int, n: int) -> Any:  # (7), (11)
        most = min((grown[i][k], *(problem.vehicles[v].capacity or ())[:1]))
        return m.carried[i, k, v, n] <= most * m.assign[i, k, v, n]

    @model.Constraint(list(of_carrier), range(problem.dimensions))  # Σi carried(i,k,v) <= capacity(v)
    def capacity(m: Any, k: int, v: int, n: int, dimension: int) -> Any:  # (9)
        vehicle = problem.vehicles[v]
        if vehicle.capacity is None or vehicle.count is None:
            return pyo.Constraint.Skip
        loads = [m.carried[call] for call in of_carrier[k, v, n] if dimension == 0 and call[0] in m.stocked]
        demands = ((problem.customer(call[0]).demand, call) for call in of_carrier[k, v, n])
        loads += [demand[dimension] * m.assign[call] for demand, call in demands if any(demand) and demand[dimension]]
        room = vehicle.capacity[dimension] * (1 if n else vehicle.count)
        return sum(loads) <= room if loads else pyo.Constraint.Skip


def _add_objectives(model: Any, problem: Problem) -> None:
    model.steering = pyo.Param(model.customers, model.real_days, mutable=True, initialize=0.0)
    model.allowance = pyo.Param(mutable=True, initialize=0.0)
    model.cost = pyo.Expression(expr=sum(_cost(model, problem, i) for i in model.customers))  # (1)
    steering = sum(model.steering[i, k] * model.visit[i, k] for i, k in model.steering)
    model.least_cost = pyo.Objective(expr=model.cost + steering)

    # An overdue visit outweighs all other visits, and a visit outweighs all that the fictitious day can make up.
    visit = len(model.required) + 1
    on_time = [customer for customer in problem.customers if not customer.overdue]
    others = problem.weeks * sum(max(map(len, c.patterns or ()), default=c.frequency) for c in on_time)
    weights = {i: visit * (others + 1 if problem.customer(i).overdue else 1) for i in model.required}
    model.left_out = pyo.Expression(expr=sum(weights[i] * model.missed[i] - model.made_up[i] for i in model.required))
    model.within_allowance = pyo.Constraint(expr=model.left_out <= model.allowance)
    model.least_left_out = pyo.Objective(expr=model.left_out)
    model.least_left_out.deactivate()


def _cost(model: Any, problem: Problem, i: int) -> Any:
    customer = problem.customer(i)
    terms = [_on_day(customer.visit_cost, k) * model.visit[i, k] for k in model.real_days]
    if i in model.particular:
        terms += [customer.shortage_cost * model.shortage[i, k] for k in model.real_days]
        terms += [customer.excess_cost * model.excess[i, k] for k in model.real_days]
    if i in model.stocked:
        terms += [customer.holding_cost * model.stock[i, k] for k in model.real_days]
    if i in model.optional:
        terms.append(customer.skip_cost * model.skip[i])
    return sum(terms)


def _served(model: Any, i: int) -> Any:
    return 1 - model.skip[i] if i in model.optional else 1


def _grown(problem: Problem, customer: Customer) -> dict[int, float]:
    """All the stock there has been by each day. The fictitious day adds none."""
    growth = [_on_day(customer.daily_demand or (0.0,), k) for k in range(problem.day_count)]
    growth[0] += customer.initial_inventory
    return dict(enumerate(accumulate([0.0, *growth, 0.0]), start=BEFORE_FIRST_DAY))


def _expected(model: Any, i: int, k: int, grown: dict[int, float], measure: Any) -> Any:
    """A measure of the quantity that day k's visit takes, or 0 without a visit."""
    return sum(measure(grown[k] - grown[s]) * model.since[i, s, k] for s in range(BEFORE_FIRST_DAY, k))


def _on_day(values: tuple[float, ...], day: int) -> float:
    """The values are one for all days, or one for each day of the week."""
    return values[day % len(values)]
