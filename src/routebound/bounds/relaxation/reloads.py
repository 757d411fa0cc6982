"""Whole routes of vehicles that reload, for levels of time.

A reload is a stop like a customer's, which a route may make again and again. So the fixed cost, the breaks and the
wait between two trips are all paid. Levels of time do not know the load: each reload makes room for one more.
"""

import numpy as np

from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.bounds.relaxation.periods import VisitPatterns
from routebound.evaluation.arrays import Sites
from routebound.evaluation.data import ProblemData


class RoutesWithReloads(BoundData):
    """The reload depots are the nodes after the customers. `source` has no pickups and no shipments."""

    def __init__(self, source: ProblemData) -> None:
        super().__init__(source)
        self._depots = np.flatnonzero(source.may_reload.any(axis=0))
        self.sites = [self._with_reloads(sites) for sites in self.sites]
        self.places = np.append(self.places, self._depots)
        self.size = len(self.places)
        self.service = self.sites[0].service[self.places]
        self.release = self.sites[0].release[self.places]
        self.demand = np.pad(self.demand, ((0, 0), (0, len(self._depots)), (0, 0)))
        self.patterns = VisitPatterns(*map(np.concatenate, zip(self.patterns, self._no_visits(), strict=True)))
        self.groups = [self._reloading(group) for group in self.groups]

    def _with_reloads(self, sites: Sites) -> Sites:
        source = self.source
        reload_times = np.where(source.may_reload, source.vehicles["reload_time"][:, None], np.inf)
        service = sites.service.copy()
        service[self._depots] = reload_times.min(axis=0)[self._depots]
        windows = sites.windows.copy()
        windows[self._depots] = source.depot_windows[self._depots, None]
        return sites._replace(service=service, windows=windows)

    def _no_visits(self) -> VisitPatterns:
        """A reload is never asked for, and has no price."""
        nodes = np.arange(self.customer_count, self.size)
        by_day = np.zeros((len(nodes), self.days))
        return VisitPatterns(nodes, by_day.astype(np.int16), by_day, np.zeros(len(nodes)), np.zeros(len(nodes)))

    def _reloading(self, group: VehicleGroup) -> VehicleGroup:
        vehicle = self.source.vehicles[group.vehicle]
        return group._replace(
            serves=np.append(group.serves, self.source.may_reload[group.vehicle, self._depots]),
            max_trips=int(vehicle.max_trips),
            load_first=bool(vehicle.load_first),
            unload_last=bool(vehicle.unload_last),
        )
