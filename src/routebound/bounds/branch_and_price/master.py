"""The master LP over routes, kept in HiGHS from one solve to the next."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.branch_and_price.columns import ColumnArcs, RouteColumn, SubsetRowCuts
from routebound.bounds.branch_and_price.symmetry import day_symmetries
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import CapacityCuts, Duals
from routebound.bounds.relaxation.fleet import RouteCounts, fleet_rows
from routebound.core.tolerance import LP_ERROR, LP_VALUE_ERROR
from routebound.models.milp.linear import Linear


class Branch(NamedTuple):
    """A part of the space of plans: the arcs `allowed`, the open patterns, and limits on routes and on trips.

    `allowed` is [group, whether the arc reloads, tail, head]. Each row of `symmetries` is a permutation of the days
    that leaves the problem, and the decisions which made this branch, as they are.
    """

    allowed: np.ndarray
    choices: np.ndarray
    limits: RouteCounts
    trips: RouteCounts
    symmetries: np.ndarray


def any_trips(groups: int) -> RouteCounts:
    return RouteCounts(np.zeros(groups + 1), np.full(groups + 1, np.inf))


class MasterDuals(NamedTuple):
    """`row_duals` are those of the `triples`. A route improves the master if it costs under `worth[group]`.

    `trips` are those of the limits on each group's trips and, in the last place, on all of them.
    """

    prices: Duals
    triples: SubsetRowCuts
    row_duals: np.ndarray
    worth: np.ndarray
    trips: np.ndarray

    @property
    def trip_pay(self) -> np.ndarray:
        """By group."""
        return self.trips[:-1] + self.trips[-1]

    def towards(self, other: "MasterDuals", share: float) -> "MasterDuals":
        """A blend with other duals of the same rows."""

        def blend(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            return ours + share * (theirs - ours)

        ours = self.prices
        theirs = other.prices
        prices = theirs._replace(visit=blend(ours.visit, theirs.visit), entry=blend(ours.entry, theirs.entry))
        return MasterDuals(prices, self.triples, *map(blend, self[2:], other[2:]))

    def averaged(self, days: np.ndarray, groups: np.ndarray) -> "MasterDuals":
        """Over the days and the groups that have the same number in these. Triples keep their own duals."""

        def mean(values: np.ndarray, kind: np.ndarray) -> np.ndarray:
            alike = kind[:, None] == kind
            return (alike @ values / (alike @ np.ones(values.shape)))[kind]

        return self._replace(
            prices=self.prices._replace(visit=mean(self.prices.visit, days)),
            worth=mean(self.worth, groups),
            trips=np.append(mean(self.trips[:-1], groups), self.trips[-1]),
        )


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
    """Rows: visits by day and customer, a choice for each customer who has several, routes, trips, cuts and triples.

    Columns: those choices, the props, then routes. Props keep the program feasible: a pair for each visit holds its
    price within a box, and dear ones stand in for vehicles and for entries to the cuts' sets.
    """

    def __init__(self, data: BoundData, unit: float) -> None:
        self.data = data
        self.unit = unit
        # The solver's absolute tolerances must be small beside a leg, whatever a vehicle costs.
        self.scale = min(unit, data.source.scale.leg_cost) / 16
        self.fleet = fleet_rows(data, data.groups)
        self.columns: list[RouteColumn] = []
        self.cuts = CapacityCuts.none(data.size)
        self.triples = SubsetRowCuts.none(data.size)
        self._is_triple = np.zeros(0, dtype=np.bool_)
        self._legs: ColumnArcs | None = None
        self._simplex = "dual"
        self._program = Linear()
        patterns = data.patterns
        self._visits = data.days * data.size
        rows, days = np.nonzero(patterns.visits)
        shape = (len(patterns.cost), self._visits)
        calls = sparse.csr_array((np.ones(len(rows)), (rows, days * data.size + patterns.customer[rows])), shape=shape)
        flexible = np.bincount(patterns.customer)[patterns.customer] > 1
        self._choices = np.flatnonzero(flexible)
        self._certain_cost = patterns.cost[~flexible].sum()
        choosers, chooser = np.unique(patterns.customer[flexible], return_inverse=True)
        needed = np.concatenate([calls[~flexible].sum(axis=0), np.ones(len(choosers))])
        self._program.add_rows(needed, needed)
        self._program.add_rows(self.fleet.needed, np.full(len(self.fleet.needed), np.inf))
        self._fleet_rows = np.arange(len(needed), self._program.rows)
        counts_trips = (data.source.vehicles["max_trips"] > 1).any()
        self._trip_rows = self._program.rows + np.arange((len(data.groups) + 1) * counts_trips)
        self._program.add_rows(np.zeros(len(self._trip_rows)), np.full(len(self._trip_rows), np.inf))
        self._most_trips = np.full(len(data.groups) + 1, np.inf)
        self._first_cut = self._program.rows
        one_each = sparse.eye_array(self._first_cut, format="csr")
        chosen = one_each[self._visits + chooser] - calls[flexible] @ one_each[: self._visits]
        self._program.add_columns(patterns.cost[flexible] / self.scale, chosen)
        visits = one_each[: self._visits]
        fleet = one_each[self._fleet_rows[0] :]
        props = sparse.vstack([visits, -visits, fleet, -fleet, sparse.csr_array((1, self._first_cut))])
        self._program.add_columns(np.zeros(props.shape[0]), props)
        self._first_route = self._program.columns
        self._props = np.arange(len(self._choices), self._first_route)

    @property
    def legs(self) -> ColumnArcs:
        self._legs = self._legs or ColumnArcs(self.data, self.columns)
        return self._legs

    def whole_space(self) -> Branch:
        data = self.data
        groups = len(data.groups)
        kinds = 2 if data.source.may_reload.any() else 1
        return Branch(
            allowed=np.broadcast_to(True, (groups, kinds, data.size + 1, data.size + 1)),
            choices=np.ones(len(data.patterns.cost), np.bool_),
            limits=self.fleet.limits,
            trips=any_trips(groups),
            symmetries=day_symmetries(data),
        )

    def add_columns(self, columns: Sequence[RouteColumn]) -> None:
        if not columns:
            return
        legs = ColumnArcs(self.data, columns)
        rest = np.zeros((len(columns), len(self._is_triple)))
        rest[:, ~self._is_triple] = legs.entries(self.cuts)
        rest[:, self._is_triple] = legs.pairs(self.triples)
        trips = np.zeros((len(columns), len(self._trip_rows)))
        if len(self._trip_rows):
            trips[np.arange(len(columns)), legs.groups] = trips[:, -1] = legs.trips()
        visits = legs.visits()
        visits.resize(len(columns), self._fleet_rows[0])
        others = sparse.csr_array(np.hstack([self.fleet.weights.T[legs.groups], trips, rest]))
        costs = np.array([column.cost for column in columns]) / self.scale
        self._program.add_columns(costs, sparse.hstack([visits, others], format="csr"))
        self.columns = [*self.columns, *columns]
        self._legs = None
        self._simplex = "primal"

    def keep_columns(self, kept: np.ndarray) -> None:
        self._program.delete_columns(self._first_route + np.flatnonzero(~kept))
        self.columns = list(compress(self.columns, kept))
        self._legs = None

    def add_cuts(self, cuts: CapacityCuts, triples: SubsetRowCuts) -> None:
        sets = len(cuts.needed)
        count = len(triples.day)
        matrix = np.zeros((sets + count, 1 + len(self.columns)))
        matrix[:sets, 0] = 1.0
        matrix[:sets, 1:] = self.legs.entries(cuts).T
        matrix[sets:, 1:] = self.legs.pairs(triples).T
        rows = sparse.hstack([sparse.csr_array((len(matrix), self._first_route - 1)), sparse.csr_array(matrix)])
        lower = np.append(cuts.needed, [-np.inf] * count)
        upper = np.repeat([np.inf, 1.0], [sets, count])
        self._program.add_rows(lower, upper, rows)
        self.cuts = self.cuts.joined(cuts)
        self.triples = self.triples.joined(triples)
        self._is_triple = np.append(self._is_triple, np.repeat([False, True], [sets, count]))
        self._simplex = "dual"

    def keep_cuts(self, cuts: np.ndarray, triples: np.ndarray) -> None:
        kept = np.empty(len(self._is_triple), dtype=np.bool_)
        kept[~self._is_triple] = cuts
        kept[self._is_triple] = triples
        self._program.delete_rows(self._first_cut + np.flatnonzero(~kept))
        self.cuts = self.cuts.only(cuts)
        self.triples = self.triples.only(triples)
        self._is_triple = self._is_triple[kept]

    def restrict(self, branch: Branch) -> None:
        fewest, most = branch.limits
        self._program.set_open(self._first_route + np.arange(len(self.columns)), self.legs.within(branch.allowed))
        self._program.set_open(np.arange(len(self._choices)), branch.choices[self._choices])
        lower = np.append(fewest[-1], -most[:-1])
        upper = np.append(most[-1], -fewest[:-1])
        self._program.set_row_limits(self._fleet_rows[self.fleet.covers :], lower, np.where(upper == 0, np.inf, upper))
        if len(self._trip_rows):
            self._program.set_row_limits(self._trip_rows, *branch.trips)
            self._most_trips = branch.trips.most
        self._simplex = "dual"

    def set_box(self, centre: np.ndarray, width: float) -> None:
        """Hold each visit's price within `width` of `centre`."""
        dear = np.full(len(self._props) - 2 * self._visits, (np.abs(centre).max() + width) * self.data.size)
        costs = np.concatenate([centre.ravel() + width, width - centre.ravel(), dear])
        self._program.set_costs(self._props, costs / self.scale)

    def solve(self, budget: Budget) -> MasterSolution:
        def stop(iterations: int) -> bool:
            budget.spend(3e-4 + iterations * 1e-8 * (self._program.columns + 10 * self._program.rows))
            return budget.over

        found = self._program.solve(stop, self._simplex, by_clock=not budget.repeatable)
        budget.charge(0.0)
        duals = found.duals * self.scale
        fleet = duals[self._fleet_rows]
        rest = duals[self._first_cut :]
        trips = duals[self._trip_rows] if len(self._trip_rows) else np.zeros(len(self._most_trips))
        trips = np.where(self._most_trips < np.inf, trips, np.maximum(trips, 0.0))
        fleet[: self.fleet.covers] = np.maximum(fleet[: self.fleet.covers], 0.0)
        visit = duals[: self._visits].reshape(self.data.days, -1)
        prices = Duals(visit, self.cuts, np.maximum(rest[~self._is_triple], 0.0), fleet)
        return MasterSolution(
            objective=found.objective * self.scale + self._certain_cost,
            values=found.values[self._first_route :],
            boxed=not found.optimal or found.values[self._props].max() > LP_ERROR,
            duals=MasterDuals(
                prices, self.triples, np.maximum(-rest[self._is_triple], 0.0), fleet @ self.fleet.weights, trips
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
