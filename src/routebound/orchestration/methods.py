"""The table of methods. Each is a function `(problem, run) -> None`, loaded only when it is used."""

import pkgutil
from typing import TYPE_CHECKING, NamedTuple

from routebound.core.errors import InputError

if TYPE_CHECKING:
    from routebound.core.problem import Problem
    from routebound.core.run import Method


class Entry(NamedTuple):
    """`tunable` methods take `parameters`."""

    target: str
    days: bool = True
    weeks: bool = False
    tunable: bool = False


METHODS = {
    "auto": Entry("orchestration.auto:auto", weeks=True),
    "search": Entry("orchestration.search:search", weeks=True),
    "exact": Entry("orchestration.auto:exact", weeks=True),
    "mip": Entry("orchestration.modelling:mip", weeks=True, tunable=True),
    "annealing": Entry("heuristics.papers.annealing:annealing", tunable=True),
    "sweep": Entry("heuristics.papers.sweep:sweep"),
    "tabu": Entry("heuristics.papers.tabu:tabu", tunable=True),
    "soft-annealing": Entry("heuristics.papers.soft_annealing:soft_annealing", tunable=True),
    "ants": Entry("orchestration.two_phase:ants", tunable=True),
    "two-phase": Entry("orchestration.two_phase:two_phase", days=False, weeks=True, tunable=True),
}


def load_method(name: str, problem: "Problem", with_parameters: bool = False) -> "Method":
    require_method(name, problem, with_parameters)
    return pkgutil.resolve_name(f"routebound.{METHODS[name].target}")


def require_method(name: str, problem: "Problem", with_parameters: bool = False) -> None:
    from routebound.core.fields import suggestion

    suited = [key for key, entry in METHODS.items() if (entry.weeks if problem.days else entry.days)]
    if name not in METHODS:
        raise InputError(f"there is no method {name!r}; {suggestion(name, suited)}")
    if name not in suited:
        horizon = "several days" if problem.days else "a single day"
        raise InputError(f"method {name!r} cannot plan {horizon}; use one of: {', '.join(suited)}")
    if with_parameters and not METHODS[name].tunable:
        raise InputError(f"method {name!r} has no parameters; leave them out")
