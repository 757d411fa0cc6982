"""Plain text: safe names, aligned columns, and lists that are cut short."""

import re
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

# Control codes, line breaks, marks that reverse the direction of text, and halves of characters.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_CONTROL_CODES = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def without_control_codes(text: str) -> str:
    """Neither XML nor iCalendar can hold them. Tabs and line feeds stay."""
    return _CONTROL_CODES.sub(" ", text)


def printable(text: str) -> str:
    """One line on which nothing can move the cursor or pass for another line."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def columns(rows: Iterable[Sequence[str]], align: str, indent: int = 2) -> list[str]:
    """`align` has a < or a > for each column. A column with nothing under its heading is left out."""
    cells = [[printable(cell) for cell in row] for row in rows]
    shown = [
        (at, max(map(cell_len, column)))
        for at, column in enumerate(zip(*cells, strict=True))
        if any(column[1:] or column)
    ]

    def padded(cell: str, at: int, width: int) -> str:
        space = " " * (width - cell_len(cell))
        return cell + space if align[at] == "<" else space + cell

    return [(" " * indent + "  ".join(padded(row[at], at, width) for at, width in shown)).rstrip() for row in cells]


def titled_list(title: str, lines: Sequence[str], most: int | None, heading: Sequence[str] = ()) -> list[str]:
    shown = lines[:most]
    rest = [f"  ... and {len(lines) - len(shown):,} more; --full shows all"] if len(shown) < len(lines) else []
    return [title, *heading, *shown, *rest] if lines else []


def titled_table(
    title: str, heading: Sequence[str], rows: Sequence[Sequence[str]], align: str, most: int | None
) -> list[str]:
    lines = columns([heading, *rows], align)
    return titled_list(title, lines[1:], most, lines[:1])
