"""What is wrong or ambiguous is named, never guessed."""

import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from routebound.core.errors import InputError
from routebound.instances.sheets.files.workbooks import MAX_BYTES
from routebound.instances.sheets.reader import read_tables

GOOD = [{"id": f"c{n}", "lat": f"4.6{n}", "lon": f"-74.0{n}"} for n in range(3)]
DATA = Path(__file__).parent / "data"


def refusal(source, **options):
    with pytest.raises(InputError) as error:
        read_tables(source, **{"depot": "4.63,-74.09"} | options)
    return str(error.value)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"opens": "10:60"}, "'10:60' is not a time on the clock"),
        ({"lat": ""}, "leaves a coordinate missing"),
        ({"lat": "", "lon": ""}, "leaves a coordinate missing"),
        ({"lat": 0, "lon": 0}, "stands for a missing position"),
        ({"lat": "-74.05", "lon": "4.62"}, "looks swapped"),
        ({"lon": "74.05"}, "wrong sign"),
        ({"lat": "462"}, "beyond 90 degrees"),
        ({"demand": "1.200"}, "could be 1.2 or 1200"),
        ({"demand": "n/a"}, "is not a number"),
        ({"demand": "-3"}, "is negative"),
        ({"demand": "1e999"}, "not a finite number"),
        ({"Peso (kg)": "3 m3"}, "does not fit this column"),
        ({"window": "8:00-5:00"}, "closes at 17:00 or after midnight"),
        ({"window": "16:00-13:00"}, "closes before it opens"),
        ({"window": "8-12"}, "could be minutes or a time of day"),
        ({"opens": 800, "closes": 1730}, "could be minutes or a time of day"),
        ({"opens": 0.3, "closes": 0.5}, "could be minutes or a time of day"),
        ({"window": "mornings"}, "is not a window"),
        ({"service": "10:00"}, "could be hours or minutes"),
        ({"days": "L/M"}, "is not one of the days"),
        ({"days": "Mon", "frequency": 2}, "too few days"),
        ({"patterns": "Mon/Thu", "open days": "Mon-Wed"}, "too few days"),
        ({"Mon": "x", "Tue": "8:00-9:00"}, "a tick under others"),
        ({"demand": 10**400}, "not a finite number"),
        ({"vehicles": "bike"}, "is not a vehicle"),
        ({"id": "c1"}, "duplicate id"),
        ({"late_cost": 2}, "no preferred window"),
    ],
)
def test_a_bad_cell_is_named_with_its_row(cells, message):
    text = refusal([*GOOD, GOOD[0] | {"id": "bad"} | cells])
    assert message in text
    assert "row 5" in text


def test_all_bad_cells_come_at_once_with_their_places(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "list.xlsx") as book:
        sheet, fleet = book.add_worksheet("Clientes"), book.add_worksheet("Flota")
        sheet.write_row(1, 1, ["id", "lat", "lon", "Peso", "Desde"])
        sheet.write_row(2, 1, ["a", 4.6, -74.1, "1.200", "10:60"])
        sheet.write_row(3, 1, ["b", 4.6])
        sheet.write_formula(3, 4, "=1/0", None, "#DIV/0!")
        fleet.write_column(0, 0, ["count", "two"])
    assert [line.strip().removeprefix(f"{path}, ").split(";")[0] for line in refusal(path).splitlines()] == [
        "5 things to fix:",
        "sheet 'Clientes', row 3, column E 'Peso': '1.200' could be 1.2 or 1200",
        "sheet 'Clientes', row 3, column F 'Desde': '10:60' is not a time on the clock",
        "sheet 'Clientes', row 4, column E 'Peso': '#DIV/0!' is not a number",
        "sheet 'Clientes', row 4, column D 'lon': the empty cell leaves a coordinate missing",
        "sheet 'Flota', row 2, column A 'count': 'two' is not a number",
    ]


