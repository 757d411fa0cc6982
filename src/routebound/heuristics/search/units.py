"""The search's vehicle types: the problem's own, or single units where it matters which vehicle of a type drives."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from routebound.core.problem.plan import NOT_NUMBERED, Tour
from routebound.evaluation.data import ProblemData


class SearchFleet(NamedTuple):
    vehicle: np.ndarray  # [type]: the problem's vehicle type
    unit: np.ndarray  # [type]: which one of those, or NOT_NUMBERED for all
    size: np.ndarray  # [day, type]

    @property
    def by_unit(self) -> bool:
        return bool(self.unit[0] != NOT_NUMBERED)

    def types_of(self, vehicle: np.ndarray, unit: np.ndarray) -> np.ndarray:
        """For the problem's types and units. A unit that is not there, or not numbered, counts as its type's first."""
        first = np.searchsorted(self.vehicle, vehicle)
        is_there = (unit >= 0) & (first + unit < np.searchsorted(self.vehicle, vehicle, side="right"))
        return first + np.where(is_there, unit, 0)

    def to_search(self, tours: Iterable[Tour]) -> list[Tour]:
        return [Tour(int(self.types_of(np.array(t.vehicle), np.array(t.unit))), t.stops, t.day) for t in tours]

    def to_problem(self, tours: Iterable[Tour]) -> list[Tour]:
        return [Tour(int(self.vehicle[t.vehicle]), t.stops, t.day, int(self.unit[t.vehicle])) for t in tours]


def search_fleet(source: ProblemData, most_units: int) -> SearchFleet:
    """With at most so many units of a type beyond the former ones, as the search's work grows with their number."""
    size = source.count[: source.days]
    types = np.arange(size.shape[1])
    if not (source.former.change_cost.any() or (source.days > 1 and source.same_vehicle.any())):
        return SearchFleet(types, np.full(len(types), NOT_NUMBERED), size)
    size = np.minimum(size, max(most_units, source.former.unit.max() + 1))
    counts = np.maximum(size.max(axis=0), 1)
    vehicle = np.repeat(types, counts)
    unit = np.concatenate([np.arange(count) for count in counts])
    return SearchFleet(vehicle, unit, (unit < size[:, vehicle]).astype(np.int64))
