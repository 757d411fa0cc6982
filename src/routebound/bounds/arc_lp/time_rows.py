"""Time in the arc LP. A row says that by some moment, no more routes have left a customer than have come.

Rows at the same moments for everyone make the flows run through layers of time. A row at a moment of one customer's
own cuts off the paths through it that would be too late.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.arc_lp.model import Arcs
from routebound.bounds.arc_lp.pricing import Stops
from routebound.core.tolerance import INTERIOR_GAP, LAST_DIGITS, TERM_ERROR, TINY


class TimeRows(NamedTuple):
    """Sorted by customer, then by moment."""

    customer: np.ndarray
    moment: np.ndarray

    @classmethod
    def none(cls) -> "TimeRows":
        return cls(np.zeros(0, dtype=np.int64), np.zeros(0))

    def joined(self, more: "TimeRows") -> "TimeRows":
        pairs = np.unique(np.column_stack([np.append(*both) for both in zip(self, more, strict=True)]), axis=0)
        return TimeRows(pairs[:, 0].astype(np.int64), pairs[:, 1].copy())

    def of(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of a place in `nodes` and a row of the node there."""
        first, end = (np.searchsorted(self.customer, nodes, side) for side in ("left", "right"))
        places = np.repeat(np.arange(len(nodes)), end - first)
        return places, np.arange(len(places)) + np.repeat(end - np.cumsum(end - first), end - first)


def timed_copies(stops: Stops, rows: TimeRows, arcs: Arcs) -> tuple[np.ndarray, sparse.csr_array]:
    """An arc can start first thing, or just after any moment of its tail. Returns the arc of each such copy that no
    later one makes needless, and its entries as [copy, row]."""
    earliest, latest = np.append(stops.earliest, 0.0), np.append(stops.latest, np.inf)
    later, row = rows.of(arcs.tails)
    arc = np.append(np.arange(len(arcs.tails)), later)
    start = np.append(earliest[arcs.tails], rows.moment[row] * (1 + LAST_DIGITS) + TINY)
    order = np.lexsort((start, arc))
    order = order[(start + arcs.step[arc] <= latest[arcs.heads[arc]])[order]]
    arc, start = arc[order], start[order]
    came = _by_then(rows, arcs.heads[arc], np.maximum(start + arcs.step[arc], earliest[arcs.heads[arc]]))
    moments_met = np.diff(came.indptr)
    needed = np.append((arc[1:] != arc[:-1]) | (moments_met[1:] != moments_met[:-1]), True)[: len(arc)]
    return arc[needed], (came - _by_then(rows, arcs.tails[arc], start))[needed]


def _by_then(rows: TimeRows, nodes: np.ndarray, times: np.ndarray) -> sparse.csr_array:
    places, row = rows.of(nodes)
    met = times[places] <= rows.moment[row]
    return sparse.csr_array((np.ones(met.sum()), (places[met], row[met])), shape=(len(nodes), len(rows.moment)))


def layers(stops: Stops, count: int) -> TimeRows:
    """Rows that split the customers with narrow windows into so many layers of equal size."""
    width = stops.latest - stops.earliest
    narrow = width < 0.5 * width.max()
    if narrow.sum() < count:
        return TimeRows.none()
    moments = np.unique(np.quantile((stops.earliest + width / 2)[narrow], np.arange(1, count) / count))
    customer, moment = np.nonzero((stops.earliest[:, None] <= moments) & (moments < stops.latest[:, None]))
    return TimeRows(customer, moments[moment])


def late_paths(stops: Stops, arcs: Arcs, flow: np.ndarray) -> TimeRows:
    """For each customer, the moment by which the most flow must leave that cannot have come."""
    arcs, flow = arcs.only(flow > INTERIOR_GAP), flow[flow > INTERIOR_GAP]
    earliest, latest = np.append(stops.earliest, 0.0), np.append(stops.latest, np.inf)
    departures = np.minimum(latest[arcs.tails], latest[arcs.heads] - arcs.step) * (1 + TERM_ERROR) + TERM_ERROR
    customer, moment = np.append(arcs.heads, arcs.tails), np.append(earliest[arcs.tails] + arcs.step, departures)
    order = np.lexsort((moment, customer))
    order = order[customer[order] < len(stops.place)]
    # Each customer's flows cancel, so the running sum starts afresh at the next.
    excess = np.cumsum(np.append(-flow, flow)[order])
    worst = np.argsort(-excess, kind="stable")[: (excess > 0.05).sum()]
    found = order[worst[np.unique(customer[order[worst]], return_index=True)[1]]]
    found = found[(earliest[customer[found]] <= moment[found]) & (moment[found] < latest[customer[found]])]
    return TimeRows(customer[found], moment[found])
