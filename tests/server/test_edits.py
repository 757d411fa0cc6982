"""A plan that is changed by hand, locked, re-planned and downloaded."""

import io
import random
import zipfile

import pytest

import routebound
from routebound import api
from routebound.report.page.map_data import route_colour
from support.served import scattered

WEEK = {"days": ["Mon", "Tue"]}


def stops_of(routes):
    return [[stop["id"] for stop in route["stops"]] for route in routes]


def test_an_edit_is_judged_kept_and_downloaded(server):
    job = server.solve(problem=scattered(4), method="auto")
    path = f"jobs/{job['id']}/plan"
    too_heavy = server.send("PUT", path, plan=[["c0", "c1", "c2", "c3"]])
    assert (too_heavy["status"], too_heavy["violations"][0]["kind"]) == ("broken", "capacity")
    assert server.send("GET", path) == too_heavy
    assert "breaks a rule" in server.send("GET", f"jobs/{job['id']}/files/plan.csv", 422)["detail"]

    plan = [["c0"], [], ["c1", "c2"], ["c3"]]
    assert server.send("PUT", path, plan=plan, lock=[3])["lock"] == [2]
    result = server.send("GET", f"jobs/{job['id']}/files/plan.json")
    assert result["cost"] == routebound.check(scattered(4), plan).cost
    assert (result["status"], result["bound"]) == ("feasible", job["result"]["bound"])
    assert server.job(job["id"])["result"] == job["result"]
    undone = server.send("PUT", path, plan=job["result"])
    assert (undone["status"], undone["edited"]) == ("optimal", False)
    assert "no customer 'c9'" in server.refusal(path, "PUT", plan=[["c9"]])


def test_every_output_can_be_downloaded(server):
    places = [{"id": name, "lat": 48.1 + n / 100, "lon": 11.5, "demand": 3} for n, name in enumerate(["a", "<b>"])]
    problem = scattered(name='Süd "1"/2', depots=[{"id": "d", "lat": 48, "lon": 11.5}], customers=places, clock=True)
    job = server.solve(problem=problem)["id"]
    names = server.send("GET", f"jobs/{job}/outline")["files"]
    replies = {name: server.http.get(f"/api/jobs/{job}/files/{name}?from=2027-01-04") for name in names}
    assert {"plan.html", "plan.xlsx", "plan.csv", "plan.geojson", "problem.xlsx"} < replies.keys()
    assert {name: reply.text for name, reply in replies.items() if reply.status_code != 200} == {}
    assert replies["plan.html"].headers["Content-Disposition"] == 'attachment; filename="S-d-1-2-plan.html"'
    assert len(zipfile.ZipFile(io.BytesIO(replies["plan.gpx"].content)).namelist()) == 3


@pytest.mark.parametrize("seed", range(10))
def test_a_stop_is_placed_where_the_checker_likes_it_best(seed):
    chance = random.Random(seed)
    data = scattered(7, vehicles=[{"id": "van", "capacity": 4, "count": 2}])
    for customer in data["customers"]:
        customer["windows"] = [[opens := chance.randrange(40), opens + 40]]
    problem = routebound.read(data)
    moved, *others = chance.sample([customer.id for customer in problem.customers], 7)

    def harm(routes):
        verdict = routebound.check(problem, routes)
        return len(verdict.violations), round(sum(one.size for one in verdict.violations), 6), round(verdict.cost, 6)

    first, second = others[:3], others[3:]
    tried = [[[*first[:at], moved, *first[at:]], second] for at in range(4)]
    tried += [[first, [*second[:at], moved, *second[at:]]] for at in range(4)]
    plan, _ = api.edited_plan(problem, api.read_plan([first, second], problem), (), [api.Placement(moved)])
    assert harm(plan) == min(map(harm, tried))


def test_locked_routes_stay_as_they_are_while_the_rest_improves(server):
    start = [["c0"], ["c5", "c1"], ["c2"], ["c3"], ["c4"]]
    first = server.solve(problem=scattered(), method="auto")
    job = server.solve(job=first["id"], start=start, lock=[1, 2], iterations=None, time_limit=0.3)
    routes = stops_of(job["result"]["routes"])
    assert routes.count(["c0"]) == routes.count(["c5", "c1"]) == 1
    assert len(routes) < len(start)
    assert (job["result"]["status"], job["result"]["bound"]) == ("feasible", first["result"]["bound"])
    locked = server.send("GET", f"jobs/{job['id']}/plan")["lock"]
    assert sorted(routes[number - 1] for number in locked) == [["c0"], ["c5", "c1"]]


def test_a_lock_in_a_week_takes_its_vehicle_on_that_day_only(server):
    problem = scattered(5, vehicles=[{"id": "van", "capacity": 4, "count": 1}], **WEEK)
    problem["customers"][1]["vehicles"] = ["van"]
    result = server.solve(problem=problem, start=[{"day": "Mon", "stops": ["c0"]}], lock=[1])["result"]
    assert result["status"] == "feasible"
    assert [(route["day"], len(route["stops"])) for route in result["routes"]] == [("Mon", 1), ("Tue", 4)]


def test_a_lock_in_a_cycle_holds_for_all_routes_of_its_vehicle(server):
    problem = scattered(4, vehicles=[{"id": "rep", "count": 3, "horizon_cost": 100}], weeks=2, **WEEK)
    visits = {1: ["c0"], 2: ["c1"], 3: ["c2", "c3"]}
    start = [{"day": "Mon", "week": week, "unit": unit, "stops": visits[unit]} for unit in visits for week in (1, 2)]
    job = server.solve(problem=problem, start=start, lock=[3], iterations=200)
    routes = job["result"]["routes"]
    locked = [(route["week"], route["day"], *stops_of([route])) for route in routes if route["unit"] == 2]
    assert locked == [(1, "Mon", ["c1"]), (2, "Mon", ["c1"])]
    assert job["result"]["breakdown"]["horizon"] == 200
    assert len(server.send("GET", f"jobs/{job['id']}/plan")["lock"]) == 2


def test_a_routes_number_can_be_read_on_its_colour():
    """The contrast of white, as WCAG defines it."""
    for index in range(300):
        channels = [byte / 255 for byte in bytes.fromhex(route_colour(index)[1:])]
        red, green, blue = (((channel + 0.055) / 1.055) ** 2.4 for channel in channels)
        assert 1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05) >= 4.5, index
