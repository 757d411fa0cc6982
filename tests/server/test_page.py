"""The page in a real browser, from a dropped file to a downloaded plan."""

import csv
import json
from pathlib import Path

import pytest

import routebound
from support.drawn_maps import grid_town
from support.served import Served, scattered, until

pytest.importorskip("selenium", reason="page tests need selenium")

from selenium.webdriver import ActionChains, Keys

from support.dispatcher import Dispatcher

MEANINGS = Path(__file__).parents[1] / "sheets" / "meanings"
MARKUP = "<img src=x onerror=alert(1)>"
MONDAY = f"""name,lat,lon,opens,closes,pedido,{MARKUP}
Early,48.11,11.52,08:00,08:30,400,
{MARKUP},48.15,11.60,10:00,11:00,300,
Late,48.19,11.55,14:00,15:00,200,
"""
TUESDAY = MONDAY.replace("Early", "Other").replace("400", "450")


@pytest.fixture
def page(browser, server, tmp_path):
    """Every page must also run without an error, and load nothing from elsewhere."""
    page = Dispatcher(browser, server, tmp_path)
    yield page
    loaded = browser.execute_script("return performance.getEntriesByType('resource').map((entry) => entry.name)")
    browser.get("about:blank")
    assert [name for name in loaded if not name.startswith(server.url)] == []
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []


def shown(page, server, **body):
    job = server.solve(**body)
    page.open(f"job/{job['id']}")
    page.find("#download")
    return job


def order(page):
    page.find(".chosen")
    return [stop.text.split("\n")[0] for stop in page.all(".chosen .stop .about")]


def test_from_a_dropped_file_to_a_downloaded_plan_and_on_to_the_next_day(page, tmp_path):
    assert page.serious_findings() == []
    page.drop({"monday.csv": MONDAY})
    assert not page.find("#solve").is_enabled()
    page.answer("'pedido'", "Load to deliver")
    page.choose('[data-column="customers.pedido"] select.unit', "kg")
    ActionChains(page.browser, duration=0).move_to_element_with_offset(page.find(".picking"), 30, 0).click().perform()
    page.find(".caption", "3 stops and 1 depot")
    page.find('[data-focus="fleet"]').send_keys(Keys.ENTER)
    assert page.serious_findings() == []
    page.submit("van", "1", "1000", "07:00-18:00")
    page.find(".meter", "900 of 1,000 kg")
    page.find(".standing", "Ready")
    assert page.serious_findings() == []
    page.press("Save layout")
    (tmp_path / "monday.csv").write_text(MONDAY)
    problem = routebound.read(tmp_path / "monday.csv", layout=page.downloaded("layout.json"), strict=True)
    assert (problem.customers[0].demand, problem.vehicles[0].count) == ((400,), 1)

    page.find("#solve").click()
    until(lambda: page.all("#download"))
    assert page.text("#status") == "proven best"
    page.find(".route").click()
    assert order(page) == ["Early", MARKUP, "Late"]
    assert page.all("main img") == []
    assert page.serious_findings() == []
    page.find("#download").click()
    page.find('[data-file="plan.csv"]').click()
    rows = csv.DictReader(page.downloaded("monday-plan.csv").read_text("utf-8-sig").splitlines())
    assert routebound.check(problem, list(rows)).feasible

    page.open("")
    page.find(".recent", "monday")
    page.drop({"tuesday.csv": TUESDAY})
    page.find(".meter", "950 of 1,000 kg")
    assert page.text(".standing") == "Ready: no questions."
    assert "used again" in page.text(".recalled")


def test_an_edit_that_breaks_a_window_is_named_and_undone(page, server):
    problem = scattered(3, clock=True)
    for customer, opens in zip(problem["customers"], (480, 600, 840), strict=True):
        customer["windows"] = [[opens, opens + 30]]
    shown(page, server, problem=problem)
    cost = page.text('[data-figure="Cost"]')
    page.find(".route").click()
    first, _, last = page.all(".stop")
    page.drag(last, first, down=-8)
    assert "'c0' is reached at 14:" in page.text("#violations")
    assert order(page) == ["c2", "c0", "c1"]
    assert not page.find("#download").is_enabled()
    assert page.serious_findings() == []

    page.keys(Keys.ALT, Keys.DOWN)
    until(lambda: order(page) == ["c0", "c2", "c1"])
    page.keys(Keys.CONTROL, "z")
    until(lambda: order(page) == ["c2", "c0", "c1"])
    page.find("#undo").click()
    page.find("#status", "keeps every rule")
    assert page.text('[data-figure="Cost"]').startswith(cost)


