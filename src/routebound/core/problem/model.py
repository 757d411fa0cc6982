"""The immutable, validated problem. Places are numbered depots first, then customers."""

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PrivateAttr, StrictBool, ValidationError, model_validator

from routebound.core.errors import InputError
from routebound.core.problem.features import Feature
from routebound.core.problem.fields import Count, Matrix, Name, Number, first_fault, suggestion
from routebound.core.problem.keys import Key, Kind
from routebound.core.problem.parts import (
    PERIODIC_KEYS,
    Appointment,
    Break,
    Customer,
    Depot,
    FrozenDict,
    Part,
    Place,
    RoadProfile,
    VehicleType,
    Weights,
)
from routebound.core.problem.road_sources import RoadSources
from routebound.core.problem.shipments import first_shipment_fault, shipments_of

OVERFLOW = "overflow"
ANY_TIME = ((0.0, math.inf),)
LIMITS = {"customers": 100_000, "depots": 1_000, "vehicles": 1_000, "days": 366}
MAX_DIMENSIONS = 16
# The minutes that a stop keeps before its window closes, where times are on a clock and the problem names no buffer.
DEFAULT_BUFFER = 30.0
MAX_WEEKS = 13
_MATRIX_KEYS = {"distances", "durations", "profiles"}
_AWAITED = ContextVar[Container[str] | None]("awaited profiles", default=())

Rounding = Literal["none", "round", "dimacs"]


