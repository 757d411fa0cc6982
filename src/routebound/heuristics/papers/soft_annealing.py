"""Simulated annealing over feasible plans with soft windows, after Tavakkoli-Moghaddam, Safaei and Shariat."""

import math
from dataclasses import dataclass, replace

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.data import ProblemData
from routebound.heuristics.papers.building import completed, given_start, required, route_by_route, unserved
from routebound.heuristics.papers.insertion import filled
from routebound.heuristics.papers.metropolis import Chain, SearchState, run_chain, search_state
from routebound.heuristics.papers.moves import INSERTION, SWAP, new_move
from routebound.heuristics.papers.reporting import RecordReporter, cost_scale, require_ranges
from routebound.heuristics.papers.routes import routes_of
from routebound.jit.rng import random_state, shuffled

# A customer left out outweighs this many times the cost of the starting plan.
ABSENCE_PRICE = 100


@dataclass(frozen=True)
class SoftAnnealingParameters:
    """The paper names these parameters but gives no values. A `temperature` of 0 is the start's cost per customer."""

    temperature: float = 0.0
    cooling_rate: float = 0.05
    temperatures: int = 120
    epoch_length: float = 20.0
    epoch_attempts: float = 300.0


def soft_annealing(data: ProblemData, run: Run) -> None:
    settings = run.options.settings(SoftAnnealingParameters())
    require_ranges(settings, cooling_rate=(0, 1))
    settings = replace(settings, temperature=settings.temperature / data.cost_map.unit)
    day = data.route_data()
    tours = given_start(day, run) or completed(day, run, _at_random(day, run))
    reporter = RecordReporter(day, run, tours)
    if len(data.customers) and not run.done:
        routes = routes_of(day, tours, absence=np.ones(data.places))
        everyone = np.empty((0, 0))
        move = new_move(ABSENCE_PRICE * cost_scale(run))
        with reporter.searching(routes):
            _cool(search_state(day, routes, move, everyone, random_state(run.options.seed)), run, settings, reporter)


def _at_random(day: RouteData, run: Run) -> list[Tour]:
    """Each vehicle drives on to a random customer that it can still serve, until there is none."""
    rng = random_state(run.options.seed, stream=1)

    def route(vehicle: int, waiting: np.ndarray) -> tuple[int, ...]:
        return filled(day, run, vehicle, shuffled(rng, waiting), at_end=True)

    return route_by_route(day, required(day, unserved(day)), route)


def _cool(state: SearchState, run: Run, settings: SoftAnnealingParameters, reporter: RecordReporter) -> None:
    """Each temperature gets at most an equal share of the iterations or the time, so that the walk always ends cold."""
    customers, iterations = len(run.problem.customers), run.options.iterations
    temperature = settings.temperature or cost_scale(run) / customers
    # The paper calls these two operators 1-Opt and 2-Opt.
    operators, moves = np.array([INSERTION, SWAP]), math.ceil(settings.epoch_length * customers)
    for left in range(settings.temperatures, 0, -1):
        if run.done or iterations == 0:
            break
        attempts, seconds = math.ceil(settings.epoch_attempts * customers), run.remaining / left
        if iterations is not None:
            attempts, seconds = min(attempts, math.ceil(iterations / left)), math.inf
            iterations -= attempts
        with run.phase(seconds):
            run_chain(
                state, run, Chain(operators, attempts, moves, temperature, feasible_only=True, between_routes_only=True)
            )
        temperature -= settings.cooling_rate * temperature
        reporter.progress(state.routes)
