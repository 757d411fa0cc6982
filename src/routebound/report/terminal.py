"""A result or a verdict as text. The details come first and the answer last, where a terminal leaves it in view."""

from collections.abc import Sequence

from routebound.core.bound_words import bound_words
from routebound.core.checker.verdict import Verdict
from routebound.core.problem import Problem
from routebound.core.problem.parts import Weights
from routebound.core.result import Breakdown, DayMeasures, Result, Step, Stop, TimedRoute, Unserved, WeekMeasures
from routebound.orchestration.reasons.groups import like_reasons
from routebound.report.cargo import Load, has_pickups, has_reloads, trip_count
from routebound.report.dates import day_dates
from routebound.report.driver import Event, events
from routebound.report.figures import counted, figure, in_kilometres, load_figures, lower_figure, moment, share, span
from routebound.report.headline import (
    ESTIMATES,
    HOW_TO_GET_ROADS,
    MAP_CREDIT,
    bound_figure,
    gap_advice,
    same_vehicle_price,
)
from routebound.report.itinerary import itinerary_of, unit_name
from routebound.report.plain import columns, printable, titled_list, titled_table
from routebound.report.terminal_cycle import cycle_blocks
from routebound.report.tight_stops import tight_marks

MOST_STOPS = 150  # past this, schedules are shown only on request
MOST_ROWS = 40  # of any list
_MOST_IDS_A_REASON = 10
_ROUNDING = {"none": "none", "round": "round (to whole numbers)", "dimacs": "dimacs (cut to one decimal)"}
_STATUS = {
    "optimal": "optimal: no cheaper plan exists",
    "feasible": "feasible: the plan keeps every rule",
    "partial": "partial: required visits are left out",
    "unknown": "unknown: no plan was found",
}


def result_summary(problem: Problem, result: Result, *, full: bool = False) -> str:
    """With `full`, no list is cut short. A run that only bounds shows no routes."""
    most = None if full else MOST_ROWS
    return _page(
        [] if result.method == "bound" and not full else _routes(problem, result.routes, most),
        _week(problem, result),
        *([] if result.method == "bound" and not full else cycle_blocks(problem, result, most)),
        _trace(result.trace, most),
        _skipped(result.skipped, most),
        _unserved(result.unserved, most, bool(result.warnings)),
        titled_list("Notes", [f"  {note}" for note in result.notes], most),
        [describe(problem), *columns(_with_doubts(problem, _answer(problem, result), result.warnings), "<<")],
    )


def verdict_summary(problem: Problem, verdict: Verdict, *, full: bool = False) -> str:
    violations = [(v.kind, figure(v.size), v.message) for v in verdict.violations]
    status = _STATUS["feasible"] if verdict.feasible else f"infeasible: {counted(len(violations), 'violation')}"
    facts = [("status", status), ("cost", figure(verdict.cost)), *_plan_facts(problem, verdict), _distances(problem)]
    most = None if full else MOST_ROWS
    return _page(
        _routes(problem, verdict.routes, most),
        *cycle_blocks(problem, verdict, most),
        _skipped(verdict.skipped, most),
        titled_table("Violations", ("kind", "size", "what"), violations, "<><", most),
        titled_list("Notes", [f"  {note}" for note in verdict.notes], most),
        [describe(problem), *columns(_with_doubts(problem, facts, verdict.warnings), "<<")],
    )


def describe(problem: Problem) -> str:
    counts = [counted(len(problem.customers), "customer"), counted(len(problem.vehicles), "vehicle type")]
    if len(problem.depots) > 1:
        counts.append(counted(len(problem.depots), "depot"))
    if problem.days:
        counts.append(f"{problem.weeks} weeks of " * (problem.weeks > 1) + counted(len(problem.days), "day"))
    return f"{problem.name or 'Problem'}: {', '.join(counts)}"


def _with_doubts(problem: Problem, facts: list[tuple[str, str]], warnings: Sequence[str]) -> list[tuple[str, str]]:
    """The first fact is the status, or else the bound. It never stands alone beside a doubt."""
    (name, claim), *rest = facts
    if problem.margin:
        claim += f", with a margin of {span(problem, problem.margin)}"
    if warnings:
        claim = claim.replace("every rule", "the rules that were read")
        claim += f", but see {counted(len(warnings), 'warning')}"
    estimates = [("estimates", f"{ESTIMATES} {HOW_TO_GET_ROADS}")] * problem.estimated
    unread = [("not read", f"columns {', '.join(problem.unread)}")] * bool(problem.unread)
    return [(name, claim), *estimates, *unread, *(("warning", warning) for warning in warnings), *rest]


