"""A group of vehicles as the network on which its routes are labelled."""

import numpy as np

from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.bounds.shipments.labels import NONE, Driving, Network
from routebound.bounds.shipments.pairing import PairedRoads, Pairing
from routebound.core.tolerance import relaxed_limit

# Backwards, time runs in ticks, so that fewer labels differ. A short step takes at least so many.
_TICKS_PER_STEP = 16


def plain_network(data: BoundData, group: VehicleGroup, roads: PairedRoads, pairing: Pairing) -> Network:
    """With no prices, no resources, no memory and no shipment tracked. Its lists of arcs are yet to be filled in."""
    sites = data.sites[group.day]
    nodes = data.size + 1
    driving = _driving(data, group)
    earliest = np.append(roads.reach.earliest, group.opens)
    home_by = (roads.reach.latest + roads.step[:-1, -1])[roads.usable[:-1, -1]].max(initial=group.opens)
    latest = np.append(roads.reach.latest, min(group.closes, relaxed_limit(home_by + driving[0].break_duration)))
    windows = sites.windows[np.append(data.places, 0)]
    windows[:, :, 0] = np.maximum(windows[:, :, 0], earliest[:, None])
    windows[:, :, 1] = relaxed_limit(windows[:, :, 1])
    late_cost = np.append(sites.late_cost[data.places], 0.0)
    step = np.where(roads.usable, roads.step, np.inf)
    driven = np.where(roads.usable, roads.step, 0.0)
    cost = np.where(roads.usable, group.cost_of(np.where(roads.usable, roads.distance, 0.0), driven), np.inf)
    shortest = roads.shortest
    last_opening = max(windows[:, :, 0].max(), driving[0].break_opens)
    if roads.never_waits and (roads.reach.latest[roads.reach.able] == np.inf).all():
        # Time limits nothing, so stops are counted in its place: those are far fewer values to tell apart.
        step = np.where(roads.usable, 1.0, np.inf)
        shortest = np.ones_like(step)
        windows[:] = group.opens, np.inf
        driving["wage"] = 0.0
        horizon = group.opens + nodes
    else:
        # No route gains by ending later.
        horizon = last_opening + driving[0].break_duration + driven.max(axis=1).sum()
    no_nodes = np.zeros(0, np.int32)
    return Network(
        first_arc=no_nodes,
        heads=no_nodes,
        cost=cost,
        step=step,
        shortest=shortest,
        least_step=step.min(axis=0),
        windows=windows,
        latest=np.minimum(latest, relaxed_limit(horizon)),
        service=np.append(data.service, 0.0),
        late_from=np.append(np.minimum(sites.preferred[data.places, 1], horizon), 0.0),
        late_cost=late_cost,
        uses=np.zeros((0, nodes, nodes)),
        limits=np.zeros(0),
        driving=driving,
        neighbours=np.zeros((nodes, 0), np.int32),
        bit_of=np.full((nodes, nodes), NONE, np.int8),
        first_delivery=np.zeros(nodes + 1, np.int32),
        deliveries=no_nodes,
        prepaid=np.zeros(nodes),
        shortcut=np.full(nodes, np.inf),
        load=pairing.load,
        capacity=group.capacity[: pairing.load.shape[1]].copy(),
    )


def _driving(data: BoundData, group: VehicleGroup) -> np.ndarray:
    """With the longest of the breaks."""
    driving = Driving.zeros(1)
    driving["wage"] = group.time_cost
    driving["regular_duration"] = group.regular_duration
    driving["overtime_cost"] = group.overtime_cost
    vehicle = data.source.vehicles[group.vehicle]
    breaks = data.source.breaks[vehicle.first_break : vehicle.end_break]
    if len(breaks):
        longest = breaks[breaks["duration"].argmax()]
        driving["break_duration"] = longest.duration
        driving["break_opens"] = -relaxed_limit(-longest.opens)
        driving["break_closes"] = relaxed_limit(longest.closes)
    return driving


def with_arcs(network: Network, listed: np.ndarray) -> Network:
    """`listed` is [tail, customer]."""
    tails, heads = np.nonzero(listed)
    first_arc = np.searchsorted(tails, np.arange(len(listed) + 1))
    return network._replace(first_arc=first_arc.astype(np.int32), heads=heads.astype(np.int32))


def with_memory(network: Network, remembers: np.ndarray) -> Network:
    """`remembers` is [node, customer]: whether a walk that stands at the one still knows that it was at the other."""
    nodes = len(remembers)
    others = np.pad(remembers, ((0, 0), (0, 1))) & ~np.eye(nodes, dtype=np.bool_)
    bit_of = np.where(others, others.cumsum(axis=1), NONE).astype(np.int8)
    np.fill_diagonal(bit_of, 0)
    neighbours = np.zeros((nodes, bit_of.max() + 1), np.int32)
    node, neighbour = np.nonzero(bit_of != NONE)
    neighbours[node, bit_of[node, neighbour]] = neighbour
    return network._replace(neighbours=neighbours, bit_of=bit_of)


def with_tracked(network: Network, pairing: Pairing, is_tracked: np.ndarray) -> Network:
    """`is_tracked` marks the deliveries that a walk makes just when it has picked them up."""
    deliveries = np.flatnonzero(is_tracked)
    deliveries = deliveries[np.argsort(pairing.pickup[deliveries], kind="stable")]
    first_delivery = np.searchsorted(pairing.pickup[deliveries], np.arange(len(network.latest) + 1))
    return network._replace(first_delivery=first_delivery.astype(np.int32), deliveries=deliveries.astype(np.int32))


def mirrored(plain: Network) -> Network:
    """Backwards from the end of a route, with times rounded down. Lateness, waiting and the break are left out."""
    windows = -plain.windows[:, ::-1, ::-1]
    windows[:, :, 0] = np.maximum(windows[:, :, 0], -plain.latest[:, None])
    driving = plain.driving.copy()
    driving["break_duration"] = 0.0
    driving["wage"] = 0.0
    steps = plain.least_step[(plain.least_step > 0) & (plain.least_step < np.inf)]
    unit = 2.0 ** np.floor(np.log2(np.median(steps) / _TICKS_PER_STEP)) if len(steps) else 1.0
    windows[:, :, 0] = np.floor(windows[:, :, 0] / unit) * unit
    return plain._replace(
        cost=plain.cost.T.copy(),
        step=np.floor(plain.step.T / unit).copy() * unit,
        shortest=plain.shortest.T.copy(),
        windows=np.ascontiguousarray(windows),
        latest=windows[:, -1, 1].copy(),
        late_cost=np.zeros_like(plain.late_cost),
        driving=driving,
    )
