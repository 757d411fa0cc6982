"""Warnings and units in each output, and what the page does when street tiles are refused."""

import json
import struct
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from python_calamine import CalamineWorkbook

import routebound
from routebound.report.terminal import result_summary
from support.pages import rows_of

WARNING = "=list.csv: '<img src=x>' holds loads"


@pytest.fixture
def doubted(day, planned):
    return planned(day[0].replace(warnings=[WARNING], load_units=["kg"]), [(0, (1, 2)), (0, (3,))])


def test_the_workbook_starts_with_the_warnings(doubted, tmp_path):
    routebound.write(tmp_path / "plan.xlsx", *doubted)
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    assert book.get_sheet_by_name("Summary").to_python()[1] == ["Warning", WARNING]
    assert book.get_sheet_by_name("Totals").to_python()[1][-1] == "5.5 of 10 kg"
    assert book.get_sheet_by_name("Left out").to_python()[1][2] == "proven for the input as read"


def test_files_for_programs(doubted, tmp_path):
    for suffix in ("json", "geojson", "csv"):
        routebound.write(tmp_path / f"plan.{suffix}", *doubted)
    for suffix in ("json", "geojson"):
        data = json.loads((tmp_path / f"plan.{suffix}").read_text(encoding="utf-8"))
        assert (data["warnings"], data["load_units"]) == ([WARNING], ["kg"])
    lines = (tmp_path / "plan.csv").read_text(encoding="utf-8").splitlines()
    assert lines[0].endswith("load,distance,unit") and lines[2].endswith("2,10,kg")
    assert routebound.check(doubted[0], tmp_path / "plan.csv").cost == doubted[1].cost


def texts(browser, selector):
    return [element.text for element in browser.find_elements("css selector", selector)]


def test_the_page_starts_with_the_warnings(doubted, browser, tmp_path):
    routebound.write(tmp_path / "plan.html", *doubted)
    browser.get((tmp_path / "plan.html").as_uri())
    assert texts(browser, "header .warnings li, h1 .badge") == ["Incomplete, with warnings", WARNING]
    assert texts(browser, ".meter") == ["5.5 of 10 kg", "9 of 10 kg"]
    browser.find_element("id", "streets").click()
    assert "only pages on a web server" in texts(browser, "#map-note")[0]
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_columns_that_were_not_read_stand_beside_the_status(day, opened, written):
    case = day[0].replace(unread=["Fragile", "Floor"]), day[1]
    assert opened(case).texts("h1 + .unread") == ["Columns that no rule reads: Fragile, Floor."]
    assert dict(rows_of(written(case, "xlsx"), "Summary"))["Columns not read"] == "Fragile, Floor"
    assert "columns Fragile, Floor" in result_summary(*case)


def png(seed):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header, pixel = (
        struct.pack(">IIBBBBB", 1, 1, 8, 2, 0, 0, 0),
        zlib.compress(b"\0" + zlib.crc32(seed).to_bytes(4)[:3]),
    )
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", pixel) + chunk(b"IEND", b"")


class Tiles(BaseHTTPRequestHandler):
    """Serves the page, and stands in for the tile server."""

    def do_GET(self):
        status, body = 200, self.server.page.read_bytes()
        if self.path.endswith(".png"):
            self.server.referers.append(self.headers["Referer"])
            status, body = self.server.answer(self.path)
        self.send_response(status)
        self.send_header("Content-Type", "image/png" if self.path.endswith(".png") else "text/html")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


ANSWERS = {
    "served": lambda path: (200, png(path.encode())),
    "one picture with status 200": lambda path: (200, png(b"blocked")),
    "a picture with status 403, when zoomed in": lambda path: (200 if len(path) < 11 else 403, png(path.encode())),
}


@pytest.mark.parametrize("answer", ANSWERS)
def test_the_page_notices_refused_tiles(answer, day, browser, tmp_path, monkeypatch):
    from selenium.webdriver.support.wait import WebDriverWait

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        server.page, server.answer, server.referers = tmp_path / "plan.html", ANSWERS[answer], []
        monkeypatch.setattr("routebound.report.page.plan.TILE_SERVER", url)
        routebound.write(server.page, *day)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            browser.get(f"{url}/plan.html")
            browser.find_element("id", "streets").click()
            shown = ".leaflet-tile-loaded"
            WebDriverWait(browser, 10, 0.05).until(
                lambda _: texts(browser, shown) or "refused" in texts(browser, "#map-note")[0]
            )
            assert ("refused" in texts(browser, "#map-note")[0]) == (answer != "served")
            assert bool(texts(browser, shown)) == (answer == "served")
            assert set(server.referers) == {f"{url}/"}
        finally:
            browser.get("about:blank")
            browser.get_log("browser")
            server.shutdown()
