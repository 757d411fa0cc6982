"""A point of the Lagrangian dual, and what pricing finds there."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.duals import CapacityCuts


class Iterate(NamedTuple):
    """Duals, in units of a visit's cost. All but `visit` must not be negative."""

    visit: np.ndarray  # [period, customer]: a period is a day, or all the days if they share their duals
    sides: np.ndarray  # each pricer's side limits in turn
    fleet: np.ndarray  # the covers, then the fewest and the most routes
    cuts: CapacityCuts
    entry: np.ndarray  # [cut]
    likely: np.ndarray  # [group]: the share of its free vehicles that run when a route just breaks even

    @property
    def vector(self) -> np.ndarray:
        return np.concatenate([self.visit.ravel(), self.sides, self.fleet, self.entry])

    def at(self, vector: np.ndarray) -> "Iterate":
        visit, sides, fleet, entry = np.split(vector, np.cumsum([self.visit.size, len(self.sides), len(self.fleet)]))
        return self._replace(visit=visit.reshape(self.visit.shape), sides=sides, fleet=fleet, entry=entry)


class WalkSample(NamedTuple):
    """Walks of one group, drawn by their weights."""

    group: int
    period: int
    routes: float  # the group's, which they stand for together
    response: float  # how many more routes it would run if each gained the temperature
    stops: np.ndarray  # end to end, each walk ended by the depot
    surprise: np.ndarray  # [walk]: minus the log of its chance
    others: np.ndarray  # [walk, dual]: how often it is paid each dual of the sides and the fleet
    customer_count: int  # later stops have no dual


class FleetCut(NamedTuple):
    """An exact pricing: no plan costs less than `constant + route_costs @ routes by group`."""

    constant: float
    route_costs: np.ndarray
