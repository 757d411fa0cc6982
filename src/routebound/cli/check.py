"""`routebound check`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from routebound.cli.options import ChangeCost, Output, Source, option
from routebound.cli.streams import say, show, show_json


def check(
    source: Source,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="A result JSON, a .sol or .res file, or a route sheet.")],
    output: Output,
    start: Annotated[str | None, option("--start", "PLAN", "The plan before this one: list what has changed.")] = None,
    change_cost: ChangeCost = None,
) -> None:
    """Cost anyone's plan, and name each rule it breaks."""
    from routebound.api import checked, compared_with
    from routebound.cli.steps import conclude, read_for, write_each
    from routebound.instances.reading import read_plan
    from routebound.orchestration.interim_results import result_of_verdict
    from routebound.report.dates import dated
    from routebound.report.outputs import suffix_of, write_result, write_text
    from routebound.report.terminal import verdict_summary

    problem = read_for(source, output, plan)
    verdict = checked(compared_with(problem, start, change_cost), read_plan(plan, problem, say))
    verdict = dated(problem, verdict, output.from_date)
    as_json = json.dumps(verdict.to_dict(), indent=1)

    def write(path: str) -> list[Path] | None:
        if suffix_of(path) != ".json":
            return write_result(problem, dated(problem, result_of_verdict(problem, verdict), output.from_date), path)
        write_text(as_json + "\n", path)
        return None

    # A plan that cannot be driven is no result, so it gets no page and no route sheets.
    paths = [path for path in output.files if verdict.drivable or suffix_of(path) == ".json"]
    outcomes = write_each(paths, write)
    if output.as_json:
        show_json(as_json)
    else:
        show(verdict_summary(problem, verdict, full=output.full))
    for path in output.files:
        if path not in paths:
            say(f"Did not write {path}: the plan breaks rules; `solve --start` repairs it")
    conclude(outcomes)
    raise typer.Exit(0 if verdict.feasible else 1)
