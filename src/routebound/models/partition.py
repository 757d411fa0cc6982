"""Set partitioning: the cheapest plan that can be made of given routes."""

import math
from contextlib import closing
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.core.tolerance import LP_VALUE_ERROR
from routebound.models.milp.job import Job, Program
from routebound.models.milp.linear import Linear, ShouldStop
from routebound.models.milp.process import reports_of

_PRICINGS = 8
# The first MIP has so many columns, and each next one so many times more.
FIRST_COLUMNS, GROWTH = 600, 2


class Columns(NamedTuple):
    """`visits` is [column, customer]. `vehicle` is -1 for a column that needs none, such as a skip.

    They are sorted so that those of good plans come first.
    """

    cost: np.ndarray
    visits: sparse.csr_array
    vehicle: np.ndarray


def cheaper_partition(
    columns: Columns, fleet_size: np.ndarray, start: np.ndarray, stop: ShouldStop, by_clock: bool
) -> np.ndarray:
    """The columns of a plan that costs no more than that of `start`, from ever larger MIPs until one is stopped.

    Columns of low reduced cost are promising but seldom fit together. So half of each MIP's come from good plans.
    """
    driven, cost = np.flatnonzero(columns.vehicle >= 0), columns.cost
    shape = (len(cost), len(fleet_size))
    fleet = sparse.csr_array((np.ones(len(driven)), (driven, columns.vehicle[driven])), shape=shape)
    matrix, once = sparse.hstack([columns.visits, fleet], format="csr"), np.ones(columns.visits.shape[1])
    limits = np.concatenate([once, np.zeros(len(fleet_size))]), np.concatenate([once, fleet_size])

    def program(kept: np.ndarray) -> Linear:
        linear = Linear()
        linear.add_rows(*limits)
        linear.add_columns(cost[kept], matrix[kept])
        return linear

    relaxed = program(np.union1d(start, np.arange(min(len(cost), 3 * len(once)))))
    for pricing in range(_PRICINGS):
        solution = relaxed.solve(stop, "primal" if pricing else "dual", by_clock=False)
        if not solution.optimal:
            return start
        reduced = cost - matrix @ solution.duals
        if not len(new := np.flatnonzero(reduced < -LP_VALUE_ERROR)):
            break
        new = new[np.argsort(reduced[new], kind="stable")[: len(once)]]
        relaxed.add_columns(cost[new], matrix[new])
    size = FIRST_COLUMNS
    while not stop(0) and cost[start].sum() > solution.objective + LP_VALUE_ERROR:
        useful = np.flatnonzero(reduced < cost[start].sum() - solution.objective)
        promising = useful[np.argsort(reduced[useful], kind="stable")[: size // 2]]
        kept = np.unique(np.concatenate([start, useful[: size // 2], promising]))
        if by_clock:
            values = _improved_in_child(cost[kept], matrix[kept].T.tocsr(), limits, np.isin(kept, start), stop)
        else:
            values = program(kept).improve_whole(stop, np.isin(kept, start))
        if values is not None and cost[kept[values > 0.5]].sum() < cost[start].sum():
            start = kept[values > 0.5]
        if len(useful) <= size // 2:
            break
        size *= GROWTH
    return start


def _improved_in_child(
    cost: np.ndarray, rows: sparse.csr_array, limits: tuple[np.ndarray, np.ndarray], start: np.ndarray, stop: ShouldStop
) -> np.ndarray | None:
    """HiGHS may overrun a time limit by seconds here, so it runs in a process that can be ended."""
    binary = np.zeros(len(cost)), np.ones(len(cost)), np.ones(len(cost), dtype=np.int32)
    program = Program(
        cost, 0.0, *binary, *limits, rows.indptr.astype(np.int32), rows.indices.astype(np.int32), rows.data
    )
    job, values = Job(program, "highs", start.astype(float), math.inf, None, 0.0, 0, improving=True), None
    with closing(reports_of(job, lambda: stop(0))) as reports:
        for report in reports:
            values = values if report.values is None else report.values
    return values
