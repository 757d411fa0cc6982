"""Paired column generation as a candidate for the schedule. Its kernels are loaded only when it starts."""

from routebound.bounds.relaxations import Relaxations
from routebound.bounds.schedule import Candidate, Relaxation
from routebound.bounds.shipments.pairing import paired_roads, pairing_of
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData

# What fits in memory: a group keeps about a dozen matrices.
_MOST_GROUP_ARCS = 5_000_000
# About the seconds to a first bound, for each pair of stops.
_SECONDS_PER_PAIR = 2e-5
_HOPE = 0.3


def is_mostly_shipments(source: ProblemData) -> bool:
    """Columns that drop the pairing have stronger cuts, but are then not worth their time."""
    return 2 * sum(map(len, source.problem.shipments)) > len(source.customers)


def paired_candidates(
    source: ProblemData, run: Run, copy: Relaxations, copy_run: Run, offset: float
) -> list[Candidate]:
    """One, or none where it does not apply. `copy` has the relaxations of the problem without its shipments."""
    data = copy.data
    pairing = pairing_of(source)
    if not (pairing.shipments and data.travel.dense and 0 < len(data.groups) * data.size**2 <= _MOST_GROUP_ARCS):
        return []

    def start() -> Relaxation:
        from routebound.bounds.shipments.generation import PairedGeneration
        from routebound.bounds.shipments.plans import RealPlans
        from routebound.bounds.shipments.pricer import PairedPricer
        from routebound.bounds.shipments.store import Labellings
        from routebound.bounds.shipments.tree import PairedTree

        roads = (paired_roads(data, group, copy.preprocessor.reach(group), pairing) for group in data.groups)
        labellings = Labellings()
        pricers = [
            PairedPricer(data, group, own, pairing, labellings) for group, own in zip(data.groups, roads, strict=True)
        ]
        plans = RealPlans(source, run, data, copy_run, offset)
        return PairedTree(PairedGeneration(data, pricers, copy.visit_cost), plans, copy.best_duals)

    return [Candidate(start, _SECONDS_PER_PAIR * data.size**2 * data.days, _HOPE)]
