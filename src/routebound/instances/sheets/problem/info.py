"""What no rule reads is passed on as `info`, under its header."""

import datetime
import re
from typing import Any

from routebound.instances.sheets.cells.names import numbered_apart
from routebound.instances.sheets.cells.values import is_blank, shown, text
from routebound.instances.sheets.columns.contact import contact_key
from routebound.instances.sheets.columns.headers import CHOSEN
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import CONTACT_WORDS


def read_info(table: Table) -> list[dict[str, str] | None]:
    """Call it last, when it is known which columns were read."""
    contacts = {part.position: c for c in table.all(*CONTACT_WORDS) for part in c.parts}
    headers: dict[int, str] = {}
    for position in sorted({*table.unread(), *contacts}):
        headers[position] = table.heading(position)
        column = contacts.get(position)
        if column and column.rank == CHOSEN and contact_key(headers[position]) != column.key:
            headers[position] += f" ({column.key})"  # so that the driver's sheet knows it
    saved = {column.name: table.read(column, text) for column in table.all("info")}
    names = numbered_apart([*map(str, saved), *headers.values()])
    columns = [*saved.values(), *([_as_seen(row.cells[at]) for row in table.rows] for at in headers)]
    return [
        {name: cells[index] or "" for name, cells in zip(names, columns, strict=True) if cells[index] is not None}
        or None
        for index in range(len(table.rows))
    ]


def _as_seen(cell: Any) -> str | None:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return re.sub(r" 00:00:00$|(?<=:\d\d):00$", "", str(cell))
    return None if is_blank(cell) else shown(cell)
