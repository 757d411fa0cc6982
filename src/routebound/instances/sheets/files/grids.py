"""Every source of tables as plain grids of cells: files, folders, rows and DataFrames."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from routebound.core.errors import InputError
from routebound.instances.sheets.cells.values import cleaned
from routebound.instances.sheets.files.delimited import decoded, split_rows
from routebound.instances.sheets.files.workbooks import MAX_BYTES, is_workbook, sheets_of

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


class Grid(NamedTuple):
    """`where` names the file and sheet in messages, and `title` hints at what it holds. Blank cells are None.

    `header` is the number of the header's row where the user has given it, and 0 for none.
    """

    where: str
    title: str
    rows: list[list[Any]]
    separator: str | None = None
    hidden: bool = False
    header: int | None = None


def grids_of(source: Any, title: str, note: Callable[[str], None]) -> list[Grid]:
    """`title` names a source that is not a file."""
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            return [grid for file in _files(path) for grid in _file_grids(file, note)]
        except OSError as error:
            raise InputError(f"{error.filename or path}: cannot be read ({error.strerror}); check the path") from None
    return [Grid(title, title, _cleaned(_rows(source, title)))]


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns") and (hasattr(source, "itertuples") or hasattr(source, "iter_rows"))


def is_columns(source: Any) -> bool:
    """Whether this maps headers to lists of cells."""
    return (
        isinstance(source, Mapping)
        and len(source) > 1
        and all(isinstance(cells, list | tuple) or getattr(cells, "ndim", 0) == 1 for cells in source.values())
        and len({len(cells) for cells in source.values()}) == 1
        and not any(isinstance(cell, Mapping) for cells in source.values() for cell in cells)
    )


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in sorted(path.iterdir()) if file.suffix.lower() in SUFFIXES and file.is_file()]
    return [file for file in files if not file.name.startswith((".", "~$"))]


def _file_grids(path: Path, note: Callable[[str], None]) -> list[Grid]:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_BYTES // 10**6} MB; split it")
    if is_workbook(data):
        sheets = list(sheets_of(data, str(path)))
        prefix = f"{path.stem} " if len(sheets) == 1 else ""
        return [
            Grid(f"{path}, sheet {name!r}", prefix + name, _cleaned(rows), hidden=hidden)
            for name, rows, hidden in sheets
        ]
    rows, separator = split_rows(decoded(data, str(path), note), str(path))
    return [Grid(str(path), path.stem, _cleaned(rows), separator)]


def _cleaned(rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
    return [[cleaned(cell) for cell in row] for row in rows]


def _rows(source: Any, title: str) -> list[Any]:
    if is_frame(source):
        return _frame_rows(source)
    if is_columns(source):
        return [list(source), *zip(*source.values(), strict=True)]
    if isinstance(source, Mapping):
        source = [source]
    rows = list(source) if isinstance(source, Iterable) else [source]
    rows = [row._asdict() if hasattr(row, "_asdict") else row for row in rows]
    if all(isinstance(row, Mapping) for row in rows):
        headers = list(dict.fromkeys(header for row in rows for header in row))
        return [headers, *([row.get(header) for header in headers] for row in rows)]
    if any(isinstance(row, str | bytes | Mapping) or not isinstance(row, Iterable) for row in rows):
        raise InputError(f"{title}: is not a table; give a path, a DataFrame, dicts, or lists under a header")
    return rows


def _frame_rows(frame: Any) -> list[Any]:
    if not hasattr(frame, "itertuples"):
        return [list(frame.columns), *frame.iter_rows()]
    index = getattr(frame, "index", None)
    name = getattr(index, "name", None)
    labelled = index is not None and (name is not None or any(isinstance(label, str) for label in index))
    if labelled and name not in list(frame.columns):
        return [[name or "id", *frame.columns], *frame.itertuples(index=True, name=None)]
    return [list(frame.columns), *frame.itertuples(index=False, name=None)]


def filled_cells(row: list[Any]) -> int:
    return len(row) - row.count(None)
