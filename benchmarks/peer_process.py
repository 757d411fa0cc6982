"""Hand a benchmark problem to a peer solver in a process of its own, in the whole numbers that peers need."""

import pickle
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from routebound import Plan, Problem
from routebound.core.problem.plan import Tour, plan_of
from routebound.evaluation.arrays import fleet_of, sites_of
from routebound.evaluation.travel import travel_of

PEERS = ("pyvrp", "ortools", "vroom")
NO_LIMIT = 2**31 - 1


def peer_plan(problem: Problem, peer: str, seconds: float, seed: int, python: str) -> tuple[Plan, float]:
    """The peer's plan, and the seconds it took."""
    script = Path(__file__).parent / "peers" / f"run_{peer}.py"
    with tempfile.TemporaryDirectory() as folder:
        question, answer = Path(folder, "question"), Path(folder, "answer")
        question.write_bytes(pickle.dumps(_in_whole_numbers(problem) | {"seconds": seconds, "seed": seed}))
        subprocess.run([python, script, question, answer], check=True)
        routes, spent = pickle.loads(answer.read_bytes())
    return plan_of(problem, [Tour(vehicle, tuple(stops)) for vehicle, stops in routes]), spent


def _in_whole_numbers(problem: Problem) -> dict:
    """Scaled as PyVRP's reader scales the same files. Times round up, so that a peer's plan stays on time."""
    sites, fleet, travel = sites_of(problem), fleet_of(problem), travel_of(problem)
    if problem.days or problem.has_soft_windows or sites.windows.shape[1] > 1 or (fleet.pace != 1).any():
        raise SystemExit(f"{problem.name} has rules that the peers are not set up for")
    scale = {"round": 1, "dimacs": 10, "none": 1000}[problem.rounding]
    rates = fleet.distance_cost
    money = next((factor for factor in (1, 10, 100) if np.allclose(factor * rates, np.round(factor * rates))), 1000)

    def whole(values: np.ndarray, factor: float = scale) -> list:
        return np.where(np.isfinite(values), np.round(values * factor), NO_LIMIT).astype(np.int64).tolist()

    return {
        "no_limit": NO_LIMIT,
        "depots": sites.depots,
        "points": travel.points[:, :2].tolist(),
        "distance": whole(travel.distance),
        "duration": np.ceil(travel.duration * scale - 1e-6).astype(np.int64).tolist(),
        "demand": whole(sites.demand),
        "service": whole(sites.service),
        "windows": whole(sites.windows[:, 0]),
        "prize": [None if np.isinf(cost) else round(cost * scale * money) for cost in sites.skip_cost],
        "vehicles": [
            {
                "count": int(fleet.size[kind]),
                "depot": int(fleet.depot[kind]),
                "capacity": whole(fleet.capacity[kind]),
                "fixed_cost": whole(fleet.fixed_cost[kind], scale * money),
                "rate": whole(fleet.distance_cost[kind], money),
                "allowed": fleet.allowed[kind].tolist(),
            }
            | {key: whole(getattr(fleet, key)[kind]) for key in ("opens", "closes", "max_duration")}
            for kind in range(len(fleet.size))
        ],
    }
