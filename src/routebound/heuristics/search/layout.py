"""How the search keeps a problem and a plan in memory.

A *node* is a customer on a day, numbered `day * places + place`. After those come the nodes that routes may use as
reloads, and then one *head* node for each route slot. A route is a ring of nodes through its head, which stands for the
depot at both ends. The place of a reload is a copy of its depot, numbered `places + depot`.

Slot number `slot` is for a route on day `slot % days`. Where it matters which vehicle of a type drives, each *unit* is
a type of its own here, with a count of 1.

Some nodes and slots serve only to propose a change: the first reload nodes, one for each depot, and after the plan's
own slots a *blank route* for each vehicle type.
"""

from typing import NamedTuple

import numpy as np
from numpy import int32, uint32

from routebound.evaluation.arrays import RouteData, Sites
from routebound.evaluation.travel import Travel
from routebound.jit.records import Struct

# A route keeps the tally's `stamp` in 32 bits.
STAMP_BITS = 0x3FFFFFFF
ANY_UNIT = -1


class Node(Struct):
    leg: float  # the distance to the next node
    drive: float  # and the time that it takes
    depart: float  # the earliest departure: `ready` of the segment up to here
    latest: float  # the latest arrival: `due` of the segment from here on
    quantity: float  # the load in the first dimension
    next: uint32
    prev: uint32
    place: uint32
    entry: uint32  # the place that a leg to it leads to, which for a head is where the route ends
    route: int32  # -1 for a node on none
    dirty: int32  # whether the move under way has touched it


class NodeRules(Struct):
    """A copy of what the hottest loops read of a node, in one cache line."""

    opens: float  # the first window's start
    closes: float  # the last window's end
    service: float
    least_solo_cost: float  # no new route serves it for less
    least_trip_cost: float  # nor, as a rule, does a new trip
    windows: int


class TripNode(Struct):
    """What follows from a node's position in its trip. A trip's *start* is the head or the reload before it."""

    busy: float  # driving and service, from the beginning of the trip's reload to leaving here
    release: float  # this and the next three are set only at a start
    overload: float
    size: int32
    ruined_at: int  # the last iteration that took a string from it
    start: uint32
    shipments: int32  # how many deliveries are on board for which the goods were picked up at a customer
    lacks_goods: int32  # whether its pickup place is not before it on the trip
    traced_at: int  # the tally's `trips_traced` when its trip was last traced


class RouteSlot(Struct):
    distance_cost: float  # this, `wage`, `pace`, `profile` and `capacity` are the vehicle's
    wage: float
    paid_slack: float  # what its times cost beyond driving, service and breaks, which a new stop may use up
    pace: float
    load: float  # in the first dimension
    capacity: float
    upgrade: float  # a larger vehicle costs at least this much more
    distance: float
    drive: float
    service: float
    time_cost: float  # the part of the cost that depends on the times
    overload: float
    cost: float
    load_price: float  # what the load being placed would add, with the vehicle type `load_vehicle`
    leaves: float  # it leaves no later
    returns: float  # and returns no sooner
    vehicle: int32  # -1 in a free slot
    profile: int32
    day: int32
    size: int32  # with the reloads
    reloads: int32
    missing_arcs: int32  # legs with no road
    priced_missing_arcs: int32  # how many of them the tally knows of
    priced_in_use: int32  # whether the tally knows it to have a vehicle
    banned: int32  # stops that the vehicle may not make
    tied: int32  # stops whose customers must keep its unit
    admissible: int32  # if not, it is never accepted
    faulty: int32  # by overload or missing arcs, it is accepted only at a price
    dirty: int32
    ruined: int32
    kept: int32  # whether it has stops that must stay, and so must keep its vehicle
    load_priced_at: int32  # the tally's `stamp` when `load_price` was worked out
    load_vehicle: int32
    tried_at: int32  # the tally's `stamp` when a shipment was last tried on it


class OnBoard(Struct):
    """The load on leaving a node, and the most on its trip up to there and from there on."""

    load: float
    most_before: float
    most_after: float


