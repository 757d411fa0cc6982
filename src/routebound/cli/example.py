"""`routebound example`."""

from pathlib import Path
from typing import Annotated

import typer

from routebound.cli.options import Json, ProblemFiles
from routebound.core.errors import InputError


def example(
    file: Annotated[str | None, typer.Argument(metavar="[FILE]", help="Same as --out.", show_default=False)] = None,
    day: Annotated[bool, typer.Option("--day", help="A day of 131 customers: the default for JSON.")] = False,
    small: Annotated[bool, typer.Option("--small", help="A day that is proven optimal in seconds.")] = False,
    week: Annotated[bool, typer.Option("--week", help="A week: the default for a workbook.")] = False,
    drivers: Annotated[bool, typer.Option("--drivers", help="A day with wages, lunch and chilled goods.")] = False,
    cycle: Annotated[
        bool, typer.Option("--cycle", help="Four weeks of sales reps, each with their own shops.")
    ] = False,
    out: ProblemFiles = None,
    as_json: Json = False,
) -> None:
    """Write a generated meat distributor, to solve or to edit."""
    from routebound.cli.steps import hand_over
    from routebound.instances.example import example as make
    from routebound.report.outputs import suffix_of

    paths = ([] if file is None else [file]) + (out or [])
    flags = {"day": day, "small": small, "week": week, "drivers": drivers, "cycle": cycle}
    chosen = [name for name, asked in flags.items() if asked]
    if len(chosen) > 1:
        raise InputError("choose one of --day, --small, --week, --drivers and --cycle")
    for path in paths:
        if suffix_of(path) == ".xlsx" and Path(path).exists():
            raise InputError(f"{path}: exists, and may be filled in; choose another name, or delete it first")
    default = "week" if ".xlsx" in map(suffix_of, paths) else "day"
    hand_over(lambda: make(chosen[0] if chosen else default), paths, as_json)
