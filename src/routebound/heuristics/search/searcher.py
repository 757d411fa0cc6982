"""One thread's search: the Python side of the compiled loop."""

import math
from collections.abc import Iterable

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.heuristics.search.layout import (
    Insertion,
    Node,
    OnBoard,
    RouteSlot,
    SavedSolutions,
    Tally,
    TripNode,
    WorkingSolution,
)
from routebound.heuristics.search.loading import fewest_routes, fitted_tours
from routebound.heuristics.search.main_loop import anneal, rebuild
from routebound.heuristics.search.pool import empty_pool
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.heuristics.search.tuning import tuning_of
from routebound.jit.rng import random_state

NO_PLAN = 2**62
# How many holes a move remembers, and how many far legs a node does.
HOLES, FAR_LEGS = 32, 6
SAMPLED_RISES = 1_000


class Searcher:
    def __init__(self, prepared: PreparedSearch, seed: int, stream: int = 0, pool_every: int = 0) -> None:
        self.prepared, self.data = prepared, prepared.data
        self.places, self.first_head = (int(self.data.shape[0][key]) for key in ("places", "first_head"))
        self.depots, self.first_reload = self.data.sites.depots, int(self.data.shape[0]["first_reload"])
        self.plan = _empty_solution(prepared, random_state(seed, stream), pool_every)
        self.tally, self.tuning = self.plan.tally[0], self.plan.tuning[0]
        self.tally["best_missed"], self.tally["best_cost"] = NO_PLAN, math.inf
        self.tuning["least_absence"] = prepared.customers["absence"][self.depots :].min()
        plan = self.plan
        self.saved = SavedSolutions(
            nodes=plan.nodes.copy(),
            routes=plan.routes.copy(),
            customers=plan.customers.copy(),
            loads=plan.loads.copy(),
            changed_nodes=np.zeros(len(plan.nodes) + 1, np.uint32),
            is_changed=np.zeros(len(plan.nodes), np.int8),
            best_next=np.zeros(len(plan.nodes), np.uint32),
            best_place=np.zeros(len(plan.nodes), np.uint32),
            best_vehicle=np.full(len(plan.routes), -1, np.int32),
            best_day=np.zeros(len(plan.routes), np.int32),
        )
        self.limit_routes(prepared.most_routes)
        self.pool = empty_pool(17 if self.tuning["pool_every"] else 0)
        self.everyone = np.arange(self.data.sites.depots, self.places, dtype=np.uint32)
        self.seeds, self._moves_since_rebuild = self.everyone, 0

    @property
    def best_rank(self) -> tuple[int, float]:
        """Visits missed, by priority, and cost of the best faultless plan since the last `load`."""
        return int(self.tally["best_missed"]), float(self.tally["best_cost"])

    @property
    def standing(self) -> tuple[int, float]:
        """The same for the accepted plan, with its overloads priced."""
        overload = self.tally["overload_price"] * self.plan.routes["overload"].sum()
        return int(self.tally["missed"] + self.tally["missing_arcs"]), float(self.tally["cost"] + overload)

    def load(
        self,
        tours: Iterable[Tour],
        repair: bool = False,
        customers: np.ndarray | None = None,
        fleet_size: np.ndarray | None = None,
    ) -> None:
        """Start from these tours, with only some of the customers and vehicles if given. `repair` takes any tours."""
        plan, tally = self.plan, self.tally
        self.seeds = self.everyone if customers is None else np.sort(customers).astype(np.uint32)
        self.seeds = self.seeds[~self.prepared.kept[self.seeds]]
        plan.customers["active"] = 0
        plan.customers["active"][self.seeds] = 1
        plan.spare[:] = self.fleet_size = self.prepared.fleet_size if fleet_size is None else fleet_size
        plan.nodes["route"] = -1
        plan.routes[:] = 0
        plan.routes["vehicle"] = self.saved.best_vehicle[:] = -1
        self.saved.routes[:], self.saved.is_changed[:] = plan.routes, 0
        self._link(fitted_tours(self.data, plan, tours))
        absent, plan.customers["listed_absent"] = self.absent(), 0
        plan.absent[: len(absent)], plan.customers["listed_absent"][absent], tally["absent"] = absent, 1, len(absent)
        self.saved.nodes[:], self.saved.customers[:] = plan.nodes, plan.customers
        chosen = self.data.patterns[plan.customers["pattern"][self.seeds]]
        tally["cost"] = chosen["cost"].sum()
        tally["missed"] = chosen["missing"].astype(np.int64) @ plan.customers["priority"][self.seeds]
        tally["faults"] = tally["missing_arcs"] = tally["visits"] = tally["routes_used"] = 0
        tally["fewest_routes"] = fewest_routes(self.data, self.seeds, self.fleet_size)
        # A region's cost is not known before it is loaded, so its first routes must not pass for those of a cheap plan.
        tally["cost_elsewhere"] = 0.0 if customers is None else math.inf
        tally["changed_nodes"] = tally["first_free_slot"] = 0
        tally["best_missed"], tally["best_cost"] = NO_PLAN, math.inf
        rebuild(self.data, plan, self.saved, self.pool, repair)

    def return_to_best(self) -> None:
        elsewhere = float(self.tally["cost_elsewhere"])
        self.load(self.best_tours(), customers=self.seeds, fleet_size=self.fleet_size)
        self.tally["cost_elsewhere"] = elsewhere

    def limit_routes(self, most: int | None) -> None:
        """On each day, from the next `load` on."""
        self.plan.reserve[:] = 0 if most is None else np.maximum(self.prepared.fleet_size.sum(axis=1) - most, 0)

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
        unfilled, self.tally["rises"] = int(self.tally["rises"]), 0
        return self.plan.rises[unfilled:].copy()

    def best_tours(self) -> list[Tour]:
        saved = self.saved
        return self._tours(saved.best_next, saved.best_place, saved.best_vehicle, saved.best_day)

    def tours(self) -> list[Tour]:
        """The accepted plan, which may be overloaded."""
        nodes, routes = self.plan.nodes, self.plan.routes
        return self._tours(nodes["next"], nodes["place"], routes["vehicle"], routes["day"])

    def _tours(self, links: np.ndarray, places: np.ndarray, vehicles: np.ndarray, days: np.ndarray) -> list[Tour]:
        following, place_of, tours = links.tolist(), (places % self.places).tolist(), []
        for slot in np.flatnonzero(vehicles[: self.data.shape[0]["slots"]] >= 0).tolist():
            stops, node = [], following[self.first_head + slot]
            while node < self.first_head:
                stops.append(place_of[node])
                node = following[node]
            tours.append(Tour(int(vehicles[slot]), tuple(stops), int(days[slot])))
        return tours

    def _link(self, tours: list[Tour]) -> None:
        plan, data = self.plan, self.data
        origins, targets, reloads = [], [], iter(range(self.first_reload + self.depots, self.first_head))
        for slot, (vehicle, stops, day, _) in enumerate(tours):
            ring = [self.first_head + slot]
            for place in stops:
                if place >= self.depots:
                    ring.append(day * self.places + place)
                elif (node := next(reloads, None)) is not None:
                    plan.nodes["place"][node] = plan.nodes["entry"][node] = self.places + place
                    ring.append(node)
            origins += ring
            targets += ring[1:] + ring[:1]
            plan.routes["vehicle"][slot], plan.routes["day"][slot] = vehicle, day
            plan.routes["kept"][slot] = self.prepared.kept[list(stops)].any()
            plan.spare[day, vehicle] -= 1
        plan.nodes["next"][origins] = targets
        self.tally["slot_end"] = len(tours)
        quantities = data.sites.demand[: self.first_reload, 0]
        if len(data.quantities):
            stock = data.quantities[plan.customers["pattern"]].T.ravel()
            quantities = np.where(data.sites.has_stock[: self.first_reload], stock, quantities)
        plan.nodes["quantity"][: self.first_reload] = quantities


