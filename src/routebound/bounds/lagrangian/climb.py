"""One climb of the smoothed dual at a fixed temperature, by projected L-BFGS that starts from the sampled curvature."""

from collections.abc import Callable

import numpy as np

from routebound.bounds.lagrangian.curvature import Curvature

# A climb ends once the gradient is this small, as a root mean square in visits.
_CLOSE_ENOUGH = 0.04
_FEW_STEPS, _ABOUT_RIGHT = 4, 0.15
_MOST_TRIALS, _ARMIJO = 6, 1e-4

Evaluate = Callable[[np.ndarray], tuple[float, np.ndarray]]


class Climb:
    """Maximises a concave function of duals in units of the temperature, of which all after `visits` are 0 or more."""

    def __init__(self, start: np.ndarray, visits: int, curvature: Curvature) -> None:
        self.position, self.error = start, np.inf
        self._visits, self._curvature = visits, curvature
        self._lowest = np.append(np.full(visits, -np.inf), np.zeros(len(start) - visits))
        self._history: list[tuple[np.ndarray, np.ndarray]] = []
        self._scale = 1.0

    def predict_cooling(self, ratio: float) -> None:
        """Move to where the flows stay as they were, now that the coldness is so many times what it was."""
        held = self.position[self._visits :] <= 0
        self.position = self.position + self._within_limits(
            (ratio - 1) * self._curvature.step(self._curvature.drift, held), held
        )

    def run(self, evaluate: Evaluate, should_stop: Callable[[], bool], least_gain: float) -> None:
        """It also ends once the visits are about right and a few steps together gain less than `least_gain`."""
        value, gradient = evaluate(self.position)
        values = []
        while True:
            values.append(value)
            free = (self.position > self._lowest + 1e-9) | (gradient > 0)
            held, self.error = ~free[self._visits :], float(np.abs(gradient[: self._visits]).mean())
            flat = (
                len(values) > _FEW_STEPS and value - values[-1 - _FEW_STEPS] < least_gain and self.error < _ABOUT_RIGHT
            )
            if flat or np.sqrt(np.mean(gradient[free] ** 2)) < _CLOSE_ENOUGH or should_stop():
                return
            step = self._within_limits(self._direction(gradient, free), held)
            found = _line_search(evaluate, self.position, step, value, gradient)
            if found is None:
                if not self._history:
                    return
                self._history = []
                continue
            step, new_value, new_gradient = found
            if step @ (change := gradient - new_gradient) > 0.01 * step @ gradient:
                self._history.append((step, change))
                self._scale = step @ change / (change @ self._curvature.step(change, held))
            else:
                self._scale *= 3  # the function is as good as straight here
            self.position, value, gradient = np.maximum(self.position + step, self._lowest), new_value, new_gradient

    def _direction(self, gradient: np.ndarray, free: np.ndarray) -> np.ndarray:
        masked = [(step * free, change * free) for step, change in self._history]
        pairs = [(step, change, product) for step, change in masked if (product := step @ change) > 1e-6]
        direction, shares = gradient * free, []
        for step, change, product in reversed(pairs):
            shares.append(step @ direction / product)
            direction -= shares[-1] * change
        direction = self._scale * self._curvature.step(direction, ~free[self._visits :])
        for (step, change, product), share in zip(pairs, reversed(shares), strict=True):
            direction += (share - change @ direction / product) * step
        # Flows are exponential in the duals, so with nothing learnt yet none moves by more than the temperature.
        return direction if self._history else direction / max(1.0, np.abs(direction).max())

    def _within_limits(self, step: np.ndarray, held: np.ndarray) -> np.ndarray:
        """Duals that would go below 0 stop there, and the others make up for it."""
        for _ in range(3):
            after = (self.position + step)[self._visits :]
            if (after > -1e-9).all():
                break
            held = held | (after <= -1e-9)
            step = step + self._curvature.step(0 * step, held, np.maximum(-after, 0.0))
        return np.maximum(step, self._lowest - self.position)


def _line_search(
    evaluate: Evaluate, origin: np.ndarray, step: np.ndarray, value: float, gradient: np.ndarray
) -> tuple[np.ndarray, float, np.ndarray] | None:
    for _ in range(_MOST_TRIALS):
        if not (slope := gradient @ step) > 0:
            break
        new_value, new_gradient = evaluate(origin + step)
        new_slope = new_gradient @ step
        if new_value >= value + _ARMIJO * slope or new_slope >= 0:
            return step, new_value, new_gradient
        # Go back to where the tangents at both ends meet.
        step = step * np.clip((new_value - value - new_slope) / (slope - new_slope), 0.05, 0.6)
    return None
