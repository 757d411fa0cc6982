"""`routebound solve`."""

from typing import Annotated

import typer

from routebound.cli.options import (
    ChangeCost,
    CompareAnyVehicle,
    Effort,
    Export,
    Keep,
    Output,
    Scheduler,
    Settings,
    Source,
    Start,
    option,
)

_METHODS = "auto (the default), search, exact, mip, annealing, tabu, soft-annealing, sweep or ants."


def solve(
    context: typer.Context,
    *,
    method: Annotated[str, option("--method", "NAME", _METHODS)] = "auto",
    effort: Effort,
    scheduler: Scheduler = None,
    start: Start = None,
    keep: Keep = False,
    change_cost: ChangeCost = None,
    compare_any_vehicle: CompareAnyVehicle = False,
    settings: Settings = None,
    output: Output,
    export: Export = None,
    source: Source,
) -> None:
    """Route one day: a checked plan, a bound and the gap."""
    from routebound.cli.steps import export_mip, find_plan

    if export is not None:
        raise typer.Exit(export_mip(source, output, export, settings, start, change_cost))
    raise typer.Exit(
        find_plan(
            context.obj,
            source,
            effort,
            output,
            method,
            start,
            settings,
            keep,
            change_cost,
            compare_any_vehicle,
            scheduler,
        )
    )
