"""Allocate one thread's plan and working memory."""

import numpy as np

from routebound.heuristics.search.layout import (
    ANY_UNIT,
    Insertion,
    Node,
    OnBoard,
    RouteSlot,
    SavedSolutions,
    Tally,
    TripNode,
    WorkingSolution,
)
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.heuristics.search.tuning import tuning_of

# How many holes a move remembers: more than a usual ruin makes.
_HOLES = 32
# How many far legs a node remembers. Each is tried at every insertion, so they are few.
_FAR_LEGS = 6
# How many moves' costs are recorded at a time.
SAMPLED_RISES = 1_000


def empty_solution(prepared: PreparedSearch, random: np.ndarray, pool_every: int) -> WorkingSolution:
    data = prepared.data
    shape = data.shape
    places = shape.places
    days = shape.days
    types = len(data.vehicles)
    dimensions = data.capacity.shape[1]
    slots = shape.slots + types
    nodes = _nodes(prepared, slots)
    traced = len(nodes) if shape.by_trip else 0
    longest_route = places + int(shape.first_head - shape.first_reload) + 2
    most_legs = 2 * longest_route + slots + _HOLES + _FAR_LEGS
    return WorkingSolution(
        tally=Tally.zeros(1),
        tuning=tuning_of(data, prepared.customers, pool_every),
        random=random,
        nodes=nodes,
        routes=RouteSlot.zeros(slots),
        customers=prepared.customers.copy(),
        loads=np.zeros((slots, dimensions)),
        trips=TripNode.zeros(traced),
        on_board=OnBoard.zeros(traced * dimensions).reshape(traced, dimensions),
        fleet=prepared.fleet.size.copy(),
        spare=prepared.fleet.size.copy(),
        busiest=np.zeros(types, np.int64),
        slot_of=np.zeros((days, types), np.int32),
        first_free=np.arange(days),
        day_visits=np.zeros(days, np.int64),
        reserve=np.zeros(days, np.int64),
        pending=_numbers(places),
        absent=_numbers(places),
        holes=_numbers(_HOLES),
        far_legs=np.zeros((shape.first_head, _FAR_LEGS), np.uint32),
        dirty_nodes=_numbers(len(nodes)),
        dirty_routes=_numbers(slots),
        dirty_customers=_numbers(places),
        rises=np.zeros(SAMPLED_RISES),
        insertions=Insertion.zeros(days),
        edges=_numbers(most_legs),
        estimates=np.zeros(most_legs),
        order=_numbers(max(longest_route, slots)),
        trip=_numbers(places),
        stretch=_numbers(places + 2),
        best_stretches=np.zeros((days, places + 2), np.uint32),
        unit_choices=np.full(types + 1, ANY_UNIT),
        peaks=np.zeros(dimensions),
        evaluator=prepared.evaluator.for_another_thread(),
    )


def archive_for(plan: WorkingSolution) -> SavedSolutions:
    return SavedSolutions(
        nodes=plan.nodes.copy(),
        routes=plan.routes.copy(),
        customers=plan.customers.copy(),
        loads=plan.loads.copy(),
        changed_nodes=_numbers(len(plan.nodes)),
        is_changed=np.zeros(len(plan.nodes), np.int8),
        best_next=np.zeros(len(plan.nodes), np.uint32),
        best_place=np.zeros(len(plan.nodes), np.uint32),
        best_vehicle=np.full(len(plan.routes), -1, np.int32),
    )


def _nodes(prepared: PreparedSearch, slots: int) -> np.ndarray:
    sites = prepared.data.sites
    shape = prepared.data.shape
    place = sites.place.copy()
    proposed_reloads = place[shape.first_reload :][: sites.depots]
    proposed_reloads[:] = shape.places + np.arange(len(proposed_reloads))
    nodes = Node.zeros(len(place) + slots)
    nodes["place"][: len(place)] = nodes["entry"][: len(place)] = place
    nodes["quantity"][: len(place)] = sites.demand[:, 0]
    return nodes


def _numbers(count: int) -> np.ndarray:
    """Room for a list, and one more: the kernels write an entry before they know whether it counts."""
    return np.zeros(count + 1, np.uint32)
