"""Warnings about columns that were not read though they may matter, or were read on a guess."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routebound.core.problem import Problem
from routebound.core.problem.parts import Depot, VehicleType
from routebound.instances.sheets.cells.dates import date_in
from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.cells.shapes import CellShape
from routebound.instances.sheets.cells.values import folded
from routebound.instances.sheets.cells.weekdays import WEEK, two_letter_days, weekday
from routebound.instances.sheets.columns.advice import column_option, ignore_option, key_of, where_option
from routebound.instances.sheets.columns.evidence import (
    LOAD_KEY,
    counterpart,
    holds_degrees,
    holds_durations,
    kind_of_load,
    load_kinds,
    may_be_hours,
)
from routebound.instances.sheets.columns.headers import BY_CELLS, BY_UNIT, HOUR_KEYS, column_for, words_of
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.trip_vetoes import LONE_LOAD, UNSURE, names_of
from routebound.instances.sheets.columns.trip_vocabulary import TRIP_KEYS
from routebound.instances.sheets.columns.vocabulary import CONTACT_WORDS, IDLE_WORDS, LABEL_KEYS, POSITION_KEYS
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.homes import find_depot

# The key that numbers in a unit of this kind would most likely be.
_BY_UNIT = {
    ("customers", "time"): "service",
    ("vehicles", "time"): "max_duration",
    ("vehicles", "distance"): "max_distance",
    ("vehicles", "speed"): "speed",
    ("vehicles", "money"): "fixed_cost",
}
_NAMING_KEYS = (*LABEL_KEYS, *POSITION_KEYS, "place_id", "is_depot")
_NOT_NUMBERS = ("days", "vehicles", "depot", "pickup_from", "reload_depots")


class Suspicion(NamedTuple):
    """What a column holds, and the key that it may be."""

    holds: str
    key: str | None = None
    kind: str | None = None


def warn_of_columns(table: Table, problem: Problem) -> None:
    groups = defaultdict(list)
    for position in range(len(table.labels)):
        cells = table.profile(position)
        if not cells.texts or position in {*table.understood, *table.ignored, *table.passed_over}:
            continue
        dates = list(dict.fromkeys(filter(None, (date_in(row.cells[position]) for row in table.rows))))
        if cells.shape in (CellShape.DATE, CellShape.TIMESTAMP) and len(dates) > 1:
            said = f"{table.title(position)} holds {len(dates):,} dates ({some(dates, 3)}), which the plan ignores"
            pick, ignore = where_option(table, position, dates[0]), ignore_option(table, position)
            table.warn(f"{said}; pick one with {pick}, or keep all rows with {ignore}", position)
        elif cells.shape == CellShape.DATE:
            table.understood[position] = "the date of every row"
        elif suspicion := _suspicion(table, position, problem):
            groups[suspicion].append(position)
    for suspicion, positions in groups.items():
        verb = "holds" if len(positions) == 1 else "hold"
        said = f"{some([table.title(at) for at in positions])} {verb} {suspicion.holds}, which the plan ignores"
        ignore = " ".join(ignore_option(table, position) for position in positions)
        read = " ".join(_options(table, suspicion, positions))
        table.warn(
            f"{said}; " + (f"read with {read}, or confirm with {ignore}" if read else f"confirm with {ignore}"),
            *positions,
        )
    _warn_of_guesses(table)
    _warn_of_other_meanings(table)


def _warn_of_guesses(table: Table) -> None:
    if guessed := [column for column in table.all(*POSITION_KEYS) if column.rank == BY_CELLS]:
        said = " and ".join(f"{table.title(column.position)} as {column.key}" for column in guessed)
        options = " ".join(column_option(table, column.key, column.position) for column in guessed)
        table.warn(f"read {said} from the cells alone; confirm with {options}", *(c.position for c in guessed))
    for column in table.all("id", "count") if table.role == "vehicles" else ():
        keys = [other.key for other in table.readings if other.position == column.position]
        # Cells that overrule a header's likelier meaning show plainly that they are ids, but not that they are counts.
        shown_by_cells = column.position in table.vetoed and (column.key == "id" or keys[0] == "count")
        if (
            {"id", "count"} <= {*keys}
            and not shown_by_cells
            and max(table.profile(column.position).numbers, default=0) > 1
        ):
            options = " or ".join(column_option(table, key, column.position) for key in ("id", "count"))
            said = (
                f"{table.title(column.position)} could number the vehicles or count them, and was read as {column.key}"
            )
            table.warn(f"{said}; give {options}", column.position)


def _warn_of_other_meanings(table: Table) -> None:
    """Of a column such as "Release" that is read as one end of a window, or "Collection" as the demand."""
    for column in table.all("demand", *HOUR_KEYS):
        other, reason = table.vetoed.get(column.position, (column, ""))
        if other.key != ("pickup" if column.key == "demand" else "release") or column.position not in table.understood:
            continue
        said, instead = f"{column.header!r} is read as {column.key}", column_option(table, other.key, column.position)
        vetoed = {at for at, (_, why) in table.vetoed.items() if why == LONE_LOAD}
        # Where all is picked up and nothing delivered, the plans are the same either way.
        if reason == LONE_LOAD and all(
            load.position in vetoed for load in table.all("demand", "pickup", "pickup_from")
        ):
            table.note(f"{said}, as nothing else is delivered; {instead} shows it as picked up")
        else:
            confirm = column_option(table, key_of(table, column), column.position)
            table.warn(f"{said}, though it may be the {other.key}; give {confirm} or {instead}", column.position)


def _of_trip_column(table: Table, position: int) -> Suspicion | None:
    """For a header such as "Pickup" whose reading was ruled out."""
    column, reason = table.vetoed[position]
    if reason in UNSURE:
        return Suspicion(reason, column.key, column.kind)
    if column.key == "pickup" and all(map(names_of(table).matches, table.profile(position).texts)):
        return Suspicion("the ids of customers", "pickup_from")
    return None


def _suspicion(table: Table, position: int, problem: Problem) -> Suspicion | None:
    cells, role, label = table.profile(position), table.role, table.labels[position]
    matched = next((column for column in table.columns if column.position == position), None)
    if matched and (matched.day or matched.key in (*LABEL_KEYS, *CONTACT_WORDS)):
        return None  # a day that is not planned, or a second name
    doubted = not matched and position in table.vetoed and table.vetoed[position][0].key in TRIP_KEYS
    if doubted and (suspicion := _of_trip_column(table, position)):
        return suspicion if any(cells.numbers) or cells.shape != CellShape.NUMBER else None
    by_day = (
        not matched and weekday(label) is not None and sum(weekday(other) is not None for other in table.labels) > 2
    )
    if by_day:
        return Suspicion("something for each weekday", "weekday" if role == "customers" else None)
    if cells.shape in (CellShape.WINDOWS, CellShape.RANGE):
        return Suspicion("time windows", "windows")
    if cells.shape == CellShape.CLOCK and holds_durations(table, position):
        return Suspicion("durations", _BY_UNIT.get((role, "time")))
    if cells.shape in (CellShape.CLOCK, CellShape.TIMESTAMP):
        return Suspicion("times of day", "opens")
    if cells.shape == CellShape.WEEKDAYS and role != "depots" and (problem.days or role == "customers"):
        return Suspicion("weekdays", "days")
    if not matched or matched.key == "is_depot":
        if len(problem.depots) > 1 and role != "depots" and _names(cells.texts, problem.depots):
            return Suspicion("the ids of depots", "depot" if role == "vehicles" else None)
        if role == "customers" and cells.shape != CellShape.NUMBER and _names(cells.texts, problem.vehicles):
            return Suspicion("the ids of vehicles", "vehicles")
    if position in table.vetoed and not matched:
        column, reason = table.vetoed[position]
        return Suspicion(f"{reason} rather than the {column.key}", "count" if column.key == "count" else None)
    if role == "vehicles" and cells.shape == CellShape.POSITION:
        return Suspicion("positions", "position")
    return _of_numbers(table, position) if cells.shape == CellShape.NUMBER and role in LOAD_KEY else None


def _of_numbers(table: Table, position: int) -> Suspicion | None:
    cells, unit, load = table.profile(position), table.unit(position), LOAD_KEY[table.role]
    matched = next((column for column in table.columns if column.position == position), None)
    words = words_of(table.labels[position])
    if not any(cells.numbers):
        return None
    if (kind := kind_of_load(table, position)) or (matched and matched.key in (load, "pickup")):
        wanted = load_kinds(counterpart(table))
        if not matched and (not wanted or kind in wanted or (None in wanted and not table.all(load))):
            return Suspicion("loads", load, kind)
        return Suspicion(
            "loads with no capacity to match" if load == "demand" else "a capacity with no demand to match"
        )
    if unit and (table.role, unit.kind) in _BY_UNIT:
        return Suspicion(f"numbers in {unit.name}", _BY_UNIT[table.role, unit.kind])
    if may_be_hours(table, position):
        return Suspicion("numbers that may be times of day (write those as 8:00)")
    if cells.codes or IDLE_WORDS.intersection(words) or (cells.serial and cells.numbers[0] <= 1 and position == 0):
        return None
    if (
        table.role == "vehicles"
        and any(holds_degrees(table, at) for at in (position - 1, position + 1) if at in table.free())
        and holds_degrees(table, position)
    ):
        return Suspicion("coordinates", "lat")
    hints = [column.key for word in words if len(word) > 3 and (column := column_for(word, table.role))]
    if hints := [key for key in hints if key not in (*_NAMING_KEYS, *HOUR_KEYS, *_NOT_NUMBERS)]:
        return Suspicion("numbers", None if matched else hints[0])
    if not table.all(load, "daily_demand") and load_kinds(counterpart(table)):
        return Suspicion("numbers", load)
    if table.role == "vehicles" and cells.whole and not table.all("count", "plate"):
        return Suspicion("numbers", "count")
    # Where no header names a rule, the table may be in a language that is not known, and any number may be one.
    foreign = all(column.key in _NAMING_KEYS or column.rank >= BY_UNIT for column in table.columns)
    return Suspicion("numbers", _likeliest_key(table)) if foreign else None


def _likeliest_key(table: Table) -> str | None:
    keys = ("demand", "service") if table.role == "customers" else ("capacity", "fixed_cost")
    return next((key for key in keys if not table.all(key)), None)


def _names(texts: list[str], parts: Sequence[Depot | VehicleType]) -> bool:
    directory = Directory((part.id, getattr(part, "name", None)) for part in parts)
    return all(find_depot(directory, text) for text in set(texts))


def _options(table: Table, suspicion: Suspicion, positions: list[int]) -> Iterator[str]:
    """The options that would read these columns, where there is room for them."""
    key, hours = suspicion.key, table.all(*HOUR_KEYS)
    if key in ("windows", "opens"):
        ends = ["windows"] if key == "windows" else ["opens", "closes"]
        if key == "opens" and len(positions) == 1:
            lacking = [end for end in ("closes", "opens") if not table.all(end, "windows")]
            yield from (column_option(table, end, *positions) for end in lacking[:1])
            return
        for count, position in enumerate(positions[: len(positions) // len(ends) * len(ends)]):
            number = max((column.number for column in hours), default=0) + count // len(ends) + 1
            in_hours = table.profile(position).shape == CellShape.RANGE and len(
                table.profile(position).texts[0]
            ) <= len("10-12")
            if number == 1 or table.role == "customers":
                name = ends[count % len(ends)] + f" {number}" * (number > 1) + " (h)" * in_hours
                yield column_option(table, name, position)
    elif key == "weekday":
        words = [folded(table.labels[position]) for position in positions]
        days = next(iter(two_letter_days(words)), {})
        for position, word in zip(positions, words, strict=True):
            yield column_option(table, days.get(word) or WEEK[weekday(word) or 0], position)
    elif key == "lat":
        yield from (column_option(table, axis, at) for axis, at in zip(("lat", "lon"), positions, strict=False))
    elif key == "pickup":
        same = [column for column in table.all(key) if column.kind == suspicion.kind and table.filled(column)]
        read = [part.position for column in same[:1] for part in (column, *column.addends)]
        yield column_option(table, f"{key} {suspicion.kind}" if suspicion.kind else key, *read, *positions)
    elif key and suspicion.kind:
        same = [column for column in table.all(key) if column.kind in (suspicion.kind, None)][:1]
        read = [part.position for column in same for part in (column, *column.addends)]
        name = key_of(table, same[0]) if same else f"{key} {suspicion.kind}" if table.all(key) else key
        if key == "demand":
            yield column_option(table, name, *read, *positions)
        elif not same:  # a vehicle's other weights, such as its own, add nothing to what it carries
            yield column_option(table, name, positions[0])
    elif key and not table.all(key):
        yield column_option(table, key, positions[0])
