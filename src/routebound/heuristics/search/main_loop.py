"""The compiled main loop."""

import math

import numpy as np

from routebound.core.tolerance import LEAST_GAIN
from routebound.heuristics.search.end_reloads import shorten_ends
from routebound.heuristics.search.fleet import change_random_vehicle, open_route, refit_routes, trim
from routebound.heuristics.search.journal import added_price, finish_move, remember_if_best
from routebound.heuristics.search.layout import SavedSolutions, SearchData, WorkingSolution
from routebound.heuristics.search.pool import RoutePool, collect_routes
from routebound.heuristics.search.recreate import recreate
from routebound.heuristics.search.routes import change_vehicle, make_pending, take_vehicle, withdraw
from routebound.heuristics.search.ruin import remove_free_customers, ruin
from routebound.heuristics.search.seeds import next_seed
from routebound.heuristics.search.trip_moves import change_a_trip, close_empty_trips, remove_loose_ends
from routebound.heuristics.search.trips import trace_trips
from routebound.heuristics.search.two_opt_star import two_opt_star
from routebound.heuristics.search.unit_moves import open_weekday, trade_units
from routebound.heuristics.search.visit_days import set_pattern
from routebound.jit.inner_kernels import by_reference
from routebound.jit.kernels import inline, lean_kernel
from routebound.jit.rng import uniform

# The price of overload moves by at most so many of its steps at once.
_MOST_STEPS = 30
# A move whose cost is to be recorded runs to its end, unless it adds this share of what a missed visit does.
_SAMPLING_BUDGET = 0.1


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
    data = by_reference(data)
    plan = by_reference(plan)
    saved = by_reference(saved)
    pool = by_reference(pool)
    tally = plan.tally[0]
    tuning = plan.tuning[0]
    for iteration in range(iterations):
        # Drawing the threshold first lets a hopeless repair stop early.
        threshold = math.inf if constructing else -temperature * math.log(1 - uniform(plan.random))
        budget = threshold
        if constructing:
            make_pending(plan, seeds[iteration])
        else:
            budget += _disturb(data, plan, next_seed(data, plan, seeds), threshold)
        if tally.rises:
            budget = _SAMPLING_BUDGET * tuning.least_absence
        keep = recreate(data, plan, budget) and _is_accepted(data, plan, threshold)
        _finish(data, plan, saved, keep)
        if keep and (not constructing or iteration == iterations - 1):
            remember_if_best(data, plan, saved)
        _steer_overload_price(plan)
        tally.iterations += 1
        if tuning.pool_every and tally.iterations % tuning.pool_every == 0:
            collect_routes(data, plan, pool)


@inline
def _disturb(data: SearchData, plan: WorkingSolution, seed: int, threshold: float) -> float:
    """Ruin, and perhaps rearrange what is left. Returns what better-fitting vehicles might still save."""
    tuning = plan.tuning[0]
    shape = data.shape
    if shape.keeps:
        remove_free_customers(data, plan, seed)
        if shape.by_trip:
            close_empty_trips(data, plan)
        return refit_routes(data, plan, True)
    ruin(data, plan, seed)
    if plan.tally[0].holes == 0:
        return 0.0
    if shape.by_trip:
        remove_loose_ends(data, plan)
        close_empty_trips(data, plan)
        if uniform(plan.random) < tuning.trip_rate:
            change_a_trip(data, plan)
    if uniform(plan.random) < tuning.two_opt_star_rate:
        two_opt_star(data, plan, tuning.two_opt_star_room * (threshold - added_price(data, plan)))
    changed_fleet = _change_fleet(data, plan)
    if shape.by_trip:
        remove_loose_ends(data, plan)
    if shape.end_reloads:
        close_empty_trips(data, plan)
    return refit_routes(data, plan, not changed_fleet and uniform(plan.random) < tuning.refit_rate)


