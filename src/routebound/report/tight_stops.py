"""The stops at which a small delay breaks a window or the shift."""

import math

from routebound.core.problem import Problem
from routebound.report.figures import in_minutes, span
from routebound.report.itinerary import Itinerary, ItineraryStop, hard_windows

_DECIMALS = 6  # so that a stop timed to keep just the buffer is not short of it by a rounding error


def time_to_spare(problem: Problem, call: ItineraryStop) -> str | None:
    """For a stop with no slack, or less than the problem's buffer, how little it has."""
    slack = call.stop.slack
    if slack is None or not _is_short(problem, slack):
        return None
    # Rounded down, since it is a promise.
    spare = math.floor(round(slack, _DECIMALS)) if in_minutes(problem) else slack
    return f"{span(problem, spare) if spare else 'no time'} to spare"


def tight_marks(problem: Problem, itinerary: Itinerary) -> list[str | None]:
    """For each call, its time to spare if it is tight itself.

    All stops before a tight one are short of slack too, back to the last wait. Marking those would hide the cause.
    """
    spare = [time_to_spare(problem, call) for call in itinerary.calls]
    return [
        own if own and (not following or _closes_soon(problem, itinerary, call)) else None
        for call, own, following in zip(itinerary.calls, spare, [*spare[1:], None], strict=False)
    ]


def _closes_soon(problem: Problem, itinerary: Itinerary, call: ItineraryStop) -> bool:
    left = [round(closes - call.stop.start, _DECIMALS) for _, closes in hard_windows(problem, itinerary, call)]
    return _is_short(problem, next((time for time in left if time >= 0), math.inf))


def _is_short(problem: Problem, time: float) -> bool:
    time = round(time, _DECIMALS)
    return time <= 0 or time < problem.wanted_buffer
