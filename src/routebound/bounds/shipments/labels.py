"""Labelling for routes that carry shipments (Ropke and Cordeau 2009).

A label is a walk from the depot. Its state is the stop at which it stands, with the deliveries that are open: picked
up, and not yet made. A delivery's price is paid at its pickup, so a walk loses nothing by having fewer open, unless a
delivery is a shortcut. The walks are ng-routes: they may repeat a stop that they have forgotten.
"""

from typing import Any, NamedTuple

import numpy as np

from routebound.jit.inner_kernels import by_reference
from routebound.jit.kernels import inline, inner, lean_kernel
from routebound.jit.records import Struct
from routebound.jit.rng import mixed

NONE = -1
# How a call of `grow` ended. A walk is too long once it has more stops than there are customers.
PAUSED, DONE, FULL, TOO_LONG = range(4)
# The first of the resources, if there are any.
DURATION = 0
# A look-up of a state, and keeping a label, take about as long as trying so many arcs.
_LOOKUP_WORK = 10
_LABEL_WORK = 60


class WalkLabel(Struct):
    """Service here can start at `time` or later. The cost is the same `until` then, and rises by the wage after it."""

    cost: float
    time: float
    until: float
    memory: int  # bits, by the node's `neighbours`
    node: np.int32
    state: np.int32
    parent: np.int32
    next: np.int32  # in its state's list
    stops: np.int32
    rested: np.bool_  # whether it needs no break any more
    alive: np.bool_


class OpenState(Struct):
    key: np.uint64
    deadline: float  # a walk that starts service later cannot make the open deliveries
    node: np.int32
    first_open: np.int32
    open_count: np.int32
    first_label: np.int32


class StoreCounts(Struct):
    labels: int
    states: int
    open_used: int
    waiting: int
    work: int
    last_label: int


class Driving(Struct):
    wage: float
    break_duration: float  # 0 without a break
    break_opens: float
    break_closes: float
    regular_duration: float
    overtime_cost: float


class Network(NamedTuple):
    """The depot is the last node. Matrices are [tail, head], and a `step` is the tail's service and the drive."""

    first_arc: np.ndarray  # [node], into `heads`, which has no tracked deliveries
    heads: np.ndarray
    cost: np.ndarray  # infinite where there is no arc
    step: np.ndarray
    shortest: np.ndarray  # the least time from one start of service to another, by any way
    least_step: np.ndarray  # [node]: the shortest that ends there
    windows: np.ndarray  # [node, slot, 2]
    latest: np.ndarray
    service: np.ndarray
    late_from: np.ndarray
    late_cost: np.ndarray
    uses: np.ndarray  # [resource, tail, head]
    limits: np.ndarray  # [resource]
    driving: np.ndarray  # [1] of Driving
    neighbours: np.ndarray  # [node, bit], the node itself first
    bit_of: np.ndarray  # [node, neighbour], or NONE
    first_delivery: np.ndarray  # [node], into `deliveries`: the tracked ones that are picked up there, in rising order
    deliveries: np.ndarray
    prepaid: np.ndarray  # [node]: the part of its price that is paid at its pickup
    shortcut: np.ndarray  # [node]: the most that a walk saves by way of it; infinite if it may not be left out
    load: np.ndarray  # [node, dimension]: what is on board while it is open
    capacity: np.ndarray


class Pruning(NamedTuple):
    """A walk is of interest only if it can end under `below`. Tables are [node, level], by levels of time.

    With a beam, each cell keeps only its best few labels, and so no bound follows.
    """

    below: float
    opens: float
    levels_per_time: float
    completion: np.ndarray  # no walk home costs less, with each price paid at its own stop
    time_value: float  # what a walk must gain in each unit of time, to end under `below`
    beam_scores: np.ndarray  # [node, level, place]; no places without a beam
    beam_labels: np.ndarray


class WalkStore(NamedTuple):
    progress: np.ndarray  # [1] of StoreCounts
    labels: np.ndarray
    used: np.ndarray  # [label, resource]
    totals: np.ndarray  # [label]: its cost with the way home, once it has been extended; else infinite
    states: np.ndarray
    slots: np.ndarray  # a hash table of states, of a power of two
    open: np.ndarray  # the states' open deliveries, each in rising order
    queue: np.ndarray  # a binary heap of labels, by time
    queue_times: np.ndarray
    trial: np.ndarray  # room for the open deliveries of a state that is looked up


@lean_kernel
def grow(network: Network, pruning: Pruning, store: WalkStore, most_work: int) -> int:
    """Extend labels in order of time, starting from the depot if there are none."""
    return _grow(by_reference(network), by_reference(pruning), by_reference(store), most_work)


