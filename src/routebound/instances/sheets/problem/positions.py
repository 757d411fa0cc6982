"""Coordinates from one cell or two, and the slips that put a place on the wrong side of the world."""

import math
import re
import statistics
from typing import Any

from routebound.core.errors import InputError
from routebound.instances.sheets.cells.numbers import signed, small, unit_in
from routebound.instances.sheets.cells.values import BadCell, attempt, is_blank, listed, shown
from routebound.instances.sheets.columns.headers import Column, words_of
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.findings import some

Point = tuple[float, float]
_ANGLE = re.compile(
    r"(-?[\d.,]+) ?(?:[°º] ?(?:([\d.,]+) ?['\u2032\u2019] ?(?:([\d.,]+) ?(?:\"|''|\u2033|\u201d))?)?)? ?([NSEWO])?"
)
_SPLITS = (r"\s*[;|/]\s*", r",\s+", r"(?<=[NS])\s*,?\s*", r"\s+", ",")
# Hardly anyone delivers beyond these latitudes, but the longitudes of the Americas and India lie there.
_INHABITED = (-56.0, 72.0)
_MOST_MISSING = 5  # rows without a position are listed one by one up to here, and then in one message
_MISSING = "leaves a coordinate missing; fill it in, or delete the row"
_LOOK_UP = "give --map FILE (an OpenStreetMap extract) or --geocoder URL to look them up"


def degrees(cell: Any) -> float:
    """An angle has no thousands, so either mark is decimal. Takes 4°37'48"N too."""
    if not isinstance(cell, str):
        return signed(cell, None)
    if cell[-1:].isdigit() or not (angle := _ANGLE.fullmatch(cell)):
        if unit_in(cell):
            raise BadCell("is not a coordinate; write it in degrees, as -74.09")
        return small(cell)
    size = sum(abs(small(part)) / 60**n for n, part in enumerate(angle.groups()[:3]) if part)
    return -size if cell.startswith("-") or angle[4] in ("S", "W", "O") else size


def pair(cell: Any) -> Point:
    """Two coordinates in the order written; WKT, which puts the longitude first, is turned round."""
    if (items := listed(cell)) is not None and len(items) == 2:
        return degrees(items[0]), degrees(items[1])
    written = shown(cell).strip("()[] ")
    if point := re.fullmatch(r"(?i)point ?\((\S+) (\S+)", written):
        return degrees(point[2]), degrees(point[1])
    options = [re.split(pattern, written) for pattern in _SPLITS]
    if two_decimal_commas := re.fullmatch(r"(-?\d+,\d+),(-?\d+,\d+)", written):
        options.append(list(two_decimal_commas.groups()))
    for parts in options:
        if len(parts) == 2 and all(parts) and all(attempt(degrees, part) is not None for part in parts):
            return degrees(parts[0]), degrees(parts[1])
    raise BadCell("is not a position; write latitude and longitude, as 4.63, -74.09")


def read_positions(table: Table, required: bool) -> list[dict[str, float]]:
    """Each row's lat and lon, or x and y; empty where it has none."""
    sources = _sources(table, required)
    axes = ("x", "y") if sources and sources[0][0] == ("x", "y") else ("lat", "lon")
    positions = [dict(zip(axes, row.point or (), strict=False)) for row in table.rows]
    lacking = rows_without_position(table) if required else []
    if lacking and len(lacking) == len(table.rows):
        raise InputError(f"{table.grid.where}: {_no_coordinates(table)}")
    if len(lacking) > _MOST_MISSING or (lacking and (table.all("address", "street") or not sources)):
        rows = some([str(table.row_number(index)) for index in lacking])
        fix = "fill them in, " + (f"or {_LOOK_UP}" if table.all("address", "street") else "or delete the rows")
        where = table.source(sources[0][1][0].position if sources else 0)[0].grid.where
        raise InputError(f"{where}: no coordinates in row{'s' * (len(lacking) > 1)} {rows}; {fix}")
    for keys, columns in sources[:1] if required else sources:
        for index, point in enumerate(_points(table, keys, columns)):
            if point and not positions[index]:
                positions[index] = dict(zip(keys, point, strict=True))
    for column in sources[0][1] if required and sources else ():
        for index, cell in enumerate(table.cells(column)):
            if is_blank(cell):
                table.fault(index, column, _MISSING)
    return positions


def point_of(place: dict[str, Any]) -> tuple[float, ...] | None:
    return tuple(place[key] for key in ("lat", "lon", "x", "y") if key in place) or None


def rows_without_position(table: Table) -> list[int]:
    """Those whose cells are blank, or hold words such as an address."""
    columns = [column for _, columns in _sources(table, required=True)[:1] for column in columns]
    worded = re.compile(r"(?i)^\W*$|(?!point)\b[^\W\d]{3}|n/a")
    return [
        index
        for index, row in enumerate(table.rows)
        if not row.point and all(worded.search(shown(row.cells[column.position])) for column in columns)
    ]


