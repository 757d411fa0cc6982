"""Columns are read by their cells as well as their headers, and what stays in doubt is a warning. All are made up."""

import random
import re

import pytest

import routebound
from routebound.instances.sheets.saved_layout import FORMAT

DEPOT = "45.75,4.85"
PLACES = [["Alder", 45.761, 4.832], ["Birch", 45.742, 4.871], ["Cedar", 45.773, 4.864]]
CUSTOMER_COLUMNS = {
    "weight (kg)": [120, 80, 65],
    "volume (m3)": [1.5, 0.4, 2],
    "demand (pallets)": [2, 1, 2],
    "demand": [7, 3, 9],
    "service (min)": [10, 15, 10],
    "service": ["0:10", "0:15", "0:05"],
    "windows": ["8:00-12:00", "9:00-11:00; 14:00-16:00", None],
    "opens": ["8:00", "9:30", "7:00"],
    "closes": ["12:00", "17:00", "8:30"],
    "skip_cost": [50, 70, 20],
    "vehicles": ["AB-101-CD", None, "EF-202-GH"],
    "days": ["Mon/Thu", "Tue", "Wed, Fri"],
}
VEHICLE_COLUMNS = {
    "capacity (kg)": [900, 1200],
    "capacity (m3)": [6, 9],
    "capacity (pallets)": [4, 6],
    "capacity": [20, 30],
    "fixed_cost": [40, 55],
    "shift": ["6:00-18:00", "7:00-15:00"],
    "speed (km/h)": [25, 40],
    "max_distance (km)": [150, 200],
    "max_duration (h)": [8, 9],
}
# The columns that go together: the customers', then the vehicles'.
RULES = [
    [("weight (kg)", "capacity (kg)"), ("demand", "capacity"), ("demand (pallets)", "capacity (pallets)")],
    [("volume (m3)", "capacity (m3)")],
    [("windows",), ("opens", "closes"), ("closes",)],
    [("service (min)",), ("service",)],
    *([(key,)] for key in ("skip_cost", "vehicles", "days", "fixed_cost", "shift")),
    *([(key,)] for key in ("speed (km/h)", "max_distance (km)", "max_duration (h)")),
]


def customers(**columns):
    return [
        ["name", "lat", "lon", *columns],
        *([*row, *own] for row, *own in zip(PLACES, *columns.values(), strict=True)),
    ]


def read(source, **options):
    return routebound.read(source, **{"depot": DEPOT} | options)


@pytest.mark.parametrize("seed", range(150))
def test_nonsense_headers_are_read_rightly_or_warned_of(seed):
    rng = random.Random(seed)
    keys = [key for rule in RULES if rng.random() < 0.4 for key in rng.choice(rule)]
    rng.shuffle(keys)
    own = {key: VEHICLE_COLUMNS[key] for key in keys if key in VEHICLE_COLUMNS}
    clean = {
        "customers": customers(**{key: CUSTOMER_COLUMNS[key] for key in keys if key in CUSTOMER_COLUMNS}),
        "vehicles": [["plate", *own], *map(list, zip(["AB-101-CD", "EF-202-GH"], *own.values(), strict=True))],
    }
    # Coordinates read from their cells are always a warning, so half of the runs keep those headers.
    kept = ("lat", "lon") if seed % 2 else ()
    words = {
        header: "".join(rng.choices("bcfgjkqvwxz", k=6)) + "".join(re.findall(r" \(.*", header))
        for table in clean.values()
        for header in table[0]
        if header not in kept
    }
    garbled = {name: [[words.get(header, header) for header in table[0]], *table[1:]] for name, table in clean.items()}
    right, found = read(clean), routebound.inspect(garbled, depot=DEPOT)
    assert found.error is None
    meant = [column for table in routebound.inspect(clean, depot=DEPOT).tables for column in table.columns]
    for want, got in zip(meant, (column for table in found.tables for column in table.columns), strict=True):
        assert got.meaning == want.meaning or any(repr(got.header) in warning for warning in found.warnings), want
    assert found.warnings or read(garbled) == right


@pytest.mark.parametrize(
    "header",
    [
        "Kunde|Breitengrad|Längengrad|Gewicht (kg)|Servicezeit (min)|Von|Bis",
        "Cliente|Latitudine|Longitudine|Quantità (kg)|Tempo di servizio|Dalle|Alle",
        "Klantnaam|Breedtegraad|Lengtegraad|Gewicht (kg)|Lostijd (min)|Van|Tot",
        "Nama Pelanggan|Lintang|Bujur|Berat (kg)|Waktu Layanan (menit)|Jam Buka|Jam Tutup",
        "Odbiorca|lat|lon|Masa [kg]|service|Od|Do",
        "Клиент|lat|lon|Вес (кг)|service|С|До",  # noqa: RUF001
    ],
)
def test_other_languages(header):
    clean = customers(**{key: CUSTOMER_COLUMNS[key] for key in ("weight (kg)", "service (min)", "opens", "closes")})
    fleet = [["Kennzeichen", "Ładowność (t)"], ["M-AB 123", 1.2]]
    problem = read([header.split("|"), *clean[1:]], vehicles=fleet, strict=True)
    assert problem == read(clean, vehicles=[{"id": "M-AB 123", "count": 1, "capacity": 1200}])
    assert problem.load_units == ("kg",)


