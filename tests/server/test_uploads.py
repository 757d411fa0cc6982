"""Files and their layouts, from one day to the next."""

import json

import pytest

from support.served import encoded, scattered

ORDERS = "Report of {day}\n\nkod,x,y,zzz\na,1,1,{load}\nb,2,2,2\n"
FLEET = "nev,qqq\nAA-1,10\n"


def test_a_later_file_with_the_same_headers_gets_the_layout_and_the_fleet(server):
    monday = server.upload({"mon.csv": ORDERS.format(day="Monday", load=5), "cars.csv": FLEET})
    layout = {
        "tables": {"customers": {"sheet": "mon"}, "vehicles": {"sheet": "cars"}},
        "columns": {"customers.demand": "zzz", "vehicles.capacity": "qqq", "vehicles.plate": "nev"},
        "depot": [0, 0],
    }
    assert server.send("PUT", f"uploads/{monday['id']}/layout", layout=layout)["inspection"]["error"] is None
    tuesday = server.upload({"tue.csv": ORDERS.format(day="Tuesday", load=7)})
    assert (tuesday["files"], tuesday["recalled"]["files"]) == (["cars.csv", "tue.csv"], ["cars.csv"])
    assert [(load["demand"], load["capacity"]) for load in tuesday["inspection"]["loads"]] == [(9, 10)]
    new_fleet = server.upload({"new.csv": FLEET.replace("10", "20")}, upload=tuesday["id"])
    assert [(load["demand"], load["capacity"]) for load in new_fleet["inspection"]["loads"]] == [(9, 20)]
    assert server.solve(upload=new_fleet["id"])["name"] == "tue"
    assert server.upload({"other.csv": ORDERS.replace("zzz", "yyy")})["recalled"] is None


def test_a_table_without_a_header_is_known_by_its_shape(server):
    layout = {"columns": {"lon": "column A", "lat": "column B", "name": "column C"}, "depot": [48.1, 11.5]}
    server.upload({"first.csv": "11.52,48.11,Oak\n11.60,48.15,Elm\n"}, layout=layout)
    inspection = server.upload({"second.csv": "11.53,48.12,Ash\n11.61,48.16,Yew\n"})["inspection"]
    assert (inspection["questions"], inspection["points"][0]["lat"]) == ([], 48.12)


def test_a_dropped_layout_file_is_applied(server):
    layout = {"format": "routebound-layout/1", "vehicles": "../fleet/vans.csv", "depot": [0, 0]}
    files = {
        "a.csv": "id,x,y,demand\na,1,1,5\n",
        "vans.csv": "id,capacity,count\nvan,8,1\n",
        "l.json": json.dumps(layout),
    }
    upload = server.upload(files)
    assert (upload["files"], upload["inspection"]["loads"][0]["capacity"]) == (["a.csv", "vans.csv"], 8)


def test_a_problem_file_needs_no_layout(server):
    upload = server.upload({"day.json": json.dumps(scattered())})
    assert len(upload["inspection"]["map"]["points"]) == 7
    assert server.solve(upload=upload["id"])["result"]["status"] == "feasible"


def test_each_example_reads_with_no_question(server):
    for name in server.send("GET", "server")["examples"]:
        inspection = server.send("POST", "uploads", 201, example=name)["inspection"]
        assert (inspection["error"], inspection["questions"]) == (None, []), name


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "nothing to read"),
        ({"a.xlsx": b"PK\x03\x04 cut short"}, "a.xlsx: is not a readable workbook"),
        ({"a.csv": "id,x,y\n", "day.json": "{}"}, "give this file alone"),
    ],
)
def test_files_that_cannot_be_opened_are_refused(server, files, message):
    assert message in server.refusal("uploads", files=encoded(files))
