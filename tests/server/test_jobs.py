"""Jobs, as an outside script uses them."""

import json
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import routebound
from support.served import QUICK, Served, scattered, until

LONG = {"method": "search", "time_limit": 300}


def test_a_job_gives_what_the_library_gives(server):
    job = server.solve(problem=scattered(), seed=3, weights={"distance": 2})
    assert job["result"] == routebound.solve(scattered(), **QUICK, seed=3, weights={"distance": 2}).to_dict()
    assert job["progress"]["cost"] == job["result"]["cost"]
    assert job["id"] in [listed["id"] for listed in server.send("GET", "jobs")]


def test_a_body_is_json_whatever_curl_calls_it(server):
    body = json.dumps({"problem": scattered(), "plan": [["c0"]]})
    reply = server.http.post("/api/check", content=body, headers={"Content-Type": "application/x-www-form-urlencoded"})
    assert reply.json() == routebound.check(scattered(), [["c0"]]).to_dict()


def test_matrices_and_profiles_are_kept_whole(server):
    roads = [[0, 1, None], [1, 0, 2], [3, 2, 0]]
    problem = scattered(2, distances=[[0, 9, 9]] * 3, profiles={"bike": {"distances": roads}})
    problem["vehicles"][0]["profile"] = "bike"
    job = server.solve(problem=problem)
    assert job["result"]["cost"] == 6
    assert server.send("GET", f"jobs/{job['id']}/files/problem.json") == routebound.read(problem).to_dict()


def test_events_follow_a_job_until_it_is_cancelled_with_its_best_plan(server):
    job = server.start(problem=scattered(40), **LONG)
    waiting = server.start(problem=scattered(), **LONG)
    server.send("POST", f"jobs/{waiting}/cancel")
    events = []
    with server.http.stream("GET", f"/api/jobs/{job}/events") as stream:
        for line in stream.iter_lines():
            if line.startswith("data: "):
                events.append(json.loads(line.removeprefix("data: ")))
                if (events[-1]["progress"] or {}).get("cost") and not events[-1]["cancelled"]:
                    assert server.job(job)["result"]["status"] == "feasible"
                    server.send("POST", f"jobs/{job}/cancel")
    ended = server.job(job)
    assert [event["state"] for event in events][-2:] == ["running", "done"]
    assert ended["cancelled"]
    assert ended["result"]["cost"] <= events[-2]["progress"]["cost"]
    assert server.send("POST", "check", job=job, plan=ended["result"])["feasible"]
    assert server.ended(waiting)["cancelled"]


def test_a_deleted_job_frees_its_solver(server):
    job = server.start(problem=scattered(40), **LONG)
    until(lambda: server.job(job)["result"])
    server.send("DELETE", f"jobs/{job}", 204)
    server.send("GET", f"jobs/{job}", 404)
    assert server.solve(problem=scattered())["result"]["status"] == "feasible"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({}, "give one of problem, upload and job"),
        ({"problem": scattered(), "time_limit": 601}, "at most 600 s"),
        ({"problem": scattered(), "time_limit": "5"}, "time_limit: must be a valid number"),
        ({"problem": scattered(), "workers": 10_000}, "workers: this server allows"),
        ({"problem": scattered(), "method": "serch"}, "'search'"),
        ({"problem": scattered(), "keep": True}, "no plan to keep"),
        ({"problem": scattered(), "start": [["c0"]], "lock": [2]}, "no route 2"),
        ({"problem": scattered(), "start": [["c0", "c1", "c2", "c3"]], "lock": [1]}, "must keep every rule"),
        ({"problem": scattered(vehicles=[{"id": "van", "speed": -1}])}, "vehicles[0]"),
    ],
)
def test_bad_input_is_refused_at_once_with_one_message(server, body, message):
    assert message in server.refusal("jobs", **body)


@pytest.mark.parametrize("body", [b"", b"{", b"\xff", b'{"job": "\\ud800"}', b'{"time_limit": NaN}', b"[" * 100_000])
def test_a_body_that_is_not_json_is_refused(server, body):
    assert server.http.post("/api/jobs", content=body).status_code == 422


def test_a_fault_that_only_the_method_sees_fails_the_job(server):
    job = server.ended(server.start(problem=scattered(), method="tabu", iterations=1, parameters={"nonsense": 1}))
    assert job["state"] == "failed"
    assert "'nonsense' is not one of this method's" in job["error"]


def test_no_job_is_lost_when_the_server_is_killed(tmp_path):
    with Served(tmp_path, "--queue", "40", "--jobs", "1") as first:
        running = first.start(problem=scattered(40), **LONG)
        best = until(lambda: first.job(running)["result"])
        with ThreadPoolExecutor(50) as senders:
            bodies = [{"problem": scattered(), "seed": seed} | QUICK for seed in range(50)]
            replies = list(senders.map(lambda body: first.http.post("/api/jobs", json=body), bodies))
        children = first.children()
        first.process.kill()
    refused = [reply for reply in replies if reply.status_code != 202]
    assert [(reply.status_code, "queue is full" in reply.text) for reply in refused] == [(429, True)] * 10
    assert children
    until(lambda: not any(child.is_running() and child.status() != psutil.STATUS_ZOMBIE for child in children), 20)

    with Served(tmp_path, "--jobs", "1", token="") as second:
        assert len(second.token) > 30
        assert second.job(running)["result"]["cost"] <= best["cost"]
        spent = second.job(running)["progress"]["seconds"]
        until(lambda: second.job(running)["progress"]["seconds"] > spent)
        # A solver that dies costs only its own job, whose plan stays.
        for child in second.children():
            child.kill()
        died = second.ended(running)
        assert died["state"] == "failed"
        assert died["result"]["cost"] <= best["cost"]
        jobs = [second.ended(reply.json()["id"]) for reply in replies if reply.status_code == 202]
        assert [job["result"]["status"] for job in jobs] == ["feasible"] * 40
        with pytest.raises(AssertionError, match="another server uses it"):
            Served(tmp_path)
