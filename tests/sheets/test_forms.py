"""Each form that delivery lists come in gives the same problem as the clean file."""

import csv
import datetime
import io
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from routebound.core.problem import Problem
from routebound.instances.sheets.reader import is_table, read_tables

HEADER = ["id", "name", "lat", "lon", "demand", "service", "opens", "closes"]
ROWS = [
    ["007", "Café Ñandú", "4.61", "-74.08", "8900", "10", "07:00", "14:30"],
    ["012", "Bäckerei Süd", "4.65", "-74.05", "120.5", "15", "07:30", "12:00"],
    ["030", "Açougue São João", "4.7", "-74.11", "40", "5", "09:00", "17:00"],
]
FLEET = [{"id": "van", "count": 2, "capacity": 9000, "speed": 25}]
CLEAN = Problem(
    clock=True,
    depots=[{"id": "depot", "lat": 4.63, "lon": -74.09}],
    vehicles=FLEET,
    customers=[
        dict(zip((*HEADER[:6], "windows"), row, strict=True))
        for row in (
            ("007", "Café Ñandú", 4.61, -74.08, 8900, 10, [[420, 870]]),
            ("012", "Bäckerei Süd", 4.65, -74.05, 120.5, 15, [[450, 720]]),
            ("030", "Açougue São João", 4.7, -74.11, 40, 5, [[540, 1020]]),
        )
    ],
)


def read(source, **options):
    return read_tables(source, **{"vehicles": FLEET, "depot": "4.63,-74.09"} | options).replace(name="")


def as_text(rows, separator=","):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(rows)
    return buffer.getvalue()


