"""All that the server keeps, in one SQLite file. Each change is a transaction, so a kill loses nothing answered."""

import secrets
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from routebound.api import InputError

_VERSION = 1
_SCHEMA = f"""
PRAGMA journal_mode = WAL;
PRAGMA foreign_keys = ON;
CREATE TABLE IF NOT EXISTS uploads (
    id TEXT PRIMARY KEY, created TEXT NOT NULL, layout TEXT NOT NULL, roads INTEGER NOT NULL, recalled TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS files (
    upload TEXT NOT NULL REFERENCES uploads ON DELETE CASCADE, name TEXT NOT NULL, content BLOB NOT NULL,
    PRIMARY KEY (upload, name)
);
CREATE TABLE IF NOT EXISTS layouts (
    headers TEXT PRIMARY KEY, upload TEXT NOT NULL REFERENCES uploads ON DELETE CASCADE, layout TEXT NOT NULL,
    sheets TEXT NOT NULL, created TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS problems (id TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS jobs (
    id TEXT PRIMARY KEY, created TEXT NOT NULL, name TEXT NOT NULL, problem TEXT NOT NULL REFERENCES problems,
    upload TEXT REFERENCES uploads ON DELETE SET NULL, state TEXT NOT NULL DEFAULT 'queued',
    cancelled INTEGER NOT NULL DEFAULT 0, error TEXT, progress TEXT
);
-- The long texts stand apart, as a job's progress is written and read twice a second.
CREATE TABLE IF NOT EXISTS plans (
    job TEXT PRIMARY KEY REFERENCES jobs ON DELETE CASCADE, options TEXT NOT NULL, result TEXT, edit TEXT
);
PRAGMA user_version = {_VERSION};
"""


class Missing(LookupError):
    """Nothing is kept under this id."""


class Store:
    """Safe to use from several threads. Only one server at a time can open a folder."""

    def __init__(self, folder: Path) -> None:
        self._lock = threading.RLock()
        try:
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            self._claim = _claimed(folder)
            path = folder / "routebound.sqlite"
            path.touch(mode=0o600)
            self._connection = sqlite3.connect(path, check_same_thread=False)
            self._connection.row_factory = sqlite3.Row
            if self._connection.execute("PRAGMA user_version").fetchone()[0] > _VERSION:
                raise InputError(f"--data {folder}: was written by a newer release; upgrade, or choose another folder")
            self._connection.executescript(_SCHEMA)
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"--data {folder}: cannot be used ({cause}); choose another folder") from None

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._connection:
            yield self._connection

    def change(self, statement: str, *values: Any) -> None:
        with self.transaction() as connection:
            connection.execute(statement, values)

    def rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._lock:
            return self._connection.execute(query, values).fetchall()

    def one(self, kind: str, query: str, key: str) -> sqlite3.Row:
        if not (found := self.rows(query, key)):
            raise Missing(f"there is no {kind} {key[:40]!r}")
        return found[0]

    def close(self) -> None:
        with self._lock:
            self._connection.close()
            self._claim.close()


def new_id() -> str:
    return secrets.token_hex(8)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _claimed(folder: Path) -> sqlite3.Connection:
    """An open transaction is a lock that works on every system, and that ends with the process."""
    connection = sqlite3.connect(folder / "lock", timeout=1, check_same_thread=False)
    try:
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        raise InputError(f"--data {folder}: another server uses it; stop that one, or choose another folder") from None
    return connection
