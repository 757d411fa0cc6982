"""The public benchmark files and their best known costs."""

import csv
from pathlib import Path
from typing import NamedTuple

import routebound

RESULTS = Path(__file__).parent / "results"
COLUMNS = (
    *("measure", "suite", "rule", "limit", "commit", "file", "solver", "seed", "seconds", "status", "cost", "bound"),
    *("bound_method", "reference", "first_plan", "megabytes", "routes_by_day"),
)
# Folders whose files have no reference value of their own.
UNREFERENCED = {
    "liu_shen": "*a.json",
    "periodic_windows": "*.txt",
    "working_days": "*.json",
    "cycles": "*.json",
    "rich_days": "*.json",
}
GENERATED = "generated-"
RULES = ("wages", "open", "lunch")


class Case(NamedTuple):
    path: Path
    first: int | None
    rounding: str | None
    best_known: float | None

    @property
    def name(self) -> str:
        return self.path.stem

    def read(self) -> routebound.Problem:
        if self.name.startswith(GENERATED):
            return routebound.generate("mixed", customers=int(self.name.removeprefix(GENERATED)))
        return routebound.read(self.path, first=self.first, rounding=self.rounding)


def with_rule(problem: routebound.Problem, rule: str | None) -> routebound.Problem:
    """With one rule for all vehicles.

    "wages" pay for an hour on duty what an hour's driving costs. "lunch" is a sixteenth of the vehicles' hours, and
    starts in their middle quarter. "open" routes do not return.
    """

    def changed(vehicle):
        opens, closes = problem.hours_of(vehicle)
        if rule == "wages":
            return vehicle.replace(time_cost=vehicle.distance_cost * vehicle.speed / (60 if problem.geographic else 1))
        if rule == "lunch":
            eighth = (closes - opens) // 8
            window = (opens + 3 * eighth, opens + 5 * eighth)
            return vehicle.replace(breaks=[{"duration": eighth // 2, "window": window}])
        return vehicle.replace(returns=False)

    return problem.replace(vehicles=list(map(changed, problem.vehicles))) if rule else problem


def cases(data: Path, folder: str, first: int = 100) -> list[Case]:
    """`first` picks the size of Solomon's files."""
    if folder.startswith(GENERATED):
        return [Case(Path(folder), None, None, None)]
    if folder in UNREFERENCED:
        return [Case(path, None, None, None) for path in sorted((data / folder).glob(UNREFERENCED[folder]))]
    with (data / "references.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if Path(row["file"]).parent.name == folder]
    return [
        Case(data / row["file"], first if row["first"] else None, row["rounding"], float(row["best_known"]))
        for row in rows
        if row["first"] in ("", str(first))
    ]
