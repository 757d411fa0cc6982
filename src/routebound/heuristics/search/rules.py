"""Turn a Problem into the search's arrays."""

from typing import NamedTuple

import numpy as np

from routebound.core.problem import Problem
from routebound.core.tolerance import slack
from routebound.heuristics.search.layout import CHOICE, CUSTOMER, SHAPE, STOP, VEHICLE, Rules
from routebound.instances.arrays import Fleet, Sites, fleet_of, sites_of
from routebound.instances.choices import Choices, choices_of
from routebound.instances.travel import Travel, distances_between, durations_between, nearest_customers, travel_of

ADJACENT = 160
OVERDUE_PRIORITY = 100
WAITING_WEIGHT = 0.2
# Keeps a single-precision distance from coming out above the true one.
_ROUNDED_DOWN = 1 - 2e-7


class Setting(NamedTuple):
    """A problem ready for any number of searchers. `fleet_size` is [day, type]."""

    rules: Rules
    customers: np.ndarray
    fleet_size: np.ndarray
    longest_leg: float
    spacing: float


def setting_of(problem: Problem) -> Setting:
    days = range(problem.day_count)
    travel, fleet = travel_of(problem), fleet_of(problem)
    sites = _stacked([sites_of(problem, day) for day in days])
    fleet_size = np.array([fleet_of(problem, day).size for day in days])
    choices = [
        _worth_trying(problem, c.has_stock, options)
        for c, options in zip(problem.customers, choices_of(problem), strict=True)
    ]
    adjacent = nearest_customers(travel, sites.depots, ADJACENT)
    has_gaps = bool(np.isinf(travel.distance).any())
    stands_in = _stands_in(fleet)
    round_trips = _round_trips(travel, fleet, len(problem.places))
    has_stock = any(customer.has_stock for customer in problem.customers)
    outbound = (travel.distance * _ROUNDED_DOWN).astype(np.float32)
    rules = Rules(
        shape=_shape(problem, sites, fleet, stands_in, has_gaps),
        travel=travel,
        inbound=outbound if np.array_equal(outbound, outbound.T) else outbound.T.copy(),
        outbound=outbound,
        points=(travel.points - travel.points[0]) * (travel.radius or 1.0) * _ROUNDED_DOWN,
        sites=sites,
        stops=_stops(sites, np.tile(round_trips[1], len(days))),
        vehicles=_vehicles(fleet),
        capacity=_padded(fleet.capacity),
        load_weight=_load_weights(sites),
        allowed=fleet.allowed,
        stands_in=stands_in,
        choices=_choice_table(choices),
        quantities=np.vstack([options.quantity for options in choices]) if has_stock else np.empty((0, 0)),
        near=_near(travel, sites, fleet, adjacent, len(days)),
        adjacent=adjacent.astype(np.uint32),
    )
    longest_leg = _longest_leg(travel)
    rules.shape["estimate_error"] = 1e-6 * longest_leg * fleet.distance_cost.max()
    customers = _customers(problem, choices, round_trips[0])
    customers["absence"] = customers["priority"] * _absence_price(problem, rules, longest_leg)
    return Setting(rules, customers, fleet_size, longest_leg, _spacing(travel, adjacent))


def _padded(limits: np.ndarray) -> np.ndarray:
    return limits + slack(limits) / 4


def _stacked(by_day: list[Sites]) -> Sites:
    slots = max(sites.windows.shape[1] for sites in by_day)
    widened = [
        sites._replace(windows=np.pad(sites.windows, ((0, 0), (0, slots - sites.windows.shape[1]), (0, 0)), "edge"))
        for sites in by_day
    ]
    return Sites(by_day[0].depots, *(np.concatenate(column) for column in list(zip(*widened, strict=True))[1:]))


