"""Segments: what a run of consecutive stops adds up to, in a form that merges in constant time.

This is the concatenation of Kindervater and Savelsbergh (1997), which PyVRP also prices its moves by.
"""

from typing import NamedTuple

from routebound.core.tolerance import heuristic_time
from routebound.evaluation.arrays import Sites, Vehicle
from routebound.jit.kernels import inline


class Segment(NamedTuple):
    distance: float
    busy: float  # driving and service, without waiting
    ready: float  # the earliest time at which it can end
    due: float  # the latest time at which it can start, if it is to be on time everywhere


@inline
def merge(first: Segment, distance: float, drive: float, second: Segment) -> Segment:
    """One segment, a leg, then the other. They are on time if `first.ready + drive <= second.due`."""
    return Segment(
        first.distance + distance + second.distance,
        first.busy + drive + second.busy,
        max(first.ready + drive + second.busy, second.ready),
        min(first.due, second.due - drive - first.busy),
    )


@inline
def duration(segment: Segment) -> float:
    """When it starts as late as it can."""
    return max(segment.busy, segment.ready - segment.due)


@inline
def start_segment(vehicle: Vehicle, opens: float) -> Segment:
    return Segment(0.0, 0.0, opens, vehicle.last_departure)


@inline
def end_segment(vehicle: Vehicle) -> Segment:
    return Segment(0.0, 0.0, vehicle.earliest_end, vehicle.closes)


@inline
def visit_segment(sites: Sites, row: int, arrival: float) -> Segment:
    """A visit in the first window that has not closed by `arrival`, or else in the last."""
    slot = 0
    while slot + 1 < sites.window_count[row] and arrival > heuristic_time(sites.windows[row, slot, 1]):
        slot += 1
    closes = heuristic_time(sites.windows[row, slot, 1]) if sites.window_count[row] else -1.0
    return Segment(0.0, sites.service[row], sites.windows[row, slot, 0] + sites.service[row], closes)
