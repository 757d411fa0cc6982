"""How the search keeps a problem and a plan in memory.

A *node* is a customer on a day, numbered `day * places + place`. After those comes one *head* node for each route slot.
A route is a ring of nodes through its head, which stands for the depot at both ends.
"""

from typing import NamedTuple

import numpy as np

from routebound.instances.arrays import Sites
from routebound.instances.travel import Travel


def record(**fields: str) -> np.dtype:
    """A record type, from the names of each kind's fields with spaces between."""
    return np.dtype([(name, kind) for kind, names in fields.items() for name in names.split()], align=True)


# `leg` and `drive` are the distance and unpaced duration to the next node. `depart` is the earliest departure, and
# `latest` the latest arrival that keeps the rest of the route on time. `route` is -1 for a node on none.
NODE = record(f8="leg drive depart latest quantity", u4="next prev place", i4="route dirty")
# `opens` and `closes` span all the node's windows. No new route serves it for less than `solo_floor`.
STOP = record(f8="opens closes service solo_floor", i8="windows")
# A free slot has `vehicle` -1. `gaps` counts legs with no road, `banned` stops that the vehicle may not make.
# A route that is not `sound` is never accepted. One that is `faulty`, by overload or gaps, is accepted at a price.
# It `leaves` no later and `returns` no sooner than those times. A larger vehicle costs at least `upgrade` more.
# `quote` is what the load being placed adds to the route's price, with `quoted_vehicle`; `quoted` dates it.
ROUTE = record(
    f8="rate pace load capacity upgrade distance drive service penalty overload cost quote leaves returns",
    i4="vehicle day size gaps banned sound faulty priced_gaps dirty ruined quoted quoted_vehicle",
)
# `rate` is the cost of a unit of distance.
VEHICLE = record(f8="fixed_cost rate pace opens closes max_distance max_duration", i8="depot")
# By place. Choices `first_choice` to `end_choice` are the customer's, the first being no visit.
# `absence` is the price of each visit missed. The search leaves a customer alone unless it is `active`.
CUSTOMER = record(
    f8="absence depot_distance",
    i4="choice first_choice end_choice priority has_stock has_options active pending dirty",
)
# `days` has a bit for each day.
CHOICE = record(f8="cost", i4="days missing")
# The best place found for a visit: after a node, or on a new route where `after` is -1.
SPOT = record(f8="cost quantity floor", i8="after vehicle")
# `added_` is what the move under way has changed. A leg with no road is priced as if it were `bridge` long.
# Counts such as `pending` and `dirty_nodes` say how much of the draft's list of that name is filled.
TALLY = record(
    f8="added_cost added_overload added_absence cost best_cost overload_price bridge",
    i8="added_gaps added_missed added_faults missed faults gaps best_missed "
    "pending anchors dirty_nodes dirty_routes dirty_customers routes_used visits slot_end stamp iterations",
)
# Which rules are in play. `waits_count`: waiting can break a duration limit. `own_times`: a leg's duration does not
# follow from its distance. `mixed`: some vehicle type can stand in for another.
SHAPE = record(
    f8="estimate_error gap_rate largest_load",
    i8="depots places days first_head timed soft waits_count own_times mixed",
)
# See tuning.py.
TUNING = record(
    f8="removed longest_string split_rate split_growth route_rate all_days_rate tail_rate tail_room turn_rate "
    "open_rate fleet_rate refit_rate blink_rate wide_rate dear bold_rate price_step feasible_share "
    "least_price most_price",
    i8="neighbours pool_every",
)


class Rules(NamedTuple):
    """What does not change. `sites` has a row for each customer node.

    `inbound[to, from]`, `outbound[from, to]` and, without a matrix, `points` give rough distances from little memory.
    `near` lists the customers beside which each place may be inserted, `adjacent` those that are ruined with it.
    `stands_in[a, b]` says that vehicle type b can drive any route of type a, loads aside.
    """

    shape: np.ndarray
    travel: Travel
    inbound: np.ndarray
    outbound: np.ndarray
    points: np.ndarray
    sites: Sites
    stops: np.ndarray
    vehicles: np.ndarray
    capacity: np.ndarray
    load_weight: np.ndarray
    allowed: np.ndarray
    stands_in: np.ndarray
    choices: np.ndarray
    quantities: np.ndarray
    near: np.ndarray
    adjacent: np.ndarray


class Draft(NamedTuple):
    """The plan being changed, and working memory. `spare` is [day, type]; `loads` is [route, dimension].

    `pending` lists the customers to put back, and `anchors` the nodes that precede the holes a ruin left.
    `passing` remembers, by node, far nodes whose leg has suited it.
    The `dirty_` lists name what the move under way has touched.
    """

    tally: np.ndarray
    tuning: np.ndarray
    random: np.ndarray
    nodes: np.ndarray
    routes: np.ndarray
    customers: np.ndarray
    loads: np.ndarray
    spare: np.ndarray
    pending: np.ndarray
    anchors: np.ndarray
    passing: np.ndarray
    dirty_nodes: np.ndarray
    dirty_routes: np.ndarray
    dirty_customers: np.ndarray
    spots: np.ndarray
    edges: np.ndarray
    estimates: np.ndarray
    order: np.ndarray
    numbers: np.ndarray
    timing: np.ndarray


class Archive(NamedTuple):
    """The accepted plan, from which a move is undone, and the best plan."""

    nodes: np.ndarray
    routes: np.ndarray
    customers: np.ndarray
    loads: np.ndarray
    best_next: np.ndarray
    best_vehicle: np.ndarray
    best_day: np.ndarray
