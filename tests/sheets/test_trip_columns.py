"""The columns for trips, release times, returns and shipments. The tables are made up."""

import pytest
import xlsxwriter

import routebound
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.instances.sheets.reader import read_tables

PLACES = {"id": ["a", "b", "c"], "x": [1, 2, 3], "y": [0, 0, 0]}
DEPOTS = [{"id": "dc", "x": 0, "y": 0}, {"id": "yard", "name": "North, old", "x": 9, "y": 0}]
WEIGHTS = {"Weight (kg)": [10, 20, 30]}
FLEET = {"capacity (kg)": 100}


def read(cells=WEIGHTS, fleet=FLEET, depots=DEPOTS, **options):
    fleet = [{"id": "van"} | fleet]
    return read_tables(PLACES | cells, vehicles=fleet, depots=depots, accept="depots-unused", **options)


def rules(problem):
    return [customer.model_dump(exclude={"info"}) for customer in problem.customers]


def column(problem, key):
    return [getattr(customer, key) for customer in problem.customers]


@pytest.mark.parametrize(
    "headers",
    [
        "max_trips|reload_depots|reload_time|release|pickup|pickup_from",
        "Trips per day|Reload at|Turnaround|Goods ready|Returns (kg)|Collect from",
        "Viajes por día|Puntos de recarga|Tiempo de recarga|Mercancía lista|Recogida (kg)|Recoger en",
        "Viagens por dia|Depósito de recarga|Tempo de recarga|Liberação|Coleta|Local de coleta",
        "Rotations max|Dépôts de rechargement|Temps de chargement|Mise à disposition|Retours|Lieu d'enlèvement",
        "Touren pro Tag|Nachladeort|Nachladezeit|Bereitstellung|Leergut (kg)|Abholort",
        "Viaggi al giorno|Deposito ricarico|Tempo di ricarico|Merce pronta|Resi|Luogo di ritiro",
        "Ritten per dag|Herlaaddepot|Laadtijd|Vrijgave|Emballage|Ophalen bij",
        "Rit per hari|Gudang muat ulang|Waktu muat|Barang siap|Retur|Ambil dari",
    ],
)
def test_all_six_keys_under_their_names(headers):
    trips, depots, time, release, pickup, source = headers.split("|")
    cells = WEIGHTS | {release: ["9:30", None, "2 pm"], pickup: [4, None, 0], source: [None, "A", None]}
    problem = read(cells, FLEET | {trips: 3, depots: "dc; Yard", time: "0:20"})
    van = problem.vehicles[0]
    assert (van.max_trips, van.reload_depots, van.reload_time, van.depot) == (3, ("dc", "yard"), 20, None)
    assert column(problem, "release") == [570, 0, 840]
    assert column(problem, "pickup") == [(4,), (0,), (0,)]
    assert column(problem, "pickup_from") == [None, "a", None]
    assert (problem.clock, problem.warnings) == (True, ())


@pytest.mark.parametrize(("cell", "depots"), [("North, old", ("yard",)), ("all", ("dc", "yard")), ('["dc"]', ("dc",))])
def test_lists_of_depots(cell, depots):
    assert read(fleet=FLEET | {"max trips": 2, "reload depots": cell}).vehicles[0].reload_depots == depots


@pytest.mark.parametrize(
    ("cells", "fleet", "demand", "pickup"),
    [
        (WEIGHTS | {"Pickup (t)": [0.5] * 3}, FLEET, (10,), (500,)),
        (WEIGHTS | {"Pickup": ["2 t"] * 3}, FLEET, (10,), (2000,)),
        ({"Delivery": [7] * 3, "Pickup": [2] * 3}, {"capacity": 9}, (7,), (2,)),
        ({"demand": [None] * 3, "Pickup (kg)": [2] * 3}, FLEET, (0,), (2,)),
        ({"demand": [[1, 2]] * 3, "pickup": [[3, 4]] * 3}, {"capacity": [9, 9]}, (1, 2), (3, 4)),
        (WEIGHTS | {"Volume (m3)": [2] * 3, "Returns (l)": [500] * 3}, FLEET | {"m3": 9}, (10, 2), (0, 0.5)),
        (
            {"demand 1": [1] * 3, "demand 2": [2] * 3, "pickup 2": [5] * 3},
            {"capacity 1": 9, "capacity 2": 9},
            (1, 2),
            (0, 5),
        ),
    ],
)
def test_pickups_go_with_their_demand(cells, fleet, demand, pickup):
    problem = read(cells, fleet)
    assert (problem.customers[0].demand, problem.customers[0].pickup, problem.warnings) == (demand, pickup, ())


