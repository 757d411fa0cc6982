"""`routebound front`."""

import os
from typing import Annotated

import typer

from routebound.cli.options import Effort, Json, Seed, Source, option
from routebound.cli.streams import show, show_json


def front(
    context: typer.Context,
    *,
    against: Annotated[
        str, option("--against", "COUNT", "penalty (the default), longest-route or busiest-day.")
    ] = "penalty",
    points: Annotated[int | None, option("--points", "N", "The most plans to show (10).")] = None,
    time_limit: Annotated[float | None, option("--time-limit", "SECONDS", "For the whole front (30).")] = None,
    iterations: Annotated[
        int | None, option("--iterations", "N", "Steps for each point, so that a run repeats.")
    ] = None,
    seed: Seed = 0,
    out: Annotated[
        list[str] | None, option("--out", "FILE", "Write .json, with the plans, or .csv; repeatable.")
    ] = None,
    plans: Annotated[
        list[str] | None,
        option("--plans", "FILE", "Write each point's plan, in any format: plan.html gives plan-1.html, ..."),
    ] = None,
    as_json: Json = False,
    source: Source,
) -> None:
    """Trade cost against window penalties or balance."""
    from routebound.cli.steps import conclude, write_each
    from routebound.orchestration.front import DEFAULT_POINTS, MAX_POINTS, front_of
    from routebound.report.front import front_csv, front_summary
    from routebound.report.outputs import require_outputs, require_suited, suffix_of, write_result, write_text

    options, deadline = Effort(time_limit, iterations, seed).begin(context.obj)
    paths = out or []
    require_outputs(paths, (".json", ".csv"), source.files)
    problem, most = source.read(), DEFAULT_POINTS if points is None else points
    require_outputs(
        [_numbered(path, n) for path in plans or () for n in range(1, min(most, MAX_POINTS) + 1)], inputs=source.files
    )
    require_suited(plans or (), problem)
    found = front_of(problem, options, deadline, most, against)
    results = {
        _numbered(path, n): point.result for path in plans or () for n, point in enumerate(found.points, start=1)
    }
    texts = {".json": found.to_json() + "\n", ".csv": front_csv(found)}
    outcomes = write_each(paths, lambda path: write_text(texts[suffix_of(path)], path))
    outcomes |= write_each(results, lambda path: write_result(problem, results[path], path))
    if as_json:
        show_json(texts[".json"])
    else:
        show(front_summary(problem, found))
    conclude(outcomes)
    raise typer.Exit(0 if found.points else 1)


def _numbered(path: str, number: int) -> str:
    stem, suffix = os.path.splitext(path)
    return f"{stem}-{number}{suffix}"
