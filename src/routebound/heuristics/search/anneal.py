"""The compiled main loop."""

import math

import numpy as np

from routebound.core.compiled import inline, lean_kernel
from routebound.heuristics.chance import below, uniform
from routebound.heuristics.reference import by_reference
from routebound.heuristics.search.fleet import open_route, refit_routes, shake_fleet, trim
from routebound.heuristics.search.journal import added_price, choose, finish_move, remember_if_best
from routebound.heuristics.search.layout import Archive, Draft, Rules
from routebound.heuristics.search.pool import Pool, collect_routes
from routebound.heuristics.search.recreate import recreate, withdraw
from routebound.heuristics.search.routes import change_vehicle, make_pending
from routebound.heuristics.search.ruin import ruin
from routebound.heuristics.search.tails import exchange_tails


@lean_kernel
def anneal(
    rules: Rules, draft: Draft, archive: Archive, pool: Pool, seeds: np.ndarray, iterations: int, temperature: float
) -> None:
    """Ruin around random `seeds` and recreate. At infinite temperature, just insert the first seeds in turn."""
    rules, draft, archive, pool = by_reference(rules), by_reference(draft), by_reference(archive), by_reference(pool)
    tally, tuning = draft.tally[0], draft.tuning[0]
    for iteration in range(iterations):
        # Drawing the threshold first lets a hopeless repair stop early.
        threshold = -temperature * math.log(1 - uniform(draft.random))
        if temperature == math.inf:
            make_pending(draft, seeds[iteration])
            savings, threshold = 0.0, math.inf
        else:
            # Seeds drift along the list, so that what the moves read is still in the processor's cache.
            seed = seeds[(tally.iterations // 16 + below(draft.random, 48)) % len(seeds)]
            savings = _disturb(rules, draft, seed, threshold)
        keep = recreate(rules, draft, threshold + savings)
        if keep:
            refit_routes(rules, draft, True)
            keep = _all_sound(draft) and added_price(rules, draft) + tally.added_absence < threshold
        finish_move(draft, archive, keep)
        if keep and (temperature < math.inf or iteration == iterations - 1):
            remember_if_best(rules, draft, archive)
        _steer_overload_price(draft)
        tally.iterations += 1
        if tuning.pool_every and tally.iterations % tuning.pool_every == 0:
            collect_routes(rules, draft, pool)


@inline
def _disturb(rules: Rules, draft: Draft, seed: int, threshold: float) -> float:
    """Ruin, and perhaps rearrange what is left. Returns what better-fitting vehicles might still save."""
    tally, tuning = draft.tally[0], draft.tuning[0]
    ruin(rules, draft, seed)
    if tally.anchors == 0:
        return 0.0
    if uniform(draft.random) < tuning.tail_rate:
        exchange_tails(rules, draft, tuning.tail_room * (threshold - added_price(rules, draft)))
    if uniform(draft.random) < tuning.open_rate:
        open_route(rules, draft)
    elif uniform(draft.random) < tuning.fleet_rate:
        shake_fleet(rules, draft)
    elif uniform(draft.random) < tuning.refit_rate:
        return refit_routes(rules, draft, True)
    return refit_routes(rules, draft, False)


@inline
def _all_sound(draft: Draft) -> bool:
    """Without the triangle inequality, a removal can make a route late or long."""
    sound = True
    for i in range(draft.tally[0].dirty_routes):
        sound &= draft.routes[draft.dirty_routes[i]].sound != 0
    return sound


@inline
def _steer_overload_price(draft: Draft) -> None:
    """Raise the price while the plan has faults and lower it otherwise, to be faultless a set share of the time."""
    tally, tuning = draft.tally[0], draft.tuning[0]
    step = tuning.feasible_share if tally.faults > 0 else tuning.feasible_share - 1
    price = tally.overload_price * (1 + tuning.price_step * step)
    tally.overload_price = min(max(price, tuning.least_price), tuning.most_price)


@lean_kernel
def rebuild(rules: Rules, draft: Draft, archive: Archive, repair: bool) -> None:
    """Work every route out afresh from its links, which clears float drift. A repair drops what breaks a rule."""
    rules, draft, archive = by_reference(rules), by_reference(draft), by_reference(archive)
    tally = draft.tally[0]
    for slot in range(tally.slot_end):
        if draft.routes[slot].vehicle >= 0:
            change_vehicle(rules, draft, slot, draft.routes[slot].vehicle)
    withdrawn = -1
    while withdrawn < tally.pending:
        withdrawn = tally.pending
        for slot in range(tally.slot_end):
            if draft.routes[slot].vehicle >= 0 and (repair or not draft.routes[slot].sound):
                trim(rules, draft, slot)
        for i in range(tally.pending):
            withdraw(rules, draft, draft.pending[i])
            choose(rules, draft, draft.pending[i], draft.customers[draft.pending[i]].first_choice)
    for slot in range(tally.slot_end):
        if draft.routes[slot].vehicle >= 0 and draft.routes[slot].size == 0:
            change_vehicle(rules, draft, slot, -1)
    finish_move(draft, archive, True)
    remember_if_best(rules, draft, archive)
