"""What a study is asked to do, and the tasks that follow from it."""

import dataclasses
import numbers
import os
import pickle
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.fields import suggestion
from routebound.core.run.options import DEFAULT_TIME_LIMIT, Options
from routebound.instances.reading import read_problem
from routebound.orchestration.methods import METHODS, require_method
from routebound.study.own import Own, own_method
from routebound.study.tasks import Task

CROSS_CHECK_SOLVERS = {"HiGHS": "highs", "CBC": "cbc"}
MAX_SEEDS = 10_000
# A time limit that suits a quick heuristic would not even let the solvers load.
LEAST_DEFAULT_PROOF_SECONDS = 10.0


@dataclass(frozen=True)
class Design:
    """`options` holds the first seed. A parameter goes to every tunable method, or as "method.name" to one."""

    methods: Any
    seeds: int
    options: Options
    proof_time_limit: float | None = None
    max_gap: float | None = None
    cross_check: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.seeds, numbers.Integral) or not 1 <= self.seeds <= MAX_SEEDS:
            raise InputError(f"seeds: {self.seeds!r} will not do; give how many, from 1 to {MAX_SEEDS:,}")
        if self.max_gap is not None and not (isinstance(self.max_gap, int | float) and 0 <= self.max_gap <= 1):
            raise InputError(f"max gap: {self.max_gap!r} will not do; give a share from 0 to 1, such as 0.01 for 1%")

    @property
    def seed_values(self) -> range:
        return range(self.options.seed, self.options.seed + self.seeds)

    @property
    def proof_options(self) -> Options:
        default = max(self.options.time_limit or DEFAULT_TIME_LIMIT, LEAST_DEFAULT_PROOF_SECONDS)
        return Options(default if self.proof_time_limit is None else self.proof_time_limit)


def read_instances(sources: Any, **reading: Any) -> dict[str, Problem]:
    """One problem or several, each under a name of its own."""
    several = list(sources) if isinstance(sources, list | tuple | Iterator) else [sources]
    if not several:
        raise InputError("there is nothing to study; give at least one instance")
    return by_name([read_problem(source, **reading) for source in several], several)


def by_name(problems: list[Problem], sources: list[Any]) -> dict[str, Problem]:
    names = [
        problem.name or (Path(source).stem if isinstance(source, str | os.PathLike) else "instance")
        for problem, source in zip(problems, sources, strict=True)
    ]
    return dict(zip(_distinct(names), problems, strict=True))


def tasks_of(problems: Mapping[str, Problem], design: Design) -> list[Task]:
    """Each instance's proof, cross-check and runs. Whatever is wrong with the design is refused here, before work."""
    methods = _methods(design.methods, problems)
    parameters = _parameters_by_method(design.options.parameters, list(methods))
    tasks = []
    for instance, problem in problems.items():
        packed = pickle.dumps(problem)
        tasks.append(Task(instance, packed, "proof", "exact", "exact", design.proof_options))
        for label, solver in CROSS_CHECK_SOLVERS.items() if design.cross_check else ():
            options = dataclasses.replace(design.proof_options, parameters={"solver": solver})
            tasks.append(Task(instance, packed, "cross-check", label, "mip", options))
        for label, method in methods.items():
            for seed in design.seed_values:
                options = dataclasses.replace(design.options, seed=seed, parameters=parameters[label])
                tasks.append(Task(instance, packed, "run", label, method, options))
    return tasks


def _methods(given: Any, problems: Mapping[str, Problem]) -> dict[str, str | Own]:
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",") if name.strip()]
    wanted = list(dict.fromkeys(given)) if isinstance(given, Iterable) else [given]
    if not wanted:
        raise InputError("methods: there are none; name at least one")
    methods = [
        _built_in(one, problems) if isinstance(one, str) and ":" not in one else own_method(one) for one in wanted
    ]
    names = [method if isinstance(method, str) else method.name for method in methods]
    return dict(zip(_distinct(names), methods, strict=True))


def _built_in(name: str, problems: Mapping[str, Problem]) -> str:
    for instance, problem in problems.items():
        try:
            require_method(name, problem)
        except InputError as error:
            raise InputError(f"{instance}: {error}" if name in METHODS else str(error)) from None
    return name


def _parameters_by_method(parameters: Mapping[str, Any], methods: list[str]) -> dict[str, dict[str, Any]]:
    tunable = [name for name in methods if name in METHODS and METHODS[name].tunable]
    by_method: dict[str, dict[str, Any]] = {name: {} for name in methods}
    for key, value in parameters.items():
        method, _, name = key.rpartition(".")
        if not tunable:
            raise InputError(f"parameter {key!r}: none of these methods has parameters; leave it out")
        if method and method not in tunable:
            raise InputError(f"parameter {key!r}: {method!r} is no tunable method here; {suggestion(method, tunable)}")
        for target in [method] if method else tunable:
            by_method[target][name] = value
    return by_method


def _distinct(names: Iterable[str]) -> list[str]:
    taken: dict[str, None] = {}
    for name in names:
        candidate, count = name, 1
        while candidate in taken:
            count += 1
            candidate = f"{name} ({count})"
        taken[candidate] = None
    return list(taken)
