"""Tables whose meaning no header shows, from the made-up folders under meanings/. A layout alone gets each right."""

import json
import shlex
from pathlib import Path

import pytest

import routebound
from routebound import InputError
from routebound.cli.main import main
from routebound.instances.sheets.columns.meanings import meanings_of
from routebound.instances.sheets.questions import as_options
from routebound.instances.sheets.saved_layout import FORMAT, with_layout

FOLDERS = Path(__file__).parent / "meanings"
DEPOT = {"depot": [48.14, 11.57]}
FLEET = DEPOT | {"vehicles": "fleet.csv"}
BRAZIL = {"depot": [-22.91, -47.05]}
SHOP = {"name": "Alder", "lat": 48.1, "lon": 11.5}


def of(parts, *keys):
    return lambda problem: [tuple(getattr(part, key) for key in keys) for part in getattr(problem, parts)]


def lunch(problem):
    return [(rest.window, rest.duration) for rest in problem.vehicles[0].breaks]


def callers(problem):
    return [[vehicle.id for vehicle in problem.vehicles if vehicle.may_call(c)] for c in problem.customers]


def workbook(problem):
    [bus] = problem.vehicles
    limits = (bus.count, bus.shift[0], bus.max_duration, bus.max_distance, bus.depot, bus.end_depot, bus.distance_cost)
    return [(c.id, c.pickup) for c in problem.customers], limits


