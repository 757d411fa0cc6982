"""The table of methods. Each is a function `(data, run) -> None`, loaded only when it is used."""

import pkgutil
from collections.abc import Callable
from typing import NamedTuple

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.features import (
    AS_PUBLISHED,
    CYCLE_RULES,
    DAY_RULES,
    DRIVER_RULES,
    LOAD_RULES,
    WEEK_RULES,
    WITH_RHYTHMS,
    Feature,
    Support,
    features_of,
    named,
)
from routebound.core.problem.fields import suggestion
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData

Method = Callable[[ProblemData, Run], None]


class Entry(NamedTuple):
    target: str
    support: Support
    tunable: bool = False  # whether it takes `parameters`
    bounds: bool = False  # whether it gives a bound
    needs_days: bool = False
    keeps: bool = False  # whether it can keep a plan's stops
    spreads: bool = False  # whether it runs the search, and so can use a cluster

    @property
    def breaks_ties(self) -> bool:
        """Whether its plan may be changed for one as cheap with less time on duty. A paper's stays as it is."""
        return Feature.WAGES in self.support.handles


_EVERYTHING = Support(DAY_RULES | DRIVER_RULES | LOAD_RULES | WEEK_RULES | CYCLE_RULES | {Feature.CHANGE_COST})

METHODS = {
    "auto": Entry("orchestration.auto:auto", _EVERYTHING, bounds=True, keeps=True, spreads=True),
    "search": Entry("orchestration.search:search", _EVERYTHING, keeps=True, spreads=True),
    "exact": Entry("orchestration.auto:exact", _EVERYTHING, bounds=True, spreads=True),
    "mip": Entry("orchestration.modelling:mip", _EVERYTHING, tunable=True, bounds=True),
    "annealing": Entry("heuristics.papers.annealing:annealing", AS_PUBLISHED, tunable=True),
    "sweep": Entry("heuristics.papers.sweep:sweep", AS_PUBLISHED),
    "tabu": Entry("heuristics.papers.tabu:tabu", AS_PUBLISHED, tunable=True),
    "soft-annealing": Entry("heuristics.papers.soft_annealing:soft_annealing", AS_PUBLISHED, tunable=True),
    "ants": Entry("orchestration.two_phase:ants", AS_PUBLISHED, tunable=True),
    "two-phase": Entry("orchestration.two_phase:two_phase", WITH_RHYTHMS, tunable=True, needs_days=True),
}


def load_method(name: str, problem: Problem, with_parameters: bool = False) -> Method:
    require_method(name, problem, with_parameters)
    return pkgutil.resolve_name(f"routebound.{METHODS[name].target}")


def require_keeping(name: str, start: object) -> None:
    if start is None:
        raise InputError("keep: there is no plan to keep; give one with --start PLAN")
    if not METHODS[name].keeps:
        suited = ", ".join(key for key, entry in METHODS.items() if entry.keeps)
        raise InputError(f"method {name!r} cannot keep a plan's stops; use one of: {suited}")


def require_spreading(name: str, problem: Problem) -> None:
    require_method(name, problem)
    if not METHODS[name].spreads:
        suited = ", ".join(key for key, entry in METHODS.items() if entry.spreads)
        raise InputError(f"method {name!r} cannot use a cluster; leave out the scheduler, or use one of: {suited}")


def require_method(name: str, problem: Problem, with_parameters: bool = False) -> None:
    used = features_of(problem)
    suited = [
        key
        for key, entry in METHODS.items()
        if not entry.support.lacks(used) and (problem.days or not entry.needs_days)
    ]
    if name not in METHODS:
        raise InputError(f"there is no method {name!r}; {suggestion(name, suited)}")
    if name not in suited:
        lacking = METHODS[name].support.lacks(used)
        what = (
            "plan several days"
            if Feature.WEEKS in lacking
            else f"handle {named(lacking)}"
            if lacking
            else "plan a single day"
        )
        raise InputError(f"method {name!r} cannot {what}; use one of: {', '.join(suited)}")
    if with_parameters and not METHODS[name].tunable:
        raise InputError(f"method {name!r} has no parameters; leave them out")