class Problem(Part):
    """A day, with `days` a week, or with `weeks` a cycle, to plan. Takes the keys of the JSON format."""

    format: Literal["routebound/1"] = "routebound/1"
    name: str = ""
    description: str = ""
    days: Annotated[Annotated[tuple[Name, ...], Field(min_length=1)] | None, Key(Feature.WEEKS)] = None
    weeks: Annotated[Count, Field(ge=1, le=MAX_WEEKS), Key(Feature.RHYTHMS)] = 1
    rounding: Rounding = "none"
    detour_factor: Annotated[Number, Field(ge=1)] = 1.3
    clock: StrictBool = False
    load_units: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    weights: Weights = Weights()
    depots: Annotated[tuple[Depot, ...], Field(min_length=1)]
    vehicles: Annotated[tuple[VehicleType, ...], Field(min_length=1)]
    customers: tuple[Customer, ...]
    distances: Annotated[Matrix | None, Key(Feature.MATRICES)] = None
    durations: Annotated[Matrix | None, Key(Feature.MATRICES)] = None
    profiles: Annotated[
        Annotated[Mapping[Name, RoadProfile], AfterValidator(FrozenDict)] | None, Key(Feature.PROFILES)
    ] = None
    buffer: Annotated[Number | None, Key(kind=Kind.DURATION)] = None
    margin: Annotated[Number, Key(kind=Kind.DURATION)] = 0.0
    unread: tuple[str, ...] = ()  # the headers of the columns that no rule reads
    _road_sources: RoadSources = PrivateAttr(RoadSources())

    def __init__(self, /, **data: Any) -> None:
        for key, limit in LIMITS.items():
            if isinstance(data.get(key), list | tuple):
                refuse_past_limit(key, len(data[key]), limit)
        try:
            super().__init__(**data)
        except ValidationError as error:
            sections = {
                "": Problem,
                "depots": Depot,
                "customers": Customer,
                "vehicles": VehicleType,
                "weights": Weights,
                "breaks": Break,
                "former_visits": Appointment,
                "profiles": RoadProfile,
            }
            keys = {section: list(part.model_fields) for section, part in sections.items()}  # type: ignore[attr-defined]
            raise InputError(first_fault(error, data, keys)) from None

    def __eq__(self, other: object) -> bool:
        """What is said about a problem, its units and warnings, does not make it another."""
        unsaid = {"load_units": None, "warnings": None, "unread": None}
        return isinstance(other, Problem) and self.to_dict() | unsaid == other.to_dict() | unsaid

    def __hash__(self) -> int:
        return hash((self.depots, self.customers, self.vehicles))

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some keys changed."""
        changed = super().replace(**changes)
        changed._road_sources = self._road_sources
        return changed

    def with_road_sources(self, sources: RoadSources) -> Self:
        marked = self.model_copy()
        marked._road_sources = sources
        return marked

    def to_dict(self) -> dict[str, Any]:
        """The problem in the JSON format, without the keys that have their default."""
        matrices = {key for key in _MATRIX_KEYS if getattr(self, key) is not None}
        plain = self.model_dump(mode="json", exclude_defaults=True, exclude=_MATRIX_KEYS)
        return {"format": self.format} | plain | self.model_dump(mode="json", include=matrices, exclude_none=True)

    def subset(self, customers: Iterable[int]) -> "Problem":
        """The problem with only the customers at these place numbers, in this order."""
        kept = [*range(len(self.depots)), *customers]
        return self.replace(
            customers=[self.places[place] for place in kept[len(self.depots) :]], **self.matrices_between(kept)
        )

    def matrices_between(self, places: Any) -> dict[str, Any]:
        """The keys that hold matrices, with only these places."""
        own = {"distances": self.distances, "durations": self.durations}
        found: dict[str, Any] = {key: matrix[places][:, places] for key, matrix in own.items() if matrix is not None}
        if self.profiles:
            found["profiles"] = FrozenDict({name: roads.between(places) for name, roads in self.profiles.items()})
        return found

    @cached_property
    def places(self) -> tuple[Place, ...]:
        return self.depots + self.customers

    @cached_property
    def place_number(self) -> dict[str, int]:
        return {place.id: number for number, place in enumerate(self.places)}

    @cached_property
    def vehicle_number(self) -> dict[str, int]:
        return {vehicle.id: number for number, vehicle in enumerate(self.vehicles)}

    @cached_property
    def dimensions(self) -> int:
        loads = [load for customer in self.customers for load in (customer.demand, customer.pickup)]
        loads += [vehicle.capacity for vehicle in self.vehicles if vehicle.capacity is not None]
        return max(map(len, loads), default=1)

    @cached_property
    def has_soft_windows(self) -> bool:
        return any(customer.has_soft_window for customer in self.customers)

    @property
    def wanted_buffer(self) -> float:
        if self.buffer is not None:
            return self.buffer
        return DEFAULT_BUFFER if self.clock else 0.0

    @property
    def as_planned(self) -> "Problem":
        """The problem that methods and the checker work on: its windows close sooner by the margin."""
        return self._with_margin_applied if self.margin else self

    @cached_property
    def _with_margin_applied(self) -> "Problem":
        def sooner(windows: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
            return tuple((opens, max(opens, closes - self.margin)) for opens, closes in _merged(windows))

        def customer_sooner(customer: Customer) -> Customer:
            if customer.windows_by_day is None:
                return customer.model_copy(update={"windows": sooner(customer.windows)})
            by_day = {day: sooner(windows) for day, windows in customer.windows_by_day.items()}
            return customer.model_copy(update={"windows_by_day": FrozenDict(by_day)})

        fields: dict[str, Any] = {key: getattr(self, key) for key in Problem.model_fields}
        fields["margin"] = 0.0
        fields["customers"] = tuple(map(customer_sooner, self.customers))
        fields["depots"] = tuple(
            depot.model_copy(update={"window": sooner([depot.window])[0]}) if depot.window else depot
            for depot in self.depots
        )
        return Problem.model_construct(**fields).with_road_sources(self._road_sources)

    @property
    def has_matrices(self) -> bool:
        return self.distances is not None or self.durations is not None or any(v.profile for v in self.vehicles)

    @cached_property
    def urgency(self) -> dict[str, int]:
        """By id, the rank of a customer's priority among those in use, from 0 up. Overdue ones rank above all."""
        ranks = {priority: rank for rank, priority in enumerate(sorted({c.priority for c in self.customers}))}
        return {c.id: len(ranks) if c.overdue else ranks[c.priority] for c in self.customers}

    @cached_property
    def pickup_place(self) -> dict[int, int]:
        """By the place of each customer with `pickup_from`, the place at which its demand is loaded."""
        named = enumerate((customer.pickup_from for customer in self.customers), len(self.depots))
        return {place: self.place_number[name] for place, name in named if name is not None}

    @cached_property
    def shipments(self) -> tuple[tuple[int, ...], ...]:
        """The sets of places that `pickup_from` ties to one trip. In each, a place comes after its pickup place."""
        return shipments_of(self.pickup_place)

    @property
    def customer_places(self) -> range:
        return range(len(self.depots), len(self.places))

    @cached_property
    def same_vehicle_places(self) -> tuple[int, ...]:
        return tuple(place for place in self.customer_places if self.customer(place).same_vehicle)

    @cached_property
    def is_cycle(self) -> bool:
        return self.weeks > 1 or bool(self.same_vehicle_places) or any(v.horizon_cost for v in self.vehicles)

    @cached_property
    def has_former_plan(self) -> bool:
        return any(customer.former_visits for customer in self.customers)

    @property
    def units_matter(self) -> bool:
        """Whether a plan's word on which vehicle of its type drives a route is binding."""
        return self.is_cycle or self.has_former_plan

    @property
    def week_length(self) -> int:
        return len(self.days) if self.days else 1

    @property
    def day_count(self) -> int:
        """Real days, numbered from 0 through all the weeks. With `days`, day number `day_count` is the overflow day."""
        return self.weeks * self.week_length

    @property
    def geographic(self) -> bool:
        """Whether distances are kilometres computed from latitude and longitude, with times in minutes."""
        return self.distances is None and self.depots[0].lat is not None

    @property
    def estimated(self) -> bool:
        """Whether some vehicle's distances are only the straight line times the detour factor."""
        return self.geographic and any(self.roads_of(vehicle) is self for vehicle in self.vehicles)

    @property
    def on_roads(self) -> bool:
        """Whether it has matrices from a map or a road server, which are in kilometres and minutes."""
        return self.has_matrices and bool(self._road_sources.servers or self._road_sources.from_map)

    @property
    def road_sources(self) -> RoadSources:
        return self._road_sources

    @property
    def map_file(self) -> Path | None:
        return self._road_sources.map_file

    def customer(self, place: int) -> Customer:
        return self.customers[place - len(self.depots)]

    def least_visits(self, customer: Customer) -> int:
        """Over the whole horizon, if it is served."""
        in_a_week = min(map(len, customer.patterns)) if customer.patterns else customer.frequency
        return in_a_week * (self.weeks // customer.every)

    def load_unit(self, dimension: int) -> str:
        return self.load_units[dimension] if dimension < len(self.load_units) else ""

    def day_name(self, day: int) -> str | None:
        """Its name in `days`, which is the same in each week."""
        if not self.days:
            return None
        return OVERFLOW if day == self.day_count else self.days[self.weekday(day)]

    def weekday(self, day: int) -> int:
        return day % self.week_length

    def week_of(self, day: int) -> int:
        """From 1. The overflow day is in the last week."""
        return min(day // self.week_length + 1, self.weeks)

    def day_label(self, day: int) -> str:
        """What tells it from every other day, as in "Tue of week 2"."""
        name = self.day_name(day) or ""
        return f"{name} of week {self.week_of(day)}" if self.weeks > 1 and day < self.day_count else name

    def on_day(self, day: int) -> str:
        """For messages: " on Tue", or nothing in a problem of one day."""
        return f" on {self.day_label(day)}" if self.days else ""

    def depot_of(self, vehicle: VehicleType) -> int:
        return 0 if vehicle.depot is None else self.place_number[vehicle.depot]

    def end_of(self, vehicle: VehicleType) -> int | None:
        """None where a route ends at its last stop."""
        if vehicle.end_depot is not None:
            return self.place_number[vehicle.end_depot]
        return self.depot_of(vehicle) if vehicle.returns else None

    def reload_depots_of(self, vehicle: VehicleType) -> tuple[int, ...]:
        """None for a vehicle that never reloads."""
        named = dict.fromkeys(self.place_number[name] for name in vehicle.reload_depots or ())
        return (tuple(named) or (self.depot_of(vehicle),)) if vehicle.most_reloads else ()

    def hours_of(self, vehicle: VehicleType) -> tuple[float, float]:
        """Earliest departure and latest end: the shift within the depots' windows. May be empty."""
        shift, start, end = (
            vehicle.shift or ANY_TIME[0],
            self._window(self.depot_of(vehicle)),
            self._window(self.end_of(vehicle)),
        )
        opens, closes = max(shift[0], start[0]), min(shift[1], end[1])
        if end[0] > closes:
            return max(opens, end[0]), closes
        return opens, min(closes, start[1]) if opens > start[1] else closes

    def depot_limits(self, vehicle: VehicleType) -> tuple[float, float]:
        """The latest departure and the earliest end, which the hours do not imply where a route ends elsewhere."""
        start, end = self.depot_of(vehicle), self.end_of(vehicle)
        return (math.inf, 0.0) if start == end else (self._window(start)[1], self._window(end)[0])

    def _window(self, depot: int | None) -> tuple[float, float]:
        return (depot is not None and self.depots[depot].window) or ANY_TIME[0]

    def roads_of(self, vehicle: VehicleType) -> "RoadProfile | Problem":
        """What holds its `distances` and `durations`."""
        return self.profiles[vehicle.profile] if self.profiles and vehicle.profile else self

    def pace_of(self, vehicle: VehicleType) -> float:
        """Its travel time for each unit of its `durations`, or without those, of distance."""
        roads = self.roads_of(vehicle)
        return (
            1.0 if roads.durations is not None else (60.0 if roads is self and self.geographic else 1.0) / vehicle.speed
        )

    def runs_on(self, vehicle: VehicleType, day: int) -> bool:
        return vehicle.days is None or day == self.day_count or self.day_name(day) in vehicle.days

    def windows_on(self, customer: Customer, day: int) -> tuple[tuple[float, float], ...]:
        """Sorted, disjoint windows; none when closed. The overflow day has the hours of every day."""
        by_day = customer.windows_by_day
        if by_day is None:
            return _merged(customer.windows) if len(customer.windows) > 1 else customer.windows or ANY_TIME
        return _merged(
            w for name in by_day if day == self.day_count or name == self.day_name(day) for w in by_day[name]
        )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _refuse_repeats("depots and customers", [place.id for place in self.places])
        _refuse_repeats("vehicles", [vehicle.id for vehicle in self.vehicles])
        _refuse_repeats("days", self.days or ())
        if OVERFLOW in (self.days or ()):
            raise ValueError(f"days: {OVERFLOW!r} is the name of the fictitious last day; choose another")
        if self.weeks > 1 and self.days is None:
            raise ValueError("weeks: needs the names of one week's days; add 'days' or remove it")
        refuse_past_limit("days in all the weeks", self.day_count, LIMITS["days"])
        refuse_past_limit("load dimensions", self.dimensions, MAX_DIMENSIONS)
        self._check_travel()
        for number, customer in enumerate(self.customers):
            self._check_customer(f"customers[{number}] (id {customer.id!r})", customer)
        self._check_shipments()
        for number, vehicle in enumerate(self.vehicles):
            self._check_vehicle(f"vehicles[{number}] (id {vehicle.id!r})", vehicle)
        return self

    def _check_travel(self) -> None:
        matrices = {"distances": self.distances, "durations": self.durations}
        matrices |= {
            f"profiles.{name}.{key}": own for name, roads in (self.profiles or {}).items() for key, own in roads
        }
        for key, matrix in matrices.items():
            if matrix is not None and len(matrix) != len(self.places):
                raise ValueError(
                    f"{key}: has {len(matrix)} rows and columns, but there are {len(self.places)} places; "
                    "give one for each depot, then one for each customer"
                )
        if self.distances is None and any(vehicle.profile is None for vehicle in self.vehicles):
            for place in self.places:
                if (place.lat if self.geographic else place.x) is None:
                    wanted = "lat and lon" if self.geographic else "x and y"
                    raise ValueError(
                        f"place {place.id!r}: has no {wanted}; "
                        "give all places the same kind of position, or give a distances matrix"
                    )

    def _check_customer(self, where: str, customer: Customer) -> None:
        for key, load in (("demand", customer.demand), ("pickup", customer.pickup)):
            if load != (0,):
                _refuse_other_length(f"{where}.{key}", load, self.dimensions, "load dimension")
        if customer.vehicles is not None:
            _refuse_unknown(f"{where}.vehicles", customer.vehicles, self.vehicle_number)
        if self.days is None:
            for key in customer.model_fields_set.intersection(PERIODIC_KEYS):
                if getattr(customer, key) != Customer.model_fields[key].default:
                    raise ValueError(f"{where}.{key}: needs a problem of several days; add 'days' or remove it")
            return
        if self.weeks % customer.every:
            raise ValueError(f"{where}.every: {_every_fault(customer.every, self.weeks)}")
        if customer.windows and customer.windows_by_day is not None:
            raise ValueError(f"{where}: has both windows and windows_by_day; keep one of the two")
        _refuse_unknown(f"{where}.windows_by_day", customer.windows_by_day or (), self.days)
        for pattern in customer.patterns or ():
            _refuse_unknown(f"{where}.patterns", pattern, self.days)
            _refuse_repeats(f"{where}.patterns", pattern)
        for key, values in (("visit_cost", customer.visit_cost), ("daily_demand", customer.daily_demand)):
            if values is not None and len(values) > 1:
                _refuse_other_length(f"{where}.{key}", values, len(self.days), "day")

    def _check_shipments(self) -> None:
        if fault := first_shipment_fault(self.customers, [depot.id for depot in self.depots]):
            number, text = fault
            raise ValueError(f"customers[{number}] (id {self.customers[number].id!r}).pickup_from: {text}")

    def _check_vehicle(self, where: str, vehicle: VehicleType) -> None:
        if vehicle.capacity is not None:
            _refuse_other_length(f"{where}.capacity", vehicle.capacity, self.dimensions, "load dimension")
        for key in ("depot", "end_depot"):
            if (name := getattr(vehicle, key)) is not None:
                _refuse_unknown(f"{where}.{key}", [name], [depot.id for depot in self.depots])
        _refuse_unknown(f"{where}.reload_depots", vehicle.reload_depots or (), [depot.id for depot in self.depots])
        awaited = _AWAITED.get()
        if vehicle.profile is not None and awaited is not None and vehicle.profile not in awaited:
            if not self.profiles:
                raise ValueError(
                    f"{where}.profile: {vehicle.profile!r} is not defined; give its matrices under 'profiles', "
                    f"a map with --map FILE, or its road server with --osrm {vehicle.profile}=URL"
                )
            _refuse_unknown(f"{where}.profile", [vehicle.profile], self.profiles)
        if vehicle.days is not None:
            if self.days is None:
                raise ValueError(f"{where}.days: needs a problem of several days; add 'days' or remove it")
            _refuse_unknown(f"{where}.days", vehicle.days, self.days)


@contextmanager
def awaiting_profiles(names: Container[str] | None) -> Iterator[None]:
    """Within the block, vehicles may name these profiles, or with None any, before their roads are fetched."""
    token = _AWAITED.set(names)
    try:
        yield
    finally:
        _AWAITED.reset(token)


def refuse_past_limit(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(f"{what}: {count:,} is more than the limit of {limit:,}; split the problem")


def _every_fault(every: int, weeks: int) -> str:
    divisors = ", ".join(str(number) for number in range(1, weeks + 1) if weeks % number == 0)
    longer = math.lcm(every, weeks)
    other_fix = f", or set weeks to {longer}" if longer <= MAX_WEEKS else ""
    return f"{every} does not divide weeks ({weeks}), so its visits would not repeat; use one of: {divisors}{other_fix}"


def _refuse_repeats(where: str, names: Iterable[str]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise ValueError(f"{where}: duplicate id {name!r}; use each once")
        seen.add(name)


def _refuse_unknown(where: str, names: Iterable[str], known: Iterable[str]) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"{where}: {name!r} is not defined; {suggestion(name, known)}")


def _refuse_other_length(where: str, values: tuple[float, ...], length: int, unit: str) -> None:
    if len(values) != length:
        raise ValueError(f"{where}: has {len(values)} of the {length} numbers needed; give one for each {unit}")


def _merged(windows: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    merged: list[tuple[float, float]] = []
    for opens, closes in sorted(windows):
        if merged and opens <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(closes, merged[-1][1]))
        else:
            merged.append((opens, closes))
    return tuple(merged)
