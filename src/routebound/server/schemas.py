"""The bodies of requests and replies. No field takes a path, an address or the name of code."""

import base64
import binascii
import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, WithJsonSchema

from routebound import api

MOST_FILES = 30
MOST_PLACEMENTS = 100
# The longest name that common file systems take, in bytes.
_LONGEST_NAME = 255
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f/\\:*?"<>|]|^[.~ ]|[. ]$|^(?i:con|prn|aux|nul|com\d|lpt\d)(\.|$)')

ProblemBody = Annotated[dict[str, Any], WithJsonSchema({"$ref": "#/components/schemas/Problem"})]
Word = Annotated[str, Field(pattern=r"^[A-Za-z0-9_+-][A-Za-z0-9_.+-]{0,39}$")]
_PLAN = 'A result, or a list of routes such as [{"vehicle": "van", "day": "Mon", "stops": ["a", "b"]}].'
PlanBody = Annotated[dict[str, Any] | list[dict[str, Any] | list[Any]], Field(description=_PLAN)]
LayoutBody = Annotated[dict[str, Any], Field(description="A layout file's content. It can name only uploaded files.")]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class ProblemSource(Body):
    """Give one of `problem`, `upload` and `job`."""

    problem: ProblemBody | None = Field(None, description="A problem in the JSON format.")
    upload: str | None = Field(None, description="The id of uploaded files.")
    job: str | None = Field(None, description="The id of an earlier job, whose problem is taken as it was read.")
    layout: LayoutBody | None = Field(None, description="With `upload`: how to read it, if not by its own layout.")
    first: int | None = Field(None, ge=1, description="Keep the first so many customers.")
    rounding: Literal["none", "round", "dimacs"] | None = None
    weights: dict[str, float] | None = Field(None, description="Multipliers of distance, fleet and penalty.")
    previous: dict[str, Any] | None = Field(None, description="The result of the last horizon.")
    margin: float | None = Field(None, ge=0, description="Plan as if every window closed this much sooner.")
    roads: bool | None = Field(None, description="Whether to drive on the server's map. By default, uploads do.")
    strict: bool = Field(False, description="Refuse an input about which there is any warning.")


class ComparedSource(ProblemSource):
    start: PlanBody | None = None
    change_cost: float | None = Field(
        None, ge=0, description="For each customer whose days or vehicle leave `start`'s."
    )


class JobRequest(ComparedSource):
    method: Word = "auto"
    time_limit: float | None = Field(None, gt=0, description="Seconds: 30, unless `iterations` is given.")
    iterations: int | None = Field(None, ge=0)
    seed: int = Field(0, ge=0, le=2**32 - 1)
    workers: int = Field(1, ge=1)
    gap: float = Field(0.0, ge=0, le=1, description="Stop once the plan is proven within this share.")
    parameters: dict[Word, bool | int | float | Word] | None = Field(None, description="The method's own.")
    from_date: str | None = Field(None, description="The first day, as in 2027-01-04: gives the routes real dates.")
    compare_any_vehicle: bool = Field(False, description="Spend half of the time on what `same_vehicle` costs.")
    keep: bool = Field(False, description="Leave the stops of `start` as they are, and only place the others.")
    lock: list[int] = Field([], description="Routes of `start`, counted from 1, that must stay just as they are.")


class CheckRequest(ComparedSource):
    plan: PlanBody


class PlacementBody(Body):
    """A visit to add where it breaks least and costs least, among the routes that fit the keys that are given."""

    stop: str
    day: str | None = None
    week: int = Field(1, ge=1)
    route: int | None = Field(None, ge=1, description="Counted from 1 in `plan`. It may have no stops yet.")
    vehicle: str | None = None
    unit: int | None = Field(None, ge=1)


class EditRequest(Body):
    plan: PlanBody
    lock: list[int] = Field([], description="The locked routes, counted from 1.")
    place: list[PlacementBody] = Field([], max_length=MOST_PLACEMENTS)


def _plain_name(name: str) -> str:
    if _NOT_IN_NAMES.search(name) or len(name.encode()) > _LONGEST_NAME:
        raise ValueError("is not a plain file name; give one such as orders.csv, without a folder")
    return name


class UploadedFile(Body):
    name: Annotated[str, Field(min_length=1, examples=["orders.csv"]), AfterValidator(_plain_name)]
    content: str = Field(description="The file's bytes, in base64.", json_schema_extra={"format": "byte"})

    def decoded(self) -> bytes:
        try:
            return base64.b64decode("".join(self.content.split()), validate=True)
        except (binascii.Error, ValueError):
            raise api.InputError(f"{self.name}: the content is not base64; encode the file's bytes") from None


class UploadRequest(Body):
    """Give `files` or `example`."""

    files: list[UploadedFile] = Field([], max_length=MOST_FILES)
    example: Word | None = Field(None, description="One of the `examples` of GET /api/server.")
    upload: str | None = Field(None, description="An earlier upload, whose files and layout these files join.")
    without: list[str] = Field([], description="Files of that upload to leave out.")
    layout: LayoutBody | None = Field(None, description="How to read them, in place of an earlier layout.")


class LayoutRequest(Body):
    layout: LayoutBody
    roads: bool | None = Field(None, description="Whether to drive on the server's map.")


class Refusal(BaseModel):
    detail: str


class UploadReply(BaseModel):
    id: str
    files: list[str]
    layout: dict[str, Any] = Field(description="The choices made so far.")
    roads: bool = Field(description="Whether its jobs drive on the server's map.")
    recalled: dict[str, Any] | None = Field(description="When the layout was `created`, and the `files` that came too.")
    inspection: dict[str, Any] = Field(description="What `routebound inspect --json` prints.")


class JobProgress(BaseModel):
    """The figures of the best plan so far. `compiling` is a first run's, which is outside the time limit."""

    seconds: float
    status: str | None
    cost: float | None
    bound: float | None
    gap: float | None
    compiling: bool


class JobSummary(BaseModel):
    id: str
    name: str
    created: str
    state: Literal["queued", "running", "done", "failed"]
    cancelled: bool
    error: str | None = Field(description="Why it failed.")
    progress: JobProgress | None
    upload: str | None = Field(description="The upload that its problem was read from.")


class JobReply(JobSummary):
    options: dict[str, Any]
    result: api.Result | None = Field(description="While the job runs, the best plan so far.")
