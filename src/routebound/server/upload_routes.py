"""Uploads: a dispatcher's files, how they are understood, and the choices that settle it."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from routebound import api
from routebound.server.json_route import StrictJsonRoute
from routebound.server.schemas import LayoutRequest, UploadReply, UploadRequest
from routebound.server.services import Served

router = APIRouter(route_class=StrictJsonRoute, tags=["uploads"])


@router.post("/uploads", status_code=201, response_model=UploadReply)
def add_upload(request: UploadRequest, services: Served) -> Response:
    """Keep files, and propose how to read them. Tables that cannot be read yet are kept too, with their `error`."""
    uploads = services.uploads
    if request.example is not None:
        if request.files or request.upload is not None:
            raise api.InputError("example: stands alone; leave out the files, or the example")
        return JSONResponse(uploads.add_example(request.example), 201)
    files = {file.name: file.decoded() for file in request.files}
    if len(files) < len(request.files):
        raise api.InputError("files: two have the same name; rename one")
    if request.upload is None:
        return JSONResponse(uploads.add(files, request.layout), 201)
    return JSONResponse(uploads.add_to(request.upload, files, request.without, request.layout), 201)


@router.get("/uploads/{id}", response_model=UploadReply)
def get_upload(id: str, services: Served) -> Response:
    """How the files are understood under their layout."""
    return JSONResponse(services.uploads.describe(id))


@router.put("/uploads/{id}/layout", response_model=UploadReply)
def choose_layout(id: str, request: LayoutRequest, services: Served) -> Response:
    """Replace the layout. Once the files can be read, it is offered for later files with the same headers."""
    return JSONResponse(services.uploads.choose(id, request.layout, request.roads))


@router.delete("/uploads/{id}", status_code=204)
def delete_upload(id: str, services: Served) -> None:
    """Forget the files and their layout. Jobs keep their problems."""
    services.uploads.delete(id)


@router.get("/streets")
def get_streets(
    services: Served,
    south: Annotated[float, Query(ge=-90, le=90)],
    west: Annotated[float, Query(ge=-180, le=180)],
    north: Annotated[float, Query(ge=-90, le=90)],
    east: Annotated[float, Query(ge=-180, le=180)],
) -> list[Any]:
    """The streets of the server's map in and around this box, for the page to draw. Without a map there are none."""
    return api.streets_view(services.settings.map, [(south, west), (north, east)])
