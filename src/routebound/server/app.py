"""The application: its routes, its refusals, its OpenAPI document and the page's files."""

import json
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from pydantic.json_schema import models_json_schema
from starlette.types import ASGIApp

from routebound import api
from routebound.server import job_routes, plan_routes, upload_routes
from routebound.server.guard import Guard
from routebound.server.jobs import QueueFull
from routebound.server.schemas import Refusal
from routebound.server.services import Services
from routebound.server.store import Missing

_PAGE = Path(__file__).parent / "page"
_RETRY_SECONDS = 5
_STANDARD_NAMES = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum"}
_REFUSALS = {
    400: "The body could not be received.",
    401: "The token is missing or wrong.",
    403: "The Host or the Origin is not this server's.",
    404: "Nothing is kept under this id.",
    413: "The request is too large.",
    422: "Bad input. The message names the place and the fix.",
}


def application(services: Services) -> ASGIApp:
    app = FastAPI(
        title="routebound",
        version=api.VERSION,
        summary="Fleet routing with proof: a checked plan, a valid lower bound, and the gap.",
        docs_url=None,  # these two load their scripts from elsewhere
        redoc_url=None,
        redirect_slashes=False,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
        responses={status: {"model": Refusal, "description": text} for status, text in _REFUSALS.items()},
    )
    app.state.services = services
    for routes in (job_routes, plan_routes, upload_routes):
        app.include_router(routes.router, prefix="/api")
    app.mount("/page", StaticFiles(directory=_PAGE))
    app.add_api_route("/report/{name}", _report_asset, include_in_schema=False)
    app.add_api_route("/", lambda: FileResponse(_PAGE / "index.html"), include_in_schema=False)
    app.add_exception_handler(api.InputError, _refusing(422))
    app.add_exception_handler(Missing, _refusing(404))
    app.add_exception_handler(QueueFull, _refusing(429, {"Retry-After": str(_RETRY_SECONDS)}))
    app.add_exception_handler(RequestValidationError, _refuse_invalid)
    _complete(app.openapi())
    return Guard(app, services.settings)


def _report_asset(name: str) -> Response:
    """The map and the styles of the report page."""
    if name not in (assets := api.shared_assets()):
        raise Missing("there is no such file")
    return Response(assets[name], media_type="text/css" if name.endswith(".css") else "text/javascript")


def _refusing(status: int, headers: dict[str, str] | None = None) -> Callable[..., Awaitable[JSONResponse]]:
    async def refuse(_: Request, error: Exception) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, status, headers)

    return refuse


async def _refuse_invalid(_: Request, error: Any) -> JSONResponse:
    """One message, as on the command line. It does not repeat the value, which may be huge."""
    fault = error.errors()[0]
    # pydantic names the member of a union that it tried as if it were a key.
    keys = [str(key) for key in fault["loc"][1:] if "[" not in str(key) and key not in ("bool", "int", "float")]
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
    if fault["type"] == "extra_forbidden":
        message = "is no option here; /openapi.json lists them"
    elif fault["type"] == "missing":
        message = "is missing"
    elif fault["type"] == "dict_type":
        message = "must be a JSON object that holds the data itself, as the server opens no file and no address"
    elif fault["type"] == "string_pattern_mismatch":
        message = "must be a plain word"
    return JSONResponse({"detail": f"{'.'.join(keys) or 'the request'}: {message}"}, 422)


def _complete(document: dict[str, Any]) -> None:
    """Add what FastAPI cannot see: the guard's token, and the problem, which the library validates itself."""
    _, schemas = models_json_schema([(api.Problem, "validation")], ref_template="#/components/schemas/{model}")
    document["components"]["schemas"] |= json.loads(json.dumps(schemas["$defs"]), object_hook=_standard)
    document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{"token": []}]


def _standard(node: dict[str, Any]) -> dict[str, Any]:
    """pydantic leaves its own names on limits that follow a validator."""
    return {_STANDARD_NAMES.get(key, key): value for key, value in node.items()}
