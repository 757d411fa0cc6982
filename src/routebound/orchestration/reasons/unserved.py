"""Why each required customer is left out, with proofs about that customer kept apart from guesses."""

import math
from collections import Counter
from collections.abc import Iterator

from routebound.core.checker.verdict import Verdict
from routebound.core.problem import OVERFLOW, Problem
from routebound.core.problem.parts import Customer, VehicleType
from routebound.core.result import Unserved
from routebound.core.run import Run
from routebound.core.tolerance import exceeds
from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import changed
from routebound.orchestration.reasons.groups import NO_ROOM
from routebound.orchestration.reasons.proofs import Proofs
from routebound.orchestration.reasons.wording import amount, amounts, in_dimension, listed, time_span


def unserved_of(data: ProblemData, run: Run, verdict: Verdict | None) -> tuple[Unserved, ...]:
    """Without a verdict there is no plan, and every required customer is left out.

    The overflow day makes up for one missed visit, unless the customer's rules provably cannot be met.
    """
    problem = run.problem
    missed = verdict.missed_visits if verdict else {c.id: 0 for c in problem.customers if c.skip_cost is None}
    if not missed:
        return ()
    proofs = Proofs(data)
    proven = {name: proofs.reason(problem.place_number[name]) for name in missed}
    if problem.margin:
        proven = _blaming_the_margin(proven, problem, data)
    routes = verdict.routes if verdict else ()
    made_up = {stop.id for route in routes if route.day == OVERFLOW for stop in route.stops}
    possible = [c for c in problem.customers if c.skip_cost is None and not proven.get(c.id)]
    shortfall = next(_fleet_shortfalls(proofs, possible), None) if not all(proven.values()) else None
    outlook = _outlook(run, verdict, any(proven.values()) or shortfall is not None)
    guesses = _Guesses(proofs, problem, shortfall, verdict)
    unserved = []
    for name, count in missed.items():
        if reason := proven[name]:
            unserved.append(Unserved(id=name, reason=reason, proven=True))
        elif count != 1 or name not in made_up:
            guess = guesses.about(problem.place_number[name])
            parts = [_visits_missed(problem, count, name in made_up), guess, *_options_to_drop(run), outlook]
            unserved.append(Unserved(id=name, reason="; ".join(filter(None, parts)), proven=False))
    return tuple(unserved)


def _blaming_the_margin(reasons: dict[str, str | None], stated: Problem, data: ProblemData) -> dict[str, str | None]:
    """A proof that reads otherwise with the real windows says so."""
    real = Proofs(ProblemData(changed(stated, margin=0.0), data.travel))
    remark = f" (with windows that close {time_span(stated, stated.margin)} sooner, for --margin)"
    return {
        name: reason and reason + remark * (reason != real.reason(stated.place_number[name]))
        for name, reason in reasons.items()
    }


def _options_to_drop(run: Run) -> Iterator[str]:
    if run.options.keep and run.options.start and run.options.start.routes:
        yield "--keep holds the other stops in place, and without it they could move or make way"
    if run.problem.margin:
        yield f"--margin closes each window {time_span(run.problem, run.problem.margin)} sooner"


def _visits_missed(problem: Problem, count: int, made_up: bool) -> str | None:
    if not problem.days or not count:
        return None
    overflow = "the overflow day takes only 1" if made_up else "none on the overflow day"
    return f"{count} of its visits found no place on a real day, and {overflow}"


