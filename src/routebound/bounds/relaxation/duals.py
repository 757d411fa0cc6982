"""Lagrangian prices. Any prices give a bound, once no route is known to cost less than some amount under them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.relaxation.data import BoundData
from routebound.core.tolerance import SUM_ERROR


class CapacityCuts(NamedTuple):
    """`sets` is [cut, node], and 1 for each member. The depot is in none."""

    sets: sparse.csr_array
    needed: np.ndarray

    @classmethod
    def none(cls, size: int) -> "CapacityCuts":
        return cls(sparse.csr_array((0, size + 1)), np.zeros(0))

    @property
    def members(self) -> np.ndarray:
        """`sets` as a dense mask."""
        return self.sets.astype(np.bool_).toarray()

    def only(self, kept: np.ndarray) -> "CapacityCuts":
        return CapacityCuts(self.sets[np.arange(len(self.needed))[kept]], self.needed[kept])

    def joined(self, more: "CapacityCuts") -> "CapacityCuts":
        sets = sparse.csr_array(sparse.vstack([self.sets, more.sets]))
        return CapacityCuts(sets, np.concatenate([self.needed, more.needed]))

    def entries(self, tails: np.ndarray, heads: np.ndarray) -> sparse.csr_array:
        """[arc, cut]: 1 where the arc enters the set."""
        inside = self.sets.T.tocsr()
        at_head = inside[heads]
        return at_head - at_head.multiply(inside[tails])

    def arc_duals(self, prices: np.ndarray) -> np.ndarray:
        """[tail, head]: the prices of all the sets that an arc enters."""
        inside = self.only(prices > 0).sets.toarray()
        return (1 - inside).T @ (prices[prices > 0, None] * inside)


class Duals(NamedTuple):
    """What a route is paid for a visit, as [day, customer], and for entering each cut's set.

    The duals of the `fleet` rows are those of a master over routes.
    """

    visit: np.ndarray
    cuts: CapacityCuts
    entry: np.ndarray
    fleet: np.ndarray = np.zeros(0)

    def of_first(self, size: int) -> "Duals":
        """Without the reloads that follow so many customers. No cut has one in it."""
        return self._replace(visit=self.visit[:, :size], cuts=self.cuts._replace(sets=self.cuts.sets[:, : size + 1]))

    def choice_costs(self, data: BoundData) -> np.ndarray:
        """By pattern, when customers pay for their visits."""
        patterns = data.patterns
        return patterns.cost + (patterns.visits * self.visit.T[patterns.customer]).sum(axis=1)

    def income(self, data: BoundData, open_choices: np.ndarray | bool = True) -> float:
        """The bound, but for the routes. It is lowered by more than the float error of pricing them."""
        paid = data.least(np.where(open_choices, self.choice_costs(data), np.inf)).sum()
        entered = self.entry @ self.cuts.needed
        return float(paid + entered - SUM_ERROR * (np.abs(self.visit).sum() + entered))

    def arc_duals(self) -> list[np.ndarray]:
        """For each day, [tail, head]: what a route is paid for an arc, split evenly between coming and going."""
        entering, halves = self.cuts.arc_duals(self.entry), np.pad(self.visit / 2, ((0, 0), (0, 1)))
        crossing = (entering + entering.T) / 2
        return [crossing + (half + half[:, None]) for half in halves]