TERMS = {
    f"customers.{key}{n}": f"Termin {n.strip() or 1} {end}"
    for key, end in (("opens", "von"), ("closes", "bis"))
    for n in ("", " 2")
}
BOOK = {
    "tables": {"customers": {"sheet": "1.Locations"}},
    "marks": {"depot": {"Must be visited?": ["Starting location"]}, "skip": {"Must be visited?": ["Don't visit"]}},
    "columns": {
        "pickup": "Pickup amount",
        "max_duration": "Working time limit",
        "max_distance": "Distance limit",
        "end_depot": "Return depot",
        "vehicles.depot": "Starting depot",
        "distance_cost": "Cost per unit distance",
        "vehicles.opens": "Work start time",
    },
    "ignore": ["4.Solution", "Driving time limit", "Duration multiplier"],
}
# The file, what is given anyway, what the first reading must name, the layout, and a look at the result.
CASES = {
    "advice-names-wrong-column/stops.csv": (
        FLEET,
        ["'POLLING_TABLES'", "'BALLOT_URNS'"],
        {"columns": {"demand": "POLLING_TABLES", "capacity": "BALLOT_URNS"}},
        (of("vehicles", "count", "capacity"), [(1, (60,)), (1, (48,)), (1, (60,))]),
    ),
    "advice-names-wrong-column/stops2.csv": (
        DEPOT | {"vehicles": "fleet2.csv"},
        ["one of: opens", "one of: closes", "'Fuel (L/100km)'", "one of: time_cost"],
        {
            "columns": {
                "vehicles.opens": "AVAILABLE_TIME_FROM_MIN",
                "vehicles.closes": "AVAILABLE_TIME_TO_MIN",
                "time_cost": "Driver wage (€/h)",
            },
            "ignore": ["Fuel"],
        },
        (of("vehicles", "shift", "time_cost"), [((450, 1020), 21 / 60), ((390, 1020), 19 / 60)]),
    ),
    "advice-names-wrong-column/stops3.csv": (
        DEPOT,
        ["'Termin 1 bisher'", "one of: closes 2"],
        {"columns": TERMS, "ignore": ["Termin 1 bisher", "Termin 2 bisher"]},
        (lambda problem: problem.customers[0].windows, ((600, 660), (900, 960))),
    ),
    "depot-stock-and-choice/.": (
        {},
        ["stock and capacity are not modelled", "no vehicle uses the depot 'East'"],
        {"depot": "East", "ignore": ["depots.capacity"]},
        (lambda problem: problem.depots[problem.depot_of(problem.vehicles[0])].id, "East"),
    ),
    "join-on-numeric-ids/orders_a.csv": (
        DEPOT | {"places": "places_a.csv"},
        [],
        {},
        (of("customers", "name"), [("Shop C",), ("Shop C",), ("Shop A",)]),
    ),
    "join-on-numeric-ids/orders.csv": (
        {"places": "places.csv"},
        [],
        {"columns": {"place_id": "Location", "places.id": "ID"}},
        (of("places", "id", "lon"), [("depot 1", 11.57), ("1", 11.52), ("2", 11.6), ("3", 11.6)]),
    ),
    "load-column-missed/a.csv": (
        {"depot": [40.42, -3.69]},
        ["KEY=pedido (KEY is one of: demand, service"],
        {"columns": {"demand (kg)": "pedido"}},
        (lambda problem: (problem.customers[0].demand, problem.load_units), ((84.5,), ("kg",))),
    ),
    "load-column-missed/b.csv": (
        DEPOT,
        ["'requirements' holds numbers"],
        {"columns": {"demand": "requirements"}},
        (of("customers", "demand", "skills"), [((3,), ()), ((1,), ()), ((1,), ())]),
    ),
    "load-column-missed/c.csv": (
        BRAZIL | {"vehicles": "c_fleet.csv"},
        ["'Valor de retirada' holds numbers"],
        {"columns": {"pickup": "Valor de retirada"}},
        (of("customers", "pickup"), [((4,),), ((3,),)]),
    ),
    "load-column-missed/d.csv": (
        BRAZIL | {"vehicles": "d_fleet.csv"},
        ['KEY=Peso dos Itens" (KEY is one of: demand', "'Capac. Kg'"],
        {"columns": {"demand": "Peso dos Itens", "capacity": "Capac. Kg"}},
        (lambda problem: (problem.customers[0].demand, problem.vehicles[0].capacity), ((340,), (1500,))),
    ),
    "load-column-missed/e.csv": (
        DEPOT,
        ["'DeliveryBags'", "'CollectionBags'"],
        {"columns": {"demand": "DeliveryBags", "pickup": "CollectionBags"}},
        (of("customers", "demand", "pickup"), [((3,), (1,)), ((1,), (2,)), ((5,), (2,))]),
    ),
    "lunch-fills-its-range/customers.csv": ({"vehicles": "vehicles.csv"}, [], {}, (lunch, [((720, 720), 60)])),
    "lunch-start-never-taken/stops.csv": (FLEET, [], {}, (lunch, [((720, 720), 30)])),
    "needless-warnings/a.csv": (DEPOT, [], {}, (of("customers", "windows"), [(((360, 420),),), (((480, 540),),)])),
    "needless-warnings/b.csv": (DEPOT, [], {}, (of("customers", "id"), [("1",), ("2",), ("3",), ("4",)])),
    "numbered-sheets-workbook/book.xlsx": (
        {},
        ["--table customers.sheet=1.Locations"],
        BOOK,
        (workbook, ([("Stop A", (3,)), ("Stop B", (2,))], (1, 420, 480, 80, "Yard", "Yard", 2.5))),
    ),
    "people-become-unlimited/jobs.csv": (
        {"vehicles": "technicians.csv"},
        [],
        {},
        (of("vehicles", "count"), [(1,)] * 2),
    ),
    "priority-1-is-top/stops.csv": (
        FLEET,
        ["3 under 'priority' is served before 1"],
        {"columns": {"rank": "priority"}},
        (of("customers", "priority"), [(2,), (1,)]),
    ),
    "rows-dropped-silently/two_blocks.csv": (
        DEPOT,
        ["are not read"],
        {
            "tables": {"customers": {"block": 1}},
            "pins": {f"{n} Made-up Road, 11111, Sampletown": [48, 11.5] for n in range(1, 5)},
        },
        (of("customers", "demand"), [((40,),), ((25,),), ((60,),), ((15,),)]),
    ),
    "rows-dropped-silently/no_header.csv": (
        DEPOT,
        ["from the cells alone"],
        {"columns": {"lon": "column A", "lat": "column B", "name": "column C"}},
        (of("customers", "id", "lat"), [("Shop A", 48.11), ("Shop B", 48.15), ("Shop C", 48.19)]),
    ),
    "stop-type-pickup/stops.csv": (
        FLEET,
        ["--mark pickup:customers.Type=Pickup"],
        {"marks": {"pickup": {"Type": ["Pickup"]}}},
        (of("customers", "demand", "pickup"), [((80,), (0,)), ((0,), (80,))]),
    ),
    "yes-no-rules-dropped/stops.csv": (
        FLEET,
        ["a stop with 'cold_chain' needs a vehicle with 'refrigerated'"],
        {"columns": {"customers.skill: cold": "cold_chain", "vehicles.skill: cold": "refrigerated"}},
        (callers, [["AA-101"], ["AA-101", "AA-102"]]),
    ),
    "yes-no-rules-dropped/./stops.csv": (
        DEPOT | {"vehicles": "fleet2.csv"},
        ['--mark "skip:vehicles.Status=In workshop"'],
        {"marks": {"skip": {"Status": ["In workshop"]}}, "ignore": ["cold_chain"]},
        (of("vehicles", "id"), [("AA-101",)]),
    ),
}


@pytest.fixture
def file(case, monkeypatch):
    folder, _, name = case.partition("/")
    monkeypatch.chdir(FOLDERS / folder)
    return name


