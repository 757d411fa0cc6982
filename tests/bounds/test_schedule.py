"""Time goes where the bound is rising."""

import math

from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.schedule import Candidate, share_time
from routebound.core.run import Run
from routebound.core.run.options import Options
from support.tiny import scattered


class Scripted:
    """Each step takes a second of counted work."""

    duals, step_seconds, prospect = None, 0.0, 0.0

    def __init__(self, bound_after, steps=math.inf):
        self.bound, self.finished, self.steps = -math.inf, False, 0
        self._bound_after, self._most = bound_after, steps

    def advance(self, budget, turn):
        budget.spend(1.0)
        self.steps += 1
        self.bound, self.finished = self._bound_after(self.steps), self.steps >= self._most


def shared(*methods, exact=None):
    candidates = [Candidate(lambda own=own: own, 1.0, 0.04, exact=own is exact, eager=True) for own in methods]
    share_time(candidates, 50.0, Budget.of(Run(scattered(1), Options(iterations=1)), 40.0))
    return [method.steps for method in methods]


def test_a_rising_bound_gets_the_time_wherever_it_is_listed():
    assert shared(Scripted(lambda _: 80), Scripted(lambda step: 75 + 2 * step))[1] > 33
    assert shared(Scripted(lambda step: 75 + 2 * step), Scripted(lambda _: 80))[0] > 33


def test_no_time_is_left_unused_while_any_can_go_on():
    assert shared(Scripted(lambda _: 90, steps=3), Scripted(lambda _: 60)) == [3, 37]


def test_a_finished_exact_method_ends_the_run():
    exact = Scripted(lambda step: 90 + step, steps=2)
    assert sum(shared(exact, Scripted(lambda _: 60), exact=exact)) < 6


def test_one_that_has_progress_to_report_keeps_the_turn():
    silent = Scripted(lambda _: -math.inf)
    silent.prospect = math.inf
    assert shared(silent, Scripted(lambda step: 75 + 2 * step)) == [40, 0]


def test_one_whose_first_step_promises_to_pass_the_best_gets_another():
    late = Candidate(
        lambda: None, 4.0, 0.04, eager=True, method=Scripted(lambda _: 84), seconds=4.0, history=[(4.0, 84)]
    )
    without_prospect = late.promise(85, 15, remaining=16)
    late.method.prospect = 5
    assert late.promise(85, 15, remaining=16) > 10 * without_prospect
