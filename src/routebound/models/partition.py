"""Set partitioning: the cheapest plan that can be made of given routes."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.models.milp.linear import Linear, ShouldStop


class Columns(NamedTuple):
    """`visits` is [column, customer]. `vehicle` is -1 for a column that needs none, such as a skip."""

    cost: np.ndarray
    visits: sparse.csr_array
    vehicle: np.ndarray


def cheapest_partition(
    columns: Columns, fleet_size: np.ndarray, below: float, most_columns: int, stop: ShouldStop, seconds: float
) -> np.ndarray | None:
    """The columns of a plan that costs less than `below`, if one is found among those of least reduced cost."""
    driven = np.flatnonzero(columns.vehicle >= 0)
    shape = (len(columns.cost), len(fleet_size))
    fleet = sparse.csr_array((np.ones(len(driven)), (driven, columns.vehicle[driven])), shape=shape)
    matrix = sparse.hstack([columns.visits, fleet], format="csr")

    def program(kept: np.ndarray) -> Linear:
        linear, once = Linear(), np.ones(columns.visits.shape[1])
        linear.add_rows(np.concatenate([once, np.zeros(len(fleet_size))]), np.concatenate([once, fleet_size]))
        linear.add_columns(columns.cost[kept], matrix[kept])
        return linear

    relaxed = program(np.arange(len(columns.cost))).solve(stop, by_clock=seconds < np.inf)
    if not relaxed.optimal or relaxed.objective >= below:
        return None
    if np.allclose(relaxed.values, relaxed.values.round()):
        return np.flatnonzero(relaxed.values > 0.5)
    reduced = columns.cost - matrix @ relaxed.duals
    kept = np.argsort(reduced, kind="stable")[:most_columns]
    kept = kept[reduced[kept] < below - relaxed.objective]
    values = program(kept).solve_whole(stop, np.arange(len(kept)), below, seconds).values
    return None if values is None else kept[values > 0.5]
