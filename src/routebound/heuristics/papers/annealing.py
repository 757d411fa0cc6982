"""Simulated annealing with a probabilistic choice of operators, after Barreto Riaño et al. (2022)."""

import math
import random
from dataclasses import dataclass

import numpy as np

from routebound.core.plan import Tour
from routebound.core.problem import Problem
from routebound.core.run import Run
from routebound.heuristics.chance import random_state
from routebound.heuristics.papers.appraisal import Day, day_of
from routebound.heuristics.papers.building import completed, given_start, required, route_by_route, unserved
from routebound.heuristics.papers.giant_tour import giant_tour
from routebound.heuristics.papers.insertion import filled
from routebound.heuristics.papers.metropolis import Chain, Penalties, Walk, follow, shake, walk_of
from routebound.heuristics.papers.moves import new_move, operators_named
from routebound.heuristics.papers.reporting import Reporter, cost_scale, load_as_absence, require_ranges
from routebound.heuristics.papers.routes import keep_if_best, restore, routes_of
from routebound.instances.travel import nearest_customers

# No operator's probability falls below this, so that each is still tried before the search counts as stuck.
LEAST_PROBABILITY = 0.01


@dataclass(frozen=True)
class Settings:
    """The paper's values down to `penalty_interval`; it gives none for the rest. See docs/papers.md."""

    temperature: float = 100.0
    cooling: float = 0.97
    chain_length: float = 100.0
    operators: str = "all"
    probability_step: float = 0.1
    min_penalty: float = 1.0
    max_penalty: float = 100.0
    penalty_interval: float = 0.1
    penalty_factor: float = 1.1
    neighbours: int = 20
    perturbations: int = 30
    perturbation_size: float = 0.1


def annealing(problem: Problem, run: Run) -> None:
    settings = run.options.settings(Settings())
    require_ranges(
        settings,
        cooling=(0, 1),
        probability_step=(0, 1),
        min_penalty=(1e-9, settings.max_penalty),
        penalty_factor=(1, math.inf),
        neighbours=(1, 200),
    )
    operators = operators_named(settings.operators)
    day = day_of(problem)
    near = nearest_customers(day.travel, day.sites.depots, settings.neighbours + 1)
    tours = given_start(day, run) or completed(day, run, _along_giant_tour(day, run, near))
    reporter = Reporter(day, run, tours)
    if problem.customers and not run.done:
        routes = routes_of(day, tours, load_as_absence(day))
        move = new_move(settings.min_penalty * cost_scale(run))
        walk = walk_of(day, routes, move, near[:, 1:], random_state(run.options.seed))
        _Annealer(walk, run, settings, operators).search(reporter)


def _along_giant_tour(day: Day, run: Run, near: np.ndarray) -> list[Tour]:
    """Each route starts from the waiting customer with the narrowest windows, and follows the giant tour from there."""
    windows, slots = day.sites.windows, np.arange(day.sites.windows.shape[1])
    width = np.where(slots < day.sites.window_count[:, None], windows[:, :, 1] - windows[:, :, 0], 0).sum(axis=1)

    def route(vehicle: int, waiting: np.ndarray) -> tuple[int, ...]:
        return filled(day, run, vehicle, np.roll(waiting, -width[waiting].argmin()))

    return route_by_route(day, required(day, giant_tour(day, run, near)), route)


class _Annealer:
    """`routes.record` is the best plan of the present descent, and `self._best.record` the best of all."""

    def __init__(self, walk: Walk, run: Run, settings: Settings, operators: np.ndarray) -> None:
        self._walk, self._run, self._settings, self._operators = walk, run, settings, operators
        routes = walk.routes
        self._best = routes._replace(record=routes.record.copy(), record_total=routes.record_total.copy())
        self._customers = len(unserved(walk.day))
        self._scale = cost_scale(run)
        self._probabilities = np.full(len(operators), 1 / len(operators))
        self._rng = random.Random(run.options.seed)
        self._draws_left = math.inf if run.options.iterations is None else run.options.iterations

    @property
    def _stopped(self) -> bool:
        return self._draws_left <= 0 or self._run.done

    def search(self, reporter: Reporter) -> None:
        """Descend, and perturb the best plan when stuck, until that has failed `perturbations` times in a row."""
        walk, settings, failures = self._walk, self._settings, 0
        with reporter.searching(self._best):
            self._descend(reporter)
            while failures < settings.perturbations and not self._stopped:
                restore(walk.day, walk.routes, self._best.record)
                shake(walk, self._run, math.ceil(settings.perturbation_size * self._customers))
                walk.routes.record_total[:] = math.inf
                keep_if_best(walk.routes)
                failures = 0 if self._descend(reporter) else failures + 1

    def _descend(self, reporter: Reporter) -> bool:
        """Keep to an operator while it improves the plan, until all are blacklisted. True on a new best of all."""
        blacklist, operator, new_best = set[int](), None, False
        while len(blacklist) < len(self._operators) and not self._stopped:
            if operator is None:
                allowed = [k for k in range(len(self._operators)) if k not in blacklist]
                operator = self._rng.choices(allowed, self._probabilities[allowed].tolist())[0]
            improved = self._anneal(operator)
            self._probabilities[operator] += self._settings.probability_step * (1 if improved else -1)
            self._probabilities = np.maximum(self._probabilities, LEAST_PROBABILITY)
            self._probabilities /= self._probabilities.sum()
            blacklist, operator = (set(), operator) if improved else (blacklist | {operator}, None)
            new_best |= keep_if_best(self._best)
            reporter.progress(self._best)
        return new_best

    def _anneal(self, operator: int) -> bool:
        """One cooling with one operator. It ends on the best plan it met; True if that is not the one it began with."""
        walk, settings = self._walk, self._settings
        draws = int(min(math.ceil(settings.chain_length * self._customers), self._draws_left))
        self._draws_left -= draws
        penalties = Penalties(
            settings.min_penalty * self._scale,
            settings.max_penalty * self._scale,
            settings.penalty_factor,
            max(1, round(settings.penalty_interval * self._customers)),
        )
        operators = self._operators[operator : operator + 1]
        before = walk.routes.record_total.copy()
        follow(
            walk, self._run, Chain(operators, draws, draws, settings.temperature, settings.cooling, penalties=penalties)
        )
        restore(walk.day, walk.routes, walk.routes.record)
        return not np.array_equal(before, walk.routes.record_total)
