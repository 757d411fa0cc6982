"""Number the customers so that neighbours on the map are neighbours in memory, which the processor's cache rewards."""

import numpy as np


def by_neighbourhood(nearest: np.ndarray, depots: int) -> np.ndarray:
    """The places in the order of a depth-first search of `nearest`, which is [place, rank]. Depots stay first."""
    nearby, waiting = nearest[:, ::-1].tolist(), list(range(depots, len(nearest)))
    order = dict.fromkeys(range(depots))
    while waiting:
        if (place := waiting.pop()) not in order:
            order[place] = None
            waiting += nearby[place]
    return np.array(list(order))
