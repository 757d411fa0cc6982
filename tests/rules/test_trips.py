"""Trips, release times, returns and shipments as users meet them: checks, messages, reasons, files and re-planning."""

import pytest

import routebound
from routebound import InputError, Plan, Problem, Route
from support.seeds import seeds
from support.tiny import load_problem

DEPOTS = [{"id": "dc", "x": 0, "y": 0}, {"id": "yard", "x": 9, "y": 0, "window": [0, 30]}]
VAN = {"capacity": 10, "max_trips": 2, "reload_time": 5, "count": 1}


def day(*customers, van=VAN, **top):
    places = [{"id": "abcdef"[k], "x": 10 + k, "y": 0} | customer for k, customer in enumerate(customers)]
    return Problem(depots=DEPOTS, customers=places, vehicles=[{"id": "van"} | van], **top)


def checked(problem, *routes):
    return routebound.check(problem, Plan([Route("van", stops.split()) for stops in routes]))


def test_the_load_on_board_follows_deliveries_returns_shipments_and_reloads():
    problem = day({"demand": 3, "pickup": 1}, {"demand": 4, "pickup_from": "a"}, {"demand": 2}, {"demand": 9})
    verdict = checked(problem, "a b c dc d")
    (route,) = verdict.routes
    assert verdict.feasible
    assert [route.on_board, *(stop.on_board for stop in route.stops)] == [(5,), (7,), (3,), (1,), (9,), (0,)]
    assert (route.peak_load, len(route.visits)) == ((9,), 4)


def test_a_trip_waits_for_its_goods():
    (route,) = checked(day({"release": 7, "windows": [[0, 17]]}, {"release": 60}), "a dc b").routes
    assert (route.start, route.stops[1].start, route.stops[1].departure, route.stops[2].start) == (7, 60, 65, 76)


@pytest.mark.parametrize(
    ("problem", "routes", "kind", "words"),
    [
        (day({}, {}, {}), ["a dc b dc c"], "trips", "makes 3 trips, but max_trips is 2"),
        (day({}, {}), ["a yard b"], "reload", "may not reload at 'yard'"),
        (day({}), ["a dc"], "empty_trip", "trip 2 has no customer"),
        (day({"demand": 2, "pickup": 5}, {"demand": 7}), ["a b"], "capacity", "load 12 after 'a' is 2 over"),
        (day({}, {"demand": 6}, {"demand": 6}), ["a dc b c"], "capacity", "load 12 on trip 2"),
        (day({}, {"pickup_from": "a"}), ["b a"], "shipment", "must come earlier on the same trip"),
        (day({}, {"pickup_from": "a"}), ["a dc b"], "shipment", "must come earlier on the same trip"),
        (day({}, {"pickup_from": "a", "skip_cost": 1}), ["a"], "shipment", "serve both or neither"),
        (
            day({}, {"release": 31}, van=VAN | {"reload_depots": ["yard"]}),
            ["a yard b"],
            "window",
            "start the reload at 31",
        ),
        (day({"release": 31}, van={"depot": "yard", "end_depot": "dc"}), ["a"], "release", "must leave by 30"),
    ],
)
def test_each_broken_rule_is_named(problem, routes, kind, words):
    (violation,) = checked(problem, *routes).violations
    assert violation.kind == kind
    assert words in violation.message


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        (["a"], "names the customer itself"),
        (["nowhere"], "'nowhere' is not defined"),
        (["dc"], "'dc' is a depot"),
        (["b", "c", "a"], r"cycle \('a' from 'b' from 'c' from 'a'\)"),
    ],
)
def test_a_shipment_that_cannot_be_is_refused_by_its_place(sources, message):
    with pytest.raises(InputError, match=rf"customers\[0\] \(id 'a'\).pickup_from: .*{message}"):
        day(*({"pickup_from": source} for source in sources))


@pytest.mark.parametrize(
    ("customers", "words"),
    [
        ([{}, {"demand": 11, "pickup_from": "a"}], "demand 11 against the largest capacity 10"),
        ([{}, {"demand": 6, "pickup_from": "a"}, {"demand": 6, "pickup_from": "a"}], "at 'a', a load of 12 against"),
        ([{"windows": [[50, 60]]}, {"pickup_from": "a", "windows": [[0, 40]]}], "earliest arrival at 'b' is 51"),
        ([{"pickup": 11}], "pickup 11 against the largest capacity 10"),
        ([{"release": 50, "windows": [[0, 55]]}], "released at 50: earliest arrival 60"),
    ],
)
def test_what_cannot_be_carried_is_left_out_whole_with_a_proof(customers, words):
    result = routebound.solve(day(*customers, {"id": "z"}), iterations=200)
    assert [route.stops for route in result.plan.routes] == [("z",)]
    assert len(result.unserved) == len(customers)
    assert all(left.proven and words in left.reason for left in result.unserved)


def test_a_fleet_is_too_small_only_over_all_its_trips():
    result = routebound.solve(day(*[{"demand": 8}] * 3), iterations=200)
    assert "total demand 24 against fleet capacity 20 over all trips" in result.unserved[0].reason


