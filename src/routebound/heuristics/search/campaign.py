"""A whole search on one thread: a first plan, then cooling, with the prices of broken rules steered between batches."""

from collections.abc import Callable, Iterable

import numpy as np

from routebound.core.plan import Tour
from routebound.heuristics.search.rules import Setting
from routebound.heuristics.search.searcher import NO_PLAN, Searcher
from routebound.heuristics.search.tuning import (
    COLD,
    FIRST_OVERLOAD_PRICE,
    FIXED_COST_SHARE,
    HOT,
    LEAST_OVERLOAD_PRICE,
    SKIP_COST_SHARE,
    tuning_of,
)

INSERTIONS_PER_BATCH = 500
# Until this share of a round, a search without a complete plan bends the rules to find one.
PERSISTENCE = 0.6


class Campaign:
    def __init__(self, setting: Setting, seed: int, stream: int, pool_every: int = 0) -> None:
        self.setting = setting
        self.searcher = Searcher(setting, tuning_of(setting.rules) | {"pool_every": pool_every}, seed, stream)
        self._unit = 1.0
        self._batches = 0
        self._strict = self._price_found = False

    def build(self, tours: Iterable[Tour], should_stop: Callable[[], bool]) -> None:
        """Repair these tours, and insert everyone they leave out, optional or not, the farthest first."""
        searcher = self.searcher
        self._forbid_overload()
        searcher.load(tours, repair=True)
        waiting = searcher.unvisited()
        customers = self.setting.customers[waiting]
        waiting = waiting[np.lexsort((-customers["depot_distance"], -customers["priority"]))]
        bold_rate, searcher.tuning["bold_rate"] = searcher.tuning["bold_rate"], 1.0
        for first in range(0, len(waiting), INSERTIONS_PER_BATCH):
            searcher.insert(waiting[first : first + INSERTIONS_PER_BATCH])
            if should_stop():
                break
        searcher.tuning["bold_rate"] = bold_rate

    def restart(self, tours: list[Tour]) -> None:
        """Begin a round from this plan, which also gives the scales of temperature and overload."""
        searcher = self.searcher
        self._forbid_overload()
        searcher.load(tours)
        self._strict = False
        self._unit = searcher.tuning["dear"] = self._short_leg_cost()
        mean_load = searcher.draft.routes["load"].sum() / max(1, searcher.tally["visits"]) or 1.0
        searcher.tuning["least_price"] = LEAST_OVERLOAD_PRICE * self._unit / mean_load
        searcher.tally["overload_price"] = FIRST_OVERLOAD_PRICE * self._unit / mean_load

    def advance(self, iterations: int, cooled: float) -> None:
        """`cooled` is how far the round has come, from 0 to 1."""
        temperature = self._unit * HOT * (COLD / HOT) ** cooled
        searcher = self.searcher
        self._batches += 1
        if 0 < searcher.best_rank[0] < NO_PLAN:
            self._pursue_complete_plan(cooled)
            focused = iterations // 4
            searcher.anneal(focused, temperature, searcher.absent())
            iterations -= focused
        elif searcher.tally["gaps"]:
            self._toggle_bridges(cheap=False)
        searcher.anneal(iterations, temperature)
        # The kernel moves the price of overload slowly. From a first guess far too low, a short run never recovers.
        self._price_found |= searcher.tally["faults"] == 0
        if not self._price_found:
            searcher.tally["overload_price"] = min(2 * searcher.tally["overload_price"], searcher.tuning["most_price"])

    def _short_leg_cost(self) -> float:
        rules, searcher = self.setting.rules, self.searcher
        visits = max(1, searcher.tally["visits"])
        driven = searcher.draft.routes[searcher.draft.routes["size"] > 0]
        rate = np.average(driven["rate"], weights=driven["size"]) if len(driven) else rules.vehicles["rate"].mean()
        fixed_cost = rules.vehicles["fixed_cost"][driven["vehicle"]].sum() / visits
        cost = rate * self.setting.spacing + FIXED_COST_SHARE * fixed_cost or searcher.tally["cost"] / visits or 1.0
        return float(min(cost, SKIP_COST_SHARE * np.median(rules.sites.skip_cost[searcher.everyone]) or cost))

    def _pursue_complete_plan(self, cooled: float) -> None:
        searcher, base = self.searcher, self.setting.customers["absence"]
        absence = searcher.draft.customers["absence"]
        if cooled < PERSISTENCE:
            # Whoever stays out grows dearer, and in the end displaces someone easier to place.
            absent = searcher.absent()
            absence[absent] = np.minimum(absence[absent] + base[absent] / 4, 30 * base[absent])
            self._toggle_bridges(cheap=self._batches % 8 < 4)
        elif not self._strict:
            absence[:] = base
            self._forbid_overload()
            self._toggle_bridges(cheap=False)
            searcher.load(searcher.best_tours(), customers=searcher.seeds, fleet_size=searcher.fleet_size)

    def _toggle_bridges(self, cheap: bool) -> None:
        """A leg with no road may be used for a while at a price: some tours cannot be built in any other way."""
        dear = 100 * self.setting.customers["absence"].max() / self.setting.rules.shape[0]["gap_rate"]
        self.searcher.tally["bridge"] = 3 * self.setting.longest_leg + 1 if cheap else dear

    def _forbid_overload(self) -> None:
        searcher, loads = self.searcher, self.setting.rules.sites.demand
        price = 1e9 * self.setting.customers["absence"].max() / (loads.max() or 1.0)
        searcher.tuning["least_price"] = searcher.tuning["most_price"] = searcher.tally["overload_price"] = price
        self._toggle_bridges(cheap=False)
        self._strict = True
