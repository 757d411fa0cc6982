"""The trade-off front against a list of every plan."""

import json
from itertools import pairwise, permutations, product

import pytest

from routebound import InputError, check, generate, trade_off, write
from routebound.cli.main import main
from routebound.core.checker import check_plan
from routebound.core.problem.plan import Tour, plan_of


def small(seed):
    problem = generate("soft", customers=4, seed=seed)
    return problem.replace(vehicles=[{"id": "bus", "capacity": 45, "fixed_cost": 20, "speed": 5}])


def true_front(problem):
    """From every order of the customers, cut into routes in every way."""
    pairs = set()
    for order, cuts in product(permutations(problem.customer_places), product([False, True], repeat=3)):
        ends = [0, *(at for at, cut in enumerate(cuts, start=1) if cut), 4]
        verdict = check_plan(problem, plan_of(problem, [Tour(0, order[a:b]) for a, b in pairwise(ends)]))
        if verdict.feasible:
            parts = verdict.breakdown
            pairs.add((round(parts.distance + parts.fleet, 6), round(parts.earliness + parts.lateness, 6)))
    return sorted(p for p in pairs if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in pairs))


def pairs_of(front):
    return [(round(point.operating_cost, 6), round(point.penalty, 6)) for point in front.points]


@pytest.mark.parametrize("seed", [0, 1, 4, 13])
def test_a_small_front_is_exact_and_complete(seed):
    front = trade_off(small(seed), time_limit=600)
    assert (front.exact, front.complete) == (True, True)
    assert pairs_of(front) == true_front(small(seed))


def test_fewer_points_keep_both_ends():
    problem = small(13)
    front, truth = trade_off(problem, points=2, time_limit=600), true_front(problem)
    assert (front.exact, front.complete) == (True, False)
    assert pairs_of(front) == [truth[0], truth[-1]]


def test_a_large_front_is_labelled_heuristic_and_repeats():
    problem = generate("soft", customers=25, seed=1)
    front = trade_off(problem, iterations=500, points=4)
    assert not front.exact
    assert front.notes[0].startswith("Heuristic")
    assert 2 <= len(front.points) <= 4
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(pairs_of(front)))
    for point in front.points:
        verdict = check(problem, point.result.plan)
        assert (verdict.feasible, point.proven) == (True, False)
        assert verdict.cost == pytest.approx(point.operating_cost + point.penalty)
    assert trade_off(problem, iterations=500, points=4).to_json() == front.to_json()


def test_without_a_complete_plan_there_are_no_points():
    front = trade_off(small(0).replace(vehicles=[{"id": "bus", "count": 0}]))
    assert (front.points, front.notes) == ((), ("No plan serves every required visit.",))


def test_bad_requests():
    with pytest.raises(InputError, match="points: 1"):
        trade_off(small(0), points=1)
    with pytest.raises(InputError, match="no penalty to trade off"):
        trade_off(small(0).replace(customers=[{"id": k} for k in range(1, 5)]))


def test_the_command(tmp_path, capsys):
    day, plans, table = (tmp_path / name for name in ("day.json", "front.json", "front.csv"))
    write(day, small(0))
    with pytest.raises(SystemExit, match="0"):
        main(["front", str(day), "--time-limit", "600", "--out", str(plans), "--out", str(table)])
    assert "Exact" in capsys.readouterr().out
    points = json.loads(plans.read_text())["points"]
    assert len(points) == len(table.read_text().splitlines()) - 1 == len(true_front(small(0)))
    assert check(day, points[0]["result"]).feasible
