"""One climb of the smoothed dual at a fixed temperature, by projected L-BFGS that starts from the sampled curvature."""

from collections.abc import Callable

import numpy as np

from routebound.bounds.lagrangian.curvature import Curvature
from routebound.core.tolerance import NEGLIGIBLE

# A climb ends once the gradient is this small, as a root mean square in visits.
_CLOSE_ENOUGH = 0.04
# It may end for lack of gain over so many steps, but only once the visits' mean error is below the second.
_FEW_STEPS = 4
_ABOUT_RIGHT = 0.25
# Cooling favours the likelier walks, which a prediction to first order leaves out. So only this share of it is taken.
_PREDICTED_SHARE = 0.7
# A step shows the curvature only if the slope along it fell by this share. Otherwise the next is this much longer.
_LEAST_BEND = 0.01
_LENGTHENING = 3
# Until one does, no dual moves by more temperatures than this, so that a line search can still come back.
_LONGEST_STEP = 100
# A step that shows less curvature than this, once the duals at their limits are left out, would divide by noise.
_LEAST_CURVATURE = 1e-6
# Holding some duals at 0 may push others below it, so this is repeated a few times.
_HOLDING_PASSES = 3
# A line search takes a step that gains this share of what its slope promised (Armijo 1966).
_ARMIJO = 1e-4
# It tries so many steps, each between these shares of the last, so that it neither stalls nor collapses.
_MOST_TRIALS = 6
_RETREAT = (0.05, 0.6)

Evaluate = Callable[[np.ndarray], tuple[float, np.ndarray]]


class Climb:
    """Maximises a concave function of duals in units of the temperature, of which all after `visits` are 0 or more."""

    def __init__(self, start: np.ndarray, visits: int, curvature: Curvature) -> None:
        self.position = start
        self.value = -np.inf
        self.error = np.inf
        self._visits = visits
        self._curvature = curvature
        self._lowest = np.append(np.full(visits, -np.inf), np.zeros(len(start) - visits))
        self._history: list[tuple[np.ndarray, np.ndarray]] = []
        self._scale = 1.0
        self._longest_step = 1.0

    def predict_cooling(self, ratio: float) -> None:
        """Move to where the flows stay as they were, now that the coldness is so many times what it was."""
        held = self.position[self._visits :] <= 0
        step = _PREDICTED_SHARE * (ratio - 1) * self._curvature.step(self._curvature.drift, held)
        self.position = self.position + self._within_limits(step, held)

    def run(
        self,
        evaluate: Evaluate,
        should_stop: Callable[[], bool],
        least_gain: float,
        first: tuple[float, np.ndarray] | None,
    ) -> None:
        """It also ends once the visits are about right and a few steps together gain less than `least_gain`.

        `first` is the evaluation at the start, if that is known.
        """
        value, gradient = first or evaluate(self.position)
        values = []
        while True:
            self.value = value
            values.append(value)
            free = (self.position > self._lowest + NEGLIGIBLE) | (gradient > 0)
            held = ~free[self._visits :]
            self.error = float(np.abs(gradient[: self._visits]).mean())
            flat = len(values) > _FEW_STEPS and value - values[-1 - _FEW_STEPS] < least_gain
            close = np.sqrt(np.mean(gradient[free] ** 2)) < _CLOSE_ENOUGH
            if (flat and self.error < _ABOUT_RIGHT) or close or should_stop():
                return
            step = self._within_limits(self._direction(gradient, free), held)
            if not gradient @ step > 0:
                # Making up for the duals that reach 0 has turned it downhill, so those near 0 stay where they are.
                free &= self.position > self._lowest + 1
                held = ~free[self._visits :]
                step = np.maximum(self._direction(gradient, free), self._lowest - self.position)
            found = _line_search(evaluate, self.position, step, value, gradient)
            if found is None:
                if not self._history:
                    return
                self._history = []
                continue
            step, value, new_gradient = found
            self._learn(step, gradient, new_gradient, held)
            self.position = np.maximum(self.position + step, self._lowest)
            gradient = new_gradient

    def _learn(self, step: np.ndarray, gradient: np.ndarray, new_gradient: np.ndarray, held: np.ndarray) -> None:
        change = gradient - new_gradient
        if step @ change > _LEAST_BEND * step @ gradient:
            self._history.append((step, change))
            self._scale = step @ change / (change @ self._curvature.step(change, held))
        else:
            self._scale *= _LENGTHENING
            self._longest_step = min(_LENGTHENING * self._longest_step, _LONGEST_STEP)

    def _direction(self, gradient: np.ndarray, free: np.ndarray) -> np.ndarray:
        masked = [(step * free, change * free) for step, change in self._history]
        pairs = [(step, change, product) for step, change in masked if (product := step @ change) > _LEAST_CURVATURE]
        direction = gradient * free
        shares = []
        for step, change, product in reversed(pairs):
            shares.append(step @ direction / product)
            direction -= shares[-1] * change
        direction = self._scale * self._curvature.step(direction, ~free[self._visits :])
        for (step, change, product), share in zip(pairs, reversed(shares), strict=True):
            direction += (share - change @ direction / product) * step
        # Flows are exponential in the duals, so with nothing learnt yet none moves by more than the temperature,
        # unless the steps so far met no bend.
        return direction if self._history else direction / max(1.0, np.abs(direction).max() / self._longest_step)

    def _within_limits(self, step: np.ndarray, held: np.ndarray) -> np.ndarray:
        """Duals that would go below 0 stop there, and the others make up for it."""
        for _ in range(_HOLDING_PASSES):
            after = (self.position + step)[self._visits :]
            if (after > -NEGLIGIBLE).all():
                break
            held = held | (after <= -NEGLIGIBLE)
            step = step + self._curvature.step(np.zeros_like(step), held, np.maximum(-after, 0.0))
        return np.maximum(step, self._lowest - self.position)


def _line_search(
    evaluate: Evaluate, origin: np.ndarray, step: np.ndarray, value: float, gradient: np.ndarray
) -> tuple[np.ndarray, float, np.ndarray] | None:
    """The step taken, with the value and the gradient after it."""
    for _ in range(_MOST_TRIALS):
        slope = gradient @ step
        if not slope > 0:
            break
        new_value, new_gradient = evaluate(origin + step)
        new_slope = new_gradient @ step
        if new_value >= value + _ARMIJO * slope or new_slope >= 0:
            return step, new_value, new_gradient
        tangents_meet = (new_value - value - new_slope) / (slope - new_slope)
        step = step * np.clip(tangents_meet, *_RETREAT)
    return None
