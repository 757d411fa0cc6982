"""The customers' visit patterns as the search's tables. Customers with the same rules share their rows."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import CustomerPatterns
from routebound.heuristics.search.layout import Pattern
from routebound.heuristics.search.trip_tables import shared_patterns


class PatternTables(NamedTuple):
    """The first three are those of SearchData. The others are by place, and a depot has no patterns."""

    patterns: np.ndarray
    days: np.ndarray
    loads: np.ndarray
    first: np.ndarray
    end: np.ndarray
    former: np.ndarray
    has_options: np.ndarray


def pattern_tables(source: ProblemData, order: np.ndarray, kept: Collection[int]) -> PatternTables:
    """`order` lists the problem's places as the search numbers them."""
    by_place = _patterns_by_place(source, kept)
    first = np.zeros(source.places, np.int64)
    end = np.zeros(source.places, np.int64)
    former = np.full(source.places, -1)
    has_options = np.zeros(source.places, np.bool_)
    blocks: dict[int, tuple[CustomerPatterns, int, bool]] = {}
    rows = 0
    for number, place in enumerate(order[source.depots :].tolist(), source.depots):
        own = by_place[place]
        if id(own) not in blocks:
            blocks[id(own)] = (own, rows, np.count_nonzero(own.missing == 0) != 1)
            rows += len(own.cost)
        _, first[number], has_options[number] = blocks[id(own)]
        end[number] = first[number] + len(own.cost)
        if (row := _former_row(source, place, own)) is not None:
            former[number] = first[number] + row
    visits, quantity, cost, missing = map(np.concatenate, zip(*(own for own, _, _ in blocks.values()), strict=True))
    table = Pattern.zeros(rows)
    table["cost"] = cost
    table["missing"] = missing
    table["end"] = np.cumsum(visits.sum(axis=1))
    table["first"][1:] = table["end"][:-1]
    days = np.ascontiguousarray(np.nonzero(visits)[1])
    return PatternTables(table, days, quantity[visits].astype(float), first, end, former, has_options)


def _patterns_by_place(source: ProblemData, kept: Collection[int]) -> dict[int, CustomerPatterns]:
    by_place: dict[int, CustomerPatterns] = {}
    for places in source.problem.shipments:
        members = [source.patterns[place - source.depots] for place in places]
        by_place |= zip(places, shared_patterns(members), strict=True)
    shortened: dict[tuple[int, bool], CustomerPatterns] = {}
    for place, own in enumerate(source.patterns, source.depots):
        if place not in by_place:
            key = (id(own), place in kept)
            if key not in shortened:
                shortened[key] = _worth_trying(source, place, own, place in kept)
            by_place[place] = shortened[key]
    return by_place


def _worth_trying(source: ProblemData, place: int, patterns: CustomerPatterns, is_kept: bool) -> CustomerPatterns:
    """No visit first, then by visits missed."""
    if len(patterns.cost) <= 2:
        return patterns
    order = 1 + np.argsort(patterns.missing[1:], kind="stable")
    customer = source.problem.customer(place)
    # Extra visits pay only with stock, as a short cut in a matrix, or because a plan has them already.
    may_need_extras = customer.has_stock or source.problem.has_matrices or is_kept or customer.change_cost
    if not may_need_extras and customer.patterns is None:
        visits = patterns.visits.sum(axis=1)
        fewest = visits[1:].min(where=patterns.missing[1:] == 0, initial=source.days)
        order = order[visits[order] <= fewest]
    return CustomerPatterns(*(column[[0, *order]] for column in patterns))


def _former_row(source: ProblemData, place: int, patterns: CustomerPatterns) -> int | None:
    if not source.former.change_cost[place] or not (days := source.former.vehicle[place] >= 0).any():
        return None
    return next(iter(np.flatnonzero((patterns.visits == days).all(axis=1)).tolist()), None)
