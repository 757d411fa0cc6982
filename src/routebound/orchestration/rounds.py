"""How a search spends its time or its iterations: on fewer routes, on rounds of annealing, and on recombination."""

import math
from collections import Counter

from routebound.core.run import Run
from routebound.orchestration.fewer_routes import could_spare_a_route, reduce_fleet
from routebound.orchestration.fewer_vehicles import reduce_vehicles, vehicles_weigh_much
from routebound.orchestration.workers.pacing import USUAL_ITERATIONS_PER_SECOND, Pacer, PlanReporter
from routebound.orchestration.workers.parallel import ParallelSearch

# Short rounds of these shares come before a single long one, so that a run that is interrupted holds a good plan.
EARLY_SHARES = (0.005, 0.035)
# From this size on, a day starts from savings, and a search has too few moves to undo a poor first plan.
LARGE_DAY = 2_000
# There, a round with this many moves for each customer starts hot.
ENOUGH_MOVES = 800
# With a tenth of them it skips this share of the cooling, but never more than the second.
SKIPPED_COOLING = 0.6
MOST_SKIPPED = 0.55
# The share of the time for recombination, by the most stops of a mean route. The LP over long routes is slow, and few
# of them fit together.
RECOMBINING_SHARES = {14: 0.28, 25: 0.1}
# A plan of more than so many visits gets half of that.
SMALL_PLAN = 450
# Time that recombination leaves is worth another pass if it is this share of the whole.
LEAST_PASS_SHARE = 0.04
# The share of a round that may go to emptying routes.
FLEET_SHARE = 0.55
# Successive rounds scale the bonus for a route by these, and so end with different numbers of routes.
ROUTE_BONUS_SCALES = (1.0, 0.0, 2.0, 0.5)
# Each round reloads the plan, which must not outweigh the moves of a tiny problem.
MOST_COUNTED_ROUNDS = 1_000
# Rounds that leave this share of their time have run out of moves worth making.
UNUSED_SHARE = 0.1
# The moves that settle a plan grow with the square of its visits, and with their cube past this many.
MOVES_PER_PAIR = 2.5
CUBIC_FROM = 200
FEWEST_MOVES = 2_000


def _long_enough(visits: int) -> int:
    """A small problem gains more from several rounds of so many moves than from one long one."""
    return FEWEST_MOVES + int(MOVES_PER_PAIR * visits**2 * (1 + visits / CUBIC_FROM))


class Rounds:
    def __init__(self, parallel: ParallelSearch, run: Run, reporter: PlanReporter, recombines: bool) -> None:
        self._parallel = parallel
        self._run = run
        self._reporter = reporter
        self._recombiner = None
        self._rounds = 0
        self._tries: Counter[int] = Counter()
        if recombines:
            from routebound.orchestration.recombination import Recombiner

            self._recombiner = Recombiner(parallel.prepared, [parallel.searcher.pool], run.options.seed)
        searcher = parallel.searcher
        self._visits = max(len(run.problem.customers), int(searcher.tally["visits"]))
        if parallel.prepared.kept.any():
            self._visits = len(searcher.seeds) * run.problem.day_count
        self._long_enough = _long_enough(self._visits)
        # Shorter routes leave room to do without more vehicles, so that is tried again after a round.
        self._fewest_rounds = 2 if vehicles_weigh_much(parallel) else 1

    def improve(self) -> None:
        run = self._run
        least = LEAST_PASS_SHARE * run.remaining
        if run.options.iterations is not None:
            self._anneal_counted(run.options.iterations)
            self._recombine()
            return
        while not run.done:
            is_first = self._rounds == 0
            with run.phase((1 - self._recombining_share()) * run.remaining):
                ended_early = not self._anneal_timed()
            self._recombine()
            if ended_early or (run.remaining < least and not is_first):
                return

    def _anneal_counted(self, iterations: int) -> None:
        rounds = min(max(self._fewest_rounds, iterations // self._long_enough), MOST_COUNTED_ROUNDS)
        for _ in range(rounds):
            left = iterations // rounds
            left -= self._reduce_fleet(math.inf, left)
            self._anneal(math.inf, left, self._skipped_cooling(left))
            self._rounds += 1

    def _anneal_timed(self) -> bool:
        """Returns whether the rounds used their time: those of a small problem end sooner."""
        run = self._run
        seconds = run.remaining
        most = self._long_enough * (2 + self._visits // 10)
        rounds = int(min(seconds * USUAL_ITERATIONS_PER_SECOND / self._long_enough, 5 + self._visits))
        rounds = max(self._fewest_rounds, rounds)
        for share in (EARLY_SHARES if rounds == 1 else EARLY_SHARES[:1]) if self._rounds == 0 else ():
            self._anneal(share * seconds, most, self._skipped_cooling(share * seconds * USUAL_ITERATIONS_PER_SECOND))
        for left in range(rounds, 0, -1):
            with run.phase(run.remaining / left):
                self._reduce_fleet(run.remaining, most)
                skipped = self._skipped_cooling(run.remaining * USUAL_ITERATIONS_PER_SECOND)
                # A short round that started hot would not get back to the plan of a long one.
                self._anneal(run.remaining, most, max(skipped, MOST_SKIPPED * (rounds == 1 and self._rounds > 0)))
            self._rounds += 1
        return run.remaining < UNUSED_SHARE * seconds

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
        pacer = Pacer.within(self._run, share * seconds, int(share * iterations))
        reduce(parallel, pacer, self._reporter)
        return pacer.iterations_made

    def _skipped_cooling(self, iterations: float) -> float:
        """`iterations` are those of one worker."""
        iterations *= self._parallel.region_count()
        customers = min(self._visits, len(self._run.problem.customers))
        enough = ENOUGH_MOVES * customers if customers >= LARGE_DAY else 1
        return min(max(0.0, SKIPPED_COOLING * math.log10(enough / max(iterations, 1))), MOST_SKIPPED)

    def _anneal(self, seconds: float, iterations: int, skipped: float) -> None:
        parallel = self._parallel
        pacer = Pacer.within(self._run, seconds, iterations)
        parallel.annealing.route_bonus_scale = ROUTE_BONUS_SCALES[self._rounds % len(ROUTE_BONUS_SCALES)]
        while parallel.advance(pacer, (skipped, 1.0)):
            self._reporter.report_if_due(pacer)
            if self._recombiner:
                self._recombiner.make_room(parallel.take_pools())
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
