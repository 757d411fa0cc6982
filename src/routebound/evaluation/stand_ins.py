"""Tell the user when a plan drives a leg whose number was probably meant as "no road"."""

from collections.abc import Iterable
from itertools import pairwise

from routebound.core.result import TimedRoute
from routebound.evaluation.data import ProblemData


def stand_in_notes(data: ProblemData, routes: Iterable[TimedRoute]) -> list[str]:
    problem, travel, driven = data.problem, data.travel, []
    kinds = [("distance", travel.distance, data.scale.distance)] * problem.has_matrices
    kinds += [("travel time", travel.duration, data.scale.duration)] * (travel.duration is not travel.distance)
    for route in routes if kinds else ():
        vehicle = data.vehicles[problem.vehicle_number[route.vehicle]]
        for leg in pairwise([vehicle.start, *(problem.place_number[stop.id] for stop in route.stops), vehicle.end]):
            values = ((name, matrix[vehicle.profile, *leg], extent.stand_in) for name, matrix, extent in kinds)
            driven += [(leg, name, value) for name, value, stand_in in values if stand_in <= value < float("inf")][:1]
    if not driven:
        return []
    (origin, target), name, value = driven[0]
    others = {1: "", 2: " So does one more."}.get(len(driven), f" So do {len(driven) - 1:,} more of its legs.")
    return [
        f"The plan drives from {problem.places[origin].id!r} to {problem.places[target].id!r}, whose {name} of "
        f"{value:.15g} looks like a stand-in for no road.{others} If there is no road, write null."
    ]
