"""Labelling for ng-routes: paths that may revisit a customer only after going far enough to forget it.

Paths grow in order of a clock, which is time or else load. Backward paths are forward paths in the mirror image of the
graph, where the clock is negated. A label is a way to start service at `CLOCK` or later. Waiting lowers its cost at
`RATE` up to `UNTIL`, where it is `COST`: this is how earliness is priced exactly.
"""

from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.pricing.arc_rules import (
    AT_TAIL,
    CLOCK,
    COST,
    NONE,
    RATE,
    UNTIL,
    USED,
    PricingGraph,
    carry_over,
    first_arrival,
    last_start,
)
from routebound.core.tolerance import LEVEL_ROOM
from routebound.jit.kernels import inline, inner, lean_kernel

# Columns of a label's marks, and how many there are. `ARC` is the one by which it came from its `PARENT`.
MEMORY, TRIPLES, NODE, PARENT, ARC, SETTLED, MARKS = range(7)
# Places in `Labels.counts`.
MADE, WAITING, WORK = range(3)
# What `grow` returns.
FINISHED, PAUSED, FULL, CROWDED = range(4)


class CompletionBounds(NamedTuple):
    """A path at a node is hopeless if its cost plus `cost[level, node]` is 0 or more, where the level is the `unit`s
    that its clock has left until `end`. Empty if nothing is known."""

    cost: np.ndarray
    end: float
    unit: float


class Labels(NamedTuple):
    """`numbers` and `marks` are by label. `queue` is a heap of those not yet settled, by `due`.

    `front[node, :stock[node]]` and `front_marks` copy, by rising cost, the settled labels that can still dominate one
    to come: as the clock only rises, those that no other beats on all but the clock. A label that costs a
    node's `bar` or more is dominated, whatever else it holds. `recent[node]` is a small hash table, by clock,
    of labels lately queued.
    """

    numbers: np.ndarray
    marks: np.ndarray
    queue: np.ndarray
    due: np.ndarray
    front: np.ndarray
    front_marks: np.ndarray
    stock: np.ndarray
    bar: np.ndarray
    recent: np.ndarray
    counts: np.ndarray


@lean_kernel
def grow(graph: PricingGraph, rest: CompletionBounds, labels: Labels, horizon: float, beam: int, work: int) -> int:
    """Settle and extend labels with a clock up to `horizon`. One is dropped if `beam` on the front are cheaper."""
    numbers = labels.numbers
    marks = labels.marks
    counts = labels.counts
    depot = len(labels.stock) - 1
    while counts[WAITING] > 0:
        if counts[WORK] > work:
            return PAUSED
        label = labels.queue[0]
        node = marks[label, NODE]
        if counts[MADE] + 4 * graph.windows.shape[1] * (graph.starts[node + 1] - graph.starts[node]) >= len(numbers):
            return FULL
        if labels.stock[node] == labels.front.shape[1]:
            return CROWDED
        _pop(labels)
        if _dominated(graph, labels, label, 0):
            continue
        # A reload leaves nothing of a label that is better than another only in its loads.
        may_reload = graph.loads == 0 or not _dominated(graph, labels, label, graph.loads)
        _settle(graph, labels, label)
        if labels.stock[node] >= beam:
            labels.bar[node] = min(labels.bar[node], labels.front[node, beam - 1, COST])
        counts[WORK] += 5 * (graph.starts[node + 1] - graph.starts[node])
        for arc in range(graph.starts[node], graph.starts[node + 1]):
            if not may_reload and graph.reloads[arc]:
                continue
            head = graph.heads[arc]
            cost = numbers[label, COST] + graph.cost[arc]
            arrival = numbers[label, CLOCK] + graph.step[arc]
            if head == depot or cost >= labels.bar[head] or arrival > min(horizon, graph.windows[head, -1, 1]):
                continue
            if len(rest.cost) and cost + rest.cost[int((rest.end - arrival) / rest.unit + LEVEL_ROOM), head] >= 0:
                continue
            if graph.bit[node, head] < 0 or not marks[label, MEMORY] >> graph.bit[node, head] & 1:
                _extend(graph, labels, label, arc, horizon, beam)
    return FINISHED


