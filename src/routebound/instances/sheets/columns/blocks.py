"""Several tables on one sheet: below each other, or side by side."""

import itertools
import re
from typing import Any, NamedTuple

from routebound.core.errors import InputError
from routebound.instances.sheets.cells.shapes import is_value
from routebound.instances.sheets.cells.values import letters, shown
from routebound.instances.sheets.columns.headers import known_headers
from routebound.instances.sheets.files.grids import Grid, filled_cells

_TITLE_ROWS = 2  # that may stand between a gap and a header


class Block(NamedTuple):
    """Rows and columns, from 0."""

    rows: range
    columns: range

    def __str__(self) -> str:
        return f"{letters(self.columns[0])}{self.rows.start + 1}:{letters(self.columns[-1])}{self.rows.stop}"


def stacked_blocks(grid: Grid) -> list[Block]:
    """A block starts after a gap, at a header that is not the one above."""
    runs = _runs([bool(filled_cells(row)) for row in grid.rows])
    starts = [run.start for run in runs[:1]]
    above: list[list[Any]] = []
    for before, run in zip([None, *runs], runs, strict=False):
        wide = [grid.rows[index] for index in run if filled_cells(grid.rows[index]) > 1]
        if len(above) > 1 and len(wide) > 1 and wide[0] not in above[: _TITLE_ROWS + 1] and _heads(wide, above[-1]):
            is_title = before and all(filled_cells(grid.rows[index]) == 1 for index in before)
            starts.append(before.start if before and is_title else run.start)
            above = []
        above += wide
    columns = range(max(map(len, grid.rows), default=0))
    return [Block(range(start, stop), columns) for start, stop in itertools.pairwise([*starts, len(grid.rows)])]


def blocks_of(grid: Grid) -> list[Block]:
    """Those below each other, and then their parts on either side of an empty column."""
    stacked = stacked_blocks(grid)
    pieces = []
    for block in stacked:
        used = {at for index in block.rows for at, cell in enumerate(grid.rows[index]) if cell is not None}
        wide = [run for run in _runs([at in used for at in block.columns]) if len(run) > 1]
        pieces += [Block(block.rows, columns) for columns in wide if len(wide) > 1]
    return stacked + pieces


def cropped(grid: Grid, block: str) -> Grid:
    """Only that block, by its number or as "A9:D20". The rest is blank, so that rows and columns keep their names."""
    if block.isdigit():
        if int(block) > len(blocks := blocks_of(grid)):
            raise InputError(f"{grid.where}: has no block {block}; it has {len(blocks)}")
        block = str(blocks[int(block) - 1])
    left, top, right, bottom = re.findall(r"([A-Z]+)(\d*):?([A-Z]+)(\d*)", block)[0]
    rows = range(int(top or 1) - 1, int(bottom or len(grid.rows)))
    first, last = (sum((ord(c) - 64) * 26**n for n, c in enumerate(reversed(name))) for name in (left, right))
    kept = [
        [None] * min(first - 1, len(row)) + row[first - 1 : last] if index in rows else []
        for index, row in enumerate(grid.rows)
    ]
    return grid._replace(rows=kept)


def _heads(rows: list[list[Any]], before: list[Any]) -> bool:
    """Words only, which are known headers or stand between rows of figures."""
    between_figures = all(sum(map(is_value, row)) > 1 for row in (before, rows[1]))
    return not any(map(is_value, rows[0])) and (between_figures or known_headers(list(map(shown, rows[0]))) > 1)


def _runs(filled: list[bool]) -> list[range]:
    groups = (list(group) for kept, group in itertools.groupby(range(len(filled)), filled.__getitem__) if kept)
    return [range(group[0], group[-1] + 1) for group in groups]
