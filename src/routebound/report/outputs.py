"""The file formats that results and problems are written in. The suffix picks one."""

import glob
import os
import pkgutil
import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import ExitStack
from itertools import chain, count
from pathlib import Path
from typing import Any

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.plan import day_number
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
# These write the whole plan, and beside it a file for each of its parts.
# Each is a function (problem, result) that yields the name of a part, empty for the whole, and its content.
PART_WRITERS = {
    ".gpx": "report.gpx:gpx_files",
    ".ics": "report.calendars:calendar_files",
}
RESULT_SUFFIXES = (*RESULT_WRITERS, *PART_WRITERS)
PROBLEM_SUFFIXES = (".json", ".xlsx")
_NAMES_SHOWN = 3
_LONGEST_PART_NAME = 40  # in any script, this stays within the 255 bytes of a file's name


def require_outputs(
    paths: Iterable[FilePath], suffixes: Collection[str] = RESULT_SUFFIXES, inputs: Collection[FilePath] = ()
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
        if suffix_of(path) == ".gpx" and (lost := [place.id for place in problem.places if place.lat is None]):
            raise InputError(f"{path}: GPX needs lat and lon, which {lost[0]!r} lacks; give them, or write .html")


def require_dates(paths: Iterable[FilePath], has_dates: bool) -> None:
    for path in paths:
        if suffix_of(path) == ".ics" and not has_dates:
            raise InputError(f"{path}: a calendar needs real dates; give the plan's first day with --from YYYY-MM-DD")


def write_result(problem: Problem, result: Result, path: FilePath) -> list[Path]:
    """The files written: this one, and then any that its format puts beside it."""
    require_outputs([path])
    require_suited([path], problem)
    require_dates([path], result.from_date is not None)
    _require_same_problem(problem, result)
    if suffix_of(path) in PART_WRITERS:
        return _write_parts(Path(path), _loaded(PART_WRITERS[suffix_of(path)])(problem, result))
    with replaced_atomically(path) as draft:
        _loaded(RESULT_WRITERS[suffix_of(path)])(problem, result, draft)
    return [Path(path)]


def _loaded(writer: str) -> Any:
    return pkgutil.resolve_name(f"routebound.{writer}")


def _write_parts(path: Path, parts: Iterable[tuple[str, bytes]]) -> list[Path]:
    """No file is replaced before all are drafted, so that old and new routes are never mixed."""
    written: dict[str, Path] = {}
    with ExitStack() as drafts:
        for name, content in parts:
            stem = f"{path.stem}-{_fit_for_a_file(name)}" if name else path.stem
            # Some disks tell no capitals apart.
            numbered = (f"{stem}-{number}" for number in count(2))
            stem = next(free for free in chain([stem], numbered) if free.casefold() not in written)
            written[stem.casefold()] = path.with_stem(stem)
            drafts.enter_context(replaced_atomically(path.with_stem(stem))).write_bytes(content)
    return list(written.values())


def _fit_for_a_file(name: str) -> str:
    return re.sub(r"\W+", "-", unicodedata.normalize("NFC", name))[:_LONGEST_PART_NAME].strip("-") or "unnamed"


def what_was_written(path: FilePath, files: list[Path]) -> list[str]:
    """For the user. A part left by an earlier plan is named, since a driver could take it for today's."""
    whole, *parts = files
    lines = [f"Wrote {path}" + (f", and beside it {_some_names(parts)}" if parts else "")]
    if suffix_of(path) in PART_WRITERS:
        others = set(whole.parent.glob(f"{glob.escape(whole.stem)}-*{whole.suffix}")) - set(parts)
        if others:
            lines.append(f"Not of this plan, and left as found: {_some_names(sorted(others))}")
    return lines


def _some_names(files: list[Path]) -> str:
    rest = len(files) - _NAMES_SHOWN
    return ", ".join(file.name for file in files[:_NAMES_SHOWN]) + (f" and {rest:,} more" if rest > 0 else "")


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
        if day_number(problem, route.day, route.week) is None:
            day = f"day {route.day!r} of week {route.week}"
            raise InputError(f"the result names {day}, which the problem lacks; give the problem that was solved")


def _write_json(_: Problem, result: Result, path: Path) -> None:
    path.write_text(result.to_json() + "\n", encoding="utf-8")


def _write_sol(problem: Problem, result: Result, path: Path) -> None:
    path.write_text(sol_text(problem, result), encoding="utf-8")


def _write_res(problem: Problem, result: Result, path: Path) -> None:
    path.write_text(res_text(problem, result), encoding="utf-8")
