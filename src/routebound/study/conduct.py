"""Run a study: recall what is saved, run the rest, and tally."""

import platform
import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import closing

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.run.machine import usable_cores
from routebound.core.run.options import MAX_WORKERS, require_workers
from routebound.study.design import Design, tasks_of
from routebound.study.journal import Journal, versions
from routebound.study.pools import run_locally, run_on_cluster
from routebound.study.records import Conditions, Study
from routebound.study.tally import Done, faults_of, reference_of, runs_of, summaries_of
from routebound.study.tasks import Outcome, Task

Listener = Callable[[int, int, Task, Outcome], None]


def conduct(
    problems: Mapping[str, Problem],
    design: Design,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    on_finished: Listener | None = None,
) -> Study:
    """`on_finished` hears how many tasks are done, of how many, and the latest."""
    # A proof keeps two cores busy, and runs that wait for a core would look worse than they are.
    if workers is None:
        workers = min(max(1, usable_cores() // 2), MAX_WORKERS)
    require_workers(workers)
    tasks, journal = tasks_of(problems, design), Journal()
    outcomes = {k: saved for k, task in enumerate(tasks) if not fresh and (saved := journal.recall(task))}
    resumed = len(outcomes)
    waiting = [k for k in range(len(tasks)) if k not in outcomes]
    to_run = [tasks[k] for k in waiting]
    with closing(run_locally(to_run, workers) if scheduler is None else run_on_cluster(to_run, scheduler)) as finished:
        for position, outcome in finished:
            task = to_run[position]
            _refuse_bad_parameter(task, outcome)
            journal.save(task, outcome)
            outcomes[waiting[position]] = outcome
            if on_finished is not None:
                on_finished(len(outcomes), len(tasks), task, outcome)
    if not journal.working:
        warnings.warn("runs could not be saved for resuming; set ROUTEBOUND_CACHE to a writable folder", stacklevel=2)
    where = f"{workers} at a time on {platform.system()} {platform.machine()} with {usable_cores()} cores"
    conditions = _conditions(design, where if scheduler is None else "on a Dask cluster", resumed)
    return _study(problems, [Done(task, outcomes[k]) for k, task in enumerate(tasks)], conditions)


def _refuse_bad_parameter(task: Task, outcome: Outcome) -> None:
    """Only the method knows its parameters, so a wrong one shows at its first run."""
    if outcome.error == "refused" and str(outcome.failure).startswith("parameter"):
        raise InputError(f"{task.label}: {outcome.failure}")


def _conditions(design: Design, machine: str, resumed: int) -> Conditions:
    options = design.options
    return Conditions(
        seeds=tuple(design.seed_values),
        time_limit=options.seconds if options.iterations is None else options.time_limit,
        iterations=options.iterations,
        proof_time_limit=design.proof_options.seconds,
        parameters={name: str(value) for name, value in options.parameters.items()},
        max_gap=design.max_gap,
        versions=versions(),
        machine=machine,
        resumed=resumed,
    )


def _study(problems: Mapping[str, Problem], done: list[Done], conditions: Conditions) -> Study:
    by_instance = defaultdict(list)
    for one in done:
        by_instance[one.task.instance].append(one)
    references = [reference_of(name, problem, by_instance[name]) for name, problem in problems.items()]
    runs = [run for reference in references for run in runs_of(reference, by_instance[reference.instance])]
    return Study(
        methods=summaries_of(runs),
        instances=tuple(references),
        runs=tuple(runs),
        faults=tuple(faults_of(references, runs, conditions.max_gap)),
        conditions=conditions,
    )
