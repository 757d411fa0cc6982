"""The rows and columns of the arc LP, in which all days, vehicles and depots share one graph.

A column is an arc with its load at one end of its range; mixing two gives all loads between. Only
the arc home knows its group, which is where fixed costs, counts and capacities come in.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.arc_lp.pricing import Stops
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.fleet import fleet_rows, merged_groups
from routebound.evaluation.travel import distances_between, durations_between

# The blocks of rows that have one for each customer.
ENTER, LEAVE, LOAD, CHOOSE = range(4)


class Arcs(NamedTuple):
    """`step` is the tail's service and the drive. `group` is -1 but on the arcs home."""

    tails: np.ndarray
    heads: np.ndarray
    cost: np.ndarray
    load: np.ndarray
    step: np.ndarray
    group: np.ndarray

    def only(self, kept: np.ndarray) -> "Arcs":
        return Arcs(*(column[kept] for column in self))

    def joined(self, more: "Arcs") -> "Arcs":
        return Arcs(*map(np.concatenate, zip(self, more, strict=True)))


class ArcModel:
    """Loads are shares of the largest capacity. Where they limit nothing, their rows are left empty."""

    def __init__(self, preprocessor: ArcPreprocessor) -> None:
        self.data = data = preprocessor.data
        self.size = data.size
        self.groups = merged_groups(data.groups)
        self.fleet = fleet_rows(data, self.groups)
        self._reaches = [preprocessor.reach(group) for group in self.groups]
        self._capacity = data.largest_capacity[data.tightest_dimension]

        def least(values: list) -> np.ndarray:
            known = (np.where(reach.able, value, np.inf) for reach, value in zip(self._reaches, values, strict=True))
            return functools.reduce(np.minimum, known)

        rate = least([data.rate_of(group) for group in self.groups])
        served = np.isfinite(rate)
        share = least([data.demand[g.day, :, data.tightest_dimension] / self._capacity for g in self.groups])
        earliest, latest = least([h.earliest for h in self._reaches]), -least([-h.latest for h in self._reaches])
        pace = min(group.pace for group in self.groups)
        # A share above 1 keeps every arc away from a customer whom no group can serve.
        by_customer = (np.where(served, rate, 0), np.where(served, share, 2.0), data.service)
        times = (np.where(served, earliest, 0.0), np.where(served, np.minimum(latest, 1e300), 0.0))
        self.stops = Stops(data.places, *by_customer, *times, pace, 0)
        # Each visit pays the least wage for its service.
        self.service_pay = np.where(served, least([group.time_cost * data.service for group in self.groups]), 0.0)
        self.pattern_costs = (
            data.patterns.cost + data.patterns.visits.sum(axis=1) * self.service_pay[data.patterns.customer]
        )

    def block(self, number: int) -> slice:
        return slice(number * self.size, (number + 1) * self.size)

    def between(self, tails: np.ndarray, heads: np.ndarray, load: np.ndarray) -> Arcs:
        """Those of these arcs that can be driven, with the load brought within its range."""
        stops, travel = self.stops, self.data.lenient_travel
        distance = distances_between(travel, stops.place[tails], stops.place[heads])
        step = stops.service[tails] + stops.pace * durations_between(travel, stops.place[tails], stops.place[heads])
        usable = np.isfinite(distance) & (stops.earliest[tails] + step <= stops.latest[heads])
        usable &= (tails != heads) & (stops.share[tails] + stops.share[heads] <= 1)
        cost = np.maximum(stops.rate[tails], stops.rate[heads]) * np.where(usable, distance, 0.0)
        load = np.clip(load, stops.share[tails], 1 - stops.share[heads])
        return Arcs(tails, heads, cost, load, step, np.full(len(tails), -1)).only(usable)

    def depot_arcs(self) -> Arcs:
        """Out to each customer as cheaply as any group can, and home for each group, emptiest and fullest."""
        stops, travel, home, out = self.stops, self.data.travel, [], np.full(self.size, np.inf)
        for number, (group, reach) in enumerate(zip(self.groups, self._reaches, strict=True)):
            way_out = distances_between(travel, group.start, stops.place, group.profile)
            there = np.flatnonzero(reach.able & np.isfinite(way_out))
            out[there] = np.minimum(out[there], self.data.rate_of(group) * way_out[there])
            way_home = distances_between(travel, stops.place, group.end, group.profile)
            tails = np.flatnonzero(reach.able & np.isfinite(way_home))
            cost = group.fixed_cost + self.data.rate_of(group) * way_home[tails]
            fullest = group.capacity[self.data.tightest_dimension] / self._capacity if self._capacity < np.inf else 0
            for load in (stops.share[tails], fullest):
                fields = (tails, self.size, cost, load, 0.0, number)
                home.append(Arcs(*np.broadcast_arrays(*fields)))
        heads = np.flatnonzero(np.isfinite(out))
        leaving = Arcs(*np.broadcast_arrays(self.size, heads, out[heads], 0.0, 0.0, -1))
        return functools.reduce(Arcs.joined, home, leaving)

    def arc_rows(self, arcs: Arcs) -> sparse.csr_array:
        """[arc, row], for the rows of customers and of the fleet."""
        into, out_of = self._at(arcs.heads), self._at(arcs.tails)
        fleet = sparse.csr_array(np.vstack([self.fleet.weights.T, np.zeros(len(self.fleet.needed))]))[arcs.group]
        blocks = [into, out_of, (out_of - into) * arcs.load[:, None], sparse.csr_array(into.shape), fleet]
        return sparse.hstack(blocks, format="csr")

    def choice_rows(self) -> sparse.csr_array:
        """[pattern, row], for the rows of customers."""
        data = self.data
        chooser = self._at(data.patterns.customer)
        visits = -chooser * data.patterns.visits.sum(axis=1)[:, None]
        load = -chooser * (data.pattern_loads[:, data.tightest_dimension] / self._capacity)[:, None]
        return sparse.hstack([visits, visits, load, chooser], format="csr")

    def _at(self, nodes: np.ndarray) -> sparse.csr_array:
        """[entry, customer]: 1 at each entry's node, unless that is the depot."""
        entries = np.flatnonzero(nodes < self.size)
        return sparse.csr_array((np.ones(len(entries)), (entries, nodes[entries])), shape=(len(nodes), self.size))
