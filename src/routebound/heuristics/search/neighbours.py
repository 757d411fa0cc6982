"""Who is near whom. `adjacent` is [place, rank]: the nearest customers, of whom a customer itself is the first."""

from typing import NamedTuple

import numpy as np

from routebound.evaluation.arrays import RouteData
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import Travel, distances_between, durations_between

# How many near customers a ruin may reach.
ADJACENT = 160
# How many of them set the numbering.
_NUMBERED_BY = 9
# The legs to so many are a customer's short legs.
_SHORT_LEGS = 10
# What a unit of waiting counts as, in travel time, when neighbours are ranked (Vidal et al. 2013).
_WAITING_WEIGHT = 0.2
# Stands in for the time of a missing road, as infinity less infinity has no rank.
_NO_ROAD = 1e30


class ShortLegs(NamedTuple):
    length: float  # their mean, without those within one address
    time_per_distance: float  # before a vehicle's pace
    shared_addresses: float  # the share of them that have no length


def by_neighbourhood(adjacent: np.ndarray, depots: int) -> np.ndarray:
    """The places in depth-first order, depots first. The processor's cache rewards neighbours that lie together."""
    nearby = adjacent[:, :_NUMBERED_BY][:, ::-1].tolist()
    waiting = list(range(depots, len(adjacent)))
    order = dict.fromkeys(range(depots))
    while waiting:
        if (place := waiting.pop()) not in order:
            order[place] = None
            waiting += nearby[place]
    return np.array(list(order))


def near_in_time(day: RouteData, adjacent: np.ndarray, days: int) -> np.ndarray:
    """The adjacent customers, with those whose windows suit being served just before or after coming first."""
    places = np.arange(len(adjacent))[:, None]
    service = day.sites.service
    pace = day.vehicles["pace"].min()
    opens = day.sites.windows[:, 0, 0].reshape(days, -1).min(axis=0)
    closes = day.sites.windows[:, -1, 1].reshape(days, -1).max(axis=0)

    def remoteness(origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        drive = np.nan_to_num(durations_between(day.travel, origins, targets) * pace, posinf=_NO_ROAD)
        wait = opens[targets] - (closes[origins] + service[origins] + drive)
        lateness = opens[origins] + service[origins] + drive - closes[targets]
        return drive + _WAITING_WEIGHT * np.maximum(wait, 0) + np.maximum(lateness, 0)

    score = np.minimum(remoteness(places, adjacent), remoteness(adjacent, places))
    score[adjacent == places] = np.inf
    return np.take_along_axis(adjacent, np.argsort(score, axis=1, kind="stable"), axis=1)


def short_legs(source: ProblemData, travel: Travel, adjacent: np.ndarray) -> ShortLegs:
    places = np.arange(source.places)[:, None]
    lengths = distances_between(travel, places, adjacent[:, : _SHORT_LEGS + 1])
    times = durations_between(travel, places, adjacent[:, : _SHORT_LEGS + 1])
    stand_in = source.scale.distance.stand_in
    is_real = (lengths < stand_in) & (times < source.scale.duration.stand_in)
    to_others = lengths[source.depots :, 1:]
    # Where all short legs lie within one address, the farther neighbours must do.
    length = _mean_length(lengths, stand_in)
    length = length or _mean_length(distances_between(travel, adjacent[:, :1], adjacent), stand_in)
    return ShortLegs(
        length=length,
        time_per_distance=times[is_real].sum() / (lengths[is_real].sum() or 1.0),
        shared_addresses=(to_others == 0).sum() / max(1, to_others.size),
    )


def _mean_length(lengths: np.ndarray, stand_in: float) -> float:
    real = lengths[(lengths > 0) & (lengths < stand_in)]
    return float(real.mean()) if len(real) else 0.0
