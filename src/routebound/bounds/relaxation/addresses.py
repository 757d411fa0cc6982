"""Orders at one address. Some best plan serves them in a set order, so that no relaxed route can cycle among them."""

from collections import defaultdict

import numpy as np

from routebound.evaluation.data import ProblemData

# Orders may differ in these and still change places within a route. If only in the first few, also between routes.
_NAMES = ("id", "name", "info")
_ANY_ORDER: tuple[str, ...] = (
    *_NAMES,
    "demand",
    "skip_cost",
    "vehicles",
    "frequency",
    "min_gap",
    "patterns",
    "visit_cost",
    "overdue",
)
_ANY_ORDER += ("every", "same_vehicle", "former_visits", "change_cost")


def interchangeable_orders(data: ProblemData) -> list[tuple[np.ndarray, bool]]:
    """Sets of customers of which those that follow each other in a route may as well do so by rising number.

    Where they are marked as identical, a customer may as well be followed by none of the set but the next.
    """
    travel = data.travel
    if travel.dense:
        together = (travel.distance[0] == 0)[data.depots :, data.depots :].sum(axis=1) > 1
    else:
        _, address, orders = np.unique(travel.points[data.depots :], axis=0, return_inverse=True, return_counts=True)
        together = orders[address.ravel()] > 1
    found = defaultdict(list)
    for number in np.flatnonzero(together).tolist():
        place = data.depots + number
        roads = (
            legs.tobytes()
            for matrix in (travel.distance, travel.duration)
            if travel.dense
            for legs in (matrix[:, place], matrix[:, :, place])
        )
        rules = (value for key, value in data.problem.customers[number] if key not in _ANY_ORDER)
        found[(*roads, *rules)].append(number)
    sets = []
    for members in (members for members in found.values() if len(members) > 1):
        kinds = {tuple(value for key, value in data.problem.customers[n] if key not in _NAMES) for n in members}
        orders_here = [data.problem.customers[number] for number in members]
        # Among orders that both deliver and pick up, the sequence decides the peak load.
        if not any(any(own.pickup) and (any(own.demand) or own.has_stock) for own in orders_here):
            sets.append((np.array(members), len(kinds) == 1 and not data.problem.days))
    return sets
