"""The bounds that can be asked for by name, and which features each handles or relaxes."""

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem.features import (
    CYCLE_RULES,
    DAY_RULES,
    DRIVER_RULES,
    DRIVER_TIME,
    LOAD_RULES,
    ROUTE_LIMITS,
    WEEK_RULES,
    Feature,
    Support,
    named,
)
from routebound.core.problem.fields import suggestion
from routebound.evaluation.data import ProblemData

_RULES = DAY_RULES | DRIVER_RULES | WEEK_RULES | {Feature.RHYTHMS}
# What ties one day's vehicles to another's, or to those of the plan before.
UNIT_RULES = CYCLE_RULES - {Feature.RHYTHMS} | {Feature.CHANGE_COST}


def _relaxing(*features: Feature) -> Support:
    """All price some of the time on duty and of the rules of loads, and none places breaks.

    None tells the vehicles of a type apart.
    """
    return Support(_RULES - {*features} - DRIVER_TIME, DRIVER_TIME | LOAD_RULES | UNIT_RULES | {*features})


_ON_ARCS = _relaxing(*ROUTE_LIMITS, Feature.MAX_STOPS, Feature.WINDOWS, Feature.SOFT_WINDOWS, Feature.STOCK)
_IN_LABELS = LOAD_RULES - {Feature.SHIPMENTS} | {Feature.SETUP}
_ON_TRIPS = _relaxing(Feature.MAX_DURATION, Feature.STOCK)
_ON_ROUTES = Support(_ON_TRIPS.handles | _IN_LABELS, _ON_TRIPS.relaxes - _IN_LABELS)

BOUNDS = {
    "auto": _ON_ROUTES,
    "instant": _ON_ARCS,
    "radial": _ON_ARCS,
    "arc-lp": _ON_ARCS,
    "ascent": _relaxing(
        *ROUTE_LIMITS, Feature.MAX_STOPS, Feature.CAPACITY, Feature.WINDOWS, Feature.SOFT_WINDOWS, Feature.STOCK
    ),
    "columns": _ON_ROUTES,
    "no-windows": _relaxing(Feature.WINDOWS, Feature.SOFT_WINDOWS, Feature.MAX_DURATION, Feature.STOCK),
}
# Trying every route is a part of `auto` and `exact`, and has no name of its own to ask for.
EXHAUSTIVE = Support(DAY_RULES | DRIVER_RULES)


def priced_exactly(data: ProblemData) -> bool:
    """Whether branch and price ends at the optimum, however many routes there are to choose from.

    It takes the least load where stock makes it vary, does not place breaks or pair shipments, and does not tell units
    apart. It may miss some of the waiting that soft windows, or several windows, bring.
    """
    vehicles = data.vehicles
    waiting_counts = data.paid or np.isfinite(vehicles["max_duration"]).any()
    hides_waiting = data.soft or data.sites[0].windows.shape[1] > 1
    relaxed = data.features & {Feature.STOCK, Feature.BREAKS, Feature.SHIPMENTS, *UNIT_RULES}
    return not (relaxed or (waiting_counts and hides_waiting))


def require_bound(name: str, used: frozenset[Feature]) -> None:
    suited = [key for key, support in BOUNDS.items() if not support.lacks(used)]
    if name not in BOUNDS:
        raise InputError(f"there is no bound {name!r}; {suggestion(name, suited)}")
    if name not in suited:
        raise InputError(
            f"bound {name!r} cannot handle {named(BOUNDS[name].lacks(used))}; use one of: {', '.join(suited)}"
        )
