"""What follows for every plan from a shipment's order: loads that are on board together, and times."""

from collections.abc import Sequence

import numpy as np

from routebound.core.tolerance import TERM_ERROR
from routebound.evaluation.arrays import Sites
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import durations_between


def collected_loads(sites: Sites, demand: np.ndarray | None = None) -> np.ndarray:
    """[place, dimension]: all that is taken on there, as a pickup or for a delivery."""
    loads, shipped = sites.pickup.copy(), np.flatnonzero(sites.pickup_place >= 0)
    np.add.at(loads, sites.pickup_place[shipped], (sites.demand if demand is None else demand)[shipped])
    return loads


def shipment_hours(data: ProblemData, shipment: Sequence[int]) -> tuple[list[float], list[float]]:
    """For each end, the earliest and the latest start of service on any day."""
    sites, vehicles, position = data.sites[0], data.vehicles, {place: n for n, place in enumerate(shipment)}
    ready = max(vehicles["opens"].min(), sites.release[list(shipment)].max())
    earliest = [float(max(ready, min(day.windows[place, 0, 0] for day in data.sites))) for place in shipment]
    latest = [float(max(day.windows[place, -1, 1] for day in data.sites)) for place in shipment]
    steps = [(position[int(sites.pickup_place[place])], position[place]) for place in shipment[1:]]
    apart = [sites.service[shipment[a]] + _least_drive(data, shipment[a], shipment[b]) for a, b in steps]
    for (pickup, delivery), time in zip(steps, apart, strict=True):
        earliest[delivery] = max(earliest[delivery], float(earliest[pickup] + time))
    for (pickup, delivery), time in zip(steps[::-1], apart[::-1], strict=True):
        latest[pickup] = min(latest[pickup], float(latest[delivery] - time))
    return earliest, latest


def _least_drive(data: ProblemData, origin: int, target: int) -> float:
    """0 where a detour may be a shortcut."""
    if not data.travel.metric:
        return 0.0
    return float(data.vehicles["pace"].min() * durations_between(data.travel, origin, target)) * (1 - TERM_ERROR)