@inline
def _extend(graph: PricingGraph, labels: Labels, label: int, arc: int, horizon: float, beam: int) -> None:
    """Make a label for each stretch of the head's windows in which waiting pays, or else for the soonest start."""
    numbers = labels.numbers
    marks = labels.marks
    head = graph.heads[arc]
    old = numbers[label]
    leaves_by = last_start(graph, old, arc, AT_TAIL)
    carried = labels.counts[MADE]
    if old[CLOCK] > leaves_by or not carry_over(graph, old, arc, leaves_by, numbers[carried]):
        return
    latest = np.inf
    if graph.release != NONE and graph.time == CLOCK:
        latest = -numbers[carried, graph.release] - graph.lead[head]
    memory = 1 | remembered(graph, marks[label, MEMORY], marks[label, NODE], head)
    triples = marks[label, TRIPLES] & graph.recall[head]
    cost = old[COST] + graph.cost[arc] + row_duals(graph, triples & graph.member[head])
    cost += old[RATE] * max(0.0, old[UNTIL] - leaves_by)
    arrival = first_arrival(graph, old, arc)
    until = min(old[UNTIL], leaves_by) + graph.step[arc]
    for slot in range(graph.windows.shape[1]):
        start = max(arrival, graph.windows[head, slot, 0])
        closes = min(graph.windows[head, slot, 1], latest)
        is_first = True
        while start <= min(closes, horizon):
            rate, end = _stretch(graph, head, start, closes, until, old[RATE])
            if rate == 0 and not is_first:
                break
            new = labels.counts[MADE]
            numbers[new, COST] = cost + old[RATE] * max(0.0, until - end) + penalty(graph, head, end)
            numbers[new, CLOCK] = start
            numbers[new, UNTIL] = end
            numbers[new, RATE] = rate
            for column in range(USED, numbers.shape[1] if new != carried else 0):
                numbers[new, column] = numbers[carried, column]
            marks[new, MEMORY] = memory
            marks[new, TRIPLES] = triples ^ graph.member[head]
            marks[new, NODE] = head
            marks[new, PARENT] = label
            marks[new, ARC] = arc
            marks[new, SETTLED] = 0
            if not _dominated(graph, labels, new, 0) and not _merged(labels, new, old[CLOCK], beam):
                _push(labels, new)
            if rate == 0:
                break
            start = end
            is_first = False
        if graph.windows[head, slot, 1] >= graph.windows[head, -1, 1]:
            return


@inline
def _stretch(
    graph: PricingGraph, node: int, start: float, closes: float, until: float, earlier_rate: float
) -> tuple[float, float]:
    """The rate at which waiting from `start` pays, and when that rate ends. Earlier stops add theirs up to `until`."""
    rate = 0.0
    end = closes
    if start < until:
        rate = earlier_rate
        end = min(end, until)
    if start < graph.soft[node, 0]:
        rate += graph.soft[node, 2]
        end = min(end, graph.soft[node, 0])
    elif start < graph.soft[node, 1]:
        end = min(end, graph.soft[node, 1])
    else:
        rate -= graph.soft[node, 3]
    if rate <= 0 or end == start:
        return 0.0, start
    return rate, end


@inline
def penalty(graph: PricingGraph, node: int, clock: float) -> float:
    if clock < graph.soft[node, 0]:
        return graph.soft[node, 2] * (graph.soft[node, 0] - clock)
    return graph.soft[node, 3] * (clock - graph.soft[node, 1]) if clock > graph.soft[node, 1] else 0.0


@inline
def remembered(graph: PricingGraph, memory: int, node: int, head: int) -> int:
    """What is left of a memory at `node` on reaching `head`, in the head's bits."""
    kept = place = 0
    while memory:
        if memory & 1 and graph.bit[head, graph.neighbours[node, place]] >= 0:
            kept |= 1 << graph.bit[head, graph.neighbours[node, place]]
        memory >>= 1
        place += 1
    return kept


@inline
def row_duals(graph: PricingGraph, triples: int) -> float:
    """`row_dual` is [byte number, byte], the total for each byte of a set of triples."""
    total = 0.0
    place = 0
    while triples:
        total += graph.row_dual[place, triples & 255]
        triples >>= 8
        place += 1
    return total


@inline
def _dominated(graph: PricingGraph, labels: Labels, label: int, ignored: int) -> bool:
    """Whether a settled label is as good in all but so many first resources. None is later by the clock."""
    numbers = labels.numbers
    front = labels.front
    node = labels.marks[label, NODE]
    cost = numbers[label, COST]
    if cost >= labels.bar[node]:
        return True
    clock = numbers[label, CLOCK]
    until = numbers[label, UNTIL]
    soonest_cost = cost + numbers[label, RATE] * (until - clock)
    forgotten = ~labels.marks[label, MEMORY]
    even = ~labels.marks[label, TRIPLES]
    place = 0
    dominated = False
    while not dominated and place < labels.stock[node] and front[node, place, COST] <= cost:
        if not labels.front_marks[node, place, MEMORY] & forgotten:
            rival = front[node, place, COST] + row_duals(graph, labels.front_marks[node, place, TRIPLES] & even)
            rate = front[node, place, RATE]
            rival_until = front[node, place, UNTIL]
            dominated = rival + rate * max(0.0, rival_until - until) <= cost
            dominated &= rival + rate * max(0.0, rival_until - clock) <= soonest_cost
            for resource in range(USED + ignored, numbers.shape[1]):
                dominated &= front[node, place, resource] <= numbers[label, resource]
        place += 1
    labels.counts[WORK] += place
    return dominated