@inner
def _grow(network: Network, pruning: Pruning, store: WalkStore, most_work: int) -> int:
    progress = store.progress[0]
    depot = len(network.latest) - 1
    if not progress.labels:
        _leave_depot(network, store)
    while progress.waiting:
        if progress.work > most_work:
            return PAUSED
        room = 2 * depot + 1
        if progress.labels + room > len(store.labels) or progress.states + room > len(store.states):
            return FULL
        number = _pop(store)
        label = store.labels[number]
        if not label.alive or _is_beaten_by_fewer_open(network, store, number):
            continue
        if label.stops > depot:
            progress.last_label = number
            return TOO_LONG
        state = store.states[label.state]
        if progress.open_used + depot * (state.open_count + 1) + len(network.deliveries) > len(store.open):
            return FULL
        if not state.open_count and label.stops:
            store.totals[number] = _cost_at_home(network, store, number)
        _extend(network, pruning, store, number)
    return DONE


@inner
def _leave_depot(network: Network, store: WalkStore) -> None:
    """Early, with the break still to take, or so late that it needs none."""
    depot = len(network.latest) - 1
    driving = network.driving[0]
    opens = network.windows[depot, 0, 0]
    state = _added_state(network, store, depot, 0, _key(depot, store.trial, 0))
    for rested in range(2):
        number = store.progress[0].labels
        label = store.labels[number]
        label.time = opens
        label.until = network.latest[depot]
        if not rested:
            label.until = min(label.until, driving.break_closes) if driving.break_duration else -np.inf
        elif driving.break_duration:
            label.time = max(opens, min(driving.break_opens + driving.break_duration, driving.break_closes))
        label.cost = 0.0
        label.memory = 0
        label.node = depot
        label.parent = NONE
        label.stops = 0
        label.rested = rested == 1
        for resource in range(len(network.limits)):
            store.used[number, resource] = 0.0
        if label.time <= label.until:
            _keep(network, store, state)


@inner
def _cost_at_home(network: Network, store: WalkStore, number: int) -> float:
    label = store.labels[number]
    driving = network.driving[0]
    depot = len(network.latest) - 1
    end = label.time + network.step[label.node, depot]
    rest = 0.0 if label.rested or end <= driving.break_closes else driving.break_duration
    if end + rest > network.latest[depot]:
        return np.inf
    cost = label.cost + network.cost[label.node, depot] + driving.wage * rest
    for resource in range(len(network.limits)):
        used = store.used[number, resource] + network.uses[resource, label.node, depot]
        if resource == DURATION:
            used += rest
            cost += driving.overtime_cost * max(0.0, used - driving.regular_duration)
        if used > network.limits[resource]:
            return np.inf
    return cost


@inner
def _extend(network: Network, pruning: Pruning, store: WalkStore, number: int) -> None:
    """To each open delivery, and along each arc. A walk that is not rested may take its break on the way."""
    progress = store.progress[0]
    label = store.labels[number]
    state = store.states[label.state]
    driving = network.driving[0]
    tail = label.node
    prepaid = 0.0
    for place in range(state.first_open, state.first_open + state.open_count):
        prepaid += network.prepaid[store.open[place]]
    first_arc = network.first_arc[tail]
    ways = state.open_count + network.first_arc[tail + 1] - first_arc
    beam = pruning.beam_scores.shape[2]
    for breaks in range(1 if label.rested else 2):
        rest = breaks * driving.break_duration
        rested = label.rested or breaks == 1
        progress.work += ways
        for way in range(ways):
            if way < state.open_count:
                head = store.open[state.first_open + way]
            else:
                head = network.heads[first_arc + way - state.open_count]
            step = network.step[tail, head] + rest
            time = label.time + step
            latest = network.latest[head]
            if breaks:
                time = max(time, driving.break_opens + rest)
            elif not rested:
                latest = min(latest, driving.break_closes - network.service[head])
            if time > latest:
                continue
            slot = 0
            while network.windows[head, slot, 1] < time:
                slot += 1
            time = max(time, network.windows[head, slot, 0])
            bit = network.bit_of[tail, head]
            if time > latest or (bit != NONE and label.memory >> bit & 1):
                continue
            cost = label.cost + network.cost[tail, head] + driving.wage * (rest + max(0.0, time - label.until - step))
            cost += network.late_cost[head] * max(0.0, time - network.late_from[head])
            # With each price paid at its own stop, walks of different states can be compared.
            score = cost + prepaid - network.prepaid[head]
            for place in range(network.first_delivery[head], network.first_delivery[head + 1]):
                score += network.prepaid[network.deliveries[place]]
            level = min(int((time - pruning.opens) * pruning.levels_per_time), pruning.completion.shape[1] - 1)
            if not score + pruning.completion[head, level] < pruning.below:
                continue
            score += pruning.time_value * time
            if beam and score >= pruning.beam_scores[head, level, 0]:
                continue
            new = store.labels[progress.labels]
            new.cost = cost
            new.time = time
            new.until = min(max(label.until + step, time), latest)
            new.node = head
            new.rested = rested
            if _admit(network, store, number, rest) and beam:
                _enter_beam(pruning, store, level, score)


