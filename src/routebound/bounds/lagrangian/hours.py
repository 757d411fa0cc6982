"""The hours that hold for every group on every day, and the paths that break them."""

import numpy as np

from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.fleet import merged_groups
from routebound.evaluation.travel import durations_between

# A longer path takes more memory to forbid than it gains.
_LONGEST_PATH = 12
# A step to or from the depot carries no time on. It is finite, so that it can be added to an infinite time.
_NO_STEP = -1e300


class LenientHours:
    """`times` is [(earliest, latest), customer], counted from the earliest of all. None is later than `span`."""

    def __init__(self, preprocessor: ArcPreprocessor) -> None:
        self._data = data = preprocessor.data
        reaches = [preprocessor.reach(group) for group in merged_groups(data.groups)]
        earliest = np.min([np.where(reach.able, reach.earliest, np.inf) for reach in reaches], axis=0)
        latest = np.max([np.where(reach.able, reach.latest, -np.inf) for reach in reaches], axis=0)
        times = np.where(earliest < np.inf, [earliest, latest], 0.0)
        self.times = np.maximum(times - min(earliest.min(), times.max()), 0.0)
        self.span = float(self.times[self.times < np.inf].max()) or 1.0
        self._pace = min(group.pace for group in data.groups)

    def steps(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The tail's service and the fastest drive."""
        data = self._data
        drive = durations_between(data.lenient_travel, data.places[tails], data.places[heads])
        return data.service[tails] + self._pace * drive

    def late_paths(self, stops: np.ndarray) -> dict[int, np.ndarray]:
        """By length, where the shortest paths begin that miss a window even if they start first thing.

        The walks in `stops` each end at the depot.
        """
        calls = stops < self._data.size
        nodes = np.where(calls, stops, 0)
        earliest, latest = np.where(calls, self.times[:, nodes], [[-np.inf], [np.inf]])
        steps = np.where(calls[:-1] & calls[1:], self.steps(nodes[:-1], nodes[1:]), _NO_STEP)
        walk = np.cumsum(~calls)
        starts = {}
        soonest = earliest
        late = np.zeros(len(stops), np.bool_)
        for arcs in range(1, min(_LONGEST_PATH, len(stops))):
            # By the place where a path of so many arcs ends.
            within = walk[arcs:] == walk[:-arcs]
            soonest = np.maximum(earliest[arcs:], soonest[:-1] + steps[arcs - 1 :])
            shorter = late[1:] | late[:-1]
            late = (soonest > latest[arcs:]) & within
            starts[arcs + 1] = np.flatnonzero(late & ~shorter & calls[:-arcs])
            late |= shorter
        return starts