@inline
def _merged(labels: Labels, new: int, now: float, beam: int) -> bool:
    """Spare the queue a label that is alike to one waiting there but for its cost, by keeping the cheaper."""
    numbers = labels.numbers
    marks = labels.marks
    node = marks[new, NODE]
    memory = marks[new, MEMORY] if beam > 1 else 0
    slot = (np.int64(2 * numbers[new, CLOCK]) + 37 * memory) & (labels.recent.shape[1] - 1)
    old = labels.recent[node, slot]
    alike = old > 0 and numbers[old, CLOCK] == numbers[new, CLOCK] and numbers[old, CLOCK] > now
    if alike and beam > 1:
        alike = marks[old, MEMORY] == memory and marks[old, TRIPLES] == marks[new, TRIPLES]
        for column in range(UNTIL, numbers.shape[1]):
            alike &= numbers[old, column] == numbers[new, column]
    if not alike:
        labels.recent[node, slot] = new
    elif numbers[new, COST] < numbers[old, COST]:
        for column in range(numbers.shape[1]):
            numbers[old, column] = numbers[new, column]
        for column in range(SETTLED):
            marks[old, column] = marks[new, column]
    return alike


@inline
def _settle(graph: PricingGraph, labels: Labels, label: int) -> None:
    """Put the label on its node's front, and drop from there those that it outdoes from now on."""
    numbers = labels.numbers[label]
    marks = labels.marks[label]
    node = marks[NODE]
    front = labels.front[node]
    front_marks = labels.front_marks[node]
    soonest_cost = numbers[COST] + numbers[RATE] * (numbers[UNTIL] - numbers[CLOCK])
    kept = 0
    for place in range(labels.stock[node]):
        outdone = soonest_cost <= front[place, COST] and not marks[MEMORY] & ~front_marks[place, MEMORY]
        if outdone:
            outdone = (
                soonest_cost + row_duals(graph, marks[TRIPLES] & ~front_marks[place, TRIPLES]) <= front[place, COST]
            )
            for resource in range(USED, len(numbers)):
                outdone &= numbers[resource] <= front[place, resource]
        if not outdone:
            if kept < place:
                _copy(front, front_marks, kept, front[place], front_marks[place])
            kept += 1
    if marks[MEMORY] == 1 and len(numbers) == USED:
        labels.bar[node] = min(labels.bar[node], soonest_cost + row_duals(graph, marks[TRIPLES]))
    labels.counts[WORK] += 4 * labels.stock[node]
    labels.stock[node] = kept + 1
    marks[SETTLED] = 1
    while kept > 0 and front[kept - 1, COST] > numbers[COST]:
        _copy(front, front_marks, kept, front[kept - 1], front_marks[kept - 1])
        kept -= 1
    _copy(front, front_marks, kept, numbers, marks)


@inline
def _copy(front: np.ndarray, front_marks: np.ndarray, place: int, numbers: np.ndarray, marks: np.ndarray) -> None:
    for column in range(len(numbers)):
        front[place, column] = numbers[column]
    front_marks[place, MEMORY] = marks[MEMORY]
    front_marks[place, TRIPLES] = marks[TRIPLES]


@inline
def _sooner(labels: Labels, due: float, label: int, place: int) -> bool:
    if due != labels.due[place]:
        return due < labels.due[place]
    return labels.numbers[label, COST] < labels.numbers[labels.queue[place], COST]


@inline
def _put(labels: Labels, place: int, label: int, due: float) -> None:
    labels.queue[place] = label
    labels.due[place] = due


@inner
def _push(labels: Labels, label: int) -> None:
    place = labels.counts[WAITING]
    due = labels.numbers[label, CLOCK]
    while place > 0 and _sooner(labels, due, label, (place - 1) // 2):
        parent = (place - 1) // 2
        _put(labels, place, labels.queue[parent], labels.due[parent])
        place = parent
    _put(labels, place, label, due)
    labels.counts[MADE] += 1
    labels.counts[WAITING] += 1
    labels.counts[WORK] += 100


@inner
def _pop(labels: Labels) -> None:
    labels.counts[WAITING] -= 1
    waiting = labels.counts[WAITING]
    label = labels.queue[waiting]
    due = labels.due[waiting]
    place = 0
    while 2 * place + 1 < waiting:
        child = 2 * place + 1
        if child + 1 < waiting and _sooner(labels, labels.due[child + 1], labels.queue[child + 1], child):
            child += 1
        if _sooner(labels, due, label, child):
            break
        _put(labels, place, labels.queue[child], labels.due[child])
        place = child
    _put(labels, place, label, due)
