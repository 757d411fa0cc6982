"""The first phase: the allocation model, solved again in each round under the latest steering."""

import sys
from typing import Any

from routebound.core.run import Run
from routebound.orchestration.two_phase.steering import Steering
from routebound.orchestration.week.allocation import solve_allocation

# Routing changes the cost by far more than this gap, and the nodes make a run without a clock end.
GAP = 1e-4
NODES = 200
SECONDS_TO_LOAD = 2.0
SHARE_OF_TIME = 0.35


class Allocator:
    def __init__(self, run: Run, steering: Steering, pooled: bool) -> None:
        self.run, self.steering = run, steering
        self.model = self._model(pooled)

    def allocate(self) -> None:
        """Leave the visit days in `steering.wanted`. Short of time, they stay each customer's own cheapest."""
        model, steering, run = self.model, self.steering, self.run
        if model is not None:
            self._steer()
            with run.phase(run.remaining * SHARE_OF_TIME):
                solved = solve_allocation(model, run, GAP, NODES) in ("optimal", "feasible")
            if solved:
                for place, day in model.steering:
                    steering.wanted[place, day] = model.visit[place, day].value
                return
        self.model = None
        run.note("The allocation model was not solved in time, so each customer got its own cheapest days.")

    def _steer(self) -> None:
        """The wanted days are also the solver's start, which it completes if they fit."""
        model, steering, costs = self.model, self.steering, self.steering.costs()
        for variables in (model.visit, model.assign, model.skip, model.missed, model.follows, model.first_week):
            for variable in variables.values():
                variable.clear()
        for place, day in model.steering:
            model.steering[place, day] = float(costs[place, day])
            model.visit[place, day].setub(0 if steering.barred[place, day] else 1)
            model.visit[place, day].set_value(int(steering.wanted[place, day]), skip_validation=True)

    def _model(self, pooled: bool) -> Any:
        problem, run = self.run.problem, self.run
        if "pyomo.core" not in sys.modules and run.remaining < 2 * SECONDS_TO_LOAD:
            return None
        from routebound.models.allocation import allocation_model, seconds_to_build

        # Solving takes a few times as long as building.
        if not problem.customers or 3 * seconds_to_build(problem, pooled) > run.remaining * SHARE_OF_TIME:
            return None
        return allocation_model(problem, pooled=pooled)
