"""Kernels compile and run whatever state their cache or numba's private classes are in."""

import os
import resource
import subprocess
import sys

import numpy as np
import pytest

from routebound.jit.kernels import lean_kernel
from routebound.jit.rng import random_state, uniform, uniforms

EVALUATE = """
import routebound
from routebound.evaluation.data import ProblemData
from routebound.evaluation.route_cost import feasible_cost
from routebound.jit import inner_kernels

problem = routebound.Problem(
    depots=[{"id": "d", "x": 0, "y": 0}], customers=[{"id": "a", "x": 3, "y": 4}], vehicles=[{"id": "van"}]
)
print(feasible_cost(ProblemData(problem).route_data(), 0, [1]), inner_kernels.register_inner.__name__)
"""
TRACE = """
import numpy as np
from routebound.bounds.branch_and_price.columns import _count_pairs as kernel

pairs = np.zeros((1, 1))
kernel(np.zeros(2, int), np.arange(2), np.ones(2, int), np.ones(2, int), pairs)
print(pairs.sum(), sum(kernel.stats.cache_hits.values()))
"""


def output(code, cache, **options):
    environment = os.environ | {"ROUTEBOUND_CACHE": str(cache)}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_damaged_cache_is_rebuilt(tmp_path):
    assert output(TRACE, tmp_path) == ["1.0", "0"]
    damages = {"*.nbi": lambda whole: whole[:100], "*.nbc": lambda whole: whole[:500] + bytes(300) + whole[800:]}
    for pattern, damaged in damages.items():
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(damaged(file.read_bytes()))
        assert output(TRACE, tmp_path) == ["1.0", "0"]
    assert output(TRACE, tmp_path) == ["1.0", "1"]


def test_a_cache_that_cannot_be_written_is_bypassed(tmp_path):
    assert (
        output(TRACE, tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))[0] == "1.0"
    )
    (tmp_path / "file").touch()
    assert output(TRACE, tmp_path / "file")[0] == "1.0"


@pytest.mark.parametrize(
    ("change", "way"),
    [
        ("import sys; sys.modules['routebound.jit.linked_kernels'] = None", "_register_plain"),
        ("import numba; numba.__version__ = '9.0.0'", "register_linked"),
    ],
    ids=["classes missing", "untested version"],
)
def test_another_numba_gives_the_same_answer(tmp_path, change, way):
    assert output(change + EVALUATE, tmp_path) == ["10.0", way]


@lean_kernel
def draw(state, numbers):
    for k in range(len(numbers)):
        numbers[k] = uniform(state)


def test_python_and_kernels_draw_from_one_sequence():
    compiled, state = np.empty(9), random_state(3)
    draw(random_state(3), compiled)
    assert [*uniforms(state, 4), *uniforms(state, 5)] == compiled.tolist()
