"""The method `search`."""

from routebound.core.plan import tours_of
from routebound.core.problem import Problem
from routebound.core.run import Run
from routebound.heuristics.search.campaign import Campaign
from routebound.heuristics.search.rules import setting_of
from routebound.orchestration.pacing import Pacer


def search(problem: Problem, run: Run) -> None:
    if not problem.customers:
        run.offer([])
        return
    campaign = Campaign(setting_of(problem), run.options.seed, 0)
    start = [] if run.options.start is None else tours_of(problem, run.options.start)
    campaign.build(start, lambda: run.deadline.interrupted or run.deadline.elapsed > run.deadline.seconds + 0.5)
    run.offer(campaign.searcher.best_tours())
    campaign.calibrate()
    pacer = Pacer(run, enough=ENOUGH * (len(problem.customers) * problem.day_count) ** 2 + 20_000)
    while iterations := pacer.next_batch():
        campaign.advance(iterations, pacer.progress, pacer.progress)
        pacer.report(campaign.searcher.best_rank, campaign.searcher.best_tours)
    run.offer(campaign.searcher.best_tours())


ENOUGH = 2_000
