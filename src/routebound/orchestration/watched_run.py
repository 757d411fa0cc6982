"""A run for a caller who watches it, may have to resume it, and may lock routes of its start."""

import importlib
from collections.abc import Collection

from routebound.core.checker import check_plan
from routebound.core.problem import OVERFLOW
from routebound.core.problem.plan import Plan, tours_of
from routebound.core.result import Result
from routebound.core.run import Run
from routebound.orchestration.interim_results import result_so_far
from routebound.orchestration.locking import execute_around, locked_routes
from routebound.orchestration.methods import require_keeping, require_method


def load_search() -> None:
    """Import what nearly every run needs, ahead of its clock."""
    for module in ("auto", "search"):
        importlib.import_module(f"routebound.orchestration.{module}")


class WatchedRun:
    """Options that do not suit the problem are refused here, before any work."""

    def __init__(self, run: Run, method: str, lock: Collection[int] = ()) -> None:
        if lock and method == "auto":
            method = "search"  # a bound around the locks would not hold for all plans
        require_method(method, run.problem, bool(run.options.parameters))
        self._locks = locked_routes(run.problem, run.options.start, lock) if lock else None
        if lock or run.options.keep:
            require_keeping(method, run.options.start)
        self.run = run
        self.method = method
        self.has_locks = bool(lock)

    def take_over(self, plan: Plan) -> None:
        """If the plan can be driven, the run ends with none worse."""
        real = Plan(tuple(route for route in plan.routes if route.day != OVERFLOW))
        if check_plan(self.run.problem, real).drivable:
            self.run.offer(tours_of(self.run.problem, real))

    def solve_around_locks(self) -> Result:
        assert self._locks is not None
        if self.run.options.start is not None and not self.run.options.keep:
            self.take_over(self.run.options.start)
        return execute_around(self.run, *self._locks)

    def result_so_far(self) -> Result | None:
        return result_so_far(self.run, self.method)
