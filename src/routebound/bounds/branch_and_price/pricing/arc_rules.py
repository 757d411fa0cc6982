"""The graph that labelling reads, and what one of its arcs does to a label's resources and times."""

from typing import NamedTuple

import numpy as np

from routebound.jit.kernels import inline, inner

# Columns of a label's numbers. Its resources follow, from `USED` on.
COST, CLOCK, UNTIL, RATE, USED = range(5)
# Columns of an arc's hours: the last start at its tail, and the same for its head in the mirror image; and where a trip
# begins on it, the time from the start of loading to its head, and the last start of that loading.
AT_TAIL, AT_HEAD, LEAD, LAST_LOADING = range(4)
# The columns after that of time, where time is not the clock and goods have releases: the steps since leaving, and
# minus the last departure that keeps the windows so far. In the mirror image they stay minus infinity.
UNDER_WAY, HASTE = 1, 2
# In place of a column that labels do not have.
NONE = -1


class PaidHours(NamedTuple):
    """What a route pays for its time beyond the wage on its arcs, and the columns of a label that this follows from.

    `work` adds up the steps. `lag` is minus the latest time at which the path could be at its node if it never had
    to wait. `breaks` is [break, 3]: its duration, and the last end and the first departure that need none.
    """

    work: int
    lag: int
    opens: float
    closes: float
    last_departure: float
    max_duration: float
    time_cost: float
    regular_duration: float
    overtime_cost: float
    breaks: np.ndarray


class PricingGraph(NamedTuple):
    """Arcs by tail, the depot last. `step` moves the clock. `hours` is empty where no arc has any.

    `use` is [arc, resource]. A label's resources are raised to its node's `floor`, and may not pass its `ceiling`. So
    an arc that `reloads` empties the first `loads` of them by a use of minus infinity. A peak load is never less than
    the load on board, which is the resource that `at_least` names.

    The column `release` holds the latest release of the trip so far. It counts only in the mirror image, where no node
    is sooner after a loading than its `lead`. Where the column `time` is not the clock, routes have one trip, and
    forward labels heed the goods that are `ready` at each node too: see `_wait_for_goods`.

    `windows` is [node, slot, 2]. `soft` is [node, 4]: the preferred window, and the early and late costs. A label's
    memory has a bit for each of its node's `neighbours`; `bit[node, other]` is that bit's number, or -1. Its triples
    have a bit for each triple of which it has seen an odd number: `member` flips them, `recall` keeps them, and
    completing a pair costs its `row_dual`.
    """

    starts: np.ndarray
    heads: np.ndarray
    cost: np.ndarray
    step: np.ndarray
    use: np.ndarray
    reloads: np.ndarray
    hours: np.ndarray
    floor: np.ndarray
    ceiling: np.ndarray
    at_least: np.ndarray
    ready: np.ndarray
    loads: int
    time: int
    release: int
    lead: np.ndarray
    duty: PaidHours
    windows: np.ndarray
    soft: np.ndarray
    neighbours: np.ndarray
    bit: np.ndarray
    member: np.ndarray
    recall: np.ndarray
    row_dual: np.ndarray


@inline
def last_start(graph: PricingGraph, label: np.ndarray, arc: int, end: int) -> float:
    """By its own clock, the last time at which a label at this `end` of the arc may start service and still take it."""
    if not len(graph.hours):
        return np.inf
    if graph.release == NONE:
        return graph.hours[arc, end]
    if label[graph.release] > graph.hours[arc, LAST_LOADING]:
        return -np.inf
    return min(graph.hours[arc, end], -label[graph.release] - graph.hours[arc, LEAD])


@inline
def first_arrival(graph: PricingGraph, label: np.ndarray, arc: int) -> float:
    arrival = label[CLOCK] + graph.step[arc]
    return max(arrival, -graph.hours[arc, AT_HEAD]) if len(graph.hours) else arrival


@inline
def carry_over(graph: PricingGraph, label: np.ndarray, arc: int, leaves_by: float, new: np.ndarray) -> bool:
    """Write the resources that a label has at the arc's head, and say whether they are within the limits."""
    head = graph.heads[arc]
    for resource in range(len(graph.at_least)):
        used = label[USED + resource]
        if USED + resource == graph.duty.lag:
            used = max(used, -leaves_by)
        new[USED + resource] = max(used + graph.use[arc, resource], graph.floor[head, resource])
    for resource in range(len(graph.at_least)):
        other = graph.at_least[resource]
        if other != NONE:
            on_board = new[USED + other] + graph.floor[head, other]
            new[USED + resource] = max(new[USED + resource], on_board - graph.floor[head, resource])
        if new[USED + resource] > graph.ceiling[head, resource]:
            return False
    return graph.time == CLOCK or graph.release == NONE or _wait_for_goods(graph, new, head)


