"""The options that settle a doubt about a column, written so that they work as they stand."""

from routebound.instances.sheets.cells.values import folded, letters
from routebound.instances.sheets.columns.choices import aimed, as_typed, position_of
from routebound.instances.sheets.columns.headers import Column
from routebound.instances.sheets.columns.table import Table


def column_option(table: Table, key: str, *positions: int) -> str:
    """Several positions make a sum."""
    headers = " + ".join(reference(table, position) for position in positions)
    return as_typed("--column", f"{_aim(table, positions[0])}{key}={headers}")


def ignore_option(table: Table, position: int) -> str:
    return as_typed("--ignore", _aim(table, position) + reference(table, position))


def where_option(table: Table, position: int, value: str) -> str:
    return as_typed("--where", f"{_aim(table, position)}{reference(table, position)}={value}")


def key_of(table: Table, column: Column) -> str:
    """The key that names this column and no other."""
    if column.option:
        return aimed(column.option)[1]
    kinds = {other.kind for other in table.all(column.key)}
    words = column.key, column.day, len(kinds) > 1 and column.kind, column.number > 1 and str(column.number)
    return " ".join(word for word in words if isinstance(word, str))


def reference(table: Table, position: int) -> str:
    """A column's header, or its letter where the header would not find it or cannot be typed."""
    source, own = table.source(position)
    label = table.labels[position]
    typable = label.isprintable() and "=" not in label and not label.startswith("-") and aimed(label)[0] is None
    return label if typable and position_of(label, source.labels) == own else f"column {letters(own)}"


def _aim(table: Table, position: int) -> str:
    """The table's name, where the option would otherwise reach another table too."""
    source, header = table.source(position)[0], reference(table, position)
    tables = {table, *table.neighbours.values()}
    found = (
        each.source(at)[0] for each in tables for at, label in enumerate(each.labels) if _stem(label) == _stem(header)
    )
    return "" if set(found) == {source} else f"{source.name}."


def _stem(label: str) -> str:
    return folded(label).partition(" (")[0]
