"""Granular tabu search from an insertion start, after Bernal, Escobar and Linfati (2017)."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.core.tolerance import NEGLIGIBLE
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import distances_between, nearest_customers
from routebound.heuristics.papers.batches import in_batches
from routebound.heuristics.papers.building import completed, given_start, required, route_by_route, unserved
from routebound.heuristics.papers.granular import tabu_memory, take_step
from routebound.heuristics.papers.insertion import filled
from routebound.heuristics.papers.metropolis import Penalties, SearchState, revise_penalties, search_state, shake
from routebound.heuristics.papers.moves import new_move, operators_named
from routebound.heuristics.papers.reporting import RecordReporter, cost_scale, load_as_absence, require_ranges
from routebound.heuristics.papers.routes import is_feasible, keep_if_best, restore, routes_of
from routebound.jit.rng import random_state, uniforms

# Each relaxation of the start adds this share to the limits, and this share of `smoothing` to the windows.
RELAXATION = 0.05
MOST_RELAXATIONS = 20


@dataclass(frozen=True)
class TabuParameters:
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


def tabu(data: ProblemData, run: Run) -> None:
    settings = run.options.settings(TabuParameters())
    require_ranges(
        settings,
        min_tenure=(0, settings.max_tenure),
        min_penalty=(NEGLIGIBLE, settings.max_penalty),
        penalty_factor=(1, math.inf),
        penalty_interval=(1, math.inf),
        neighbours=(1, 200),
    )
    operators = operators_named(settings.operators)
    day = data.route_data()
    tours = given_start(day, run) or completed(day, run, _by_insertion(day, run))
    reporter = RecordReporter(day, run, tours)
    start_cost = run.cost
    if len(data.customers) and not run.done:
        if start_cost == math.inf and run.options.start is None:
            tours = _relaxed_until_all_fit(day, run, tours, settings.smoothing)
        near = nearest_customers(day.travel, day.sites.depots, settings.neighbours + 1)[:, 1:]
        routes = routes_of(day, tours, load_as_absence(day))
        move = new_move(settings.min_penalty * cost_scale(run))
        state = search_state(day, routes, move, near, random_state(run.options.seed))
        with reporter.searching(routes):
            _Search(state, run, settings, operators).search(tours, reporter)
    run.note(_improvement(*map(data.cost_map.to_user, (start_cost, run.cost))))


def loosened(day: RouteData, time: float, share: float = 0.0) -> RouteData:
    """The day with windows and shifts that close `time` later, and other limits larger by `share`."""
    windows, vehicles = day.sites.windows.copy(), day.vehicles.copy()
    windows[:, :, 1] += time
    vehicles["closes"] += time
    for limit in ("max_distance", "max_duration"):
        vehicles[limit] *= 1 + share
    # A window stops short of the next one, as windows must stay disjoint.
    for slot in range(windows.shape[1] - 1):
        earlier = slot + 1 < day.sites.window_count
        windows[earlier, slot, 1] = np.minimum(
            windows[earlier, slot, 1], np.nextafter(windows[earlier, slot + 1, 0], 0)
        )
    return day._replace(
        sites=day.sites._replace(windows=windows), vehicles=vehicles, capacity=day.capacity * (1 + share)
    )


def _improvement(start: float, end: float) -> str:
    if start == math.inf:
        return "Tabu search started without a feasible full plan."
    share = 1 - end / start if start else 0.0
    return f"Tabu search started at cost {start:,.2f} and ended at {end:,.2f}: an improvement of {share:.1%}."


def _by_insertion(day: RouteData, run: Run) -> list[Tour]:
    """Each vehicle takes all the customers it can, the nearest to its depot first."""

    def route(vehicle: int, waiting: np.ndarray) -> tuple[int, ...]:
        distances = distances_between(day.travel, day.vehicles[vehicle].start, waiting)
        return filled(day, run, vehicle, waiting[np.argsort(distances, kind="stable")])

    return route_by_route(day, required(day, unserved(day)), route)


def _relaxed_until_all_fit(day: RouteData, run: Run, tours: list[Tour], smoothing: float) -> list[Tour]:
    """The least relaxed start that places everyone; if there is none, the start as it was."""
    for relaxation in RELAXATION * np.arange(1, MOST_RELAXATIONS + 1):
        # A problem that has no full plan must not spend all its time here.
        with run.phase(run.remaining / MOST_RELAXATIONS if run.options.iterations is None else math.inf):
            relaxed = _by_insertion(loosened(day, relaxation * smoothing, relaxation), run)
        if not len(required(day, unserved(day, relaxed))):
            return relaxed
    return tours


class _Search:
    def __init__(self, state: SearchState, run: Run, settings: TabuParameters, operators: np.ndarray) -> None:
        self._state, self._run, self._settings = state, run, settings
        self._memory = tabu_memory(state, operators)
        self._smoothed = state._replace(day=loosened(state.day, settings.smoothing))
        scale = cost_scale(run)
        self._penalties = Penalties(
            settings.min_penalty * scale,
            settings.max_penalty * scale,
            settings.penalty_factor,
            settings.penalty_interval,
        )

    def search(self, start: list[Tour], reporter: RecordReporter) -> None:
        state, run, settings = self._state, self._run, self._settings
        routes, customers = state.routes, len(run.problem.customers)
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
                restore(state.day, routes, routes.next)
                wide_until = step if is_feasible(routes.total) else step + spell
            elif step > max(smooth_until, wide_until - 1) and not is_feasible(routes.total):
                wide_until = step + spell
                if is_feasible(routes.record_total):
                    restore(state.day, routes, routes.record)
            rules = self._smoothed if step < smooth_until else state
            if not self._step(step, rules, wide if step < wide_until else narrow):
                break
            if step >= smooth_until and keep_if_best(routes):
                last_gain = step
            reporter.progress(routes)

    def _degrees(self, start: list[Tour]) -> list[np.ndarray]:
        """For each beta, how many of each customer's neighbours are within beta times the start's mean arc."""
        day, near = self._state.day, self._state.near
        paths = [np.array([day.vehicles[v].start, *stops, day.vehicles[v].start]) for v, stops, *_ in start]
        arcs = [distances_between(day.travel, path[:-1], path[1:]) for path in paths]
        mean_arc = np.concatenate(arcs).mean() if arcs else 0.0
        places = np.arange(len(near))[:, None]
        apart = np.minimum(distances_between(day.travel, places, near), distances_between(day.travel, near, places))
        return [(apart <= beta * mean_arc).sum(axis=1) for beta in (self._settings.beta, self._settings.wide_beta)]

    def _restart(self) -> None:
        """Go back to the best plan, shake it if asked to, and score it against the smoothed windows."""
        state = self._state
        restore(state.day, state.routes, state.routes.record)
        if self._settings.shaking:
            shake(state, self._run, self._settings.shaking)
        restore(self._smoothed.day, state.routes, state.routes.next)

    def _step(self, step: int, state: SearchState, degree: np.ndarray) -> bool:
        if degree is not self._memory.degree:
            self._memory = self._memory._replace(degree=degree)
            self._memory.scanned[0] = -1
        least, most = self._settings.min_tenure, self._settings.max_tenure
        tenure = least + int(uniforms(state.rng, 1)[0] * (most - least + 1))
        resume = functools.partial(take_step, state, self._memory, step, tenure)
        finished = in_batches(state.day, self._run, resume, state.routes.first_head)
        if revise_penalties(state, self._penalties, step):
            restore(state.day, state.routes, state.routes.next)  # dates every route, as what is known of it is stale
        return finished
