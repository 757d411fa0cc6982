"""A trade-off front as a table, for the terminal and as CSV."""

from routebound.orchestration.front import Front, Point
from routebound.report.figures import figure, share
from routebound.report.plain import columns, printable


def front_summary(front: Front) -> str:
    heading = ("point", "operating cost", "window penalty", "routes", "on time", "proven")
    rows = [(str(number), *_cells(point)) for number, point in enumerate(front.points, start=1)]
    table = [*columns([heading, *rows], ">>>>><"), ""] if rows else []
    warnings = front.points[0].result.warnings if front.points else ()
    return "\n".join([*table, *front.notes, *(f"warning: {printable(line)}" for line in warnings)])


def front_csv(front: Front) -> str:
    lines = ["point,operating_cost,penalty,routes,on_time_share,proven"]
    for number, point in enumerate(front.points, start=1):
        on_time = "" if point.result.on_time_share is None else point.result.on_time_share
        cells = (
            number,
            point.operating_cost,
            point.penalty,
            len(point.result.routes),
            on_time,
            str(point.proven).lower(),
        )
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines) + "\n"


def _cells(point: Point) -> tuple[str, ...]:
    result = point.result
    on_time = "" if result.on_time_share is None else share(result.on_time_share)
    proven = "yes" if point.proven else "no"
    return figure(point.operating_cost), figure(point.penalty), str(len(result.routes)), on_time, proven
