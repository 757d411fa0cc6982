"""What the checker says of a plan."""

from typing import Any

from routebound.core.result import Breakdown, Record, TimedRoute, VisitChange


class Violation(Record):
    """A broken rule and by how much. `route` counts from 1 in the plan's order."""

    kind: str
    message: str
    size: float
    route: int | None = None
    customer: str | None = None


class Verdict(Record):
    """`missed_visits` counts, by customer, the required visits that no real day makes."""

    cost: float
    violations: tuple[Violation, ...]
    routes: tuple[TimedRoute, ...]
    breakdown: Breakdown
    on_time_share: float | None
    skipped: tuple[str, ...]
    missed_visits: dict[str, int]
    ending_inventory: dict[str, float]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    load_units: tuple[str, ...] = ()
    changes: tuple[VisitChange, ...] | None = None

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def drivable(self) -> bool:
        """Whether nothing is wrong but visits left out."""
        return all(violation.kind == "unserved" for violation in self.violations)

    def to_dict(self) -> dict[str, Any]:
        return {"feasible": self.feasible} | self.model_dump(mode="json")
