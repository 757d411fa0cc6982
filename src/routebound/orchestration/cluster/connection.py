"""Reach a Dask scheduler, or say in one message why not."""

import warnings
from typing import Any

from routebound.core.errors import InputError
from routebound.orchestration.cluster.background import in_background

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
            # Dask's own limit leaves out the handshake, for which it would wait for ever at the port of its dashboard.
            return in_background(_opened, distributed.Client, address).result(CONNECT_SECONDS)
    except Exception as error:  # what is not a scheduler can fail in any way
        reason = str(error) or f"no answer from a Dask scheduler in {CONNECT_SECONDS:g} s"
        raise InputError(f"scheduler {address}: cannot be reached ({reason}); check the address") from None


def _opened(client_class: Any, address: str) -> Any:
    """Dask leaves a client half open after some faults, and that would hold up the program's exit."""
    client = client_class.__new__(client_class)
    try:
        client.__init__(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception:
        client.close()
        raise
    return client
