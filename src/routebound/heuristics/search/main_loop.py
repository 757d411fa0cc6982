"""The compiled main loop."""

import math

import numpy as np

from routebound.heuristics.search.fleet import change_random_vehicle, open_route, refit_routes, trim
from routebound.heuristics.search.journal import added_price, finish_move, remember_if_best, set_pattern
from routebound.heuristics.search.layout import SavedSolutions, SearchData, WorkingSolution
from routebound.heuristics.search.pool import RoutePool, collect_routes
from routebound.heuristics.search.recreate import recreate, withdraw
from routebound.heuristics.search.routes import change_vehicle, make_pending, take_vehicle
from routebound.heuristics.search.ruin import remove_free_customers, ruin
from routebound.heuristics.search.seeds import next_seed
from routebound.heuristics.search.trip_moves import change_a_trip, close_empty_trips, remove_loose_ends
from routebound.heuristics.search.trips import trace_trips
from routebound.heuristics.search.two_opt_star import two_opt_star
from routebound.jit.inner_kernels import by_reference
from routebound.jit.kernels import inline, lean_kernel
from routebound.jit.rng import uniform

_MOST_STEPS = 30


@lean_kernel
def anneal(
    data: SearchData,
    plan: WorkingSolution,
    saved: SavedSolutions,
    pool: RoutePool,
    seeds: np.ndarray,
    iterations: int,
    temperature: float,
    constructing: bool,
) -> None:
    """Ruin around random `seeds` and recreate, or if `constructing`, just insert the first seeds in turn.

    One kernel does both, as a second would compile the whole repair again.
    """
    data, plan, saved, pool = by_reference(data), by_reference(plan), by_reference(saved), by_reference(pool)
    tally = plan.tally[0]
    tuning = plan.tuning[0]
    by_trip = data.shape[0].by_trip
    for iteration in range(iterations):
        # Drawing the threshold first lets a hopeless repair stop early.
        threshold = -temperature * math.log(1 - uniform(plan.random))
        if constructing:
            make_pending(plan, seeds[iteration])
            savings, threshold = 0.0, math.inf
        else:
            savings = _disturb(data, plan, next_seed(data, plan, seeds), threshold)
        # A move whose cost is to be recorded runs to its end, unless it loses a visit.
        keep = recreate(data, plan, 0.1 * tuning.least_absence if tally.rises else threshold + savings)
        if keep:
            if by_trip:
                close_empty_trips(data, plan)
            refit_routes(data, plan, True)
            rise = added_price(data, plan) + tally.added_absence
            too_few = tally.added_routes < min(0, tally.fewest_routes - tally.routes_used)
            keep = _all_admissible(plan) and not (too_few and tally.missed == 0)
            if tally.rises and keep and rise > 1e-9 * tally.cost and tally.added_absence == 0:
                tally.rises -= 1
                plan.rises[tally.rises] = rise
            keep &= rise < threshold
        touched = tally.dirty_routes
        finish_move(plan, saved, keep)
        for i in range(touched if by_trip and not keep else 0):
            if plan.routes[plan.dirty_routes[i]].vehicle >= 0:
                trace_trips(data, plan, plan.dirty_routes[i])
        if keep and (not constructing or iteration == iterations - 1):
            remember_if_best(data, plan, saved)
        _steer_overload_price(plan)
        tally.iterations += 1
        if tuning.pool_every and tally.iterations % tuning.pool_every == 0:
            collect_routes(data, plan, pool)


@inline
def _disturb(data: SearchData, plan: WorkingSolution, seed: int, threshold: float) -> float:
    """Ruin, and perhaps rearrange what is left. Returns what better-fitting vehicles might still save."""
    tally, tuning = plan.tally[0], plan.tuning[0]
    if data.shape[0].keeps:
        remove_free_customers(data, plan, seed)
        if data.shape[0].by_trip:
            close_empty_trips(data, plan)
        return refit_routes(data, plan, True)
    ruin(data, plan, seed)
    if tally.holes == 0:
        return 0.0
    if data.shape[0].by_trip:
        remove_loose_ends(data, plan)
        close_empty_trips(data, plan)
        if uniform(plan.random) < tuning.trip_rate:
            change_a_trip(data, plan)
    if uniform(plan.random) < tuning.two_opt_star_rate:
        two_opt_star(data, plan, tuning.two_opt_star_room * (threshold - added_price(data, plan)))
    refit = False
    if uniform(plan.random) < tuning.open_rate:
        open_route(data, plan)
    elif uniform(plan.random) < tuning.fleet_rate:
        change_random_vehicle(data, plan)
    else:
        refit = uniform(plan.random) < tuning.refit_rate
    if data.shape[0].by_trip:
        remove_loose_ends(data, plan)
    return refit_routes(data, plan, refit)


@inline
def _all_admissible(plan: WorkingSolution) -> bool:
    """Without the triangle inequality, a removal can make a route late or long."""
    admissible = True
    for i in range(plan.tally[0].dirty_routes):
        admissible &= plan.routes[plan.dirty_routes[i]].admissible != 0
    return admissible


@inline
def _steer_overload_price(plan: WorkingSolution) -> None:
    """Raise the price while the plan has faults and lower it otherwise, to be faultless a set share of the time.

    Quick swings spoil a plan, so the step is small until the price has been wrong for long.
    """
    tally, tuning = plan.tally[0], plan.tuning[0]
    step = tuning.feasible_share if tally.faults > 0 else tuning.feasible_share - 1
    tally.streak = max(tally.streak, 0) + 1 if tally.faults > 0 else min(tally.streak, 0) - 1
    step *= min(1 + abs(tally.streak) / tuning.price_patience, _MOST_STEPS)
    price = tally.overload_price * (1 + tuning.price_step * step)
    tally.overload_price = min(max(price, tuning.least_price), tuning.most_price)


@lean_kernel
def rebuild(data: SearchData, plan: WorkingSolution, saved: SavedSolutions, pool: RoutePool, repair: bool) -> None:
    """Work every route out afresh from its links, which clears float drift. A repair drops what breaks a rule."""
    data, plan, saved, pool = by_reference(data), by_reference(plan), by_reference(saved), by_reference(pool)
    tally = plan.tally[0]
    _prepare_blank_routes(data, plan)
    for slot in range(tally.slot_end):
        if plan.routes[slot].vehicle >= 0:
            change_vehicle(data, plan, slot, plan.routes[slot].vehicle)
    withdrawn = -1
    while withdrawn < tally.pending:
        withdrawn = tally.pending
        for slot in range(tally.slot_end):
            if plan.routes[slot].vehicle >= 0 and (repair or not plan.routes[slot].admissible):
                trim(data, plan, slot)
        for i in range(tally.pending):
            withdraw(data, plan, plan.pending[i])
            set_pattern(data, plan, plan.pending[i], plan.customers[plan.pending[i]].first_pattern)
        close_empty_trips(data, plan)
    for slot in range(tally.slot_end):
        if plan.routes[slot].vehicle >= 0 and plan.routes[slot].size == 0:
            change_vehicle(data, plan, slot, -1)
    finish_move(plan, saved, True)
    if plan.tuning[0].pool_every:
        collect_routes(data, plan, pool)
    remember_if_best(data, plan, saved)


@inline
def _prepare_blank_routes(data: SearchData, plan: WorkingSolution) -> None:
    for kind in range(len(data.vehicles)):
        slot = data.shape[0].slots + kind
        head = data.shape[0].first_head + slot
        take_vehicle(data, plan, slot, kind)
        plan.nodes[head].next = plan.nodes[head].prev = head
        if data.shape[0].by_trip:
            plan.trips[head].start = head
