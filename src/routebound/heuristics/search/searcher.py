"""One thread's search: the Python side of the compiled loop."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from routebound.core.plan import Tour
from routebound.heuristics.chance import random_state
from routebound.heuristics.search.anneal import anneal, rebuild
from routebound.heuristics.search.layout import NODE, ROUTE, SPOT, TALLY, TUNING, Archive, Draft
from routebound.heuristics.search.pool import empty_pool
from routebound.heuristics.search.rules import Setting
from routebound.heuristics.timing import timing_scratch

NO_PLAN = 2**62
HOLES = 32
PASSING = 6


class Searcher:
    def __init__(self, setting: Setting, tuning: Mapping[str, float], seed: int, stream: int = 0) -> None:
        self.setting, self.rules = setting, setting.rules
        self.places, self.first_head = (int(self.rules.shape[0][key]) for key in ("places", "first_head"))
        self.draft = _empty_draft(setting, random_state(seed, stream))
        self.tally, self.tuning = self.draft.tally[0], self.draft.tuning[0]
        for name, value in tuning.items():
            self.tuning[name] = value
        self.tally["best_missed"], self.tally["best_cost"] = NO_PLAN, math.inf
        draft = self.draft
        self.archive = Archive(
            nodes=draft.nodes.copy(),
            routes=draft.routes.copy(),
            customers=draft.customers.copy(),
            loads=draft.loads.copy(),
            best_next=np.zeros(len(draft.nodes), np.uint32),
            best_vehicle=np.zeros(len(draft.routes), np.int32),
            best_day=np.zeros(len(draft.routes), np.int32),
        )
        self.pool = empty_pool(17 if self.tuning["pool_every"] else 0)
        self.everyone = np.arange(self.rules.sites.depots, self.places, dtype=np.uint32)
        self.seeds = self.everyone

    @property
    def best_rank(self) -> tuple[int, float]:
        """Visits missed, by priority, and cost of the best faultless plan since the last `load`."""
        return int(self.tally["best_missed"]), float(self.tally["best_cost"])

    @property
    def standing(self) -> tuple[int, float]:
        """The same for the accepted plan, with its overloads priced."""
        overload = self.tally["overload_price"] * self.draft.routes["overload"].sum()
        return int(self.tally["missed"] + self.tally["gaps"]), float(self.tally["cost"] + overload)

    def load(
        self,
        tours: Iterable[Tour],
        repair: bool = False,
        customers: np.ndarray | None = None,
        fleet_size: np.ndarray | None = None,
    ) -> None:
        """Start from these tours, with only some of the customers and vehicles if given. `repair` takes any tours."""
        draft, tally = self.draft, self.tally
        self.seeds = self.everyone if customers is None else np.sort(customers).astype(np.uint32)
        draft.customers["active"] = 0
        draft.customers["active"][self.seeds] = 1
        draft.spare[:] = self.fleet_size = self.setting.fleet_size if fleet_size is None else fleet_size
        draft.nodes["route"] = -1
        draft.routes[:] = 0
        draft.routes["vehicle"] = self.archive.best_vehicle[:] = -1
        self.archive.nodes[:], self.archive.routes[:] = draft.nodes, draft.routes
        self._link(self._choose_days(list(tours)))
        self.archive.customers[:] = draft.customers
        chosen = self.rules.choices[draft.customers["choice"][self.seeds]]
        tally["cost"], tally["missed"] = (
            chosen["cost"].sum(),
            chosen["missing"] @ draft.customers["priority"][self.seeds],
        )
        tally["faults"] = tally["gaps"] = tally["visits"] = tally["routes_used"] = 0
        tally["best_missed"], tally["best_cost"] = NO_PLAN, math.inf
        rebuild(self.rules, draft, self.archive, repair)

    def absent(self) -> np.ndarray:
        """The customers who lack a required visit."""
        return self.seeds[self.rules.choices["missing"][self.draft.customers["choice"][self.seeds]] > 0]

    def unvisited(self) -> np.ndarray:
        customers = self.draft.customers[self.seeds]
        return self.seeds[customers["choice"] == customers["first_choice"]]

    def insert(self, customers: np.ndarray) -> None:
        anneal(self.rules, self.draft, self.archive, self.pool, customers, len(customers), math.inf)

    def anneal(self, iterations: int, temperature: float, seeds: np.ndarray | None = None) -> None:
        seeds = self.seeds if seeds is None else seeds
        if len(seeds):
            anneal(self.rules, self.draft, self.archive, self.pool, seeds, iterations, temperature)
            rebuild(self.rules, self.draft, self.archive, False)

    def best_tours(self) -> list[Tour]:
        return self._tours(self.archive.best_next, self.archive.best_vehicle, self.archive.best_day)

    def tours(self) -> list[Tour]:
        """The accepted plan, which may be overloaded."""
        return self._tours(self.draft.nodes["next"], self.draft.routes["vehicle"], self.draft.routes["day"])

    def _tours(self, links: np.ndarray, vehicles: np.ndarray, days: np.ndarray) -> list[Tour]:
        following, tours = links.tolist(), []
        for slot in np.flatnonzero(vehicles >= 0).tolist():
            stops, node = [], following[self.first_head + slot]
            while node < self.first_head:
                stops.append(node % self.places)
                node = following[node]
            tours.append(Tour(int(vehicles[slot]), tuple(stops), int(days[slot])))
        return tours

    def _choose_days(self, tours: list[Tour]) -> list[Tour]:
        """Give each route a vehicle and each customer the best choice within its days; drop the visits left over."""
        spare, customers, choices = self.draft.spare.copy(), self.draft.customers, self.rules.choices
        masks = [0] * self.places
        driven = []
        for vehicle, stops, day in tours:
            if day < len(spare) and spare[day].any():
                vehicle = vehicle if spare[day, vehicle] else int(spare[day].argmax())
                spare[day, vehicle] -= 1
                driven.append(Tour(vehicle, tuple(p for p in dict.fromkeys(stops) if not masks[p] >> day & 1), day))
                for place in stops:
                    masks[place] |= 1 << day
        everyone = customers[self.everyone]
        owner = np.repeat(self.everyone, everyone["end_choice"] - everyone["first_choice"])
        days_kept = np.where(
            choices["days"] & ~np.array(masks)[owner], -1, np.bitwise_count(choices["days"]).astype(int)
        )
        customers["choice"][self.everyone] = np.lexsort((-days_kept, owner))[everyone["first_choice"]]
        chosen = choices["days"][customers["choice"]].tolist()
        kept = [tour._replace(stops=tuple(p for p in tour.stops if chosen[p] >> tour.day & 1)) for tour in driven]
        return [tour for tour in kept if tour.stops]

    def _link(self, tours: list[Tour]) -> None:
        draft, rules = self.draft, self.rules
        origins, targets = [], []
        for slot, (vehicle, stops, day) in enumerate(tours):
            ring = [self.first_head + slot, *(day * self.places + place for place in stops)]
            origins += ring
            targets += ring[1:] + ring[:1]
            draft.routes["vehicle"][slot], draft.routes["day"][slot] = vehicle, day
            draft.spare[day, vehicle] -= 1
        draft.nodes["next"][origins] = targets
        self.tally["slot_end"] = len(tours)
        quantities = rules.sites.demand[:, 0]
        if len(rules.quantities):
            quantities = rules.quantities[draft.customers["choice"]].T.ravel()
        draft.nodes["quantity"][: self.first_head] = quantities


def _empty_draft(setting: Setting, random: np.ndarray) -> Draft:
    rules = setting.rules
    places, days, first_head = (int(rules.shape[0][key]) for key in ("places", "days", "first_head"))
    # A move may hold a few emptied routes open while it starts others.
    slots = max(1, int(np.minimum(setting.fleet_size.sum(axis=1), 2 * places).sum()))
    nodes = np.zeros(first_head + slots, NODE)
    nodes["place"][:first_head] = np.tile(np.arange(places), days)

    def numbers(count: int) -> np.ndarray:
        return np.zeros(count + 1, np.uint32)

    return Draft(
        tally=np.zeros(1, TALLY),
        tuning=np.zeros(1, TUNING),
        random=random,
        nodes=nodes,
        routes=np.zeros(slots, ROUTE),
        customers=setting.customers.copy(),
        loads=np.zeros((slots, rules.capacity.shape[1])),
        spare=setting.fleet_size.copy(),
        pending=numbers(places),
        anchors=numbers(HOLES),
        passing=np.zeros((first_head, PASSING), np.uint32),
        dirty_nodes=numbers(len(nodes)),
        dirty_routes=numbers(slots),
        dirty_customers=numbers(places),
        spots=np.zeros(days, SPOT),
        edges=numbers(2 * places + slots + HOLES + PASSING + 2),
        estimates=np.zeros(2 * places + slots + HOLES + PASSING + 2),
        order=numbers(max(places, slots)),
        numbers=np.zeros(places + 1),
        timing=timing_scratch(rules.sites, places if rules.shape[0]["soft"] else 0),
    )
