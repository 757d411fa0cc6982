"""What one run on one file gives. Every plan is checked, and no method is told a best known cost."""

import json
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil
from common import Case, with_rule
from peer_process import PEERS, peer_plan

import routebound

# Best known costs are quoted to two decimals.
QUOTED = 0.0051


def plans(case: Case, options: Namespace) -> Iterator[dict]:
    """The solvers take turns. Our clock includes reading and checking, and a peer's starts once its data is ready."""
    problem = with_rule(case.read(), options.rule)
    for seed in range(options.seeds):
        for solver in options.solvers:
            if solver in PEERS:
                plan, seconds = peer_plan(problem, solver, options.seconds, seed, options.peer_python)
            else:
                started, own = time.monotonic(), with_rule(case.read(), options.rule)
                left = options.seconds - (time.monotonic() - started)
                plan = routebound.solve(own, method="search", time_limit=left, seed=seed, workers=options.workers).plan
                seconds = time.monotonic() - started
            verdict = routebound.check(problem, plan)
            yield {
                "solver": solver,
                "seed": seed,
                "seconds": seconds,
                "cost": verdict.cost if verdict.feasible else None,
            }


def bounds(case: Case, options: Namespace) -> Iterator[dict]:
    result = routebound.bound(with_rule(case.read(), options.rule), time_limit=options.seconds)
    if not options.rule and case.best_known and result.bound > case.best_known + QUOTED:
        raise SystemExit(f"{case.name}: the {result.bound_method} bound {result.bound} is above a known plan")
    yield _row(result)


def proofs(case: Case, options: Namespace) -> Iterator[dict]:
    yield _row(routebound.solve(case.read(), method="exact", time_limit=options.seconds))


def gaps(case: Case, options: Namespace) -> Iterator[dict]:
    """A default run through the command. Memory is the peak of all its processes, sampled five times a second."""
    with tempfile.TemporaryDirectory() as folder:
        source, answer = Path(folder, "problem.json"), Path(folder, "result.json")
        problem = with_rule(case.read(), options.rule)
        routebound.write(source, problem)
        verb = "plan" if problem.days else "solve"
        command = ["-m", "routebound", verb, source, "--time-limit", str(options.seconds), "--out", answer]
        started, peak = time.monotonic(), 0
        process = psutil.Popen([sys.executable, *command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(own.memory_info().rss for own in (process, *process.children(recursive=True))))
            time.sleep(0.2)
        wall, result = time.monotonic() - started, routebound.read_result(json.loads(answer.read_text()))
    first = next((moment.seconds for moment in result.history if moment.cost is not None), None)
    used = {"seconds": wall, "first_plan": first, "megabytes": round(peak / 1e6)}
    routes = " ".join(str(day.routes) for day in result.measures.days) if result.measures else ""
    yield _row(result) | used | {"routes_by_day": routes}


def _row(result: routebound.Result) -> dict:
    keys = ("seconds", "status", "cost", "bound", "bound_method")
    return {"solver": "routebound", "seed": 0} | {key: getattr(result, key) for key in keys}


MEASURES = {measure.__name__: measure for measure in (plans, bounds, proofs, gaps)}
