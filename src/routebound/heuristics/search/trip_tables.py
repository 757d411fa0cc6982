"""What reloads and shipments add to the search's tables."""

import numpy as np

from routebound.evaluation.arrays import RouteData
from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import CustomerPatterns


def with_reloads(day: RouteData, source: ProblemData) -> RouteData:
    """With a copy of each depot as one more place, and a row like a depot's for each reload that a plan may need."""
    most = source.count[: source.days] @ (source.vehicles["max_trips"] - 1)
    if not most.any():
        return day
    depots, places = source.depots, source.places
    travel = day.travel.between(np.append(np.arange(places), np.arange(depots)))
    for vehicle in source.vehicles if travel.dense else ():
        for matrix in (travel.distance, travel.duration):
            matrix[vehicle.profile, :, places:] = matrix[vehicle.reload_profile, :, places:]
    sites = day.sites.with_reload_rows(depots + np.minimum(most, places).sum() + 1)
    return day._replace(travel=travel, sites=sites, allowed=np.hstack([day.allowed, source.may_reload]))


def shared_patterns(members: list[CustomerPatterns]) -> list[CustomerPatterns]:
    """The patterns that all places of a shipment allow, in one order. The first place bears all costs and misses."""
    rows = [{days.tobytes(): row for row, days in enumerate(own.visits)} for own in members]
    common = [days for days in rows[0] if all(days in own for own in rows)]
    aligned = [
        CustomerPatterns(*(column[[row[days] for days in common]] for column in own))
        for own, row in zip(members, rows, strict=True)
    ]
    cost, missing = np.sum([own.cost for own in aligned], axis=0), np.max([own.missing for own in aligned], axis=0)
    order = [0, *(1 + np.argsort(missing[1:], kind="stable"))]
    free = [own._replace(cost=0 * cost, missing=0 * missing) for own in aligned]
    free[0] = free[0]._replace(cost=cost, missing=missing)
    return [CustomerPatterns(*(column[order] for column in own)) for own in free]


def link_shipments(customers: np.ndarray, shipments: list[np.ndarray], required: np.ndarray) -> None:
    """A shipment's first place takes on the priorities of all its required ones."""
    customers["first_in_shipment"], customers["next_in_shipment"] = np.arange(len(customers)), -1
    for places in shipments:
        customers["first_in_shipment"][places] = places[0]
        customers["next_in_shipment"][places[:-1]] = places[1:]
        priority = customers["priority"][places].astype(np.int64) @ required[places]
        customers["priority"][places[0]] = np.clip(priority, 1, np.iinfo(np.int32).max)
