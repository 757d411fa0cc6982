"""A change of variables that makes the smoothed dual about equally curved in all directions.

Raising the prices along a whole route draws far more flow than raising one, which stalls a first-order method. The
curvature is the second moment of what routes collect; here it is estimated as if each route were a Markov chain.
"""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from routebound.bounds.relaxation.arcs import ArcList

_DAMPING = 0.5


def second_moment(arcs: ArcList, flow: np.ndarray, features: sparse.csr_array, size: int) -> np.ndarray:
    """[feature, feature], summed over the routes in a flow, where `features` is [arc, feature]."""
    numbers = np.arange(len(flow))
    arriving = sparse.csr_array((flow, (arcs.heads, numbers)), shape=(size + 1, len(flow)))[:size]
    through = np.maximum(np.bincount(arcs.tails, flow, size + 1), np.bincount(arcs.heads, flow, size + 1))
    chance = flow / (1.001 * through[arcs.tails])
    leaving = sparse.csr_array((chance, (arcs.tails, numbers)), shape=(size + 1, len(flow)))[:size]
    onward = sparse.csc_array((chance, (arcs.tails, arcs.heads)), shape=(size + 1, size + 1))[:size, :size]
    ahead = splu(sparse.eye_array(size, format="csc") - onward).solve((leaving @ features).toarray())
    pairs = (arriving @ features).T @ ahead
    return pairs + pairs.T + (features.T @ (features * flow[:, None])).toarray()


class Axes:
    """The prices of each day's visits are decorrelated. The other variables are only scaled, to keep their bounds.

    Each day gives a moment over its own `size` visits and then those others.
    """

    def __init__(self, moments: list[np.ndarray], size: int) -> None:
        self._roots, self._couplings, rest = [], [], np.full(len(moments[0]) - size, _DAMPING)
        for moment in moments:
            own = moment[:size, :size] + (_DAMPING + 1e-9 * moment[:size, :size].max()) * np.eye(size)
            root, failed = linalg.lapack.dpotrf(own, lower=True)
            self._roots.append(np.diag(np.sqrt(own.diagonal())) if failed else root)
            self._couplings.append(_solve(self._roots[-1], moment[:size, size:], "N"))
            rest += moment.diagonal()[size:] - (self._couplings[-1] ** 2).sum(axis=0)
        # Cuts overlap, so that together they are steeper than each alone.
        self.scale = 0.5 / np.sqrt(np.maximum(rest, _DAMPING))

    def step(self, move: np.ndarray) -> np.ndarray:
        bounded = self.scale * move[-len(self.scale) :]
        days = zip(self._roots, self._couplings, self._by_day(move), strict=True)
        return np.concatenate([*(_solve(root, own - coupling @ bounded, "T") for root, coupling, own in days), bounded])

    def slope(self, gradient: np.ndarray) -> np.ndarray:
        days = [_solve(root, own, "N") for root, own in zip(self._roots, self._by_day(gradient), strict=True)]
        shared = sum(own @ coupling for own, coupling in zip(days, self._couplings, strict=True))
        return np.concatenate([*days, self.scale * (gradient[-len(self.scale) :] - shared)])

    def _by_day(self, vector: np.ndarray) -> np.ndarray:
        return vector[: -len(self.scale)].reshape(len(self._roots), -1)


def _solve(root: np.ndarray, right: np.ndarray, transposed: str) -> np.ndarray:
    return linalg.solve_triangular(root, right, lower=True, trans=transposed, check_finite=False)
