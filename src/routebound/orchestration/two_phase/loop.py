"""Allocate, route, and steer the next allocation away from what failed."""

from dataclasses import dataclass

import numpy as np

from routebound.core.result import Step
from routebound.core.run import Incumbent, Run
from routebound.evaluation.data import ProblemData
from routebound.heuristics.ants.clusters import positions_of
from routebound.heuristics.ants.priorities import day_of
from routebound.heuristics.ants.routing import Router
from routebound.heuristics.ants.settings import RoutingSettings
from routebound.orchestration.two_phase.allocator import Allocator
from routebound.orchestration.two_phase.criteria import ExitCriterion, overflow_steps, route_overflow
from routebound.orchestration.two_phase.days import DayRouter
from routebound.orchestration.two_phase.leftovers import place_leftovers
from routebound.orchestration.two_phase.steering import Steering
from routebound.orchestration.week.editor import WeekEditor
from routebound.orchestration.week.overflow import overflow_loads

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


def ants(data: ProblemData, run: Run) -> None:
    settings = run.options.settings(RoutingSettings())
    _note_unused_start(run)
    run.offer(
        Router(day_of(data), data.customers, positions_of(data.problem, data.travel), settings, run).route().tours(0)
    )


def two_phase(data: ProblemData, run: Run) -> None:
    _note_unused_start(run)
    settings = run.options.settings(WeekSettings())
    if run.remaining + OVERRUN_FORGIVEN < SECONDS_TO_PREPARE * len(data.customers) * data.days:
        run.note("The time limit is too short to prepare a week of this size.")
        return
    TwoPhase(data, run, settings).plan()


def _note_unused_start(run: Run) -> None:
    if run.options.start is not None:
        run.note("This method builds its plan from clusters, so the start plan was not used.")


class TwoPhase:
    def __init__(self, data: ProblemData, run: Run, settings: WeekSettings) -> None:
        self.run, self.problem, self.settings = run, run.problem, settings
        self.data, self.travel = data, data.travel
        self.steering = Steering(data, settings.group_days)
        self.router = DayRouter(data, run, settings, self.steering.fixed_visits())
        # Plans are compared here, without their fictitious day, whose routes would make the fuller plan look dearer.
        self.candidates = run.child()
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
        overflow = route_overflow(self.router, overflow_loads(self.data, tours, missed))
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
        editor = WeekEditor(self.problem, self.travel, self.best.tours, lambda: self.run.done)
        moves = list(place_leftovers(editor, self.steering.patterns, self.best.verdict.missed_visits))
        if moves and self.candidates.offer(editor.tours):
            for move in moves:
                self._trace(*move)

    def _trace(self, day: int, place: int, why: str) -> None:
        name = self.problem.places[place].id
        self.run.trace.append(Step(round=self.round, day=self.problem.day_label(day), customer=name, why=why))
