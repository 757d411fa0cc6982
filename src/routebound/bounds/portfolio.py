"""The anytime portfolio of lower bounds, and the table of those that can be asked for by name."""

import dataclasses
import math
from collections.abc import Callable

from routebound.bounds.budget import Budget
from routebound.bounds.instant import charged_bound
from routebound.bounds.network import Network
from routebound.bounds.relaxations import without_windows
from routebound.bounds.roads import Atlas
from routebound.bounds.stages import Stages
from routebound.core.errors import InputError
from routebound.core.fields import suggestion
from routebound.core.problem import Problem
from routebound.core.run import Run

_REPEATABLE_SECONDS = 3.0
_SLOW_WITH_SOFT_WINDOWS = range(31, 171)


def raise_bounds(problem: Problem, run: Run) -> None:
    """Raise the run's bound until no more can be gained. Offers no plans."""
    name = run.options.settings(_Settings()).method
    if name not in BOUNDS:
        raise InputError(f"there is no bound {name!r}; {suggestion(name, BOUNDS)}")
    BOUNDS[name](problem, Budget.of(run, _REPEATABLE_SECONDS))
    if run.bound is None:
        run.note(f"The {name} bound does not apply to this problem or had too little time, so this is the instant one.")
        begin(problem, run)


def begin(problem: Problem, run: Run, quietly: bool = False) -> Stages:
    """Start from the instant bound. `quietly` reports it only if it shows that there is no complete plan."""
    atlas = Atlas(Network(problem))
    bound, charges = charged_bound(atlas)
    if not quietly or bound == math.inf:
        run.raise_bound(atlas.network.safe(bound), "instant")
    return Stages(atlas, bound, charges)


def warm_up(stages: Stages, budget: Budget) -> None:
    """Soft windows slow labelling most, so where it may not converge, first secure the bound without them."""
    problem = stages.network.problem
    if problem.has_soft_windows and len(problem.customers) * problem.day_count in _SLOW_WITH_SOFT_WINDOWS:
        _no_windows(problem, budget.part(0.35, at_most=15.0))
    stages.warm_up(budget)


@dataclasses.dataclass(frozen=True)
class _Settings:
    method: str = "auto"


def _auto(problem: Problem, budget: Budget) -> None:
    stages = begin(problem, budget.run)
    warm_up(stages, budget)
    stages.columns(budget)


def _instant(problem: Problem, budget: Budget) -> None:
    begin(problem, budget.run)


def _alone(stage: Callable[[Stages, Budget], None]) -> Callable[[Problem, Budget], None]:
    return lambda problem, budget: stage(begin(problem, budget.run, quietly=True), budget)


def _no_windows(problem: Problem, budget: Budget) -> None:
    """The baseline of the soft-window paper: the optimum without any windows, or a bound on it."""
    run, plain = budget.run, without_windows(problem)
    inner = Run(plain, dataclasses.replace(run.options, gap=0.0), run.deadline)
    if run.best is not None:
        inner.offer(run.best.tours)
    inner.listeners.append(lambda _: run.raise_bound(inner.bound or 0.0, "no-windows"))
    stages, budget = begin(plain, inner), dataclasses.replace(budget.part(), run=inner)
    stages.warm_up(budget)
    stages.columns(budget, to_proof=True)


BOUNDS: dict[str, Callable[[Problem, Budget], None]] = {
    "auto": _auto,
    "instant": _instant,
    "radial": _alone(Stages.radial),
    "arc-lp": _alone(Stages.arc_lp),
    "ascent": _alone(Stages.ascent),
    "columns": _alone(Stages.columns),
    "no-windows": _no_windows,
}
