"""How long workers search between two meetings. Meetings mend the regions' borders, but no one searches during them."""

from routebound.orchestration.workers.pacing import USUAL_ITERATIONS_PER_SECOND, Pacer

# How often in a round the regions are drawn anew, or the islands all take up the leader's plan.
REGION_MEETINGS = 120
ISLAND_MEETINGS = 8
# A task lasts at least so many times its overhead: all that its meeting takes but the search itself.
OVERHEADS_A_TASK = 10
# If that allows, it lasts no longer than this, which is the most that a dead worker or Ctrl-C can then cost.
_LONGEST_TASK_SECONDS = 5.0
# The workers meet only if the time left is at least so many overheads.
_OVERHEADS_LEFT = 3
# The last task of a round may be this much longer, so that no short one follows it.
_LAST_TASK = 1.5
# Until it is measured, and under `iterations`, the overhead is taken to be this, and this for each place on each day.
_LEAST_OVERHEAD = 0.002
_OVERHEAD_A_NODE = 5e-6


class Meetings:
    def __init__(self, nodes: int) -> None:
        self._guess = _LEAST_OVERHEAD + _OVERHEAD_A_NODE * nodes
        self.overhead = self._guess
        self._measured_in_round = False

    def begin_round(self) -> None:
        """One slow meeting must not rule out all others."""
        if not self._measured_in_round:
            self.overhead = max(self._guess, self.overhead / 2)
        self._measured_in_round = False

    def measure(self, overhead: float) -> None:
        self.overhead = (self.overhead + overhead) / 2
        self._measured_in_round = True

    def next_share(self, pacer: Pacer, meetings: int) -> float:
        """The share of the pacer that the next tasks get, if they should meet so often. 0 if too little is left."""
        whole = pacer.whole
        overhead = self._guess if whole.counted else self.overhead
        seconds = whole.iterations / USUAL_ITERATIONS_PER_SECOND
        seconds = seconds if whole.counted else min(seconds, whole.seconds)
        left = 1 - pacer.progress
        if not whole.counted and left * seconds < _OVERHEADS_LEFT * overhead:
            return 0.0
        share = max(min(seconds / meetings, _LONGEST_TASK_SECONDS), OVERHEADS_A_TASK * overhead) / seconds
        return left if left < _LAST_TASK * share else share
