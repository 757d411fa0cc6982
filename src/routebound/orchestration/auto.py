"""The search with a bound or a proof beside it."""

import dataclasses
import math

from routebound.bounds.instant import instant_bound
from routebound.core.problem import Problem
from routebound.core.run import Method, Run
from routebound.orchestration.beside import beside

# Up to this many visits `auto` tries for a proof; under `iterations`, where no clock would end it, up to the second.
PROVABLE_VISITS = 200
QUICKLY_PROVABLE_VISITS = 25
# Where the plan only serves the bound, the search gets this share of the time, and this much for each visit at most.
BRIEF_SHARE = 0.15
BRIEF_SECONDS_PER_VISIT = 0.03


def auto(problem: Problem, run: Run) -> None:
    limit = PROVABLE_VISITS if run.options.iterations is None else QUICKLY_PROVABLE_VISITS
    _search_with(_prove if _visits(problem) <= limit else _raise_bounds, run, math.inf)


def exact(problem: Problem, run: Run) -> None:
    _search_with(_prove, run, _brief_seconds(run))


def bound_only(problem: Problem, run: Run) -> None:
    """The bounds start from a brief search, whose plan must not take the place of the user's."""
    inner = Run(problem, dataclasses.replace(run.options, gap=0.0), run.deadline)

    def pass_on(_: Run) -> None:
        if inner.bound is not None:
            run.raise_bound(inner.bound, str(inner.bound_method))
        for note in inner.notes:
            run.note(note)
        inner.settled |= run.done

    inner.listeners.append(pass_on)
    if run.best is not None:
        inner.adopt(run.best)
    _search_with(_raise_bounds, inner, _brief_seconds(run))


def _search_with(bounding: Method, run: Run, search_seconds: float) -> None:
    if run.options.iterations is not None:
        _first_bound_and_search(run, math.inf)
        if not run.done:
            bounding(run.problem, run)  # after the search and not beside it, so that the run repeats
        return
    with beside(bounding, run) as worker:
        _first_bound_and_search(run, search_seconds)
        worker.wait()


def _first_bound_and_search(run: Run, seconds: float) -> None:
    from routebound.orchestration.search import search

    if not run.options.parameters:  # a bound asked for by name is reported alone
        run.raise_bound(instant_bound(run.problem), "instant")
    with run.phase(seconds):
        search(run.problem, run)


def _visits(problem: Problem) -> int:
    return len(problem.customers) * problem.day_count


def _brief_seconds(run: Run) -> float:
    return min(BRIEF_SHARE * run.remaining, 1 + BRIEF_SECONDS_PER_VISIT * _visits(run.problem))


def _raise_bounds(problem: Problem, run: Run) -> None:
    from routebound.bounds.portfolio import raise_bounds

    raise_bounds(problem, run)


def _prove(problem: Problem, run: Run) -> None:
    from routebound.bounds.exact import prove
    from routebound.orchestration.modelling import mip

    prove(problem, run, mip)
