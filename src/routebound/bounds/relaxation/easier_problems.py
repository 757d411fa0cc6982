"""Easier problems whose best plan costs no more than the real one's."""

from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import with_customers


def without_windows(data: ProblemData) -> ProblemData:
    dropped = {"windows": (), "windows_by_day": None, "preferred": None, "early_cost": 0, "late_cost": 0}
    return with_customers(data, data.customers, [c.model_copy(update=dropped) for c in data.problem.customers])
