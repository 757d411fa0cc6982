"""The one random generator of all heuristics, SplitMix64 (Steele, Lea and Flood 2014).

Its state is an array of one number, passed in so that each worker has its own and runs repeat.
"""

from typing import Any

import numpy as np

from routebound.jit.kernels import inline

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)


def random_state(seed: int, stream: int = 0) -> np.ndarray:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


@inline
def mixed(bits: Any) -> Any:
    """The generator's hash of 64 bits."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(state: np.ndarray) -> float:
    """For kernels: a number in [0, 1)."""
    state[0] += _INCREMENT
    return np.int64(mixed(state[0]) >> np.uint64(11)) * 2.0**-53


@inline
def below(state: np.ndarray, limit: int) -> int:
    """For kernels: a whole number in [0, limit)."""
    return int(uniform(state) * limit)


def uniforms(state: np.ndarray, count: int) -> np.ndarray:
    """For Python: the next `count` numbers in [0, 1)."""
    states = state + _INCREMENT * np.arange(count + 1, dtype=np.uint64)
    state[0] = states[-1]
    return (mixed(states[1:]) >> np.uint64(11)) * 2.0**-53


def shuffled(state: np.ndarray, values: np.ndarray) -> np.ndarray:
    return values[np.argsort(uniforms(state, len(values)))]
