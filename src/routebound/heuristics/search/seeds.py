"""Around which customer the next move ruins the plan."""

import numpy as np

from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import below, uniform

# Seeds come from a short span that drifts along their list, so that what moves read stays in the processor's cache.
_SEED_SPAN = 48
_MOVES_PER_DRIFT = 16


@inline
def next_seed(data: SearchData, plan: WorkingSolution, seeds: np.ndarray) -> int:
    """Some moves go to where the plan lacks a visit or has a fault, which the drift might leave for long."""
    tally = plan.tally[0]
    tuning = plan.tuning[0]
    span_start = tally.iterations // _MOVES_PER_DRIFT
    seed = int(seeds[(span_start + below(plan.random, _SEED_SPAN)) % len(seeds)])
    if tally.absent and uniform(plan.random) < tuning.absent_rate:
        return _absent_customer(data, plan, seed)
    if tally.faults and uniform(plan.random) < tuning.fault_rate:
        return _stop_on_faulty_route(data, plan)
    return seed


@inline
def _absent_customer(data: SearchData, plan: WorkingSolution, otherwise: int) -> int:
    """One who lacks a visit. It grows more expensive to leave out, and in the end displaces someone easier to place."""
    tally = plan.tally[0]
    index = below(plan.random, tally.absent)
    place = int(plan.absent[index])
    customer = plan.customers[place]
    if data.patterns[customer.pattern].missing > 0:
        customer.absence += plan.tuning[0].absence_step * customer.priority
        return place
    tally.absent -= 1
    plan.absent[index] = plan.absent[tally.absent]
    customer.listed_absent = 0
    return otherwise


@inner
def _stop_on_faulty_route(data: SearchData, plan: WorkingSolution) -> int:
    tally = plan.tally[0]
    tally.faulty_slot = (tally.faulty_slot + (tally.faults > 1)) % tally.slot_end
    while not plan.routes[tally.faulty_slot].faulty:
        tally.faulty_slot = (tally.faulty_slot + 1) % tally.slot_end
    node = data.shape.first_head + tally.faulty_slot
    for _ in range(1 + below(plan.random, plan.routes[tally.faulty_slot].size)):
        node = int(plan.nodes[node].next)
    return plan.nodes[node].place % data.shape.places
