"""The bounds for shipments as candidates for the schedule. Their kernels are loaded only when they start."""

import math
from collections.abc import Callable, Collection
from functools import partial

from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.duals import Duals
from routebound.bounds.relaxations import Relaxations
from routebound.bounds.schedule import Candidate, Relaxation
from routebound.bounds.shipments.ascents import PairedAscents
from routebound.bounds.shipments.pairing import Pairing, can_pair, paired_roads, pairing_of
from routebound.bounds.shipments.small_vehicles import small_vehicle_candidates
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData

# About the seconds to a first bound, for each pair of stops.
_SECONDS_PER_PAIR = 2e-5
# Above that of the other relaxations, as none of those can close what the pairing costs.
_HOPE = 0.1


def paired_candidates(
    source: ProblemData, run: Run, copy: Relaxations, copy_budget: Budget, offset: float, names: Collection[str]
) -> tuple[list[Candidate], set[str]]:
    """Those of the `names` that gain from the pairing, and the names that are still worth running on the `copy`.

    The copy lacks the shipments, and its bounds plus `offset` hold for the source. Where most stops are in none, its
    own columns and ascent stay: they have cuts on load, and may find plans of the copy under a paired bound.
    """
    pairing = pairing_of(source)
    if not pairing.shipments or not copy.data.groups or copy.bound == math.inf:
        return [], set(names)
    candidates = []
    best_duals = copy.best_duals
    takes_over = 2 * sum(map(len, pairing.shipments)) > copy.data.size
    if "ascent" in names and takes_over:
        ascents = PairedAscents(copy.data.source, pairing)
        best_duals = ascents.best_duals
        candidates = [*ascents.counting_candidates(copy_budget), *small_vehicle_candidates(copy, ascents)]
        for candidate in candidates:
            candidate.run = copy_budget.run
            candidate.offset = offset
    if "columns" in names and can_pair(copy.data):
        start = partial(_paired_columns, source, run, pairing, copy, copy_budget.run, offset, best_duals)
        candidates.append(Candidate(start, _SECONDS_PER_PAIR * copy.data.size**2 * copy.data.days, _HOPE))
    return candidates, set(names) - ({"ascent", "columns"} if takes_over and candidates else set())


def _paired_columns(
    source: ProblemData,
    run: Run,
    pairing: Pairing,
    copy: Relaxations,
    copy_run: Run,
    offset: float,
    best_duals: Callable[[], Duals],
) -> Relaxation:
    from routebound.bounds.shipments.generation import PairedGeneration
    from routebound.bounds.shipments.plans import RealPlans
    from routebound.bounds.shipments.pricer import PairedPricer
    from routebound.bounds.shipments.store import Labellings
    from routebound.bounds.shipments.tree import PairedTree

    data = copy.data
    labellings = Labellings()
    pricers = []
    for group in data.groups:
        roads = paired_roads(data, group, copy.preprocessor.reach(group), pairing)
        pricers.append(PairedPricer(data, group, roads, pairing, labellings))
    plans = RealPlans(source, run, data, copy_run, offset)
    return PairedTree(PairedGeneration(data, pricers, copy.visit_cost), plans, best_duals)
