"""Parts of the day, by which a walk over levels of load keeps the order of its windows.

A walk is in the latest part that one of its customers has had to wait for. It may drive an arc only if it would be
in time from the start of that part. Every real route is such a walk.
"""

from typing import NamedTuple

import numpy as np

from routebound.evaluation.reachability import Reach


class DayParts(NamedTuple):
    opens: np.ndarray  # [part]; the first has no start
    first: np.ndarray  # [customer]: the parts in which it can be served
    last: np.ndarray

    @classmethod
    def of(cls, reach: Reach, count: int) -> "DayParts":
        """At most so many. About as many windows close in each, and each starts when some window opens."""
        openings = np.sort(reach.earliest[reach.able])
        closed = np.searchsorted(np.sort(reach.latest[reach.able]), openings)
        wanted = closed.max(initial=0) * np.arange(1, count) / count
        opens = np.append(-np.inf, np.unique(openings[np.searchsorted(closed, wanted[wanted > 0])]))
        first, last = np.searchsorted(opens, [reach.earliest, reach.latest], side="right") - 1
        return cls(opens, first, np.maximum(first, last))

    @property
    def counts(self) -> np.ndarray:
        return self.last - self.first + 1

    def late_share(self, stops: np.ndarray) -> float:
        """Of the visits in these walks, each ended by the depot, those that come after their last part."""
        calls = stops < len(self.first)
        days = len(self.opens) * np.cumsum(~calls)[calls]
        part = np.maximum.accumulate(days + self.first[stops[calls]]) - days
        return float(np.count_nonzero(part > self.last[stops[calls]]) / max(len(part), 1))
