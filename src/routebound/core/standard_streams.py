"""A process may start without standard streams, as under pythonw or after `2>&-`."""

import os
import sys


def open_missing_streams() -> None:
    """Put the null device in their place, or the next file to be opened would take it and get what is printed."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        try:
            os.fstat(number)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)  # it gets the lowest free number, which is this
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w" if number else "r", encoding="utf-8"))  # noqa: SIM115
