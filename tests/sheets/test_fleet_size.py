import pytest

import routebound


@pytest.mark.parametrize(
    ("names", "counts"),
    [(["Van 1"], [1]), (["Van 1", "Van 2"], [1, 1]), (["Transit 350"], [None]), (["van", "truck"], [None, None])],
)
def test_numbered_rows_are_single_vehicles_and_others_are_types(names, counts):
    customers = [{"id": "a", "x": 1, "y": 0, "Weight (kg)": 5, "Deliver by": "9:30"}]
    fleet = [{"Vehicle": name, "Carries (kg)": 800} for name in names]
    problem = routebound.read(customers, vehicles=fleet, depot="0,0")
    assert [(vehicle.count, vehicle.capacity) for vehicle in problem.vehicles] == [(count, (800,)) for count in counts]
    assert problem.customers[0].windows == ((0, 570),)
