"""What the methods tell the run: their plans, and mistakes in their parameters."""

import math
from typing import Any

import numpy as np

from routebound.core.errors import InputError
from routebound.core.run import Run
from routebound.heuristics.papers.appraisal import Day
from routebound.heuristics.papers.building import completed
from routebound.heuristics.papers.routes import COST, Routes, is_feasible, tours_in

LARGEST_PARAMETER = 1e9


def require_ranges(settings: Any, **ranges: tuple[float, float]) -> None:
    """Refuse a parameter outside its range. Numbers without one may be from 0 to `LARGEST_PARAMETER`."""
    for name, value in vars(settings).items():
        least, most = ranges.get(name, (0, math.inf))
        most = min(most, LARGEST_PARAMETER)
        if not isinstance(value, str) and not least <= value <= most:
            raise InputError(f"parameter {name!r}: {value:g} will not do; give a number from {least:g} to {most:g}")


class Reporter:
    """Offers the record of a search. The checker is slow beside a kernel, so progress is shown only now and then."""

    def __init__(self, day: Day, run: Run, routes: Routes) -> None:
        self._day, self._run, self._routes = day, run, routes
        self._due = run.deadline.elapsed + 1

    def progress(self) -> None:
        total, now = self._routes.record_total, self._run.deadline.elapsed
        if now >= self._due and is_feasible(total) and total[COST] < self._run.cost * (1 - 1e-9):
            self._run.offer(tours_in(self._routes, self._routes.record))
            self._due = now + max(1.0, 20 * (self._run.deadline.elapsed - now))

    def finish(self) -> None:
        tours = tours_in(self._routes, self._routes.record)
        self._run.offer(tours if is_feasible(self._routes.record_total) else completed(self._day, self._run, tours))


def cost_scale(run: Run) -> float:
    """The cost of the starting plan, to which penalties are proportional."""
    return max(1.0, run.best.verdict.cost if run.best else 0.0)


def load_as_absence(day: Day) -> np.ndarray:
    """On the dummy vehicle all of a customer's load is overload; one more unit counts those who order nothing."""
    return 1 + day.sites.demand.sum(axis=1)
