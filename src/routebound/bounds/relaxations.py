"""Easier problems whose best plan costs no more than the real one's."""

import numpy as np

from routebound.bounds.network import Network
from routebound.core.problem import Problem


def without_windows(problem: Problem) -> Problem:
    dropped = {"windows": (), "windows_by_day": None, "preferred": None, "early_cost": 0, "late_cost": 0}
    return problem.replace(customers=[customer.replace(**dropped) for customer in problem.customers])


def with_only(network: Network, kept: np.ndarray) -> Problem:
    """Only the customers in this mask. The others stay as junctions, as a way by one may be the shortest."""
    problem, travel = network.problem, network.travel
    places = np.append(np.arange(len(problem.depots)), network.places[kept])

    def shortened(matrix: np.ndarray) -> np.ndarray:
        matrix = matrix.copy()
        for junction in network.places[~kept]:
            np.minimum(matrix, matrix[:, junction, None] + matrix[junction], out=matrix)
        return matrix[places][:, places]

    # With a matrix, speeds are by the unit of time and no longer by the hour.
    per_hour = 60 if problem.geographic else 1
    return problem.replace(
        customers=[problem.places[place] for place in network.places[kept]],
        vehicles=[vehicle.replace(speed=vehicle.speed / per_hour) for vehicle in problem.vehicles],
        distances=shortened(travel.distance),
        durations=None if problem.durations is None else shortened(travel.duration),
        rounding="none",
    )
