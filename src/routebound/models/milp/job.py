"""What the parent and the solving child say to each other."""

import math
from typing import Literal, NamedTuple

import numpy as np

Status = Literal["optimal", "infeasible", "stopped"]
DIED = "its process ended, perhaps for lack of memory"

# HiGHS's settings for finding better solutions than a given one.
IMPROVING = {
    "presolve": "on",
    "mip_heuristic_effort": 0.3,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}


class Program(NamedTuple):
    """Minimise `cost` . x + `offset`. Row r has the entries `starts[r]:starts[r + 1]` of `columns` and `entries`."""

    cost: np.ndarray
    offset: float
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray
    starts: np.ndarray
    columns: np.ndarray
    entries: np.ndarray


class Job(NamedTuple):
    """`start` has a value for some integer columns and NaN elsewhere. An `improving` job wants no proof."""

    program: Program
    solver: str
    start: np.ndarray | None
    seconds: float
    nodes: int | None
    gap: float
    seed: int
    improving: bool = False


class Report(NamedTuple):
    """A better solution, a better bound, or both. The last report of a job has a `status` or an `error`."""

    values: np.ndarray | None = None
    bound: float = -math.inf
    status: Status | None = None
    error: str | None = None

    @property
    def is_last(self) -> bool:
        return self.status is not None or self.error is not None
