"""The verbs of the Python API. The commands run on the same functions."""

import dataclasses
import math
import pkgutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routebound.core.checker import check_plan
from routebound.core.checker.verdict import Verdict
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.fields import suggestion
from routebound.core.problem.plan import Plan, tours_of
from routebound.core.result import Result
from routebound.core.run import Run
from routebound.core.run.deadline import Deadline
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.evaluation.stand_ins import stand_in_notes
from routebound.instances.reading import read_plan, read_problem
from routebound.instances.reading import read_result as read_result
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.saved_layout import LAYOUT_KEYS, with_layout
from routebound.orchestration.replanning import replanned
from routebound.report.dates import date_from, dated
from routebound.report.outputs import FilePath, write_problem, write_result

if TYPE_CHECKING:
    from routebound.instances.located_table import LocatedTable
    from routebound.instances.sheets.inspection import Inspection

# The server reaches the package only through this module. What it alone needs is loaded on first use.
_FOR_THE_SERVER = {
    "Route": "core.problem.plan:Route",
    "RoadSources": "core.problem.road_sources:RoadSources",
    "CLOCK": "core.run.deadline:CLOCK",
    "usable_cores": "core.run.machine:usable_cores",
    "VERSION": "core.version:VERSION",
    "EXAMPLE_NAMES": "instances.example:EXAMPLE_NAMES",
    "example": "instances.example:example",
    "parse_json": "instances.formats.native:parse_json",
    "Text": "instances.formats.text:Text",
    "TABLE_SUFFIXES": "instances.sheets.files.grids:SUFFIXES",
    "LAYOUT_FORMAT": "instances.sheets.saved_layout:FORMAT",
    "TABLE_FILES": "instances.sheets.saved_layout:TABLE_FILES",
    "prepare_map": "maps.sources:prepare_map",
    "Placement": "orchestration.hand_edits:Placement",
    "EditedPlan": "orchestration.hand_edits:EditedPlan",
    "edited_plan": "orchestration.hand_edits:edited_plan",
    "judged_edit": "orchestration.hand_edits:judged_edit",
    "WatchedRun": "orchestration.watched_run:WatchedRun",
    "locked_routes": "orchestration.locking:locked_routes",
    "load_search": "orchestration.watched_run:load_search",
    "outline_view": "report.page.views:outline_view",
    "places_view": "report.page.views:places_view",
    "plan_view": "report.page.views:plan_view",
    "shared_assets": "report.page.views:shared_assets",
    "streets_view": "report.page.views:streets_view",
    "suited_suffixes": "report.page.views:suited_suffixes",
}
_TABLE_OPTIONS = (*LAYOUT_KEYS, "layout")


def read(
    source: Any,
    *,
    first: int | None = None,
    rounding: str | None = None,
    weights: Mapping[str, float] | None = None,
    previous: Any = None,
    osrm: Any = None,
    strict: bool = False,
    on_note: Callable[[str], None] | None = None,
    map: FilePath | None = None,
    geocoder: str | None = None,
    roads: bool = True,
    any_vehicle: bool = False,
    margin: float | None = None,
    **table_options: Any,
) -> Problem:
    """A problem from a path, a dict of the JSON format's keys, a table, or another Problem.

    `first` keeps that many customers, `weights` multiply the criteria, `previous` is the last horizon's result, `osrm`
    is the address of your road server, or a dict of them by profile, and `on_note` hears how the input was understood.
    Doubts about that are the problem's `warnings`, or with `strict` an InputError.

    `map` is an OpenStreetMap file. It gives positions for addresses, unless `geocoder` names your Nominatim server,
    and road distances and times, unless `roads` is false. `any_vehicle` drops each customer's `same_vehicle`.
    `margin` plans as if every window closed that much sooner.
    """
    maps = {"map": map, "osrm": osrm, "geocoder": geocoder, "roads": roads}
    problem = _read(
        source,
        Findings(on_note),
        weights,
        previous,
        any_vehicle,
        margin,
        first=first,
        rounding=rounding,
        **maps,
        **table_options,
    )
    if strict:
        refuse_warnings(problem.warnings)
    return problem


def inspect(source: Any, **reading: Any) -> "Inspection":
    """How each column was understood, and the loads against the capacity. Keywords are those of `read`.

    Tables that cannot be read are still shown, with the message as `error`. `save` keeps the choices as a layout.
    """
    from routebound.instances.sheets.inspection import inspection_of

    notes: list[str] = []
    findings, problem, error = Findings(notes.append), None, None
    strict, on_note = reading.pop("strict", False), reading.pop("on_note", None)
    try:
        problem = _read(source, findings, **reading)
    except InputError as fault:
        if not findings.sheets:
            raise
        error = str(fault)
    for note in notes if on_note else ():
        on_note(note)
    found = inspection_of(problem, findings, notes, error, with_layout(reading))
    if strict:
        refuse_warnings(found.warnings)
    return found


