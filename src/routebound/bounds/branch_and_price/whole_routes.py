"""A problem with trips as branch and price sees it: each column is a whole route, with its reloads."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from routebound.bounds.declarations import priced_exactly
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import Duals
from routebound.bounds.relaxation.periods import each_day
from routebound.bounds.schedule import Candidate, Relaxation
from routebound.core.problem.features import Feature
from routebound.core.tolerance import relaxed_limit
from routebound.evaluation.data import ProblemData

if TYPE_CHECKING:
    from routebound.bounds.relaxations import Relaxations

# What fits in memory: the arcs of all groups, by way of each of their reload depots.
_MOST_ARCS = 20_000_000
# A rough guess at the seconds to a first bound, for each cubed customer and each day that is priced.
_FIRST_SECONDS = 2e-6


class WholeRoutes(BoundData):
    """A group's capacity is that of all its trips together, but `largest_capacity` is that of one trip.

    So loads count routes in the fleet's rows, and trips in capacity cuts. Pickups are further load dimensions.
    """

    def __init__(self, source: ProblemData, period_of: np.ndarray | None = None) -> None:
        super().__init__(source, period_of)
        pickups = np.broadcast_to(self.sites[0].pickup[self.places], self.demand.shape)
        self.demand = np.concatenate([self.demand, pickups], axis=2)
        self.groups = [
            group._replace(
                capacity=np.tile(group.capacity, 2) * source.vehicles[group.vehicle].max_trips,
                serves=group.serves & (pickups[0] <= group.capacity).all(axis=1),
            )
            for group in self.groups
        ]

    @cached_property
    def largest_capacity(self) -> np.ndarray:
        kinds = [group.vehicle for group in self.groups]
        return np.tile(relaxed_limit(self.source.capacity[kinds]).max(axis=0, initial=0.0), 2)


def whole_route_candidates(source: ProblemData, trips: "Relaxations") -> list[Candidate]:
    """Branch and price on the real problem, if it fits. It starts from the duals of the relaxation to `trips`."""
    size = len(source.customers)
    ways = np.count_nonzero(source.count[: source.days], axis=0) @ (1 + source.may_reload.sum(axis=1))
    if Feature.SHIPMENTS in source.features or not source.travel.dense or ways * size**2 > _MOST_ARCS:
        return []
    start = partial(_branch_and_price, source, trips)
    return [Candidate(start, _FIRST_SECONDS * size**3 * source.days, hope=0.08, exact=priced_exactly(source))]


def _branch_and_price(source: ProblemData, trips: "Relaxations") -> Relaxation | None:
    from routebound.bounds.branch_and_price.generation import ColumnGeneration
    from routebound.bounds.branch_and_price.tree import BranchAndPrice

    if source.problem.days and source.may_reload.any() and source.sites[0].release.any():
        # A visit that nobody asked for can pay, as it lets a route wait for its goods at a reload depot.
        source = ProblemData(source.problem, source.travel._replace(metric=False), source.cost_map)
    if (days := each_day(source)) is None:
        return None
    data = WholeRoutes(source, days)
    if not data.groups or data.fewest_routes == np.inf:
        return None

    def duals_by_day() -> Duals:
        duals = trips.best_duals()
        return duals._replace(visit=duals.visit[trips.data.period_of])

    return BranchAndPrice(ColumnGeneration(ArcPreprocessor(data), trips.visit_cost), duals_by_day)
