"""The anytime portfolio of lower bounds, and each bound on its own."""

import dataclasses
import math
from collections.abc import Callable
from functools import partial

from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.easier_problems import without_windows
from routebound.bounds.relaxations import ALL, Relaxations
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData

_REPEATABLE_SECONDS = 4.0


def raise_bounds(data: ProblemData, run: Run) -> None:
    """Raise the run's bound, by the one that its parameters name, until no more can be gained."""
    RUNNERS[run.options.parameters.get("method", "auto")](data, Budget.of(run, _REPEATABLE_SECONDS))


def begin(data: ProblemData, run: Run, quietly: bool = False) -> Relaxations:
    """Start from the instant bound. `quietly` reports it only if it shows that there is no complete plan."""
    relaxations = Relaxations(data)
    if not quietly or relaxations.bound == math.inf:
        run.raise_bound(data.safe_bound(relaxations.bound), "instant")
    return relaxations


def _alone(name: str, data: ProblemData, budget: Budget) -> None:
    begin(data, budget.run, quietly=True).run(budget, [name])


def _no_windows(data: ProblemData, budget: Budget) -> None:
    """The baseline of the soft-window paper: the optimum without any windows, or a bound on it."""
    run, plain = budget.run, without_windows(data)
    inner = run.child(plain.problem)
    if run.best is not None:
        inner.offer(run.best.tours)
    inner.listeners.append(lambda _: run.raise_bound(inner.bound or 0.0, "no-windows"))
    begin(plain, inner).run(dataclasses.replace(budget.part(), run=inner))


RUNNERS: dict[str, Callable[[ProblemData, Budget], object]] = {
    "auto": lambda data, budget: begin(data, budget.run).run(budget),
    "instant": lambda data, budget: begin(data, budget.run),
    **{name: partial(_alone, name) for name in ALL},
    "no-windows": _no_windows,
}
