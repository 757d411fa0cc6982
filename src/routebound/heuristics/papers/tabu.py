"""Granular tabu search from an insertion start, after Bernal, Escobar and Linfati (2017)."""

import functools
import math
import random
from dataclasses import dataclass

import numpy as np

from routebound.core.plan import Tour
from routebound.core.problem import Problem
from routebound.core.run import Run
from routebound.heuristics.chance import random_state
from routebound.heuristics.papers.appraisal import Day, day_of, in_batches, loosened
from routebound.heuristics.papers.building import completed, given_start, required, route_by_route, unserved
from routebound.heuristics.papers.granular import memory_of, take_step
from routebound.heuristics.papers.insertion import filled
from routebound.heuristics.papers.metropolis import Penalties, Walk, revise_penalties, shake, walk_of
from routebound.heuristics.papers.moves import new_move, operators_named
from routebound.heuristics.papers.reporting import Reporter, cost_scale, load_as_absence, require_ranges
from routebound.heuristics.papers.routes import is_feasible, keep_if_best, restore, routes_of
from routebound.instances.travel import distances_between, nearest_customers

# Each relaxation of the start adds this share to the limits, and this share of `smoothing` to the windows.
RELAXATION = 0.05
MOST_RELAXATIONS = 20


@dataclass(frozen=True)
class Settings:
    """The paper's values, but for `neighbours`. See docs/papers.md."""

    steps: float = 3.0
    min_tenure: int = 7
    max_tenure: int = 49
    beta: float = 1.0
    wide_beta: float = 2.5
    wide_steps: float = 0.1
    min_penalty: float = 1.0
    max_penalty: float = 10.0
    penalty_factor: float = 1.1
    penalty_interval: int = 1
    smoothing: float = 60.0
    patience: float = 0.1
    operators: str = "insertion"
    shaking: int = 0
    neighbours: int = 40


def tabu(problem: Problem, run: Run) -> None:
    settings = run.options.settings(Settings())
    require_ranges(
        settings,
        min_tenure=(0, settings.max_tenure),
        min_penalty=(1e-9, settings.max_penalty),
        penalty_factor=(1, math.inf),
        penalty_interval=(1, math.inf),
        neighbours=(1, 200),
    )
    operators = operators_named(settings.operators)
    day = day_of(problem)
    tours = given_start(day, run) or completed(day, run, _by_insertion(day, run))
    reporter = Reporter(day, run, tours)
    start_cost = run.cost
    if problem.customers and not run.done:
        if start_cost == math.inf and run.options.start is None:
            tours = _relaxed_until_all_fit(day, run, tours, settings.smoothing)
        near = nearest_customers(day.travel, day.sites.depots, settings.neighbours + 1)[:, 1:]
        routes = routes_of(day, tours, load_as_absence(day))
        move = new_move(settings.min_penalty * cost_scale(run))
        walk = walk_of(day, routes, move, near, random_state(run.options.seed))
        with reporter.searching(routes):
            _Search(walk, run, settings, operators).search(tours, reporter)
    run.note(_improvement(start_cost, run.cost))


def _improvement(start: float, end: float) -> str:
    if start == math.inf:
        return "Tabu search started without a feasible full plan."
    share = 1 - end / start if start else 0.0
    return f"Tabu search started at cost {start:,.2f} and ended at {end:,.2f}: an improvement of {share:.1%}."


def _by_insertion(day: Day, run: Run) -> list[Tour]:
    """Each vehicle takes all the customers it can, the nearest to its depot first."""

    def route(vehicle: int, waiting: np.ndarray) -> tuple[int, ...]:
        distances = distances_between(day.travel, day.fleet.depot[vehicle], waiting)
        return filled(day, run, vehicle, waiting[np.argsort(distances, kind="stable")])

    return route_by_route(day, required(day, unserved(day)), route)


