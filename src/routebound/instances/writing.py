"""Files are written whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from routebound.core.errors import InputError


def require_writable(path: str | os.PathLike[str]) -> None:
    """Fail now, before any long work, if the file could not be written later."""
    with _draft_of(path):
        pass


@contextmanager
def replaced_atomically(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft with the same suffix to write to. It replaces `path` only if the block ends well."""
    with _draft_of(path) as (draft, target):
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


@contextmanager
def _draft_of(path: str | os.PathLike[str]) -> Iterator[tuple[Path, Path]]:
    target = Path(os.path.realpath(path))  # a link keeps pointing at the new file
    draft = target.parent / f".routebound-{secrets.token_hex(6)}{Path(path).suffix}"
    try:
        if obstacle := _obstacle(target):
            raise InputError(f"{path}: cannot be written, as {obstacle}; choose another path")
        draft.touch(exist_ok=False)
        try:
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error}); choose another path") from None


def _obstacle(target: Path) -> str | None:
    if not target.parent.is_dir():
        return "its folder does not exist"
    try:
        target.stat()
    except FileNotFoundError:
        return None
    if not target.is_file():
        return "it is a folder" if target.is_dir() else "it is not an ordinary file"
    return None if os.access(target, os.W_OK) else "it is read-only"