def _shape(problem: Problem, sites: Sites, fleet: Fleet, stands_in: np.ndarray, has_gaps: bool) -> np.ndarray:
    shape = np.zeros(1, SHAPE)
    opens_late = bool(sites.windows[:, :, 0].any())
    soft = bool(sites.early_cost.any() or sites.late_cost.any())
    closes = np.isfinite(sites.windows[:, :, 1]).any() or np.isfinite(fleet.closes).any()
    shape["depots"], shape["places"], shape["days"] = sites.depots, len(problem.places), problem.day_count
    shape["first_head"] = len(sites.service)
    shape["soft"], shape["timed"] = soft, soft or closes or not sites.window_count.all()
    shape["waits_count"] = opens_late and np.isfinite(fleet.max_duration).any()
    shape["own_times"] = problem.durations is not None or has_gaps
    shape["mixed"] = stands_in.any()
    shape["gap_rate"] = fleet.distance_cost.max() or 1.0
    shape["largest_load"] = _padded(fleet.capacity[:, 0].max())
    return shape


def _stops(sites: Sites, solo_floor: np.ndarray) -> np.ndarray:
    stops = np.zeros(len(sites.service), STOP)
    stops["opens"], stops["closes"] = sites.windows[:, 0, 0], _padded(sites.windows[:, -1, 1])
    stops["service"], stops["windows"], stops["solo_floor"] = sites.service, sites.window_count, solo_floor
    return stops


def _vehicles(fleet: Fleet) -> np.ndarray:
    vehicles = np.zeros(len(fleet.size), VEHICLE)
    vehicles["rate"] = fleet.distance_cost
    for name in ("fixed_cost", "pace", "opens", "depot"):
        vehicles[name] = getattr(fleet, name)
    for name in ("closes", "max_distance", "max_duration"):
        vehicles[name] = _padded(getattr(fleet, name))
    return vehicles


def _stands_in(fleet: Fleet) -> np.ndarray:
    stands_in = fleet.depot[:, None] == fleet.depot
    for better_if_high in (-fleet.pace, -fleet.opens, fleet.closes, fleet.max_distance, fleet.max_duration):
        stands_in &= better_if_high[:, None] <= better_if_high
    restricted = fleet.allowed[:, ~fleet.allowed.all(axis=0)].astype(np.float32)
    stands_in &= restricted @ (1 - restricted).T == 0
    np.fill_diagonal(stands_in, False)
    return stands_in


def _round_trips(travel: Travel, fleet: Fleet, count: int) -> tuple[np.ndarray, np.ndarray]:
    """For each place, the shortest trip from a depot and back, and the cheapest. A missing road counts as 0."""
    places = np.arange(count)
    shortest, cheapest = np.full(count, np.inf), np.full(count, np.inf)
    for depot, fixed_cost, rate in zip(fleet.depot, fleet.fixed_cost, fleet.distance_cost, strict=True):
        trip = np.nan_to_num(
            distances_between(travel, depot, places) + distances_between(travel, places, depot), posinf=0
        )
        shortest, cheapest = np.minimum(shortest, trip), np.minimum(cheapest, fixed_cost + rate * trip)
    return shortest, cheapest


def _load_weights(sites: Sites) -> np.ndarray:
    """Factors that bring each dimension to the scale of the first."""
    totals = sites.demand.sum(axis=0)
    return (totals[0] or 1.0) / np.where(totals > 0, totals, 1.0)


def _worth_trying(problem: Problem, has_stock: bool, choices: Choices) -> Choices:
    """No visit first, then by visits missed. Extra visits pay only with stock, or as a short cut in a matrix."""
    if len(choices.cost) <= 2:
        return choices
    order = 1 + np.argsort(choices.missing[1:], kind="stable")
    if not has_stock and problem.distances is None and problem.durations is None:
        masks = _day_masks(choices.visits)
        complete = masks[1:][choices.missing[1:] == 0]
        one_day_fewer = masks[order, None] ^ (choices.visits[order] << np.arange(problem.day_count))
        order = order[~(np.isin(one_day_fewer, complete) & choices.visits[order]).any(axis=1)]
    return Choices(*(column[[0, *order]] for column in choices))


