"""Closing a branch at once: list every route that a better plan could use, and choose among them by a MIP."""

import math
from contextlib import suppress

from routebound.bounds.branch_and_price.columns import RouteColumn, on_each
from routebound.bounds.branch_and_price.generation import ColumnGeneration, Priced
from routebound.bounds.branch_and_price.master import Branch, Master, any_trips
from routebound.bounds.branch_and_price.plans import checked_column, offer_columns
from routebound.bounds.relaxation.budget import Budget, OutOfBudgetError
from routebound.bounds.relaxation.data import BoundData
from routebound.core.problem.features import Feature

# The routes worth listing, and the sets of customers among them that are worth a MIP.
_MOST_ORDERS = 20_000
_MOST_COLUMNS = 3_000


def partitioned_bound(
    generation: ColumnGeneration, branch: Branch, priced: Priced, below: float, budget: Budget
) -> float:
    """A bound of at most `below` on the branch, whose best plan under that is offered. -inf if routes are too many."""
    columns = _listed_columns(generation, branch, priced, below, budget.part(0.1, at_most=3.0))
    if columns is None:
        return -math.inf
    data = generation.data
    duals = priced.answer.duals
    master = Master(data, generation.master.unit)
    # The cheapest order of a set may have fewer trips than the plan that it stands for. Where loads are only their
    # least, it may have too few for a capacity cut.
    may_overload = {Feature.STOCK, Feature.TRIPS} <= data.source.features
    cuts = duals.prices.cuts.only((duals.prices.entry > 0) & (not may_overload))
    master.add_cuts(cuts, duals.triples.only(duals.row_duals > 0))
    master.add_columns(columns)
    master.restrict(branch._replace(trips=any_trips(len(data.groups))))
    chosen, bound = master.solve_whole(below, budget.part(0.3, at_most=10.0))
    offer_columns(data, chosen, budget.run)
    return bound


def _listed_columns(
    generation: ColumnGeneration, branch: Branch, priced: Priced, below: float, budget: Budget
) -> list[RouteColumn] | None:
    """For each set of customers that a group could serve in a plan under `below`, the cheapest order."""
    limits = priced.dearest_routes(below)
    room = _MOST_ORDERS
    best: dict[tuple[int, frozenset[int]], RouteColumn] = {}
    with suppress(OutOfBudgetError):
        for offer in generation.offers(priced.answer.duals, branch):
            routes = generation.pricer.all_routes(offer, limits[offer.group], room, budget)
            if routes is None:
                return None
            if len(best) + len(offer.twins) * len({frozenset(route.stops) for route in routes}) > _MOST_COLUMNS:
                return None
            room -= len(routes)
            if not generation.pricer.rules(offer.group).lists_exactly:
                routes = _checked(generation.data, routes, budget)
            for column in on_each(offer.twins, routes):
                key = (column.group, frozenset(column.stops))
                if key not in best or column.cost < best[key].cost:
                    best[key] = column
        return list(best.values())
    return None


def _checked(data: BoundData, routes: list[RouteColumn], budget: Budget) -> list[RouteColumn]:
    checked = []
    for route in routes:
        checked.append(checked_column(data, route))
        budget.charge(2e-4)
    return [column for column in checked if column is not None]
