"""Whole routes from labels: joined across an arc, or listed one by one under a limit on their cost."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.pricing.labels import (
    CLOCK,
    COST,
    MEMORY,
    NODE,
    PARENT,
    RATE,
    TRIPLES,
    UNTIL,
    USED,
    WORK,
    PricingGraph,
    remembered,
    row_duals,
)
from routebound.jit.kernels import inline, inner, lean_kernel


class LabelBuckets(NamedTuple):
    """One direction's settled labels by node and then by rising cost. `starts[node]` is the first of each node.

    `label` is each one's number in `tree`, the marks of all labels made.
    """

    starts: np.ndarray
    numbers: np.ndarray
    marks: np.ndarray
    label: np.ndarray
    tree: np.ndarray
    counts: np.ndarray


@lean_kernel
def join(
    graph: PricingGraph,
    forward: LabelBuckets,
    backward: LabelBuckets,
    tail: int,
    cost: np.ndarray,
    pairs: np.ndarray,
    every_arc: bool,
    work: int,
) -> int:
    """For each arc, lower `cost[arc]` to that of the cheapest route across it, and name that route's two labels.

    Starts at `tail` and returns where to go on. Unless for `every_arc`, a route counts only if it is the cheapest yet
    from its tail.
    """
    while tail < len(forward.starts) - 1 and forward.counts[WORK] < work:
        _join_from(graph, forward, backward, tail, cost, pairs, every_arc)
        tail += 1
    return tail


@inline
def _join_from(
    graph: PricingGraph,
    forward: LabelBuckets,
    backward: LabelBuckets,
    tail: int,
    cost: np.ndarray,
    pairs: np.ndarray,
    every_arc: bool,
) -> None:
    ahead, behind, least = forward.numbers, backward.numbers, np.inf
    for arc in range(graph.starts[tail], graph.starts[tail + 1]):
        head = graph.heads[arc]
        if backward.starts[head] == backward.starts[head + 1]:
            continue
        best = cost[arc] if every_arc else min(cost[arc], least)
        for one in range(forward.starts[tail], forward.starts[tail + 1]):
            so_far = ahead[one, COST] + graph.cost[arc]
            if so_far + behind[backward.starts[head], COST] >= best:
                break
            arrival = ahead[one, CLOCK] + graph.step[arc]
            if arrival > graph.windows[head, -1, 1]:
                continue
            memory = remembered(graph, forward.marks[one, MEMORY], tail, head)
            if memory & 1:
                continue
            for two in range(backward.starts[head], backward.starts[head + 1]):
                total = so_far + behind[two, COST]
                if total >= best:
                    break
                forward.counts[WORK] += 1
                if arrival + behind[two, CLOCK] > 0 or memory & backward.marks[two, MEMORY]:
                    continue
                for resource in range(len(graph.limits)):
                    used = ahead[one, USED + resource] + behind[two, USED + resource]
                    total += np.inf if used + graph.use[arc, resource] > graph.limits[resource] else 0.0
                odd = forward.marks[one, TRIPLES] & backward.marks[two, TRIPLES]
                total += row_duals(graph, odd) + _hurry(ahead[one], behind[two], graph.step[arc])
                if total < best:
                    best = cost[arc] = least = total
                    pairs[arc, 0], pairs[arc, 1] = forward.label[one], backward.label[two]


@inner
def _hurry(one: np.ndarray, two: np.ndarray, step: float) -> float:
    """What it costs two labels to give up enough of their waiting to meet. The one that loses less gives first."""
    overlap = one[UNTIL] + step + two[UNTIL]
    if overlap <= 0:
        return 0.0
    gentle, steep = (one, two) if one[RATE] < two[RATE] else (two, one)
    given = min(overlap, gentle[UNTIL] - gentle[CLOCK])
    return gentle[RATE] * given + steep[RATE] * (overlap - given)


@lean_kernel
def trace(forward: np.ndarray, backward: np.ndarray, one: int, two: int, stops: np.ndarray) -> int:
    """Write the stops of two joined labels, given the marks of each side, and return their number; 0 if too many."""
    length, label = 0, one
    while label > 0:
        length, label = length + 1, forward[label, PARENT]
    if length > len(stops):
        return 0
    for place in range(length - 1, -1, -1):
        stops[place], one = forward[one, NODE], forward[one, PARENT]
    while two > 0:
        if length == len(stops):
            return 0
        stops[length], two, length = backward[two, NODE], backward[two, PARENT], length + 1
    return length


class Listing(NamedTuple):
    """A depth-first search that can pause. By depth: the `path`, the `next_arc` to try, and `numbers` and `triples` as
    in a label. `found` holds the routes, each ended by the depot. `counts` are the depth and the length of `found`."""

    path: np.ndarray
    next_arc: np.ndarray
    numbers: np.ndarray
    triples: np.ndarray
    visited: np.ndarray
    found: np.ndarray
    counts: np.ndarray


@lean_kernel
def list_routes(graph: PricingGraph, backward: LabelBuckets, listing: Listing, limit: float, work: int) -> None:
    """Add to `found` each route without repeats that may cost under `limit`, until the depth is -1, `found` is nearly
    full or the work is done. The backward labels, grown in full, say whether a path can still be completed so."""
    path, numbers, visited, counts = listing.path, listing.numbers, listing.visited, listing.counts
    depot = len(visited) - 1
    while counts[0] >= 0 and backward.counts[WORK] < work and counts[1] + len(path) < len(listing.found):
        depth = counts[0]
        arc, node = listing.next_arc[depth], path[depth]
        if arc == graph.starts[node + 1]:
            visited[node], counts[0] = False, depth - 1
            continue
        listing.next_arc[depth] += 1
        head, arrival = graph.heads[arc], numbers[depth, CLOCK] + graph.step[arc]
        cost = numbers[depth, COST] + graph.cost[arc]
        for resource in range(len(graph.limits)):
            numbers[depth + 1, USED + resource] = numbers[depth, USED + resource] + graph.use[arc, resource]
        numbers[depth + 1, COST], numbers[depth + 1, CLOCK] = cost, arrival
        if visited[head] or not _can_finish(graph, backward, listing, head, limit):
            continue
        if head == depot:
            for place in range(depth):
                listing.found[counts[1] + place] = path[place + 1]
            listing.found[counts[1] + depth], counts[1] = depot, counts[1] + depth + 1
            continue
        slot = 0
        while slot + 1 < graph.windows.shape[1] and arrival > graph.windows[head, slot, 1]:
            slot += 1
        start, triples = max(arrival, graph.windows[head, slot, 0]), listing.triples[depth] & graph.recall[head]
        late = graph.soft[head, 3] * max(0.0, start - graph.soft[head, 1])
        numbers[depth + 1, COST] = cost + late + row_duals(graph, triples & graph.member[head])
        numbers[depth + 1, CLOCK], listing.triples[depth + 1] = start, triples ^ graph.member[head]
        path[depth + 1], listing.next_arc[depth + 1] = head, graph.starts[head]
        visited[head], counts[0] = True, depth + 1


@inner
def _can_finish(graph: PricingGraph, backward: LabelBuckets, listing: Listing, head: int, limit: float) -> bool:
    depth, behind = listing.counts[0], backward.numbers
    here, memory = listing.numbers[depth + 1], 0
    backward.counts[WORK] += 10
    if backward.starts[head] == backward.starts[head + 1] or here[COST] + behind[backward.starts[head], COST] >= limit:
        return False
    for place in range(graph.neighbours.shape[1]):
        memory |= (1 if listing.visited[graph.neighbours[head, place]] else 0) << place
    for two in range(backward.starts[head], backward.starts[head + 1]):
        total = here[COST] + behind[two, COST]
        if total >= limit:
            break
        backward.counts[WORK] += 1
        if here[CLOCK] + behind[two, CLOCK] > 0 or memory & backward.marks[two, MEMORY]:
            continue
        for resource in range(len(graph.limits)):
            total += np.inf if here[USED + resource] + behind[two, USED + resource] > graph.limits[resource] else 0.0
        if total + row_duals(graph, listing.triples[depth] & backward.marks[two, TRIPLES]) < limit:
            return True
    return False
