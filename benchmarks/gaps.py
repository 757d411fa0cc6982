"""Gaps to the best known costs, for routebound and its peers at the same time limit. Every plan is checked.

    python benchmarks/gaps.py DATA gehring_homberger --seconds 30 --solvers routebound pyvrp

Runs take turns, one at a time. Pin them to a core with `taskset`. The peers need the `bench` extra.
"""

import argparse
import json
import math
import re
import sys
import time
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from common import RULES, Case, cases, liu_shen_means, with_rule
from peer_process import PEERS, peer_plan

import routebound


def measure(case: Case, solver: str, options: argparse.Namespace) -> dict:
    """Our clock includes reading and checking. A peer's starts once its data is ready."""
    problem = with_rule(case.read(), options.rule)
    if solver in PEERS:
        plan, seconds = peer_plan(problem, solver, options.seconds, options.seed, options.peer_python)
    else:
        started = time.monotonic()
        limits = {"time_limit": options.seconds, "seed": options.seed, "workers": options.workers}
        plan = routebound.solve(with_rule(case.read(), options.rule), method="search", **limits).plan
        seconds = time.monotonic() - started
    verdict = routebound.check(problem, plan)
    return {
        "suite": options.suite,
        "file": case.name,
        "solver": solver,
        "limit": options.seconds,
        "workers": options.workers,
        "seconds": round(seconds, 2),
        "cost": verdict.cost if verdict.feasible else None,
        "best_known": None if options.rule else case.best_known,
    }


def print_table(runs: list[dict], data: Path) -> None:
    """One row a file, or for liu_shen one a class. A solver that misses a full plan has an infinite gap."""
    by_class = liu_shen_means(data) if runs[0]["suite"] == "liu_shen" else {}
    costs: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        costs[run["file"][:-3] if by_class else run["file"]][run["solver"]].append(run["cost"] or math.inf)
    references = by_class or {run["file"]: run["best_known"] for run in runs}
    solvers = list(dict.fromkeys(run["solver"] for run in runs))
    gaps = defaultdict(list)
    print("| | best known | " + " | ".join(solvers) + " |\n|" + " --- |" * (2 + len(solvers)))
    for name, by_solver in costs.items():
        cells = []
        for solver in solvers:
            cost, reference = fmean(by_solver[solver]), references[name]
            if reference:
                gaps[solver].append(cost / reference - 1)
            cells.append(
                "no plan" if cost == math.inf else f"{cost / reference - 1:.2%}" if reference else f"{cost:.2f}"
            )
        print(f"| {name} | {references[name] or ''} | " + " | ".join(cells) + " |")
    if not gaps:
        means = (fmean(cost for own in costs.values() for cost in own[solver]) for solver in solvers)
        print("| mean | | " + " | ".join(f"{mean:.2f}" for mean in means) + " |")
    else:
        print("| mean | | " + " | ".join(f"{fmean(gaps[solver]):.2%}" for solver in solvers) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds references.csv")
    parser.add_argument("suite", help="a folder in it")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--solvers", nargs="+", default=["routebound"], choices=["routebound", *PEERS])
    parser.add_argument("--only", default="", help="a regular expression for the files' names")
    parser.add_argument("--rule", choices=RULES, help="add this rule, and compare costs")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=1, help="for routebound")
    parser.add_argument("--log", type=Path, help="append each run to this file, for plot.py")
    parser.add_argument("--peer-python", default=sys.executable, help="the interpreter that has the peers")
    options = parser.parse_args()

    routebound.solve(routebound.example("small"), method="search", iterations=1)  # load the kernels
    runs = []
    for case in cases(options.data, options.suite):
        for solver in options.solvers if re.search(options.only, case.name) else ():
            runs.append(measure(case, solver, options))
            print(json.dumps(runs[-1]), file=sys.stderr)
            if options.log:
                with options.log.open("a") as log:
                    print(json.dumps(runs[-1]), file=log)
    if not runs:
        parser.error(f"no file of {options.suite!r} matches")
    print_table(runs, options.data)


if __name__ == "__main__":
    main()
