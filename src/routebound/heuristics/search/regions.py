"""Cut a day's plan into parts that share no customer and no vehicle, so that each can be improved alone."""

from typing import NamedTuple

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.evaluation.travel import distances_between
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.jit.rng import shuffled


class Region(NamedTuple):
    tours: list[Tour]
    customers: np.ndarray
    fleet_size: np.ndarray


def split_into_regions(prepared: PreparedSearch, tours: list[Tour], count: int, rng: np.ndarray) -> list[Region]:
    """Bands of about equal size, across the way between two random customers. This needs no coordinates."""
    travel = prepared.data.travel
    depots = prepared.data.sites.depots
    fleet_size = prepared.fleet.size[0]
    places = np.arange(len(prepared.original))
    poles = shuffled(rng, places[depots:])[:2]
    one, other = (np.minimum(distances_between(travel, pole, places), prepared.longest_real_leg) for pole in poles)
    position = one**2 - other**2
    for tour in tours:
        visited = [stop for stop in tour.stops if stop >= depots]
        position[visited] = position[visited].mean()
    position = position[prepared.customers["first_in_shipment"]]
    band = np.searchsorted(np.quantile(position[depots:], np.arange(1, count) / count), position)
    parts = [[tour for tour in tours if band[tour.stops[0]] == number] for number in range(count)]
    used = np.array([np.bincount([tour.vehicle for tour in part], minlength=len(fleet_size)) for part in parts])
    spare = fleet_size - used.sum(axis=0)
    # Spare vehicles are shared out evenly, and chance decides who gets the odd ones.
    sizes = used + (spare + shuffled(rng, np.arange(count))[:, None]) // count
    return [
        Region(part, depots + np.flatnonzero(band[depots:] == number), sizes[number : number + 1])
        for number, part in enumerate(parts)
    ]
