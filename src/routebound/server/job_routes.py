"""Jobs: sending, watching and cancelling them, and checking a plan."""

import asyncio
import dataclasses
import json
import sqlite3
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, StreamingResponse

from routebound import api
from routebound.server.job_options import options_of, prepared_run
from routebound.server.jobs import ENDED
from routebound.server.json_route import StrictJsonRoute
from routebound.server.schemas import CheckRequest, JobReply, JobRequest, JobSummary, Refusal
from routebound.server.services import Served, Services
from routebound.server.store import Missing

router = APIRouter(route_class=StrictJsonRoute, tags=["jobs"])

_EVENT_SECONDS = 0.2
# A job that waits in the queue repeats its event after this many quiet turns, so that no proxy hangs up.
_QUIET_TURNS = 50
_FULL: dict[int | str, dict[str, Any]] = {429: {"model": Refusal, "description": "The queue is full."}}
_EVENT = {"type": "object", "properties": {"event": {"enum": ["progress", *ENDED]}, "data": {"type": "string"}}}
_EVENTS: dict[int | str, dict[str, Any]] = {200: {"content": {"text/event-stream": {"schema": _EVENT}}}}


@router.get("/server")
def describe_server(services: Served) -> dict[str, Any]:
    """The version, the limits, the examples, the map's name if there is one, and whether it gives `roads`."""
    settings = services.settings
    return {
        "version": api.VERSION,
        "limits": dataclasses.asdict(settings.limits),
        "examples": api.EXAMPLE_NAMES,
        "map": settings.map and settings.map.name,
        "roads": settings.drives,
    }


@router.post("/jobs", status_code=202, response_model=JobSummary, responses=_FULL)
def add_job(request: JobRequest, services: Served, response: Response) -> dict[str, Any]:
    """Queue a day, a week or a cycle to be solved. The job is on disk before this answers."""
    services.jobs.require_room()
    problem = services.problem_of(request)
    options = options_of(request, services.settings.limits)
    same_as = request.job
    if request.change_cost is not None:
        run = api.new_run(problem, api.Options(), api.Deadline(), request.start, request.change_cost)
        problem = run.problem
        options["start"] = [dataclasses.asdict(route) for route in (run.options.start or api.Plan(())).routes]
        same_as = None
    earlier = same_as and services.result_of_job(same_as)
    if earlier and earlier.bound is not None and request.iterations is None:
        options["known_bound"] = (earlier.bound, earlier.bound_method)
    prepared_run(problem, options, api.Deadline())
    job = services.jobs.add(problem, options, request.upload, same_as)
    response.headers["Location"] = f"/api/jobs/{job}"
    return _summary(services.jobs.get(job))


@router.get("/jobs", response_model=list[JobSummary])
def list_jobs(services: Served, count: Annotated[int, Query(ge=1, le=10_000)] = 200) -> list[dict[str, Any]]:
    """The latest jobs, newest first."""
    return [_summary(job) for job in services.jobs.latest(count)]


@router.get("/jobs/{id}", response_model=JobReply)
def get_job(id: str, services: Served, result: bool = True) -> Response:
    """The job's state, and its result or its best plan so far. `?result=false` leaves that out."""
    job = services.jobs.with_plans(id)
    head = json.dumps(_summary(job))[:-1]
    # The result is JSON already, and may be megabytes long.
    text = f'{head}, "options": {job["options"]}, "result": {(result and job["result"]) or "null"}}}'
    return Response(text, media_type="application/json")


@router.get("/jobs/{id}/events", response_class=StreamingResponse, responses=_EVENTS)
def watch_job(id: str, services: Served) -> Response:
    """Server-sent events, each with the job's summary: `progress` until it ends, then one `done` or `failed`."""
    services.jobs.get(id)
    return StreamingResponse(_events(services, id), media_type="text/event-stream")


@router.post("/jobs/{id}/cancel", response_model=JobSummary)
def cancel_job(id: str, services: Served) -> dict[str, Any]:
    """Stop the job. Within seconds it is `done` with its best plan, or `failed` if it has none."""
    services.jobs.cancel(id)
    return _summary(services.jobs.get(id))


@router.delete("/jobs/{id}", status_code=204)
def delete_job(id: str, services: Served) -> None:
    """Stop the job, and forget it and its plan."""
    services.jobs.delete(id)


@router.post("/check", response_model=api.Verdict)
def check_plan(request: CheckRequest, services: Served) -> Response:
    """Cost anyone's plan, and name each rule that it breaks. The reply also has `feasible`."""
    verdict = api.check(
        services.problem_of(request), request.plan, start=request.start, change_cost=request.change_cost
    )
    return JSONResponse(verdict.to_dict())


def _summary(job: sqlite3.Row) -> dict[str, Any]:
    plain = {key: job[key] for key in ("id", "name", "created", "state", "error", "upload")}
    return plain | {"cancelled": bool(job["cancelled"]), "progress": json.loads(job["progress"] or "null")}


async def _events(services: Services, job: str) -> AsyncIterator[str]:
    sent = None
    quiet_turns = 0
    with suppress(Missing):
        while not services.jobs.closing.is_set():
            summary = _summary(await run_in_threadpool(services.jobs.get, job))
            ended = summary["state"] in ENDED
            quiet_turns += 1
            if summary != sent or quiet_turns > _QUIET_TURNS:
                yield f"event: {summary['state'] if ended else 'progress'}\ndata: {json.dumps(summary)}\n\n"
                sent = summary
                quiet_turns = 0
            if ended:
                return
            await asyncio.sleep(_EVENT_SECONDS)
