"""The few arcs over which an ascent climbs, and the memory along them."""

import math

import numpy as np

from routebound.bounds.lagrangian.arcs.choice import ScoredArcs
from routebound.bounds.lagrangian.iterate import Iterate
from routebound.bounds.lagrangian.ng_graph import NgMemory
from routebound.bounds.lagrangian.pricer import FAINTEST_FLOW
from routebound.bounds.lagrangian.smooth_dual import SmoothDual, Survey

# Into and out of each customer, so many of the cheapest arcs are used at first.
_FIRST_ARCS = 8
# The nearest always are. Their 2-cycles, and the triangles of the very nearest, are forbidden from the start, as a
# walk that sits on one short cycle makes the dual very steep.
_NEAREST_ARCS = 3
_TRIANGLE_ARCS = 2
# That memory makes a pass so many times slower, and a table so many times larger. Where that is too much, only the
# 2-cycles of the very nearest are forbidden.
_MEMORY_WORK = 2.5
_MEMORY_ROWS = 3.5
# A cell takes 8 bytes.
MOST_CELLS = 120_000_000
# A renewal keeps so many by their flow, and any with this flow, and adds so many by the flow that they would draw.
_KEPT_ARCS = 5
_KEPT_FLOW = 0.03
_NEW_ARCS = 3
# An arc's earlier flow still counts for this share, or the duals would swing between two sets of arcs.
_REMEMBERED_FLOW = 0.3
# A customer keeps at least this share of its flow, as far as its dual is concerned.
_LEAST_KEPT = 0.5


class ArcsInUse:
    def __init__(self, dual: SmoothDual, memory: NgMemory, seconds: float) -> None:
        """An evaluation should take no more than so many `seconds`."""
        self._dual = dual
        self._memory = memory
        size = dual.data.size
        cheapest = ScoredArcs.joined(pricer.arcs.cheapest for pricer in dual.pricers)
        self._nearest = cheapest.best(_NEAREST_ARCS, size)
        near_costs = cheapest.scores[np.searchsorted(cheapest.keys, self._nearest)]
        self.near_cost = float(np.median(near_costs)) if len(near_costs) else math.inf
        self._earlier = ScoredArcs(np.zeros(0, np.int64), np.zeros(0))
        first = cheapest.best(_FIRST_ARCS, size)
        dual.use_states(memory.states(first))
        if not any(memory.neighbours):
            if _MEMORY_WORK * dual.work < seconds and _MEMORY_ROWS * dual.cells < MOST_CELLS:
                memory.forbid_near_cycles(self._nearest, cheapest.best(_TRIANGLE_ARCS, size))
            else:
                memory.forbid_near_cycles(cheapest.best(1, size), first[:0])
            dual.use_states(memory.states(first))

    def forbid_cycles(self, survey: Survey, additions: float) -> None:
        """By up to so many additions to the memory for each customer. They count from the next renewal."""
        if survey.samples:
            self._memory.forbid_cycles(_stops(survey), round(additions * self._dual.data.size))

    def forbid_late_paths(self, survey: Survey, additions: float) -> None:
        if survey.samples:
            self._memory.forbid_late_paths(_stops(survey), round(additions * self._dual.data.size))

    def add_mended(self) -> None:
        """Use the arcs that the last exact pass had to add, until the next renewal."""
        dual = self._dual
        mended = (pricer.mended for pricer in dual.pricers)
        dual.use_states(self._memory.states(np.concatenate([dual.states.keys, *mended])))

    def renewed(self, point: Iterate, temperature: float, survey: Survey) -> Iterate:
        """Take the best arcs, straight after the survey of this iterate. Returns one whose walks weigh about the same.

        Otherwise the little that each visit gains by new arcs would multiply along a route.
        """
        dual = self._dual
        size = dual.data.size
        states = dual.states
        flow = dual.flow + FAINTEST_FLOW
        through = np.bincount(states.heads, flow)
        between = np.maximum(states.tails, states.heads) < size
        # As a share of its ends' flows, so that customers with next to none keep their arcs too.
        share = flow / np.minimum(through[states.tails], through[states.heads])
        used = ScoredArcs.joined([ScoredArcs(states.keys[between], -share[between]), self._earlier])
        kept = used.scores < -_KEPT_FLOW
        self._earlier = ScoredArcs(used.keys[kept], _REMEMBERED_FLOW * used.scores[kept])
        promising = ScoredArcs.joined(survey.promising)
        new = np.sort(promising.best(_NEW_ARCS, size))
        keys = np.concatenate([self._nearest, used.best(_KEPT_ARCS, size), used.keys[kept], new])
        dual.use_states(self._memory.states(keys))

        dropped = ~np.isin(states.keys, dual.states.keys, assume_unique=True)
        lost = np.bincount(states.heads[dropped], flow[dropped], size + 1) / through
        log_factor = np.log(np.maximum(1 - lost[:size], _LEAST_KEPT))
        # An arc that would draw much is put down to the end with the higher dual.
        tails, heads = np.divmod(new, size + 1)
        paid = point.visit.max(axis=0)
        blamed = np.where(paid[tails] > paid[heads], tails, heads)
        log_flow = -math.log(2) * promising.scores[np.searchsorted(promising.keys, new)]
        np.logaddexp.at(log_factor, blamed, log_flow - np.log(through[blamed]))
        return point._replace(visit=point.visit - temperature * log_factor)


def _stops(survey: Survey) -> np.ndarray:
    return np.concatenate([sample.stops for sample in survey.samples])
