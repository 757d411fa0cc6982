"""The parts of a problem: depots, customers, vehicle types and the weights of the cost.

The `Key` on a field is all that features, cost terms, conditioning and sheets need to know of it.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StrictBool, model_validator

from routebound.core.problem.features import Feature
from routebound.core.problem.fields import Coordinate, Count, Matrix, Name, Number, Numbers, Window
from routebound.core.problem.keys import Key, Kind, PlainColumn, Price
from routebound.core.tolerance import heuristic_limit, heuristic_time

MAX_BREAKS = 8


class FrozenDict(dict[str, Any]):
    """A dict that refuses changes, yet pickles and serialises like any other."""

    def _refuse(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("a problem cannot be changed; use replace()")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return type(self), (dict(self),)


# Text that no method reads, such as an address or a phone number. Outputs pass it on.
Info = Annotated[Annotated[Mapping[str, str], AfterValidator(FrozenDict)] | None, Key()]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some keys changed."""
        return type(self)(**{key: getattr(self, key) for key in self.model_fields_set} | changes)


class Place(Part):
    id: Annotated[Name, Key(kind=Kind.TEXT)]
    name: Annotated[str | None, Key(kind=Kind.TEXT)] = None
    x: Coordinate | None = None
    y: Coordinate | None = None
    lat: Annotated[Coordinate, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Coordinate, Field(ge=-180, le=180)] | None = None
    info: Info = None

    @model_validator(mode="after")
    def _whole_coordinates(self) -> Self:
        if (self.x is None) != (self.y is None) or (self.lat is None) != (self.lon is None):
            raise ValueError("has half a position; give both x and y, or both lat and lon")
        if self.x is not None and self.lat is not None:
            raise ValueError("has two positions; keep x and y, or lat and lon")
        return self


class Depot(Place):
    """Where routes start and end."""

    window: Annotated[Window | None, Key(Feature.WINDOWS, Kind.WINDOWS)] = None


class Appointment(Part):
    """When a customer is visited, and by which vehicle. It may name a day or a vehicle that is no more."""

    vehicle: Name
    unit: Annotated[Count, Field(ge=1)] = 1
    day: Name | None = None
    week: Annotated[Count, Field(ge=1)] = 1


