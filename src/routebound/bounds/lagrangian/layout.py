"""Where a pricer's states lie in the tables of completion.py, and the arcs between their cells."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.arcs.cells import cell_tree
from routebound.bounds.lagrangian.completion import NEVER, NO_ARC, POSSIBLE, LevelGraph
from routebound.bounds.lagrangian.ng_graph import NgStates
from routebound.bounds.relaxation.data import BoundData
from routebound.jit.lanes import LANES

# Tables grow a little with each round, so a new one gets this much room to spare.
_GROWTH = 1.5
# Rows lie together whose windows open and close in the same of so many parts of the levels, and then those of so many
# neighbours. Among those, they go by their number of arcs, so that few lanes are idle.
_WINDOW_PARTS = 12
_NEIGHBOURS = 128
# About the seconds of a soft pass and its flows: at least, for each row at each level, and for each arc.
_PASS_SECONDS = 2e-4
_SECONDS_PER_CELL = 1e-9
_SECONDS_PER_ARC = 2e-9


class Workspace:
    """What all pricers of a problem share: the tree of its customers, and room for tables, which they use in turn."""

    def __init__(self, data: BoundData) -> None:
        self.tree = cell_tree(data.travel, data.places)
        self.neighbourhood = np.argsort(self.tree.order) // _NEIGHBOURS
        self._value = self._mass = np.zeros(0, np.float32)

    def tables(self, graph: LevelGraph) -> tuple[np.ndarray, np.ndarray]:
        """One of values, and one of mass, which must be left all 0."""
        size = len(graph.toll_start) * graph.levels + 1
        if size > len(self._value):
            self._value = np.zeros(int(_GROWTH * size), np.float32)
            self._mass = np.zeros(int(_GROWTH * size), np.float32)
        return self._value[:size], self._mass[:size]


class Levels(NamedTuple):
    size: int
    toll: np.ndarray  # [node, level + 1], as in `LevelGraph`; no rows on levels of load
    open: np.ndarray  # [customer, (first, last)]


class PricedArcs(NamedTuple):
    tails: np.ndarray
    heads: np.ndarray
    rise: np.ndarray
    cost: np.ndarray

    def joined(self, more: "PricedArcs") -> "PricedArcs":
        return PricedArcs(*map(np.concatenate, zip(self, more, strict=True)))


class _Links(NamedTuple):
    """Arcs between rows, and the `owner` of each row: a customer, or the depot."""

    owner: np.ndarray
    is_state: np.ndarray  # [row]
    tails: np.ndarray
    heads: np.ndarray
    numbers: np.ndarray


def level_graph(states: NgStates, arcs: PricedArcs, levels: Levels, neighbourhood: np.ndarray) -> LevelGraph:
    """`arcs` are those in use, and then any more that all states share."""
    size = len(neighbourhood)
    links = _links(states, arcs)
    degree = np.bincount(links.tails, minlength=len(links.owner))
    row, first_state_row, rows = _rows(links, degree, levels, neighbourhood)
    node = np.full(rows, size)
    node[row] = links.owner
    widths = np.zeros(rows, np.int64)
    widths[row] = degree
    starts = LANES * np.append(0, np.cumsum(widths.reshape(-1, LANES).max(axis=1)))

    rank = np.empty_like(links.tails)
    rank[np.argsort(links.tails, kind="stable")] = _ranks(degree)
    chunk, lane = np.divmod(row[links.tails], LANES)
    place = starts[chunk] + LANES * rank + lane
    # Each lane has a depot of its own, so that their flows home need not wait for each other.
    offset = np.tile(np.arange(LANES, dtype=np.uint32), starts[-1] // LANES)
    head_row = np.where(links.owner[links.heads] == size, lane, row[links.heads])
    offset[place] = np.append(arcs.rise, 0)[links.numbers] * rows + head_row
    number = np.full(starts[-1], NO_ARC, np.int32)
    number[place] = links.numbers
    cost = np.full(starts[-1], NEVER, np.float32)
    cost[place] = np.append(arcs.cost, 0.0)[links.numbers]
    first, last = np.vstack([levels.open, [levels.size, -1]])[node].T.reshape(2, -1, LANES)
    return LevelGraph(
        starts=starts,
        first_state_chunk=first_state_row // LANES,
        open_levels=np.column_stack([first.min(axis=1), last.max(axis=1)]),
        offset=offset,
        cost=cost,
        number=number,
        first_state=states.first_state,
        row_of_state=row[links.is_state],
        toll=levels.toll.ravel(),
        toll_start=(node * (levels.size + 1)).astype(np.uint32),
        levels=levels.size,
        coldness=1.0,
    )


def _links(states: NgStates, arcs: PricedArcs) -> _Links:
    """The rows are the customers' states, then the depot, then the shared rows."""
    size = len(states.first_state) - 2
    state_count = states.first_state[size]
    owner = np.append(np.repeat(np.arange(size + 1), np.diff(states.first_state)), np.arange(size))
    usable = (arcs.cost < POSSIBLE) & (arcs.tails < size)
    remembering = usable[states.arc]
    usable[: len(states.tails)] &= ~states.remembers
    shared = np.flatnonzero(usable)
    first_shared = state_count + 1
    state_of_transition = np.repeat(np.arange(len(states.starts) - 1), np.diff(states.starts))
    to_shared_rows = (np.arange(state_count), first_shared + owner[:state_count], np.full(state_count, NO_ARC))
    with_memory = (state_of_transition[remembering], states.target[remembering], states.arc[remembering])
    without = (first_shared + arcs.tails[shared], states.first_state[arcs.heads[shared]], shared)
    columns = map(np.concatenate, zip(to_shared_rows, with_memory, without, strict=True))
    return _Links(owner, np.arange(len(owner)) < state_count, *columns)


def _rows(links: _Links, degree: np.ndarray, levels: Levels, neighbourhood: np.ndarray) -> tuple[np.ndarray, int, int]:
    """Where each row goes in a table, where the states begin, and how many rows there are."""
    size = len(neighbourhood)
    opens, closes = levels.open.T * _WINDOW_PARTS // levels.size
    kind = (opens * (_WINDOW_PARTS + 1) + closes) * size + neighbourhood
    shared = np.flatnonzero(~links.is_state & (links.owner < size))
    states = np.flatnonzero(links.is_state)
    first_state_row = LANES + _whole_chunks(len(shared))
    row = np.zeros(len(degree), np.int64)
    for first, members in ((LANES, shared), (first_state_row, states)):
        row[members[_in_order(kind[links.owner[members]], degree[members])]] = first + np.arange(len(members))
    return row, first_state_row, first_state_row + _whole_chunks(len(states))


def _ranks(counts: np.ndarray) -> np.ndarray:
    """From 0 up to each count in turn."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def _whole_chunks(rows: int) -> int:
    return int(-(-rows // LANES) * LANES)


def _in_order(kind: np.ndarray, degree: np.ndarray) -> np.ndarray:
    """By kind, and then by rising and falling degree in turn, so that like rows meet where the kind changes."""
    turn = np.unique(kind, return_inverse=True)[1]
    return np.lexsort((np.where(turn % 2, -degree, degree), turn))


def pass_seconds(graph: LevelGraph) -> float:
    """About the seconds of one soft pass and its flows."""
    levels = (np.diff(graph.open_levels).ravel() + 1).clip(min=0)
    cells = len(graph.toll_start) * graph.levels
    return _PASS_SECONDS + _SECONDS_PER_CELL * cells + _SECONDS_PER_ARC * float(np.diff(graph.starts) @ levels)
