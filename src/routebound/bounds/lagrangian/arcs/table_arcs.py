"""The arcs of the groups that share a table, priced on demand."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.arcs.cells import CellTree, least_by_cell
from routebound.bounds.lagrangian.arcs.choice import ScoredArcs
from routebound.bounds.lagrangian.arcs.costs import ArcRates, price_arcs
from routebound.bounds.lagrangian.arcs.scan import FoundArcs, ScanScratch, ScanTables, scan_arcs
from routebound.bounds.lagrangian.completion import NEVER, POSSIBLE
from routebound.bounds.relaxation.arcs import ArcList, ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.bounds.relaxation.duals import CapacityCuts
from routebound.bounds.relaxation.group_arcs import GroupArcs
from routebound.jit.lanes import LANES

# So many of the cheapest arcs out of each customer are looked up at the start.
_CHEAPEST_ARCS = 12
# A scan looks at the clock after so many tails.
_TAILS_A_CALL = 2_000
_SECONDS_PER_BLOCK = 2.5e-9
_ALL_LOOKS = 2**62


class ArcDuals(NamedTuple):
    """What a walk is paid for a visit, and for entering each cut's set."""

    visit: np.ndarray  # [node]
    cuts: CapacityCuts
    entry: np.ndarray

    def of(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        return self.visit[heads] + self.cuts.entries(tails, heads) @ self.entry


class LevelRows(NamedTuple):
    """As in `ScanTables`, but `onward` has no duals taken off yet."""

    prefix: np.ndarray
    onward: np.ndarray
    last: np.ndarray
    coldness: float


class TableArcs(GroupArcs):
    """`rates` charge for time and for soft windows, in units of `unit`, and know of no levels."""

    def __init__(self, preprocessor: ArcPreprocessor, groups: list[VehicleGroup], tree: CellTree, unit: float) -> None:
        super().__init__(preprocessor, groups)
        data = preprocessor.data
        self._tree = tree
        sites = data.sites[groups[0].day]
        soft = np.column_stack([sites.early_cost / unit, sites.late_cost / unit, sites.preferred])[data.places]
        self.rates = ArcRates(
            distance_cost=groups[0].distance_cost / unit,
            time_cost=groups[0].time_cost / unit,
            rest=0.0,
            soft_windows=np.vstack([soft, [0.0, 0.0, 0.0, np.inf]])[: None if data.source.soft else 0],
            sides=np.zeros((0, 3)),
            weight=np.zeros(data.size + 1, np.int64),
            levels_per_time=0.0,
            levels=1,
        )
        customers = np.arange(data.size)
        depot = np.full(data.size, data.size)
        self.out = self.between(depot, customers)
        self.home = self.between(customers, depot)

    def shortest(self, measure: str) -> np.ndarray:
        """By customer, about the least `distance` or `step` out of it. For a step, none is less."""
        return np.minimum(getattr(self.quickest, measure), getattr(self.home, measure))

    def priced(self, arcs: ArcList, rates: ArcRates) -> tuple[np.ndarray, np.ndarray]:
        """Each arc's cost, which is NEVER if it cannot be used, and its rise."""
        cost = np.empty(len(arcs.tails))
        rise = np.empty(len(arcs.tails), np.int64)
        price_arcs(self.limits, rates, arcs, cost, rise)
        return cost, rise

    @cached_property
    def usable_keys(self) -> np.ndarray:
        """Of all arcs between customers."""
        arcs = self.usable()
        return arcs.only(np.maximum(arcs.tails, arcs.heads) < self.size).keys(self.size)

    @cached_property
    def cheapest(self) -> ScoredArcs:
        return self._cheapest(self.rates, _CHEAPEST_ARCS)

    @cached_property
    def quickest(self) -> ArcList:
        """By customer, its arc of least step to another. Where it has none, the step is infinite."""
        # As a side, the step is priced as it is: with no wait, and never cut.
        rates = self.rates._replace(distance_cost=0.0, time_cost=0.0, soft_windows=self.rates.soft_windows[:0])
        quickest = self._cheapest(rates._replace(sides=np.array([[0.0, 1.0, np.inf]])), 1)
        tails, heads = np.divmod(quickest.keys, self.size + 1)
        successor = np.arange(self.size)
        successor[tails] = heads
        return self.between(np.arange(self.size), successor)

    def _cheapest(self, rates: ArcRates, count: int) -> ScoredArcs:
        rows = np.full((self.size, 2 * LANES), NEVER, np.float32)
        rows[:, 0] = 0.0
        no_duals = ArcDuals(np.zeros(self.size + 1), CapacityCuts.none(self.size), np.zeros(0))
        level_rows = LevelRows(rows, rows.copy(), np.zeros(self.size, np.int64), 1.0)
        return self.scan(rates, level_rows, no_duals, np.zeros(0, np.int64), count, None)

    def scan(
        self,
        rates: ArcRates,
        rows: LevelRows,
        duals: ArcDuals,
        known: np.ndarray,
        count: int,
        budget: Budget | None,
        mending: bool = False,
        most_looks: int = _ALL_LOOKS,
    ) -> ScoredArcs:
        """The `count` arcs of least score out of each customer, but for those between customers with the `known`
        keys, which are sorted. It changes the rows."""
        size = self.size
        tree = self._tree
        limits = self.limits
        cuts_of = duals.cuts.sets.T.tocsr()
        paid = (duals.visit + cuts_of @ duals.entry)[:size, None]
        onward = np.subtract(rows.onward, (rows.coldness * paid).astype(np.float32), out=rows.onward)
        known_tails, known_heads = np.divmod(known, size + 1)
        tables = ScanTables(
            prefix=rows.prefix,
            onward=onward,
            last=rows.last,
            cell_onward=least_by_cell(tree, onward),
            cell_last=-least_by_cell(tree, -rows.last),
            cell_latest=-least_by_cell(tree, -limits.latest),
            coldness=rows.coldness,
            known_starts=np.searchsorted(known_tails, np.arange(size + 1)),
            known_heads=known_heads,
            cut_starts=cuts_of.indptr.astype(np.int64),
            cuts=cuts_of.indices.astype(np.int64),
            cut_duals=np.ascontiguousarray(duals.entry),
        )
        scratch = ScanScratch.of(tree, len(duals.entry))
        found = FoundArcs(np.full((size, count), -1), np.full((size, count), 0.0 if mending else POSSIBLE))
        for tails in np.array_split(tree.order, 1 + size // _TAILS_A_CALL):
            work = scan_arcs(limits, rates, tree, tables, scratch, tails, found, mending, most_looks)
            if budget:
                budget.charge(_SECONDS_PER_BLOCK * work)
        tails, rank = np.nonzero(found.heads >= 0)
        return ScoredArcs(tails * (size + 1) + found.heads[tails, rank], found.scores[tails, rank])
