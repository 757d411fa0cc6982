"""Lower bounds and proofs on the public benchmarks: python benchmarks/bounds.py DATA SUITE [SUITE ...]

A suite is a folder of DATA, bounded by `routebound.bound`; proofs-25, proofs-50 or proofs-100, Solomon's files under
`exact`; validity-FOLDER, each bound against a known plan; soft, the generated family; or working_days,
whose JSON files get a default `solve`.
Each row is printed as it ends, and best known costs are only compared with.
"""

import argparse
import re
import statistics
from collections.abc import Iterator
from pathlib import Path

from common import RULES, Case, cases, liu_shen_means, with_rule

import routebound
from routebound.bounds.portfolio import raise_bounds
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.instances.generators import generate
from routebound.orchestration.runner import run_conditioned

# Best known costs are quoted to two decimals.
QUOTED = 0.0051


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))


def bounds(chosen: list[Case], seconds: float, method: str) -> Iterator[tuple[Case, float]]:
    heading("file", "best known", "bound", "below", "method", "seconds")
    for case in chosen:
        result = routebound.bound(case.read(), time_limit=seconds, method=method)
        bound, known = result.bound or 0.0, case.best_known
        below = "" if known is None else "ABOVE" if bound > known + QUOTED else f"{max(0.0, 1 - bound / known):.2%}"
        row(case.name, known or "", f"{bound:.2f}", below, result.bound_method, f"{result.seconds:.1f}")
        yield case, bound


def summarise(data: Path, folder: str, found: list[tuple[Case, float]]) -> None:
    if gaps := [1 - bound / case.best_known for case, bound in found if case.best_known]:
        print(f"\n{folder}: {len(gaps)} files, mean {statistics.mean(gaps):.2%} below, worst {max(gaps):.2%}\n")
    elif folder == "liu_shen":
        print()
        heading("class", "files", "best known mean", "mean bound", "below")
        for name, known in liu_shen_means(data).items():
            if values := [bound for case, bound in found if case.name[:-3] == name]:
                mean = statistics.mean(values)
                row(name, len(values), known, f"{mean:.2f}", f"{1 - mean / known:.2%}")


def proofs(chosen: list[Case], seconds: float) -> None:
    heading("file", "reference", "cost", "bound", "status", "seconds")
    proven = 0
    for case in chosen:
        result = routebound.solve(case.read(), method="exact", time_limit=seconds)
        row(case.name, case.best_known, result.cost, result.bound, result.status, f"{result.seconds:.1f}")
        proven += result.status == "optimal" and abs(result.cost - case.best_known) < QUOTED
    print(f"\n{proven} of {len(chosen)} proven at the reference value\n")


def working_days(files: list[Path], seconds: float, rule: str | None) -> None:
    heading("file", "cost", "bound", "gap", "method")
    gaps = []
    for path in files:
        result = routebound.solve(with_rule(routebound.read(path), rule), time_limit=seconds)
        gaps.append(1.0 if result.gap is None else result.gap)
        row(path.stem, f"{result.cost:.1f}", f"{result.bound or 0:.1f}", f"{gaps[-1]:.1%}", result.bound_method)
    print(f"\n{len(gaps)} files, mean gap {statistics.mean(gaps):.2%}, widest {max(gaps):.2%}\n")


def validity(chosen: list[Case], seconds: float) -> None:
    """In this process, so that a short limit goes to the bounds and not to starting a second one."""
    heading("file", "known plan", "bound", "method", "valid")
    for case in chosen:
        problem = case.read()
        known = case.best_known or routebound.solve(problem, method="search", time_limit=seconds / 4).cost
        run = Run(problem, Options(time_limit=seconds, strict=True))
        run_conditioned(raise_bounds, ProblemData(problem), run, bounds=True)
        row(
            case.name,
            round(known, 2),
            f"{run.bound:.2f}",
            run.bound_method,
            "yes" if run.bound <= known + QUOTED else "ABOVE",
        )


def soft(seconds: float, seeds: int) -> None:
    heading("customers", "seed", "cost", "bound", "gap", "bound without windows", "its gap", "seconds")
    for customers in (20, 50, 100):
        for seed in range(seeds):
            problem = generate("soft", customers=customers, seed=seed)
            result = routebound.solve(problem, time_limit=seconds)
            paper = routebound.bound(problem, method="no-windows", time_limit=seconds / 2).bound
            gaps = (f"{result.gap:.2%}", f"{paper:.1f}", f"{1 - paper / result.cost:.1%}")
            row(customers, seed, f"{result.cost:.1f}", f"{result.bound:.1f}", *gaps, f"{result.seconds:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("suites", nargs="+")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--only", default="", help="a regular expression that file names must start with")
    parser.add_argument("--method", default="auto", help="the bound to measure")
    parser.add_argument("--rule", choices=RULES, help="add this rule to the working days")
    parser.add_argument("--seeds", type=int, default=3, help="of the soft family")
    options = parser.parse_args()

    def chosen(folder: str, first: int = 100) -> list[Case]:
        return [case for case in cases(options.data, folder, first) if re.match(options.only, case.name)]

    for suite in options.suites:
        if suite == "soft":
            soft(options.seconds, options.seeds)
        elif suite == "working_days":
            files = [
                path for path in sorted((options.data / suite).glob("*.json")) if re.match(options.only, path.stem)
            ]
            working_days(files, options.seconds, options.rule)
        elif suite.startswith("validity-"):
            validity(chosen(suite.removeprefix("validity-")), options.seconds)
        elif suite.startswith("proofs-"):
            proofs(chosen("solomon", int(suite.removeprefix("proofs-"))), options.seconds)
        else:
            summarise(options.data, suite, list(bounds(chosen(suite), options.seconds, options.method)))


if __name__ == "__main__":
    main()
