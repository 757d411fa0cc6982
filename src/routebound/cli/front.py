"""`routebound front`."""

from typing import Annotated

import typer

from routebound.cli.options import Effort, Json, Seed, Source, option
from routebound.cli.streams import show, show_json


def front(
    context: typer.Context,
    *,
    points: Annotated[int | None, option("--points", "N", "The most plans to show (10).")] = None,
    time_limit: Annotated[float | None, option("--time-limit", "SECONDS", "For the whole front (30).")] = None,
    iterations: Annotated[
        int | None, option("--iterations", "N", "Steps for each point, so that a run repeats.")
    ] = None,
    seed: Seed = 0,
    out: Annotated[
        list[str] | None, option("--out", "FILE", "Write .json, with the plans, or .csv; repeatable.")
    ] = None,
    as_json: Json = False,
    source: Source,
) -> None:
    """Trade operating cost against window penalties."""
    from routebound.cli.steps import conclude, write_each
    from routebound.orchestration.front import DEFAULT_POINTS, front_of
    from routebound.report.front import front_csv, front_summary
    from routebound.report.outputs import require_outputs, suffix_of, write_text

    options, deadline = Effort(time_limit, iterations, seed).begin(context.obj)
    paths = out or []
    require_outputs(paths, (".json", ".csv"), source.files)
    found = front_of(source.read(), options, deadline, DEFAULT_POINTS if points is None else points)
    texts = {".json": found.to_json() + "\n", ".csv": front_csv(found)}
    failures = write_each(paths, lambda path: write_text(texts[suffix_of(path)], path))
    if as_json:
        show_json(texts[".json"])
    else:
        show(front_summary(found))
    conclude(paths, failures)
    raise typer.Exit(0 if found.points else 1)
