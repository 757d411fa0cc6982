"""The curvature of the smoothed dual, estimated from a sample of walks.

Raising the duals along a whole route draws far more flow than raising one, which stalls a first-order method. The
curvature is the covariance of how often routes are paid each dual.
"""

import numpy as np
from scipy import linalg, sparse

from routebound.bounds.lagrangian.iterate import Iterate, WalkSample
from routebound.core.tolerance import NEGLIGIBLE

# Stands in for the curvature that a sample cannot show, as of a customer that no walk visits yet.
_DAMPING = 0.3


class Curvature:
    """In units of the temperature. `drift` is the gradient that doubling the coldness would cause, to first order."""

    def __init__(self, point: Iterate, samples: list[WalkSample]) -> None:
        count = len(point.vector)
        visits = point.visit.size
        rows = [sparse.csr_array((1, count))]
        means = [np.zeros(count)]
        self.drift = np.zeros(count)
        for sample in samples:
            paid = _paid(point, sample)
            mean = paid.mean(axis=0)
            weight = sample.routes / len(sample.surprise)
            # So many routes run whatever they gain, and only their differences from the mean add curvature.
            rigid = max(sample.routes - sample.response, 0.0)
            rows.append(paid * np.sqrt(weight))
            means.append(mean * np.sqrt(rigid))
            self.drift += weight * (sample.surprise @ paid) - rigid * sample.surprise.mean() * mean
        walks = sparse.vstack(rows, format="csr")
        centres = np.array(means)
        matrix = (walks.T @ walks).toarray() - centres.T @ centres
        matrix[np.diag_indices(count)] += _DAMPING + NEGLIGIBLE * matrix.max()
        self._root = linalg.cholesky(matrix[:visits, :visits], lower=True, check_finite=False)
        self._coupling = self._half(matrix[:visits, visits:], "N")
        self._schur = matrix[visits:, visits:] - self._coupling.T @ self._coupling
        self._held = np.zeros(0, np.bool_)

    def step(self, gradient: np.ndarray, held: np.ndarray, moves: np.ndarray | float = 0.0) -> np.ndarray:
        """Newton's step, if the `held` ones among the duals after the visits' make the given `moves`."""
        visits = len(self._root)
        free = ~held
        if not np.array_equal(held, self._held):
            self._held = held
            self._factor = linalg.cho_factor(self._schur[free][:, free], check_finite=False)
        half = self._half(gradient[:visits], "N")
        others = held * moves
        right = gradient[visits:] - half @ self._coupling - self._schur @ others
        others[free] = linalg.cho_solve(self._factor, right[free], check_finite=False)
        return np.append(self._half(half - self._coupling @ others, "T"), others)

    def _half(self, right: np.ndarray, transposed: str) -> np.ndarray:
        return linalg.solve_triangular(self._root, right, lower=True, trans=transposed, check_finite=False)


def _paid(point: Iterate, sample: WalkSample) -> sparse.csr_array:
    """[walk, dual]."""
    size = point.visit.shape[1]
    stops = sample.stops
    calls = stops < size
    walk = np.cumsum(~calls) - ~calls
    cells = (walk[calls], sample.period * size + stops[calls])
    visits = sparse.csr_array((np.ones(calls.sum()), cells), shape=(len(sample.surprise), point.visit.size))
    keys, arc = np.unique(np.roll(stops, 1) * (size + 1) + stops, return_inverse=True)
    arcs = sparse.csr_array((np.ones(len(arc)), (walk, arc)))
    entries = arcs @ point.cuts.entries(*np.divmod(keys, size + 1))
    return sparse.hstack([visits, sparse.csr_array(sample.others), entries], format="csr")
