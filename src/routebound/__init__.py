"""Fleet routing with proof: a checked plan, a valid lower bound, and the gap.

The names in `__all__` are the public surface. Each loads on first use, so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from routebound.core.version import VERSION

if TYPE_CHECKING:
    from routebound.api import bound, check, inspect, locate, plan, read, read_result, solve, write
    from routebound.core.errors import InputError, SolverError
    from routebound.core.problem import Problem
    from routebound.core.problem.plan import Plan, Route
    from routebound.core.result import Result
    from routebound.instances.example import example
    from routebound.instances.generators import generate
    from routebound.orchestration.front import trade_off
    from routebound.orchestration.modelling import build_model, export_model, solve_model
    from routebound.orchestration.week.allocation import allocate
    from routebound.study import validate

__version__ = VERSION
__all__ = [
    "InputError",
    "Plan",
    "Problem",
    "Result",
    "Route",
    "SolverError",
    "allocate",
    "bound",
    "build_model",
    "check",
    "example",
    "export_model",
    "generate",
    "inspect",
    "locate",
    "plan",
    "read",
    "read_result",
    "solve",
    "solve_model",
    "trade_off",
    "validate",
    "write",
]

_HOMES = {
    "api": ("bound", "check", "inspect", "locate", "plan", "read", "read_result", "solve", "write"),
    "core.errors": ("InputError", "SolverError"),
    "core.problem.plan": ("Plan", "Route"),
    "core.problem": ("Problem",),
    "core.result": ("Result",),
    "instances.example": ("example",),
    "instances.generators": ("generate",),
    "orchestration.week.allocation": ("allocate",),
    "orchestration.front": ("trade_off",),
    "orchestration.modelling": ("build_model", "export_model", "solve_model"),
    "study": ("validate",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
