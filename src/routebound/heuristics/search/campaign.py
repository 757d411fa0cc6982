"""A whole search on one thread: a first plan, then cooling, with the prices of broken rules steered between batches."""

from collections.abc import Callable, Iterable

import numpy as np

from routebound.core.plan import Tour
from routebound.heuristics.search.rules import Setting
from routebound.heuristics.search.searcher import Searcher
from routebound.heuristics.search.tuning import KNOBS, tuning_of

INSERTIONS_PER_BATCH = 500
# Until this share of the run, a search without a complete plan bends the rules to find one.
PERSISTENCE = 0.6


class Campaign:
    def __init__(self, setting: Setting, seed: int, stream: int, pool_every: int = 0) -> None:
        self.setting = setting
        self.searcher = Searcher(setting, tuning_of(setting) | {"pool_every": pool_every}, seed, stream)
        self.scale = self._overload_scale = 1.0
        self._batches = 0
        self._strict = False

    def build(self, tours: Iterable[Tour], should_stop: Callable[[], bool]) -> None:
        """Repair these tours, and insert everyone they leave out, the farthest first."""
        searcher = self.searcher
        self._forbid_overload()
        searcher.load(tours, repair=True)
        waiting = searcher.unvisited()
        customers = self.setting.customers[waiting]
        waiting = waiting[np.lexsort((-customers["depot_distance"], -customers["priority"]))]
        for first in range(0, len(waiting), INSERTIONS_PER_BATCH):
            searcher.insert(waiting[first : first + INSERTIONS_PER_BATCH])
            if should_stop():
                break

    def calibrate(self) -> None:
        """Take the scales of temperature and overload from the plan in hand."""
        rules, routes = self.setting.rules, self.searcher.draft.routes
        visits = max(1, self.searcher.tally["visits"])
        driven = routes[routes["size"] > 0]
        rate = np.average(driven["rate"], weights=driven["size"]) if len(driven) else rules.vehicles["rate"].mean()
        fixed_share = rules.vehicles["fixed_cost"][driven["vehicle"]].sum() / visits
        self.scale = float(rate * self.setting.spacing + KNOBS.get("fixw", 0.1) * fixed_share)
        self.scale = self.scale or self.searcher.tally["cost"] / visits or 1.0
        mean_load = driven["load"].sum() / visits or 1.0
        self._overload_scale = self.scale / mean_load
        self._strict = False
        self.searcher.tuning["least_price"] = 0.01 * self._overload_scale
        self.searcher.tally["overload_price"] = KNOBS.get("price0", 20) * self._overload_scale

    def advance(self, iterations: int, cooled: float, progress: float) -> None:
        """`cooled` is how far this round's cooling has come, and `progress` the whole run, from 0 to 1."""
        hot, cold = KNOBS.get("hot", 2.0), KNOBS.get("cold", 0.05)
        temperature = self.scale * hot * (cold / hot) ** cooled
        searcher = self.searcher
        self._batches += 1
        if searcher.best_rank[0] > 0:
            self._pursue_complete_plan(progress)
            focused = iterations // 4
            searcher.anneal(focused, temperature, searcher.absent())
            iterations -= focused
        elif searcher.tally["gaps"]:
            self._toggle_bridges(cheap=False)
        searcher.anneal(iterations, temperature)

    def _pursue_complete_plan(self, progress: float) -> None:
        searcher, base = self.searcher, self.setting.customers["absence"]
        absence = searcher.draft.customers["absence"]
        if progress < PERSISTENCE:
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
