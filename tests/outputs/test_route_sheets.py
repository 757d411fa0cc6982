import datetime
import json
import zipfile

import pytest

import routebound
from routebound.instances.reading import read_plan
from support.pages import rows_of


def test_table_has_a_row_a_stop_with_clock_times(day, written):
    assert written(day, "csv").read_text(encoding="utf-8-sig").splitlines() == [
        "route,vehicle,stop,id,name,arrival,wait,start,departure,load,distance",
        "1,van,0,depot,,,,,06:50,,",
        "1,van,1,007,,07:00,00:00,07:00,07:00,2,10",
        "1,van,2,b,Café,07:10,00:50,08:00,08:15,3.5,10",
        "1,van,3,depot,,08:25,,,,,10",
        "2,van,0,depot,,,,,23:40,,",
        "2,van,1,c,,23:50,00:00,23:50,24:20,9,10",
        "2,van,2,depot,,24:30,,,,,10",
    ]


def test_week_table_has_days_and_each_load_dimension(week, written):
    lines = written(week, "csv").read_text(encoding="ascii").splitlines()
    assert lines[0] == "day,route,vehicle,stop,id,name,arrival,wait,start,departure,load_1,load_2,distance"
    assert lines[-2] == "overflow,3,van,1,c,,5,0,5,5,5,1,5"


def test_workbook_keeps_ids_as_text_and_times_as_times(day, written):
    path = written(day, "xlsx")
    stop = dict(zip(rows_of(path)[0], rows_of(path)[2], strict=True))
    assert (stop["id"], stop["arrival"], stop["load"]) == ("007", datetime.timedelta(hours=7), 2)
    assert dict(rows_of(path, "Summary"))["Cost"] == 50
    assert rows_of(path, "Totals")[1][-2:] == [5.5, 10]
    assert rows_of(path, "Left out")[1][:3] == ["d", "Too heavy", "proven"]


def test_week_workbook_has_a_calendar(week, written):
    assert rows_of(written(week, "xlsx"), "Calendar")[:2] == [
        ["id", "name", "Mon", "Tue", "Wed", "overflow"],
        ["a", "", "route 1", "", "route 2", ""],
    ]


def test_names_are_never_formulas(odd_names, written):
    assert not [cell for row in rows_of(written(odd_names, "csv")) for cell in row if cell.startswith(tuple("=+-@"))]
    path = written(odd_names, "xlsx")
    assert [row[4] for row in rows_of(path)[2:-1]] == [customer.name for customer in odd_names[0].customers]
    with zipfile.ZipFile(path) as book:
        assert not [name for name in book.namelist() if b"<f>" in book.read(name) or b"<f " in book.read(name)]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("case", ["day", "week", "odd_names", "trips"])
def test_route_sheets_read_back_as_the_same_plan(case, suffix, written, request):
    problem, result = request.getfixturevalue(case)
    path = written((problem, result), suffix)
    assert read_plan(path, problem) == result.plan
    assert routebound.check(problem, path).cost == result.cost


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_result_without_a_plan_gives_an_empty_sheet(day, planned, suffix, written):
    path = written(planned(day[0], None), suffix)
    assert len(rows_of(path)) == 1
    assert read_plan(path, day[0]).routes == ()


def test_check_names_what_an_edit_broke(day, written):
    path = written(day, "csv")
    path.write_bytes(path.read_bytes().replace(b"2,van,1,c", b"1,van,2.5,c"))
    sizes = {violation.kind: violation.size for violation in routebound.check(day[0], path).violations}
    assert sizes == {"capacity": 4.5, "unserved": 1}


def test_table_shows_reloads_pickups_and_the_load_on_board(trips, written):
    header, *rows = rows_of(written(trips, "csv"))
    keys = ("stop", "id", "trip", "activity", "load", "pickup", "on_board")
    assert [",".join(row[header.index(key)] for key in keys) for row in rows] == [
        *("0,dc,1,start,,,8", "1,a,1,visit,5,,3", "2,b,1,visit,3,9,9", "2.5,yard,2,reload,,,7"),
        *("3,c,2,visit,7,,0", "4,dc,2,end,,,"),
        *("0,dc,1,start,,,4", "1,d,1,visit,4,,0", "1.5,dc,2,reload,,,0", "2,mill,2,visit,0,6,6", "3,e,2,visit,5,,1"),
    ]
    assert rows[3][5:9] == ["09:50", "00:10", "10:00", "10:15"]


def test_totals_set_the_peak_against_the_capacity(trips, written):
    header, *rows = rows_of(written(trips, "xlsx"), "Totals")
    keys = ("stops", "trips", "load", "peak_load", "carries")
    assert [[row[header.index(key)] for key in keys] for row in rows] == [
        [3, 2, 15, 9, "9 of 10 kg"],
        [3, 2, 9, 6, "6 of 6 kg"],
    ]


def test_geojson_tells_reloads_from_stops(trips, written):
    features = json.loads(written(trips, "geojson").read_text(encoding="utf-8"))["features"]
    route, _, b, reload, _ = (feature["properties"] for feature in features[2:7])
    assert route.items() >= {"kind": "route", "stops": 3, "trips": 2, "load": 15, "peak_load": 9}.items()
    assert b.items() >= {"kind": "stop", "trip": 1, "pickup": 9, "on_board": 9}.items()
    assert reload.items() >= {"kind": "reload", "id": "yard", "trip": 2, "on_board": 7}.items()
    assert features[5]["geometry"]["coordinates"] == [30, 40]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "geojson", "html"])
def test_a_result_without_on_board_is_shown_the_same(day, suffix, written, tmp_path):
    problem, result = day
    data = result.to_dict()
    for route in data["routes"]:
        for part in (route, *route["stops"]):
            del part["on_board"]
            part.pop("reload", None)
    (tmp_path / "old.json").write_text(json.dumps(data))
    content = (lambda path: rows_of(path, "Totals")) if suffix == "xlsx" else (lambda path: path.read_bytes())
    expected = content(written(day, suffix))
    assert content(written((problem, routebound.read_result(tmp_path / "old.json")), suffix)) == expected


def test_geojson_has_longitude_first_and_closed_routes(day, written):
    features = json.loads(written(day, "geojson").read_text(encoding="utf-8"))["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert kinds == ["depot", "route", "stop", "stop", "route", "stop", "unserved"]
    assert features[1]["geometry"]["coordinates"] == [[-74.1, 4.6], [-74.1, 4.61], [-74.08, 4.62], [-74.1, 4.6]]
    assert features[3]["properties"].items() >= {"name": "Café", "start": "08:00", "stop": 2, "load": 3.5}.items()
