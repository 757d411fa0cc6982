"""Answers go to stdout and everything else to stderr. A reader that has gone away, such as `head`, is no error."""

import os
import sys
from contextlib import suppress

from routebound.core.errors import InputError


def show(text: str) -> None:
    """Print for a person, escaping what the terminal's encoding lacks."""
    _print(text.encode(sys.stdout.encoding or "utf-8", "backslashreplace"))


def show_json(text: str) -> None:
    """Print for a program: JSON is UTF-8 whatever the terminal uses."""
    _print(text.rstrip("\n").encode())


def say(*lines: str) -> None:
    from routebound.report.plain import printable

    with suppress(OSError):
        print(*map(printable, lines), sep="\n", file=sys.stderr)


def settle_streams() -> None:
    """Drop what a closed stream still holds, or Python would complain of it on the way out."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _print(data: bytes) -> None:
    try:
        sys.stdout.flush()
        sys.stdout.buffer.write(data + b"\n")
        sys.stdout.flush()
    except BrokenPipeError:
        pass
    except OSError as error:
        raise InputError(f"the output cannot be written ({error.strerror})") from None
