"""A group's arcs and rules in the form that labelling takes, forwards and mirrored."""

from typing import Any, NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.columns import DIRECT, SubsetRowCuts
from routebound.bounds.branch_and_price.pricing.arc_rules import (
    AT_HEAD,
    AT_TAIL,
    CLOCK,
    HASTE,
    LAST_LOADING,
    LEAD,
    NONE,
    UNDER_WAY,
    USED,
    PaidHours,
    PricingGraph,
)
from routebound.bounds.branch_and_price.pricing.labels import CompletionBounds
from routebound.bounds.branch_and_price.pricing.neighbourhoods import NgNeighbourhoods
from routebound.bounds.branch_and_price.pricing.q_routes import cheapest_table
from routebound.bounds.branch_and_price.pricing.resources import Resource, ResourceModel, is_among
from routebound.bounds.branch_and_price.pricing.route_arcs import RouteArcs
from routebound.bounds.relaxation.budget import Budget
from routebound.core.tolerance import LEVEL_ROOM, NUDGE, TABLE_ROOM, relaxed_limit

NO_COMPLETION_BOUNDS = CompletionBounds(np.zeros((0, 0)), 0.0, 1.0)
_LARGEST_COMPLETION_TABLE = 400_000
_FEWEST_LEVELS = 100
_BITS = (np.arange(256) >> np.arange(8)[:, None] & 1).astype(float)


class Graphs(NamedTuple):
    """`mirrored` says which of the `arcs` each one of the mirror stands for."""

    forward: PricingGraph
    mirror: PricingGraph
    arcs: RouteArcs
    mirrored: np.ndarray

    @property
    def is_symmetric(self) -> bool:
        """Whether paths cost and use the same in both directions. Their windows are not looked at."""
        names = ("cost", "starts", "heads", "step", "use", "at_least")
        return all(np.array_equal(getattr(self.forward, name), getattr(self.mirror, name)) for name in names)


