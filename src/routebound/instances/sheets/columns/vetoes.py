"""When a column's cells rule out what its header says. Merely bad cells do not, so that they are named."""

from routebound.instances.sheets.cells.names import Directory
from routebound.instances.sheets.cells.priorities import is_priority
from routebound.instances.sheets.cells.shapes import CellShape, Profile
from routebound.instances.sheets.cells.units import LOAD_KINDS
from routebound.instances.sheets.cells.values import is_no, is_yes, shown
from routebound.instances.sheets.columns.evidence import counterpart, is_delivery, kind_of_load
from routebound.instances.sheets.columns.headers import CHOSEN, CONTACT, HOUR_KEYS, PREFIXED, Column, words_of
from routebound.instances.sheets.columns.meanings import HELD_BY, meanings_of
from routebound.instances.sheets.columns.table import Table
from routebound.instances.sheets.columns.vocabulary import (
    LABEL_KEYS,
    POSITION_KEYS,
    RHYTHM_KEYS,
    TRIP_KEYS,
    TRIP_LIMIT_WORDS,
)

_SMALL = 100  # pallets and priorities stay below this, and codes seldom do


def is_ruled_out(table: Table, column: Column) -> bool:
    cells = table.profile(column.position)
    other_keys = {other.key for other in table.readings if other.position == column.position} - {column.key, *TRIP_KEYS}
    if column.rank in (CHOSEN, CONTACT) or cells.shape == CellShape.EMPTY or column.day or column.name:
        return False
    if column.key == "count" and _numbers_the_rows(table, column, cells, "id" in other_keys):
        return True
    if column.key == "priority":
        return not any(map(is_priority, cells.texts))
    if column.key == "rep":
        # A list of deliveries may say who made the sale.
        people = counterpart(table)
        names = Directory(shown(cell) for row in (people.rows if people else ()) for cell in row.cells)
        return not any(map(names.matches, cells.values)) and not any(c.key in RHYTHM_KEYS for c in table.readings)
    if column.rank == 0 and (column.key not in TRIP_KEYS or column.header == "pickup_from" or table.role == "vehicles"):
        return False
    if column.key in LABEL_KEYS:
        return _is_no_label(table, column, cells, other_keys)
    ends = {other.key for other in table.readings if other.position != column.position} & {"opens", "closes"}
    closes_a_shift = "closes" in other_keys and ends == {"opens"}  # "Time max" beside "Time min"
    return closes_a_shift or not _fits(table, column, doubtful=bool(other_keys) or column.key in TRIP_KEYS)


def _fits(table: Table, column: Column, doubtful: bool) -> bool:
    """Whether the cells can hold the key. Words in place of figures count only against a header that is `doubtful`."""
    cells = table.profile(column.position)
    meaning = meanings_of(table.role).get(column.key)
    holds = meaning.holds if meaning else "text"
    if holds == "flag":
        return column.key == "is_depot" or any(is_yes(text) or is_no(text) for text in cells.values)
    if cells.flags and cells.shape == CellShape.TEXT:
        return False
    if cells.texts[0].startswith(("[", "(")):
        return True  # a list from Python
    if cells.pure and cells.shape in HELD_BY and not cells.texts[0].isdigit():
        return holds in HELD_BY[cells.shape] or (cells.shape == CellShape.RANGE and not doubtful)
    if column.key == "skills":
        other = counterpart(table)
        return cells.shape != CellShape.NUMBER or bool(other and any(c.key == "skills" for c in other.readings))
    worded = not any(map(str.isdigit, "".join(cells.values))) or (doubtful and cells.shape == CellShape.TEXT)
    in_words = holds in ("text", "days", "position") or column.key in RHYTHM_KEYS
    return in_words or not worded or not (doubtful or column.rank >= PREFIXED)


def stands_beside_the_rest(table: Table, column: Column) -> bool:
    """Words such as "Pickup" and "Release" head all sorts of columns, so they are judged after the other keys."""
    cells = table.profile(column.position)
    unit = column.unit or cells.unit
    if not cells.texts or column.position in table.understood:
        return not cells.texts and column.rank == 0
    sure = column.header == column.key
    if column.key == "pickup_from":
        # Some row must be where a shipment starts.
        naming = table.positions("id", "name") + ([table.join.place_id] if table.join else [])
        names = Directory(text for at in naming for text in table.profile(at).texts)
        named = any(map(names.matches, cells.values)) or not naming
        return sure or (named and (len(cells.texts) < len(table.rows) or column.rank == 0))
    if column.key == "pickup":
        kinds = [c.kind or kind_of_load(table, c.position) for c in _deliveries(table)]
        kind = unit.kind if unit else column.kind
        plain = len(words_of(column.header.replace("ick up", "ickup"))) == 1 and not table.findings.trust
        no_load = unit.kind not in LOAD_KINDS if unit else plain and (cells.codes or {*cells.numbers} in ({1}, {0, 1}))
        return not no_load and any(None in (kind, other) or kind == other for other in kinds)
    if column.key == "release":
        # Orders have release numbers too.
        timed = cells.shape != CellShape.NUMBER or bool(unit) or sure
        return timed and all(other.position != column.position for other in table.all(*HOUR_KEYS))
    # "Trips" may count those driven. Without further trips, a loading time or place is that of the first.
    limits = [other for other in table.readings if other.key == "max_trips"]
    return column.rank == 0 or any(c.rank <= 0 or TRIP_LIMIT_WORDS.intersection(words_of(c.header)) for c in limits)


def _deliveries(table: Table) -> list[Column]:
    pickups = {column.position for column in table.readings if column.key == "pickup"}
    loads = ("demand", "daily_demand", "initial_inventory")
    found = [c for c in (*table.readings, *table.columns) if c.key in loads and c.position not in pickups]
    return found + [Column("", "demand", 0, position=at) for at in table.free() if is_delivery(table, at)]


def _is_no_label(table: Table, column: Column, cells: Profile, other_keys: set[str]) -> bool:
    if "count" in other_keys and cells.whole:
        beside = _labels_beside(table, column)
        kinds = any(label.unique and not all(text[-1].isdigit() for text in label.texts) for label in beside)
        if column.key != "id":
            return bool(beside)
        counts = (kinds and max(cells.numbers) < _SMALL) or not cells.unique
        return counts and not _numbers_the_rows(table, column, cells, True)
    if column.key == "id" and table.role != "vehicles" and cells.whole and max(cells.numbers) < _SMALL:
        # A customer's number may repeat on orders to one address.
        located = [column.position, *(other.position for other in table.readings if other.key in POSITION_KEYS)]
        addresses = {str([row.cells[at] for at in located]) for row in table.rows if row.cells[located[0]] is not None}
        return len(addresses) > len(cells.values)
    return False


def _numbers_the_rows(table: Table, column: Column, cells: Profile, may_be_id: bool) -> bool:
    """1, 2, 3 beside plates, or under a header such as "Number" that can mean either."""
    if not (cells.whole and max(cells.numbers) > 1):
        return False
    plates = any(other.key == "plate" and table.filled(other) for other in table.readings)
    if column.rank > 0:
        plates |= any(table.profile(position).all_are(CellShape.PLATE) for position in range(len(table.labels)))
    if not may_be_id:
        return plates and cells.serial
    repeated_kinds = any(not label.unique for label in _labels_beside(table, column))
    return plates or (cells.serial and (len(cells.numbers) > 2 or repeated_kinds))


def _labels_beside(table: Table, column: Column) -> list[Profile]:
    labels = (other for other in table.readings if other.key in LABEL_KEYS and other.position != column.position)
    return [table.profile(other.position) for other in labels if table.filled(other)]