@inner
def _admit(network: Network, store: WalkStore, parent: int, rest: float) -> bool:
    """Complete the label in the next free place, and keep it if it can go on and is not dominated."""
    progress = store.progress[0]
    number = progress.labels
    new = store.labels[number]
    label = store.labels[parent]
    head = new.node
    progress.work += _LOOKUP_WORK
    for resource in range(len(network.limits)):
        used = store.used[parent, resource] + network.uses[resource, label.node, head] + rest * (resource == DURATION)
        if used > network.limits[resource]:
            return False
        store.used[number, resource] = used
    count = _open_after(network, store, label.state, head, new.time)
    if count == NONE:
        return False
    key = _key(head, store.trial, count)
    state = store.slots[_slot(store, head, count, key)]
    if state == NONE:
        state = _added_state(network, store, head, count, key)
    if new.time > store.states[state].deadline:
        return False
    new.memory = 1
    remembered = label.memory
    bit = 0
    while remembered:
        if remembered & 1:
            node = network.neighbours[label.node, bit]
            new_bit = network.bit_of[head, node]
            if new_bit != NONE and new.time + network.shortest[head, node] <= network.latest[node]:
                new.memory |= 1 << new_bit
        remembered >>= 1
        bit += 1
    new.parent = parent
    new.stops = label.stops + 1
    return _keep(network, store, state)


@inline
def _open_after(network: Network, store: WalkStore, before: int, head: int, time: float) -> int:
    """Write them to `trial`, and count them. NONE if one would be open twice, or is out of reach."""
    state = store.states[before]
    old = state.first_open
    old_end = old + state.open_count
    fresh = network.first_delivery[head]
    fresh_end = network.first_delivery[head + 1]
    count = 0
    while old < old_end or fresh < fresh_end:
        if fresh == fresh_end or (old < old_end and store.open[old] < network.deliveries[fresh]):
            delivery = store.open[old]
            old += 1
        elif old < old_end and store.open[old] == network.deliveries[fresh]:
            return NONE
        else:
            delivery = network.deliveries[fresh]
            fresh += 1
        if delivery != head:
            if time + network.shortest[head, delivery] > network.latest[delivery]:
                return NONE
            store.trial[count] = delivery
            count += 1
    return count


@inline
def _key(node: int, deliveries: np.ndarray, count: int) -> Any:
    key = mixed(np.uint64(node) << np.uint64(32))
    for place in range(count):
        key ^= mixed(np.uint64(deliveries[place] + 1))
    return key


@inner
def _slot(store: WalkStore, node: int, count: int, key: Any) -> int:
    """That of the state with the open deliveries in `trial`, or the free one that it would take."""
    mask = len(store.slots) - 1
    slot = np.int64(key >> np.uint64(1)) & mask
    while store.slots[slot] != NONE:
        state = store.states[store.slots[slot]]
        if state.key == key and state.node == node and state.open_count == count:
            same = 0
            while same < count and store.open[state.first_open + same] == store.trial[same]:
                same += 1
            if same == count:
                break
        slot = (slot + 1) & mask
    return int(slot)


@inner
def _added_state(network: Network, store: WalkStore, node: int, count: int, key: Any) -> int:
    progress = store.progress[0]
    number = progress.states
    store.slots[_slot(store, node, count, key)] = number
    state = store.states[number]
    state.key = key
    state.node = node
    state.first_open = progress.open_used
    state.open_count = count
    state.first_label = NONE
    state.deadline = _deadline(network, store.trial, node, count)
    for place in range(count):
        store.open[progress.open_used + place] = store.trial[place]
    progress.open_used += count
    progress.states += 1
    progress.work += count * count
    return number


@inline
def _deadline(network: Network, deliveries: np.ndarray, node: int, count: int) -> float:
    """Each two deliveries must be made in some order, and each with all that close before it. They must also fit."""
    for dimension in range(len(network.capacity)):
        load = 0.0
        for place in range(count):
            load += network.load[deliveries[place], dimension]
        if load > network.capacity[dimension]:
            return -np.inf
    step = network.shortest
    latest = network.latest
    deadline = np.inf
    for place in range(count):
        one = deliveries[place]
        busy = network.least_step[one]
        for other_place in range(count):
            other = deliveries[other_place]
            if other != one and latest[other] <= latest[one]:
                busy += network.least_step[other]
                one_first = min(latest[one], latest[other] - step[one, other]) - step[node, one]
                other_first = min(latest[other], latest[one] - step[other, one]) - step[node, other]
                deadline = min(deadline, max(one_first, other_first))
        deadline = min(deadline, latest[one] - busy)
    return deadline


