"""What reloads and shipments add to the search's tables."""

import numpy as np

from routebound.evaluation.arrays import RouteData
from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import CustomerPatterns


def with_reloads(day: RouteData, source: ProblemData) -> RouteData:
    """With a copy of each depot as one more place, and a row like a depot's for each reload that a plan may need."""
    reloads_by_day = source.count[: source.days] @ source.vehicles["max_reloads"]
    if not reloads_by_day.any():
        return day
    places = source.places
    travel = day.travel.between(np.append(np.arange(places), np.arange(source.depots)))
    for vehicle in source.vehicles if travel.dense else ():
        for matrix in (travel.distance, travel.duration):
            matrix[vehicle.profile, :, places:] = matrix[vehicle.reload_profile, :, places:]
    # A customer has a reload before it at most, and one after it only at the end of a route.
    most_a_day = places * (1 + source.vehicles["unload_last"].max())
    sites = day.sites.with_reload_rows(source.depots + np.minimum(reloads_by_day, most_a_day).sum() + 1)
    return day._replace(travel=travel, sites=sites, allowed=np.hstack([day.allowed, day.may_reload]))


def shared_patterns(members: list[CustomerPatterns]) -> list[CustomerPatterns]:
    """The patterns that all places of a shipment allow, in one order. The first place bears all costs and misses."""
    rows = [{days.tobytes(): row for row, days in enumerate(member.visits)} for member in members]
    common = [days for days in rows[0] if all(days in known for known in rows)]
    aligned = [_rows_of(member, [row[days] for days in common]) for member, row in zip(members, rows, strict=True)]
    cost = np.sum([member.cost for member in aligned], axis=0)
    missing = np.max([member.missing for member in aligned], axis=0)
    others = [member._replace(cost=np.zeros_like(cost), missing=np.zeros_like(missing)) for member in aligned[1:]]
    order = [0, *(1 + np.argsort(missing[1:], kind="stable"))]
    return [_rows_of(member, order) for member in (aligned[0]._replace(cost=cost, missing=missing), *others)]


def _rows_of(patterns: CustomerPatterns, rows: list[int]) -> CustomerPatterns:
    return CustomerPatterns(*(column[rows] for column in patterns))


def link_shipments(customers: np.ndarray, shipments: list[np.ndarray], required: np.ndarray) -> None:
    """A shipment's first place takes on the priorities of all its required ones, and any tie to one vehicle."""
    customers["first_in_shipment"] = np.arange(len(customers))
    customers["next_in_shipment"] = -1
    for places in shipments:
        customers["first_in_shipment"][places] = places[0]
        customers["next_in_shipment"][places[:-1]] = places[1:]
        priority = customers["priority"][places].astype(np.int64) @ required[places]
        customers["priority"][places[0]] = np.clip(priority, 1, np.iinfo(np.int32).max)
        customers["same_vehicle"][places[0]] = customers["same_vehicle"][places].any()
