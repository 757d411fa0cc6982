"""The ascents worth trying on a problem: on which resource, and with tables of how much detail."""

import math
from enum import IntEnum
from typing import NamedTuple

from routebound.bounds.relaxation.data import BoundData

# With more customers than this in all their tables together, the homes' rounds take many seconds, so they first share.
_MOST_QUICK_ROWS = 3_000
# With more than this, tables of their own would take too long to be of use.
_MOST_ROWS = 50_000
# About the seconds to a first bound: at least, and for each customer in each table.
_FIRST_SECONDS = 0.05
_SECONDS_PER_ROW = 1e-3


class Detail(IntEnum):
    """What has tables of its own. Each is stronger and slower than the one before."""

    PROFILES = 0  # a route starts at its own home but may end at another's, and has the best hours and rates of any
    HOMES = 1
    DAYS = 2


class Stage(NamedTuple):
    detail: Detail
    timed: bool
    first_seconds: float
    eager: bool


def stages_of(data: BoundData, timed: bool) -> list[Stage]:
    if not data.groups or data.fewest_routes == math.inf:
        return []
    homes = len({group.ends for group in data.groups})
    shares_first = homes > 1 and homes * data.size > _MOST_QUICK_ROWS
    tables = {Detail.PROFILES: 1} if shares_first else {Detail.HOMES: 1}
    if shares_first and homes * data.size <= _MOST_ROWS:
        tables[Detail.HOMES] = homes
    if data.days > 1 and data.days * homes * data.size <= _MOST_ROWS:
        tables[Detail.DAYS] = data.days
    only_time = _only_time_binds(data)
    return [
        Stage(
            detail,
            timed,
            _FIRST_SECONDS + _SECONDS_PER_ROW * data.size * count,
            eager=detail == min(tables) and (timed or not only_time),
        )
        for detail, count in tables.items()
    ]


def _only_time_binds(data: BoundData) -> bool:
    """Levels of load would then count stops, which nothing limits."""
    total = data.demand[: data.days].sum(axis=1).max(axis=0)
    return all(
        (total <= group.capacity).all() and group.max_stops >= data.size and group.closes < math.inf
        for group in data.groups
    )
