"""--from, --any-vehicle and --compare-any-vehicle."""

import json
from pathlib import Path

import pytest

import routebound

# The cheap van runs only on Mondays, so a customer who wants one face gets the dear one on both days.
SHOPS = {
    "days": ["Mon", "Tue"],
    "depots": [{"id": "depot", "x": 0, "y": 0}],
    "vehicles": [{"id": "cheap", "count": 1, "days": ["Mon"]}, {"id": "dear", "count": 1, "distance_cost": 2}],
    "customers": [{"id": "a", "x": 5, "y": 0, "frequency": 2, "same_vehicle": True}],
}
SPLIT = [{"vehicle": "cheap", "day": "Mon", "stops": ["a"]}, {"vehicle": "dear", "day": "Tue", "stops": ["a"]}]


@pytest.fixture
def files(command):
    Path("shops.json").write_text(json.dumps(SHOPS))
    Path("split.json").write_text(json.dumps(SPLIT))


def test_any_vehicle_drops_the_rule(command, files):
    assert command("check", "shops.json", "split.json").code == 1
    assert command("check", "shops.json", "split.json", "--any-vehicle").code == 0
    assert routebound.check(SHOPS, SPLIT, any_vehicle=True).cost == 30


def test_calendars_are_named_and_so_are_those_of_an_earlier_plan(command, files):
    Path("plan-gone.ics").touch()
    done = command("check", "shops.json", "split.json", "--any-vehicle", "--from", "2027-01-04", "--out", "plan.ics")
    assert "Wrote plan.ics, and beside it plan-cheap.ics, plan-dear.ics" in done.err
    assert "Not of this plan, and left as found: plan-gone.ics" in done.err
    assert "2027-01-05" in done.out and b"20270105" in Path("plan-dear.ics").read_bytes()


@pytest.mark.parametrize("flags", [("--out", "plan.ics"), ("--from", "4/1/2027")])
def test_a_missing_or_doubtful_date_is_refused_before_any_work(flags, command):
    refused = command("plan", "not read yet.json", *flags)
    assert refused.code == 2 and "YYYY-MM-DD" in refused.err


def test_the_price_of_one_vehicle_is_one_flag_away(command, files):
    done = command(
        "plan", "shops.json", "--method", "search", "--iterations", 50, "--compare-any-vehicle", "--out", "plan.json"
    )
    assert "One vehicle for each customer costs 10 here, 25.00% of this plan." in done.out
    result = routebound.read_result("plan.json")
    assert (result.cost, result.any_vehicle.cost, result.any_vehicle.shared_customers) == (40, 30, 1)
    assert {route.vehicle for route in result.routes} == {"dear"}


def test_there_is_nothing_to_compare_without_the_rule():
    with pytest.raises(routebound.InputError, match="no customer has same_vehicle"):
        routebound.plan(SHOPS, any_vehicle=True, compare_any_vehicle=True)