def test_a_kind_of_load_that_is_only_picked_up():
    cells, fleet = WEIGHTS | {"Empties (pallets)": [2] * 3}, FLEET | {"Pallets": 8}
    assert "'Empties (pallets)' is read as demand, though it may be the pickup" in read(cells, fleet).warnings[0]
    problem = read(cells, fleet, columns={"pickup": "Empties"})
    assert (problem.customers[0].demand, problem.customers[0].pickup) == ((10, 0), (0, 2))
    assert (problem.vehicles[0].capacity, problem.load_units, problem.warnings) == ((100, 8), ("kg", "pallets"), ())


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        ({"Pickup": ["8:00", "9:00", "9:30"]}, "'Pickup' holds times"),
        ({"Pickup": ["yes", "no", "no"]}, "'Pickup' holds yes or no"),
        ({"Pickup": [1, 0, 1]}, "pickup"),
        ({"Pickup": ["12 Elm St", None, "Calle Mayor 5"]}, "'Pickup' holds words"),
        ({"Pickup": [None, "a", None]}, "pickup_from"),
        ({"Pickup (min)": [5, 5, 9]}, "'Pickup (min)' holds numbers"),
        ({"Pickup from": ["8:00", None, "9:30"]}, "holds times"),
        ({"Pickup from": ["12 Elm St", None, None]}, "from_address"),
        ({"Pickup from": ["dc", None, "yard"]}, "depots"),
        ({"Release": [40123, 40124, 40177]}, "'Release' holds numbers"),
        ({"Release": ["2026-03-02", "2026-03-03", None]}, "holds 2 dates"),
    ],
)
def test_an_ambiguous_column_is_left_unread_with_a_warning(cells, warning):
    problem = read(WEIGHTS | cells)
    assert rules(problem) == rules(read())
    assert [warning in line for line in problem.warnings] == [True]


def test_two_columns_of_pickups_may_be_added_up():
    [warning] = read(WEIGHTS | {"Returns": [2, 3, 4], "Empties": [5, 0, 1]}).warnings
    assert '"customers.pickup=Returns + Empties"' in warning


def test_a_pickup_that_may_be_either_load_is_left_unread():
    problem = read(WEIGHTS | {"Volume (m3)": [2] * 3, "Returns": [3] * 3}, FLEET | {"m3": 9})
    assert column(problem, "pickup") == [(0,)] * 3
    assert ["may or may not go with 'Weight (kg)' or 'Volume (m3)'" in line for line in problem.warnings] == [True]


@pytest.mark.parametrize("header", ["Collection (kg)", "Pickup weight (kg)", "Recogida (kg)"])
def test_the_only_load_stays_the_demand(header):
    problem = read({header: [4, 5, 6]})
    assert (column(problem, "demand"), column(problem, "pickup")) == ([(4,), (5,), (6,)], [(0,)] * 3)
    assert problem.warnings == ()


@pytest.mark.parametrize("key", ["demand", "pickup"])
def test_a_lone_pickup_column_is_for_the_user_to_settle(key):
    cells = {"Pickup": [4, 5, 6]}
    assert rules(read(cells)) == rules(read({}))
    assert "KEY=Pickup (KEY is one of: pickup, demand" in " ".join(read(cells).warnings)
    problem = read(cells, columns={key: "Pickup"})
    assert (column(problem, key), problem.warnings) == ([(4,), (5,), (6,)], ())


def test_headers_that_have_another_meaning_keep_it():
    problem = read(WEIGHTS | {"Release": ["8:00"] * 3, "Due": ["9:00"] * 3})
    assert (problem.customers[0].windows, problem.customers[0].release) == (((480, 540),), 0)
    assert "'Release' is read as opens, though it may be the release" in problem.warnings[0]
    problem = read(WEIGHTS | {"Collect from": ["8:00"] * 3, "Collect until": ["9:00"] * 3})
    assert (problem.customers[0].windows, problem.warnings) == (((480, 540),), ())
    problem = read(fleet=FLEET | {"count": 1, "Returns": "no", "Loading depot": "yard", "Trips": 14})
    van = problem.vehicles[0]
    assert (van.returns, van.depot, van.max_trips) == (False, "yard", 1)
    assert "KEY=Trips (KEY is one of: max_trips" in problem.warnings[0]


