"""The kinds of value a problem is made of, and plain messages for wrong ones."""

import difflib
import numbers
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, cast

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
)

LARGEST_NUMBER = 1e12
_NUMBER_SCHEMA = {"type": "number", "minimum": 0}


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{_shown(value)} is not a number; write one, without quotes")
    if not cast(float, abs(value)) <= LARGEST_NUMBER:
        raise ValueError(f"{_shown(value)} is not a finite number up to {LARGEST_NUMBER:g}; write a smaller one")
    return float(value)


def _not_negative(value: Any) -> float:
    number = _number(value)
    if number < 0:
        raise ValueError(f"{number:g} is negative; write 0 or more")
    return number


def _whole(value: Any) -> int:
    number = _not_negative(value)
    if not number.is_integer():
        raise ValueError(f"{number:g} is not a whole number; round it")
    return int(number)


def _text(value: Any) -> str:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"{_shown(value)} is not a name; write some text in quotes")
    return value


def _one_or_more(value: Any) -> Any:
    return value if isinstance(value, list | tuple | np.ndarray) else (value,)


def _pair(value: Any) -> Any:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise ValueError(f"{_shown(value)} is not a window; write [from, to], and [[from, to], ...] for 'windows'")
    return value


def _ordered(window: tuple[float, float]) -> tuple[float, float]:
    if window[1] < window[0]:
        raise ValueError(f"ends at {window[1]:g}, before it starts at {window[0]:g}; write [from, to]")
    return window


def _matrix_row(row: Any, index: int, size: int) -> np.ndarray:
    if not isinstance(row, list | tuple | np.ndarray) or len(row) != size:
        raise ValueError(f"row {index} must be a list of {size} cells, as there are {size} rows")
    if isinstance(row, np.ndarray) and row.dtype.kind in "fiu" and row.ndim == 1:
        # An array has no null, so there infinity stands for a missing road.
        if ((row >= 0) & ((row <= LARGEST_NUMBER) | np.isinf(row))).all():
            return row
    elif set(map(type, row)) <= {int, float} and min(row) >= 0 and sum(row) <= LARGEST_NUMBER:
        return np.array(row, dtype=float)
    cells = np.empty(size)
    for column, cell in enumerate(row):
        try:
            cells[column] = np.inf if cell is None else _not_negative(cell)
        except ValueError as error:
            raise ValueError(f"row {index}, column {column}: {error} (null means no road)") from None
    return cells


def _matrix(rows: Any) -> np.ndarray:
    if not isinstance(rows, list | tuple | np.ndarray):
        raise ValueError("must be a list of rows, depots first, then customers")
    matrix = np.array([_matrix_row(row, index, len(rows)) for index, row in enumerate(rows)], dtype=float)
    matrix.flags.writeable = False
    return matrix


def _plain(number: float) -> float | int:
    return int(number) if float(number).is_integer() else number


def _matrix_rows(matrix: np.ndarray) -> list[list[float | None]]:
    return [[None if cell == np.inf else _plain(cell) for cell in row] for row in matrix.tolist()]


def _shown(value: Any) -> str:
    text = "null" if value is None else repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


Coordinate = Annotated[float, BeforeValidator(_number), PlainSerializer(_plain)]
Number = Annotated[float, BeforeValidator(_not_negative), PlainSerializer(_plain), WithJsonSchema(_NUMBER_SCHEMA)]
Count = Annotated[int, BeforeValidator(_whole), WithJsonSchema({"type": "integer", "minimum": 0})]
Name = Annotated[str, BeforeValidator(_text)]
Numbers = Annotated[
    tuple[Number, ...],
    Field(min_length=1),
    BeforeValidator(_one_or_more),
    PlainSerializer(lambda values: _plain(values[0]) if len(values) == 1 else [_plain(value) for value in values]),
    WithJsonSchema({"anyOf": [_NUMBER_SCHEMA, {"type": "array", "items": _NUMBER_SCHEMA, "minItems": 1}]}),
]
Window = Annotated[tuple[Number, Number], BeforeValidator(_pair), AfterValidator(_ordered)]
Matrix = Annotated[
    np.ndarray,
    PlainValidator(_matrix),
    PlainSerializer(_matrix_rows),
    WithJsonSchema({"type": "array", "items": {"type": "array", "items": {"type": ["number", "null"], "minimum": 0}}}),
]


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The fix for an unknown word: the closest choice, or the choices."""
    known = list(choices)
    if close := difflib.get_close_matches(word, known, n=1):
        return f"did you mean {close[0]!r}?"
    return "use one of: " + ", ".join(known[:25]) + (", ..." if len(known) > 25 else "")


def first_fault(error: ValidationError, data: Any, keys: Mapping[str, Iterable[str]]) -> str:
    """One message for a failed validation. `keys` gives the allowed keys of each section, "" being the top."""
    # A misspelt key also shows up as a missing one, and the spelling is the more useful news.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    path = fault["loc"]
    if fault["type"] == "extra_forbidden":
        nested = len(path) > 3 and path[0] != "profiles" and path[2] in keys
        section = "" if len(path) == 1 else str(path[2] if nested else path[0])
        text = f"unknown key; {suggestion(str(path[-1]), keys.get(section, ()))}"
    elif fault["type"] == "value_error":
        text = str(fault["ctx"]["error"])
    else:
        text = _FAULTS.get(fault["type"], f"{fault['msg'].lower()}, not {_shown(fault['input'])}")
    return f"{_place(path, data)}: {text}" if path else text


_FAULTS = {
    "missing": "is missing; add it",
    "too_short": "is empty; add at least one entry",
    "too_long": "has too many entries; see the limits in the manual",
    "tuple_type": "must be a list, in [ ]",
    "dict_type": "must be an object, in { }",
    "model_type": "must be an object, in { }",
}


def _place(path: tuple[int | str, ...], data: Any) -> str:
    place = ""
    for step in path:
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        place += f"[{step}]" if isinstance(step, int) else f".{step}"
        if isinstance(step, int) and isinstance(data, Mapping) and "id" in data:
            place += f" (id {_shown(data['id'])})"
    return place.removeprefix(".")
