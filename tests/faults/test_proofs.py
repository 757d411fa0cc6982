"""Inputs whose odd numbers must lead to no false proof and no needlessly weak bound."""

from pathlib import Path

import pytest

import routebound

INPUTS = Path(__file__).parent / "inputs"


def distance(result):
    return sum(route.distance for route in result.routes)


@pytest.mark.parametrize("iterations", [1, 5_000])
def test_a_huge_fixed_cost_hides_no_distance(iterations):
    folder = INPUTS / "big-fixed-cost-stops-at-once"
    result = routebound.solve(folder / "day.json", iterations=iterations)
    better = routebound.check(folder / "day.json", folder / "better.json")
    assert result.bound <= better.cost
    assert result.status != "optimal" or result.cost <= better.cost
    assert iterations == 1 or (len(result.routes), distance(result)) <= (3, 563.67)


@pytest.mark.parametrize("skip_cost", [1e3, 1e7, 1e8, 1e9, 1e12])
def test_dear_skips_hide_no_distance(skip_cost, brief_bounds):
    folder = INPUTS / "bound-above-a-feasible-plan"
    day = routebound.read(folder / "day.json")
    day = day.replace(customers=[c.replace(skip_cost=c.skip_cost and skip_cost) for c in day.customers])
    better = routebound.check(day, folder / "better.json").cost
    result = routebound.solve(day, iterations=5_000)
    assert (len(result.skipped), distance(result)) == (6, pytest.approx(382.94, abs=0.005))
    assert result.bound <= better
    assert routebound.bound(day, plan=folder / "better.json", iterations=500).bound <= better


@pytest.mark.parametrize("name", ["stamps", "same_from_zero"])
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_duration_limit_holds_in_epoch_seconds(name, method):
    folder = INPUTS / "epoch-times-max-duration"
    result = routebound.solve(folder / f"{name}.json", method=method, iterations=100)
    assert (result.status, result.cost) == ("optimal", pytest.approx(1081.50, abs=0.005))
    assert routebound.check(folder / f"{name}.json", folder / "plan.json").feasible


def test_epoch_seconds_do_not_weaken_the_bound():
    folder = INPUTS / "epoch-times-weaken-bound"
    assert 1_140 < routebound.bound(folder / "day.json", iterations=20_000).bound <= 1_170.42


def test_an_optional_customer_with_no_road_proves_nothing_false():
    folder = INPUTS / "false-optimal-unreachable-optional"
    result = routebound.solve(folder / "island8.json", iterations=1)
    assert (result.status, result.cost) == ("optimal", 345)
    assert routebound.check(folder / "island190.json", folder / "cheaper190.json").cost == 9_284
    large = routebound.solve(folder / "island190.json", time_limit=4)
    assert 0 < large.bound <= 9_284
    assert large.status == "feasible" or large.cost <= 9_284


@pytest.mark.parametrize("name", ["late_0_12", "late_480_12"])
def test_a_depot_that_opens_late_changes_nothing(name):
    result = routebound.solve(INPUTS / "labelling-reads-out-of-bounds" / f"{name}.json", iterations=200)
    assert (result.status, result.cost) == ("optimal", pytest.approx(377.46, abs=0.005))


def test_a_plan_that_drives_a_stand_in_says_so():
    day = routebound.read(INPUTS / "stand-in-leg-driven-silently" / "day.json")
    result = routebound.solve(day, iterations=200)
    assert result.cost == 4_294_967_299
    for notes in (result.notes, routebound.check(day, result).notes):
        assert any("2147483647 looks like a stand-in" in note for note in notes)
    rows = [[None if cell > 1e9 else cell for cell in row] for row in day.distances.tolist()]
    result = routebound.solve(day.replace(distances=rows), iterations=200)
    assert (result.status, result.cost, result.served_gap, result.notes) == ("partial", 10, 0, ())
