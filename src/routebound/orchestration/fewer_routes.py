"""Empty routes on purpose, where a vehicle costs more than any detour and single moves would never free one."""

from routebound.core.problem.plan import Tour
from routebound.heuristics.search.loading import fewest_routes
from routebound.orchestration.workers.pacing import Pacer, PlanReporter
from routebound.orchestration.workers.parallel import ParallelSearch

# The fixed costs must be at least this share of the plan's cost.
LEAST_FIXED_SHARE = 0.4
# The share of the pacer that one try gets if it has come within a visit of success. With two left out, it gets half.
PATIENCE = 0.6
# How far the temperature has fallen, as in a round.
COOLED = 0.2
# Many tries succeed sooner than workers could meet, so for this share of the pacer a try goes without them.
ALONE_SHARE = 0.02


def reduce_fleet(parallel: ParallelSearch, pacer: Pacer, reporter: PlanReporter) -> None:
    """Take off the shortest route and search with one vehicle fewer, again and again until that seems hopeless.

    The search is left on the plan with the fewest routes. If that is not the best yet, a round must show its worth.
    """
    tours = parallel.best_tours()
    while pacer.progress < 1 and could_spare_a_route(parallel, tours):
        fewer = sorted(tours, key=lambda tour: len(tour.stops))[1:]
        parallel.restart(fewer, most_routes=len(fewer))
        if not completes(parallel, pacer, PATIENCE):
            break
        tours = parallel.round_tours()
        if parallel.round_rank > parallel.rank:
            break
        reporter.report_if_due(pacer)
    parallel.restart(tours)


def completes(parallel: ParallelSearch, pacer: Pacer, patience: float, least_share: float = 0.0) -> bool:
    """Search until no visit is left out. The more are, the smaller the share of `patience` that it goes on for."""
    prepared = parallel.prepared
    visit = prepared.customers["priority"][prepared.data.sites.depots :].max()
    started = pacer.progress
    while missed := parallel.round_rank[0]:
        share = max(least_share, min(1.0, visit / missed))
        spent = pacer.progress - started
        if spent >= share * patience:
            return False
        if not parallel.advance(pacer, (COOLED, COOLED), alone=spent < ALONE_SHARE, seeking=True):
            return False
    return True


def could_spare_a_route(parallel: ParallelSearch, tours: list[Tour]) -> bool:
    """Whether a day's complete plan may pay with one route fewer, and its loads may fit."""
    prepared = parallel.prepared
    data = prepared.data
    missed, cost = parallel.rank
    fixed_cost = data.vehicles["fixed_cost"][[tour.vehicle for tour in tours]].sum()
    if missed or len(tours) < 2 or fixed_cost < LEAST_FIXED_SHARE * cost:
        return False
    fewest = fewest_routes(data, parallel.searcher.everyone, prepared.fleet.size)
    return data.shape.days == 1 and not prepared.kept.any() and len(tours) > fewest
