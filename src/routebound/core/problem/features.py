"""The features that a problem may use. Each method and bound declares which it supports, and meets no others."""

from enum import Enum
from typing import NamedTuple

from pydantic import BaseModel

from routebound.core.problem.keys import declared


class Feature(Enum):
    """Each with its name in messages. A key names its feature on its own field."""

    CAPACITY = "capacity"
    MIXED_FLEET = "vehicle counts and costs"
    DEPOTS = "several depots"
    MATRICES = "matrices"
    WINDOWS = "time windows"
    SOFT_WINDOWS = "soft windows"
    OPTIONAL = "optional customers"
    ACCESS = "vehicle access"
    MAX_DISTANCE = "distance limits"
    MAX_DURATION = "duration limits"
    MAX_STOPS = "max_stops"
    WAGES = "wages (time_cost)"
    OVERTIME = "overtime (regular_duration, overtime_cost)"
    END_DEPOT = "end_depot"
    OPEN_ROUTES = "open routes (returns)"
    BREAKS = "breaks"
    SETUP = "time to park (setup)"
    SKILLS = "skills"
    PRIORITY = "priority"
    PROFILES = "profiles"
    TRIPS = "several trips (max_trips)"
    LOAD_FIRST = "load_first"
    UNLOAD_LAST = "unload_last"
    RELEASE = "release times"
    PICKUPS = "returns (pickup)"
    SHIPMENTS = "shipments (pickup_from)"
    WEEKS = "several days"
    STOCK = "stock"
    RHYTHMS = "cycles of weeks (weeks, every)"
    SAME_VEHICLE = "same_vehicle"
    HORIZON_COST = "horizon_cost"
    CHANGE_COST = "a change cost"


# Groups for declarations. They list their members, so that a new feature is in none until it is put there.
FLEET_RULES = frozenset({Feature.CAPACITY, Feature.MIXED_FLEET, Feature.DEPOTS, Feature.MATRICES, Feature.ACCESS})
ROUTE_LIMITS = frozenset({Feature.MAX_DISTANCE, Feature.MAX_DURATION})
DAY_RULES = FLEET_RULES | ROUTE_LIMITS | {Feature.WINDOWS, Feature.SOFT_WINDOWS, Feature.OPTIONAL}
DRIVER_TIME = frozenset({Feature.WAGES, Feature.OVERTIME, Feature.BREAKS, Feature.SETUP})
ROUTE_ENDS = frozenset({Feature.END_DEPOT, Feature.OPEN_ROUTES})
DRIVER_RULES = DRIVER_TIME | ROUTE_ENDS | {Feature.MAX_STOPS, Feature.SKILLS, Feature.PRIORITY, Feature.PROFILES}
END_RELOADS = frozenset({Feature.LOAD_FIRST, Feature.UNLOAD_LAST})
LOAD_RULES = END_RELOADS | {Feature.TRIPS, Feature.RELEASE, Feature.PICKUPS, Feature.SHIPMENTS}
WEEK_RULES = frozenset({Feature.WEEKS, Feature.STOCK})
CYCLE_RULES = frozenset({Feature.RHYTHMS, Feature.SAME_VEHICLE, Feature.HORIZON_COST})


class Support(NamedTuple):
    """A bound `relaxes` a feature that it ignores wholly or in part, where that can only lower it."""

    handles: frozenset[Feature]
    relaxes: frozenset[Feature] = frozenset()

    def lacks(self, used: frozenset[Feature]) -> list[Feature]:
        return [feature for feature in Feature if feature in used - self.handles - self.relaxes]


# What the papers model. Skills are no more than access.
AS_PUBLISHED = Support(DAY_RULES | {Feature.SKILLS})
AS_PUBLISHED_WEEK = Support(AS_PUBLISHED.handles | WEEK_RULES)
WITH_RHYTHMS = Support(AS_PUBLISHED_WEEK.handles | {Feature.RHYTHMS})


def features_of(problem: BaseModel) -> frozenset[Feature]:
    """The features of the keys that are not at their default, in the problem or in any of its parts."""
    used = set()
    for parts in filter(None, [(problem,), *(getattr(problem, key) for key in ("depots", "customers", "vehicles"))]):
        part_type: type[BaseModel] = type(parts[0])
        for name, key in declared(part_type).items():
            default = part_type.model_fields[name].default
            values = (getattr(part, name) for part in parts)
            if key.feature and any(value is not None if default is None else value != default for value in values):
                used.add(key.feature)
    return frozenset(used)


def named(features: list[Feature]) -> str:
    return " or ".join(feature.value for feature in features)