def _empty_solution(prepared: PreparedSearch, random: np.ndarray, pool_every: int) -> WorkingSolution:
    data = prepared.data
    places, days, first_head = (int(data.shape[0][key]) for key in ("places", "days", "first_head"))
    slots = int(data.shape[0]["slots"]) + len(data.vehicles)
    nodes = Node.zeros(first_head + slots)
    nodes["place"][:first_head] = nodes["entry"][:first_head] = data.sites.place
    traced = len(nodes) * int(data.shape[0]["by_trip"])
    reloads = first_head - days * places
    if reloads:
        proposed = nodes[days * places :][: data.sites.depots]
        proposed["place"] = proposed["entry"] = places + np.arange(data.sites.depots)
    room = 2 * places + 2 * reloads + slots + HOLES + FAR_LEGS + 2

    def numbers(count: int) -> np.ndarray:
        return np.zeros(count + 1, np.uint32)

    return WorkingSolution(
        tally=Tally.zeros(1),
        tuning=tuning_of(data, pool_every),
        random=random,
        nodes=nodes,
        routes=RouteSlot.zeros(slots),
        customers=prepared.customers.copy(),
        loads=np.zeros((slots, data.capacity.shape[1])),
        trips=TripNode.zeros(traced),
        on_board=OnBoard.zeros(traced * data.capacity.shape[1]).reshape(traced, data.capacity.shape[1]),
        spare=prepared.fleet_size.copy(),
        reserve=np.zeros(days, np.int64),
        pending=numbers(places),
        absent=numbers(places),
        holes=numbers(HOLES),
        far_legs=np.zeros((first_head, FAR_LEGS), np.uint32),
        dirty_nodes=numbers(len(nodes)),
        dirty_routes=numbers(slots),
        dirty_customers=numbers(places),
        rises=np.zeros(SAMPLED_RISES),
        insertions=Insertion.zeros(days),
        edges=numbers(room),
        estimates=np.zeros(room),
        order=numbers(max(places + reloads + 2, slots)),
        trip=numbers(places),
        stretch=numbers(places + 2),
        best_stretches=np.zeros((days, places + 2), np.uint32),
        peaks=np.zeros(data.capacity.shape[1]),
        evaluator=prepared.evaluator.for_another_thread(),
    )
