"""Chosen columns, sums, picked rows, joins, start positions, nights and matrix units. Tables are made up."""

import datetime

import pytest

import routebound
from routebound import InputError

SHOP = {"id": "a", "lat": 45.76, "lon": 4.83}
PLACES = [
    ["Customer ID", "Name", "lat", "lon", "hours"],
    ["D", "Depot", 45.75, 4.85, None],
    [1, "Alder", 45.76, 4.83, "8:00-12:00"],
    [2, "Birch", 45.74, 4.87, "9:00-11:00"],
    [3, "Cedar", 45.77, 4.86, "not read"],
]
ORDERS = [
    ["Order ID", "Customer ID", "Date", "Weight (kg)"],
    [1, 2, "25/03/2026", 10],
    [2, 1, "25/03/2026", 20],
    [3, 2, "25/03/2026", 30],
    [4, 9, "26/03/2026", 40],
]
TODAY = {"where": {"Date": "2026-03-25"}}


def read(source, **options):
    return routebound.read(source, **{"depot": "45.75,4.85"} | options)


@pytest.mark.parametrize(
    ("key", "cell", "field", "value"),
    [
        ("weight", 5, "demand", (5,)),
        ("pallets", 5, "demand", (5,)),
        ("service (s)", 90, "service", 1.5),
        ("window", "8:00-9:00", "windows", ((480, 540),)),
        ("closes 2", "9:00", "windows", ((0, 540),)),
        ("preferred_to", "9:00", "preferred", (0, 540)),
        ("Tue", "8:00-9:00", "windows_by_day", {"Tue": ((480, 540),)}),
        ("windows: Market", "8:00-9:00", "windows_by_day", {"Market": ((480, 540),)}),
        ("daily_demand Mon", 4, "daily_demand", (4,)),
    ],
)
def test_any_column_of_the_manual_can_be_chosen(key, cell, field, value):
    assert getattr(read([SHOP | {"Zzz": cell}], columns={key: "Zzz"}, strict=True).customers[0], field) == value


def test_a_choice_aimed_at_one_table():
    tables = {"customers": [SHOP | {"T": "9:00"}], "vehicles": [{"id": "van", "T": "7:00"}]}
    problem = read(tables, columns={"customers.closes": "T", "vehicles.shift_from": "T"}, strict=True)
    assert (problem.customers[0].windows, problem.vehicles[0].shift) == (((0, 540),), (420, 1440))


def test_sums_convert_units_and_name_a_bad_cell():
    row = SHOP | {"A (kg)": 100, "B (t)": 0.2, "C": None, "Park": "0:05", "Unload": 10, "V (m3)": 1}
    columns = {"demand": "A+B+C", "service": ["Park", "Unload"]}
    customer = read([row], columns=columns).customers[0]
    assert (customer.demand, customer.service) == ((300,), 15)
    with pytest.raises(InputError, match=r"column E 'B \(t\)': 'many'"):
        read([row | {"B (t)": "many"}], columns=columns)
    with pytest.raises(InputError, match="cannot be added to weight"):
        read([row], columns={"demand": "A + V"})
    with pytest.raises(InputError, match="cannot be a sum"):
        read([row], columns={"name": "Park + Unload"})


@pytest.mark.parametrize("date", ["2026-03-25", "25/03/2026", datetime.date(2026, 3, 25)])
def test_orders_of_one_date_are_joined_to_their_places(date):
    problem = routebound.read(ORDERS, places=PLACES, where={"Date": date}, strict=True)
    assert [(c.id, c.name, c.lon, *c.demand, *c.windows) for c in problem.customers] == [
        ("1", "Birch", 4.87, 10, (540, 660)),
        ("2", "Alder", 4.83, 20, (480, 720)),
        ("3", "Birch", 4.87, 30, (540, 660)),
    ]
    assert [(depot.id, depot.lat) for depot in problem.depots] == [("D", 45.75)]


def test_a_folder_of_orders_and_places_with_a_matrix_by_place(tmp_path):
    matrix = [["", "D", 1, 2], ["D", 0, 3, 4], [1, 3, 0, 5], [2, 4, 5, 0]]
    for name, rows in {"customers": PLACES, "orders": [row[1:] for row in ORDERS], "distances": matrix}.items():
        (tmp_path / f"{name}.csv").write_text(
            "\n".join(",".join(str(c if c is not None else "") for c in row) for row in rows)
        )
    problem = routebound.read(tmp_path, **TODAY, strict=True)
    assert [customer.id for customer in problem.customers] == ["2", "1", "2 (2)"]
    assert problem.distances[1].tolist() == [4, 0, 5, 0]


def test_faults_after_a_join_name_their_own_table():
    with pytest.raises(InputError) as error:
        routebound.read([*ORDERS, [5, 3, None, 1]], places=PLACES)
    assert "customers, row 5, column B 'Customer ID': '9' is no place in places" in str(error.value)
    assert "places, row 5, column E 'hours'" in str(error.value)


