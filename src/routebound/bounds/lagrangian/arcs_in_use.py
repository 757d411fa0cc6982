"""The few arcs over which an ascent climbs, and the memory along them."""

import numpy as np

from routebound.bounds.lagrangian.arcs.choice import ScoredArcs
from routebound.bounds.lagrangian.ng_graph import NgMemory
from routebound.bounds.lagrangian.pricer import FAINTEST_FLOW
from routebound.bounds.lagrangian.smooth_dual import SmoothDual, Survey

# Into and out of each customer, so many of the cheapest arcs are used at first.
_FIRST_ARCS = 8
# The nearest always are. Their 2-cycles, and the triangles of the very nearest, are forbidden from the start, as a
# walk that sits on one short cycle makes the dual very steep.
_NEAREST_ARCS = 3
_TRIANGLE_ARCS = 2
# A renewal keeps so many by their flow, and any with this flow, and adds so many by the flow that they would draw.
_KEPT_ARCS = 5
_KEPT_FLOW = 0.03
_NEW_ARCS = 3
# An arc's earlier flow still counts for this share, or the duals would swing between two sets of arcs.
_REMEMBERED_FLOW = 0.3


class ArcsInUse:
    def __init__(self, dual: SmoothDual, memory: NgMemory) -> None:
        self._dual = dual
        self._memory = memory
        size = dual.data.size
        cheapest = ScoredArcs.joined(pricer.arcs.cheapest for pricer in dual.pricers)
        self._nearest = cheapest.best(_NEAREST_ARCS, size)
        self._earlier = ScoredArcs(np.zeros(0, np.int64), np.zeros(0))
        if not any(memory.neighbours):
            memory.forbid_near_cycles(self._nearest, cheapest.best(_TRIANGLE_ARCS, size))
        dual.use_states(memory.states(cheapest.best(_FIRST_ARCS, size)))

    def forbid_cycles(self, survey: Survey, additions: float) -> None:
        """By up to so many additions to the memory for each customer. They count from the next renewal."""
        if survey.samples:
            self._memory.forbid_cycles(_stops(survey), round(additions * self._dual.data.size))

    def forbid_late_paths(self, survey: Survey, additions: float) -> None:
        if survey.samples:
            self._memory.forbid_late_paths(_stops(survey), round(additions * self._dual.data.size))

    def renew(self, survey: Survey) -> None:
        """Straight after the survey."""
        dual = self._dual
        size = dual.data.size
        states = dual.states
        between = np.maximum(states.tails, states.heads) < size
        # As a share of its ends' flows, so that customers with next to none keep their arcs too.
        flow = dual.flow + FAINTEST_FLOW
        least_end = np.minimum(
            np.bincount(states.tails, flow)[states.tails], np.bincount(states.heads, flow)[states.heads]
        )
        used = ScoredArcs.joined([ScoredArcs(states.keys[between], -(flow / least_end)[between]), self._earlier])
        kept = used.scores < -_KEPT_FLOW
        self._earlier = ScoredArcs(used.keys[kept], _REMEMBERED_FLOW * used.scores[kept])
        new = ScoredArcs.joined(survey.promising).best(_NEW_ARCS, size)
        keys = np.concatenate([self._nearest, used.best(_KEPT_ARCS, size), used.keys[kept], new])
        dual.use_states(self._memory.states(keys))


def _stops(survey: Survey) -> np.ndarray:
    return np.concatenate([sample.stops for sample in survey.samples])
