"""Compiled kernels on disk. A stale or damaged entry is compiled again, and a run goes on if none can be saved."""

import functools
import hashlib
import os
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from routebound.core.cache import cache_folder

_SOURCE_ROOT = Path(__file__).parents[2]


def cached_njit(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    config: Any = numba.config
    # numba would load unchecked code for a run that asks for bounds checks.
    folder = cache_folder("kernels", _fingerprint(function.__module__) + "-checked" * bool(config.BOUNDSCHECK))
    if folder is not None:
        # numba reads the folder as it decorates, so other users of numba in this process keep theirs.
        shared_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            with suppress(OSError, RuntimeError, AttributeError):
                compiled = numba.njit(cache=True, **options)(function)
                _guard(compiled._cache, f"{function.__module__.rpartition('.')[2]}.{function.__name__}")
                return compiled
        finally:
            config.CACHE_DIR = shared_folder
    return numba.njit(**options)(function)


def _guard(cache: Any, name: str) -> None:
    """numba would run whatever bytes it finds, so a kernel's files are loaded only if they match their checksum."""
    load, save, folder = cache.load_overload, cache.save_overload, Path(cache.cache_path)
    checksum_file = folder / f"{name}.crc"

    def files() -> list[Path]:
        return sorted(folder.glob(f"{name}-*.nb[ic]"))

    def checksum() -> bytes:
        return repr([zlib.crc32(file.read_bytes()) for file in files()]).encode()

    def load_if_intact(*arguments: Any) -> Any:
        with suppress(Exception):
            if checksum_file.read_bytes() == checksum():
                return load(*arguments)
        with suppress(OSError):
            for file in files():
                file.unlink()
        return None

    def save_if_possible(*arguments: Any) -> None:
        with suppress(Exception):
            save(*arguments)
            checksum_file.write_bytes(checksum())

    cache.load_overload, cache.save_overload = load_if_intact, save_if_possible


@functools.cache
def _fingerprint(module: str) -> str:
    """A hash of a module and all it imports from us: numba alone misses a change to a callee in another file."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = _SOURCE_ROOT / (name.replace(".", os.sep) + ".py")
        if name not in sources and path.is_file():
            sources[name] = path.read_bytes()
            waiting += re.findall(r"^from (routebound[\w.]+) import", sources[name].decode(), flags=re.MULTILINE)
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:16]