class CustomerState(Struct):
    """The first place of a shipment stands for all of it: only that one is pending, and has patterns that count."""

    absence: float  # the price of each visit missed
    depot_distance: float
    change_cost: float  # for keeping its former days but not its former units
    pattern: int32  # from `first_pattern`, which is no visit, to before `end_pattern`
    first_pattern: int32
    end_pattern: int32
    former_pattern: int32  # that of the plan being revised, or -1
    charged: int32  # whether it pays `change_cost`
    same_vehicle: int32  # whether one unit must make all its visits
    unit: int32  # that one, or ANY_UNIT
    priority: int32  # how many visits each missed one counts as
    has_stock: int32
    has_options: int32  # whether it has more than one complete pattern
    active: int32  # if not, another thread has it, or it must stay where it is
    pending: int32
    dirty: int32
    listed_absent: int32
    first_in_shipment: int32  # itself, if it is in none
    next_in_shipment: int32  # -1 after the last


class Pattern(Struct):
    cost: float
    first: int32  # its visits are the entries of `pattern_days` and `pattern_loads` from here to before `end`
    end: int32
    missing: int32  # required visits that it lacks


class Insertion(Struct):
    """The best place found for a visit on one day."""

    cost: float
    quantity: float
    floor: float  # the cost with no load, or NaN before it is known
    after: int  # the node after which its stretch goes
    count: int  # the length of that stretch
    vehicle: int  # the type that then drives the route; -1 while no place is found


class Tally(Struct):
    """The plan's totals. Those named `added_` are what the move under way has changed."""

    added_cost: float
    added_overload: float
    added_absence: float
    added_crowding: float
    cost: float
    best_cost: float
    cost_elsewhere: float  # of the regions that other threads have
    overload_price: float
    route_bonus: float  # taken off each route's fixed cost while moves are judged
    crowding_price: float  # for a visit, and each that its day has above the mean
    missing_arc_length: float  # a leg with no road is priced as if it were this long
    added_missing_arcs: int
    added_missed: int
    added_faults: int
    added_routes: int
    missed: int
    faults: int
    missing_arcs: int
    best_missed: int
    pending: int  # this and the next six say how much of the list of that name is filled
    holes: int
    dirty_nodes: int
    dirty_routes: int
    dirty_customers: int
    absent: int
    changed_nodes: int
    routes_used: int
    fewest_routes: int  # that the loads need; no move closes one of these, whatever its overloads would cost
    visits: int
    slot_end: int  # no slot from here on has been used
    stamp: int  # counts the searches for an insertion
    iterations: int
    trips_traced: int
    last_reload: int  # the node at which the search for a free one goes on
    faulty_slot: int  # where the search for a faulty route goes on
    streak: int  # the iterations for which the plan has been faulty, or if negative, faultless
    rises: int  # how many more of `rises` to record


class Shape(NamedTuple):
    """The problem's sizes, and which rules are in play."""

    estimate_error: float  # the most by which single precision makes an insertion's estimate too low
    missing_arc_rate: float  # the cost of a unit of `missing_arc_length`
    largest_load: float
    time_per_distance: float  # on a short leg, before a vehicle's pace
    shared_addresses: float  # the share of the legs to near customers that have no length
    depots: int
    places: int
    days: int
    week_length: int
    first_reload: int
    first_head: int
    slots: int  # for the plan's routes
    has_shipments: bool
    by_unit: bool  # whether the vehicle types are single units
    by_trip: bool  # whether there are reloads, release times, pickups or shipments, so that trips must be traced
    end_reloads: bool  # whether some vehicle type must begin or end a route with a reload
    needs_schedule: bool  # whether a route's totals are not enough to judge the times after a splice
    timed: bool  # whether the nodes' times are kept
    exact_timing: bool  # whether they are not even enough for a route as it stands
    paid: bool  # whether time costs anything
    keeps: bool  # whether some stops must stay
    own_times: bool  # whether a leg's duration does not follow from its distance
    mixed: bool  # whether some vehicle type can replace another


