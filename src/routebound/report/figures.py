"""Numbers and times as the page and the sheets show them."""

import math
from collections.abc import Sequence

from routebound.core.problem import Problem

MINUTES_A_DAY = 24 * 60


def figure(number: float) -> str:
    """With thousands marked, and two decimals at most unless that would hide a small number."""
    if 0 < abs(number) < 0.1:
        return f"{number:.2g}"
    return f"{number:,.2f}".rstrip("0").rstrip(".")


def lower_figure(bound: float) -> str:
    """A bound, rounded down so that it stays true."""
    digits = 2 if bound >= 0.1 or bound <= 0 else 1 - math.floor(math.log10(bound))
    return figure(math.floor(round(bound * 10**digits, 6)) / 10**digits)


def upper_figure(limit: float) -> str:
    """An upper limit, rounded up so that it stays true."""
    return figure(math.ceil(round(limit * 100, 6)) / 100)


def share(fraction: float, upwards: bool = False) -> str:
    """A percentage. A promise of "at most" is rounded `upwards`, so that it stays true."""
    hundredths = math.ceil(round(fraction * 10_000, 6)) if upwards else round(fraction * 10_000)
    return f"{hundredths / 100:.2f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def load_figures(problem: Problem, load: Sequence[float], capacity: Sequence[float] | None = None) -> list[str]:
    """Each load with its unit, and against its capacity if that is given: "3,460 of 3,600 kg"."""
    limits = [f" of {figure(most)}" for most in capacity] if capacity else [""] * len(load)
    amounts = zip(load, limits, strict=False)
    return [f"{figure(own)}{limit} {problem.load_unit(k)}".rstrip() for k, (own, limit) in enumerate(amounts)]


def hours_and_minutes(minutes: float) -> str:
    """As a spreadsheet writes it: the hours run on past midnight."""
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def moment(problem: Problem, time: float) -> str:
    if not problem.clock:
        return figure(round(time, 2))
    days, minutes = divmod(round(time), MINUTES_A_DAY)
    return hours_and_minutes(minutes) + (f" +{days}d" if days else "")


def in_kilometres(problem: Problem) -> bool:
    return problem.geographic or problem.on_roads


def in_minutes(problem: Problem) -> bool:
    return problem.clock or in_kilometres(problem)


def span(problem: Problem, duration: float) -> str:
    if not in_minutes(problem):
        return figure(round(duration, 2))
    hours, minutes = divmod(round(duration), 60)
    return f"{hours} h {minutes:02}" if hours else f"{minutes} min"
