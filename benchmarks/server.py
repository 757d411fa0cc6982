"""Measure `routebound serve`: `PYTHONPATH=tests python benchmarks/server.py edits|page|kill`. See docs/server.md."""

import random
import shutil
import statistics
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import routebound
from support.served import Served, until

REPEATS = 15


def solved_day(server, customers):
    """A generated day with time windows, and as many vehicles as it needs."""
    problem = routebound.generate("meat", customers=customers, seed=1)
    problem = problem.replace(vehicles=[vehicle.replace(count=None) for vehicle in problem.vehicles])
    return server.solve(problem=problem.to_dict(), iterations=100)


def report(what, seconds):
    print(f"{what}: median {1000 * statistics.median(seconds):.0f} ms, most {1000 * max(seconds):.0f} ms")


def edits(folder):
    """From sending a moved stop to holding the recosted plan."""
    chance = random.Random(1)
    with Served(folder) as server:
        for customers in (1_000, 5_000):
            job = solved_day(server, customers)
            server.send("GET", f"jobs/{job['id']}/plan")
            for what, narrowed in (("to a route", {"route": 1}), ("to the best route", {})):
                seconds = []
                for _ in range(REPEATS if customers == 1_000 else 3):
                    routes = job["result"]["routes"]
                    plan = [{"vehicle": r["vehicle"], "stops": [stop["id"] for stop in r["stops"]]} for r in routes]
                    place = [{"stop": chance.choice(plan)["stops"].pop()} | narrowed]
                    began = time.perf_counter()
                    server.send("PUT", f"jobs/{job['id']}/plan", plan=plan, place=place)
                    seconds.append(time.perf_counter() - began)
                report(f"{customers} stops, a move {what}", seconds)


def page(folder):
    """From an action to the frame that shows it, at 5,000 stops, in Chromium without a graphics card."""
    from conftest import CHROMIUM_FLAGS
    from selenium import webdriver

    from support.dispatcher import Dispatcher

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in (*CHROMIUM_FLAGS, "--no-sandbox"):
        options.add_argument(flag)
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    timed = """const done = arguments[1], turn = arguments[0], began = performance.now(); %s;
        requestAnimationFrame(() => setTimeout(() => done((performance.now() - began) / 1000)));"""
    actions = {
        "choose a route": "document.querySelectorAll('.route')[turn].click()",
        "scroll the routes": "document.querySelector('.route-panel .scroll').scrollTop = 500 * turn",
    }
    with Served(folder) as server, webdriver.Chrome(options, service) as browser:
        job = solved_day(server, 5_000)
        dispatcher = Dispatcher(browser, server, folder)
        began = time.perf_counter()
        dispatcher.open(f"job/{job['id']}")
        until(lambda: dispatcher.all(".route"))
        report(f"open {len(job['result']['routes'])} routes", [time.perf_counter() - began])
        for what, action in actions.items():
            report(what, [browser.execute_async_script(timed % action, turn) for turn in range(REPEATS)])


def kill(folder):
    """50 jobs of a second at once, and `kill -9` while the fifth runs."""
    body = {"problem": routebound.example("day").to_dict(), "time_limit": 1}
    with Served(folder) as first, ThreadPoolExecutor(50) as senders:
        jobs = list(senders.map(lambda seed: first.start(**body, seed=seed), range(50)))
        until(lambda: sum(job["state"] == "done" for job in first.send("GET", "jobs")) >= 4)
        time.sleep(0.7)
        children = first.children()
        first.process.kill()
    began = time.perf_counter()
    until(lambda: not any(child.is_running() and child.status() != "zombie" for child in children))
    report(f"{len(children)} child processes end", [time.perf_counter() - began])
    with Served(folder) as second:
        ended = [second.ended(job) for job in jobs]
    print(dict(Counter((job["state"], job["result"] and job["result"]["status"]) for job in ended)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"edits": edits, "page": page, "kill": kill}[sys.argv[1]](Path(scratch))
