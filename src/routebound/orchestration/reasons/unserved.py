"""Why each required customer is left out, with proofs about that customer kept apart from guesses."""

import math
from collections.abc import Iterator

from routebound.core.checker.verdict import Verdict
from routebound.core.problem import OVERFLOW, Problem
from routebound.core.problem.parts import Customer
from routebound.core.result import Unserved
from routebound.core.run import Run
from routebound.core.tolerance import exceeds
from routebound.evaluation.data import ProblemData
from routebound.orchestration.reasons.proofs import Proofs
from routebound.orchestration.reasons.wording import figure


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
    routes = verdict.routes if verdict else ()
    made_up = {stop.id for route in routes if route.day == OVERFLOW for stop in route.stops}
    possible = [c for c in problem.customers if c.skip_cost is None and not proven.get(c.id)]
    shortfall = next(_fleet_shortfalls(proofs, possible), None) if not all(proven.values()) else None
    outlook = _outlook(run, verdict, any(proven.values()) or shortfall is not None)
    unserved = []
    for name, count in missed.items():
        if reason := proven[name]:
            unserved.append(Unserved(id=name, reason=reason, proven=True))
        elif count != 1 or name not in made_up:
            guess = _guess(proofs, problem.place_number[name], shortfall, verdict)
            parts = [_visits_missed(problem, count, name in made_up), guess, outlook]
            unserved.append(Unserved(id=name, reason="; ".join(filter(None, parts)), proven=False))
    return tuple(unserved)


def _visits_missed(problem: Problem, count: int, made_up: bool) -> str | None:
    if not problem.days or not count:
        return None
    overflow = "the overflow day takes only 1" if made_up else "none on the overflow day"
    return f"{count} of its visits found no place on a real day, and {overflow}"


def _guess(proofs: Proofs, place: int, shortfall: str | None, verdict: Verdict | None) -> str | None:
    if shortfall:
        return f"{shortfall}, so some customers must stay out, though none in particular"
    if not proofs.trips.data.travel.metric and (alone := proofs.reason_by(place, proofs.trips.direct_obstacle)):
        return f"it can be served only by way of other customers, if at all: alone, {alone}"
    if verdict is None:
        return None
    customer = proofs.problem.customer(place)
    needs = ["stock" if customer.has_stock else f"demand {', '.join(map(figure, customer.demand))}"]
    needs += [f"pickup {', '.join(map(figure, customer.pickup))}"] if any(customer.pickup) else []
    needs += [f"release {proofs.trips.time(customer.release)}"] if customer.release else []
    needs += ["with the rest of its shipment"] if place in proofs.shipment_of else []
    needs += [f"service {figure(customer.service)}"] if customer.service else []
    needs += [f"window {proofs.trips.time(a)} to {proofs.trips.time(b)}" for a, b in customer.windows[:2]]
    needs += [f"every {customer.every} weeks"] if customer.every > 1 else []
    needs += ["the same vehicle at each visit"] if customer.same_vehicle else []
    needs += [f"priority {customer.priority}"] if any(other.priority for other in proofs.problem.customers) else []
    routes = f"{len(verdict.routes)} route{'' if len(verdict.routes) == 1 else 's'}"
    return f"no room or time was found for it ({', '.join(needs)}) beside the other customers on {routes}"


def _outlook(run: Run, verdict: Verdict | None, known_incomplete: bool) -> str | None:
    """What is known of the problem as a whole."""
    if verdict is None:
        return "no plan was found before the run ended"
    if run.settled:
        return "no plan serves more"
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
                where = f" in load dimension {dimension + 1}" if problem.dimensions > 1 else ""
                when = " over all trips" * any(vehicle.max_trips > 1 for vehicle in proofs.fleet)
                when += f" over {problem.day_count} days" if problem.days else ""
                yield f"total {word} {figure(total)}{where} against fleet capacity {figure(room)}{when}"


def _least_load(problem: Problem, customer: Customer, dimension: int) -> float:
    """What any complete plan carries for this customer."""
    if customer.has_stock:
        return customer.initial_inventory + (customer.daily_demand or (0.0,))[0] if dimension == 0 else 0.0
    return problem.least_visits(customer) * customer.demand[dimension] if any(customer.demand) else 0.0
