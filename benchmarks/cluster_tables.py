"""The tables of the rows that cluster.py saves."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from common import RESULTS

from routebound.orchestration.workers.meetings import OVERHEADS_A_TASK

# The estimate is for a network of 1 Gbit/s, and a round of this length.
_BYTES_A_SECOND = 125e6
_ROUND_SECONDS = 120
# Every task passes through the scheduler, into it and out again.
_HOPS = 2


def _saved(measure: str) -> Iterator[list[dict]]:
    for path in sorted(RESULTS.glob(f"cluster_{measure}-*.csv")):
        with path.open() as file:
            yield list(csv.DictReader(file))


def cluster_gain() -> Iterator[list]:
    yield ["file", "limit", "workers", "cost", "above the best known", "gain, of that of twice the time", "commit"]
    for rows in _saved("gain"):
        first = rows[0]
        costs = defaultdict(list)
        for row in rows:
            costs[row["setup"]].append(float(row["cost"]))
        means = {setup: fmean(own) for setup, own in costs.items()}
        alone, doubled, *_ = means.values()
        for setup, cost in means.items():
            above = f"{cost / float(first['reference']) - 1:.2%}" if first["reference"] else ""
            share = f"{(alone - cost) / (alone - doubled):.0%}" if doubled < alone else ""
            yield [first["file"], f"{float(first['limit']):g} s", setup, f"{cost:,.0f}", above, share, first["commit"]]


def cluster_meetings() -> Iterator[list]:
    measured = ["file", "workers", "customers a task", "a task, out and back", "a meeting"]
    yield [
        *measured,
        "estimate: with the network",
        f"meetings in {_ROUND_SECONDS} s",
        "moves, over one thread's",
        "commit",
    ]
    for row in (row for rows in _saved("meetings") for row in rows):
        workers = int(row["tasks"])
        size = int(row["bytes_out"]) + int(row["bytes_back"])
        overhead = float(row["seconds"]) + _HOPS * workers * size / _BYTES_A_SECOND
        meetings = max(1, int(_ROUND_SECONDS / (OVERHEADS_A_TASK * overhead)))
        yield [
            row["file"],
            workers,
            f"{int(row['customers']):,}",
            f"{size / 1e6:.2f} MB",
            f"{float(row['seconds']):.2f} s",
            f"{overhead:.2f} s",
            meetings,
            f"{workers * (1 - meetings * overhead / _ROUND_SECONDS):.1f}",
            row["commit"],
        ]
