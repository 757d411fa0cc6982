"""Easier problems whose best plan costs no more than the real one's."""

from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import with_customers


def without_windows(data: ProblemData) -> ProblemData:
    dropped = {"windows": (), "windows_by_day": None, "preferred": None, "early_cost": 0, "late_cost": 0}
    return with_customers(data, data.customers, [c.model_copy(update=dropped) for c in data.problem.customers])


def with_releases(trips: ProblemData, source: ProblemData) -> ProblemData:
    """A relaxation without pickups and shipments, whose trips still wait for their goods."""
    if not source.sites[0].release.any():
        return trips
    pairs = zip(trips.problem.customers, source.problem.customers, strict=True)
    return with_customers(trips, trips.customers, [c.model_copy(update={"release": real.release}) for c, real in pairs])
