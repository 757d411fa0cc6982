"""The search with a bound or a proof beside it."""

import math

from routebound.bounds.declarations import require_bound
from routebound.bounds.quick.instant import instant_bound
from routebound.bounds.relaxation.periods import possible_visits
from routebound.core.bound_words import bound_words
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData
from routebound.orchestration.cross_check import cross_check
from routebound.orchestration.methods import Method
from routebound.orchestration.partial import run_on_served
from routebound.orchestration.workers.bound_worker import beside

# Up to this many visits `auto` tries for a proof; under `iterations`, where no clock would end it, up to the second.
PROVABLE_VISITS = 200
QUICKLY_PROVABLE_VISITS = 25
# Where the plan only serves the bound, the search gets this share of the time, and this much for each visit at most.
BRIEF_SHARE = 0.15
BRIEF_SECONDS_PER_VISIT = 0.03
# The share of the time after which a plan that is still partial is taken as it is, and bounded for what it serves.
# The second holds once it is proven that no plan is complete.
PARTIAL_SHARE, HOPELESS_SHARE = 0.85, 0.65
# The bound's process keeps so many cores busy.
BOUND_CORES = 1


def auto(data: ProblemData, run: Run) -> None:
    limit = PROVABLE_VISITS if run.options.iterations is None else QUICKLY_PROVABLE_VISITS

    def search_and_bound(part: ProblemData, own: Run) -> None:
        bounding = _bounds_alone if run.options.keep else _prove if possible_visits(part) <= limit else _raise_bounds
        _search_with(bounding, part, own)

    _then_on_served(search_and_bound, data, run)
    if run.options.keep and run.bound is not None:
        run.note("The bound is for all plans, so the gap includes what it costs to keep the stops.")


def exact(data: ProblemData, run: Run) -> None:
    _then_on_served(lambda part, own: _search_with(_prove, part, own, brief=True), data, run)


def bound_only(data: ProblemData, run: Run) -> None:
    """Bound every complete plan, or if the run holds a partial one, the plans that serve the same."""
    if run.partial:
        run_on_served(bound_only, data, run, improve=False)
        return
    name = run.options.parameters.get("method", "auto")
    require_bound(name, data.features)
    # The bounds start from a brief search, whose plan must not take the place of the user's.
    inner, instant = _sharing_only_bounds(run), instant_bound(data)
    if run.best is not None:
        inner.adopt(run.best)
    with inner.phase(run.remaining):
        _search_with(_raise_bounds, data, inner, brief=True, instant=instant if name == "auto" else -math.inf)
    if run.bound is None or (run.remaining == 0 and run.bound < instant):
        if name != "instant":
            run.note(
                f"The {bound_words(name)} does not apply to this problem or had too little time, "
                f"so this bound is the {bound_words('instant')}."
            )
        run.raise_bound(instant, "instant")


def _sharing_only_bounds(run: Run) -> Run:
    """A child run that passes on its bounds and notes, and keeps its plans to itself."""
    inner = run.child()

    def pass_on(_: Run) -> None:
        run.merge(inner.findings()._replace(served=None, settled=False))
        inner.stopped |= run.done

    inner.listeners.append(pass_on)
    return inner


def _then_on_served(method: Method, data: ProblemData, run: Run) -> None:
    run.partial_end = run.deadline.elapsed + PARTIAL_SHARE * run.remaining
    method(data, run)
    run.partial_end = math.inf
    if run.partial and not run.done:
        run_on_served(method, data, run)


def _search_with(
    bounding: Method, data: ProblemData, run: Run, brief: bool = False, instant: float | None = None
) -> None:
    def first_bound_and_search(seconds: float) -> None:
        from routebound.orchestration.search import search

        run.raise_bound(instant_bound(data) if instant is None else instant, "instant")
        if run.bound == math.inf:
            seconds = min(seconds, HOPELESS_SHARE * run.remaining)
            run.partial_end = min(run.partial_end, run.deadline.elapsed + HOPELESS_SHARE * run.remaining)
        with run.phase(seconds):
            search(data, run, cores_taken=BOUND_CORES)

    if not len(data.customers):
        run.offer([])
        run.raise_bound(0.0, "instant")
    elif run.options.iterations is not None:
        first_bound_and_search(math.inf)
        if not run.done:
            bounding(data, run)  # after the search and not beside it, so that the run repeats
    else:
        with beside(bounding, data, run) as worker:
            first_bound_and_search(
                min(BRIEF_SHARE * run.remaining, 1 + BRIEF_SECONDS_PER_VISIT * _visits(data)) if brief else math.inf
            )
            worker.wait()
    cross_check(data, run)


def _visits(data: ProblemData) -> int:
    return len(data.customers) * data.days


def _raise_bounds(data: ProblemData, run: Run) -> None:
    from routebound.bounds.portfolio import raise_bounds

    raise_bounds(data, run)


def _bounds_alone(data: ProblemData, run: Run) -> None:
    """The plans that the bounds find would not keep the stops, so they stay in a run of their own."""
    inner = _sharing_only_bounds(run)

    def take_plan(_: Run) -> None:
        if run.best is not None:
            inner.adopt(run.best)

    inner.listeners.append(take_plan)
    with inner.phase(run.remaining):
        _raise_bounds(data, inner)


def _prove(data: ProblemData, run: Run) -> None:
    from routebound.bounds.exact import prove
    from routebound.orchestration.modelling import solve_routing_model

    prove(data, run, solve_routing_model)
