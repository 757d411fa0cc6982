"""Whole routes from labels: joined across an arc, or listed one by one under a limit on their cost."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.pricing.arc_rules import (
    AT_TAIL,
    CLOCK,
    COST,
    UNTIL,
    PricingGraph,
    carry_over,
    first_arrival,
    last_start,
    meeting_cost,
)
from routebound.bounds.branch_and_price.pricing.labels import ARC, MEMORY, PARENT, TRIPLES, WORK, remembered, row_duals
from routebound.jit.kernels import inline, lean_kernel

# Places in `Listing.counts`.
DEPTH, ARCS_FOUND, ROUTES_FOUND = range(3)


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
    ahead = forward.numbers
    behind = backward.numbers
    least = np.inf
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
                total += meeting_cost(graph, ahead[one], behind[two], arc)
                if total < best:
                    total += row_duals(graph, forward.marks[one, TRIPLES] & backward.marks[two, TRIPLES])
                if total < best:
                    best = cost[arc] = least = total
                    pairs[arc, 0] = forward.label[one]
                    pairs[arc, 1] = backward.label[two]


@lean_kernel
def trace(
    forward: np.ndarray,
    backward: np.ndarray,
    mirrored: np.ndarray,
    middles: np.ndarray,
    pairs: np.ndarray,
    arcs: np.ndarray,
) -> int:
    """Write the arcs of the routes across these `middles`, end to end, for as long as they fit. Returns how many.

    `forward` and `backward` are the marks of each side, and `mirrored` says which arc each of the mirror's stands for.
    """
    count = 0
    for middle in middles:
        one = pairs[middle, 0]
        two = pairs[middle, 1]
        before = _length(forward, one)
        if count + before + 1 + _length(backward, two) > len(arcs):
            break
        for place in range(count + before - 1, count - 1, -1):
            arcs[place] = forward[one, ARC]
            one = forward[one, PARENT]
        arcs[count + before] = middle
        count += before + 1
        while two > 0:
            arcs[count] = mirrored[backward[two, ARC]]
            two = backward[two, PARENT]
            count += 1
    return count


@inline
def _length(marks: np.ndarray, label: int) -> int:
    length = 0
    while label > 0:
        label = marks[label, PARENT]
        length += 1
    return length


class Listing(NamedTuple):
    """A depth-first search that can pause. By depth: the `path`, the `next_arc` to try, and `numbers` and `triples` as
    in a label. `arcs` holds the routes found, end to end, and `costs` what each costs."""

    path: np.ndarray
    next_arc: np.ndarray
    numbers: np.ndarray
    triples: np.ndarray
    visited: np.ndarray
    arcs: np.ndarray
    costs: np.ndarray
    counts: np.ndarray


@lean_kernel
def list_routes(graph: PricingGraph, backward: LabelBuckets, listing: Listing, limit: float, work: int) -> bool:
    """Add each route without repeats that may cost under `limit`, until the depth is -1 or the work is done. Returns
    False if there is no room for them. The backward labels, grown in full, say whether a path can be completed so."""
    counts = listing.counts
    depot = len(listing.visited) - 1
    while counts[DEPTH] >= 0 and backward.counts[WORK] < work:
        depth = counts[DEPTH]
        arc = listing.next_arc[depth]
        node = listing.path[depth]
        if arc == graph.starts[node + 1]:
            listing.visited[node] = False
            counts[DEPTH] -= 1
            continue
        listing.next_arc[depth] += 1
        head = graph.heads[arc]
        if listing.visited[head]:
            continue
        total = _finished_cost(graph, backward, listing, arc, limit)
        if total >= limit:
            continue
        if head != depot:
            _descend(graph, listing, arc)
        elif counts[ROUTES_FOUND] == len(listing.costs) or counts[ARCS_FOUND] + depth >= len(listing.arcs):
            return False
        else:
            for place in range(depth + 1):
                listing.arcs[counts[ARCS_FOUND] + place] = listing.next_arc[place] - 1
            listing.costs[counts[ROUTES_FOUND]] = total
            counts[ARCS_FOUND] += depth + 1
            counts[ROUTES_FOUND] += 1
    return True


@inline
def _descend(graph: PricingGraph, listing: Listing, arc: int) -> None:
    """Go on by this arc, as soon as possible. So earliness is left out."""
    depth = listing.counts[DEPTH]
    head = graph.heads[arc]
    here = listing.numbers[depth]
    there = listing.numbers[depth + 1]
    if not carry_over(graph, here, arc, last_start(graph, here, arc, AT_TAIL), there):
        return
    arrival = first_arrival(graph, here, arc)
    slot = 0
    while slot + 1 < graph.windows.shape[1] and arrival > graph.windows[head, slot, 1]:
        slot += 1
    start = max(arrival, graph.windows[head, slot, 0])
    triples = listing.triples[depth] & graph.recall[head]
    late = graph.soft[head, 3] * max(0.0, start - graph.soft[head, 1])
    there[COST] = here[COST] + graph.cost[arc] + late + row_duals(graph, triples & graph.member[head])
    there[CLOCK] = there[UNTIL] = start
    listing.triples[depth + 1] = triples ^ graph.member[head]
    listing.path[depth + 1] = head
    listing.next_arc[depth + 1] = graph.starts[head]
    listing.visited[head] = True
    listing.counts[DEPTH] += 1


@inline
def _finished_cost(graph: PricingGraph, backward: LabelBuckets, listing: Listing, arc: int, limit: float) -> float:
    """That of some way to finish the path by this arc, if one is under the limit."""
    depth = listing.counts[DEPTH]
    head = graph.heads[arc]
    here = listing.numbers[depth]
    behind = backward.numbers
    so_far = here[COST] + graph.cost[arc]
    backward.counts[WORK] += 10
    if backward.starts[head] == backward.starts[head + 1] or so_far + behind[backward.starts[head], COST] >= limit:
        return np.inf
    arrival = here[CLOCK] + graph.step[arc]
    memory = 0
    for place in range(graph.neighbours.shape[1]):
        memory |= (1 if listing.visited[graph.neighbours[head, place]] else 0) << place
    for two in range(backward.starts[head], backward.starts[head + 1]):
        total = so_far + behind[two, COST]
        if total >= limit:
            break
        backward.counts[WORK] += 1
        if arrival + behind[two, CLOCK] > 0 or memory & backward.marks[two, MEMORY]:
            continue
        total += meeting_cost(graph, here, behind[two], arc)
        total += row_duals(graph, listing.triples[depth] & backward.marks[two, TRIPLES])
        if total < limit:
            return total
    return np.inf
