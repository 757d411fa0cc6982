"""One short tour through all customers: nearest neighbour, then 2-opt and Or-opt moves until none helps."""

import numpy as np

from routebound.core.run import Run
from routebound.core.tolerance import LEAST_GAIN
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.legs import distance_on
from routebound.heuristics.papers.batches import BATCH_WORK, in_batches
from routebound.jit.kernels import inline, inner, lean_kernel

NO_ROAD = 1e13
LONGEST_SEGMENT = 3


def giant_tour(day: RouteData, run: Run, near: np.ndarray) -> np.ndarray:
    """The customers in order. The tour starts and ends at the first depot, and is blind to direction."""
    customers = np.arange(day.sites.depots, len(day.sites.service))
    tour = np.concatenate([[0], customers, [0]])
    position = np.zeros(len(day.sites.service), dtype=np.int64)
    position[customers] = np.arange(1, len(customers) + 1)
    in_batches(day, run, lambda first: _go_to_nearest(day, tour, position, near, first), len(customers))
    before = None
    while not np.array_equal(before, tour):  # type: ignore[arg-type]
        before = tour.copy()
        in_batches(day, run, lambda first: _improve(day, tour, position, near, first), len(customers))
    return tour[1:-1]


@lean_kernel
def _go_to_nearest(day: RouteData, tour: np.ndarray, position: np.ndarray, near: np.ndarray, first: int) -> int:
    for at in range(first, len(tour) - 2):
        if day.work[0] > BATCH_WORK:
            return at
        best = 0
        for neighbour in near[tour[at]]:
            if position[neighbour] > at:
                best = position[neighbour]
                break
        if best == 0:
            best, shortest = at + 1, 2 * NO_ROAD
            for other in range(at + 1, len(tour) - 1):
                length = _edge_length(day, tour, at, other)
                if length < shortest:
                    best, shortest = other, length
        tour[at + 1], tour[best] = tour[best], tour[at + 1]
        position[tour[at + 1]], position[tour[best]] = at + 1, best
    return len(tour) - 2


@lean_kernel
def _improve(day: RouteData, tour: np.ndarray, position: np.ndarray, near: np.ndarray, first: int) -> int:
    for at in range(first + 1, len(tour) - 1):
        if day.work[0] > BATCH_WORK:
            return at - 1
        for neighbour in near[tour[at]]:
            for back in range(2):
                edge = position[neighbour] - back
                if not _two_opt(day, tour, position, min(at - back, edge), max(at - back, edge)):
                    _or_opt(day, tour, position, at, edge)
    return len(tour) - 2


@inline
def _two_opt(day: RouteData, tour: np.ndarray, position: np.ndarray, i: int, j: int) -> bool:
    """Replace the edges that leave positions i and j, if that is shorter."""
    removed = _edge_length(day, tour, i, i + 1) + _edge_length(day, tour, j, j + 1)
    if j - i < 2 or _edge_length(day, tour, i, j) + _edge_length(day, tour, i + 1, j + 1) >= removed * (1 - LEAST_GAIN):
        return False
    _reverse(tour, position, i + 1, j)
    return True


@inline
def _or_opt(day: RouteData, tour: np.ndarray, position: np.ndarray, first: int, edge: int) -> None:
    """Move a few stops from position `first` into the edge that leaves position `edge`, if that is shorter."""
    for last in range(first, min(first + LONGEST_SEGMENT, len(tour) - 1)):
        if first - 1 <= edge <= last:
            return
        removed = (
            _edge_length(day, tour, first - 1, first)
            + _edge_length(day, tour, last, last + 1)
            + _edge_length(day, tour, edge, edge + 1)
        )
        straight = _edge_length(day, tour, edge, first) + _edge_length(day, tour, last, edge + 1)
        turned = _edge_length(day, tour, edge, last) + _edge_length(day, tour, first, edge + 1)
        if _edge_length(day, tour, first - 1, last + 1) + min(straight, turned) < removed * (1 - LEAST_GAIN):
            # Turning the segment with all it passes, and then that rest alone, leaves it turned in its new place.
            size = last - first + 1
            low, high = (first, edge) if edge > last else (edge + 1, last)
            landed = high - size + 1 if edge > last else low
            _reverse(tour, position, low, high)
            _reverse(tour, position, low if edge > last else low + size, high - size if edge > last else high)
            if straight < turned:
                _reverse(tour, position, landed, landed + size - 1)
            return


@inner
def _edge_length(day: RouteData, tour: np.ndarray, i: int, j: int) -> float:
    day.work[0] += 1
    return min(distance_on(day, tour[i], tour[j]), distance_on(day, tour[j], tour[i]), NO_ROAD)


@inner
def _reverse(tour: np.ndarray, position: np.ndarray, low: int, high: int) -> None:
    while low < high:
        tour[low], tour[high] = tour[high], tour[low]
        position[tour[low]], position[tour[high]] = low, high
        low, high = low + 1, high - 1
