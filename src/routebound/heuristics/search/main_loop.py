"""The compiled main loop."""

import math

import numpy as np

from routebound.heuristics.search.fleet import change_random_vehicle, open_route, refit_routes, trim
from routebound.heuristics.search.journal import added_price, finish_move, remember_if_best, set_pattern
from routebound.heuristics.search.layout import SavedSolutions, SearchData, WorkingSolution
from routebound.heuristics.search.pool import RoutePool, collect_routes
from routebound.heuristics.search.recreate import recreate, withdraw
from routebound.heuristics.search.routes import change_vehicle, make_pending
from routebound.heuristics.search.ruin import remove_free_customers, ruin
from routebound.heuristics.search.two_opt_star import two_opt_star
from routebound.jit.inner_kernels import by_reference
from routebound.jit.kernels import inline, lean_kernel
from routebound.jit.rng import below, uniform

# Seeds come from a short span that drifts along their list, so that what moves read stays in the processor's cache.
_SEED_SPAN, _MOVES_PER_DRIFT = 48, 16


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
    tally, tuning = plan.tally[0], plan.tuning[0]
    for iteration in range(iterations):
        # Drawing the threshold first lets a hopeless repair stop early.
        threshold = -temperature * math.log(1 - uniform(plan.random))
        if constructing:
            make_pending(plan, seeds[iteration])
            savings, threshold = 0.0, math.inf
        else:
            seed = seeds[(tally.iterations // _MOVES_PER_DRIFT + below(plan.random, _SEED_SPAN)) % len(seeds)]
            savings = _disturb(data, plan, seed, threshold)
        keep = recreate(data, plan, threshold + savings)
        if keep:
            refit_routes(data, plan, True)
            keep = _all_admissible(plan) and added_price(data, plan) + tally.added_absence < threshold
        finish_move(plan, saved, keep)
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
        return refit_routes(data, plan, True)
    ruin(data, plan, seed)
    if tally.holes == 0:
        return 0.0
    if uniform(plan.random) < tuning.two_opt_star_rate:
        two_opt_star(data, plan, tuning.two_opt_star_room * (threshold - added_price(data, plan)))
    if uniform(plan.random) < tuning.open_rate:
        open_route(data, plan)
    elif uniform(plan.random) < tuning.fleet_rate:
        change_random_vehicle(data, plan)
    elif uniform(plan.random) < tuning.refit_rate:
        return refit_routes(data, plan, True)
    return refit_routes(data, plan, False)


@inline
def _all_admissible(plan: WorkingSolution) -> bool:
    """Without the triangle inequality, a removal can make a route late or long."""
    admissible = True
    for i in range(plan.tally[0].dirty_routes):
        admissible &= plan.routes[plan.dirty_routes[i]].admissible != 0
    return admissible


@inline
def _steer_overload_price(plan: WorkingSolution) -> None:
    """Raise the price while the plan has faults and lower it otherwise, to be faultless a set share of the time."""
    tally, tuning = plan.tally[0], plan.tuning[0]
    step = tuning.feasible_share if tally.faults > 0 else tuning.feasible_share - 1
    price = tally.overload_price * (1 + tuning.price_step * step)
    tally.overload_price = min(max(price, tuning.least_price), tuning.most_price)


@lean_kernel
def rebuild(data: SearchData, plan: WorkingSolution, saved: SavedSolutions, repair: bool) -> None:
    """Work every route out afresh from its links, which clears float drift. A repair drops what breaks a rule."""
    data, plan, saved = by_reference(data), by_reference(plan), by_reference(saved)
    tally = plan.tally[0]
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
    for slot in range(tally.slot_end):
        if plan.routes[slot].vehicle >= 0 and plan.routes[slot].size == 0:
            change_vehicle(data, plan, slot, -1)
    finish_move(plan, saved, True)
    remember_if_best(data, plan, saved)
