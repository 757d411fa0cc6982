"""Where each place is drawn: on the earth, on a plane, or in a sketch made from the distances."""

import numpy as np

from routebound.core.problem import Problem

_PLANE_SIZE = 1000
_PIVOTS = 60


def positions(problem: Problem) -> tuple[str, list[list[float]]]:
    """The kind of map ("earth", "plane" or "sketch"), and each place as [up, across]."""
    if all(place.lat is not None for place in problem.places):
        points = np.array([[place.lat, place.lon] for place in problem.places], dtype=float)
        return "earth", beside(points, points[0, 1]).round(6).tolist()
    distances = problem.roads_of(problem.vehicles[0]).distances
    if distances is None or all(place.x is not None for place in problem.places):
        return "plane", _fitted(np.array([[place.y, place.x] for place in problem.places], dtype=float))
    return "sketch", _fitted(_sketch(distances))


def beside(points: np.ndarray, longitude: float) -> np.ndarray:
    """The points within half a turn of a longitude, which keeps neighbours across the date line together."""
    turns = np.round((points[:, 1] - longitude) / 360)
    return np.column_stack([points[:, 0], points[:, 1] - 360 * turns])


def _fitted(points: np.ndarray) -> list[list[float]]:
    moved = points - points.min(axis=0)
    return (moved * _PLANE_SIZE / (moved.max() or 1)).round(3).tolist()


def _sketch(distances: np.ndarray) -> np.ndarray:
    """Classical scaling on the distances to a few pivots, which is quick at any size."""
    pivots = np.unique(np.linspace(0, len(distances) - 1, _PIVOTS).astype(int))
    apart = np.minimum(distances[:, pivots], distances[pivots].T)
    apart[pivots, np.arange(len(pivots))] = 0
    squares = np.minimum(apart, 1.5 * apart[np.isfinite(apart)].max()) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((len(distances), 2))
    points[:, : len(strengths)] = directions[:, :2] * np.sqrt(strengths[:2])
    return points[:, ::-1]
