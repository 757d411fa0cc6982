"""Our own JSON: problems, results, and the routes in them."""

import json
import math
import numbers
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from routebound.core.errors import InputError
from routebound.core.problem import LIMITS, Problem
from routebound.core.problem.fields import first_fault
from routebound.core.problem.parts import Weights
from routebound.core.problem.plan import Plan, Route
from routebound.core.result import Result, TimedRoute
from routebound.instances.formats.text import Text

PROBLEM_FORMAT = "routebound/1"
RESULT_FORMAT = "routebound-result/1"
_KINDS = {PROBLEM_FORMAT: "problem", RESULT_FORMAT: "result"}
_ESCAPE = re.compile(r"\\(?:\\|ud[89ab]..\\ud[c-f]..|(?P<half>ud[89a-f]..))", re.IGNORECASE)


def is_json(head: str) -> bool:
    """Also under a comment or a Markdown fence, so that the message is about that line."""
    return bool(re.match(r'\s*((//|/\*|#|```).*\n\s*)?(\{|\[\s*([\[\]{"\d]|$))', head))


def parse_json(text: Text) -> Any:
    """NaN and Infinity are let through, so that validation can name their place."""
    if text.damaged_line:
        raise InputError(f"line {text.damaged_line}: is not UTF-8 text; save the file as UTF-8")
    for escape in _ESCAPE.finditer(text.content):
        if escape["half"]:
            line = text.content.count("\n", 0, escape.start()) + 1
            raise InputError(f"line {line}: {escape[0]} is half of a character; complete it or remove it")
    try:
        return json.loads(text.content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut_short = error.msg.startswith("Unterminated") or not re.search(r"[\]}]", text.content[error.pos :])
        if cut_short and error.msg != "Extra data":
            fault = "the JSON ends too soon; the file may be truncated"
        else:
            fault = f"is not valid JSON: {error.msg.removesuffix(' at').lower()}"
        raise InputError(f"line {error.lineno}, column {error.colno}: {fault}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("has lists nested too deeply or a number with too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        where = f"the entry with id {data['id']!r}" if "id" in data else f"the object that starts with {pairs[0][0]!r}"
        raise InputError(f"duplicate key {key!r} in {where}; keep one")
    return data


def parse_problem(text: Text) -> Problem:
    # Counting is far quicker than parsing, and no problem within the limits comes near this many ids.
    if text.content.count('"id"') > 5 * LIMITS["customers"]:
        raise InputError(f"has more customers than the limit of {LIMITS['customers']:,}; split the problem")
    return problem_from(parse_json(text))


def problem_from(data: Any) -> Problem:
    _require_format(data, PROBLEM_FORMAT)
    return Problem(**{str(key): value for key, value in data.items() if key != "$schema"})


def result_from(data: Any) -> Result:
    _require_format(data, RESULT_FORMAT)
    try:
        return Result.model_validate(data)
    except ValidationError as error:
        raise InputError(first_fault(error, data, {})) from None


def _require_format(data: Any, wanted: str) -> None:
    if not isinstance(data, Mapping):
        raise InputError(f'is not a {_KINDS[wanted]}; write one object, as in {{"format": "{wanted}", ...}}')
    found = str(data.get("format", wanted))
    if found == wanted:
        return
    if found in _KINDS:
        raise InputError(f"is a {_KINDS[found]}, but a {_KINDS[wanted]} is needed here; check the order of the files")
    if re.fullmatch(r"routebound(-result)?/([2-9]|[1-9]\d+)", found):
        raise InputError(f"format: {found!r} is newer than this release, which reads {wanted!r}; upgrade routebound")
    raise InputError(f"format: {found[:40]!r} is not known; write {wanted!r}")


def plan_from(data: Any, problem: Problem) -> Plan:
    """The routes of a result, or a bare list of routes. Times and costs are not read: the checker finds its own."""
    if not isinstance(data, list | tuple):
        _require_format(data, RESULT_FORMAT)
        data = data.get("routes")
    if not isinstance(data, list | tuple):
        raise InputError('routes: must be a list, as in [{"vehicle": "van", "stops": ["a", "b"]}]')
    return Plan(tuple(_route(f"routes[{number}]", route, problem) for number, route in enumerate(data)))


def costed_otherwise(result: Any, problem: Problem) -> str | None:
    """The setting in which a result's own costing differs from the problem's."""
    if not isinstance(result, Mapping):
        return None
    if result.get("rounding", problem.rounding) != problem.rounding:
        return f"rounding {result['rounding']}"
    if "weights" in result and (weights := result["weights"] or Weights().model_dump()) != problem.weights.model_dump():
        return f"weights {weights}"
    if result.get("margin", problem.margin) != problem.margin:
        return f"margin {result['margin']}"
    return None


def _route(where: str, route: Any, problem: Problem) -> Route:
    if isinstance(route, Route | TimedRoute):
        route = vars(route) if isinstance(route, Route) else route.model_dump()
    fields = route if isinstance(route, Mapping) else {"stops": route}
    stops, vehicle, day = fields.get("stops"), fields.get("vehicle"), fields.get("day")
    if not isinstance(stops, list | tuple):
        raise InputError(f"{where}.stops: must be a list of customer ids")
    if vehicle is None and len(problem.vehicles) > 1:
        raise InputError(f"{where}.vehicle: is missing, and there are several vehicle types; name one")
    if day is None and problem.days:
        raise InputError(f"{where}.day: is missing, and the problem has several days; name one")
    week = _counted(f"{where}.week", fields.get("week"))
    ids = [stop.get("id") if isinstance(stop, Mapping) else stop for stop in stops]
    return Route(
        vehicle=problem.vehicles[0].id if vehicle is None else _name(f"{where}.vehicle", vehicle),
        stops=tuple(_name(f"{where}.stops[{number}]", stop) for number, stop in enumerate(ids)),
        day=None if day is None else _name(f"{where}.day", day),
        week=1 if week is None else week,
        unit=_counted(f"{where}.unit", fields.get("unit")),
        starts=_starts(fields.get("starts") or [stop.get("start") for stop in stops if isinstance(stop, Mapping)]),
    )


def _starts(times: Any) -> tuple[float, ...]:
    """None unless all are times: the checker finds its own, so a wrong one is no fault."""
    usable = isinstance(times, list | tuple) and all(
        type(time) in (int, float) and 0 <= time < math.inf for time in times
    )
    return tuple(times) if usable else ()


def _counted(where: str, value: Any) -> int | None:
    """A number that the problem lacks is the checker's to name."""
    if value is None:
        return None
    number: Any = value
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or number % 1 != 0:
        raise InputError(f"{where}: is not a whole number; write one from 1, without quotes")
    return int(number)


def _name(where: str, value: Any) -> str:
    if isinstance(value, bool) or not (isinstance(value, str) or hasattr(value, "__index__")):
        raise InputError(f"{where}: is not an id; write some text in quotes")
    return str(value)


def problem_text(problem: Problem) -> str:
    """One line for each place, vehicle type and matrix row, so that the file is easy to edit and to compare."""

    def dumped(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def entry(key: str, value: Any) -> str:
        if value and isinstance(value, list) and isinstance(value[0], dict | list):
            return f' "{key}": [\n' + ",\n".join(f"  {dumped(row)}" for row in value) + "\n ]"
        return f' "{key}": {dumped(value)}'

    return "{\n" + ",\n".join(entry(key, value) for key, value in problem.to_dict().items()) + "\n}\n"
