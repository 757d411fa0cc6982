"""The timeline and the progress chart, as SVG paths: one path for each kind of mark keeps a large page quick."""

from collections.abc import Iterable
from typing import NamedTuple

from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.report.figures import figure
from routebound.report.itinerary import Itinerary, hard_windows
from routebound.report.page.axis import Axis, axis_over
from routebound.report.tight_stops import tight_marks

# The height of each kind of bar, as a share of its lane, in drawing order.
_BAR_HEIGHTS = {
    "window": 0.84,
    "preferred": 0.84,
    "drive": 0.16,
    "wait": 0.4,
    "break": 0.5,
    "tight-stop": 0.9,
    "service": 0.6,
    "reload": 0.84,
}


class Bar(NamedTuple):
    kind: str
    lane: int
    start: float
    end: float


class Progress(NamedTuple):
    seconds: Axis
    money: Axis
    lines: dict[str, str]
    final_heights: dict[str, float]


def overview_paths(problem: Problem, itinerary: Itinerary, time: Axis) -> dict[str, str]:
    """The whole route in one lane."""
    return _paths((bar._replace(lane=0) for bar in _activity(problem, itinerary)), time)


def stop_paths(problem: Problem, itinerary: Itinerary, time: Axis) -> dict[str, str]:
    """A lane for each stop and reload, over its windows, and one for the way home."""
    bars = _activity(problem, itinerary)
    for lane, call in enumerate(itinerary.calls):
        windows = hard_windows(problem, itinerary, call)
        bars += [Bar("window", lane, *window) for window in windows]
        if not call.stop.reload and (preferred := problem.customer(call.place).preferred):
            bars.append(Bar("preferred", lane, *preferred))
    return _paths((bar for bar in bars if bar.end >= time.low and bar.start <= time.high), time)


def _activity(problem: Problem, itinerary: Itinerary) -> list[Bar]:
    bars, left = [], itinerary.route.start
    marks = tight_marks(problem, itinerary)
    for lane, stop in enumerate(itinerary.route.stops):
        work = "reload" if stop.reload else "service"
        bars += [Bar("drive", lane, left, stop.start - stop.wait), Bar(work, lane, stop.start, stop.departure)]
        if stop.wait:
            bars.append(Bar("wait", lane, stop.start - stop.wait, stop.start))
        if marks[lane]:
            bars.append(Bar("tight-stop", lane, stop.start, stop.departure))
        left = stop.departure
    for lane, breaks in enumerate([*(call.breaks for call in itinerary.calls), itinerary.breaks_home]):
        bars += [Bar("break", lane, rest.start, rest.end) for rest in breaks]
    return bars if itinerary.end is None else [*bars, Bar("drive", len(itinerary.calls), left, itinerary.route.end)]


def _paths(bars: Iterable[Bar], time: Axis) -> dict[str, str]:
    paths = dict.fromkeys(_BAR_HEIGHTS, "")
    for kind, lane, start, end in bars:
        height = _BAR_HEIGHTS[kind]
        paths[kind] += (
            f"M{time.at(start):g} {lane + (1 - height) / 2:.2f}H{time.at(end):g}v{height}H{time.at(start):g}z"
        )
    return {kind: path for kind, path in paths.items() if path}


def progress(result: Result) -> Progress | None:
    """Steps of the cost and the bound. A first plan far worse, or a bound far weaker, is left off the chart."""
    series = {
        name: [(step.seconds, value) for step in result.history if (value := getattr(step, name)) is not None]
        for name in ("cost", "bound")
    }
    series = {name: points for name, points in series.items() if points}
    if not series:
        return None
    finals = [points[-1][1] for points in series.values()]
    low, high = min(finals) / 2, max(finals) * 1.5
    series = {name: [point for point in points if low <= point[1] <= high] for name, points in series.items()}
    money = axis_over(value for points in series.values() for _, value in points)
    end = max(result.seconds or 0.0, result.history[-1].seconds)
    seconds = axis_over([0, end], lambda value: f"{figure(value)} s", steps=8)
    if end:  # the lines run to the right edge, so that must be the end of the run
        ticks = [(round(at * seconds.high / end, 3), text) for at, text in seconds.ticks]
        seconds = Axis(0, end, [tick for tick in ticks if tick[0] <= 100])
    lines = {}
    for name, points in series.items():
        steps = "".join(f"H{seconds.at(when):g}V{100 - money.at(value):g}" for when, value in points[1:])
        lines[name] = f"M{seconds.at(points[0][0]):g} {100 - money.at(points[0][1]):g}{steps}H100"
    return Progress(seconds, money, lines, {name: 100 - money.at(points[-1][1]) for name, points in series.items()})
