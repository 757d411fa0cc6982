"""The solver layer, on models small enough to solve by hand."""

import math
import random

import pyomo.core as pyo
import pytest

from routebound.core.errors import InputError
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.models.milp.solver import solve_milp
from support.tiny import tiny_problem

both_solvers = pytest.mark.parametrize("solver", ["highs", "cbc"])


def new_run(**options):
    return Run(tiny_problem(0), Options(**options))


def knapsack(scale=1.0):
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(3), domain=pyo.Binary)
    model.fits = pyo.Constraint(expr=5 * model.take[0] + 4 * model.take[1] + 3 * model.take[2] <= 7)
    worth = 1 + 9 * model.take[0] + 6 * model.take[1] + 5 * model.take[2]
    model.worth = pyo.Objective(expr=scale * worth, sense=pyo.maximize)
    return model


def market_split():
    """Easy to find solutions for, and far too hard to prove."""
    rng = random.Random(1)
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(50), domain=pyo.Binary)
    model.miss = pyo.Var(range(6), domain=pyo.NonNegativeReals)
    model.rows = pyo.ConstraintList()
    for miss in model.miss.values():
        sizes = [rng.randrange(100) for _ in model.take]
        model.rows.add(sum(size * model.take[k] for k, size in enumerate(sizes)) + miss == sum(sizes) // 2)
    model.total = pyo.Objective(expr=sum(model.miss.values()))
    return model


@both_solvers
@pytest.mark.parametrize("scale", [1, 1e-9, 1e11])
def test_the_optimum_is_loaded_and_proven_at_any_scale(solver, scale):
    model = knapsack(scale)
    outcome = solve_milp(model, new_run(), solver=solver)
    assert outcome.status == "optimal"
    assert (outcome.objective / scale, outcome.bound / scale) == pytest.approx((12, 12))
    assert [variable.value for variable in model.take.values()] == [0, 1, 1]


@both_solvers
@pytest.mark.parametrize("fixed", [False, True])
def test_infeasible(solver, fixed):
    model = knapsack()
    model.greedy = pyo.Constraint(expr=sum(model.take.values()) >= 3)
    if fixed:
        model.take.fix(1)
    assert solve_milp(model, new_run(), solver=solver) == ("infeasible", None, -math.inf)


@both_solvers
def test_a_poor_partial_start_does_not_limit_the_bound(solver):
    model, bounds = knapsack(), []
    model.take[0].value = 1
    outcome = solve_milp(model, new_run(), solver=solver, warm_start=True, on_bound=bounds.append)
    assert outcome.objective == 12
    assert min(bounds) == pytest.approx(12)


@both_solvers
def test_iterations_limit_the_nodes_and_repeat(solver):
    first, second = (solve_milp(market_split(), new_run(iterations=5), solver=solver) for _ in range(2))
    assert first == second
    assert first.status == "stopped"
    assert first.bound < first.objective


def test_an_interrupt_keeps_the_solution_and_the_next_solve_works():
    model, run = market_split(), new_run(time_limit=600)
    outcome = solve_milp(model, run, on_solution=lambda: setattr(run.deadline, "interrupted", True))
    assert outcome.status == "stopped"
    assert outcome.objective == pytest.approx(pyo.value(model.total))
    assert solve_milp(knapsack(), new_run()).objective == 12


def test_what_cannot_be_solved_is_named():
    model = knapsack()
    with pytest.raises(InputError, match="did you mean 'highs'"):
        solve_milp(model, new_run(), solver="high")
    model.curved = pyo.Constraint(expr=model.take[0] * model.take[1] <= 0)
    with pytest.raises(InputError, match="curved is not linear"):
        solve_milp(model, new_run())
