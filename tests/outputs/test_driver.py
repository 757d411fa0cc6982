"""What reaches the driver: info in every table, the sheet on a phone and on paper, and GPX."""

import base64
import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import routebound
from routebound.core.problem import Problem
from routebound.instances.reading import read_plan
from routebound.instances.sheets.columns.vocabulary import COLUMNS
from routebound.report.driver import phone_parts
from routebound.report.terminal import result_summary
from support.pages import rows_of

GPX = {"": "http://www.topografix.com/GPX/1/1"}
ANA = {"Dirección": "Calle 26 # 59-51", "Teléfono": "+57 601 555 0100", "Notas": "<b>Ring</b> twice", "Price": "=9"}


@pytest.fixture
def addressed(planned):
    """The van waits at the mill from 08:10 and takes its break there. The shop closes 5 minutes after it comes."""
    lunch = {"duration": 30, "window": [510, 520]}
    problem = Problem(
        name="Monday",
        clock=True,
        load_units=["kg"],
        depots=[{"id": "dc", "lat": 4.6, "lon": -74.1}],
        vehicles=[
            {"id": "van", "capacity": 20, "breaks": [lunch], "info": {"Conductor": "Driver A", "Teléfono": "555"}}
        ],
        customers=[
            {"id": "a", "name": "Café", "lat": 4.61, "lon": -74.1, "demand": 2, "windows": [[480, 480]], "info": ANA},
            {"id": "mill", "lat": 4.62, "lon": -74.08, "windows": [[600, 700]]},
            {"id": "shop", "lat": 4.59, "lon": -74.1, "demand": 9, "pickup_from": "mill", "windows": [[0, 615]]},
            {"id": "b", "lat": 4.58, "lon": -74.09, "demand": 4, "info": {"route": "north"}},
            {"id": "heavy", "lat": 4.57, "lon": -74.09, "demand": 99, "info": {"Teléfono": "007"}},
        ],
        distances=[[0 if i == j else 10 for j in range(6)] for i in range(6)],
    )
    return planned(problem, [(0, (1, 2, 3, 4))])


@pytest.fixture
def long_day(planned):
    """One route of several pages, on straight lines."""

    def long_day(warnings):
        customers = [{"id": f"c{k}", "lat": 4.6 + k / 999, "lon": -74.1, "demand": 1, "info": ANA} for k in range(40)]
        depots = [{"id": "dc", "lat": 4.6, "lon": -74.11}]
        problem = Problem(depots=depots, vehicles=[{"id": "van", "speed": 30}], customers=customers, warnings=warnings)
        return planned(problem, [(0, tuple(problem.customer_places))])

    return long_day


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_info_comes_last_in_a_route_sheet(addressed, suffix, written):
    header, _, first, *_ = rows_of(written(addressed, suffix))
    assert header[-8:] == ["on_board", *ANA, "route (info)", "Conductor", "Teléfono (vehicle)"]
    assert [cell.lstrip("'") for cell in first[-7:]] == [*ANA.values(), "", "Driver A", "555"]


def test_info_reaches_the_other_sheets_and_geojson(addressed, written):
    path = written(addressed, "xlsx")
    assert rows_of(path, "Totals")[1][-2:] == ["Driver A", "555"]
    assert dict(zip(*rows_of(path, "Left out"), strict=True))["Teléfono"] == "007"
    _, route, first, *_, heavy = json.loads(written(addressed, "geojson").read_text(encoding="utf-8"))["features"]
    assert route["properties"]["Conductor"] == "Driver A"
    assert first["properties"].items() >= (ANA | {"slack": 0}).items()
    assert heavy["properties"]["Teléfono"] == "007"


@pytest.mark.parametrize("case", ["day", "week", "trips"])
def test_no_header_of_info_misleads_the_reader(case, written, request):
    problem, result = request.getfixturevalue(case)
    names = [name.strip() for key, names in COLUMNS["routes"].items() for name in [key, *names.split(",")[:6]]]
    info = {name.title(): ("reload", "2", "Total")[at % 3] for at, name in enumerate(names) if name}
    problem = problem.replace(customers=[customer.replace(info=info) for customer in problem.customers])
    assert read_plan(written((problem, result), "csv"), problem) == result.plan


def test_the_sheet_says_where_and_whom(addressed, opened):
    page = opened(addressed)
    page.click(".route")
    assert page.texts(".driver, .address, .phone, .notes") == ["Driver: Driver A", *list(ANA.values())[:3]]
    assert page.run("return [...document.querySelectorAll('.sheet tr:nth-child(2) a')].map((a) => a.href)") == [
        "tel:+576015550100",
        "https://www.google.com/maps/dir/?api=1&destination=4.610000,-74.100000",
    ]
    assert page.texts(".remark")[1:] == ["Pick up 9 kg for shop (stop 3)", "Goods from mill"]
    assert page.texts(".loading li") == ["4. b 4 kg", "1. Café a 2 kg"]
    assert page.texts(".loading h3") == ["Loading list 6 kg at dc, the last stop first"]