def test_every_folder_has_a_case():
    assert {folder.name for folder in FOLDERS.iterdir()} == {case.partition("/")[0] for case in CASES}


@pytest.mark.parametrize("case", CASES)
def test_each_doubt_is_named_and_a_saved_layout_settles_it(case, file, tmp_path):
    given, named, layout, (look, right) = CASES[case]
    first = routebound.inspect(file, **given)
    said = "\n".join([*first.warnings, first.error or ""])
    assert ([words for words in named if words not in said], bool(said.strip())) == ([], bool(named))
    routebound.inspect(file, layout={"format": FORMAT} | given | layout).save(tmp_path / "layout.json")
    assert look(routebound.read(file, layout=tmp_path / "layout.json", strict=True)) == right


@pytest.mark.parametrize("case", CASES)
def test_each_choice_settles_its_question_and_the_command_line_takes_it(case, file, capsys, tmp_path):
    layout = {"format": FORMAT} | CASES[case][0]
    (saved := tmp_path / "layout.json").write_text(json.dumps(layout | absolute(layout)))
    for question in routebound.inspect(file, layout=layout).questions:
        for choice in question.choices:
            again = routebound.inspect(file, **with_layout(choice.layout | {"layout": saved}))
            assert question.id not in [other.id for other in again.questions], choice
        with pytest.raises(SystemExit):
            main(["inspect", file, "--layout", str(saved), "--json", *shlex.split(" ".join(as_options(choice.layout)))])
        assert json.loads(capsys.readouterr().out)["warnings"] == list(again.warnings)


def absolute(layout):
    return {key: str(Path(layout[key]).absolute()) for key in ("vehicles", "places") if key in layout}


@pytest.mark.parametrize("role", ["customers", "depots", "vehicles"])
def test_every_meaning_is_a_key_with_each_of_its_units(role):
    tables = {"customers": [SHOP | {"Zzz": None}], "depots": [SHOP | {"name": "dc", "Zzz": None}]}
    tables["vehicles"] = [["id", "Zzz"], ["van", None]]
    for meaning in meanings_of(role).values():
        for key in (meaning.key, *(f"{meaning.key} ({unit})" for unit in meaning.units[:2])):
            found = routebound.inspect(tables, columns={f"{role}.{key}": "Zzz"})
            assert "unknown key" not in (found.error or ""), key


@pytest.mark.parametrize(
    ("cells", "label", "key", "value"),
    [
        ({"opens": [28800] * 3, "closes": [43200] * 3}, "Seconds from midnight", "windows", ((480, 720),)),
        ({"opens": [830] * 3, "closes": [1200] * 3}, "830 is 8:30", "windows", ((510, 720),)),
        ({"opens": [8.5] * 3, "closes": [12] * 3}, "Hours", "windows", ((510, 720),)),
        ({"service": [300, 600, 300]}, "Seconds", "service", 5),
        ({"service": [0.25, 0.5, 0.25]}, "Hours", "service", 15),
        ({"lat": None, "lon": None, "X": [11.51, 11.62, 11.4], "Y": [48.12] * 3}, "'Y' is the latitude", "lat", 48.12),
        ({"Priority": ["P1", "P2", "P10"]}, "Priority: 1 first", "priority", 3),
        ({"Goods": ["frozen", "dry", "dry"]}, "Skills or equipment, as words", "skills", ("frozen",)),
        ({"Stage": ["void", "firm", "firm"]}, "Rows with 'void' are left out", "id", "b"),
        ({"Needed equipment list": ["lift", "crane", "ramp"]}, "Skills or equipment, as words", "skills", ("lift",)),
    ],
)
def test_other_silent_misreadings_are_asked_of(cells, label, key, value):
    table = {"name": [*"abc"], "lat": [48.1] * 3, "lon": [11.5, 11.6, 11.7]} | cells
    table = {header: column for header, column in table.items() if column}
    [question] = routebound.inspect(table, **DEPOT).questions
    [choice] = [choice for choice in question.choices if choice.label == label]
    assert getattr(routebound.read(table, **DEPOT, **choice.layout).customers[0], key) == value


def test_a_shipment_on_one_row():
    rows = [
        ["Job", "Pickup lat", "Pickup lon", "Drop lat", "Drop lon", "kg", "Ready", "Due"],
        ["J1", 48.1, 11.5, 48.2, 11.6, 30, "9:00", "12:00"],
        ["J2", None, None, 48.3, 11.7, 20, None, "13:00"],
    ]
    columns = {"from_opens": "Ready"}
    for question in routebound.inspect(rows, **DEPOT).questions:
        columns |= next(c for c in question.choices if c.label.startswith("A shipment from 'Pickup")).layout["columns"]
    assert of("customers", "id", "lat", "demand", "pickup_from", "windows")(
        routebound.read(rows, **DEPOT, columns=columns, strict=True)
    ) == [
        ("J1 pickup", 48.1, (0,), None, ((540, 1440),)),
        ("J1", 48.2, (30,), "J1 pickup", ((0, 720),)),
        ("J2", 48.3, (20,), None, ((0, 780),)),
    ]
    rows[1][1] = "north"
    with pytest.raises(InputError, match=r"row 2, column B .*'north'"):
        routebound.read(rows, **DEPOT, columns=columns)


