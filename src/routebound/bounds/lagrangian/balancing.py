"""Steps on the logarithms of the flows, which bring the duals near enough for a climb.

A walk's flow is exponential in the sum of its duals. So where routes are long, a poor guess leaves most customers
with next to no flow, and a gradient does not show how far off they are. The logarithm does.
"""

import numpy as np
from scipy import sparse

from routebound.bounds.lagrangian.arcs_in_use import ArcsInUse
from routebound.bounds.lagrangian.iterate import Iterate
from routebound.bounds.lagrangian.pricer import FAINTEST_FLOW
from routebound.bounds.lagrangian.smooth_dual import SmoothDual
from routebound.bounds.lagrangian.start import scaling
from routebound.bounds.relaxation.budget import Budget

_MOST_STRETCHES = 8
_STEPS_A_STRETCH = 3
# The flows are balanced once the log of the visits made is this near that of those wanted, on average.
_BALANCED = 0.5
# The shares that are taken of the step between neighbours and of that for whole walks. Both may overshoot.
_LOCAL_SHARE = 0.5
_WALK_SHARE = 0.7
# The first is cut to so many temperatures.
_LONGEST_STEP = 6.0
# A customer that wants fewer visits than this is content with any fewer.
_FEW_VISITS = 0.01
# Walks may turn out this many times longer than they are at first.
_LENGTHENING = 4.0
_TOO_FAINT = 1e3 * FAINTEST_FLOW
# The additions to the memory in each stretch, for each customer.
_NEW_MEMORY = 0.2


def balanced(dual: SmoothDual, arcs: ArcsInUse, point: Iterate, temperature: float, budget: Budget) -> Iterate:
    """The same iterate, if no step is needed or none gains. The arcs are renewed as the duals move."""
    size = dual.data.size
    longest = 0.0
    for stretch in range(_MOST_STRETCHES):
        if stretch:
            survey = dual.survey(point, temperature, budget)
            # New arcs may close short cycles that draw all the flow.
            arcs.forbid_cycles(survey, _NEW_MEMORY)
            arcs.renew(survey)
        tails = dual.states.tails
        heads = dual.states.heads
        first = trial = point
        best_value = -np.inf
        for _ in range(_STEPS_A_STRETCH + 1):
            value = dual.evaluate(trial, temperature, budget, faint=True)[0]
            if value > best_value:
                point = trial
                best_value = value
            flow = dual.flow + FAINTEST_FLOW
            made = np.bincount(heads, flow, size + 1)[:size]
            routes = flow[tails == size].sum()
            length = made.sum() / routes
            # The number of routes is set apart, as it answers to their gain in a way of its own.
            scale = max(dual.wanted.sum(), _FEW_VISITS * size) / made.sum()
            wanted = np.maximum(dual.wanted, np.minimum(scale * made, _FEW_VISITS))
            shortfall = np.log(wanted / (scale * made))
            error = wanted @ np.abs(shortfall) / wanted.sum()
            if max(error, abs(np.log(scale))) < _BALANCED:
                break
            longest = longest or min(_LENGTHENING * length, wanted.sum() / max(dual.data.fewest_routes, 1.0))
            longest = max(longest, length)
            chain = _Chain(tails, heads, flow)
            local = chain.local_step(np.exp(shortfall / 2)).clip(-_LONGEST_STEP, _LONGEST_STEP)
            # Lowering a dual wakes no long walk, so it may go by the walks that pass there now.
            lengths = np.where(shortfall < 0, chain.lengths(longest), longest)
            gain = dual.gain_for(scale * routes)
            if scale > 1 and length < longest / 2:
                # Short walks run, and the long ones need only take over from them.
                gain = min(gain, np.log(scale))
            along_walks = shortfall / lengths + gain / longest
            # A flow too faint to show may be far fainter, and so says nothing against a dual.
            along_walks = np.where(made < _TOO_FAINT, np.maximum(along_walks, 0.0), along_walks)
            move = _LOCAL_SHARE * local + _WALK_SHARE * along_walks
            trial = trial._replace(visit=trial.visit + temperature * move)
        if point is first:
            break
    return point


class _Chain:
    """Walks that have no memory and no levels, and the same flows on their arcs."""

    def __init__(self, tails: np.ndarray, heads: np.ndarray, flow: np.ndarray) -> None:
        self._size = size = tails.max()
        leaving = flow / np.bincount(tails, flow)[tails]
        entering = flow / np.bincount(heads, flow)[heads]
        self._by_depot = np.array([leaving[heads == size], entering[tails == size]])
        between = np.maximum(tails, heads) < size
        self._tails = tails[between]
        self._heads = heads[between]
        self._leaving = leaving[between]
        self._entering = entering[between]

    def local_step(self, half_factor: np.ndarray) -> np.ndarray:
        """What scales each customer's flow by the square of its `half_factor`, as far as its neighbours' allow."""
        ratio = half_factor[self._heads] / half_factor[self._tails]
        return scaling(self._tails, self._heads, self._leaving * ratio, self._entering / ratio, self._by_depot)

    def lengths(self, longest: float) -> np.ndarray:
        """By customer, about how many visits the walks through it make."""
        forward = sparse.csr_array((self._leaving, (self._tails, self._heads)), shape=(self._size, self._size))
        backward = sparse.csr_array((self._entering, (self._heads, self._tails)), shape=(self._size, self._size))
        after = before = np.zeros(self._size)
        for _ in range(int(longest)):
            after = forward @ (1 + after)
            before = backward @ (1 + before)
        return np.minimum(before + 1 + after, longest)
