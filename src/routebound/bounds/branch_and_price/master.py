"""The master LP over routes, kept in HiGHS from one solve to the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.branch_and_price.columns import ColumnArcs, RouteColumn, SubsetRowCuts
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import CapacityCuts, Duals
from routebound.bounds.relaxation.fleet import RouteCounts, fleet_rows
from routebound.core.tolerance import LP_ERROR, LP_VALUE_ERROR
from routebound.models.milp.linear import Linear


class Branch(NamedTuple):
    """A part of the space of plans: the arcs `allowed` as [group, tail, head], the open patterns, the fleet."""

    allowed: np.ndarray
    choices: np.ndarray
    limits: RouteCounts


class MasterDuals(NamedTuple):
    """`row_duals` are those of the `triples`. A route improves the master if it costs under `worth[group]`."""

    prices: Duals
    triples: SubsetRowCuts
    row_duals: np.ndarray
    worth: np.ndarray

    def towards(self, other: "MasterDuals", share: float) -> "MasterDuals":
        """A blend with other duals of the same rows."""

        def blend(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            return ours + share * (theirs - ours)

        ours, theirs = self.prices, other.prices
        prices = theirs._replace(visit=blend(ours.visit, theirs.visit), entry=blend(ours.entry, theirs.entry))
        return MasterDuals(prices, self.triples, blend(self.row_duals, other.row_duals), blend(self.worth, other.worth))


class MasterSolution(NamedTuple):
    """`values` are by column. `boxed` says that the stabilisation still props the solution up."""

    objective: float
    values: np.ndarray
    boxed: bool
    duals: MasterDuals

    @property
    def is_whole(self) -> bool:
        return bool((np.abs(self.values - np.rint(self.values)) < LP_VALUE_ERROR).all())


class Master:
    """Rows: visits by day and customer, a choice for each customer who has several, the fleet, then cuts and triples.

    Columns: those choices, the props, then routes. Props keep the program feasible: a pair for each visit holds its
    price within a box, and dear ones stand in for vehicles and for entries to the cuts' sets.
    """

    def __init__(self, data: BoundData, unit: float) -> None:
        self.data, self.unit = data, unit
        # The solver's absolute tolerances must be small beside a leg, whatever a vehicle costs.
        self.scale = min(unit, data.source.scale.leg_cost) / 16
        self.fleet = fleet_rows(data, data.groups)
        self.columns: list[RouteColumn] = []
        self.cuts, self.triples = CapacityCuts.none(data.size), SubsetRowCuts.none(data.size)
        self._is_triple = np.zeros(0, dtype=np.bool_)
        self._legs: ColumnArcs | None = None
        self._simplex = "dual"
        self._program = Linear()
        patterns, self._visits = data.patterns, data.days * data.size
        rows, days = np.nonzero(patterns.visits)
        shape = (len(patterns.cost), self._visits)
        calls = sparse.csr_array((np.ones(len(rows)), (rows, days * data.size + patterns.customer[rows])), shape=shape)
        flexible = np.bincount(patterns.customer)[patterns.customer] > 1
        self._choices, self._certain_cost = np.flatnonzero(flexible), patterns.cost[~flexible].sum()
        choosers, chooser = np.unique(patterns.customer[flexible], return_inverse=True)
        needed = np.concatenate([calls[~flexible].sum(axis=0), np.ones(len(choosers))])
        self._program.add_rows(needed, needed)
        self._program.add_rows(self.fleet.needed, np.full(len(self.fleet.needed), np.inf))
        self._fleet_rows = np.arange(len(needed), self._program.rows)
        self._first_cut = self._program.rows
        one_each = sparse.eye_array(self._first_cut, format="csr")
        chosen = one_each[self._visits + chooser] - calls[flexible] @ one_each[: self._visits]
        self._program.add_columns(patterns.cost[flexible] / self.scale, chosen)
        visits, fleet = one_each[: self._visits], one_each[self._fleet_rows]
        props = sparse.vstack([visits, -visits, fleet, -fleet, sparse.csr_array((1, self._first_cut))])
        self._program.add_columns(np.zeros(props.shape[0]), props)
        self._first_route = self._program.columns
        self._props = np.arange(len(self._choices), self._first_route)

    @property
    def legs(self) -> ColumnArcs:
        self._legs = self._legs or ColumnArcs(self.data, self.columns)
        return self._legs

    def whole_space(self) -> Branch:
        shape = (len(self.data.groups), self.data.size + 1, self.data.size + 1)
        return Branch(np.broadcast_to(True, shape), np.ones(len(self.data.patterns.cost), np.bool_), self.fleet.limits)

    def add_columns(self, columns: Sequence[RouteColumn]) -> None:
        if not columns:
            return
        legs = ColumnArcs(self.data, columns)
        rest = np.zeros((len(columns), len(self._is_triple)))
        rest[:, ~self._is_triple], rest[:, self._is_triple] = legs.entries(self.cuts), legs.pairs(self.triples)
        visits = legs.visits()
        visits.resize(len(columns), self._fleet_rows[0])
        others = sparse.csr_array(np.hstack([self.fleet.weights.T[legs.groups], rest]))
        costs = np.array([column.cost for column in columns]) / self.scale
        self._program.add_columns(costs, sparse.hstack([visits, others], format="csr"))
        self.columns, self._legs, self._simplex = [*self.columns, *columns], None, "primal"

    def keep_columns(self, kept: np.ndarray) -> None:
        self._program.delete_columns(self._first_route + np.flatnonzero(~kept))
        self.columns, self._legs = [column for column, keep in zip(self.columns, kept, strict=True) if keep], None

    def add_cuts(self, cuts: CapacityCuts, triples: SubsetRowCuts) -> None:
        sets, count = len(cuts.needed), len(triples.day)
        matrix = np.zeros((sets + count, 1 + len(self.columns)))
        matrix[:sets, 0], matrix[:sets, 1:], matrix[sets:, 1:] = (
            1.0,
            self.legs.entries(cuts).T,
            self.legs.pairs(triples).T,
        )
        rows = sparse.hstack([sparse.csr_array((len(matrix), self._first_route - 1)), sparse.csr_array(matrix)])
        lower, upper = np.append(cuts.needed, [-np.inf] * count), np.repeat([np.inf, 1.0], [sets, count])
        self._program.add_rows(lower, upper, rows)
        self.cuts, self.triples = self.cuts.joined(cuts), self.triples.joined(triples)
        self._is_triple = np.append(self._is_triple, np.repeat([False, True], [sets, count]))
        self._simplex = "dual"

    def keep_cuts(self, cuts: np.ndarray, triples: np.ndarray) -> None:
        kept = np.empty(len(self._is_triple), dtype=np.bool_)
        kept[~self._is_triple], kept[self._is_triple] = cuts, triples
        self._program.delete_rows(self._first_cut + np.flatnonzero(~kept))
        self.cuts, self.triples, self._is_triple = (
            self.cuts.only(cuts),
            self.triples.only(triples),
            self._is_triple[kept],
        )

    def restrict(self, branch: Branch) -> None:
        legs, (fewest, most) = self.legs, branch.limits
        barred = ~branch.allowed[legs.groups[legs.column], legs.tails, legs.heads]
        is_open = np.bincount(legs.column, barred, legs.count) == 0
        self._program.set_open(self._first_route + np.arange(legs.count), is_open)
        self._program.set_open(np.arange(len(self._choices)), branch.choices[self._choices])
        lower, upper = np.append(fewest[-1], -most[:-1]), np.append(most[-1], -fewest[:-1])
        self._program.set_row_limits(self._fleet_rows[self.fleet.covers :], lower, np.where(upper == 0, np.inf, upper))
        self._simplex = "dual"

    def set_box(self, centre: np.ndarray, width: float) -> None:
        """Hold each visit's price within `width` of `centre`."""
        dear = np.full(2 * len(self._fleet_rows) + 1, (np.abs(centre).max() + width) * self.data.size)
        costs = np.concatenate([centre.ravel() + width, width - centre.ravel(), dear])
        self._program.set_costs(self._props, costs / self.scale)

    def solve(self, budget: Budget) -> MasterSolution:
        def stop(iterations: int) -> bool:
            budget.spend(3e-4 + iterations * 1e-8 * (self._program.columns + 10 * self._program.rows))
            return budget.over

        found = self._program.solve(stop, self._simplex, by_clock=not budget.repeatable)
        budget.charge(0.0)
        duals = found.duals * self.scale
        fleet, rest = duals[self._fleet_rows], duals[self._first_cut :]
        fleet[: self.fleet.covers] = np.maximum(fleet[: self.fleet.covers], 0.0)
        visit = duals[: self._visits].reshape(self.data.days, -1)
        prices = Duals(visit, self.cuts, np.maximum(rest[~self._is_triple], 0.0), fleet)
        return MasterSolution(
            objective=found.objective * self.scale + self._certain_cost,
            values=found.values[self._first_route :],
            boxed=not found.optimal or found.values[self._props].max() > LP_ERROR,
            duals=MasterDuals(
                prices, self.triples, np.maximum(-rest[self._is_triple], 0.0), fleet @ self.fleet.weights
            ),
        )

    def reduced_costs(self) -> np.ndarray:
        """By column, after a solve."""
        return self._program.reduced_costs()[self._first_route :] * self.scale

    def solve_whole(self, below: float, budget: Budget) -> tuple[list[RouteColumn], float]:
        """The best plan of whole routes found under `below`, or none; and a bound, up to `below`, on such plans."""

        def stop(_: int) -> bool:
            budget.spend(2e-3)
            return budget.over

        self._program.set_open(self._props, np.zeros(len(self._props), dtype=np.bool_))
        whole = np.append(np.arange(len(self._choices)), self._first_route + np.arange(len(self.columns)))
        seconds = np.inf if budget.repeatable else budget.remaining
        limit = (below - self._certain_cost) / self.scale
        values, bound = self._program.solve_whole(stop, whole, limit, seconds)
        if bound >= limit:
            bound = np.inf
        used = np.flatnonzero(values[self._first_route :] > 0.5 if values is not None else [])
        return [self.columns[number] for number in used], min(below, bound * self.scale + self._certain_cost)