class Customer(Place):
    """A place to visit. The keys from `frequency` on need a problem with `days`."""

    demand: Annotated[Numbers, Key(Feature.CAPACITY, Kind.LOAD)] = (0.0,)
    service: Annotated[
        Number, Key(kind=Kind.STOP_TIME, column=PlainColumn("Minutes spent at the stop.", offered=True))
    ] = 0.0
    windows: Annotated[tuple[Window, ...], Key(Feature.WINDOWS, Kind.WINDOWS)] = ()
    preferred: Annotated[Window | None, Key(Feature.SOFT_WINDOWS, Kind.SOFT_WINDOW)] = None
    early_cost: Annotated[
        Number,
        Key(
            Feature.SOFT_WINDOWS,
            Kind.COST_PER_TIME,
            PlainColumn(
                "The cost of each minute that service starts before preferred_from.",
                "early penalty, costo anticipo, custo antecipacao, cout avance",
            ),
            price=Price("earliness", "Early service", "penalty"),
        ),
    ] = 0.0
    late_cost: Annotated[
        Number,
        Key(
            Feature.SOFT_WINDOWS,
            Kind.COST_PER_TIME,
            PlainColumn(
                "The cost of each minute that service starts after preferred_to.",
                "late penalty, costo retraso, custo atraso, cout retard",
            ),
            price=Price("lateness", "Late service", "penalty"),
        ),
    ] = 0.0
    skip_cost: Annotated[
        Number | None,
        Key(
            Feature.OPTIONAL,
            Kind.COST,
            PlainColumn(
                "Makes the customer optional, at this price.",
                "skip penalty, costo omision, custo omissao, cout omission",
            ),
            price=Price("skips", "Skipped customers"),
        ),
    ] = None
    vehicles: Annotated[tuple[Name, ...] | None, Key(Feature.ACCESS, Kind.TEXT)] = None
    skills: Annotated[
        tuple[Name, ...],
        Key(
            Feature.SKILLS,
            Kind.WORDS,
            PlainColumn("Words such as chilled, with commas between them. Only a vehicle that has them all may call."),
        ),
    ] = ()
    priority: Annotated[Count, Key(Feature.PRIORITY, Kind.WHOLE_NUMBER)] = 0
    release: Annotated[
        Number,
        Key(
            Feature.RELEASE,
            Kind.TIME_OF_DAY,
            PlainColumn(
                "When its goods are ready at the depot. The trip that carries them is not loaded earlier.", offered=True
            ),
        ),
    ] = 0.0
    pickup: Annotated[Numbers, Key(Feature.PICKUPS, Kind.LOAD)] = (0.0,)
    pickup_from: Annotated[Name | None, Key(Feature.SHIPMENTS, Kind.TEXT)] = None
    setup: Annotated[
        Number,
        Key(
            Feature.SETUP,
            Kind.STOP_TIME,
            PlainColumn(
                "Minutes to park, spent on arrival. Orders that follow each other at one address spend them once.",
                "setup time, set up time, parking time, time to park, parking duration, parkzeit, rustzeit,"
                " tiempo estacionamiento, tiempo aparcamiento, tempo estacionamento, temps stationnement",
            ),
        ),
    ] = 0.0
    former_visits: Annotated[tuple[Appointment, ...], Key()] = ()
    change_cost: Annotated[Number, Key(Feature.CHANGE_COST, Kind.COST, price=Price("changes", "Changes"))] = 0.0

    frequency: Annotated[Count, Field(ge=1), Key(Feature.WEEKS, Kind.WHOLE_NUMBER)] = 1
    min_gap: Annotated[Count, Field(ge=1), Key(Feature.WEEKS, Kind.WHOLE_NUMBER)] = 1
    patterns: Annotated[
        Annotated[tuple[Annotated[tuple[Name, ...], Field(min_length=1)], ...], Field(min_length=1)] | None,
        Key(Feature.WEEKS, Kind.TEXT),
    ] = None
    windows_by_day: Annotated[
        Annotated[Mapping[Name, tuple[Window, ...]], AfterValidator(FrozenDict)] | None,
        Key(Feature.WEEKS, Kind.WINDOWS),
    ] = None
    visit_cost: Annotated[Numbers, Key(Feature.WEEKS, Kind.COST, price=Price("visits", "Visits"))] = (0.0,)
    daily_demand: Annotated[Numbers | None, Key(Feature.STOCK, Kind.LOAD)] = None
    initial_inventory: Annotated[
        Number,
        Key(
            Feature.STOCK,
            Kind.LOAD,
            PlainColumn("The stock before the first day.", "initial stock, inventario inicial, estoque inicial"),
        ),
    ] = 0.0
    desired_quantity: Annotated[
        Number | None,
        Key(
            Feature.STOCK,
            Kind.LOAD,
            PlainColumn("What a visit should take.", "cantidad deseada, quantidade desejada, quantite souhaitee"),
        ),
    ] = None
    shortage_cost: Annotated[
        Number,
        Key(
            Feature.STOCK,
            Kind.COST_PER_LOAD,
            PlainColumn(
                "The cost of each unit that a visit takes below desired_quantity.",
                "costo faltante, custo falta, cout manque",
            ),
            price=Price("shortage", "Shortage"),
        ),
    ] = 0.0
    excess_cost: Annotated[
        Number,
        Key(
            Feature.STOCK,
            Kind.COST_PER_LOAD,
            PlainColumn(
                "The cost of each unit that a visit takes above desired_quantity.",
                "costo exceso, custo excesso, cout exces",
            ),
            price=Price("excess", "Excess"),
        ),
    ] = 0.0
    holding_cost: Annotated[
        Number,
        Key(
            Feature.STOCK,
            Kind.COST_PER_LOAD,
            PlainColumn(
                "The cost of a unit of stock left at the end of a day.",
                "costo inventario, custo estoque, cout stockage",
            ),
            price=Price("holding", "Stock held"),
        ),
    ] = 0.0
    overdue: Annotated[
        StrictBool, Key(Feature.WEEKS, Kind.YES_OR_NO, PlainColumn("In a week: yes puts it ahead of every priority."))
    ] = False
    every: Annotated[Count, Field(ge=1), Key(Feature.RHYTHMS, Kind.WHOLE_NUMBER)] = 1
    same_vehicle: Annotated[
        StrictBool,
        Key(Feature.SAME_VEHICLE, Kind.YES_OR_NO, PlainColumn("Yes: one and the same vehicle makes all its visits.")),
    ] = False

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.preferred is None and (self.early_cost or self.late_cost):
            raise ValueError("has early_cost or late_cost but no preferred window; add preferred: [from, to]")
        if self.desired_quantity is None and (self.shortage_cost or self.excess_cost):
            raise ValueError("has shortage_cost or excess_cost but no desired_quantity; add it")
        if self.change_cost and not self.former_visits:
            raise ValueError("has a change_cost but no former_visits; add them, or use --start PLAN --change-cost X")
        if self.has_stock and any(self.demand):
            raise ValueError("has both demand and stock; keep demand, or daily_demand and initial_inventory")
        if self.patterns is not None and self.frequency > 1 and any(len(p) < self.frequency for p in self.patterns):
            raise ValueError(f"has a pattern of fewer days than its frequency {self.frequency}; keep one of the two")
        if self.patterns is not None and self.min_gap > 1:
            raise ValueError("has both patterns and min_gap; keep one of the two")
        return self

    @property
    def has_stock(self) -> bool:
        return self.daily_demand is not None or self.initial_inventory > 0

    @property
    def has_soft_window(self) -> bool:
        return bool(self.early_cost or self.late_cost)


