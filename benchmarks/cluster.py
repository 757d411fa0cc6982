"""Measure one solve on a Dask cluster of two workers on this machine, and save the rows in benchmarks/results.

    python benchmarks/cluster.py gain DATA capacitated Flanders2 --seconds 120
    python benchmarks/cluster.py meetings DATA capacitated Flanders2

gain sets two workers, and two of which one is killed half-way, beside one thread with the same and with twice the time.
It takes four times the limit. meetings gives a task's size and a meeting's time for up to 64 regions, in half a minute.
"""

import argparse
import csv
import math
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from statistics import fmean, median

import distributed
from common import RESULTS, Case, cases
from run import load_kernels, measured_commit
from tables import rewrite_manual

import routebound
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.conditioning import conditioned
from routebound.evaluation.data import ProblemData
from routebound.heuristics.search.preparation import prepare_search
from routebound.heuristics.search.savings import savings_tours
from routebound.orchestration.cluster import remote
from routebound.orchestration.cluster.packing import packed
from routebound.orchestration.cluster.roster import Cluster
from routebound.orchestration.cluster.workers import ClusterWorkers
from routebound.orchestration.workers.pacing import Allowance, Pacer
from routebound.orchestration.workers.parallel import ParallelSearch

WORKERS = 2
TASK_COUNTS = (2, 8, 64)
MEETINGS = 3
# So few that a meeting is all overhead, but enough to change the plan.
MOVES_A_TASK = 20


@contextmanager
def warm_cluster() -> Iterator[distributed.LocalCluster]:
    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=WORKERS, threads_per_worker=1, **on_loopback) as cluster:
        with distributed.Client(cluster) as client:
            client.gather([client.submit(remote.load_kernels, workers=[own], pure=False) for own in client.nthreads()])
        yield cluster


def solved(case: Case, seed: int, setup: str, seconds: float, scheduler: str | None = None) -> dict:
    """The clock includes reading, connecting and checking."""
    started = time.monotonic()
    problem = case.read()
    left = seconds - (time.monotonic() - started)
    workers = None if scheduler else 1
    result = routebound.solve(
        problem, method="search", time_limit=left, seed=seed, workers=workers, scheduler=scheduler
    )
    spent = time.monotonic() - started
    verdict = routebound.check(problem, result)
    if not verdict.feasible:
        raise SystemExit(f"{case.name}: no complete plan with {setup}")
    row = {"setup": setup, "seed": seed, "seconds": round(spent, 1), "cost": verdict.cost}
    print(row, *result.notes, flush=True)
    return row


def gain(case: Case, options: argparse.Namespace) -> Iterator[dict]:
    seconds = options.seconds
    for seed in range(options.seeds):
        with ProcessPoolExecutor(2) as side_by_side:
            setups = {"one thread": seconds, "one thread, twice the time": 2 * seconds}
            rows = list(side_by_side.map(partial(solved, case, seed), setups, setups.values()))
        with warm_cluster() as cluster:
            rows.append(solved(case, seed, "two Dask workers", seconds, cluster.scheduler_address))
            killer = threading.Timer(seconds / 2, os.kill, (cluster.workers[0].pid, signal.SIGKILL))
            killer.start()
            try:
                rows.append(solved(case, seed, "the same, one killed half-way", seconds, cluster.scheduler_address))
            finally:
                killer.cancel()
        yield from ({"limit": seconds, "reference": case.best_known} | row for row in rows)


class WatchedWorkers(ClusterWorkers):
    def perform(self, tasks, usual_overhead):
        self.tasks = tasks
        self.results = super().perform(tasks, usual_overhead)
        return self.results


def meetings(case: Case, options: argparse.Namespace) -> Iterator[dict]:
    """The two workers take all of a meeting's tasks in turn."""
    data = conditioned(ProblemData(case.read())).data
    parallel = ParallelSearch(prepare_search(data), seed=0, pool_every=0)
    parallel.build(savings_tours(parallel.prepared, lambda: False) if data.days == 1 else [], lambda: False)
    while parallel.annealing.is_sampling:
        parallel.annealing.advance(1_000, 0.5)
    with warm_cluster() as local, closing(Cluster(local.scheduler_address)) as cluster:
        for count in TASK_COUNTS:
            workers = parallel.workers = WatchedWorkers(
                cluster, Run(data.problem, Options(iterations=1, workers=count))
            )
            seconds = []
            for _ in range(MEETINGS):
                started = time.monotonic()
                parallel.advance(Pacer(Allowance(math.inf, MOVES_A_TASK, counted=True), lambda: False), (0.5, 0.5))
                seconds.append(time.monotonic() - started)
            yield {
                "tasks": count,
                "customers": round(fmean(len(own.task.region.places) - data.depots for own in workers.tasks)),
                "bytes_out": round(fmean(len(packed(own.tables)) + len(packed(own.task)) for own in workers.tasks)),
                "bytes_back": round(fmean(len(packed(result)) for result in workers.results)),
                "seconds": round(median(seconds), 3),
            }


def main() -> None:
    measures = {measure.__name__: measure for measure in (gain, meetings)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("data", type=Path, help="the folder that holds references.csv")
    parser.add_argument("suite")
    parser.add_argument("file", help="without its suffix")
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    shared = {"commit": measured_commit(), "file": options.file}
    case = next((case for case in cases(options.data, options.suite) if case.name == options.file), None)
    if case is None:
        raise SystemExit(f"{options.suite!r} has no file {options.file!r}")
    load_kernels("plans")
    rows = [shared | row for row in measures[options.measure](case, options)]
    with (RESULTS / f"cluster_{options.measure}-{options.file}.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    rewrite_manual()


if __name__ == "__main__":
    main()
