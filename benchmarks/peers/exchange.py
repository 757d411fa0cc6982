"""What each peer's script shares: read the question, write the answer."""

import pickle
import sys
from collections.abc import Callable
from pathlib import Path

Answer = tuple[list[tuple[int, list[int]]], float]


def serve(solve: Callable[[dict], Answer]) -> None:
    """`solve` returns each route's vehicle type and places, and the seconds that solving took."""
    question, answer = map(Path, sys.argv[1:])
    answer.write_bytes(pickle.dumps(solve(pickle.loads(question.read_bytes()))))


def single_vehicles(data: dict) -> list[int]:
    """The type of each vehicle. Without windows, no more of a type than could carry the whole demand twice."""
    total = sum(demand[0] for demand in data["demand"])
    timed = any(closes < data["no_limit"] for _, closes in data["windows"])
    return [
        kind
        for kind, vehicle in enumerate(data["vehicles"])
        for _ in range(min(vehicle["count"], len(data["points"]) if timed else 2 * total // vehicle["capacity"][0] + 2))
    ]
