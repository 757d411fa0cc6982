"""What the methods tell the run: their plans, and mistakes in their parameters."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.core.tolerance import LEAST_GAIN
from routebound.evaluation.arrays import RouteData
from routebound.heuristics.papers.building import completed
from routebound.heuristics.papers.routes import COST, LinkedRoutes, is_feasible, tours_in

LARGEST_PARAMETER = 1e9


def require_ranges(settings: Any, **ranges: tuple[float, float]) -> None:
    """Refuse a parameter outside its range. Numbers without one may be from 0 to `LARGEST_PARAMETER`."""
    for name, value in vars(settings).items():
        least, most = ranges.get(name, (0, math.inf))
        most = min(most, LARGEST_PARAMETER)
        if not isinstance(value, str) and not least <= value <= most:
            raise InputError(f"parameter {name!r}: {value:g} will not do; give a number from {least:g} to {most:g}")


class RecordReporter:
    """Offers a starting plan at once, and later the record of a search."""

    def __init__(self, day: RouteData, run: Run, start: list[Tour]) -> None:
        self._day, self._run = day, run
        self._offer(start)

    def progress(self, routes: LinkedRoutes) -> None:
        """The checker is slow beside a kernel, so a better plan is shown only now and then."""
        total = routes.record_total
        is_better = is_feasible(total) and total[COST] < self._run.cost * (1 - LEAST_GAIN)
        if is_better and self._run.deadline.elapsed >= self._due:
            self._offer(tours_in(routes, routes.record))

    @contextmanager
    def searching(self, routes: LinkedRoutes) -> Iterator[None]:
        """The block stops early enough for the record to be made drivable and checked in time."""
        with self._run.phase(self._run.remaining - 2 * self._check_seconds):
            yield
        tours = tours_in(routes, routes.record)
        self._offer(tours if is_feasible(routes.record_total) else completed(self._day, self._run, tours))

    def _offer(self, tours: list[Tour]) -> None:
        began = self._run.deadline.elapsed
        self._run.offer(tours)
        self._check_seconds = self._run.deadline.elapsed - began
        self._due = began + max(1.0, 20 * self._check_seconds)


def cost_scale(run: Run) -> float:
    """The cost of the starting plan, to which penalties are proportional."""
    return max(1.0, run.best.verdict.cost if run.best else 0.0)


def load_as_absence(day: RouteData) -> np.ndarray:
    """On the dummy vehicle all of a customer's load is overload; one more unit counts those who order nothing."""
    return 1 + day.sites.demand.sum(axis=1)
