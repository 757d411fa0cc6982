"""Reach a Dask scheduler, or say in one message why not."""

import warnings
from typing import Any

from routebound.core.errors import InputError

CONNECT_SECONDS = 10


def connect(address: str) -> Any:
    """A `distributed.Client`, which leaves the default client of the user's program as it is."""
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler: {address!r} will not do; give its address, such as tcp://HOST:8786")
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask; install routebound with its extra, [cluster]") from None
    try:
        with warnings.catch_warnings():
            # Dask prints a table for any library that differs. What matters here is checked where it is used.
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"scheduler {address}: cannot be reached ({error}); check the address") from None
