"""`routebound validate`."""

import dataclasses
import logging
from typing import Annotated, Any

import typer

from routebound.cli.options import Json, Source, option, pairs
from routebound.cli.streams import say, show, show_json

_METHODS = "Method names, or module:function for your own (search)."
_SETTINGS = "A parameter of every tunable method, or as METHOD.NAME of one; repeatable."


@dataclasses.dataclass(frozen=True)
class Trials:
    """What to run on each instance."""

    methods: Annotated[str, option("--methods", "A,B", _METHODS)] = "search"
    seeds: Annotated[int, option("--seeds", "N", "Runs of each method on each instance (1).")] = 1
    seed: Annotated[int, option("--seed", "N", "The first seed (0).")] = 0
    time_limit: Annotated[float | None, option("--time-limit", "SECONDS", "For each run (30).")] = None
    iterations: Annotated[int | None, option("--iterations", "N", "Limit runs by steps, so that they repeat.")] = None
    settings: Annotated[list[str] | None, option("--set", "NAME=VALUE", _SETTINGS)] = None
    proof_time_limit: Annotated[
        float | None, option("--proof-time-limit", "SECONDS", "For each proof (the time limit, but 10 at least).")
    ] = None
    max_gap: Annotated[
        float | None, option("--max-gap", "SHARE", "Exit 1 if any run fails or is not within this: 0.01 is 1%.")
    ] = None
    cross_check: Annotated[
        bool, typer.Option("--cross-check", help="Solve each model with HiGHS and CBC; exit 1 if they disagree.")
    ] = False


def validate(
    source: Source,
    trials: Trials,
    more: Annotated[list[str] | None, typer.Argument(metavar="[INPUT]...", help="More instances.")] = None,
    workers: Annotated[int | None, option("--workers", "N", "Runs side by side (half the cores).")] = None,
    scheduler: Annotated[str | None, option("--scheduler", "ADDRESS", "Run on this Dask cluster.")] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Run everything again, rather than resume.")] = False,
    out: Annotated[
        list[str] | None, option("--out", "FILE", "Write .json, .csv, .md, .tex or .html; repeatable.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Measure heuristics against proven optima or bounds."""
    from routebound.cli.steps import conclude, write_each
    from routebound.core.run.options import Options
    from routebound.report.outputs import require_outputs
    from routebound.report.study.files import STUDY_WRITERS, write_study
    from routebound.report.study.text import terminal_text
    from routebound.study.conduct import conduct
    from routebound.study.design import Design, by_name

    options = Options(trials.time_limit, trials.iterations, trials.seed, parameters=pairs("--set", trials.settings))
    design = Design(trials.methods, trials.seeds, options, trials.proof_time_limit, trials.max_gap, trials.cross_check)
    inputs, outputs = [source.path, *(more or ())], out or []
    require_outputs(outputs, STUDY_WRITERS, source.files + inputs)
    problems = by_name([dataclasses.replace(source, path=path).read() for path in inputs], inputs)
    if scheduler is not None:
        logging.disable(logging.ERROR)  # Dask logs tracebacks for a lost connection, which we report in one line
    study = conduct(problems, design, workers=workers, scheduler=scheduler, fresh=fresh, on_finished=_say_finished)

    outcomes = write_each(outputs, lambda path: write_study(study, path))
    if as_json:
        show_json(study.to_json())
    else:
        show(terminal_text(study))
    if study.conditions.resumed:
        say(f"Saved runs and proofs used: {study.conditions.resumed:,}. --fresh runs them again.")
    for fault in study.faults:
        say(f"FAILED: {fault}")
    conclude(outcomes)
    raise typer.Exit(0 if study.passed else 1)


def _say_finished(done: int, total: int, task: Any, outcome: Any) -> None:
    from routebound.report.figures import figure

    what = f"{task.label}, seed {task.options.seed}" if task.role == "run" else f"{task.role} by {task.label}"
    say(f"[{done}/{total}] {task.instance}, {what}: {outcome.failure or 'cost ' + figure(outcome.cost)}")
