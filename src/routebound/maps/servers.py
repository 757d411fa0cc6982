"""What the clients of a road server and of a geocoder share: the address, retries, and a cache of answers."""

import contextlib
import hashlib
import os
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

import httpx

from routebound.core.cache import cache_folder
from routebound.core.errors import InputError
from routebound.core.version import VERSION

T = TypeVar("T")
RETRY_PAUSES = (0.5, 1.0, 2.0)
CACHE_DAYS = 30
_TIMEOUT = httpx.Timeout(60, connect=5)


class NoAnswer(Exception):
    """Its text says what went wrong last."""


class WebService:
    """The user's own server. `option` and `example` are for messages, and `cache` names its folder."""

    def __init__(self, url: Any, option: str, example: str, cache: str) -> None:
        try:
            self.address = httpx.URL(url)
        except (httpx.InvalidURL, TypeError):
            self.address = httpx.URL()
        if self.address.scheme not in ("http", "https") or not self.address.host:
            raise InputError(f"{option}: that is not the address of a server; write it as {example}")
        # A password or a key in the address stays out of messages.
        self.name = f"{self.address.scheme}://{self.address.netloc.decode()}"
        local = self.address.host in ("localhost", "127.0.0.1", "::1")
        self.client = httpx.Client(
            timeout=_TIMEOUT, trust_env=not local, headers={"User-Agent": f"routebound/{VERSION}"}
        )
        self.asked = 0
        self.cached = 0
        self._folder = cache_folder(cache)

    def answer(self, url: httpx.URL, parse: Callable[[bytes], T]) -> T:
        """From the cache, or else the server. What `parse` refuses with an InputError is not kept."""
        file = self._folder and self._folder / f"{hashlib.sha256(str(url).encode()).hexdigest()}.json"
        with contextlib.suppress(OSError, InputError):
            if file and time.time() - file.stat().st_mtime < CACHE_DAYS * 86_400:
                known = parse(file.read_bytes())
                self.cached += 1
                return known
        content = self._fetch(url)
        parsed = parse(content)
        if file:
            # Whole or not at all, and a full disk only loses the cache.
            draft = file.with_suffix(f".{os.getpid()}-{threading.get_ident()}")
            with contextlib.suppress(OSError):
                try:
                    draft.write_bytes(content)
                    draft.replace(file)
                finally:
                    draft.unlink(missing_ok=True)
        return parsed

    def get(self, url: httpx.URL) -> httpx.Response:
        return self.client.get(url)

    def accepts(self, reply: httpx.Response) -> bool:
        return reply.status_code == 200

    def _fetch(self, url: httpx.URL) -> bytes:
        for pause in (0, *RETRY_PAUSES):
            time.sleep(pause)
            self.asked += 1
            try:
                reply = self.get(url)
            except httpx.HTTPError as error:
                trouble = str(error) or type(error).__name__
                continue
            if self.accepts(reply):
                return reply.content
            trouble = f"HTTP {reply.status_code}"
            if reply.status_code < 500 and reply.status_code not in (408, 429):
                break
        raise NoAnswer(trouble)
