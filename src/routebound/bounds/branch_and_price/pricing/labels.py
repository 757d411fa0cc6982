"""Labelling for ng-routes: paths that may revisit a customer only after going far enough to forget it.

Paths grow in order of a clock, which is time or else load. Backward paths are forward paths in the mirror image of the
graph, where the clock is negated. A label is a way to start service at `CLOCK` or later. Waiting lowers its cost at
`RATE` up to `UNTIL`, where it is `COST`: this is how earliness is priced exactly.
"""

from typing import NamedTuple

import numpy as np

from routebound.core.tolerance import LEVEL_ROOM
from routebound.jit.kernels import inline, inner, lean_kernel

COST, CLOCK, UNTIL, RATE, USED = 0, 1, 2, 3, 4
MEMORY, TRIPLES, NODE, PARENT, SETTLED = 0, 1, 2, 3, 4
# Places in `Labels.counts`, and what `grow` returns.
MADE, WAITING, WORK = 0, 1, 2
FINISHED, PAUSED, FULL, CROWDED = 0, 1, 2, 3


class PricingGraph(NamedTuple):
    """Arcs by tail, the depot last. `use` is [arc, resource], against `limits`; `step` moves the clock.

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
    limits: np.ndarray
    windows: np.ndarray
    soft: np.ndarray
    neighbours: np.ndarray
    bit: np.ndarray
    member: np.ndarray
    recall: np.ndarray
    row_dual: np.ndarray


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
    numbers, marks, counts = labels.numbers, labels.marks, labels.counts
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
        if _dominated(graph, labels, label):
            continue
        _settle(graph, labels, label)
        if labels.stock[node] >= beam:
            labels.bar[node] = min(labels.bar[node], labels.front[node, beam - 1, COST])
        counts[WORK] += 5 * (graph.starts[node + 1] - graph.starts[node])
        for arc in range(graph.starts[node], graph.starts[node + 1]):
            head = graph.heads[arc]
            cost, arrival = numbers[label, COST] + graph.cost[arc], numbers[label, CLOCK] + graph.step[arc]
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
    numbers, marks, head = labels.numbers, labels.marks, graph.heads[arc]
    for resource in range(len(graph.limits)):
        if numbers[label, USED + resource] + graph.use[arc, resource] > graph.limits[resource]:
            return
    memory = 1 | remembered(graph, marks[label, MEMORY], marks[label, NODE], head)
    triples = marks[label, TRIPLES] & graph.recall[head]
    cost = numbers[label, COST] + graph.cost[arc] + row_duals(graph, triples & graph.member[head])
    arrival, until = numbers[label, CLOCK] + graph.step[arc], numbers[label, UNTIL] + graph.step[arc]
    wanted_from, wanted_to = graph.soft[head, 0], graph.soft[head, 1]
    for slot in range(graph.windows.shape[1]):
        start, closes = max(arrival, graph.windows[head, slot, 0]), graph.windows[head, slot, 1]
        first = True
        while start <= min(closes, horizon):
            rate, end = 0.0, closes
            if start < until:
                rate, end = numbers[label, RATE], min(end, until)
            if start < wanted_from:
                rate, end = rate + graph.soft[head, 2], min(end, wanted_from)
            elif start < wanted_to:
                end = min(end, wanted_to)
            else:
                rate -= graph.soft[head, 3]
            if rate <= 0 or end == start:
                rate, end = 0.0, start
                if not first:
                    break
            new = labels.counts[MADE]
            numbers[new, COST] = cost + numbers[label, RATE] * max(0.0, until - end) + penalty(graph, head, end)
            numbers[new, CLOCK], numbers[new, UNTIL], numbers[new, RATE] = start, end, rate
            for resource in range(len(graph.limits)):
                numbers[new, USED + resource] = numbers[label, USED + resource] + graph.use[arc, resource]
            marks[new, MEMORY], marks[new, TRIPLES] = memory, triples ^ graph.member[head]
            marks[new, NODE], marks[new, PARENT], marks[new, SETTLED] = head, label, 0
            if not _dominated(graph, labels, new) and not _merged(labels, new, numbers[label, CLOCK], beam):
                _push(labels, new)
            if rate == 0:
                break
            start, first = end, False
        if closes >= graph.windows[head, -1, 1]:
            return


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
        memory, place = memory >> 1, place + 1
    return kept


@inline
def row_duals(graph: PricingGraph, triples: int) -> float:
    """`row_dual` is [byte number, byte], the total for each byte of a set of triples."""
    total, place = 0.0, 0
    while triples:
        total += graph.row_dual[place, triples & 255]
        triples, place = triples >> 8, place + 1
    return total


@inline
def _dominated(graph: PricingGraph, labels: Labels, label: int) -> bool:
    """Whether a settled label is as good in every way. Settled labels are never later by the clock."""
    numbers, front, node = labels.numbers, labels.front, labels.marks[label, NODE]
    cost, clock, until = numbers[label, COST], numbers[label, CLOCK], numbers[label, UNTIL]
    if cost >= labels.bar[node]:
        return True
    soonest_cost = cost + numbers[label, RATE] * (until - clock)
    forgotten, even = ~labels.marks[label, MEMORY], ~labels.marks[label, TRIPLES]
    place, dominated = 0, False
    while not dominated and place < labels.stock[node] and front[node, place, COST] <= cost:
        if not labels.front_marks[node, place, MEMORY] & forgotten:
            rival = front[node, place, COST] + row_duals(graph, labels.front_marks[node, place, TRIPLES] & even)
            rate, rival_until = front[node, place, RATE], front[node, place, UNTIL]
            dominated = rival + rate * max(0.0, rival_until - until) <= cost
            dominated &= rival + rate * max(0.0, rival_until - clock) <= soonest_cost
            for resource in range(USED, numbers.shape[1]):
                dominated &= front[node, place, resource] <= numbers[label, resource]
        place += 1
    labels.counts[WORK] += place
    return dominated


@inline
def _merged(labels: Labels, new: int, now: float, beam: int) -> bool:
    """Spare the queue a label that is alike to one waiting there but for its cost, by keeping the cheaper."""
    numbers, marks, node = labels.numbers, labels.marks, labels.marks[new, NODE]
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


@inner
def _settle(graph: PricingGraph, labels: Labels, label: int) -> None:
    """Put the label on its node's front, and drop from there those that it outdoes from now on."""
    numbers, marks, node = labels.numbers[label], labels.marks[label], labels.marks[label, NODE]
    front, front_marks = labels.front[node], labels.front_marks[node]
    soonest_cost, kept = numbers[COST] + numbers[RATE] * (numbers[UNTIL] - numbers[CLOCK]), 0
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
    labels.stock[node], marks[SETTLED] = kept + 1, 1
    while kept > 0 and front[kept - 1, COST] > numbers[COST]:
        _copy(front, front_marks, kept, front[kept - 1], front_marks[kept - 1])
        kept -= 1
    _copy(front, front_marks, kept, numbers, marks)