def test_a_break_while_waiting_comes_after_the_arrival(addressed, opened):
    page = opened(addressed)
    page.click(".route")
    times = [time for time in page.texts(".arrive, .start, .leave") if time]
    assert times == sorted(times)
    assert page.texts(".arrival-row .arrive") == ["08:10"]
    lines = result_summary(*addressed).splitlines()
    assert [line.split()[0] for line in lines[3:7]] == ["a", "mill", "(break)", "mill"]


def test_tight_stops_are_marked(addressed, opened):
    page = opened(addressed)
    assert page.texts(".route .tight-mark") == ["2 tight"]
    page.click(".route")
    assert page.texts(".stop-number.tight") == ["1", "3"]
    assert page.texts(".sheet .tight-mark") == ["Tight: no time to spare", "Tight: 5 min to spare"]
    assert page.texts(".spare") == ["route has 5 min to spare"]


def test_a_link_opens_a_sheet_that_fits_a_phone(addressed, opened):
    page = opened(addressed)
    with page.on_a_phone():
        page.run("location.hash = '#route-1'")
        assert page.texts(".sheet .start")[0] == "08:00"
        right_edges = "[...document.querySelectorAll('.sheet *')].map((e) => e.getBoundingClientRect().right)"
        assert page.run(f"return Math.max(document.documentElement.scrollWidth, ...{right_edges})") <= 360


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
@pytest.mark.parametrize("repeats", [1, 99])
def test_each_printed_page_has_the_heading_the_status_and_the_warnings(repeats, long_day, opened):
    pdf = base64.b64decode(opened(long_day(["Tonnes taken as kilos" * repeats])).browser.print_page())
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    pages = [" ".join(page.split()) for page in text.split("\f")[:-1]]
    assert len(pages) > 1 and "Tonnes taken as kilos" in pages[0]
    for page in pages:
        assert "Route 1: van" in page and "Checked plan, with warnings" in page and "are estimates" in page
        assert ("Tonnes taken as kilos" if repeats == 1 else "See the 1 warning") in page


def test_a_plan_on_straight_lines_says_so_beside_its_status(long_day, day, opened, written):
    case = long_day([])
    assert "--map FILE" in opened(case).texts("h1 + .estimates")[0]
    summary = rows_of(written(case, "xlsx"), "Summary")
    terminal = [line.split(maxsplit=1) for line in result_summary(*case).splitlines() if line]
    for rows in (summary, terminal):
        after_status = rows[[row[0].lower() for row in rows].index("status") + 1]
        assert "are estimates" in after_status[1] and "--map FILE" in after_status[1]
    assert "estimates" not in result_summary(*day)


@pytest.mark.parametrize(
    ("text", "dialled"),
    [
        ("+41 (0)79 555 01 00", ["+41795550100"]),
        ("(020) 555-0100 or 0171/5550100, ext. 12", ["0205550100", "01715550100"]),
        ("601 5550100 / 601 5550101", ["6015550100", "6015550101"]),
        ("ask at the gate", []),
    ],
)
def test_phone_numbers_can_be_dialled(text, dialled):
    assert [digits for _, digits in phone_parts(text) if digits] == dialled
    assert "".join(piece for piece, _ in phone_parts(text)) == text


def test_gpx_has_all_routes_and_a_file_for_each(day, tmp_path):
    problem = day[0].replace(name="<a>&\x01")
    paths = routebound.write(tmp_path / "plan.gpx", problem, day[1].model_copy(update={"name": problem.name}))
    assert [path.name for path in paths] == ["plan.gpx", "plan-route-1.gpx", "plan-route-2.gpx"]
    whole, first, _ = (ElementTree.parse(path) for path in paths)
    assert whole.findtext("metadata/name", namespaces=GPX) == "<a>& "
    assert [name.text for name in whole.findall("rte/name", GPX)] == ["Route 1: van", "Route 2: van"]
    assert [name.text for name in first.findall(".//rtept/name", GPX)] == [
        *("Start: depot", "1. 007", "2. Café", "End: depot")
    ]
    assert first.findall(".//rtept", GPX)[2].attrib == {"lat": "4.62", "lon": "-74.08"}


def test_gpx_needs_latitudes(week, tmp_path):
    with pytest.raises(routebound.InputError, match="GPX needs lat and lon"):
        routebound.write(tmp_path / "plan.gpx", *week)
    assert list(tmp_path.iterdir()) == []


def test_no_file_is_replaced_if_one_cannot_be(day, tmp_path):
    (tmp_path / "plan.gpx").write_text("old")
    (tmp_path / "plan-route-2.gpx").mkdir()
    with pytest.raises(routebound.InputError, match="it is a folder"):
        routebound.write(tmp_path / "plan.gpx", *day)
    assert [path.read_text() for path in tmp_path.iterdir() if path.is_file()] == ["old"]