def _page(*blocks: Sequence[str]) -> str:
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def _answer(problem: Problem, result: Result) -> list[tuple[str, str]]:
    only_bound = result.method == "bound" and result.cost is None
    facts = [] if only_bound else [("status", _STATUS[result.status])]
    if result.cost is not None:
        facts.append(("cost", figure(result.cost) + (" for what is served" if result.status == "partial" else "")))
    if result.bound is not None:
        facts.append(("bound", f"{bound_figure(result)} ({bound_words(result.bound_method)})"))
    if result.served_bound is not None:
        source = f" ({bound_words(result.bound_method)})" if result.bound is None else ""
        facts.append(("bound", f"{lower_figure(result.served_bound)} for what is served{source}"))
    elif result.bound is None:
        facts.append(("bound", "none"))
    if result.served_gap is not None:
        facts.append(
            ("gap", f"{share(result.served_gap, True)}: no plan for the same visits is cheaper by more than this")
        )
    if result.gap is not None:
        saving = f"{share(result.gap, upwards=True)}: no plan is cheaper by more than this"
        facts.append(("gap", share(0) if result.status == "optimal" else saving))
    if advice := gap_advice(result):
        facts.append(("meaning", advice))
    if result.cost is not None:
        facts += _plan_facts(problem, result)
    if price := same_vehicle_price(result):
        facts.append(("any vehicle", price))
    effort = [result.method, f"seed {result.seed}"]
    effort.append(
        f"{result.seconds or 0:.1f} s" if result.iterations is None else counted(result.iterations, "iteration")
    )
    return [*facts, _distances(problem), ("run", ", ".join(effort))]


def _plan_facts(problem: Problem, plan: Result | Verdict) -> list[tuple[str, str]]:
    stops = sum(len(route.visits) for route in plan.routes)
    trips = sum(map(trip_count, plan.routes))
    routes = counted(len(plan.routes), "route") + f", {counted(trips, 'trip')}" * (trips > len(plan.routes))
    distance = figure(sum(route.distance for route in plan.routes))
    length = f"{distance} km" if in_kilometres(problem) else f"distance {distance}"
    parts = ", ".join(f"{name} {figure(value)}" for name, value in plan.breakdown or Breakdown() if value)
    facts = [("plan", f"{routes}, {counted(stops, 'stop')}, {length}")]
    if parts:
        facts.append(("costs", parts + ("" if problem.weights == Weights() else ", before weights")))
    if problem.weights != Weights():
        facts.append(("weights", ", ".join(f"{name} x {figure(value)}" for name, value in problem.weights)))
    if plan.on_time_share is not None and any(c.preferred or c.windows or c.windows_by_day for c in problem.customers):
        facts.append(("on time", f"{round(plan.on_time_share * stops):,} of {stops:,} ({plan.on_time_share:.1%})"))
    if plan.changes is not None:
        facts.append(("changes", f"{counted(len(plan.changes), 'customer')} with other days or another vehicle"))
    if stock := sum((plan.ending_inventory or {}).values()):
        facts.append(("stock", f"{figure(stock)} left at the end"))
    return facts


def _distances(problem: Problem) -> tuple[str, str]:
    source = "given matrix" if problem.distances is not None else "straight line"
    if problem.geographic:
        source = f"great circle x detour factor {figure(problem.detour_factor)}"
    if profiles := dict.fromkeys(vehicle.profile for vehicle in problem.vehicles if vehicle.profile):
        named = f"the matrices of profile{'s' * (len(profiles) > 1)} {', '.join(profiles)}"
        source = named if all(vehicle.profile for vehicle in problem.vehicles) else f"{source}, and {named}"
    if problem.on_roads:
        roads = f"roads from {problem.map_file.name if problem.map_file else 'your server'}, {MAP_CREDIT}"
        source = f"{source}, and {roads}" if problem.estimated else roads
    return "distances", f"{source}; rounding {_ROUNDING[problem.rounding]}"


def _routes(problem: Problem, routes: Sequence[TimedRoute], most: int | None) -> list[str]:
    ends = "returns" if all(route.end_depot == route.depot for route in routes) else "ends"
    reloads = any(trip_count(route) > 1 for route in routes)
    on_board = reloads or has_reloads(problem) or has_pickups(problem)
    load = "peak load" if on_board else "load"
    heading = ("route", "week", "day", "date", "vehicle", "trips", "stops", "leaves", ends, "distance", load, "cost")
    rows = [_route_row(problem, count, route, reloads) for count, route in enumerate(routes, start=1)]
    overview = titled_table("Routes", heading, rows, ">><<<>>>>>>>", most)
    if most is not None and sum(len(route.stops) for route in routes) > MOST_STOPS:
        return [*overview, "  --full shows each route's schedule, and so does --out plan.html"]
    schedules = (_schedule(problem, count, route, on_board) for count, route in enumerate(routes, start=1))
    return [line for schedule in schedules for line in schedule] + overview


def _route_row(problem: Problem, count: int, route: TimedRoute, with_trips: bool) -> tuple[str, ...]:
    capacity = problem.vehicles[problem.vehicle_number[route.vehicle]].capacity
    load = ", ".join(load_figures(problem, route.peak_load, capacity))
    times = moment(problem, route.start), moment(problem, route.end)
    when = str(route.week) * (problem.weeks > 1), route.day or "", str(route.date or "")
    size = str(trip_count(route)) * with_trips, str(len(route.visits))
    who = unit_name(problem, route.vehicle, route.unit if problem.is_cycle else None)
    return str(count), *when, who, *size, *times, figure(route.distance), load, figure(route.cost)