class GraphLayout:
    """All of a group's graphs that prices do not change, for labels with these resources.

    The resources of one trip come first. After the last come, as far as a group needs them, the lag or the columns
    of time, and the release.
    """

    def __init__(self, rules: ResourceModel, resources: list[Resource]) -> None:
        self._rules = rules
        self._resources = resources = sorted(resources, key=lambda resource: not resource.per_trip)
        self._column = {id(resource): column for column, resource in enumerate(resources)}
        has_work = is_among(rules.work, resources)
        is_paid = rules.may_wait and rules.group.time_cost > 0
        self._has_lag = is_paid or (has_work and rules.timed and (rules.may_wait or len(rules.breaks) > 0))
        self._has_release = bool(rules.release.any())
        self._has_time = rules.timed and not rules.clock_is_time
        self._next = len(resources)
        times = self._has_time * (1 + HASTE * self._has_release)
        self._width = self._next + self._has_lag + times + self._has_release
        self._release = np.where(rules.release > 0, -relaxed_limit(-rules.release), -np.inf)
        reads_work = has_work and (self._has_lag or len(rules.breaks) > 0 or rules.group.overtime_cost > 0)
        shared: dict[str, Any] = {
            "loads": sum(resource.per_trip for resource in resources),
            "time": USED + self._next if self._has_time else CLOCK,
            "release": USED + self._width - 1 if self._has_release else NONE,
            "lead": rules.lead,
            "duty": self._duty(reads_work),
        }
        soft = np.ascontiguousarray(rules.soft[:, [1, 0, 3, 2]] * [-1, -1, 1, 1])
        forward: dict[str, Any] = {"windows": rules.windows, "soft": rules.soft}
        mirror: dict[str, Any] = {"windows": _mirrored(rules.windows), "soft": soft}
        self._forward = self._limits(is_mirror=False) | shared | forward
        self._mirror = self._limits(is_mirror=True) | shared | mirror

    def graphs(
        self, arcs: RouteArcs, cost: np.ndarray, memory: NgNeighbourhoods, triples: SubsetRowCuts, row_duals: np.ndarray
    ) -> Graphs:
        nodes = np.arange(len(self._rules.soft) + 1)
        member, recall = triples.bits()
        forward = PricingGraph(
            starts=np.searchsorted(arcs.tails, nodes),
            heads=arcs.heads,
            cost=cost,
            step=self._rules.clock.use(arcs),
            use=self._use(arcs),
            reloads=arcs.via != DIRECT,
            hours=arcs.hours,
            neighbours=memory.neighbours,
            bit=memory.bit,
            member=member,
            recall=recall,
            row_dual=np.append(row_duals, np.zeros(64 - len(row_duals))).reshape(8, 8) @ _BITS,
            **self._forward,
        )
        order = np.argsort(arcs.heads.astype(np.int16), kind="stable")
        hours = arcs.hours
        if len(hours):
            hours = np.ascontiguousarray(hours[order][:, [AT_HEAD, AT_TAIL, LEAD, LAST_LOADING]])
        mirror = forward._replace(
            starts=np.searchsorted(arcs.heads[order], nodes),
            heads=arcs.tails[order],
            cost=cost[order],
            step=forward.step[order],
            use=forward.use[order],
            reloads=forward.reloads[order],
            hours=hours,
            **self._mirror,
        )
        return Graphs(forward, mirror, arcs, order)

    def _use(self, arcs: RouteArcs) -> np.ndarray:
        use = np.zeros((len(arcs.step), self._width))
        for column, resource in enumerate(self._resources):
            use[:, column] = resource.use(arcs)
        if self._has_lag:
            use[:, self._next] = -arcs.step
        if self._has_time:
            use[:, self._next] = arcs.step
        if self._has_time and self._has_release:
            use[:, self._next + UNDER_WAY] = arcs.step
        if self._has_release:
            use[arcs.via != DIRECT, -1] = -np.inf
        return use

    def _limits(self, is_mirror: bool) -> dict[str, Any]:
        """The fields of a graph that bound the resources of one direction."""
        rules = self._rules
        floor = np.full((len(rules.soft), self._width), -np.inf)
        ceiling = np.full(floor.shape, np.inf)
        at_least = np.full(self._width, NONE)
        hours = _mirrored(rules.hours) if is_mirror else rules.hours
        for column, resource in enumerate(self._resources):
            floor[:, column] = resource.amount / 2
            ceiling[:, column] = resource.limit - resource.amount / 2
        for pair in rules.peaks:
            # Forwards the deliveries still to come lie on top of all that was on board, and backwards the pickups do.
            peak, on_board = pair[::-1] if is_mirror else pair
            at_least[self._column[id(peak)]] = self._column[id(on_board)]
        if self._has_lag:
            floor[:, self._next] = -hours[:, -1, 1]
        if self._has_time:
            floor[:, self._next] = hours[:, 0, 0]
            # The depot's ceiling is the limit for two labels that meet.
            ceiling[:, self._next] = np.append(hours[:-1, 0, 1], 0.0)
        if self._has_time and self._has_release and not is_mirror:
            floor[-1, self._next + UNDER_WAY] = 0.0
            # All departures after the last release are alike.
            floor[-1, self._next + HASTE] = -min(rules.release.max(), relaxed_limit(rules.vehicle.last_departure))
        if self._has_release and is_mirror:
            floor[:, -1] = self._release
        ready = np.full(len(floor), -np.inf) if is_mirror else self._release
        return {"floor": floor, "ceiling": ceiling, "at_least": at_least, "ready": ready}

    def _duty(self, reads_work: bool) -> PaidHours:
        rules = self._rules
        group = rules.group
        rests = rules.breaks if reads_work else rules.breaks[:0]
        excused_from = -relaxed_limit(-rests["opens"] - rests["duration"])
        return PaidHours(
            work=USED + self._column[id(rules.work)] if reads_work else NONE,
            lag=USED + self._next if self._has_lag else NONE,
            opens=float(group.opens),
            closes=float(group.closes),
            last_departure=float(rules.vehicle.last_departure),
            max_duration=float(min(group.max_duration, group.closes - group.opens)),
            time_cost=float(group.time_cost),
            regular_duration=float(group.regular_duration),
            overtime_cost=float(group.overtime_cost),
            breaks=np.ascontiguousarray(
                np.column_stack([rests["duration"], relaxed_limit(rests["closes"]), excused_from])
            ),
        )


def _mirrored(windows: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(-windows[:, ::-1, ::-1])


def completion_bounds(opposite: PricingGraph, below: float, budget: Budget) -> CompletionBounds:
    """What it must at least cost to finish a path, less `below`, by walks over a grid in the opposite graph."""
    size = len(opposite.soft) - 1
    opens, closes = opposite.windows[-1, 0]
    tails = np.repeat(np.arange(size + 1), np.diff(opposite.starts))
    shortest = opposite.step[(tails < size) & (opposite.heads < size)].min(initial=np.inf)
    unit = min(shortest, (closes - opens) / _FEWEST_LEVELS)
    if not 0 < (closes - opens) * size < _LARGEST_COMPLETION_TABLE * unit:
        return NO_COMPLETION_BOUNDS
    top = int((closes - opens) / unit + TABLE_ROOM)
    first = np.clip((opposite.windows[:-1, 0, 0] - opens) / unit, 0, top).astype(np.int64)
    last = np.clip((opposite.windows[:-1, -1, 1] - opens) / unit + LEVEL_ROOM, 0, top).astype(np.int64)
    rises = np.minimum(opposite.step / unit + NUDGE, top + 1).astype(np.int32)
    table = cheapest_table(first, last, top, tails, opposite.heads, rises, opposite.cost, budget)
    return CompletionBounds(table - below, -opens, unit)