@inline
def _copy(front: np.ndarray, front_marks: np.ndarray, place: int, numbers: np.ndarray, marks: np.ndarray) -> None:
    for column in range(len(numbers)):
        front[place, column] = numbers[column]
    front_marks[place, MEMORY], front_marks[place, TRIPLES] = marks[MEMORY], marks[TRIPLES]


@inline
def _sooner(labels: Labels, due: float, label: int, place: int) -> bool:
    if due != labels.due[place]:
        return due < labels.due[place]
    return labels.numbers[label, COST] < labels.numbers[labels.queue[place], COST]


@inner
def _push(labels: Labels, label: int) -> None:
    queue, place, due = labels.queue, labels.counts[WAITING], labels.numbers[label, CLOCK]
    while place > 0 and _sooner(labels, due, label, (place - 1) // 2):
        queue[place], labels.due[place] = queue[(place - 1) // 2], labels.due[(place - 1) // 2]
        place = (place - 1) // 2
    queue[place], labels.due[place] = label, due
    labels.counts[MADE] += 1
    labels.counts[WAITING] += 1
    labels.counts[WORK] += 100


@inner
def _pop(labels: Labels) -> None:
    labels.counts[WAITING] -= 1
    queue, waiting, place = labels.queue, labels.counts[WAITING], 0
    label, due = queue[waiting], labels.due[waiting]
    while 2 * place + 1 < waiting:
        child = 2 * place + 1
        if child + 1 < waiting and _sooner(labels, labels.due[child + 1], queue[child + 1], child):
            child += 1
        if _sooner(labels, due, label, child):
            break
        queue[place], labels.due[place], place = queue[child], labels.due[child], child
    queue[place], labels.due[place] = label, due
