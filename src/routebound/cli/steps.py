"""The steps that commands share. This module loads the package, so commands import it only when they run."""

import dataclasses
import functools
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from routebound.api import compared_with, new_run, solve_run
from routebound.cli.options import Effort, Output, Source, pairs
from routebound.cli.streams import say, show, show_json
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.core.run.state import BUG
from routebound.instances.formats.native import problem_text
from routebound.orchestration.methods import load_method, require_keeping
from routebound.report.dates import date_from, dated
from routebound.report.outputs import (
    PROBLEM_SUFFIXES,
    require_dates,
    require_outputs,
    require_suited,
    what_was_written,
    write_problem,
    write_result,
)
from routebound.report.progress import progress_shown
from routebound.report.terminal import describe, result_summary

Outcome = list[Path] | InputError  # of writing to a path: the files made, or why there are none


def read_for(source: Source, output: Output, plan: str | None = None) -> Problem:
    """The problem, once it is certain that the answer can be written."""
    require_outputs(output.files, inputs=source.files + ([] if plan is None else [plan]))
    require_dates(output.files, date_from(output.from_date) is not None)
    problem = source.read()
    require_suited(output.files, problem)
    return problem


def find_plan(
    began: float,
    source: Source,
    effort: Effort,
    output: Output,
    method: str,
    start: str | None,
    settings: list[str] | None,
    keep: bool,
    change_cost: float | None,
    compare_any_vehicle: bool,
    scheduler: str | None,
) -> int:
    """Solve, report, and return the exit code. `start` may also be an output: that improves a plan in place."""
    options, deadline = effort.begin(began, settings)
    problem = read_for(source, output)
    run = new_run(problem, dataclasses.replace(options, keep=keep), deadline, start, change_cost)
    load_method(method, run.problem, bool(settings))  # so that a wrong name is the only message
    if keep:
        require_keeping(method, start)
    with progress_shown(run):
        result = solve_run(run, method, compare_any_vehicle, scheduler)
    deliver(problem, result, output)
    return 0 if result.status in ("optimal", "feasible") else 1


def deliver(problem: Problem, result: Result, output: Output) -> None:
    result = dated(problem, result, output.from_date)
    outcomes = write_each(output.files, functools.partial(write_result, problem, result))
    if output.as_json:
        show_json(result.to_json())
    else:
        show(result_summary(problem, result, full=output.full))
    if bugs := [note for note in result.notes if note.startswith(BUG)]:
        say(*bugs)
    conclude(outcomes)


def write_each(paths: Iterable[str], write: Callable[[str], list[Path] | None]) -> dict[str, Outcome]:
    """One file that fails must not cost the user the others, or the printed answer."""
    outcomes: dict[str, Outcome] = {}
    for path in paths:
        try:
            outcomes[path] = write(path) or [Path(path)]
        except InputError as error:
            outcomes[path] = error
    return outcomes


def conclude(outcomes: dict[str, Outcome]) -> None:
    for path, files in outcomes.items():
        if not isinstance(files, InputError):
            say(*what_was_written(path, files))
    if failures := [str(error) for error in outcomes.values() if isinstance(error, InputError)]:
        raise InputError("\n".join(failures))


def export_mip(
    source: Source, output: Output, path: str, settings: list[str] | None, start: str | None, change_cost: float | None
) -> int:
    parameters = pairs("--set", settings)
    if output.files or output.as_json:
        raise InputError("--export writes the model and does not solve; leave out --out and --json, or --export")
    if parameters.keys() - {"formulation"}:
        raise InputError("--export does not solve, so its only parameter is the formulation; leave the others out")
    require_outputs([path], (".lp", ".mps"), source.files)
    problem = source.read()
    if change_cost is not None:
        problem = compared_with(problem, start, change_cost)
    from routebound.orchestration.modelling import build_model, export_model

    export_model(build_model(problem, **parameters), path)
    say(f"Wrote {path}")
    return 0


def hand_over(make: Callable[[], Problem], paths: Sequence[str], as_json: bool) -> None:
    """Write a made problem to each path, or without one to stdout."""
    require_outputs(paths, PROBLEM_SUFFIXES)
    problem = make()
    for path in paths:
        write_problem(problem, path)
        say(f"Wrote {path} ({describe(problem)})")
    if as_json or not paths:
        show_json(problem_text(problem))
