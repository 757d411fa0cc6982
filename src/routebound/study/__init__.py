"""Gap studies: instances x methods x seeds, measured against proven optima or bounds."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from routebound.core.errors import SolverError
from routebound.core.run.options import Options
from routebound.study.conduct import conduct
from routebound.study.design import Design, read_instances
from routebound.study.records import Study

__all__ = ["validate"]


def validate(
    instances: Any,
    *,
    methods: str | Callable[..., Any] | Iterable[str | Callable[..., Any]] = "search",
    seeds: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    proof_time_limit: float | None = None,
    parameters: Mapping[str, Any] | None = None,
    max_gap: float | None = None,
    cross_check: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    **reading: Any,
) -> Study:
    """Each method's gap to the proven optimum of each instance, or to its bound.

    A method is a name, "module:function", or a function from a Problem to routes. Each runs `seeds` times, from `seed`
    on. Saved runs are used again unless `fresh`. A missed `max_gap` is in the study's `faults`; solvers that contradict
    each other raise SolverError. `first`, `rounding` and the table options are as in `read`.
    """
    design = Design(
        methods=methods,
        seeds=seeds,
        options=Options(time_limit, iterations, seed, parameters=parameters or {}),
        proof_time_limit=proof_time_limit,
        max_gap=max_gap,
        cross_check=cross_check,
    )
    study = conduct(read_instances(instances, **reading), design, workers=workers, scheduler=scheduler, fresh=fresh)
    if contradictions := [fault for reference in study.instances for fault in reference.contradictions]:
        raise SolverError("; ".join(contradictions))
    return study
