"""The public benchmark files and their best known costs."""

import csv
from pathlib import Path
from typing import NamedTuple

import routebound

# Folders whose files have no reference value of their own.
UNREFERENCED = {"liu_shen": "*.json", "periodic_windows": "*.txt"}


class Case(NamedTuple):
    path: Path
    first: int | None
    rounding: str
    best_known: float | None

    @property
    def name(self) -> str:
        return self.path.stem

    def read(self) -> routebound.Problem:
        return routebound.read(self.path, first=self.first, rounding=self.rounding)


def cases(data: Path, folder: str, first: int = 100) -> list[Case]:
    """`first` picks the size of Solomon's files."""
    if folder in UNREFERENCED:
        return [Case(path, None, "none", None) for path in sorted((data / folder).glob(UNREFERENCED[folder]))]
    with (data / "references.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if Path(row["file"]).parent.name == folder]
    return [
        Case(data / row["file"], first if row["first"] else None, row["rounding"], float(row["best_known"]))
        for row in rows
        if row["first"] in ("", str(first))
    ]


def liu_shen_means(data: Path) -> dict[str, float]:
    """The best known mean cost of each class; a file's class is its name less the last three characters."""
    with (data / "liu_shen" / "class_means.csv").open() as file:
        return {row["class"]: float(row["best_known_mean"]) for row in csv.DictReader(file)}
