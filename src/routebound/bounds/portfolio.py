"""The anytime portfolio of lower bounds, and each bound on its own."""

import dataclasses
import math
from collections.abc import Callable

from routebound.bounds.quick.instant import charged_bound
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.easier_problems import without_windows
from routebound.bounds.stages import Stages
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData

_REPEATABLE_SECONDS = 4.0
_SLOW_WITH_SOFT_WINDOWS = range(31, 171)


def raise_bounds(data: ProblemData, run: Run) -> None:
    """Raise the run's bound, by the one that its parameters name, until no more can be gained. Offers no plans."""
    RUNNERS[run.options.parameters.get("method", "auto")](data, Budget.of(run, _REPEATABLE_SECONDS))


def begin(data: ProblemData, run: Run, quietly: bool = False) -> Stages:
    """Start from the instant bound. `quietly` reports it only if it shows that there is no complete plan."""
    preprocessor = ArcPreprocessor(BoundData(data))
    bound, charges = charged_bound(preprocessor)
    if not quietly or bound == math.inf:
        run.raise_bound(data.safe_bound(bound), "instant")
    return Stages(preprocessor, bound, charges)


def warm_up(stages: Stages, budget: Budget) -> None:
    """Soft windows slow labelling most, so where it may not converge, first secure the bound without them."""
    data = stages.data.source
    if data.soft and len(data.customers) * data.days in _SLOW_WITH_SOFT_WINDOWS:
        _no_windows(data, budget.part(0.35, at_most=15.0))
    stages.warm_up(budget)


def _auto(data: ProblemData, budget: Budget) -> None:
    stages = begin(data, budget.run)
    warm_up(stages, budget)
    stages.columns(budget)


def _alone(stage: Callable[[Stages, Budget], None]) -> Callable[[ProblemData, Budget], None]:
    return lambda data, budget: stage(begin(data, budget.run, quietly=True), budget)


def _no_windows(data: ProblemData, budget: Budget) -> None:
    """The baseline of the soft-window paper: the optimum without any windows, or a bound on it."""
    run, plain = budget.run, without_windows(data)
    inner = run.child(plain.problem)
    if run.best is not None:
        inner.offer(run.best.tours)
    inner.listeners.append(lambda _: run.raise_bound(inner.bound or 0.0, "no-windows"))
    stages, budget = begin(plain, inner), dataclasses.replace(budget.part(), run=inner)
    stages.warm_up(budget)
    stages.columns(budget, to_proof=True)


RUNNERS: dict[str, Callable[[ProblemData, Budget], object]] = {
    "auto": _auto,
    "instant": lambda data, budget: begin(data, budget.run),
    "radial": _alone(Stages.radial),
    "arc-lp": _alone(Stages.arc_lp),
    "ascent": _alone(Stages.ascent),
    "columns": _alone(Stages.columns),
    "no-windows": _no_windows,
}
