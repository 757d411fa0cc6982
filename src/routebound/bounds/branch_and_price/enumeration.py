"""Closing a branch at once: list every route that a better plan could use, and choose among them by a MIP."""

import math
from contextlib import suppress

import numpy as np

from routebound.bounds.branch_and_price.columns import ColumnArcs, RouteColumn
from routebound.bounds.branch_and_price.generation import ColumnGeneration, Priced
from routebound.bounds.branch_and_price.master import Branch, Master
from routebound.bounds.branch_and_price.plans import checked_column, offer_columns
from routebound.bounds.relaxation.budget import Budget, OutOfBudgetError
from routebound.bounds.relaxation.data import BoundData
from routebound.core.problem.features import DRIVER_TIME

_MOST_ORDERS, _MOST_COLUMNS = 20_000, 3_000


def partitioned_bound(
    generation: ColumnGeneration, branch: Branch, priced: Priced, below: float, budget: Budget
) -> float:
    """A bound of at most `below` on the branch, whose best plan under that is offered. -inf if routes are too many."""
    columns = _listed_columns(generation, branch, priced, below, budget.part(0.1, at_most=3.0))
    if columns is None:
        return -math.inf
    master, duals = Master(generation.data, generation.master.unit), priced.answer.duals
    master.add_cuts(duals.prices.cuts.only(duals.prices.entry > 0), duals.triples.only(duals.row_duals > 0))
    master.add_columns(columns)
    master.restrict(branch)
    chosen, bound = master.solve_whole(below, budget.part(0.3, at_most=10.0))
    offer_columns(generation.data, chosen, budget.run)
    return bound


def _listed_columns(
    generation: ColumnGeneration, branch: Branch, priced: Priced, below: float, budget: Budget
) -> list[RouteColumn] | None:
    """For each set of customers that a group could serve in a plan under `below`, the cheapest order."""
    limits, room = priced.dearest_routes(below), _MOST_ORDERS
    best: dict[tuple[int, frozenset[int]], RouteColumn] = {}
    with suppress(OutOfBudgetError):
        for offer in generation.offers(priced.answer.duals, branch):
            routes = generation.pricer.all_routes(offer, limits[offer.group], room, budget)
            if routes is None or len(best) + len(set(map(frozenset, routes))) > _MOST_COLUMNS:
                return None
            room -= len(routes)
            for column in _costed(generation.data, offer.group, routes, budget):
                key = (column.group, frozenset(column.stops))
                if key not in best or column.cost < best[key].cost:
                    best[key] = column
        return list(best.values())
    return None


def _costed(data: BoundData, number: int, routes: list[tuple[int, ...]], budget: Budget) -> list[RouteColumn]:
    """Listing leaves out earliness, breaks and waiting, so where those matter the checker decides."""
    group = data.groups[number]
    if data.problem.has_soft_windows or group.max_duration < math.inf or data.source.features & DRIVER_TIME:
        checked = []
        for stops in routes:
            checked.append(checked_column(data, number, stops))
            budget.charge(2e-4)
        return [column for column in checked if column is not None]
    legs = ColumnArcs(data, [RouteColumn(number, stops, 0.0) for stops in routes])
    origins, targets = np.append(data.places, group.start)[legs.tails], np.append(data.places, group.end)[legs.heads]
    lengths = np.bincount(legs.column, data.travel.distance[group.profile, origins, targets])
    costs = group.fixed_cost + group.distance_cost * lengths
    return [RouteColumn(number, stops, cost) for stops, cost in zip(routes, costs.tolist(), strict=True)]
