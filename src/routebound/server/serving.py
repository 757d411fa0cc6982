"""Start the server, say where it is, and end it cleanly."""

import gc
import ipaddress
import os
import re
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable, Iterable
from pathlib import Path
from types import FrameType
from urllib.parse import quote

import uvicorn

from routebound import api
from routebound.server.app import application
from routebound.server.services import Services
from routebound.server.settings import ServerLimits, ServerSettings

DEFAULT_PORT = 8765
# Requests that are under way at Ctrl-C get this long to end.
_CLOSING_SECONDS = 3


class _Server(uvicorn.Server):
    """Ends the streams of events at Ctrl-C, which would otherwise hold the server open."""

    closing: threading.Event

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.closing.set()
        self.force_exit = self.should_exit
        self.should_exit = True


def run_server(
    host: str,
    port: int | None,
    data: Path | None,
    limits: ServerLimits,
    *,
    map: Path | None,
    host_names: Iterable[str],
    browser: bool,
    say: Callable[[str], None],
) -> None:
    """Until Ctrl-C or SIGTERM. Without a `port` it takes the usual one, or any that is free."""
    given_token = os.environ.get("ROUTEBOUND_TOKEN", "").strip()
    if not re.fullmatch(r"[!-~]*", given_token):
        raise api.InputError("ROUTEBOUND_TOKEN: cannot stand in a header; use ASCII letters, digits and signs only")
    with _listening(host, port) as listener:
        address, port = listener.getsockname()[:2]
        bound_to = ipaddress.ip_address(address)
        names = [*host_names, host] if bound_to.is_loopback else [*host_names, host, socket.gethostname()]
        settings = ServerSettings(
            data=data or _default_data(),
            token=given_token or secrets.token_urlsafe(24),
            limits=limits,
            host_names=frozenset(name.lower() for name in names),
            open_to_network=not bound_to.is_loopback,
            map=map and map.absolute(),
            drives=map is not None and api.prepare_map(map, on_note=say),
        )
        services = Services(settings)
        config = uvicorn.Config(
            application(services),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_CLOSING_SECONDS,
        )
        server = _Server(config)
        server.closing = services.jobs.closing
        page = f"http://{_in_url(bound_to)}:{port}/"
        page_with_token = f"{page}#token={quote(settings.token, safe='')}"
        # A token that was given may be long-lived, so it stays out of the log.
        say(f"Open {page} and give the token in ROUTEBOUND_TOKEN" if given_token else f"Open {page_with_token}")
        say(f"Files and plans are kept in {settings.data}. Ctrl-C stops the server.")
        if settings.open_to_network:
            say("warning: other machines can reach this server, and HTTP shows them the token; put it behind HTTPS")
        if browser:
            threading.Thread(target=webbrowser.open, args=(page_with_token,), daemon=True).start()
        # The libraries' own objects need no collecting, and a pass over them delays an edit by a tenth of a second.
        gc.freeze()
        services.jobs.start()
        try:
            server.run([listener])
        finally:
            services.jobs.close()
            services.store.close()


def _listening(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if not host.strip():
        raise api.InputError("--host: is empty; give an address of this machine, such as 127.0.0.1")
    try:
        listener = socket.create_server((host, DEFAULT_PORT if port is None else port), family=family, backlog=2048)
    except (OSError, UnicodeError, TypeError) as error:
        if port is None:
            return _listening(host, 0)
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise api.InputError(f"cannot listen on {host}, port {port} ({cause}); give another --host or --port") from None
    # Accepted connections inherit this. Without it, each reply waits 40 ms for its second packet.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _in_url(address: ipaddress.IPv4Address | ipaddress.IPv6Address) -> str:
    if address.version == 4:
        return "127.0.0.1" if address.is_unspecified else str(address)
    return "[::1]" if address.is_unspecified else f"[{address}]"


def _default_data() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share", "routebound")