@pytest.mark.parametrize("key", [{"release": 1}, {"pickup": 1}, {"pickup_from": "a"}])
def test_the_papers_methods_refuse_by_name(key):
    with pytest.raises(InputError, match=f"cannot handle .*{next(iter(key))}"):
        routebound.solve(day({}, key, van={}), method="tabu", iterations=1)


def test_an_open_route_pays_for_its_way_back_to_a_reload():
    problem = day({"demand": 8}, {"demand": 8}, van=VAN | {"returns": False})
    assert {routebound.solve(problem, method=method, iterations=200).cost for method in ("search", "mip")} == {31}


def test_kept_stops_keep_their_trips_and_a_broken_shipment_is_placed_afresh():
    problem = day({"demand": 8}, {"demand": 8}, {}, {"demand": 1, "pickup_from": "c"})
    result = routebound.solve(
        problem, start=Plan([Route("van", ["b", "d", "dc", "a", "c"])]), keep=True, iterations=300
    )
    assert not result.unserved
    assert [stop for stop in result.plan.routes[0].stops if stop not in ("c", "d")] == ["b", "dc", "a"]
    assert "'d' (the goods for 'd'" in " ".join(result.notes)


@pytest.mark.parametrize("seed", seeds(24))
def test_larger_problems_are_solved_restarted_and_kept(seed):
    problem = load_problem(seed, customers=14, soft=seed % 5 == 0, days=2 * (seed % 4 == 0))
    first = routebound.solve(problem, method="search", iterations=400, workers=1 + seed % 2)
    stale = Plan([Route(route.vehicle, route.stops[::-1], route.day) for route in first.plan.routes])
    for options in ({"start": first.plan}, {"start": stale}, {"start": stale, "keep": True}):
        result = routebound.solve(problem, method="search", iterations=200, **options)
        assert routebound.check(problem, result).drivable


@pytest.mark.parametrize("suffix", ["json", "sol", "csv", "xlsx"])
def test_a_plan_with_a_reload_is_saved_and_read_back(tmp_path, suffix):
    problem = day({"demand": 8}, {"demand": 8}, van=VAN | {"reload_depots": ["yard"]})
    result = routebound.solve(problem, iterations=200)
    routebound.write(tmp_path / f"plan.{suffix}", problem, result)
    verdict = routebound.check(problem, tmp_path / f"plan.{suffix}")
    assert (verdict.feasible, verdict.cost, verdict.routes[0].stops[1].id) == (True, result.cost, "yard")


LI_LIM = "2 10 0\n0 0 0 0 0 99 0 0 0\n1 3 4 -6 0 50 1 2 0\n2 0 4 6 0 50 1 0 1\n"
VRPLIB = """TYPE: MTVRPTWR\nEDGE_WEIGHT_TYPE: EUC_2D\nDIMENSION: 3\nVEHICLES: 1\nCAPACITY: 5
NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 0 2\nDEMAND_SECTION\n1 0\n2 5\n3 5\nTIME_WINDOW_SECTION\n1 0 99\n2 0 9\n3 0 99
RELEASE_TIME_SECTION\n1 0\n2 0\n3 20\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\nDEPOT_SECTION\n1\nEOF\n"""


@pytest.mark.parametrize(
    ("text", "plan", "cost", "end"), [(LI_LIM, "Route 0 : 2 1", 10_012, 14), (VRPLIB, "Route #1: 1 0 2", 14, 24)]
)
def test_benchmark_files_and_their_solutions_are_read(tmp_path, text, plan, cost, end):
    (tmp_path / "day.txt").write_text(text)
    (tmp_path / "day.sol").write_text(plan)
    verdict = routebound.check(tmp_path / "day.txt", tmp_path / "day.sol")
    assert (verdict.feasible, verdict.cost, verdict.routes[0].end) == (True, cost, end)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (LI_LIM, "1 2 0\n", "1 7 0\n", "line 3: its pickup 7 has no row"),
        (LI_LIM, "-6", "-5", "line 3: its load is -5, and that of its pickup 6"),
        (LI_LIM, "1 0 1\n", "1 0 2\n", r"line 3: its pickup 2 \(line 4\) does not name it"),
        (VRPLIB, "SECTION\n1 1\n", "SECTION\n1 2\n", "node 2 is not in DEPOT_SECTION"),
    ],
)
def test_a_damaged_benchmark_file_is_refused_by_its_place(tmp_path, text, old, new, message):
    (tmp_path / "day.txt").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=message):
        routebound.read(tmp_path / "day.txt")


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6, 7, 9, 10])
def test_epoch_times_change_no_cost(seed):
    data, shift = load_problem(seed).to_dict(), 1_700_000_000

    def moved(times):
        return [moved(time) for time in times] if isinstance(times, list) else times + shift

    later = load_problem(seed).to_dict()
    for part in (
        *later["depots"],
        *later["customers"],
        *later["vehicles"],
        *(b for v in later["vehicles"] for b in v.get("breaks", ())),
    ):
        part |= {key: moved(part[key]) for key in ("window", "windows", "preferred", "shift", "release") if key in part}
    for vehicle in later["vehicles"]:
        vehicle.setdefault("shift", [shift, 2 * shift])
    plain, epoch = (routebound.solve(own, iterations=1_000) for own in (data, later))
    assert (epoch.status, epoch.cost) == (plain.status, pytest.approx(plain.cost, abs=1e-3))
