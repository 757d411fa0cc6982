"""The file formats that results and problems are written in. The suffix picks one."""

import os
import pkgutil
from collections.abc import Collection, Iterable
from pathlib import Path

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.instances.formats.native import problem_text
from routebound.instances.formats.solutions import res_text, sol_text
from routebound.instances.writing import replaced_atomically, require_writable

FilePath = str | os.PathLike[str]

# Each is a function (problem, result, path), loaded only when it is used.
RESULT_WRITERS = {
    ".json": "report.outputs:_write_json",
    ".html": "report.page.plan:write_page",
    ".xlsx": "report.workbook:write_workbook",
    ".csv": "report.table:write_table",
    ".geojson": "report.geojson:write_geojson",
    ".sol": "report.outputs:_write_sol",
    ".res": "report.outputs:_write_res",
}
PROBLEM_SUFFIXES = (".json", ".xlsx")


def require_outputs(
    paths: Iterable[FilePath], suffixes: Collection[str] = RESULT_WRITERS, inputs: Collection[FilePath] = ()
) -> None:
    """Refuse, before any work, a path with an unknown suffix, one that cannot be written, or one that is an input."""
    for path in paths:
        if suffix_of(path) not in suffixes:
            raise InputError(f"{path}: the suffix picks the format; use one of: {', '.join(suffixes)}")
        require_writable(path)
        if any(_is_part_of(Path(path), Path(source)) for source in inputs):
            raise InputError(f"{path}: is part of the input, which writing would destroy; choose another path")


def require_suited(paths: Iterable[FilePath], problem: Problem) -> None:
    """Refuse, before solving, a format that cannot hold this problem's plan."""
    for path in paths:
        if suffix_of(path) == ".sol" and problem.days:
            raise InputError(f"{path}: a .sol file has no days; write .res or .json")


def write_result(problem: Problem, result: Result, path: FilePath) -> None:
    require_outputs([path])
    require_suited([path], problem)
    _require_same_problem(problem, result)
    with replaced_atomically(path) as draft:
        pkgutil.resolve_name(f"routebound.{RESULT_WRITERS[suffix_of(path)]}")(problem, result, draft)


def write_problem(problem: Problem, path: FilePath) -> None:
    require_outputs([path], PROBLEM_SUFFIXES)
    if suffix_of(path) == ".json":
        write_text(problem_text(problem), path)
        return
    from routebound.instances.sheets.template import write_template

    with replaced_atomically(path) as draft:
        write_template(problem, draft)


def write_text(text: str, path: FilePath) -> None:
    with replaced_atomically(path) as draft:
        draft.write_text(text, encoding="utf-8")


def suffix_of(path: FilePath) -> str:
    return Path(path).suffix.lower()


def _is_part_of(path: Path, source: Path) -> bool:
    if not os.path.exists(source):
        return False
    if source.is_dir():
        return suffix_of(path) in (".csv", ".xlsx") and path.parent.samefile(source)
    return path.exists() and path.samefile(source)


def _require_same_problem(problem: Problem, result: Result) -> None:
    for route in result.routes:
        strangers = [stop.id for stop in route.stops if stop.id not in problem.place_number]
        if route.vehicle not in problem.vehicle_number or strangers:
            name = strangers[0] if strangers else route.vehicle
            raise InputError(f"the result names {name!r}, which the problem lacks; give the problem that was solved")


def _write_json(_: Problem, result: Result, path: Path) -> None:
    path.write_text(result.to_json() + "\n", encoding="utf-8")


def _write_sol(problem: Problem, result: Result, path: Path) -> None:
    path.write_text(sol_text(problem, result), encoding="utf-8")


def _write_res(problem: Problem, result: Result, path: Path) -> None:
    path.write_text(res_text(problem, result), encoding="utf-8")