@inline
def _wait_for_goods(graph: PricingGraph, label: np.ndarray, node: int) -> bool:
    """Hold a forward path back until this node's goods are ready. Says whether it, or a backward one, is in time."""
    under_way = label[graph.time + UNDER_WAY]
    closes = graph.ceiling[node, graph.time - USED]
    label[graph.time] = max(label[graph.time], graph.ready[node] + under_way)
    label[graph.time + HASTE] = max(label[graph.time + HASTE], under_way - closes)
    if label[graph.time] > closes or graph.ready[node] + label[graph.time + HASTE] > 0:
        return False
    return label[graph.time] + label[graph.release] + graph.lead[node] <= 0


@inline
def meeting_cost(graph: PricingGraph, one: np.ndarray, two: np.ndarray, arc: int) -> float:
    """What joining a forward and a backward label adds to their costs and the arc's; infinite if they cannot meet."""
    for resource in range(len(graph.at_least)):
        if one[USED + resource] + two[USED + resource] + graph.use[arc, resource] > graph.ceiling[-1, resource]:
            return np.inf
    if graph.time != CLOCK and graph.release != NONE:
        reaching = one[graph.time + UNDER_WAY] + graph.use[arc, graph.time - USED] + two[graph.time]
        if two[graph.release] + max(reaching, one[graph.time + HASTE]) > 0:
            return np.inf
    one_by = last_start(graph, one, arc, AT_TAIL)
    two_by = last_start(graph, two, arc, AT_HEAD)
    if one[CLOCK] > one_by or two[CLOCK] > two_by:
        return np.inf
    cost = 0.0
    if one[RATE] or two[RATE]:
        cost += _hurry(one, two, one_by, two_by, graph.step[arc])
    if graph.duty.work != NONE or graph.duty.lag != NONE:
        cost += _duty_cost(graph.duty, one, two, one_by, two_by, graph.step[arc], graph.use[arc])
    return cost


@inner
def _hurry(one: np.ndarray, two: np.ndarray, one_by: float, two_by: float, step: float) -> float:
    """What it costs two labels to give up enough of their waiting to meet. The one that loses less gives first."""
    one_until = min(one[UNTIL], one_by)
    two_until = min(two[UNTIL], two_by)
    cost = one[RATE] * (one[UNTIL] - one_until) + two[RATE] * (two[UNTIL] - two_until)
    overlap = one_until + step + two_until
    if overlap <= 0:
        return cost
    given = min(overlap, one_until - one[CLOCK] if one[RATE] < two[RATE] else two_until - two[CLOCK])
    return cost + min(one[RATE], two[RATE]) * given + max(one[RATE], two[RATE]) * (overlap - given)


@inner
def _duty_cost(
    duty: PaidHours, one: np.ndarray, two: np.ndarray, one_by: float, two_by: float, step: float, use: np.ndarray
) -> float:
    """The wage for the waits and breaks that no timing of the route avoids, and its overtime."""
    before = after = 0.0
    between = step
    if duty.work != NONE:
        before = one[duty.work]
        after = two[duty.work]
        between = use[duty.work - USED]
    work = before + between + after
    first_end = duty.opens + work
    last_departure = min(duty.closes - work, duty.last_departure)
    if duty.lag != NONE:
        first_end = max(one[CLOCK] + step, two[duty.lag], -two_by) + after
        last_departure = -max(two[CLOCK] + step, one[duty.lag], -one_by) - before
    busy = work
    for rest in range(len(duty.breaks)):
        if first_end > duty.breaks[rest, 1] and last_departure < duty.breaks[rest, 2]:
            busy += duty.breaks[rest, 0]
    duration = max(busy, first_end - last_departure) if duty.lag != NONE else busy
    if duty.work != NONE and duration > duty.max_duration:
        return np.inf
    return duty.time_cost * (duration - work) + duty.overtime_cost * max(0.0, duration - duty.regular_duration)
