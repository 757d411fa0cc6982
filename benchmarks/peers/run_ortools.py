"""OR-Tools routing with guided local search, which its guide recommends, on matrices registered in C++."""

import time

import numpy as np
from exchange import Answer, serve, single_vehicles
from ortools.constraint_solver import pywrapcp, routing_enums_pb2


def build(data: dict, vehicles: list[dict]) -> tuple:
    depots = [vehicle["depot"] for vehicle in vehicles]
    manager = pywrapcp.RoutingIndexManager(len(data["points"]), len(vehicles), depots, depots)
    model = pywrapcp.RoutingModel(manager)
    rates = {vehicle["rate"] for vehicle in vehicles}
    costs = {rate: model.RegisterTransitMatrix((rate * np.array(data["distance"])).tolist()) for rate in rates}
    for dimension, demand in enumerate(zip(*data["demand"], strict=True)):
        capacities = [vehicle["capacity"][dimension] for vehicle in vehicles]
        loads = model.RegisterUnaryTransitVector(list(demand))
        model.AddDimensionWithVehicleCapacity(loads, 0, capacities, True, f"load{dimension}")
    for number, vehicle in enumerate(vehicles):
        model.SetArcCostEvaluatorOfVehicle(costs[vehicle["rate"]], number)
        model.SetFixedCostOfVehicle(vehicle["fixed_cost"], number)
    for place in range(data["depots"], len(data["points"])):
        index = manager.NodeToIndex(place)
        if data["prize"][place] is not None:
            model.AddDisjunction([index], data["prize"][place])
        model.VehicleVar(index).RemoveValues([n for n, vehicle in enumerate(vehicles) if not vehicle["allowed"][place]])
    if any(min(vehicle["closes"], vehicle["max_duration"]) < data["no_limit"] for vehicle in vehicles):
        add_time(data, vehicles, manager, model)
    return manager, model


def add_time(data: dict, vehicles: list[dict], manager: object, model: object) -> None:
    times = model.RegisterTransitMatrix((np.array(data["duration"]) + np.array(data["service"])[:, None]).tolist())
    model.AddDimension(times, data["no_limit"], data["no_limit"], False, "time")
    clock = model.GetDimensionOrDie("time")
    for place in range(data["depots"], len(data["points"])):
        clock.CumulVar(manager.NodeToIndex(place)).SetRange(*data["windows"][place])
    for number, vehicle in enumerate(vehicles):
        for index in (model.Start(number), model.End(number)):
            clock.CumulVar(index).SetRange(vehicle["opens"], vehicle["closes"])
        if vehicle["max_duration"] < data["no_limit"]:
            clock.SetSpanUpperBoundForVehicle(vehicle["max_duration"], number)


def solve(data: dict) -> Answer:
    kinds = single_vehicles(data)
    manager, model = build(data, [data["vehicles"][kind] for kind in kinds])
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(round(1000 * data["seconds"]))
    started = time.monotonic()
    solution, routes = model.SolveWithParameters(parameters), []
    for number, kind in enumerate(kinds if solution else ()):
        routes.append((kind, []))
        index = model.Start(number)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            routes[-1][1].append(manager.IndexToNode(index))
    return routes, time.monotonic() - started


serve(solve)