def test_a_shipment_between_listed_places():
    places = [SHOP | {"id": "A"}, SHOP | {"id": "B", "lat": 48.3}]
    orders = [{"Order": "o1", "Origin": "A", "Destination": "B", "kg": 5}]
    [question] = routebound.inspect(orders, places=places, **DEPOT).questions
    problem = routebound.read(orders, places=places, **DEPOT, **question.choices[-1].layout, strict=True)
    assert of("customers", "lat", "pickup_from")(problem) == [(48.1, None), (48.3, "o1 pickup")]


@pytest.mark.parametrize("beside", [False, True])
def test_stops_and_fleet_on_one_sheet(beside):
    stops = [["name", "lat", "lon", "kg"], ["Alder", 48.1, 11.5, 5], ["Birch", 48.2, 11.6, 7]]
    fleet = [["plate", "capacity (kg)"], ["AB-1", 900], ["AB-2", 800]]
    rows = [[*a, None, *b] for a, b in zip(stops, fleet, strict=True)] if beside else [*stops, [], ["Fleet"], *fleet]
    assert routebound.inspect(rows, **DEPOT).warnings
    blocks = {"customers": {"block": "A:D" if beside else 1}, "vehicles": {"block": 3 if beside else 2}}
    problem = routebound.read(rows, **DEPOT, tables=blocks, strict=True)
    assert (len(problem.customers), of("vehicles", "id")(problem)) == (2, [("AB-1",), ("AB-2",)])


def test_a_header_that_may_be_data_is_asked_of():
    rows = [["Alder", "48.11, 11.52"], ["Birch", "48.15, 11.60"]]
    options = DEPOT | {"columns": {"position": "column B", "name": "column A"}}
    assert "row 1 is taken as the header" in routebound.read(rows, **options).warnings[0]
    assert len(routebound.read(rows, **options, tables={"customers": {"header": 0}}, strict=True).customers) == 2


def test_rows_show_before_there_is_a_depot_and_a_form_gives_the_rest():
    rows = [SHOP | {"kg": 5, "Phone": "1"}, {"name": "Birch", "lat": 48.2, "lon": 11.6, "kg": 7}]
    layout = {"format": FORMAT, "vehicles": [{"id": "van", "count": 2, "capacity (kg)": 10}]}
    found = routebound.inspect(rows, layout=layout)
    assert (found.missing, found.unread, found.loads[0].demand, found.loads[0].capacity) == (
        ("depot",),
        ("Phone",),
        12,
        20,
    )
    layout |= DEPOT | {"pins": {found.points[1]["pin"]: [48.25, 11.65]}}
    found = routebound.inspect(rows, layout=layout)
    assert [(point["table"], point["lat"], point["match"]) for point in found.points] == [
        ("customers", 48.1, None),
        ("customers", 48.25, "pin"),
        ("depots", 48.14, None),
    ]
    assert (found.error, found.layout) == (None, layout)


@pytest.mark.parametrize(
    "wrong",
    [
        {"marks": {"top": {}}},
        {"marks": {"skip": {"Zzz": [1]}}},
        {"tables": {"customers": {"block": "9"}}},
        {"tables": {"customers": {"block": "left"}}},
        {"tables": {"customers": {"header": 99}}},
        {"tables": {"fleet": {}}},
        {"pins": {"Alder": [1]}},
        {"pins": {"Alder": [999, 0]}},
        {"settings": {"weeks": "many"}},
        {"vehicles": [1]},
    ],
    ids=str,
)
def test_a_wrong_layout_gets_a_message(wrong):
    with pytest.raises(InputError):
        routebound.read([SHOP], layout={"format": FORMAT} | DEPOT | wrong)


def test_unread_columns_stand_in_the_result_and_beside_the_status(tmp_path, capsys):
    (orders := tmp_path / "orders.csv").write_text("name,lat,lon,Colour\nAlder,48.1,11.5,red\n")
    plan = tmp_path / "plan.json"
    with pytest.raises(SystemExit):
        main(["solve", str(orders), "--depot=48,11", "--method=search", "--iterations=5", f"--out={plan}"])
    assert "not read columns Colour" in " ".join(capsys.readouterr().out.split())
    assert json.loads(plan.read_text())["unread"] == ["Colour"]
