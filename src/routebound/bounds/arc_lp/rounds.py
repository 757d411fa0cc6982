"""The arc LP: flows of load and time, with arcs priced in and cuts added in rounds. Any duals give a valid bound."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.arc_lp.model import CHOOSE, ENTER, LEAVE, LOAD, ArcModel, Arcs
from routebound.bounds.arc_lp.pricing import Potentials, cheapest_tails
from routebound.bounds.arc_lp.time_rows import TimeRows, late_paths, layers, timed_copies
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.capacity_cuts import violated_capacity_cuts
from routebound.bounds.relaxation.duals import CapacityCuts, Duals
from routebound.bounds.relaxation.fleet import fleet_term
from routebound.core.tolerance import INTERIOR_GAP, SUM_ERROR
from routebound.evaluation.travel import nearest_customers
from routebound.models.milp.linear import Linear

_FIRST_ARCS, _NEW_ARCS, _MOST_ARCS = 5, 4, 30
# Rounds have tailed off once the LP is within this share of the bound, or after so many without a gain.
_TAILED_OFF, _IDLE_ROUNDS = 0.0015, 10
_LAYER_COUNTS = (4, 8)
# An interior point prices every cut a little. One priced under this share of a visit's cost is dropped.
_IDLE_PRICE = 1e-3


class _Solved(NamedTuple):
    """`flow` is by arc, and `reduced` costs leave out the prices of entering and of the fleet."""

    objective: float
    duals: np.ndarray
    flow: np.ndarray
    reduced: np.ndarray


class ArcBound:
    """Each round builds the LP afresh and solves it by an interior point, whose central duals price arcs well.

    The rows are those of the customers, the fleet, the set cuts and then time.
    """

    step_seconds = prospect = 0.0

    def __init__(self, preprocessor: ArcPreprocessor, visit_cost: float) -> None:
        self.data = preprocessor.data
        self.bound, self.finished = -math.inf, False
        self.duals: Duals | None = None
        self._layer_counts, self._idle_rounds = list(_LAYER_COUNTS), 0
        self._model = model = ArcModel(preprocessor)
        self._unit = visit_cost
        self._depot_arcs, self._arcs = model.depot_arcs(), self._nearest_arcs()
        self._sets, self._times = CapacityCuts.none(model.size), TimeRows.none()
        self._fleet_rows = slice(4 * model.size, 4 * model.size + len(model.fleet.needed))
        self._pricing_seconds = 1e-8 * model.size**2

    def advance(self, budget: Budget, turn: Budget) -> None:
        """One round. Once rounds tail off, the flows are made to run through more layers of time."""
        arcs = self._depot_arcs.joined(self._arcs)
        solving = budget.part(at_most=budget.remaining - 1.5 * self._pricing_seconds)
        solved = self._solve(arcs, solving)
        began, found = budget.now, self._cheapest_arcs(solved.duals, budget)
        self._pricing_seconds = budget.now - began
        bound, duals = self._bound(solved, found[:, 0, 0])
        self._idle_rounds += _IDLE_ROUNDS if solved.objective <= self.bound * (1 + _TAILED_OFF) else bound <= self.bound
        if bound > self.bound:
            self.bound, self.duals = bound, duals
            budget.run.raise_bound(self.data.source.safe_bound(bound), "arc-lp")
        self.finished = solving.over or budget.remaining < 2 * self._pricing_seconds
        if not self.finished:
            self._renew(arcs, solved, found)
        while self._idle_rounds >= _IDLE_ROUNDS and not self.finished:
            self.finished = not self._layer_counts
            if self._layer_counts and self.add_layers(self._layer_counts.pop(0)):
                self._idle_rounds = 0

    def add_layers(self, count: int) -> bool:
        """Make the flows run through so many layers of time. Says whether that adds any row."""
        before, self._times = self._times, self._times.joined(layers(self._model.stops, count))
        return len(self._times.moment) > len(before.moment)

    def _nearest_arcs(self) -> Arcs:
        model, places = self._model, self.data.places
        near = nearest_customers(self.data.travel, int(places[0]), _FIRST_ARCS + 1)[places, 1:] - places[0]
        cells = (np.repeat(np.arange(model.size), near.shape[1]), near.ravel())
        links = sparse.csr_array((np.ones(near.size), cells), shape=(model.size, model.size))
        tails, heads = (links + links.T).nonzero()
        loads = [0.0, 1.0] if model.stops.share.any() else [0.0]
        return model.between(np.tile(tails, len(loads)), np.tile(heads, len(loads)), np.repeat(loads, len(tails)))

    def _solve(self, arcs: Arcs, budget: Budget) -> _Solved:
        """The columns are arcs, choices, then a dear way to meet each row that may be short of arcs."""
        model, patterns, size = self._model, self.data.patterns, self.data.size
        copied, timing = timed_copies(model.stops, self._times, arcs)
        timeless = sparse.hstack([model.arc_rows(arcs), self._sets.entries(arcs.tails, arcs.heads)], format="csr")
        matrix = sparse.hstack([timeless[copied], timing], format="csr")
        needs = [np.zeros(3 * size), np.ones(size), model.fleet.needed, self._sets.needed, 0 * self._times.moment]
        lower = np.concatenate(needs)
        program, choices = Linear(), model.choice_rows()
        choices.resize(len(patterns.cost), len(lower))
        program.add_rows(lower, np.where(np.arange(len(lower)) < 4 * size, lower, np.inf))
        program.add_columns(arcs.cost[copied] / self._unit, matrix)
        program.add_columns(model.pattern_costs / self._unit, choices)
        dear = 3 * self.data.source.days * (arcs.cost.max(initial=0.0) + model.pattern_costs.max()) / self._unit + 1
        program.add_columns(np.full((lower > 0).sum(), dear), sparse.eye_array(len(lower), format="csr")[lower > 0])

        def stop(iterations: int) -> bool:
            budget.spend(iterations * (1e-4 + 1e-7 * matrix.nnz))
            return budget.over

        found = program.solve_inside(stop)
        duals = found.duals * self._unit
        duals[4 * size :], duals[model.block(CHOOSE)] = np.maximum(duals[4 * size :], 0.0), 0.0
        others, reduced = duals.copy(), np.full(len(arcs.cost), np.inf)
        others[model.block(ENTER)] = others[self._fleet_rows] = 0.0
        np.minimum.at(reduced, copied, arcs.cost[copied] - matrix @ others)
        flow = np.bincount(copied, found.values[: len(copied)], len(arcs.cost))
        return _Solved(found.objective * self._unit, duals, flow, reduced)

    def _cut_prices(self, duals: np.ndarray) -> list[np.ndarray]:
        """Those of the sets, and those of the time rows."""
        return np.split(duals[self._fleet_rows.stop :], [len(self._sets.needed)])

    def _cheapest_arcs(self, duals: np.ndarray, budget: Budget) -> np.ndarray:
        """[head, rank, (reduced cost, tail, load)], among all arcs between customers."""
        model, size, (entry, timing) = self._model, self.data.size, self._cut_prices(duals)
        starts = np.searchsorted(self._times.customer, np.arange(size + 1))
        potentials = Potentials(duals[model.block(LEAVE)], duals[model.block(LOAD)], starts, self._times.moment, timing)
        members = self._sets.sets[:, :size]
        priced = (members * entry[:, None]).T.tocsr()
        found = np.full((size, _NEW_ARCS, 3), np.inf)
        for heads in np.array_split(np.arange(size), 1 + size**2 // 1_000_000):
            extra = (priced[heads] @ members).toarray() - priced[heads].sum(axis=1)[:, None]
            for head, costs in zip(heads, extra, strict=True):
                cheapest_tails(self.data.lenient_travel, model.stops, potentials, head, costs, found[head])
            budget.charge(2e-8 * extra.size)
        return found

    def _bound(self, solved: _Solved, from_customers: np.ndarray) -> tuple[float, Duals]:
        """Each visit is charged its cheapest way in, and each route its group's cheapest way home."""
        model, data, arcs, duals = self._model, self.data, self._depot_arcs, solved.duals.copy()
        entering, home = np.append(from_customers, np.inf), np.full(len(model.groups) + 1, np.inf)
        np.minimum.at(entering, arcs.heads, solved.reduced[: len(arcs.cost)])
        np.minimum.at(home, arcs.group, solved.reduced[: len(arcs.cost)])
        duals[model.block(ENTER)] = 0.0
        visits = data.patterns.visits.sum(axis=1)
        charged = visits * np.where(visits > 0, entering[data.patterns.customer], 0.0)
        paid = data.least(model.pattern_costs - model.choice_rows() @ duals[: 4 * model.size] + charged).sum()
        entry, fleet = self._cut_prices(duals)[0], duals[self._fleet_rows]
        bound = paid + entry @ self._sets.needed + fleet_term(model.fleet, fleet, home[:-1])
        load = duals[model.block(LOAD)] / data.largest_capacity[data.tightest_dimension]
        visit = np.where(np.isfinite(entering), entering, 0.0)[:-1] + duals[model.block(LEAVE)]
        visit = visit + model.service_pay + load * data.demand[: data.days, :, data.tightest_dimension]
        return bound - SUM_ERROR * np.abs(duals).sum(), Duals(visit, self._sets, entry)

    def _renew(self, arcs: Arcs, solved: _Solved, found: np.ndarray) -> None:
        model, entering = self._model, solved.duals[self._model.block(ENTER)]
        heads, rank = np.nonzero(found[:, :, 0] < entering[:, None] - INTERIOR_GAP * self._unit)
        new_arcs = model.between(found[heads, rank, 1].astype(np.int64), heads, found[heads, rank, 2])
        reduced = solved.reduced[len(self._depot_arcs.cost) :] - entering[self._arcs.heads]
        kept = np.sort(np.argsort(reduced, kind="stable")[: _MOST_ARCS * model.size])
        self._arcs = self._arcs.only(kept).joined(new_arcs)
        most, height = 20 + min(model.size // 3, 1_000), solved.duals[model.block(LOAD)]
        new_sets = violated_capacity_cuts(self.data, arcs.tails, arcs.heads, solved.flow, most, height)
        self._sets = self._sets.only(self._cut_prices(solved.duals)[0] > _IDLE_PRICE * self._unit).joined(new_sets)
        self._times = self._times.joined(late_paths(model.stops, arcs, solved.flow))