def test_where_keeps_the_depot_and_lists_the_values():
    rows = [SHOP | {"id": name, "Zone": zone} for name, zone in (("depot", None), ("a", "N"), ("b", "S"), ("c", "E"))]
    assert [place.id for place in routebound.read(rows, where={"zone": ["n", "E"]}).places] == ["depot", "a", "c"]
    with pytest.raises(InputError, match="no row has 'W' under 'Zone'; use one of: 'N', 'S', 'E'"):
        routebound.read(rows, where={"Zone": "W"})
    with pytest.raises(InputError, match="did you mean 'Zone'"):
        routebound.read(rows, where={"Zona": "N"})


def test_windows_on_several_dates_are_settled_by_where():
    rows = [SHOP | {"id": day, "opens": f"2026-03-0{day} 08:00", "closes": f"2026-03-0{day} 09:00"} for day in "23"]
    with pytest.raises(InputError, match=r"--where customers\.opens=2026-03-02"):
        read(rows)
    assert [(c.id, c.windows) for c in read(rows, where={"opens": "2026-03-02"}).customers] == [("2", ((480, 540),))]


def test_vehicles_at_one_position_share_a_depot():
    fleet = [["id", "Start lat", "Start lon"], ["a", 45.7, 4.8], ["b", 45.7, 4.8], ["c", 45.75, 4.85], ["d"]]
    problem = read([SHOP], vehicles=fleet, strict=True)
    assert [problem.depots[problem.depot_of(v)].id for v in problem.vehicles] == ["a start"] * 2 + ["depot"] * 2
    with pytest.raises(InputError, match="row 5: has no start position"):
        read([SHOP], vehicles=fleet, depot=None)


def test_vehicles_find_a_depot_that_shares_a_number_with_a_customer():
    depots = [["id", "lat", "lon"], [1, 45.7, 4.8], [2, 45.8, 4.9]]
    problem = routebound.read([SHOP | {"id": 2}], depots=depots, vehicles=[{"id": "van", "depot": 2}])
    assert problem.depots[problem.depot_of(problem.vehicles[0])].lat == 45.8


@pytest.mark.parametrize(
    ("depot", "shifts", "window", "hours", "windows"),
    [
        ("0:00-24:00", ["6:00-18:00"], "0:00-24:00", [(360, 1080)], [(0, 1440)]),
        ("0:00-23:59", ["22:00-6:00"], "0:00-23:59", [(1320, 1800)], [(0, 2880)]),
        ("0:00-24:00", [None], "23:00-23:50", [(0, 2880)], [(1380, 1430)]),
        (None, ["22:00-6:00"], "5:00-23:00", [(1320, 1800)], [(300, 1380), (1740, 2820)]),
        (None, ["4:00-23:00"], "22:00-6:00", [(240, 1380)], [(0, 360), (1320, 1800)]),
        (None, ["1:00-9:00", "22:00-6:00"], "2:00-3:00", [(60, 540), (1320, 1800)], [(120, 180), (1560, 1620)]),
        ("1:00-12:00", ["22:00-6:00"], "2:00-3:00", [(1500, 1800)], [(1560, 1620)]),
        ("20:00-8:00", ["0:30-9:00", "19:00-23:00"], "21:00-2:00", [(30, 480), (1200, 1380)], [(0, 120), (1260, 1560)]),
    ],
)
def test_hours_come_round_again(depot, shifts, window, hours, windows):
    fleet = [{"id": f"van {n}", "shift": shift} for n, shift in enumerate(shifts)]
    problem = routebound.read([SHOP | {"hours": window}], vehicles=fleet, depots=[SHOP | {"id": "D", "hours": depot}])
    assert (list(map(problem.hours_of, problem.vehicles)), list(problem.customers[0].windows)) == (hours, windows)


def test_a_day_is_open_past_midnight_only_if_the_next_is_open():
    rows = [SHOP | {"Mon": "0:00-24:00", "Tue": "0:00-24:00", "Wed": "closed"}]
    by_day = read(rows, vehicles=[{"id": "van", "shift": "22:00-6:00"}]).customers[0].windows_by_day
    assert by_day == {"Mon": ((0, 2880),), "Tue": ((0, 1440),)}


def test_a_written_workbook_keeps_its_time_line(tmp_path):
    problem = read([SHOP | {"hours": "1:00-3:00"}], vehicles=[{"id": "van"}])
    problem = problem.replace(name="night", vehicles=[problem.vehicles[0].replace(shift=(1320, 1800), depot="depot")])
    routebound.write(tmp_path / "night.xlsx", problem)
    assert routebound.read(tmp_path / "night.xlsx") == problem


@pytest.mark.parametrize(
    ("key", "corner", "cell", "warned"),
    [
        *[("distances", "", 2.6, None), ("distances", "", 2600, "like m"), ("distances", "", 1.5, "like mi")],
        *[("distances", "m", 2600, None), ("distances", "m", 2.6, "like km")],
        *[("durations", "", 6, None), ("durations", "", 360, "like s"), ("durations", "", 0.1, "like h")],
    ],
)
def test_a_matrix_is_checked_against_the_coordinates(key, corner, cell, warned):
    matrix = {key: [[corner, "depot", "a"], ["depot", 0, cell], ["a", cell, 0]]}
    warnings = read([SHOP], **matrix).warnings
    assert [warned in warning for warning in warnings] == [True] * bool(warned)
    assert not warned or read([SHOP], **matrix, units={key: warned.split()[1]}).warnings == ()
