"""Work out which of the search's code a problem needs."""

import numpy as np

from routebound.core.problem.features import END_RELOADS
from routebound.core.tolerance import SINGLE_PRECISION_ERROR
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.data import ProblemData
from routebound.heuristics.search.layout import Shape
from routebound.heuristics.search.neighbours import ShortLegs
from routebound.heuristics.search.units import SearchFleet

# An estimate adds up two distances in single precision, each of them rounded twice and then lowered.
_ROUNDINGS_IN_AN_ESTIMATE = 5


def shape_of(
    source: ProblemData, day: RouteData, fleet: SearchFleet, legs: ShortLegs, mixed: bool, keeps: bool
) -> Shape:
    """Each field has a plain Python type, as any other would compile the kernels again."""
    vehicles = day.vehicles
    longest_leg_cost = source.scale.distance.longest * vehicles["distance_cost"].max()
    distance_rates = vehicles["distance_cost"] + vehicles["time_cost"] * vehicles["pace"]
    # A move may hold a few emptied routes open while it starts others.
    slots_a_day = np.clip(fleet.size.sum(axis=1).max(), 1, 2 * source.places)
    exact_timing, needs_schedule = _need_for_schedules(day, source.paid)
    return Shape(
        estimate_error=float(_ROUNDINGS_IN_AN_ESTIMATE * SINGLE_PRECISION_ERROR * longest_leg_cost),
        missing_arc_rate=float(distance_rates.max() or 1.0),
        largest_load=float(day.capacity[:, 0].max()),
        time_per_distance=float(legs.time_per_distance),
        shared_addresses=float(legs.shared_addresses),
        depots=source.depots,
        places=source.places,
        days=source.days,
        week_length=source.week_length,
        first_reload=day.first_reload,
        first_head=len(day.sites.place),
        slots=int(source.days * slots_a_day),
        has_shipments=bool(source.problem.shipments),
        by_unit=fleet.by_unit,
        by_trip=not day.only_delivers,
        end_reloads=bool(source.features & END_RELOADS),
        needs_schedule=needs_schedule,
        timed=needs_schedule or _may_be_late(day) or not day.only_delivers,
        exact_timing=exact_timing,
        paid=source.paid,
        keeps=keeps,
        own_times=day.travel.duration is not day.travel.distance or bool(np.isinf(day.travel.distance).any()),
        mixed=mixed,
    )


def _need_for_schedules(day: RouteData, paid: bool) -> tuple[bool, bool]:
    """Whether a route's totals fall short of its true times as it stands, and whether they do after a splice."""
    sites = day.sites
    reload_windows = day.depot_windows[day.may_reload.any(axis=0)]
    has_later_windows = sites.windows.shape[1] > 1
    may_wait = sites.windows[:, :, 0].any() or day.vehicles["earliest_end"].any()
    may_wait |= sites.release.any() or reload_windows[:, 0].any()
    waits_count = may_wait and (paid or np.isfinite(day.vehicles["max_duration"]).any())
    as_it_stands = day.soft or len(day.breaks) > 0 or (waits_count and has_later_windows)
    after_a_splice = as_it_stands or waits_count or (sites.release.any() and has_later_windows)
    return bool(as_it_stands), bool(after_a_splice)


def _may_be_late(day: RouteData) -> bool:
    closes = np.isfinite(day.sites.windows[:, :, 1]).any() or np.isfinite(day.vehicles["closes"]).any()
    return bool(closes or not day.sites.window_count.all())