def test_two_letter_days_go_by_their_column():
    problem = read(customers(Liefertage=["Mo/Do", "Di", "Mi, Fr"]), strict=True)
    assert [c.patterns for c in problem.customers] == [(("Mon", "Thu"),), (("Tue",),), (("Wed", "Fri"),)]


@pytest.mark.parametrize(
    ("table", "fleet"),
    [
        ([["Number", "Type"], [1, "van"], [2, "van"], [3, "truck"]], [("1", 1), ("2", 1), ("3", 1)]),
        ([["Number", "Type"], [3, "van"], [2, "truck"]], [("van", 3), ("truck", 2)]),
        ([["Type", "Quantity"], ["van", 1], ["truck", 2], ["bike", 3]], [("van", 1), ("truck", 2), ("bike", 3)]),
        ([["No.", "Targa"], [7, "AB123CD"], [4, "EF456GH"]], [("AB123CD", 1), ("EF456GH", 1)]),
        ([["Model"], ["ATEGO 1218"], ["ATEGO 1218"]], [("ATEGO 1218", 1), ("ATEGO 1218 (2)", 1)]),
    ],
)
def test_numbers_that_count_vehicles_or_name_them(table, fleet):
    assert [(v.id, v.count) for v in read(customers(), vehicles=table, strict=True).vehicles] == fleet


def test_max_time_is_a_duration_unless_it_closes_a_shift():
    alone = read(customers(), vehicles=[{"id": "van", "Max time": "8:00"}]).vehicles[0]
    paired = read(customers(), vehicles=[{"id": "van", "Time min": "6:00", "Time max": "8:00"}]).vehicles[0]
    assert [(v.max_duration, v.shift) for v in (alone, paired)] == [(480, None), (None, (360, 480))]


TWO_DEPOTS = {"depots": [["id", "lat", "lon"], [1, 45.7, 4.8], [2, 45.8, 4.9]], "depot": None}
KG = {"vehicles": [{"id": "van", "capacity (kg)": 900}]}
LOG = [["Plate", "Run"], ["AB-101", "a"], ["AB-101", "b"], ["CD-202", "a"]]


@pytest.mark.parametrize(
    ("columns", "options", "named"),
    [
        ({"Lunch break": ["12:00-13:00"] * 3}, {}, "'Lunch break' holds time windows"),
        ({"hours": ["8:00-17:00"] * 3, "Slot": ["9:00-10:00"] * 3}, {}, "'Slot'"),
        ({"Kiedy": ["8-12", "9-11", "14-16"]}, {}, "'Kiedy'"),
        ({"Od": ["22:00", "8:00", "9:00"]}, {}, "'Od' holds times"),
        ({"Actual start": ["8:00"] * 3}, {}, "'Actual start'"),
        ({"Od": [800, 930, 700], "demand": [1, 2, 3]}, {}, "'Od' holds numbers"),
        ({"Postoj (min)": [5, 10, 5]}, {}, "'Postoj (min)'"),
        ({"Due date": ["02/03/2026", "03/03/2026", "02/03/2026"]}, {}, "'Due date' holds 2 dates"),
        ({"Weight (kg)": [1, 2, 3], "Ice (kg)": [4, 5, 6]}, KG, "'Ice (kg)'"),
        ({"Weight (kg)": [1, 2, 3], "Volume (m3)": [4, 5, 6]}, KG, "'Volume (m3)' holds loads with no capacity"),
        ({"No": [2, 2, 1]}, {}, "'No' holds numbers"),
        ({"days": ["Ma/Do", "Ma", "Do"]}, {}, "several languages"),
        ({}, {"vehicles": LOG}, "'Plate' repeats 'AB-101'"),
        ({}, {"vehicles": [["Vehicle number"], [7], [3]]}, "though it may be the"),
        ({}, {"vehicles": [["Vehicle number", "Type"], [7, "van"], [12, "truck"]]}, "is read as count"),
        ({}, {"vehicles": [["Vehicle number", "Type"], [101, "van"]]}, "is read as id"),
        ({}, {"vehicles": [["Number"], [2], [5]]}, "is read as count"),
        ({}, {"vehicles": [["Plate", "Qty"], ["AB-101", 7], ["CD-202", 3]]}, "a plate is one vehicle"),
        (
            {},
            {"vehicles": [["plate", "Baza"], ["a", 2], ["b", 1]], "accept": "depots-unused"} | TWO_DEPOTS,
            "'Baza' holds the ids of depots",
        ),
        ({}, {"vehicles": [["name", "Capacity"], ["Ann", None], ["Bob", None]]}, "as many vehicles as needed"),
        ({"skills": ["cold", None, None]}, {}, "no vehicle has the skill 'cold'"),
        ({"Status": ["open", "cancelled", "open"]}, {}, "'Status' holds 'open', 'cancelled'"),
        ({"Customer type": ["delivery", "pickup", "delivery"]}, {}, "'Customer type' holds 'delivery', 'pickup'"),
        ({"Invoice kind": ["sale", "return", "sale"]}, {}, "'Invoice kind' holds 'sale', 'return'"),
        (
            {},
            {"vehicles": [["id", "depot", "lat", "lon"], ["a", 1, 45.71, 4.81]], "accept": "depots-unused"}
            | TWO_DEPOTS,
            "own positions",
        ),
    ],
)
def test_a_doubt_is_one_question_and_each_of_its_choices_settles_it(columns, options, named):
    options = {"depot": DEPOT} | options
    found = routebound.inspect(customers(**columns), **options)
    [question] = found.questions
    assert (named in question.text, found.warnings, len(question.choices) > 0) == (True, (question.warning,), True)
    for choice in question.choices:
        again = routebound.inspect(customers(**columns), **options, layout={"format": FORMAT} | choice.layout)
        assert question.id not in [other.id for other in again.questions], choice


