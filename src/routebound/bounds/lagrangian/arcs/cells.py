"""A k-d tree over the customers, by which a search for cheap arcs passes over whole cells of them."""

from typing import NamedTuple

import numpy as np

from routebound.evaluation.travel import Travel

_LEAF_SIZE = 8
_AXES = 3


class CellTree(NamedTuple):
    """Cell 1 is the root, and cell c has the halves 2c and 2c + 1. The second half of all cells are the leaves."""

    order: np.ndarray  # the customers, leaf by leaf
    starts: np.ndarray  # [leaf + 1], in `order`
    low: np.ndarray  # [cell, axis]: the corners of a box around its customers
    high: np.ndarray


def cell_tree(travel: Travel, places: np.ndarray) -> CellTree:
    points = _landmark_distances(travel, places) if travel.dense else travel.points[places]
    size = len(places)
    order = np.arange(size)
    starts = np.array([0, size])
    while size > _LEAF_SIZE * (len(starts) - 1):
        cell = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        widths = np.maximum.reduceat(points[order], starts[:-1]) - np.minimum.reduceat(points[order], starts[:-1])
        order = order[np.lexsort((points[order, widths.argmax(axis=1)[cell]], cell))]
        starts = np.sort(np.append(starts, (starts[:-1] + starts[1:]) // 2))
    tree = CellTree(order, starts, points, points)
    return tree._replace(low=least_by_cell(tree, points), high=-least_by_cell(tree, -points))


def least_by_cell(tree: CellTree, values: np.ndarray) -> np.ndarray:
    """[cell, ...] from values by customer. There is no cell 0, so that row means nothing."""
    leaves = len(tree.starts) - 1
    least = np.zeros((2 * leaves, *values.shape[1:]), values.dtype)
    least[leaves:] = values[tree.order[tree.starts[:-1]]]
    for member in range(1, _LEAF_SIZE):
        members = tree.order[np.minimum(tree.starts[:-1] + member, tree.starts[1:] - 1)]
        np.minimum(least[leaves:], values[members], out=least[leaves:])
    while leaves > 1:
        least[leaves // 2 : leaves] = np.minimum(least[leaves : 2 * leaves : 2], least[leaves + 1 : 2 * leaves : 2])
        leaves //= 2
    return least


def _landmark_distances(travel: Travel, places: np.ndarray) -> np.ndarray:
    """Stand-ins for coordinates, which a matrix may lack: the distances from a few customers that lie far apart."""
    matrix = travel.distance[0]
    columns = []
    nearest = np.nan_to_num(matrix[0, places], posinf=0.0)
    for _ in range(_AXES):
        columns.append(np.nan_to_num(matrix[places[nearest.argmax()], places], posinf=0.0))
        nearest = np.minimum(nearest, columns[-1])
    return np.column_stack(columns)
