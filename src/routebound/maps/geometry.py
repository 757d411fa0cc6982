"""Plane geometry on latitudes and longitudes, which is good enough over a few kilometres."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

Point = tuple[float, float]  # latitude, longitude
METRES_PER_DEGREE = 111_195


def metres_between(a: Point, b: Point) -> float:
    across = ((a[1] - b[1] + 180) % 360 - 180) * math.cos(math.radians((a[0] + b[0]) / 2))
    return METRES_PER_DEGREE * math.hypot(a[0] - b[0], across)


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    @classmethod
    def around(cls, points: Iterable[Point]) -> "Box":
        lats, lons = zip(*points, strict=True)
        return cls(min(lats), min(lons), max(lats), max(lons))

    @property
    def middle(self) -> Point:
        return (self.south + self.north) / 2, (self.west + self.east) / 2

    @property
    def diagonal(self) -> float:
        """In metres."""
        return metres_between((self.south, self.west), (self.north, self.east))

    def metres_to(self, point: Point) -> float:
        """0 for a point inside."""
        lat = min(max(point[0], self.south), self.north)
        lon = min(max(point[1], self.west), self.east)
        return metres_between(point, (lat, lon))

    def widened(self, metres: float) -> "Box":
        up = metres / METRES_PER_DEGREE
        across = up / math.cos(math.radians(self.middle[0]))
        return Box(self.south - up, self.west - across, self.north + up, self.east + across)


def in_space(points: np.ndarray) -> np.ndarray:
    """Metres from the Earth's centre, for a k-d tree."""
    lat, lon = np.radians(points).T
    directions = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return directions * math.degrees(METRES_PER_DEGREE)


def thinned(line: np.ndarray, metres: float) -> np.ndarray:
    """The line's ends, and one point for each square of this size that it passes."""
    squares = np.floor(line * (METRES_PER_DEGREE / metres))
    keep = np.ones(len(line), dtype=bool)
    keep[1:-1] = (squares[1:-1] != squares[:-2]).any(axis=1)
    return line[keep]


def inside(points: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The numbers of the points that closed rings enclose, by the even-odd rule.

    `points` are sorted by latitude. `edges` has a row for each segment: its two ends, in any order.
    """
    lats = np.sort(edges[:, :, 0], axis=1)
    starts, stops = np.searchsorted(points[:, 0], lats).T
    first = starts.min()
    enclosed = np.zeros(stops.max() - first, dtype=bool)
    for edge in np.flatnonzero(starts < stops):
        (lat, lon), (other_lat, other_lon) = edges[edge]
        level = points[starts[edge] : stops[edge]]
        crossing = lon + (level[:, 0] - lat) * (other_lon - lon) / (other_lat - lat)
        enclosed[starts[edge] - first : stops[edge] - first] ^= level[:, 1] < crossing
    return first + np.flatnonzero(enclosed)
