"""A job's options: taken from its request, kept as JSON, and turned into a run."""

import dataclasses
from typing import Any

from routebound import api
from routebound.server.schemas import JobRequest, ProblemSource
from routebound.server.settings import ServerLimits


def options_of(request: JobRequest, limits: ServerLimits) -> dict[str, Any]:
    """Those that were given, and that do not belong to the problem."""
    if (request.time_limit or 0) > limits.seconds:
        raise api.InputError(f"time_limit: this server allows at most {limits.seconds:g} s; ask for less")
    if request.workers > limits.workers:
        raise api.InputError(f"workers: this server allows at most {limits.workers}; ask for fewer")
    if request.compare_any_vehicle and request.lock:
        raise api.InputError("compare_any_vehicle: cannot be used with locked routes; leave one of the two out")
    api.date_from(request.from_date)
    options = request.model_dump(exclude={*ProblemSource.model_fields, "change_cost"}, exclude_defaults=True)
    if request.time_limit is None and request.iterations is None:
        options["time_limit"] = min(api.Options().seconds, limits.seconds)
    return options


def prepared_run(
    problem: api.Problem, options: dict[str, Any], deadline: api.Deadline, best: api.Result | None = None
) -> Any:
    """Refuses options that do not suit the problem. `best` is what an earlier attempt at the job had found."""
    lock = options.get("lock", ())
    # Kept and locked stops are those of the start, so there it must stay the user's.
    start = options.get("start") if best is None or lock or options.get("keep") else best
    names = {field.name for field in dataclasses.fields(api.Options)} - {"start"}
    run = api.new_run(problem, api.Options(**{name: options[name] for name in names & options.keys()}), deadline, start)
    deadline.seconds = run.options.seconds
    watched = api.WatchedRun(run, options.get("method", "auto"), lock)
    if "known_bound" in options:
        run.raise_bound(*options["known_bound"])
    if best is not None:
        watched.take_over(best.plan)
        if best.bound is not None:
            run.raise_bound(best.bound, str(best.bound_method))
    return watched


def solved(watched: Any, options: dict[str, Any]) -> api.Result:
    if watched.has_locks:
        result = watched.solve_around_locks()
    else:
        result = api.solve_run(watched.run, watched.method, options.get("compare_any_vehicle", False))
    return api.dated(watched.run.problem, result, api.date_from(options.get("from_date")))
