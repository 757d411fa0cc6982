"""Random moves, accepted by the Metropolis rule: the inner loop of both annealers, and the way to shake a plan."""

import math
from typing import NamedTuple

import numpy as np

from routebound.core.run import Run
from routebound.evaluation.arrays import RouteData
from routebound.heuristics.papers.batches import BATCH_WORK, in_batches
from routebound.heuristics.papers.moves import OPERATORS, Move, change, least_change, make, propose, sides
from routebound.heuristics.papers.routes import OVERLOAD, OVERTIME, LinkedRoutes, head, keep_if_best
from routebound.jit.kernels import inline, lean_kernel
from routebound.jit.rng import below, uniform

# The share of draws on a granular graph that use an arc of a depot.
DEPOT_SHARE = 0.1
ATTEMPTS_PER_SHAKE = 100


class Penalties(NamedTuple):
    """Every `interval` steps, the price of a unit of excess moves by `factor`, between `least` and `most`."""

    least: float = 0.0
    most: float = math.inf
    factor: float = 1.0
    interval: int = 2**62


class Chain(NamedTuple):
    """A chain ends after `attempts` draws or `moves` accepted moves. It cools by a factor at each draw."""

    operators: np.ndarray
    attempts: int
    moves: int
    temperature: float
    cooling: float = 1.0
    feasible_only: bool = False
    between_routes_only: bool = False
    penalties: Penalties = Penalties()


class SearchState(NamedTuple):
    """A plan and what moves it. `near` lists each customer's neighbours; with no columns, everyone is one.

    `accepted[0]` counts this chain's moves, and `was_met` says which kinds of excess were 0 since the last revision.
    """

    day: RouteData
    routes: LinkedRoutes
    move: Move
    near: np.ndarray
    rng: np.ndarray
    accepted: np.ndarray
    was_met: np.ndarray


def search_state(day: RouteData, routes: LinkedRoutes, move: Move, near: np.ndarray, rng: np.ndarray) -> SearchState:
    near = np.ascontiguousarray(near, dtype=np.int32)
    return SearchState(day, routes, move, near, rng, np.zeros(1, dtype=np.int64), np.zeros(3, dtype=np.bool_))


def run_chain(state: SearchState, run: Run, chain: Chain) -> None:
    """Run one chain. The best plan met goes to the record."""
    state.accepted[0] = 0
    in_batches(state.day, run, lambda first: _draw_moves(state, chain, first), chain.attempts)
    keep_if_best(state.routes)


def shake(state: SearchState, run: Run, moves: int) -> None:
    """Make random moves, whatever they cost, that leave their routes feasible."""
    operators = np.arange(len(OPERATORS))
    # Far hotter than any change of cost, yet too cold to put a required customer on the dummy vehicle often.
    temperature = float(state.move.weights[OVERLOAD]) / 10
    run_chain(state, run, Chain(operators, ATTEMPTS_PER_SHAKE * moves, moves, temperature, feasible_only=True))


@lean_kernel
def revise_penalties(state: SearchState, penalties: Penalties, step: int) -> bool:
    """Make an excess dearer if it lasted the whole interval, else cheaper. True if a price changed."""
    weights, changed = state.move.weights, False
    due = (step + 1) % penalties.interval == 0
    for kind in (OVERLOAD, OVERTIME):
        state.was_met[kind] |= state.routes.total[kind] == 0
        if due:
            price = weights[kind] / penalties.factor if state.was_met[kind] else weights[kind] * penalties.factor
            price = min(max(price, penalties.least), penalties.most)
            changed |= price != weights[kind]
            weights[kind], state.was_met[kind] = price, False
    return changed


@lean_kernel
def _draw_moves(state: SearchState, chain: Chain, first: int) -> int:
    day, routes, move = state.day, state.routes, state.move
    temperature = chain.temperature * chain.cooling ** float(first)
    for attempt in range(first, chain.attempts):
        if state.accepted[0] >= chain.moves:
            break
        if day.work[0] > BATCH_WORK:
            return attempt
        day.work[0] += 5
        # Drawing the largest acceptable change first lets the quick bound turn most moves down.
        limit = -temperature * math.log(1 - uniform(state.rng))
        if _draw(state, chain) and least_change(day, routes, move) <= limit:
            added = change(day, routes, move)
            if added <= limit and not (chain.feasible_only and move.excess_left[0] > 0):
                if added > 0 or move.excess_left[0] > 0:
                    keep_if_best(routes)
                make(day, routes, move)
                state.accepted[0] += 1
        temperature = temperature * chain.cooling if temperature > 1e-200 else 0.0
        if chain.penalties.factor != 1:
            revise_penalties(state, chain.penalties, attempt)
    return chain.attempts


@inline
def _draw(state: SearchState, chain: Chain) -> bool:
    routes, rng, depots = state.routes, state.rng, state.day.sites.depots
    customers, neighbours = routes.first_head - depots, state.near.shape[1]
    customer = depots + below(rng, customers)
    depot_share = DEPOT_SHARE if neighbours else routes.open_count[0] / (customers + routes.open_count[0])
    if uniform(rng) < depot_share:
        anchor = head(routes, routes.open[below(rng, routes.open_count[0])])
        other_side = routes.previous[anchor + 1]
    else:
        anchor = state.near[customer, below(rng, neighbours)] if neighbours else depots + below(rng, customers)
        other_side = routes.previous[anchor]
    if neighbours and uniform(rng) < 0.5:
        anchor = other_side
    operator = chain.operators[below(rng, len(chain.operators))]
    return propose(routes, state.move, operator, customer, anchor) and sides(state.move) > chain.between_routes_only
