"""Plot mean gap against time limit from a log of gaps.py: python benchmarks/plot.py LOG PICTURE"""

import json
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from matplotlib import pyplot, ticker


def main(log: str, picture: str) -> None:
    gaps = defaultdict(lambda: defaultdict(list))
    for run in map(json.loads, Path(log).read_text().splitlines()):
        gaps[run["solver"]][run["limit"]].append(run["cost"] and (run["seconds"], run["cost"] / run["best_known"] - 1))
    _, axes = pyplot.subplots(figsize=(7, 4), layout="constrained")
    for solver, by_limit in gaps.items():
        # A point needs a full plan on every file, and stands at the time really taken.
        points = [[*map(fmean, zip(*runs, strict=True))] for _, runs in sorted(by_limit.items()) if all(runs)]
        axes.plot([seconds for seconds, _ in points], [gap for _, gap in points], marker="o", label=solver)
    axes.set(xscale="log", ylim=(0, None), xlabel="seconds on one core", ylabel="mean gap to best known")
    axes.xaxis.set_major_formatter(ticker.ScalarFormatter())
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    axes.set_xticks(sorted({limit for by_limit in gaps.values() for limit in by_limit}))
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes.grid(alpha=0.3)
    axes.legend()
    pyplot.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
