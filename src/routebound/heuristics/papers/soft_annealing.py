"""Simulated annealing over feasible plans with soft windows, after Tavakkoli-Moghaddam, Safaei and Shariat."""

import math
from dataclasses import dataclass

import numpy as np

from routebound.core.plan import Tour
from routebound.core.problem import Problem
from routebound.core.run import Run
from routebound.heuristics.chance import random_state
from routebound.heuristics.papers.appraisal import Day, day_of
from routebound.heuristics.papers.building import completed, given_start, required, route_by_route, unserved
from routebound.heuristics.papers.insertion import filled
from routebound.heuristics.papers.metropolis import Chain, Walk, follow, walk_of
from routebound.heuristics.papers.moves import INSERTION, SWAP, new_move
from routebound.heuristics.papers.reporting import Reporter, cost_scale, require_ranges
from routebound.heuristics.papers.routes import routes_of

# A customer left out outweighs this many times the cost of the starting plan.
ABSENCE_PRICE = 100


@dataclass(frozen=True)
class Settings:
    """The paper names these parameters but gives no values. A `temperature` of 0 is the start's cost per customer."""

    temperature: float = 0.0
    cooling_rate: float = 0.05
    temperatures: int = 120
    epoch_length: float = 20.0
    epoch_attempts: float = 300.0


def soft_annealing(problem: Problem, run: Run) -> None:
    settings = run.options.settings(Settings())
    require_ranges(settings, cooling_rate=(0, 1))
    day = day_of(problem)
    tours = given_start(day, run) or completed(day, run, _at_random(day, run))
    reporter = Reporter(day, run, tours)
    if problem.customers and not run.done:
        routes = routes_of(day, tours, absence=np.ones(len(problem.places)))
        everyone = np.empty((0, 0))
        move = new_move(ABSENCE_PRICE * cost_scale(run))
        with reporter.searching(routes):
            _cool(walk_of(day, routes, move, everyone, random_state(run.options.seed)), run, settings, reporter)


def _at_random(day: Day, run: Run) -> list[Tour]:
    """Each vehicle drives on to a random customer that it can still serve, until there is none."""
    rng = np.random.default_rng(run.options.seed)

    def route(vehicle: int, waiting: np.ndarray) -> tuple[int, ...]:
        return filled(day, run, vehicle, rng.permutation(waiting), at_end=True)

    return route_by_route(day, required(day, unserved(day)), route)


def _cool(walk: Walk, run: Run, settings: Settings, reporter: Reporter) -> None:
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
            follow(
                walk, run, Chain(operators, attempts, moves, temperature, feasible_only=True, between_routes_only=True)
            )
        temperature -= settings.cooling_rate * temperature
        reporter.progress(walk.routes)
