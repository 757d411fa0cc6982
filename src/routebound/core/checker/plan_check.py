"""The checker's view of a whole plan: its routes, its fleet and each customer's visits."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator

from routebound.core.checker.changes import visit_changes
from routebound.core.checker.route_check import RouteCheck, check_route
from routebound.core.checker.slack import tidy
from routebound.core.checker.units import numbered_tours
from routebound.core.checker.verdict import Verdict, Violation
from routebound.core.checker.visits import Ledger, gap_shortfall, ledger, missing_visits, rhythm_fault
from routebound.core.problem import Problem
from routebound.core.problem.cost_terms import weighted_cost
from routebound.core.problem.parts import Customer
from routebound.core.problem.plan import NOT_NUMBERED, Plan, Tour, day_number
from routebound.core.result import Breakdown, VisitChange


def check_plan(problem: Problem, plan: Plan, route_check: Callable[..., RouteCheck] = check_route) -> Verdict:
    """Time and cost any plan, and name each rule it breaks. `route_check` may be a `check_route` that remembers."""
    known, violations = _known_tours(problem, plan)
    tours, unit_violations, notes = numbered_tours(problem, known)
    calls: dict[int, list[int]] = defaultdict(list)
    for tour in tours.values():
        for stop in tour.stops:
            calls[stop].append(tour.day)
    ledgers = {place: ledger(problem, problem.customer(place), calls[place]) for place in problem.customer_places}

    checks, no_load = [], (0.0,) * problem.dimensions
    for number, tour in tours.items():
        loads = [ledgers[stop].loads[tour.day] if stop in ledgers else no_load for stop in tour.stops]
        checks.append(route_check(problem, tour, loads))
        violations += [_in_route(violation, number) for violation in checks[-1].violations]
    violations += _fleet_violations(problem, list(tours.values()))
    violations += unit_violations
    violations += _undelivered_shipments(problem, calls)
    skipped = []
    for place, customer in zip(problem.customer_places, problem.customers, strict=True):
        if customer.skip_cost is not None and not calls[place]:
            skipped.append(customer)
        elif problem.days or len(calls[place]) != 1:
            violations += _visit_violations(problem, customer, calls[place])

    changes = visit_changes(problem, tours.values())
    charges = unit_charges(problem, tours.values(), changes)
    charges["skips"] = [customer.skip_cost or 0.0 for customer in skipped]
    breakdown = _breakdown(checks, list(ledgers.values()), charges)
    stops = [stop for check in checks for stop in check.route.visits]
    off_time = {(v.route, v.customer) for v in violations if v.kind == "window"}
    off_time = {(route, name) for route, name in off_time if problem.place_number[str(name)] in ledgers}
    off_time |= {(n, s.id) for n, c in zip(tours, checks, strict=True) for s in c.route.stops if s.early or s.late}
    return Verdict(
        cost=tidy(weighted_cost(problem.weights, dict(breakdown))),
        violations=tuple(violations),
        routes=tuple(check.route for check in checks),
        breakdown=breakdown,
        on_time_share=1 - len(off_time) / len(stops) if stops else None,
        skipped=tuple(customer.id for customer in skipped),
        missed_visits={str(v.customer): int(v.size) for v in violations if v.kind == "unserved"},
        ending_inventory={problem.places[p].id: tidy(book.ending_inventory) for p, book in ledgers.items()},
        notes=tuple(notes),
        changes=tuple(changes) if problem.has_former_plan else None,
    )


def _in_route(violation: Violation, number: int) -> Violation:
    return violation.model_copy(update={"route": number, "message": f"route {number}: {violation.message}"})


def _known_tours(problem: Problem, plan: Plan) -> tuple[dict[int, Tour], list[Violation]]:
    """The routes that can be costed, by their number in the plan, and a violation for each unknown name."""
    tours, violations = {}, []
    for number, route in enumerate(plan.routes, start=1):
        day = day_number(problem, route.day, route.week)
        places = [problem.place_number.get(stop, -1) for stop in route.stops]
        unknown: list[tuple[str, str | int]] = [
            ("customer", stop) for stop, place in zip(route.stops, places, strict=True) if place < 0
        ]
        if places and route.vehicle not in problem.vehicle_number:
            unknown.append(("vehicle", route.vehicle))
        if places and day_number(problem, route.day) is None:
            unknown.append(("day", str(route.day)))
        elif places and day is None:
            unknown.append(("week", route.week))
        if places and route.unit is not None and route.unit < 1:
            unknown.append(("unit", route.unit))
        for kind, name in unknown:
            message = f"the problem has no {kind} {name!r}"
            violations.append(_in_route(Violation(kind=f"unknown_{kind}", message=message, size=1), number))
        stops = tuple(place for place in places if place >= 0)
        if stops and day is not None and route.vehicle in problem.vehicle_number:
            unit = NOT_NUMBERED if route.unit is None or route.unit < 1 else route.unit - 1
            tours[number] = Tour(problem.vehicle_number[route.vehicle], stops, day, unit)
    return tours, violations


def _fleet_violations(problem: Problem, tours: list[Tour]) -> Iterator[Violation]:
    for (number, day), used in Counter((tour.vehicle, tour.day) for tour in tours).items():
        vehicle = problem.vehicles[number]
        if vehicle.count is not None and used > vehicle.count:
            message = f"{used} routes use {vehicle.id!r}{problem.on_day(day)}, but there are {vehicle.count}"
            yield Violation(kind="fleet", message=message, size=used - vehicle.count)


def _undelivered_shipments(problem: Problem, calls: dict[int, list[int]]) -> Iterator[Violation]:
    """A delivery without its pickup is a fault of its route."""
    for delivery, source in problem.pickup_place.items():
        for day in sorted({*calls[source]} - {*calls[delivery]}):
            pickup, name = problem.places[source].id, problem.places[delivery].id
            when = problem.on_day(day)
            message = (
                f"{pickup!r} is visited{when}, but not {name!r}, whose goods are loaded there; serve both or neither"
            )
            yield Violation(kind="shipment", message=message, size=1, customer=pickup)


def _visit_violations(problem: Problem, customer: Customer, calls: list[int]) -> Iterator[Violation]:
    def violation(kind: str, message: str, size: int) -> Violation:
        return Violation(kind=kind, message=f"{customer.id!r} {message}", size=size, customer=customer.id)

    if repeats := len(calls) - len(set(calls)):
        yield violation("duplicate", f"is visited more than once in a day: {repeats} too many", repeats)
    days = sorted({day for day in calls if day < problem.day_count})
    if shortfall := gap_shortfall(problem, customer, days):
        yield violation(
            "gap", f"has visits {customer.min_gap - shortfall} apart, not {customer.min_gap} days", shortfall
        )
    missing = missing_visits(problem, customer, days)
    if fault := rhythm_fault(problem, customer, days):
        yield violation("rhythm", *fault)
    elif missing is None:
        names = ", ".join(dict.fromkeys(str(problem.day_name(day)) for day in days))
        yield violation("pattern", f"is visited on {names}, which is none of its patterns", 1)
    elif missing:
        message = f"gets {len(days)} of its {len(days) + missing} visits" if problem.days else "is not visited"
        # An optional customer is served in full or skipped, so a part of its visits is no partial plan.
        yield violation("unserved" if customer.skip_cost is None else "frequency", message, missing)


def unit_charges(problem: Problem, tours: Iterable[Tour], changes: Iterable[VisitChange]) -> dict[str, list[float]]:
    """By cost term: a lease for each vehicle that drives on a real day, and a charge for each customer who changed."""
    driving = {(tour.vehicle, tour.unit) for tour in tours if tour.day < problem.day_count}
    return {
        "horizon": [problem.vehicles[kind].horizon_cost for kind, _ in driving],
        "changes": [problem.customer(problem.place_number[change.id]).change_cost for change in changes],
    }


def _breakdown(checks: list[RouteCheck], ledgers: list[Ledger], charges: dict[str, list[float]]) -> Breakdown:
    parts = {key: [getattr(book, key) for book in ledgers] for key in ("visits", "shortage", "excess", "holding")}
    parts |= charges
    for check in checks:
        for key, amount in check.parts.items():
            parts.setdefault(key, []).append(amount)
    return Breakdown(**{key: tidy(math.fsum(values)) for key, values in parts.items()})