@inline
def _change_fleet(data: SearchData, plan: WorkingSolution) -> bool:
    """By chance open routes, or put some on other vehicles. Returns whether it tried."""
    tuning = plan.tuning[0]
    lot = uniform(plan.random)
    if lot >= tuning.open_rate + tuning.fleet_rate:
        return False
    in_all_weeks = uniform(plan.random) < tuning.all_weeks_rate
    if lot < tuning.open_rate and in_all_weeks:
        open_weekday(data, plan)
    elif lot < tuning.open_rate:
        open_route(data, plan)
    elif in_all_weeks:
        trade_units(data, plan)
    else:
        change_random_vehicle(data, plan)
    return True


@inline
def _is_accepted(data: SearchData, plan: WorkingSolution, threshold: float) -> bool:
    """Tidy up a repaired plan, and judge it. While moves are being sampled, note what this one adds."""
    tally = plan.tally[0]
    if data.shape.by_trip:
        close_empty_trips(data, plan)
    if data.shape.end_reloads:
        shorten_ends(data, plan)
    refit_routes(data, plan, True)
    has_too_few_routes = tally.added_routes < min(0, tally.fewest_routes - tally.routes_used)
    if not _all_admissible(plan) or (has_too_few_routes and tally.missed == 0):
        return False
    rise = added_price(data, plan) + tally.added_absence
    if tally.rises and rise > LEAST_GAIN * tally.cost and tally.added_absence == 0:
        tally.rises -= 1
        plan.rises[tally.rises] = rise
    return rise < threshold


@inline
def _all_admissible(plan: WorkingSolution) -> bool:
    """Without the triangle inequality, a removal can make a route late or long."""
    admissible = True
    for index in range(plan.tally[0].dirty_routes):
        admissible &= plan.routes[plan.dirty_routes[index]].admissible != 0
    return admissible


@inline
def _finish(data: SearchData, plan: WorkingSolution, saved: SavedSolutions, keep: bool) -> None:
    """What is on board is not archived, so it is traced again after an undo."""
    touched = plan.tally[0].dirty_routes
    finish_move(data, plan, saved, keep)
    for index in range(touched if data.shape.by_trip and not keep else 0):
        if plan.routes[plan.dirty_routes[index]].vehicle >= 0:
            trace_trips(data, plan, plan.dirty_routes[index])


@inline
def _steer_overload_price(plan: WorkingSolution) -> None:
    """Raise the price while the plan has faults and lower it otherwise, to be faultless a set share of the time.

    Quick swings spoil a plan, so the step is small until the price has been wrong for long.
    """
    tally = plan.tally[0]
    tuning = plan.tuning[0]
    step = tuning.feasible_share if tally.faults > 0 else tuning.feasible_share - 1
    tally.streak = max(tally.streak, 0) + 1 if tally.faults > 0 else min(tally.streak, 0) - 1
    step *= min(1 + abs(tally.streak) / tuning.price_patience, _MOST_STEPS)
    price = tally.overload_price * (1 + tuning.price_step * step)
    tally.overload_price = min(max(price, tuning.least_price), tuning.most_price)


@lean_kernel
def rebuild(data: SearchData, plan: WorkingSolution, saved: SavedSolutions, pool: RoutePool, repair: bool) -> None:
    """Work every route out afresh from its links, which clears float drift. A repair drops what breaks a rule."""
    data = by_reference(data)
    plan = by_reference(plan)
    saved = by_reference(saved)
    pool = by_reference(pool)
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
        for index in range(tally.pending):
            place = plan.pending[index]
            withdraw(data, plan, place)
            set_pattern(data, plan, place, plan.customers[place].first_pattern)
        close_empty_trips(data, plan)
    for slot in range(tally.slot_end):
        if plan.routes[slot].vehicle >= 0 and plan.routes[slot].size == 0:
            change_vehicle(data, plan, slot, -1)
    finish_move(data, plan, saved, True)
    if plan.tuning[0].pool_every:
        collect_routes(data, plan, pool)
    remember_if_best(data, plan, saved)


@inline
def _prepare_blank_routes(data: SearchData, plan: WorkingSolution) -> None:
    for kind in range(len(data.vehicles)):
        slot = data.shape.slots + kind
        head = data.shape.first_head + slot
        take_vehicle(data, plan, slot, kind)
        plan.nodes[head].next = plan.nodes[head].prev = head
        if data.shape.by_trip:
            plan.trips[head].start = head
