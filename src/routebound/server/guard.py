"""What every request must pass before it is read: its Host, its Origin, its token and its size."""

import ipaddress
import secrets
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from routebound.server.settings import MEGABYTE, ServerSettings

# The page may load nothing from elsewhere, and no other page may frame it.
_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_REPLY_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
# These hold nobody's data. All else needs the token.
_PUBLIC_PATHS = ("/", "/openapi.json")
_PUBLIC_FOLDERS = ("/page/", "/report/")


class Guard:
    def __init__(self, app: ASGIApp, settings: ServerSettings) -> None:
        self._app = app
        self._settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_REPLY_HEADERS)
            await send(message)

        try:
            self._admit(scope["path"], Headers(scope=scope))
        except HTTPException as refusal:
            reply = JSONResponse({"detail": refusal.detail}, refusal.status_code, refusal.headers)
            return await reply(scope, receive, send_with_headers)
        # Every body is JSON, whatever `curl -d` calls it.
        MutableHeaders(scope=scope)["Content-Type"] = "application/json"
        await self._app(scope, self._counted(receive), send_with_headers)

    def _admit(self, path: str, headers: Headers) -> None:
        host = headers.get("Host", "").lower()
        if not self._is_ours(host):
            raise HTTPException(403, "Host: is not a name of this server; open the address that it printed")
        if headers.get("Origin", f"http://{host}").lower() not in (f"http://{host}", f"https://{host}"):
            raise HTTPException(403, "Origin: the pages of other sites may not use this server")
        is_public = path in _PUBLIC_PATHS or path.startswith(_PUBLIC_FOLDERS)
        if not is_public and not self._is_token(headers.get("Authorization", "")):
            advice = "the token is missing or wrong; send the header Authorization: Bearer TOKEN"
            raise HTTPException(401, advice, {"WWW-Authenticate": "Bearer"})
        self._require_size(int(headers.get("Content-Length", 0)))

    def _is_ours(self, host: str) -> bool:
        """Another site can point its own name at this machine, so a name must be known. An address cannot be forged."""
        try:
            parts = urlsplit(f"//{host}")
            name = parts.hostname or ""
            if parts.netloc != host or "@" in host or parts.port == 0:
                return False
            if name == "localhost" or name in self._settings.host_names:
                return True
            return ipaddress.ip_address(name).is_loopback or self._settings.open_to_network
        except ValueError:
            return False

    def _is_token(self, authorization: str) -> bool:
        scheme, _, token = authorization.partition(" ")
        matches = secrets.compare_digest(token.strip().encode(), self._settings.token.encode())
        return matches and scheme.lower() == "bearer"

    def _require_size(self, size: int) -> None:
        if size > (limit := self._settings.limits.request_bytes):
            advice = "send less, or start the server with a higher --max-size"
            raise HTTPException(413, f"the request is larger than the limit of {limit / MEGABYTE:g} MB; {advice}")

    def _counted(self, receive: Receive) -> Receive:
        """A body that comes in chunks states no length."""
        size = 0

        async def receive_within_limit() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            self._require_size(size)
            return message

        return receive_within_limit
