"""Request bodies are parsed as strictly as JSON files are, and with the same messages."""

from collections.abc import Callable
from typing import Any

from fastapi import HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute

from routebound import api


def parsed_json(content: bytes) -> Any:
    try:
        return api.parse_json(api.Text(content.decode("utf-8-sig")))
    except UnicodeDecodeError:
        raise api.InputError("is not UTF-8 text; encode it as UTF-8") from None


class _StrictRequest(Request):
    async def json(self) -> Any:
        try:
            return await run_in_threadpool(parsed_json, await self.body())
        except api.InputError as error:
            raise HTTPException(422, f"the request: {error}") from None


class StrictJsonRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Any]:
        handle = super().get_route_handler()

        async def handle_strictly(request: Request) -> Response:
            return await handle(_StrictRequest(request.scope, request.receive))

        return handle_strictly