def one_customer(**cells):
    return read([{"id": "a", "lat": 4.6, "lon": -74.1} | cells]).customers[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_encodings_and_separators(tmp_path, encoding, separator):
    (path := tmp_path / "list.txt").write_bytes(as_text([HEADER, *ROWS], separator).encode(encoding))
    assert is_table(path)
    assert read(path) == CLEAN


def test_another_code_page_is_named(tmp_path):
    name, notes = "Продуктовый магазин на улице Ленина", []
    (path := tmp_path / "list.csv").write_bytes(f"name,lat,lon\n{name},4.6,-74.1\n".encode("cp1251"))
    assert read(path, on_note=notes.append).customers[0].id == name
    assert "cp1251" in notes[0]


@pytest.mark.parametrize("large", ["8 900,00", "8\xa0900,00", "8.900,00", "8.900", "8900 kg", "8,9 t"])
@pytest.mark.parametrize("separator", [",", ";"])
def test_decimal_commas(tmp_path, large, separator):
    rows = [[cell.replace(".", ",") for cell in row] for row in ROWS]
    rows[0][4] = large
    header = [*HEADER[:4], "demand (kg)", *HEADER[5:]]
    (path := tmp_path / "list.csv").write_text(as_text([header, *rows], separator), encoding="utf-8")
    assert read(path) == CLEAN


LAYOUTS = {
    "title": [["Deliveries, week 12"], [], HEADER, *ROWS],
    "blank rows": [HEADER, [], ROWS[0], [""] * 8, *ROWS[1:], []],
    "blank columns": [["", *row[:3], "", *row[3:], ""] for row in (HEADER, *ROWS)],
    "totals": [HEADER, *ROWS, ["", "TOTAL", "", "", "9060.5"]],
    "totals of every column": [HEADER, *ROWS, ["Total", "", "13.96", "-222.24", "9060.5", "30"]],
    "totals with a unit": [HEADER, *ROWS, ["TOTAL KG", "", "", "", "9060.5"]],
    "totals without a label": [HEADER, *ROWS, ["", "", "", "", "9060.5"]],
    "a rule under the header": [HEADER, ["---"] * 8, *ROWS],
    "header repeated": [HEADER, ROWS[0], HEADER, *ROWS[1:]],
    "units row": [HEADER, ["", "", "deg", "deg", "kg", "min", "hh:mm", "hh:mm"], *ROWS],
    "two header rows": [[*HEADER[:6], "Window", ""], [*[""] * 6, "From", "To"], *ROWS],
    "group names": [["Customer", "", "Position", "", "Order", "", "Window", ""], HEADER, *ROWS],
    "one cell for the position": [
        [*HEADER[:2], "lat, lon", *HEADER[4:]],
        *([*row[:2], f"{row[2]}, {row[3]}", *row[4:]] for row in ROWS),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    (path := tmp_path / "list.csv").write_text(as_text(LAYOUTS[layout]), encoding="utf-8")
    assert read(path) == CLEAN


@pytest.mark.parametrize(
    "header",
    [
        "ID|NAME|LAT|LON|DEMAND|SERVICE|OPENS|CLOSES",
        "Customer ID|Customer Name|Latitude|Longitude|Weight [kg]|Service time (min)|From|To",
        "ORDER_NO|STORE_NAME|DELIVERY_LAT|DELIVERY_LNG|TOTAL_WEIGHT_KG|SERVICE_MIN|TW_START|TW_END",
        "REF|NAME|DEST_LATITUDE|DEST_LONGITUDE|SHIPMENT_WEIGHT_KG|EST_SERVICE_TIME|Earliest arrival|Latest arrival",
        "customerId|customerName|gpsLat|gpsLong|weightKg|serviceMinutes|readyTime|dueTime",
        "Código|Cliente|Latitud|Longitud|Peso (kg)|Tiempo de servicio|Ventana Inicio (HH:MM)|Ventana Fin (HH:MM)",
        "Cód. cliente|Nome|Latitude|Longitude|Peso total|Tempo de atendimento|Início da janela|Fim da janela",
        "N° client|Nom du client|Latitude|Longitude|Poids (kg)|Durée de service|Heure d'ouverture|Heure de fermeture",
    ],
)
def test_headers(header):
    assert read([header.split("|"), *ROWS]) == CLEAN


def test_a_chosen_column_and_the_notes():
    header, notes = [*HEADER[:4], "Pedido", "Color", *HEADER[6:]], []
    problem = read([header, *ROWS], columns={"demand": "pedido"}, vehicles=[{"id": "van"}], on_note=notes.append)
    assert [customer.demand for customer in problem.customers] == [(8900,), (120.5,), (40,)]
    for line in (
        "'Pedido' as demand",
        "kept as info: 'Color'",
        "no service time: assumed 0",
        "no speed: assumed 30 km/h",
    ):
        assert line in "\n".join(notes)


@pytest.mark.parametrize(
    "cell",
    ["4.5 -74.25", "(4.5,-74.25)", "4,5; -74,25", "4,5, -74,25", "4,5,-74,25", "POINT (-74.25 4.5)", "4°30'N 74°15'W"],
)
def test_positions_in_one_cell(cell):
    customer = read([{"name": "a", "Coordenadas": cell}]).customers[0]
    assert (customer.lat, customer.lon) == (4.5, -74.25)


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        *[("7:00", 420), ("07:00:00", 420), ("2:30 pm", 870), ("2:30 p. m.", 870), ("12:15 AM", 15), ("2pm", 840)],
        *[("7h30", 450), ("7h", 420), ("0730", 450), ("450", 450), (450, 450), ("2026-03-02 07:30", 450)],
        *[(datetime.time(7, 30), 450), (datetime.timedelta(hours=7), 420)],
    ],
)
def test_times(cell, minutes):
    assert one_customer(opens=cell, closes="23:00").windows == ((minutes, 1380),)


@pytest.mark.parametrize(
    ("cell", "windows"),
    [
        *[(f"8:00{dash}12:00", [(480, 720)]) for dash in ("-", " - ", "\u2013", " \u2014 ", "\u2212", " to ", " a ")],
        *[(f"8:00-12:00{gap}14:00-18:00", [(480, 720), (840, 1080)]) for gap in ("; ", ",", " / ", " y ", " ", "\n")],
        ("de 8h à 12h et de 14h30 à 18h", [(480, 720), (870, 1080)]),
        ("8h-12h,14h-18h", [(480, 720), (840, 1080)]),
        ("8 a.m. - 2 p.m.", [(480, 840)]),
        ("2-5 pm", [(840, 1020)]),
        ("9-5 pm", [(540, 1020)]),
        ("8-12h", [(480, 720)]),
        ("480-720", [(480, 720)]),
        ("22:00-02:00", [(1320, 1560)]),
        ("8:00-0:00", [(480, 1440)]),
    ],
)
def test_windows_in_one_cell(cell, windows):
    assert list(one_customer(Horario=cell).windows) == windows


def test_a_night_shift_meets_windows_after_midnight():
    rows = [{"id": "a", "lat": 4.6, "lon": -74.1, "window": "01:00-03:00"}]
    problem = read(rows, vehicles=[{"id": "van", "shift": "22:00-06:00"}])
    assert (problem.vehicles[0].shift, problem.customers[0].windows) == ((1320, 1800), ((1500, 1620),))


@pytest.mark.parametrize(
    ("header", "cell"), [("service", "0:15"), ("service", "15 min"), ("service (s)", 900), ("Service (h)", "0,25")]
)
def test_durations(header, cell):
    assert one_customer(**{header: cell}).service == 15


@pytest.mark.parametrize(
    ("cells", "patterns"),
    [
        ({"days": "Mon/Thu"}, [("Mon", "Thu")]),
        ({"Jours de livraison": "Jeudi, Lundi"}, [("Mon", "Thu")]),
        ({"Dias": "segunda-feira e quinta-feira"}, [("Mon", "Thu")]),
        ({"Días de visita": "Lun-Mié-Sáb"}, [("Mon", "Wed", "Sat")]),
        ({"patterns": "Mon/Thu or Tue/Fri"}, [("Mon", "Thu"), ("Tue", "Fri")]),
        ({"days": "Mon-Wed", "frequency": 2, "min_gap": 2}, [("Mon", "Wed")]),
        ({"open days": "Tue, Wed"}, [("Tue",), ("Wed",)]),
        ({"Mon": "x", "Tue": "", "Wed": "x"}, [("Mon", "Wed")]),
    ],
)
def test_visit_days(cells, patterns):
    assert list(one_customer(**cells).patterns) == patterns


def test_a_column_of_hours_for_each_weekday():
    row = {"id": "a", "lat": 4.6, "lon": -74.1, "Lunes": "8:00-12:00", "Martes": "cerrado", "Miércoles": None}
    problem = read([row | {"Jueves desde": "9h", "Jueves hasta": "10h"}])
    assert problem.days == ("Mon", "Tue", "Wed", "Thu")
    assert problem.customers[0].windows_by_day == {"Mon": ((480, 720),), "Thu": ((540, 600),)}


@pytest.mark.parametrize(("days", "names"), [(2, "Mon Tue"), (["Thu-Sat"], "Thu Fri Sat"), ("lun, jue", "lun jue")])
def test_the_days_option(days, names):
    assert read([HEADER, *ROWS], days=days).days == tuple(names.split())


def test_one_row_for_each_vehicle():
    fleet = [["Placa", "Tipo", "Capacidad"], ["ABC-123", "furgón", 9], ["XYZ-987", "camión", 20]]
    problem = read([{"id": "a", "lat": 4.6, "lon": -74.1, "vehicles": "Furgon"}], vehicles=fleet)
    assert [(v.id, v.count, v.capacity) for v in problem.vehicles] == [("ABC-123", 1, (9,)), ("XYZ-987", 1, (20,))]
    assert problem.customers[0].vehicles == ("ABC-123",)


def test_nombre_is_a_name_in_spanish_and_a_count_in_french():
    for fleet in ([["Nombre", "Cantidad"], ["van", 3]], [["Type", "Nombre"], ["van", 3]]):
        assert [(v.id, v.count) for v in read([HEADER, *ROWS], vehicles=fleet).vehicles] == [("van", 3)]


def test_morning_and_afternoon_columns():
    assert one_customer(**{"Horario mañana": "8h-9h", "Horario tarde": "14h-15h"}).windows == ((480, 540), (840, 900))


def test_a_key_can_be_given_no_column():
    assert read([{"lat": 4.6, "lon": -74.1, "Day": "Monday"}], columns={"days": "-"}).days is None


def test_the_separator_is_the_one_that_cuts_the_header(tmp_path):
    (path := tmp_path / "list.csv").write_text('Week; 3\nname,lat,lon,windows\n"A" mart,4.6,-74.1,8h-9h;10h-11h\n')
    assert [(c.id, c.windows) for c in read(path).customers] == [("A mart", ((480, 540), (600, 660)))]


def test_loads_are_paired_by_kind_and_converted():
    rows = [{"id": "a", "lat": 4.6, "lon": -74.1, "Peso (kg)": 300, "Volumen (m³)": 2, "Cantidad": 7}]
    problem = read(rows, vehicles=[{"id": "van", "Volume (l)": 9000, "Payload (t)": 1.1}])
    assert (problem.customers[0].demand, problem.vehicles[0].capacity) == ((300, 2), (1100, 9))


def test_one_name_on_several_rows_and_a_shop_called_total():
    problem = read([["Cliente", "lat", "lon"], ["Ana", 4.6, -74.1], ["Ana", 4.7, -74.1], ["Total", 4.5, -74.2]])
    assert [customer.id for customer in problem.customers] == ["Ana", "Ana (2)", "Total"]


@pytest.mark.parametrize(
    ("header", "mark", "other"), [("Tipo", "Depósito", "Cliente"), ("depot", "x", ""), ("", "", "")]
)
def test_the_depot_as_a_marked_row(header, mark, other):
    rows = [[*HEADER, header], ["depot", "", "4.63", "-74.09", "0", "", "", "", mark], *([*r, other] for r in ROWS)]
    assert read(rows, depot=None) == CLEAN


def test_a_workbook_with_instructions_first_and_time_cells(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "list.xlsx") as book:
        book.add_worksheet("Start here").write_column(0, 0, ["Fill in these columns:", *HEADER])
        sheet, time = book.add_worksheet("Hoja1"), book.add_format({"num_format": "h:mm AM/PM"})
        sheet.write_row(2, 1, HEADER)
        for number, row in enumerate(ROWS, start=3):
            sheet.write_row(number, 1, [*row[:2], *map(float, row[2:6])])
            sheet.write_row(number, 7, map(datetime.time.fromisoformat, row[6:]), time)
        fleet = book.add_worksheet("Hoja2")
        fleet.write_row(0, 0, FLEET[0])
        fleet.write_row(1, 0, FLEET[0].values())
    assert read(path, vehicles=None) == CLEAN


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_workbooks(suffix):
    """The two files are generated, with xlwt and odfpy."""
    assert read(Path(__file__).parent / f"data/deliveries.{suffix}", vehicles=None, depot=None) == CLEAN


def test_a_folder(tmp_path):
    tables = {
        "clientes": [HEADER, *ROWS],
        "fleet": [FLEET[0], FLEET[0].values()],
        "depots": [["id", "lat", "lon"], ["depot", 4.63, -74.09]],
        "plan": [["route", "vehicle", "id", "load"], [1, "van", "007", 3]],
    }
    for name, rows in tables.items():
        (tmp_path / f"{name}.csv").write_text(as_text(rows), encoding="utf-8")
    assert read(tmp_path, vehicles=None, depot=None) == CLEAN


class Frame:
    """As much of a DataFrame as the reader uses."""

    columns = (*HEADER, "skip_cost")

    def itertuples(self, index, name):
        return ((*row[:2], *np.array(row[2:6], dtype=float), *row[6:], np.nan) for row in ROWS)


@pytest.mark.parametrize(
    "source",
    [
        Frame(),
        [dict(zip(HEADER, row, strict=True)) for row in ROWS],
        dict(zip(HEADER, zip(*ROWS, strict=True), strict=True)),
        {"customers": Frame(), "vehicles": FLEET},
        {key: CLEAN.to_dict()[key] for key in ("customers", "vehicles")} | {"settings": [["clock", "yes"]]},
    ],
)
def test_tables_from_python(source):
    assert is_table(source)
    assert read(source, depot=(4.63, -74.09)) == CLEAN


@pytest.mark.parametrize(
    "distances",
    [
        [["metres", "b", 7, "depot", "z"], [7, 3000, 0, 1500], ["depot", 2000, 1000, None], ["b", 0, None, 2500]],
        [
            ["From", "To", "km"],
            *map(str.split, ("depot 007 1", "depot b 2", "007 depot 1,5", "007 b 3", "b depot 2,5")),
        ],
        [["b", "depot", "007"], [0, 2.5, None], [2, 0, 1], [3, 1.5, 0]],
        np.array([[0, 1, 2], [1.5, 0, 3], [2.5, np.inf, 0]]),
    ],
)
def test_matrices_are_matched_by_id(distances):
    problem = read([["id"], ["007"], ["depot"], ["b"]], depot=None, distances=distances, vehicles=[{"id": "van"}])
    assert problem.to_dict()["distances"] == [[0, 1, 2], [1.5, 0, 3], [2.5, None, 0]]


def test_half_a_matrix_holds_both_ways():
    half = [["", "depot", "a", "b", "c"], ["depot", "-"], ["a", "1.5"], ["b", "2.125", "3"], ["c", "4", "5", "6"]]
    problem = read([["id"], ["depot"], ["a"], ["b"], ["c"]], depot=None, distances=half, vehicles=[{"id": "van"}])
    assert problem.distances[0].tolist() == problem.distances[:, 0].tolist() == [0, 1.5, 2.125, 4]


def test_a_speed_in_km_per_hour_over_a_matrix_gives_minutes():
    fleet = [{"id": "van", "Speed (km/h)": 30}]
    assert (
        read([["id"], ["depot"], ["a"]], depot=None, distances=[[0, 1], [1, 0]], vehicles=fleet).vehicles[0].speed
        == 0.5
    )


@pytest.mark.parametrize(
    "content",
    [
        '{"id": 1, "name": 2}',
        "C101\n\nVEHICLE\nNUMBER\tCAPACITY\n25\t200\n\nCUSTOMER\nCUST NO.\tXCOORD.\tYCOORD.\tDEMAND\n",
        "NAME\t:\tX-n5\nDIMENSION\t:\t5\nNODE_COORD_SECTION\n1\t2\t3\n",
        "2 4 50 4\n0 80\n",
        "Route #1: 1 2\nCost 3\n",
        "576.87\n1 1 60.06 71 0 44 45 0\n",
    ],
)
@pytest.mark.parametrize("name", ["file.txt", "file.csv"])
def test_other_formats_are_not_tables(tmp_path, content, name):
    (tmp_path / name).write_text(content)
    assert not is_table(tmp_path / name)


def test_the_json_format_is_not_a_table():
    assert not is_table(CLEAN.to_dict())
    assert not is_table({key: CLEAN.to_dict()[key] for key in ("customers", "vehicles", "depots")})
