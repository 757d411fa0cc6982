"""The anytime portfolio of lower bounds, and each bound on its own."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from routebound.bounds.branch_and_price.whole_routes import whole_route_candidates
from routebound.bounds.quick.instant import best_single_trips
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.easier_problems import with_releases, without_windows
from routebound.bounds.relaxation.linked_trips import LinkedTrips, can_link_trips
from routebound.bounds.relaxation.reloads import RoutesWithReloads
from routebound.bounds.relaxation.single_trips import SingleTrips, with_plain_loads
from routebound.bounds.relaxations import ALL, Relaxations
from routebound.bounds.schedule import share_time
from routebound.bounds.shipments.candidate import paired_candidates
from routebound.core.problem.features import LOAD_RULES
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData

_REPEATABLE_SECONDS = 4.0


def raise_bounds(data: ProblemData, run: Run) -> None:
    """Raise the run's bound, by the one that its parameters name, until no more can be gained."""
    run_bound(run.options.parameters.get("method", "auto"), data, Budget.of(run, _REPEATABLE_SECONDS))


def run_bound(name: str, data: ProblemData, budget: Budget) -> None:
    if data.features & LOAD_RULES:
        _with_trips(name, data, budget)
    else:
        RUNNERS[name](data, budget)


def _with_trips(name: str, data: ProblemData, budget: Budget) -> None:
    trips, fleet_cost, _ = best_single_trips(data)
    trips.data = with_releases(trips.data, data)
    with _run_of_copy(data, budget.run, trips, fleet_cost) as inner:
        own = dataclasses.replace(budget.part(), run=inner)
        if name not in ("auto", *ALL):
            RUNNERS[name](trips.data, own)
            return
        relaxations = begin(trips.data, inner, quietly=name != "auto")
        asked = ALL if name == "auto" else [name]
        paired, names = paired_candidates(data, budget.run, relaxations, own, fleet_cost, asked)
        links_trips = "ascent" in asked and can_link_trips(data) and relaxations.bound < math.inf
        candidates = relaxations.candidates(own, names - {"ascent"} if links_trips else names)
        for candidate in candidates:
            candidate.run = inner
            candidate.offset = fleet_cost
        if name in ("auto", "columns") and candidates:
            candidates += whole_route_candidates(data, relaxations)
        if links_trips:
            plain = with_plain_loads(data)
            candidates += relaxations.ascents_on(LinkedTrips(plain), RoutesWithReloads(plain))
        share_time(candidates + paired, relaxations.bound + fleet_cost, budget)


@contextmanager
def _run_of_copy(data: ProblemData, run: Run, trips: SingleTrips, fleet_cost: float) -> Iterator[Run]:
    """The relaxed problem has a run of its own, which gets the trips of each plan and gives back its bounds."""
    inner = run.child(trips.data.problem)
    known = None

    def exchange(_: Run) -> None:
        """Only the inner run calls this, or two threads could each hold one run's lock and wait for the other's."""
        nonlocal known
        found = inner.findings()
        bounds = {method: data.safe_bound(value + fleet_cost) for method, value in found.bounds.items()}
        run.merge(found._replace(bounds=bounds, served=None, settled=False))
        inner.stopped |= run.done
        if (best := run.best) is not known and best is not None:
            known = best
            inner.offer(trips.split(best.tours))

    inner.listeners.append(exchange)
    exchange(inner)
    with inner.phase(run.remaining):
        yield inner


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
