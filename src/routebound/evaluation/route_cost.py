"""The one compiled evaluation of a whole route: its cost, and by how much it breaks the rules.

A route is a vehicle type `kind` and the first `count` of `stops`, which are rows of the sites. A depot is a reload.
"""

import math
from collections.abc import Sequence

import numpy as np

from routebound.evaluation.arrays import RouteData, Vehicle
from routebound.evaluation.duty import duty_pay, least_duty_cost
from routebound.evaluation.legs import drive_leg, on_road
from routebound.evaluation.segments import Segment, duration, end_segment, merge, start_segment, visit_segment
from routebound.jit.kernels import inline, inner, lean_kernel

# The excess of a route whose windows and breaks leave no schedule, where nothing says by how much.
_NO_SCHEDULE = 1.0


def feasible_cost(day: RouteData, kind: int, stops: Sequence[int] | np.ndarray) -> float:
    """For Python: infinite if the route breaks a rule."""
    return cost_if_feasible(day, kind, np.array(stops, dtype=np.int64), len(stops))


@lean_kernel
def cost_if_feasible(day: RouteData, kind: int, stops: np.ndarray, count: int) -> float:
    cost, overload, excess = evaluate_route(day, kind, stops, count)
    return cost if overload == 0 and excess == 0 else math.inf


@inner
def evaluate_route(day: RouteData, kind: int, stops: np.ndarray, count: int) -> tuple[float, float, float]:
    """Cost, overload, and the excess of `schedule_route`. The cost is infinite if the route cannot be driven."""
    if count == 0:
        return 0.0, 0.0, 0.0
    distance, time_cost, excess, drivable = schedule_route(day, kind, stops, count)
    depots = day.sites.depots
    if not drivable or lacks_end_reload(day.vehicles[kind], stops[0] < depots, stops[count - 1] < depots):
        return math.inf, 0.0, 0.0
    cost = driving_cost(day.vehicles[kind], distance) + time_cost
    return cost, route_overload(day, kind, stops, count), excess


@inline
def driving_cost(vehicle: Vehicle, distance: float) -> float:
    """All of a route's cost that does not depend on its times."""
    return vehicle.fixed_cost + vehicle.distance_cost * distance


@inline
def limit_excess(vehicle: Vehicle, route: Segment, visits: int, reloads: int) -> float:
    """By how much a whole route is over its vehicle's limits, added up. No heuristic tests them anywhere else."""
    excess = max(0.0, route.distance - vehicle.max_distance)
    excess += max(0.0, duration(route) - vehicle.max_duration)
    excess += max(0.0, visits - vehicle.max_stops)
    return excess + max(0, -spare_trips(vehicle, reloads))


@inline
def lacks_end_reload(vehicle: Vehicle, begins_with_reload: bool, ends_with_reload: bool) -> bool:
    return (vehicle.load_first != 0 and not begins_with_reload) or (vehicle.unload_last != 0 and not ends_with_reload)


@inline
def spare_trips(vehicle: Vehicle, reloads: int) -> int:
    """How many more trips a route with so many reloads may make."""
    return vehicle.max_reloads - reloads


@inner
def route_overload(day: RouteData, kind: int, stops: np.ndarray, count: int) -> float:
    """Added up over the trips and the load dimensions. Infinite if a delivery does not follow its pickup."""
    total = 0.0
    first = 0
    for end in range(count + 1):
        if end == count or stops[end] < day.sites.depots:
            for dimension in range(day.capacity.shape[1]):
                peak = _peak_load(day, stops, first, end, dimension)
                total += max(0.0, peak - day.capacity[kind, dimension]) if peak < math.inf else math.inf
            first = end + 1
    return total


@inline
def _peak_load(day: RouteData, stops: np.ndarray, first: int, end: int, dimension: int) -> float:
    """The most on board during the trip `stops[first:end]`, found from its end back."""
    sites = day.sites
    load = 0.0
    for position in range(first, end):
        load += sites.pickup[stops[position], dimension]
        day.loaded[position] = 0.0
    peak = load
    for position in range(end - 1, first - 1, -1):
        row = stops[position]
        load += sites.demand[row, dimension] - sites.pickup[row, dimension] - day.loaded[position]
        peak = max(peak, load)
        if sites.pickup_place[row] >= 0:
            source = position - 1
            while source >= first and stops[source] != sites.pickup_place[row]:
                source -= 1
            if source < first:
                return math.inf
            day.loaded[source] += sites.demand[row, dimension]
    return peak


