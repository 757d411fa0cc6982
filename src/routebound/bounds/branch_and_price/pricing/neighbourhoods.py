"""The memory of ng-routes."""

import numpy as np

from routebound.bounds.relaxation.data import BoundData

_FIRST_NEIGHBOURS = 8
_MOST_NEIGHBOURS = 40


class NgNeighbourhoods:
    """Whom a route remembers at each customer: at first the nearest, later also those it was seen to cycle through."""

    def __init__(self, data: BoundData) -> None:
        size = data.size
        distance = data.lenient_travel.distance[0][data.places][:, data.places]
        apart = np.minimum(distance, distance.T) - np.eye(size)
        self._counts = np.full(size, min(size, _FIRST_NEIGHBOURS))
        self.neighbours = np.full((size + 1, min(size, _MOST_NEIGHBOURS)), size, dtype=np.int64)
        self.bit = np.full((size + 1, size + 1), -1, dtype=np.int8)
        nearest = np.argsort(apart, axis=1, kind="stable")[:, :_FIRST_NEIGHBOURS]
        self.neighbours[:size, :_FIRST_NEIGHBOURS] = nearest
        self.bit[np.arange(size)[:, None], nearest] = np.arange(nearest.shape[1])

    def forbid_cycles(self, stops: tuple[int, ...], most: int) -> bool:
        """Rule out the route's shortest cycle, if no customer on it must then remember over `most`."""
        last_seen: dict[int, int] = {}
        cycles = []
        for place, stop in enumerate(stops):
            if stop in last_seen:
                cycles.append(stops[last_seen[stop] : place])
            last_seen[stop] = place
        for repeated, *between in sorted(cycles, key=len):
            forgetful = [node for node in set(between) if self.bit[node, repeated] < 0]
            if (self._counts[forgetful] < min(most, self.neighbours.shape[1])).all():
                self.neighbours[forgetful, self._counts[forgetful]] = repeated
                self.bit[forgetful, repeated] = self._counts[forgetful]
                self._counts[forgetful] += 1
                return True
        return False

    def allows(self, stops: tuple[int, ...]) -> bool:
        if len(set(stops)) == len(stops):
            return True
        remembered: set[int] = set()
        for stop in stops:
            if stop in remembered:
                return False
            remembered = {node for node in remembered if self.bit[stop, node] >= 0} | {stop}
        return True
