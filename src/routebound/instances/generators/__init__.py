"""Seeded problems in the shape of each paper's instances. Each has a full plan."""

import numbers
import random
from collections.abc import Callable
from typing import Any, NamedTuple

from routebound.core.errors import InputError
from routebound.core.problem import LIMITS, Problem
from routebound.core.problem.fields import suggestion
from routebound.core.problem.model import MAX_WEEKS
from routebound.instances.generators.cycles import leased, reps
from routebound.instances.generators.meat import WEEKDAYS, meat
from routebound.instances.generators.shapes import bottler, mixed, periodic, soft

__all__ = ["FAMILIES", "generate"]


class Family(NamedTuple):
    """`most_days` and `most_weeks` are 0 for a family that has no such choice."""

    build: Callable[..., Problem]
    summary: str
    most_customers: int = LIMITS["customers"]
    most_days: int = 0
    most_weeks: int = 0


FAMILIES = {
    "meat": Family(meat, "a meat distributor in Bogotá: weight, volume, split opening hours", most_days=len(WEEKDAYS)),
    "bottler": Family(bottler, "a drinks bottler in Cali: long routes, three truck sizes, 22% with windows"),
    "soft": Family(soft, "preferred windows and random distances", most_customers=2_000),
    "periodic": Family(periodic, "clustered customers whose stock builds up daily", most_days=LIMITS["days"]),
    "mixed": Family(mixed, "customers on a plane, with windows and a mixed fleet"),
    "reps": Family(reps, "sales reps who visit shops from home, in a cycle of weeks", 20_000, most_weeks=MAX_WEEKS),
    "leased": Family(leased, "leased trucks that supply shops in a cycle of weeks", 20_000, most_weeks=MAX_WEEKS),
}


def generate(
    family: str, *, customers: int, seed: int = 0, days: int | None = None, weeks: int | None = None
) -> Problem:
    """A problem of one of the `FAMILIES`. The same arguments give the same problem."""
    if family not in FAMILIES:
        raise InputError(f"there is no family {family!r}; {suggestion(str(family), FAMILIES)}")
    shape = FAMILIES[family]
    _require("customers", customers, 1, shape.most_customers)
    _require("seed", seed, 0, 2**32 - 1)
    horizon = {}
    for key, wanted in (("days", days), ("weeks", weeks)):
        if wanted is not None:
            suited = [name for name, own in FAMILIES.items() if getattr(own, f"most_{key}")]
            if family not in suited:
                kind = (
                    "is of single days" if not shape.most_days and not shape.most_weeks else f"has no choice of {key}"
                )
                raise InputError(f"{key}: the family {family!r} {kind}; leave {key} out, or use {' or '.join(suited)}")
            _require(key, wanted, 1, getattr(shape, f"most_{key}"))
            horizon[key] = int(wanted)
    problem = shape.build(random.Random(int(seed)), int(customers), **horizon)
    length = f"-{problem.weeks}w" if shape.most_weeks else f"-{problem.day_count}d" if problem.days else ""
    return problem.replace(
        name=f"{family}-{customers}{length}-s{seed}",
        description=f"Generated with seed {seed}, not real data: {shape.summary}.",
    )


def _require(name: str, value: Any, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name}: {value!r} will not do; give a whole number from {least} to {most:,}")
