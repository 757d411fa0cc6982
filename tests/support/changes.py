"""Changes to a problem whose effect on the optimum is plain arithmetic. Each gives the problem and that effect."""

from routebound import Problem

_CUSTOMER_COSTS = ("early_cost", "late_cost", "skip_cost", "visit_cost", "shortage_cost", "excess_cost", "holding_cost")
_CLOCK = {"depots": ["window"], "vehicles": ["shift"], "customers": ["windows", "windows_by_day", "preferred"]}
_SIZES = (1e-3, 0.37, 1e3, 1e6)


def _mapped(value, change):
    if isinstance(value, dict):
        return {key: _mapped(own, change) for key, own in value.items()}
    if isinstance(value, list):
        return [_mapped(own, change) for own in value]
    return None if value is None else change(value)


def _change(data, keys, change):
    for owners, names in keys.items():
        for part in data[owners] if owners else [data]:
            part.update({name: _mapped(part[name], change) for name in names if name in part})


def _spelt_out(problem):
    data = problem.to_dict()
    data["vehicles"] = [{"distance_cost": 1, "speed": 1} | vehicle for vehicle in data["vehicles"]]
    return data


def shift_times(problem, rng):
    data, shift = _spelt_out(problem), rng.choice([480, 86_400.5, 1_766_000_000, 1_766_000_000.1])
    data["depots"] = [{"window": [0, 1e5]} | depot for depot in data["depots"]]
    _change(data, _CLOCK, lambda time: time + shift)
    return Problem(**data), lambda cost: cost


def scale_costs(problem, rng):
    data, size = _spelt_out(problem), rng.choice(_SIZES)
    _change(data, {"vehicles": ["fixed_cost", "distance_cost"], "customers": _CUSTOMER_COSTS}, lambda cost: cost * size)
    return Problem(**data), lambda cost: cost * size


def scale_distances(problem, rng):
    """Times and costs with them, as in a change of units."""
    data, size = _spelt_out(problem), rng.choice(_SIZES)
    lengths = {"": ["distances", "durations"], "depots": ["x", "y"], "customers": ["x", "y", "service"]}
    for keys in (lengths, _CLOCK, {"vehicles": ["max_distance", "max_duration"]}):
        _change(data, keys, lambda value: value * size)
    _change(data, {"vehicles": ["fixed_cost"], "customers": _CUSTOMER_COSTS[2:]}, lambda cost: cost * size)
    return Problem(**data), lambda cost: cost * size


def scale_loads(problem, rng):
    data, size = _spelt_out(problem), rng.choice(_SIZES)
    loads = {"vehicles": ["capacity"], "customers": ["demand", "daily_demand", "initial_inventory", "desired_quantity"]}
    _change(data, loads, lambda load: load * size)
    _change(data, {"customers": _CUSTOMER_COSTS[4:]}, lambda cost: cost / size)
    return Problem(**data), lambda cost: cost


def shuffle_rows(problem, rng):
    problem = problem.subset(rng.sample(problem.customer_places, len(problem.customers)))
    return problem.replace(vehicles=rng.sample(problem.vehicles, len(problem.vehicles))), lambda cost: cost


def add_a_useless_vehicle(problem, rng):
    useless = rng.choice(
        [
            {"count": 0, "fixed_cost": 1e11},
            {"count": 0, "distance_cost": 1e-9},
            {"fixed_cost": 1e9},
            {"distance_cost": 1e7, "fixed_cost": 1e5},
        ]
    )
    return problem.replace(vehicles=[*problem.vehicles, {"id": "useless"} | useless]), lambda cost: cost


def _with_one_more(problem, customer, road):
    data = problem.to_dict()
    data["customers"].append({"id": "more", "x": 5, "y": 5} | customer)
    for key in ("distances", "durations"):
        if key in data:
            data[key] = [*([*row, road] for row in data[key]), [road] * len(data[key]) + [0]]
    return Problem(**data)


def add_an_unreachable_customer(problem, rng):
    skip_cost = rng.choice([0, 50, 1e7, 1e9])
    return _with_one_more(
        problem, {"skip_cost": skip_cost, "demand": [1e6] * problem.dimensions}, None
    ), lambda cost: cost + skip_cost


def add_a_very_dear_customer(problem, rng):
    """Within reach, but its visit costs more than its dear skip."""
    skip_cost, far = rng.choice([1e6, 1e7]), rng.choice([2_147_483_647, 999_999_999])
    return _with_one_more(problem, {"skip_cost": skip_cost, "x": far}, far), lambda cost: cost + skip_cost


CHANGES = [
    shift_times,
    scale_costs,
    scale_distances,
    scale_loads,
    shuffle_rows,
    add_a_useless_vehicle,
    add_an_unreachable_customer,
    add_a_very_dear_customer,
]
