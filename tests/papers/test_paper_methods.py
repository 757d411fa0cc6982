import functools
import math

import pytest

from routebound import InputError, Plan, Problem, Route, example, generate, read
from routebound.core.problem.plan import plan_of
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.orchestration.methods import load_method
from support.brute import brute_force
from support.data import DATA, needs_data
from support.tiny import tiny_problem

SEARCHES = ["annealing", "tabu", "soft-annealing"]
METHODS = [*SEARCHES, "sweep"]
# Iterations that keep each method short on some tens of customers.
BRIEF = {"annealing": 150_000, "tabu": 200, "soft-annealing": 30_000, "sweep": 3}


def run_of(method, problem, **options):
    run = Run(problem, Options(**{"iterations": BRIEF[method]} | options))
    load_method(method, problem)(ProblemData(problem), run)
    return run


@functools.cache
def tiny_with_optimum(seed):
    problem = tiny_problem(seed, soft=seed % 2)
    return problem, brute_force(problem)


@pytest.mark.parametrize("method", METHODS)
def test_plans_pass_the_checker_and_never_beat_brute_force(method):
    as_many_served = 0
    for seed in range(50):
        problem, optimum = tiny_with_optimum(seed)
        best = run_of(method, problem, iterations=40 if method == "tabu" else 10_000).best
        assert best.verdict.drivable
        assert (best.missed, best.verdict.cost) >= (optimum.missed, optimum.cost - 1e-6)
        as_many_served += best.missed == optimum.missed
    assert as_many_served >= (45 if method in SEARCHES else 35)


@pytest.mark.parametrize("method", METHODS)
def test_the_meat_example_gets_a_full_plan(method):
    iterations = 10**6 if method == "soft-annealing" else BRIEF[method]  # its random start leaves many out
    assert run_of(method, example(), iterations=iterations).cost < math.inf


@needs_data
@pytest.mark.parametrize("method", METHODS)
def test_a_solomon_file_gets_a_full_plan(method):
    assert run_of(method, read(DATA / "benchmarks" / "solomon" / "C101.txt")).cost < math.inf


def test_annealing_beats_the_sweep_on_the_meat_example():
    sweep = run_of("sweep", example(), iterations=131).cost
    assert run_of("annealing", example(), iterations=1_000_000).cost * 1.05 < sweep


def test_soft_annealing_is_near_the_optimum_on_its_family():
    problems = [generate("soft", customers=5, seed=seed) for seed in range(6)]
    gaps = [run_of("soft-annealing", problem).cost / brute_force(problem).cost - 1 for problem in problems]
    assert 0 <= sum(gaps) / len(gaps) + 1e-9 < 0.048


@pytest.mark.parametrize("method", SEARCHES)
def test_the_seed_decides_the_plan(method):
    problem = generate("mixed", customers=60)
    first, again, other = (run_of(method, problem, seed=seed, iterations=3000).best.tours for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        *(("annealing", {name: value}) for name, value in {"temperature": 1, "cooling": 0.999}.items()),
        *(("annealing", {name: value}) for name, value in {"chain_length": 9, "operators": "swap, 2-opt"}.items()),
        *(("annealing", {name: value}) for name, value in {"neighbours": 4, "min_penalty": 1e-6}.items()),
        *(("tabu", {name: value}) for name, value in {"operators": "all", "beta": 0.2, "max_tenure": 7}.items()),
        *(("soft-annealing", {name: value}) for name, value in {"temperature": 1, "cooling_rate": 0.5}.items()),
        *(("soft-annealing", {name: value}) for name, value in {"temperatures": 3, "epoch_length": 0.1}.items()),
    ],
    ids=str,
)
def test_parameters_take_effect(method, parameters):
    problem = generate("mixed", customers=60)
    assert run_of(method, problem, parameters=parameters).cost != run_of(method, problem).cost


@pytest.mark.parametrize("parameters", [{"shaking": 20}, {"smoothing": 0}], ids=str)
def test_restart_options_take_effect(parameters):
    problem, impatient = generate("mixed", customers=60), {"patience": 0.01}
    costs = [run_of("tabu", problem, iterations=1000, parameters=impatient | more).cost for more in ({}, parameters)]
    assert costs[0] != costs[1]


