"""Remove strings of customers from routes that pass near each other (Christiaens and Vanden Berghe 2020)."""

from routebound.core.compiled import inline
from routebound.heuristics.chance import below, uniform
from routebound.heuristics.search.layout import Draft, Rules
from routebound.heuristics.search.recreate import withdraw
from routebound.heuristics.search.routes import cut, make_pending


@inline
def ruin(rules: Rules, draft: Draft, seed: int) -> None:
    """Customers near the seed who lack visits become pending too, so that they get their chance."""
    tally, tuning, shape = draft.tally[0], draft.tuning[0], rules.shape[0]
    longest = min(tuning.longest_string, max(1.0, tally.visits / max(1, tally.routes_used)))
    strings = int(1 + uniform(draft.random) * (4 * tuning.removed / (1 + longest) - 1))
    all_days = shape.days > 1 and uniform(draft.random) < tuning.all_days_rate
    day = below(draft.random, shape.days)
    absent = 1 + below(draft.random, int(tuning.removed))
    for i in range(rules.adjacent.shape[1]):
        place = rules.adjacent[seed, i]
        customer = draft.customers[place]
        if not customer.active:
            continue
        choice = rules.choices[customer.choice]
        if (choice.days == 0 or choice.missing > 0) and absent > 0:
            absent -= 1
            make_pending(draft, place)
        if all_days:
            day = below(draft.random, shape.days)
        node = day * shape.places + place
        slot = draft.nodes[node].route
        if slot >= 0 and not draft.routes[slot].ruined:
            draft.routes[slot].ruined = 1
            _remove_string(rules, draft, node, longest)
            strings -= 1
            if strings == 0:
                break
    if shape.days > 1:
        for i in range(tally.pending):
            customer = draft.customers[draft.pending[i]]
            if (all_days and customer.has_options) or rules.choices[customer.choice].missing > 0:
                withdraw(rules, draft, draft.pending[i])


@inline
def _remove_string(rules: Rules, draft: Draft, node: int, longest: float) -> None:
    """A string through `node`; a split one leaves a stretch in its middle alone."""
    tuning, random, nodes, first_head = draft.tuning[0], draft.random, draft.nodes, rules.shape[0].first_head
    size = draft.routes[nodes[node].route].size
    length = min(size, int(1 + uniform(random) * min(size, longest)))
    if size <= 3 * tuning.removed and uniform(random) < tuning.route_rate:
        length = size
    kept = 0
    if 1 < length < size and uniform(random) < tuning.split_rate:
        kept = 1
        while length + kept < size and uniform(random) < tuning.split_growth:
            kept += 1
    first = last = node
    behind = below(random, length + kept)
    for step in range(length + kept - 1):
        if nodes[last].next >= first_head or (step < behind and nodes[first].prev < first_head):
            first = nodes[first].prev
        else:
            last = nodes[last].next
    leading = 1 + below(random, length - 1) if kept else length
    node = cut(rules, draft, first, leading)
    if kept:
        for _ in range(kept):
            node = nodes[node].next
        cut(rules, draft, node, length - leading)
