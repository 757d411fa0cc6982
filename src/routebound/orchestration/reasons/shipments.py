"""Proofs that no trip can make all ends of a shipment, although each alone could be served."""

from collections.abc import Sequence

import numpy as np

from routebound.core.problem.parts import VehicleType
from routebound.core.tolerance import exceeds
from routebound.evaluation.shipments import collected_loads, shipment_hours
from routebound.orchestration.reasons.trips import Trips
from routebound.orchestration.reasons.wording import listed, too_heavy


def shipment_obstacle(trips: Trips, fleet: Sequence[VehicleType], shipment: tuple[int, ...]) -> str | None:
    data, problem = trips.data, trips.problem
    customers = [problem.customer(place) for place in shipment]
    names = listed(repr(customer.id) for customer in customers)
    allowed = [vehicle for vehicle in fleet if all(map(vehicle.may_call, customers))]
    if not allowed:
        return f"no one vehicle may call at all of {names}"
    if all(vehicle.max_stops is not None and vehicle.max_stops < len(shipment) for vehicle in allowed):
        return f"it has {len(shipment)} stops, against max_stops {max(vehicle.max_stops or 0 for vehicle in allowed)}"
    for customer, load in zip(customers, collected_loads(data.sites[0])[list(shipment)].tolist(), strict=True):
        if all(any(map(exceeds, load, vehicle.capacity or ())) for vehicle in allowed):
            return f"at {customer.id!r}, " + too_heavy(problem, "a load of", load, allowed, len(allowed) < len(fleet))
    earliest, _ = shipment_hours(data, shipment)
    for customer, place, start in zip(customers, shipment, earliest, strict=True):
        closes = np.max([day.windows[place, -1, 1] for day in data.sites])
        if customer.pickup_from is not None and exceeds(start, closes):
            return (
                f"after the pickup at {customer.pickup_from!r}, the earliest arrival at {customer.id!r} is "
                f"{trips.time(start)}, but it closes at {trips.time(closes)}"
            )
    return None
