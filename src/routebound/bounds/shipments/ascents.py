"""The ascent on a problem of shipments. Its walks do not pair, but they keep to the arcs that paired routes can use.

Where a vehicle costs more than the driving, a second ascent bounds the driving of the routes that the first counted.
"""

import math
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.bounds.relaxation.duals import Duals
from routebound.bounds.relaxation.fleet import fleet_rows
from routebound.bounds.relaxation.route_counts import dearest_with, limits_between
from routebound.bounds.relaxations import Relaxations
from routebound.bounds.schedule import Candidate, Relaxation
from routebound.bounds.shipments.pairing import PairedRoads, Pairing, can_pair, paired_roads
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import changed, with_customers
from routebound.evaluation.reachability import Reach
from routebound.evaluation.travel import distances_between, nearest_customers

# A stop is brief if the next can follow within this share of the usual time. Levels of time could not show that.
_BRIEF = 0.05
# The instant bound knows of no waiting and no pairing, so a plan may show that a visit costs up to so many times more.
# A climb that starts too cold for the real costs does not settle.
_DEARER_VISIT = 8
# The count ends where one more route is far off, and a round gains less than this share of the way to it.
_COUNT_TAILED_OFF = 0.05
# The driving is a small part of the cost, so its ascent ends once a round gains less than this share of it.
_DRIVING_TAILED_OFF = 0.005


class PairedArcs(ArcPreprocessor):
    def __init__(self, data: BoundData, pairing: Pairing) -> None:
        super().__init__(data)
        self._pairing = pairing
        self._roads: dict[tuple[object, ...], PairedRoads] = {}

    @cached_property
    def addresses(self) -> list[tuple[np.ndarray, bool]]:
        """The stops of a shipment cannot change places."""
        paired = [stop for stops in self._pairing.shipments for stop in stops]
        return [orders for orders in super().addresses if not np.isin(orders[0], paired).any()]

    def reach(self, group: VehicleGroup) -> Reach:
        return Reach(*(column.copy() for column in self._roads_of(group).reach))

    def barred(self, group: VehicleGroup) -> np.ndarray:
        return ~self._roads_of(group).usable

    def _roads_of(self, group: VehicleGroup) -> PairedRoads:
        key = (group.day, group.driving, group.ends, *group.capacity, group.serves.tobytes())
        if key not in self._roads:
            self._roads[key] = paired_roads(self.data, group, super().reach(group), self._pairing)
        return self._roads[key]


class PairedAscents(Relaxations):
    """On the `copy` of a problem that lacks its shipments."""

    def __init__(self, copy: ProblemData, pairing: Pairing) -> None:
        self.brief = _brief_stops(copy)
        super().__init__(_without(copy, self.brief))
        self.copy = copy
        self.pairing = pairing
        if can_pair(self.data):
            self.preprocessor = PairedArcs(self.data, pairing.without(self.brief))

    def best_duals(self) -> Duals:
        """Those of the stops that are left out have no meaning."""
        duals = super().best_duals()
        return duals._replace(visit=duals.visit * ~self.brief)

    def counting_candidates(self, budget: Budget) -> list[Candidate]:
        def counting(candidate: Candidate) -> Relaxation | None:
            if not self._ascents and budget.run.cost < math.inf:
                planned = budget.run.cost / max(self.data.required_visits.sum(), self.data.size)
                self.visit_cost = float(np.clip(planned, self.visit_cost, _DEARER_VISIT * self.visit_cost))
            ascent = candidate.start()
            # Without loads its levels would count stops, which is slow and says little where there are levels of time.
            is_needless = ascent is self._ascents.get(False) and not candidate.eager and True in self._ascents
            return None if ascent is None or is_needless else _CountingAscent(ascent, self)

        self._candidates = [replace(own, start=partial(counting, own)) for own in self.candidates(budget, ["ascent"])]
        return self._candidates

    def side_ascent(self, budget: Budget, earlier: "PairedAscents | None" = None) -> "SideAscent | None":
        """The first that applies. It goes on from the duals and the memory of the `earlier` problem's."""
        run = budget.run.child(self.data.problem)
        self._ascents = dict(earlier._ascents) if earlier else {}
        eager_first = sorted(self.candidates(replace(budget, run=run), ["ascent"]), key=lambda own: not own.eager)
        ascent = next(filter(None, (candidate.start() for candidate in eager_first)), None)
        return SideAscent(ascent, run) if ascent else None

    @cached_property
    def driving(self) -> "PairedAscents":
        """The same without the part of the fixed cost that all vehicles have."""
        problem = self.copy.problem
        least = min(vehicle.fixed_cost for vehicle in problem.vehicles)
        vehicles = [own.model_copy(update={"fixed_cost": own.fixed_cost - least}) for own in problem.vehicles]
        lighter = ProblemData(changed(problem, vehicles=vehicles), self.copy.travel, self.copy.cost_map)
        return PairedAscents(lighter, self.pairing)


