"""Run the search beside that of another checkout: moves a second, gaps, and the first compilation.

    python benchmarks/against.py ../release DATA/gehring_homberger DATA/french_fleets --seconds 10

The two run at the same time, each pinned to a core, and change cores after each file.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import RESULTS, cases

import routebound

COMPILATION = "first compilation"


def measure(suites: list[Path], seconds: float, side: int) -> None:
    """In a child, with one checkout on its path. Prints a row for each file."""
    from routebound.heuristics.search.searcher import Searcher

    anneal = Searcher.anneal
    totals = {"moves": 0, "seconds": 0.0}

    def counted(searcher: Searcher, iterations: int, temperature: float) -> None:
        started = time.thread_time()
        anneal(searcher, iterations, temperature)
        totals["seconds"] += time.thread_time() - started
        totals["moves"] += iterations

    cores = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, {cores[side]})
    started = time.process_time()
    routebound.solve(routebound.generate("mixed", customers=10), method="search", iterations=10)
    print(json.dumps({"suite": COMPILATION, "seconds": time.process_time() - started}))
    Searcher.anneal = counted
    every = [(suite.name, case) for suite in suites for case in cases(suite.parent, suite.name)]
    for number, (suite, case) in enumerate(every):
        os.sched_setaffinity(0, {cores[(side + number) % 2]})
        totals.update(moves=0, seconds=0.0)
        cost = routebound.solve(case.read(), method="search", time_limit=seconds).cost
        print(json.dumps({"suite": suite, "file": case.name, "cost": cost, "reference": case.best_known} | totals))


def compare(checkouts: dict[str, Path], seconds: float) -> list[dict]:
    with tempfile.TemporaryDirectory() as caches:
        children = {}
        for side, (name, checkout) in enumerate(checkouts.items()):
            own = {"PYTHONPATH": str(checkout.resolve() / "src"), "ROUTEBOUND_CACHE": str(Path(caches, name))}
            command = [sys.executable, *sys.argv, "--side", str(side)]
            children[name] = subprocess.Popen(command, env=os.environ | own, stdout=subprocess.PIPE, text=True)
        lines = {name: child.communicate()[0].splitlines() for name, child in children.items()}
    if any(child.returncode for child in children.values()):
        raise SystemExit("a checkout failed")
    return [
        {"side": name, "limit": seconds, "commit": _commit(checkouts[name])} | json.loads(line)
        for name in checkouts
        for line in lines[name]
    ]


def _commit(checkout: Path) -> str:
    command = ["git", "log", "-1", "--format=%h", "--", "src"]
    return subprocess.run(command, cwd=checkout, capture_output=True, text=True, check=True).stdout.strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path, help="the root of the other checkout")
    parser.add_argument("suites", type=Path, nargs="+", help="folders beside a references.csv")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--side", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.side is not None:
        measure(options.suites, options.seconds, options.side)
        return
    from tables import AGAINST, rewrite_manual

    rows = compare({"this": Path(__file__).parents[1], "other": options.other}, options.seconds)
    with (RESULTS / AGAINST).open("w", newline="") as file:
        columns = ("side", "limit", "commit", "suite", "file", "cost", "reference", "moves", "seconds")
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    rewrite_manual()


if __name__ == "__main__":
    main()
