"""Seeded problems in the shape of each paper's instances. Each has a full plan."""

import numbers
import random
from collections.abc import Callable
from typing import Any, NamedTuple

from routebound.core.errors import InputError
from routebound.core.problem import LIMITS, Problem
from routebound.core.problem.fields import suggestion
from routebound.instances.generators.meat import WEEKDAYS, meat
from routebound.instances.generators.shapes import bottler, mixed, periodic, soft

__all__ = ["FAMILIES", "generate"]


class Family(NamedTuple):
    """`most_days` is 0 for a family of single days."""

    build: Callable[..., Problem]
    summary: str
    most_customers: int = LIMITS["customers"]
    most_days: int = 0


FAMILIES = {
    "meat": Family(meat, "a meat distributor in Bogotá: weight, volume, split opening hours", most_days=len(WEEKDAYS)),
    "bottler": Family(bottler, "a drinks bottler in Cali: long routes, three truck sizes, 22% with windows"),
    "soft": Family(soft, "preferred windows and random distances", most_customers=2_000),
    "periodic": Family(periodic, "clustered customers whose stock builds up daily", most_days=LIMITS["days"]),
    "mixed": Family(mixed, "customers on a plane, with windows and a mixed fleet"),
}


def generate(family: str, *, customers: int, seed: int = 0, days: int | None = None) -> Problem:
    """A problem of one of the `FAMILIES`. The same arguments give the same problem."""
    if family not in FAMILIES:
        raise InputError(f"there is no family {family!r}; {suggestion(str(family), FAMILIES)}")
    shape = FAMILIES[family]
    _require("customers", customers, 1, shape.most_customers)
    _require("seed", seed, 0, 2**32 - 1)
    horizon = {}
    if days is not None:
        if not shape.most_days:
            weekly = " or ".join(name for name in FAMILIES if FAMILIES[name].most_days)
            raise InputError(f"days: the family {family!r} is of single days; leave days out, or use {weekly}")
        _require("days", days, 1, shape.most_days)
        horizon = {"days": int(days)}
    problem = shape.build(random.Random(int(seed)), int(customers), **horizon)
    length = f"-{problem.day_count}d" if problem.days else ""
    return problem.replace(
        name=f"{family}-{customers}{length}-s{seed}",
        description=f"Generated with seed {seed}, not real data: {shape.summary}.",
    )


def _require(name: str, value: Any, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name}: {value!r} will not do; give a whole number from {least} to {most:,}")
