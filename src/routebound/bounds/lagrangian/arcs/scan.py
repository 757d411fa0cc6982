"""A search of all arcs between customers for those of least score, in about linear time.

An arc's score is the least, over levels, of the tail's `prefix`, the arc's cost, and the head's `onward` cost at the
level to which it rises. A cell of heads is passed over if even its nearest point and least onward costs score too high.
That needs onward costs that never fall as the level rises.
"""

import math
from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.arcs.cells import CellTree
from routebound.bounds.lagrangian.arcs.costs import MOST_ARC_COST, ArcRates, arc_cost, arc_rise, side_cost
from routebound.bounds.lagrangian.completion import NEVER, POSSIBLE
from routebound.bounds.relaxation.usable_arcs import ArcLimits, usable_arc
from routebound.core.tolerance import TERM_ERROR
from routebound.evaluation.reachability import ROUNDING_LOSS
from routebound.jit.kernels import inline, inner, lean_kernel
from routebound.jit.lanes import LANES, any_less, greater, least_lane, lesser, load, store

_DISTANCE, _DURATION = range(2)
# Looking at a head or a cell takes as long as so many blocks of levels.
_BLOCKS_PER_LOOK = 12
# A level that weighs so little beside the best is not worth its power.
_FAINTEST_LEVEL_BITS = -8


class ScanTables(NamedTuple):
    """Rows of levels end in a block that is all NEVER."""

    prefix: np.ndarray  # [tail, level]
    onward: np.ndarray  # [head, level], less the head's dual and those of all cuts that it is in
    last: np.ndarray  # [head]: its last level
    cell_onward: np.ndarray  # the same by cell, the best of its customers
    cell_last: np.ndarray
    cell_latest: np.ndarray
    coldness: float  # what a unit of cost counts for in the rows
    known_starts: np.ndarray  # [tail + 1]: the arcs to pass over
    known_heads: np.ndarray
    cut_starts: np.ndarray  # [customer + 1]: the cuts that it is in
    cuts: np.ndarray
    cut_duals: np.ndarray  # [cut]


class ScanScratch(NamedTuple):
    known_from: np.ndarray  # [head]: the last tail from which it is known
    shared_duals: np.ndarray  # [cut]: its dual if the tail is in it, and else 0
    cell_legs: np.ndarray  # [cell, _DISTANCE or _DURATION]: with a matrix, the least from the tail
    waiting: np.ndarray  # [place, (cell, low, high)]: with the tail's levels at which it may hold an arc worth finding
    waiting_scores: np.ndarray

    @classmethod
    def of(cls, tree: CellTree, cuts: int) -> "ScanScratch":
        cells = len(tree.low)
        depth = cells.bit_length()
        known_from = np.full(len(tree.order), -1)
        return cls(known_from, np.zeros(cuts), np.zeros((cells, 2)), np.zeros((depth, 3), np.int64), np.zeros(depth))


class FoundArcs(NamedTuple):
    """By tail, the best first. A place that is not filled keeps the head -1, and the score that an arc must beat."""

    heads: np.ndarray
    scores: np.ndarray


