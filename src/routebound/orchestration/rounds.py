"""How a search spends its time or its iterations: on fewer routes, on rounds of annealing, and on recombination."""

import math
from collections import Counter

from routebound.core.run import Run
from routebound.heuristics.search.parallel import ParallelSearch
from routebound.orchestration.fewer_routes import could_spare_a_route, reduce_fleet
from routebound.orchestration.fewer_vehicles import reduce_vehicles, vehicles_weigh_much
from routebound.orchestration.workers.pacing import Pacer, PlanReporter

# Only for planning how many rounds fit in a time limit.
USUAL_ITERATIONS_PER_SECOND = 120_000
# Short rounds of these shares come before a single long one, so that a run that is interrupted holds a good plan.
EARLY_SHARES = (0.005, 0.035)
# From this size on, a day starts from savings, and a search has too few moves to undo a poor first plan.
LARGE_DAY = 2_000
# There, a round with this many moves for each visit starts hot. With a tenth, it skips this share of the cooling.
ENOUGH_MOVES, SKIPPED_COOLING, MOST_SKIPPED = 800, 0.6, 0.55
# The share of the time for recombination, by the most stops of a mean route. The LP over long routes is slow, and few
# of them fit together. A plan of more than so many visits gets half of it.
RECOMBINING_SHARES, SMALL_PLAN = {14: 0.28, 25: 0.1}, 450
# Time that recombination leaves is worth another pass if it is this share of the whole.
LEAST_PASS_SHARE = 0.04
# The share of a round that may go to emptying routes.
FLEET_SHARE = 0.55
# Successive rounds scale the bonus for a route by these, and so end with different numbers of routes.
ROUTE_BONUS_SCALES = (1.0, 0.0, 2.0, 0.5)


class Rounds:
    def __init__(self, parallel: ParallelSearch, run: Run, reporter: PlanReporter, recombines: bool) -> None:
        self._parallel, self._run, self._reporter = parallel, run, reporter
        self._recombiner, self._rounds = None, 0
        self._tries: Counter[int] = Counter()
        if recombines:
            from routebound.orchestration.recombination import Recombiner

            self._recombiner = Recombiner(parallel.prepared, parallel.pools, run.options.seed)
        searcher = parallel.annealings[0].searcher
        self._visits = max(len(run.problem.customers), int(searcher.tally["visits"]))
        if parallel.prepared.kept.any():
            self._visits = len(searcher.seeds) * run.problem.day_count
        # A small problem gains more from several rounds of this length than from one long one.
        self._long_enough = int(2.5 * self._visits**2 * (1 + self._visits / 200)) + 2_000

    def improve(self) -> None:
        run, least = self._run, LEAST_PASS_SHARE * self._run.remaining
        if run.options.iterations is not None:
            self._anneal_counted(run.options.iterations)
            self._recombine()
            return
        while not run.done:
            with run.phase((1 - self._recombining_share()) * run.remaining):
                is_first, ended_early = self._rounds == 0, not self._anneal_timed()
            self._recombine()
            if ended_early or (run.remaining < least and not is_first):
                return

    def _anneal_counted(self, iterations: int) -> None:
        rounds = min(max(1, iterations // self._long_enough), 1_000)
        for _ in range(rounds):
            left = iterations // rounds
            left -= self._reduce_fleet(math.inf, left)
            self._anneal(math.inf, left, self._skipped_cooling(left))
            self._rounds += 1

    def _anneal_timed(self) -> bool:
        """Returns whether the rounds used their time: those of a small problem end sooner."""
        run, seconds, most = self._run, self._run.remaining, self._long_enough * (2 + self._visits // 10)
        rounds = max(1, int(min(seconds * USUAL_ITERATIONS_PER_SECOND / self._long_enough, 5 + self._visits)))
        for share in (EARLY_SHARES if rounds == 1 else EARLY_SHARES[:1]) if self._rounds == 0 else ():
            self._anneal(share * seconds, most, self._skipped_cooling(share * seconds * USUAL_ITERATIONS_PER_SECOND))
        for left in range(rounds, 0, -1):
            with run.phase(run.remaining / left):
                self._reduce_fleet(run.remaining, most)
                skipped = self._skipped_cooling(run.remaining * USUAL_ITERATIONS_PER_SECOND)
                # A short round that started hot would not get back to the plan of a long one.
                self._anneal(run.remaining, most, max(skipped, MOST_SKIPPED * (rounds == 1 and self._rounds > 0)))
            self._rounds += 1
        return run.remaining < 0.1 * seconds

    def _reduce_fleet(self, seconds: float, iterations: int) -> int:
        """At the start of a round that may take this long. Returns the iterations made."""
        parallel = self._parallel
        if self._run.done:
            return 0
        if could_spare_a_route(parallel, parallel.best_tours()):
            reduce = reduce_fleet
        elif vehicles_weigh_much(parallel):
            reduce = reduce_vehicles
        else:
            return 0
        # Each try for the same number of routes is shorter than the last.
        self._tries[routes := len(parallel.best_tours())] += 1
        share = FLEET_SHARE / self._tries[routes]
        pacer = Pacer(self._run, share * seconds, int(share * iterations))
        reduce(parallel, pacer, self._reporter)
        return pacer.iterations_made

    def _skipped_cooling(self, iterations: float) -> float:
        enough = ENOUGH_MOVES * self._visits if self._visits >= LARGE_DAY else 1
        return min(max(0.0, SKIPPED_COOLING * math.log10(enough / max(iterations, 1))), MOST_SKIPPED)

    def _anneal(self, seconds: float, iterations: int, skipped: float) -> None:
        parallel, pacer = self._parallel, Pacer(self._run, seconds, iterations)
        for annealing in parallel.annealings:
            annealing.route_bonus_scale = ROUTE_BONUS_SCALES[self._rounds % len(ROUTE_BONUS_SCALES)]
        while batch := pacer.next_batch():
            parallel.advance(batch, skipped + (1 - skipped) * pacer.progress)
            self._reporter.report_if_due(pacer)
            if self._recombiner:
                self._recombiner.make_room()
        if not self._run.deadline.interrupted and self._run.deadline.remaining > self._reporter.seconds_to_finish:
            parallel.restart(parallel.best_tours())

    def _recombining_share(self) -> float:
        if not self._recombiner:
            return 0.0
        stops = self._visits / max(1, len(self._parallel.best_tours()))
        share = next((share for most, share in RECOMBINING_SHARES.items() if stops <= most), 0.0)
        return share if self._visits <= SMALL_PLAN else share / 2

    def _recombine(self) -> None:
        if self._recombiner and self._recombining_share() and not self._parallel.rank[0] and not self._run.done:
            self._reporter.report()
            self._parallel.restart(self._recombiner.recombined(self._parallel.best_tours(), self._run))
            self._reporter.report()
