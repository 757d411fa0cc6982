"""Read a problem, a plan or a result from whatever the user has. A file's content picks its reader."""

import numbers
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

from routebound.core.errors import InputError
from routebound.core.problem.fields import suggestion
from routebound.core.problem.model import Problem, Rounding
from routebound.core.problem.plan import Plan
from routebound.core.result import Result
from routebound.instances.formats import native
from routebound.instances.formats.cordeau import is_cordeau, parse_cordeau
from routebound.instances.formats.li_lim import is_li_lim, parse_li_lim
from routebound.instances.formats.solomon import is_solomon, parse_solomon
from routebound.instances.formats.solutions import is_res, is_sol, parse_res, parse_sol
from routebound.instances.formats.text import HEAD, Text, text_of
from routebound.instances.formats.vrplib import is_vrplib, parse_vrplib
from routebound.instances.sheets.findings import Findings
from routebound.instances.sheets.saved_layout import with_layout

Notes = Callable[[str], None] | None

_BENCHMARK_FORMATS = (
    (is_cordeau, parse_cordeau),
    (is_vrplib, parse_vrplib),
    (is_solomon, parse_solomon),
    (is_li_lim, parse_li_lim),
)
_PLAN_FORMATS = ((is_sol, parse_sol), (is_res, parse_res))
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_problem(
    source: Any,
    *,
    first: int | None = None,
    rounding: str | None = None,
    on_note: Notes = None,
    findings: Findings | None = None,
    map: Any = None,
    osrm: Any = None,
    geocoder: Any = None,
    roads: bool = True,
    **sheet_options: Any,
) -> Problem:
    """`source` is a path, a Problem, the keys of the JSON format, or a table. `on_note` hears how tables were read.

    `map`, `osrm` and `geocoder` give roads, and positions for addresses. Without `roads`, the map gives none.
    """
    findings = findings or Findings(on_note)
    if map is None and osrm is None and geocoder is None:
        return _problem_as_given(source, first, rounding, findings, sheet_options)
    from routebound.maps.sources import MapSources

    sources = MapSources(map, osrm, geocoder, roads, findings.note)
    findings.locator = sources.locator
    findings.roads_follow = sources.give_roads
    with sources.awaiting_profiles():
        problem = _problem_as_given(source, first, rounding, findings, sheet_options)
        return sources.with_roads(problem, findings.row_of)


def _problem_as_given(
    source: Any, first: int | None, rounding: str | None, findings: Findings, sheet_options: Mapping[str, Any]
) -> Problem:
    if rounding is not None and rounding not in get_args(Rounding):
        raise InputError(f"rounding: {rounding!r} is not known; {suggestion(str(rounding), get_args(Rounding))}")
    given = {key: value for key, value in sheet_options.items() if value is not None}
    problem = _problem_unless_table(source)
    if problem is None:
        from routebound.instances.sheets.reader import read_tables

        problem = read_tables(source, findings=findings, **with_layout(given))
    elif given:
        raise InputError(f"the option {next(iter(given))!r} is for tables, and this problem is not one; leave it out")
    if first is not None:
        problem = _first_customers(problem, first)
    return problem if rounding in (None, problem.rounding) else problem.replace(rounding=rounding)


def read_plan(source: Any, problem: Problem, on_note: Notes = None) -> Plan:
    """`source` is a path, a Plan, a Result or its dict, a list of routes, or a route sheet."""
    plan = _plan_unless_table(source, problem, on_note)
    if plan is None:
        from routebound.instances.sheets.reader import read_route_sheet

        return read_route_sheet(source, problem, on_note)
    return plan


def read_result(source: Any) -> Result:
    """`source` is a path, a Result or its dict."""
    if isinstance(source, Result):
        return source
    if not _is_path(source):
        return native.result_from(source)
    with _named(source):
        text = text_of(Path(source))
        if not native.is_json(text.content[:HEAD]):
            raise InputError("is not a result; give the JSON file that --out or --json wrote")
        return native.result_from(native.parse_json(text))


def _problem_unless_table(source: Any) -> Problem | None:
    if isinstance(source, Problem):
        return source
    if not _is_path(source):
        if isinstance(source, Mapping) and ("format" in source or not _is_table(source)):
            return native.problem_from(source)
        if _is_table(source):
            return None
        raise InputError(f"a {type(source).__name__} is not a problem; give a path, a Problem, a dict or a table")
    with _named(source):
        text = _text_unless_workbook(Path(source))
        return text and _parsed_problem(text, Path(source))


def _parsed_problem(text: Text, path: Path) -> Problem | None:
    head = text.content[:HEAD]
    if native.is_json(head):
        return native.parse_problem(text)
    if is_sol(head):
        raise InputError("is a plan, but a problem is needed here; check the order of the files")
    for recognises, parse in _BENCHMARK_FORMATS:
        if recognises(head):
            problem = parse(text.content)
            return problem if problem.name else problem.replace(name=path.stem.encode(errors="replace").decode())
    if _is_table(path):
        return None
    raise InputError(
        "is in no format that routebound reads; give routebound JSON, a table, Solomon, VRPLIB, Cordeau or Li and Lim"
    )


def _plan_unless_table(source: Any, problem: Problem, on_note: Notes) -> Plan | None:
    if isinstance(source, Plan | Result):
        return source if isinstance(source, Plan) else source.plan
    if not _is_path(source):
        is_rows = isinstance(source, list | tuple) and any(isinstance(r, Mapping) and "stops" not in r for r in source)
        return None if is_rows or hasattr(source, "columns") else native.plan_from(source, problem)
    with _named(source):
        text = _text_unless_workbook(Path(source))
        return text and _parsed_plan(text, Path(source), problem, on_note)


def _parsed_plan(text: Text, path: Path, problem: Problem, on_note: Notes) -> Plan | None:
    head = text.content[:HEAD]
    if native.is_json(head):
        data = native.parse_json(text)
        if on_note is not None and (other := native.costed_otherwise(data, problem)):
            on_note(f"{path} was costed with {other}; give the same option here to get the same cost")
        return native.plan_from(data, problem)
    for recognises, parse in _PLAN_FORMATS:
        if recognises(head):
            return parse(text.content, problem)
    if not any(recognises(head) for recognises, _ in _BENCHMARK_FORMATS) and _is_table(path):
        return None
    raise InputError("is not a plan; give a result JSON, a .sol or .res file, or a route sheet")


def _text_unless_workbook(path: Path) -> Text | None:
    """A folder of tables counts as a workbook. Only ordinary files are peeked at, as a pipe can be read just once."""
    try:
        if path.is_dir():
            return None
        if path.is_file():
            with path.open("rb") as file:
                if file.read(4) in _WORKBOOK_MARKS:
                    return None
    except OSError:
        pass  # reading it says why
    return text_of(path)


def _first_customers(problem: Problem, count: int) -> Problem:
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or count < 1:
        raise InputError(f"first: {count!r} will not do; give a whole number, 1 or more")
    if count >= len(problem.customers):
        return problem
    first = problem.customer_places[:count]
    cut_apart = {place for shipment in problem.shipments if max(shipment) not in first for place in shipment}
    return problem.subset(place for place in first if place not in cut_apart)


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_table(source: Any) -> bool:
    from routebound.instances.sheets.reader import is_table

    return is_table(source)


@contextmanager
def _named(path: Any) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