class SideAscent(NamedTuple):
    """An ascent on a part of the cost. It has a run of its own, as its bounds cannot be set beside the plan."""

    ascent: Relaxation
    run: Run

    def advance(self, budget: Budget, turn: Budget) -> None:
        self.run.stopped |= budget.run.done
        with self.run.phase(budget.run.remaining):
            self.ascent.advance(replace(budget, run=self.run), replace(turn, run=self.run))


class _CountingAscent:
    """Any bound says how many whole routes are needed, and each of those pays the least fixed cost."""

    def __init__(self, ascent: Relaxation, problem: PairedAscents) -> None:
        self.bound = -math.inf
        self.finished = False
        self.prospect = 0.0
        self.step_seconds = ascent.step_seconds
        self.duals = ascent.duals
        self._ascent = ascent
        self._problem = problem
        self._fixed_cost = float(problem.data.source.vehicles["fixed_cost"].min())
        self._routes = 0.0
        self._last_gain = 0.0
        self._driving: SideAscent | None = None

    def advance(self, budget: Budget, turn: Budget) -> None:
        before = self._ascent.bound
        (self._driving or self._ascent).advance(budget, turn)
        gain = self._ascent.bound - before
        self.finished = self._ascent.finished
        self.prospect = self._ascent.prospect
        if self._driving:
            self._report(self._routes * self._fixed_cost + self._ascent.bound, budget)
            self.finished |= 0 < gain < _DRIVING_TAILED_OFF * self._ascent.bound
        else:
            self._report(self._ascent.bound, budget)
            self.duals = self._ascent.duals
            self._count(gain, budget)

    def _count(self, gain: float, budget: Budget) -> None:
        data = self._problem.data
        self._routes = limits_between(data, fleet_rows(data, data.groups).limits, self.bound, math.inf)[0].fewest[-1]
        fleet_cost = self._routes * self._fixed_cost
        if not 2 * fleet_cost > self.bound > 0:
            return
        driving = self._problem.driving
        self._report(fleet_cost + driving.bound, budget)
        # The bound rises by whole routes, so it does not show what the ascent gains between them.
        self._last_gain = gain or self._last_gain / 2
        self.prospect = min(self._fixed_cost, self._last_gain / _COUNT_TAILED_OFF)
        to_next = dearest_with(data, self._routes) - self._ascent.bound
        has_tailed_off = to_next > self._fixed_cost / 2 and 0 < gain < _COUNT_TAILED_OFF * to_next
        if self.finished or has_tailed_off or fleet_cost + self._fixed_cost > budget.run.cost:
            driving.data.fewest_routes = self._routes
            if side := driving.side_ascent(budget):
                self._driving = side
                self._ascent = side.ascent
                self.finished = False
                self.prospect = driving.bound

    def _report(self, bound: float, budget: Budget) -> None:
        self.bound = max(self.bound, bound)
        budget.run.raise_bound(self._problem.data.source.safe_bound(self.bound), "ascent")


def _brief_stops(data: ProblemData) -> np.ndarray:
    """By customer, whether it is brief, and leaving it out makes no route dearer."""
    places = data.customers
    if not data.travel.metric or len(places) < 2:
        return np.zeros(len(places), np.bool_)
    nearest = nearest_customers(data.travel, data.depots, 2)[places, 1]
    sites = data.sites[0]
    step = sites.service[places] + data.vehicles["pace"].min() * distances_between(data.travel, places, nearest)
    return (step <= _BRIEF * step.mean()) & ~sites.has_stock[places]


def _without(data: ProblemData, left_out: np.ndarray) -> ProblemData:
    """They keep their numbers, but no vehicle calls and that costs nothing."""
    skipped = {"vehicles": (), "skip_cost": 0.0}
    pairs = zip(data.problem.customers, left_out, strict=True)
    return with_customers(data, data.customers, [own.model_copy(update=skipped) if out else own for own, out in pairs])
