"""Where a pricer's states lie in the tables of completion.py, and the arcs between their cells."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.arcs.cells import cell_tree
from routebound.bounds.lagrangian.completion import NEVER, NO_ARC, LevelGraph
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
    count: int
    toll: np.ndarray  # [node, level + 1], as in `LevelGraph`; no rows on levels of load
    open: np.ndarray  # [customer, (first, last)]


class PricedArcs(NamedTuple):
    tails: np.ndarray
    heads: np.ndarray
    rise: np.ndarray
    cost: np.ndarray

    def only(self, kept: np.ndarray) -> "PricedArcs":
        return PricedArcs(*(column[kept] for column in self))

    def joined(self, more: "PricedArcs") -> "PricedArcs":
        return PricedArcs(*map(np.concatenate, zip(self, more, strict=True)))


def level_graph(states: NgStates, arcs: PricedArcs, levels: Levels, neighbourhood: np.ndarray) -> LevelGraph:
    """`arcs` are those in use, and then any more that all states share."""
    size = len(neighbourhood)
    state_count = states.first_state[size]
    customer_of_state = np.repeat(np.arange(size), np.diff(states.first_state)[:size])
    usable = (arcs.cost < NEVER / 2) & (arcs.tails < size)
    remembering = usable[states.arc]
    usable[: len(states.tails)] &= ~states.remembers
    shared = np.flatnonzero(usable)

    # Here the rows are numbered as the states, then the depot, then the shared rows.
    shared_row = state_count + 1 + np.arange(size)
    state_of_transition = np.repeat(np.arange(len(states.starts) - 1), np.diff(states.starts))
    tails = np.concatenate([np.arange(state_count), state_of_transition[remembering], shared_row[arcs.tails[shared]]])
    heads = np.concatenate(
        [shared_row[customer_of_state], states.target[remembering], states.first_state[arcs.heads[shared]]]
    )
    numbers = np.concatenate([np.full(state_count, NO_ARC), states.arc[remembering], shared])
    degree = np.bincount(tails, minlength=state_count + 1 + size)

    parts = levels.open * _WINDOW_PARTS // levels.count
    kind = (parts[:, 0] * (_WINDOW_PARTS + 1) + parts[:, 1]) * size + neighbourhood
    first_state_row = LANES + _whole_chunks(size)
    rows = first_state_row + _whole_chunks(state_count)
    row = np.zeros(len(degree), np.int64)
    row[shared_row[_in_order(kind, degree[shared_row])]] = LANES + np.arange(size)
    row[_in_order(kind[customer_of_state], degree[:state_count])] = first_state_row + np.arange(state_count)
    node = np.full(rows, size)
    node[row] = np.concatenate([customer_of_state, [size], np.arange(size)])
    widths = np.zeros(rows, np.int64)
    widths[row] = degree
    starts = LANES * np.append(0, np.cumsum(widths.reshape(-1, LANES).max(axis=1)))

    by_tail = np.argsort(tails, kind="stable")
    rank = np.empty_like(by_tail)
    rank[by_tail] = np.arange(len(tails)) - np.repeat(np.cumsum(degree) - degree, degree)
    lane = row[tails] % LANES
    place = starts[row[tails] // LANES] + LANES * rank + lane
    # Each lane has a depot of its own, so that their flows home need not wait for each other.
    offset = np.tile(np.arange(LANES, dtype=np.uint32), starts[-1] // LANES)
    offset[place] = np.append(arcs.rise, 0)[numbers] * rows + np.where(heads == state_count, lane, row[heads])
    number = np.full(starts[-1], NO_ARC, np.int32)
    number[place] = numbers
    cost = np.full(starts[-1], NEVER, np.float32)
    cost[place] = np.append(arcs.cost, 0.0)[numbers]
    first, last = np.vstack([levels.open, [levels.count, -1]])[node].T.reshape(2, -1, LANES)
    return LevelGraph(
        starts=starts,
        first_state_chunk=first_state_row // LANES,
        open_levels=np.column_stack([first.min(axis=1), last.max(axis=1)]),
        offset=offset,
        cost=cost,
        number=number,
        first_state=states.first_state,
        row_of_state=row[: state_count + 1],
        toll=levels.toll.ravel(),
        toll_start=(node * (levels.count + 1)).astype(np.uint32),
        levels=levels.count,
        coldness=1.0,
    )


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
