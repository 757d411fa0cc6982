"""Proofs that one customer's rules cannot be met, even with the whole fleet to itself."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from routebound.core.checker.visits import ledger
from routebound.core.problem.parts import Customer, VehicleType
from routebound.core.tolerance import exceeds
from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import Coverage, CustomerPatterns, ListedPatterns, listed_patterns
from routebound.orchestration.reasons.shipments import shipment_obstacle
from routebound.orchestration.reasons.trips import Trips, Windows
from routebound.orchestration.reasons.wording import MOST_NAMED, amount, listed, too_heavy

_MOST_DAYS_NAMED = 14
Obstacle = Callable[[int, VehicleType, Windows], str | None]


class Proofs:
    """Each method gives a reason with its numbers, or None where it has no proof."""

    def __init__(self, data: ProblemData) -> None:
        self.problem = problem = data.problem
        self.trips = Trips(data)
        hours = [problem.hours_of(vehicle) for vehicle in problem.vehicles]
        working = [v for v, span in zip(problem.vehicles, hours, strict=True) if v.count != 0 and span[0] <= span[1]]
        self.fleet = sorted(working, key=_room, reverse=True)
        self._days_of = {v.id: [d for d in range(problem.day_count) if problem.runs_on(v, d)] for v in working}
        self._day_sets: dict[tuple[Any, ...], ListedPatterns] = {}
        self.shipment_of = {place: shipment for shipment in problem.shipments for place in shipment}
        self._shipment_reasons: dict[tuple[int, ...], str | None] = {}

    def reason(self, place: int) -> str | None:
        """Its own, or else that of its shipment."""
        own, shipment = self.reason_by(place, self.trips.proven_obstacle), self.shipment_of.get(place)
        if own or shipment is None:
            return own
        if shipment not in self._shipment_reasons:
            self._shipment_reasons[shipment] = self._shipment_reason(shipment)
        reason = self._shipment_reasons[shipment]
        return reason and f"its shipment is left out whole: {reason}"

    def _shipment_reason(self, shipment: tuple[int, ...]) -> str | None:
        for place in shipment:
            if own := self.reason_by(place, self.trips.proven_obstacle):
                return f"{self.problem.places[place].id!r} cannot be served ({own})"
        return shipment_obstacle(self.trips, self.fleet, shipment)

    def reason_by(self, place: int, obstacle: Obstacle) -> str | None:
        """A proof only if `obstacle` gives proofs."""
        customer = self.problem.customer(place)
        allowed = self._carriers(customer, ())
        if not allowed and (lack := self._lack_of_skills(customer)):
            return lack
        if not allowed:
            names = listed(customer.vehicles or ()) or "none"
            return f"no vehicle that may call ({names}) is available" if self.fleet else "no vehicle is available"
        for word, load in (("demand", customer.demand), ("pickup", customer.pickup)):
            if not self._carriers(customer, load):
                return too_heavy(self.problem, word, load, allowed, len(allowed) < len(self.fleet))
        carriers = self._carriers(customer, customer.demand)
        largest, blocked = self._days(place, carriers, obstacle)
        if self.problem.days:
            return self._rhythm(customer, largest, blocked) or self._one_vehicle(place, carriers, obstacle)
        if blocked and len(carriers) < len(self.fleet):
            return f"{blocked[0]} (no other vehicle may call and can carry its demand)"
        return blocked.get(0)

    def open_days(self, place: int) -> list[bool]:
        """By real day; false where the customer provably cannot be visited."""
        carriers = self._carriers(self.problem.customer(place), self.problem.customer(place).demand)
        return [room >= 0 for room in self._days(place, carriers, self.trips.proven_obstacle)[0]]

    def may_overflow(self, place: int, load: tuple[float, ...]) -> bool:
        """False where the overflow day provably cannot take this load from the customer."""
        customer = self.problem.customer(place)
        windows = self.problem.windows_on(customer, self.problem.day_count)
        carriers = self._carriers(customer, load) if windows else []
        return any(self.trips.proven_obstacle(place, vehicle, windows) is None for vehicle in carriers)

    def _lack_of_skills(self, customer: Customer) -> str | None:
        named = [v for v in self.fleet if customer.vehicles is None or v.id in customer.vehicles]
        if not named or not customer.skills:
            return None
        who = "no vehicle that may call" if len(named) < len(self.fleet) else "no vehicle"
        absent = [skill for skill in customer.skills if not any(skill in vehicle.skills for vehicle in named)]
        skills = ", ".join(map(repr, absent or customer.skills))
        return f"{who} has the skill{'s' * (len(absent) != 1)} {skills}{'' if absent else ' together'}"

    def _carriers(self, customer: Customer, load: tuple[float, ...]) -> list[VehicleType]:
        allowed = (v for v in self.fleet if v.may_call(customer))
        return [vehicle for vehicle in allowed if not any(map(exceeds, load, vehicle.capacity or ()))]

    def _days(self, place: int, fleet: list[VehicleType], obstacle: Obstacle) -> tuple[list[float], dict[int, str]]:
        """By day: the largest capacity that can get there, or -1 and what stops all vehicles."""
        problem, customer = self.problem, self.problem.customer(place)
        known: dict[tuple[str, Windows], str | None] = {}
        largest, blocked = [-1.0] * problem.day_count, {}
        windows = problem.windows_on(customer, 0)
        for day in range(problem.day_count):
            if customer.windows_by_day is not None:
                windows = problem.windows_on(customer, day)
            faults = {}
            for vehicle in fleet if windows else ():
                if day in self._days_of[vehicle.id]:
                    if (vehicle.id, windows) not in known:
                        known[vehicle.id, windows] = obstacle(place, vehicle, windows)
                    if (fault := known[vehicle.id, windows]) is None:
                        largest[day] = _room(vehicle)
                        break
                    faults[vehicle.id] = fault
            else:
                blocked[day] = _grouped(faults, "with") or ("no vehicle for it runs" if windows else "closed")
        return largest, blocked

    def _choices(self, customer: Customer, largest: list[float]) -> ListedPatterns:
        """The customer's complete sets of days, whatever their loads. Even a sample has one if there is any."""
        usable = tuple(room >= 0 for room in largest)
        rules = {key: getattr(customer, key) for key in ("frequency", "min_gap", "patterns", "every")}
        key = (*rules.values(), customer.has_stock, usable)
        if key not in self._day_sets:
            # With stock, a visit more than is asked for may be what makes the loads fit.
            plain = Customer(id=customer.id, initial_inventory=float(customer.has_stock), **rules)
            choices, coverage = listed_patterns(self.problem, plain, np.where(usable, np.inf, -1.0))
            complete = CustomerPatterns(*(column[choices.missing == 0] for column in choices))
            self._day_sets[key] = ListedPatterns(complete, coverage)
        return self._day_sets[key]

    def _rhythm(self, customer: Customer, largest: list[float], blocked: dict[int, str]) -> str | None:
        return self._calendar(customer, largest, blocked) or self._stock(customer, largest)

    def _one_vehicle(self, place: int, carriers: list[VehicleType], obstacle: Obstacle) -> str | None:
        customer = self.problem.customer(place)
        faults = {}
        for vehicle in carriers if customer.same_vehicle else ():
            if (fault := self._rhythm(customer, *self._days(place, [vehicle], obstacle))) is None:
                return None
            faults[vehicle.id] = fault
        return (
            f"it needs the same vehicle at each visit, and none can make them all: {_grouped(faults, 'with')}"
            if faults
            else None
        )

    def _calendar(self, customer: Customer, largest: list[float], blocked: dict[int, str]) -> str | None:
        if len(self._choices(customer, largest).patterns.visits):
            return None
        names = self.problem.days or ()
        in_a_week = {names[day]: fault for day, fault in blocked.items() if day < len(names)}
        why = _grouped(in_a_week, "on", always=True, most=min(len(names), _MOST_DAYS_NAMED))
        usable = [name for day, name in enumerate(names) if day not in blocked]
        if not usable:
            return f"it can be visited on none of the {len(names)} days: {why}"
        if customer.patterns is not None:
            return f"each of its patterns has a day on which it cannot be visited: {why}"
        need = f"it needs {customer.frequency} visits" + " in each of its weeks" * (self.problem.weeks > 1)
        if customer.frequency <= len(usable):
            need += f" at least {customer.min_gap} days apart, also round the end of the {len(names)} days"
        if blocked:
            return f"{need}, but can be visited on only {len(usable)} ({listed(usable, most=_MOST_DAYS_NAMED)}): {why}"
        if customer.frequency > len(names):
            return f"{need}, at most one a day, but there are {len(names)} days"
        return f"{need}, which takes {customer.frequency * customer.min_gap} days"

    def _stock(self, customer: Customer, largest: list[float]) -> str | None:
        if not customer.has_stock:
            return None
        growth = ((customer.daily_demand or (0.0,)) * len(largest))[: len(largest)]
        if customer.initial_inventory + sum(growth) <= min(room for room in largest if room >= 0):
            return None
        (visits, *_), coverage = self._choices(customer, largest)
        if coverage not in (Coverage.ALL, Coverage.COMPLETE_ONES):
            return None
        taken = np.maximum.accumulate(visits * (customer.initial_inventory + np.cumsum(growth)), axis=1)
        overload = np.where(visits, np.diff(taken, axis=1, prepend=0.0) - largest, -np.inf)
        best = overload.max(axis=1).argmin()
        day = int(overload[best].argmax())
        load = ledger(self.problem, customer, np.flatnonzero(visits[best]).tolist()).loads[day][0]
        if not exceeds(load, largest[day]):
            return None
        return (
            f"its stock outgrows every vehicle: on the best of its allowed days a visit{self.problem.on_day(day)}"
            f" takes {amount(self.problem, load, 0)}, against the largest capacity"
            f" {amount(self.problem, largest[day], 0)} that can call then"
        )


def _room(vehicle: VehicleType) -> float:
    return vehicle.capacity[0] if vehicle.capacity else math.inf


def _grouped(faults: dict[str, str], word: str, always: bool = False, most: int = MOST_NAMED) -> str:
    """Each distinct fault once, with the vehicles or days that have it where they differ."""
    groups: dict[str, list[str]] = {}
    for name, fault in faults.items():
        groups.setdefault(fault, []).append(name)
    if len(groups) == 1 and not always:
        return next(iter(groups))
    return listed((f"{word} {listed(names, most=most)}, {fault}" for fault, names in groups.items()), "; ", most)
