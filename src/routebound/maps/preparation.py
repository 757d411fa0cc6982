"""Prepare a part of a map once, into the cache. A part is there whole, or not at all."""

import atexit
import contextlib
import functools
import json
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import filelock

from routebound.core.cache import cache_folder
from routebound.core.errors import InputError
from routebound.core.run.deadline import outside_time_limit

Note = Callable[[str], None]
# Hears the share of the work that is done, from 0 to 1.
Advance = Callable[[float], None]
_MANIFEST = "sizes.json"


def prepared(name: str, title: str, build: Callable[[Path, Advance], None], note: Note) -> Path:
    """The cache's folder `name`, which `build` fills if it is missing or damaged. `title` is for the user."""
    home = cache_folder("maps") or _temporary_home()
    folder = home / name
    if _is_whole(folder):
        return folder
    try:
        with outside_time_limit(), _terminated_as_interrupted(), _locked(home / f"{name}.lock", title, note):
            if not _is_whole(folder):
                began = time.monotonic()
                _build_whole(folder, title, build)
                note(f"prepared {title} in {time.monotonic() - began:.1f} s; later runs take them from the cache")
    except OSError as error:
        fix = "make room there, or set ROUTEBOUND_CACHE to another folder"
        raise InputError(f"{home}: cannot hold {title} ({error.strerror or error}); {fix}") from None
    return folder


def discarded(folder: Path, error: Exception) -> InputError:
    """For a part that has the right sizes, but cannot be read."""
    shutil.rmtree(folder, ignore_errors=True)
    return InputError(f"{folder}: this part of the cache is damaged ({error}); run again, which prepares it afresh")


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Advance]:
    """On a terminal only."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=1)
        yield lambda share: bar.update(task, completed=share)


def _build_whole(folder: Path, title: str, build: Callable[[Path, Advance], None]) -> None:
    _sweep_drafts(folder.parent)
    draft = folder.with_name(f"{folder.name}.draft")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        draft.mkdir()
        with progress_bar(f"Preparing {title}") as advance:
            build(draft, advance)
        (draft / _MANIFEST).write_text(json.dumps(_sizes(draft)))
        shutil.rmtree(folder, ignore_errors=True)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _sweep_drafts(home: Path) -> None:
    """A run that was killed outright leaves its draft, and its lock free."""
    for draft in home.glob("*.draft"):
        lock_file = draft.with_suffix(".lock")
        with contextlib.suppress(OSError), filelock.FileLock(lock_file, timeout=0):  # its Timeout is an OSError
            shutil.rmtree(draft, ignore_errors=True)
            lock_file.unlink()


def _sizes(folder: Path) -> dict[str, int]:
    return {file.name: file.stat().st_size for file in folder.iterdir() if file.name != _MANIFEST}


def _is_whole(folder: Path) -> bool:
    try:
        return json.loads((folder / _MANIFEST).read_text()).items() <= _sizes(folder).items()
    except (OSError, ValueError, AttributeError):
        return False


@contextlib.contextmanager
def _locked(file: Path, title: str, note: Note) -> Iterator[None]:
    lock = filelock.FileLock(file)
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        note(f"waiting for another run, which is preparing {title}")
        lock.acquire()
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            file.unlink()
        lock.release()


@contextlib.contextmanager
def _terminated_as_interrupted() -> Iterator[None]:
    """SIGTERM would otherwise leave the draft behind, and the engine's programs running."""
    ours = threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if ours:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


@functools.cache
def _temporary_home() -> Path:
    """Where no cache can be written, every run prepares the map."""
    home = tempfile.mkdtemp(prefix="routebound-maps-")
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    return Path(home)