def test_perturbation_helps_the_annealer():
    problems = [generate("mixed", customers=40, seed=seed) for seed in range(3)]
    costs = [
        sum(
            run_of("annealing", problem, iterations=10**6, parameters={"perturbations": n}).cost for problem in problems
        )
        for n in (0, 10)
    ]
    assert costs[1] < costs[0]


@pytest.mark.parametrize(
    ("method", "parameters", "message"),
    [
        ("annealing", {"cooling": 2}, "'cooling'.*0 to 1"),
        ("annealing", {"chain_length": 1e300}, "'chain_length'"),
        ("tabu", {"min_tenure": 60}, "'min_tenure'.*0 to 49"),
        ("tabu", {"operators": "swop"}, "did you mean 'swap'"),
        ("soft-annealing", {"cooling": 0.5}, "did you mean 'cooling_rate'"),
    ],
)
def test_bad_parameters_are_named(method, parameters, message):
    with pytest.raises(InputError, match=message):
        run_of(method, example("small"), parameters=parameters)


@pytest.mark.parametrize("method", SEARCHES)
def test_a_start_is_kept_unless_bettered(method):
    problem = generate("mixed", customers=40)
    good = run_of("annealing", problem)
    start = plan_of(problem, good.best.tours)
    assert run_of(method, problem, start=start, iterations=0).cost == pytest.approx(good.cost)


@pytest.mark.parametrize("method", METHODS)
def test_a_stale_start_does_no_harm(method):
    problem = generate("mixed", customers=40)
    everyone = [customer.id for customer in problem.customers]
    run = run_of(method, problem, start=Plan([Route("gone", ["nobody", *everyone])] * 30))
    assert run.cost < math.inf
    assert any("not used" in note for note in run.notes) == (method == "sweep")


def test_tabu_notes_its_improvement():
    problem = generate("bottler", customers=100)
    start, run = run_of("tabu", problem, iterations=0).cost, run_of("tabu", problem)
    assert run.cost < start
    assert f"{start:.2f}" in run.notes[0] and f"{1 - run.cost / start:.1%}" in run.notes[0]


def on_a_line(customers, **van):
    places = [{"id": f"c{number}", "x": number + 1, "y": 0} | rules for number, rules in enumerate(customers)]
    return Problem(depots=[{"id": "d", "x": 0, "y": 0}], vehicles=[{"id": "van"} | van], customers=places)


@pytest.mark.parametrize("method", SEARCHES)
def test_a_start_that_leaves_customers_out_is_completed(method):
    # Only 3 + 7 and 4 + 6 fill both vans, and taking the customers in order pairs 3 with 4.
    problem = on_a_line([{"demand": demand} for demand in (3, 4, 6, 7)], count=2, capacity=10)
    assert run_of(method, problem, iterations=2000).cost < math.inf


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("customers", "van", "missed", "cost"),
    [
        ([], {}, 0, 0),
        ([{}], {}, 0, 2),
        ([{}, {}], {"count": 0}, 2, 0),
        ([{}, {"demand": 9}, {}], {"capacity": 5, "count": 1}, 1, 6),
        ([{"skip_cost": 9}, {"skip_cost": 1}], {}, 0, 3),
        ([{"skip_cost": 9}, {"skip_cost": 9}], {"fixed_cost": 10}, 0, 14),
    ],
)
def test_edge_cases(method, customers, van, missed, cost):
    best = run_of(method, on_a_line(customers, **van), iterations=500).best
    assert (best.missed, best.verdict.cost) == (missed, cost)


@pytest.mark.parametrize("method", METHODS)
def test_an_interrupted_run_still_offers_a_plan(method):
    problem = example()
    run = Run(problem, Options(iterations=10**12))
    run.listeners.append(lambda run: setattr(run.deadline, "interrupted", True))
    load_method(method, problem)(ProblemData(problem), run)
    assert run.best.verdict.routes


def test_the_sweep_needs_positions():
    with pytest.raises(InputError, match="needs positions"):
        run_of("sweep", generate("soft", customers=5))
