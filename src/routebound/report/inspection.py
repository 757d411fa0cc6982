"""An inspection as text: each table's columns, the loads against the capacity, and the warnings last."""

import re

from routebound.instances.sheets.inspection import ColumnReport, Inspection, LoadTotal
from routebound.report.figures import counted, figure
from routebound.report.plain import columns, printable

_WIDEST_SAMPLE = 22  # three of them leave room for the meaning on one line


def inspection_summary(found: Inspection) -> str:
    blocks = [
        [
            f"{table.where}: {counted(table.rows, 'row')} of {table.role}",
            *columns([("", "header", "read as", "from", "values"), *map(_row, table.columns)], "<<<<<"),
        ]
        for table in found.tables
    ]
    # The tables above already say what each column is.
    notes = [note for note in found.notes if not re.search(r": ([\d,]+ rows? of |kept as info: )", note)]
    loads = [
        _load(total, number, len(found.loads))
        for number, total in enumerate(found.loads, start=1)
        if total.largest_demand or total.largest_capacity
    ]
    for title, lines in (("Notes", notes), ("Load against capacity", loads), ("Warnings", found.warnings)):
        if lines:
            blocks.append([title, *(f"  {line}" for line in lines)])
    if not found.warnings and not found.error:
        blocks.append(["No warnings."])
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks)


def _row(column: ColumnReport) -> tuple[str, ...]:
    samples = (text if len(text) <= _WIDEST_SAMPLE else text[: _WIDEST_SAMPLE - 3] + "..." for text in column.samples)
    meaning = (column.meaning or "not read") + " (see the warning)" * column.warned
    return column.column, column.header, meaning, column.basis or "", " | ".join(samples)


def _load(total: LoadTotal, number: int, dimensions: int) -> str:
    def against(load: float, capacity: float | None) -> str:
        unit = f" {total.unit}".rstrip()
        if capacity is None:
            return f"{figure(load)}{unit}, with no limit"
        return f"{figure(load)} of {figure(capacity)}{unit}" + " (too much)" * (load > capacity)

    name = f"load {number}: " if dimensions > 1 and not total.unit else ""
    largest = against(total.largest_demand, total.largest_capacity)
    parts = [f"{name}in all {against(total.demand, total.capacity)}"]
    if total.pickup:
        parts.append(f"pickups {against(total.pickup, total.capacity)}")
    if total.shipped:
        parts.append(f"between customers {figure(total.shipped)} {total.unit}".rstrip())
    return "; ".join([*parts, f"the largest order {largest}"])