@inner
def schedule_route(day: RouteData, kind: int, stops: np.ndarray, count: int) -> tuple[float, float, float, bool]:
    """The distance; the cost of the best times; all that is over a limit; and whether the route can be driven.

    Segments give the answer where each stop has one hard window and there is no break.
    """
    vehicle = day.vehicles[kind]
    reloads, release = _lay_out_rows(day, vehicle, stops, count)
    opens = max(vehicle.opens, release)
    route, lateness, drivable = _merge_stops(day, kind, count, opens)
    without_waiting = Segment(route.distance, route.busy, 0.0, 0.0)
    if lateness > 0:
        route = without_waiting
    excess = lateness + limit_excess(vehicle, route, count - reloads, reloads)
    unavoidable = lateness + limit_excess(vehicle, without_waiting, count - reloads, reloads)
    time_cost = duty_pay(vehicle, duration(route))
    # Later windows may mean less waiting.
    may_wait_less = day.sites.windows.shape[1] > 1 and (excess > 0 or time_cost > duty_pay(vehicle, route.busy))
    has_breaks = vehicle.end_break > vehicle.first_break
    if (unavoidable == 0 and may_wait_less) or (excess == 0 and (day.soft or has_breaks)):
        least = least_duty_cost(day, kind, day.rows, count, opens)
        if least < math.inf:
            return route.distance, least, 0.0, drivable
        excess = excess if excess > 0 else _NO_SCHEDULE
    return route.distance, time_cost, excess, drivable


@inline
def _lay_out_rows(day: RouteData, vehicle: Vehicle, stops: np.ndarray, count: int) -> tuple[int, float]:
    """Fill `day.rows`, in which each reload has a row of its own, and so is timed as a customer is.

    Returns the number of reloads, and when the first trip's goods are ready.
    """
    sites = day.sites
    reloads = 0
    release = 0.0
    for position in range(count - 1, -1, -1):
        row = int(stops[position])
        if row >= sites.depots:
            release = max(release, sites.release[row])
        else:
            # A route with more reloads than there are rows is over its limit, whatever its times.
            if day.first_reload + reloads < len(sites.place):
                row = _fill_reload_row(day, vehicle, day.first_reload + reloads, row, release)
            reloads += 1
            release = 0.0
        day.rows[position] = row
    return reloads, release


@inline
def _fill_reload_row(day: RouteData, vehicle: Vehicle, row: int, depot: int, release: float) -> int:
    sites = day.sites
    opens, closes = reload_window(day.depot_windows, depot, release)
    sites.place[row] = depot
    sites.service[row] = vehicle.reload_time
    sites.window_count[row] = opens <= closes
    for window in range(sites.windows.shape[1]):
        sites.windows[row, window, 0] = opens
        sites.windows[row, window, 1] = closes
    return row


@inline
def reload_window(depot_windows: np.ndarray, depot: int, release: float) -> tuple[float, float]:
    """When a reload can start, for a trip whose goods are ready at `release`. May be empty."""
    return max(depot_windows[depot, 0], release), depot_windows[depot, 1]


@inline
def _merge_stops(day: RouteData, kind: int, count: int, opens: float) -> tuple[Segment, float, bool]:
    """The route `day.rows` as one segment, its lateness, and whether it has roads and access. Fills `day.offsets`."""
    vehicle = day.vehicles[kind]
    route = start_segment(vehicle, opens)
    lateness = max(0.0, opens - max(vehicle.opens, vehicle.last_departure))
    here = vehicle.start
    drivable = True
    for position in range(count + 1):
        is_end = position == count
        place = vehicle.end if is_end else day.sites.place[day.rows[position]]
        is_reload = not is_end and place < day.sites.depots
        profile = vehicle.reload_profile if is_reload else vehicle.profile
        length, drive = drive_leg(day.travel, profile, vehicle.pace, here, place)
        drivable &= length < math.inf
        drivable &= day.may_reload[kind, place] if is_reload else day.allowed[kind, place]
        arrival = route.ready + drive
        visit = end_segment(vehicle) if is_end else visit_segment(day.sites, day.rows[position], arrival)
        lateness += max(0.0, arrival - visit.due)
        day.offsets[position] = route.busy + drive
        route = merge(route, on_road(length), drive, visit)
        here = place
    day.work[0] += 10 + count
    return route, lateness, drivable