def _no_coordinates(table: Table) -> str:
    if addresses := [repr(c.header) for c in table.all("address", "street", "postcode", "town") if table.filled(c)]:
        return f"has addresses under {some(addresses)}, but no coordinates; add lat and lon, or {_LOOK_UP}"
    headers = some([repr(label) for label in table.labels if label], 40)
    fix = "name them with --column lat=HEADER --column lon=HEADER, or an address with --column address=HEADER"
    if table.all("lat", "x") and table.all("lon", "y"):
        fix = "fill them in"
    instead = "--places FILE or " * (table.name == "customers" and not table.join) + "--distances FILE"
    return f"has no lat and lon, nor x and y, among {headers}; {fix}; or give {instead}"


def judge_positions(table: Table, positions: list[dict[str, float]], middle: Point | None) -> None:
    column = table.column("lat") or table.column("position")
    for index, position in enumerate(positions):
        given = "lat" in position and not table.rows[index].point
        if given and (slip := slip_in((position["lat"], position["lon"]), middle)):
            table.doubt(index, column, f"(lat {position['lat']:g}, lon {position['lon']:g}) {slip}")


def middle_of(positions: list[dict[str, float]]) -> Point | None:
    """A place in the midst of the others."""
    points = [(position["lat"], position["lon"]) for position in positions if "lat" in position]
    if not points:
        return None
    median = tuple(statistics.median_low(axis) for axis in zip(*points, strict=True))
    return min(points, key=lambda point: math.dist(point, median))


def slip_in(point: Point, middle: Point | None) -> str | None:
    lat, lon = point
    if not _INHABITED[0] <= lat <= _INHABITED[1] and _INHABITED[0] <= lon <= _INHABITED[1]:
        return "looks swapped; put the latitude first, or under lat"
    if middle is None or (away := math.dist(point, middle)) < 2 or not _INHABITED[0] <= middle[0] <= _INHABITED[1]:
        return None
    if point == (0, 0):
        return "stands for a missing position; fill it in"
    if math.dist((lon, lat), middle) < away / 10:
        return f"looks swapped beside the others, near lat {middle[0]:g}, lon {middle[1]:g}; correct one or the other"
    mirrors = ((-lat, lon), (lat, -lon), (-lat, -lon))
    if away > 6 and abs(lon) < 170 and min(math.dist(mirror, middle) for mirror in mirrors) < away / 15:
        return f"seems to have the wrong sign, as the others are near lat {middle[0]:g}, lon {middle[1]:g}; correct it"
    return None


def _sources(table: Table, required: bool) -> list[tuple[tuple[str, str], list[Column]]]:
    sources = []
    for keys in (("lat", "lon"), ("x", "y")):
        columns = [column for key in keys if (column := table.column(key))]
        if len(columns) == 2:
            sources.append((keys, columns))
    if (column := table.column("position")) and not sources and (required or any(map(is_pair, table.cells(column)))):
        words = words_of(column.header)
        axes = [word[:2] for word in words if word.startswith(("lat", "lon", "lng"))]
        keys = ("x", "y") if "x" in words else ("lon", "lat") if axes[1:] == ["la"] else ("lat", "lon")
        sources.append((keys, [column]))
    return sorted(sources, key=lambda source: (not table.filled(source[1][0]), source[1][0].rank >= 0))


def is_pair(cell: Any) -> bool:
    return attempt(pair, cell) is not None


def _points(table: Table, keys: tuple[str, str], columns: list[Column]) -> list[Point | None]:
    if len(columns) == 1:
        points = table.read(columns[0], pair, ", ".join(keys))
    else:
        axes = [_axis(table, column) for column in columns]
        points = [None if a is None or b is None else (a, b) for a, b in zip(*axes, strict=True)]
        for column, other in (columns, columns[::-1]):
            for index, row in enumerate(table.rows):
                if row.cells[column.position] is None and row.cells[other.position] is not None:
                    table.fault(index, column, _MISSING)
    for index, point in enumerate(points):
        for key, value, column in zip(keys, point or (), columns * 2, strict=False):
            if abs(value) > (limit := {"lat": 90, "lon": 180}.get(key, math.inf)):
                cause = "latitude and longitude look swapped" if abs(value) <= 180 else "is the decimal mark missing?"
                table.fault(index, column, f"is beyond {limit} degrees; {cause}")
                points[index] = None
    return points


def _axis(table: Table, column: Column) -> list[float | None]:
    mark = table.mark(column)

    def parse(cell: Any) -> float:
        if not any(map(str.isdigit, shown(cell))):
            raise BadCell("is not a coordinate; fill it in, or delete the row")
        try:
            return degrees(cell) if column.key in ("lat", "lon") else signed(cell, mark)
        except BadCell as error:
            raise BadCell(str(error).removesuffix(", or leave the cell empty")) from None

    return table.read(column, parse)
