"""An OpenStreetMap file: what it is, what it is called in the cache, and how it is read."""

import bz2
import contextlib
import functools
import gzip
import hashlib
import os
import shutil
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from routebound.core.errors import InputError
from routebound.maps.preparation import Advance, Note, prepared

_GET_ONE = "give an OpenStreetMap extract of your region, as .osm.pbf or .osm"
# A larger file is known by its start, size and date, as reading it all would slow every run.
_HASHED_BYTES = 64 * 2**20
_HEAD_BYTES = 4096
_COMPRESSIONS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": ("osm.gz", gzip.open),
    b"BZ": ("osm.bz2", bz2.open),
}
# A PBF extract has about one street or address for so many bytes.
_BYTES_PER_OBJECT = 300
_OBJECTS_PER_ADVANCE = 500
_WKB_LINE_HEADER_BYTES = 9
_WKB = osmium.geom.WKBFactory()


@dataclass(frozen=True)
class MapFile:
    """`format` is the content's, whatever the suffix says, and `digest` names the map's parts in the cache."""

    path: Path
    format: str
    digest: str

    def part(self, name: str, title: str, build: Callable[[Path, Path, Advance], None], note: Note) -> Path:
        """A folder in the cache. If it is missing, `build` gets the map as a sorted PBF file, and a folder to fill."""

        def from_pbf(folder: Path, advance: Advance) -> None:
            with self._damage_named(), tempfile.TemporaryDirectory(dir=folder) as scratch:
                build(self._as_pbf(Path(scratch) / "map.osm.pbf"), folder, advance)

        return prepared(f"{self.digest}-{name}", f"{title} of {self.path.name}", from_pbf, note)

    def refusal(self, fault: str) -> InputError:
        return InputError(f"{self.path}: {fault}; {_GET_ONE}")

    @contextlib.contextmanager
    def _damage_named(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            detail = str(error).partition("\n")[0][:120]
            raise InputError(f"{self.path}: is damaged or cut short ({detail}); download it again") from None

    def _as_pbf(self, target: Path) -> Path:
        if self.format != "pbf":
            _write_sorted(osmium.io.File(str(self.path), self.format), target)
            return target
        # The engine goes by the suffix.
        try:
            target.symlink_to(self.path.absolute())
        except OSError:
            shutil.copyfile(self.path, target)
        return target


def open_map(source: Any) -> MapFile:
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError(f"--map: {source!r} is not a path; {_GET_ONE}")
    path = Path(source)
    try:
        status = path.stat()
        if not path.is_file():
            raise InputError(f"{path}: is {'a folder' if path.is_dir() else 'not an ordinary file'}; {_GET_ONE}")
        return _identified(path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}); check the path") from None


def objects_in(source: Any, kind: Any) -> Iterable[Any]:
    """The nodes, the ways or the relations. Each is valid only until the next is read."""
    return osmium.FileProcessor(source, kind)


def line_of(way: Any) -> list[np.ndarray]:
    """A way's points as rows of latitude and longitude. It has several pieces where an extract lacks some nodes."""
    try:
        packed = bytes.fromhex(_WKB.create_linestring(way.nodes, osmium.geom.use_nodes.ALL))
        return [np.frombuffer(packed, offset=_WKB_LINE_HEADER_BYTES).reshape(-1, 2)[:, ::-1]]
    except (osmium.InvalidLocationError, RuntimeError):
        pieces: list[list[tuple[float, float]]] = [[]]
        for node in way.nodes:
            if node.location.valid():
                pieces[-1].append((node.lat, node.lon))
            else:
                pieces.append([])
        return [np.array(piece) for piece in pieces if piece]


def with_progress(objects: Iterable[Any], source: Path, advance: Advance) -> Iterator[Any]:
    """The reader does not tell how far it is, so the share is judged from the file's size, and never reaches 1."""
    expected = source.stat().st_size / _BYTES_PER_OBJECT
    for count, found in enumerate(objects):
        if count % _OBJECTS_PER_ADVANCE == 0:
            advance(count / (count + expected / 2))
        yield found


@functools.lru_cache(maxsize=16)
def _identified(path: Path, stamp: tuple[int, ...]) -> MapFile:
    """`stamp` starts with the size and the date, and changes when the file does."""
    with path.open("rb") as file:
        start = file.read(_HASHED_BYTES)
    kind = _format_of(path, start[:_HEAD_BYTES])
    if kind is None:
        raise InputError(f"{path}: is {'not an OpenStreetMap file' if start else 'empty'}; {_GET_ONE}")
    digest = hashlib.sha256(start)
    if len(start) == _HASHED_BYTES:
        digest.update(repr(stamp[:2]).encode())
    return MapFile(path, kind, digest.hexdigest()[:20])


def _format_of(path: Path, head: bytes) -> str | None:
    if b"OSMHeader" in head[:32]:
        return "pbf"
    kind, unpack = _COMPRESSIONS.get(head[:2], ("osm", open))
    with contextlib.suppress(OSError, EOFError, zlib.error), unpack(path, "rb") as file:
        head = file.read(_HEAD_BYTES)
    return kind if b"<osm" in head and b"<osmChange" not in head else None


def _write_sorted(source: osmium.io.File, target: Path) -> None:
    """Editors and query services write XML in any order, with negative ids. Readers need it sorted and positive."""
    numbers: dict[str, dict[int, int]] = {"n": {}, "w": {}, "r": {}}

    def number(kind: str, old: int) -> int:
        return numbers[kind].setdefault(old, len(numbers[kind]) + 1)

    with osmium.SimpleWriter(str(target)) as writer:
        for node in objects_in(source, osmium.osm.NODE):
            if node.location.valid() and node.id not in numbers["n"]:
                writer.add_node(node.replace(id=number("n", node.id)))
        for way in objects_in(source, osmium.osm.WAY):
            if way.id not in numbers["w"]:
                nodes = [number("n", node.ref) for node in way.nodes]
                writer.add_way(way.replace(id=number("w", way.id), nodes=nodes))
        for relation in objects_in(source, osmium.osm.RELATION):
            members = [(m.type, number(m.type, m.ref), m.role) for m in relation.members if m.type != "r"]
            writer.add_relation(relation.replace(id=number("r", relation.id), members=members))
