"""The two-phase paper's weeks: Solomon's files, every customer on each of 4 days, distances rounded to whole numbers.

python benchmarks/two_phase.py DATA [--only two-phase]
"""

import argparse
from pathlib import Path

import routebound

DAYS = ["1", "2", "3", "4"]
SHORT_ROUTES = ("C101", "C105", "C106", "C107")

# By file and size: the paper's cost for 4 days (None: no plan), and 4 times the best day that PyVRP 0.14.1 found.
# The paper ran each 25-customer file with two sets of allocation costs, and got two routing costs.
REFERENCES = {
    **{(name, 25): ("900 or 768", 768) for name in SHORT_ROUTES},
    ("C201", 25): (868, 868),
    **{(name, 50): (1468 if name == "C106" else 1460, 1460) for name in SHORT_ROUTES},
    ("C201", 50): (None, 1444),
    ("C101", 100): (3340, 3316),
    ("C105", 100): (3392, 3316),
    ("C106", 100): (None, 3316),
    ("C107", 100): (3340, 3316),
    ("C201", 100): (None, 2360),
}


def week_of(path, customers):
    day = routebound.read(path, first=customers, rounding="round")
    return day.replace(days=DAYS, customers=[customer.replace(frequency=len(DAYS)) for customer in day.customers])


def cost_of(result):
    return f"{result.cost:g}" if result.status in ("optimal", "feasible") else "no full plan"


def cells(week, paper, best, only):
    if only != "auto":
        result = routebound.plan(week, method="two-phase", time_limit=30)
        yield from (paper or "no plan", cost_of(result), f"{result.seconds:.1f}")
    if only != "two-phase":
        yield from (best, cost_of(routebound.plan(week, time_limit=10)))


def print_row(values):
    print("| " + " | ".join(map(str, values)) + " |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds solomon/")
    parser.add_argument("--only", choices=["two-phase", "auto"], help="run one method and not both")
    arguments = parser.parse_args()
    header = ["file", "customers"]
    header += ["paper", "two-phase", "seconds"] if arguments.only != "auto" else []
    header += ["4 x PyVRP's day", "auto, 10 s"] if arguments.only != "two-phase" else []
    print_row(header)
    print_row(["---"] * len(header))
    for (name, customers), (paper, best) in REFERENCES.items():
        week = week_of(arguments.data / "solomon" / f"{name}.txt", customers)
        print_row([name, customers, *cells(week, paper, best, arguments.only)])


if __name__ == "__main__":
    main()
