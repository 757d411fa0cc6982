"""Plain text for a terminal: safe names and aligned columns."""

import re
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

# Control codes, line breaks, marks that reverse the direction of text, and halves of characters.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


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
