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


def only_vehicle(data: dict, peer: str) -> dict:
    """For a peer that knows one depot, one vehicle type with one capacity, and no further rules for either."""
    vehicle, *others = data["vehicles"]
    has_rules = vehicle["max_reloads"] or vehicle["wage"] or vehicle["breaks"] or not all(vehicle["allowed"])
    has_rules = has_rules or vehicle["max_duration"] < data["no_limit"] or len(vehicle["capacity"]) > 1
    has_extras = any(data["release"]) or any(map(any, data["pickup"])) or any(data["prize"])
    if others or data["depots"] > 1 or has_rules or has_extras:
        raise SystemExit(f"this problem has rules that {peer} is not set up for")
    return vehicle