def _relaxed_until_all_fit(day: Day, run: Run, tours: list[Tour], smoothing: float) -> list[Tour]:
    """The least relaxed start that places everyone; if there is none, the start as it was."""
    for relaxation in RELAXATION * np.arange(1, MOST_RELAXATIONS + 1):
        # A problem that has no full plan must not spend all its time here.
        with run.phase(run.remaining / MOST_RELAXATIONS if run.options.iterations is None else math.inf):
            relaxed = _by_insertion(loosened(day, relaxation * smoothing, relaxation), run)
        if not len(required(day, unserved(day, relaxed))):
            return relaxed
    return tours


class _Search:
    def __init__(self, walk: Walk, run: Run, settings: Settings, operators: np.ndarray) -> None:
        self._walk, self._run, self._settings = walk, run, settings
        self._memory = memory_of(walk, operators)
        self._smoothed = walk._replace(day=loosened(walk.day, settings.smoothing))
        self._rng = random.Random(run.options.seed)
        scale = cost_scale(run)
        self._penalties = Penalties(
            settings.min_penalty * scale,
            settings.max_penalty * scale,
            settings.penalty_factor,
            settings.penalty_interval,
        )

    def search(self, start: list[Tour], reporter: Reporter) -> None:
        walk, run, settings = self._walk, self._run, self._settings
        routes, customers = walk.routes, len(run.problem.customers)
        steps = math.ceil(settings.steps * customers) if run.options.iterations is None else run.options.iterations
        patience, spell = (max(1, round(x)) for x in (settings.patience * steps, settings.wide_steps * customers))
        narrow, wide = self._degrees(start)
        # A stall leads to a spell with smoothed windows; an infeasible plan, to a spell on the wide graph.
        last_gain = wide_until = smooth_until = 0
        for step in range(steps):
            if step - last_gain >= patience:
                self._restart()
                last_gain = smooth_until = step + spell
            elif step == smooth_until:
                restore(walk.day, routes, routes.next)
                wide_until = step if is_feasible(routes.total) else step + spell
            elif step > max(smooth_until, wide_until - 1) and not is_feasible(routes.total):
                wide_until = step + spell
                if is_feasible(routes.record_total):
                    restore(walk.day, routes, routes.record)
            rules = self._smoothed if step < smooth_until else walk
            if not self._step(step, rules, wide if step < wide_until else narrow):
                break
            if step >= smooth_until and keep_if_best(routes):
                last_gain = step
            reporter.progress(routes)

    def _degrees(self, start: list[Tour]) -> list[np.ndarray]:
        """For each beta, how many of each customer's neighbours are within beta times the start's mean arc."""
        day, near = self._walk.day, self._walk.near
        paths = [np.array([day.fleet.depot[v], *stops, day.fleet.depot[v]]) for v, stops, _ in start]
        arcs = [distances_between(day.travel, path[:-1], path[1:]) for path in paths]
        mean_arc = np.concatenate(arcs).mean() if arcs else 0.0
        places = np.arange(len(near))[:, None]
        apart = np.minimum(distances_between(day.travel, places, near), distances_between(day.travel, near, places))
        return [(apart <= beta * mean_arc).sum(axis=1) for beta in (self._settings.beta, self._settings.wide_beta)]

    def _restart(self) -> None:
        """Go back to the best plan, shake it if asked to, and score it against the smoothed windows."""
        walk = self._walk
        restore(walk.day, walk.routes, walk.routes.record)
        if self._settings.shaking:
            shake(walk, self._run, self._settings.shaking)
        restore(self._smoothed.day, walk.routes, walk.routes.next)

    def _step(self, step: int, walk: Walk, degree: np.ndarray) -> bool:
        if degree is not self._memory.degree:
            self._memory = self._memory._replace(degree=degree)
            self._memory.scanned[0] = -1
        tenure = self._rng.randint(self._settings.min_tenure, self._settings.max_tenure)
        resume = functools.partial(take_step, walk, self._memory, step, tenure)
        finished = in_batches(walk.day, self._run, resume, walk.routes.first_head)
        if revise_penalties(walk, self._penalties, step):
            restore(walk.day, walk.routes, walk.routes.next)  # dates every route, as what is known of it is stale
        return finished
