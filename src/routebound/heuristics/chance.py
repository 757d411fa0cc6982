"""Random numbers for kernels. The state is passed in, so that each worker has its own and runs repeat."""

import numpy as np

from routebound.core.compiled import inline


def random_state(seed: int, stream: int = 0) -> np.ndarray:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


@inline
def uniform(state: np.ndarray) -> float:
    """A number in [0, 1), by SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def below(state: np.ndarray, limit: int) -> int:
    """A whole number in [0, limit)."""
    return int(uniform(state) * limit)
