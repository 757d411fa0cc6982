"""What a user may say about how a method runs."""

import dataclasses
import math
import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from routebound.core.errors import InputError
from routebound.core.problem.fields import suggestion
from routebound.core.problem.plan import Plan

DEFAULT_TIME_LIMIT = 30.0
MAX_WORKERS = 256
Parameters = TypeVar("Parameters")


@dataclass(frozen=True)
class Options:
    """With `iterations`, methods measure their work in steps and not by the clock, so that a run repeats.

    A `strict` run raises on a fault of ours, where another says so in a note and returns its best plan.
    """

    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    # None is as many as there are. The default suits callers that run several solves at once.
    workers: int | None = 1
    gap: float = 0.0
    start: Plan | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    # Whether the start's stops stay as they are, and the most routes on any day. Only the search heeds these.
    keep: bool = False
    most_routes: int | None = None
    strict: bool = field(default_factory=lambda: bool(os.environ.get("ROUTEBOUND_STRICT")))

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            _require("time limit", self.time_limit, numbers.Real, 1e-9, 1e9, "a number of seconds above 0")
        if self.iterations is not None:
            _require("iterations", self.iterations, numbers.Integral, 0, 10**15, "a whole number, 0 or more")
        _require("seed", self.seed, numbers.Integral, 0, 2**32 - 1, "a whole number from 0 to 4294967295")
        if self.workers is not None:
            require_workers(self.workers)
        _require("gap", self.gap, numbers.Real, 0, 1, "a share from 0 to 1, such as 0.01 for 1%")

    @property
    def seconds(self) -> float:
        if self.time_limit is not None:
            return self.time_limit
        return DEFAULT_TIME_LIMIT if self.iterations is None else math.inf

    def settings(self, defaults: Parameters) -> Parameters:
        """A method's dataclass of parameters, with the user's changes converted to each default's type."""
        known = dataclasses.asdict(defaults)  # type: ignore[call-overload]
        changes = {}
        for name, value in self.parameters.items():
            if name not in known:
                raise InputError(f"parameter {name!r} is not one of this method's; {suggestion(name, known)}")
            changes[name] = _converted(name, value, type(known[name]))
        return dataclasses.replace(defaults, **changes)  # type: ignore[type-var]


def require_workers(workers: Any) -> None:
    _require("workers", workers, numbers.Integral, 1, MAX_WORKERS, f"a whole number from 1 to {MAX_WORKERS}")


def _require(name: str, value: Any, kind: type, least: float, most: float, wanted: str) -> None:
    number: Any = value
    if not isinstance(value, kind) or not least <= number <= most:
        raise InputError(f"{name}: {value!r} will not do; give {wanted}")


def _converted(name: str, value: Any, kind: type) -> Any:
    text = str(value).lower()
    if kind is str:
        return str(value)
    if kind is bool:
        if text not in ("true", "false", "yes", "no", "on", "off", "1", "0"):
            raise InputError(f"parameter {name!r}: {value!r} will not do; give true or false")
        return text in ("true", "yes", "on", "1")
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf or (kind is int and not number.is_integer()):
        wanted = "a whole number" if kind is int else "a number"
        raise InputError(f"parameter {name!r}: {value!r} will not do; give {wanted}, 0 or more")
    return kind(number)
