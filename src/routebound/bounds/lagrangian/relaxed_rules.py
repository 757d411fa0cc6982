"""The rules that a table's levels do not keep, as costs on its arcs."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.arcs.table_arcs import TableArcs
from routebound.bounds.relaxation.arcs import ArcList
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.core.problem.fields import LARGEST_NUMBER
from routebound.core.tolerance import NEGLIGIBLE

# An arc counts for no more than its limit and so many visits, so that a stand-in does not swamp the others.
_LONGEST_USE = 100


class SideLimit(NamedTuple):
    """A route pays a dual for each unit by which it passes its group's limit, and earns it for each one left."""

    limits: np.ndarray  # [group]
    dearest: float  # the most that a unit past the limit can cost; infinite for a hard limit
    per_visit: np.ndarray  # [node]: an arc uses its head's
    per_arc: tuple[float, float, float]  # and so much for its distance and its step, up to a most, as in `ArcRates`

    def use(self, arcs: ArcList) -> np.ndarray:
        """Nothing on an arc that cannot be used."""
        per_distance, per_step, most = self.per_arc
        distance, step = np.where(arcs.distance < np.inf, [arcs.distance, arcs.step], 0.0)
        return self.per_visit[arcs.heads] + np.minimum(per_distance * distance + per_step * step, most)


def side_limits(data: BoundData, arcs: TableArcs, groups: list[VehicleGroup]) -> list[SideLimit]:
    """Each limit that can bind, in units of about what a visit uses."""
    group = groups[0]
    able = arcs.reach.able
    sides = []
    rooms = np.array([(*member.capacity, member.max_stops) for member in groups]).T
    for demand, limits in zip((*data.demand[group.day].T, np.ones(data.size)), rooms, strict=True):
        if (total := demand[able].sum()) > limits.min():
            unit = demand[able].mean()
            per_visit = np.append(demand, 0.0) / unit
            sides.append(SideLimit(np.minimum(limits, total) / unit, np.inf, per_visit, (0.0, 0.0, 0.0)))
    for measure, limit, price in (
        ("distance", group.max_distance, np.inf),
        ("step", min(group.max_duration, group.closes - group.opens), np.inf),
        ("step", group.regular_duration, group.overtime_cost),
    ):
        if limit < np.inf:
            shortest = arcs.shortest(measure)[able].clip(max=LARGEST_NUMBER)
            unit = max(float(np.median(shortest)), limit / data.size, NEGLIGIBLE)
            per_arc = ((measure == "distance") / unit, (measure == "step") / unit, limit / unit + _LONGEST_USE)
            sides.append(SideLimit(np.full(len(groups), limit / unit), price * unit, np.zeros(data.size + 1), per_arc))
    return sides
