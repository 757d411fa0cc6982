"""Uploaded files and their layouts. The library reads copies in a folder that holds nothing else."""

import json
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from routebound import api
from routebound.server.json_route import parsed_json
from routebound.server.recall import LayoutMemory
from routebound.server.settings import ServerSettings
from routebound.server.store import Store, new_id, now

Files = dict[str, bytes]
Layout = dict[str, Any]


class Uploads:
    def __init__(self, store: Store, settings: ServerSettings) -> None:
        self._store = store
        self._settings = settings
        self._memory = LayoutMemory(store)
        self._scratch = settings.data.absolute() / "routebound-scratch"
        shutil.rmtree(self._scratch, ignore_errors=True)  # what a killed server left
        self._scratch.mkdir(mode=0o700, exist_ok=True)

    def scratch_folder(self) -> "tempfile.TemporaryDirectory[str]":
        return tempfile.TemporaryDirectory(dir=self._scratch)

    def add(self, files: Files, layout: Layout | None = None, roads: bool = True) -> dict[str, Any]:
        """A layout file among the files is their layout. Without any, that of the last such files is offered."""
        files, dropped = _without_layout(files)
        layout = dropped or layout
        found = self._inspection(files, layout or {})
        recalled = None
        if layout is None and (memory := self._memory.recall(found)):
            carried = {name: text for name, text in self.files(memory.upload).items() if name in memory.files}
            recalled = {"created": memory.created, "files": sorted(carried.keys() - files.keys())}
            files = carried | files
            layout = memory.layout
            found = self._inspection(files, layout)
        upload = new_id()
        with self._store.transaction() as connection:
            row = (upload, now(), json.dumps(layout or {}), roads, json.dumps(recalled))
            connection.execute("INSERT INTO uploads VALUES (?, ?, ?, ?, ?)", row)
            connection.executemany("INSERT INTO files VALUES (?, ?, ?)", [(upload, *file) for file in files.items()])
            oldest = "SELECT id FROM uploads WHERE id NOT IN (SELECT upload FROM layouts) ORDER BY rowid DESC"
            oldest += " LIMIT -1 OFFSET ?"
            connection.execute(f"DELETE FROM uploads WHERE id IN ({oldest})", (self._settings.limits.kept_uploads,))
        if layout:
            self._memory.remember(upload, found)
        return self._described(upload, found)

    def add_to(self, upload: str, files: Files, without: Collection[str], layout: Layout | None) -> dict[str, Any]:
        """A new upload, with the earlier one's other files and its layout."""
        earlier = {name: content for name, content in self.files(upload).items() if name not in without}
        carried = (json.loads(self._row(upload)["recalled"]) or {}).get("files")
        if layout is None and carried and not without:
            # Recalled again, so that a new file takes the place of a carried one with its headers.
            return self.add({name: content for name, content in earlier.items() if name not in carried} | files)
        if layout is None and (without or self.layout(upload)):
            layout = self.layout(upload)
        return self.add(earlier | files, layout)

    def add_example(self, name: str) -> dict[str, Any]:
        with self.scratch_folder() as folder:
            problem = api.example(name)
            path = Path(folder, f"{problem.name}.xlsx")
            api.write(path, problem)
            return self.add({path.name: path.read_bytes()}, layout={}, roads=False)

    def describe(self, upload: str) -> dict[str, Any]:
        return self._described(upload, self._inspection(self.files(upload), self.layout(upload)))

    def choose(self, upload: str, layout: Layout, roads: bool | None) -> dict[str, Any]:
        found = self._inspection(self.files(upload), layout)
        change = "UPDATE uploads SET layout = ?, roads = coalesce(?, roads) WHERE id = ?"
        self._store.change(change, json.dumps(layout), roads, upload)
        self._memory.remember(upload, found)
        return self._described(upload, found)

    def delete(self, upload: str) -> None:
        self._row(upload)
        self._store.change("DELETE FROM uploads WHERE id = ?", upload)

    def files(self, upload: str) -> Files:
        self._row(upload)
        return dict(self._store.rows("SELECT name, content FROM files WHERE upload = ? ORDER BY name", upload))  # type: ignore[arg-type]

    def layout(self, upload: str) -> Layout:
        return json.loads(self._row(upload)["layout"])

    def read(self, upload: str, layout: Layout | None, roads: bool | None, **reading: Any) -> api.Problem:
        files = self.files(upload)
        on_roads = bool(self._row(upload)["roads"] and self._settings.drives) if roads is None else roads
        with self._on_disk(files, self.layout(upload) if layout is None else layout) as (source, options):
            problem = api.read(source, **options, **reading, **self._settings.map_options(on_roads))
            # The scratch folder's name must not become the problem's.
            name = _name_of(files) if problem.name == source.name else problem.name
            warnings = self._as_asked(problem.warnings, source, options)
            return problem.replace(name=name, warnings=self._unlocated(warnings, source))

    def _as_asked(self, warnings: tuple[str, ...], source: Path, options: dict[str, Any]) -> list[str]:
        """An open question in the page's words, without the command line's options."""
        if not warnings:
            return []
        questions = api.inspect(source, **options, **self._settings.map_options(roads=False)).to_dict()["questions"]
        plain = {question["warning"]: f"{question['where']}: {question['text']}" for question in questions}
        return [plain.get(warning, warning) for warning in warnings]

    def _row(self, upload: str) -> Any:
        return self._store.one("upload", "SELECT * FROM uploads WHERE id = ?", upload)

    def _described(self, upload: str, inspection: dict[str, Any]) -> dict[str, Any]:
        row = self._row(upload)
        names = self._store.rows("SELECT name FROM files WHERE upload = ? ORDER BY name", upload)
        return {
            "id": upload,
            "files": [file["name"] for file in names],
            "layout": json.loads(row["layout"]),
            "roads": bool(row["roads"] and self._settings.drives),
            "recalled": json.loads(row["recalled"]),
            "inspection": inspection,
        }

    def _inspection(self, files: Files, layout: Layout) -> dict[str, Any]:
        with self._on_disk(files, layout) as (source, options):
            found = api.inspect(source, **options, **self._settings.map_options(roads=False)).to_dict()
            if not found["sheets"]:
                found["map"] = api.places_view(api.read(source))
            return self._unlocated(found, source)

    @contextmanager
    def _on_disk(self, files: Files, layout: Layout) -> Iterator[tuple[Path, dict[str, Any]]]:
        """The input and the options, as the command line would get them."""
        if not files:
            raise api.InputError("files: there is nothing to read; give a table, a workbook or a problem")
        if len({name.casefold() for name in files}) < len(files):
            raise api.InputError("files: two names differ only in case; rename one")
        with self.scratch_folder() as scratch:
            folder = Path(scratch)
            for name, content in files.items():
                (folder / name).write_bytes(content)
            confined = _confined(layout, files, folder)
            rest = [folder / name for name in files if str(folder / name) not in confined.values()]
            source = rest[0] if len(rest) == 1 else folder
            for path in rest if len(rest) > 1 else ():
                if path.suffix.lower() not in api.TABLE_SUFFIXES:
                    kinds = ", ".join(api.TABLE_SUFFIXES)
                    raise api.InputError(f"{path.name}: only tables ({kinds}) go together; give this file alone")
            try:
                yield source, {"layout": confined} if confined.keys() - {"format"} else {}
            except api.InputError as error:
                raise api.InputError(self._unlocated(str(error), source)) from None

    def _unlocated(self, value: Any, source: Path) -> Any:
        """Messages name the files as their owner knows them, and say nothing of the server's folders."""
        folder = str(source if source.parent == self._scratch else source.parent)
        text = json.dumps(value)
        for path, replacement in ((folder + os.sep, ""), (folder, "the files")):
            text = text.replace(json.dumps(path)[1:-1], replacement)
        return json.loads(text)


