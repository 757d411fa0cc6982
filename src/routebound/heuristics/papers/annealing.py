"""Simulated annealing with a probabilistic choice of operators, after Barreto Riaño et al. (2022)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.core.tolerance import NEGLIGIBLE
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import nearest_customers
from routebound.heuristics.papers.building import completed, given_start, required, route_by_route, unserved
from routebound.heuristics.papers.giant_tour import giant_tour
from routebound.heuristics.papers.insertion import filled
from routebound.heuristics.papers.metropolis import Chain, Penalties, SearchState, run_chain, search_state, shake
from routebound.heuristics.papers.moves import new_move, operators_named
from routebound.heuristics.papers.reporting import RecordReporter, cost_scale, load_as_absence, require_ranges
from routebound.heuristics.papers.routes import keep_if_best, restore, routes_of
from routebound.jit.rng import random_state, uniforms

# No operator's probability falls below this, so that each is still tried before the search counts as stuck.
LEAST_PROBABILITY = 0.01


@dataclass(frozen=True)
class AnnealingParameters:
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


def annealing(data: ProblemData, run: Run) -> None:
    settings = run.options.settings(AnnealingParameters())
    require_ranges(
        settings,
        cooling=(0, 1),
        probability_step=(0, 1),
        min_penalty=(NEGLIGIBLE, settings.max_penalty),
        penalty_factor=(1, math.inf),
        neighbours=(1, 200),
    )
    settings = replace(settings, temperature=settings.temperature / data.cost_map.unit)
    operators = operators_named(settings.operators)
    day = data.route_data()
    near = nearest_customers(day.travel, day.sites.depots, settings.neighbours + 1)
    tours = given_start(day, run) or completed(day, run, _along_giant_tour(day, run, near))
    reporter = RecordReporter(day, run, tours)
    if len(data.customers) and not run.done:
        routes = routes_of(day, tours, load_as_absence(day))
        move = new_move(settings.min_penalty * cost_scale(run))
        state = search_state(day, routes, move, near[:, 1:], random_state(run.options.seed))
        _Annealer(state, run, settings, operators).search(reporter)


def _along_giant_tour(day: RouteData, run: Run, near: np.ndarray) -> list[Tour]:
    """Each route starts from the waiting customer with the narrowest windows, and follows the giant tour from there."""
    windows, slots = day.sites.windows, np.arange(day.sites.windows.shape[1])
    width = np.where(slots < day.sites.window_count[:, None], windows[:, :, 1] - windows[:, :, 0], 0).sum(axis=1)

    def route(vehicle: int, waiting: np.ndarray) -> tuple[int, ...]:
        return filled(day, run, vehicle, np.roll(waiting, -width[waiting].argmin()))

    return route_by_route(day, required(day, giant_tour(day, run, near)), route)


class _Annealer:
    """`routes.record` is the best plan of the present descent, and `self._best.record` the best of all."""

    def __init__(self, state: SearchState, run: Run, settings: AnnealingParameters, operators: np.ndarray) -> None:
        self._state, self._run, self._settings, self._operators = state, run, settings, operators
        routes = state.routes
        self._best = routes._replace(record=routes.record.copy(), record_total=routes.record_total.copy())
        self._customers = len(unserved(state.day))
        self._scale = cost_scale(run)
        self._probabilities = np.full(len(operators), 1 / len(operators))
        self._rng = state.rng
        self._draws_left = math.inf if run.options.iterations is None else run.options.iterations

    @property
    def _stopped(self) -> bool:
        return self._draws_left <= 0 or self._run.done

    def search(self, reporter: RecordReporter) -> None:
        """Descend, and perturb the best plan when stuck, until that has failed `perturbations` times in a row."""
        state, settings, failures = self._state, self._settings, 0
        with reporter.searching(self._best):
            self._descend(reporter)
            while failures < settings.perturbations and not self._stopped:
                restore(state.day, state.routes, self._best.record)
                shake(state, self._run, math.ceil(settings.perturbation_size * self._customers))
                state.routes.record_total[:] = math.inf
                keep_if_best(state.routes)
                failures = 0 if self._descend(reporter) else failures + 1

    def _descend(self, reporter: RecordReporter) -> bool:
        """Keep to an operator while it improves the plan, until all are blacklisted. True on a new best of all."""
        blacklist, operator, new_best = set[int](), None, False
        while len(blacklist) < len(self._operators) and not self._stopped:
            if operator is None:
                allowed = [k for k in range(len(self._operators)) if k not in blacklist]
                shares = np.cumsum(self._probabilities[allowed])
                operator = allowed[np.searchsorted(shares, uniforms(self._rng, 1)[0] * shares[-1])]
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
        state, settings = self._state, self._settings
        draws = int(min(math.ceil(settings.chain_length * self._customers), self._draws_left))
        self._draws_left -= draws
        penalties = Penalties(
            settings.min_penalty * self._scale,
            settings.max_penalty * self._scale,
            settings.penalty_factor,
            max(1, round(settings.penalty_interval * self._customers)),
        )
        operators = self._operators[operator : operator + 1]
        before = state.routes.record_total.copy()
        run_chain(
            state,
            self._run,
            Chain(operators, draws, draws, settings.temperature, settings.cooling, penalties=penalties),
        )
        restore(state.day, state.routes, state.routes.record)
        return not np.array_equal(before, state.routes.record_total)
