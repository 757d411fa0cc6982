"""How much float error the checker forgives."""

from typing import Any


def slack(limit: Any) -> Any:
    """What a load, distance or duration may exceed its limit by, so that 0.1 + 0.2 fits in 0.3."""
    return 1e-9 + 1e-12 * abs(limit)


def clock_slack(time: Any) -> Any:
    """The same for a time of day. It may be in epoch seconds, so only its last few binary digits are forgiven."""
    return 1e-9 + 4e-15 * abs(time)


def is_later(time: float, limit: float, origin: float = 0.0) -> bool:
    """Both count from `origin`."""
    return time > limit + clock_slack(origin + limit)


def tidy(number: float) -> float:
    """Without float dust: 0.30000000000000004 becomes 0.3. A large cost keeps its small parts."""
    if float(number).is_integer():
        return float(number)
    return float(f"{number:.14g}") if abs(number) < 1e7 else round(number, 7)


def shown(number: float) -> str:
    """Six digits would make all epoch times look alike."""
    return f"{number:g}" if number < 1e5 else f"{number:.1f}".removesuffix(".0")


def shown_time(time: float, clock: bool) -> str:
    """Minutes after midnight as a time of day, where the problem has a `clock`. The hours run on past midnight."""
    return "{:02}:{:02}".format(*divmod(round(time), 60)) if clock else shown(time)


def shown_span(duration: float, clock: bool) -> str:
    """Never rounded to nothing, since it says by how much a rule is broken."""
    return f"{round(duration, 1) or duration:g} min" if clock else f"{duration:g}"


def tidy_time(time: float) -> float:
    return time if float(time).is_integer() else float(f"{time:.14g}")


def tidy_interval(length: float, end: float) -> float:
    """A difference of two times, of which `end` is the later, with the digits that those have. It is never negative."""
    return round(length, 9 if end < 1e6 else 5) if length > 0 else 0.0
