"""Orders in one table, and the places that they go to in another."""

import itertools
from collections.abc import Iterator

from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.cells.values import folded, shown
from routebound.instances.sheets.columns.headers import CHOSEN, HOUR_KEYS, LOOSE, Column, words_of
from routebound.instances.sheets.columns.layout import Row
from routebound.instances.sheets.columns.matching import rival_choices
from routebound.instances.sheets.columns.table import Join, Table
from routebound.instances.sheets.columns.vocabulary import LABEL_KEYS, PLACE_WORDS, TRIP_KEYS


def links(orders: Table, places: Table) -> list[tuple[tuple[bool, bool, bool, bool, float], int, int]]:
    """Each pair of columns in which most orders name a place, with its score: the best first."""
    chosen = [c.position for c in orders.readings if c.key == "place_id" and c.rank <= 0]
    found = []
    ids = [c.position for c in places.readings if c.key == "id" and c.rank == CHOSEN]
    for ours, theirs in itertools.product(chosen or _naming(orders), ids or _naming(places)):
        wanted, offered = orders.profile(ours).texts, places.profile(theirs).texts
        directory = Directory(offered)
        share = sum(bool(directory.matches(id_)) for id_ in wanted) / max(len(wanted), 1)
        if share > (0 if chosen else 0.5):
            label = orders.labels[ours]
            about_place = bool(PLACE_WORDS.intersection(words_of(label)))
            alike = folded(label) == folded(places.labels[theirs])
            # Orders and places may both count from 1.
            score = places.profile(theirs).unique, about_place, not orders.profile(ours).serial, alike, share
            found.append((score, ours, theirs))
    return sorted(found, key=lambda link: link[0], reverse=True)


def join(orders: Table, places: Table) -> None:
    """Add its place's cells to each order. A place without an order gets a row with no number: it may be a depot."""
    if not (found := links(orders, places)):
        choices = [orders.reading("place_id", at, label=f"Join by {orders.title(at)}") for at in _naming(orders)]
        orders.refuse("join", f"no column names the places of {places.grid.where}", choices)
    (score, ours, theirs), width = found[0], len(orders.labels)
    orders.note(f"joined by {orders.labels[ours]!r} to {places.labels[theirs]!r} of {places.grid.where}")
    rivals = [other for its, other, _ in found if other != ours and its[-1] >= score[-1] and (its[2] or not score[1])]
    if rivals:
        choices = rival_choices(orders, Column(orders.labels[ours], "place_id", 0, position=ours), rivals[0])
        said = f"joined to the places by {orders.title(ours)}, but {orders.title(rivals[0])} fits too"
        orders.ask("join", said, choices, ours, rivals[0])
    by_id: dict[str, Row] = {}
    for index, row in enumerate(places.rows):
        if (id_ := shown(row.cells[theirs])) and by_id.setdefault(id_, row).cells != row.cells:
            message = f"is a duplicate id, as in row {by_id[id_].number}; change one"
            places.fault(index, Column(places.labels[theirs], "id", 0, position=theirs), message)
    directory, nowhere = Directory(by_id), Row(0, [None] * len(places.labels))
    homes = [by_id.get(directory.find(shown(row.cells[ours])) or "", nowhere) for row in orders.rows]
    rows = [Row(row.number, row.cells + home.cells, home.number) for row, home in zip(orders.rows, homes, strict=True)]
    used = {home.number for home in homes}
    rows += [Row(0, [None] * width + row.cells, row.number) for row in by_id.values() if row.number not in used]
    orders.readings = list(_merged_readings(orders, places, ours))
    orders.ignored |= {width + position for position in places.ignored}
    orders.settled_keys += [slot for slot in places.settled_keys if slot.key not in LABEL_KEYS]
    orders.labels, orders.join = orders.labels + places.labels, Join(places, width, ours, width + theirs, by_id)
    orders.understood |= {ours: "the id of its place", width + theirs: "the id of the place"}
    orders.set_rows(rows)


def _naming(table: Table) -> list[int]:
    """The columns that could hold ids, those headed as ids first."""
    may_name = (*LABEL_KEYS, *TRIP_KEYS, "place_id", "position", "address", "town", "postcode")
    other = {column.position for column in table.readings if column.key not in may_name}
    ids = {column.position: column.rank for column in table.readings if column.key == "id"}
    free = [at for at in range(len(table.labels)) if at not in other | table.ignored and table.unit(at) is None]
    return sorted(free, key=lambda at: ids.get(at, LOOSE))


def _merged_readings(orders: Table, places: Table, link: int) -> Iterator[Column]:
    """What an order says goes before what its place says."""

    def topic(column: Column) -> tuple[str, str | None]:
        return "windows" if column.key in HOUR_KEYS else column.key, column.kind

    width, said = len(orders.labels), {topic(column) for column in orders.readings if orders.filled(column)}
    for column in orders.readings:
        demoted = column.position == link and column.key in LABEL_KEYS and column.rank != CHOSEN
        if orders.filled(column) or topic(column) not in map(topic, places.readings):
            yield column._replace(rank=3 * LOOSE) if demoted else column
    for column in places.readings:
        addends = tuple(addend._replace(position=width + addend.position) for addend in column.addends)
        moved = column._replace(position=width + column.position, addends=addends)
        if column.key in LABEL_KEYS:
            yield moved._replace(rank=column.rank + LOOSE)
        elif column.rank == CHOSEN or topic(column) not in said:
            yield moved
