"""`routebound locate`, the same step inside reading, and a stand-in for Nominatim."""

import csv
import datetime
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

import routebound
from routebound.cli.main import main
from routebound.core.errors import InputError
from routebound.maps import servers
from support.drawn_maps import DrawnMap

at = DrawnMap().at
pytestmark = pytest.mark.usefixtures("cache")
ORDERS = """Order;Street;No.;Town;Weight;Phone;Note
A;Birkenstr.;7;Musterdorf;1,5;+41 79 1;=1+1
B;Lindenale;3;Musterdorf;2;;
C;Lindenalle;3;;2;;
D;Ahornweg;77;Musterdorf;2;;
E;Ahornweg;1;Bern;2;;
"""


def run(*arguments):
    with pytest.raises(SystemExit) as exit_:
        main([str(argument) for argument in arguments])
    return exit_.value.code


@pytest.fixture
def orders(tmp_path):
    (path := tmp_path / "orders.csv").write_text(ORDERS, encoding="utf-8")
    return path


def test_the_table_is_written_again_with_four_columns(orders, town_map, tmp_path, capsys):
    assert run("locate", orders, "--map", town_map, "--out", tmp_path / "located.csv") == 0
    rows = list(csv.DictReader((tmp_path / "located.csv").read_text(encoding="utf-8").splitlines(), delimiter=";"))
    assert [row["match"] for row in rows] == ["exact", "none", "close", "street", "none"]
    assert list(rows[0].values())[:7] == ["A", "Birkenstr.", "7", "Musterdorf", "1,5", "+41 79 1", "'=1+1"]
    assert (float(rows[0]["lat"]), float(rows[0]["lon"])) == pytest.approx(at(720, 515), abs=1e-6)
    assert rows[0]["found"] == "Birkenstrasse 7, 9999 Musterdorf"
    assert rows[4]["lat"] == rows[4]["lon"] == rows[4]["found"] == ""
    said = capsys.readouterr().err
    assert all(f"row {row} ('{name}')" in said for row, name in ((3, "B"), (5, "D"), (6, "E")))
    assert run("locate", orders, "--map", town_map, "--strict") == 2
    assert run("locate", orders, "--map", town_map, "--out", orders) == 2
    assert run("locate", orders) == 2


def test_a_located_table_is_corrected_located_again_and_read(orders, town_map, tmp_path):
    routebound.locate(orders, map=town_map).save(path := tmp_path / "located.csv")
    path.write_text(path.read_text(encoding="utf-8").replace("Lindenale;", "Lindenallee;"), encoding="utf-8")
    again = routebound.locate(path, map=town_map)
    assert [row["match"] for row in again.rows] == ["exact", "exact", "close", "street", "none"]
    assert list(again.rows[0])[7:] == ["lat", "lon", "match", "found"]
    problem = routebound.read(path, depot=at(0, 0), map=town_map, roads=False)
    assert [customer.id for customer in problem.customers] == ["A", "B", "C", "D"]
    assert problem.customers[0].demand == (1.5,)


def test_columns_for_the_position_are_filled_in_and_a_table_below_is_kept(town_map, tmp_path):
    text = "id,address,Latitude,Longitude\na,Ahornweg 2,,\nb,,47.5,9.5\n\nvehicle,capacity\nvan,10\n"
    (path := tmp_path / "day.csv").write_text(text, encoding="utf-8")
    lines = routebound.locate(path, map=town_map).to_csv().splitlines()
    assert lines[0] == "id,address,lat,lon,match,found"
    assert lines[1].startswith("a,Ahornweg 2,47.000135,9.002901,exact,")
    assert lines[2].startswith("b,,47.5,9.5,exact,")
    assert lines[4:] == ["vehicle,capacity", "van,10"]