PERIODIC_KEYS = tuple(Customer.model_fields)[tuple(Customer.model_fields).index("frequency") :]


class Break(Part):
    """A rest that starts inside its window. A route that ends by then, or leaves late enough, needs none."""

    duration: Annotated[Number, Field(gt=0)]
    window: Annotated[Window, Key(Feature.BREAKS, Kind.WINDOWS)]

    @property
    def excused_from(self) -> float:
        """The earliest departure that needs no such break."""
        return self.window[0] + self.duration


class VehicleType(Part):
    """Vehicles that are alike. Without `count` there are as many as needed."""

    id: Annotated[Name, Key(kind=Kind.TEXT)]
    count: Annotated[Count | None, Key(Feature.MIXED_FLEET, Kind.WHOLE_NUMBER)] = None
    capacity: Annotated[Numbers | None, Key(Feature.CAPACITY, Kind.LOAD)] = None
    fixed_cost: Annotated[
        Number,
        Key(
            Feature.MIXED_FLEET,
            Kind.COST,
            PlainColumn(
                "The cost of a route.",
                "costo fijo, coste fijo, custo fixo, cout fixe, cost per day, cost per route",
                offered=True,
            ),
            price=Price("fleet", "Vehicles used", "fleet"),
        ),
    ] = 0.0
    distance_cost: Annotated[
        Number,
        Key(
            Feature.MIXED_FLEET,
            Kind.COST_PER_DISTANCE,
            PlainColumn("The cost of a unit of distance.", offered=True),
            price=Price("distance", "Distance", "distance"),
        ),
    ] = 1.0
    speed: Annotated[Number, Field(gt=0)] = 1.0
    depot: Annotated[Name | None, Key(Feature.DEPOTS, Kind.TEXT)] = None
    shift: Annotated[Window | None, Key(Feature.WINDOWS, Kind.WINDOWS)] = None
    days: Annotated[tuple[Name, ...] | None, Key(Feature.WEEKS, Kind.TEXT)] = None
    max_distance: Annotated[
        Number | None, Key(Feature.MAX_DISTANCE, Kind.DISTANCE, PlainColumn("The longest that a route may be."))
    ] = None
    max_duration: Annotated[
        Number | None, Key(Feature.MAX_DURATION, Kind.DURATION, PlainColumn("The longest that a route may last."))
    ] = None
    max_stops: Annotated[
        Annotated[Count, Field(ge=1)] | None,
        Key(Feature.MAX_STOPS, Kind.WHOLE_NUMBER, PlainColumn("The most customers on a route.")),
    ] = None
    time_cost: Annotated[
        Number,
        Key(
            Feature.WAGES,
            Kind.WAGE,
            PlainColumn("The pay a minute on duty, with waiting and breaks. Or use a column named cost per hour."),
            price=Price("time", "Time on duty", "fleet"),
        ),
    ] = 0.0
    regular_duration: Annotated[
        Number | None,
        Key(Feature.OVERTIME, Kind.DURATION, PlainColumn("The time on duty after which overtime starts.")),
    ] = None
    overtime_cost: Annotated[
        Number,
        Key(
            Feature.OVERTIME,
            Kind.WAGE,
            PlainColumn("The extra pay for a minute of overtime. Or use a column named overtime cost per hour."),
            price=Price("overtime", "Overtime", "fleet"),
        ),
    ] = 0.0
    end_depot: Annotated[Name | None, Key(Feature.END_DEPOT, Kind.TEXT)] = None
    returns: Annotated[StrictBool, Key(Feature.OPEN_ROUTES, Kind.YES_OR_NO)] = True
    breaks: Annotated[tuple[Break, ...], Field(max_length=MAX_BREAKS), Key(Feature.BREAKS, Kind.BREAKS)] = ()
    skills: Annotated[
        tuple[Name, ...], Key(Feature.SKILLS, Kind.WORDS, PlainColumn("What it can do, with commas between the words."))
    ] = ()
    profile: Annotated[
        Name | None,
        Key(
            Feature.PROFILES,
            Kind.TEXT,
            PlainColumn("The name of its own roads.", "routing profile, road profile, osrm profile"),
        ),
    ] = None
    max_trips: Annotated[Count, Field(ge=1), Key(Feature.TRIPS, Kind.WHOLE_NUMBER)] = 1
    reload_depots: Annotated[Annotated[tuple[Name, ...], Field(min_length=1)] | None, Key(Feature.TRIPS, Kind.TEXT)] = (
        None
    )
    reload_time: Annotated[
        Number, Key(Feature.TRIPS, Kind.STOP_TIME, PlainColumn("The minutes that a reload takes.", offered=True))
    ] = 0.0
    horizon_cost: Annotated[
        Number,
        Key(
            Feature.HORIZON_COST,
            Kind.COST,
            PlainColumn("The lease or the salary: paid once for each vehicle that drives on any day of the plan."),
            price=Price("horizon", "Leases and salaries", "fleet"),
        ),
    ] = 0.0
    info: Info = None
    load_first: Annotated[
        StrictBool,
        Key(
            Feature.LOAD_FIRST,
            Kind.YES_OR_NO,
            PlainColumn(
                "Yes: it leaves empty, and first loads at one of its reload_depots.",
                "loads first, starts empty, start empty, leaves empty, sale vacio, sai vazio, part a vide",
            ),
        ),
    ] = False
    unload_last: Annotated[
        StrictBool,
        Key(
            Feature.UNLOAD_LAST,
            Kind.YES_OR_NO,
            PlainColumn(
                "Yes: it ends empty, and last unloads at one of its reload_depots.",
                "unloads last, ends empty, end empty, returns empty, return empty, vuelve vacio, volta vazio",
            ),
        ),
    ] = False

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.end_depot is not None and not self.returns:
            raise ValueError("has an end_depot but returns: false; keep one of the two")
        if self.overtime_cost and self.regular_duration is None:
            raise ValueError("has overtime_cost but no regular_duration; add the time after which overtime starts")
        return self

    @model_validator(mode="after")
    def _breaks_fit(self) -> Self:
        """Float error is forgiven, so that a break of 0.2 from 0.1 is over by 0.3."""
        opens, closes = self.shift or (0.0, math.inf)
        free_from = 0.0
        for number, rest in enumerate(self.breaks):
            too_long = f"breaks[{number}] lasts {rest.duration:g}, longer than"
            if opens + rest.duration > heuristic_time(closes):
                raise ValueError(f"{too_long} the shift ({closes - opens:g}); shorten it")
            if rest.duration > heuristic_limit(self.max_duration or math.inf):
                raise ValueError(f"{too_long} max_duration ({self.max_duration:g}); shorten it")
            if free_from > heuristic_time(rest.window[1]):
                raise ValueError(
                    f"breaks[{number}] must start by {rest.window[1]:g}, but the one before it lasts until at least "
                    f"{free_from:g}; list the breaks in order, with room for each"
                )
            free_from = max(free_from, rest.window[0]) + rest.duration
        return self

    @property
    def most_reloads(self) -> int:
        return self.max_trips - 1 + self.load_first + self.unload_last

    def may_call(self, customer: Customer) -> bool:
        named = customer.vehicles is None or self.id in customer.vehicles
        return named and all(skill in self.skills for skill in customer.skills)


class RoadProfile(Part):
    """The roads of some vehicle types. Without `durations`, time is distance over speed."""

    distances: Matrix
    durations: Matrix | None = None

    def between(self, places: Any) -> "RoadProfile":
        return RoadProfile.model_construct(
            **{key: matrix[places][:, places] for key, matrix in self if matrix is not None}
        )


class Weights(Part):
    """Multipliers of the three criteria in the cost."""

    distance: Number = 1.0
    fleet: Number = 1.0
    penalty: Number = 1.0