@lean_kernel
def scan_arcs(
    limits: ArcLimits,
    rates: ArcRates,
    tree: CellTree,
    tables: ScanTables,
    scratch: ScanScratch,
    tails: np.ndarray,
    found: FoundArcs,
    mending: bool,
    most_looks: int,
) -> int:
    """Fill `found` for these tails. Returns the work done, in blocks of levels.

    If `mending`, each arc that scores below 0 raises the tail's prefix until it does not, and is found only then.
    Otherwise the arcs that are found get the soft minimum over the levels as their score.
    A tail is left after looking at `most_looks` cells and heads, the likeliest first.
    """
    leaves = len(tree.starts) - 1
    work = 0
    for tail in tails:
        low = 0
        high = tables.prefix.shape[1] - LANES - 1
        while low <= high and tables.prefix[tail, low] > POSSIBLE:
            low += 1
        while low <= high and tables.prefix[tail, high] > POSSIBLE:
            high -= 1
        if low > high or limits.earliest[tail] == np.inf:
            continue
        _begin_tail(limits, tree, tables, scratch, tail)
        _put_waiting(scratch, 0, 1, (-np.inf, low, high))
        depth = 1
        looks = 0
        while depth and looks < most_looks:
            depth -= 1
            cell = scratch.waiting[depth, 0]
            levels = (scratch.waiting[depth, 1], scratch.waiting[depth, 2])
            to_beat = 0.0 if mending else found.scores[tail, -1]
            if scratch.waiting_scores[depth] >= to_beat:
                continue
            looked = looks
            if cell >= leaves:
                for member in range(tree.starts[cell - leaves], tree.starts[cell - leaves + 1]):
                    _try_head(limits, rates, tables, scratch, tail, tree.order[member], levels, found, mending)
                    looks += 1
            else:
                first = _cell_score(limits, rates, tree, tables, scratch, tail, 2 * cell, levels, to_beat)
                second = _cell_score(limits, rates, tree, tables, scratch, tail, 2 * cell + 1, levels, to_beat)
                # The better half goes on top.
                _put_waiting(scratch, depth + (first[0] < second[0]), 2 * cell, first)
                _put_waiting(scratch, depth + (not first[0] < second[0]), 2 * cell + 1, second)
                depth += 2
                looks += 2
            work += (looks - looked) * (_BLOCKS_PER_LOOK + (levels[1] - levels[0]) // LANES)
        for slot in range(0 if mending else found.heads.shape[1]):
            if found.heads[tail, slot] >= 0:
                found.scores[tail, slot] -= _bits_of_other_levels(
                    limits, rates, tables, tail, found.heads[tail, slot], low, high
                )
        for place in range(tables.cut_starts[tail], tables.cut_starts[tail + 1]):
            scratch.shared_duals[tables.cuts[place]] = 0.0
    return work


@inline
def _put_waiting(scratch: ScanScratch, place: int, cell: int, scored: tuple[float, int, int]) -> None:
    scratch.waiting_scores[place], scratch.waiting[place, 1], scratch.waiting[place, 2] = scored
    scratch.waiting[place, 0] = cell


@inner
def _begin_tail(limits: ArcLimits, tree: CellTree, tables: ScanTables, scratch: ScanScratch, tail: int) -> None:
    for arc in range(tables.known_starts[tail], tables.known_starts[tail + 1]):
        scratch.known_from[tables.known_heads[arc]] = tail
    for place in range(tables.cut_starts[tail], tables.cut_starts[tail + 1]):
        scratch.shared_duals[tables.cuts[place]] = tables.cut_duals[tables.cuts[place]]
    if not limits.travel.dense:
        return
    leaves = len(tree.starts) - 1
    legs = scratch.cell_legs
    origin = limits.place[tail]
    for leaf in range(leaves):
        distance = duration = np.inf
        for member in range(tree.starts[leaf], tree.starts[leaf + 1]):
            target = limits.place[tree.order[member]]
            distance = min(distance, limits.travel.distance[limits.profile, origin, target])
            duration = min(duration, limits.travel.duration[limits.profile, origin, target])
        legs[leaves + leaf, _DISTANCE] = distance
        legs[leaves + leaf, _DURATION] = duration
    for cell in range(leaves - 1, 0, -1):
        for measure in range(2):
            legs[cell, measure] = min(legs[2 * cell, measure], legs[2 * cell + 1, measure])


@inline
def _cell_score(
    limits: ArcLimits,
    rates: ArcRates,
    tree: CellTree,
    tables: ScanTables,
    scratch: ScanScratch,
    tail: int,
    cell: int,
    levels: tuple[int, int],
    to_beat: float,
) -> tuple[float, int, int]:
    """No arc from the tail into the cell scores less. Then, of these levels, the first and last that may do."""
    low, high = levels
    if limits.travel.dense:
        distance = scratch.cell_legs[cell, _DISTANCE]
        duration = scratch.cell_legs[cell, _DURATION]
    else:
        distance = duration = _distance_to_box(limits, tree, tail, cell)
    step = limits.service[tail] + limits.pace * duration
    if distance == np.inf or limits.earliest[tail] + step > tables.cell_latest[cell]:
        return np.inf, low, high
    cost = min(rates.distance_cost * distance + rates.time_cost * step, MOST_ARC_COST)
    cost += side_cost(rates, distance, step)
    rise = arc_rise(rates, tail, step)
    top = min(high, tables.cell_last[cell] - rise)
    cost *= tables.coldness
    width = tables.prefix.shape[1]
    least = lesser(NEVER, NEVER)
    first = high
    last = low
    for level in range(low, top + 1, LANES):
        scores = (
            load(tables.prefix, tail * width + level) + load(tables.cell_onward, cell * width + rise + level) + cost
        )
        least = lesser(least, scores)
        if any_less(scores, to_beat):
            first = min(first, level)
            last = min(level + LANES - 1, high)
    return least_lane(least), first, last


@inline
def _distance_to_box(limits: ArcLimits, tree: CellTree, tail: int, cell: int) -> float:
    """On the globe it is a chord, which is shorter than the way along the ground."""
    travel = limits.travel
    square = 0.0
    for axis in range(tree.low.shape[1]):
        here = travel.points[limits.place[tail], axis]
        square += max(tree.low[cell, axis] - here, here - tree.high[cell, axis], 0.0) ** 2
    straight = math.sqrt(square) * (travel.radius if travel.radius > 0 else 1.0)
    return max(straight * (1 - TERM_ERROR) - ROUNDING_LOSS[travel.rounding], 0.0)


@inline
def _least_sum(prefix: np.ndarray, tail: int, onward: np.ndarray, row: int, rise: int, low: int, top: int) -> float:
    width = prefix.shape[1]
    least = lesser(NEVER, NEVER)
    for level in range(low, top + 1, LANES):
        least = lesser(least, load(prefix, tail * width + level) + load(onward, row * width + rise + level))
    return least_lane(least)


@inner
def _bits_of_other_levels(
    limits: ArcLimits, rates: ArcRates, tables: ScanTables, tail: int, head: int, low: int, high: int
) -> float:
    """By how much the soft minimum of an arc's scores over the levels lies below the least."""
    rise = arc_rise(rates, tail, usable_arc(limits, tail, head)[1])
    top = min(high, tables.last[head] - rise)
    least = _least_sum(tables.prefix, tail, tables.onward, head, rise, low, top)
    weight = 0.0
    for level in range(low, top + 1):
        bits = least - (tables.prefix[tail, level] + tables.onward[head, level + rise])
        if bits > _FAINTEST_LEVEL_BITS:
            weight += math.exp(bits * math.log(2))
    return math.log(max(weight, 1.0)) / math.log(2)


@inline
def _try_head(
    limits: ArcLimits,
    rates: ArcRates,
    tables: ScanTables,
    scratch: ScanScratch,
    tail: int,
    head: int,
    levels: tuple[int, int],
    found: FoundArcs,
    mending: bool,
) -> None:
    low, high = levels
    if scratch.known_from[head] == tail:
        return
    distance, step = usable_arc(limits, tail, head)
    if distance == np.inf:
        return
    cost = arc_cost(limits, rates, tail, head, distance, step) + side_cost(rates, distance, step)
    # An arc within a cut's set does not enter it.
    for place in range(tables.cut_starts[head], tables.cut_starts[head + 1]):
        cost += scratch.shared_duals[tables.cuts[place]]
    cost *= tables.coldness
    rise = arc_rise(rates, tail, step)
    top = min(high, tables.last[head] - rise)
    score = _least_sum(tables.prefix, tail, tables.onward, head, rise, low, top) + cost
    if mending and score < 0:
        width = tables.prefix.shape[1]
        for level in range(low, top + 1, LANES):
            way_on = load(tables.onward, head * width + rise + level) + cost
            store(tables.prefix, tail * width + level, greater(load(tables.prefix, tail * width + level), 0.0 - way_on))
    slot = found.heads.shape[1] - 1
    if score < found.scores[tail, slot]:
        while slot > 0 and score < found.scores[tail, slot - 1]:
            found.heads[tail, slot] = found.heads[tail, slot - 1]
            found.scores[tail, slot] = found.scores[tail, slot - 1]
            slot -= 1
        found.heads[tail, slot] = head
        found.scores[tail, slot] = score
