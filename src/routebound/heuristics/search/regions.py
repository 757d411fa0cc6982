"""Cut a day's plan into parts that share no customer and no vehicle, so that each can be improved alone."""

from typing import NamedTuple

import numpy as np

from routebound.core.plan import Tour
from routebound.heuristics.search.rules import Setting
from routebound.instances.travel import distances_between


class Region(NamedTuple):
    tours: list[Tour]
    customers: np.ndarray
    fleet_size: np.ndarray


def split_into_regions(setting: Setting, tours: list[Tour], count: int, random: np.random.Generator) -> list[Region]:
    """Bands of about equal size, across the way between two random customers. This needs no coordinates."""
    travel, depots = setting.rules.travel, setting.rules.sites.depots
    places = np.arange(len(travel.points))
    one, other = (
        np.minimum(distances_between(travel, pole, places), setting.longest_leg)
        for pole in random.choice(places[depots:], 2, replace=False)
    )
    position = one**2 - other**2
    for tour in tours:
        position[list(tour.stops)] = position[list(tour.stops)].mean()
    band = np.searchsorted(np.quantile(position[depots:], np.arange(1, count) / count), position)
    parts = [[tour for tour in tours if band[tour.stops[0]] == number] for number in range(count)]
    used = np.array([np.bincount([tour.vehicle for tour in part], minlength=setting.fleet_size.size) for part in parts])
    spare = setting.fleet_size[0] - used.sum(axis=0)
    sizes = used + random.multinomial(spare, np.full(count, 1 / count)).T
    return [
        Region(part, depots + np.flatnonzero(band[depots:] == number), sizes[number : number + 1])
        for number, part in enumerate(parts)
    ]
