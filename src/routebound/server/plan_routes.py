"""A job's plan: as the page shows it, edited by hand, and as files."""

import dataclasses
import io
import json
import re
import zipfile
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from routebound import api
from routebound.server.jobs import ENDED
from routebound.server.json_route import StrictJsonRoute
from routebound.server.schemas import EditRequest
from routebound.server.services import Served, Services

router = APIRouter(route_class=StrictJsonRoute, tags=["plans"])

_BYTES = "application/octet-stream"
_FILE: dict[int | str, dict[str, Any]] = {
    200: {"content": {_BYTES: {"schema": {"type": "string", "format": "binary"}}}}
}
_PROBLEM_FILES = ("problem.json", "problem.xlsx")
_LONGEST_STEM = 60


@router.get("/jobs/{id}/outline", response_model=dict[str, Any])
def get_outline(id: str, services: Served) -> Response:
    """What the page shows of the problem: its places, days and vehicles, and the files that it can be written as."""
    problem = services.problem_of_job(id)
    files = [f"plan{suffix}" for suffix in api.suited_suffixes(problem)]
    return JSONResponse(api.outline_view(problem) | {"files": [*files, *_PROBLEM_FILES]})


@router.get("/jobs/{id}/plan", response_model=dict[str, Any] | None)
def get_plan(id: str, services: Served) -> Response:
    """What the page shows of the plan: the edited one if there is one, else the best so far, else null."""
    return JSONResponse(_view(services, id))


@router.put("/jobs/{id}/plan", response_model=dict[str, Any])
def edit_plan(id: str, request: EditRequest, services: Served) -> Response:
    """Keep an edited plan, and say what it costs and what it breaks. The job's `result` stays as it was solved."""
    if services.jobs.get(id)["state"] not in ENDED:
        raise api.InputError("the job is still at work on its plan; stop it first")
    problem = services.problem_of_job(id)
    placements = [api.Placement(**placement.model_dump()) for placement in request.place]
    plan, lock = api.edited_plan(problem, api.read_plan(request.plan, problem), request.lock, placements)
    services.jobs.save_edit(id, {"routes": [dataclasses.asdict(route) for route in plan.routes], "lock": lock})
    return JSONResponse(_view(services, id))


@router.get("/jobs/{id}/files/{name}", response_class=Response, responses=_FILE)
def download(
    id: str,
    name: str,
    services: Served,
    from_date: Annotated[str | None, Query(alias="from", description="The first day, as in 2027-01-04.")] = None,
) -> Response:
    """One of the outline's `files`, with any edits. A format that has a file for each route comes as a zip."""
    problem = services.problem_of_job(id)
    offered = [*(f"plan{suffix}" for suffix in api.suited_suffixes(problem)), *_PROBLEM_FILES]
    if name not in offered:
        raise api.InputError(f"there is no such file for this problem; ask for one of: {', '.join(offered)}")
    stem = re.sub(r"[^A-Za-z0-9]+", "-", problem.name).strip("-")[:_LONGEST_STEM]
    with services.uploads.scratch_folder() as folder:
        path = Path(folder, f"{stem}-{name}" if stem else name)
        try:
            if name in _PROBLEM_FILES:
                api.write(path, problem)
            else:
                dated = {"from_date": from_date} if from_date else {}
                api.write(path, problem, _drivable_result(services, id), **dated)
        except api.InputError as error:
            raise api.InputError(str(error).replace(str(path), name)) from None
        return _attachment(path)


def _standing(services: Services, job: str) -> tuple[Any, list[int]]:
    """The job's plan with its edits, and the numbers of the locked routes."""
    row = services.jobs.with_plans(job)
    problem = services.jobs.problems.get(row["problem"])
    solved = services.result_of_job(job)
    if row["edit"]:
        edit = json.loads(row["edit"])
        timed = services.jobs.problems.timed_routes(row["problem"])
        return api.judged_edit(problem, api.read_plan(edit["routes"], problem), solved, timed), edit["lock"]
    if solved is None:
        return None, []
    options = json.loads(row["options"])
    locked = set()
    if "lock" in options:
        routes, lock = api.locked_routes(problem, api.read_plan(options["start"], problem), options["lock"])
        locked = {routes[number] for number in lock}
    numbers = [number for number, route in enumerate(solved.plan.routes, start=1) if route in locked]
    return api.EditedPlan(solved, (), edited=False), numbers


def _view(services: Services, job: str) -> dict[str, Any] | None:
    ended = services.jobs.get(job)["state"] in ENDED
    standing, lock = _standing(services, job)
    if standing is None:
        return None
    view = api.plan_view(services.problem_of_job(job), standing.result, standing.violations, finished=ended)
    return view | {"edited": standing.edited, "lock": lock}


def _drivable_result(services: Services, job: str) -> api.Result:
    standing, _ = _standing(services, job)
    if standing is None:
        raise api.InputError("the job has no plan yet; wait for one")
    if standing.violations:
        raise api.InputError(f"the edited plan breaks a rule ({standing.violations[0].message}); mend it or re-plan")
    return standing.result


def _attachment(path: Path) -> Response:
    """Never shown in place: a page that holds users' text must not run with this server's origin."""
    written = sorted(path.parent.iterdir())
    name = path.name
    content = path.read_bytes()
    if len(written) > 1:
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
            for file in written:
                zipped.write(file, file.name)
        name = f"{path.stem}-{path.suffix[1:]}.zip"
        content = archive.getvalue()
    return Response(content, media_type=_BYTES, headers={"Content-Disposition": f'attachment; filename="{name}"'})
