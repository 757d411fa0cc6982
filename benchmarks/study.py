"""The tables of docs/study.md: the papers' heuristics against proven optima, and beside each other.

Every instance is generated, so no data folder is needed:  python benchmarks/study.py
"""

import time
from statistics import fmean

import routebound
from routebound.report.figures import figure, share
from routebound.report.study.tables import Table, gap_text
from routebound.report.study.text import markdown_table, markdown_text

# The soft-window paper counts the depot as a node. Each instance's seed is its position here.
SOFT_NODES = (6, 6, 7, 7, 7, 8, 8, 8, 9, 9, 9, 10, 10, 10)
SEEDS = 3


def soft_windows() -> str:
    problems = [routebound.generate("soft", customers=n - 1, seed=seed) for seed, n in enumerate(SOFT_NODES)]
    methods = ["soft-annealing", "search"]
    return markdown_text(
        routebound.validate(problems, methods=methods, seeds=SEEDS, time_limit=1, proof_time_limit=20, fresh=True)
    )


def meat() -> str:
    methods = ["sweep", "annealing", "search"]
    study = routebound.validate(routebound.example("day"), methods=methods, seeds=SEEDS, time_limit=10, fresh=True)
    costs = {name: fmean(run.cost for run in study.runs if run.method == name) for name in methods}
    rows = [
        [
            one.method,
            figure(costs[one.method]),
            f"{costs[one.method] / costs['annealing'] - 1:+.1%}",
            gap_text(one.mean_gap, one.proven),
            f"{one.mean_seconds:.2f}",
        ]
        for one in study.methods
    ]
    heading = ["method", "mean cost", "against annealing", "mean gap", "mean seconds"]
    return markdown_table(Table("", heading, rows, "<>>>>")) + f"\n\nThe bound is {figure(study.instances[0].bound)}.\n"


def bottler() -> str:
    routebound.solve(routebound.generate("bottler", customers=50), method="tabu")  # loads the compiled code
    rows = []
    for seed in range(SEEDS):
        problem = routebound.generate("bottler", customers=1000, seed=seed)
        began = time.process_time()
        result = routebound.solve(problem, method="tabu")
        cpu = time.process_time() - began
        start = next(moment.cost for moment in result.history if moment.cost is not None)
        costs = [figure(start), figure(result.cost), share(1 - result.cost / start)]
        rows.append([result.name, *costs, f"{result.seconds:.2f}", f"{cpu:.2f}"])
    return markdown_table(
        Table("", ["instance", "start", "end", "improvement", "seconds", "CPU seconds"], rows, "<>>>>>")
    )


if __name__ == "__main__":
    for title, part in {"Soft windows": soft_windows, "The meat example": meat, "The bottler": bottler}.items():
        print(f"### {title}\n\n{part()}", flush=True)
