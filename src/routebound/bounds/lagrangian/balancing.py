"""Steps on the logarithms of the flows, which bring the duals near enough for a climb.

A walk's flow is exponential in the sum of its duals. So where routes are long, a poor guess leaves most customers
with next to no flow, and a gradient does not show how far off they are. The logarithm does.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from routebound.bounds.lagrangian.arcs_in_use import ArcsInUse
from routebound.bounds.lagrangian.iterate import Iterate
from routebound.bounds.lagrangian.pricer import FAINTEST_FLOW
from routebound.bounds.lagrangian.smooth_dual import SmoothDual
from routebound.bounds.lagrangian.start import scaling
from routebound.bounds.relaxation.budget import Budget

# The arcs are renewed after each stretch of steps.
_MOST_STRETCHES = 8
_STEPS_A_STRETCH = 3
# No further stretch begins once this share of the time left has gone, so that other relaxations get their turn.
_SHARE_OF_TIME = 0.08
# On fixed arcs the duals are about to be priced, and are worth more.
_SHARE_BEFORE_PRICING = 0.3
# The flows are balanced once the log of the visits made is this near that of those wanted, on average.
_BALANCED = 0.7
# The share that is taken of the step for whole walks.
_WALK_SHARE = 0.8
# The step between neighbours overshoots more, the colder it is. So its share is tried out: it starts at the first of
# these from a guess and else at the second, shrinks after a step that loses, and grows back after one that gains.
_LOCAL_SHARES = (0.3, 0.08)
_SHRINKING = 0.25
_GROWING = 1.5
# It is cut to so many temperatures.
_LONGEST_STEP = 4.0
# A customer that wants fewer visits than this is content with any fewer.
_FEW_VISITS = 0.01
# Walks may turn out this many times longer than they are at first.
_LENGTHENING = 4.0
_TOO_FAINT = 1e3 * FAINTEST_FLOW
# A guess has arcs that were chosen without duals, so they are renewed at least so many times.
_FIRST_RENEWALS = 2


def balanced(
    dual: SmoothDual, arcs: ArcsInUse | None, point: Iterate, temperature: float, guessed: bool, budget: Budget
) -> Iterate:
    """The same iterate, if no step is needed or none gains. Any `arcs` are renewed as the duals move."""
    share = _LOCAL_SHARES[not guessed]
    walk_share = _WALK_SHARE
    longest = 0.0
    allowed = budget.part(_SHARE_OF_TIME if arcs else _SHARE_BEFORE_PRICING)
    for stretch in range(_MOST_STRETCHES):
        if stretch and arcs:
            point = arcs.renewed(point, temperature, dual.survey(point, temperature, budget, sampled=False))
        first = point
        value = dual.evaluate(point, temperature, budget, faint=True)[0]
        imbalance = _Imbalance(dual, longest)
        for _ in range(_STEPS_A_STRETCH):
            if imbalance.error < _BALANCED:
                break
            longest = imbalance.longest
            move = share * imbalance.between_neighbours + walk_share * imbalance.along_walks
            trial = point._replace(visit=point.visit + temperature * move)
            trial_value = dual.evaluate(trial, temperature, budget, faint=True)[0]
            if trial_value > value:
                point = trial
                value = trial_value
                imbalance = _Imbalance(dual, longest)
                share = min(_GROWING * share, _LOCAL_SHARES[0])
                walk_share = min(_GROWING * walk_share, _WALK_SHARE)
            else:
                # The step between neighbours is the likelier cause, until little of it is left.
                walk_share *= _SHRINKING if share < _LOCAL_SHARES[1] else 1.0
                share *= _SHRINKING
        if stretch >= _FIRST_RENEWALS * guessed and (imbalance.error < _BALANCED or point is first or allowed.over):
            break
    return point


class _Imbalance:
    """That of the dual's last evaluation, and two steps against it, by customer and in temperatures.

    `longest` is the most visits that walks have made on average, or a guess at that.
    """

    def __init__(self, dual: SmoothDual, longest: float) -> None:
        size = dual.data.size
        self._states = states = dual.states
        self._flow = dual.flow + FAINTEST_FLOW
        self._made = made = np.bincount(states.heads, self._flow)[:size]
        routes = self._flow[states.tails == size].sum()
        length = made.sum() / routes
        # The number of routes is set apart, as it answers to their gain in a way of its own.
        scale = max(dual.wanted.sum(), _FEW_VISITS * size) / made.sum()
        wanted = np.maximum(dual.wanted, np.minimum(scale * made, _FEW_VISITS))
        self._shortfall = np.log(wanted / (scale * made))
        self.error = max(wanted @ np.abs(self._shortfall) / wanted.sum(), abs(np.log(scale)))
        guess = min(_LENGTHENING * length, wanted.sum() / max(dual.data.fewest_routes, 1.0))
        self.longest = max(length, longest or guess)
        self._gain = dual.gain_for(scale * routes)
        if scale > 1 and length < self.longest / 2:
            # Short walks run, and the long ones need only take over from them.
            self._gain = min(self._gain, np.log(scale))

    @cached_property
    def between_neighbours(self) -> np.ndarray:
        return self._chain.local_step(np.exp(self._shortfall / 2)).clip(-_LONGEST_STEP, _LONGEST_STEP)

    @cached_property
    def along_walks(self) -> np.ndarray:
        """Iterative scaling (Darroch and Ratcliff 1972): each visit of a walk takes its share of the shortfall."""
        # Lowering a dual wakes no long walk, so it may go by the walks that pass there now.
        lengths = np.where(self._shortfall < 0, self._chain.lengths(self.longest), self.longest)
        step = self._shortfall / lengths + self._gain / self.longest
        # A flow too faint to show may be far fainter, and so says nothing against a dual.
        return np.where(self._made < _TOO_FAINT, np.maximum(step, 0.0), step)

    @cached_property
    def _chain(self) -> "_Chain":
        return _Chain(self._states.tails, self._states.heads, self._flow)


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
        for _ in range(int(longest / 2)):
            after = forward @ (1 + after)
            before = backward @ (1 + before)
        return np.minimum(before + 1 + after, longest)
