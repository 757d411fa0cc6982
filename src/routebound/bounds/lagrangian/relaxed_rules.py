"""The rules that a table's levels do not keep, as costs on its arcs."""

from collections.abc import Hashable, Iterator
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
    pool: Hashable = None  # limits of one pool hold only together, and so have one dual
    rest: float = 0.0  # the most time in breaks that its dearest dual pays for

    def use(self, arcs: ArcList) -> np.ndarray:
        """Nothing on an arc that cannot be used."""
        per_distance, per_step, most = self.per_arc
        distance, step = np.where(arcs.distance < np.inf, [arcs.distance, arcs.step], 0.0)
        return self.per_visit[arcs.heads] + np.minimum(per_distance * distance + per_step * step, most)


def side_limits(data: BoundData, arcs: TableArcs, groups: list[VehicleGroup], timed: bool) -> list[SideLimit]:
    """Each limit that can bind, in units of about what a visit uses. Levels of time pay for breaks themselves."""
    return [*_on_visits(data, arcs, groups), *_on_arcs(data, arcs, groups, timed), *_on_whole_routes(data, groups)]


def _on_visits(data: BoundData, arcs: TableArcs, groups: list[VehicleGroup]) -> Iterator[SideLimit]:
    """Loads, stops and reloads."""

    def limit_on(amounts: np.ndarray, limits: np.ndarray, unit: float) -> SideLimit:
        return SideLimit(limits / unit, np.inf, np.append(amounts, 0.0) / unit, (0.0, 0.0, 0.0))

    group = groups[0]
    is_reload = np.arange(data.size) >= data.customer_count
    able = arcs.reach.able & ~is_reload
    end_reloads = group.load_first + group.unload_last
    capacities = np.array([member.capacity for member in groups])
    for demand, limits in zip(data.demand[group.day].T, capacities.T, strict=True):
        if (total := demand[able].sum()) > limits.min():
            # Each reload between two trips makes room for another load.
            room = min(limits.max(), total)
            left = np.minimum(limits, total) - room * end_reloads
            yield limit_on(demand - room * is_reload, left, demand[able].mean())
    most_stops = np.array([member.max_stops for member in groups])
    if able.sum() > most_stops.min():
        yield limit_on(1.0 * ~is_reload, np.minimum(most_stops, able.sum()), 1.0)
    if arcs.reach.able[is_reload].any():
        yield limit_on(1.0 * is_reload, np.full(len(groups), group.most_reloads), 1.0)


def _on_arcs(data: BoundData, arcs: TableArcs, groups: list[VehicleGroup], timed: bool) -> Iterator[SideLimit]:
    """Distance and work. A trip leaves overtime and breaks to its route."""
    group = groups[0]
    limits = [("distance", group.max_distance, np.inf, 0.0)]
    limits += [("step", *own) for own in group.work_limits(not timed) if own.price == np.inf or not group.role]
    for measure, limit, price, rest in limits:
        if limit < np.inf:
            shortest = arcs.shortest(measure)[arcs.reach.able].clip(max=LARGEST_NUMBER)
            unit = max(float(np.median(shortest)), limit / data.size, NEGLIGIBLE)
            per_arc = ((measure == "distance") / unit, (measure == "step") / unit, limit / unit + _LONGEST_USE)
            left = np.full(len(groups), limit / unit)
            yield SideLimit(left, price * unit, np.zeros(data.size + 1), per_arc, rest=rest)


def _on_whole_routes(data: BoundData, groups: list[VehicleGroup]) -> Iterator[SideLimit]:
    """The work of all trips together. A first trip brings its route's hours, and the later ones use them up."""
    roles = [group.role for group in groups if group.role]
    is_first = np.array([role.is_first for role in roles])
    overhead = np.array([role.overhead for role in roles])
    route_limits = roles[0].route_limits if roles else ()
    visits_a_trip = max(data.required_visits.sum() / max(data.fewest_routes, 1.0), 1.0)
    for number, (work, price, rest) in enumerate(route_limits):
        unit = max(work / visits_a_trip, NEGLIGIBLE)
        per_arc = (0.0, 1 / unit, work / unit + _LONGEST_USE)
        pool = (groups[0].day, route_limits, number)
        left = (work * is_first - overhead) / unit
        yield SideLimit(left, price * unit, np.zeros(data.size + 1), per_arc, pool, rest)
