"""Restate a problem so that no answer depends on the size of its numbers. Every method sees only the result.

Customers whom nobody can serve and vehicles that can serve nobody are set aside. Times count from the day's start.
Costs that dwarf all others are made just large enough to come first, and the unit of cost is a typical leg. The best
plans stay the best.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from routebound.core.checker.visits import ledger
from routebound.core.problem import Problem
from routebound.core.problem.cost_terms import COST_TERMS, weight_of
from routebound.core.problem.keys import Kind, declared
from routebound.core.problem.parts import Part, VehicleType
from routebound.core.tolerance import CLOCK_ERROR, LAST_DIGITS, relaxed_limit
from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import changed, with_customers
from routebound.evaluation.patterns import listed_patterns
from routebound.evaluation.scale import CostMap, prices_of
from routebound.evaluation.shipments import collected_loads

# A large cost is brought down to this many times all the small ones together, if that makes it this much smaller.
_SMALL_STEP, _WORTH_SHRINKING = 8, 4
# The common step of the large costs is sought among so many of the smallest, each divided by up to this.
_CANDIDATES, _DIVISORS = 8, 100


class Conditioned(NamedTuple):
    data: ProblemData
    original: np.ndarray  # [place]: its number in the user's problem
    leg_cost: float
    lacks_required: bool  # whether a customer set aside is required, so that no plan is complete


def conditioned(user: ProblemData) -> Conditioned:
    servable, useful = _servable(user)
    aside = [user.problem.customer(place) for place in user.customers[~servable]]
    data = with_customers(user, user.customers[servable]) if aside else user
    if not useful.all():
        idle = {"count": 0} | {term.key: 0.0 for term in COST_TERMS.values() if term.owners == "vehicles"}
        vehicles = [
            v if used else v.model_copy(update=idle) for v, used in zip(data.problem.vehicles, useful, strict=True)
        ]
        data = ProblemData(changed(data.problem, vehicles=vehicles), data.travel)
    if not user.problem.days and data.vehicles["horizon_cost"].any():
        vehicles = [_leased_by_the_route(vehicle) for vehicle in data.problem.vehicles]
        data = ProblemData(changed(data.problem, vehicles=vehicles), data.travel)
    constant = math.fsum(
        c.skip_cost + c.change_cost + ledger(user.problem, c, ()).holding for c in aside if c.skip_cost is not None
    )
    # A power of two, so that scaling loses no digit.
    unit = 2.0 ** math.floor(math.log2(data.scale.leg_cost))
    cost_map = _with_small_steps(data, CostMap(unit, constant))
    # The buffer changes no cost, so only the check in the user's units spends time on it.
    problem = changed(_repriced(_from_day_start(data), cost_map), buffer=0.0)
    return Conditioned(
        ProblemData(problem, data.travel, cost_map),
        np.append(np.arange(user.depots), user.customers[servable]),
        data.scale.leg_cost / unit,
        any(customer.skip_cost is None for customer in aside),
    )


def _leased_by_the_route(vehicle: VehicleType) -> VehicleType:
    """In a single day each route has a vehicle of its own."""
    return vehicle.model_copy(update={"fixed_cost": vehicle.fixed_cost + vehicle.horizon_cost, "horizon_cost": 0.0})


def _servable(data: ProblemData) -> tuple[np.ndarray, np.ndarray]:
    """By customer, whether it can be served, and by vehicle type, whether it can serve any. False only with a proof.

    A required customer needs some day, an optional one a whole pattern, and a shipment all its ends.
    """
    problem, load = data.problem, data.sites[0].demand.copy()
    for place in np.flatnonzero(data.sites[0].has_stock).tolist():
        load[place, 0] = ledger(problem, problem.customer(place), [0]).loads[0][0]  # no first visit takes less
    load = np.maximum(load, collected_loads(data.sites[0], load))

    @functools.cache
    def served_by(kind: int, day: int) -> np.ndarray:
        fits = (data.allowed[kind] & (load <= relaxed_limit(data.capacity[kind])).all(axis=1))[data.depots :]
        for direct in (True, False):  # most need no shortest path
            own = fits & data.reachability.of(data.vehicles[kind], data.sites[day], direct).able[data.depots :]
            if np.array_equal(own, fits):
                break
        return own

    able, useful = np.zeros((len(data.count), len(data.customers)), np.bool_), np.zeros(len(data.vehicles), np.bool_)
    for day, kind in np.argwhere(data.count).tolist():
        own = served_by(kind, 0 if data.sites[day] is data.sites[0] else day)
        able[day] |= own
        useful[kind] |= own.any()
    servable = np.array(able.any(axis=0))
    for number, customer in enumerate(problem.customers if problem.days else ()):
        if customer.skip_cost is not None:
            fewest = listed_patterns(problem, customer, np.where(able[:-1, number], np.inf, -1), most=0)
            servable[number] = len(fewest.patterns.cost) > 1
    for shipment in problem.shipments:
        ends = np.array(shipment) - data.depots
        servable[ends] = servable[ends].all()
    return servable, useful


def _from_day_start(data: ProblemData) -> Problem:
    """The day starts with the first shift, or when no route gains by leaving any sooner."""
    problem, customers = data.problem, data.customers
    windows = np.concatenate([sites.windows[customers] for sites in data.sites], axis=1)
    windows[
        np.repeat([sites.window_count[customers] == 0 for sites in data.sites], data.sites[0].windows.shape[1], 0).T
    ] = np.inf
    openings = windows[:, :, 0].min(axis=1)
    vehicles = data.vehicles[data.count.any(axis=0)]
    if not len(vehicles):
        return problem
    first_end = min(windows[:, :, 1].min(), data.sites[0].preferred[:, 1].min(), vehicles["closes"].min())
    first_end = min(first_end, vehicles["last_departure"].min(), data.breaks["opens"].min(initial=np.inf))
    reload_windows, releases = data.depot_windows[data.may_reload.any(axis=0)], data.sites[0].release
    first_end = min(first_end, reload_windows[:, 1].min(initial=np.inf))
    stated = np.concatenate([openings, releases, reload_windows[:, 0]])
    # Before any stated time, a route can serve only those who are open from the start, and need not wait.
    first_time, always_open = min(first_end, stated[stated > 0].min(initial=np.inf)), customers[openings == 0]
    lead = (len(always_open) + 1) * data.slowest_leg + data.sites[0].service[always_open].sum()
    reloads = np.minimum(vehicles["max_reloads"], len(always_open) + vehicles["load_first"] + vehicles["unload_last"])
    lead += (reloads * (data.slowest_leg + vehicles["reload_time"])).max()
    soonest = first_time - min(lead, vehicles["max_duration"].max()) if first_time < np.inf else 0.0
    start = float(math.floor(min(max(vehicles["opens"].min(), soonest), first_end)))
    if not start:
        return problem
    # What the checker forgives in the last digits of the user's times is kept, where that is more than dust.
    forgiven = CLOCK_ERROR * start if start > 1e4 else 0.0

    sections = ("depots", "vehicles", "customers")
    return changed(problem, **{key: [_moved(p, start, forgiven) for p in getattr(problem, key)] for key in sections})


def _moved(part: Part, start: float, forgiven: float) -> Part:
    """With its times of day counted from `start`, and its hard windows longer by `forgiven`."""
    changes: dict[str, Any] = {}
    for name, key in declared(type(part)).items():
        if not (value := getattr(part, name)):
            continue
        match key.kind:
            case Kind.TIME_OF_DAY:
                changes[name] = max(value - start, 0.0)
            case Kind.WINDOWS:
                changes[name] = _moved_windows(value, start, forgiven)
            case Kind.SOFT_WINDOW:
                changes[name] = _moved_windows(value, start, 0.0)
            case Kind.BREAKS:
                changes[name] = tuple(_moved(rest, start, forgiven) for rest in value)
    return part.model_copy(update=changes) if changes else part


def _moved_windows(windows: Any, start: float, forgiven: float) -> Any:
    if isinstance(windows, dict):
        return type(windows)({day: _moved_windows(own, start, forgiven) for day, own in windows.items()})
    if not windows or isinstance(windows[0], tuple):
        return tuple(_moved_windows(window, start, forgiven) for window in windows)
    return max(windows[0] - start, 0.0), max(windows[1] - start + forgiven, 0.0)


def _with_small_steps(data: ProblemData, cost_map: CostMap) -> CostMap:
    """Where the large costs are multiples of a step that outweighs all the rest, any such step gives the same order."""
    problem = data.problem
    counted = {term: np.array(prices_of(problem, term)) for term, kind in COST_TERMS.items() if kind.counted}
    prices, visits = np.unique(np.concatenate(list(counted.values()))), len(data.customers) * data.days
    uncounted = max(data.uncounted_ceiling, data.scale.leg_cost)
    least = _SMALL_STEP * _WORTH_SHRINKING
    for price in prices[prices > least * uncounted][:_CANDIDATES]:
        for step in price / np.arange(1, _DIVISORS + 1):
            rest = uncounted + visits * sum(_split(own, step)[1].max(initial=0.0) for own in counted.values())
            if step > least * rest:
                round_to = 10.0 ** math.floor(math.log10(_SMALL_STEP * rest))
                small_step = math.ceil(_SMALL_STEP * rest / round_to) * round_to
                return cost_map._replace(small_step=small_step, large_step=float(step), rest=float(rest))
    return cost_map


def _split(price: Any, step: float) -> tuple[Any, Any]:
    """Whole steps and what is left, with a last binary digit forgiven."""
    steps = np.floor(price / step * (1 + LAST_DIGITS))
    return steps, np.maximum(price - steps * step, 0.0)


def _repriced(problem: Problem, cost_map: CostMap) -> Problem:
    def price(term: str, value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(price(term, one) for one in value)
        if value and cost_map.small_step and COST_TERMS[term].counted and (weight := weight_of(problem.weights, term)):
            steps, left = _split(weight * value, cost_map.large_step)
            value = float(steps * cost_map.small_step + left) / weight
        return value and value / cost_map.unit

    terms = {
        owners: [(k.key, term) for term, k in COST_TERMS.items() if k.owners == owners]
        for owners in ("vehicles", "customers")
    }

    def repriced(part: Any, owners: str) -> Any:
        changes = {
            key: price(term, value)
            for key, term in terms[owners]
            if (value := getattr(part, key)) not in (None, 0, (0,))
        }
        return part.model_copy(update=changes) if changes else part

    return changed(problem, **{owners: [repriced(p, owners) for p in getattr(problem, owners)] for owners in terms})
