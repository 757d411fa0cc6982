"""The SQLite files in which a map's streets and addresses are kept."""

import contextlib
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from routebound.maps.preparation import discarded

_FILE = "map.sqlite"


@contextlib.contextmanager
def new_database(folder: Path) -> Iterator[sqlite3.Connection]:
    """A draft is thrown away on any failure, so it needs no journal."""
    try:
        with contextlib.closing(sqlite3.connect(folder / _FILE)) as database:
            database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            yield database
            database.commit()
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from None


@contextlib.contextmanager
def opened_database(folder: Path) -> Iterator[sqlite3.Connection]:
    try:
        with contextlib.closing(sqlite3.connect(f"{(folder / _FILE).absolute().as_uri()}?immutable=1", uri=True)) as db:
            yield db
    except sqlite3.DatabaseError as error:
        raise discarded(folder, error) from None
