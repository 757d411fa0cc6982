"""Solomon's text format: a name, a VEHICLE block and a CUSTOMER table whose first row is the depot."""

import re
from itertools import islice
from typing import Any

from routebound.core.errors import InputError
from routebound.core.problem import LIMITS, Problem
from routebound.instances.formats.text import Line, lines_of

_ROW = "number, x, y, demand, ready time, due date and service time"


def is_solomon(head: str) -> bool:
    return bool(re.search(r"^[ \t]*(VEHICLE[ \t]*\n\s*NUMBER\b|NUMBER[ \t]+CAPACITY[ \t]*$)", head, re.M | re.I))


def parse_solomon(text: str) -> Problem:
    lines = lines_of(text)
    titles = []
    for line in lines:
        if re.match(r"VEHICLE$|NUMBER\s", line.text, re.IGNORECASE):
            break
        titles.append(line.text)
    rows = list(islice(filter(_holds_data, lines), LIMITS["customers"] + 3))
    if len(rows) > LIMITS["customers"] + 2:
        raise InputError(f"has more customers than the limit of {LIMITS['customers']:,}; split the problem")
    if len(rows) < 3:
        raise InputError("ends before its first customer; the file may be truncated")
    count, capacity = rows[0].numbers(2, "the number of vehicles and their capacity")
    first = rows[1].whole(rows[1].numbers(7, _ROW)[0], "the depot's number", 0, 1)  # some copies count from 1
    depot, *customers = (_place(row, first) for row in rows[1:])
    if depot.pop("demand") or depot.pop("service"):
        raise rows[1].error("the first row is the depot, but it has a demand or a service time; add the depot's row")
    depot["window"] = depot.pop("windows")[0]
    return Problem(
        name=titles[0] if titles else "",
        rounding="dimacs",
        depots=[depot],
        vehicles=[{"id": "1", "count": rows[0].whole(count, "the number of vehicles"), "capacity": capacity}],
        customers=customers,
    )


def _holds_data(line: Line) -> bool:
    return not line.text.upper().startswith(("NUMBER", "CUST", "EOF"))


def _place(line: Line, first: int) -> dict[str, Any]:
    number, x, y, demand, opens, closes, service = line.numbers(7, _ROW)
    name = str(line.whole(number, "the customer's number", first) - first)
    return {"id": name, "x": x, "y": y, "demand": demand, "windows": [[opens, closes]], "service": service}