@inline
def _dominates(network: Network, store: WalkStore, one: int, other: int, handicap: float) -> bool:
    ours = store.labels[one]
    theirs = store.labels[other]
    cost = ours.cost + handicap
    if ours.time > theirs.time or cost > theirs.cost or ours.memory & ~theirs.memory:
        return False
    waiting = max(0.0, theirs.until - ours.until)
    if cost + network.driving[0].wage * waiting > theirs.cost or (theirs.rested and not ours.rested):
        return False
    resource = 0
    while resource < len(network.limits) and store.used[one, resource] <= store.used[other, resource]:
        resource += 1
    return resource == len(network.limits)


@inner
def _keep(network: Network, store: WalkStore, state: int) -> bool:
    """Put the label in the next free place into its state and the queue, unless one there dominates it."""
    progress = store.progress[0]
    number = progress.labels
    previous = NONE
    rival = store.states[state].first_label
    while rival != NONE:
        progress.work += 1
        if _dominates(network, store, rival, number, 0.0):
            return False
        following = store.labels[rival].next
        if not _dominates(network, store, number, rival, 0.0):
            previous = rival
        else:
            store.labels[rival].alive = False
            if previous == NONE:
                store.states[state].first_label = following
            else:
                store.labels[previous].next = following
        rival = following
    label = store.labels[number]
    label.state = state
    label.alive = True
    label.next = store.states[state].first_label
    store.states[state].first_label = number
    store.totals[number] = np.inf
    progress.labels += 1
    progress.work += _LABEL_WORK
    _push(store, number)
    return True


@inner
def _is_beaten_by_fewer_open(network: Network, store: WalkStore, number: int) -> bool:
    """By one fewer. Such a label stays in its state's list, where it beats those with one more in turn."""
    state = store.states[store.labels[number].state]
    count = state.open_count - 1
    for left_out in range(state.open_count):
        delivery = store.open[state.first_open + left_out]
        if network.shortcut[delivery] == np.inf:
            continue
        for place in range(count):
            store.trial[place] = store.open[state.first_open + place + (place >= left_out)]
        store.progress[0].work += _LOOKUP_WORK
        fewer = store.slots[_slot(store, state.node, count, state.key ^ mixed(np.uint64(delivery + 1)))]
        rival = NONE if fewer == NONE else store.states[fewer].first_label
        while rival != NONE:
            store.progress[0].work += 1
            if _dominates(network, store, rival, number, network.shortcut[delivery]):
                return True
            rival = store.labels[rival].next
    return False


@inner
def _enter_beam(pruning: Pruning, store: WalkStore, level: int, score: float) -> None:
    """The newest label takes the place of its cell's worst. A cell is sorted with the worst first."""
    number = store.progress[0].labels - 1
    scores = pruning.beam_scores[store.labels[number].node, level]
    labels = pruning.beam_labels[store.labels[number].node, level]
    if scores[0] < np.inf:
        store.labels[labels[0]].alive = False
    place = 0
    while place + 1 < len(scores) and scores[place + 1] > score:
        scores[place] = scores[place + 1]
        labels[place] = labels[place + 1]
        place += 1
    scores[place] = score
    labels[place] = number


@inline
def _push(store: WalkStore, number: int) -> None:
    time = store.labels[number].time
    place = store.progress[0].waiting
    store.progress[0].waiting += 1
    while place and store.queue_times[(place - 1) // 2] > time:
        store.queue[place] = store.queue[(place - 1) // 2]
        store.queue_times[place] = store.queue_times[(place - 1) // 2]
        place = (place - 1) // 2
    store.queue[place] = number
    store.queue_times[place] = time


@inline
def _pop(store: WalkStore) -> int:
    first = store.queue[0]
    store.progress[0].waiting -= 1
    last = store.progress[0].waiting
    place = 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        if child + 1 < last and store.queue_times[child + 1] < store.queue_times[child]:
            child += 1
        if store.queue_times[child] >= store.queue_times[last]:
            break
        store.queue[place] = store.queue[child]
        store.queue_times[place] = store.queue_times[child]
        place = child
    store.queue[place] = store.queue[last]
    store.queue_times[place] = store.queue_times[last]
    return first


@lean_kernel
def pick_varied(labels: np.ndarray, ranked: np.ndarray, calls: np.ndarray, new_share: float, most: int) -> int:
    """Move to the front of `ranked`, and count, the walks of which this share of stops is on under two before them."""
    picked = 0
    for number in ranked:
        new_stops = 0
        label = labels[number]
        while label.stops:
            new_stops += calls[label.node] < 2
            label = labels[label.parent]
        if picked < most and new_stops >= new_share * labels[number].stops:
            ranked[picked] = number
            picked += 1
            label = labels[number]
            while label.stops:
                calls[label.node] += 1
                label = labels[label.parent]
    return picked