def test_a_reload_in_mid_run_and_a_stop_that_keeps_the_best_plan(page, server):
    job = server.start(problem=scattered(60), time_limit=300)
    until(lambda: server.job(job)["result"])
    page.open(f"job/{job}")
    page.find(".route")
    page.browser.refresh()
    page.find(".route")
    assert page.text("#status") == "searching"
    page.click("#stop")
    page.find("#download")
    result = server.job(job)["result"]
    assert float(page.text('[data-figure="Cost"]').replace(",", "")) == round(result["cost"], 2)
    assert float(page.text('[data-figure="Gap"]').rstrip("%")) == pytest.approx(100 * result["gap"], abs=0.011)


def test_a_stop_changes_its_day_by_keyboard_and_its_locked_route_outlasts_a_new_plan(page, server):
    problem = scattered(3, days=["Mon", "Tue"])
    for customer in problem["customers"]:
        customer["visit_cost"] = [0, 5]
    first = shown(page, server, problem=problem)
    page.find(".route").send_keys(Keys.ENTER)
    moved = order(page)[0]
    page.find(".stop").send_keys(Keys.ENTER)
    page.find("dialog")
    page.keys("T")
    page.find("dialog [type=submit]").send_keys(Keys.ENTER)
    page.find('.week [aria-pressed="true"]', "Tue")
    assert order(page) == [moved]
    page.find(".lock").click()
    page.find(".lock", "Locked")
    page.browser.execute_script("localStorage.setItem('routebound-seconds', 0.5)")
    page.browser.refresh()
    page.press("Re-plan the unlocked")
    until(lambda: page.address() != first["id"])
    routes = server.ended(page.address())["result"]["routes"]
    page.browser.execute_script("localStorage.removeItem('routebound-seconds')")
    assert [[stop["id"] for stop in route["stops"]] for route in routes if route["day"] == "Tue"] == [[moved]]


def test_in_a_cycle_a_stop_moves_in_each_of_its_weeks(page, server):
    problem = scattered(2, days=["Mon", "Tue"], weeks=4)
    for customer in problem["customers"]:
        customer |= {"visit_cost": [0, 5], "same_vehicle": True}
    problem["customers"][1]["every"] = 2
    job = shown(page, server, problem=problem)
    page.find("[type=search]").send_keys("c1", Keys.ENTER)
    page.drag(page.find(".stop", "c1"), page.find('[title="Tue, week 2"]'))
    page.find(".badge", "edited")
    assert page.serious_findings() == []
    result = server.send("GET", f"jobs/{job['id']}/files/plan.json")
    visits = [(r["day"], r["week"]) for r in result["routes"] for stop in r["stops"] if stop["id"] == "c1"]
    assert (result["status"], sorted(visits)) == ("feasible", [("Tue", 2), ("Tue", 4)])


def test_rows_are_marked_by_their_values_and_sheets_given_their_roles(page, server):
    folder = MEANINGS / "yes-no-rules-dropped"
    page.drop({"stops.csv": (folder / "stops.csv").read_bytes(), "b.csv": (folder / "fleet2.csv").read_bytes()})
    page.choose("[data-role=vehicles] select", "Nothing that is needed")
    page.find(".lacking", "Fleet")
    page.choose('[data-role=""] select', "Vehicles")
    page.mean("vehicles.Status", "Which rows to leave out")
    page.choose("dialog .field:last-child select", "left out")
    page.submit()
    page.press("Type it")
    page.submit("48.14, 11.57")
    page.answer("'cold_chain'", "no difference")
    page.find(".standing", "Ready")
    job = server.solve(upload=page.address())["id"]
    problem = json.loads(server.http.get(f"/api/jobs/{job}/files/problem.json").text)
    assert [vehicle["id"] for vehicle in problem["vehicles"]] == ["AA-101"]


def test_with_a_map_addresses_are_located_and_a_doubtful_pin_is_dragged(browser, tmp_path):
    grid_town(tmp_path / "town.osm")
    with Served(tmp_path / "data", "--map", str(tmp_path / "town.osm")) as server:
        page = Dispatcher(browser, server, tmp_path)
        page.drop({"orders.csv": "id,address\na,Ahornweg 2\nb,Mühlgasse 14\nc,Lindenallee 99\n"})
        page.press("Type it")
        page.submit("Birkenstrasse 7")
        assert "Lindenallee 99" in page.text(".doubts")
        assert page.serious_findings() == []
        page.drag(page.find(".pin"), page.find(".places-map"), down=60)
        page.find(".pin.placed")
        upload = server.send("GET", f"uploads/{page.address()}")
        browser.get("about:blank")
    [dragged] = [[point["lat"], point["lon"]] for point in upload["inspection"]["points"] if point["id"] == "c"]
    assert (upload["layout"]["pins"], upload["inspection"]["warnings"]) == ({"Lindenallee 99": dragged}, [])


def test_without_the_token_the_page_asks_for_it(page, server):
    page.browser.execute_script("localStorage.clear()")
    page.browser.refresh()
    page.find("[type=password]").send_keys(server.token, Keys.ENTER)
    assert page.text("h1:is(.drop *)") == "Drop your orders here"
