"""What the routes work with, and how a request's problem is found."""

from typing import Annotated, Any

from fastapi import Depends, Request

from routebound import api
from routebound.server.jobs import JobQueue
from routebound.server.problems import problem_from
from routebound.server.schemas import ProblemSource
from routebound.server.settings import ServerSettings
from routebound.server.store import Store
from routebound.server.uploads import Uploads

_SOURCES = ("problem", "upload", "job")
_READING = ("first", "rounding", "weights", "previous", "margin", "strict")


class Services:
    def __init__(self, settings: ServerSettings) -> None:
        self.settings = settings
        self.store = Store(settings.data)
        self.jobs = JobQueue(self.store, settings.limits)
        self.uploads = Uploads(self.store, settings)

    def problem_of(self, source: ProblemSource) -> api.Problem:
        if sum(getattr(source, key) is not None for key in _SOURCES) != 1:
            raise api.InputError('give one of problem, upload and job, as in {"problem": {...}, "time_limit": 10}')
        if source.layout is not None and source.upload is None:
            raise api.InputError("layout: is for the tables of an upload; leave it out")
        if source.roads and not self.settings.drives:
            raise api.InputError("roads: this server has none; start it with --map, on Python 3.12 or later")
        reading: dict[str, Any] = source.model_dump(include=set(_READING), exclude_defaults=True)
        if source.upload is not None:
            return self.uploads.read(source.upload, source.layout, source.roads, **reading)
        if source.job is None:
            on_map = self.settings.map_options(roads=True) if source.roads else {}
            return problem_from(source.problem or {}, **reading, **on_map)
        if reading or source.roads is not None:
            raise api.InputError(f"{next(iter(reading), 'roads')}: a job's problem is taken as it was; leave this out")
        return self.problem_of_job(source.job)

    def problem_of_job(self, job: str) -> api.Problem:
        return self.jobs.problems.get(self.jobs.get(job)["problem"])

    def result_of_job(self, job: str) -> api.Result | None:
        text = self.jobs.with_plans(job)["result"]
        return text and api.Result.model_validate_json(text)


async def _services(request: Request) -> Services:
    return request.app.state.services


Served = Annotated[Services, Depends(_services)]
