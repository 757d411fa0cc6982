"""The curvature of the smoothed dual, estimated from a sample of walks.

Raising the duals along a whole route draws far more flow than raising one, which stalls a first-order method. The
curvature is the covariance of how often routes are paid each dual.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.lagrangian.iterate import Iterate, WalkSample
from routebound.bounds.relaxation.budget import Budget
from routebound.core.tolerance import NEGLIGIBLE
from routebound.jit.kernels import inner, kernel

# Stands in for the curvature that a sample cannot show, as of a customer that no walk visits yet.
_DAMPING = 0.3
# The sample is rough, so conjugate gradients stop once this share of the residual is left, or after so many steps.
_RESIDUAL = 0.01
_FEW_STEPS = 30
# Where steps are cheap they go on, up to this many, and to this many entries in all.
_MOST_STEPS = 200
_MOST_ENTRIES = 2_000_000
_SECONDS_PER_ENTRY = 2e-9


class _Covariance(NamedTuple):
    """The matrix `walks.T @ walks - centres.T @ centres + damping`, of which the first is sparse by row."""

    starts: np.ndarray
    columns: np.ndarray
    entries: np.ndarray
    centres: np.ndarray
    damping: np.ndarray
    diagonal: np.ndarray


class Curvature:
    """In units of the temperature. `drift` is the gradient that doubling the coldness would cause, to first order."""

    def __init__(self, point: Iterate, samples: list[WalkSample], budget: Budget) -> None:
        count = len(point.vector)
        self._visits = point.visit.size
        self._budget = budget
        rows = [sparse.csr_array((1, count))]
        means = []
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
        centres = np.reshape(means, (-1, count))
        squares = np.bincount(walks.indices, walks.data**2, count)
        damping = _DAMPING + NEGLIGIBLE * squares
        diagonal = np.maximum(squares - (centres**2).sum(axis=0), 0.0) + damping
        indices = (walks.indptr.astype(np.uint32), walks.indices.astype(np.uint32))
        self._matrix = _Covariance(*indices, walks.data.astype(np.float32), centres, damping, diagonal)

    def step(self, gradient: np.ndarray, held: np.ndarray, moves: np.ndarray | float = 0.0) -> np.ndarray:
        """Newton's step, if the `held` ones among the duals after the visits' make the given `moves`."""
        step = np.append(np.zeros(self._visits), held * moves)
        entries = len(self._matrix.entries) + self._matrix.centres.size + len(step)
        most = min(max(_FEW_STEPS, _MOST_ENTRIES // entries), _MOST_STEPS)
        products = _solve(self._matrix, gradient, np.append(np.ones(self._visits), ~held), most, step)
        self._budget.spend(products * _SECONDS_PER_ENTRY * entries)
        return step


@kernel
def _solve(matrix: _Covariance, right: np.ndarray, free: np.ndarray, most: int, solution: np.ndarray) -> int:
    """Conjugate gradients, scaled by the diagonal, on the entries where `free` is 1. Returns the number of steps."""
    count = len(right)
    residual = np.empty(count)
    direction = np.zeros(count)
    product = np.empty(count)
    _multiply(matrix, solution, product)
    for dual in range(count):
        residual[dual] = free[dual] * (right[dual] - product[dual])
    first_norm = last_norm = 0.0
    for step in range(most):
        norm = 0.0
        for dual in range(count):
            norm += residual[dual] ** 2 / matrix.diagonal[dual]
        first_norm = first_norm if step else norm
        if not norm > _RESIDUAL**2 * first_norm:
            return step + 1
        kept = norm / last_norm if step else 0.0
        last_norm = norm
        for dual in range(count):
            direction[dual] = residual[dual] / matrix.diagonal[dual] + kept * direction[dual]
        _multiply(matrix, direction, product)
        bend = 0.0
        for dual in range(count):
            bend += direction[dual] * product[dual]
        if not bend > 0:
            return step + 1
        for dual in range(count):
            solution[dual] += norm / bend * direction[dual]
            residual[dual] -= norm / bend * free[dual] * product[dual]
    return most


@inner
def _multiply(matrix: _Covariance, vector: np.ndarray, product: np.ndarray) -> None:
    for dual in range(len(vector)):
        product[dual] = matrix.damping[dual] * vector[dual]
    for walk in range(len(matrix.starts) - 1):
        paid = 0.0
        for entry in range(matrix.starts[walk], matrix.starts[walk + 1]):
            paid += matrix.entries[entry] * vector[matrix.columns[entry]]
        for entry in range(matrix.starts[walk], matrix.starts[walk + 1]):
            product[matrix.columns[entry]] += paid * matrix.entries[entry]
    for centre in range(len(matrix.centres)):
        paid = 0.0
        for dual in range(len(vector)):
            paid += matrix.centres[centre, dual] * vector[dual]
        for dual in range(len(vector)):
            product[dual] -= paid * matrix.centres[centre, dual]


def _paid(point: Iterate, sample: WalkSample) -> sparse.csr_array:
    """[walk, dual]."""
    size = point.visit.shape[1]
    stops = sample.stops
    calls = stops < sample.customer_count
    ends = stops == size
    walk = np.cumsum(ends) - ends
    cells = (walk[calls], sample.period * size + stops[calls])
    visits = sparse.csr_array((np.ones(calls.sum()), cells), shape=(len(sample.surprise), point.visit.size))
    keys, arc = np.unique(np.roll(stops, 1) * (size + 1) + stops, return_inverse=True)
    arcs = sparse.csr_array((np.ones(len(arc)), (walk, arc)))
    entries = arcs @ point.cuts.entries(*np.divmod(keys, size + 1))
    return sparse.hstack([visits, sparse.csr_array(sample.others), entries], format="csr")
