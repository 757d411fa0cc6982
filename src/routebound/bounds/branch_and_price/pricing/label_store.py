"""Room for labels, grown on demand up to a cap on memory."""

import numpy as np

from routebound.bounds.branch_and_price.pricing.arc_rules import CLOCK, COST, UNTIL, USED, PricingGraph
from routebound.bounds.branch_and_price.pricing.joins import LabelBuckets
from routebound.bounds.branch_and_price.pricing.labels import (
    FINISHED,
    FULL,
    MADE,
    MARKS,
    NODE,
    PAUSED,
    SETTLED,
    WAITING,
    WORK,
    CompletionBounds,
    Labels,
    grow,
)
from routebound.bounds.relaxation.budget import Budget, OutOfBudgetError

MOST_BYTES = 250_000_000
_FIRST_COUNT = 32_768
_FIRST_PER_NODE = 64
WORK_PER_CALL = 30_000_000
SECONDS_PER_WORK = 5e-9


class TooManyLabelsError(OutOfBudgetError):
    """Labelling would need more memory than it may have."""


class LabelStore:
    """The labels of one direction. Each search reuses the arrays of the last."""

    def __init__(self, nodes: int) -> None:
        self.labels = _empty(nodes, _FIRST_COUNT, _FIRST_PER_NODE, USED)

    def fill(
        self, graph: PricingGraph, rest: CompletionBounds, horizon: float, beam: int, budget: Budget
    ) -> LabelBuckets:
        """Grow all paths from the depot."""
        labels = self.labels
        first = first_label(graph)
        if labels.numbers.shape[1] != len(first):
            labels = _empty(len(labels.stock), _FIRST_COUNT, _FIRST_PER_NODE, len(first))
        for array in (labels.marks[0], labels.queue[:1], labels.stock, labels.recent, labels.counts):
            array.fill(0)
        labels.numbers[0] = first
        labels.marks[0, NODE] = len(labels.stock) - 1
        labels.bar.fill(np.inf)
        labels.counts[MADE] = labels.counts[WAITING] = 1
        while True:
            before = labels.counts[WORK]
            status = grow(graph, rest, labels, horizon, beam, before + WORK_PER_CALL)
            budget.charge(1e-4 + SECONDS_PER_WORK * (labels.counts[WORK] - before))
            if status == FINISHED:
                self.labels = labels
                return _buckets(labels)
            if status != PAUSED:
                labels = _enlarged(labels, status)


def first_label(graph: PricingGraph) -> np.ndarray:
    """The numbers of the path that has not left the depot."""
    numbers = np.zeros(USED + len(graph.at_least))
    numbers[CLOCK] = numbers[UNTIL] = graph.windows[-1, 0, 0]
    numbers[USED:] = graph.floor[-1]
    return numbers


def _buckets(labels: Labels) -> LabelBuckets:
    settled = np.flatnonzero(labels.marks[: labels.counts[MADE], SETTLED])
    order = settled[np.lexsort((labels.numbers[settled, COST], labels.marks[settled, NODE]))]
    starts = np.searchsorted(labels.marks[order, NODE], np.arange(len(labels.stock) + 1))
    return LabelBuckets(starts, labels.numbers[order], labels.marks[order], order, labels.marks, labels.counts)


def _empty(nodes: int, count: int, per_node: int, width: int) -> Labels:
    return Labels(
        numbers=np.empty((count, width)),
        marks=np.empty((count, MARKS), dtype=np.int64),
        queue=np.empty(count, dtype=np.int64),
        due=np.empty(count),
        front=np.empty((nodes, per_node, width)),
        front_marks=np.empty((nodes, per_node, 2), dtype=np.int64),
        stock=np.zeros(nodes, dtype=np.int64),
        bar=np.empty(nodes),
        recent=np.empty((nodes, 256), dtype=np.int32),
        counts=np.zeros(3, dtype=np.int64),
    )


def _enlarged(labels: Labels, status: int) -> Labels:
    count, width = labels.numbers.shape
    nodes, per_node = labels.front.shape[:2]
    if status == FULL:
        count *= 2
    else:
        per_node *= 2
    if 8 * (count * (width + MARKS + 2) + nodes * per_node * (width + 2)) > MOST_BYTES:
        raise TooManyLabelsError
    larger = _empty(nodes, count, per_node, width)
    for old, new in zip(labels, larger, strict=True):
        new[tuple(map(slice, old.shape))] = old
    return larger