class SearchData(NamedTuple):
    """What does not change, with a row of `sites` and of `stops` for each customer node."""

    shape: Shape
    travel: Travel
    inbound: np.ndarray  # [to, from]: distances in single precision, which never come out too long
    outbound: np.ndarray  # [from, to]
    points: np.ndarray  # [place, 3]: the same without a matrix
    sites: Sites
    stops: np.ndarray  # [node] of NodeRules
    vehicles: np.ndarray  # [type] of Vehicle
    capacity: np.ndarray  # [type, dimension]
    load_weight: np.ndarray  # [dimension]: brings each to the scale of the first
    allowed: np.ndarray  # [type, place]: whether it may call, or reload
    depot_windows: np.ndarray  # [depot, 2]
    can_replace: np.ndarray  # [a, b]: whether type b can drive any route of type a, loads aside
    patterns: np.ndarray  # of Pattern
    pattern_days: np.ndarray  # [entry]
    pattern_loads: np.ndarray  # [entry]: in the first dimension
    former_units: np.ndarray  # [node]: who called in the plan being revised; empty if there is none
    near: np.ndarray  # [place, rank]: the customers beside which it may be inserted
    adjacent: np.ndarray  # [place, rank]: those that are ruined with it


class WorkingSolution(NamedTuple):
    """The plan being changed, and one thread's working memory."""

    tally: np.ndarray  # [1] of Tally
    tuning: np.ndarray  # [1] of Tuning
    random: np.ndarray
    nodes: np.ndarray  # of Node
    routes: np.ndarray  # of RouteSlot
    customers: np.ndarray  # [place] of CustomerState
    loads: np.ndarray  # [slot, dimension], but for the first dimension
    trips: np.ndarray  # [node] of TripNode; this and the next are empty unless `by_trip`
    on_board: np.ndarray  # [node, dimension] of OnBoard
    fleet: np.ndarray  # [day, type]: the vehicles that it may use
    spare: np.ndarray  # [day, type]: the unused ones
    busiest: np.ndarray  # [type]: the most in use on one day, for a type with a horizon cost
    slot_of: np.ndarray  # [day, type]: the slot that last took one
    first_free: np.ndarray  # [day]: none of its slots before this one is free
    day_visits: np.ndarray  # [day]: those of the accepted plan
    reserve: np.ndarray  # [day]: how many of those must stay unused
    pending: np.ndarray  # the customers to put back
    absent: np.ndarray  # all who lack a visit, and some who no longer do
    holes: np.ndarray  # the nodes that precede what a ruin removed
    far_legs: np.ndarray  # [node, slot]: far nodes whose leg has suited it
    dirty_nodes: np.ndarray  # these three list what the move under way has touched
    dirty_routes: np.ndarray
    dirty_customers: np.ndarray
    rises: np.ndarray  # what some moves would have added to the cost, by which the temperature is set
    insertions: np.ndarray  # [day] of Insertion
    edges: np.ndarray  # room for a list of nodes
    estimates: np.ndarray  # and for a number for each
    order: np.ndarray  # room for a route that is being evaluated
    trip: np.ndarray  # and for the customers of a trip that is being placed
    stretch: np.ndarray  # the nodes of the splice being proposed; see pricing.py
    best_stretches: np.ndarray  # [day, position]: those of each of the `insertions`
    unit_choices: np.ndarray  # those to try for the customer being placed
    peaks: np.ndarray  # [dimension]: the most on board of the trip being priced
    evaluator: RouteData


class SavedSolutions(NamedTuple):
    """The accepted plan, from which a move is undone, and the best plan."""

    nodes: np.ndarray
    routes: np.ndarray
    customers: np.ndarray
    loads: np.ndarray
    changed_nodes: np.ndarray  # those in which the two plans may differ
    is_changed: np.ndarray  # [node]
    best_next: np.ndarray  # [node]
    best_place: np.ndarray  # [node]
    best_vehicle: np.ndarray  # [slot]
