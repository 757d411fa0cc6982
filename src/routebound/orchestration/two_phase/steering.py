"""What steers the allocation besides real costs: the exit criterion's penalties, and a preference that breaks ties.

None of it reaches a plan's cost, which only the checker computes. Rows here are places, so depots have unused ones.
"""

import math

import numpy as np

from routebound.core.tolerance import LEAST_GAIN, SOLVER_ERROR
from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import CustomerPatterns
from routebound.evaluation.travel import nearest_customers
from routebound.orchestration.reasons.proofs import Proofs

NEIGHBOURS = 8
TIE_BREAK = 1e-3
# A day may take this many visits over its fair share before it counts as crowded, so that small weeks stay together.
SPARE_VISITS = 5


class Steering:
    """By place and day: `barred` visits may not be made, `raised` ones cost extra, and `wanted` ones win ties."""

    def __init__(self, data: ProblemData, group_days: bool) -> None:
        self.problem = problem = data.problem
        self.cost_unit, self.group_days = data.cost_map.unit, group_days
        self.patterns: dict[int, CustomerPatterns] = dict(zip(problem.customer_places, data.patterns, strict=True))
        shape = (len(problem.places), problem.day_count)
        self.barred, self.raised, self.wanted = (np.zeros(shape, dtype=np.bool_) for _ in range(3))
        proofs = Proofs(data)
        for place in problem.customer_places:
            self.barred[place] = np.logical_not(proofs.open_days(place))
        # Enough to make any other set of days the cheaper one.
        self.penalty = np.array([0.0] * len(problem.depots) + [np.ptp(c.cost) + 1 for c in self.patterns.values()])
        self._neighbours = nearest_customers(data.travel, len(problem.depots), NEIGHBOURS + 1)[:, 1:]
        self._quantity = np.zeros(shape)
        self._presence = np.zeros(shape)
        self._fleet = np.array([self._vehicles_on(day) for day in range(problem.day_count)])

    def costs(self) -> np.ndarray:
        """What to add to each visit's cost in the allocation model."""
        steps = [np.diff(np.unique(patterns.cost.round(6))) for patterns in self.patterns.values()]
        smallest = np.concatenate([[1.0], *steps]).min()
        return self.raised * self.penalty[:, None] + ~self.wanted * max(TIE_BREAK * smallest, SOLVER_ERROR)

    def cost_of_moving(self, place: int, day: int) -> float:
        """The real cost of avoiding this day and all that failed before; infinite if a visit would be lost."""
        patterns = self.patterns[place]
        best = self._fewest_missing(place)
        elsewhere = best & ~patterns.visits[:, day] & ~patterns.visits[:, self.raised[place]].any(axis=1)
        return float(patterns.cost[elsewhere].min() - patterns.cost[best].min()) if elsewhere.any() else math.inf

    def fixed_visits(self) -> np.ndarray:
        """By place and day, the visits that no other day can take."""
        fixed = np.zeros_like(self.wanted)
        for place, patterns in self.patterns.items():
            fixed[place] = patterns.visits[self._fewest_missing(place)].all(axis=0)
        return fixed

    def choose(self, places: list[int]) -> None:
        """Give each its cheapest set of days: of equals, the one its neighbours share, unless that crowds a day."""
        ties = {place: self._cheapest(place) for place in places}
        for place, tied in ties.items():
            self._presence[place] = self.patterns[place].visits[tied].mean(axis=0)
            self._quantity[place] = self.patterns[place].quantity[tied].mean(axis=0)
        unit = self._quantity.sum() / max(1.0, self._presence.sum()) or 1.0
        work = self._presence + self._quantity / unit
        fair = work.sum() * self._fleet / max(1, self._fleet.sum()) + 2 * SPARE_VISITS
        booked = work.sum(axis=0) - work[places].sum(axis=0)
        for place in sorted(places, key=lambda place: len(ties[place]) > 1):
            visits, quantity = self.patterns[place].visits[ties[place]], self.patterns[place].quantity[ties[place]]
            crowding = 4 * ((booked + visits + quantity / unit) / fair) ** 8
            company = self._presence[self._neighbours[place]].sum(axis=0) / max(1, self._neighbours.shape[1])
            best = (visits * (crowding - company)).sum(axis=1).argmin() if self.group_days else 0
            self.wanted[place] = self._presence[place] = visits[best]
            self._quantity[place] = quantity[best]
            booked += visits[best] + quantity[best] / unit

    def _fewest_missing(self, place: int) -> np.ndarray:
        patterns = self.patterns[place]
        allowed = ~patterns.visits[:, self.barred[place]].any(axis=1)
        return allowed & (patterns.missing == patterns.missing[allowed].min())

    def _cheapest(self, place: int) -> np.ndarray:
        """The choices of least steered cost, and of those the ones with fewest visits."""
        patterns = self.patterns[place]
        cost = patterns.cost + self.penalty[place] * patterns.visits[:, self.raised[place]].sum(axis=1)
        cost = np.where(self._fewest_missing(place), cost, np.inf)
        tied = np.flatnonzero(cost <= cost.min() * (1 + LEAST_GAIN))
        made = patterns.visits[tied].sum(axis=1)
        return tied[made == made.min()]

    def _vehicles_on(self, day: int) -> int:
        running = (vehicle for vehicle in self.problem.vehicles if self.problem.runs_on(vehicle, day))
        return sum(len(self.problem.customers) if vehicle.count is None else vehicle.count for vehicle in running)
