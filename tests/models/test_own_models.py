"""Models in users' hands: their own constraints and objectives, and export."""

import highspy
import pyomo.environ as pyo
import pytest

from routebound import InputError, Problem, build_model, export_model, solve_model
from support.brute import brute_force
from support.tiny import tiny_problem


def corner(ids=("a", "b"), **extra):
    """Together the two customers cost 12, and apart 16."""
    customers = [{"id": ids[0], "x": 3, "y": 0, **extra}, {"id": ids[1], "x": 3, "y": 4, **extra}]
    return Problem(depots=[{"id": "depot", "x": 0, "y": 0}], vehicles=[{"id": "van"}], customers=customers)


@pytest.mark.parametrize("formulation", ["tight", "vehicle"])
def test_a_constraint_binds_and_the_proof_says_so(formulation):
    problem = corner()
    model = build_model(problem, formulation=formulation)
    components = set(model.component_map())
    assert solve_model(problem, model).cost == 12
    assert set(model.component_map()) == components
    model.apart = pyo.Constraint(expr=model.uses["a", "b"] + model.uses["b", "a"] == 0)
    result = solve_model(problem, model)
    assert (result.status, result.cost, result.bound) == ("optimal", 16, pytest.approx(16))
    assert "constraints of this model" in result.notes[0]
    assert pyo.value(model.distance_cost) == 16


def test_any_one_of_several_like_vehicles_can_be_named():
    model = build_model(corner(), formulation="vehicle")
    model.second = pyo.Constraint(expr=model.serves["van#2", "a"] == 1)
    assert solve_model(corner(), model).cost == 12


def test_constraints_that_leave_no_plan():
    model = build_model(corner())
    model.routes["van"].fix(0)
    result = solve_model(corner(), model)
    assert (result.status, result.bound) == ("unknown", None)
    assert result.notes == ("No plan meets the model's constraints.",)


def test_another_objective_gives_no_bound_on_the_cost():
    model = build_model(corner())
    model.cost.deactivate()
    model.busy = pyo.Objective(expr=model.routes["van"], sense=pyo.maximize)
    result = solve_model(corner(), model)
    assert (result.status, result.cost, result.bound) == ("feasible", 16, None)
    assert "objective is 2 (proven best)" in result.notes[0]


def test_a_rule_on_times_that_the_checker_cannot_see_is_not_called_optimal():
    problem = corner(preferred=[0, 20], late_cost=1, windows=[[0, 100]])
    model = build_model(problem)
    model.later = pyo.Constraint(expr=model.start["a"] >= 60)
    result = solve_model(problem, model)
    assert (result.status, result.bound) == ("feasible", None)
    assert pyo.value(model.start["a"]) == pytest.approx(60)


def test_the_model_of_another_problem_is_refused():
    with pytest.raises(InputError, match="not a routing model of this problem"):
        solve_model(corner(service=1), build_model(corner()))


@pytest.mark.parametrize("suffix", [".lp", ".MPS"])
@pytest.mark.parametrize("formulation", ["tight", "vehicle"])
@pytest.mark.parametrize(
    "problem",
    [corner(ids=("é 1", "ü_1")), tiny_problem(0, 4, soft=True), tiny_problem(2, 3, days=3)],
    ids=["odd ids", "soft", "week"],
)
def test_highs_reads_an_export_back_to_the_same_optimum(problem, formulation, suffix, tmp_path, caplog):
    path = tmp_path / f"model{suffix}"
    export_model(build_model(problem, formulation=formulation), path)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path.rename(path.with_suffix(suffix.lower()))))
    highs.run()
    optimum = brute_force(problem)
    assert (optimum.missed, caplog.records) == (0, [])
    assert highs.getInfo().objective_function_value == pytest.approx(optimum.cost, rel=1e-4)


def test_a_failed_export_leaves_no_file(tmp_path):
    model = build_model(corner())
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        export_model(model, tmp_path / "model.txt")
    model.curved = pyo.Constraint(expr=pyo.sin(model.routes["van"]) <= 1)
    with pytest.raises(InputError, match="cannot be written"):
        export_model(model, tmp_path / "model.lp")
    assert not list(tmp_path.iterdir())
