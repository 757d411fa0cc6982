"""Number the customers so that neighbours on the map are neighbours in memory, which the processor's cache rewards."""

from collections.abc import Iterable

from routebound.core.plan import Tour
from routebound.core.problem import Problem
from routebound.instances.travel import nearest_customers, travel_of


class Renumbered:
    """`problem` is the same problem with its customers in another order."""

    def __init__(self, problem: Problem) -> None:
        depots = len(problem.depots)
        nearby = nearest_customers(travel_of(problem), depots, 9)[:, ::-1].tolist()
        order: dict[int, None] = {}
        waiting = list(problem.customer_places)
        while waiting:
            if (place := waiting.pop()) not in order:
                order[place] = None
                waiting += nearby[place]
        self.problem = problem.subset(order)
        self._original = [*range(depots), *order]

    def original(self, tours: Iterable[Tour]) -> list[Tour]:
        return [tour._replace(stops=tuple(self._original[stop] for stop in tour.stops)) for tour in tours]
