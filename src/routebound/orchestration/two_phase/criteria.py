"""The two ways back from a failed route: the exit criterion on a real day, the ending-inventory one on the last."""

import math
from collections.abc import Iterator

import numpy as np

from routebound.core.problem import OVERFLOW
from routebound.core.problem.plan import Tour
from routebound.core.result import Step
from routebound.evaluation.travel import Travel, distances_between
from routebound.heuristics.ants.clusters import finite
from routebound.heuristics.ants.routing import Failure, Routing
from routebound.orchestration.two_phase.days import DayRouter
from routebound.orchestration.two_phase.steering import Steering
from routebound.orchestration.week.overflow import Loads

OVERFLOW_ROUNDS = 10
MEMBERS_COMPARED = 500


def remoteness(travel: Travel, members: np.ndarray) -> dict[int, float]:
    """Each member's summed distance to the others; in a very large cluster, estimated from a sample of them."""
    step = -(-len(members) // MEMBERS_COMPARED)
    sums = step * finite(distances_between(travel, members[:, None], members[::step])).sum(axis=1)
    return dict(zip(members.tolist(), sums.round(9).tolist(), strict=True))


class ExitCriterion:
    """Each decision raises or bars a visit that was neither before, or bars a raised one, so the loop must end."""

    def __init__(self, steering: Steering, travel: Travel) -> None:
        self.steering, self.travel = steering, travel
        self._failed_before: set[tuple[int, int]] = set()

    def apply(self, day: int, failure: Failure) -> Iterator[tuple[int, str]]:
        """Steer one customer away for each that the cluster left out. Yields who, and why."""
        steering, far = self.steering, remoteness(self.travel, failure.members)
        moving = {place: steering.cost_of_moving(place, day) for place in far if not steering.raised[place, day]}
        movable = sorted((p for p in moving if moving[p] < math.inf), key=lambda place: (-far[place], moving[place]))
        trouble = f"{len(failure.left_out)} of the {len(far)} in its cluster could not be routed"
        for place in failure.left_out.tolist():
            optional = steering.problem.customer(place).skip_cost is not None
            again = (place, day) in self._failed_before
            self._failed_before.add((place, day))
            if steering.raised[place, day] and not steering.wanted[place, day]:
                continue  # already steered away as the farthest
            if place in movable and (again or optional):
                movable.remove(place)
                yield self._raise(place, day, "it did not fit, or did not pay" if optional else "it was left out again")
            elif movable and not optional:
                farthest = movable.pop(0)
                yield self._raise(
                    farthest, day, f"{trouble}, and of those that can move it is the farthest from the rest"
                )
            else:
                steering.barred[place, day] = True
                yield place, f"exit criterion: {trouble}, and none has another day; this visit is barred from the day"

    def _raise(self, place: int, day: int, why: str) -> tuple[int, str]:
        self.steering.raised[place, day], self.steering.wanted[place, day] = True, False
        penalty = self.steering.penalty[place] * self.steering.cost_unit
        return place, f"exit criterion: {why}; its visit cost on this day is raised by {penalty:g}"


def route_overflow(router: DayRouter, loads: Loads) -> list[Tour]:
    """While a cluster of the fictitious day fails, its farthest customer leaves. The best of these routings is kept."""
    last, day = router.problem.day_count, router.days[-1]

    def served(routing: Routing) -> tuple[float, float]:
        return day.sites.priority[routing.routes.stops].sum(), -routing.routes.cost.sum()

    loads = dict(loads)
    tried = [router.route_day(last, loads)]
    while tried[-1].failures and len(tried) < OVERFLOW_ROUNDS and not router.run.done:
        for failure in tried[-1].failures:
            far = remoteness(day.travel, failure.members)
            for place in sorted(far, key=lambda place: (day.sites.priority[place], -far[place]))[
                : len(failure.left_out)
            ]:
                del loads[place]
        tried.append(router.route_day(last, loads))
    return max(tried, key=served).tours(last)


def overflow_steps(number: int, missed: dict[str, int], taken: set[str]) -> Iterator[Step]:
    for name, count in missed.items():
        why = f"fictitious day: no real day takes {count} of its visits, so one is made here"
        if name not in taken:
            why = "ending-inventory criterion: the fictitious day did not take it either; it moves to the next horizon"
        yield Step(round=number, day=OVERFLOW, customer=name, why=why)
