"""The options that commands share."""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from routebound.cli.streams import say
from routebound.core.errors import InputError

if TYPE_CHECKING:
    from routebound.core.problem import Problem
    from routebound.core.run.deadline import Deadline
    from routebound.core.run.options import Options


def option(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text, show_default=False)


Seed = Annotated[int, option("--seed", "N", "Seed of the random choices (0).")]
Start = Annotated[str | None, option("--start", "PLAN", "A plan to repair and improve; it may be stale or infeasible.")]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Spread the search over this Dask cluster.")]
Keep = Annotated[bool, Option("--keep", help="Leave the stops of --start as they are, and only place the others.")]
ChangeCost = Annotated[
    float | None, option("--change-cost", "X", "Charge this for each customer of --start whose days or vehicle change.")
]
CompareAnyVehicle = Annotated[
    bool, Option("--compare-any-vehicle", help="Also say what same_vehicle costs; this takes half of the time.")
]
Settings = Annotated[list[str] | None, option("--set", "NAME=VALUE", "A parameter of the method; repeatable.")]
Export = Annotated[str | None, option("--export", "FILE", "Write the MIP as .lp or .mps, and do not solve.")]
Json = Annotated[bool, Option("--json", help="Print JSON alone on stdout.")]
MapOption = Annotated[str | None, option("--map", "FILE", "Take roads and addresses from an OpenStreetMap extract.")]
Geocoder = Annotated[str | None, option("--geocoder", "URL", "Look addresses up on your Nominatim server.")]
ProblemFiles = Annotated[
    list[str] | None, option("--out", "FILE", "Write .json or .xlsx; repeatable. Default: stdout.")
]


@dataclass(frozen=True)
class Source:
    """The problem, and how to read it."""

    path: Annotated[
        str,
        Argument(metavar="INPUT", help="JSON, a table, a workbook, a folder of tables, or a benchmark file."),
    ]
    first: Annotated[int | None, option("--first", "N", "Keep the first N customers.")] = None
    rounding: Annotated[
        str | None, option("--rounding", "none|round|dimacs", "Of distances. Default: the format's convention.")
    ] = None
    weights: Annotated[
        str | None, option("--weights", "NAME=X,...", "Multipliers of the cost: distance=1,fleet=1,penalty=2.")
    ] = None
    margin: Annotated[
        float | None, option("--margin", "MINUTES", "Plan as if every window closed this much sooner.")
    ] = None
    previous: Annotated[
        str | None, option("--previous", "RESULT", "Carry in the last horizon's stock and missed visits.")
    ] = None
    map: MapOption = None
    geocoder: Geocoder = None
    osrm: Annotated[
        list[str] | None, option("--osrm", "[PROFILE=]URL", "Take roads from your OSRM server; repeat it for profiles.")
    ] = None
    vehicles: Annotated[str | None, option("--vehicles", "FILE", "Tables: the fleet.")] = None
    depots: Annotated[str | None, option("--depots", "FILE", "Tables: the depots.")] = None
    places: Annotated[str | None, option("--places", "FILE", "Tables: the places that the orders name by id.")] = None
    depot: Annotated[str | None, option("--depot", "LAT,LON", "Tables: the depot's position or row id.")] = None
    distances: Annotated[str | None, option("--distances", "FILE", "Tables: a matrix, matched by id.")] = None
    durations: Annotated[str | None, option("--durations", "FILE", "Tables: a matrix of travel times.")] = None
    column: Annotated[
        list[str] | None,
        option("--column", "KEY=HEADER", "Tables: the column of a key, or a sum: demand=A+B; repeatable."),
    ] = None
    days: Annotated[str | None, option("--days", "DAYS", "Tables: the days to plan: 5, Mon-Fri or Mon,Thu.")] = None
    ignore: Annotated[
        list[str] | None, option("--ignore", "HEADER", "Tables: a column or sheet that does not matter; repeatable.")
    ] = None
    where: Annotated[
        list[str] | None, option("--where", "HEADER=VALUE", "Tables: keep only these rows; repeatable.")
    ] = None
    unit: Annotated[
        list[str] | None, option("--unit", "MATRIX=UNIT", "Tables: distances=m or durations=s; repeatable.")
    ] = None
    layout: Annotated[str | None, option("--layout", "FILE", "Tables: the choices that `inspect --save` wrote.")] = None
    strict: Annotated[bool, Option("--strict", help="Stop with exit 2 at any warning about the input.")] = False
    mark: Annotated[
        list[str] | None,
        option("--mark", "MARK:HEADER=VALUE", "Tables: these rows are skip, pickup or depot; repeatable."),
    ] = None
    table: Annotated[
        list[str] | None,
        option("--table", "TABLE.PART=VALUE", "Tables: its sheet, block or header row: customers.header=0."),
    ] = None
    setting: Annotated[
        list[str] | None, option("--setting", "NAME=VALUE", "Tables: as on a Settings sheet: weeks=4; repeatable.")
    ] = None
    accept: Annotated[
        list[str] | None, option("--accept", "ID", "Tables: a warning that is right as it stands; repeatable.")
    ] = None
    any_vehicle: Annotated[bool, Option("--any-vehicle", help="Drop each customer's same_vehicle.")] = False

    @property
    def files(self) -> list[str]:
        from routebound.instances.sheets.saved_layout import TABLE_FILES, with_layout

        options = with_layout(self.reading)
        paths = (self.path, self.previous, self.map, self.layout, *map(options.get, TABLE_FILES))
        return [path for path in paths if isinstance(path, str)]

    @property
    def reading(self) -> dict[str, Any]:
        """The keywords of `read`."""
        marks: dict[str, dict[str, list[str]]] = {}
        for header, values in _values_by_header("--mark", "MARK:HEADER=VALUE", self.mark).items():
            mark, _, header = header.partition(":")
            marks.setdefault(mark, {})[header] = values
        tables: dict[str, dict[str, str]] = {}
        for name, value in pairs("--table", self.table).items():
            table, _, part = name.partition(".")
            tables.setdefault(table, {})[part] = value
        renamed = ("path", "column", "unit", "strict", "mark", "table", "setting")
        as_given = {key: value for key, value in vars(self).items() if key not in renamed}
        return as_given | {
            "weights": None if self.weights is None else _weights(self.weights),
            "columns": pairs("--column", self.column) or None,
            "units": pairs("--unit", self.unit) or None,
            "ignore": self.ignore or None,
            "where": _values_by_header("--where", "HEADER=VALUE", self.where) or None,
            "marks": marks or None,
            "tables": tables or None,
            "settings": pairs("--setting", self.setting) or None,
            "accept": self.accept or None,
            "osrm": self.osrm or None,
        }

    def read(self) -> "Problem":
        from routebound.api import read

        def note(line: str) -> None:
            if not (self.strict and line.startswith("warning: ")):  # the error lists them
                say(line)

        return read(self.path, strict=self.strict, on_note=note, **self.reading)