def test_columns_that_belong_together_are_each_asked_of():
    ticks = customers(Mo=["x", "", "x"], Di=["", "x", ""], Mi=["x", "x", ""])
    fleet = [["id", "Sz", "Dl"], ["a", 45.71, 4.81]]
    questions = routebound.inspect(ticks, vehicles=fleet, depot=DEPOT).questions
    assert [question.columns for question in questions] == [("Mo",), ("Di",), ("Mi",), ("Sz",), ("Dl",)]
    assert questions[0].choices[0].layout == {"columns": {"customers.Mon": "Mo"}}
    assert questions[3].choices[0].layout == {"columns": {"vehicles.lat": "Sz"}}


def test_a_repeated_plate_is_one_vehicle():
    assert [(v.id, v.count) for v in read(customers(), vehicles=LOG).vehicles] == [("AB-101", 1), ("CD-202", 1)]


def test_columns_that_are_no_rule_raise_no_warning():
    columns = {
        "Phone": ["555-0101", "555-1234", "555-0103"],
        "Mobile no": [612345678, 698765432, 611111111],
        "Zip": [69001, 69002, 69100],
        "Address": ["12 Elm Street", "3 Oak Lane", "1 Mill Road"],
        "Price": [10.5, 20, 7],
        "Date": ["2026-03-02"] * 3,
        "Payment": ["card", "cash", "card"],
        "Paid": ["yes", "no", "yes"],
        "Status": ["confirmed"] * 3,
        "Customer type": ["retail", "wholesale", "retail"],
        "Invoice no.": [2001, 2007, 2003],
        "Remarks": ["ring twice", None, "call the shop before 10:00 if late"],
    }
    problem = read(customers(**columns), strict=True)
    first = problem.customers[0]
    assert problem.unread == tuple(columns)
    assert first.replace(info=None) == read(customers()).customers[0].replace(info=None)
    assert (first.info["Phone"], first.info["Price"]) == ("555-0101", "10.5")


@pytest.mark.parametrize("kind", ["day", "small", "week"])
def test_the_examples_and_their_workbooks_give_no_warning(kind, tmp_path):
    example = routebound.example(kind)
    routebound.write(tmp_path / "example.xlsx", example)
    again = routebound.read(tmp_path / "example.xlsx", strict=True)
    assert (example.warnings, again.load_units) == ((), ("kg", "m³"))


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_saved_problem_keeps_its_warnings_and_units(suffix, tmp_path):
    fleet = [{"id": "van", "capacity 1": 9, "capacity 2": 9}]
    table = customers(Dry=[1, 2, 3], Cold=[3, 2, 1], Pause=["12:00-13:00"] * 3)
    problem = read(table, vehicles=fleet, columns={"demand 1": "Dry", "demand 2": "Cold"})
    routebound.write(tmp_path / f"saved.{suffix}", problem)
    again = routebound.read(tmp_path / f"saved.{suffix}")
    assert (len(again.warnings), again.warnings, again.load_units) == (1, problem.warnings, ("Dry", "Cold"))


def test_a_table_that_may_be_the_fleet_is_not_passed_over_silently(tmp_path):
    (tmp_path / "customers.csv").write_text("name,lat,lon\nAlder,45.76,4.83\n")
    (tmp_path / "auta.csv").write_text("Auto,Limit\nbig,900\n")
    [warning] = read(tmp_path).warnings
    assert "auta.csv: this table is not read" in warning
    assert read(tmp_path, ignore="auta").warnings == ()


@pytest.mark.parametrize("rows", [1, 40])
@pytest.mark.parametrize("header", [["Address"], ["Location"], ["Adresse", "lat", "lon"]])
def test_addresses_without_coordinates_get_one_message(header, rows):
    with pytest.raises(routebound.InputError, match=f"has addresses under '{header[0]}'.*geocoder") as error:
        read([["name", *header], *([f"shop {n}", f"{n} Elm Street, Lyon"] for n in range(rows))], depot=None)
    assert "\n" not in str(error.value)


def test_a_table_without_a_header_keeps_its_first_row():
    problem = read(PLACES)
    assert [customer.id for customer in problem.customers] == ["Alder", "Birch", "Cedar"]
    assert ["from the cells alone" in warning for warning in problem.warnings] == [True]
