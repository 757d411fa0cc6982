"""`routebound plan`."""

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
from routebound.cli.solve import solve


def plan(
    context: typer.Context,
    *,
    method: Annotated[str, option("--method", "NAME", "auto (the default), search, two-phase, exact or mip.")] = "auto",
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
    """Choose the visit days and the routes of several days."""
    solve(
        context,
        method=method,
        effort=effort,
        scheduler=scheduler,
        start=start,
        keep=keep,
        change_cost=change_cost,
        compare_any_vehicle=compare_any_vehicle,
        settings=settings,
        output=output,
        export=export,
        source=source,
    )
