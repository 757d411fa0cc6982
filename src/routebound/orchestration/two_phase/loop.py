"""Allocate, route, and steer the next allocation away from what failed."""

from dataclasses import dataclass

import numpy as np

from routebound.core.problem import Problem
from routebound.core.result import Step
from routebound.core.run import Incumbent, Run
from routebound.heuristics.ants.clusters import positions_of
from routebound.heuristics.ants.day import day_of
from routebound.heuristics.ants.routing import Router
from routebound.heuristics.ants.settings import RoutingSettings
from routebound.instances.travel import travel_of
from routebound.orchestration.draft import Draft
from routebound.orchestration.overflow import overflow_loads
from routebound.orchestration.two_phase.allocator import Allocator
from routebound.orchestration.two_phase.criteria import ExitCriterion, overflow_steps, route_overflow
from routebound.orchestration.two_phase.days import DayRouter
from routebound.orchestration.two_phase.leftovers import place_leftovers
from routebound.orchestration.two_phase.steering import Steering

SHARE_FOR_ROUNDS = 0.85
# For each customer and day: the work before and after the rounds, which cannot be cut short.
SECONDS_TO_PREPARE = 60e-6
OVERRUN_FORGIVEN = 0.5


@dataclass(frozen=True)
class WeekSettings(RoutingSettings):
    """The loop gives up after `rounds`, or after `patience` rounds without a better plan."""

    rounds: int = 100
    patience: int = 10
    pooled: bool = True
    group_days: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("rounds", "patience"):
            self._require(name, getattr(self, name) >= 1, "1 or more")


def ants(problem: Problem, run: Run) -> None:
    settings, travel = run.options.settings(RoutingSettings()), travel_of(problem)
    _note_unused_start(run)
    customers = np.array(problem.customer_places, dtype=np.int64)
    run.offer(Router(day_of(problem, travel), customers, positions_of(problem, travel), settings, run).route().tours(0))


def two_phase(problem: Problem, run: Run) -> None:
    _note_unused_start(run)
    settings = run.options.settings(WeekSettings())
    if run.remaining + OVERRUN_FORGIVEN < SECONDS_TO_PREPARE * len(problem.customers) * problem.day_count:
        run.note("The time limit is too short to prepare a week of this size.")
        return
    TwoPhase(run, settings).plan()


def _note_unused_start(run: Run) -> None:
    if run.options.start is not None:
        run.note("This method builds its plan from clusters, so the start plan was not used.")


class TwoPhase:
    def __init__(self, run: Run, settings: WeekSettings) -> None:
        self.run, self.problem, self.settings = run, run.problem, settings
        self.travel = travel_of(self.problem)
        self.steering = Steering(self.problem, self.travel, settings.group_days)
        self.router = DayRouter(run, self.travel, settings, self.steering.fixed_visits())
        # Plans are compared here, without their fictitious day, whose routes would make the fuller plan look dearer.
        self.candidates = Run(self.problem, run.options, run.deadline)
        self.round = 0

    @property
    def best(self) -> Incumbent:
        assert self.candidates.best is not None
        return self.candidates.best

    def plan(self) -> None:
        with self.run.phase(self.run.remaining * SHARE_FOR_ROUNDS):
            self._rounds()
        if self.settings.repair:
            with self.run.phase(self.run.remaining / 2):
                self._place_leftovers()
        tours, missed = self.best.tours, self.best.verdict.missed_visits
        overflow = route_overflow(self.router, overflow_loads(self.problem, tours, missed))
        taken = {self.problem.places[stop].id for tour in overflow for stop in tour.stops}
        self.run.trace += overflow_steps(self.round, missed, taken)
        self.run.offer([*tours, *overflow])

    def _rounds(self) -> None:
        run, steering, settings = self.run, self.steering, self.settings
        steering.choose(self._round_the_depot())
        allocator, exit_criterion = Allocator(run, steering, settings.pooled), ExitCriterion(steering, self.travel)
        while True:
            self.round += 1
            allocator.allocate()
            week = self.router.route_week(steering.wanted)
            if self.candidates.offer(week.tours):
                best_round = self.round
            if not week.failures or run.done or self.round >= min(settings.rounds, best_round + settings.patience):
                break
            moves = [(day, *move) for day, failure in week.failures for move in exit_criterion.apply(day, failure)]
            for move in moves:
                self._trace(*move)
            steering.choose(list(dict.fromkeys(place for _, place, _ in moves)))
        if best_round < self.round:
            run.note(f"The plan comes from round {best_round}; the rounds up to {self.round} found none better.")

    def _round_the_depot(self) -> list[int]:
        """The customers by bearing, so that neighbours choose their days one after another."""
        places = np.array(self.problem.customer_places, dtype=int)
        east, north = (self.router.positions[places] - self.router.positions[0]).T
        return places[np.argsort(np.arctan2(north, east), kind="stable")].tolist()

    def _place_leftovers(self) -> None:
        draft = Draft(self.problem, self.travel, self.best.tours, lambda: self.run.done)
        moves = list(place_leftovers(draft, self.steering.choices, self.best.verdict.missed_visits))
        if moves and self.candidates.offer(draft.tours):
            for move in moves:
                self._trace(*move)

    def _trace(self, day: int, place: int, why: str) -> None:
        name = self.problem.places[place].id
        self.run.trace.append(Step(round=self.round, day=str(self.problem.day_name(day)), customer=name, why=why))
