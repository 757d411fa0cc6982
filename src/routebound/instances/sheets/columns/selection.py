"""The rows that `--where` picks, and those that `--mark` marks."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from routebound.core.errors import InputError
from routebound.core.problem.fields import suggestion
from routebound.instances.sheets.cells.dates import date_in, iso_dates
from routebound.instances.sheets.cells.names import loose
from routebound.instances.sheets.cells.values import shown
from routebound.instances.sheets.columns.choices import aimed, position_of
from routebound.instances.sheets.columns.headers import Column
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.questions import as_typed

DEPOT_MARK = "the mark of a depot"
_MEANINGS = {"skip": "the choice of rows", "pickup": "the mark of a pickup", "depot": DEPOT_MARK}


def refuse_absent_headers(tables: Mapping[str, Table]) -> None:
    choices = tables["customers"].choices
    named = [("--where ", name) for name in choices.where]
    named += [(f"--mark {mark}:", name) for mark, columns in choices.marks.items() for name in columns]
    for option, name in named:
        if not any(_position(table, name) is not None for table in tables.values()):
            labels = [label for table in tables.values() for label in table.labels if label]
            raise InputError(f"{option}{name}: no table has this header; {suggestion(aimed(name)[1], labels)}")


def marked(table: Table, mark: Literal["skip", "pickup", "depot"]) -> set[int]:
    """The rows that have one of this mark's values. A value may be missing today."""
    rows: set[int] = set()
    for name, values in table.choices.marks.get(mark, {}).items():
        if (position := _position(table, name)) is not None:
            wanted = {loose(shown(value)) for value in values}
            rows |= {index for index, row in enumerate(table.rows) if loose(shown(row.cells[position])) in wanted}
            if table.understood.get(position, DEPOT_MARK) == DEPOT_MARK:
                table.understood[position] = _MEANINGS[mark]
    return rows


def select_rows(table: Table, depots: set[int]) -> None:
    """Keep the rows that meet every condition. The rows of depots among the customers stay in any case."""
    rows = [index for index, row in enumerate(table.rows) if row.number and index not in depots]
    skipped = marked(table, "skip")
    kept = [index for index in rows if index not in skipped]
    for name, values in table.choices.where.items():
        if (position := _position(table, name)) is not None:
            kept = _meeting(table, kept, position, name, values)
    if len(kept) < len(rows):
        table.note(f"picked {len(kept):,} of {len(rows):,} rows")
    if rows and not kept:
        raise InputError(f"{table.grid.where}: every row is left out; mark fewer of them")
    if len(kept) + len(depots) < len(table.rows):
        table.set_rows([table.rows[index] for index in sorted({*kept, *depots})])
    _refuse_orders_without_place(table)


def _position(table: Table, name: str) -> int | None:
    aim, header = aimed(name)
    sources = [(table, 0), *([(table.join.places, table.join.offset)] if table.join else [])]
    for source, offset in sources:
        labels = source.labels[: source.join.offset] if source.join else source.labels
        if aim in (None, source.name) and (position := position_of(header, labels)) is not None:
            return offset + position
    return None


def _meeting(table: Table, indices: list[int], position: int, name: str, values: list[Any]) -> list[int]:
    cells = [table.rows[index].cells[position] for index in indices]
    written = [date_in(cell) or shown(cell) for cell in cells]
    present = list(dict.fromkeys(written))
    wanted = set()
    for one in values:
        if not (matches := set(_spellings(one, present))):
            fix = f"use one of: {some([repr(text) for text in present], 12)}"
            if aimed(name)[0] is None and table.role != "customers":
                fix += f"; or aim it at one table, as in {as_typed('--where', f'customers.{name}={one}')}"
            raise InputError(f"{table.grid.where}: no row has {shown(one)!r} under {table.labels[position]!r}; {fix}")
        wanted |= matches
    table.understood[position] = _MEANINGS["skip"]
    return [index for index, text in zip(indices, written, strict=True) if text in wanted]


def _spellings(value: Any, present: list[str]) -> Iterator[str]:
    """A date such as 2026-03-25 also finds 25/03/2026, where the column shows that the day comes first."""
    date = date_in(value)
    yield from (text for text in present if loose(text) == loose(date or shown(value)))
    if date and date not in present:
        dates = {text: iso_dates(text) for text in present if date_in(text)}
        orders = [order for order in (0, 1) if all(readings[order] for readings in dates.values())]
        meant = set(iso_dates(date)) - {""}
        for text, readings in dates.items():
            # Dots are written with the day first everywhere.
            if len(meant) == 1 and {readings[order] for order in (orders[:1] if "." in text else orders)} == meant:
                yield text


def _refuse_orders_without_place(table: Table) -> None:
    if table.join:
        link = Column(table.labels[table.join.link], "place_id", 0, position=table.join.link)
        lost = [index for index, row in enumerate(table.rows) if not row.place]
        for index in lost:
            table.fault(index, link, f"is no place in {table.join.places.grid.where}; add it there, or correct it")
        table.set_rows([row for row in table.rows if row.place])