def refuse_warnings(warnings: tuple[str, ...]) -> None:
    if warnings:
        raise InputError("\n  ".join(["--strict allows no warnings:", *warnings]))


def _read(
    source: Any,
    findings: Findings,
    /,
    weights: Mapping[str, float] | None = None,
    previous: Any = None,
    any_vehicle: bool = False,
    margin: float | None = None,
    **options: Any,
) -> Problem:
    _refuse_unknown_options(options)
    problem = read_problem(source, findings=findings, **options)
    for warning in problem.warnings:
        findings.note(f"warning: {warning}")
    if weights is not None:
        problem = problem.replace(weights=weights)
    if margin is not None:
        problem = problem.replace(margin=margin)
    if previous is not None:
        from routebound.orchestration.week.previous import carry_over

        problem = carry_over(problem, read_result(previous))
    if any_vehicle:
        from routebound.orchestration.any_vehicle import with_any_vehicle

        problem = with_any_vehicle(problem)
    return problem


def locate(
    table: Any,
    *,
    map: FilePath | None = None,
    geocoder: str | None = None,
    columns: Mapping[str, Any] | None = None,
    ignore: Any = None,
    on_note: Callable[[str], None] | None = None,
) -> "LocatedTable":
    """The table with `lat`, `lon`, `match` and `found` for each address, from a map file or your Nominatim server."""
    from routebound.instances.located_table import located_table
    from routebound.maps.sources import MapSources

    note = Findings(on_note).note
    locator = MapSources(map, None, geocoder, roads=False, note=note).locator
    if locator is None:
        raise InputError("there is nothing to look the addresses up in; give --map FILE or --geocoder URL")
    return located_table(table, locator, note, columns=columns, ignore=ignore)


def write(path: FilePath, problem: Problem, result: Result | None = None, *, from_date: Any = None) -> list[Path]:
    """Save a result, or without one the problem, whole or not at all. The suffix picks the format.

    Returns the files written: `.gpx` and `.ics` put one for each route or person beside the one that has them all.
    `from_date`, a date or YYYY-MM-DD, gives the routes real dates.
    """
    if not isinstance(problem, Problem) or not isinstance(result, Result | None):
        raise InputError("write takes a path, a Problem, and perhaps a Result, in that order")
    if result is not None:
        return write_result(problem, dated(problem, result, from_date), path)
    write_problem(problem, path)
    return [Path(path)]


def solve(
    problem: Any,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    gap: float = 0.0,
    start: Any = None,
    keep: bool = False,
    parameters: Mapping[str, Any] | None = None,
    change_cost: float | None = None,
    from_date: Any = None,
    compare_any_vehicle: bool = False,
    scheduler: str | None = None,
    **reading: Any,
) -> Result:
    """A checked plan, a lower bound and the gap. Other keywords are those of `read`.

    The run ends at `time_limit` seconds (30 unless `iterations` is given), or once the plan is proven within `gap`.
    `start` is a plan to repair and improve, or with `keep` only to add to. `change_cost` is charged for each of its
    customers whose days or vehicle change. `parameters` tune the method. `from_date` gives the routes real dates.
    `compare_any_vehicle` spends half of the time on a plan without `same_vehicle`, to say what that rule costs.
    `workers` search side by side: by default all usable cores but the bound's, or 1 with `iterations`. With
    `scheduler`, the address of a Dask cluster, they are that cluster's.
    """
    options = Options(time_limit, iterations, seed, workers, gap, parameters=parameters or {}, keep=keep)
    deadline = Deadline(options.seconds)
    first_date = date_from(from_date)
    run = new_run(read(problem, **reading), options, deadline, start, change_cost)
    return dated(run.problem, solve_run(run, method, compare_any_vehicle, scheduler), first_date)


def plan(problem: Any, *, previous: Any = None, **options: Any) -> Result:
    """Choose the visit days and the routes of several days. Other keywords are those of `solve`.

    `previous` is the last horizon's result: its ending stock and missed visits are carried in.
    """
    return solve(problem, previous=previous, **options)


def bound(
    problem: Any,
    *,
    plan: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    gap: float = 0.0,
    **reading: Any,
) -> Result:
    """A lower bound on every complete plan, and with `plan`, that plan's gap. Other keywords are those of `read`.

    A plan that breaks a rule has no gap: the notes say why. One that only leaves visits out gets a `served_gap`.
    """
    options = Options(time_limit, iterations, seed, workers, gap)
    deadline = Deadline(options.seconds)
    return bound_run(new_run(read(problem, **reading), options, deadline, plan), method)


