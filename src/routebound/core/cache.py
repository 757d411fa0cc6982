"""Where routebound keeps what it can make again."""

import os
from pathlib import Path


def cache_folder(*parts: str) -> Path | None:
    """A writable folder under $ROUTEBOUND_CACHE, else the user's cache; None if there is none to be had."""
    try:
        root = os.environ.get("ROUTEBOUND_CACHE") or Path(
            os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "routebound"
        )
        folder = Path(root, *parts)
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None