def _schedule(problem: Problem, count: int, route: TimedRoute, on_board: bool) -> list[str]:
    itinerary = itinerary_of(problem, count, route)
    # Without a buffer, vehicles leave as late as they can, and a mark on each route would say nothing.
    marks = tight_marks(problem, itinerary) if problem.wanted_buffer else [None] * len(route.stops)
    rows = [
        {
            "stop": route.depot or "",
            "departure": moment(problem, route.start),
            "on board": _load(problem, route.on_board),
        },
        *(_event_row(problem, event, marks) for event in events(itinerary)),
    ]
    if route.end_depot is not None:
        rows.append({"stop": route.end_depot, "arrival": moment(problem, route.end)})
    heading = ["stop", "name", "arrival", "wait", "start", "departure", "load", "pickup", *["on board"] * on_board, ""]
    cells = [heading, *([row.get(key, "") for key in heading] for row in rows)]
    day = f", day {problem.day_label(itinerary.day)}" if route.day else ""
    date = f", {route.date}" if route.date else ""
    return [
        f"Route {count}: vehicle {itinerary.who}{day}{date}",
        *columns(cells, "<<".ljust(len(heading) - 1, ">") + "<"),
        "",
    ]


def _event_row(problem: Problem, event: Event, marks: Sequence[str | None]) -> dict[str, str]:
    if event.rest is not None:
        start, end = (moment(problem, time) for time in (event.rest.start, event.rest.end))
        return {"stop": "(break)", "start": start, "departure": end}
    assert event.call is not None
    row = _stop_row(problem, event.call.stop, event.call.picked_up, marks[event.position])
    if event.kind == "arrival":
        return {key: row[key] for key in ("stop", "name", "arrival")}
    return row | {"arrival": "", "wait": ""} if event.has_arrived else row


def _stop_row(problem: Problem, stop: Stop, pickup: Load, tight: str | None) -> dict[str, str]:
    name = problem.places[problem.place_number[stop.id]].name or ""
    off = (
        f"{span(problem, stop.early)} early" if stop.early else f"{span(problem, stop.late)} late" if stop.late else ""
    )
    parking = f"{span(problem, stop.setup)} to park" if stop.setup else ""
    return {
        "stop": f"(reload) {stop.id}" if stop.reload else stop.id,
        "name": "" if name == stop.id else name,
        "wait": span(problem, stop.wait),
        "load": "" if stop.reload else _load(problem, stop.load),
        "pickup": _load(problem, pickup),
        "on board": _load(problem, stop.on_board),
        "": ", ".join(filter(None, [parking, off, tight and f"tight: {tight}"])),
    } | {key: moment(problem, getattr(stop, key)) for key in ("arrival", "start", "departure")}


def _load(problem: Problem, load: Load) -> str:
    return " / ".join(load_figures(problem, load))


def _week(problem: Problem, result: Result) -> list[str]:
    measures = result.measures
    if measures is None:
        return []

    def row(name: str, date: str, routes: int, of: DayMeasures | WeekMeasures) -> tuple[str, ...]:
        shares = ("" if used is None else f"{used:.0%}" for used in (of.utilisation, of.fleet_utilisation))
        return name, date, f"{of.visits:,}", f"{routes:,}", figure(of.routing_cost), *shares

    dates = day_dates(problem, result)
    rows = [row(problem.day_label(at), str(dates.get(at, "")), day.routes, day) for at, day in enumerate(measures.days)]
    rows.append(row("all", "", sum(day.routes for day in measures.days), measures))
    heading = ("day", "date", "visits", "routes", "routing cost", "utilisation", "of the whole fleet")
    return titled_table("Days", heading, rows, "<<>>>>>", None)


def _trace(trace: Sequence[Step], most: int | None) -> list[str]:
    rows = [(str(step.round), step.day, step.customer, step.why) for step in trace]
    return titled_table("Visits moved", ("round", "day", "customer", "why"), rows, "><<<", most)


def _skipped(ids: Sequence[str], most: int | None) -> list[str]:
    return ["Optional customers skipped", f"  {_some_ids(ids, most)}"] if ids else []


def _some_ids(ids: Sequence[str], most: int | None) -> str:
    rest = f", and {len(ids) - most:,} more" if most is not None and len(ids) > most else ""
    return ", ".join(ids[:most]) + rest


def _unserved(unserved: Sequence[Unserved], most: int | None, doubted: bool) -> list[str]:
    def reasons(proven: bool) -> list[str]:
        groups = [group for group in like_reasons(unserved) if group.proven == proven]
        return [f"  {_some_ids(group.ids, most and _MOST_IDS_A_REASON)}: {group.reason}" for group in groups]

    caveat = " that holds only if the input was read rightly: see the warnings" if doubted else ""
    return titled_list(f"Left out, with a proof{caveat}", reasons(True), most) + titled_list(
        "Left out, with a likely reason but no proof", reasons(False), most
    )
