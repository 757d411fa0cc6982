"""Where a pricer's states and levels lie in the flat tables of completion.py, and the arcs between those cells."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.arcs.cells import cell_tree
from routebound.bounds.lagrangian.completion import ENTRY, LevelGraph
from routebound.bounds.lagrangian.ng_graph import NgStates
from routebound.bounds.relaxation.data import BoundData
from routebound.jit.lanes import LANES

_CACHE_LINE_BYTES = 64
_BLOCK_BITS = LANES.bit_length() - 1
# Tables grow a little with each round, so a new one gets this much room to spare.
_GROWTH = 1.5
# About the seconds of a soft pass and its flows: at least, and for each arc in each block of levels.
_PASS_SECONDS = 2e-4
_SECONDS_PER_ARC_BLOCK = 6e-9
# Settling a state takes as long as so many arcs, and a light customer is settled about so many times.
_ARCS_PER_STATE = 3
_LIGHT_SWEEPS = 3


class Workspace:
    """What all pricers of a problem share: the tree of its customers, and room for tables, which they use in turn."""

    def __init__(self, data: BoundData) -> None:
        self.tree = cell_tree(data.travel, data.places)
        self._value = self._mass = np.zeros(0, np.float32)
        self._states = 0

    def tables(self, states: int, blocks: int) -> tuple[np.ndarray, np.ndarray]:
        """One of values and one of mass."""
        size = ENTRY * states * (blocks + 1)
        if size > len(self._value):
            self._value = _aligned_zeros(int(_GROWTH * size))
            self._mass = _aligned_zeros(int(_GROWTH * size))
        elif states != self._states:
            self._mass[:size] = 0.0
        self._states = states
        return self._value[:size], self._mass[:size]


def _aligned_zeros(size: int) -> np.ndarray:
    """Starting on a cache line, as each entry then does."""
    room = np.zeros(size + ENTRY, np.float32)
    return room[-room.ctypes.data % _CACHE_LINE_BYTES // room.itemsize :]


class Tolls(NamedTuple):
    """As in `LevelGraph`."""

    toll: np.ndarray
    toll_row: np.ndarray
    blocks: np.ndarray
    waits: bool


class TableLayout:
    """`usable` and `rise` are by arc in use."""

    def __init__(self, states: NgStates, usable: np.ndarray, rise: np.ndarray, tolls: Tolls) -> None:
        self._states = states
        self._usable = usable
        self._rise = rise
        self._tolls = tolls
        self._blocks = tolls.blocks
        self._size = len(tolls.blocks)
        self.state_count = int(states.first_state[-1])
        self.block_count = tolls.toll.shape[1] // LANES
        self._limit_cells = self._cells_beside_blocks()

    def cells_of(self, state: np.ndarray, level: np.ndarray) -> np.ndarray:
        """A level beyond a node's blocks has the cell that stands for all such."""
        return self._offsets(state, LANES + level).clip(*self._limit_cells[state].T)

    def graph(self, tails: np.ndarray, heads: np.ndarray, shared_rise: np.ndarray, numbers: np.ndarray) -> LevelGraph:
        """The arcs that have memory, and then these shared ones, sorted by tail. Its costs are yet to be given."""
        states = self._states
        kept = self._usable[states.arc]
        remembering = states.arc[kept]
        state_starts = np.append(0, np.cumsum(kept))[states.starts]
        shared_starts = len(remembering) + np.searchsorted(tails, np.arange(1, self._size + 1))
        targets = np.append(states.target[kept], states.first_state[heads])

        # Short arcs rise by less than a block.
        short_remembering = np.flatnonzero(self._usable & states.remembers & (self._rise < LANES))
        is_short = (shared_rise < LANES) & (heads < self._size)
        short_tails = np.append(tails[is_short], states.tails[short_remembering])
        short_heads = np.append(heads[is_short], states.heads[short_remembering])
        least_rise = np.full(self._size, LANES)
        np.minimum.at(least_rise, short_tails, np.append(shared_rise[is_short], self._rise[short_remembering]))
        to_light = np.flatnonzero(least_rise[short_heads] < LANES)
        to_light = to_light[np.argsort(short_tails[to_light], kind="stable")]
        return LevelGraph(
            first_state=states.first_state,
            starts=np.concatenate([state_starts, shared_starts]),
            offset=self._offsets(targets, np.append(self._rise[remembering], shared_rise)),
            cells=self._limit_cells[targets],
            cost=np.zeros(0, np.float32),
            number=np.concatenate([remembering, numbers]),
            order=np.argsort(-least_rise, kind="stable"),
            first_light=int((least_rise == LANES).sum()),
            short_starts=np.searchsorted(short_tails[to_light], np.arange(self._size + 1)),
            short_heads=short_heads[to_light],
            coldness=1.0,
            **self._tolls._asdict(),
        )

    def _cells_beside_blocks(self) -> np.ndarray:
        """[state, 2]: its entries in the blocks just before and just after its node's own."""
        at_depot = [[0, self.block_count - 2]]
        blocks = np.repeat(np.append(self._blocks, at_depot, axis=0), np.diff(self._states.first_state), axis=0)
        # A table has one layer before its first block.
        layers = np.add(blocks, [0, 2])
        return (ENTRY * (layers * self.state_count + np.arange(self.state_count)[:, None])).astype(np.int32)

    def _offsets(self, state: np.ndarray, rise: np.ndarray) -> np.ndarray:
        layer = ENTRY * np.int64(self.state_count)
        return ((rise >> _BLOCK_BITS) * layer + ENTRY * state + (rise & LANES - 1)).astype(np.int32)


def pass_seconds(graph: LevelGraph) -> float:
    """About the seconds of one soft pass and its flows."""
    first_state = graph.first_state[:-1]
    remembering = np.diff(graph.starts[first_state])
    shared = np.diff(graph.starts[graph.first_state[-1] :])
    arcs = remembering + shared + _ARCS_PER_STATE * np.diff(first_state)
    arcs[graph.order[graph.first_light :]] *= _LIGHT_SWEEPS
    blocks = (np.diff(graph.blocks).ravel() + 1).clip(min=0)
    return _PASS_SECONDS + _SECONDS_PER_ARC_BLOCK * float(arcs @ blocks)
