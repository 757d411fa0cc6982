"""`routebound bound`."""

from typing import Annotated

import typer

from routebound.cli.options import Effort, Output, Source, option

_METHODS = "auto (the best of all), or one bound: instant, radial, arc-lp, ascent, columns, no-windows."


def bound(
    context: typer.Context,
    *,
    plan: Annotated[
        str | None, typer.Option("--plan", "--start", metavar="FILE", help="Also give this plan's gap.")
    ] = None,
    method: Annotated[str, option("--method", "NAME", _METHODS)] = "auto",
    effort: Effort,
    output: Output,
    source: Source,
) -> None:
    """Prove a cost that no complete plan can beat."""
    from routebound.api import bound_run, new_run
    from routebound.cli.steps import deliver, read_for
    from routebound.report.progress import progress_shown

    options, deadline = effort.begin(context.obj)
    problem = read_for(source, output, plan)
    run = new_run(problem, options, deadline, plan)
    with progress_shown(run):
        result = bound_run(run, method)
    deliver(problem, result, output)
    answered = result.bound is not None and (plan is None or result.gap is not None)
    raise typer.Exit(0 if answered else 1)
