import math

import pytest

from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.evaluation import reachability
from routebound.evaluation.data import ProblemData
from routebound.orchestration.reasons.proofs import Proofs
from routebound.orchestration.reasons.unserved import unserved_of
from support.brute import brute_force
from support.tiny import tiny_problem
from support.weeks import small_problem

OPEN = [[0, 99]]
DETOUR = [[0, 5, 50], [5, 0, 5], [5, 5, 0]]


def reasons(problem, *tours, prepare=lambda run: None):
    run = Run(problem)
    run.offer(tours)
    prepare(run)
    return {left.id: left for left in unserved_of(ProblemData(run.problem), run, run.best.verdict)}


@pytest.mark.parametrize(
    ("customer", "keys", "words"),
    [
        ({"demand": 12}, {}, "demand 12 against the largest capacity 10"),
        ({"demand": [1, 7]}, {"vehicles": [{"capacity": [5, 5]}]}, "demand 7 in load dimension 2"),
        ({"demand": [6, 6]}, {"vehicles": [{"capacity": [9, 5]}, {"id": "t", "capacity": [5, 9]}]}, "fits none"),
        ({"demand": 12, "vehicles": ["van"]}, {"vehicles": [{}, {"id": "t", "capacity": 99}]}, "that may call"),
        ({"vehicles": []}, {}, "no vehicle that may call"),
        ({}, {"vehicles": [{"count": 0}]}, "no vehicle is available"),
        ({}, {"distances": [[0, None], [1, 0]]}, "no road leads to it"),
        ({}, {"distances": [[0, 1], [None, 0]]}, "no road leads from it"),
        ({"x": 60, "windows": [[0, 30]]}, {}, "earliest arrival 60, but it closes at 30"),
        ({"x": 90, "windows": [[0, 30]]}, {"clock": True}, "earliest arrival 01:30, but it closes at 00:30"),
        ({"windows": [[50, 60]]}, {"vehicles": [{"shift": [0, 55]}]}, "earliest return 60"),
        ({}, {"vehicles": [{"max_distance": 19}]}, "20 long, against the distance limit 19"),
        ({"service": 5}, {"vehicles": [{"max_duration": 24}]}, "takes 25, against the duration limit 24"),
        (
            {"frequency": 3, "windows_by_day": {"M": OPEN, "T": OPEN}},
            {"days": "M T W"},
            "3 visits, but can be visited on only 2",
        ),
        ({"frequency": 3}, {"days": "M T"}, "there are 2 days"),
        ({"frequency": 2, "min_gap": 2}, {"days": "M T W"}, "which takes 4 days"),
        ({"patterns": [["M", "T"]]}, {"days": "M T", "vehicles": [{"days": ["M"]}]}, "on T, no vehicle for it runs"),
        ({"daily_demand": 12}, {"days": "M T"}, "on M takes 12, against the largest capacity 10"),
        ({"daily_demand": 6, "frequency": 2, "min_gap": 2}, {"days": "M T W F"}, "takes 12"),
    ],
)
def test_a_proof_names_its_numbers(customer, keys, words):
    left = reasons(small_problem(customer, **keys))["a"]
    assert left.proven
    assert words in left.reason


@pytest.mark.parametrize(
    ("customers", "keys"),
    [
        ([{}, {"windows": [[0, 12]]}], {"distances": DETOUR}),
        ([{"x": 0.4}, {"x": 0.8, "windows": [[0, 0]]}], {"rounding": "round"}),
    ],
)
def test_no_proof_where_a_detour_is_faster(customers, keys):
    left = reasons(small_problem(*customers, **keys))["b"]
    assert not left.proven
    assert "by way of other customers" in left.reason


def test_the_proof_uses_the_shortest_path_also_where_depots_share_theirs(monkeypatch):
    problem = small_problem({}, {"windows": [[0, 9]]}, distances=DETOUR)
    assert reasons(problem)["b"].reason == "earliest arrival 10, but it closes at 9"
    monkeypatch.setattr(reachability, "MOST_LEGS_READ", 0)
    assert reasons(problem)["b"].proven


def test_a_small_fleet_blames_no_single_customer():
    left = reasons(small_problem(*[{"demand": 5}] * 3), Tour(0, (1, 2)))["c"]
    assert not left.proven
    assert "total demand 15 against fleet capacity 10" in left.reason


@pytest.mark.parametrize(
    ("prepare", "words"),
    [
        (lambda run: None, "a longer run may"),
        (lambda run: run.raise_bound(math.inf, "test"), "no plan serves everyone"),
        (Run.settle, "no plan serves more"),
    ],
)
def test_what_is_known_of_the_whole_is_no_proof_about_one(prepare, words):
    problem = small_problem({"windows": [[10, 12]]}, {"x": -10, "windows": [[10, 12]]})
    left = reasons(problem, Tour(0, (1,)), prepare=prepare)["b"]
    assert not left.proven
    assert words in left.reason


def test_without_a_plan_every_required_customer_is_listed():
    problem = small_problem({}, {"demand": 12}, {"skip_cost": 1})
    assert [(left.id, left.proven) for left in unserved_of(ProblemData(problem), Run(problem), None)] == [
        ("a", False),
        ("b", True),
    ]


@pytest.mark.parametrize("days", [0, 3])
def test_no_plan_serves_a_customer_with_a_proof(days):
    proofs = 0
    for seed in range(60):
        problem = tiny_problem(seed, customers=3, days=days)
        tighter = [{"max_distance": 25}, {"max_duration": 30}, {"shift": [20, 60]}, {}][seed % 4]
        problem = problem.replace(vehicles=[vehicle.replace(**tighter) for vehicle in problem.vehicles])
        for blamed in (c for c in problem.customers if Proofs(ProblemData(problem)).reason(problem.place_number[c.id])):
            others = [other.replace(skip_cost=0) for other in problem.customers if other is not blamed]
            order = {other.id: other for other in [*others, blamed.replace(skip_cost=None)]}
            assert brute_force(problem.replace(customers=[order[c.id] for c in problem.customers])).missed, seed
            proofs += 1
    assert proofs >= 30
