"""The method `search`: a first plan, then rounds of annealing, with the routes they met recombined in between."""

import math
from concurrent.futures import ThreadPoolExecutor

from routebound.core.plan import tours_of
from routebound.core.problem import Problem
from routebound.core.run import Run
from routebound.heuristics.search.crew import Crew
from routebound.heuristics.search.numbering import Renumbered
from routebound.heuristics.search.rules import setting_of
from routebound.orchestration.pacing import Pacer, Reporter

# Only for planning how many rounds fit in a time limit.
USUAL_ITERATIONS_PER_SECOND = 120_000
# A run that is out of time still gets this long to finish its first plan.
GRACE_SECONDS = 0.4
# Routes are recombined on days of this size, twice, each time within this share of the run.
RECOMBINED_CUSTOMERS = range(15, 300)
RECOMBINING_SHARE = 0.08


def search(problem: Problem, run: Run) -> None:
    if not problem.customers:
        run.offer([])
        return
    renumbered = Renumbered(problem)
    start = [] if run.options.start is None else tours_of(renumbered.problem, run.options.start)
    recombines = problem.days is None and len(problem.customers) in RECOMBINED_CUSTOMERS
    with ThreadPoolExecutor(run.options.workers) as threads:
        pool_every = len(problem.customers) // 2 if recombines else 0
        crew = Crew(setting_of(renumbered.problem), run.options.seed, run.options.workers, threads, pool_every)
        reporter = Reporter(run, lambda: crew.rank, lambda: renumbered.original(crew.best_tours()))
        given_up = max(run.deadline.seconds, run.deadline.elapsed) + GRACE_SECONDS
        crew.build(start, lambda: run.deadline.elapsed > given_up)
        reporter.report()
        with run.phase(run.remaining - reporter.seconds_to_finish):
            _improve(crew, run, reporter, recombines)
        reporter.report()


def _improve(crew: Crew, run: Run, reporter: Reporter, recombines: bool) -> None:
    """Recombination comes before the last round, which then starts from its result, and again after it."""
    rounds, iterations = _plan_rounds(crew, run)
    recombining_seconds = RECOMBINING_SHARE * run.remaining if recombines else 0.0
    for rounds_left in range(rounds, 0, -1):
        seconds = math.inf
        if run.options.iterations is None:
            seconds = (run.remaining - min(rounds_left, 2) * recombining_seconds / 2) / rounds_left
        pacer = Pacer(run, seconds, iterations)
        while batch := pacer.next_batch():
            crew.advance(batch, pacer.progress)
            reporter.report_if_due(pacer)
        if run.done:
            return
        best = crew.best_tours()
        if recombines and rounds_left <= 2 and crew.rank[0] == 0:
            from routebound.orchestration.recombination import recombined

            with run.phase(min(recombining_seconds, run.remaining / rounds_left)):
                best = recombined(crew.setting, crew.pools, crew.rank[1], run) or best
        crew.restart(best)
        reporter.report()


def _plan_rounds(crew: Crew, run: Run) -> tuple[int, int]:
    """How many rounds, and the most iterations in each. A small problem gains more from several than from one long."""
    visits = max(len(run.problem.customers), int(crew.campaigns[0].searcher.tally["visits"]))
    long_enough = int(2.5 * visits**2 * (1 + visits / 200)) + 2_000
    if run.options.iterations is not None:
        rounds = min(max(1, run.options.iterations // long_enough), 1_000)
        return rounds, run.options.iterations // rounds
    rounds = max(1, int(min(run.remaining * USUAL_ITERATIONS_PER_SECOND / long_enough, 5 + visits)))
    return rounds, long_enough * (2 + visits // 10)