@dataclass(frozen=True)
class Effort:
    """How long and how hard to work."""

    time_limit: Annotated[
        float | None, option("--time-limit", "SECONDS", "Wall clock, reading included (30; none with --iterations).")
    ] = None
    iterations: Annotated[int | None, option("--iterations", "N", "Limit work by steps, so that a run repeats.")] = None
    seed: Seed = 0
    workers: Annotated[
        int | None, option("--workers", "N", "Searches side by side (the cores but the bound's; 1 with --iterations).")
    ] = None
    gap: Annotated[float, option("--gap", "SHARE", "Stop once the plan is proven within this: 0.01 is 1%.")] = 0.0

    def begin(self, began: float, settings: list[str] | None = None) -> tuple["Options", "Deadline"]:
        """`began` is when the command started, so that loading counts against the time limit."""
        from routebound.core.run.deadline import Deadline
        from routebound.core.run.options import Options

        options = Options(**vars(self), parameters=pairs("--set", settings))
        return options, Deadline(options.seconds, already_spent=time.monotonic() - began)


@dataclass(frozen=True)
class Output:
    """Where the answer goes."""

    out: Annotated[
        list[str] | None,
        option("--out", "FILE", "Write .json, .html, .xlsx, .csv, .geojson, .gpx, .ics, .sol or .res; repeatable."),
    ] = None
    as_json: Json = False
    full: Annotated[bool, Option("--full", help="Print every schedule and list, however long.")] = False
    from_date: Annotated[str | None, option("--from", "DATE", "Give real dates, from this YYYY-MM-DD on.")] = None

    @property
    def files(self) -> list[str]:
        return self.out or []


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag}: {text!r} will not do; write NAME=VALUE")
        if name in found:
            raise InputError(f"{flag}: {name!r} is given twice; keep one")
        found[name] = value
    return found


def _values_by_header(flag: str, form: str, conditions: list[str] | None) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for condition in conditions or ():
        header, equals, value = (part.strip() for part in condition.partition("="))
        if not (header and equals):
            raise InputError(f"{flag}: {condition!r} will not do; write {form}")
        found.setdefault(header, []).append(value)
    return found


def _weights(text: str) -> dict[str, float]:
    named = pairs("--weights", text.split(","))
    try:
        return {name: float(value) for name, value in named.items()}
    except ValueError:
        raise InputError(f"--weights: {text!r} will not do; write numbers, as in distance=1,penalty=2") from None
