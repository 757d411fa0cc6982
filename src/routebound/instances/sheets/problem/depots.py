"""Depots come from a table of their own, from marked rows among the customers, from an option, or from the fleet."""

import re
from collections.abc import Mapping
from typing import Any

from routebound.instances.sheets.cells.names import Directory, numbered_apart
from routebound.instances.sheets.cells.shapes import CellShape
from routebound.instances.sheets.cells.values import BadCell, cleaned, is_no, is_yes, shown
from routebound.instances.sheets.columns.headers import words_of
from routebound.instances.sheets.columns.selection import DEPOT_MARK, marked
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import DEPOT_WORDS, POSITION_KEYS, SMALL_WORDS
from routebound.instances.sheets.findings import some
from routebound.instances.sheets.problem.homes import DepotDirectory, has_homes
from routebound.instances.sheets.problem.hours import Hours
from routebound.instances.sheets.problem.info import read_info
from routebound.instances.sheets.problem.places import Entry, read_places
from routebound.instances.sheets.problem.positions import is_pair, judge_positions, middle_of, pair, point_of, slip_in
from routebound.instances.sheets.questions import Choice
from routebound.maps.addresses.rows import AddressRow

_PLACE_KEYS = ("id", "name", "lat", "lon", "x", "y", "place")
_FEW_KINDS = 4
_DEPOT_FIRST = re.compile(r"d[eé]p[oô]t\b", re.IGNORECASE)


def gather_depots(
    tables: dict[str, Table], rows: list[Entry], option: Any, need_positions: bool
) -> tuple[list[Entry], list[int]]:
    """The depots, and which of the rows remain as customers."""
    table, fleet = tables["customers"], tables["vehicles"]
    depots = _listed(tables["depots"], rows, need_positions) if "depots" in tables else []
    table.depot_rows = set(marked_rows(tables, option))
    own = sorted(table.depot_rows)
    customers = [index for index in range(len(rows)) if index not in table.depot_rows]
    _tell_apart(table, depots, {rows[index]["id"]: index for index in customers}, rows)
    ids = {depot["id"] for depot in depots}
    depots += [_from_row(table, index, rows[index]) for index in own if rows[index]["id"] not in ids]
    if own:
        table.note("the depot is " + some([f"row {table.row_number(n)} ({rows[n]['id']!r})" for n in own]))
    for index in own if len(own) > 1 and not fleet.column("depot") and not marked(table, "depot") else ():
        table.doubt(index, None, "is one of several depots; keep one, or give the vehicles a depot column")
    named = DepotDirectory(depots).find(shown(option))
    if named and not is_pair(option):
        depots.sort(key=lambda depot: depot["id"] != named)  # vehicles without a depot of their own start at the first
    elif option is not None and not _named_rows(table, [option]):
        depots = _at_option(table, rows, depots, option)
    elif not depots and not has_homes(fleet):
        _refuse_no_depot(table, rows)
    return depots, customers


def _refuse_no_depot(table: Table, rows: list[Entry]) -> None:
    """The depot may be marked by a value of its own, have a telling name, or be a first row without a load."""
    choices = []
    for at in table.unread():
        cells = table.profile(at)
        if cells.shape == CellShape.TEXT and len(cells.values) <= _FEW_KINDS:
            choices += [table.marking("depot", at, text) for text in cells.values if cells.texts.count(text) == 1]
    named = [row for row in rows if DEPOT_WORDS.intersection(words_of(row.get("name") or row["id"]))]
    for row in named or [row for row in rows[:1] if table.all("demand") and "demand" not in row]:
        choices.append(Choice(label=f"{row.get('name') or row['id']!r} is the depot", layout={"depot": row["id"]}))
    said = table.ask("depot", "there is no depot", choices[:_FEW_KINDS], blocking=True)
    fix = 'give --depot "LAT,LON" or the id of a row, add a table of depots, or write depot in a column named type'
    table.findings.fault(table.grid.where, f"{said}; {'or ' * bool(choices)}{fix}")


def marked_rows(tables: Mapping[str, Table], option: Any) -> list[int]:
    """The rows that are depots. A shop may be a "bodega", so beside other depots only a plain mark counts."""
    table, fleet = tables["customers"], tables["vehicles"]
    if named := sorted(marked(table, "depot")) or _named_rows(table, [option]):
        return named
    others = option is not None or ("depots" in tables and bool(tables["depots"].rows))
    words = {"depot", "deposito"} if others else DEPOT_WORDS

    def is_depot(cell: str) -> bool:
        return " ".join(word for word in words_of(cell) if word not in SMALL_WORDS) in words

    found = set()
    for column in table.all("type", "is_depot"):
        kinds = set(table.profile(column.position).texts)
        numbered = any(kind.isdigit() and not (is_yes(kind) or is_no(kind)) for kind in kinds)
        ticks = column.key == "is_depot" and not numbered
        marks = {kind for kind in kinds if is_depot(kind) or (ticks and is_yes(kind))}
        rows = {index for index, cell in enumerate(table.cells(column)) if shown(cell) in marks}
        if 0 < len(rows) < len(table.rows):
            table.understood.setdefault(column.position, DEPOT_MARK)
            found |= rows
    if found or others:
        return sorted(found)
    labels = _labels(table)
    return (
        [index for index, own in enumerate(labels) if any(map(is_depot, own))]
        or [index for index, own in enumerate(labels) if any(map(_DEPOT_FIRST.match, own))]
        or ([] if fleet.all(*POSITION_KEYS) else _named_rows(table, fleet.texts("depot")))
    )