def test_orders_still_join_their_places_by_a_pickup_location():
    problem = read_tables([{"order": "o1", "Pickup location": "b", "demand": 2}], places=PLACES, depots=DEPOTS[:1])
    assert (column(problem, "x"), column(problem, "pickup_from"), problem.warnings) == ([2], [None], ())


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ({"max trips": 0}, "write 1 for a vehicle that never reloads"),
        ({"max trips": 1.5}, "is not a whole number"),
        ({"max trips": 2, "reload depots": "dc, yart"}, "names 'yart', which is not a depot"),
        ({"max trips": 2, "reload time": "15:00"}, "could be hours or minutes"),
    ],
)
def test_bad_reloads_are_refused(fleet, message):
    with pytest.raises(InputError, match=f"row 2, column .*{message}"):
        read(fleet=FLEET | fleet)


def test_a_reload_time_without_trips_gets_a_warning():
    assert "without max_trips" in read(fleet=FLEET | {"reload time": 20}).warnings[0]


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ([None, "b", None], "'b' will not do: it names the customer itself; name the one"),
        ([None, "z", "a"], "'z' is not a customer; "),
        ([None, "dc", "a"], "'dc' is a depot; leave pickup_from out"),
        ([None, "c", "b"], "cycle ('b' from 'c' from 'b'); remove one"),
    ],
)
def test_a_bad_shipment_is_one_message_with_file_sheet_and_row(sources, message, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        sheet = book.add_worksheet("Orders")
        for number, (header, cells) in enumerate((PLACES | {"Pickup from": sources}).items()):
            sheet.write_column(0, number, [header, *cells])
    with pytest.raises(InputError) as error:
        read_tables(tmp_path / "day.xlsx", depots=DEPOTS)
    (line,) = str(error.value).splitlines()
    assert "day.xlsx, sheet 'Orders', row 3, column D 'Pickup from'" in line
    assert message in line


@pytest.mark.parametrize(
    ("shift", "expected"),
    [("22:00-06:00", [1500, 1260, 1380]), ("00:30-06:00", [60, 0, 0]), ("06:00-15:00", [60, 1260, 1380])],
)
def test_releases_are_placed_in_the_night_that_is_worked(shift, expected):
    assert column(read({"release": ["1:00", "21:00", "23:00"]}, {"shift": shift}), "release") == expected


def test_a_reload_depot_is_open_in_the_night_that_is_worked():
    depots = [DEPOTS[0], DEPOTS[1] | {"hours": "01:00-04:00"}]
    problem = read({}, {"shift": "22:00-06:00", "max trips": 2, "reload at": "yard"}, depots)
    assert problem.depots[1].window == (1500, 1680)


def test_a_release_on_the_day_before_holds_nothing_up():
    window = {"opens": ["2026-03-02 08:00"] * 3, "closes": ["2026-03-02 12:00"] * 3}
    assert column(read(window | {"release": ["2026-03-01 18:00", "2026-03-02 09:00", None]}), "release") == [0, 540, 0]


@pytest.mark.parametrize("clock", [False, True])
@pytest.mark.parametrize(
    ("pickup", "units"), [([1], []), ([2.125], ["kg"]), ([0, 3], []), ([1, 3], ["kg", "m³"]), ([1, 3], ["kg", "kg"])]
)
@pytest.mark.parametrize("names", [("dc", "mill"), ("007", "8:00"), ("a, b", "no"), ("all", "[1]")])
def test_a_workbook_carries_all_six_keys(clock, pickup, units, names, tmp_path):
    (depot, source), load = names, [5] * len(pickup)
    problem = Problem(
        name="day",
        clock=clock,
        load_units=units,
        depots=[{"id": "home", "x": 0, "y": 0}, {"id": depot, "x": 1, "y": 1}],
        customers=[
            {"id": source, "x": 2, "y": 0, "pickup": pickup, "release": 12.5, "demand": load},
            {"id": "shop", "x": 3, "y": 0, "demand": load, "pickup_from": source, "release": 1500},
        ],
        vehicles=[
            {"id": "van", "capacity": load, "max_trips": 3, "reload_depots": [depot], "reload_time": 7.5},
            {"id": "bike", "reload_depots": ["home", depot]},
        ],
    )
    routebound.write(tmp_path / "day.xlsx", problem)
    assert routebound.read(tmp_path / "day.xlsx").to_dict() == problem.to_dict()
