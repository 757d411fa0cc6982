"""A chart's axis. Positions are percentages, so that charts stretch with the page."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from routebound.report.figures import figure

_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


class Axis(NamedTuple):
    """`ticks` are positions with their labels."""

    low: float
    high: float
    ticks: list[tuple[float, str]]

    def at(self, value: float) -> float:
        """Values beyond an end are drawn at that end."""
        return round(100 * min(1.0, max(0.0, (value - self.low) / (self.high - self.low))), 3)


def axis_over(
    values: Iterable[float], label: Callable[[float], str] = figure, *, steps: int = 5, clock: bool = False
) -> Axis:
    """An axis from one round number to another, in about this many steps at most."""
    numbers = list(values) or [0.0]
    low, high = min(numbers), max(numbers)
    least_step = max(high - low or abs(high) / 10 or 1.0, abs(high) * 1e-4) / steps
    power = 10 ** math.floor(math.log10(least_step))
    round_steps = (*(_CLOCK_STEPS if clock else ()), power, 2 * power, 5 * power, 10 * power)
    step = next(step for step in round_steps if step >= least_step)
    first = math.floor(low / step)
    count = max(1, math.ceil(high / step) - first)
    ticks = [(round(100 * k / count, 3), label((first + k) * step)) for k in range(count + 1)]
    return Axis(first * step, (first + count) * step, ticks)
