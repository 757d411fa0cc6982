"""Each person's customers, as the map draws them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from routebound.report.page.map_data import route_colour
from routebound.report.people import Person

_CORNERS_OF_A_TRIANGLE = 3


def territory_data(people: Sequence[Person], points: list[list[float]]) -> list[dict[str, Any]]:
    return [
        {
            "number": person.number,
            "name": person.name,
            "colour": route_colour(person.number - 1),
            "places": person.places,
            "outline": _outline(person.places, np.array(points)),
        }
        for person in people
    ]


def _outline(places: list[int], points: np.ndarray) -> list[int]:
    """The places at the corners of their convex hull; all of them where they span no area."""
    from scipy.spatial import ConvexHull, QhullError

    if len(places) <= _CORNERS_OF_A_TRIANGLE:
        return places
    try:
        return [places[corner] for corner in ConvexHull(points[places]).vertices]
    except QhullError:
        return places