def _labels(table: Table) -> list[list[str]]:
    """Each row's id, the id of its place, and its name."""
    positions = table.positions("id") + ([table.join.place_id] if table.join else []) + table.positions("name")
    return [[shown(row.cells[position]) for position in positions] for row in table.rows]


def _named_rows(table: Table, names: list[Any]) -> list[int]:
    if not (wanted := {str(name) for name in names if isinstance(name, str | int) and not is_pair(name)}):
        return []
    labels = [[label.strip('"') for label in own if label] or [str(n)] for n, own in enumerate(_labels(table), start=1)]
    ids = numbered_apart([own[0] for own in labels])
    directory = Directory((id_, name) for id_, own in zip(ids, labels, strict=True) for name in own[1:] or [""])
    return sorted({ids.index(found) for name in wanted if (found := directory.find(name))})


def _tell_apart(table: Table, depots: list[Entry], customers: dict[str, int], rows: list[Entry]) -> None:
    """Each table may count from 1. But one id at one position is the depot, listed twice."""
    for depot in depots:
        if (index := customers.get(depot["id"])) is None:
            continue
        if point_of(depot) and point_of(depot) == point_of(rows[index]):
            fix = "delete the row, or change its id if it is a customer"
            table.fault(index, table.column("id") or table.column("name"), f"has a depot's id and position; {fix}")
        taken = [*customers, *(other["id"] for other in depots)]
        depot["id"] = numbered_apart([*taken, f"depot {depot['id']}"])[-1]
        table.note(f"{rows[index]['id']!r} is also the id of a depot, which is called {depot['id']!r} here")


def _listed(table: Table, customers: list[Entry], need_positions: bool) -> list[Entry]:
    depots = read_places(table, need_positions)
    judge_positions(table, depots, middle_of(customers))
    rest = zip(depots, Hours(table).window("window"), read_info(table), strict=True)
    return [depot | {"window": window, "info": info} for depot, window, info in rest]


def _from_row(table: Table, index: int, row: Entry) -> Entry:
    for key in ("demand", "pickup"):
        if key in row:
            column = (table.all(key) or table.all("demand"))[0]
            table.doubt(index, column, f"is a {key} on a row marked as a depot; clear it, or the mark")
    windows = row.get("windows") or [None]
    if len(windows) > 1 or row.get("windows_by_day"):
        table.fault(index, None, "is a depot, which has one window for all days; keep one")
    return {key: row[key] for key in _PLACE_KEYS if key in row} | {"window": windows[0], "row": index}


def _at_option(table: Table, rows: list[Entry], depots: list[Entry], option: Any) -> list[Entry]:
    """A new depot, or the only one moved."""
    findings, where = table.findings, f"--depot {shown(option)!r}"
    info = {}
    try:
        point = pair(cleaned(option))
    except BadCell as error:
        if findings.locator is None or not isinstance(option, str):
            findings.fault(where, f"{error}, the id of a row, or with --map an address")
            return depots
        info["address"] = option
        point = findings.locator.positions("--depot", [AddressRow("the depot", info)], findings.warn, True)[0] or (0, 0)
    keys = ("x", "y") if any("x" in row for row in rows) else ("lat", "lon")
    if keys[0] == "lat" and (abs(point[0]) > 90 or abs(point[1]) > 180):
        findings.fault(where, "is not on Earth; write the latitude first, up to 90, then the longitude")
    elif keys[0] == "lat" and not findings.trust and (slip := slip_in(point, middle_of(rows))):
        findings.fault(where, slip)
    if len(depots) > 1:
        findings.fault(where, f"the tables have {len(depots)} depots already; leave the option out")
    elif depots:
        findings.note(f"{where}: replaces the position of {depots[0]['id']!r}")
    depot = depots[0] if depots else {"id": numbered_apart([*(row["id"] for row in rows), "depot"])[-1]}
    kept = {key: depot[key] for key in ("id", "name", "window", "info", "row") if key in depot}
    return [{"info": info or None} | kept | dict(zip(keys, point, strict=True))]