def test_a_workbook_keeps_its_other_sheets_titles_and_times(town_map, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        stops = book.add_worksheet("Customers")
        for number, row in enumerate([["Monday's orders"], [], ["id", "address", "opens"], ["a", "Ahornweg 2"]]):
            stops.write_row(number, 0, row)
        stops.write_datetime(3, 2, datetime.time(8, 30), book.add_format({"num_format": "hh:mm"}))
        book.add_worksheet("Vehicles").write_column(0, 0, ["id", "van"])
    routebound.locate(tmp_path / "day.xlsx", map=town_map).save(tmp_path / "located.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "located.xlsx")
    rows = book.get_sheet_by_name("Customers").to_python()
    assert book.sheet_names == ["Customers", "Vehicles"]
    assert (rows[0][0], rows[3][2], rows[3][5]) == ("Monday's orders", datetime.time(8, 30), "exact")


def test_reading_names_every_row_that_it_leaves_out(town_map):
    rows = [{"id": "a", "address": "Ahornweg 2"}, *({"id": f"x{n}", "address": f"Irrweg {n}"} for n in range(80))]
    problem = routebound.read(rows, depot="Mühlgasse 1", map=town_map, roads=False)
    assert [customer.id for customer in problem.customers] == ["a"]
    assert (problem.depots[0].lat, problem.depots[0].lon) == pytest.approx(at(120, 1515))
    assert all(f"('x{n}')" in problem.warnings[0] for n in range(80))
    with pytest.raises(InputError, match=r"no address is found in town\.osm"):
        routebound.read(rows[1:], depot=at(0, 0), map=town_map, roads=False)
    with pytest.raises(InputError, match="Irrweg 1"):
        routebound.read(rows[:1], depot="Irrweg 1", map=town_map, roads=False)


def place(number, road, town, lat, rank=30):
    details = {"road": road, "town": town} | ({"house_number": number} if number else {})
    return {"lat": str(lat), "lon": "9", "place_rank": rank, "display_name": f"{road}, {town}", "address": details}


ANSWERS = {
    "Oak St 1, Ash": [place("1", "Oak Street", "Elm", 46), place("1", "Oak Street", "Ash", 47)],
    "Oak St 1": [place("1", "Oak Street", "Elm", 46), place("1", "Oak Street", "Ash", 47)],
    "Oak St 9, Ash": [place(None, "Oak Street", "Ash", 47, rank=26)],
    "Oak St 1, Yew": [place("1", "Oak Street", "Ash", 47)],
    "Lost Rd 1, Ash": [place(None, "", "Ash", 47, rank=16)],
    "Town Hall": [place("2", "Oak Street", "Ash", 47)],
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((time.monotonic(), self.path, self.headers["User-Agent"]))
        self.send_response(self.server.status)
        self.end_headers()
        [asked] = parse_qs(urlsplit(self.path).query)["q"]
        self.wfile.write(self.server.body or json.dumps(ANSWERS.get(asked, [])).encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def geocoder(monkeypatch):
    monkeypatch.setenv("ROUTEBOUND_GEOCODER_PAUSE", "0")
    monkeypatch.setattr(servers, "RETRY_PAUSES", (0, 0, 0))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.body = [], 200, None
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_geocoder_s_answers_are_judged_and_cached(geocoder):
    rows = [{"id": n, "address": address} for n, address in enumerate([*ANSWERS, *ANSWERS])]
    for _ in ("from the server", "from the cache"):
        located = routebound.locate(rows, geocoder=geocoder.url)
        assert [row["match"] for row in located.rows[:6]] == ["exact", "none", "street", "none", "none", "street"]
        assert (located.rows[0]["lat"], located.rows[0]["found"]) == (47, "Oak Street, Ash")
        assert len(geocoder.requests) == len(ANSWERS)
    assert routebound.read(rows[:1], depot=(47.01, 9), geocoder=geocoder.url).customers[0].lat == 47


def test_a_geocoder_is_asked_once_a_second_by_name(geocoder, monkeypatch):
    monkeypatch.delenv("ROUTEBOUND_GEOCODER_PAUSE")
    routebound.locate([{"address": "a 1"}, {"address": "b 2"}], geocoder=f"{geocoder.url}/nominatim?key=k")
    (first, path, agent), (second, _, _) = geocoder.requests
    assert second - first >= 1
    assert path.startswith("/nominatim/search?key=k&q=a")
    assert agent.startswith("routebound/")


@pytest.mark.parametrize(("status", "body", "message"), [(403, None, "HTTP 403"), (200, b"<html>", "not a list")])
def test_a_failing_geocoder_is_named_without_its_password(geocoder, status, body, message):
    geocoder.status, geocoder.body = status, body
    with pytest.raises(InputError, match=message) as error:
        routebound.locate([{"address": "a 1"}], geocoder=geocoder.url.replace("//", "//me:secret@"))
    assert "secret" not in str(error.value)
    assert len(geocoder.requests) == 1
