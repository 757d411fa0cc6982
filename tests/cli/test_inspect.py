"""`inspect`, saved layouts, and warnings beside the status. The tables are made up."""

from pathlib import Path

import pytest

import routebound

TABLES = ("orders.csv", "--vehicles", "fleet.csv", "--depot", "45.75,4.85")
CHOICES = ("--column", "demand=Dry+Cold", "--where", "Date=2026-03-02")
QUICK = ("--method", "search", "--iterations", "50")


@pytest.fixture(autouse=True)
def _tables(command):
    Path("orders.csv").write_text(
        "name,lat,lon,Date,Dry (kg),Cold (kg),Slot\n"
        "Alder,45.76,4.83,2026-03-02,3000,460,8:00-12:00\n"
        "Birch,45.74,4.87,2026-03-03,100,50,9:00-11:00\n"
    )
    Path("fleet.csv").write_text("id,count,capacity (kg)\nvan,2,3600\n")


def words(text):
    return " ".join(text.split())


def test_inspect_shows_columns_then_totals(command):
    code, out, _ = command("inspect", *TABLES, *CHOICES)
    assert code == 0
    for line in ("G Slot windows cells 8:00-12:00", "F Cold (kg) demand in kg option 460", "3,460 of 7,200 kg"):
        assert line in words(out)
    assert command("inspect", *TABLES, "--strict").code == 2
    assert command("inspect", *TABLES, *CHOICES, "--json").json["loads"][0]["demand"] == 3460


def test_inspect_counts_every_trip_and_sets_pickups_and_shipments_apart(command):
    Path("day.csv").write_text("id,x,y,demand,returns,pickup from\na,1,0,9,4,\nb,2,0,8,12,\nc,3,0,7,,a\n")
    Path("fleet.csv").write_text("id,count,capacity,max trips\nvan,1,10,2\n")
    out = command("inspect", "day.csv", "--vehicles", "fleet.csv", "--depot", "0,0").out
    assert "in all 17 of 20; pickups 16 of 20; between customers 7; the largest order 12 of 10 (too much)" in out


def test_a_cycle_of_shipments_is_one_message_with_its_row(command):
    Path("day.csv").write_text("id,x,y,pickup from\na,1,0,\nb,2,0,c\nc,3,0,b\n")
    code, _, err = command("solve", "day.csv", "--depot", "0,0")
    assert (code, err.count("cycle")) == (2, 1)
    assert "day.csv, row 3, column D 'pickup from': 'c' will not do: the shipments form a cycle" in words(err)


def test_inspect_shows_the_columns_of_a_table_that_is_refused(command):
    code, out, err = command("inspect", "orders.csv", "--save", "layout.json")
    assert (code, Path("layout.json").exists()) == (2, False)
    assert "Alder | Birch" in out
    assert "there is no depot" in err


def test_a_saved_layout_settles_later_runs_but_not_the_date(command, monkeypatch):
    assert command("inspect", *TABLES, *CHOICES, "--save", "layout.json").code == 0
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    again = ("../orders.csv", "--layout", "../layout.json")
    assert "holds 2 dates" in command("inspect", *again).out
    result = command("solve", *again, "--where", "Date=2026-03-03", "--strict", *QUICK, "--json").json
    assert (result["routes"][0]["load"], result["load_units"], result["warnings"]) == ([150], ["kg"], [])
    assert command("solve", *again, "--out", "../fleet.csv").code == 2
    other = routebound.read("../orders.csv", layout="../layout.json", columns={"demand": "Dry"})
    assert other.customers[0].demand == (3000,)


def test_saving_hides_no_warning_and_destroys_no_file(command):
    found = routebound.inspect("orders.csv", vehicles="fleet.csv", depot=(45.75, 4.85))
    found.save("layout.json")
    assert len(routebound.read("orders.csv", layout="layout.json").warnings) == len(found.warnings) == 4
    Path("mine.json").write_text("{}")
    assert command("inspect", *TABLES, "--save", "mine.json").code == 2
    assert Path("mine.json").read_text() == "{}"
    assert "mine.json: is not a layout" in command("solve", "orders.csv", "--layout", "mine.json").err


def test_no_claim_stands_alone_beside_a_warning(command):
    solved = command("solve", *TABLES, *QUICK, "--out", "plan.csv")
    for code, out, _ in (solved, command("check", TABLES[0], "plan.csv", *TABLES[1:])):
        assert code == 0
        assert "every rule" not in out
        assert "but see 4 warnings" in words(out)
    assert len(command("check", TABLES[0], "plan.csv", *TABLES[1:], "--json").json["warnings"]) == 4
    Path("fleet.csv").write_text("id,count,capacity (kg)\nvan,2,900\n")
    out = command("solve", *TABLES, *CHOICES[:2], *QUICK).out
    assert "with a proof that holds only if the input was read rightly" in out
    assert "150 of 900 kg" in out


def test_strict_stops_before_anything_is_written(command):
    code, out, err = command("solve", *TABLES, "--strict", "--out", "plan.json")
    assert (code, out, Path("plan.json").exists(), err.count("holds 2 dates")) == (2, "", False, 1)
