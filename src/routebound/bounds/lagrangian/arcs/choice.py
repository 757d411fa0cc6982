"""Choosing among arcs. An arc's key is its place in a flattened matrix of [tail, head], the depot being last."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from routebound.jit.kernels import kernel


class ScoredArcs(NamedTuple):
    """Arcs between customers, of which the lower scores are the better."""

    keys: np.ndarray
    scores: np.ndarray

    @classmethod
    def joined(cls, parts: Iterable["ScoredArcs"]) -> "ScoredArcs":
        """Each arc once, with its best score."""
        keys, scores = map(np.concatenate, zip(*parts, strict=True))
        distinct, number = np.unique(keys, return_inverse=True)
        best = np.full(len(distinct), np.inf)
        np.minimum.at(best, number, scores)
        return cls(distinct, best)

    def best(self, count: int, size: int) -> np.ndarray:
        """The keys of the `count` best into and out of each customer."""
        keys = self.keys[np.argsort(self.scores, kind="stable")]
        return keys[_among_the_first(keys, count, size)]


@kernel
def _among_the_first(keys: np.ndarray, count: int, size: int) -> np.ndarray:
    leaving = np.zeros(size, np.int64)
    entering = np.zeros(size, np.int64)
    chosen = np.empty(len(keys), np.bool_)
    for arc in range(len(keys)):
        tail = keys[arc] // (size + 1)
        head = keys[arc] % (size + 1)
        chosen[arc] = min(leaving[tail], entering[head]) < count
        leaving[tail] += 1
        entering[head] += 1
    return chosen
