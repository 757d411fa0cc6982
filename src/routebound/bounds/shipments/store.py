"""The memory of a labelling, and running one within a budget."""

import numpy as np

from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.shipments.labels import (
    FULL,
    NONE,
    PAUSED,
    Network,
    OpenState,
    Pruning,
    StoreCounts,
    WalkLabel,
    WalkStore,
    grow,
)

SECONDS_PER_WORK = 1.2e-8
_WORK_PER_CALL = 3_000_000
# With their states, the most labels take about 300 MB. A store that fills up is replaced by one so many times larger.
_FEWEST_LABELS = 2**13
_MOST_LABELS = 2**21
_GROWTH = 4
_OPEN_PER_STATE = 6


class Labellings:
    """One for each kind of run, as their sizes differ widely. All groups share them."""

    def __init__(self) -> None:
        self.guessing = Labelling()
        self.backward = Labelling()
        self.forward = Labelling()


class Labelling:
    """`store` holds the labels of the last run, and `work` is what that took. Its arrays serve the next run too."""

    def __init__(self) -> None:
        self.work = 0
        self.store = _empty_store(_FEWEST_LABELS)

    def run(self, network: Network, pruning: Pruning, budget: Budget, seconds: float) -> int:
        """How it ended. It is left PAUSED once its counted work passes so many `seconds`."""
        while True:
            size = len(self.store.labels)
            self.store = self.store._replace(
                progress=StoreCounts.zeros(1),
                used=np.empty((size, len(network.limits))),
                trial=np.empty(len(network.latest), np.int32),
            )
            self.store.slots.fill(NONE)
            pruning.beam_scores.fill(np.inf)
            self.work = 0
            status = PAUSED
            while status == PAUSED and self.work * SECONDS_PER_WORK <= seconds:
                status = grow(network, pruning, self.store, self.work + _WORK_PER_CALL)
                done_before = self.work
                self.work = int(self.store.progress[0].work)
                budget.charge((self.work - done_before) * SECONDS_PER_WORK)
            if status != FULL or size >= _MOST_LABELS:
                return status
            self.store = _empty_store(_GROWTH * size)

    @property
    def labels(self) -> np.ndarray:
        return self.store.labels[: self.store.progress[0].labels]

    def walk(self, number: int) -> tuple[int, ...]:
        nodes = self.store.labels["node"]
        parents = self.store.labels["parent"]
        stops = []
        while parents[number] != NONE:
            stops.append(int(nodes[number]))
            number = parents[number]
        return tuple(reversed(stops))


def _empty_store(size: int) -> WalkStore:
    return WalkStore(
        progress=StoreCounts.zeros(1),
        labels=np.empty(size, WalkLabel.dtype),
        used=np.empty((size, 0)),
        totals=np.empty(size),
        states=np.empty(size, OpenState.dtype),
        slots=np.empty(2 * size, np.int32),
        open=np.empty(_OPEN_PER_STATE * size, np.int32),
        queue=np.empty(size, np.int32),
        queue_times=np.empty(size),
        trial=np.empty(0, np.int32),
    )
