"""`horizon_cost` in the bounds. A vehicle runs at most one route a day, so each route can pay a day's share of it.

What the shares leave unpaid is that of the vehicles' idle days. Some of that follows from counting whole vehicles.
"""

import math
from collections.abc import Sequence

import numpy as np

from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.bounds.relaxation.fleet import RouteCounts

# A number of vehicles this near to a whole one is not worth a split.
_WHOLE = 0.02


def least_lease_cost(data: BoundData) -> float:
    """That of the fewest vehicles which can run the fewest routes, if they were the cheapest ones."""
    types = {group.vehicle: group for group in data.groups}
    counts = data.source.count[:, list(types)].max(axis=0)
    working_days = np.repeat([group.working_days for group in types.values()], counts)
    leases = np.repeat([group.horizon_cost for group in types.values()], counts)
    routes = np.cumsum(np.append(0, np.sort(working_days)[::-1]))
    return float(np.sort(leases)[: np.searchsorted(routes, data.fewest_routes)].sum())


class Leases:
    """For limits on the routes of some groups. They count only for groups that stand for `all_days` of their types."""

    def __init__(self, groups: Sequence[VehicleGroup], all_days: bool) -> None:
        self._cost = np.array([group.horizon_cost * all_days for group in groups])
        self._days = np.array([group.working_days for group in groups], dtype=float)

    def settled(self, limits: RouteCounts) -> tuple[float, np.ndarray]:
        """Where the limits leave a group one number of vehicles, it pays for those, and its routes pay no share.

        Returns what is so paid, and by group what each route gets back.
        """
        fewest, most = (np.ceil(routes[:-1] / self._days) for routes in limits)
        cost = np.where(fewest == most, self._cost, 0.0)
        return float(cost @ fewest), cost / self._days

    def unpaid(self, limits: RouteCounts, routes: np.ndarray) -> np.ndarray:
        """By group: what the shares of so many routes leave unpaid of the last vehicle's lease."""
        vehicles = routes / self._days
        idle = np.ceil(vehicles - _WHOLE) - vehicles
        is_open = self.settled(limits)[1] == 0
        return np.where(is_open & (idle > _WHOLE), self._cost * idle, 0.0)

    def split(self, limits: RouteCounts, group: int, routes: float) -> list[RouteCounts]:
        """Into fewer vehicles than these routes need, just so many, and more. Empty parts are left out."""
        days = self._days[group]
        most_routes = math.ceil(routes / days - _WHOLE) * days
        parts = []
        for low, high in ((0, most_routes - days), (most_routes - days + 1, most_routes), (most_routes + 1, math.inf)):
            part = RouteCounts(limits.fewest.copy(), limits.most.copy())
            part.fewest[group] = max(low, limits.fewest[group])
            part.most[group] = min(high, limits.most[group])
            if part.fewest[group] <= part.most[group]:
                parts.append(part)
        return parts