@pytest.mark.parametrize(
    ("demand", "capacity"),
    [
        ({"Peso (kg)": 300}, {"Capacidad": 3.5}),
        ({"Peso (kg)": 2}, {"Capacidad": 3.5}),
        ({"Peso (t)": 0.3}, {"Capacidad": 3500}),
        ({"Peso": 300}, {"Capacidad (t)": 3.5}),
        ({"Peso": 0.3}, {"Capacidad (kg)": 3500}),
        ({"demand": 300}, {"capacity": 3.5}),
    ],
)
def test_tonnes_against_kilograms(demand, capacity):
    assert "tonnes or kilograms?" in refusal([GOOD[0] | demand], vehicles=[capacity])


def test_columns_that_could_be_either():
    assert "and so does 'Latitude'" in refusal([{"Latitud": 4.6, "Latitude": 4.7, "lon": -74.1}])
    assert "may or may not be the limit" in refusal([GOOD[0] | {"Qty": 1, "Weight": 2}], vehicles=[{"capacity": 9}])
    assert "did you mean 'pedidos'?" in refusal([GOOD[0] | {"pedidos": 1}], columns={"demand": "pedido"})


def test_the_depot_is_judged_too():
    assert "looks swapped" in refusal(GOOD, depot="-74.09,4.63")
    assert "looks swapped" in refusal([{"lat": 2.35, "lon": 48.85}], depot="48.86,2.34")
    assert "there is no depot" in refusal(GOOD, depot=None)


def test_a_doubtful_value_can_be_trusted():
    tables = {"customers": [{"lat": 78.2, "lon": 15.6}], "settings": [["trust", "yes"]]}
    assert read_tables(tables, depot="78.22,15.63").customers[0].lat == 78.2


def test_a_matrix_names_what_it_lacks():
    text = refusal(GOOD[:2], distances=[["", "depot", "c0"], ["depot", 0, "far"], ["c0", 1, 0]])
    assert "row 2, column C 'c0': 'far' is not a number" in text
    assert "has no distances from and to 'c1'" in text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"id,lat,lon\na,4,61,-74,08\n", "has 5 cells under 3 headers"),
        (b'id,lat,lon\n"a,4.6,-74\nb,4.6,-74\n', "stray quotation mark"),
        ("id,lat,lon\nñé,4.6,-74\n".encode() + b"\xe9,4.6,-74\n", "line 3: the text encoding is unclear"),
        (b"id,lat,lon\n", "has no customers"),
        (b"", "has no header"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        ((DATA / "deliveries.xls").read_bytes()[:2000], "not a readable workbook"),
    ],
    ids=range(7),
)
def test_broken_files(tmp_path, content, message):
    (path := tmp_path / "list.csv").write_bytes(content)
    assert message in refusal(path)


def test_a_workbook_that_unpacks_past_the_limit(tmp_path):
    with (
        zipfile.ZipFile(path := tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(MAX_BYTES // 10**6 + 1):
            sheet.write(bytes(10**6))
    assert "more than the limit of 200 MB" in refusal(path)


def test_a_cell_in_the_far_corner_of_a_sheet(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "far.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "id")
        sheet.write("XFD5000", "x")
    assert "spans 81,920,000 cells" in refusal(path)


def edited_ods(tmp_path, old, new):
    with zipfile.ZipFile(DATA / "deliveries.ods") as source, zipfile.ZipFile(tmp_path / "edited.ods", "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new))
    return tmp_path / "edited.ods"


def test_a_cell_repeated_all_over_an_ods_sheet(tmp_path):
    filled = b'repeated="1024" office:value-type="float" office:value="1"'
    assert "more than the limit" in refusal(edited_ods(tmp_path, b'repeated="1024"', filled))


def test_an_error_cell_in_an_ods_sheet(tmp_path):
    number = b'office:value-type="float" office:value="8900"><text:p>8900'
    error = b'office:value-type="string" office:string-value="" calcext:value-type="error"><text:p>#REF!'
    assert "'#REF!' is not a number" in refusal(edited_ods(tmp_path, number, error))


def test_an_error_cell_in_an_xls_sheet():
    assert "row 2, column D 'demand': '#ERROR!' is not a number" in refusal(DATA / "error.xls")
