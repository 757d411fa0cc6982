"""A whole search on one thread: a first plan, then cooling, with the prices of broken rules steered between batches."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.heuristics.search import cooling
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.heuristics.search.searcher import NO_PLAN, Searcher
from routebound.jit.rng import uniforms

# The clock is read after so many insertions into a first plan.
_INSERTIONS_PER_BATCH = 500
# The first iterations, up to this many and in at most so many batches, measure what moves cost.
_SAMPLED_MOVES = 1_500
_SAMPLING_BATCHES = 6
# Where like vehicles are this full, the loads set the number of routes, and a bonus for routes only spoils the packing.
_FULL_SHARE = 0.75
# The first and the least price of overloading a vehicle by a mean visit's load, in units of temperature.
_FIRST_OVERLOAD_PRICE = 20.0
_LEAST_OVERLOAD_PRICE = 0.01
# On a day it is also at least this many times what a far route of its own costs for each unit of its capacity.
_ROOM_COSTS = 1.8
# A route is far if it costs more than those to this share of the customers.
_FAR_SHARE = 0.9
# To forbid an overload, that by the largest load costs so many missed visits.
_FORBIDDING_OVERLOAD = 1e9
# Until this share of a round, a search without a complete plan bends the rules to find one.
_PERSISTENCE = 0.75
# Each try raises an absent customer's price by this share of its first.
_ABSENCE_STEP = 0.002
# All the rises are halved once one price is so many times its first.
_MOST_ABSENCE = 30
# Meanwhile a leg with no road is cheap and forbidden by turns, for so many batches each.
_MISSING_ARC_BATCHES = 4
# Cheap, it counts as so many of the longest legs. Forbidden, it costs so many missed visits.
_CHEAP_MISSING_ARC = 3
_FORBIDDEN_MISSING_ARC = 100
# A run that is resumed counts its moves from a random number below this, which sets where its seeds begin to drift.
_DRIFT_STARTS = 2**30
# To shed overloads, their price rises by this factor before each of at most so many batches of so many moves.
_SHEDDING_RISE = 1.25
_SHEDDING_BATCHES = 20
_SHEDDING_MOVES = 100


class RoundScales(NamedTuple):
    """The scales and prices of a round under way, with which another run can go on with it."""

    unit: float
    weekday_cost: float
    repeats: float
    routes_are_full: bool
    route_bonus_scale: float
    overload_price: float
    least_price: float


class AnnealingRun:
    def __init__(self, prepared: PreparedSearch, seed: int, stream: int, pool_every: int = 0) -> None:
        self.prepared = prepared
        self.searcher = Searcher(prepared, seed, stream, pool_every)
        self.route_bonus_scale = 1.0
        self._shape = prepared.data.shape
        self._unit = 1.0
        self._short_leg_cost = 1.0
        self._weekday_cost = 0.0
        self._repeats = 1.0
        self._rises = np.zeros(0)
        self._moves_sampled = 0
        self._batches = 0
        self._routes_are_full = False
        self._overload_is_forbidden = False
        self._has_been_faultless = False

    def build(self, tours: Iterable[Tour], should_stop: Callable[[], bool]) -> None:
        """Repair these tours, and insert everyone they leave out, optional or not, the farthest first."""
        searcher = self.searcher
        self._forbid_faults()
        searcher.tally["route_bonus"] = searcher.tally["crowding_price"] = 0.0
        searcher.load(tours, repair=True)
        waiting = searcher.unvisited()
        customers = self.prepared.customers[waiting]
        waiting = waiting[np.lexsort((-customers["depot_distance"], -customers["priority"]))]
        serve_all_rate = searcher.tuning["serve_all_rate"]
        searcher.tuning["serve_all_rate"] = 1.0
        for first in range(0, len(waiting), _INSERTIONS_PER_BATCH):
            searcher.insert(waiting[first : first + _INSERTIONS_PER_BATCH])
            if should_stop():
                break
        searcher.tuning["serve_all_rate"] = serve_all_rate

    def restart(self, tours: list[Tour]) -> None:
        """Begin a round from this plan, which also gives the scales of temperature and overload."""
        searcher = self.searcher
        self._forbid_faults()
        searcher.load(tours)
        self._overload_is_forbidden = False
        routes = searcher.plan.routes[searcher.plan.routes["size"] > 0]
        self._short_leg_cost = self._cost_of_short_leg(routes)
        self._set_unit()
        if self._shape.days > 1 and len(routes):
            self._measure_weeks(routes)
        is_full = routes["load"].sum() > _FULL_SHARE * routes["capacity"].sum()
        self._routes_are_full = is_full and not self._shape.mixed
        mean_delivery = routes["load"].sum() / max(1, searcher.tally["visits"])
        mean_load = mean_delivery + self.prepared.data.sites.pickup[:, 0].mean() or 1.0
        least = _LEAST_OVERLOAD_PRICE * self._unit / mean_load
        # Visits change their days by way of overloads, so a week has no higher floor.
        floor = 0.0 if self._shape.days > 1 else _ROOM_COSTS * self._cost_of_room()
        searcher.tuning["least_price"] = max(least, floor)
        searcher.tally["overload_price"] = _FIRST_OVERLOAD_PRICE * self._unit / mean_load

    def scales(self) -> RoundScales:
        return RoundScales(
            unit=self._unit,
            weekday_cost=self._weekday_cost,
            repeats=self._repeats,
            routes_are_full=self._routes_are_full,
            route_bonus_scale=self.route_bonus_scale,
            overload_price=float(self.searcher.tally["overload_price"]),
            least_price=float(self.searcher.tuning["least_price"]),
        )

    def resume(self, tours: list[Tour], scales: RoundScales) -> None:
        """Go on with another run's round, from its plan or a region of that."""
        searcher = self.searcher
        self._forbid_faults()
        searcher.reload(tours)
        self._overload_is_forbidden = False
        self._moves_sampled = _SAMPLED_MOVES
        self._has_been_faultless = True
        self._unit = searcher.tuning["wide_above"] = scales.unit
        self._weekday_cost = scales.weekday_cost
        self._repeats = scales.repeats
        self._routes_are_full = scales.routes_are_full
        self.route_bonus_scale = scales.route_bonus_scale
        searcher.tally["overload_price"] = scales.overload_price
        searcher.tuning["least_price"] = scales.least_price
        searcher.tally["iterations"] = int(uniforms(searcher.plan.random, 1)[0] * _DRIFT_STARTS)

    @property
    def is_sampling(self) -> bool:
        """Whether it is still finding out what moves cost, which sets the temperature."""
        return self._moves_sampled < _SAMPLED_MOVES and self._batches < _SAMPLING_BATCHES

    @property
    def steered_overload_price(self) -> float | None:
        """None while overloads are forbidden, when the price says nothing of the problem."""
        return None if self._overload_is_forbidden else float(self.searcher.tally["overload_price"])

    def shed_overloads(self, cooled: float) -> None:
        """Try for a few moves to get to a faultless plan. The price of overload rises only meanwhile."""
        tally = self.searcher.tally
        price = float(tally["overload_price"])
        for _ in range(_SHEDDING_BATCHES):
            if tally["faults"]:
                tally["overload_price"] *= _SHEDDING_RISE
                self.advance(_SHEDDING_MOVES, cooled)
        tally["overload_price"] = price

    def advance(self, iterations: int, cooled: float) -> None:
        """`cooled` is how far the round has come, from 0 to 1."""
        searcher = self.searcher
        tally = searcher.tally
        if self.is_sampling:
            sampled = min(iterations, _SAMPLED_MOVES)
            self._sample_moves(sampled)
            iterations -= sampled
        hot, cold = cooling.temperature_range(self._unit, self._weekday_cost, self._repeats)
        temperature = cooling.temperature_at(cooled, hot, cold)
        self._set_guiding_prices(min(temperature, cooling.HOT * self._unit) * cooling.fading(cooled))
        self._batches += 1
        if 0 < searcher.best_rank[0] < NO_PLAN:
            self._pursue_complete_plan(cooled)
        elif tally["missing_arcs"]:
            self._price_missing_arcs(cheap=False)
        searcher.anneal(iterations, temperature)
        # The kernel moves the price of overload slowly. From a first guess far too low, a short run never recovers.
        self._has_been_faultless |= tally["faults"] == 0
        if not self._has_been_faultless:
            tally["overload_price"] = min(2 * tally["overload_price"], searcher.tuning["most_price"])

    def _measure_weeks(self, routes: np.ndarray) -> None:
        weeks = self._shape.days // self._shape.week_length
        self._weekday_cost = float(weeks * routes["cost"].mean())
        on_route = self.searcher.plan.nodes["route"][: self._shape.first_reload] >= 0
        by_week = on_route.reshape(weeks, -1)
        self._repeats = float(by_week.sum() / by_week.any(axis=0).sum())

    def _set_guiding_prices(self, unit: float) -> None:
        tally = self.searcher.tally
        tally["route_bonus"] = 0.0 if self._routes_are_full else unit * self.route_bonus_scale * cooling.ROUTE_BONUS
        if self._shape.days > 1:
            mean_day = max(1.0, tally["visits"] / self._shape.days)
            tally["crowding_price"] = unit * cooling.CROWDING_PRICE / mean_day

    def _cost_of_room(self) -> float:
        """What a far route costs for each unit of capacity. At a lower price, whole routes melt into overloads."""
        data = self.prepared.data
        tally = self.searcher.tally
        cost = np.quantile(data.stops["least_solo_cost"][self.searcher.everyone], _FAR_SHARE)
        if tally["routes_used"] <= tally["fewest_routes"]:
            cost -= data.vehicles["fixed_cost"].min()
        return float(cost / (self._shape.largest_load or 1.0))

    def _sample_moves(self, iterations: int) -> None:
        """With no overload allowed, as its price is still a guess."""
        tally = self.searcher.tally
        price = float(tally["overload_price"])
        tally["overload_price"] = self.searcher.tuning["most_price"]
        self._set_guiding_prices(0.0)
        self._rises = np.append(self._rises, self.searcher.sample_rises(iterations))
        self._moves_sampled += iterations
        tally["overload_price"] = price
        self._set_unit()

    def _set_unit(self) -> None:
        skip_cost = float(np.median(self.prepared.data.sites.skip_cost[self.searcher.everyone]))
        self._unit = cooling.temperature_unit(self._short_leg_cost, self._rises, skip_cost)
        self.searcher.tuning["wide_above"] = self._unit

    def _cost_of_short_leg(self, routes: np.ndarray) -> float:
        """On the vehicles of these routes, or if there are none, on all."""
        vehicles = self.prepared.data.vehicles
        driving = vehicles[routes["vehicle"]] if len(routes) else vehicles
        wage = driving["time_cost"] * driving["pace"] * self._shape.time_per_distance
        rate = np.average(driving["distance_cost"] + wage, weights=routes["size"] if len(routes) else None)
        cost_per_visit = self.searcher.tally["cost"] / max(1, self.searcher.tally["visits"])
        return float(rate * self.prepared.spacing or cost_per_visit or 1.0)

    def _pursue_complete_plan(self, cooled: float) -> None:
        searcher = self.searcher
        first_prices = self.prepared.customers["absence"]
        prices = searcher.plan.customers["absence"]
        if cooled < _PERSISTENCE:
            searcher.tuning["absence_step"] = _ABSENCE_STEP * first_prices.min(where=first_prices > 0, initial=np.inf)
            if (prices > _MOST_ABSENCE * first_prices).any():
                prices[:] = (prices + first_prices) / 2
            self._price_missing_arcs(cheap=self._batches // _MISSING_ARC_BATCHES % 2 == 0)
        elif not self._overload_is_forbidden:
            prices[:] = first_prices
            searcher.tuning["absence_step"] = 0.0
            self._forbid_faults()
            searcher.load(searcher.best_tours())

    def _price_missing_arcs(self, cheap: bool) -> None:
        """A leg with no road may be used for a while at a price: some tours cannot be built in any other way."""
        if cheap:
            length = _CHEAP_MISSING_ARC * self.prepared.longest_leg + 1
        else:
            length = _FORBIDDEN_MISSING_ARC * self.prepared.customers["absence"].max() / self._shape.missing_arc_rate
        self.searcher.tally["missing_arc_length"] = length

    def _forbid_faults(self) -> None:
        searcher = self.searcher
        sites = self.prepared.data.sites
        largest_load = (sites.demand + sites.pickup).max() or 1.0
        price = _FORBIDDING_OVERLOAD * self.prepared.customers["absence"].max() / largest_load
        searcher.tuning["least_price"] = searcher.tuning["most_price"] = searcher.tally["overload_price"] = price
        self._price_missing_arcs(cheap=False)
        self._overload_is_forbidden = True
