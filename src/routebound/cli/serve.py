"""`routebound serve`."""

from pathlib import Path
from typing import Annotated

import typer

from routebound.cli.options import option
from routebound.cli.streams import say
from routebound.core.errors import InputError

_HIGHEST_PORT = 65_535
_HIGHEST_LIMIT = 1e9


def serve(
    port: Annotated[int | None, option("--port", "N", "The port (8765, or any free one; 0 takes any).")] = None,
    host: Annotated[str, option("--host", "ADDRESS", "Where to listen (127.0.0.1: this machine only).")] = "127.0.0.1",
    data: Annotated[
        Path | None, option("--data", "DIR", "Where files, layouts and plans are kept (~/.local/share/routebound).")
    ] = None,
    map: Annotated[Path | None, option("--map", "FILE", "An OpenStreetMap file, for addresses and roads.")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open the page.")] = False,
    allow_host: Annotated[
        list[str] | None, option("--allow-host", "NAME", "Another name of this server, such as a proxy's; repeatable.")
    ] = None,
    jobs: Annotated[int | None, option("--jobs", "N", "Jobs solved at once (one for every two cores).")] = None,
    queue: Annotated[int | None, option("--queue", "N", "Jobs that may wait (100).")] = None,
    max_time: Annotated[float | None, option("--max-time", "SECONDS", "The longest a job may run (3600).")] = None,
    max_size: Annotated[float | None, option("--max-size", "MB", "The largest request (50).")] = None,
) -> None:
    """Open a page to read sheets, solve and adjust plans; with an HTTP API.

    Requests need a bearer token: ROUTEBOUND_TOKEN, or else a random one in the address that is printed.
    """
    from routebound.server.serving import run_server
    from routebound.server.settings import MEGABYTE, ServerLimits

    if port is not None and not 0 <= port <= _HIGHEST_PORT:
        raise InputError(f"--port: {port} will not do; give a number from 0 to {_HIGHEST_PORT}")
    for flag, value in {"--jobs": jobs, "--queue": queue, "--max-time": max_time, "--max-size": max_size}.items():
        if value is not None and not 0 < value <= _HIGHEST_LIMIT:
            raise InputError(f"{flag}: {value:g} will not do; give a number above 0")
    usual = ServerLimits()
    limits = ServerLimits(
        request_bytes=round(max_size * MEGABYTE) if max_size else usual.request_bytes,
        seconds=max_time or usual.seconds,
        queued_jobs=queue or usual.queued_jobs,
        running_jobs=jobs or usual.running_jobs,
    )
    run_server(host, port, data, limits, map=map, host_names=allow_host or (), browser=not no_browser, say=say)
