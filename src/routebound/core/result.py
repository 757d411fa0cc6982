"""What a user gets back, in the input's units."""

import datetime
import json
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, model_validator

from routebound.core.problem.parts import Appointment
from routebound.core.problem.plan import Plan, Route


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Stop(Record):
    """A customer's visit, or a `reload` at a depot. `load` is what is delivered, and `on_board` what it leaves with.

    `slack` is the delay here that the rest of the route can absorb before a window or the shift breaks, or None for
    no limit. `setup` is the time to park that it spends between its `arrival` and its `wait`.
    """

    id: str
    arrival: float
    wait: float = 0.0
    start: float
    departure: float
    load: tuple[float, ...] = ()
    early: float = 0.0
    late: float = 0.0
    on_board: tuple[float, ...] = ()
    reload: bool = False
    slack: float | None = None
    setup: float = 0.0


class TakenBreak(Record):
    start: float
    end: float


class TimedRoute(Record):
    """A route with its schedule. `cost` is its distance, fixed, time and window costs, weighted.

    `end_depot` is None for a route that ends at its last stop. `load` is all that it delivers, and `on_board` what
    it starts with. `week` counts from 1, and so does `unit`, which says which vehicle of its type drives it.
    """

    vehicle: str
    day: str | None = None
    depot: str | None = None
    end_depot: str | None = None
    start: float
    end: float
    distance: float
    cost: float = 0.0
    load: tuple[float, ...] = ()
    on_board: tuple[float, ...] = ()
    stops: tuple[Stop, ...]
    breaks: tuple[TakenBreak, ...] = ()
    week: int = 1
    unit: int | None = None
    date: datetime.date | None = None

    @property
    def visits(self) -> tuple[Stop, ...]:
        """The stops at customers."""
        return tuple(stop for stop in self.stops if not stop.reload)

    @property
    def peak_load(self) -> tuple[float, ...]:
        """The most on board in each dimension. A result without `on_board` has only deliveries, on one trip."""
        if not self.on_board:
            return self.load
        return tuple(map(max, zip(self.on_board, *(stop.on_board for stop in self.stops), strict=False)))

    @model_validator(mode="before")
    @classmethod
    def _round_trip_unless_said(cls, data: Any) -> Any:
        """Results of release 0.1 have no `end_depot`."""
        return {"end_depot": data.get("depot")} | data if isinstance(data, dict) else data


class Breakdown(Record):
    """The parts of the cost, before weights."""

    distance: float = 0.0
    fleet: float = 0.0
    time: float = 0.0
    overtime: float = 0.0
    earliness: float = 0.0
    lateness: float = 0.0
    skips: float = 0.0
    visits: float = 0.0
    shortage: float = 0.0
    excess: float = 0.0
    holding: float = 0.0
    horizon: float = 0.0
    changes: float = 0.0


class Unserved(Record):
    id: str
    reason: str
    proven: bool


class VisitChange(Record):
    """A customer of the plan before whose `days` or whose `vehicle` changed. One that is now skipped has no `after`."""

    id: str
    days: bool
    vehicle: bool
    before: tuple[Appointment, ...]
    after: tuple[Appointment, ...]


class AnyVehiclePlan(Record):
    """The best plan found without `same_vehicle`. `shared_customers` have that rule, and here see several vehicles."""

    status: str
    cost: float
    bound: float | None
    missed_visits: int
    shared_customers: int


class DayMeasures(Record):
    """`utilisation` is the load carried over the capacity of the vehicles used, in the fullest dimension.

    `fleet_utilisation` is the same over all vehicles that run that day; None for a fleet without limit.
    """

    day: str
    visits: int
    routes: int
    routing_cost: float
    utilisation: float | None
    fleet_utilisation: float | None = None
    week: int = 1


class WeekMeasures(Record):
    visits: int
    routing_cost: float
    utilisation: float | None
    fleet_utilisation: float | None = None
    days: tuple[DayMeasures, ...]


class Step(Record):
    """One decision of the two-phase loop."""

    round: int
    day: str
    customer: str
    why: str


class Moment(Record):
    """The cost and the bound at a time in the run."""

    seconds: float
    cost: float | None
    bound: float | None


class Result(Record):
    """A checked plan, a lower bound on every complete plan, and the gap between them.

    With a `margin`, the status and the bounds are for the plans that keep so much time before each window closes.
    A partial plan has `served_bound` and `served_gap` instead, for the plans that make the same required visits.
    `changes` are listed where the problem has a plan before it.
    `from_date` is the first day's date, where the routes were given dates. `any_vehicle` is there on request.
    `warnings` are doubts about how the input was read: all the rest holds for the problem as it was read.
    `unread` has the headers of the columns that no rule read.
    """

    format: Literal["routebound-result/1"] = "routebound-result/1"
    name: str = ""
    status: Literal["optimal", "feasible", "partial", "unknown"]
    warnings: tuple[str, ...] = ()
    cost: float | None
    bound: float | None
    gap: float | None
    served_bound: float | None = None
    served_gap: float | None = None
    load_units: tuple[str, ...] = ()
    routes: tuple[TimedRoute, ...]
    unserved: tuple[Unserved, ...] = ()
    skipped: tuple[str, ...] = ()
    breakdown: Breakdown | None = None
    weights: dict[str, float] | None = None
    on_time_share: float | None = None
    ending_inventory: dict[str, float] | None = None
    missed_visits: dict[str, int] | None = None
    measures: WeekMeasures | None = None
    trace: tuple[Step, ...] = ()
    notes: tuple[str, ...] = ()
    method: str = ""
    bound_method: str | None = None
    rounding: str = "none"
    seed: int = 0
    iterations: int | None = None
    version: str = ""
    seconds: float | None = None
    history: tuple[Moment, ...] = ()
    margin: float = 0.0
    changes: tuple[VisitChange, ...] | None = None
    from_date: datetime.date | None = None
    any_vehicle: AnyVehiclePlan | None = None
    unread: tuple[str, ...] = ()

    @property
    def plan(self) -> Plan:
        return Plan(tuple(map(_route_of, self.routes)))

    def to_dict(self) -> dict[str, Any]:
        """The JSON format. A run limited by iterations leaves its timings out, so that it repeats to the byte."""
        return self.model_dump(mode="json", exclude=None if self.iterations is None else {"seconds", "history"})

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)


def _route_of(route: TimedRoute) -> Route:
    stops = tuple(stop.id for stop in route.stops)
    starts = tuple(stop.start for stop in route.stops)
    return Route(route.vehicle, stops, route.day, route.week, route.unit, starts)