class _Guesses:
    """What most likely keeps a customer out. `stated` has the real windows."""

    def __init__(self, proofs: Proofs, stated: Problem, shortfall: str | None, verdict: Verdict | None) -> None:
        self._proofs = proofs
        self._problem = stated
        self._shortfall = shortfall
        self._has_plan = verdict is not None
        self._has_priorities = any(customer.priority for customer in stated.customers)
        self._routes = Counter(route.vehicle for route in verdict.routes) if verdict else Counter[str]()

    def about(self, place: int) -> str | None:
        proofs = self._proofs
        customers = [self._problem.customer(end) for end in proofs.shipment_of.get(place, (place,))]
        able = [vehicle for vehicle in proofs.fleet if all(_can_take(vehicle, customer) for customer in customers)]
        scarce = self._scarcity(customers, able)
        if self._shortfall:
            shortfall = f"{self._shortfall}, so some customers must stay out, though none in particular"
            return f"{shortfall}; {scarce}" if scarce else shortfall
        if not proofs.trips.data.travel.metric and (alone := proofs.reason_by(place, proofs.trips.direct_obstacle)):
            return f"it can be served only by way of other customers, if at all: alone, {alone}"
        if not self._has_plan:
            return None
        count = sum(self._routes[vehicle.id] for vehicle in able) if scarce else self._routes.total()
        routes = f"{count} {'such ' * bool(scarce)}route{'s' * (count != 1)}"
        no_room = f"{NO_ROOM} ({', '.join(self._needs(place))}) beside the other customers on {routes}"
        return f"{scarce}: {no_room}" if scarce else no_room

    def _scarcity(self, customers: list[Customer], able: list[VehicleType]) -> str | None:
        """What only some of the fleet can do for these customers."""
        others = [vehicle for vehicle in self._proofs.fleet if vehicle not in able]
        if not able or not others:
            return None
        one = len(able) == 1
        wanted = dict.fromkeys(skill for customer in customers for skill in customer.skills)
        skills = [skill for skill in wanted if any(skill not in vehicle.skills for vehicle in others)]
        skilled = [vehicle for vehicle in others if all(skill in vehicle.skills for skill in wanted)]
        allowed = [vehicle for vehicle in skilled if all(map(vehicle.may_call, customers))]
        abilities = []
        if skills:
            abilities.append(
                f"{'has' if one else 'have'} the skill{'s' * (len(skills) > 1)} {listed(map(repr, skills))}"
            )
        if len(allowed) < len(skilled):
            abilities.append("may call")
        if allowed:
            abilities.append("can carry its load")
        full = f", and {'is' if one else 'they are'} full" if all(map(self._all_in_use, able)) else ""
        return f"only {listed(repr(vehicle.id) for vehicle in able)} {' and '.join(abilities)}{full}"

    def _all_in_use(self, vehicle: VehicleType) -> bool:
        days = sum(self._problem.runs_on(vehicle, day) for day in range(self._problem.day_count))
        return vehicle.count is not None and self._routes[vehicle.id] >= vehicle.count * days

    def _needs(self, place: int) -> Iterator[str]:
        problem = self._problem
        customer = problem.customer(place)
        time = self._proofs.trips.time
        yield "stock" if customer.has_stock else f"demand {amounts(problem, customer.demand)}"
        if any(customer.pickup):
            yield f"pickup {amounts(problem, customer.pickup)}"
        if customer.release:
            yield f"release {time(customer.release)}"
        if place in self._proofs.shipment_of:
            yield "with the rest of its shipment"
        if customer.service:
            yield f"service {time_span(problem, customer.service)}"
        for opens, closes in customer.windows[:2]:
            yield f"window {time(opens)} to {time(closes)}"
        if customer.every > 1:
            yield f"every {customer.every} weeks"
        if customer.same_vehicle:
            yield "the same vehicle at each visit"
        if self._has_priorities:
            yield f"priority {customer.priority}"


def _can_take(vehicle: VehicleType, customer: Customer) -> bool:
    loads = (customer.demand, customer.pickup)
    return vehicle.may_call(customer) and not any(any(map(exceeds, load, vehicle.capacity or ())) for load in loads)


def _outlook(run: Run, verdict: Verdict | None, known_incomplete: bool) -> str | None:
    """What is known of the problem as a whole."""
    if verdict is None:
        return "no plan was found before the run ended"
    if run.settled:
        ranked = len(set(run.problem.urgency.values())) > 1
        return "no plan does better by priority" if ranked else "no plan serves more"
    if known_incomplete:
        return None
    return "no plan serves everyone" if run.bound == math.inf else "a longer run may find a place"


def _fleet_shortfalls(proofs: Proofs, customers: list[Customer]) -> Iterator[str]:
    """Each way in which these customers need more than all vehicles can do on all days: stops, or a load."""
    problem = proofs.problem
    trips = [(v, sum(problem.runs_on(v, day) for day in range(problem.day_count))) for v in proofs.fleet]
    if all(not days or (vehicle.count and vehicle.max_stops) for vehicle, days in trips):
        stops = sum(days * (vehicle.count or 0) * (vehicle.max_stops or 0) for vehicle, days in trips)
        if (visits := sum(map(problem.least_visits, customers))) > stops:
            yield f"{visits:,} visits against the {stops:,} that the fleet's max_stops allow"
    if any(days and (vehicle.count is None or vehicle.capacity is None) for vehicle, days in trips):
        return
    for dimension in range(problem.dimensions):
        room = math.fsum(
            days * v.count * v.max_trips * v.capacity[dimension] for v, days in trips if v.count and v.capacity
        )
        totals = {
            "demand": math.fsum(_least_load(problem, c, dimension) for c in customers if c.pickup_from is None),
            "pickup": math.fsum(problem.least_visits(c) * c.pickup[dimension] for c in customers if any(c.pickup)),
        }
        for word, total in totals.items():
            if exceeds(total, room):
                needed = amount(problem, total, dimension) + in_dimension(problem, dimension)
                when = " over all trips" * any(vehicle.max_trips > 1 for vehicle in proofs.fleet)
                when += f" over {problem.day_count} days" if problem.days else ""
                yield f"total {word} {needed} against fleet capacity {amount(problem, room, dimension)}{when}"


def _least_load(problem: Problem, customer: Customer, dimension: int) -> float:
    """What any complete plan carries for this customer."""
    if customer.has_stock:
        return customer.initial_inventory + (customer.daily_demand or (0.0,))[0] if dimension == 0 else 0.0
    return problem.least_visits(customer) * customer.demand[dimension] if any(customer.demand) else 0.0