def _name_of(files: Files) -> str:
    """The longest file is the one with the orders, as a rule."""
    return Path(max(files, key=lambda name: len(files[name]))).stem


def _confined(layout: Layout, files: Files, folder: Path) -> Layout:
    """The keys that the library would open as paths may only name an uploaded file."""
    confined = {"format": api.LAYOUT_FORMAT} | layout
    for key in api.TABLE_FILES:
        if isinstance(name := confined.get(key), str):
            if name not in files:
                raise api.InputError(f"layout: {key}: {name[:80]!r} is not one of the uploaded files; add that file")
            confined[key] = str(folder / name)
    return confined


def _without_layout(files: Files) -> tuple[Files, Layout | None]:
    for name, content in files.items():
        if name.lower().endswith(".json") and api.LAYOUT_FORMAT.encode() in content:
            try:
                layout = parsed_json(content)
            except api.InputError as error:
                raise api.InputError(f"{name}: {error}") from None
            if isinstance(layout, Mapping) and layout.get("format") == api.LAYOUT_FORMAT:
                # Its tables lay in folders on its owner's machine, and here they lie beside it.
                paths = {key: path for key in api.TABLE_FILES if isinstance(path := layout.get(key), str)}
                names = {key: path.rpartition("/")[2] for key, path in paths.items()}
                return {other: files[other] for other in files if other != name}, {**layout, **names}
    return files, None