def _day_masks(visits: np.ndarray) -> np.ndarray:
    return visits @ (1 << np.arange(visits.shape[1]))


def _choice_table(choices: list[Choices]) -> np.ndarray:
    table = np.zeros(sum(len(options.cost) for options in choices), CHOICE)
    table["days"] = _day_masks(np.vstack([options.visits for options in choices]))
    table["cost"] = np.concatenate([options.cost for options in choices])
    table["missing"] = np.concatenate([options.missing for options in choices])
    return table


def _customers(problem: Problem, choices: list[Choices], round_trips: np.ndarray) -> np.ndarray:
    table = np.zeros(len(problem.places), CUSTOMER)
    table["depot_distance"] = round_trips
    customers = table[len(problem.depots) :]
    counts = np.array([len(options.cost) for options in choices])
    customers["end_choice"] = np.cumsum(counts)
    customers["choice"] = customers["first_choice"] = customers["end_choice"] - counts
    customers["priority"] = [OVERDUE_PRIORITY if customer.overdue else 1 for customer in problem.customers]
    customers["has_stock"] = [customer.has_stock for customer in problem.customers]
    customers["has_options"] = [np.count_nonzero(options.missing == 0) != 1 for options in choices]
    return table


def _longest_leg(travel: Travel) -> float:
    if travel.dense:
        return float(travel.distance.max(where=np.isfinite(travel.distance), initial=0.0))
    return 2 * float(distances_between(travel, np.array(0), np.arange(len(travel.points))).max()) + 1


def _spacing(travel: Travel, adjacent: np.ndarray) -> float:
    """The mean distance to the ten nearest customers."""
    legs = distances_between(travel, np.arange(len(adjacent))[:, None], adjacent[:, :11])
    return float(legs[np.isfinite(legs)].sum() / max(1, np.isfinite(legs).sum()))


def _absence_price(problem: Problem, rules: Rules, longest_leg: float) -> float:
    """Well above what serving one more visit can cost."""
    vehicles, sites, travel = rules.vehicles, rules.sites, rules.travel
    price = vehicles["fixed_cost"].max() + 4 * rules.shape[0]["gap_rate"] * longest_leg + rules.choices["cost"].max()
    if rules.shape[0]["soft"]:
        times = np.concatenate([sites.windows.ravel(), sites.preferred.ravel(), vehicles["opens"]])
        longest_drive = _longest_leg(travel._replace(distance=travel.duration)) * vehicles["pace"].max()
        span = times[np.isfinite(times)].max() + 10 * (longest_drive + sites.service.max())
        price += 10 * span * max(sites.early_cost.max(), sites.late_cost.max())
    return 100 * problem.day_count * (price or 1.0)


def _near(travel: Travel, sites: Sites, fleet: Fleet, adjacent: np.ndarray, days: int) -> np.ndarray:
    """The adjacent customers, with those whose windows suit being served just before or after coming first."""
    places, others = np.arange(len(adjacent))[:, None], adjacent
    opens = sites.windows[:, 0, 0].reshape(days, -1).min(axis=0)
    closes = sites.windows[:, -1, 1].reshape(days, -1).max(axis=0)
    pace = fleet.pace.min()

    def remoteness(origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        drive = np.nan_to_num(durations_between(travel, origins, targets) * pace, posinf=1e30)
        wait = opens[targets] - (closes[origins] + sites.service[origins] + drive)
        late = opens[origins] + sites.service[origins] + drive - closes[targets]
        return drive + WAITING_WEIGHT * np.maximum(wait, 0) + np.maximum(late, 0)

    score = np.minimum(remoteness(places, others), remoteness(others, places))
    score[others == places] = np.inf
    return np.take_along_axis(adjacent, np.argsort(score, axis=1, kind="stable"), axis=1).astype(np.uint32)
