"""A filled table as rows of [customer, level], which is how a scan of all arcs reads it."""

import math

import numpy as np

from routebound.bounds.lagrangian.completion import HIGHEST_VALUE, NEVER, LevelGraph, copy_by_customer
from routebound.bounds.lagrangian.layout import Workspace
from routebound.jit.lanes import LANES


def onward_costs(graph: LevelGraph, workspace: Workspace) -> np.ndarray:
    """What it costs to get home after arriving with an empty memory."""
    return _by_customer(graph, workspace, workspace.tables(graph)[0], highest=False, rest=NEVER)


def prefix_to_beat(graph: LevelGraph, workspace: Workspace) -> np.ndarray:
    """A way on of cost c beats that of some state just if this plus c is below 0."""
    prefix = _by_customer(graph, workspace, workspace.tables(graph)[0], highest=True, rest=NEVER)
    own = prefix[:, : graph.levels]
    np.negative(np.minimum(own, HIGHEST_VALUE, out=own), out=own)
    if len(graph.toll):
        own += graph.toll.reshape(-1, graph.levels + 1)[:-1, :-1]
    return prefix


def prefix_of_flows(graph: LevelGraph, workspace: Workspace) -> np.ndarray:
    """A way on of cost c would draw a flow of 2 ** -(this + c). It takes the bits that the flows have left."""
    mass = workspace.tables(graph)[1]
    prefix = -_by_customer(graph, workspace, mass, highest=True, rest=-NEVER)
    mass.fill(0.0)
    return prefix


def largest_real(rows: np.ndarray) -> float:
    magnitudes = np.abs(rows)
    return float(magnitudes.max(where=magnitudes < HIGHEST_VALUE / 2, initial=0.0))


def _by_customer(graph: LevelGraph, workspace: Workspace, table: np.ndarray, highest: bool, rest: float) -> np.ndarray:
    """With a block more, which is filled with `rest`."""
    order = workspace.tree.order
    rows = np.full((len(order), (math.ceil(graph.levels / LANES) + 1) * LANES), rest, np.float32)
    copy_by_customer(graph, table, order, highest, rows)
    return rows
