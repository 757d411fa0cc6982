"""The method `search`: a first plan, then rounds of annealing, and a recombination of the routes that they met."""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from routebound.core.checker.units import numbered_tours
from routebound.core.problem.features import LOAD_RULES
from routebound.core.problem.plan import Tour, renumbered, tours_of
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData
from routebound.heuristics.search.preparation import FIRST_UNITS, prepare_search
from routebound.heuristics.search.savings import savings_tours
from routebound.orchestration.rounds import LARGE_DAY, Rounds
from routebound.orchestration.workers.pacing import PlanReporter
from routebound.orchestration.workers.parallel import ParallelSearch
from routebound.orchestration.workers.threads import Threads, Workers, thread_count

# A run that is out of time still gets this long to finish its first plan.
GRACE_SECONDS = 0.4
# Routes are recombined on days of this size.
RECOMBINED_CUSTOMERS = range(15, 2_500)
# Other first plans may take this share of the time.
FIRST_PLANS_SHARE = 0.25
# A first plan is built on each of the vehicle types alone, if there are at most so many.
MOST_TYPES_TRIED = 6


def search(data: ProblemData, run: Run, cores_taken: int = 0) -> None:
    """`cores_taken` are busy with other work meanwhile."""
    customers = len(data.customers)
    if not customers:
        run.offer([])
        return
    given = _start_tours(data, run)
    kept = {stop for tour in given for stop in tour.stops if stop >= data.depots} if run.options.keep else set()
    if len(kept) == customers:
        run.offer(given)
        return
    is_plain_day = data.problem.days is None and not data.former.change_cost.any()
    recombines = is_plain_day and customers in RECOMBINED_CUSTOMERS and not kept
    parallel = _with_first_plan(data, run, given, kept, customers // 2 if recombines else 0)
    prepared = parallel.prepared

    def best_tours() -> list[Tour]:
        return renumbered(prepared.fleet.to_problem(parallel.best_tours()), prepared.original)

    with run.phase(FIRST_PLANS_SHARE * run.remaining):
        if not given and is_plain_day and customers >= LARGE_DAY and not data.features & LOAD_RULES:
            _try_savings(parallel, lambda: run.done)
        elif not given and data.problem.is_cycle:
            _try_each_type(parallel, lambda: run.done)
    reporter = PlanReporter(run, lambda: parallel.rank, best_tours)
    reporter.report()
    parallel.workers = _workers(run, parallel, cores_taken)
    with closing(parallel.workers), run.phase(run.remaining - reporter.seconds_to_finish):
        Rounds(parallel, run, reporter, recombines).improve()
    reporter.report()


def _workers(run: Run, parallel: ParallelSearch, cores_taken: int) -> Workers:
    if run.cluster is None:
        return Threads(thread_count(run, parallel.searcher, cores_taken), run)
    from routebound.orchestration.cluster.workers import ClusterWorkers

    return ClusterWorkers(run.cluster, run)


def _start_tours(data: ProblemData, run: Run) -> list[Tour]:
    tours = [] if run.options.start is None else tours_of(data.problem, run.options.start)
    if data.problem.units_matter:
        return list(numbered_tours(data.problem, dict(enumerate(tours))).tours.values())
    return tours


def _with_first_plan(data: ProblemData, run: Run, given: list[Tour], kept: set[int], pool_every: int) -> ParallelSearch:
    """Where it searches by unit, it starts again with more of them until the plan leaves some of each type unused."""
    given_up = max(run.deadline.seconds, run.deadline.elapsed) + GRACE_SECONDS
    most_units = max(FIRST_UNITS, 2 * max((tour.unit for tour in given), default=0))
    while True:
        prepared = prepare_search(data, kept=kept, most_routes=run.options.most_routes, most_units=most_units)
        parallel = ParallelSearch(prepared, run.options.seed, pool_every)
        start = prepared.fleet.to_search(renumbered(given, np.argsort(prepared.original)))
        parallel.build(start, lambda: run.deadline.elapsed > given_up)
        types = prepared.fleet.vehicle[list({tour.vehicle for tour in parallel.best_tours()})]
        units_used = np.bincount(types, minlength=len(data.vehicles))
        needs_more = (units_used >= most_units) & (data.count.max(axis=0) > most_units)
        if not needs_more.any() or run.deadline.elapsed > given_up:
            return parallel
        most_units *= 2


def _try_savings(parallel: ParallelSearch, should_stop: Callable[[], bool]) -> None:
    """Go on from the better of this and the plan by insertion."""
    tours = [] if should_stop() else savings_tours(parallel.prepared, should_stop)
    if not should_stop():
        parallel.build(tours, should_stop)
        parallel.restart(parallel.best_tours())


def _try_each_type(parallel: ParallelSearch, should_stop: Callable[[], bool]) -> None:
    """Insertion opens the vehicles that are cheapest for one customer, and in a cycle few moves can undo that."""
    fleet = parallel.prepared.fleet
    types = np.unique(fleet.vehicle)
    for vehicle in types if 1 < len(types) <= MOST_TYPES_TRIED else ():
        if not should_stop():
            parallel.build([], should_stop, fleet.size * (fleet.vehicle == vehicle))
            parallel.build(parallel.round_tours(), should_stop)
    parallel.restart(parallel.best_tours())
