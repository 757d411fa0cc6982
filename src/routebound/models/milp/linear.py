"""A persistent HiGHS linear program, for methods that add rows and columns as they go."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from routebound.core.tolerance import INTERIOR_GAP, solver_bound
from routebound.models.milp.job import IMPROVING
from routebound.models.milp.status import CheckedHighs

_STATUS = highspy.HighsModelStatus
_SIMPLEX = {"dual": 1, "primal": 4}
_SLICE_SECONDS = 0.4

# Hears how many iterations were done since it was last called, and says whether to stop.
ShouldStop = Callable[[int], bool]


class Solution(NamedTuple):
    """Unless `optimal`, the values and duals are whatever the solver held when it stopped."""

    optimal: bool
    objective: float
    values: np.ndarray
    duals: np.ndarray


class WholeSolution(NamedTuple):
    """`values` is None without a solution. `bound` is infinite if there can be none."""

    values: np.ndarray | None
    bound: float


class Linear:
    """Minimises over columns that are 0 or more. Each solve starts from the last one's basis."""

    def __init__(self) -> None:
        self._highs = CheckedHighs()
        self._set = self._highs.set

    @property
    def rows(self) -> int:
        return self._highs.getNumRow()

    @property
    def columns(self) -> int:
        return self._highs.getNumCol()

    def add_rows(self, lower: np.ndarray, upper: np.ndarray, matrix: Any = None) -> None:
        """`matrix` is [new row, column]."""
        rows = sparse.csr_array((len(lower), 1) if matrix is None else matrix, dtype=float)
        self._highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def add_columns(self, cost: np.ndarray, matrix: Any) -> None:
        """`matrix` is [new column, row]."""
        new, count = sparse.csr_array(matrix, dtype=float), len(cost)
        bounds = (np.zeros(count), np.full(count, np.inf))
        self._highs.addCols(count, cost, *bounds, new.nnz, new.indptr[:-1], new.indices, new.data)

    def delete_rows(self, rows: np.ndarray) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def delete_columns(self, columns: np.ndarray) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def set_costs(self, columns: np.ndarray, cost: np.ndarray) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)

    def set_open(self, columns: np.ndarray, is_open: np.ndarray) -> None:
        """A column that is not open is held at 0."""
        bounds = (np.zeros(len(columns)), np.where(is_open, np.inf, 0.0))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *bounds)

    def set_row_limits(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)

    def reduced_costs(self) -> np.ndarray:
        return np.array(self._highs.getSolution().col_dual)

    def solve(self, stop: ShouldStop, simplex: str = "dual", by_clock: bool = True) -> Solution:
        """Simplex in slices: of time, or if the run must repeat, of iterations."""
        self._set(solver="simplex", presolve="off", simplex_strategy=_SIMPLEX[simplex])
        self._set(simplex_iteration_limit=2**31 - 1 if by_clock else 2_000)
        seconds = _SLICE_SECONDS if by_clock else math.inf
        while True:
            status = self._run(seconds)
            iterations = self._highs.getInfo().simplex_iteration_count
            if stop(max(iterations, 0)) or status not in (_STATUS.kTimeLimit, _STATUS.kIterationLimit):
                return self._solution(status)
            if iterations < 50:
                seconds *= 2  # on a large program, getting started can take a whole slice

    def solve_inside(self, stop: ShouldStop, solver: str = "ipx", tolerance: float = INTERIOR_GAP) -> Solution:
        """By an interior point, which is faster from nothing on large programs and leaves no basis."""
        self._set(solver=solver, presolve="off", run_crossover="off", ipm_optimality_tolerance=tolerance)
        return self._solution(self._run_until(self._highs.cbIpmInterrupt, stop))

    def solve_whole(self, stop: ShouldStop, whole: np.ndarray, below: float, seconds: float) -> WholeSolution:
        """With the columns `whole` in whole numbers, looking only for an objective under `below`."""
        kinds = np.full(len(whole), highspy.HighsVarType.kInteger)
        self._highs.changeColsIntegrality(len(whole), whole.astype(np.int32), kinds)
        # The solver looks a little further, so that finding nothing still says something of `below` itself.
        cutoff = below + 2 * (below - solver_bound(below))
        self._set(mip_rel_gap=0.0, mip_abs_gap=0.0, objective_bound=cutoff, presolve="off")
        status = self._run_until(self._highs.cbMipInterrupt, stop, seconds)
        info = self._highs.getInfo()
        values = self._solution(status).values if info.primal_solution_status == 2 else None
        if status == _STATUS.kInfeasible:
            return WholeSolution(None, below)
        trusted = status in (_STATUS.kOptimal, _STATUS.kInterrupt, _STATUS.kTimeLimit)
        return WholeSolution(values, min(solver_bound(info.mip_dual_bound), below) if trusted else -math.inf)

    def improve_whole(self, stop: ShouldStop, start: np.ndarray) -> np.ndarray | None:
        """With all columns 0 or 1, from a solution. The settings favour better solutions over a proof."""
        every, count = np.arange(len(start), dtype=np.int32), len(start)
        self._highs.changeColsIntegrality(count, every, np.full(count, highspy.HighsVarType.kInteger))
        self._highs.changeColsBounds(count, every, np.zeros(count), np.ones(count))
        self._set(mip_rel_gap=0.0, **IMPROVING)
        self._highs.setSolution(count, every, start.astype(float))
        status = self._run_until(self._highs.cbMipInterrupt, stop)
        return self._solution(status).values if self._highs.getInfo().primal_solution_status == 2 else None

    def _run_until(self, event: Any, stop: ShouldStop, seconds: float = math.inf) -> Any:
        event.subscribe(lambda call: call.interrupt(stop(1)))
        try:
            return self._run(seconds)
        finally:
            event.clear()

    def _run(self, seconds: float) -> Any:
        self._set(time_limit=self._highs.getRunTime() + seconds)
        return self._highs.run()

    def _solution(self, status: Any) -> Solution:
        found = self._highs.getSolution()
        values, duals = (
            np.nan_to_num(numbers, posinf=0.0, neginf=0.0) if len(numbers) == count else np.zeros(count)
            for numbers, count in ((np.array(found.col_value), self.columns), (np.array(found.row_dual), self.rows))
        )
        return Solution(status == _STATUS.kOptimal, self._highs.getObjectiveValue(), values, duals)
