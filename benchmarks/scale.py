"""Time and memory on generated problems, through the command: python benchmarks/scale.py [--week] [CUSTOMERS ...]

Memory is the peak, sampled five times a second, of the command and all its child processes together.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import routebound


def resident_bytes(process: psutil.Process) -> int:
    with suppress(psutil.NoSuchProcess):
        return sum(member.memory_info().rss for member in (process, *process.children(recursive=True)))
    return 0


def row(problem: routebound.Problem, seconds: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        source, answer = Path(folder, "problem.json"), Path(folder, "result.json")
        routebound.write(source, problem)
        command = [sys.executable, "-m", "routebound", "solve", source, "--time-limit", str(seconds), "--out", answer]
        started, peak = time.monotonic(), 0
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            peak = max(peak, resident_bytes(process))
            time.sleep(0.2)
        wall = time.monotonic() - started
        result = json.loads(answer.read_text())
    first = next((f"{moment['seconds']:.1f} s" for moment in result["history"] if moment["cost"] is not None), "none")
    gap = "none" if result["gap"] is None else f"{result['gap']:.1%}"
    cells = (f"{len(problem.customers):,}", f"{seconds:g} s", first, f"{wall:.1f} s", result["status"], gap)
    return "| " + " | ".join(cells) + f" | {peak / 1e6:,.0f} MB |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("customers", nargs="*", type=int, default=[100, 1_000, 10_000])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--week", action="store_true", help="six days with stock, in place of one with a mixed fleet")
    options = parser.parse_args()
    family = {"family": "periodic", "days": 6} if options.week else {"family": "mixed"}
    print("| customers | limit | first full plan | wall time | status | proven gap | memory |\n|" + " --- |" * 7)
    for customers in options.customers:
        print(row(routebound.generate(**family, customers=customers), options.seconds), flush=True)


if __name__ == "__main__":
    main()