def check(problem: Any, plan: Any, *, start: Any = None, change_cost: float | None = None, **reading: Any) -> Verdict:
    """Cost anyone's plan, and name each rule it breaks. Other keywords are those of `read`.

    With `start`, the plan before it, the changes are listed, and each is charged `change_cost`.
    """
    known = read(problem, **reading)
    return checked(compared_with(known, start, change_cost), read_plan(plan, known, reading.get("on_note")))


def compared_with(problem: Problem, start: Any, change_cost: float | None) -> Problem:
    """The problem that remembers the start plan's visits, if there is such a plan."""
    if start is None and change_cost is None:
        return problem
    start_plan = None if start is None else read_plan(start, problem)
    return replanned(problem, start_plan, 0.0 if change_cost is None else change_cost)[0]


def checked(problem: Problem, plan: Plan) -> Verdict:
    said = {"warnings": problem.warnings, "load_units": problem.load_units}
    verdict = check_plan(problem, plan).model_copy(update=said)
    if not problem.has_matrices:
        return verdict
    notes = (*verdict.notes, *stand_in_notes(ProblemData(problem), verdict.routes))
    return verdict.model_copy(update={"notes": notes})


def new_run(
    problem: Problem, options: Options, deadline: Deadline, start: Any = None, change_cost: float | None = None
) -> Run:
    start_plan = None if start is None else read_plan(start, problem)
    if change_cost is not None:
        problem, start_plan = replanned(problem, start_plan, change_cost)
    return Run(problem, dataclasses.replace(options, start=start_plan), deadline)


def solve_run(run: Run, method: str, compare_any_vehicle: bool = False, scheduler: str | None = None) -> Result:
    from routebound.orchestration.any_vehicle import execute_and_compare
    from routebound.orchestration.runner import cluster_attached, execute

    with cluster_attached(run, method, scheduler):
        return execute_and_compare(method, run) if compare_any_vehicle else execute(method, run)


def bound_run(run: Run, method: str) -> Result:
    """Bound the run's problem. Its start plan, if any, is judged as it is and never improved."""
    from routebound.bounds.declarations import require_bound
    from routebound.orchestration.auto import bound_only
    from routebound.orchestration.results import result_of
    from routebound.orchestration.runner import run_conditioned, stopped_by_interrupt

    given, data = run.options.start, ProblemData(run.problem)
    require_bound(method, data.features)
    run.options = dataclasses.replace(run.options, start=None, parameters={"method": method})
    with stopped_by_interrupt(run.deadline):
        partial = run.child(gap=run.options.gap)
        if given is not None:
            _offer_if_complete(run, given, partial)
        with run.phase(run.remaining / 2 if partial.best else math.inf):
            run_conditioned(bound_only, data, run, bounds=True)
        if run.bound == math.inf:
            run.note("It is proven that no plan serves every required visit.")
        result = result_of(data, run, "bound")
        if partial.best:
            run_conditioned(bound_only, data, partial, bounds=True)
            served = result_of(data, partial, "bound").model_dump(include={"served_bound", "served_gap", "seconds"})
            result = result.model_copy(update=served)
    # No plan was sought, so only a proof says that a customer must stay out.
    return result.model_copy(update={"unserved": tuple(customer for customer in result.unserved if customer.proven)})


def _refuse_unknown_options(options: Mapping[str, Any]) -> None:
    """Every verb hands the keywords it does not know to `read`, so a misspelt one ends up here."""
    for key in options:
        if key not in (*_TABLE_OPTIONS, "first", "rounding", "map", "osrm", "geocoder", "roads"):
            known = [*(name for verb in (solve, read) for name in verb.__kwdefaults__ or ()), *_TABLE_OPTIONS]
            fix = "leave it out" if key in known else suggestion(key, known)
            raise InputError(f"there is no option {key!r} here; {fix}")


def _offer_if_complete(run: Run, given: Plan, partial: Run) -> None:
    """A plan that only leaves visits out goes to the other run."""
    verdict = check_plan(run.problem, given)
    if verdict.feasible:
        run.offer(tours_of(run.problem, given))
    else:
        if verdict.drivable:
            partial.offer(tour for tour in tours_of(run.problem, given) if tour.day < run.problem.day_count)
        others = len(verdict.violations) - 1
        more = f", and {others:,} more that `check` lists" if others else ""
        run.note(f"The plan given is infeasible, so it has no gap: {verdict.violations[0].message}{more}.")


def __getattr__(name: str) -> Any:
    if name not in _FOR_THE_SERVER:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return pkgutil.resolve_name(f"routebound.{_FOR_THE_SERVER[name]}")
