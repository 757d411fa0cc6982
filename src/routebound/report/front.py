"""A trade-off front as a table, for the terminal and as CSV."""

from routebound.core.problem import Problem
from routebound.orchestration.balance import BUSIEST_DAY, LONGEST_ROUTE
from routebound.orchestration.front import PENALTY, Front, Point
from routebound.report.figures import figure, share, span
from routebound.report.plain import columns, printable

# The two counts of each kind of front: a point's key for each, and its heading.
_COUNTS = {
    PENALTY: {"operating_cost": "operating cost", "penalty": "window penalty"},
    LONGEST_ROUTE: {"cost": "cost", "longest_route": "longest route"},
    BUSIEST_DAY: {"cost": "cost", "busiest_day": "routes on the busiest day"},
}


def front_summary(problem: Problem, front: Front) -> str:
    heading = ("point", *_COUNTS[front.against].values(), "routes", "on time", "proven")
    rows = [(str(number), *_cells(problem, front, point)) for number, point in enumerate(front.points, start=1)]
    table = [*columns([heading, *rows], ">>>>><"), ""] if rows else []
    warnings = front.points[0].result.warnings if front.points else ()
    return "\n".join([*table, *front.notes, *(f"warning: {printable(line)}" for line in warnings)])


def front_csv(front: Front) -> str:
    keys = list(_COUNTS[front.against])
    rows: list[list[object]] = [["point", *keys, "routes", "on_time_share", "proven"]]
    for number, point in enumerate(front.points, start=1):
        on_time = "" if point.result.on_time_share is None else point.result.on_time_share
        counts = (getattr(point, key) for key in keys)
        rows.append([number, *counts, len(point.result.routes), on_time, str(point.proven).lower()])
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def _cells(problem: Problem, front: Front, point: Point) -> tuple[str, ...]:
    result = point.result
    cost, other = (getattr(point, key) for key in _COUNTS[front.against])
    on_time = "" if result.on_time_share is None else share(result.on_time_share)
    count = span(problem, other) if front.against == LONGEST_ROUTE else figure(other)
    return figure(cost), count, str(len(result.routes)), on_time, "yes" if point.proven else "no"
