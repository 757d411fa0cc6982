"""One thread's search: the Python side of the compiled loop."""

import math
from collections.abc import Iterable

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.heuristics.search.loading import TourFitter, fewest_routes
from routebound.heuristics.search.main_loop import anneal, rebuild
from routebound.heuristics.search.memory import SAMPLED_RISES, archive_for, empty_solution
from routebound.heuristics.search.pool import empty_pool
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.jit.rng import random_state

# The visits missed by a search that has had no faultless plan yet.
NO_PLAN = 2**62
# The pool has 2 to this power entries, which takes 10 MB.
_POOL_BITS = 17


class Searcher:
    def __init__(self, prepared: PreparedSearch, seed: int, stream: int = 0, pool_every: int = 0) -> None:
        self.prepared = prepared
        self.data = prepared.data
        self.plan = empty_solution(prepared, random_state(seed, stream), pool_every)
        self.saved = archive_for(self.plan)
        self.pool = empty_pool(_POOL_BITS if pool_every else 0)
        self.tally = self.plan.tally[0]
        self.tuning = self.plan.tuning[0]
        self._shape = self.data.shape
        self.everyone = np.arange(self._shape.depots, self._shape.places, dtype=np.uint32)
        self.seeds = self.everyone[~prepared.kept[self.everyone]]
        self._fitter = TourFitter(self.data, self.plan)
        self._moves_since_rebuild = 0
        self._forget_best()
        self.limit_fleet(prepared.fleet.size, prepared.most_routes)

    @property
    def best_rank(self) -> tuple[int, float]:
        """Visits missed, by priority, and cost of the best faultless plan since the last `load`."""
        return int(self.tally["best_missed"]), float(self.tally["best_cost"])

    @property
    def standing(self) -> tuple[int, float]:
        """The same for the accepted plan, with its overloads priced."""
        overload = self.tally["overload_price"] * self.plan.routes["overload"].sum()
        return int(self.tally["missed"] + self.tally["missing_arcs"]), float(self.tally["cost"] + overload)

    def limit_fleet(self, fleet_size: np.ndarray, most_routes: int | None = None) -> None:
        """From the next `load` on, use only these vehicles, and at most so many of them on a day."""
        self._fleet_size = fleet_size
        self.plan.reserve[:] = 0 if most_routes is None else np.maximum(fleet_size.sum(axis=1) - most_routes, 0)

    def load(self, tours: Iterable[Tour], repair: bool = False) -> None:
        """Start from these tours. `repair` takes any tours."""
        self._clear()
        self._load_fitted(self._fitter.fitted(tours), repair)

    def reload(self, tours: list[Tour]) -> None:
        """The same, and on a single day quicker, for tours that searchers made with this fleet."""
        if self._shape.days > 1:
            self.load(tours)
            return
        self._clear()
        self._fitter.take_as_they_are(tours)
        self._load_fitted(tours, False)

    def _load_fitted(self, tours: list[Tour], repair: bool) -> None:
        plan = self.plan
        self._link(tours)
        self._load_stock()
        self._list_absent()
        self._count_totals()
        self.saved.nodes[:] = plan.nodes
        self.saved.customers[:] = plan.customers
        rebuild(self.data, plan, self.saved, self.pool, repair)

    def absent(self) -> np.ndarray:
        """The customers who lack a required visit."""
        return self.seeds[self.data.patterns["missing"][self.plan.customers["pattern"][self.seeds]] > 0]

    def unvisited(self) -> np.ndarray:
        customers = self.plan.customers[self.seeds]
        is_first = customers["first_in_shipment"] == self.seeds
        return self.seeds[is_first & (customers["pattern"] == customers["first_pattern"])]

    def insert(self, customers: np.ndarray) -> None:
        anneal(self.data, self.plan, self.saved, self.pool, customers, len(customers), 0.0, True)

    def anneal(self, iterations: int, temperature: float) -> None:
        if len(self.seeds):
            anneal(self.data, self.plan, self.saved, self.pool, self.seeds, iterations, temperature, False)
            # Clearing the float drift takes a pass over the whole plan.
            self._moves_since_rebuild += iterations
            if self._moves_since_rebuild > self.tally["visits"]:
                rebuild(self.data, self.plan, self.saved, self.pool, False)
                self._moves_since_rebuild = 0

    def sample_rises(self, iterations: int) -> np.ndarray:
        """Descend, and return what the moves that were refused would have added to the cost."""
        self.tally["rises"] = SAMPLED_RISES
        self.anneal(iterations, 0.0)
        unfilled = int(self.tally["rises"])
        self.tally["rises"] = 0
        return self.plan.rises[unfilled:].copy()

    def best_tours(self) -> list[Tour]:
        return self._tours(self.saved.best_next, self.saved.best_place, self.saved.best_vehicle)

    def tours(self) -> list[Tour]:
        """The accepted plan, which may be overloaded."""
        return self._tours(self.plan.nodes["next"], self.plan.nodes["place"], self.plan.routes["vehicle"])

    def _tours(self, links: np.ndarray, places: np.ndarray, vehicles: np.ndarray) -> list[Tour]:
        following = links.tolist()
        place_of = (places % self._shape.places).tolist()
        first_head = self._shape.first_head
        tours = []
        for slot in np.flatnonzero(vehicles[: self._shape.slots] >= 0).tolist():
            stops = []
            node = following[first_head + slot]
            while node < first_head:
                stops.append(place_of[node])
                node = following[node]
            tours.append(Tour(int(vehicles[slot]), tuple(stops), slot % self._shape.days))
        return tours

    def _forget_best(self) -> None:
        self.tally["best_missed"] = NO_PLAN
        self.tally["best_cost"] = math.inf
        self.tally["changed_nodes"] = 0
        self.saved.is_changed[:] = 0
        self.saved.best_vehicle[:] = -1

    def _clear(self) -> None:
        plan = self.plan
        plan.customers["active"] = plan.customers["charged"] = 0
        plan.customers["active"][self.seeds] = 1
        plan.fleet[:] = plan.spare[:] = self._fleet_size
        plan.first_free[:] = np.arange(self._shape.days)
        plan.day_visits[:] = 0
        plan.nodes["route"] = -1
        plan.routes[:] = 0
        plan.routes["vehicle"] = -1
        plan.routes["day"] = np.arange(len(plan.routes)) % self._shape.days
        self.saved.routes[:] = plan.routes
        self.tally["slot_end"] = 0
        self._forget_best()

    def _link(self, tours: list[Tour]) -> None:
        plan = self.plan
        shape = self._shape
        free_reloads = iter(range(shape.first_reload + shape.depots, shape.first_head))
        origins = []
        targets = []
        for tour in tours:
            slot = int(plan.first_free[tour.day])
            ring = [shape.first_head + slot]
            for place in tour.stops:
                if place >= shape.depots:
                    ring.append(tour.day * shape.places + place)
                elif (node := next(free_reloads, None)) is not None:
                    plan.nodes["place"][node] = plan.nodes["entry"][node] = shape.places + place
                    ring.append(node)
            origins += ring
            targets += ring[1:] + ring[:1]
            plan.routes["vehicle"][slot] = tour.vehicle
            plan.routes["kept"][slot] = self.prepared.kept[list(tour.stops)].any()
            plan.spare[tour.day, tour.vehicle] -= 1
            plan.slot_of[tour.day, tour.vehicle] = slot
            plan.first_free[tour.day] += shape.days
            self.tally["slot_end"] = max(self.tally["slot_end"], slot + 1)
        plan.nodes["next"][origins] = targets

    def _load_stock(self) -> None:
        """What a visit takes from a stock depends on the pattern."""
        customers = self.plan.customers
        for place in np.flatnonzero(customers["has_stock"]).tolist():
            pattern = self.data.patterns[customers["pattern"][place]]
            entries = slice(pattern["first"], pattern["end"])
            nodes = self.data.pattern_days[entries] * self._shape.places + place
            self.plan.nodes["quantity"][nodes] = self.data.pattern_loads[entries]

    def _list_absent(self) -> None:
        absent = self.absent()
        self.plan.absent[: len(absent)] = absent
        self.plan.customers["listed_absent"] = 0
        self.plan.customers["listed_absent"][absent] = 1
        self.tally["absent"] = len(absent)

    def _count_totals(self) -> None:
        """All but those of the routes, which `rebuild` adds."""
        plan = self.plan
        tally = self.tally
        chosen = self.data.patterns[plan.customers["pattern"][self.seeds]]
        plan.busiest[:] = (plan.fleet - plan.spare).max(axis=0)
        tally["cost"] = chosen["cost"].sum() + plan.busiest @ self.data.vehicles["horizon_cost"]
        tally["missed"] = chosen["missing"].astype(np.int64) @ plan.customers["priority"][self.seeds]
        tally["faults"] = tally["missing_arcs"] = tally["visits"] = tally["routes_used"] = 0
        tally["fewest_routes"] = fewest_routes(self.data, self.seeds, self._fleet_size)
