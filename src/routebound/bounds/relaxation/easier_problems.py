"""Easier problems whose best plan costs no more than the real one's."""

import numpy as np

from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import with_customers


def without_windows(data: ProblemData) -> ProblemData:
    dropped = {"windows": (), "windows_by_day": None, "preferred": None, "early_cost": 0, "late_cost": 0}
    return with_customers(data, data.customers, [c.model_copy(update=dropped) for c in data.problem.customers])


def with_only(data: ProblemData, kept: np.ndarray) -> ProblemData:
    """Only the customers in this mask. The others stay as junctions in the arrays, as a way by one may be shortest."""

    def shortened(matrix: np.ndarray) -> np.ndarray:
        matrix = matrix.copy()
        for junction in data.customers[~kept]:
            np.minimum(matrix, matrix[:, :, junction, None] + matrix[:, None, junction], out=matrix)
        return matrix

    travel = data.travel._replace(distance=shortened(data.travel.distance), duration=shortened(data.travel.duration))
    return with_customers(ProblemData(data.problem, travel, data.cost_map), data.customers[kept])
